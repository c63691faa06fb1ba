//! When a built-in solver that seeks an equilibrium has found it.

use rensei_input::{Count, Number, Positive};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::Settling;

/// The `[steady]` table of every solver.
#[derive(Clone, Copy, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SteadySettings {
    /// The residual below which the solver has settled. Default: 1e-6.
    tolerance: Option<Positive<Number>>,
    /// The most steps that it takes in one window. Default: 100,000, or a few for a gas on blocks in a steady run.
    max_steps: Option<Count>,
}

impl SteadySettings {
    /// The same with no more than these many `steps` in a window, unless it has a limit of its own.
    #[must_use]
    pub fn in_rounds_of(self, steps: usize) -> Self {
        Self { max_steps: self.max_steps.or(Some(Count(steps))), ..self }
    }

    /// Takes steps, each of which gives the residual, until they have settled or run out, or until
    /// as many as `patience` have not lowered it.
    pub fn settle<E>(
        self,
        patience: usize,
        mut step: impl FnMut() -> Result<f64, E>,
    ) -> Result<Settling, E> {
        let tolerance = self.tolerance.map_or(1e-6, Positive::si);
        let (mut residual, mut lowest) = (f64::INFINITY, (0, f64::INFINITY));
        for count in 0..self.max_steps.map_or(100_000, |count| count.0) {
            residual = step()?;
            if residual < 0.99 * lowest.1 {
                lowest = (count, residual);
            }
            if residual <= tolerance || count - lowest.0 > patience {
                break;
            }
        }
        Ok(Settling { residual, is_settled: residual <= tolerance })
    }
}
