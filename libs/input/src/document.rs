//! A TOML file read into settings types.
//!
//! Serde gives a `Deserialize` implementation no context, so the parameters and the file's text
//! wait in a thread-local for the length of [`Document::read`]. That lets a settings struct hold
//! plain SI numbers, and every error its line.

use std::cell::RefCell;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::de::{self, Deserialize, DeserializeOwned, Deserializer};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Error, Expression, Parameters, Place, Result, Sheet};

/// The newest version of the case and settings formats. A file without `format` is version 1.
const FORMAT: &str = "1";
const LARGEST: usize = 16 << 20;

/// A case or settings file.
#[derive(Clone, Debug)]
pub struct Document(Arc<(String, String)>);

struct Reading {
    document: Document,
    parameters: Parameters,
    /// The whole error behind the message that is on its way through serde.
    error: Option<Error>,
    sheets: Sheets,
}

/// The CSV files that the settings name. One that has not been fetched yet is `None`.
type Sheets = IndexMap<String, Option<Result<Rc<Sheet>>>>;

thread_local! {
    static READING: RefCell<Option<Reading>> = const { RefCell::new(None) };
}

impl Document {
    /// A file called `name`, with its decoded `text`.
    pub fn new(name: &str, text: &str) -> Self {
        Self(Arc::new((name.to_owned(), text.to_owned())))
    }

    /// The file as a whole, for errors that belong to no line.
    pub fn place(&self) -> Place {
        Place::file(&self.0.0)
    }

    /// Its first line, where a key that is missing would stand.
    pub fn top(&self) -> Place {
        self.at(0)
    }

    /// The `[parameters]` table.
    pub fn parameters(&self) -> Result<Parameters> {
        let mut parameters = Parameters::default();
        let Some(table) = self.parse()?.get_mut().remove("parameters") else {
            return Ok(parameters);
        };
        let Some(entries) = table.get_ref().as_table() else {
            return Err(
                Error::input("`parameters` must be a table").at(self.at(table.span().start))
            );
        };
        for (name, value) in entries {
            let place = self.at(value.span().start);
            let text = match value.get_ref() {
                DeValue::String(text) => text.to_string(),
                DeValue::Integer(whole) if whole.radix() == 10 => whole.as_str().to_owned(),
                DeValue::Float(real) => real.as_str().to_owned(),
                _ => {
                    return Err(
                        Error::input("a parameter is a decimal number or a string").at(place)
                    );
                }
            };
            parameters.define(name.get_ref(), text, place)?;
        }
        Ok(parameters)
    }

    /// Every value by its dotted key, as text, so that two files can be compared without their
    /// comments and layout.
    pub fn entries(&self) -> Result<Vec<(String, String)>> {
        fn flatten(key: String, value: &DeValue<'_>, text: &str, all: &mut Vec<(String, String)>) {
            let mut visit = |key, item: &Spanned<DeValue<'_>>| match item.get_ref() {
                DeValue::String(string) => all.push((key, format!("{string:?}"))),
                inner @ (DeValue::Table(_) | DeValue::Array(_)) => flatten(key, inner, text, all),
                _ => all.push((key, text.get(item.span()).unwrap_or_default().to_owned())),
            };
            match value {
                DeValue::Table(table) if !table.is_empty() => {
                    table.iter().for_each(|(name, item)| {
                        let dot = if key.is_empty() { "" } else { "." };
                        visit(format!("{key}{dot}{}", name.get_ref()), item)
                    })
                }
                DeValue::Array(items) if !items.is_empty() => (1..)
                    .zip(items)
                    .for_each(|(place, item)| visit(format!("{key}[{place}]"), item)),
                _ => all.push((key, "empty".to_owned())),
            }
        }
        let mut all = Vec::new();
        flatten(String::new(), &DeValue::Table(self.parse()?.into_inner()), &self.0.1, &mut all);
        Ok(all)
    }

    /// Reads the file as a `T`, with `${name}` replaced in every string. Tables in CSV files come from `files`.
    pub fn read<T: DeserializeOwned>(
        &self,
        parameters: &Parameters,
        files: &mut dyn FnMut(&str) -> Result<Vec<u8>>,
    ) -> Result<T> {
        let mut root = self.parse()?;
        for (_, value) in root.get_mut().iter_mut() {
            self.substitute(value, parameters)?;
        }
        let mut sheets = Sheets::new();
        loop {
            READING.set(Some(Reading {
                document: self.clone(),
                parameters: parameters.clone(),
                error: None,
                sheets,
            }));
            let result = T::deserialize(toml::de::Deserializer::from(root.clone()));
            let reading = READING.take().expect("it was set above");
            sheets = reading.sheets;
            if sheets.values().all(Option::is_some) {
                return result.map_err(|error| {
                    self.locate(reading.error.unwrap_or_else(|| reword(error.message())), &error)
                });
            }
            for (name, sheet) in &mut sheets {
                sheet.get_or_insert_with(|| Sheet::read(name, &files(name)?).map(Rc::new));
            }
        }
    }

    fn parse(&self) -> Result<Spanned<DeTable<'_>>> {
        if self.0.1.len() > LARGEST {
            return Err(Error::input("a TOML file may hold at most 16 MiB").at(self.place()));
        }
        let mut root = DeTable::parse(&self.0.1).map_err(|error| {
            let own = Error::input(format!("this is not valid TOML: {}", error.message()));
            let mut own = self.locate(own, &error);
            if own.message.contains("must be quoted") || own.message.contains("invalid float") {
                own = own.help("a value with a unit or a formula needs quotes: \"5 mm\"");
            }
            own
        })?;
        match root.get_mut().remove("format") {
            Some(format) if format.get_ref().as_integer().is_none_or(|v| v.as_str() != FORMAT) => {
                Err(Error::input(format!("this version of Rensei reads format {FORMAT} only"))
                    .at(self.at(format.span().start)))
            }
            _ => Ok(root),
        }
    }

    fn substitute(&self, value: &mut Spanned<DeValue<'_>>, parameters: &Parameters) -> Result<()> {
        let start = value.span().start;
        match value.get_mut() {
            DeValue::String(text) if text.contains("${") => {
                *text =
                    parameters.substitute(text).map_err(|error| error.at(self.at(start)))?.into();
                Ok(())
            }
            DeValue::Array(items) => {
                items.iter_mut().try_for_each(|item| self.substitute(item, parameters))
            }
            DeValue::Table(table) => {
                table.iter_mut().try_for_each(|(_, item)| self.substitute(item, parameters))
            }
            _ => Ok(()),
        }
    }

    fn at(&self, offset: usize) -> Place {
        Place::at_offset(&self.0.0, self.0.1.as_bytes(), offset)
    }

    fn locate(&self, error: Error, cause: &toml::de::Error) -> Error {
        error.at(self.at(cause.span().map_or(0, |span| span.start)))
    }
}

/// Serde's message in the user's words, with the nearest spelling of an unknown key.
fn reword(message: &str) -> Error {
    for (start, sort) in [("unknown field `", "key"), ("unknown variant `", "choice")] {
        if let Some((name, known)) =
            message.strip_prefix(start).and_then(|rest| rest.split_once("`, "))
        {
            return Error::unknown(sort, name, known.split('`').skip(1).step_by(2));
        }
    }
    if let Some((names, known)) = message
        .strip_prefix("unexpected keys in table: ")
        .and_then(|rest| rest.split_once(", available keys: "))
    {
        return Error::unknown("key", names.split(", ").next().unwrap_or(names), known.split(", "));
    }
    if let Some(key) = message.strip_prefix("missing field ") {
        return Error::input(format!("missing key {key}"))
            .help(format!("add {key} to this table; it has no default"));
    }
    if message.starts_with("wanted exactly 1 element") {
        return Error::input("this table must hold exactly one choice");
    }
    let message = message.replace("sequence", "list");
    match message.split_once(", expected struct ") {
        Some((found, _)) => Error::input(format!("{found}, expected a table")),
        None => Error::input(message.replace("type: map", "type: table")),
    }
}

/// Passes `error` through serde without losing its help.
pub(crate) fn fail<E: de::Error>(error: Error) -> E {
    let carrier = E::custom(&error.message);
    READING.with_borrow_mut(|reading| reading.as_mut().map(|reading| reading.error = Some(error)));
    carrier
}

/// Parses an expression with the parameters of the file being read.
pub(crate) fn expression(text: &str) -> Result<Expression> {
    READING.with_borrow(|reading| match reading {
        Some(reading) => Expression::parse(text, &reading.parameters),
        None => Expression::parse(text, &Parameters::default()),
    })
}

/// A CSV file that the settings name. Without it, they will be read again when it has been fetched.
pub(crate) fn sheet(name: &str) -> Result<Option<Rc<Sheet>>> {
    READING.with_borrow_mut(|reading| {
        let reading = reading.as_mut().ok_or_else(|| Error::input("no file can be read here"))?;
        reading.sheets.entry(name.to_owned()).or_default().clone().transpose()
    })
}

/// A setting that remembers its line, for errors that show only later.
#[derive(Clone, Debug)]
pub struct At<T> {
    value: T,
    document: Document,
    offset: usize,
}

impl<T> At<T> {
    /// Where the setting stands.
    pub fn place(&self) -> Place {
        self.document.at(self.offset)
    }

    /// An input error at this setting.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.place())
    }
}

/// A table that is left out stands at the top of the file being read.
impl<T: Default> Default for At<T> {
    fn default() -> Self {
        let document = document_being_read().unwrap_or_else(|| Document::new("", ""));
        Self { value: T::default(), document, offset: 0 }
    }
}

fn document_being_read() -> Option<Document> {
    READING.with_borrow(|reading| reading.as_ref().map(|reading| reading.document.clone()))
}

impl<T> Deref for At<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for At<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let spanned = Spanned::<T>::deserialize(deserializer)?;
        let document = document_being_read()
            .ok_or_else(|| de::Error::custom("settings are read by `Document`"))?;
        Ok(Self { offset: spanned.span().start, value: spanned.into_inner(), document })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Count, Length, Positive};

    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Plate {
        thickness: At<Positive<Length>>,
        layers: Option<Count>,
    }

    fn read(text: &str) -> Result<Plate> {
        let parameters =
            Document::new("case.toml", "[parameters]\nn = 4\nbad = \"2 mn\"").parameters()?;
        Document::new("plate.toml", text).read(&parameters, &mut |_| unreachable!())
    }

    #[test]
    fn settings_arrive_in_si_and_know_their_line() {
        let plate = read("format = 1\nlayers = \"2 * n\"\nthickness = \"n * 1 mm\"").unwrap();
        assert_eq!((plate.thickness.si(), plate.layers.unwrap().0), (0.004, 8));
        assert_eq!(plate.thickness.place().line, 3);
    }

    #[test]
    fn errors_give_file_line_and_cure() {
        for (text, place, wanted) in [
            ("\nthicknes = 1", "plate.toml:2", "did you mean `thickness`?"),
            (
                "\n\nthickness = \"1 s\"",
                "plate.toml:3",
                "expected a value in m, but this is a value in s",
            ),
            ("thickness = -1", "plate.toml:1", "greater than zero"),
            ("thickness = nan", "plate.toml:1", "not a finite number"),
            ("thickness = 1 mm", "plate.toml:1", "needs quotes"),
            ("thickness = 1\nlayers = 2.5", "plate.toml:2", "whole number"),
            ("thickness = \"bad\"", "case.toml:3", "unknown unit `mn`"),
            ("layers = 1", "plate.toml", "missing key `thickness`"),
            ("format = 2", "plate.toml:1", "format 1 only"),
        ] {
            let message = read(text).unwrap_err().to_string();
            assert!(message.contains(place) && message.contains(wanted), "{message}");
        }
    }
}
