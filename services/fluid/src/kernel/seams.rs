//! The faces between cubes of two sizes. The finer side finds the fluxes, and the coarser side takes their mean, so
//! that what leaves one enters the other. Beside an immersed wall, which the two see differently, each keeps its own.

use rensei_grid::{Block, Cell, Grid};

use super::Stage;
use super::tile::Tile;

/// Inviscid, and viscous.
const PASSES: usize = 2;

/// A face of a fine block.
#[derive(Clone)]
pub(crate) struct Seam {
    axis: usize,
    is_upper: bool,
    /// The coarse cells beyond it.
    beyond: Block,
    /// Pass after pass, and in each the rows of one coarse cell after another. NaN beside a wall.
    fluxes: Vec<f64>,
}

/// For each of a kernel's blocks.
#[derive(Default)]
pub(crate) struct Seams {
    /// Its own.
    pub(super) own: Vec<Vec<Seam>>,
    /// Those of finer blocks that touch it: each one's block, and its place among that one's.
    pub(super) finer: Vec<Vec<(usize, usize)>>,
}

impl Seams {
    pub(super) fn none(grid: &Grid) -> Self {
        Self {
            own: vec![Vec::new(); grid.leaf_count()],
            finer: vec![Vec::new(); grid.leaf_count()],
        }
    }

    /// Finds those between the `fine` grid, whose these are, and the `coarse` one, for fluxes of so many `rows`.
    pub(crate) fn join(&mut self, fine: &Grid, theirs: &mut Self, coarse: &Grid, rows: usize) {
        for (index, way) in (0..fine.leaf_count())
            .flat_map(|index| (0..2 * fine.dimensions).map(move |way| (index, way)))
        {
            let (axis, is_upper) = (way / 2, way % 2 == 1);
            let face = fine.block(index).face(axis, is_upper);
            let first = fine
                .neighbour(face.first, axis, if is_upper { 1 } else { -1 })
                .map(|cell| cell.map(|at| at / 2));
            if let Some(first) = first.filter(|&first| coarse.is_leaf(first)) {
                let size = face.size.map(|cells| cells.div_ceil(2));
                let fluxes = vec![0.0; PASSES * rows * size.iter().product::<usize>()];
                theirs.finer[coarse.locate(first).0].push((index, self.own[index].len()));
                self.own[index].push(Seam {
                    axis,
                    is_upper,
                    beyond: Block { first, size },
                    fluxes,
                });
            }
        }
    }
}

impl Stage<'_> {
    /// Notes the tile's fluxes along an `axis` in a block's `seams`.
    pub(super) fn give(
        &self,
        pass: usize,
        axis: usize,
        block: Block,
        tile: &Tile,
        seams: &mut [Seam],
    ) {
        let (grid, rows) = (&self.model.grid, self.model.rows.carried.end);
        for seam in seams.iter_mut().filter(|seam| seam.axis == axis) {
            let (face, length) = (block.face(axis, seam.is_upper), seam.fluxes.len() / PASSES);
            let (means, [nx, ny, _]) =
                (&mut seam.fluxes[pass * length..][..length], seam.beyond.size);
            means.fill(0.0);
            for cell in face.each_cell() {
                let [i, j, k] = face.local(cell).map(|at| at / 2);
                let mut share = 2.0 / f64::from(1 << grid.dimensions);
                if !self.immersion.is_clear(grid, cell) {
                    share = f64::NAN;
                } else if axis == 0 {
                    share *= grid.girth(cell[1] as f64 + 0.5) / grid.girth((cell[1] | 1) as f64);
                }
                let place =
                    tile.place(block.local(cell)) + usize::from(seam.is_upper) * tile.strides[axis];
                for (row, mean) in
                    means[(i + nx * (j + ny * k)) * rows..][..rows].iter_mut().enumerate()
                {
                    *mean += share * tile.fluxes[row * tile.room + place];
                }
            }
        }
    }

    /// Puts those of the `finer` blocks into the tile.
    pub(super) fn take(
        &self,
        pass: usize,
        axis: usize,
        block: Block,
        tile: &mut Tile,
        finer: &[(usize, usize)],
    ) {
        let (grid, rows) = (&self.model.grid, self.model.rows.carried.end);
        let seams = self
            .finer
            .iter()
            .flat_map(|seams| finer.iter().map(|&(index, at)| &seams.own[index][at]));
        for seam in seams.filter(|seam| seam.axis == axis) {
            let means = seam.fluxes[pass * seam.fluxes.len() / PASSES..].chunks(rows);
            let is_shared = |&(cell, means): &(Cell, &[f64])| {
                !means[0].is_nan() && self.immersion.is_clear(grid, cell)
            };
            for (cell, means) in seam.beyond.each_cell().zip(means).filter(is_shared) {
                let place = tile.place(block.local(cell))
                    + usize::from(!seam.is_upper) * tile.strides[axis];
                means
                    .iter()
                    .enumerate()
                    .for_each(|(row, &mean)| tile.fluxes[row * tile.room + place] = mean);
            }
        }
    }
}
