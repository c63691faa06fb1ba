//! `[[checks]]` and `[[measurements]]`.

use rensei_input::{At, Expression, Samples, Time};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::statistics::Statistic;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CheckSettings {
    /// A probe, as `name` or `participant.name`.
    pub(super) probe: Option<At<String>>,
    /// Or a line.
    pub(super) line: Option<At<String>>,
    /// One of that line's fields.
    pub(super) field: Option<At<String>>,
    /// What is taken of the curve.
    pub(super) statistic: Statistic,
    /// That of a crossing.
    pub(super) level: Option<At<Expression>>,
    /// Another probe of the same participant, from whose crossing of that level the time counts.
    pub(super) since: Option<At<String>>,
    /// The time from which a probe counts. Default: the start.
    pub(super) from: Option<Time>,
    /// The time up to which it counts. Default: the end.
    pub(super) to: Option<Time>,
    /// The expected value. For an error, a formula in `t` or, on a line, in `x`, `y` and `z`.
    pub(super) expect: Option<At<Expression>>,
    /// In place of `expect`, for an error: another probe of the same participant.
    pub(super) against: Option<At<String>>,
    /// Or times and values, as from an experiment; on a line, places and values. The error is then taken there.
    pub(super) points: Option<At<Samples>>,
    /// The coordinate that a line's `points` are given at. Default: the distance along it.
    pub(super) along: Option<At<Axis>>,
    /// Probes of any participant, whose own statistic is added, as in a balance.
    #[serde(default)]
    pub(super) plus: Vec<At<String>>,
    /// Or subtracted.
    #[serde(default)]
    pub(super) minus: Vec<At<String>>,
    /// The tolerance: a value, or a percentage of what is expected (of a curve's largest value; in a balance, of the
    /// first probe's).
    pub(super) within: At<Expression>,
    /// Where the expected value comes from.
    pub(super) source: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Axis {
    X,
    Y,
    Z,
}

impl CheckSettings {
    /// The times between which a probe counts.
    pub(super) fn span(&self) -> [f64; 2] {
        [
            self.from.map_or(f64::NEG_INFINITY, |from| from.0),
            self.to.map_or(f64::INFINITY, |to| to.0),
        ]
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MeasurementSettings {
    /// A probe, as `name` or `participant.name`.
    pub(super) probe: Option<At<String>>,
    /// Or a line.
    pub(super) line: Option<At<String>>,
    /// One of that line's fields.
    pub(super) field: Option<At<String>>,
    /// Times and values; on a line, places and values.
    pub(super) points: At<Samples>,
    /// The coordinate that a line's `points` are given at. Default: the distance along it.
    pub(super) along: Option<At<Axis>>,
    /// Where they come from.
    pub(super) source: Option<String>,
}
