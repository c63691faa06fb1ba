//! Several elements at once, one in each lane of a vector.
//!
//! Everything that touches a vector must be inlined into the function that `dispatch!` calls, or
//! it is compiled without the processor's vector instructions. Hence `#[inline(always)]`
//! throughout the kernels, and plain loops in place of closures.

use std::ops::{Add, Mul, Sub};

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use rensei_mesh::Vector;

pub(crate) const LANES: usize = 4;

pub(super) type Lanes<S> = f64x4<S>;
/// A number for each element of a batch, at rest in memory.
pub(super) type Stored = [f64; LANES];

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, stored: &Stored) -> Lanes<S> {
    Lanes::from_slice(simd, stored)
}

/// A vector in space for each element.
#[derive(Clone, Copy)]
pub(super) struct Vectors<S: Simd>(pub [Lanes<S>; 3]);

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub(super) fn zero(simd: S) -> Self {
        Self([Lanes::splat(simd, 0.0); 3])
    }

    #[inline(always)]
    pub(super) fn load(simd: S, [x, y, z]: &[Stored; 3]) -> Self {
        Self([load(simd, x), load(simd, y), load(simd, z)])
    }

    /// Each element's own node's value.
    #[inline(always)]
    pub(super) fn gather(simd: S, values: &[Vector], nodes: &[u32; LANES]) -> Self {
        let mut stored = [[0.0; LANES]; 3];
        for lane in 0..LANES {
            let value = &values[nodes[lane] as usize];
            for axis in 0..3 {
                stored[axis][lane] = value[axis];
            }
        }
        Self::load(simd, &stored)
    }

    #[inline(always)]
    pub(super) fn scatter(self, out: &mut [Vector; LANES]) {
        for lane in 0..LANES {
            out[lane] = Vector::new(self.0[0][lane], self.0[1][lane], self.0[2][lane]);
        }
    }

    #[inline(always)]
    pub(super) fn dot(self, Self([x, y, z]): Self) -> Lanes<S> {
        self.0[0].mul_add(x, self.0[1].mul_add(y, self.0[2] * z))
    }

    #[inline(always)]
    pub(super) fn cross(self, Self([x, y, z]): Self) -> Self {
        let [a, b, c] = self.0;
        Self([b * z - c * y, c * x - a * z, a * y - b * x])
    }

    /// `self + other * factor`.
    #[inline(always)]
    pub(super) fn plus(self, Self([x, y, z]): Self, factor: Lanes<S>) -> Self {
        Self([
            x.mul_add(factor, self.0[0]),
            y.mul_add(factor, self.0[1]),
            z.mul_add(factor, self.0[2]),
        ])
    }

    /// The sum of `axes`, each times its component of `self`.
    #[inline(always)]
    pub(super) fn along(self, axes: &[Self; 3]) -> Self {
        (axes[0] * self.0[0]).plus(axes[1], self.0[1]).plus(axes[2], self.0[2])
    }

    /// Its dot products with `axes`.
    #[inline(always)]
    pub(super) fn onto(self, axes: &[Self; 3]) -> Self {
        Self([self.dot(axes[0]), self.dot(axes[1]), self.dot(axes[2])])
    }
}

impl<S: Simd> Add for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, Self([x, y, z]): Self) -> Self {
        Self([self.0[0] + x, self.0[1] + y, self.0[2] + z])
    }
}

impl<S: Simd> Sub for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, Self([x, y, z]): Self) -> Self {
        Self([self.0[0] - x, self.0[1] - y, self.0[2] - z])
    }
}

impl<S: Simd> Mul<Lanes<S>> for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Lanes<S>) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }
}
