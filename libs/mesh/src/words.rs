//! A cursor over a file of words and raw bytes, whose errors know their place.

use std::str::FromStr;

use rensei_input::{Error, Place, Result};

pub(crate) struct Words<'a> {
    name: &'a str,
    bytes: &'a [u8],
    at: usize,
    /// Where the last thing that was read begins.
    last: usize,
    /// Whether any raw bytes were read, after which line numbers mean nothing.
    raw: bool,
}

impl<'a> Words<'a> {
    pub(crate) fn new(name: &'a str, bytes: &'a [u8]) -> Self {
        Self { name, bytes, at: 0, last: 0, raw: false }
    }

    /// An error at the last thing that was read.
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        if self.raw {
            return Error::input(format!("{} (at byte {})", message.into(), self.last))
                .at(Place::file(self.name));
        }
        Error::input(message).at(Place::at_offset(self.name, self.bytes, self.last))
    }

    /// The next word, or `None` at the end of the file.
    pub(crate) fn next(&mut self) -> Option<&'a [u8]> {
        let start =
            self.at + self.bytes[self.at..].iter().position(|byte| !byte.is_ascii_whitespace())?;
        let rest = &self.bytes[start..];
        let length = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
        (self.last, self.at) = (start, start + length);
        Some(&rest[..length])
    }

    /// Reads the word `wanted`, in any case.
    pub(crate) fn expect(&mut self, wanted: &str) -> Result<()> {
        match self.next() {
            Some(word) if word.eq_ignore_ascii_case(wanted.as_bytes()) => Ok(()),
            found => Err(self.mismatch(&format!("`{wanted}`"), found)),
        }
    }

    /// Reads a word as a `T`, which the user knows as `what`.
    pub(crate) fn parse<T: FromStr>(&mut self, what: &str) -> Result<T> {
        let word = self.next();
        let value = word.and_then(|word| std::str::from_utf8(word).ok()?.parse().ok());
        value.ok_or_else(|| self.mismatch(what, word))
    }

    pub(crate) fn mismatch(&self, wanted: &str, found: Option<&[u8]>) -> Error {
        match found {
            None => self.error(format!("expected {wanted}, but the file ends here")),
            Some(word) => {
                let word = String::from_utf8_lossy(&word[..word.len().min(40)]);
                self.error(format!("expected {wanted}, but found `{}`", word.escape_debug()))
            }
        }
    }

    /// The rest of the line, without its end.
    pub(crate) fn line(&mut self) -> &'a [u8] {
        let rest = &self.bytes[self.at..];
        let length = rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len());
        self.at += rest.len().min(length + 1);
        rest[..length].trim_ascii()
    }

    /// The next `N` bytes as they are.
    pub(crate) fn raw<const N: usize>(&mut self) -> Result<[u8; N]> {
        (self.raw, self.last) = (true, self.at);
        let bytes = self.bytes[self.at..]
            .first_chunk()
            .ok_or_else(|| self.error("the file ends too early"))?;
        self.at += N;
        Ok(*bytes)
    }

    /// Moves to just after the next `marker`.
    pub(crate) fn skip_past(&mut self, marker: &str) -> Result<()> {
        let found = self.bytes[self.at..]
            .windows(marker.len())
            .position(|window| window == marker.as_bytes());
        self.at +=
            found.ok_or_else(|| self.error(format!("`{marker}` is missing")))? + marker.len();
        Ok(())
    }
}
