//! What stands above a table's numbers: a title, headings, and their units.

use super::cells::Row;
use crate::{Dimension, Error, Result, Unit};

/// What tables call some units.
const ALIASES: [(&[&str], &str); 9] = [
    (&["-", "–", "1"], ""),
    (&["C", "deg C", "℃", "ºC", "° C", "celsius"], "degC"),
    (&["F", "deg F", "ºF"], "degF"),
    (&["sec", "secs", "seconds"], "s"),
    (&["msec"], "ms"),
    (&["usec", "µsec"], "us"),
    (&["bara"], "bar"),
    (&["psia"], "psi"),
    (&["l/s"], "L/s"),
];
/// A pressure above ambient is not guessed to be absolute, or the reverse.
const GAUGE: [&str; 3] = ["barg", "psig", "kPag"];

#[derive(Clone, Default)]
pub(super) struct Heading {
    pub name: String,
    unit: Option<String>,
}

/// From a column's numbers to SI.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    zero: f64,
    step: f64,
}

impl Scale {
    pub(super) fn apply(self, value: f64) -> f64 {
        // Dividing gives 3 ms the same bits as it has in a settings file.
        let parts = self.step.recip().round();
        self.zero + if self.step == parts.recip() { value / parts } else { value * self.step }
    }
}

/// That of a unit which the settings give. It may have a size, such as `78 mm`.
pub(super) fn stated(unit: &str, wanted: Option<Dimension>) -> Result<Scale> {
    match unit.split_once(' ').map(|(size, rest)| (size.parse::<f64>(), rest)) {
        Some((Ok(size), rest)) => {
            scale(rest, wanted).map(|scale| Scale { step: size * scale.step, ..scale })
        }
        _ => scale(unit, wanted),
    }
}

pub(super) fn scale(unit: &str, wanted: Option<Dimension>) -> Result<Scale> {
    let unit = ALIASES.iter().find(|alias| alias.0.contains(&unit)).map_or(unit, |alias| alias.1);
    let mut text = String::new();
    for letter in unit.replace('²', "2").replace('³', "3").replace('·', "*").chars() {
        if letter.is_ascii_digit() && text.ends_with(char::is_alphabetic) {
            text.push('^');
        }
        text.push(letter);
    }
    // Two readings give the zero of a scale such as Celsius's, as well as its step.
    let (zero, one) = (Unit::parse(&format!("0 {text}"))?, Unit::parse(&format!("1 {text}"))?);
    match wanted.filter(|wanted| *wanted != one.dimension) {
        Some(wanted) => Err(Error::input(format!(
            "this column is in `{unit}`, but should hold {wanted}"
        ))
        .help(if wanted == Dimension::NONE {
            "to take its numbers as factors, give `{ file, units }` with the unit \"1\" for it"
        } else {
            "correct its heading or, for a curve, choose others with `{ file, columns, units }`"
        })),
        None => Ok(Scale { zero: zero.size, step: one.size - zero.size }),
    }
}

impl Heading {
    fn new(text: &str) -> Self {
        let (name, rest) = text.split_once(['[', '(']).unwrap_or((text, ""));
        let unit = rest.strip_suffix([']', ')']).unwrap_or(rest).trim();
        Self { name: name.trim().to_owned(), unit: (!unit.is_empty()).then(|| unit.to_owned()) }
    }

    /// By the unit in its brackets, or by one that it ends in, as `time_ms` and `p / bar` do.
    pub(super) fn scale(&self, wanted: Option<Dimension>) -> Result<Scale> {
        if let Some(unit) = &self.unit {
            return scale(unit, wanted);
        }
        let cuts = self.name.match_indices([' ', '_', '/', ',']).map(|(at, _)| at + 1);
        // A single letter is a symbol, as `h` is for a head.
        let mut endings = (self.name.len() > 1)
            .then_some(0)
            .into_iter()
            .chain(cuts)
            .take(16)
            .map(|at| self.name[at..].trim());
        let is_unit = |ending: &&str| {
            GAUGE.contains(ending)
                || ending.starts_with(|first: char| !first.is_ascii_digit())
                    && scale(ending, wanted).is_ok()
        };
        endings.find(is_unit).map_or(Ok(Scale { zero: 0.0, step: 1.0 }), |unit| scale(unit, wanted))
    }
}

fn unit_in(cell: &str) -> Option<&str> {
    let bracketed = cell.strip_prefix(['[', '(']).and_then(|rest| rest.strip_suffix([']', ')']));
    bracketed.or_else(|| (GAUGE.contains(&cell) || scale(cell, None).is_ok()).then_some(cell))
}

/// The headings among the rows `above` the `first` numbers, and where they begin. An error has an offset too.
pub(super) fn find(
    above: &[Row],
    first: &Row,
) -> Result<(usize, Vec<Heading>), (usize, &'static str)> {
    let could_head = |row: &&Row| match row.is_comment {
        true => row.filled() == first.filled() && row.numbers() == 0,
        false => row.filled() >= 2 || row.numbers() > 0,
    };
    let has_plain = above.iter().filter(could_head).any(|row| !row.is_comment);
    let mut upwards =
        above.iter().rev().filter(could_head).filter(|row| row.is_comment != has_plain);
    let (Some(last), before) = (upwards.next(), upwards.next()) else {
        return Ok((first.offset, Vec::new()));
    };
    let read = |row: &Row| row.cells.iter().take(row.width()).map(Heading::new).collect::<Vec<_>>();
    let units: Option<Vec<&str>> = last.cells.iter().map(unit_in).collect();
    let has_units = |row: &Row| read(row).iter().any(|heading| heading.unit.is_some());
    match (before.filter(|row| row.numbers() == 0 && row.width() >= last.width()), units) {
        _ if last.cells.iter().filter(|&cell| cell != "1").filter_map(super::number).count()
            > 0 =>
        {
            Err((last.offset, "this row holds neither headings nor all its numbers"))
        }
        (Some(names), Some(units)) => {
            let mut headings = read(names);
            for (heading, unit) in headings.iter_mut().zip(units).filter(|it| !it.1.is_empty()) {
                heading.unit = Some(unit.to_owned());
            }
            Ok((names.offset, headings))
        }
        _ if last.numbers() > 0 => {
            Err((last.offset, "this row holds neither headings nor all its numbers"))
        }
        (Some(names), None) if has_units(names) && !has_units(last) => Err((
            last.offset,
            "this row, between the headings and the numbers, holds neither units nor numbers",
        )),
        (Some(names), None)
            if last.cells.iter().any(|cell| cell.len() > 1 && unit_in(cell).is_some())
                && names.width() == last.width() =>
        {
            Err((last.offset, "this row seems to hold units, but not all of them are known"))
        }
        _ => Ok((last.offset, read(last))),
    }
}
