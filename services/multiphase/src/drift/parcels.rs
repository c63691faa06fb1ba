//! What crosses the faces between cubes, and the sides. It is found once for both cubes, so that they agree.

use rayon::prelude::*;

use super::rise;
use crate::interface::{Mixture, Part};
use crate::lattice::flags::link;
use crate::lattice::{Joint, Lattice, Spot};
use crate::materials::LIGHTEST;
use crate::settings::SideKind;
use crate::sides::Rim;
use crate::solver::Solver;

/// Those that one thread packs in a go.
const BATCH: usize = 2048;

/// A parcel's way into a cube.
#[derive(Clone, Copy)]
pub(super) struct Delivery {
    pub parcel: u32,
    pub face: u32,
    /// The volume of the cell that it is measured in, over that of the cube's.
    pub scale: f32,
}

pub(crate) struct Parcels {
    /// Of the current axis, for each joint and then each gate: each material's volume up the axis, and the momentum.
    values: Vec<f64>,
    width: usize,
    /// By axis: the rims that something can pass, and each cube's deliveries.
    gates: [Vec<usize>; 3],
    deliveries: [Vec<Vec<Delivery>>; 3],
}

impl Parcels {
    pub(crate) fn new(lattice: &Lattice, rims: &[Rim], materials: usize) -> Self {
        let gates: [Vec<usize>; 3] = std::array::from_fn(|axis| {
            (0..rims.len())
                .filter(|&at| rims[at].contact.axis() == axis && !rims[at].contact.kind.is_tight())
                .collect()
        });
        let deliveries = std::array::from_fn(|axis| {
            let (mut lists, joints) =
                (vec![Vec::new(); lattice.cubes.len()], &lattice.joints[axis]);
            let mut add = |parcel: usize, face: Spot, scale: f32| {
                lists[face.cube as usize].push(Delivery {
                    parcel: parcel as u32,
                    face: face.place,
                    scale,
                });
            };
            for (parcel, joint) in joints.iter().enumerate() {
                for (end, cell) in joint.cells.into_iter().enumerate() {
                    let scale = lattice.cube_of(joint.cells[joint.fine()]).volume
                        / lattice.cube_of(cell).volume;
                    add(parcel, cell.face(lattice.strides[axis], end == 0), scale as f32);
                }
            }
            gates[axis]
                .iter()
                .zip(joints.len()..)
                .for_each(|(&at, parcel)| add(parcel, rims[at].contact.face, 1.0));
            lists
        });
        let most = (0..3).map(|axis| lattice.joints[axis].len() + gates[axis].len()).max();
        let width = materials + lattice.dimensions;
        Self { values: vec![0.0; width * most.unwrap_or(0)], width, gates, deliveries }
    }

    /// Those of a cube, each with its parcel.
    #[inline(always)]
    pub(super) fn of(
        &self,
        axis: usize,
        cube: usize,
    ) -> impl Iterator<Item = (usize, f64, &[f64])> + Clone {
        let parcel = |it: &Delivery| &self.values[it.parcel as usize * self.width..][..self.width];
        self.deliveries[axis][cube]
            .iter()
            .map(move |it| (it.face as usize, f64::from(it.scale), parcel(it)))
    }
}

impl Solver {
    /// Packs what leaves a `donor` along an `axis`: so many cells of `travel`, from the whole of it or from a `half`.
    fn give(
        &self,
        donor: Spot,
        axis: usize,
        travel: f64,
        half: Option<[bool; 3]>,
        parcel: &mut [f64],
    ) {
        let Self { model, lattice, immersion, state, density, .. } = self;
        let (volumes, momenta) = parcel.split_at_mut(state.fractions.parts);
        let (place, is_upper, flags) = (donor.place as usize, travel > 0.0, immersion.flags[donor]);
        let depth = travel.abs() * if half.is_some() { 0.5 } else { 1.0 };
        volumes
            .iter_mut()
            .enumerate()
            .for_each(|(material, it)| *it = state.fractions[(donor, material)]);
        if !volumes.contains(&1.0) {
            let part = half.map_or(Part::WHOLE, |half| Part::half(half, lattice.dimensions));
            let mixture = Mixture::of(
                donor.cube as usize,
                lattice,
                &state.fractions,
                &immersion.flags,
                model.vertical,
            );
            mixture.split(place, part.layer(axis, is_upper, depth), volumes);
        }
        let carried: f64 =
            volumes.iter().zip(&model.materials.all).map(|(share, it)| share * it.density).sum();
        volumes.iter_mut().for_each(|share| *share *= travel);
        let lag = 0.5 * (1.0 - depth * carried / density[donor]).max(0.0);
        for (part, momentum) in momenta.iter_mut().enumerate() {
            let row = state.velocity.row(donor.cube as usize, part);
            let towards = |axis: usize, is_upper: bool| match flags & link(axis, is_upper) {
                0 => 0.0,
                _ if is_upper => row[place + lattice.strides[axis]] - row[place],
                _ => row[place - lattice.strides[axis]] - row[place],
            };
            let mut velocity =
                row[place] + rise(towards(axis, is_upper), -towards(axis, !is_upper), lag);
            if let Some(half) = half.filter(|_| carried == density[donor]) {
                for other in (0..lattice.dimensions).filter(|&other| other != axis) {
                    velocity +=
                        0.5 * rise(towards(other, half[other]), -towards(other, !half[other]), 0.5);
                }
            }
            *momentum = travel * carried * velocity;
        }
    }

    fn pack_joint(&self, joint: &Joint, axis: usize, step: f64, parcel: &mut [f64]) {
        let (lattice, fine) = (&self.lattice, joint.cells[joint.fine()]);
        let velocity = self.faces[(fine.face(lattice.strides[axis], joint.fine() == 0), axis)];
        let (travel, end) =
            (velocity * (step / lattice.cube_of(fine).spacing[axis]), usize::from(velocity < 0.0));
        if travel == 0.0 || !joint.is_open(axis, &self.immersion.flags) {
            return parcel.fill(0.0);
        }
        let half = joint.coarser.filter(|it| usize::from(it.0) == end).map(|it| it.1);
        self.give(joint.cells[end], axis, travel, half, parcel);
    }

    fn pack_gate(&self, rim: &Rim, step: f64, parcel: &mut [f64]) {
        let Self { model, lattice, state, faces, .. } = self;
        let (contact, axis) = (&rim.contact, rim.contact.axis());
        let travel =
            faces[(contact.face, axis)] * (step / lattice.cube_of(contact.cell).spacing[axis]);
        parcel.fill(0.0);
        if !rim.is_wet || travel == 0.0 {
            return;
        } else if travel * contact.outward() > 0.0 {
            return self.give(contact.cell, axis, travel, None, parcel);
        }
        let ((volumes, momenta), side) =
            (parcel.split_at_mut(state.fractions.parts), &model.sides[contact.owner as usize]);
        if contact.kind == SideKind::Outflow {
            volumes
                .iter_mut()
                .enumerate()
                .for_each(|(at, it)| *it = travel * state.fractions[(contact.cell, at)]);
        } else {
            volumes[side.material] = travel * rim.share;
            volumes[LIGHTEST] += travel * (1.0 - rim.share);
        }
        let mass: f64 =
            volumes.iter().zip(&model.materials.all).map(|(volume, it)| volume * it.density).sum();
        for (part, momentum) in momenta.iter_mut().enumerate() {
            *momentum = mass
                * match contact.kind {
                    SideKind::Inflow => contact.velocity[part],
                    _ if part == axis => faces[(contact.face, axis)],
                    SideKind::Outflow => state.velocity[(contact.cell, part)],
                    _ => 0.0,
                };
        }
    }

    /// Packs all parcels along an `axis`, and books those through the sides.
    pub(super) fn pack(&mut self, axis: usize, step: f64) {
        let (mut values, width) = (std::mem::take(&mut self.parcels.values), self.parcels.width);
        let joints = &self.lattice.joints[axis];
        let (inner, outer) = values.split_at_mut(width * joints.len());
        joints.par_chunks(BATCH).zip(inner.par_chunks_mut(BATCH * width)).for_each(
            |(joints, parcels)| {
                joints
                    .iter()
                    .zip(parcels.chunks_exact_mut(width))
                    .for_each(|(joint, it)| self.pack_joint(joint, axis, step, it));
            },
        );
        for (&at, parcel) in self.parcels.gates[axis].iter().zip(outer.chunks_exact_mut(width)) {
            let rim = &self.immersion.rims[at];
            self.pack_gate(rim, step, parcel);
            let inward = -rim.contact.outward() * self.lattice.cube_of(rim.contact.cell).volume;
            self.state
                .accounts
                .iter_mut()
                .zip(parcel)
                .for_each(|(account, volume)| account.volume += inward * *volume);
        }
        self.parcels.values = values;
    }
}
