//! Carries the materials and their momentum with the faces' velocities, along one axis after another.
//!
//! The volumes are geometric, and a cell's stretching along one axis goes to the material that fills most of it, which
//! keeps each volume (Weymouth and Yue 2010). Momentum goes with the masses of those same volumes.

mod parcels;
mod sweep;
mod volumes;

pub(crate) use parcels::Parcels;
use rensei_input::{Error, Result};
pub(crate) use volumes::Sums;

use crate::interface::TRACE;
use crate::lattice::flags::{LIVE, open};
use crate::lattice::{Reach, pick, rows, smaller};
use crate::solver::Solver;

/// Of a cell, in one pass.
const MOST_TRAVEL: f64 = 0.5;
const MOST_PASSES: f64 = 40.0;

/// How far the velocity that leaves a cell through a face is above its own, from the differences along the way `ahead`
/// and `behind`. Half the share of its mass that stays is the `lag`, so that a cell which loses its water keeps the
/// air's velocity. It is Leonard's third-order mean over the step, within the bounds that make no new extremum.
#[inline(always)]
fn rise(ahead: f64, behind: f64, lag: f64) -> f64 {
    let slope = (ahead.abs() * (1.0 + 2.0 * lag) + behind.abs() * (2.0 - 2.0 * lag)) * (1.0 / 3.0);
    let slope = smaller(slope, 2.0 * smaller(ahead.abs(), behind.abs()));
    pick(ahead * behind > 0.0, lag * slope.copysign(ahead), 0.0)
}

impl Solver {
    /// The halos of the fractions and the density must be filled.
    pub(crate) fn drift(&mut self, step: f64) -> Result<()> {
        let passes = (self.state.tally.rate * step / MOST_TRAVEL).ceil().max(1.0);
        if passes > MOST_PASSES {
            return Err(Error::run(format!(
                "a speed of {:.3e} m/s has come up within one step",
                self.state.tally.speed
            )));
        }
        self.bend(step);
        let (dimensions, mut is_filled) = (self.lattice.dimensions, true);
        for _ in 0..passes as usize {
            self.find_dominant();
            self.state.tally.passes += 1;
            for turn in 0..dimensions {
                let axis =
                    if self.state.tally.passes % 2 == 1 { turn } else { dimensions - 1 - turn };
                if !std::mem::take(&mut is_filled) && self.state.fractions.parts > 1 {
                    self.fill_fractions();
                }
                let reach =
                    if self.lattice.seams.is_empty() { Reach::Along(axis) } else { Reach::Faces };
                self.lattice.extend(&mut self.state.velocity, &self.immersion.flags, reach);
                self.pack(axis, step / passes);
                self.note_displaced(axis, step / passes);
                self.sweep(axis, step / passes);
                self.add_displaced();
            }
        }
        Ok(())
    }

    /// What comes into a cell has been accelerated on its way as its neighbour was, and not as the cell is. Without
    /// this term of second order, every curved stream would lose speed (Bell, Colella and Glaz 1989).
    fn bend(&mut self, step: f64) {
        let Self { lattice, immersion, state, density, faces, .. } = self;
        let (acceleration, room) = (&mut state.acceleration, lattice.room);
        lattice.extend(acceleration, &immersion.flags, Reach::Faces);
        lattice.each(
            state.velocity.cubes(),
            #[inline(always)]
            |cube, velocity, scratch| {
                let (at, cells, ([ways], _)) =
                    (cube.index, cube.span, rows(&mut scratch.rows, room));
                for axis in 0..lattice.dimensions {
                    let (stride, scale) =
                        (lattice.strides[axis], 0.25 * step * step / cube.spacing[axis]);
                    let all = cells.faces(stride);
                    let (way, speeds, flags) = (
                        all.of_mut(ways),
                        all.of(faces.row(at, axis)),
                        all.of(immersion.flags.cube(at)),
                    );
                    let (low, high) = all.sides(density.cube(at), stride);
                    for i in 0..all.length {
                        way[i] = pick(
                            (flags[i] & open(axis) != 0) & (low[i] == high[i]),
                            scale * speeds[i],
                            0.0,
                        );
                    }
                    let ((lower, upper), flags) =
                        (cells.ends(ways, stride), cells.of(immersion.flags.cube(at)));
                    for (part, velocity) in velocity.chunks_exact_mut(room).enumerate() {
                        let (row, velocity) = (acceleration.row(at, part), cells.of_mut(velocity));
                        let ((low, here), high) =
                            (cells.sides(row, stride), cells.of_upper(row, stride));
                        for i in 0..cells.length {
                            velocity[i] -= pick(
                                flags[i] & LIVE != 0,
                                lower[i] * (here[i] - low[i]) + upper[i] * (high[i] - here[i]),
                                0.0,
                            );
                        }
                    }
                }
            },
        );
    }

    fn find_dominant(&mut self) {
        let Self { lattice, state, dominant, .. } = self;
        lattice.each(
            dominant.cubes(),
            #[inline(always)]
            |cube, dominant, scratch| {
                let span = cube.span;
                let (dominant, most) = (span.of_mut(dominant), span.of_mut(&mut scratch.rows));
                most.fill(-1.0);
                for material in 0..state.fractions.parts {
                    let shares = span.of(state.fractions.row(cube.index, material));
                    for i in 0..span.length {
                        let is_more = shares[i] >= most[i];
                        (dominant[i], most[i]) = (
                            pick(is_more, material as u8, dominant[i]),
                            pick(is_more, shares[i], most[i]),
                        );
                    }
                }
            },
        );
    }

    /// A moving wall pushes a cell's own mixture into it. A sweep takes that for stretching, so this notes the
    /// difference.
    fn note_displaced(&mut self, axis: usize, step: f64) {
        let Self { lattice, immersion, state, dominant, pending, .. } = self;
        pending.clear();
        for contact in immersion
            .touches
            .iter()
            .map(|it| &it.contact)
            .filter(|it| it.axis() == axis && it.velocity[axis] != 0.0)
        {
            let (cell, volume) =
                (contact.cell, -contact.outward() * contact.velocity[axis] * contact.area * step);
            for (material, account) in state.accounts.iter_mut().enumerate() {
                let share = state.fractions[(cell, material)];
                account.volume += share * volume;
                account.swept += share * volume;
                let excess = share - f64::from(usize::from(dominant[cell]) == material);
                pending.extend(
                    (excess != 0.0)
                        .then(|| (cell, material, excess * volume / lattice.cube_of(cell).volume)),
                );
            }
        }
    }

    fn add_displaced(&mut self) {
        let Self { model, state, density, pending, .. } = self;
        let fractions = &mut state.fractions;
        for changes in pending.chunk_by(|a, b| a.0 == b.0) {
            let (cell, all) = (changes[0].0, 0..fractions.parts);
            changes.iter().for_each(|&(_, material, change)| fractions[(cell, material)] += change);
            all.clone()
                .for_each(|it| fractions[(cell, it)] *= f64::from(fractions[(cell, it)] >= TRACE));
            let whole: f64 = all.clone().map(|it| fractions[(cell, it)]).sum();
            all.for_each(|it| fractions[(cell, it)] = fractions[(cell, it)].abs() / whole);
            density[cell] = model.materials.density(fractions, cell);
        }
    }
}
