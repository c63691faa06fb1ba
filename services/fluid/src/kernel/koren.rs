//! Koren's (1993) third-order edges, which make no new extremum.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, States, Stored, recall};

/// The rise from a cell's value to its edge, given the differences behind the cell and across that edge. It is at most
/// a share of the former, which is how `free` the slope is.
#[inline(always)]
pub(super) fn rise<S: Simd>(behind: Lanes<S>, ahead: Lanes<S>, free: Lanes<S>) -> Lanes<S> {
    let (smooth, most) = (ahead.mul_add(2.0, behind) * (1.0 / 6.0), behind * free);
    most.min(ahead).min(smooth).max(0.0) + most.max(ahead).max(smooth).min(0.0)
}

/// The lower and the upper edge of the middle one of three values.
#[inline(always)]
pub(super) fn both<S: Simd>([below, own, above]: [Lanes<S>; 3], free: Lanes<S>) -> [Lanes<S>; 2] {
    [own - rise(above - own, own - below, free), own + rise(own - below, above - own, free)]
}

/// Those of each variable, in the middle one of five cells.
#[inline(always)]
pub(super) fn edges<S: Simd, const N: usize>(simd: S, cells: &[Stored; 5]) -> [States<S, N>; 2] {
    let (below, above) = (recall::<S, N>(simd, &cells[1]), recall::<S, N>(simd, &cells[3]));
    let (mut lower, mut upper) = (recall::<S, N>(simd, &cells[2]), above);
    for variable in 0..N {
        [lower[variable], upper[variable]] =
            both([below[variable], lower[variable], above[variable]], Lanes::splat(simd, 1.0));
    }
    [lower, upper]
}
