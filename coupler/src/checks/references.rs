//! What checks and measurements expect of a curve, for the report to draw.

use rensei_input::{At, Result};
use rensei_output::outline::{Expected, Reference};

use super::{Check, MeasurementSettings, points, require_points, watched};
use crate::Case;
use crate::member::Member;
use crate::statistics::Statistic;

const SAMPLES: usize = 500;

/// About that many, evenly.
fn thin(points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let finite = points.iter().filter(|point| point[1].is_finite());
    finite.step_by((points.len() / (2 * SAMPLES)).max(1)).copied().collect()
}

pub(crate) fn measurement(
    settings: &At<MeasurementSettings>,
    members: &[Member],
    case: &Case,
) -> Result<Reference> {
    let (member, line, _, column) =
        watched([&settings.probe, &settings.line, &settings.field], members).ok_or_else(
            || settings.error("a measurement needs a `probe`, or else a `line` and a `field`"),
        )??;
    require_points(&settings.along, line.is_some())?;
    let points = points(&settings.points, line.is_some(), &column.unit, case)?;
    Ok(Reference {
        participant: members[member].name.clone(),
        line,
        column: column.name.clone(),
        along: settings.along.as_deref().map(|&axis| axis as usize),
        expected: Expected::Points(thin(&points)),
        source: settings.source.clone(),
    })
}

impl Check<'_> {
    /// None if it has no value in its curve's unit. A formula is sampled up to the `end`, or along a line once that
    /// has been written.
    pub(crate) fn reference(&self, members: &[Member], end: Option<f64>) -> Option<Reference> {
        let (settings, member) = (self.settings, &members[self.member]);
        let line =
            member.declaration.lines.iter().find(|line| Some(&line.name) == self.line.as_ref());
        let columns = line.map_or(&member.declaration.probes, |line| &line.fields);
        let expected = match (settings.statistic, &self.points, self.against) {
            (
                Statistic::TimeOfMax
                | Statistic::Period
                | Statistic::CrossingPeriod
                | Statistic::Crossing
                | Statistic::Drift,
                ..,
            ) => return None,
            _ if !self.terms.is_empty() => return None,
            (_, Some(points), _) => Expected::Points(thin(points)),
            (_, _, Some(other)) => Expected::Probe(columns[other].name.clone()),
            (statistic, ..) if !statistic.compares_curves() => {
                let value = settings.expect.as_ref()?.constant().ok()?;
                let scale = if settings.within.is_ratio() { value.abs() } else { 1.0 };
                let (within, span) = (
                    scale * settings.within.constant().ok()?,
                    [settings.from, settings.to].map(|end| end.map(|time| time.0)),
                );
                Expected::Level { statistic: statistic.name(), value, within, span }
            }
            _ if line.is_some() => {
                let rows = self
                    .read(&self.path(members))
                    .map_while(Result::ok)
                    .map(|row| [row[0], row[2]])
                    .collect::<Vec<_>>();
                Expected::Curve(thin(&rows))
            }
            _ => {
                let (formula, [from, to]) = (settings.expect.as_ref()?, settings.span());
                let (from, to) = (from.max(0.0), to.min(end?));
                let times = (0..=SAMPLES).map(|at| from + (to - from) * at as f64 / SAMPLES as f64);
                Expected::Curve(thin(
                    &times.map(|time| [time, formula.at([0.0; 3], time)]).collect::<Vec<_>>(),
                ))
            }
        };
        Some(Reference {
            participant: member.name.clone(),
            line: self.line.clone(),
            column: columns[self.column].name.clone(),
            along: settings.along.as_deref().map(|&axis| axis as usize),
            expected,
            source: settings.source.clone(),
        })
    }
}
