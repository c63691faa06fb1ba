//! The HLLC flux (Toro, Spruce and Speares 1994) with Davis's wave speeds, without branches.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, Side, States, reciprocal};
use crate::gas::{DENSITY, ENERGY, PRESSURE, VELOCITY};

/// The flux between two states, and the pressure at their contact, which in a liquid is not below that of its
/// `vapour`.
#[inline(always)]
pub(super) fn flux<S: Simd, const N: usize>(
    sides: &[Side<S, N>; 2],
    vapour: Option<f64>,
) -> (States<S, N>, Lanes<S>) {
    let (left, right) = (&sides[0].state, &sides[1].state);
    let (ul, ur) = (left[VELOCITY], right[VELOCITY]);
    let (cl, cr) = (sides[0].sound, sides[1].sound);
    let (slowest, fastest) = ((ul - cl).min(ur - cr), (ul + cl).max(ur + cr));
    let (ml, mr) = (left[DENSITY] * (slowest - ul), right[DENSITY] * (fastest - ur));
    // Written as a departure from the mean, so that a uniform flow is kept to the bit.
    let contact = (ul + ur) * 0.5
        + ((ml + mr) * 0.5).mul_add(ul - ur, right[PRESSURE] - left[PRESSURE]) / (ml - mr);

    let is_left = contact.simd_ge(0.0);
    let upwind = Side::either(is_left, &sides[0], &sides[1]);
    let (energy, upwind) = (upwind.energy(), upwind.state);
    let (density, pressure, speed) = (upwind[DENSITY], upwind[PRESSURE], upwind[VELOCITY]);
    let jump = contact - speed;
    let squeeze = jump * reciprocal(is_left.select(slowest, fastest) - contact);
    let mut star_pressure = is_left.select(ml, mr).mul_add(jump, pressure);
    // The outer wave's speed if it runs upstream across the face, and else zero.
    let crossing = is_left.select(slowest.min(0.0), fastest.max(0.0));

    let (compressed, mut flux) = (density * squeeze, upwind);
    let star_density = density + compressed;
    flux[DENSITY] = crossing.mul_add(compressed, density * speed);
    flux[VELOCITY] =
        flux[DENSITY].mul_add(speed, (crossing * star_density).mul_add(jump, pressure));
    let energy_jump = (energy + pressure).mul_add(squeeze, star_density * contact * jump);
    flux[ENERGY] = crossing.mul_add(energy_jump, (energy + pressure) * speed);
    for shear in VELOCITY + 1..N {
        flux[shear] = flux[DENSITY] * upwind[shear];
    }
    if let Some(vapour) = vapour {
        let floor = left[PRESSURE].min(right[PRESSURE]).min(vapour);
        let zero = Lanes::splat(floor.simd, 0.0);
        let lift = crossing.simd_eq(0.0).select(zero, (floor - star_pressure).max(0.0));
        flux[VELOCITY] += lift;
        flux[ENERGY] += lift * contact;
        star_pressure += lift;
    }
    (flux, star_pressure)
}

/// The least share that [`soften`] keeps. With less, a steady state is slow to be found, and a slow flame
/// grows noisy.
pub(crate) const SOFTEST: f64 = 0.02;

/// Keeps of the jump in normal velocity a share that is about the Mach number
/// (Thornber et al. 2008). Otherwise it is damped at the speed of sound, however slow the flow.
/// The jump in pressure grows by the inverse, as with Weiss and Smith's preconditioning (1995), which
/// keeps pressure and velocity coupled; but not where `open` is 0, on a wall, which that would make
/// leak. Across a strong wave neither changes.
#[inline(always)]
pub(super) fn soften<S: Simd, const N: usize>(
    gamma: f64,
    open: Lanes<S>,
    left: &mut States<S, N>,
    right: &mut States<S, N>,
) {
    let least = Lanes::splat(left[DENSITY].simd, SOFTEST);
    let mut squares = Lanes::splat(least.simd, 0.0);
    for part in VELOCITY..N {
        squares += left[part] * left[part] + right[part] * right[part];
    }
    let stiffness = (left[PRESSURE] + right[PRESSURE]) * gamma;
    let rise = right[PRESSURE] - left[PRESSURE];
    let kept = least
        .mul_add(
            least,
            squares.mul_add(left[DENSITY] + right[DENSITY], rise.abs() * 4.0) / stiffness,
        )
        .sqrt()
        .min(1.0);
    let more = rise * (reciprocal(kept) - 1.0) * (open * 0.5);
    left[PRESSURE] -= more;
    right[PRESSURE] += more;
    let cut = (right[VELOCITY] - left[VELOCITY]) * (kept - 1.0) * 0.5;
    left[VELOCITY] -= cut;
    right[VELOCITY] += cut;
}

/// Weights that differ by the reciprocal of this are at the edge of a front.
const FRONT: f64 = 1e4;

/// The same of the velocity alone, which does not shorten an explicit step, and only where the two cells' outer edges
/// differ in their `weights`. A flame's front has a jump in velocity far below the speed of sound. Damped in full, that
/// would make pressures which pull the front along the axes.
#[inline(always)]
pub(super) fn calm<S: Simd, const N: usize>(
    [left, right]: &mut [Side<S, N>; 2],
    [below, above]: [Lanes<S>; 2],
) {
    let least =
        reciprocal(((above - below) / (above + below)).abs().mul_add(FRONT, 1.0)).max(SOFTEST);
    let mut squares = (right.state[PRESSURE] - left.state[PRESSURE]).abs() * 4.0;
    for part in VELOCITY..N {
        squares += left.state[DENSITY] * left.state[part] * left.state[part]
            + right.state[DENSITY] * right.state[part] * right.state[part];
    }
    let kept =
        (squares / (left.state[PRESSURE] + right.state[PRESSURE]) + least * least).sqrt().min(1.0);
    let cut = (right.state[VELOCITY] - left.state[VELOCITY]) * (kept - 1.0) * 0.5;
    left.state[VELOCITY] -= cut;
    right.state[VELOCITY] += cut;
}
