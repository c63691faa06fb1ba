//! The grid and its blocks.

use rensei_mesh::Vector;

/// A cell's position along x, y and z, from 0.
pub type Cell = [usize; 3];

/// A box of equal cells. Storage goes block by block, with x running fastest in each.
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
    blocks: [usize; 3],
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
        Self { dimensions, min, max, spacing, cells, periodic, block_cells, blocks }
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.cells.iter().product()
    }

    /// The number of blocks.
    pub fn block_count(&self) -> usize {
        self.blocks.iter().product()
    }

    /// The cells that a block has room for.
    pub fn block_room(&self) -> usize {
        self.block_cells.iter().product()
    }

    /// The volume of a cell.
    pub fn cell_volume(&self) -> f64 {
        self.spacing.product()
    }

    /// The block with this index.
    pub fn block(&self, index: usize) -> Block {
        let [nx, ny, _] = self.blocks;
        let at = [index % nx, index / nx % ny, index / (nx * ny)];
        let first: Cell = std::array::from_fn(|axis| at[axis] * self.block_cells[axis]);
        Block {
            first,
            size: std::array::from_fn(|axis| {
                self.block_cells[axis].min(self.cells[axis] - first[axis])
            }),
        }
    }

    /// The index of the block that holds `cell`, and the cell's place in it.
    #[inline]
    pub fn locate(&self, cell: Cell) -> (usize, usize) {
        (0..3).rev().fold((0, 0), |(block, place), axis| {
            // Division is several times faster on 32 bits.
            let (index, edge) = (cell[axis] as u32, self.block_cells[axis] as u32);
            (
                block * self.blocks[axis] + (index / edge) as usize,
                place * edge as usize + (index % edge) as usize,
            )
        })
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

    /// The cell `steps` from `cell` along `axis`, if there is one.
    #[inline]
    pub fn neighbour(&self, mut cell: Cell, axis: usize, steps: isize) -> Option<Cell> {
        cell[axis] = self.wrap(axis, cell[axis] as isize + steps)?;
        Some(cell)
    }

    /// Every cell, x running fastest.
    pub fn each_cell(&self) -> impl Iterator<Item = Cell> + use<> {
        Block { first: [0; 3], size: self.cells }.each_cell()
    }
}

impl Block {
    /// Its cells, x running fastest.
    pub fn each_cell(self) -> impl Iterator<Item = Cell> {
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
