//! Solves m x − ∇·(w ∇x) = b, for the pressure and for stiff viscosity.
//!
//! Conjugate gradients in double precision, preconditioned by one cycle of geometric multigrid in single precision
//! (Tatebe 1993). Red-black over-relaxation smooths within each cube. A coarse cell is the union of its halves, and its
//! weights come from the sums of theirs, so that they follow any jump in density and any wall.

mod coarse;
mod graph;
mod smoother;

use coarse::Coarse;
use rensei_input::{Error, Result};
use smoother::Stencil;

use crate::lattice::flags::{Flags, LIVE};
use crate::lattice::{Cube, Field, Lattice, Reach, Spot, larger, most, pick, sum};

const MOST_ITERATIONS: usize = 400;

/// The matrix.
pub(crate) struct Operator {
    /// On each face, by axis: the flow through it per difference across it.
    pub weights: Field<f32>,
    /// In each cell: what goes with its own value alone. That is a mass, and its `anchors`.
    pub own: Field<f32>,
    /// The weights of faces on which the value is given.
    pub anchors: Vec<(Spot, f32)>,
}

/// When to stop, and how hard to try.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    /// Whether a residual is measured per area of a face, or by the change that it asks of its cell.
    pub is_per_area: bool,
    /// The largest residual that is small enough in itself, and as a share of the first.
    pub enough: f64,
    pub share: f64,
    /// Whether a change reaches so far that the coarse grids are needed.
    pub reaches_far: bool,
}

pub(crate) struct Elliptic {
    pub operator: Operator,
    /// The right side, before a solution.
    pub residual: Field,
    direction: Field,
    product: Field,
    /// The residual in single precision, and what the preconditioner makes of it.
    rounded: Field<f32>,
    smoothed: Field<f32>,
    /// The over-relaxation over each cell's diagonal, or 0 where there is no equation.
    inverse: Field<f32>,
    /// 1 in the red cells of a row, and then 1 in the black ones.
    colours: [Vec<f32>; 2],
    coarse: Coarse,
}

impl Operator {
    /// Makes each face of a seam as heavy as this function of it says, per area over distance.
    pub(crate) fn weigh_seams(
        &mut self,
        lattice: &Lattice,
        flags: &Field<Flags>,
        coefficient: impl Fn(&crate::lattice::Seam) -> f64,
    ) {
        for seam in lattice.seams.iter().filter(|seam| seam.linked(flags).next().is_some()) {
            let (axis, fine) = (seam.axis, lattice.cube_of(seam.fines()[0]));
            let weight = (coefficient(seam) * fine.area(axis) / fine.spacing[axis]) as f32;
            for fine in seam.linked(flags) {
                self.weights[(seam.fine_face(lattice, fine), axis)] = weight;
            }
            self.weights[(seam.coarse_face(lattice), axis)] =
                weight * 0.5 * seam.fines().len() as f32;
        }
    }

    pub(crate) fn anchor(&mut self, cell: Spot, weight: f32) {
        self.own[cell] += weight;
        self.anchors.push((cell, weight));
    }

    #[inline(always)]
    fn stencil<'a>(&'a self, lattice: &Lattice, cube: &Cube) -> Stencil<'a> {
        Stencil {
            weights: self.weights.cube(cube.index),
            own: self.own.cube(cube.index),
            strides: lattice.strides,
            span: cube.span,
        }
    }
}

impl Elliptic {
    pub(crate) fn new(lattice: &Lattice) -> Self {
        let weights = lattice.field(lattice.dimensions);
        Self {
            operator: Operator { weights, own: lattice.field(1), anchors: Vec::new() },
            residual: lattice.field(1),
            direction: lattice.field(1),
            product: lattice.field(1),
            rounded: lattice.field(1),
            smoothed: lattice.field(1),
            inverse: lattice.field(1),
            colours: smoother::colours(lattice),
            coarse: Coarse::new(lattice),
        }
    }

    /// Renews the vectors that only a solution needs, for so many `cubes`.
    pub(crate) fn renew(&mut self, cubes: usize) {
        for vector in [&mut self.residual, &mut self.direction, &mut self.product] {
            vector.renew(cubes);
        }
        for vector in [&mut self.rounded, &mut self.smoothed, &mut self.inverse] {
            vector.renew(cubes);
        }
    }

    /// Takes from the right side what a first `guess` accounts for. Its halo must be filled.
    pub(crate) fn begin_at(&mut self, guess: &Field, lattice: &Lattice, flags: &Field<Flags>) {
        lattice.each(
            self.residual.cubes(),
            #[inline(always)]
            |cube, residual, scratch| {
                let (span, product) = (cube.span, &mut scratch.rows[..lattice.room]);
                let (stencil, flags) =
                    (self.operator.stencil(lattice, cube), flags.cube(cube.index));
                stencil.multiply(guess.cube(cube.index), flags, product);
                let (residual, product) = (span.of_mut(residual), span.of(product));
                for i in 0..span.length {
                    residual[i] -= product[i];
                }
            },
        );
    }

    /// Adds the solution to the first part of `values`, and gives the number of iterations. The residual must be zero
    /// outside the live cells.
    pub(crate) fn solve(
        &mut self,
        values: &mut Field,
        lattice: &Lattice,
        flags: &Field<Flags>,
        goal: Goal,
    ) -> Result<usize> {
        lattice.each(
            self.inverse.cubes(),
            #[inline(always)]
            |cube, inverse, scratch| {
                let stencil = self.operator.stencil(lattice, cube);
                stencil.invert(flags.cube(cube.index), inverse, &mut scratch.singles);
            },
        );
        let [first, largest] = lattice.fold(
            0..lattice.cubes.len(),
            larger,
            #[inline(always)]
            |cube, at, _| {
                let residual = cube.span.of(self.residual.cube(at));
                let size = goal.measure(cube, residual, self.inverse.cube(at));
                // A sum keeps a NaN, which a search for the largest would pass over.
                let whole = sum(residual, residual, |it, _| it.abs());
                [size, if whole.is_finite() { whole } else { f64::INFINITY }]
            },
        );
        let enough = goal.enough.max(goal.share * first);
        if !largest.is_finite() {
            return Err(Error::run("it is not finite"));
        } else if first <= enough {
            return Ok(0);
        }
        if goal.reaches_far {
            self.coarse.assemble(&self.operator, lattice);
        }
        let (scale, mut step, mut before) = (largest.recip(), 0.0, 1.0);
        for iteration in 0..MOST_ITERATIONS {
            let [along, against] = self.precondition(lattice, flags, scale, goal.reaches_far);
            // Polak and Ribière's form, which a preconditioner's rounding does not upset.
            let turn = (iteration > 0).then(|| -step * against / before);
            (step, before) = (along / self.turn(lattice, flags, turn), along);
            if !step.is_finite() {
                break;
            } else if self.advance(values, lattice, step, goal) <= enough {
                return Ok(iteration + 1);
            }
        }
        Err(Error::run("its solver has not converged"))
    }

    /// Smooths the residual times a `scale`, and gives the result's products with the residual and with the last change
    /// of that.
    fn precondition(
        &mut self,
        lattice: &Lattice,
        flags: &Field<Flags>,
        scale: f64,
        reaches_far: bool,
    ) -> [f64; 2] {
        let Self {
            operator, residual, product, rounded, smoothed, inverse, colours, coarse, ..
        } = self;
        let [red, black] = colours;
        lattice.each(
            (rounded.cubes(), smoothed.cubes()),
            #[inline(always)]
            |cube, (rounded, smoothed), scratch| {
                let (span, inverse, half) =
                    (cube.span, inverse.cube(cube.index), &mut scratch.singles);
                half.fill(0.0);
                smoothed.fill(0.0);
                smoother::start(
                    span.of(residual.cube(cube.index)),
                    scale,
                    [span.of(inverse), span.of(red)],
                    span.of_mut(rounded),
                    span.of_mut(half),
                );
                operator.stencil(lattice, cube).relax(half, rounded, [inverse, black], smoothed);
            },
        );
        if reaches_far {
            lattice.extend(smoothed, flags, Reach::Faces);
            lattice.each(
                coarse.sums.cubes(),
                #[inline(always)]
                |cube, sums, scratch| {
                    let (at, rest) = (cube.index, &mut scratch.singles);
                    rest.fill(0.0);
                    operator.stencil(lattice, cube).remainder(
                        smoothed.cube(at),
                        rounded.cube(at),
                        inverse.cube(at),
                        rest,
                    );
                    coarse::restrict(lattice, cube, rest, sums);
                },
            );
            coarse.cycle(lattice.dimensions);
            lattice.each(
                smoothed.cubes(),
                #[inline(always)]
                |cube, smoothed, scratch| {
                    coarse.prolong(lattice, cube, smoothed, &mut scratch.singles)
                },
            );
        }
        lattice.extend(smoothed, flags, Reach::Faces);
        lattice.fold(
            smoothed.cubes(),
            |a, b| a + b,
            #[inline(always)]
            |cube, smoothed, scratch| {
                let (at, span, half) = (cube.index, cube.span, &mut scratch.singles);
                let (stencil, inverse) = (operator.stencil(lattice, cube), inverse.cube(at));
                half.copy_from_slice(smoothed);
                stencil.relax(smoothed, rounded.cube(at), [inverse, black], half);
                stencil.relax(half, rounded.cube(at), [inverse, red], smoothed);
                let (smoothed, times) = (span.of(smoothed), |a: f32, b: f64| f64::from(a) * b);
                [
                    sum(smoothed, span.of(residual.cube(at)), times),
                    sum(smoothed, span.of(product.cube(at)), times),
                ]
            },
        )
    }

    /// Takes the next direction, with some of the last, and gives the matrix's curvature along it.
    fn turn(&mut self, lattice: &Lattice, flags: &Field<Flags>, last: Option<f64>) -> f64 {
        let Self { operator, direction, product, smoothed, .. } = self;
        lattice.each(
            direction.cubes(),
            #[inline(always)]
            |cube, direction, _| {
                if last.is_none() {
                    direction.fill(0.0);
                }
                let (span, last) = (cube.span, last.unwrap_or(0.0));
                let (flags, smoothed) =
                    (span.of(flags.cube(cube.index)), span.of(smoothed.cube(cube.index)));
                let direction = span.of_mut(direction);
                for i in 0..span.length {
                    direction[i] = pick(
                        flags[i] & LIVE != 0,
                        f64::from(smoothed[i]) + last * direction[i],
                        0.0,
                    );
                }
            },
        );
        lattice.extend(direction, flags, Reach::Faces);
        lattice.fold(
            product.cubes(),
            |a, b| a + b,
            #[inline(always)]
            |cube, product, _| {
                let direction = direction.cube(cube.index);
                operator.stencil(lattice, cube).multiply(
                    direction,
                    flags.cube(cube.index),
                    product,
                );
                [sum(cube.span.of(direction), cube.span.of(product), |a, b| a * b), 0.0]
            },
        )[0]
    }

    /// Goes a `step` along the direction, and gives the largest residual.
    fn advance(&mut self, values: &mut Field, lattice: &Lattice, step: f64, goal: Goal) -> f64 {
        lattice.fold(
            (values.cubes(), self.residual.cubes()),
            larger,
            #[inline(always)]
            |cube, (values, residual), _| {
                let (at, span) = (cube.index, cube.span);
                let (direction, product) =
                    (span.of(self.direction.cube(at)), span.of(self.product.cube(at)));
                let (values, residual) = (span.of_mut(values), span.of_mut(residual));
                for i in 0..span.length {
                    values[i] += step * direction[i];
                    residual[i] -= step * product[i];
                }
                [goal.measure(cube, residual, self.inverse.cube(at)), 0.0]
            },
        )[0]
    }
}

impl Goal {
    #[inline(always)]
    fn measure(&self, cube: &Cube, residual: &[f64], inverse: &[f32]) -> f64 {
        let inverse = cube.span.of(inverse);
        if self.is_per_area {
            most(residual, inverse, |it, inverse| pick(inverse > 0.0, it, 0.0)) / cube.area(0)
        } else {
            most(residual, inverse, |it, inverse| it * f64::from(inverse))
        }
    }
}
