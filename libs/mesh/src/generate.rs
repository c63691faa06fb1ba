//! Regular meshes of a box, a plate, a cylinder and a line.

use std::f64::consts::FRAC_PI_4;

use rustc_hash::FxHashMap;

use crate::{Kind, Mesh, Vector};

const SIDES: [&str; 6] = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"];

impl Mesh {
    /// A box of `cells` hexahedra along each axis, with its faces in the groups `x_min` to `z_max`.
    ///
    /// With 0 cells along one axis it is a plate of quadrilaterals at `min` instead, whose normal
    /// points up that axis, and the groups are its four edges.
    pub fn block(min: Vector, max: Vector, cells: [usize; 3]) -> Self {
        let mut mesh = Self::default();
        let lattice = |[nx, ny, nz]: [usize; 3]| {
            (0..nz).flat_map(move |k| (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j, k])))
        };
        let coordinate = |index: usize, axis: usize| {
            let along = index as f64 / cells[axis].max(1) as f64;
            min[axis] * (1.0 - along) + max[axis] * along
        };
        mesh.points = lattice(cells.map(|n| n + 1))
            .map(|at| Vector::from_fn(|axis, _| coordinate(at[axis], axis)))
            .collect();

        let strides = [1, cells[0] + 1, (cells[0] + 1) * (cells[1] + 1)];
        let node = |at: [usize; 3], offset: usize| {
            (at[0] + at[1] * strides[1] + at[2] * strides[2] + offset) as u32
        };
        let flat = cells.iter().position(|&n| n == 0);
        let [a, b, c] =
            flat.map_or([0, 1, 2], |normal| [(normal + 1) % 3, (normal + 2) % 3, normal]);
        let square = [0, strides[a], strides[a] + strides[b], strides[b]];
        let cube: [usize; 8] =
            std::array::from_fn(|corner| square[corner % 4] + corner / 4 * strides[c]);
        let kind = if flat.is_some() { Kind::Quadrilateral } else { Kind::Hexahedron };
        for at in lattice(cells.map(|n| n.max(1))) {
            mesh.add(kind, &cube.map(|offset| node(at, offset)), None);
        }
        for (side, face) in Kind::Hexahedron.faces().iter().enumerate().take(2 * kind.dimension()) {
            let (axis, is_upper) = ([a, b, c][side / 2], side % 2 == 1);
            let layer = if is_upper { cells[axis] - 1 } else { 0 };
            let corners = face.iter().filter(|&&corner| corner < kind.corners());
            for at in lattice(cells.map(|n| n.max(1))).filter(|at| at[axis] == layer) {
                let nodes: Vec<u32> =
                    corners.clone().map(|&corner| node(at, cube[corner])).collect();
                let kind = if flat.is_some() { Kind::Line } else { Kind::Quadrilateral };
                mesh.add(kind, &nodes, Some(SIDES[2 * axis + side % 2]));
            }
        }
        mesh
    }

    /// A plane mesh drawn along z through these `levels`, with its groups. Each element gives one for each layer, one
    /// layer after another; then come its two ends, as the groups `z_min` and `z_max`.
    pub fn extruded(&self, levels: &[f64]) -> Self {
        let layer = |&z: &f64| self.points.iter().map(move |point| point.xy().push(z));
        let mut mesh = Self { points: levels.iter().flat_map(layer).collect(), ..Self::default() };
        let (layers, stride) = (levels.len() - 1, self.points.len() as u32);
        let lifted = |nodes: &[u32], level: usize| -> Vec<u32> {
            nodes.iter().map(|node| node + level as u32 * stride).collect()
        };
        for (level, element) in
            (0..layers).flat_map(|at| self.elements.iter().map(move |it| (at, it)))
        {
            let mut nodes = [level, level + 1].map(|at| lifted(element.nodes(), at)).concat();
            let kind = match element.kind {
                Kind::Point => Kind::Line,
                Kind::Line => {
                    nodes.swap(2, 3);
                    Kind::Quadrilateral
                }
                Kind::Triangle => Kind::Wedge,
                _ => Kind::Hexahedron,
            };
            mesh.add(kind, &nodes, None);
        }
        for (name, members) in &self.groups {
            let layer =
                |level: usize| members.iter().map(move |at| at + level * self.elements.len());
            mesh.groups.insert(name.clone(), (0..layers).flat_map(layer).collect());
        }
        for element in self.bulk().map(|at| &self.elements[at]) {
            let below: Vec<u32> = element.nodes().iter().rev().copied().collect();
            mesh.add(element.kind, &below, Some(SIDES[4]));
            mesh.add(element.kind, &lifted(element.nodes(), layers), Some(SIDES[5]));
        }
        mesh
    }

    /// Lines from one point to another, with the ends in the groups `start` and `end`.
    pub fn line(from: Vector, to: Vector, cells: usize) -> Self {
        let points = (0..=cells).map(|at| from.lerp(&to, at as f64 / cells as f64)).collect();
        let mut mesh = Self { points, ..Self::default() };
        (0..cells as u32).for_each(|at| mesh.add(Kind::Line, &[at, at + 1], None));
        mesh.add(Kind::Point, &[0], Some("start"));
        mesh.add(Kind::Point, &[cells as u32], Some("end"));
        mesh
    }

    /// Hexahedra around the z axis, from z = 0 up: a square core within rings, with these many cells
    /// along a radius and along the axis. Its groups are `z_min`, `z_max` and `mantle`, and of a
    /// `quarter`, where x and y are positive, `x_min` and `y_min` too.
    pub fn cylinder(radius: f64, length: f64, [across, along]: [usize; 2], quarter: bool) -> Self {
        let core = (across / 2).max(1) as i64;
        let rings = (across as i64 - core).max(1);
        // A point of the disc is one of the core's, or lies on a ring beyond one of the core's rim.
        let place = |[i, j, ring]: [i64; 3]| {
            let (x, y) = (i as f64 / core as f64, j as f64 / core as f64);
            let (size, angle) = (
                x.abs().max(y.abs()),
                FRAC_PI_4 * x.abs().min(y.abs()) / x.abs().max(y.abs()).max(1e-9),
            );
            let (near, far) = angle.sin_cos();
            let round = if x.abs() > y.abs() {
                [far.copysign(x), near.copysign(y)]
            } else {
                [near.copysign(x), far.copysign(y)]
            };
            let (half, outward) = (core as f64 / (core + rings) as f64, ring as f64 / rings as f64);
            [(x, round[0]), (y, round[1])].map(|(square, round)| {
                let inner = half * (square + 0.4 * size * (size * round - square));
                radius * (inner + outward * (round - inner))
            })
        };
        let first = if quarter { 0 } else { -core };
        let mut squares: Vec<[[i64; 3]; 4]> = Vec::new();
        for (i, j) in (first..core).flat_map(|j| (first..core).map(move |i| (i, j))) {
            let corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
            squares.push(corners.map(|[i, j]| [i, j, 0]));
            for ([i, j], [k, l]) in (0..4).map(|at| (corners[at], corners[(at + 1) % 4])) {
                if i == k && i.abs() == core || j == l && j.abs() == core {
                    squares.extend((0..rings).map(|ring| {
                        [[k, l, ring], [i, j, ring], [i, j, ring + 1], [k, l, ring + 1]]
                    }));
                }
            }
        }
        let (mut disc, mut numbers) = (Vec::new(), FxHashMap::default());
        for &key in squares.as_flattened() {
            numbers.entry(key).or_insert_with(|| {
                disc.push(key);
                disc.len() as u32 - 1
            });
        }
        let layer = |level: usize| {
            disc.iter().map(move |&key| {
                Vector::new(place(key)[0], place(key)[1], length * level as f64 / along as f64)
            })
        };
        let mut mesh = Self { points: (0..=along).flat_map(layer).collect(), ..Self::default() };
        for (level, square) in
            (0..along as u32).flat_map(|level| squares.iter().map(move |square| (level, square)))
        {
            let nodes: [u32; 8] = std::array::from_fn(|at| {
                numbers[&square[at % 4]] + (level + at as u32 / 4) * disc.len() as u32
            });
            mesh.add(Kind::Hexahedron, &nodes, None);
        }
        type Test<'a> = &'a dyn Fn([i64; 3], usize) -> bool;
        let sides: [(&str, Test<'_>); 5] = [
            ("z_min", &|_, level| level == 0),
            ("z_max", &|_, level| level == along),
            ("mantle", &|key, _| key[2] == rings),
            ("x_min", &|key, _| quarter && key[0] == 0),
            ("y_min", &|key, _| quarter && key[1] == 0),
        ];
        for element in 0..mesh.elements.len() {
            for face in mesh.elements[element].clone().faces() {
                let on = |side: &&(&str, Test<'_>)| {
                    face.nodes().iter().all(|&node| {
                        side.1(disc[node as usize % disc.len()], node as usize / disc.len())
                    })
                };
                if let Some(side) = sides.iter().find(on) {
                    mesh.add(Kind::Quadrilateral, face.nodes(), Some(side.0));
                }
            }
        }
        mesh
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_lie_on_the_sides_that_they_name() {
        let (min, max) = (Vector::new(1.0, 2.0, 3.0), Vector::new(2.0, 4.0, 6.0));
        for (cells, sides) in [([2, 3, 4], 6), ([0, 3, 4], 4), ([2, 0, 4], 4), ([2, 3, 0], 4)] {
            let mesh = Mesh::block(min, max, cells);
            assert_eq!(mesh.groups.len(), sides);
            for (name, members) in &mesh.groups {
                let axis = "xyz".find(&name[..1]).unwrap();
                let level = if name.ends_with("min") { min[axis] } else { max[axis] };
                let nodes = members.iter().flat_map(|&member| mesh.elements[member].nodes());
                assert!(
                    nodes.into_iter().all(|&node| mesh.points[node as usize][axis] == level),
                    "{name}"
                );
                assert_eq!(
                    members.len(),
                    cells.iter().map(|&n| n.max(1)).product::<usize>() / cells[axis]
                );
            }
        }
    }
}
