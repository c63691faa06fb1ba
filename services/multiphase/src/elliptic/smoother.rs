//! The matrix on one cube, and red-black over-relaxation there. Across a cube's faces it is Jacobi's method, so that no
//! cube waits for another.

use std::ops::{Add, Mul, Sub};

use crate::lattice::flags::{Flags, LIVE, inner};
use crate::lattice::{Lattice, Span, pick};

/// More is better within a cube, but worse at its faces.
const OVER_RELAXATION: f32 = 1.05;

pub(super) struct Stencil<'a> {
    pub weights: &'a [f32],
    pub own: &'a [f32],
    pub strides: [usize; 3],
    pub span: Span,
}

/// 1 in the red cells of a row, and 1 in the black ones.
pub(super) fn colours(lattice: &Lattice) -> [Vec<f32>; 2] {
    let parity = |place: usize| {
        let axes = lattice.strides[..lattice.dimensions].iter().rev();
        axes.fold((place, 0), |(rest, sum), stride| (rest % stride, sum + rest / stride)).1 % 2
    };
    [0, 1].map(|colour| (0..lattice.room).map(|at| f32::from(parity(at) == colour)).collect())
}

/// Rounds a residual times a `scale`, and relaxes the red cells from zero.
#[inline(always)]
pub(super) fn start(
    residual: &[f64],
    scale: f64,
    [inverse, red]: [&[f32]; 2],
    rounded: &mut [f32],
    values: &mut [f32],
) {
    for i in 0..residual.len() {
        rounded[i] = (scale * residual[i]) as f32;
        values[i] = red[i] * inverse[i] * rounded[i];
    }
}

impl Stencil<'_> {
    /// Writes what `result` makes of each cell's index in the span, and of the matrix times `values` there.
    #[inline(always)]
    fn apply<T>(&self, values: &[T], out: &mut [T], result: impl Fn(usize, T) -> T)
    where
        T: Copy + From<f32> + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
    {
        let (span, room) = (self.span, self.own.len());
        let (own, here, out) = (span.of(self.own), span.of(values), span.of_mut(out));
        let [x, y, z] = self.strides;
        let ((west, east), (south, north)) =
            (span.ends(self.weights, x), span.ends(&self.weights[room..], y));
        let (x_low, x_high) = (span.of_lower(values, x), span.of_upper(values, x));
        let (y_low, y_high) = (span.of_lower(values, y), span.of_upper(values, y));
        macro_rules! flow {
            ($i:ident, $lower:ident, $low:ident, $upper:ident, $high:ident) => {
                T::from($lower[$i]) * (here[$i] - $low[$i])
                    + T::from($upper[$i]) * (here[$i] - $high[$i])
            };
        }
        if z == 0 {
            for i in 0..span.length {
                let flows =
                    flow!(i, west, x_low, east, x_high) + flow!(i, south, y_low, north, y_high);
                out[i] = result(i, T::from(own[i]) * here[i] + flows);
            }
        } else {
            let (below, above) = span.ends(&self.weights[2 * room..], z);
            let (z_low, z_high) = (span.of_lower(values, z), span.of_upper(values, z));
            for i in 0..span.length {
                let flows =
                    flow!(i, west, x_low, east, x_high) + flow!(i, south, y_low, north, y_high);
                out[i] = result(
                    i,
                    T::from(own[i]) * here[i] + flows + flow!(i, below, z_low, above, z_high),
                );
            }
        }
    }

    #[inline(always)]
    pub(super) fn multiply(&self, values: &[f64], flags: &[Flags], product: &mut [f64]) {
        let flags = self.span.of(flags);
        self.apply(
            values,
            product,
            #[inline(always)]
            |i, product| pick(flags[i] & LIVE != 0, product, 0.0),
        );
    }

    /// Relaxes the cells of one colour, and copies the others.
    #[inline(always)]
    pub(super) fn relax(
        &self,
        values: &[f32],
        right: &[f32],
        [inverse, colour]: [&[f32]; 2],
        out: &mut [f32],
    ) {
        let span = self.span;
        let (old, right, inverse, colour) =
            (span.of(values), span.of(right), span.of(inverse), span.of(colour));
        self.apply(
            values,
            out,
            #[inline(always)]
            |i, product| old[i] + colour[i] * inverse[i] * (right[i] - product),
        );
    }

    #[inline(always)]
    pub(super) fn remainder(
        &self,
        values: &[f32],
        right: &[f32],
        inverse: &[f32],
        out: &mut [f32],
    ) {
        let (right, inverse) = (self.span.of(right), self.span.of(inverse));
        self.apply(
            values,
            out,
            #[inline(always)]
            |i, product| pick(inverse[i] > 0.0, right[i] - product, 0.0),
        );
    }

    /// A cell that hangs mostly on other cubes is over-relaxed less, which keeps the cycle positive definite.
    #[inline(always)]
    pub(super) fn invert(&self, flags: &[Flags], inverse: &mut [f32], outer: &mut [f32]) {
        let (span, room) = (self.span, self.own.len());
        let (diagonal, outer) = (span.of_mut(inverse), span.of_mut(outer));
        diagonal.copy_from_slice(span.of(self.own));
        outer.fill(0.0);
        for (axis, weights) in self.weights.chunks_exact(room).enumerate() {
            let (lower, upper) = span.ends(weights, self.strides[axis]);
            let (low, high) = span.ends(flags, self.strides[axis]);
            for i in 0..span.length {
                diagonal[i] += lower[i] + upper[i];
                outer[i] += pick(low[i] & inner(axis) == 0, lower[i], 0.0)
                    + pick(high[i] & inner(axis) == 0, upper[i], 0.0);
            }
        }
        let flags = span.of(flags);
        for i in 0..span.length {
            let (usual, least) = (diagonal[i] / OVER_RELAXATION, 0.55 * (diagonal[i] + outer[i]));
            let has_equation = (flags[i] & LIVE != 0) & (diagonal[i] > 0.0);
            diagonal[i] = pick(has_equation, pick(usual > least, usual, least).recip(), 0.0);
        }
    }
}
