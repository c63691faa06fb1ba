//! Each solid's share of the cells, from where its markers are.

use crate::interface::TRACE;
use crate::lattice::{each_marked, larger, pick, rows, smaller};
use crate::materials::LIGHTEST;
use crate::solver::Solver;

/// The share of a cell behind a plane, from the mean of that side's indicator under a tent two cells wide.
#[inline(always)]
fn sharpened(blurred: f64) -> f64 {
    let lesser = larger((2.0 * larger(smaller(blurred, 1.0 - blurred), 0.0)).sqrt() - 0.5, 0.0);
    let lesser = pick(lesser > TRACE, lesser, 0.0);
    pick(blurred < 0.5, lesser, 1.0 - lesser)
}

impl Solver {
    /// Spreads the volumes of one solid's markers under such tents.
    fn blur(&mut self, solid: usize) {
        let Self { lattice, state, swarms, potentials: blurred, .. } = self;
        (0..lattice.cubes.len()).for_each(|cube| blurred.row_mut(cube, 0).fill(0.0));
        let points = state.markers[solid].iter().map(|marker| lattice.wrapped(marker.position));
        for point in points.filter(|&point| lattice.grids[0].contains(point)) {
            let home = lattice.cube_of(lattice.at(point));
            for level in home.level.saturating_sub(1)..lattice.grids.len().min(home.level + 2) {
                let grid = &lattice.grids[level];
                let at = (point - grid.min).component_div(&grid.spacing).add_scalar(-0.5);
                let first = at.map(f64::floor);
                for corner in 0..1usize << lattice.dimensions {
                    let (mut cell, mut share) =
                        ([0; 3], swarms[solid].volume / grid.spacing.product());
                    for axis in 0..lattice.dimensions {
                        let (index, off) = (
                            first[axis] as isize + (corner >> axis & 1) as isize,
                            at[axis] - first[axis],
                        );
                        cell[axis] = grid.wrap(axis, index).unwrap_or(if index < 0 {
                            0
                        } else {
                            grid.cells[axis] - 1
                        });
                        share *= if corner >> axis & 1 == 1 { off } else { 1.0 - off };
                    }
                    if let Some(spot) = lattice.leaf(level, cell) {
                        blurred[spot] += share;
                    }
                }
            }
        }
    }

    /// Gives each solid its share, and the fluids the rest of each cell. The halos of the fractions must be filled.
    pub(crate) fn outline_solids(&mut self) {
        for solid in 0..self.swarms.len() {
            self.blur(solid);
            let Self { model, lattice, state, swarms, potentials: blurred, .. } = self;
            let (room, fluids, own) =
                (lattice.room, model.materials.fluids, swarms[solid].material);
            lattice.each(
                state.fractions.cubes(),
                #[inline(always)]
                |cube, fractions, scratch| {
                    let (span, ([wanted, marks], _)) = (cube.span, rows(&mut scratch.rows, room));
                    let (wanted, marks, old) = (
                        span.of_mut(wanted),
                        span.of_mut(marks),
                        span.of(&fractions[own * room..]),
                    );
                    let (blurred, is_wet) = (
                        span.of(blurred.row(cube.index, 0)),
                        span.of(state.is_wet.cube(cube.index)),
                    );
                    for i in 0..span.length {
                        wanted[i] = sharpened(blurred[i]);
                        marks[i] = pick(is_wet[i], (wanted[i] - old[i]).abs(), 0.0);
                    }
                    each_marked(marks, |at| {
                        let (place, shares, [x, y, z]) =
                            (span.first + at, &mut scratch.shares[..fluids], lattice.strides);
                        let others = (fluids..model.materials.count()).filter(|&it| it != own);
                        let space = (1.0
                            - others.map(|it| fractions[it * room + place]).sum::<f64>())
                        .max(0.0);
                        // Where the solid gives way and the cell has no fluid, its neighbours' fluids come in.
                        for (fluid, share) in shares.iter_mut().enumerate() {
                            *share = fractions[fluid * room + place];
                        }
                        if shares.iter().all(|&share| share == 0.0) {
                            for (fluid, share) in shares.iter_mut().enumerate() {
                                let first = fluid * room + place - x - y - z;
                                *share = (0..27)
                                    .map(|it| {
                                        fractions[first + it % 3 * x + it / 3 % 3 * y + it / 9 * z]
                                    })
                                    .sum();
                            }
                        }
                        shares[LIGHTEST] += f64::from(shares.iter().all(|&share| share == 0.0));
                        let (whole, solid) = (shares.iter().sum::<f64>(), wanted[at].min(space));
                        fractions[own * room + place] = solid;
                        shares.iter().enumerate().for_each(|(fluid, it)| {
                            fractions[fluid * room + place] = (space - solid) * (it / whole)
                        });
                    });
                },
            );
        }
    }
}
