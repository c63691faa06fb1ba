//! Gravity and surface tension on the faces that a surface is near.
//!
//! Each side of such a face weighs with its own density up to where the surface is. So a level surface has the same
//! pressure all along it, whatever cells it lies in.

use rensei_mesh::Vector;

use crate::interface::{Mixture, Stencil, Surveyor};
use crate::lattice::flags::{LIVE, open};
use crate::lattice::{Field, Spot, each_marked, pick, rows};
use crate::solver::Solver;

/// The part of the potentials that is gravity times the way from a cell's centre to its surface. The others are each
/// material's tension times its curvature.
const HEAD: usize = 0;

/// A cell in a difference across a face: its weight there, and the way to it from the face.
pub(super) type Term = (Spot, f64, Vector);

#[derive(Clone, Copy)]
pub(super) struct Forces<'a> {
    pub gravity: Vector,
    pub fractions: &'a Field,
    pub density: &'a Field,
    pub potentials: &'a Field,
}

impl Forces<'_> {
    fn mixing(&self, cell: Spot, material: usize) -> f64 {
        let share = self.fractions[(cell, material)];
        share * (1.0 - share)
    }

    /// The difference in pressure that would balance gravity.
    pub(super) fn weight(&self, terms: impl Iterator<Item = Term> + Clone) -> f64 {
        let (mut sum, mut weights) = (0.0, 0.0);
        for (cell, sign, offset) in terms.clone() {
            let weight =
                sign.abs() * (0..self.fractions.parts).map(|it| self.mixing(cell, it)).sum::<f64>();
            sum += weight * (self.potentials[(cell, HEAD)] + self.gravity.dot(&offset));
            weights += weight;
        }
        let surface = if weights > 0.0 { sum / weights } else { 0.0 };
        terms
            .map(|(cell, sign, offset)| {
                sign * self.density[cell] * (self.gravity.dot(&offset) - surface)
            })
            .sum()
    }

    /// Gravity times the way from a cell's centre to the surface, if that lies between it and a cell outside, which is
    /// filled to some `share` up to this `head`.
    pub(super) fn head_beside(&self, cell: Spot, share: f64, head: f64) -> f64 {
        let inside: f64 = (0..self.fractions.parts).map(|it| self.mixing(cell, it)).sum();
        let outside = 2.0 * share * (1.0 - share);
        let sum = inside * self.potentials[(cell, HEAD)] + outside * head;
        if inside + outside > 0.0 { sum / (inside + outside) } else { 0.0 }
    }

    /// And that which would balance all.
    pub(super) fn whole(&self, terms: impl Iterator<Item = Term> + Clone) -> f64 {
        let tension = |material: usize| {
            let (mut rise, mut sum, mut weights) = (0.0, 0.0, 0.0);
            for (cell, sign, _) in terms.clone() {
                // The small part decides only between two pure cells.
                let weight = sign.abs() * (self.mixing(cell, material) + 1e-30);
                rise += sign * self.fractions[(cell, material)];
                (sum, weights) =
                    (sum + weight * self.potentials[(cell, 1 + material)], weights + weight);
            }
            rise * sum / weights
        };
        (0..self.potentials.parts - 1).map(tension).sum::<f64>() + self.weight(terms)
    }
}

impl Surveyor<'_> {
    /// Writes the tension times the curvature of each material that is `near` a cell. Each has a tension of its own, so
    /// that those of any two add up to that between them; for up to three that is exact (Smith et al. 2002).
    fn pull(&mut self, cell: Spot, near: &[usize], mut write: impl FnMut(usize, f64)) {
        let materials = &self.model.materials;
        let sum = |one: usize| near.iter().map(|&other| materials.tension(one, other)).sum::<f64>();
        let (all, count) = (0.5 * near.iter().map(|&it| sum(it)).sum::<f64>(), near.len() as f64);
        if all == 0.0 {
            return;
        } else if let &[one, other] = near {
            (self.material, self.other) = (one, other);
            let half = 0.5 * all * self.curvature(cell);
            write(one, half);
            return write(other, -half);
        }
        for &material in near {
            let share = |it: &&usize| self.fractions[(cell, **it)];
            let others = near.iter().filter(|&&it| it != material);
            let other =
                others.max_by(|a, b| share(a).total_cmp(&share(b))).copied().unwrap_or(material);
            (self.material, self.other) = (material, other);
            write(
                material,
                (sum(material) - all / (count - 1.0)) / (count - 2.0) * self.curvature(cell),
            );
        }
    }
}

impl Solver {
    /// Finds the potentials in the cells that a surface is in or on.
    pub(super) fn survey(&mut self, gravity: Vector) {
        let Self { model, lattice, immersion, state, potentials, .. } = self;
        let (fractions, room, has_tension) = (&state.fractions, lattice.room, potentials.parts > 1);
        lattice.each(
            potentials.cubes(),
            #[inline(always)]
            |cube, potentials, scratch| {
                let (span, present) = (cube.span, &mut scratch.present);
                let mixture =
                    Mixture::of(cube.index, lattice, fractions, &immersion.flags, model.vertical);
                potentials.fill(0.0);
                mixture.list(lattice.whole(), present);
                if present.len() < 2 {
                    return;
                }
                let ([marks], _) = rows(&mut scratch.rows, room);
                mixture.mixing(present, marks);
                let marks = span.of_mut(marks);
                for (&material, axis) in present
                    .iter()
                    .filter(|_| has_tension)
                    .flat_map(|it| (0..lattice.dimensions).map(move |axis| (it, axis)))
                {
                    let (row, stride) = (mixture.row(material), lattice.strides[axis]);
                    let ((low, here), high) = (span.sides(row, stride), span.of_upper(row, stride));
                    for i in 0..span.length {
                        marks[i] += pick(
                            ((here[i] - low[i]).abs() == 1.0) | ((here[i] - high[i]).abs() == 1.0),
                            1.0,
                            0.0,
                        );
                    }
                }
                let mut surveyor =
                    Surveyor { model, lattice, immersion, fractions, cube, material: 0, other: 0 };
                each_marked(marks, |at| {
                    let place = span.first + at;
                    if mixture.flags[place] & LIVE == 0 {
                        return;
                    }
                    if gravity != Vector::zeros() {
                        potentials[place] =
                            gravity.dot(&mixture.offset(place).component_mul(&cube.spacing));
                    }
                    if has_tension {
                        present.clear();
                        let is_near = |&it: &usize| {
                            fractions.parts == 2 || Stencil::gather(&mixture, place, it).has_any()
                        };
                        present.extend((0..fractions.parts).filter(is_near));
                        surveyor.pull(Spot::new(cube.index, place), present, |material, value| {
                            potentials[(1 + material) * room + place] = value
                        });
                    }
                });
            },
        );
        lattice.copy_halos(potentials, crate::lattice::Reach::Faces);
    }

    /// Gives each open face the acceleration by gravity and tension.
    pub(super) fn accelerate(&mut self, gravity: Vector) {
        let Self { model, lattice, immersion, state, potentials, density, elliptic, .. } = self;
        let (fractions, weights, room) =
            (&state.fractions, &elliptic.operator.weights, lattice.room);
        let forces = Forces { gravity, fractions, density, potentials };
        let has_forces = gravity != Vector::zeros() || potentials.parts > 1;
        lattice.each(
            state.acceleration.cubes(),
            #[inline(always)]
            |cube, acceleration, scratch| {
                let mixture =
                    Mixture::of(cube.index, lattice, fractions, &immersion.flags, model.vertical);
                mixture.list(lattice.whole(), &mut scratch.present);
                for (axis, out) in acceleration.chunks_exact_mut(room).enumerate() {
                    let (stride, per_area) = (lattice.strides[axis], cube.area(axis).recip());
                    let (span, half) = (cube.span.faces(stride), 0.5 * cube.spacing[axis]);
                    let (out, weights) = (span.of_mut(out), span.of(weights.row(cube.index, axis)));
                    let ((low, high), head) =
                        (span.sides(density.cube(cube.index), stride), gravity[axis] * half);
                    for i in 0..span.length {
                        out[i] =
                            f64::from(weights[i]) * per_area * (low[i] * head + high[i] * head);
                    }
                    if scratch.present.len() < 2 || !has_forces {
                        continue;
                    }
                    let (marks, flags) = (span.of_mut(&mut scratch.rows), span.of(mixture.flags));
                    marks.fill(0.0);
                    for &material in &scratch.present[1..] {
                        let (low, high) = span.sides(mixture.row(material), stride);
                        for i in 0..span.length {
                            marks[i] +=
                                pick(flags[i] & open(axis) != 0, (high[i] - low[i]).abs(), 0.0);
                        }
                    }
                    each_marked(marks, |at| {
                        let term = |place: usize, sign: f64| {
                            (Spot::new(cube.index, place), sign, Vector::ith(axis, sign * half))
                        };
                        let terms =
                            [term(span.first + at - stride, -1.0), term(span.first + at, 1.0)];
                        out[at] =
                            f64::from(weights[at]) * per_area * forces.whole(terms.into_iter());
                    });
                }
            },
        );
        for seam in &lattice.seams {
            let (linked, sign) =
                (seam.linked(&immersion.flags), if seam.is_upper { 1.0 } else { -1.0 });
            let (mut terms, count) = (
                [(seam.coarse, -sign, seam.offset(lattice, seam.coarse)); 5],
                linked.clone().count(),
            );
            for (term, fine) in terms[1..].iter_mut().zip(linked.clone()) {
                *term = (fine, sign / count as f64, seam.offset(lattice, fine));
            }
            let push = forces.whole(terms[..=count].iter().copied()) * (2.0 / 3.0);
            for face in linked.map(|fine| seam.fine_face(lattice, fine)) {
                let weight =
                    f64::from(weights[(face, seam.axis)]) / lattice.cube_of(face).area(seam.axis);
                state.acceleration[(face, seam.axis)] = weight * push;
            }
        }
    }
}
