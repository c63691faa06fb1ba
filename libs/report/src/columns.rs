//! A run's CSV tables, thinned to what a plot can show. A table can be as long as a run, so it is never held.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use rensei_input::{Error, Result};
use rensei_output::ARC_LENGTH;

/// A curve keeps from this many stretches to twice as many.
const STRETCHES: usize = 300;

/// Samples of a curve, with every peak.
#[derive(Clone, Default)]
pub(crate) struct Thinned {
    /// The lowest and the highest sample of each stretch.
    stretches: Vec<[[f64; 2]; 2]>,
    /// A stretch has two to the power of this samples.
    level: u32,
    count: usize,
    ends: Option<[[f64; 2]; 2]>,
}

fn join([low, high]: [[f64; 2]; 2], [lower, higher]: [[f64; 2]; 2]) -> [[f64; 2]; 2] {
    [
        if lower[1] < low[1] || low[1].is_nan() { lower } else { low },
        if higher[1] > high[1] || high[1].is_nan() { higher } else { high },
    ]
}

impl Thinned {
    pub(crate) fn push(&mut self, sample: [f64; 2]) {
        if self.count >> self.level == 2 * STRETCHES {
            self.stretches = self.stretches.chunks(2).map(|pair| join(pair[0], pair[1])).collect();
            self.level += 1;
        }
        match self.stretches.get_mut(self.count >> self.level) {
            Some(stretch) => *stretch = join(*stretch, [sample; 2]),
            None => self.stretches.push([sample; 2]),
        }
        self.ends.get_or_insert([sample; 2])[1] = sample;
        self.count += 1;
    }

    pub(crate) fn points(&self) -> Vec<[f64; 2]> {
        let Some([first, last]) = self.ends else { return Vec::new() };
        let ordered = |&[a, b]: &[[f64; 2]; 2]| if a[0] <= b[0] { [a, b] } else { [b, a] };
        let mut points: Vec<_> = [first]
            .into_iter()
            .chain(self.stretches.iter().flat_map(ordered))
            .chain([last])
            .collect();
        points.dedup();
        points
    }
}

/// Each column over the first; or, for a line, over the distance from its start.
pub(crate) struct Columns {
    pub headings: Vec<String>,
    curves: Vec<Thinned>,
}

/// A reader of the rows that are whole, because a run may be writing the last.
pub(crate) fn open(path: &Path) -> Result<csv::Reader<impl Read>> {
    let whole = |mut file: File| {
        let start = file.seek(SeekFrom::End(0))?.saturating_sub(1 << 20);
        let mut tail = Vec::new();
        file.seek(SeekFrom::Start(start))?;
        file.read_to_end(&mut tail)?;
        file.rewind()?;
        let length = tail.iter().rposition(|&byte| byte == b'\n').map_or(tail.len(), |at| at + 1);
        Ok(file.take(start + length as u64))
    };
    File::open(path)
        .and_then(whole)
        .map(csv::Reader::from_reader)
        .map_err(|cause| unreadable(path, &cause))
}

pub(crate) fn unreadable(path: &Path, cause: &dyn std::fmt::Display) -> Error {
    Error::run(format!("cannot read `{}`: {cause}", path.file_name().unwrap_or_default().display()))
}

/// A name without the mark that keeps a spreadsheet from taking it for a formula.
pub(crate) fn unmarked(name: &str) -> &str {
    name.strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@', '\t', '\r']))
        .unwrap_or(name)
}

impl Columns {
    /// Those that are not `wanted` stay empty.
    pub(crate) fn read(path: &Path, wanted: impl Fn(usize) -> bool) -> Result<Self> {
        Self::over(path, None, wanted)
    }

    /// The same, perhaps over another `column`.
    pub(crate) fn over(
        path: &Path,
        column: Option<usize>,
        wanted: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let mut reader = open(path)?;
        let headings = reader.headers().map_err(|cause| unreadable(path, &cause))?;
        let headings: Vec<String> = headings.iter().map(|name| unmarked(name).to_owned()).collect();
        let is_line = headings.first_chunk().is_some_and(|first| *first == ["x", "y", "z"]);
        let arc = (is_line && headings.get(3).is_some_and(|it| it == ARC_LENGTH)).then_some(3);
        let over = column.or(arc).filter(|&column| column < headings.len());
        let wanted: Vec<usize> = (0..headings.len()).filter(|&column| wanted(column)).collect();
        let (mut curves, mut row, mut origin) =
            (vec![Thinned::default(); headings.len()], csv::StringRecord::new(), None);
        while reader.read_record(&mut row).map_err(|cause| unreadable(path, &cause))? {
            let number = |column: usize| row[column].parse().unwrap_or(f64::NAN);
            let along = if is_line && over.is_none() {
                let point = [0, 1, 2].map(number);
                let origin: &[f64; 3] = origin.get_or_insert(point);
                (0..3).map(|axis| (point[axis] - origin[axis]).powi(2)).sum::<f64>().sqrt()
            } else {
                number(over.unwrap_or(0))
            };
            wanted.iter().for_each(|&column| curves[column].push([along, number(column)]));
        }
        Ok(Self { headings, curves })
    }

    pub(crate) fn points(&self, column: usize) -> Vec<[f64; 2]> {
        self.curves.get(column).map_or(Vec::new(), Thinned::points)
    }

    pub(crate) fn last(&self, column: usize) -> Option<f64> {
        self.curves.get(column)?.ends.map(|[_, last]| last[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_ends_and_a_spike_of_one_sample() {
        let mut curve = Thinned::default();
        (0..1_000_000).for_each(|at| {
            curve.push([at.into(), if at == 765_432 { 9.0 } else { f64::from(at).sin() }])
        });
        let points = curve.points();
        assert!(points.len() <= 4 * STRETCHES + 2 && points.is_sorted_by_key(|point| point[0]));
        assert!(points.contains(&[765_432.0, 9.0]));
        assert_eq!((points[0][0], points[points.len() - 1][0]), (0.0, 999_999.0));
    }
}
