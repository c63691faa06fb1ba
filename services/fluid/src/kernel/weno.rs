//! Fifth-order WENO-Z reconstruction (Borges, Carmona, Costa and Don 2008), wave by wave.
//!
//! The waves are those of the middle cell, so that its two edges share their smoothness
//! indicators. Their strengths are relative to that cell's state, and so the scheme has no scale.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, States, reciprocal};
use crate::gas::{DENSITY, PRESSURE, VELOCITY};

/// Keeps the weights finite in uniform flow. Its root is far below any real relative change.
const TINY: f64 = 1e-24;

/// The states at the lower and the upper edge of the middle one of five cells.
#[inline(always)]
pub(super) fn edges<S: Simd, const N: usize>(
    gamma: f64,
    cells: &[States<S, N>; 5],
) -> [States<S, N>; 2] {
    let middle = cells[2];
    let (density, stiffness) = (middle[DENSITY], middle[PRESSURE] * gamma);
    let both = reciprocal(density * stiffness);
    let (per_density, per_stiffness) = (both * stiffness, both * density);
    let sound = (stiffness * per_density).sqrt();
    let per_sound = sound * density * per_stiffness;

    // Entropy takes the place of density, and the two sound waves those of pressure and velocity.
    let mut jumps = [[density; 4]; N];
    for step in 0..4 {
        let (from, to) = (&cells[step], &cells[step + 1]);
        let compression = (to[PRESSURE] - from[PRESSURE]) * per_stiffness;
        let mach = (to[VELOCITY] - from[VELOCITY]) * per_sound;
        jumps[DENSITY][step] = (to[DENSITY] - from[DENSITY]) * per_density - compression;
        jumps[PRESSURE][step] = compression + mach;
        jumps[VELOCITY][step] = compression - mach;
        for shear in VELOCITY + 1..N {
            jumps[shear][step] = (to[shear] - from[shear]) * per_sound;
        }
    }
    let mut waves = [[density; 2]; N];
    for wave in 0..N {
        waves[wave] = offsets(jumps[wave]);
    }

    let mut edges = [middle; 2];
    for side in 0..2 {
        let mut edge = middle;
        let compression = (waves[PRESSURE][side] + waves[VELOCITY][side]) * 0.5;
        edge[DENSITY] = (waves[DENSITY][side] + compression).mul_add(density, density);
        edge[PRESSURE] = compression.mul_add(stiffness, middle[PRESSURE]);
        edge[VELOCITY] =
            (waves[PRESSURE][side] - waves[VELOCITY][side]).mul_add(sound * 0.5, middle[VELOCITY]);
        for shear in VELOCITY + 1..N {
            edge[shear] = waves[shear][side].mul_add(sound, middle[shear]);
        }
        // An edge that is not a gas falls back to first order.
        let is_gas = edge[DENSITY].simd_gt(0.0) & edge[PRESSURE].simd_gt(0.0);
        for variable in 0..N {
            edges[side][variable] = is_gas.select(edge[variable], middle[variable]);
        }
    }
    edges
}

/// From the four differences between five values: the edges' values less the middle one.
/// A mirrored stencil gives mirrored bits.
#[inline(always)]
fn offsets<S: Simd>([a, b, c, d]: [Lanes<S>; 4]) -> [Lanes<S>; 2] {
    let (ab, bc, dc) = (b - a, c - b, c - d);
    let (low, high) = (roughness(ab, b.mul_add(2.0, ab)), roughness(dc, c.mul_add(2.0, dc)));
    let middle = roughness(bc, b + c);
    let spread = (low - high).abs();
    // The Z weights 1 + spread / roughness, over their common denominator.
    let low_weight = (low + spread) * (middle * high);
    let middle_weight = (middle + spread) * (low * high) * 6.0;
    let high_weight = (high + spread) * (middle * low);
    let (low_thrice, high_thrice) = (low_weight * 3.0, high_weight * 3.0);

    let lower_sum = high_weight + middle_weight + low_thrice;
    let upper_sum = low_weight + middle_weight + high_thrice;
    let lower = high_weight.mul_add(
        dc.mul_add(2.0, c * 3.0),
        middle_weight.mul_add(b.mul_add(2.0, c), low_thrice * b.mul_add(3.0, ab)),
    );
    let upper = low_weight.mul_add(
        ab.mul_add(2.0, b * 3.0),
        middle_weight.mul_add(c.mul_add(2.0, b), high_thrice * c.mul_add(3.0, dc)),
    );
    let scale = Lanes::splat(a.simd, 1.0 / 6.0) / (lower_sum * upper_sum);
    [-(lower * (upper_sum * scale)), upper * (lower_sum * scale)]
}

/// Jiang and Shu's smoothness indicator, times four.
#[inline(always)]
fn roughness<S: Simd>(curvature: Lanes<S>, twice_slope: Lanes<S>) -> Lanes<S> {
    (curvature * (13.0 / 3.0)).mul_add(curvature, twice_slope.mul_add(twice_slope, TINY))
}
