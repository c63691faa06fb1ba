//! Neo-Hookean solids on marker particles, in the fluids' own velocity field (Shimada et al. 2021).
//!
//! A marker carries its deformation gradient F, and its stress is G (F Fᵀ − I). It moves and strains with a linear fit
//! to the faces' velocities, and pushes on those faces by the transpose of that fit, so that the work is the same on
//! both sides. The solid's share of each cell comes from where the markers are.

mod fit;
mod outline;
mod seeding;

use fit::{Fit, MOST_NODES, Site};
use nalgebra::Matrix3;
use rayon::prelude::*;
use rensei_mesh::Vector;
pub(crate) use seeding::Substance;
use serde::{Deserialize, Serialize};

use crate::lattice::{Field, Lattice, Spot};
use crate::solver::Solver;
use crate::walls::{Immersion, Loads};

/// The markers whose pushes are found together, and the fewest for one thread.
const BATCH: usize = 512;
const LEAST_SHARE: usize = 64;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Marker {
    pub position: Vector,
    pub deformation: Matrix3<f64>,
    /// A bit for each side that holds it, and then one for any wall.
    roots: u8,
}

/// What stays the same of a solid's markers.
pub(crate) struct Swarm {
    pub material: usize,
    anchor: Option<usize>,
    modulus: f64,
    density: f64,
    /// Of each.
    volume: f64,
    pub origins: Vec<Vector>,
}

impl Swarm {
    fn site<'a>(
        &self,
        lattice: &'a Lattice,
        immersion: &'a Immersion,
        fractions: &'a Field,
        density: &'a Field,
    ) -> Site<'a> {
        let (material, anchor, solid_volume) = (self.material, self.anchor, self.density.recip());
        Site { lattice, immersion, fractions, density, material, anchor, solid_volume }
    }

    fn stress(&self, marker: &Marker) -> Matrix3<f64> {
        self.modulus * (marker.deformation * marker.deformation.transpose() - Matrix3::identity())
    }

    pub(crate) fn von_mises(&self, marker: &Marker) -> f64 {
        let stress = self.stress(marker);
        1.5f64.sqrt() * (stress - Matrix3::from_diagonal_element(stress.trace() / 3.0)).norm()
    }
}

/// What one marker does: each face and axis that it pushes, with the acceleration; and each side or wall, with the
/// place and the force.
struct Push {
    faces: Vec<(Spot, u8, f64)>,
    walls: Vec<(u32, Vector, Vector)>,
}

pub(crate) struct Pushes {
    batch: Vec<Push>,
    /// Of all solids' stresses, on each side and each wall.
    pub loads: Vec<Loads>,
}

impl Pushes {
    pub(crate) fn new(swarms: &[Swarm], owners: usize) -> Self {
        let count = swarms.iter().map(|it| it.origins.len()).max().unwrap_or(0).min(BATCH);
        let push = |_| Push {
            faces: Vec::with_capacity(6 * MOST_NODES),
            walls: Vec::with_capacity(3 * MOST_NODES),
        };
        Self { batch: (0..count).map(push).collect(), loads: vec![Loads::default(); owners] }
    }
}

impl Solver {
    /// Adds the solids' stresses to the faces' accelerations.
    pub(crate) fn strain(&mut self) {
        let Self { lattice, immersion, state, density, swarms, pushes, .. } = self;
        pushes.loads.fill(Loads::default());
        for (swarm, markers) in swarms.iter().zip(&state.markers) {
            let site = swarm.site(lattice, immersion, &state.fractions, density);
            for batch in markers.chunks(BATCH) {
                let work = batch.par_iter().zip(&mut pushes.batch).with_min_len(LEAST_SHARE);
                work.for_each_init(Fit::default, |fit, (marker, Push { faces, walls })| {
                    let stress = -swarm.volume * swarm.stress(marker);
                    faces.clear();
                    walls.clear();
                    for axis in 0..lattice.dimensions {
                        for node in fit.around(&site, marker, axis) {
                            let force = stress.column(axis).dot(&node.slope);
                            if node.mobility > 0.0 {
                                let gain = node.sign * node.mobility * force;
                                faces.push((node.face, axis as u8, gain));
                                faces.extend(node.twin.map(|twin| (twin, axis as u8, gain)));
                            }
                            let rest =
                                force * if node.mobility > 0.0 { 1.0 - node.sign } else { 1.0 };
                            walls.extend(node.owner.map(|it| {
                                (it, marker.position + node.way, Vector::ith(axis, rest))
                            }));
                        }
                    }
                });
                for push in &pushes.batch[..batch.len()] {
                    push.faces.iter().for_each(|&(face, axis, gain)| {
                        state.acceleration[(face, axis.into())] += gain
                    });
                    push.walls.iter().for_each(|&(owner, point, force)| {
                        pushes.loads[owner as usize].add(point, force)
                    });
                }
            }
        }
    }

    /// Moves and strains the markers with the faces' velocities, to second order in the `step`.
    pub(crate) fn carry_markers(&mut self, step: f64) {
        let Self { model, lattice, immersion, state, density, faces, swarms, .. } = self;
        state.tally.stretch = 1.0;
        for (swarm, markers) in swarms.iter().zip(&mut state.markers) {
            let site = swarm.site(lattice, immersion, &state.fractions, density);
            let carry = |fit: &mut Fit, marker: &mut Marker| {
                let (mut way, mut gradient) = (Vector::zeros(), Matrix3::zeros());
                for axis in 0..lattice.dimensions {
                    for node in fit.around(&site, marker, axis) {
                        let travel = step * node.sign * faces[(node.face, axis)];
                        way[axis] += node.weight * travel;
                        (0..3).for_each(|other| {
                            gradient[(axis, other)] += node.slope[other] * travel
                        });
                    }
                }
                marker.position += way + 0.5 * gradient * way;
                marker.deformation += (gradient + 0.5 * gradient * gradient) * marker.deformation;
                for (index, _) in model.sides.iter().enumerate().filter(|it| it.1.kind.is_tight()) {
                    let (at, grid) = (&mut marker.position[index / 2], &model.grid);
                    *at = if index % 2 == 1 {
                        at.min(grid.max[index / 2])
                    } else {
                        at.max(grid.min[index / 2])
                    };
                }
                (marker.deformation * marker.deformation.transpose()).abs().column_sum().max()
            };
            let stretches =
                markers.par_iter_mut().with_min_len(LEAST_SHARE).map_init(Fit::default, carry);
            state.tally.stretch = stretches.reduce(|| 1.0, f64::max).max(state.tally.stretch);
        }
    }
}
