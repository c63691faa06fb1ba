//! The faces whose stencil reaches across a wall, listed for the kernel block by block.

use rensei_grid::{Cell, Grid};

use super::Immersion;

/// How many cells behind the one beside a wall a stencil can start from and still cross it.
const REACH: usize = 2;

/// A wall ahead of a cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ahead {
    /// The cells in between.
    pub cells: usize,
    pub sighting: usize,
}

/// One face of a wet cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patch {
    pub axis: usize,
    pub cell: Cell,
    /// The cell's place in its block.
    pub place: usize,
    pub is_upper: bool,
    /// The nearest walls down and up the axis, if the stencil reaches them.
    pub walls: [Option<Ahead>; 2],
    /// The pressure at the face in each stage.
    pub pressures: [f64; 3],
}

impl Patch {
    /// The sighting of the wall that this face lies on, if it does.
    pub(crate) fn sighting(&self) -> Option<usize> {
        self.walls[usize::from(self.is_upper)]
            .filter(|wall| wall.cells == 0)
            .map(|wall| wall.sighting)
    }
}

/// Fills each leaf's list, ordered by axis.
pub(crate) fn list_patches(grid: &Grid, immersion: &Immersion, lists: &mut [Vec<Patch>]) {
    lists.iter_mut().for_each(Vec::clear);
    let mut add = |cell: Cell, axis: usize, is_upper: bool| {
        let (block, place) = grid.locate(cell);
        if let Some(list) = lists.get_mut(block) {
            list.push(Patch { axis, cell, place, is_upper, walls: [None; 2], pressures: [0.0; 3] });
        }
    };
    for sighting in &immersion.sightings {
        let (mut cell, axis, back) = (sighting.cell, sighting.axis, !sighting.is_upper);
        add(cell, axis, sighting.is_upper);
        // The sweep has mirrored the gas in a side of the domain already.
        for _ in (0..REACH).filter(|_| !sighting.is_on_side) {
            let Some(next) = immersion.pass(grid, cell, axis, back) else {
                add(cell, axis, back);
                break;
            };
            // Inside a block two cells share the face; on its edge each block has a copy.
            let (lower, upper) = if back { (cell, next) } else { (next, cell) };
            add(lower, axis, true);
            if upper[axis].is_multiple_of(grid.block_cells[axis]) {
                add(upper, axis, false);
            }
            cell = next;
        }
    }
    for list in lists {
        list.sort_unstable_by_key(|patch| (patch.axis, patch.place, patch.is_upper));
        list.dedup_by_key(|patch| (patch.axis, patch.place, patch.is_upper));
        for patch in list {
            patch.walls = [false, true].map(|is_upper| {
                let way = std::iter::successors(Some(patch.cell), |&cell| {
                    immersion.pass(grid, cell, patch.axis, is_upper)
                });
                let mut way = way.take(REACH + 1).enumerate();
                way.find_map(|(cells, cell)| {
                    Some(Ahead {
                        cells,
                        sighting: immersion.look(grid, cell, patch.axis, is_upper)?,
                    })
                })
            });
        }
    }
}
