//! Columns of numbers in a CSV file, as people and their spreadsheets save them.

mod cells;
mod heading;

use cells::{Row, number};
use heading::Heading;

use crate::{Dimension, Error, Place, Result, decode};

const LARGEST: usize = 200_000_000;
const MOST_ROWS: usize = 1_000_000;

/// A table of numbers, perhaps under a title and headings.
pub struct Sheet {
    file: String,
    text: String,
    /// Where the headings begin, or else the numbers.
    top: usize,
    /// One for each column, and empty where there is none.
    headings: Vec<Heading>,
    rows: Vec<Row>,
    /// Whether a comma cannot be one between thousands.
    has_semicolons: bool,
}

impl Sheet {
    /// Finds the separator, the headings and the rows.
    pub fn read(file: &str, content: &[u8]) -> Result<Self> {
        let refuse = |message: &str| Error::input(message).at(Place::file(file));
        if content.len() > LARGEST {
            return Err(refuse("a table may hold at most 200 MB"));
        } else if content.starts_with(b"PK\x03\x04") || content.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err(refuse("this is a spreadsheet's own file").help("save it as CSV"));
        }
        let text = decode(content);
        let separator = cells::separator(&text);
        let mut above: Vec<Row> = cells::rows(&text, separator).take(MOST_ROWS + 1).collect();
        if above.len() > MOST_ROWS {
            return Err(refuse("a table may have at most a million rows"));
        }
        let Some(first) = above.iter().position(|row| !row.is_comment && row.numbers() >= 2) else {
            return Err(refuse("no row of this table has two numbers")
                .help("separate them by commas, semicolons, tabs or spaces"));
        };
        let mut rows = above.split_off(first);
        rows.retain(|row| !row.is_comment);
        let (top, headings) = heading::find(&above, &rows[0]).map_err(|(offset, message)| {
            Error::input(message).at(Place::at_offset(file, text.as_bytes(), offset))
        })?;
        let has_semicolons = separator == b';';
        let mut sheet = Self { file: file.to_owned(), text, top, headings, rows, has_semicolons };
        sheet.require_width()?;
        Ok(sheet)
    }

    /// No row may go beyond the headings or, without any, beyond the first row.
    fn require_width(&mut self) -> Result<()> {
        if self.headings.is_empty() {
            self.headings.resize(self.rows[0].width(), Heading::default());
        }
        match self.rows.iter().position(|row| row.width() > self.headings.len()) {
            Some(row) => Err(self
                .error(row, "this row has more values than the table has columns")
                .help("with decimal commas, separate the columns by semicolons")),
            None => Ok(()),
        }
    }

    /// Each column that is not empty: its index, and its heading without a unit in brackets.
    pub fn columns(&self) -> impl Iterator<Item = (usize, &str)> {
        let names = self.headings.iter().map(|heading| heading.name.as_str()).enumerate();
        names.filter(|&(index, name)| {
            !name.is_empty() || self.rows.iter().any(|row| !row.cell(index).is_empty())
        })
    }

    /// A column in SI. Its unit is the one that is `stated`, or else its heading's, or else SI.
    pub fn values(
        &self,
        index: usize,
        stated: Option<&str>,
        wanted: Option<Dimension>,
    ) -> Result<Vec<f64>> {
        let heading = &self.headings[index];
        let scale = match stated {
            Some(unit) => heading::stated(unit, wanted)?,
            None => heading.scale(wanted).map_err(|error| error.at(self.place(self.top)))?,
        };
        self.require_one_notation(index)?;
        let value = |(at, row): (usize, &Row)| {
            let cell = row.cell(index);
            number(cell)
                .map(|value| scale.apply(value))
                .filter(|value| value.is_finite())
                .ok_or_else(|| match cell {
                    "" => self.error(at, format!("column {} is empty here", index + 1)),
                    _ => self
                        .error(at, format!("`{cell}`, in column {}, is not a number", index + 1)),
                })
        };
        self.rows.iter().enumerate().map(value).collect()
    }

    /// Refuses a column in which a comma or a point could stand between thousands.
    fn require_one_notation(&self, index: usize) -> Result<()> {
        let numbers =
            || self.rows.iter().flat_map(|row| &row.cells).filter(|cell| number(cell).is_some());
        let is_decimal =
            |mark| numbers().any(|cell| cell.contains(mark) && !cells::is_grouped(cell, mark));
        let commas = is_decimal(',')
            || self.has_semicolons && !is_decimal('.') && numbers().any(|cell| cell.contains(','));
        let doubtful = if commas { '.' } else { ',' };
        match self.rows.iter().position(|row| cells::is_grouped(row.cell(index), doubtful)) {
            Some(row) => Err(self
                .error(
                    row,
                    format!(
                        "`{}` could be a fraction, or a number of thousands",
                        self.rows[row].cell(index)
                    ),
                )
                .help("use one decimal mark throughout, and no mark between thousands")),
            None => Ok(()),
        }
    }

    /// A cell as it is written.
    pub(crate) fn text(&self, row: usize, column: usize) -> &str {
        self.rows[row].cell(column)
    }

    /// Whether an empty line or a comment parts a row of numbers from the one before.
    pub fn follows_a_gap(&self, row: usize) -> bool {
        let start =
            |row: usize| self.text.len() - self.text[self.rows[row].offset..].trim_start().len();
        row > 0 && self.text[start(row - 1)..start(row)].matches('\n').count() > 1
    }

    fn place(&self, offset: usize) -> Place {
        Place { column: 0, ..Place::at_offset(&self.file, self.text.as_bytes(), offset) }
    }

    /// An error at a row of numbers.
    pub fn error(&self, row: usize, message: impl Into<String>) -> Error {
        Error::input(message).at(self.place(self.rows[row].offset))
    }

    /// Gives an error the place of the headings.
    pub fn at_headings(&self, error: Error) -> Error {
        error.at(self.place(self.top))
    }
}

#[cfg(test)]
mod tests;
