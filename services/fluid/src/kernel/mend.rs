//! The faces whose stencil crosses an immersed wall, done again with ghost states beyond it.
//!
//! A ghost is the gas's own state at its mirror image along the grid line, with the wall-normal
//! part of the relative velocity reversed, or all of it if a laminar gas clings to the wall. The mirror
//! is where the line really meets the wall.

use fearless_simd::prelude::*;
use rensei_grid::Block;

use super::carry::{MATTER, outer_weights};
use super::lanes::{LANES, Lanes, Side, States, Stored, recall};
use super::sweep::Sweep;
use super::tile::{HALO, Tile, starts};
use super::{Stage, hllc, koren, limiter, weno};
use crate::gas::{DENSITY, ENERGY, Primitive, VELOCITY, velocity};
use crate::walls::Patch;

/// Replaces the fluxes at `patches`. A face on a wall has a different flux for each side, so that
/// goes straight into the cell's `change`.
#[inline(always)]
pub(super) fn mend<S: Simd, const N: usize, const IS_MIXED: bool>(
    simd: S,
    stage: &Stage<'_>,
    sweep: Sweep,
    block: Block,
    tile: &mut Tile,
    patches: &mut [Patch],
    change: &mut [f64],
) {
    let (axis, grid, rows) = (sweep.axis, &stage.model.grid, &stage.model.rows);
    let (room, vapour) = (grid.block_room(), sweep.vapour.filter(|_| IS_MIXED));
    let (in_tile, in_block, order) =
        (starts::<N>(tile.room, axis), starts::<N>(room, axis), starts::<N>(1, axis));
    for batch in patches.chunks_mut(LANES) {
        let mut cells = [Stored([[1.0; LANES]; 5]); 2 * HALO];
        let mut matter = [cells[0]; 2];
        let (mut speeds, mut sides, mut open) = ([0.0; LANES], [0.0; LANES], [1.0; LANES]);
        for (lane, patch) in batch.iter().enumerate() {
            let own = tile.place(block.local(patch.cell));
            let mut beside = [own, tile.step(own, axis, if patch.is_upper { 1 } else { -1 })];
            if let Some(wall) = patch.sighting().map(|index| &stage.immersion.sightings[index]) {
                speeds[lane] = wall.velocity.dot(&wall.normal) * wall.normal[axis];
                (sides[lane], open[lane], beside[1]) = (f64::from(patch.is_upper), 0.0, own);
            }
            // Until here the amounts stand as the densities that they would have if they were of this cell's matter.
            let weight =
                if IS_MIXED { tile.cells[own] / tile.cells[sweep.amount + own] } else { 1.0 };
            let gas = |place: usize| {
                let mut state = tile.get::<N>(place);
                state[DENSITY] = tile.cells[sweep.amount + place] * weight;
                state
            };
            for (cell, state) in stencil(stage, tile, own, patch, gas).iter().enumerate() {
                for variable in 0..N {
                    cells[cell].0[variable][lane] = state[order[variable]];
                }
                if IS_MIXED {
                    cells[cell].0[DENSITY][lane] /= weight;
                }
            }
            for row in (0..MATTER).filter(|_| IS_MIXED) {
                matter[0].0[row][lane] =
                    tile.edges[row * tile.room + beside[usize::from(!patch.is_upper)]];
                matter[1].0[row][lane] =
                    tile.edges[row * tile.room + beside[usize::from(patch.is_upper)]];
            }
        }
        let [lower @ .., _] = &cells;
        let [_, upper @ ..] = &cells;
        let ([_, mut left], [mut right, _]) = if vapour.is_some() {
            (koren::edges(simd, lower), koren::edges(simd, upper))
        } else {
            (
                weno::edges::<S, N>(
                    sweep.is_steady,
                    IS_MIXED && sweep.is_softened,
                    lower,
                    &sweep.scales::<S, IS_MIXED>(simd, &cells[2], &matter[0]),
                ),
                weno::edges::<S, N>(
                    sweep.is_steady,
                    IS_MIXED && sweep.is_softened,
                    upper,
                    &sweep.scales::<S, IS_MIXED>(simd, &cells[3], &matter[1]),
                ),
            )
        };
        if sweep.is_softened && !IS_MIXED {
            hllc::soften(sweep.gamma, Lanes::from_slice(simd, &open), &mut left, &mut right);
        }
        let mut edges = [
            sweep.side::<S, N, IS_MIXED>(left, &matter[0], 1),
            sweep.side::<S, N, IS_MIXED>(right, &matter[1], 0),
        ];
        if sweep.is_softened && IS_MIXED {
            // On a wall the two are one cell, without a slope.
            hllc::calm(&mut edges, outer_weights(simd, &matter[0], &matter[1]));
        }
        let (mut flux, pressure) = moving_flux(
            edges,
            vapour,
            Lanes::from_slice(simd, &speeds),
            Lanes::from_slice(simd, &sides),
        );
        if let Some(reach) = sweep.reach {
            let below = sweep.side::<S, N, IS_MIXED>(recall(simd, &cells[2]), &matter[0], 1);
            let above = sweep.side::<S, N, IS_MIXED>(recall(simd, &cells[3]), &matter[1], 0);
            limiter::limit(reach, &[below, above], &mut flux);
        }

        for (lane, patch) in batch.iter_mut().enumerate() {
            let face = tile.place(block.local(patch.cell))
                + usize::from(patch.is_upper) * tile.strides[axis];
            let is_on_wall = patch.sighting().is_some();
            let mut inward = if patch.is_upper { -sweep.ratio } else { sweep.ratio };
            if grid.is_axisymmetric && axis == 1 {
                inward *= super::rings::widths(grid, patch.cell[1])[usize::from(patch.is_upper)];
            }
            for variable in 0..N {
                tile.fluxes[in_tile[variable] + face] =
                    if is_on_wall { 0.0 } else { flux[variable][lane] };
                if is_on_wall {
                    change[in_block[variable] + patch.place] += inward * flux[variable][lane];
                }
            }
            if IS_MIXED && is_on_wall {
                let own = stage.input.at(grid.locate(patch.cell));
                let share = inward * flux[DENSITY][lane] / own(DENSITY);
                rows.carried
                    .clone()
                    .for_each(|row| change[row * room + patch.place] += share * own(row));
            }
            patch.pressures[stage.number] = pressure[lane].max(0.0);
        }
    }
}

/// The flux through a face that stands for a wall moving at `speed`, and the pressure there. The
/// gas is on the left where `sides` is 1, and else on the right.
///
/// It is what crosses the moving wall, and the gas's own state in the room that the wall sweeps. A
/// face at rest would miss every wave of a wall that is faster than sound.
#[inline(always)]
fn moving_flux<S: Simd, const N: usize>(
    mut edges: [Side<S, N>; 2],
    vapour: Option<f64>,
    speed: Lanes<S>,
    sides: Lanes<S>,
) -> (States<S, N>, Lanes<S>) {
    let swept = Side::either(sides.simd_gt(0.0), &edges[0], &edges[1]).conserved();
    edges[0].state[VELOCITY] -= speed;
    edges[1].state[VELOCITY] -= speed;
    let (mut flux, pressure) = hllc::flux(&edges, vapour);
    let (mass, momentum) = (flux[DENSITY], flux[VELOCITY]);
    flux[ENERGY] += speed * (momentum + speed * mass * 0.5);
    flux[VELOCITY] += speed * mass;
    for variable in 0..N {
        flux[variable] += speed * swept[variable];
    }
    (flux, pressure)
}

/// The six states around a patch's face, as its cell sees them. That cell is at a `place` in the tile, whose states
/// are `read` by their places.
fn stencil(
    stage: &Stage<'_>,
    tile: &Tile,
    place: usize,
    patch: &Patch,
    read: impl Fn(usize) -> Primitive,
) -> [Primitive; 2 * HALO] {
    let axis = patch.axis;
    let (position, count) = (patch.cell[axis] as isize, stage.model.grid.cells[axis] as isize);
    let reach = patch.walls.map(|wall| wall.map_or(HALO, |wall| wall.cells) as isize);
    let (lowest, highest) = (-reach[0], reach[1]);

    // The tile's image of the gas in a side of the domain may come from beyond an immersed wall.
    let gas = |offset: isize| {
        let index = position + offset;
        let is_mirrored = !(0..count).contains(&index)
            && stage.boundaries.0[axis][usize::from(index > 0)].kind.is_mirror();
        let source = if is_mirrored {
            (if index < 0 { -1 } else { 2 * count - 1 }) - index - position
        } else {
            offset
        };
        let mut state = read(tile.step(place, axis, source.clamp(lowest, highest)));
        state[VELOCITY + axis] *= if is_mirrored { -1.0 } else { 1.0 };
        stage.model.lifted(state, axis, (offset - source) as f64)
    };
    std::array::from_fn(|index| {
        let offset = index as isize - HALO as isize + isize::from(patch.is_upper);
        let (wall, last, outward) = match patch.walls {
            [Some(wall), _] if offset < lowest => (wall, lowest, -1),
            [_, Some(wall)] if offset > highest => (wall, highest, 1),
            _ => return gas(offset),
        };
        ghost(stage, wall.sighting, (offset - last) * outward, |depth| {
            gas((last - outward * depth).clamp(lowest, highest))
        })
    })
}

/// The state `beyond` cells past the last one before a wall. `gas` gives the states before it, by
/// their distance from that last cell.
fn ghost(
    stage: &Stage<'_>,
    sighting: usize,
    beyond: isize,
    gas: impl Fn(isize) -> Primitive,
) -> Primitive {
    let wall = &stage.immersion.sightings[sighting];
    let image = beyond as f64 - 2.0 * wall.gap;
    let near = image.max(0.0) as isize;
    let share = (image - near as f64).max(0.0);
    let (first, second) = (gas(near), gas(near + 1));
    let mut state: Primitive = std::array::from_fn(|variable| {
        first[variable] + share * (second[variable] - first[variable])
    });
    // Between the last cell and the wall, the approach speed falls linearly to zero.
    let remaining = if image < 0.0 { (1.0 - wall.gap) / wall.gap } else { 1.0 };
    let (relative, cells) = (velocity(&state) - wall.velocity, beyond as f64 + image.max(0.0));
    let reversed =
        match stage.layer.touches.get(sighting).and_then(|touch| touch.clinging(stage.model)) {
            Some(clinging) => (1.0 + remaining) * (velocity(&state) - clinging),
            None => (1.0 + remaining) * relative.dot(&wall.normal) * wall.normal,
        };
    (0..3).for_each(|axis| state[VELOCITY + axis] -= reversed[axis]);
    if stage.model.turbulence.is_some() {
        let (shear, warming) = stage.layer.touches[sighting].slopes;
        let depth = cells * stage.model.grid.spacing[wall.axis] * wall.normal[wall.axis].abs();
        (0..3).for_each(|axis| state[VELOCITY + axis] -= depth * shear[axis]);
        state[DENSITY] /= (1.0 - depth * warming).clamp(0.5, 2.0);
    }
    stage.model.lifted(state, wall.axis, if wall.is_upper { cells } else { -cells })
}
