//! Viscous stress and conduction through a block's faces, by central differences of second order.
//!
//! Derivatives along a face are the mean of those in its two cells. Beside a wall these come from the
//! layer, which also has the whole flux through a face on the wall.

use fearless_simd::prelude::*;
use rensei_grid::Block;

use super::Stage;
use super::diffusion::mean;
use super::lanes::{LANES, Lanes, load, load_all, reciprocal, store, store_all};
use super::tile::{Tile, starts};
use crate::gas::{DENSITY, ENERGY, PRESSURE, VELOCITY};
use crate::transport::Transport;
use crate::walls::Patch;

/// A tile has ∂uₐ/∂x for each of the two axes across the one being swept, a, and then this: the part
/// of the divergence that those two make up.
const SPREAD: usize = 2;
pub(super) const SLOPES: usize = 3;

/// The resolved axes other than `axis`.
#[inline(always)]
fn across<const N: usize>(axis: usize, slot: usize) -> usize {
    (axis + 1 + slot) % (N - VELOCITY)
}

/// Adds to a tile, once the inviscid sweeps are done with it, the velocities along the edges of its
/// halo. Beyond a side where nothing diffuses, it copies the gas inside.
pub(super) fn prepare<const N: usize>(stage: &Stage<'_>, block: Block, tile: &mut Tile) {
    let grid = &stage.model.grid;
    for axis in 0..grid.dimensions {
        for (side, inside, ghost) in beyond_domain(stage, block, tile, axis) {
            let boundary = &stage.boundaries.0[axis][side];
            if boundary.kind.is_open() && !boundary.holds_the_gas() {
                tile.set_like::<N>(stage.model, ghost, tile.get::<N>(inside), inside);
            }
        }
    }
    for (first, second) in
        [(0, 1), (0, 2), (1, 2)].into_iter().filter(|pair| pair.1 < grid.dimensions)
    {
        let along = 3 - first - second;
        for (corner, index) in
            (0..4).flat_map(|corner| (0..block.size[along]).map(move |index| (corner, index)))
        {
            let (mut cell, mut local, mut signs) = (block.first, [0; 3], [1.0; 3]);
            (cell[along], local[along]) = (cell[along] + index, index as isize);
            for (axis, side) in [(first, corner % 2), (second, corner / 2)] {
                local[axis] = if side == 0 { -1 } else { block.size[axis] as isize };
                cell[axis] = grid
                    .wrap(axis, block.first[axis] as isize + local[axis])
                    .unwrap_or_else(|| {
                        signs[axis] = if stage.boundaries.0[axis][side].kind.is_mirror() {
                            -1.0
                        } else {
                            1.0
                        };
                        side * (grid.cells[axis] - 1)
                    });
            }
            let mut state = stage.model.primitive(stage.input.at(grid.locate(cell)));
            (0..3).for_each(|axis| state[VELOCITY + axis] *= signs[axis]);
            tile.set::<N>(tile.place_around(local), state);
        }
    }
}

/// For each of a block's cells on a side of the domain: that side, its place, and its ghost's.
fn beyond_domain(
    stage: &Stage<'_>,
    block: Block,
    tile: &Tile,
    axis: usize,
) -> impl Iterator<Item = (usize, usize, usize)> + use<> {
    let grid = &stage.model.grid;
    let reaches =
        [block.first[axis] == 0, block.first[axis] + block.size[axis] == grid.cells[axis]];
    let (is_periodic, origin, strides) = (grid.periodic[axis], tile.place([0; 3]), tile.strides);
    (0..2).filter(move |&side| reaches[side] && !is_periodic).flat_map(move |side| {
        let mut layer = Block { first: [0; 3], size: block.size };
        (layer.first[axis], layer.size[axis]) = (side * (block.size[axis] - 1), 1);
        layer.each_cell().map(move |[i, j, k]| {
            let inside = origin + i + j * strides[1] + k * strides[2];
            (side, inside, if side == 0 { inside - strides[axis] } else { inside + strides[axis] })
        })
    })
}

/// Fills the tile's fluxes along `axis`; in a mixed gas, but for conduction. `index` is the block's.
#[inline(always)]
pub(super) fn sweep<S: Simd, const N: usize, const IS_MIXED: bool>(
    simd: S,
    stage: &Stage<'_>,
    transport: Transport,
    index: usize,
    axis: usize,
    tile: &mut Tile,
) {
    let (grid, block) = (&stage.model.grid, stage.model.grid.block(index));
    if N > VELOCITY + 1 {
        differentiate::<S, N>(simd, stage, block, axis, tile);
        mend_slopes::<N>(stage, index, axis, tile);
    }
    let (variables, room, stride) = (starts::<N>(tile.room, 0), tile.room, tile.strides[axis]);
    let (per_size, per_constant) = (grid.spacing[axis].recip(), stage.model.gas.constant.recip());
    let mut faces = block.size;
    faces[axis] += 1;
    for k in 0..faces[2] {
        for j in 0..faces[1] {
            let radius = grid.min.y
                + ((block.first[1] + j) as f64 + if axis == 1 { 0.0 } else { 0.5 })
                    * grid.spacing.y;
            let per_radius =
                if grid.is_axisymmetric && radius > 0.0 { radius.recip() } else { 0.0 };
            for i in (0..faces[0]).step_by(LANES) {
                let (upper, lower) = (tile.place([i, j, k]), tile.place([i, j, k]) - stride);
                let below = load_all::<S, N>(simd, &tile.cells, &variables, lower);
                let above = load_all::<S, N>(simd, &tile.cells, &variables, upper);
                let both = reciprocal(below[DENSITY] * above[DENSITY]) * per_constant;
                let (cold, warm) = (
                    below[PRESSURE] * above[DENSITY] * both,
                    above[PRESSURE] * below[DENSITY] * both,
                );
                let mut factor = Lanes::splat(simd, -1.0);
                if IS_MIXED {
                    let (rows, face) = (&stage.model.rows, [lower, upper]);
                    factor = (mean(simd, tile, rows.viscosity, face)
                        + mean(simd, tile, rows.eddy_viscosity, face))
                        * -transport.viscosity.recip();
                } else if let Some([scale, constant]) = transport.sutherland {
                    let mean = (cold + warm) * 0.5;
                    factor = mean * mean.sqrt() * -scale / (mean + constant);
                }
                let (mut flux, normal) = ([Lanes::splat(simd, 0.0); N], VELOCITY + axis);
                let stretch = (above[normal] - below[normal]) * per_size;
                let mut divergence = stretch;
                for slot in 0..N - VELOCITY - 1 {
                    let shear = VELOCITY + across::<N>(axis, slot);
                    let turn = load(simd, &tile.slopes, slot * room + lower)
                        + load(simd, &tile.slopes, slot * room + upper);
                    flux[shear] = (above[shear] - below[shear]).mul_add(per_size, turn * 0.5)
                        * transport.viscosity
                        * factor;
                }
                if N > VELOCITY + 1 {
                    divergence += (load(simd, &tile.slopes, SPREAD * room + lower)
                        + load(simd, &tile.slopes, SPREAD * room + upper))
                        * 0.5;
                }
                if N == VELOCITY + 2 && per_radius > 0.0 {
                    divergence += (below[N - 1] + above[N - 1]) * (0.5 * per_radius);
                }
                flux[normal] = stretch
                    .mul_add(2.0 * transport.viscosity, divergence * transport.second_viscosity)
                    * factor;
                if !IS_MIXED {
                    flux[ENERGY] = (warm - cold) * (transport.conductivity * per_size) * factor;
                }
                for part in VELOCITY..N {
                    flux[ENERGY] =
                        flux[part].mul_add((below[part] + above[part]) * 0.5, flux[ENERGY]);
                }
                store_all(&flux, &mut tile.fluxes, &variables, upper);
            }
        }
    }
}

/// The slopes in the block's cells, and in one layer beyond each end of `axis`.
#[inline(always)]
fn differentiate<S: Simd, const N: usize>(
    simd: S,
    stage: &Stage<'_>,
    block: Block,
    axis: usize,
    tile: &mut Tile,
) {
    let (mut first, mut size, room) = ([0; 3], block.size, tile.room);
    let margin = if axis == 0 { LANES } else { 1 };
    (first[axis], size[axis]) = (-(margin as isize), size[axis] + margin + 1);
    let origin = tile.place_around(first);
    let halves = stage.model.grid.spacing.map(|size| 0.5 / size);
    for k in 0..size[2] {
        for j in 0..size[1] {
            for i in (0..size[0]).step_by(LANES) {
                let place = origin + i + j * tile.strides[1] + k * tile.strides[2];
                let mut spread = Lanes::splat(simd, 0.0);
                for slot in 0..N - VELOCITY - 1 {
                    let other = across::<N>(axis, slot);
                    let (own, its) =
                        ((VELOCITY + axis) * room + place, (VELOCITY + other) * room + place);
                    let (cells, stride) = (&tile.cells, tile.strides[other]);
                    let turn = load(simd, cells, own + stride) - load(simd, cells, own - stride);
                    spread += (load(simd, cells, its + stride) - load(simd, cells, its - stride))
                        * halves[other];
                    store(turn * halves[other], &mut tile.slopes, slot * room + place);
                }
                store(spread, &mut tile.slopes, SPREAD * room + place);
            }
        }
    }
}

/// Puts in the slopes beside walls, and then those beyond the domain.
fn mend_slopes<const N: usize>(stage: &Stage<'_>, index: usize, axis: usize, tile: &mut Tile) {
    let (rims, room) = (&stage.layer.rims, tile.room);
    for &(local, rim) in &rims.around[index] {
        let (place, gradient, mut spread) =
            (tile.place_around(local), &rims.all[rim].gradient, 0.0);
        for slot in 0..N - VELOCITY - 1 {
            let other = across::<N>(axis, slot);
            tile.slopes[slot * room + place] = gradient[(axis, other)];
            spread += gradient[(other, other)];
        }
        tile.slopes[SPREAD * room + place] = spread;
    }
    for (side, inside, ghost) in beyond_domain(stage, stage.model.grid.block(index), tile, axis) {
        let sign = if stage.boundaries.0[axis][side].kind.is_mirror() { -1.0 } else { 1.0 };
        for (slot, sign) in [sign, sign, 1.0].into_iter().enumerate() {
            tile.slopes[slot * room + ghost] = sign * tile.slopes[slot * room + inside];
        }
    }
}

/// Closes the faces among `patches` that lie on a wall, and adds what the wall gives to `change`.
pub(super) fn mend<const N: usize>(
    stage: &Stage<'_>,
    block: Block,
    tile: &mut Tile,
    patches: &[Patch],
    change: &mut [f64],
) {
    let (grid, room) = (&stage.model.grid, stage.model.grid.block_room());
    for patch in patches {
        let Some(touch) = patch.sighting().map(|index| &stage.layer.touches[index]) else {
            continue;
        };
        let (local, scale) = (block.local(patch.cell), stage.step / grid.volume(patch.cell));
        let face = tile.place(local) + usize::from(patch.is_upper) * tile.strides[patch.axis];
        (0..stage.model.rows.carried.end).for_each(|row| tile.fluxes[row * tile.room + face] = 0.0);
        let work = touch.velocity.map_or(0.0, |velocity| velocity.dot(&touch.now.force));
        change[ENERGY * room + patch.place] += scale * (touch.now.power + work);
        for variable in VELOCITY..N {
            change[variable * room + patch.place] += scale * touch.now.force[variable - VELOCITY];
        }
    }
}
