//! Backward-Euler steps, each cell's as long as some multiple of its own explicit one. As the flow
//! settles that multiple grows, until the steps are those of Newton's method (Kelley and Keyes 1998).
//!
//! The linear systems are solved without their matrix, by differences of the kernel's own rates. So
//! what comes to rest is exactly the scheme that the kernel computes.

use rensei_grid::Cell;
use rensei_input::{Error, Result};

use super::enclosures::Enclosures;
use super::jacobian::assemble;
use super::krylov::{DIRECTIONS, Krylov, System, dot};
use super::multigrid::{Level, Multigrid, NOBODY};
use crate::gas::{DENSITY, ENERGY, PRESSURE, Primitive, VELOCITY, velocity};
use crate::solver::Solver;
use crate::state::Spot;

/// The multiple of the explicit step: at first, at least and at most.
const FIRST: f64 = 10.0;
const RANGE: [f64; 2] = [0.1, 1e7];
/// The share of a cell's density or pressure by which one step may change it.
const STRIDE: f64 = 0.3;
/// The share of a linear system's residual that may be left, in steps below and above a multiple.
const ACCURACY: [f64; 2] = [0.09, 0.01];
const LONG: f64 = 1e3;
/// The rate at which enclosed gas is drawn back to its mass and energy, per crossing of sound.
const RESTORING: f64 = 0.01;
/// The relative size of the change by which the rates are differenced.
const NUDGE: f64 = 1e-7;
/// The flow's own time counts as no more than this many crossings of sound.
const SLOWEST: f64 = 1e4;

type States<const N: usize> = Vec<[f64; N]>;

pub(super) struct Newton<const N: usize> {
    problem: Problem<N>,
    krylov: Krylov,
    change: Vec<f64>,
    right: Vec<f64>,
}

/// The gas's cells, and the linear system of one step. Its unknowns are changes over `scales`.
struct Problem<const N: usize> {
    cells: Vec<Cell>,
    places: Vec<Spot>,
    scales: [f64; N],
    enclosures: Enclosures,
    multigrid: Multigrid<N>,
    /// The reciprocal of each cell's step.
    inertias: Vec<f64>,
    /// The conserved variables and their rates: now, and in a trial.
    now: [States<N>; 2],
    trial: [States<N>; 2],
    primitives: Vec<Primitive>,
}

fn whole<const N: usize>(state: &[f64; N]) -> [f64; 5] {
    std::array::from_fn(|variable| state.get(variable).copied().unwrap_or(0.0))
}

/// For `cells` in the order of the grid. Each coarser level lumps two along every axis.
fn lattice<const N: usize>(mut cells: Vec<Cell>, neighbours: Vec<u32>) -> Multigrid<N> {
    let ways = 2 * (N - VELOCITY);
    let backs = (0..)
        .zip(&neighbours)
        .map(|(link, &other)| {
            other.wrapping_mul(ways as u32).wrapping_add((link % ways as u32) ^ 1)
        })
        .collect();
    Multigrid::new(Level::new(ways, neighbours, backs), |_| {
        let halved: Vec<Cell> = cells.iter().map(|cell| cell.map(|index| index / 2)).collect();
        let order = |&[i, j, k]: &Cell| [k, j, i];
        cells.clone_from(&halved);
        cells.sort_unstable_by_key(order);
        cells.dedup();
        halved
            .iter()
            .map(|cell| cells.partition_point(|it| order(it) < order(cell)) as u32)
            .collect()
    })
}

impl<const N: usize> Newton<N> {
    pub(super) fn new(solver: &mut Solver) -> Result<Self> {
        let (model, immersion) = (solver.model.clone(), &solver.tiers[0].immersion);
        let grid = &model.grid;
        let cells: Vec<Cell> =
            grid.each_cell().filter(|&cell| !immersion.is_dry(grid, cell)).collect();
        let index = |[i, j, k]: Cell| i + grid.cells[0] * (j + grid.cells[1] * k);
        let mut numbers = vec![NOBODY; grid.cell_count()];
        cells.iter().zip(0..).for_each(|(&cell, number)| numbers[index(cell)] = number);
        let ways =
            cells.iter().flat_map(|&cell| (0..2 * grid.dimensions).map(move |way| (cell, way)));
        let beside = |(cell, way): (Cell, usize)| {
            let other = immersion.pass(grid, cell, way / 2, way % 2 == 1)?;
            immersion.pass(grid, other, way / 2, way % 2 == 0).map(|_| numbers[index(other)])
        };
        let neighbours: Vec<u32> = ways.map(|way| beside(way).unwrap_or(NOBODY)).collect();
        let places: Vec<_> = cells.iter().map(|&cell| grid.locate(cell)).collect();
        let states: States<N> = places
            .iter()
            .map(|&place| std::array::from_fn(|at| solver.tiers[0].flows[0].at(place)(at)))
            .collect();
        let mean = |variable: usize| {
            states.iter().map(|state| state[variable]).sum::<f64>() / states.len() as f64
        };
        let (density, energy) = (mean(DENSITY), mean(ENERGY));
        let momentum = (density * energy).sqrt();
        let rate = momentum / density / (grid.max - grid.min).rows(0, grid.dimensions).max();
        let mut problem = Problem {
            scales: std::array::from_fn(|variable| {
                [density, energy, momentum][variable.min(VELOCITY)]
            }),
            enclosures: Enclosures::new(solver, &cells, &neighbours, &states, rate * RESTORING),
            multigrid: lattice(cells.clone(), neighbours),
            inertias: vec![0.0; cells.len()],
            primitives: vec![[0.0; 5]; cells.len()],
            now: [states.clone(), states.clone()],
            trial: [states.clone(), states],
            cells,
            places,
        };
        problem.evaluate(solver)?;
        problem.accept(solver);
        let zeros = vec![0.0; N * problem.cells.len()];
        Ok(Self { problem, krylov: Krylov::default(), change: zeros.clone(), right: zeros })
    }

    /// Takes a step, or finds that it must be shorter, and gives the residual.
    pub(super) fn step(&mut self, solver: &mut Solver) -> Result<f64> {
        let (problem, model) = (&mut self.problem, solver.model.clone());
        let multiple = solver.tally.multiple.unwrap_or(FIRST);
        for (inertia, state) in problem.inertias.iter_mut().zip(&problem.primitives) {
            *inertia = model.wave_rate(state) / multiple;
        }
        let Problem { cells, primitives, scales, inertias, multigrid, .. } = problem;
        assemble(solver, cells, primitives, scales, inertias, &mut multigrid.0[0]);
        multigrid.factorise();
        for (right, rate) in self.right.as_chunks_mut::<N>().0.iter_mut().zip(&problem.now[1]) {
            *right = std::array::from_fn(|variable| rate[variable] / scales[variable]);
        }
        let left = self.krylov.solve(
            &mut (&mut *problem, &mut *solver),
            &self.right,
            (ACCURACY[usize::from(multiple > LONG)], DIRECTIONS),
            &mut self.change,
        )?;

        // The step must lower the residual of its own equation.
        let (before, mut share) =
            (dot(&self.right, &self.right), problem.stride(solver, &self.change));
        let is_taken = loop {
            if share.is_nan() || share < 0.05 {
                break false;
            }
            problem.depart(&self.change, share);
            problem.evaluate(solver)?;
            if problem.imbalance() <= before {
                break true;
            }
            share *= 0.5;
        };
        if !is_taken {
            problem.depart(&self.change, 0.0);
        }
        if !is_taken || !problem.enclosures.is_empty() {
            problem.enclosures.refill(&mut problem.trial[0]);
            problem.evaluate(solver)?;
        }
        problem.accept(solver);
        let factor = match (is_taken, share == 1.0) {
            (false, _) => 0.1,
            _ if left > 0.5 => 0.3,
            (_, true) if left < 0.1 => 4.0,
            (_, true) => 1.0,
            _ => 0.7,
        };
        let residual = problem.residual(solver);
        if !residual.is_finite() {
            return Err(Error::run("the flow's rates of change are not finite"));
        }
        // What is only rounding says nothing about the step.
        let factor = if residual < 1e-9 { 1.0 } else { factor };
        solver.tally.multiple = Some((multiple * factor).clamp(RANGE[0], RANGE[1]));
        Ok(residual)
    }
}

impl<const N: usize> Problem<N> {
    /// Makes the trial the present flow plus a share of a change.
    fn depart(&mut self, change: &[f64], share: f64) {
        self.trial[0].clone_from(&self.now[0]);
        for (trial, change) in
            self.trial[0].iter_mut().zip(change.as_chunks::<N>().0).filter(|_| share != 0.0)
        {
            (0..N).for_each(|variable| {
                trial[variable] += share * change[variable] * self.scales[variable]
            });
        }
    }

    /// Gives the solver the trial flow, and finds its rates.
    fn evaluate(&mut self, solver: &mut Solver) -> Result<()> {
        let [states, rates] = &mut self.trial;
        solver.tiers[0].flows[0].write(&self.places, states);
        solver.rates()?.read(&self.places, rates);
        self.enclosures.correct(states, rates);
        Ok(())
    }

    fn accept(&mut self, solver: &Solver) {
        std::mem::swap(&mut self.now, &mut self.trial);
        for (primitive, state) in self.primitives.iter_mut().zip(&self.now[0]) {
            *primitive = solver.model.gas.primitive(whole(state));
        }
    }

    /// The share of a change that keeps every cell within its stride.
    fn stride(&self, solver: &Solver, change: &[f64]) -> f64 {
        let mut share: f64 = if change.iter().all(|value| value.is_finite()) { 1.0 } else { 0.0 };
        for ((state, old), change) in
            self.now[0].iter().zip(&self.primitives).zip(change.as_chunks::<N>().0)
        {
            let strays = |share: f64| {
                let new = std::array::from_fn::<_, N, _>(|at| {
                    state[at] + share * change[at] * self.scales[at]
                });
                let new = solver.model.gas.primitive(whole(&new));
                [DENSITY, PRESSURE]
                    .iter()
                    .any(|&at| !(1.0 - STRIDE..1.0 + 3.0 * STRIDE).contains(&(new[at] / old[at])))
            };
            while share > 0.01 && strays(share) {
                share *= 0.8;
            }
        }
        share
    }

    /// The squared residual of the step to the trial.
    fn imbalance(&self) -> f64 {
        let ([now, _], [trial, rates]) = (&self.now, &self.trial);
        let square = |cell: usize, at: usize| {
            ((rates[cell][at] - self.inertias[cell] * (trial[cell][at] - now[cell][at]))
                / self.scales[at])
                .powi(2)
        };
        (0..now.len()).map(|cell| (0..N).map(|at| square(cell, at)).sum::<f64>()).sum()
    }

    /// By what share the gas would change, at its present rates, in the time that the stream or else
    /// diffusion needs to cross the domain. It is the root mean square over the cells.
    fn residual(&self, solver: &Solver) -> f64 {
        let (model, count) = (&solver.model, self.cells.len() as f64);
        let length = (model.grid.max - model.grid.min).rows(0, model.grid.dimensions).max();
        let speed =
            (self.primitives.iter().map(|state| velocity(state).norm_squared()).sum::<f64>()
                / count)
                .sqrt();
        let diffusion = model
            .transport
            .map_or(0.0, |transport| 10.0 * transport.viscosity / (self.scales[DENSITY] * length));
        let pace = speed.max(diffusion).max(self.scales[VELOCITY] / self.scales[DENSITY] / SLOWEST);
        let squares = self.now[1]
            .iter()
            .flat_map(|rates| (0..N).map(|at| (rates[at] / self.scales[at]).powi(2)));
        (squares.sum::<f64>() / count).sqrt() * length / pace
    }
}

impl<const N: usize> System for (&mut Problem<N>, &mut Solver) {
    fn precondition(&mut self, residual: &[f64], change: &mut [f64]) {
        self.0.multigrid.solve(residual, change);
    }

    fn apply(&mut self, change: &[f64], product: &mut [f64]) -> Result<()> {
        let (problem, solver) = self;
        let share = NUDGE * (change.len() as f64 / dot(change, change)).sqrt();
        problem.depart(change, if share.is_finite() { share } else { 0.0 });
        problem.evaluate(solver)?;
        let (changes, per_nudge) =
            (change.as_chunks::<N>().0, problem.scales.map(|scale| 1.0 / (share * scale)));
        for (cell, product) in product.as_chunks_mut::<N>().0.iter_mut().enumerate() {
            let (before, after) = (problem.now[1][cell], problem.trial[1][cell]);
            *product = std::array::from_fn(|at| {
                problem.inertias[cell] * changes[cell][at]
                    - (after[at] - before[at]) * per_nudge[at]
            });
        }
        Ok(())
    }
}
