//! A table's text, cut into rows and cells.

use csv::{ReaderBuilder, StringRecord, Trim};

/// In the order of preference. The space stands for any run of blanks.
const SEPARATORS: [u8; 5] = *b"\t;|, ";
/// The rows that decide among those.
const SAMPLE: usize = 500;

pub(super) struct Row {
    /// Where it begins in the text.
    pub offset: usize,
    /// Without the `#` of a comment.
    pub cells: StringRecord,
    pub is_comment: bool,
}

impl Row {
    fn new(offset: usize, cells: StringRecord) -> Option<Self> {
        let first = cells.get(0)?;
        let is_comment = first.starts_with('#');
        let cells = match first.trim_start_matches(['#', ' ']) {
            _ if !is_comment => cells,
            rest => [rest]
                .into_iter()
                .filter(|rest| !rest.is_empty())
                .chain(cells.iter().skip(1))
                .collect(),
        };
        Some(Self { offset, cells, is_comment }).filter(|row| row.filled() > 0)
    }

    pub(super) fn cell(&self, index: usize) -> &str {
        self.cells.get(index).unwrap_or_default()
    }

    /// Its cells up to the last that holds anything.
    pub(super) fn width(&self) -> usize {
        self.cells.len() - self.cells.iter().rev().take_while(|cell| cell.is_empty()).count()
    }

    pub(super) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub(super) fn numbers(&self) -> usize {
        self.cells.iter().filter_map(number).count()
    }
}

/// A number with a decimal point or comma, and perhaps a typeset minus or Fortran's exponent.
pub(super) fn number(cell: &str) -> Option<f64> {
    let spelt = || cell.replace(',', ".").replace('−', "-").replace(['D', 'd'], "e").parse().ok();
    let value: f64 = cell.parse().ok().or_else(|| spelt().filter(|_| !cell.ends_with(',')))?;
    value.is_finite().then_some(value)
}

/// Whether this `mark` could stand between thousands, as in `12,500`.
pub(super) fn is_grouped(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['-', '+', '−']).split_once(mark).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && rest.bytes().all(|byte| byte.is_ascii_digit())
    })
}

/// The one that gives the most rows of numbers, and then the fewest other cells in those.
pub(super) fn separator(text: &str) -> u8 {
    let faults = |&separator: &u8| {
        let sample = rows(text, separator).take(SAMPLE).filter(|row| row.numbers() >= 2);
        sample.fold((0, 0), |(rows, others), row| (rows - 1, others + row.filled() - row.numbers()))
    };
    SEPARATORS.into_iter().min_by_key(faults).unwrap_or(b',')
}

/// The rows that hold anything.
pub(super) fn rows(text: &str, separator: u8) -> Box<dyn Iterator<Item = Row> + '_> {
    if separator == b' ' {
        let lines = text.split_inclusive('\n').scan(0, |end, line| {
            *end += line.len();
            Some((*end - line.len(), line))
        });
        return Box::new(lines.filter_map(|(offset, line)| Row::new(offset, words(line))));
    }
    let mut reader = ReaderBuilder::new();
    reader.has_headers(false).flexible(true).delimiter(separator).trim(Trim::All);
    Box::new(reader.from_reader(text.as_bytes()).into_records().flatten().filter_map(|cells| {
        // A record's position is that of any empty lines before it.
        let start = cells.position()?.byte() as usize;
        let empty = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        Row::new(start + empty, cells)
    }))
}

/// A unit in brackets stays with the word before it.
fn words(line: &str) -> StringRecord {
    let mut words: Vec<String> = Vec::new();
    for word in line.split_whitespace() {
        match words.last_mut() {
            Some(last) if word.starts_with(['[', '(']) && !last.ends_with([']', ')', '#']) => {
                *last += word
            }
            _ => words.push(word.to_owned()),
        }
    }
    words.into()
}
