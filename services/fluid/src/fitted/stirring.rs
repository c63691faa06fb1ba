//! The step of k and ε towards their steady state.
//!
//! Both balances are solved together, linearised only in the terms that damp. No step is longer than the time in which a
//! cell makes its own k. A cell whose change turns round takes less of the next, and one that keeps on takes more: that
//! stops k from swinging against the shear, and hurries a creeping transition.

use super::eddies::Balance;
use super::flow::Flow;
use super::fluxes::fill;
use super::matrix;
use crate::gas::DENSITY;
use crate::steady::multigrid::{Entry, Level};

/// The factor by which one step may change k or ε.
const STRIDE: f64 = 2.0;
/// The least and the largest share of its change that a cell takes, and the factors on that when the change turns round
/// and when it keeps on.
const PACES: [f64; 2] = [0.2, 2.0];
const PACING: [f64; 2] = [0.7, 1.05];
const SWEEPS: usize = 3;

pub(super) struct Stirring {
    level: Level<2>,
    balances: Vec<Balance>,
    changes: Vec<[f64; 2]>,
}

impl Stirring {
    /// `None` for a laminar gas.
    pub(super) fn new(flow: &Flow) -> Option<Self> {
        flow.plan.model.turbulence?;
        let balances = vec![Balance::default(); flow.eddies.len()];
        Some(Self { level: matrix::level(&flow.plan.net), balances, changes: flow.eddies.clone() })
    }

    /// With the `inertias` of the flow's step. Gives the power by which each was out of balance.
    pub(super) fn step(&mut self, flow: &mut Flow, inertias: &[f64]) -> Option<[f64; 2]> {
        let plan = flow.plan.clone();
        let (net, transport, turbulence) =
            (&plan.net, plan.model.transport?, plan.model.turbulence?);
        fill(&mut self.balances, |cell, balance| {
            *balance = flow.balance(transport, turbulence, cell)
        });
        let mut sums = [0.0; 2];
        for (cell, balance) in self.balances.iter().enumerate() {
            let ([k, epsilon], density) = (flow.eddies[cell], flow.states[cell][DENSITY]);
            let inertia = density * (inertias[cell] + net.volumes[cell] * balance.production / k);
            let (own, kept) =
                (balance.own.map(|it| it + inertia), f64::from(balance.fixed.is_none()));
            let gains = [
                balance.gains[0],
                balance.fixed.map_or(balance.gains[1], |fixed| own[1] * (fixed - epsilon)),
            ];
            self.level.diagonal[cell] =
                Entry::<2>::new(own[0] as f32, balance.across as f32, 0.0, own[1] as f32);
            for (entry, [a, b]) in
                self.level.beside[cell * net.ways..][..net.ways].iter_mut().zip(balance.beside)
            {
                *entry = Entry::<2>::new(-a as f32, 0.0, 0.0, -(kept * b) as f32);
            }
            self.changes[cell] = gains;
            sums = [sums[0] + gains[0].abs(), sums[1] + gains[1].abs() * k / epsilon];
        }
        self.level.relax(self.changes.as_flattened_mut(), SWEEPS);
        fill(&mut flow.paces, |cell, pace| {
            let change = self.changes[cell][0];
            let factor = PACING[usize::from(*pace * change >= 0.0)];
            *pace = (pace.abs() * factor).clamp(PACES[0], PACES[1]).copysign(change);
        });
        fill(&mut flow.eddies, |cell, eddies| {
            let moved = |at: usize| eddies[at] + flow.paces[cell].abs() * self.changes[cell][at];
            *eddies = [0, 1].map(|at| moved(at).max(eddies[at] / STRIDE).min(eddies[at] * STRIDE));
            turbulence.bound(1.0, eddies);
        });
        Some(sums)
    }
}
