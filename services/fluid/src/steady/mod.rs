//! A steady state. Coupled walls glide to their new places in true time, on a clock of the gas's own,
//! and then stand still while each cell takes implicit steps of its own length. The boundaries are
//! held at the window's end.

mod enclosures;
mod jacobian;
pub(crate) mod krylov;
pub(crate) mod multigrid;
mod newton;
pub(crate) mod tangent;

use newton::Newton;
use rensei_input::Result;
use rensei_participant::{Settling, SteadySettings, Timeline, Window};

use crate::model::Model;
use crate::solver::Solver;

/// A gliding wall's speed, as a share of the fastest wave's.
const GLIDE: f64 = 0.02;
/// The window ends unsettled after this many steps without a lower residual.
const PATIENCE: usize = 200;

/// What a steady gas needs beyond its flow: the blocks of all levels, and the directions of a solution.
pub(crate) fn bytes(model: &Model) -> usize {
    let (variables, dimensions) = (model.variables(), model.grid.dimensions);
    let blocks = (2 * dimensions + 2) * variables * variables * size_of::<f32>();
    let vectors = (krylov::DIRECTIONS + 16) * variables * size_of::<f64>();
    model.grid.cell_count() * (blocks + blocks / ((1 << dimensions) - 1) + vectors)
}

/// The walls have opened the `window` already.
pub(crate) fn settle(
    timeline: &mut Timeline<Solver>,
    window: Window,
    settings: SteadySettings,
) -> Result<Settling> {
    timeline.solver.standstill = Some(window.end);
    glide(timeline, window)?;
    let settling = match timeline.solver.model.variables() {
        3 => iterate::<3>(timeline, settings),
        4 => iterate::<4>(timeline, settings),
        _ => iterate::<5>(timeline, settings),
    }?;
    timeline.solver.hold();
    Ok(settling)
}

fn glide(timeline: &mut Timeline<Solver>, window: Window) -> Result<()> {
    let solver = &mut timeline.solver;
    let cells = solver.walls.iter().map(|wall| wall.rate * window.length()).fold(0.0, f64::max);
    if cells > 0.0 {
        let tally = &mut solver.tally;
        let span =
            Window { start: 0.0, end: cells.max(GLIDE) / (GLIDE * tally.wave_rate), ..window };
        tally.time = 0.0;
        solver.walls.iter_mut().for_each(|wall| wall.retime(span));
        while timeline.solver.tally.time < span.end {
            timeline.step(|solver| solver.step(solver.tally.time + solver.step_limit()))?;
        }
    }
    timeline.solver.halt(window)
}

fn iterate<const N: usize>(
    timeline: &mut Timeline<Solver>,
    settings: SteadySettings,
) -> Result<Settling> {
    let mut newton = Newton::<N>::new(&mut timeline.solver)?;
    settings.settle(PATIENCE, || {
        timeline.solver.tally.steps += 1;
        timeline.step(|solver| newton.step(solver))
    })
}
