//! Standard output: results for people to read.

use std::io::Write;
use std::path::Path;

use rensei_output::Verdict;

/// Prints a line. If the reader has gone, as after `| head`, there is nobody to tell.
pub(crate) fn say(line: impl std::fmt::Display) {
    let mut line = line.to_string();
    // Titles and names come from files, and must not command the terminal.
    line.retain(|c| matches!(c, '\n' | '\t') || !c.is_control());
    _ = writeln!(std::io::stdout(), "{line}");
}

/// Prints rows with their columns aligned.
pub(crate) fn table<const N: usize>(rows: &[[String; N]]) {
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    for row in rows {
        let cells: String =
            row.iter().zip(widths).map(|(cell, width)| format!("  {cell:width$}")).collect();
        say(cells.trim_end());
    }
}

pub(crate) fn verdicts(verdicts: &[Verdict]) {
    let heading = ["check", "computed", "expected", "within", "", "source"].map(str::to_owned);
    let rows = verdicts.iter().map(|verdict| {
        let [computed, expected, within] = verdict.figures();
        [
            format!("{} {}", verdict.probe, verdict.taken()),
            computed,
            expected,
            within,
            if verdict.passed { "ok" } else { "FAILED" }.to_owned(),
            verdict.source.clone().unwrap_or_default(),
        ]
    });
    if !verdicts.is_empty() {
        table(&[heading].into_iter().chain(rows).collect::<Vec<_>>());
    }
}

/// A path as one word of a command.
pub(crate) fn shell_word(path: &Path) -> String {
    let dot = if path.as_os_str().as_encoded_bytes().starts_with(b"-") { "./" } else { "" };
    let text = format!("{dot}{}", path.display());
    match text.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c)) {
        true => text,
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

/// Text that Markdown shows as it is, also in a table.
pub(crate) fn in_markdown(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '`' | '*' | '|' | '<' | '>' | '[' | ']' | '&' | '~' | '$' => format!("\\{c}"),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}
