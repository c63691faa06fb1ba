//! The positivity-preserving flux limiter of Hu, Adams and Shu (2013).
//!
//! A cell's update is the mean of one trial state per face. Each flux is blended with Rusanov's
//! first-order flux just enough to keep density and internal energy positive in both of its trials.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, Side, States, with_heat};
use crate::gas::{DENSITY, ENERGY, PRESSURE, VELOCITY};

/// The share of its first-order value that density or internal energy must keep.
const FLOOR: f64 = 1e-3;

/// Limits `flux` between two `cells`. `reach` is the step over the cell's size, times its faces.
#[inline(always)]
pub(super) fn limit<S: Simd, const N: usize>(
    reach: f64,
    cells: &[Side<S, N>; 2],
    flux: &mut States<S, N>,
) {
    let [(left, left_flux), (right, right_flux)] = [physical(&cells[0]), physical(&cells[1])];
    let fastest = (cells[0].state[VELOCITY].abs() + cells[0].sound)
        .max(cells[1].state[VELOCITY].abs() + cells[1].sound);
    let mut safe = *flux;
    for variable in 0..N {
        safe[variable] = (left_flux[variable] + right_flux[variable]
            - fastest * (right[variable] - left[variable]))
            * 0.5;
    }
    // Internal energy is concave in the conserved variables once density is positive, so density is first.
    for guarded in [DENSITY, ENERGY] {
        let mut share = Lanes::splat(fastest.simd, 1.0);
        for (cell, reach) in [(&left, -reach), (&right, reach)] {
            let (low, high) = (trial(cell, reach, &safe), trial(cell, reach, flux));
            let is_usable = low[DENSITY].simd_gt(0.0) & low[ENERGY].simd_gt(0.0);
            let (low, high) = (low[guarded], high[guarded]);
            let allowed =
                high.simd_ge(low * FLOOR).select(share, low * (1.0 - FLOOR) / (low - high));
            share = share.min(
                (is_usable & allowed.simd_ge(0.0)).select(allowed, Lanes::splat(fastest.simd, 0.0)),
            );
        }
        for variable in 0..N {
            let blend = share.simd_gt(0.0).select(
                (flux[variable] - safe[variable]).mul_add(share, safe[variable]),
                safe[variable],
            );
            flux[variable] = share.simd_lt(1.0).select(blend, flux[variable]);
        }
    }
}

/// A cell's conserved variables and its own flux.
#[inline(always)]
fn physical<S: Simd, const N: usize>(side: &Side<S, N>) -> (States<S, N>, States<S, N>) {
    let (cell, conserved, mut flux) = (&side.state, side.conserved(), side.state);
    for variable in 0..N {
        flux[variable] = conserved[variable] * cell[VELOCITY];
    }
    flux[VELOCITY] += cell[PRESSURE];
    flux[ENERGY] += cell[PRESSURE] * cell[VELOCITY];
    (conserved, flux)
}

#[inline(always)]
fn trial<S: Simd, const N: usize>(
    cell: &States<S, N>,
    reach: f64,
    flux: &States<S, N>,
) -> States<S, N> {
    let mut state = *cell;
    for variable in 0..N {
        state[variable] += flux[variable] * reach;
    }
    with_heat(&state)
}
