//! Closed curves as the settings give them.

use std::f64::consts::TAU;

use rensei_input::{At, Count, Error, Length, Measure, Positive, Result, Sheet, Unit, decode};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::outline::Outline;
use crate::{Fetch, Point};

/// A curve of this many metres was more likely drawn in millimetres.
const DOUBTFUL_SIZE: f64 = 15.0;

/// One of `file`, `points`, and `centre` with `diameter`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CurveSettings {
    /// A table of x and y, in order either way round. Among holes, an empty line begins the next.
    file: Option<At<String>>,
    /// Its two columns, by number from 1. Default: those that are headed x and y, or else the two that vary.
    columns: Option<At<Vec<Count>>>,
    /// That of the file, such as `"mm"`, or `"80 mm"` for shares of a chord. Default: the headings', or metres.
    length_unit: Option<At<String>>,
    /// Or a list of x and y.
    points: Option<Vec<At<Vec<Length>>>>,
    /// Or that of a circle.
    centre: Option<At<Vec<Length>>>,
    /// Of that circle.
    diameter: Option<Positive<Length>>,
}

fn point(given: &At<Vec<Length>>) -> Result<Point> {
    match given[..] {
        [x, y] => Ok(Point::new(x.0, y.0)),
        _ => Err(given.error("this needs two entries, for x and y")),
    }
}

/// A file without its first line, if that is a name and holds no unit. An aerofoil's has numbers in it, as in `NACA 0012`.
fn untitled(content: &[u8]) -> Option<Vec<u8>> {
    let text = decode(content);
    let (title, rest) = text.split_once('\n')?;
    let is_name = title.trim_start().starts_with(char::is_alphabetic)
        && !title.contains(['[', '(', '_', '/']);
    is_name.then(|| format!("\n{rest}").into_bytes())
}

impl CurveSettings {
    /// Only if there may be `several` does a gap in a file part them.
    pub(crate) fn read(given: &At<Self>, several: bool, fetch: Fetch<'_>) -> Result<Vec<Outline>> {
        let Self { file, columns, length_unit, points, centre, diameter } = &**given;
        let has_file_keys = columns.is_some() || length_unit.is_some();
        let curves = match (file, points, centre, diameter) {
            (Some(file), None, None, None) => {
                let curves = fetch(file).and_then(|content| {
                    let titled = || given.in_file(file, &untitled(&content)?, several).ok();
                    given.in_file(file, &content, several).or_else(|error| titled().ok_or(error))
                });
                curves.map_err(|error| error.at(file.place()))?
            }
            (None, Some(points), None, None) if !has_file_keys => {
                vec![points.iter().map(point).collect::<Result<_>>()?]
            }
            (None, None, Some(centre), Some(diameter)) if !has_file_keys => {
                let (centre, angles) =
                    (point(centre)?, (0..72).map(|at| TAU * f64::from(at) / 72.0));
                let spoke = |angle: f64| 0.5 * diameter.si() * Point::new(angle.cos(), angle.sin());
                vec![angles.map(|angle| centre + spoke(angle)).collect()]
            }
            _ => {
                return Err(given.error(
                    "give a `file`, perhaps with `columns` and `length_unit`; or `points`; or a `centre` and a `diameter`",
                ));
            }
        };
        let outline = |points: Vec<Point>| match Outline::through(points)? {
            outline if outline.size() > DOUBTFUL_SIZE && length_unit.is_none() => {
                Err(Error::input(format!("this curve is {:.1} m long", outline.size()))
                    .help("give its `length_unit`, such as \"mm\""))
            }
            outline => Ok(outline),
        };
        let outlines: Result<_> = curves.into_iter().map(outline).collect();
        outlines.map_err(|error| error.at(given.place()))
    }

    fn in_file(&self, file: &str, content: &[u8], several: bool) -> Result<Vec<Vec<Point>>> {
        let sheet = Sheet::read(file, content)?;
        let scale = self.length_unit.as_ref().map(Unit::of_length).transpose()?;
        let values =
            |column: usize| sheet.values(column, scale.map(|_| "m"), Some(Length::DIMENSION));
        let all: Vec<usize> = sheet.columns().map(|column| column.0).collect();
        let headed = |letter: char| {
            let is_meant = |name: &str| {
                name.to_lowercase()
                    .strip_prefix(letter)
                    .is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
            };
            let mut found = sheet.columns().filter(|column| is_meant(column.1));
            found.next().filter(|_| found.next().is_none()).map(|column| column.0)
        };
        let chosen: Vec<Vec<f64>> = match &self.columns {
            Some(given)
                if given.len() != 2 || given.iter().any(|it| !all.contains(&(it.0 - 1))) =>
            {
                return Err(given.error(format!("this needs two of the {} columns", all.len())));
            }
            Some(given) => {
                given.iter().map(|column| values(column.0 - 1)).collect::<Result<_>>()?
            }
            None if let [Some(x), Some(y)] = ['x', 'y'].map(headed) => vec![values(x)?, values(y)?],
            None => {
                let mut all: Vec<Vec<f64>> = all.into_iter().map(values).collect::<Result<_>>()?;
                all.retain(|values| values.iter().any(|value| *value != values[0]));
                all
            }
        };
        let [x, y] = &chosen[..] else {
            return Err(Error::input(format!(
                "{} columns of `{file}` vary, and not two",
                chosen.len()
            ))
            .help("choose x and y by their numbers, as in `columns = [2, 3]`"));
        };
        let point = |row: usize| scale.unwrap_or(1.0) * Point::new(x[row], y[row]);
        // Lednicer's format has two counts, and then each side from the front.
        if x[0] + y[0] + 1.0 == x.len() as f64
            && x[0].min(y[0]) > 1.0
            && x[0].fract() == 0.0
            && sheet.follows_a_gap(x[0] as usize + 1)
        {
            return Ok(vec![
                (1..=x[0] as usize).rev().chain(x[0] as usize + 1..x.len()).map(point).collect(),
            ]);
        }
        let mut curves = vec![Vec::new()];
        for row in 0..x.len() {
            let is_closed = |curve: &Vec<Point>| curve.len() > 3 && curve.first() == curve.last();
            if several && (sheet.follows_a_gap(row) || curves.last().is_some_and(is_closed)) {
                curves.push(Vec::new());
            }
            curves.last_mut().into_iter().for_each(|curve| curve.push(point(row)));
        }
        Ok(curves)
    }
}
