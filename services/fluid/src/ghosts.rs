//! The cells that a tier's stencils reach beyond its leaves. One under finer cubes is the mean of its parts. One in a
//! coarser cube is interpolated there, with slopes that make no new extremum. Beside a wall, either takes only from
//! its own side.

use rayon::prelude::*;
use rensei_grid::{Block, Cell, Grid};

use crate::gas::DENSITY;
use crate::kernel::HALO;
use crate::model::Model;
use crate::state::{Flow, Spot};
use crate::tier::Tier;

/// Where the cells of a stencil are stored.
type Short = (u32, u32);

struct Ghost {
    cell: [u32; 3],
    place: u32,
    /// Its first part, or the cell that it is a part of.
    source: Short,
    /// That cell's neighbours along each axis: towards the ghost, and away from it.
    beside: [[Short; 2]; 3],
}

/// Those of one block, and room for a column.
type Group = (Vec<Ghost>, Vec<f64>);

/// For each block that is no leaf.
#[derive(Default)]
pub(crate) struct Ghosts {
    under_finer: Vec<Group>,
    in_coarser: Vec<Group>,
}

fn short((block, place): Spot) -> Short {
    (block as u32, place as u32)
}

fn long((block, place): Short) -> Spot {
    (block as usize, place as usize)
}

/// Whether each place of the blocks that are no leaves is in a leaf's halo, or next to its edges and corners.
fn reached(grid: &Grid) -> Vec<bool> {
    let (leaves, room) = (grid.leaf_count(), grid.block_room());
    let mut is_reached = vec![false; (grid.block_count() - leaves) * room];
    let ways = Block {
        first: [0; 3],
        size: std::array::from_fn(|axis| if axis < grid.dimensions { 3 } else { 1 }),
    };
    for (block, way) in
        (0..leaves).flat_map(|index| ways.each_cell().map(move |way| (grid.block(index), way)))
    {
        let depth = if way.iter().filter(|&&way| way > 0).count() == 1 { HALO } else { 1 };
        let size =
            std::array::from_fn(|axis| if way[axis] == 0 { block.size[axis] } else { depth });
        let find = |at: Cell| {
            let index = |axis: usize| {
                [0, -(depth as isize), block.size[axis] as isize][way[axis]]
                    + (block.first[axis] + at[axis]) as isize
            };
            grid.find([grid.wrap(0, index(0))?, grid.wrap(1, index(1))?, grid.wrap(2, index(2))?])
        };
        let is_leaf = |at: Cell| find(at).is_some_and(|spot| spot.0 < leaves);
        if !is_leaf([0; 3]) || !is_leaf(size.map(|cells| cells - 1)) {
            let spots = Block { first: [0; 3], size }
                .each_cell()
                .filter_map(find)
                .filter(|spot| spot.0 >= leaves);
            spots.for_each(|(index, place)| is_reached[(index - leaves) * room + place] = true);
        }
    }
    is_reached
}

impl Ghosts {
    pub(crate) fn new(grid: &Grid, coarser: Option<&Grid>, finer: Option<&Grid>) -> Self {
        let (is_reached, leaves, mut ghosts) = (reached(grid), grid.leaf_count(), Self::default());
        for index in leaves..grid.block_count() {
            let (mut under_finer, mut in_coarser) = (Vec::new(), Vec::new());
            for cell in grid.block(index).each_cell() {
                let place = grid.locate(cell).1;
                if !is_reached[(index - leaves) * grid.block_room() + place] {
                    continue;
                }
                let ghost = |source, beside| Ghost {
                    cell: cell.map(|at| at as u32),
                    place: place as u32,
                    source: short(source),
                    beside,
                };
                let (part, whole) = (grid.halves(cell).first, cell.map(|at| at / 2));
                if let Some(finer) = finer.filter(|finer| finer.is_leaf(part)) {
                    under_finer.push(ghost(finer.locate(part), Default::default()));
                } else if let Some(coarser) = coarser.filter(|coarser| coarser.is_leaf(whole)) {
                    let beside = |axis: usize| {
                        let towards = if cell[axis] % 2 == 1 { 1 } else { -1 };
                        [towards, -towards].map(|steps| {
                            short(
                                coarser
                                    .locate(coarser.neighbour(whole, axis, steps).unwrap_or(whole)),
                            )
                        })
                    };
                    in_coarser.push(ghost(coarser.locate(whole), std::array::from_fn(beside)));
                }
            }
            ghosts.under_finer.push((under_finer, Vec::new()));
            ghosts.in_coarser.push((in_coarser, Vec::new()));
        }
        ghosts
    }
}

/// Fills the ghosts of each tier's flow with this `number`.
pub(crate) fn fill(tiers: &mut [Tier], number: usize) {
    // Slopes in coarse cubes need those cubes' own ghosts.
    for fine in 1..tiers.len() {
        if let [.., tier, finer] = &mut tiers[..=fine] {
            fill_from(
                &tier.model,
                &mut tier.ghosts.under_finer,
                &mut tier.flows[number],
                finer,
                number,
                restrict,
            );
        }
    }
    for coarse in 1..tiers.len() {
        if let [.., coarser, tier] = &mut tiers[..=coarse] {
            fill_from(
                &tier.model,
                &mut tier.ghosts.in_coarser,
                &mut tier.flows[number],
                coarser,
                number,
                prolong,
            );
        }
    }
}

/// `away` fills a column from the `other` tier, unless a wall is in the way.
fn fill_from(
    model: &Model,
    ghosts: &mut [Group],
    flow: &mut Flow,
    other: &Tier,
    number: usize,
    away: impl Fn(&Tier, &Flow, &Ghost, &mut [f64]) -> bool + Sync,
) {
    let (source, count) = (&other.flows[number], model.rows.count);
    let blocks =
        flow.blocks_mut(model.grid.leaf_count()).zip(ghosts).filter(|block| !block.1.0.is_empty());
    blocks.for_each(|(mut block, (ghosts, column))| {
        column.resize(count, 0.0);
        for ghost in &*ghosts {
            let is_found = away(other, source, ghost, column) || {
                column.fill(0.0);
                let weights = other.around(
                    model.grid.centre(ghost.cell.map(|at| at as usize)),
                    |spot, weight| {
                        column
                            .iter_mut()
                            .enumerate()
                            .for_each(|(row, sum)| *sum += weight * source.at(spot)(row));
                    },
                );
                column.iter_mut().for_each(|sum| *sum /= weights);
                weights > 0.0
            };
            let parts = &mut column[model.rows.fractions.clone()];
            let sum: f64 = parts.iter().sum();
            if !parts.is_empty() {
                // Each has had a slope of its own.
                let scale = column[DENSITY] / sum;
                column[model.rows.fractions.clone()].iter_mut().for_each(|part| *part *= scale);
            }
            if !is_found || !model.close(column) {
                source.copy(long(ghost.source), column);
            }
            block.set(ghost.place as usize, column);
        }
    });
}

fn restrict(finer: &Tier, flow: &Flow, ghost: &Ghost, column: &mut [f64]) -> bool {
    let (grid, (block, first)) = (&finer.model.grid, long(ghost.source));
    let ([nx, ny, _], parts, middle) =
        (grid.block_cells, 1 << grid.dimensions, 2.0 * f64::from(ghost.cell[1]) + 1.0);
    column.fill(0.0);
    for [i, j, k] in (0..parts).map(|part| [part & 1, part >> 1 & 1, part >> 2]) {
        let spot = (block, first + i + nx * (j + ny * k));
        let cell = [0, 1, 2].map(|axis| 2 * ghost.cell[axis] as usize + [i, j, k][axis]);
        if !finer.immersion.is_open(spot) && !finer.immersion.is_clear(grid, cell) {
            return false;
        }
        let (part, share) = (
            flow.at(spot),
            grid.girth(middle + j as f64 - 0.5) / grid.girth(middle) / parts as f64,
        );
        column.iter_mut().enumerate().for_each(|(row, sum)| *sum += share * part(row));
    }
    true
}

fn prolong(coarser: &Tier, flow: &Flow, ghost: &Ghost, column: &mut [f64]) -> bool {
    let (grid, whole) = (&coarser.model.grid, flow.at(long(ghost.source)));
    let cell = ghost.cell.map(|at| at as usize / 2);
    if !coarser.immersion.is_open(long(ghost.source)) && !coarser.immersion.is_clear(grid, cell) {
        return false;
    }
    flow.copy(long(ghost.source), column);
    for beside in &ghost.beside[..grid.dimensions] {
        let [ahead, behind] = beside.map(|spot| flow.at(long(spot)));
        for (row, value) in column.iter_mut().enumerate() {
            let (ahead, behind) = (ahead(row) - whole(row), whole(row) - behind(row));
            *value += 0.25 * (ahead.min(behind).max(0.0) + ahead.max(behind).min(0.0));
        }
    }
    true
}
