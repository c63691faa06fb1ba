//! Several cells or faces at once, one in each lane of a vector.
//!
//! Everything that touches a vector must be inlined into the function that `dispatch!` calls, or
//! it is compiled without the processor's vector instructions. Hence `#[inline(always)]`
//! throughout the kernel, and plain loops in place of closures.

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, mask64x4};

use crate::gas::{DENSITY, ENERGY, PRESSURE, STILL, VELOCITY};

pub(crate) const LANES: usize = 4;

pub(super) type Lanes<S> = f64x4<S>;
type Mask<S> = mask64x4<S>;
/// `N` variables, in the order of [`crate::gas::Primitive`] or [`crate::gas::Conserved`]. In a
/// sweep the first velocity is the one along it.
pub(super) type States<S, const N: usize> = [Lanes<S>; N];

/// Up to five vectors in memory.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Stored(pub [[f64; LANES]; 5]);

#[inline(always)]
pub(super) fn recall<S: Simd, const N: usize>(simd: S, stored: &Stored) -> States<S, N> {
    let mut states = [Lanes::splat(simd, 0.0); N];
    for variable in 0..N {
        states[variable] = Lanes::from_slice(simd, &stored.0[variable]);
    }
    states
}

#[inline(always)]
pub(super) fn retain<S: Simd, const N: usize>(states: &States<S, N>, stored: &mut Stored) {
    for variable in 0..N {
        states[variable].store_slice(&mut stored.0[variable]);
    }
}

#[inline(always)]
pub(super) fn transpose<S: Simd>([a, b, c, d]: [Lanes<S>; LANES]) -> [Lanes<S>; LANES] {
    let ((low_ac, high_ac), (low_bd, high_bd)) = (a.interleave(c), b.interleave(d));
    let ((first, second), (third, fourth)) =
        (low_ac.interleave(low_bd), high_ac.interleave(high_bd));
    [first, second, third, fourth]
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, values: &[f64], at: usize) -> Lanes<S> {
    Lanes::from_slice(simd, &values[at..at + LANES])
}

#[inline(always)]
pub(super) fn store<S: Simd>(lanes: Lanes<S>, values: &mut [f64], at: usize) {
    lanes.store_slice(&mut values[at..at + LANES]);
}

/// Loads each variable from `at` places after its start.
#[inline(always)]
pub(super) fn load_all<S: Simd, const N: usize>(
    simd: S,
    values: &[f64],
    starts: &[usize; N],
    at: usize,
) -> States<S, N> {
    let mut states = [Lanes::splat(simd, 0.0); N];
    for variable in 0..N {
        states[variable] = load(simd, values, starts[variable] + at);
    }
    states
}

#[inline(always)]
pub(super) fn store_all<S: Simd, const N: usize>(
    states: &States<S, N>,
    values: &mut [f64],
    starts: &[usize; N],
    at: usize,
) {
    for variable in 0..N {
        store(states[variable], values, starts[variable] + at);
    }
}

#[inline(always)]
pub(super) fn reciprocal<S: Simd>(value: Lanes<S>) -> Lanes<S> {
    Lanes::splat(value.simd, 1.0) / value
}

/// The twin of [`crate::gas::Gas::primitive`].
#[inline(always)]
pub(super) fn primitive<S: Simd, const N: usize>(
    gamma: f64,
    conserved: &States<S, N>,
) -> States<S, N> {
    let volume = reciprocal(conserved[DENSITY]);
    let mut state = *conserved;
    let mut twice_kinetic = Lanes::splat(volume.simd, 0.0);
    for axis in VELOCITY..N {
        state[axis] = conserved[axis] * volume + STILL - STILL;
        twice_kinetic += conserved[axis] * state[axis];
    }
    state[PRESSURE] = (conserved[ENERGY] - twice_kinetic * 0.5) * (gamma - 1.0);
    state
}

/// The same with the internal energy per volume in place of the pressure, which is true of any fluid.
#[inline(always)]
pub(super) fn with_heat<S: Simd, const N: usize>(conserved: &States<S, N>) -> States<S, N> {
    primitive(2.0, conserved)
}

#[inline(always)]
pub(super) fn sound_speed<S: Simd, const N: usize>(gamma: f64, state: &States<S, N>) -> Lanes<S> {
    (state[PRESSURE] * gamma / state[DENSITY]).sqrt()
}

/// A state with all that a Riemann problem needs of its equation of state.
#[derive(Clone, Copy)]
pub(super) struct Side<S: Simd, const N: usize> {
    pub state: States<S, N>,
    /// The internal energy per volume.
    pub heat: Lanes<S>,
    pub sound: Lanes<S>,
}

impl<S: Simd, const N: usize> Side<S, N> {
    /// One where the `condition` holds, and else the other.
    #[inline(always)]
    pub(super) fn either(condition: Mask<S>, one: &Self, other: &Self) -> Self {
        let mut state = one.state;
        for variable in 0..N {
            state[variable] = condition.select(one.state[variable], other.state[variable]);
        }
        Self {
            state,
            heat: condition.select(one.heat, other.heat),
            sound: condition.select(one.sound, other.sound),
        }
    }

    #[inline(always)]
    pub(super) fn energy(&self) -> Lanes<S> {
        let state = &self.state;
        let mut speed_squared = state[VELOCITY] * state[VELOCITY];
        for axis in VELOCITY + 1..N {
            speed_squared = state[axis].mul_add(state[axis], speed_squared);
        }
        (state[DENSITY] * 0.5).mul_add(speed_squared, self.heat)
    }

    #[inline(always)]
    pub(super) fn conserved(&self) -> States<S, N> {
        let mut conserved = self.state;
        conserved[ENERGY] = self.energy();
        for axis in VELOCITY..N {
            conserved[axis] = self.state[DENSITY] * self.state[axis];
        }
        conserved
    }
}
