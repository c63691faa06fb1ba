//! Steps towards a steady state. Each moves k and ε, and then takes a backward-Euler step of the flow with those held.
//!
//! A cell's step is a multiple of the time that sound needs along it, not across it, so the thin cells at a wall keep
//! up with the rest. As on the Cartesian grid, GMRES differences the scheme's own fluxes, and the matrix of a simpler
//! scheme only preconditions it.

use rensei_input::{Error, Result};

use super::flow::{Flow, is_gas};
use super::fluxes::fill;
use super::matrix;
use super::net::{Link, Net};
use super::stirring::Stirring;
use crate::gas::{Conserved, DENSITY, ENERGY, PRESSURE, VELOCITY, velocity};
use crate::steady::krylov::{Krylov, System, dot};
use crate::steady::multigrid::{Entry, Multigrid};

/// The multiple: at first, at least, and at most. A step that has had to fall below the first is of first order in space,
/// which gets a strong shock clear of a wall.
const FIRST: f64 = 1.0;
const RANGE: [f64; 2] = [0.01, 1e4];
/// The factor by which one step may change a cell's density or pressure.
const STRIDE: f64 = 2.0;
/// A step is cut short if it multiplies the squared residual of its own equation by more than this.
const RISE: f64 = 4.0;
/// The share of a linear system's residual that may be left, and the most directions that are spent on it.
const ACCURACY: (f64, usize) = (0.1, 10);
/// The relative size of the change by which the fluxes are differenced.
const NUDGE: f64 = 1e-8;
/// The least speeds, over that of sound, by which the residuals measure time and momentum.
const SLOWEST: [f64; 2] = [1e-4, 1e-2];

pub(super) trait Settler: Send {
    /// Takes a step from the present state, which is evaluated before and after, and gives the residual.
    fn step(&mut self, flow: &mut Flow) -> Result<f64>;
}

pub(super) fn settler(flow: &Flow) -> Box<dyn Settler> {
    match flow.plan.model.grid.dimensions {
        2 => Box::new(Implicit::<4>::new(flow)),
        _ => Box::new(Implicit::<5>::new(flow)),
    }
}

struct Implicit<const N: usize> {
    linear: Linear<N>,
    krylov: Krylov,
    blocks: Vec<[Entry<N>; 2]>,
    right: Vec<[f64; N]>,
    change: Vec<[f64; N]>,
    stirring: Option<Stirring>,
    /// Of each cell: its volume over the length that its step is measured by.
    sections: Vec<f64>,
}

/// The system of one step. Its unknowns are changes over `scales`, and each cell's equations are times its weight.
struct Linear<const N: usize> {
    multigrid: Multigrid<N>,
    scales: [f64; N],
    weights: Vec<f64>,
    /// Each cell's volume over its step.
    inertias: Vec<f64>,
    /// The state before the step, and its gains.
    before: [Vec<Conserved>; 2],
    scratch: Vec<[f64; N]>,
}

impl<const N: usize> Linear<N> {
    #[inline]
    fn moved(&self, cell: usize, change: &[f64; N], share: f64) -> Conserved {
        let mut state = self.before[0][cell];
        (0..N).for_each(|at| state[at] += share * change[at] * self.scales[at]);
        state
    }
}

impl<const N: usize> System for (&mut Linear<N>, &mut Flow) {
    fn precondition(&mut self, residual: &[f64], change: &mut [f64]) {
        let (Linear { multigrid, weights, scratch, .. }, residual) =
            (&mut *self.0, residual.as_chunks::<N>().0);
        fill(scratch, |cell, own| *own = residual[cell].map(|value| value / weights[cell]));
        multigrid.solve(scratch.as_flattened(), change);
    }

    fn apply(&mut self, change: &[f64], product: &mut [f64]) -> Result<()> {
        let (linear, flow) = (&*self.0, &mut *self.1);
        let (share, change) =
            (NUDGE * (change.len() as f64 / dot(change, change)).sqrt(), change.as_chunks::<N>().0);
        fill(&mut flow.conserved, |cell, own| *own = linear.moved(cell, &change[cell], share));
        flow.differentiate(flow.tally.time, true);
        flow.transmit();
        let per_nudge = linear.scales.map(|scale| (share * scale).recip());
        fill(product.as_chunks_mut::<N>().0, |cell, product| {
            let response =
                |at: usize| (flow.gains[cell][at] - linear.before[1][cell][at]) * per_nudge[at];
            *product = std::array::from_fn(|at| {
                linear.weights[cell] * (linear.inertias[cell] * change[cell][at] - response(at))
            });
        });
        Ok(())
    }
}

/// The second largest of a cell's cross-sections.
fn section(net: &Net, cell: usize) -> f64 {
    let area = |link: &Link| net.faces.get(link.face as usize).map_or(0.0, |face| 0.5 * face.area);
    let mut areas: Vec<f64> =
        net.links_of(cell).chunks(2).map(|pair| pair.iter().map(area).sum()).collect();
    areas.sort_by(f64::total_cmp);
    areas[areas.len() - 2]
}

impl<const N: usize> Implicit<N> {
    fn new(flow: &Flow) -> Self {
        let (net, count) = (&flow.plan.net, flow.conserved.len());
        let zeros = vec![[0.0; N]; count];
        Self {
            linear: Linear {
                multigrid: matrix::multigrid(net),
                scales: [1.0; N],
                weights: net.volumes.iter().map(|volume| volume.sqrt().recip()).collect(),
                inertias: vec![0.0; count],
                before: Default::default(),
                scratch: zeros.clone(),
            },
            krylov: Krylov::default(),
            blocks: vec![[Entry::zeros(); 2]; net.faces.len()],
            right: zeros.clone(),
            change: zeros,
            stirring: Stirring::new(flow),
            sections: (0..count).map(|cell| section(net, cell)).collect(),
        }
    }

    /// Finds the change of the flow, and gives the share of the linear residual that is left.
    fn solve(&mut self, flow: &mut Flow) -> Result<f64> {
        let linear = &mut self.linear;
        flow.assemble(
            &linear.scales,
            &linear.inertias,
            &mut self.blocks,
            &mut linear.multigrid.0[0],
        );
        linear.multigrid.factorise();
        fill(&mut self.right, |cell, right| {
            *right = std::array::from_fn(|at| {
                linear.weights[cell] * flow.gains[cell][at] / linear.scales[at]
            });
        });
        linear.before[0].clone_from(&flow.conserved);
        linear.before[1].clone_from(&flow.gains);
        self.krylov.solve(
            &mut (linear, flow),
            self.right.as_flattened(),
            ACCURACY,
            self.change.as_flattened_mut(),
        )
    }

    /// Gives each cell up to the `most` of its change, as far as its stride allows. Returns the least that one got.
    fn take(&self, flow: &mut Flow, most: f64) -> f64 {
        let (gas, mut least) = (flow.plan.model.gas, most);
        for (cell, own) in flow.conserved.iter_mut().enumerate() {
            let (before, mut share) = (gas.primitive(self.linear.before[0][cell]), most);
            let is_near = |share: f64| {
                let after = gas.primitive(self.linear.moved(cell, &self.change[cell], share));
                is_gas(&after)
                    && [DENSITY, PRESSURE]
                        .iter()
                        .all(|&at| (1.0 / STRIDE..STRIDE).contains(&(after[at] / before[at])))
            };
            while share > 0.0 && !is_near(share) {
                share *= if share > 1e-4 { 0.7 } else { 0.0 };
            }
            *own = if share > 0.0 {
                self.linear.moved(cell, &self.change[cell], share)
            } else {
                self.linear.before[0][cell]
            };
            least = least.min(share);
        }
        least
    }

    /// The squared residual of the step's own equation, once it is taken.
    fn imbalance(&self, flow: &Flow) -> f64 {
        let Linear { scales, weights, inertias, before, .. } = &self.linear;
        let square = |cell: usize, at: usize| {
            let stored = inertias[cell] * (flow.conserved[cell][at] - before[0][cell][at]);
            ((flow.gains[cell][at] - stored) * weights[cell] / scales[at]).powi(2)
        };
        (0..weights.len()).map(|cell| (0..N).map(|at| square(cell, at)).sum::<f64>()).sum()
    }
}

impl<const N: usize> Settler for Implicit<N> {
    fn step(&mut self, flow: &mut Flow) -> Result<f64> {
        let (gas, time, multiple) =
            (flow.plan.model.gas, flow.tally.time, flow.tally.multiple.unwrap_or(FIRST));
        let ([mass, energy], volume) = (flow.contents(), flow.plan.net.volumes.iter().sum::<f64>());
        self.linear.scales = std::array::from_fn(|at| {
            [mass, energy, (mass * energy).sqrt()][at.min(VELOCITY)] / volume
        });
        fill(&mut self.linear.inertias, |cell, inertia| {
            let state = &flow.states[cell];
            *inertia =
                self.sections[cell] * (velocity(state).norm() + gas.sound_speed(state)) / multiple;
        });
        let turbulent = self.stirring.as_mut().and_then(|it| it.step(flow, &self.linear.inertias));
        let is_flat = multiple < FIRST;
        if is_flat {
            flow.stencils.flatten(true);
        }
        if turbulent.is_some() || is_flat {
            flow.evaluate(time)?;
        }
        let left = self.solve(flow)?;
        let (limit, mut share, mut least) =
            (RISE * dot(self.right.as_flattened(), self.right.as_flattened()), 1.0, 0.0);
        for _ in 0..4 {
            least = self.take(flow, share);
            flow.evaluate(time)?;
            if self.imbalance(flow) <= limit {
                break;
            }
            share *= 0.3;
        }
        if is_flat {
            flow.stencils.flatten(false);
            flow.evaluate(time)?;
        }
        flow.refill()?;
        let residuals = flow.residuals(turbulent.unwrap_or_default());
        if !residuals.iter().all(|it| it.is_finite()) {
            return Err(Error::run("the flow's rates of change are not finite")
                .help("check the boundaries, or start from a gentler `initial`"));
        }
        // What is only rounding says nothing about the step.
        let factor = match least {
            _ if residuals[..3].iter().all(|&it| it < 1e-11) => 1.0,
            ..=0.3 => 0.5,
            _ if least < 1.0 || left > 0.7 => 0.9,
            _ => 1.3,
        };
        flow.tally.multiple = Some((multiple * factor).clamp(RANGE[0], RANGE[1]));
        flow.tally.steps += 1;
        flow.tally.residuals.push(residuals);
        Ok(residuals.into_iter().fold(0.0, f64::max))
    }
}

impl Flow {
    /// Local steps keep neither mass nor energy. So a gas that has no opening gets its mass back and, if nothing can
    /// bring it heat or work, its energy.
    fn refill(&mut self) -> Result<()> {
        let plan = self.plan.clone();
        if plan.patches.iter().any(|patch| patch.boundary.kind.is_open()) {
            return Ok(());
        }
        let factor = self.tally.contents[DENSITY] / self.contents()[DENSITY];
        self.conserved.as_flattened_mut().iter_mut().for_each(|value| *value *= factor);
        let is_idle = plan.patches.iter().all(|patch| patch.skin.iter().all(|skin| skin.is_idle()))
            && self.partners.iter().flatten().all(|partner| partner.exchange.is_none());
        if is_idle && plan.model.gravity.norm() == 0.0 {
            let factor = self.tally.contents[ENERGY] / self.contents()[ENERGY];
            self.conserved.iter_mut().for_each(|state| state[ENERGY] *= factor);
        }
        self.evaluate(self.tally.time)
    }

    /// The shares by which mass, momentum and energy would change while the stream, or else diffusion, crosses the
    /// grid; and the same of the stream's energy for what k and ε are out of balance by, in W.
    fn residuals(&self, turbulent: [f64; 2]) -> [f64; 5] {
        let (plan, [mass, energy]) = (&self.plan, self.contents());
        let (volume, sound) = (plan.net.volumes.iter().sum::<f64>(), (energy / mass).sqrt());
        let squares = self
            .states
            .iter()
            .zip(&plan.net.volumes)
            .map(|(it, volume)| velocity(it).norm_squared() * volume);
        let diffusion = plan
            .model
            .transport
            .map_or(0.0, |it| 10.0 * it.viscosity * volume / (mass * plan.length()));
        let pace = (squares.sum::<f64>() / volume).sqrt().max(diffusion).max(SLOWEST[0] * sound);
        let (stream, speed) = (mass * pace / plan.length(), pace.max(SLOWEST[1] * sound));
        let sum = |part: fn(&Conserved) -> f64| self.gains.iter().map(part).sum::<f64>();
        let [k, epsilon] = turbulent.map(|power| power / (speed * speed));
        [
            sum(|it| it[DENSITY].abs()),
            sum(|it| velocity(it).norm()) / speed,
            sum(|it| it[ENERGY].abs()) / (sound * sound),
            k,
            epsilon,
        ]
        .map(|flow| flow / stream)
    }
}
