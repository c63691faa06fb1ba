//! Fifth-order WENO-Z reconstruction (Borges, Carmona, Costa and Don 2008), wave by wave.
//!
//! The waves are those of the middle cell, so that its two edges share their smoothness
//! indicators. Their strengths are relative to that cell's state, and so the scheme has no scale.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, States, Stored, recall, reciprocal};
use crate::gas::{DENSITY, PRESSURE, VELOCITY};

/// Keeps the weights finite in uniform flow. Its root is far below any real relative change.
const TINY: f64 = 1e-24;
/// The square of a relative difference below which a steady slope is not limited.
const GENTLE: f64 = 1e-4;
const SIXTH: f64 = 1.0 / 6.0;

/// What a cell measures its waves in: its sound speed c, and 1/c, 1/ρ, 1/(ρc²) and ρc², which is its `stiffness`.
#[inline(always)]
pub(super) fn scales<S: Simd>(density: Lanes<S>, stiffness: Lanes<S>) -> [Lanes<S>; 5] {
    let both = reciprocal(density * stiffness);
    let (per_density, per_stiffness) = (both * stiffness, both * density);
    let sound = (stiffness * per_density).sqrt();
    [sound, sound * density * per_stiffness, per_density, per_stiffness, stiffness]
}

/// The states at the lower and the upper edge of the middle one of five cells, given its [`scales`].
/// If it `is_calm`, pressure and velocity each go by themselves: as waves, a flame's jump in velocity would leak into
/// the pressure, which is smooth there.
#[inline(always)]
pub(super) fn edges<S: Simd, const N: usize>(
    is_steady: bool,
    is_calm: bool,
    cells: &[Stored; 5],
    &[sound, per_sound, per_density, per_stiffness, stiffness]: &[Lanes<S>; 5],
) -> [States<S, N>; 2] {
    let middle = recall::<S, N>(sound.simd, &cells[2]);
    let density = middle[DENSITY];
    let (sixth_density, sixth_sound) = (density * SIXTH, sound * SIXTH);
    let (mut lower, mut upper) = (middle, middle);
    for shear in VELOCITY + 1..N {
        let [fall, rise] = offsets(jumps(cells, shear, per_sound), is_steady);
        lower[shear] = fall.mul_add(-sixth_sound, middle[shear]);
        upper[shear] = rise.mul_add(sixth_sound, middle[shear]);
    }

    let compression = jumps(cells, PRESSURE, per_stiffness);
    let mach = jumps(cells, VELOCITY, per_sound);
    let (mut entropy, mut forward, mut backward) = (jumps(cells, DENSITY, per_density), mach, mach);
    for step in 0..4 {
        entropy[step] -= compression[step];
        forward[step] = if is_calm { compression[step] } else { compression[step] + mach[step] };
        backward[step] = if is_calm { mach[step] } else { compression[step] - mach[step] };
    }
    let (entropy, mut forward, mut backward) =
        (offsets(entropy, is_steady), offsets(forward, is_steady), offsets(backward, is_steady));

    if is_calm {
        for side in 0..2 {
            (forward[side], backward[side]) =
                (forward[side] + backward[side], forward[side] - backward[side]);
        }
    }

    let mut edges = [lower, upper];
    for (side, sign) in [(0, -1.0), (1, 1.0)] {
        let edge = &mut edges[side];
        let compression = (forward[side] + backward[side]) * 0.5;
        edge[DENSITY] = (entropy[side] + compression).mul_add(sixth_density * sign, density);
        edge[PRESSURE] = compression.mul_add(stiffness * SIXTH * sign, middle[PRESSURE]);
        edge[VELOCITY] =
            (forward[side] - backward[side]).mul_add(sixth_sound * 0.5 * sign, middle[VELOCITY]);
        // An edge that is not a gas falls back to first order.
        let is_gas = edge[DENSITY].simd_gt(0.0) & edge[PRESSURE].simd_gt(0.0);
        if !is_gas.all_true() {
            for variable in 0..N {
                edge[variable] = is_gas.select(edge[variable], middle[variable]);
            }
        }
    }
    edges
}

/// The four differences of one variable between five cells, times `scale`.
#[inline(always)]
fn jumps<S: Simd>(cells: &[Stored; 5], variable: usize, scale: Lanes<S>) -> [Lanes<S>; 4] {
    let mut jumps = [scale; 4];
    for step in 0..4 {
        let (from, to) = (&cells[step].0[variable], &cells[step + 1].0[variable]);
        jumps[step] *= Lanes::from_slice(scale.simd, to) - Lanes::from_slice(scale.simd, from);
    }
    jumps
}

/// From the four differences between five values: six times the rise from the lower edge to the
/// middle value, and from there to the upper edge. A mirrored stencil gives mirrored bits.
///
/// Each is the middle stencil's answer, corrected by the outer stencils' departures from it, which
/// are multiples of two third differences.
#[inline(always)]
fn offsets<S: Simd>([a, b, c, d]: [Lanes<S>; 4], is_steady: bool) -> [Lanes<S>; 2] {
    if is_steady {
        return [van_albada(b, c) * 3.0; 2];
    }
    let (ab, bc, dc, slope) = (b - a, c - b, c - d, b + c);
    let (low, high) = (roughness(ab, b.mul_add(2.0, ab)), roughness(dc, c.mul_add(2.0, dc)));
    let middle = roughness(bc, slope);
    let spread = (low - high).abs();
    // The Z weights 1 + spread / roughness, over their common denominator.
    let low_weight = (low + spread) * (middle * high);
    let high_weight = (high + spread) * (middle * low);
    let weights = ((middle + spread) * 6.0).mul_add(low * high, low_weight + high_weight);
    let (lower_sum, upper_sum) =
        (low_weight.mul_add(2.0, weights), high_weight.mul_add(2.0, weights));
    let scale = reciprocal(lower_sum * upper_sum);

    let (from_low, from_high) = (low_weight * (ab - bc), high_weight * (dc + bc));
    let both = from_low + from_high;
    [
        (both.mul_add(2.0, from_low) * upper_sum).mul_add(scale, slope + b),
        (both.mul_add(2.0, from_high) * lower_sum).mul_add(scale, slope + c),
    ]
}

/// A slope from the two differences beside a cell. It is only of second order, but is a smooth
/// function of them, so that a shock comes to rest; under WENO's weights it quivers for ever.
#[inline(always)]
fn van_albada<S: Simd>(below: Lanes<S>, above: Lanes<S>) -> Lanes<S> {
    let squares = below * below + above * above + 2.0 * GENTLE;
    below.mul_add(above, GENTLE) * (below + above) * reciprocal(squares)
}

/// Jiang and Shu's smoothness indicator, times four.
#[inline(always)]
fn roughness<S: Simd>(curvature: Lanes<S>, twice_slope: Lanes<S>) -> Lanes<S> {
    (curvature * (13.0 / 3.0)).mul_add(curvature, twice_slope.mul_add(twice_slope, TINY))
}
