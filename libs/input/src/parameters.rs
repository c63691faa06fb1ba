//! Named values that every file of a case may use.

use std::cell::{Cell, RefCell};

use indexmap::IndexMap;

use crate::expression::{Constant, Scope};
use crate::{Error, Expression, Place, Result};

const LONGEST_CHAIN: usize = 32;

/// One parameter. It is text until an expression uses it, so a file name needs no mark.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// The name.
    pub name: String,
    /// The value as written.
    pub text: String,
    /// The value in SI, if the text is a constant expression.
    pub number: Option<f64>,
}

/// A case's parameters. They may refer to one another, in any order.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    entries: IndexMap<String, Entry>,
    depth: Cell<usize>,
}

#[derive(Clone, Debug)]
struct Entry {
    text: String,
    place: Option<Place>,
    value: RefCell<Option<Result<Constant>>>,
}

impl Parameters {
    /// Parameters from names and texts.
    pub fn from_texts(texts: impl IntoIterator<Item = (String, String)>) -> Self {
        let entry = |text| Entry { text, place: None, value: RefCell::default() };
        let entries = texts.into_iter().map(|(name, text)| (name, entry(text))).collect();
        Self { entries, depth: Cell::new(0) }
    }

    pub(crate) fn define(&mut self, name: &str, text: String, place: Place) -> Result<()> {
        let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
        if !is_word || ["x", "y", "z", "t", "pi", "and", "or"].contains(&name) {
            return Err(Error::input(format!("`{name}` cannot name a parameter"))
                .help("use letters, digits and `_`; x, y, z, t and pi are taken")
                .at(place));
        }
        let entry = Entry { text, place: Some(place), value: RefCell::default() };
        self.entries.insert(name.to_owned(), entry);
        Ok(())
    }

    /// Overrides a parameter. A number stays a number and keeps its dimension.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let Some(old) = self.value(name) else {
            return Err(Error::unknown("parameter", name, self.entries.keys()));
        };
        self.replace(name, text.to_owned());
        let Ok(old) = old else { return Ok(()) };
        let new = self.evaluate(text)?;
        match (old.dimension, new.dimension) {
            (Some(old), Some(new)) if old != new => {
                Err(Error::input(format!("expected {old}, but this is {new}")))
            }
            (Some(old), None) if !old.symbol().is_empty() => {
                self.replace(name, format!("{:?} {}", new.value, old.symbol()));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Every parameter, in the order written.
    pub fn list(&self) -> Vec<Parameter> {
        let describe = |(name, entry): (&String, &Entry)| Parameter {
            name: name.clone(),
            text: entry.text.clone(),
            number: self.value(name).and_then(Result::ok).map(|constant| constant.value),
        };
        self.entries.iter().map(describe).collect()
    }

    /// Replaces each `${name}` in `text` with that parameter's text; `$${` is a plain `${`.
    pub(crate) fn substitute(&self, text: &str) -> Result<String> {
        let mut result = String::new();
        let mut rest = text;
        while let Some((before, after)) = rest.split_once("${") {
            result += before;
            if before.ends_with('$') {
                result.push('{');
                rest = after;
                continue;
            }
            let unclosed =
                || Error::input("`${` has no closing `}`").help("write `$${` for a plain `${`");
            let (name, after) = after.split_once('}').ok_or_else(unclosed)?;
            let unknown = || Error::unknown("parameter", name, self.entries.keys());
            result += &self.entries.get(name).ok_or_else(unknown)?.text;
            rest = after;
        }
        Ok(result + rest)
    }

    fn replace(&mut self, name: &str, text: String) {
        self.entries[name] = Entry { text, place: None, value: RefCell::default() };
        self.entries.values().for_each(|entry| drop(entry.value.take()));
    }

    fn evaluate(&self, text: &str) -> Result<Constant> {
        if self.depth.get() >= LONGEST_CHAIN {
            return Err(Error::input(format!(
                "parameters may be chained at most {LONGEST_CHAIN} deep"
            )));
        }
        self.depth.set(self.depth.get() + 1);
        let value = Expression::parse(text, self).and_then(|expression| expression.to_constant());
        self.depth.set(self.depth.get() - 1);
        value
    }
}

impl Scope for Parameters {
    fn value(&self, name: &str) -> Option<Result<Constant>> {
        let entry = self.entries.get(name)?;
        if let Some(known) = entry.value.borrow().clone() {
            return Some(known);
        }
        // Whoever asks again before the evaluation below returns has gone round in a circle.
        entry.value.replace(Some(Err(Error::input(format!("`{name}` depends on itself")))));
        let value = self.evaluate(&entry.text).map_err(|error| {
            let error = error.within(format_args!("in the parameter {name} = \"{}\"", entry.text));
            entry.place.clone().into_iter().fold(error, Error::at)
        });
        entry.value.replace(Some(value.clone()));
        Some(value)
    }

    fn names(&self) -> Vec<String> {
        self.entries.keys().cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn example() -> Parameters {
        let given = [
            ("area", "side^2"),
            ("side", "2 mm"),
            ("rho", "1 g/cm^3"),
            ("rate", "3 Hz"),
            ("m", "7"),
            ("mesh", "a b.msh"),
            ("hen", "egg"),
            ("egg", "hen"),
        ];
        Parameters::from_texts(given.map(|(name, text)| (name.into(), text.into())))
    }

    #[test]
    fn an_override_reaches_dependants_and_keeps_its_dimension() {
        let mut parameters = example();
        for (name, unit) in [("side", "m"), ("rho", "kg/m^3"), ("rate", "1/s")] {
            parameters.set(name, "0.5").unwrap();
            let dimension = Some(crate::Unit::parse(unit).unwrap().dimension);
            assert_eq!(
                parameters.value(name).unwrap().unwrap(),
                Constant { value: 0.5, dimension }
            );
        }
        assert_eq!(parameters.list()[0].number, Some(0.25));
        assert!(example().set("side", "3 s").unwrap_err().message.contains("value in m"));
        assert!(example().set("sde", "3").unwrap_err().to_string().contains("`side`"));
    }

    #[test]
    fn text_is_substituted_and_circles_are_refused() {
        assert_eq!(example().substitute("in/${mesh} $${HOME}").unwrap(), "in/a b.msh ${HOME}");
        assert!(example().value("hen").unwrap().unwrap_err().message.contains("depends on itself"));
    }
}
