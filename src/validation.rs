//! The page that `rensei verify --table` writes.

use std::path::Path;

use rensei_input::{Error, Result};
use rensei_output::{Verdict, quantity};

use crate::show::in_markdown;

const TOP: &str = "# Validation\n\n`rensei verify --long --table FILE` runs each case in full, and writes this page";
const HEADINGS: &str = " from its `[[checks]]`. A check named
`..._error` is a distance from a reference curve, so it expects 0. Each case's README has the problem and the method.

| Case | Check | Reference | Expected | Computed | Error | Allowed | |
|---|---|---|---|---|---|---|---|
";

pub(crate) struct Table<'a> {
    path: &'a Path,
    rows: String,
}

impl<'a> Table<'a> {
    /// It replaces only an earlier table.
    pub(crate) fn new(path: &'a Path) -> Result<Self> {
        let is_ours =
            || rensei_coupler::read_file(path).is_ok_and(|text| text.starts_with(TOP.as_bytes()));
        let has_folder = path.parent().is_some_and(|folder| Path::new(".").join(folder).is_dir());
        match path.exists() {
            true if !is_ours() => {
                Err(Error::input(format!("`{}` exists, and is not such a table", path.display())))
            }
            _ if !has_folder => {
                Err(Error::input(format!("there is no folder for `{}`", path.display())))
            }
            _ => Ok(Self { path, rows: String::new() }),
        }
    }

    /// A run that failed has no verdicts.
    pub(crate) fn add(&mut self, case: &str, verdicts: Option<&[Verdict]>) {
        let mut add = |cells: [&str; 8]| {
            self.rows += &format!("| {} |\n", cells.map(in_markdown).join(" | "))
        };
        if verdicts.is_none() {
            add([case, "the run", "", "", "", "", "", "FAILED"]);
        }
        for verdict in verdicts.unwrap_or_default() {
            let [computed, expected, allowed] = verdict.figures();
            let error = verdict.computed.map_or(String::new(), |computed| {
                match computed - verdict.expected {
                    // A share of a temperature in kelvin would flatter it.
                    error if verdict.expected == 0.0 || verdict.unit == "K" => {
                        quantity(error, &verdict.unit)
                    }
                    error => format!("{:+.3} %", 100.0 * error / verdict.expected.abs()),
                }
            });
            let (check, source) =
                (format!("{} {}", verdict.probe, verdict.taken()), verdict.source.as_deref());
            add([
                case,
                &check,
                source.unwrap_or_default(),
                &expected,
                &computed,
                &error,
                &allowed,
                if verdict.passed { "ok" } else { "FAILED" },
            ]);
        }
    }

    pub(crate) fn write(self) -> Result<()> {
        std::fs::write(self.path, format!("{TOP}{HEADINGS}{}", self.rows))
            .map_err(|cause| Error::run(format!("cannot write `{}`: {cause}", self.path.display())))
    }
}
