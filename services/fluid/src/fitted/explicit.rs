//! Steps in time, by the same three stages as on the Cartesian grid. A stage that leaves a cell without a gas is done
//! again at first order round that cell, and if that fails the step is halved.

use rayon::prelude::*;
use rensei_input::{Error, Result};

use super::flow::{Flow, is_gas};
use super::fluxes::{BATCH, fill};
use crate::gas::{Conserved, DENSITY, velocity};
use crate::kernel::{SHARES, TIMES, WEIGHTS};

const MOST_HALVINGS: usize = 12;
/// The most that a stage may take of k or ε.
const MOST_LOSS: f64 = 0.5;

/// The state at a step's start, and after a stage.
#[derive(Default)]
pub(super) struct Stages {
    conserved: [Vec<Conserved>; 2],
    eddies: [Vec<[f64; 2]>; 2],
}

impl Flow {
    /// The longest step, once the present state is evaluated.
    pub(super) fn step_limit(&self) -> f64 {
        let (model, net) = (&self.plan.model, &self.plan.net);
        let rate = |cell: usize| {
            let state = &self.states[cell];
            let diffusion = model.transport.map_or(0.0, |transport| {
                let slopes = &self.slopes[cell];
                let eddies = model
                    .turbulence
                    .map_or(0.0, |it| (model.gas.gamma / it.prandtl).max(4.0 / 3.0));
                (slopes.factor * transport.diffusion + eddies * slopes.eddy_viscosity)
                    / state[DENSITY]
            });
            let each = net.around(cell).map(|(link, face)| {
                let (normal, beyond) = (net.outward(link, face.normal), self.state_beyond(link));
                let wave =
                    |state| velocity(state).dot(&normal).abs() + model.gas.sound_speed(state);
                face.area * (0.5 * wave(state).max(wave(&beyond)) + diffusion / face.gap)
            });
            each.sum::<f64>() / net.volumes[cell]
        };
        let fastest = (0..self.conserved.len())
            .into_par_iter()
            .with_min_len(BATCH)
            .map(rate)
            .reduce(|| 0.0, f64::max);
        (model.cfl / fastest).min(model.max_step)
    }

    /// From the present state, which is evaluated, to the time `end` or, if it must, less far. That one is then evaluated.
    pub(super) fn step(&mut self, stages: &mut Stages, mut end: f64) -> Result<()> {
        stages.conserved.iter_mut().for_each(|it| it.clone_from(&self.conserved));
        stages.eddies.iter_mut().for_each(|it| it.clone_from(&self.eddies));
        let (start, mut fault) = (self.tally.time, 0);
        for _ in 0..MOST_HALVINGS {
            match self.stages(stages, end - start)? {
                None => {
                    self.book(end - start);
                    (self.tally.time, self.tally.steps) = (end, self.tally.steps + 1);
                    return self.evaluate(end);
                }
                Some(cell) => fault = cell,
            }
            self.conserved.clone_from(&stages.conserved[0]);
            self.eddies.clone_from(&stages.eddies[0]);
            (end, self.tally.halved_steps) = (0.5 * (start + end), self.tally.halved_steps + 1);
            self.evaluate(start)?;
        }
        Err(Error::run(format!(
            "at t = {start:.6e} s the density or the pressure is not positive in {}",
            self.plan.describe(fault)
        ))
        .help("check the boundaries and the grid there, or lower the `cfl`"))
    }

    /// Gives a cell that has failed, if one has.
    fn stages(&mut self, stages: &mut Stages, step: f64) -> Result<Option<usize>> {
        let plan = self.plan.clone();
        let (model, net) = (&plan.model, &plan.net);
        let Stages { conserved: [first, next], eddies: [first_eddies, next_eddies] } = stages;
        for (stage, share) in SHARES.into_iter().enumerate() {
            if stage > 0 {
                self.evaluate(self.tally.time + TIMES[stage] * step)?;
            }
            let mut is_limited = false;
            let fault = loop {
                fill(next, |cell, next| {
                    let (first, own, gain) =
                        (&first[cell], &self.conserved[cell], &self.gains[cell]);
                    let scale = step / net.volumes[cell];
                    *next = std::array::from_fn(|at| {
                        first[at] + share * (own[at] - first[at] + scale * gain[at])
                    });
                });
                let (mut fault, mut is_new) = (None, false);
                for cell in
                    (0..next.len()).filter(|&cell| !is_gas(&model.gas.primitive(next[cell])))
                {
                    for (link, _) in net.around(cell) {
                        is_new |= !std::mem::replace(
                            &mut self.stencils.all[link.face as usize].is_flat,
                            true,
                        );
                    }
                    fault = Some(cell);
                }
                if !is_new {
                    break fault;
                }
                is_limited = true;
                self.transmit();
            };
            if is_limited {
                self.stencils.flatten(false);
                self.tally.limited_stages += 1;
            }
            if fault.is_some() {
                return Ok(fault);
            }
            if let Some((transport, turbulence)) = model.transport.zip(model.turbulence) {
                fill(next_eddies, |cell, next| {
                    let (balance, own, first) = (
                        self.balance(transport, turbulence, cell),
                        self.eddies[cell],
                        first_eddies[cell],
                    );
                    let scale = step / (self.conserved[cell][DENSITY] * net.volumes[cell]);
                    *next = [0, 1].map(|at| {
                        first[at]
                            + share
                                * (own[at] - first[at]
                                    + (scale * balance.gains[at]).max(-MOST_LOSS * own[at]))
                    });
                    next[1] = balance.fixed.unwrap_or(next[1]);
                    turbulence.bound(1.0, next);
                });
            }
            self.average(WEIGHTS[stage], stage == 0);
            std::mem::swap(&mut self.conserved, next);
            std::mem::swap(&mut self.eddies, next_eddies);
        }
        Ok(None)
    }
}
