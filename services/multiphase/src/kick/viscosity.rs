//! The viscous stress 2μD, with the harmonic mean of two cells' viscosities on their face.
//!
//! The whole force is explicit. Where that would not be stable, the change that it makes is found implicitly for each
//! part of the velocity, which leaves a steady flow as it is and sets no limit on the step.

use rensei_input::Result;

use crate::elliptic::Goal;
use crate::lattice::flags::{Flags, LIVE, link, open};
use crate::lattice::{Cube, Lattice, Seam, Span, pick, rows, smaller};
use crate::solver::Solver;

/// The largest νΔt Σ 1/Δx² of an explicit step: with one viscosity, and with several.
const EXPLICIT: [f64; 2] = [0.4, 0.12];
/// Beyond that, the implicit solver needs its coarse grids.
const FAR: f64 = 4.0;

#[inline(always)]
fn harmonic(one: f64, other: f64) -> f64 {
    pick(one + other > 0.0, 2.0 * one * other / (one + other), 0.0)
}

/// A cube's velocities and the weights of its faces, each by axis, and its viscosities and flags.
struct Flow<'a> {
    velocity: &'a [f64],
    weights: &'a [f32],
    viscosity: &'a [f64],
    flags: &'a [Flags],
}

impl Flow<'_> {
    /// Writes a `scale` times the difference of some `values` per cell along an axis. Each neighbour counts by the
    /// viscosity that it shares, or else the air, which feels nothing in return, would shear the liquid.
    #[inline(always)]
    fn differentiate(
        &self,
        values: &[f64],
        axis: usize,
        stride: usize,
        span: Span,
        scale: f64,
        out: &mut [f64],
    ) {
        let (out, flags) = (span.of_mut(out), span.of(self.flags));
        let ((before, here), after) = (span.sides(values, stride), span.of_upper(values, stride));
        let ((low, own), high) =
            (span.sides(self.viscosity, stride), span.of_upper(self.viscosity, stride));
        for i in 0..span.length {
            let lower = pick(flags[i] & link(axis, false) != 0, smaller(low[i], own[i]), 0.0);
            let upper = pick(flags[i] & link(axis, true) != 0, smaller(high[i], own[i]), 0.0);
            let rise = lower * (here[i] - before[i]) + upper * (after[i] - here[i]);
            out[i] = pick(lower + upper > 0.0, scale * rise / (lower + upper), 0.0);
        }
    }

    /// Writes the force on each cell along an `axis`. Where the viscosity is the same throughout, the transposed
    /// gradient has no divergence, and is left out.
    #[inline(always)]
    fn force(
        &self,
        lattice: &Lattice,
        cube: &Cube,
        axis: usize,
        is_varied: bool,
        out: &mut [f64],
        scratch: &mut [f64],
    ) {
        let (room, cells, along) = (lattice.room, cube.span, lattice.strides[axis]);
        let ([stresses, slopes], _) = rows(scratch, room);
        let out = cells.of_mut(out);
        out.fill(0.0);
        for across in 0..lattice.dimensions {
            let (stride, factor) =
                (lattice.strides[across], if is_varied && across == axis { 2.0 } else { 1.0 });
            let faces = cells.faces(stride);
            let (weights, stress) =
                (faces.of(&self.weights[across * room..]), faces.of_mut(stresses));
            let (low, high) = faces.sides(&self.velocity[axis * room..], stride);
            if is_varied && across != axis {
                let beside = Span { first: cells.first - stride, length: faces.length + stride };
                let scale = 0.5 * cube.spacing[across] / cube.spacing[axis];
                self.differentiate(
                    &self.velocity[across * room..],
                    axis,
                    along,
                    beside,
                    scale,
                    slopes,
                );
                let (low_slope, high_slope) = faces.sides(slopes, stride);
                for i in 0..faces.length {
                    stress[i] = pick(
                        weights[i] > 0.0,
                        f64::from(weights[i]) * (high[i] - low[i] + (low_slope[i] + high_slope[i])),
                        0.0,
                    );
                }
            } else {
                for i in 0..faces.length {
                    stress[i] = pick(
                        weights[i] > 0.0,
                        factor * f64::from(weights[i]) * (high[i] - low[i]),
                        0.0,
                    );
                }
            }
            let ((low, high), flags) = (cells.ends(stresses, stride), cells.of(self.flags));
            for i in 0..cells.length {
                out[i] += pick(flags[i] & LIVE != 0, high[i] - low[i], 0.0);
            }
        }
    }
}

impl Solver {
    /// Lets viscosity act for some `span`. The other forces of the last step act with it and are then taken back, so
    /// that where all are in balance the implicit solver has nothing to do.
    pub(crate) fn rub(&mut self, span: f64) -> Result<()> {
        let materials = &self.model.materials.all;
        let is_varied = materials.iter().any(|it| it.viscosity != materials[0].viscosity);
        let diffusivity = materials.iter().map(|it| it.viscosity / it.density).fold(0.0, f64::max);
        let spacing = self.lattice.finest().spacing;
        let stiffness = span
            * diffusivity
            * spacing.iter().take(self.lattice.dimensions).map(|it| it.powi(-2)).sum::<f64>();
        let tally = &mut self.state.tally;
        tally.diffusion = tally.diffusion.max(stiffness / self.lattice.dimensions as f64);
        self.immersion.find_viscosities(&self.model, &self.lattice, &self.state);
        self.find_friction(is_varied);
        for axis in 0..self.lattice.dimensions {
            self.find_inertia(axis, span);
            if stiffness <= EXPLICIT[usize::from(is_varied)] {
                self.rub_explicitly(axis);
            } else {
                self.rub_implicitly(axis, is_varied, stiffness > FAR)
                    .map_err(|it| it.within("the viscous step"))?;
            }
        }
        self.take_back(span);
        Ok(())
    }

    fn take_back(&mut self, span: f64) {
        let acceleration = &self.state.acceleration;
        self.lattice.each(
            self.state.velocity.cubes(),
            #[inline(always)]
            |cube, velocity, _| {
                velocity
                    .iter_mut()
                    .zip(acceleration.cube(cube.index))
                    .for_each(|(it, gain)| *it -= span * gain);
            },
        );
    }

    /// Weighs the faces by their viscosity, and puts the forces between cells in place of the faces' velocities.
    fn find_friction(&mut self, is_varied: bool) {
        let Self { model, lattice, immersion, state, faces, elliptic, .. } = self;
        let (flags, fractions, operator, room) =
            (&immersion.flags, &state.fractions, &mut elliptic.operator, lattice.room);
        lattice.each(
            operator.weights.cubes(),
            #[inline(always)]
            |cube, weights, scratch| {
                model.materials.blend(
                    |it| it.viscosity,
                    fractions.cube(cube.index),
                    &mut scratch.rows[..room],
                );
                for (axis, weights) in weights.chunks_exact_mut(room).enumerate() {
                    let (stride, shape) =
                        (lattice.strides[axis], cube.area(axis) / cube.spacing[axis]);
                    let span = cube.span.faces(stride);
                    let (weights, flags) = (span.of_mut(weights), span.of(flags.cube(cube.index)));
                    let (low, high) = span.sides(&scratch.rows, stride);
                    for i in 0..span.length {
                        weights[i] = pick(
                            flags[i] & open(axis) != 0,
                            (shape * harmonic(low[i], high[i])) as f32,
                            0.0,
                        );
                    }
                }
            },
        );
        let viscosity = |cell| model.materials.viscosity(fractions, cell);
        operator.weigh_seams(lattice, flags, |seam: &Seam| {
            seam.mean(flags, |it| harmonic(viscosity(it), viscosity(seam.coarse)))
        });
        lattice.extend_all(&mut state.velocity, flags);
        lattice.each(
            faces.cubes(),
            #[inline(always)]
            |cube, forces, scratch| {
                let (at, ([viscosity], rest)) = (cube.index, rows(&mut scratch.rows, room));
                model.materials.blend(|it| it.viscosity, fractions.cube(at), viscosity);
                let flow = Flow {
                    viscosity,
                    velocity: state.velocity.cube(at),
                    weights: operator.weights.cube(at),
                    flags: flags.cube(at),
                };
                for (axis, force) in forces.chunks_exact_mut(room).enumerate() {
                    flow.force(lattice, cube, axis, is_varied, force, rest);
                }
            },
        );
    }

    /// Adds the walls' forces along an `axis`, which are always implicit, the last step's other forces, and each cell's
    /// mass over the `span`.
    fn find_inertia(&mut self, axis: usize, span: f64) {
        let Self { lattice, immersion, state, density, faces: forces, elliptic, .. } = self;
        let operator = &mut elliptic.operator;
        lattice.each(
            (operator.own.cubes(), forces.cubes()),
            #[inline(always)]
            |cube, (own, forces), _| {
                let (cells, scale) = (cube.span, cube.volume / span);
                let (own, density) = (cells.of_mut(own), cells.of(density.cube(cube.index)));
                let flags = cells.of(immersion.flags.cube(cube.index));
                let force = cells.of_mut(&mut forces[axis * lattice.room..]);
                let gain = cells.of(state.acceleration.row(cube.index, axis));
                for i in 0..cells.length {
                    own[i] = pick(flags[i] & LIVE != 0, (scale * density[i]) as f32, 0.0);
                    force[i] += pick(flags[i] & LIVE != 0, f64::from(own[i]) * span * gain[i], 0.0);
                }
            },
        );
        operator.anchors.clear();
        for contact in immersion.contacts() {
            let weight = contact.grip(axis, lattice) * contact.viscosity;
            forces[(contact.cell, axis)] +=
                weight * (contact.velocity[axis] - state.velocity[(contact.cell, axis)]);
            operator.anchor(contact.cell, weight as f32);
        }
    }

    fn rub_explicitly(&mut self, axis: usize) {
        let Self { lattice, state, faces: forces, elliptic, .. } = self;
        lattice.each(
            state.velocity.cubes(),
            #[inline(always)]
            |cube, velocity, _| {
                let span = cube.span;
                let (force, own) = (
                    span.of(forces.row(cube.index, axis)),
                    span.of(elliptic.operator.own.cube(cube.index)),
                );
                let velocity = span.of_mut(&mut velocity[axis * lattice.room..]);
                for i in 0..span.length {
                    velocity[i] += pick(own[i] > 0.0, force[i] / f64::from(own[i]), 0.0);
                }
            },
        );
    }

    fn rub_implicitly(&mut self, axis: usize, is_varied: bool, reaches_far: bool) -> Result<()> {
        let Self {
            lattice,
            immersion,
            state,
            faces: forces,
            potentials: changes,
            elliptic,
            tolerance,
            ..
        } = self;
        // The transposed gradient is left out of the matrix. Doubling the weights along the axis just makes up for
        // that; where it is stiff, or at seams, only doubling them all is stable.
        let (room, is_delicate) = (lattice.room, reaches_far || !lattice.seams.is_empty());
        let doubled = match is_varied {
            true if is_delicate => 0..lattice.dimensions * room,
            true => axis * room..(axis + 1) * room,
            false => 0..0,
        };
        lattice.each(
            (elliptic.residual.cubes(), changes.cubes(), elliptic.operator.weights.cubes()),
            #[inline(always)]
            |cube, (residual, changes, weights), _| {
                cube.span
                    .of_mut(residual)
                    .copy_from_slice(cube.span.of(forces.row(cube.index, axis)));
                changes[..room].fill(0.0);
                weights[doubled.clone()].iter_mut().for_each(|weight| *weight *= 2.0);
            },
        );
        let goal = Goal { is_per_area: false, enough: 0.0, share: 10.0 * *tolerance, reaches_far };
        elliptic.solve(changes, lattice, &immersion.flags, goal)?;
        lattice.each(
            (state.velocity.cubes(), elliptic.operator.weights.cubes()),
            #[inline(always)]
            |cube, (velocity, weights), _| {
                velocity[axis * room..]
                    .iter_mut()
                    .zip(changes.row(cube.index, 0))
                    .for_each(|(it, change)| *it += change);
                weights[doubled.clone()].iter_mut().for_each(|weight| *weight *= 0.5);
            },
        );
        Ok(())
    }
}
