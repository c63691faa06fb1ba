//! A check's result, from the files of a run.

use std::path::{Path, PathBuf};

use rensei_input::{Error, Result};
use rensei_output::{ARC_LENGTH, PROBES, Verdict, line_file};

use super::Check;
use crate::member::Member;
use crate::statistics::{Statistic, clip, interpolate};

/// A point may lie beyond an end of a line by this share of its length, and then takes the value there.
const OVERHANG: f64 = 0.01;

/// The values of a line's `rows` at some rising `places`, as far as it has them.
fn on_line(mut rows: Vec<(f64, f64)>, places: impl Iterator<Item = f64>) -> Vec<f64> {
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some((&first, &last)) = rows.first().zip(rows.last()) else { return Vec::new() };
    let margin = OVERHANG * (last.0 - first.0);
    let [before, after] = [(first.0 - margin, first.1), (last.0 + margin, last.1)];
    interpolate([before].into_iter().chain(rows).chain([after]), places)
}

impl Check<'_> {
    pub(super) fn path(&self, members: &[Member]) -> PathBuf {
        members[self.member].folder.path(&self.line.as_deref().map_or(PROBES.to_owned(), line_file))
    }

    /// The verdict, once the members have written their last output.
    pub(crate) fn judge(&self, members: &[Member]) -> Result<Verdict> {
        let settings = self.settings;
        let path = self.path(members);
        let unreadable = |cause| Error::run(format!("cannot check `{}`: {cause}", path.display()));
        let last = self.read(&path).try_fold(None, |_, row| row.map(Some)).map_err(unreadable)?;
        let [from, to] = settings.span();
        let is_covered =
            settings.to.is_none() || last.is_some_and(|last| last[0] >= to * (1.0 - 1e-9));
        let curve = |value: fn([f64; 3]) -> f64| {
            clip(
                self.read(&path).map_while(Result::ok).map(move |row| (row[0], value(row))),
                from,
                to,
            )
        };
        let (computed, expected, scale) = if let Some(points) = &self.points {
            let rows = self.read(&path).map_while(Result::ok).map(|row| (row[0], row[1]));
            let places = points.iter().map(|point| point[0]);
            let found = match self.line {
                Some(_) => on_line(rows.collect(), places),
                None => interpolate(rows, places),
            };
            let errors = || {
                points.iter().zip(&found).map(|(&[time, expected], found)| (time, found - expected))
            };
            let scale = points.iter().map(|point| point[1].abs()).fold(0.0, f64::max);
            if found.len() < points.len() {
                tracing::warn!(
                    "a check has a point at {} {}",
                    points[found.len()][0],
                    match self.line {
                        Some(_) => "m, which is beyond its line",
                        None => "s, which the run does not cover; `from` and `to` leave points out",
                    }
                );
            }
            (settings.statistic.of(&errors).filter(|_| found.len() == points.len()), 0.0, scale)
        } else if settings.statistic.compares_curves() {
            let error = settings.statistic.of(&|| curve(|[_, found, expected]| found - expected));
            (error, 0.0, Statistic::MaxError.of(&|| curve(|row| row[2])).unwrap_or(0.0))
        } else {
            let value = settings.expect.as_ref().map_or(Ok(0.0), |expect| expect.constant())?;
            let scale = if settings.statistic == Statistic::Drift { 1.0 } else { value.abs() };
            let level = settings.level.as_ref().map_or(Ok(0.0), |level| level.constant())?;
            let of = |value: fn([f64; 3]) -> f64| {
                settings.statistic.of(&|| curve(value).map(|it| (it.0, it.1 - level)))
            };
            let start = if settings.since.is_some() { of(|row| row[2]) } else { Some(0.0) };
            let own = of(|row| row[1]).zip(start).map(|(found, start)| found - start);
            let term = |&(sign, member, column): &(f64, usize, usize)| {
                let other = Self {
                    member,
                    column,
                    terms: Vec::new(),
                    line: None,
                    points: None,
                    unit: String::new(),
                    ..*self
                };
                let path = other.path(members);
                let rows = || other.read(&path).map_while(Result::ok).map(|row| (row[0], row[1]));
                Some(sign * settings.statistic.of(&|| clip(rows(), from, to))?)
            };
            let scale = if self.terms.is_empty() { scale } else { own.unwrap_or(0.0).abs() };
            ([own].into_iter().chain(self.terms.iter().map(term)).sum(), value, scale)
        };
        let within =
            settings.within.constant()? * if settings.within.is_ratio() { scale } else { 1.0 };
        let computed = computed.filter(|_| is_covered);
        let names: Vec<&str> = [&settings.probe, &settings.line, &settings.field]
            .into_iter()
            .flatten()
            .map(|name| name.as_str())
            .collect();
        let terms = (settings.plus.iter().map(|name| format!(" + {}", **name)))
            .chain(settings.minus.iter().map(|name| format!(" − {}", **name)));
        Ok(Verdict {
            probe: names.join(".") + &terms.collect::<String>(),
            statistic: settings.statistic.name(),
            from: settings.from.map(|from| from.0),
            to: settings.to.map(|to| to.0),
            computed,
            expected,
            within,
            unit: self.unit.clone(),
            passed: computed.is_some_and(|computed| (computed - expected).abs() <= within),
            source: settings.source.clone(),
        })
    }

    /// For each row of its file: the time or the distance, the value, and the expected value.
    pub(super) fn read(&self, path: &Path) -> impl Iterator<Item = Result<[f64; 3], String>> {
        let (mut reader, unopened) = match csv::Reader::from_path(path) {
            Ok(reader) => (Some(reader), None),
            Err(cause) => (None, Some(Err(cause))),
        };
        let headings = reader.as_mut().and_then(|reader| reader.headers().ok());
        let arc = headings.and_then(|all| (all.get(3) == Some(ARC_LENGTH)).then_some(3));
        let along = self.settings.along.as_deref().map(|&axis| axis as usize);
        let along = along.or(arc).filter(|_| self.line.is_some());
        let rows = reader.into_iter().flat_map(csv::Reader::into_deserialize::<Vec<f64>>);
        let (first, mut origin) = (if self.line.is_some() { 3 } else { 1 }, None);
        rows.chain(unopened).map(move |row| {
            let row = row.map_err(|cause| cause.to_string())?;
            let column =
                |column: usize| row.get(first + column).copied().ok_or("a column is missing");
            let value = column(self.column)?;
            let (point, time) = match row.first_chunk::<3>().filter(|_| self.line.is_some()) {
                Some(&point) => (point, 0.0),
                None => ([0.0; 3], row[0]),
            };
            let origin: &[f64; 3] = origin.get_or_insert(point);
            let straight = (0..3).map(|axis| (point[axis] - origin[axis]).powi(2)).sum::<f64>();
            let distance = along.and_then(|at| row.get(at).copied()).unwrap_or(straight.sqrt());
            let formula =
                || Ok(self.settings.expect.as_ref().map_or(0.0, |expect| expect.at(point, time)));
            Ok([time + distance, value, self.against.map_or_else(formula, column)?])
        })
    }
}
