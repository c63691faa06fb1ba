//! A setting that names two columns of a CSV file.

use indexmap::{IndexMap, IndexSet};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{Dimension, Error, Result, Sheet};

/// Two columns of a CSV file.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TableFile {
    /// The file, relative to the one that names it.
    pub file: String,
    /// The two columns, by heading or by number from 1. A file with only two needs none.
    columns: Option<Vec<Column>>,
    /// Their two units, in place of those in the headings. Without either, the numbers are SI. A unit may have a
    /// size, as `"78 mm"` has for shares of that length.
    units: Option<Vec<String>>,
    /// Keeps the rows that have this text under each of these headings.
    rows: Option<IndexMap<String, String>>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a column is a heading in quotes, or a number from 1")]
#[schemars(inline)]
enum Column {
    Number(usize),
    Heading(String),
}

impl TableFile {
    pub(crate) const KEYS: [&str; 4] = ["file", "columns", "units", "rows"];

    /// A name that stands for itself, where a value could stand too.
    pub(crate) fn named(text: &str) -> Option<Self> {
        let is_file = text.to_lowercase().ends_with(".csv");
        is_file.then(|| Self { file: text.to_owned(), columns: None, units: None, rows: None })
    }

    /// Its pairs in SI. The first of each must not fall, unless they may come in any order.
    pub(crate) fn points(
        &self,
        sheet: &Sheet,
        wanted: [Option<Dimension>; 2],
        is_ordered: bool,
    ) -> Result<Vec<[f64; 2]>> {
        let all: Vec<(usize, &str)> = sheet.columns().collect();
        let find = |column: &Column| {
            let mut found = all.iter().filter(|(index, name)| match column {
                Column::Number(number) => index + 1 == *number,
                Column::Heading(heading) => {
                    heading.split(['[', '(']).next().map(str::trim) == Some(name)
                }
            });
            match (found.next(), found.next(), column) {
                (Some(only), None, _) => Ok(only.0),
                (Some(first), ..) => {
                    Err(Error::input(format!("several columns are called `{}`", first.1))
                        .help("choose by number"))
                }
                (_, _, Column::Number(number)) => {
                    Err(Error::input(format!("`{}` has nothing in column {number}", self.file)))
                }
                (_, _, Column::Heading(name)) => {
                    Err(Error::unknown("column", name, all.iter().map(|it| it.1)))
                }
            }
        };
        let columns = match (self.columns.as_deref(), &all[..]) {
            (Some([x, y]), _) => [find(x)?, find(y)?],
            (Some(_), _) => return Err(Error::input("`columns` needs two entries")),
            (None, [x, y]) => [x.0, y.0],
            (None, _) => {
                return Err(Error::input(format!(
                    "`{}` has {} columns, and two are needed",
                    self.file,
                    all.len()
                ))
                .help("choose them by heading or number: `{ file = \"...\", columns = [1, 2] }`"));
            }
        };
        let units = match self.units.as_deref() {
            None => [None; 2],
            Some([x, y]) => [Some(x.as_str()), Some(y.as_str())],
            Some(_) => return Err(Error::input("`units` needs two entries")),
        };
        let [x, y] = [0, 1].map(|side| sheet.values(columns[side], units[side], wanted[side]));
        let mut rows: Vec<(usize, [f64; 2])> =
            x?.into_iter().zip(y?).map(Into::into).enumerate().collect();
        for (heading, text) in self.rows.iter().flatten() {
            let column = find(&Column::Heading(heading.clone()))?;
            let known: IndexSet<&str> = rows.iter().map(|row| sheet.text(row.0, column)).collect();
            if !known.contains(text.as_str()) {
                return Err(Error::unknown(&format!("`{heading}` of a row,"), text, known));
            }
            rows.retain(|row| sheet.text(row.0, column) == text);
        }
        match rows.windows(2).find(|pair| is_ordered && pair[1].1[0] < pair[0].1[0]) {
            Some(pair) => Err(sheet.error(
                pair[1].0,
                format!("column {} must rise from row to row, but falls here", columns[0] + 1),
            )),
            None => Ok(rows.into_iter().map(|row| row.1).collect()),
        }
    }
}
