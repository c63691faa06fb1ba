//! The building-cube method (Nakahashi 2003): cubes of several sizes, each with the same number of cells.
//!
//! Each size is a level, and each level is a [`Grid`] over the whole domain that stores only some of its blocks.
//! Cubes that touch differ by at most one level.

use std::sync::Arc;

use rensei_mesh::{Bounds, Surface, Vector};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Block, Cell, Grid};

/// A level stores every cell that is this near to one of its leaves.
pub const REACH: usize = 4;
const MOST_CUBES: usize = 1 << 22;
/// A region whose box holds more cubes than this is not searched.
const MOST_TRIED: f64 = 1e8;

/// The blocks that a level stores.
#[derive(Debug)]
pub(crate) struct Selection {
    pub positions: Vec<Cell>,
    indices: FxHashMap<Cell, usize>,
    pub halved: FxHashSet<Cell>,
    pub leaves: usize,
    /// In those.
    pub cells: usize,
}

impl Selection {
    /// That of the block at a `position`. It is kept apart, so that a whole grid does not pay for it.
    #[inline(never)]
    pub(crate) fn index(&self, position: Cell) -> Option<usize> {
        self.indices.get(&position).copied()
    }
}

/// A refinement would make more cubes than any machine holds.
#[derive(Debug)]
pub(crate) struct TooMany;

/// Which cubes are to be halved.
pub(crate) struct Cubes {
    /// Each level as a whole grid, and those of its cubes.
    levels: Vec<(Grid, FxHashSet<Cell>)>,
}

/// Whether one position comes before another on Morton's space-filling curve.
fn along_curve(a: &Cell, b: &Cell) -> std::cmp::Ordering {
    let axis =
        (0..3).min_by_key(|&axis| ((a[axis] ^ b[axis]).leading_zeros(), 2 - axis)).unwrap_or(0);
    a[axis].cmp(&b[axis])
}

impl Grid {
    /// The positions of the blocks that come within some `cells` of a box.
    fn around(&self, Block { first, size }: Block, cells: usize) -> Vec<Cell> {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let span =
                first[axis] as isize - cells as isize..(first[axis] + size[axis] + cells) as isize;
            let mut found: Vec<_> = span
                .filter_map(|index| Some(self.wrap(axis, index)? / self.block_cells[axis]))
                .collect();
            found.dedup();
            found
        });
        let counts = Block { first: [0; 3], size: [xs.len(), ys.len(), zs.len()] };
        counts.each_cell().map(|[i, j, k]| [xs[i], ys[j], zs[k]]).collect()
    }

    /// The cells of the next level that make up a cell, or the cubes that make up a cube.
    pub fn halves(&self, whole: Cell) -> Block {
        let size = std::array::from_fn(|axis| if axis < self.dimensions { 2 } else { 1 });
        Block { first: whole.map(|index| 2 * index), size }
    }
}

impl Cubes {
    /// The cells of `base` in cubes with this `edge`, which is even and at least twice [`REACH`].
    pub(crate) fn new(base: &Grid, edge: usize) -> Self {
        let block_cells: Cell =
            std::array::from_fn(|axis| if axis < base.dimensions { edge } else { 1 });
        let blocks = std::array::from_fn(|axis| base.cells[axis].div_ceil(block_cells[axis]));
        Self { levels: vec![(Grid { block_cells, blocks, ..base.clone() }, FxHashSet::default())] }
    }

    /// Makes the cells `level` times halved in every cube that meets these `bounds` and whose own `are_wanted`.
    pub(crate) fn refine(
        &mut self,
        level: usize,
        bounds: Bounds,
        are_wanted: impl Fn(Bounds) -> bool,
    ) -> Result<(), TooMany> {
        while self.levels.len() <= level {
            let mut grid = self.levels[self.levels.len() - 1].0.clone();
            for axis in 0..grid.dimensions {
                grid.cells[axis] *= 2;
                grid.spacing[axis] *= 0.5;
                grid.blocks[axis] = grid.cells[axis].div_ceil(grid.block_cells[axis]);
            }
            if grid.cells.iter().any(|&count| count > i32::MAX as usize) {
                return Err(TooMany);
            }
            self.levels.push((grid, FxHashSet::default()));
        }
        let (grid, halved) = &mut self.levels[level - 1];
        let mut box_of_cubes = Block { first: [0; 3], size: [1; 3] };
        for axis in 0..grid.dimensions {
            let at = |x: f64| {
                (x - grid.min[axis]) / (grid.spacing[axis] * grid.block_cells[axis] as f64)
            };
            // A box that only touches a cube leaves it out.
            let first = (at(bounds.min[axis]) + 1e-9) as usize;
            let end = ((at(bounds.max[axis]) - 1e-9).ceil() as usize).min(grid.blocks[axis]);
            (box_of_cubes.first[axis], box_of_cubes.size[axis]) =
                (first, end.saturating_sub(first));
        }
        if box_of_cubes.size.iter().map(|&count| count as f64).product::<f64>() > MOST_TRIED {
            return Err(TooMany);
        }
        for at in box_of_cubes.each_cell().filter(|&at| are_wanted(grid.bounds(grid.block_at(at))))
        {
            halved.insert(at);
            if halved.len() << grid.dimensions > MOST_CUBES {
                return Err(TooMany);
            }
        }
        Ok(())
    }

    /// The same in those that come `within` a distance of a surface.
    pub(crate) fn refine_near(
        &mut self,
        level: usize,
        surface: &Surface,
        within: f64,
    ) -> Result<(), TooMany> {
        (0..surface.triangles.len()).try_for_each(|triangle| {
            let (corners, normal) = (surface.corners(triangle), surface.area(triangle));
            let (Bounds { min, max }, margin) = (Bounds::of(&corners), Vector::repeat(within));
            let dimensions = self.levels[0].0.dimensions;
            self.refine(level, Bounds { min: min - margin, max: max + margin }, |cube| {
                let (centre, half) = (0.5 * (cube.min + cube.max), 0.5 * (cube.max - cube.min));
                let off_plane = (centre - corners[0]).dot(&normal).abs() - half.dot(&normal.abs());
                let is_in_slab = (dimensions..3)
                    .all(|axis| min[axis] < cube.max[axis] && max[axis] > cube.min[axis]);
                is_in_slab && off_plane <= within * normal.norm()
            })
        })
    }

    /// The levels that have leaves, from the coarsest on.
    pub(crate) fn into_grids(mut self) -> Vec<Grid> {
        for level in (1..self.levels.len()).rev() {
            let (coarser, finer) = self.levels.split_at_mut(level);
            let (grid, halved) = &finer[0];
            let needed = halved.iter().flat_map(|&at| grid.around(grid.block_at(at), 2 * REACH));
            coarser[level - 1].1.extend(needed.map(|at| at.map(|index| index / 2)));
        }
        let mut present: Vec<Cell> =
            Block { first: [0; 3], size: self.levels[0].0.blocks }.each_cell().collect();
        let mut grids = Vec::new();
        for (mut grid, halved) in self.levels {
            let exists = |at: &Cell| (0..3).all(|axis| at[axis] < grid.blocks[axis]);
            let mut positions: Vec<Cell> =
                present.iter().filter(|at| exists(at) && !halved.contains(*at)).copied().collect();
            present = halved.iter().flat_map(|&at| grid.halves(at).each_cell()).collect();
            positions.sort_unstable_by(along_curve);
            let (leaves, own) = (positions.len(), FxHashSet::from_iter(positions.iter().copied()));
            let cells =
                positions.iter().map(|&at| grid.block_at(at).size.iter().product::<usize>()).sum();
            let around: FxHashSet<Cell> =
                own.iter().flat_map(|&at| grid.around(grid.block_at(at), REACH)).collect();
            positions.extend(around.difference(&own));
            positions[leaves..].sort_unstable_by(along_curve);
            let indices = positions.iter().copied().zip(0..).collect();
            grid.selection =
                Some(Arc::new(Selection { positions, indices, halved, leaves, cells }));
            grids.extend((leaves > 0).then_some(grid));
        }
        grids
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaves_fill_the_domain_once_and_neighbours_differ_by_one_level() {
        let base = Grid::new(
            2,
            [Vector::zeros(), Vector::new(4.1, 3.0, 1.0)],
            [41, 30, 1],
            [true, false, false],
            48,
            4,
        );
        let (mut cubes, spot) = (Cubes::new(&base, 8), Vector::new(0.01, 1.7, 0.5));
        cubes.refine(4, Bounds { min: spot, max: spot.add_scalar(0.01) }, |_| true).unwrap();
        let grids = cubes.into_grids();
        let level_at = |point: Vector| {
            let mut found =
                (0..grids.len()).filter(|&at| grids[at].is_leaf(grids[at].cell_at(point)));
            found.next().filter(|_| found.next().is_none()).unwrap()
        };
        assert_eq!(grids[level_at(spot)].spacing.y, 0.1 / 16.0);
        let area: f64 =
            grids.iter().map(|grid| grid.cell_count() as f64 * grid.spacing.product()).sum();
        assert!((area - 12.3).abs() < 1e-12);
        for (level, grid) in grids.iter().enumerate() {
            for (cell, way) in grid.each_cell().flat_map(|cell| (0..4).map(move |way| (cell, way)))
            {
                let index = cell[way / 2] as isize + [-4, 4][way % 2];
                if grid.wrap(way / 2, index).is_some() {
                    let other = grid.neighbour(cell, way / 2, [-4, 4][way % 2]).unwrap();
                    assert!(level_at(grid.centre(other)).abs_diff(level) <= 1);
                }
            }
        }
    }
}
