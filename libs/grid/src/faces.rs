//! The pressure and the shear on each cell of a partner's mesh.
//!
//! A face takes the mean pressure of the grid lines that meet it. One that is too small to meet any takes
//! the mean of its neighbours, first of those that face the same way. One that looks out of the
//! domain takes the outside pressure.

use rensei_input::{Error, Result};
use rensei_mesh::{Surface, Vector};
use rensei_participant::{InterfaceMesh, Shape};

use crate::Grid;

/// The cosine of the largest angle between faces that face the same way.
const ALIGNED: f64 = 0.7;

/// The sides of a partner's faces, and the stresses that they have gathered.
#[derive(Clone)]
pub struct Faces {
    /// The face of each triangle, and the first triangle of each face.
    owners: Vec<usize>,
    triangles: Vec<usize>,
    /// The faces that share a point with each.
    neighbours: Vec<Vec<usize>>,
    /// For all fronts and then all backs: the weighted sum of pressures, and the sum of weights.
    sums: Vec<(f64, f64)>,
    /// Likewise, the weighted sum of viscous forces; and the sum of those weights.
    friction: Vec<Vector>,
    rubbed: f64,
    outside_pressure: f64,
    /// The sides that had that pressure in the last call of [`Self::take`].
    outside: Vec<usize>,
}

impl Faces {
    /// The faces of `mesh`, and its triangles.
    pub(crate) fn new(
        mesh: &InterfaceMesh,
        outside_pressure: f64,
    ) -> Result<(Self, Vec<[u32; 3]>)> {
        let (mut owners, mut firsts, mut triangles) = (Vec::new(), Vec::new(), Vec::new());
        let mut at_points = vec![Vec::new(); mesh.points.len()];
        for (face, (shape, points)) in mesh.each_cell().enumerate() {
            if !matches!(shape, Shape::Triangle | Shape::Quadrilateral) {
                return Err(Error::input(format!(
                    "a wall is made of triangles and quadrilaterals, but its partner's mesh has a {shape:?}"
                )));
            }
            firsts.push(triangles.len());
            triangles.extend(points[1..].windows(2).map(|pair| [points[0], pair[0], pair[1]]));
            owners.resize(triangles.len(), face);
            points.iter().for_each(|&point| at_points[point as usize].push(face));
        }
        let neighbours = mesh.each_cell().map(|(_, points)| {
            let mut faces: Vec<usize> =
                points.iter().flat_map(|&point| &at_points[point as usize]).copied().collect();
            faces.sort_unstable();
            faces.dedup();
            faces
        });
        let sums = vec![(0.0, 0.0); firsts.len() * (1 + usize::from(mesh.two_sided))];
        Ok((
            Self {
                owners,
                triangles: firsts,
                neighbours: neighbours.collect(),
                friction: vec![Vector::zeros(); sums.len()],
                rubbed: 0.0,
                sums,
                outside_pressure,
                outside: Vec::new(),
            },
            triangles,
        ))
    }

    /// The place of one side of a triangle among all fronts and then all backs, if that is wet.
    pub fn side(&self, triangle: usize, is_front: bool) -> Option<usize> {
        let side = self.owners[triangle] + usize::from(!is_front) * self.triangles.len();
        (side < self.sums.len()).then_some(side)
    }

    /// Adds a pressure on one side of a triangle, with its area times its duration as the `weight`.
    pub fn press(&mut self, triangle: usize, is_front: bool, pressure: f64, weight: f64) {
        if let Some(side) = self.side(triangle, is_front) {
            let sum = &mut self.sums[side];
            *sum = (sum.0 + weight * pressure, sum.1 + weight);
        }
    }

    /// Adds a viscous force on one side, times its duration.
    pub fn rub(&mut self, side: usize, impulse: Vector) {
        self.friction[side] += impulse;
    }

    /// Counts that duration, once for all sides.
    pub fn pass(&mut self, duration: f64) {
        self.rubbed += duration;
    }

    /// The mean shear since the last call, over each side's present area.
    pub(crate) fn take_shear(&mut self, surface: &Surface) -> Vec<f64> {
        let mut areas = vec![Vector::zeros(); self.triangles.len()];
        (0..self.owners.len())
            .for_each(|triangle| areas[self.owners[triangle]] += surface.area(triangle));
        let weight = std::mem::take(&mut self.rubbed);
        let shear = |(force, area): (&mut Vector, &Vector)| {
            let (force, whole) = (std::mem::take(force), weight * area.norm());
            <[f64; 3]>::from(if whole > 0.0 { force / whole } else { Vector::zeros() })
        };
        self.friction.iter_mut().zip(areas.iter().cycle()).flat_map(shear).collect()
    }

    pub(crate) fn clear(&mut self) {
        self.sums.fill((0.0, 0.0));
        self.friction.fill(Vector::zeros());
        self.rubbed = 0.0;
    }

    /// The force of the outside pressure, above a `datum`, on each triangle that feels it.
    pub(crate) fn outside_forces(
        &self,
        surface: &Surface,
        datum: f64,
    ) -> impl Iterator<Item = (usize, Vector)> {
        let count = self.triangles.len();
        self.outside.iter().flat_map(move |&side| {
            let (face, push) = (
                side % count,
                if side < count { -1.0 } else { 1.0 } * (self.outside_pressure - datum),
            );
            let end = self.triangles.get(face + 1).copied().unwrap_or(self.owners.len());
            (self.triangles[face]..end)
                .map(move |triangle| (triangle, push * surface.area(triangle)))
        })
    }

    /// How many sides of faces are outside the domain.
    pub(crate) fn outside_count(&self) -> usize {
        self.outside.len()
    }

    /// The mean pressures since the last call. `fluid` gives the pressure at a point, for a body so
    /// small that no grid line meets it.
    pub(crate) fn take(
        &mut self,
        surface: &Surface,
        grid: &Grid,
        fluid: impl Fn(Vector) -> f64,
    ) -> Vec<f64> {
        let count = self.triangles.len();
        let is_sheet = self.sums.len() > count;
        let normals: Vec<Vector> = self
            .triangles
            .iter()
            .map(|&first| surface.area(first).try_normalize(0.0).unwrap_or_default())
            .collect();
        let just_off = |side: usize| {
            let outward = if side < count { 0.01 } else { -0.01 };
            surface.corners(self.triangles[side % count]).iter().sum::<Vector>() / 3.0
                + outward * normals[side % count].component_mul(&grid.spacing)
        };
        let is_in_domain = |point: Vector| {
            grid.contains(Vector::from_fn(|axis, _| {
                if grid.periodic[axis] { grid.min[axis] } else { point[axis] }
            }))
        };
        let mut pressures: Vec<Option<f64>> =
            self.sums.iter().map(|&(sum, weight)| (weight > 0.0).then(|| sum / weight)).collect();

        let (mut wanting, mut outside): (Vec<usize>, Vec<usize>) = (0..pressures.len())
            .filter(|&side| pressures[side].is_none())
            .partition(|&side| is_in_domain(just_off(side)));
        for least in [ALIGNED, -2.0] {
            loop {
                let borrowed = wanting.iter().filter_map(|&side| {
                    let (face, layer) = (side % count, side - side % count);
                    let alike = self.neighbours[face].iter().filter_map(|&other| {
                        match normals[other].dot(&normals[face]) {
                            // In a sheet whose normals disagree, the neighbour's other side is ours.
                            cosine if cosine < -ALIGNED && is_sheet => Some(count - layer + other),
                            cosine => (cosine > least).then_some(layer + other),
                        }
                    });
                    let (sum, known) = alike
                        .filter_map(|other| pressures[other])
                        .fold((0.0, 0.0), |(sum, known), value| (sum + value, known + 1.0));
                    (known > 0.0).then(|| (side, sum / known))
                });
                let borrowed: Vec<(usize, f64)> = borrowed.collect();
                if borrowed.is_empty() {
                    break;
                }
                borrowed.into_iter().for_each(|(side, pressure)| pressures[side] = Some(pressure));
                wanting.retain(|&side| pressures[side].is_none());
            }
            // Nor is there any fluid between a face and a side of the domain with no cell in between.
            outside.extend(wanting.extract_if(.., |&mut side| {
                let normal = normals[side % count] * if side < count { 1.0 } else { -1.0 };
                let axis = normal.iamax();
                !is_in_domain(
                    just_off(side)
                        + Vector::ith(axis, 0.49 * grid.spacing[axis] * normal[axis].signum()),
                )
            }));
        }
        outside.iter().for_each(|&side| pressures[side] = Some(self.outside_pressure));
        self.outside = outside;
        self.sums.fill((0.0, 0.0));
        pressures
            .into_iter()
            .enumerate()
            .map(|(side, pressure)| pressure.unwrap_or_else(|| fluid(just_off(side))))
            .collect()
    }
}
