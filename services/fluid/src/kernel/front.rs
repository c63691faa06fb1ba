//! A flame's front, which burns ρu St |∇F| per volume and second.
//!
//! F = c − s c (1 − c), with c the cloud's burnt share. It rises from 0 to 1 as c does, so the front burns as much whatever
//! its profile. But its back runs faster than its foot, and that keeps it a few cells thick. The slope is taken
//! towards the burnt side. Along the axes alone (Rouy and Tourin 1992) a curved front lags on the diagonals, and among
//! the diagonal neighbours (Tsitsiklis 1995) it leads there. So it is the mean of the two.

use rensei_grid::Cell;

use super::Stage;
use super::tile::Tile;
use crate::gas::{DENSITY, ENERGY, PRESSURE};
use crate::medium::Flame;

/// s. With more, the front is so thin that the grid wrinkles it.
const STEEPENING: f64 = 0.4;
/// In a cloud that is thinner than this, burnt gas counts for less. So a trace of it in the air lights nothing.
const THIN: f64 = 0.1;
/// A cell whose F is above this and above its neighbours' burns to the end by itself.
const KERNEL: f64 = 0.03;

/// Where F rises by less from cell to cell, the diagonals are not worth their cost.
const FLAT: f64 = 1e-3;

/// F, from the shares of unburnt and of burnt gas.
fn shape(unburnt: f64, burnt: f64) -> f64 {
    let share = burnt / (unburnt + burnt).max(THIN);
    share - STEEPENING * share * (1.0 - share)
}

/// F in a cell.
fn level(stage: &Stage<'_>, cell: Cell) -> f64 {
    let (row, first) =
        (stage.input.at(stage.model.grid.locate(cell)), stage.model.rows.fractions.start);
    shape(row(first) / row(DENSITY), row(first + 1) / row(DENSITY))
}

/// |∇F| with the diagonals. It climbs the steepest way, once along each axis.
fn climb(stage: &Stage<'_>, mut cell: Cell) -> f64 {
    let (grid, mut own, mut is_left) = (&stage.model.grid, level(stage, cell), [true; 3]);
    // The rise and the squared length of each leg.
    let (mut legs, mut count) = ([[0.0; 2]; 3], 0);
    for _ in 0..grid.dimensions {
        let mut best = None::<(f64, usize, Cell, f64)>;
        for (axis, is_upper) in
            (0..2 * grid.dimensions).map(|way| (way / 2, way % 2 == 1)).filter(|way| is_left[way.0])
        {
            let Some(next) = stage.immersion.pass(grid, cell, axis, is_upper) else { continue };
            let higher = level(stage, next);
            let steepness = (higher - own) / grid.spacing[axis].powi(2);
            if steepness > best.map_or(0.0, |best| best.0) {
                best = Some((steepness, axis, next, higher));
            }
        }
        let Some((_, axis, next, higher)) = best else { break };
        (legs[count], count) = ([higher - own, grid.spacing[axis].powi(2)], count + 1);
        (cell, own, is_left[axis]) = (next, higher, false);
        // A leg that is steeper than the one before makes one diagonal with it.
        while count > 1
            && legs[count - 1][0] * legs[count - 2][1] > legs[count - 2][0] * legs[count - 1][1]
        {
            (legs[count - 2], count) =
                ([0, 1].map(|at| legs[count - 2][at] + legs[count - 1][at]), count - 1);
        }
    }
    legs[..count].iter().map(|[rise, square]| rise * rise / square).sum::<f64>().sqrt()
}

/// Adds the burning to the `change` of the block at `index`. Gives the highest rate at which it crosses cells.
pub(super) fn burn(
    stage: &Stage<'_>,
    flame: &Flame,
    index: usize,
    tile: &Tile,
    change: &mut [f64],
) -> f64 {
    let (model, grid, rows) = (stage.model, &stage.model.grid, &stage.model.rows);
    let (block, room, [nx, ny, _]) = (grid.block(index), grid.block_room(), grid.block_cells);
    let [unburnt, burnt] =
        [0, 1].map(|at| &tile.cells[(rows.fractions.start + at) * tile.room..][..tile.room]);
    let (sparks, per_size) = (flame.sparks(grid, stage.time), grid.spacing.map(f64::recip));
    let (has_sparks, finest) =
        (sparks.clone().next().is_some(), per_size.rows(0, grid.dimensions).max());
    let mut fastest: f64 = 0.0;
    block.each_cell().for_each(|cell| {
        let (local, strides) = (block.local(cell), &tile.strides[..grid.dimensions]);
        let (at, place) = (tile.place(local), local[0] + nx * (local[1] + ny * local[2]));
        let is_lit = has_sparks && sparks.clone().any(|spark| spark.reaches(grid, cell));
        let is_near = || {
            burnt[at] > 0.0
                || strides.iter().any(|stride| burnt[at - stride] + burnt[at + stride] > 0.0)
        };
        if unburnt[at] <= 0.0 || !(is_lit || is_near()) || stage.immersion.is_dry_at((index, place))
        {
            return;
        }
        let (own, mut squares) = (shape(unburnt[at], burnt[at]), 0.0);
        for (axis, stride) in strides.iter().enumerate() {
            let beside = [(at - stride, false), (at + stride, true)].into_iter();
            let open = beside.filter(|way| !stage.immersion.is_barred((index, place), axis, way.1));
            let most = open.fold(own, |most, way| most.max(shape(unburnt[way.0], burnt[way.0])));
            squares += ((most - own) * per_size[axis]).powi(2);
        }
        let slope = match squares.sqrt() {
            slope if is_lit || slope == 0.0 && own > KERNEL => slope.max((1.0 - own) * finest),
            0.0 => return,
            slope if slope < FLAT * finest || grid.dimensions == 1 => slope,
            slope => 0.5 * (slope + climb(stage, cell)),
        };
        let value = |row: usize| tile.cells[row * tile.room + at];
        let (cloud, k) = (
            (unburnt[at] + burnt[at]).min(1.0),
            model.turbulence.map_or(0.0, |_| value(rows.eddies)),
        );
        let passage = flame.passage(value(rows.marker), [DENSITY, PRESSURE].map(value), cloud, k);
        let mass = (stage.step * cloud * passage * slope).min(0.5 * value(DENSITY) * unburnt[at]);
        change[rows.fractions.start * room + place] -= mass;
        change[(rows.fractions.start + 1) * room + place] += mass;
        change[ENERGY * room + place] += flame.heat_release * mass;
        fastest = fastest.max((1.0 + STEEPENING) * passage / value(DENSITY));
    });
    fastest * per_size.rows(0, grid.dimensions).sum()
}
