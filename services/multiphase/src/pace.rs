//! The length of a step.

use rensei_grid::SIDES;
use rensei_input::{Error, Result};
use rensei_mesh::Vector;
use rensei_participant::Window;

use crate::solver::Solver;

/// A run has at least so many steps, and is given up if it would need more than the second.
const FEWEST_STEPS: f64 = 100.0;
const MOST_STEPS: f64 = 1e10;

impl Solver {
    /// A lid drags along what the faces do not show yet. An immersed wall goes half as far in a step as a fluid may.
    pub(crate) fn note_wall_speeds(&mut self) {
        let (tally, lattice) = (&mut self.state.tally, &self.lattice);
        for contact in self.immersion.contacts().filter(|it| it.velocity != Vector::zeros()) {
            let rate =
                contact.velocity.component_div(&lattice.cube_of(contact.cell).spacing).amax();
            let is_immersed = contact.owner as usize >= SIDES.len();
            tally.rate = tally.rate.max(if is_immersed { 2.0 * rate } else { rate });
        }
    }

    /// The longest step from the present state.
    pub(crate) fn step_limit(&self) -> Result<f64> {
        let (model, tally) = (&self.model, &self.state.tally);
        let waves =
            model.wave_step(self.lattice.least_size(), model.gravity(tally.time)?, tally.stretch);
        let longest = model.settings.numerics.max_step.map(|it| it.si());
        let longest = longest.or(self.duration.map(|it| it / FEWEST_STEPS));
        let limit = waves.min(model.cfl / tally.rate).min(longest.unwrap_or(f64::INFINITY));
        // With nothing to go by, any step is as good as another.
        Ok(if limit.is_finite() { limit } else { 1.0 })
    }

    /// Where the next step ends, so that no wall and no inflow that is about to speed up goes too far in it.
    pub(crate) fn step_end(&self, window: Window) -> Result<f64> {
        let (model, lattice, time, mut limit) =
            (&self.model, &self.lattice, self.state.tally.time, self.step_limit()?);
        loop {
            if limit * MOST_STEPS < self.duration.unwrap_or(0.0).max(time) {
                return Err(Error::run(format!(
                    "the step has fallen to {limit:.3e} s, at a speed of {:.3e} m/s",
                    self.state.tally.speed
                ))
                .help("check the units of the velocities, the tensions and the moduli"));
            }
            let (end, mut travel) = (window.step_end(time, limit), 0.0f64);
            for wall in self.walls.iter().filter(|wall| wall.moves()) {
                travel = travel.max(wall.travel(time, end, lattice.finest())?);
            }
            for rim in self
                .immersion
                .rims
                .iter()
                .filter(|rim| model.sides[rim.contact.owner as usize].varies)
            {
                let way = rim.velocity(model, lattice, end)? * (end - time);
                travel = travel
                    .max(way.component_div(&lattice.cube_of(rim.contact.cell).spacing).amax());
            }
            if travel <= (1.5 * model.cfl).min(1.0) {
                return Ok(end);
            }
            limit = 0.5 * (end - time);
        }
    }
}
