//! The fractional step: ∇·(∇p/ρ) = ∇·v*/Δt, and then v = v* − Δt ∇p/ρ.

use rensei_input::Result;
use rensei_mesh::Vector;

use super::forces::Forces;
use crate::elliptic::Goal;
use crate::lattice::flags::{LIVE, open};
use crate::lattice::{Field, Lattice, Reach, Seam, larger, most, pick};
use crate::sides::Rim;
use crate::solver::Solver;

/// The residual need not fall by more in one solution, nor below this share of gravity.
const DEEPEST_FALL: f64 = 1e-11;
const ROUNDING: f64 = 1e-14;

#[derive(Clone, Copy)]
pub(crate) struct Kick {
    pub time: f64,
    /// How long the forces act.
    pub span: f64,
    pub gravity: Vector,
    /// At the start, the velocity is first freed of divergence without any force, and the pressure then found at rest.
    pub has_forces: bool,
    pub has_flow: bool,
}

/// Gives a larger cell's copy of a seam the mean of the smaller ones' faces.
fn average_seams(field: &mut Field, lattice: &Lattice) {
    for seam in &lattice.seams {
        let sum: f64 = seam
            .fines()
            .iter()
            .map(|&fine| field[(seam.fine_face(lattice, fine), seam.axis)])
            .sum();
        field[(seam.coarse_face(lattice), seam.axis)] = sum / seam.fines().len() as f64;
    }
}

impl Rim {
    /// That of its face, where the pressure is given.
    fn acceleration(&self, pressure: &Field) -> f64 {
        let contact = &self.contact;
        contact.outward() * f64::from(self.weight) / contact.area
            * (pressure[contact.cell] - self.pressure)
    }
}

impl Solver {
    /// Changes the cells' velocities, and leaves the faces' free of divergence. It gives the solver's iterations.
    pub(crate) fn project(&mut self, kick: Kick) -> Result<usize> {
        self.interpolate();
        if kick.has_forces {
            self.survey(kick.gravity);
            self.accelerate(kick.gravity);
            self.strain();
        } else {
            self.state.acceleration.values.fill(0.0);
        }
        self.bound(kick)?;
        let iterations = self.find_pressure(kick).map_err(|error| error.within("the pressure"))?;
        self.correct(kick);
        Ok(iterations)
    }

    /// Gives each open face its weight in the pressure's matrix, and the velocity of the mass between its cells'
    /// centres.
    fn interpolate(&mut self) {
        let Self { lattice, immersion, state, density, faces, elliptic, .. } = self;
        let (flags, velocity, operator, room) =
            (&immersion.flags, &mut state.velocity, &mut elliptic.operator, lattice.room);
        lattice.copy_halos(velocity, Reach::Faces);
        lattice.each(
            (faces.cubes(), operator.weights.cubes(), operator.own.cubes()),
            #[inline(always)]
            |cube, (faces, weights, own), _| {
                own.fill(0.0);
                for (axis, (faces, weights)) in
                    faces.chunks_exact_mut(room).zip(weights.chunks_exact_mut(room)).enumerate()
                {
                    let (stride, shape) =
                        (lattice.strides[axis], 2.0 * cube.area(axis) / cube.spacing[axis]);
                    let span = cube.span.faces(stride);
                    let (faces, weights, flags) =
                        (span.of_mut(faces), span.of_mut(weights), span.of(flags.cube(cube.index)));
                    let (low_density, high_density) = span.sides(density.cube(cube.index), stride);
                    let (low, high) = span.sides(velocity.row(cube.index, axis), stride);
                    for i in 0..span.length {
                        let (is_open, inverse) = (
                            flags[i] & open(axis) != 0,
                            (low_density[i] + high_density[i]).recip(),
                        );
                        faces[i] = pick(
                            is_open,
                            (low_density[i] * low[i] + high_density[i] * high[i]) * inverse,
                            0.0,
                        );
                        weights[i] = pick(is_open, (shape * inverse) as f32, 0.0);
                    }
                }
            },
        );
        operator.anchors.clear();
        operator.weigh_seams(lattice, flags, |seam: &Seam| {
            3.0 / (seam.mean(flags, |it| density[it]) + 2.0 * density[seam.coarse])
        });
        for seam in &lattice.seams {
            let along = |cell| velocity[(cell, seam.axis)];
            let mean =
                seam.mean(flags, |it| density[it] * along(it)) / seam.mean(flags, |it| density[it]);
            for fine in seam.linked(flags) {
                let share = density[seam.coarse] / (density[seam.coarse] + 2.0 * density[fine]);
                faces[(seam.fine_face(lattice, fine), seam.axis)] =
                    along(fine) + share * (along(seam.coarse) - mean);
            }
        }
    }

    /// Sets the faces on walls and on sides.
    fn bound(&mut self, kick: Kick) -> Result<()> {
        let Self {
            model, lattice, immersion, state, density, potentials, faces, free_rims, ..
        } = self;
        let forces =
            Forces { gravity: kick.gravity, fractions: &state.fractions, density, potentials };
        for &(at, above) in free_rims.iter() {
            let above = above.map(|it| immersion.rims[it]).filter(|it| it.is_wet);
            let rim = &mut immersion.rims[at];
            let (cell, face, axis) = (rim.contact.cell, rim.contact.face, rim.contact.axis());
            if !rim.is_wet {
                continue;
            }
            let head = rim.look_out(model, lattice, kick.gravity, kick.time)?;
            // From here on it is the pressure that would hold the cell's own centre at rest.
            rim.pressure -=
                density[cell] * kick.gravity[axis] * rim.contact.outward() * rim.contact.gap;
            if axis != model.vertical {
                // As between two cells, each side weighs with its own density up to the surface.
                let excess = density[cell] - rim.outside_density(model, density[cell]);
                rim.pressure -= excess * forces.head_beside(cell, rim.share, head);
            }
            if let Some(above) = above {
                let (rise, other) =
                    (Vector::ith(model.vertical, 0.5 * model.upward), above.contact.cell);
                let way = |cell| rise.component_mul(&lattice.cube_of(cell).spacing);
                rim.pressure = above.pressure
                    + forces
                        .weight([(cell, 1.0, -way(cell)), (other, -1.0, way(other))].into_iter());
            }
            faces[(face, axis)] = state.velocity[(cell, axis)];
        }
        for &(at, _) in free_rims.iter() {
            let rim = &mut immersion.rims[at];
            let (contact, axis) = (rim.contact, rim.contact.axis());
            if !rim.is_wet {
                continue;
            }
            let (inside, outside) =
                (density[contact.cell], rim.outside_density(model, density[contact.cell]));
            // What comes in was at rest outside, and pays for its speed.
            let inward = (-contact.outward() * faces[(contact.face, axis)]).max(0.0)
                * f64::from(kick.has_forces && kick.has_flow);
            rim.pressure =
                if kick.has_forces { rim.pressure - 0.5 * outside * inward * inward } else { 0.0 };
            rim.weight = (contact.area
                / (inside.max(outside) * contact.gap + kick.span * outside * inward))
                as f32;
            state.acceleration[(contact.face, axis)] = rim.acceleration(&state.pressure);
        }
        for contact in immersion.contacts().filter(|it| !it.kind.is_free()) {
            let (face, axis) = (contact.face, contact.axis());
            let change = if kick.has_forces {
                contact.change
            } else {
                contact.velocity[axis] - state.velocity[(contact.cell, axis)]
            };
            faces[(face, axis)] = contact.velocity[axis] - change;
            state.acceleration[(face, axis)] = change / kick.span;
        }
        average_seams(faces, lattice);
        average_seams(&mut state.acceleration, lattice);
        Ok(())
    }

    fn find_pressure(&mut self, kick: Kick) -> Result<usize> {
        let Self { lattice, immersion, state, density, faces, elliptic, tolerance, .. } = self;
        let (flags, per_span) = (&immersion.flags, f64::from(kick.has_flow) / kick.span);
        lattice.each(
            elliptic.residual.cubes(),
            #[inline(always)]
            |cube, residual, _| {
                let (span, at) = (cube.span, cube.index);
                let (residual, flags) = (span.of_mut(residual), span.of(flags.cube(at)));
                residual.fill(0.0);
                for axis in 0..lattice.dimensions {
                    let (stride, area) = (lattice.strides[axis], cube.area(axis));
                    let (low, high) = span.ends(faces.row(at, axis), stride);
                    let (low_push, high_push) = span.ends(state.acceleration.row(at, axis), stride);
                    for i in 0..span.length {
                        let gain = (low[i] - high[i]) * per_span + (low_push[i] - high_push[i]);
                        residual[i] += pick(flags[i] & LIVE != 0, area * gain, 0.0);
                    }
                }
            },
        );
        let pressure = &mut state.pressure;
        lattice.extend(pressure, flags, Reach::Faces);
        elliptic.begin_at(pressure, lattice, flags);
        for rim in immersion.wet_rims().filter(|rim| rim.contact.kind.is_free()) {
            elliptic.operator.anchor(rim.contact.cell, rim.weight);
        }
        immersion.regions.balance(lattice, &mut elliptic.residual);
        immersion.regions.note_levels(lattice, pressure, density);
        let enough =
            (*tolerance * state.tally.speed * per_span).max(ROUNDING * kick.gravity.norm());
        let goal = Goal { is_per_area: true, enough, share: DEEPEST_FALL, reaches_far: true };
        let iterations = elliptic.solve(pressure, lattice, flags, goal)?;
        immersion.regions.restore_levels(lattice, pressure, density);
        Ok(iterations)
    }

    /// Adds the pressure's part to the faces' accelerations, and gives those to the faces and the cells.
    fn correct(&mut self, kick: Kick) {
        let Self { lattice, immersion, state, faces, elliptic, free_rims, .. } = self;
        let (flags, room, span) =
            (&immersion.flags, lattice.room, if kick.has_flow { kick.span } else { 0.0 });
        lattice.extend(&mut state.pressure, flags, Reach::Faces);
        for rim in free_rims.iter().map(|it| &immersion.rims[it.0]).filter(|rim| rim.is_wet) {
            state.acceleration[(rim.contact.face, rim.contact.axis())] =
                rim.acceleration(&state.pressure);
        }
        [state.tally.speed, state.tally.rate] = lattice.fold(
            (faces.cubes(), state.acceleration.cubes(), state.velocity.cubes()),
            larger,
            #[inline(always)]
            |cube, (faces, acceleration, velocity), scratch| {
                let (at, cells, mut fastest) = (cube.index, cube.span, [0.0; 2]);
                for axis in 0..lattice.dimensions {
                    let (stride, per_area, row) = (
                        lattice.strides[axis],
                        cube.area(axis).recip(),
                        axis * room..(axis + 1) * room,
                    );
                    let (all, acceleration) = (cells.faces(stride), &mut acceleration[row.clone()]);
                    let (faces, whole) =
                        (all.of_mut(&mut faces[row.clone()]), all.of_mut(&mut scratch.rows));
                    let (pushes, weights) =
                        (all.of(acceleration), all.of(elliptic.operator.weights.row(at, axis)));
                    let (low, high) = all.sides(state.pressure.cube(at), stride);
                    for i in 0..all.length {
                        let fall = pick(weights[i] > 0.0, low[i] - high[i], 0.0);
                        whole[i] = pushes[i] + f64::from(weights[i]) * per_area * fall;
                        faces[i] += span * whole[i];
                    }
                    let speed = most(faces, faces, |it, _| it);
                    fastest =
                        [larger(fastest[0], speed), larger(fastest[1], speed / cube.spacing[axis])];
                    let ((low, high), flags) =
                        (cells.ends(&scratch.rows, stride), cells.of(flags.cube(at)));
                    let (acceleration, velocity) =
                        (cells.of_mut(acceleration), cells.of_mut(&mut velocity[row]));
                    for i in 0..cells.length {
                        acceleration[i] = pick(flags[i] & LIVE != 0, 0.5 * (low[i] + high[i]), 0.0);
                        velocity[i] += span * acceleration[i];
                    }
                }
                fastest
            },
        );
    }
}
