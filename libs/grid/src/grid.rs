//! The grid and its blocks.

use std::f64::consts::TAU;
use std::sync::Arc;

use rensei_mesh::{Bounds, Vector};
use rensei_participant::Space;

use crate::cubes::Selection;

/// A cell's position along x, y and z, from 0.
pub type Cell = [usize; 3];

/// The sides of a domain: the lower and the upper one of each axis.
pub const SIDES: [&str; 6] = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"];

/// A box of equal cells. Storage goes block by block, with x running fastest in each.
///
/// As one level among several, it stores only some of its blocks: first its leaves, which no other level covers,
/// and then those around them, into which stencils reach.
#[derive(Clone, Debug)]
pub struct Grid {
    /// How many axes, from x on, are resolved. The others have one cell.
    pub dimensions: usize,
    /// The lower corner.
    pub min: Vector,
    /// The upper corner.
    pub max: Vector,
    /// The size of a cell.
    pub spacing: Vector,
    /// Cells along each axis.
    pub cells: [usize; 3],
    /// Whether each axis wraps round.
    pub periodic: [bool; 3],
    /// The cells that a block has room for. The last block along an axis may not use them all.
    pub block_cells: [usize; 3],
    /// Whether a 2D grid is turned round the x axis, with y as the radius.
    pub is_axisymmetric: bool,
    pub(crate) blocks: [usize; 3],
    pub(crate) selection: Option<Arc<Selection>>,
}

/// The cells that one block holds.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    /// Its first cell.
    pub first: Cell,
    /// Its cells along each axis.
    pub size: [usize; 3],
}

impl Grid {
    /// A grid whose blocks are as equal as can be, with at most `block_edge` cells along an axis.
    /// Along x their room is rounded up to whole vectors of `lanes`.
    pub fn new(
        dimensions: usize,
        [min, max]: [Vector; 2],
        cells: [usize; 3],
        periodic: [bool; 3],
        block_edge: usize,
        lanes: usize,
    ) -> Self {
        let mut block_cells = cells.map(|n| n.div_ceil(n.div_ceil(block_edge)));
        block_cells[0] = block_cells[0].next_multiple_of(lanes);
        let spacing = Vector::from_fn(|axis, _| (max[axis] - min[axis]) / cells[axis] as f64);
        let blocks = std::array::from_fn(|axis| cells[axis].div_ceil(block_cells[axis]));
        let (is_axisymmetric, selection) = (false, None);
        Self {
            dimensions,
            min,
            max,
            spacing,
            cells,
            periodic,
            block_cells,
            is_axisymmetric,
            blocks,
            selection,
        }
    }

    /// The box that it fills, as a partner is told.
    pub fn space(&self) -> Space {
        Space { min: self.min.into(), max: self.max.into(), dimensions: self.dimensions }
    }

    /// The number of cells in its leaves.
    pub fn cell_count(&self) -> usize {
        self.selection.as_ref().map_or(self.cells.iter().product(), |selection| selection.cells)
    }

    /// Whether it is no level among several.
    pub fn is_whole(&self) -> bool {
        self.selection.is_none()
    }

    /// The number of blocks that it stores.
    pub fn block_count(&self) -> usize {
        self.selection.as_ref().map_or(self.blocks.iter().product(), |it| it.positions.len())
    }

    /// The number of those that are leaves.
    pub fn leaf_count(&self) -> usize {
        self.selection.as_ref().map_or(self.block_count(), |selection| selection.leaves)
    }

    /// The cells that a block has room for.
    pub fn block_room(&self) -> usize {
        self.block_cells.iter().product()
    }

    /// What the slab's areas and volumes are multiplied by, this many `cells` up y from the lower side.
    #[inline]
    pub fn girth(&self, cells: f64) -> f64 {
        if self.is_axisymmetric { TAU * (self.min.y + cells * self.spacing.y) } else { 1.0 }
    }

    /// The volume of a cell.
    pub fn volume(&self, cell: Cell) -> f64 {
        self.spacing.product() * self.girth(cell[1] as f64 + 0.5)
    }

    /// The area square to an `axis`, this many `cells` up it from a cell's centre.
    pub fn section(&self, cell: Cell, axis: usize, cells: f64) -> f64 {
        let outward = if axis == 1 { cells } else { 0.0 };
        self.spacing.product() / self.spacing[axis] * self.girth(cell[1] as f64 + 0.5 + outward)
    }

    /// The block with this index.
    pub fn block(&self, index: usize) -> Block {
        let [nx, ny, _] = self.blocks;
        self.block_at(match &self.selection {
            Some(selection) => selection.positions[index],
            None => [index % nx, index / nx % ny, index / (nx * ny)],
        })
    }

    /// The box around a block's cells.
    pub(crate) fn bounds(&self, Block { first, size }: Block) -> Bounds {
        let corner = |cell: Cell| {
            self.min + Vector::from(cell.map(|at| at as f64)).component_mul(&self.spacing)
        };
        Bounds {
            min: corner(first),
            max: corner(std::array::from_fn(|axis| first[axis] + size[axis])),
        }
    }

    /// The block at this position among all, stored or not.
    pub(crate) fn block_at(&self, at: Cell) -> Block {
        let first: Cell = std::array::from_fn(|axis| at[axis] * self.block_cells[axis]);
        Block {
            first,
            size: std::array::from_fn(|axis| {
                self.block_cells[axis].min(self.cells[axis] - first[axis])
            }),
        }
    }

    /// The index of the block that holds `cell`, and the cell's place in it, if that block is stored.
    #[inline(always)]
    pub fn find(&self, cell: Cell) -> Option<(usize, usize)> {
        let (mut position, mut block, mut place) = ([0; 3], 0, 0);
        for axis in (0..3).rev() {
            // Division is several times faster on 32 bits.
            let (index, edge) = (cell[axis] as u32, self.block_cells[axis] as u32);
            position[axis] = (index / edge) as usize;
            block = self.blocks[axis].wrapping_mul(block).wrapping_add(position[axis]);
            place = place * edge as usize + (index % edge) as usize;
        }
        match &self.selection {
            Some(selection) => Some((selection.index(position)?, place)),
            None => Some((block, place)),
        }
    }

    /// The same of a cell that is within [`crate::REACH`] of a leaf.
    #[inline(always)]
    pub fn locate(&self, cell: Cell) -> (usize, usize) {
        self.find(cell).expect("a cell near a leaf is stored")
    }

    /// Whether a cell is in a leaf.
    #[inline]
    pub fn is_leaf(&self, cell: Cell) -> bool {
        self.selection
            .as_ref()
            .is_none_or(|it| self.find(cell).is_some_and(|found| found.0 < it.leaves))
    }

    /// Whether a cell lies under finer cubes.
    pub fn is_covered(&self, cell: Cell) -> bool {
        let position = std::array::from_fn(|axis| cell[axis] / self.block_cells[axis]);
        self.selection
            .as_ref()
            .is_some_and(|selection| selection.halved.contains::<Cell>(&position))
    }

    /// The cell, if it is stored.
    #[inline]
    pub(crate) fn stored(&self, cell: Cell) -> Option<Cell> {
        (self.selection.is_none() || self.find(cell).is_some()).then_some(cell)
    }

    /// The centre of a cell.
    pub fn centre(&self, cell: Cell) -> Vector {
        Vector::from_fn(|axis, _| {
            let along = (cell[axis] as f64 + 0.5) / self.cells[axis] as f64;
            self.min[axis] + (self.max[axis] - self.min[axis]) * along
        })
    }

    /// The cell that holds `point`, or the nearest one.
    pub fn cell_at(&self, point: Vector) -> Cell {
        std::array::from_fn(|axis| {
            (((point[axis] - self.min[axis]) / self.spacing[axis]) as usize)
                .min(self.cells[axis] - 1)
        })
    }

    /// Whether `point` is in the grid along every resolved axis, give or take rounding.
    pub fn contains(&self, point: Vector) -> bool {
        (0..self.dimensions).all(|axis| {
            let slack = 1e-6 * self.spacing[axis];
            (self.min[axis] - slack..=self.max[axis] + slack).contains(&point[axis])
        })
    }

    /// The cell at position `index` along `axis`, wrapped round if the axis is periodic.
    #[inline]
    pub fn wrap(&self, axis: usize, index: isize) -> Option<usize> {
        let count = self.cells[axis] as isize;
        if (0..count).contains(&index) {
            return Some(index as usize);
        }
        self.periodic[axis].then(|| index.rem_euclid(count) as usize)
    }

    /// The cell `steps` from `cell` along `axis`, if one is stored.
    #[inline]
    pub fn neighbour(&self, mut cell: Cell, axis: usize, steps: isize) -> Option<Cell> {
        cell[axis] = self.wrap(axis, cell[axis] as isize + steps)?;
        self.stored(cell)
    }

    /// Every cell of its leaves. In a grid that is all leaves, x runs fastest through the whole.
    pub fn each_cell(&self) -> impl Iterator<Item = Cell> + Clone {
        self.cells_of(self.leaf_count())
    }

    /// Every cell that it stores.
    pub fn each_stored_cell(&self) -> impl Iterator<Item = Cell> + Clone {
        self.cells_of(self.block_count())
    }

    fn cells_of(&self, blocks: usize) -> impl Iterator<Item = Cell> + Clone {
        let whole = self.selection.is_none().then_some(Block { first: [0; 3], size: self.cells });
        let parts = (0..if whole.is_some() { 0 } else { blocks }).map(|index| self.block(index));
        whole.into_iter().chain(parts).flat_map(Block::each_cell)
    }

    /// The cells of a block that touch the lower or the upper side of an `axis`.
    pub fn on_side(&self, index: usize, axis: usize, is_upper: bool) -> Block {
        let face = self.block(index).face(axis, is_upper);
        let touches = face.first[axis] == usize::from(is_upper) * (self.cells[axis] - 1);
        Block { size: if touches { face.size } else { [0; 3] }, ..face }
    }

    /// Those of all the blocks that it stores.
    pub fn side(&self, axis: usize, is_upper: bool) -> impl Iterator<Item = Cell> {
        let whole = self
            .selection
            .is_none()
            .then(|| Block { first: [0; 3], size: self.cells }.face(axis, is_upper));
        let parts = (0..if whole.is_some() { 0 } else { self.block_count() })
            .map(move |index| self.on_side(index, axis, is_upper));
        whole.into_iter().chain(parts).flat_map(Block::each_cell)
    }
}

impl Block {
    /// Its first or its last layer along an `axis`.
    pub fn face(mut self, axis: usize, is_upper: bool) -> Self {
        self.first[axis] += usize::from(is_upper) * (self.size[axis] - 1);
        self.size[axis] = 1;
        self
    }

    /// A cell's position from its first one.
    #[inline]
    pub fn local(self, cell: Cell) -> Cell {
        std::array::from_fn(|axis| cell[axis] - self.first[axis])
    }

    /// Whether a cell is one of its own.
    #[inline]
    pub fn contains(self, cell: Cell) -> bool {
        (0..3).all(|axis| cell[axis].wrapping_sub(self.first[axis]) < self.size[axis])
    }

    /// Its cells, x running fastest.
    pub fn each_cell(self) -> impl Iterator<Item = Cell> + Clone {
        let [x, y, z] =
            std::array::from_fn(|axis| self.first[axis]..self.first[axis] + self.size[axis]);
        z.flat_map(move |k| {
            let x = x.clone();
            y.clone().flat_map(move |j| x.clone().map(move |i| [i, j, k]))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cell_has_a_place_of_its_own_in_its_block() {
        let grid =
            Grid::new(3, [Vector::zeros(), Vector::repeat(1.0)], [21, 9, 17], [false; 3], 8, 4);
        let mut taken = std::collections::HashSet::new();
        for index in 0..grid.block_count() {
            for cell in grid.block(index).each_cell() {
                let (block, place) = grid.locate(cell);
                assert!(
                    block == index && place < grid.block_room() && taken.insert((block, place))
                );
            }
        }
        assert_eq!(taken.len(), 21 * 9 * 17);
    }
}
