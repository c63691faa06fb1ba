//! YAML as a tree of texts that know their lines. So the species `NO` is no truth value.

use std::rc::Rc;

use rensei_input::{Error, Place, Result};
use saphyr_parser::{Event, Marker, Parser};

const DEEPEST: usize = 32;

#[derive(Clone)]
enum Content {
    Text(Rc<str>),
    List(Rc<[Entry]>),
    /// Keys and values in turn.
    Map(Rc<[Entry]>),
}

/// An alias shares its content, so that a few lines cannot grow into many.
#[derive(Clone)]
struct Entry {
    content: Content,
    depth: usize,
    start: Marker,
}

pub(super) struct Tree<'a> {
    file: &'a str,
    text: &'a str,
    root: Option<Entry>,
}

#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    tree: &'a Tree<'a>,
    entry: &'a Entry,
}

impl<'a> Tree<'a> {
    pub(super) fn parse(file: &'a str, text: &'a str) -> Result<Self> {
        let mut tree = Self { file, text, root: None };
        let (mut open, mut anchors) = (Vec::<(Vec<Entry>, usize, Marker)>::new(), Vec::new());
        for event in Parser::new_from_str(text) {
            let (event, span) = event.map_err(|error| {
                tree.error(*error.marker(), format!("this is not valid YAML: {}", error.info()))
            })?;
            let too_deep =
                || tree.error(span.start, format!("this is nested more than {DEEPEST} deep"));
            let (entry, anchor) = match event {
                Event::SequenceStart(..) | Event::MappingStart(..) if open.len() == DEEPEST => {
                    return Err(too_deep());
                }
                Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                    open.push((Vec::new(), anchor, span.start));
                    continue;
                }
                Event::SequenceEnd | Event::MappingEnd => {
                    let Some((entries, anchor, start)) = open.pop() else { continue };
                    let depth = 1 + entries.iter().map(|entry| entry.depth).max().unwrap_or(0);
                    let form =
                        if event == Event::MappingEnd { Content::Map } else { Content::List };
                    (Entry { content: form(entries.into()), depth, start }, anchor)
                }
                Event::Scalar(text, _, anchor, _) => (
                    Entry { content: Content::Text(text.into()), depth: 0, start: span.start },
                    anchor,
                ),
                Event::Alias(anchor) => match anchors.get(anchor).cloned().flatten() {
                    Some(entry) => (entry, 0),
                    None => {
                        return Err(tree.error(span.start, "this alias is inside its own anchor"));
                    }
                },
                _ => continue,
            };
            if entry.depth > DEEPEST {
                return Err(too_deep());
            } else if anchor > 0 {
                anchors.resize(anchors.len().max(anchor + 1), None);
                anchors[anchor] = Some(entry.clone());
            }
            match open.last_mut() {
                Some(parent) => parent.0.push(entry),
                None if tree.root.is_some() => {
                    return Err(tree.error(entry.start, "a mechanism is one document"));
                }
                None => tree.root = Some(entry),
            }
        }
        Ok(tree)
    }

    pub(super) fn root(&'a self) -> Option<Node<'a>> {
        self.root.as_ref().map(|entry| Node { tree: self, entry })
    }

    fn place(&self, start: Marker) -> Place {
        let line = self.text.lines().nth(start.line().saturating_sub(1)).unwrap_or_default();
        let first = Place::at_offset(self.file, line.as_bytes(), 0);
        Place { line: start.line() as u32, column: start.col() as u32 + 1, ..first }
    }

    fn error(&self, start: Marker, message: impl Into<String>) -> Error {
        Error::input(message).at(self.place(start))
    }
}

impl<'a> Node<'a> {
    pub(super) fn place(self) -> Place {
        self.tree.place(self.entry.start)
    }

    pub(super) fn error(self, message: impl Into<String>) -> Error {
        self.tree.error(self.entry.start, message)
    }

    pub(super) fn as_text(self) -> Option<&'a str> {
        if let Content::Text(text) = &self.entry.content { Some(text) } else { None }
    }

    pub(super) fn is_map(self) -> bool {
        matches!(self.entry.content, Content::Map(_))
    }

    pub(super) fn text(self) -> Result<&'a str> {
        self.as_text().ok_or_else(|| self.error("this must be a single value"))
    }

    pub(super) fn number(self) -> Result<f64> {
        let number = self.text()?.parse::<f64>().ok().filter(|number| number.is_finite());
        number.ok_or_else(|| self.error("this must be a number"))
    }

    pub(super) fn items(self) -> Result<impl Iterator<Item = Self> + Clone> {
        let Content::List(entries) = &self.entry.content else {
            return Err(self.error("this must be a list"));
        };
        Ok(entries.iter().map(move |entry| Self { entry, ..self }))
    }

    /// Its keys and their values.
    pub(super) fn pairs(self) -> Result<impl Iterator<Item = (Self, Self)> + Clone> {
        let Content::Map(entries) = &self.entry.content else {
            return Err(self.error("this must be a mapping"));
        };
        Ok(entries
            .as_chunks()
            .0
            .iter()
            .map(move |[key, entry]| (Self { entry: key, ..self }, Self { entry, ..self })))
    }

    pub(super) fn get(self, key: &str) -> Result<Option<Self>> {
        let mut found = self.pairs()?.filter(|pair| pair.0.as_text() == Some(key));
        match (found.next(), found.next()) {
            (_, Some(again)) => Err(again.0.error(format!("`{key}` is given twice"))),
            (first, None) => Ok(first.map(|pair| pair.1)),
        }
    }

    pub(super) fn require(self, key: &str) -> Result<Self> {
        self.get(key)?.ok_or_else(|| self.error(format!("this needs `{key}`")))
    }

    pub(super) fn is_set(self, key: &str) -> Result<bool> {
        let Some(flag) = self.get(key)? else { return Ok(false) };
        flag.text()?
            .to_lowercase()
            .parse()
            .map_err(|_| flag.error("this must be `true` or `false`"))
    }

    /// Refuses a key that is nearly one of the `known`. Others are the author's own notes, which Cantera allows.
    pub(super) fn refuse_slips(self, known: &[&str]) -> Result<()> {
        for (key, _) in self.pairs()? {
            let name = key.text()?;
            if name == "<<" {
                return Err(key.error("merge keys are not supported"));
            } else if !known.contains(&name) && rensei_input::is_near(name, known) {
                return Err(Error::unknown("key", name, known).at(key.place()));
            }
        }
        Ok(())
    }
}
