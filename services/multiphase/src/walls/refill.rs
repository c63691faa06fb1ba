//! Cells that a wall has passed over. They take the state of their neighbours on their new side.

use crate::lattice::flags::{LIVE, link};
use crate::lattice::{Found, Spot};
use crate::solver::Solver;

impl Solver {
    /// Refills them, once the walls have moved and the grid has seen that.
    pub(crate) fn refill(&mut self) {
        let Self { lattice, immersion, walls, state, fresh, .. } = self;
        let is_wet = &mut state.is_wet;
        for touch in &immersion.touches {
            let wall = &walls[touch.wall];
            let shift = wall.interpolate(&wall.shifts, touch.triangle, touch.weights);
            if (shift - touch.offset).dot(&touch.normal) < 0.0 {
                is_wet[touch.contact.cell] = false;
            }
        }
        fresh.clear();
        for (at, (is_wet, flags)) in
            is_wet.values.iter_mut().zip(&immersion.flags.values).enumerate()
        {
            let is_live = flags & LIVE != 0;
            if is_live && !*is_wet {
                fresh.push((Spot::new(at / lattice.room, at % lattice.room), false));
            }
            *is_wet &= is_live;
        }
        loop {
            for (cell, is_done) in fresh.iter_mut() {
                let (level, position) = (lattice.cube_of(*cell).level, lattice.cell(*cell));
                let known = std::array::from_fn::<_, 6, _>(|way| {
                    let (axis, is_upper, mut beyond) = (way / 2, way % 2 == 1, position);
                    (immersion.flags[*cell] & link(axis, is_upper) != 0).then_some(())?;
                    beyond[axis] = lattice.grids[level]
                        .wrap(axis, position[axis] as isize + if is_upper { 1 } else { -1 })?;
                    let other = match lattice.find(level, beyond)? {
                        Found::Leaf(other) | Found::Coarser(other, _) => other,
                        Found::Finer(first) => first.face(lattice.strides[axis], !is_upper),
                    };
                    is_wet[other].then_some(other)
                });
                let count = known.iter().flatten().count() as f64;
                *is_done = count > 0.0;
                for field in [
                    &mut state.fractions,
                    &mut state.velocity,
                    &mut state.acceleration,
                    &mut state.pressure,
                ] {
                    for part in (0..field.parts).filter(|_| *is_done) {
                        field[(*cell, part)] =
                            known.iter().flatten().map(|&it| field[(it, part)]).sum::<f64>()
                                / count;
                    }
                }
            }
            // What is left then has no neighbour that knows better, and keeps what it last held.
            let is_last = fresh.iter().all(|it| !it.1);
            fresh.retain(|&(cell, is_done)| {
                is_wet[cell] = is_done || is_last;
                !is_wet[cell]
            });
            if fresh.is_empty() {
                return;
            }
        }
    }
}
