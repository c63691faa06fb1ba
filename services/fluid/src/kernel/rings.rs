//! The cells of an axisymmetric grid are rings, whose faces grow with the radius.

use rensei_grid::{Block, Grid};

use super::tile::Tile;
use crate::gas::{PRESSURE, VELOCITY};

/// The areas of the inner and the outer face of the cells in row `j`, over that through their centres.
#[inline]
pub(super) fn widths(grid: &Grid, j: usize) -> [f64; 2] {
    [0.0, 1.0].map(|outward| grid.girth(j as f64 + outward) / grid.girth(j as f64 + 0.5))
}

/// Adds what the tile's radial fluxes leave in each ring, with this `ratio` of the step to the cells' height.
pub(super) fn add_divergence(
    grid: &Grid,
    block: Block,
    tile: &Tile,
    ratio: f64,
    change: &mut [f64],
) {
    for (fluxes, change) in tile.fluxes.chunks(tile.room).zip(change.chunks_mut(grid.block_room()))
    {
        for (j, row) in change.chunks_mut(grid.block_cells[0]).take(block.size[1]).enumerate() {
            let ([inner, outer], lower) =
                (widths(grid, block.first[1] + j), &fluxes[tile.place([0, j, 0])..]);
            for ((change, lower), upper) in row.iter_mut().zip(lower).zip(&lower[tile.strides[1]..])
            {
                *change += ratio * (inner * lower - outer * upper);
            }
        }
    }
}

/// Adds the push of each ring's own pressure on its flanks, likewise.
pub(super) fn press(grid: &Grid, block: Block, tile: &Tile, ratio: f64, change: &mut [f64]) {
    for j in 0..block.size[1] {
        let [inner, outer] = widths(grid, block.first[1] + j);
        let row = &mut change[(VELOCITY + 1) * grid.block_room() + j * grid.block_cells[0]..]
            [..block.size[0]];
        for (change, pressure) in
            row.iter_mut().zip(&tile.cells[PRESSURE * tile.room + tile.place([0, j, 0])..])
        {
            *change += ratio * (outer * pressure - inner * pressure);
        }
    }
}
