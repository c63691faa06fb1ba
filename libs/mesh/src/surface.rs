//! A surface of triangles.

use crate::Vector;

/// A box along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The lower corner.
    pub min: Vector,
    /// The upper corner.
    pub max: Vector,
}

impl Bounds {
    /// The smallest box that holds `points`.
    pub fn of<'a>(points: impl IntoIterator<Item = &'a Vector>) -> Self {
        let nothing =
            Self { min: Vector::repeat(f64::INFINITY), max: Vector::repeat(f64::NEG_INFINITY) };
        points.into_iter().fold(nothing, |Self { min, max }, point| Self {
            min: min.inf(point),
            max: max.sup(point),
        })
    }

    /// The length of its diagonal.
    pub fn diagonal(&self) -> f64 {
        (self.max - self.min).norm()
    }
}

/// Triangles on shared points. Normals follow the right-hand rule.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Surface {
    /// The points.
    pub points: Vec<Vector>,
    /// The points of each triangle.
    pub triangles: Vec<[u32; 3]>,
}

impl Surface {
    /// The corners of a triangle.
    pub fn corners(&self, triangle: usize) -> [Vector; 3] {
        self.triangles[triangle].map(|point| self.points[point as usize])
    }

    /// A triangle's normal, as long as its area.
    pub fn area(&self, triangle: usize) -> Vector {
        let [a, b, c] = self.corners(triangle);
        0.5 * (b - a).cross(&(c - a))
    }

    /// The volume between some triangles and the first one's first corner; for a closed shell,
    /// the volume inside it, negative if its normals point inwards.
    pub(crate) fn volume_of(&self, triangles: &[usize]) -> f64 {
        let apex = triangles.first().map_or_else(Vector::zeros, |&first| self.corners(first)[0]);
        triangles
            .iter()
            .map(|&triangle| (self.corners(triangle)[0] - apex).dot(&self.area(triangle)) / 3.0)
            .sum()
    }

    pub(crate) fn add_quadrilateral(&mut self, [a, b, c, d]: [u32; 4]) {
        self.triangles.extend([[a, b, c], [a, c, d]]);
    }
}
