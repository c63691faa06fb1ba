//! The cells beside a wall, whose velocity gradient cannot be a central difference.

use nalgebra::Matrix3;
use rensei_grid::{Cell, Grid};
use rensei_mesh::Vector;

use super::Immersion;
use crate::boundary::Boundaries;
use crate::state::Spot;

/// What lies beyond one face of a cell.
#[derive(Clone, Copy, Default)]
pub(super) enum Way {
    /// A cell, by its block and its place there.
    Gas(u32, u32),
    /// A sighting.
    Wall(u32),
    Mirror,
    #[default]
    Open,
}

#[derive(Clone)]
pub(crate) struct Rim {
    pub(super) own: Spot,
    /// Down and up each axis.
    pub(super) ways: [[Way; 2]; 3],
    /// ∂uᵢ/∂xⱼ.
    pub gradient: Matrix3<f64>,
}

#[derive(Default)]
pub(crate) struct Rims {
    pub all: Vec<Rim>,
    /// For each block: those in it or next to it, with their places from its first cell.
    pub around: Vec<Vec<([isize; 3], usize)>>,
    /// That of each sighting.
    pub(super) of_sighting: Vec<usize>,
}

impl Rims {
    pub(super) fn rebuild(&mut self, grid: &Grid, boundaries: &Boundaries, immersion: &Immersion) {
        self.all.clear();
        self.around.resize(grid.block_count(), Vec::new());
        self.around.iter_mut().for_each(Vec::clear);
        self.of_sighting.clear();
        self.of_sighting.resize(immersion.sightings.len(), usize::MAX);
        for (index, sighting) in immersion.sightings.iter().enumerate() {
            if self.of_sighting[index] == usize::MAX {
                self.add(grid, boundaries, immersion, sighting.cell);
            }
        }
    }

    fn add(&mut self, grid: &Grid, boundaries: &Boundaries, immersion: &Immersion, cell: Cell) {
        let (index, own, mut ways) = (self.all.len(), grid.locate(cell), [[Way::Open; 2]; 3]);
        let local =
            |cell: Cell| [0, 1, 2].map(|axis| (cell[axis] % grid.block_cells[axis]) as isize);
        self.around[own.0].push((local(cell), index));
        for (axis, side) in (0..grid.dimensions).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            let step = 2 * side as isize - 1;
            let next = grid.neighbour(cell, axis, step);
            ways[axis][side] = match (immersion.look(grid, cell, axis, side == 1), next) {
                (Some(sighting), _) => {
                    self.of_sighting[sighting] = index;
                    Way::Wall(sighting as u32)
                }
                (_, Some(next)) => {
                    let ((block, place), mut seen) = (grid.locate(next), local(next));
                    seen[axis] -= step;
                    if block != own.0 || seen != local(cell) {
                        self.around[block].push((seen, index));
                    }
                    Way::Gas(block as u32, place as u32)
                }
                _ if boundaries.0[axis][side].kind.is_mirror() => Way::Mirror,
                _ => Way::Open,
            };
        }
        self.all.push(Rim { own, ways, gradient: Matrix3::zeros() });
    }
}

impl Rim {
    /// From the velocity of the `gas` in a cell, and the gap to a `wall` with its velocity, unless the
    /// gas slips along it.
    pub(super) fn differentiate(
        &mut self,
        grid: &Grid,
        gas: impl Fn(Spot) -> Vector,
        wall: impl Fn(usize) -> Option<(f64, Vector)>,
    ) {
        let own = gas(self.own);
        for axis in 0..grid.dimensions {
            let [(below, lower), (above, upper)] = self.ways[axis].map(|way| match way {
                Way::Gas(block, place) => (1.0, gas((block as usize, place as usize))),
                Way::Wall(sighting) => wall(sighting as usize).unwrap_or((0.0, own)),
                Way::Mirror => (1.0, own - Vector::ith(axis, 2.0 * own[axis])),
                Way::Open => (0.0, own),
            });
            let distance = (below + above).max(1.0) * grid.spacing[axis];
            self.gradient.set_column(axis, &((upper - lower) / distance));
        }
    }
}
