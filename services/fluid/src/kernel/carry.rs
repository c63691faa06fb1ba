//! What a mixed fluid carries along: its components, a flame's marker, and k and ε.
//!
//! Each goes with the flux of mass, at its share in the upwind edge (Larrouturou 1991). The components' shares there
//! are scaled to a sum of one, and the edge's density and energy are those of just that mixture. So a contact at one
//! temperature keeps it, and its pressure too.
//!
//! A gas has mass fractions in the tile, and the sweep reconstructs p/T. With a flame that is multiplied by the
//! temperature that the mixture would have at the start, so that it is smooth through the front. A liquid has each
//! component's density.

use std::ops::{Add, Div, Mul};

use fearless_simd::prelude::*;
use rensei_grid::Block;

use super::lanes::{Lanes, Stored, load, reciprocal, store};
use super::tile::Tile;
use super::{Stage, koren};
use crate::gas::{DENSITY, PRESSURE, VELOCITY};
use crate::walls::Patch;

/// The rows of a tile's edges, where a pair is for the lower edge and the upper one. The density over p/T, and the
/// internal energy over the pressure; in a liquid, those themselves.
pub(super) const WEIGHT: usize = 0;
pub(super) const HEAT: usize = 2;
/// ρc²/p; in a liquid, c.
pub(super) const STIFFNESS: usize = 4;
pub(super) const MATTER: usize = 5;
/// The reciprocal of the components' sum.
const SCALE: usize = 5;
/// How steep a slope may be, from 0 to 1.
const FREE: usize = 7;
pub(super) const EDGES: usize = 8;

#[inline(always)]
fn three<S: Simd>(simd: S, values: &[f64], at: usize, stride: usize) -> [Lanes<S>; 3] {
    [load(simd, values, at - stride), load(simd, values, at), load(simd, values, at + stride)]
}

/// Those at the far edges of the two cells beside a face.
#[inline(always)]
pub(super) fn outer_weights<S: Simd>(simd: S, below: &Stored, above: &Stored) -> [Lanes<S>; 2] {
    [Lanes::from_slice(simd, &below.0[WEIGHT]), Lanes::from_slice(simd, &above.0[WEIGHT + 1])]
}

/// A flame's temperature at the start, to scale, from the [warmths](crate::medium::Flame::warmths) and the fractions.
#[inline(always)]
pub(super) fn warmth<T: Copy + Add<Output = T> + Mul<f64, Output = T> + Div<Output = T>>(
    of: &[[f64; 2]; 3],
    [a, b, c]: [T; 3],
) -> T {
    (a * of[0][1] + b * of[1][1] + c * of[2][1]) / (a * of[0][0] + b * of[1][0] + c * of[2][0])
}

/// Fills the tile's edges along an `axis`, in the block and one cell beyond each end.
#[inline(always)]
pub(super) fn prepare<S: Simd>(
    simd: S,
    stage: &Stage<'_>,
    block: Block,
    axis: usize,
    tile: &mut Tile,
    patches: &[Patch],
) {
    let (model, room, stride) = (stage.model, tile.room, tile.strides[axis]);
    let (rows, is_liquid) = (&model.rows, model.medium.vapour_pressure().is_some());
    // A cell that passes on much of its mass must not pass on more of a component than it has.
    let (ratios, most) =
        (model.grid.spacing.map(|size| stage.step / size), f64::from(!stage.is_limited));
    for place in tile.vectors(block, axis, [1, 1]) {
        let mut courant = Lanes::splat(simd, 0.0);
        for along in 0..model.grid.dimensions {
            courant +=
                load(simd, &tile.cells, (VELOCITY + along) * room + place).abs() * ratios[along];
        }
        store(
            (reciprocal(courant.max(0.5)) - 1.0).max(0.0).min(most),
            &mut tile.edges,
            FREE * room + place,
        );
    }
    for patch in patches {
        let own = tile.place(block.local(patch.cell));
        for (wall, sense) in patch.walls.iter().zip([-1, 1]) {
            if let Some(wall) = wall.filter(|wall| wall.cells < 2) {
                let place = tile.step(own, axis, sense * wall.cells as isize);
                tile.edges[FREE * room + place] = 0.0;
            }
        }
    }

    for place in tile.vectors(block, axis, [1, 1]) {
        let (cells, free) = (&tile.cells, load(simd, &tile.edges, FREE * room + place));
        // Of the three cells and then of the two edges: the gas constant, and the energy per kelvin in the cold.
        let mut sums = [Lanes::splat(simd, f64::from(rows.fractions.is_empty())); 2];
        let (mut constants, mut energies) =
            ([sums[0] * model.gas.constant; 5], [Lanes::splat(simd, 0.0); 5]);
        let mut first = [[free; 3]; 2];
        for (component, &[constant, energy]) in tile.constants.iter().enumerate() {
            let [below, own, above] =
                three(simd, cells, (rows.fractions.start + component) * room + place, stride);
            let [lower, upper] = koren::both([below, own, above], free);
            let shares = [below, own, above, lower, upper];
            for at in 0..5 {
                constants[at] = shares[at].mul_add(constant, constants[at]);
                energies[at] = shares[at].mul_add(energy, energies[at]);
            }
            sums = [sums[0] + lower, sums[1] + upper];
            (first[0][component.min(2)], first[1][component.min(2)]) = (lower, upper);
        }
        // Only what the components in the cold do not explain has a slope of its own.
        let mut heats = three(simd, cells, rows.count * room + place, stride);
        for at in 0..3 {
            heats[at] -= energies[at] / constants[at];
        }
        let [lower, upper] = koren::both(heats, free);
        let heats = [lower + energies[3] / constants[3], upper + energies[4] / constants[4]];
        let mut constants = [constants[3], constants[4]];
        let mut stiffness = load(simd, cells, rows.sound * room + place);
        if !is_liquid {
            stiffness *= stiffness * load(simd, cells, DENSITY * room + place)
                / load(simd, cells, PRESSURE * room + place);
        }
        store(stiffness, &mut tile.edges, STIFFNESS * room + place);
        for edge in 0..2 {
            if let Some(warmths) = &tile.warmths {
                constants[edge] *= warmth(warmths, first[edge]);
            }
            let weight = if is_liquid { sums[edge] } else { sums[edge] / constants[edge] };
            store(weight, &mut tile.edges, (WEIGHT + edge) * room + place);
            store(heats[edge], &mut tile.edges, (HEAT + edge) * room + place);
            store(reciprocal(sums[edge]), &mut tile.edges, (SCALE + edge) * room + place);
        }
    }
}

/// Adds the carried rows to the tile's fluxes, once that has the flux of mass.
#[inline(always)]
pub(super) fn sweep<S: Simd>(
    simd: S,
    stage: &Stage<'_>,
    block: Block,
    axis: usize,
    tile: &mut Tile,
) {
    let (rows, room, stride) = (&stage.model.rows, tile.room, tile.strides[axis]);
    for upper in tile.vectors(block, axis, [0, 1]) {
        let (lower, mass, edges) = (upper - stride, load(simd, &tile.fluxes, upper), &tile.edges);
        let rises = mass.simd_gt(0.0);
        let free = rises
            .select(load(simd, edges, FREE * room + lower), load(simd, edges, FREE * room + upper));
        let scale = rises.select(
            load(simd, edges, (SCALE + 1) * room + lower),
            load(simd, edges, SCALE * room + upper),
        );
        for row in rows.carried.clone() {
            let [first, second, third] = three(simd, &tile.cells, row * room + lower, stride);
            let behind = rises.select(first, load(simd, &tile.cells, row * room + upper + stride));
            let (own, ahead) = (rises.select(second, third), rises.select(third, second));
            let edge = own + koren::rise(own - behind, ahead - own, free);
            let flux = mass * if row < rows.fractions.end { edge * scale } else { edge };
            store(flux, &mut tile.fluxes, row * room + upper);
        }
    }
}
