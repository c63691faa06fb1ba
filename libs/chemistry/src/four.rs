//! One number of each of four cells, which the compiler keeps in a vector.
//!
//! All of it must be inlined into the function that `dispatch!` calls, or it is compiled without the processor's vector
//! instructions. No operation is fused, so every processor gives the same bits.

use std::f64::consts::{LN_2, LOG2_E};
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Sub, SubAssign};

pub(crate) const LANES: usize = 4;
/// Adding this rounds to a whole number, and leaves that in the lowest bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// ln 2 as a part that multiplies exactly, and the rest.
const LN_2_PARTS: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(crate) struct Four(pub [f64; LANES]);

/// The same expression in each lane.
macro_rules! each {
    ($lane:ident => $value:expr) => {{
        let mut result = [0.0; LANES];
        for $lane in 0..LANES {
            result[$lane] = $value;
        }
        Four(result)
    }};
}

macro_rules! operators {
    ($($name:ident $method:ident $sign:tt $($assign:ident $assigning:ident)?;)*) => {$(
        impl $name for Four {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!(lane => self.0[lane] $sign other.0[lane])
            }
        }

        impl $name<f64> for Four {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                each!(lane => self.0[lane] $sign other)
            }
        }

        $(impl $assign for Four {
            #[inline(always)]
            fn $assigning(&mut self, other: Self) {
                *self = *self $sign other;
            }
        })?
    )*};
}

operators! {
    Add add + AddAssign add_assign;
    Sub sub - SubAssign sub_assign;
    Mul mul * MulAssign mul_assign;
    Div div /;
}

impl Four {
    pub(crate) const ZERO: Self = Self([0.0; LANES]);
    pub(crate) const ONE: Self = Self([1.0; LANES]);

    #[inline(always)]
    pub(crate) fn recip(self) -> Self {
        Self::ONE / self
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        each!(lane => self.0[lane].abs())
    }

    /// NaN stays NaN.
    #[inline(always)]
    pub(crate) fn at_least(self, least: f64) -> Self {
        each!(lane => if self.0[lane] < least { least } else { self.0[lane] })
    }

    /// Likewise.
    #[inline(always)]
    pub(crate) fn at_most(self, most: f64) -> Self {
        each!(lane => if self.0[lane] > most { most } else { self.0[lane] })
    }

    /// Of powers within ±300, so that products of a few are neither infinite nor subnormal.
    #[inline(always)]
    pub(crate) fn exp(self) -> Self {
        let power = self.at_least(-300.0).at_most(300.0);
        let rounded = power * LOG2_E + ROUNDER;
        let twos = rounded - ROUNDER;
        let x = power - twos * LN_2_PARTS[0] - twos * LN_2_PARTS[1];
        let square = x * x;
        let low = x + 1.0 + square * (x * (1.0 / 6.0) + 0.5);
        let middle = x * (1.0 / 120.0) + 1.0 / 24.0 + square * (x * (1.0 / 5040.0) + 1.0 / 720.0);
        let high = x * (1.0 / 362_880.0)
            + 1.0 / 40_320.0
            + square * (x * (1.0 / 39_916_800.0) + 1.0 / 3_628_800.0);
        let series = low + square * square * (middle + square * square * high);
        series * each!(lane => f64::from_bits(rounded.0[lane].to_bits().wrapping_add(1023) << 52))
    }

    /// Of a number that is not subnormal.
    #[inline(always)]
    pub(crate) fn ln(self) -> Self {
        // As a power of two, times a rest between √½ and √2.
        let shift = 1f64.to_bits() - std::f64::consts::FRAC_1_SQRT_2.to_bits();
        let (mut twos, mut rest) = (self, self);
        for lane in 0..LANES {
            let (bits, exponent) =
                (self.0[lane].to_bits(), self.0[lane].to_bits().wrapping_add(shift) >> 52);
            twos.0[lane] = f64::from_bits(ROUNDER.to_bits() | exponent) - (ROUNDER + 1023.0);
            rest.0[lane] = f64::from_bits(bits.wrapping_sub(exponent.wrapping_sub(1023) << 52));
        }
        let x = (rest - 1.0) / (rest + 1.0);
        let (square, mut series) = (x * x, Self::ZERO);
        for odd in [19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
            series = series * square + 2.0 / odd;
        }
        let logarithm = twos * LN_2 + x * series;
        each!(lane => if self.0[lane] > 0.0 { logarithm.0[lane] } else { f64::NAN })
    }

    #[inline(always)]
    pub(crate) fn powf(self, power: f64) -> Self {
        (self.ln() * power).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_and_logarithms_are_those_of_the_standard_library() {
        for x in (-2900..2900).map(|tenths| f64::from(tenths) * 0.1003) {
            let (power, logarithm) =
                (Four([x; LANES]).exp().0[3], Four([x.exp(); LANES]).ln().0[1]);
            assert!(
                (power / x.exp() - 1.0).abs() < 2e-14
                    && (logarithm - x).abs() < 1e-15 * x.abs().max(1.0),
                "{x}"
            );
        }
        assert!(Four([0.0, -1.0, f64::NAN, -0.0]).ln().exp().0.iter().all(|value| value.is_nan()));
    }
}
