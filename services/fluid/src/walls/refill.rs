//! Cells that a wall has swept over get the state of the gas on their new side.

use rensei_grid::{Cell, Grid};

use super::immersion::{DRY, FLAGGED, slot};
use super::{Immersion, Sighting, Wall};
use crate::gas::Conserved;
use crate::state::Flow;

impl Immersion {
    /// Refills the cells that have changed sides since `before`, each with the mean of its
    /// neighbours that have not. `swept` is scratch space.
    pub(crate) fn refill(
        &mut self,
        before: &Self,
        grid: &Grid,
        walls: &[Wall],
        flow: &mut Flow,
        swept: &mut Vec<(Cell, Option<Conserved>)>,
    ) {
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
        swept.extend(passed.chain(overrun).map(|sighting| (sighting.cell, None)));
        let room = grid.block_room();
        for (block, (now, then)) in
            self.marks.chunks(room).zip(before.marks.chunks(room)).enumerate()
        {
            if now.iter().zip(then).fold(0, |any, (now, then)| any | then & !now) & DRY != 0 {
                let is_uncovered =
                    |&cell: &Cell| before.is_dry(grid, cell) && !self.is_dry(grid, cell);
                swept.extend(
                    grid.block(block).each_cell().filter(is_uncovered).map(|cell| (cell, None)),
                );
            }
        }
        swept.retain(|&(cell, _)| {
            let mark = &mut self.marks[slot(grid, cell)];
            let is_new = *mark & (DRY | FLAGGED) == 0;
            *mark |= if is_new { FLAGGED } else { 0 };
            is_new
        });

        // A cell whose neighbours are all swept too waits for them. One without any keeps its state.
        let mut waiting = usize::MAX;
        while swept.len() < std::mem::replace(&mut waiting, swept.len()) {
            swept.iter_mut().for_each(|(cell, state)| *state = self.mean_beside(grid, flow, *cell));
            swept.retain(|&(cell, state)| {
                if let Some(state) = state {
                    flow.set(grid, cell, state);
                    self.marks[slot(grid, cell)] &= !FLAGGED;
                }
                state.is_none()
            });
        }
        swept.iter().for_each(|&(cell, _)| self.marks[slot(grid, cell)] &= !FLAGGED);
    }

    fn mean_beside(&self, grid: &Grid, flow: &Flow, cell: Cell) -> Option<Conserved> {
        let beside =
            (0..2 * grid.dimensions).filter_map(|way| self.pass(grid, cell, way / 2, way % 2 == 1));
        let states = beside
            .filter(|&other| self.marks[slot(grid, other)] & (DRY | FLAGGED) == 0)
            .map(|other| flow.get(grid, other));
        // As a running mean, equal states give that state to the bit.
        let mean = states.zip(1..).reduce(|(mean, _), (state, count): (Conserved, u8)| {
            (
                std::array::from_fn(|variable| {
                    mean[variable] + (state[variable] - mean[variable]) / f64::from(count)
                }),
                count,
            )
        });
        mean.map(|(mean, _)| mean)
    }
}
