//! One axis of the drift, within each cube.

use super::{Parcels, rise};
use crate::interface::{Mixture, Part, TRACE};
use crate::lattice::flags::{Flags, LIVE, inner, open};
use crate::lattice::{Cube, Lattice, Scratch, Span, each_marked, either, larger, pick, rows};
use crate::materials::Materials;
use crate::solver::Solver;

/// What one cube's sweep reads. Volumes and masses through faces are per volume of a cell, and positive up the axis.
struct Sweep<'a> {
    lattice: &'a Lattice,
    materials: &'a Materials,
    parcels: &'a Parcels,
    cube: &'a Cube,
    flags: &'a [Flags],
    dominant: &'a [u8],
    axis: usize,
    stride: usize,
    vertical: usize,
}

impl Sweep<'_> {
    #[inline(always)]
    fn faces(&self) -> Span {
        self.cube.span.faces(self.stride)
    }

    #[inline(always)]
    fn parcels(&self) -> impl Iterator<Item = (usize, f64, &[f64])> + Clone {
        self.parcels.of(self.axis, self.cube.index)
    }

    #[inline(always)]
    fn run(
        &self,
        velocities: &[f64],
        step: f64,
        (fractions, density, velocity): (&mut [f64], &mut [f64], &mut [f64]),
        scratch: &mut Scratch,
    ) {
        let (room, faces, Scratch { rows: all, present, shares, .. }) =
            (self.lattice.room, self.faces(), scratch);
        let ([travel, mass, lag, one, other], volumes) = rows(all, room);
        let (ways, velocities, flags) =
            (faces.of_mut(travel), faces.of(velocities), faces.of(self.flags));
        let (scale, is_inner) = (step / self.cube.spacing[self.axis], inner(self.axis));
        for i in 0..faces.length {
            ways[i] = pick(flags[i] & is_inner != 0, velocities[i] * scale, 0.0);
        }
        let mixture = Mixture {
            fractions,
            flags: self.flags,
            strides: self.lattice.strides,
            vertical: self.vertical,
        };
        mixture.list(self.cube.span, present);
        for material in 0..self.materials.count() {
            if !present.contains(&material) && self.parcels().any(|it| it.2[material] != 0.0) {
                present.push(material);
            }
        }
        present.sort_unstable();
        if let [material] = present[..] {
            let density = self.materials.all[material].density;
            faces
                .of_mut(mass)
                .iter_mut()
                .zip(faces.of(travel))
                .for_each(|(mass, way)| *mass = density * way);
            self.parcels()
                .for_each(|(face, scale, parcel)| mass[face] += scale * parcel[material] * density);
            faces
                .of_mut(lag)
                .iter_mut()
                .zip(faces.of(travel))
                .for_each(|(lag, way)| *lag = 0.5 * (1.0 - way.abs()));
        } else {
            self.find_volumes(&mixture, present, travel, volumes, [one, other], shares);
            self.find_masses(present, volumes, travel, density, [mass, lag]);
            self.move_materials(present, volumes, fractions, [one, other]);
            self.materials.blend(|it| it.density, fractions, density);
        }
        let inverse = self.cube.span.of_mut(&mut volumes[..room]);
        inverse
            .iter_mut()
            .zip(self.cube.span.of(density))
            .for_each(|(it, density)| *it = density.recip());
        for (part, velocity) in velocity.chunks_exact_mut(room).enumerate() {
            self.move_momentum(part, velocity, [travel, mass, lag], inverse, [one, other]);
        }
    }

    /// Writes a row of `volumes` for each material that is present.
    #[inline(always)]
    fn find_volumes(
        &self,
        mixture: &Mixture<'_>,
        present: &[usize],
        travel: &[f64],
        volumes: &mut [f64],
        [mixing, marks]: [&mut [f64]; 2],
        shares: &mut [f64],
    ) {
        let (room, faces, stride) = (self.lattice.room, self.faces(), self.stride);
        let ways = faces.of(travel);
        for (&material, volumes) in present.iter().zip(volumes.chunks_exact_mut(room)) {
            let (volumes, (low, high)) =
                (faces.of_mut(volumes), faces.sides(mixture.row(material), stride));
            for i in 0..faces.length {
                volumes[i] = ways[i] * either(ways[i] > 0.0, low[i], high[i]);
            }
        }
        mixture.mixing(present, mixing);
        let (marks, (low, high)) = (faces.of_mut(marks), faces.sides(mixing, stride));
        for i in 0..faces.length {
            marks[i] = ways[i].abs() * either(ways[i] > 0.0, low[i], high[i]);
        }
        each_marked(marks, |at| {
            let (face, way) = (faces.first + at, ways[at]);
            let donor = if way > 0.0 { face - stride } else { face };
            mixture.split(donor, Part::WHOLE.layer(self.axis, way > 0.0, way.abs()), shares);
            present
                .iter()
                .enumerate()
                .for_each(|(row, &material)| volumes[row * room + face] = way * shares[material]);
        });
        for (face, scale, parcel) in self.parcels() {
            present.iter().enumerate().for_each(|(row, &material)| {
                volumes[row * room + face] += scale * parcel[material]
            });
        }
    }

    #[inline(always)]
    fn find_masses(
        &self,
        present: &[usize],
        volumes: &[f64],
        travel: &[f64],
        density: &[f64],
        [mass, lag]: [&mut [f64]; 2],
    ) {
        let faces = self.faces();
        let (mass, lag, ways) = (faces.of_mut(mass), faces.of_mut(lag), faces.of(travel));
        mass.fill(0.0);
        for (&material, volumes) in present.iter().zip(volumes.chunks_exact(self.lattice.room)) {
            let density = self.materials.all[material].density;
            mass.iter_mut()
                .zip(faces.of(volumes))
                .for_each(|(mass, volume)| *mass += density * volume);
        }
        let (low, high) = faces.sides(density, self.stride);
        for i in 0..faces.length {
            lag[i] =
                0.5 * larger(1.0 - mass[i].abs() / either(ways[i] > 0.0, low[i], high[i]), 0.0);
        }
    }

    #[inline(always)]
    fn move_materials(
        &self,
        present: &[usize],
        volumes: &[f64],
        fractions: &mut [f64],
        [stretch, whole]: [&mut [f64]; 2],
    ) {
        let (room, cells) = (self.lattice.room, self.cube.span);
        let (stretch, whole) = (cells.of_mut(stretch), cells.of_mut(whole));
        let (flags, dominant) = (cells.of(self.flags), cells.of(self.dominant));
        stretch.fill(0.0);
        whole.fill(0.0);
        for volumes in volumes.chunks_exact(room).take(present.len()) {
            let (low, high) = cells.ends(volumes, self.stride);
            for i in 0..cells.length {
                stretch[i] += high[i] - low[i];
            }
        }
        for (&material, volumes) in present.iter().zip(volumes.chunks_exact(room)) {
            let (shares, (low, high)) =
                (cells.of_mut(&mut fractions[material * room..]), cells.ends(volumes, self.stride));
            for i in 0..cells.length {
                let share = shares[i]
                    + (pick(dominant[i] == material as u8, stretch[i], 0.0) - (high[i] - low[i]));
                shares[i] = pick(flags[i] & LIVE != 0, pick(share >= TRACE, share, 0.0), shares[i]);
                whole[i] += shares[i];
            }
        }
        for &material in present {
            let shares = cells.of_mut(&mut fractions[material * room..]);
            for i in 0..cells.length {
                shares[i] = pick(flags[i] & LIVE != 0, shares[i] / whole[i], shares[i]);
            }
        }
    }

    /// A cell's velocity changes by how much that of the masses through its faces differs from it.
    #[inline(always)]
    fn move_momentum(
        &self,
        part: usize,
        velocity: &mut [f64],
        [travel, mass, lag]: [&[f64]; 3],
        inverse: &[f64],
        [steps, momenta]: [&mut [f64]; 2],
    ) {
        let (cells, faces, stride, is_open) =
            (self.cube.span, self.faces(), self.stride, open(self.axis));
        let (differences, flags, (low, high)) =
            (faces.of_mut(steps), faces.of(self.flags), faces.sides(velocity, stride));
        for i in 0..faces.length {
            differences[i] = pick(flags[i] & is_open != 0, high[i] - low[i], 0.0);
        }
        // With one cell along the axis there is no face between two.
        let length = cells.length.saturating_sub(stride);
        let between = Span { first: cells.first + if length > 0 { stride } else { 0 }, length };
        momenta[cells.first..][..stride].fill(0.0);
        momenta[cells.first + cells.length..][..stride].fill(0.0);
        let (out, ways, masses, lag) =
            (between.of_mut(momenta), between.of(travel), between.of(mass), between.of(lag));
        let (((before, here), after), (low, high)) = (
            (between.sides(steps, stride), between.of_upper(steps, stride)),
            between.sides(velocity, stride),
        );
        for i in 0..between.length {
            let is_upward = ways[i] > 0.0;
            let rise = rise(here[i], either(is_upward, before[i], after[i]), lag[i]);
            out[i] = pick(
                ways[i] != 0.0,
                masses[i] * (either(is_upward, low[i], high[i]) + pick(is_upward, rise, -rise)),
                0.0,
            );
        }
        let at = self.materials.count() + part;
        self.parcels().for_each(|(face, scale, parcel)| momenta[face] += scale * parcel[at]);
        let (velocity, flags, inverse) =
            (cells.of_mut(velocity), cells.of(self.flags), &inverse[..cells.length]);
        let ((low, high), (low_mass, high_mass)) =
            (cells.ends(momenta, stride), cells.ends(mass, stride));
        for i in 0..cells.length {
            let gain =
                (low[i] - low_mass[i] * velocity[i]) - (high[i] - high_mass[i] * velocity[i]);
            velocity[i] += pick(flags[i] & LIVE != 0, gain * inverse[i], 0.0);
        }
    }
}

impl Solver {
    pub(super) fn sweep(&mut self, axis: usize, step: f64) {
        let Self { model, lattice, immersion, state, density, faces, dominant, parcels, .. } = self;
        lattice.each(
            (state.fractions.cubes(), density.cubes(), state.velocity.cubes()),
            #[inline(always)]
            |cube, fields, scratch| {
                let sweep = Sweep {
                    lattice,
                    materials: &model.materials,
                    parcels,
                    cube,
                    flags: immersion.flags.cube(cube.index),
                    dominant: dominant.cube(cube.index),
                    axis,
                    stride: lattice.strides[axis],
                    vertical: model.vertical,
                };
                sweep.run(faces.row(cube.index, axis), step, fields, scratch);
            },
        );
    }
}
