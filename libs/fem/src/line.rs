//! A line that is sampled at the end time.

use rensei_input::{At, Count, Length, Result, Triple, si, three};
use rensei_mesh::Vector;
use schemars::JsonSchema;
use serde::Deserialize;

const MOST_POINTS: usize = 10_000;

/// One of `lines`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct LineSettings {
    /// Its start.
    from: Triple<Length>,
    /// Its end.
    pub to: Triple<Length>,
    /// Evenly spaced, with both ends. Default: 51.
    points: Option<At<Count>>,
    /// What is sampled, as at a probe's point.
    pub fields: Vec<At<String>>,
}

impl LineSettings {
    /// Where it is sampled.
    pub fn points(&self) -> Result<Vec<Vector>> {
        let (from, to) =
            (Vector::from(si(*three(&self.from)?)), Vector::from(si(*three(&self.to)?)));
        let count = match &self.points {
            Some(count) if !(2..=MOST_POINTS).contains(&count.0) => {
                return Err(count.error(format!("a line has 2 to {MOST_POINTS} points")));
            }
            count => count.as_ref().map_or(51, |count| count.0),
        };
        Ok((0..count).map(|index| from.lerp(&to, index as f64 / (count - 1) as f64)).collect())
    }
}
