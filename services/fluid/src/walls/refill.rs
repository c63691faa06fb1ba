//! Cells that a wall has swept over get the state of the gas on their new side.

use rensei_grid::{Cell, Grid};

use super::immersion::{DRY, FLAGGED, slot};
use super::{Immersion, Sighting, Wall};
use crate::model::Model;
use crate::state::Flow;

/// Scratch memory for a refill.
#[derive(Default)]
pub(crate) struct Swept {
    cells: Vec<Cell>,
    /// For those in turn: each one's column, or NaN.
    columns: Vec<f64>,
}

impl Immersion {
    /// Refills the cells that have changed sides since `before`, each with the mean of its
    /// neighbours that have not.
    pub(crate) fn refill(
        &mut self,
        before: &Self,
        model: &Model,
        walls: &[Wall],
        flow: &mut Flow,
        Swept { cells: swept, columns }: &mut Swept,
    ) {
        let (grid, count) = (&model.grid, model.rows.count);
        let advance = |sighting: &Sighting| {
            let wall = &walls[sighting.wall];
            wall.interpolate(&wall.shifts, sighting.triangle, sighting.weights)
                .dot(&sighting.normal)
        };
        // A sheet has no inside, so its passing shows only in the side of its plane that a cell is on.
        let passed = self
            .sightings
            .iter()
            .filter(|sighting| sighting.clearance(grid) + advance(sighting) < 0.0);
        let overrun =
            before.sightings.iter().filter(|sighting| sighting.clearance(grid) < advance(sighting));
        swept.clear();
        swept.extend(passed.chain(overrun).map(|sighting| sighting.cell));
        let room = grid.block_room();
        for (block, (now, then)) in
            self.marks.chunks(room).zip(before.marks.chunks(room)).enumerate()
        {
            if now.iter().zip(then).fold(0, |any, (now, then)| any | then & !now) & DRY != 0 {
                let is_uncovered =
                    |&cell: &Cell| before.is_dry(grid, cell) && !self.is_dry(grid, cell);
                swept.extend(grid.block(block).each_cell().filter(is_uncovered));
            }
        }
        swept.retain(|&cell| {
            let mark = &mut self.marks[slot(grid, cell)];
            let is_new = *mark & (DRY | FLAGGED) == 0;
            *mark |= if is_new { FLAGGED } else { 0 };
            is_new
        });

        // A cell whose neighbours are all swept too waits for them. One without any keeps its state.
        let mut waiting = usize::MAX;
        while swept.len() < std::mem::replace(&mut waiting, swept.len()) {
            columns.resize(count * swept.len(), 0.0);
            swept
                .iter()
                .zip(columns.chunks_mut(count))
                .for_each(|(&cell, column)| self.mean_beside(grid, flow, cell, column));
            let mut columns = columns.chunks_mut(count);
            swept.retain(|&cell| {
                let Some(column) = columns.next().filter(|column| !column[0].is_nan()) else {
                    return true;
                };
                model.close(column);
                flow.set(grid.locate(cell), column);
                self.marks[slot(grid, cell)] &= !FLAGGED;
                false
            });
        }
        swept.iter().for_each(|&cell| self.marks[slot(grid, cell)] &= !FLAGGED);
    }

    fn mean_beside(&self, grid: &Grid, flow: &Flow, cell: Cell, mean: &mut [f64]) {
        let beside =
            (0..2 * grid.dimensions).filter_map(|way| self.pass(grid, cell, way / 2, way % 2 == 1));
        let sound = beside.filter(|&other| self.marks[slot(grid, other)] & (DRY | FLAGGED) == 0);
        mean[0] = f64::NAN;
        for (other, count) in sound.map(|other| flow.at(grid.locate(other))).zip(1u8..) {
            // As a running mean, equal states give that state to the bit.
            for (row, mean) in mean.iter_mut().enumerate() {
                *mean = if count == 1 {
                    other(row)
                } else {
                    *mean + (other(row) - *mean) / f64::from(count)
                };
            }
        }
    }
}
