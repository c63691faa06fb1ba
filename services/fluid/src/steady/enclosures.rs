//! Gas that no open side reaches. Its steady state depends on how much of it there is and, if it is
//! insulated, on its energy. Local steps keep neither, so both are drawn back to what they were. That
//! also takes out the mass that leaks through immersed walls.

use rensei_grid::Cell;

use super::multigrid::NOBODY;
use crate::gas::{DENSITY, ENERGY};
use crate::solver::Solver;

struct Enclosure {
    members: Vec<u32>,
    mass: f64,
    /// With the potential energy.
    energy: Option<f64>,
}

pub(super) struct Enclosures {
    all: Vec<Enclosure>,
    /// Of each cell, per mass.
    potentials: Vec<f64>,
    /// How fast they are drawn back.
    rate: f64,
    gamma: f64,
}

impl Enclosures {
    /// Among `cells`, which have these `neighbours` and `states`.
    pub(super) fn new<const N: usize>(
        solver: &Solver,
        cells: &[Cell],
        neighbours: &[u32],
        states: &[[f64; N]],
        rate: f64,
    ) -> Self {
        let (model, grid, ways) =
            (&solver.model, &solver.model.grid, 2 * solver.model.grid.dimensions);
        let potentials =
            cells.iter().map(|&cell| model.gravity.dot(&(grid.min - grid.centre(cell)))).collect();
        let mut found = Self { all: Vec::new(), potentials, rate, gamma: model.gas.gamma };
        let mut is_met = vec![false; cells.len()];
        let is_driven = (0..3).any(|axis| grid.periodic[axis] && model.gravity[axis] != 0.0);
        for first in 0..cells.len() {
            if std::mem::replace(&mut is_met[first], true) {
                continue;
            }
            let (mut members, mut next, mut is_open, mut is_insulated) =
                (vec![first as u32], 0, false, !is_driven);
            while let Some(member) = members.get(next).map(|&member| member as usize) {
                for (way, &other) in neighbours[member * ways..][..ways].iter().enumerate() {
                    if other != NOBODY {
                        members.extend(
                            (!std::mem::replace(&mut is_met[other as usize], true))
                                .then_some(other),
                        );
                    } else if let Some(at) =
                        solver.tiers[0].immersion.look(grid, cells[member], way / 2, way % 2 == 1)
                    {
                        is_insulated &=
                            solver.walls[solver.tiers[0].immersion.sightings[at].wall].is_idle();
                    } else {
                        is_open |= solver.tiers[0].boundaries.0[way / 2][way % 2].kind.is_open();
                    }
                }
                next += 1;
            }
            if !is_open {
                members.sort_unstable();
                let [mass, _, energy] = found.totals(&members, states);
                found.all.push(Enclosure { members, mass, energy: is_insulated.then_some(energy) });
            }
        }
        found
    }

    /// The sums of mass and of energy, without and with the potential energy.
    fn totals<const N: usize>(&self, members: &[u32], values: &[[f64; N]]) -> [f64; 3] {
        // Departures from the first cell lose less to rounding.
        let parts = |at: u32| {
            let (values, potential) = (values[at as usize], self.potentials[at as usize]);
            nalgebra::Vector3::new(
                values[DENSITY],
                values[ENERGY],
                values[ENERGY] + potential * values[DENSITY],
            )
        };
        let first = parts(members[0]);
        let departures: nalgebra::Vector3<f64> = members.iter().map(|&at| parts(at) - first).sum();
        (departures + first * members.len() as f64).into()
    }

    /// Gives each its mass again, at the same temperatures and velocities.
    pub(super) fn refill<const N: usize>(&self, states: &mut [[f64; N]]) {
        for Enclosure { members, mass, .. } in &self.all {
            let factor = mass / self.totals(members, states)[0];
            for &at in members {
                states[at as usize].iter_mut().for_each(|value| *value *= factor);
            }
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Corrects the `rates` at which these `states` change.
    pub(super) fn correct<const N: usize>(&self, states: &[[f64; N]], rates: &mut [[f64; N]]) {
        for Enclosure { members, mass, energy } in &self.all {
            let ([present, own, whole], [leak, _, gain]) =
                (self.totals(members, states), self.totals(members, rates));
            let growth = (self.rate * (mass - present) - leak) / present;
            // What leaks takes its enthalpy with it, and not only its energy.
            let warming = energy.map_or((self.gamma - 1.0) * growth, |energy| {
                (self.rate * (energy - whole) - gain - growth * whole) / own
            });
            for (state, at) in members.iter().map(|&at| (states[at as usize], at as usize)) {
                (0..N).for_each(|variable| rates[at][variable] += growth * state[variable]);
                rates[at][ENERGY] += warming * state[ENERGY];
            }
        }
    }
}
