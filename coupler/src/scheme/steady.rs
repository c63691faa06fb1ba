//! A run that is steady as a whole. Each window is one iteration, from which nobody goes back.

use rensei_input::{Error, Result};
use rensei_participant::Window;
use serde::{Deserialize, Serialize};

use super::SchemeSettings;
use super::iteration::Iteration;
use crate::member::Member;
use crate::wiring::Wiring;

/// The run is given up after this many windows without a new lowest residual.
const PATIENCE: u64 = 50;
/// After this many of those, it changes between secants and plain steps.
const TURN: u64 = 8;
/// Once it has converged, it is polished until this many windows have not halved the residual.
const POLISHING: u64 = 5;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Approach {
    pub has_converged: bool,
    /// The lowest residual so far of the interfaces and of each member that had not settled.
    lowest: Vec<f64>,
    /// The last window that lowered any of them.
    last_gain: u64,
    /// Of the windows that have converged: the last that halved the coarseness, and that.
    finest: Option<(u64, f64)>,
    #[serde(default)]
    is_groping: bool,
}

impl Approach {
    /// A few kelvin on top of 300 are within the tolerance long before their heat balances.
    fn is_polished(&mut self, coarseness: f64, number: u64) -> bool {
        if self.finest.is_none_or(|finest| coarseness < 0.5 * finest.1) {
            (self.finest, self.last_gain) = (Some((number, coarseness)), number);
        }
        coarseness <= 1.0 || self.finest.is_some_and(|finest| number >= finest.0 + POLISHING)
    }

    /// Judges a window, and sets the inputs of the next.
    pub(super) fn observe(
        &mut self,
        settings: &SchemeSettings,
        iteration: &mut Iteration,
        members: &[Member],
        wiring: &mut Wiring,
        window: Window,
    ) -> Result<()> {
        let excess = iteration.measure(settings, wiring, window, window.number == 1);
        iteration.accept();
        let unsettled = |member: &Member| {
            member.outcome.settling.filter(|own| !own.is_settled).map(|own| own.residual)
        };
        let open: Vec<Option<f64>> = [(excess > 1.0).then_some(excess)]
            .into_iter()
            .chain(members.iter().map(unsettled))
            .collect();
        self.has_converged = open.iter().all(Option::is_none)
            && self.is_polished(iteration.coarseness(settings), window.number);

        self.lowest.resize(open.len(), f64::INFINITY);
        for (lowest, residual) in self.lowest.iter_mut().zip(&open) {
            if let Some(residual) = residual.filter(|residual| *residual < 0.99 * *lowest) {
                (*lowest, self.last_gain) = (residual, window.number);
            }
        }
        // Replies on the way to equilibrium do not tell how the equilibrium answers the inputs.
        let is_on_the_way = open[1..].iter().any(Option::is_some);
        // Nor do those of a solver that still creeps, below its tolerance. So when secants gain nothing, plain steps
        // have a turn.
        let idle = window.number - self.last_gain;
        self.is_groping ^= idle > 0 && idle.is_multiple_of(TURN);
        let is_finite = iteration.improve(settings, wiring, is_on_the_way || self.is_groping);
        for signal in wiring.links_mut().flat_map(|link| &mut link.signals) {
            signal.remember(window, signal.written.clone(), 1);
        }
        if !self.has_converged && (!is_finite || window.number >= self.last_gain + PATIENCE) {
            let what =
                format!("the steady run has made no progress since window {}", self.last_gain);
            return Err(Error::run(what)
                .help("there may be no steady state; `coupling.csv` has the residuals"));
        }
        Ok(())
    }
}
