//! The one error type: what went wrong, where, and what to try.

use std::fmt;

/// A result whose error is meant for the user.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose move it is after an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// A file or an argument is wrong.
    Input,
    /// The input was accepted, and the run then failed.
    Run,
}

/// A position in a text file. It holds its own line, so that it can be shown on another machine.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The file, as the user would name it.
    pub file: String,
    /// Line number from 1; 0 stands for the whole file.
    pub line: u32,
    /// Column in characters from 1; 0 stands for the whole line.
    pub column: u32,
    /// The text of the line.
    pub text: String,
}

impl Place {
    /// A whole file.
    pub fn file(file: &str) -> Self {
        Self { file: file.to_owned(), ..Self::default() }
    }

    /// The position `offset` bytes into `content`.
    pub fn at_offset(file: &str, content: &[u8], offset: usize) -> Self {
        let (before, after) = content.split_at(offset.min(content.len()));
        let start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        let rest = after.iter().position(|&byte| byte == b'\n').unwrap_or(after.len());
        let line = String::from_utf8_lossy(&content[start..before.len() + rest]);
        Self {
            file: file.to_owned(),
            line: before.iter().filter(|&&byte| byte == b'\n').count() as u32 + 1,
            column: String::from_utf8_lossy(&before[start..]).chars().count() as u32 + 1,
            text: line.chars().take(200).map(|c| if c.is_control() { ' ' } else { c }).collect(),
        }
    }
}

/// An error for the user to read.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    /// Bad input or a failed run.
    pub kind: ErrorKind,
    /// What is wrong.
    pub message: String,
    /// Where, if a file is at fault.
    pub place: Option<Box<Place>>,
    /// What to try.
    pub help: Option<String>,
}

impl Error {
    /// A file or an argument is wrong.
    pub fn input(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Input, message: message.into(), place: None, help: None }
    }

    /// The run cannot go on.
    pub fn run(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Run, ..Self::input(message) }
    }

    /// `name` is not one of the `known` names of its sort; the nearest spelling is offered.
    pub fn unknown<S: AsRef<str>>(
        sort: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        Self::input(format!("unknown {sort} `{name}`")).help(suggest(name, known))
    }

    /// Adds what to try.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Gives the error a place, unless it has a more exact one already.
    #[must_use]
    pub fn at(mut self, place: Place) -> Self {
        self.place.get_or_insert_with(|| Box::new(place));
        self
    }

    /// Puts `context` and a colon before the message.
    #[must_use]
    pub fn within(mut self, context: impl fmt::Display) -> Self {
        self.message = format!("{context}: {}", self.message);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(place) = &self.place {
            write!(f, "\n  ┌─ {}", place.file)?;
            if place.line > 0 {
                write!(f, ":{}\n  │ {}", place.line, place.text.trim_end())?;
            }
            if (1..=200).contains(&place.column) {
                write!(f, "\n  │ {:>width$}", "^", width = place.column as usize)?;
            }
        }
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

impl std::error::Error for Error {}

fn distance(name: &str, other: &str) -> usize {
    let lower: String = name.to_lowercase().chars().take(100).collect();
    strsim::damerau_levenshtein(&lower, &other.to_lowercase())
}

/// Whether `name` could be a slip for one of the `known` spellings.
pub fn is_near(name: &str, known: &[&str]) -> bool {
    known.iter().any(|other| distance(name, other) <= (name.len() / 4).min(2))
}

/// The nearest of the `known` spellings to `name`, or a list of them if none is near.
pub fn suggest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> String {
    const LONGEST_LIST: usize = 24;
    let known: Vec<S> = known.into_iter().collect();
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let rank = |other: &&str| (distance(name, other), strsim::levenshtein(name, other));
    match known.iter().map(rank).min() {
        None => "there is none to choose from".to_owned(),
        Some(best) if best.0 <= name.len().div_ceil(3) || known.len() > LONGEST_LIST => {
            let nearest: Vec<&str> =
                known.into_iter().filter(|it| rank(it) == best).take(3).collect();
            format!("did you mean `{}`?", nearest.join("` or `"))
        }
        Some(_) => format!("choose from `{}`", known.join("`, `")),
    }
}
