//! The linear shape functions of lines, quadrilaterals and hexahedra, for setting up.

use nalgebra::Matrix3;
use rensei_mesh::Vector;

/// A corner's natural coordinates. A quadrilateral's are the first four, without the last entry.
pub(crate) const CORNERS: [[f64; 3]; 8] = [
    [-1.0, -1.0, -1.0],
    [1.0, -1.0, -1.0],
    [1.0, 1.0, -1.0],
    [-1.0, 1.0, -1.0],
    [-1.0, -1.0, 1.0],
    [1.0, -1.0, 1.0],
    [1.0, 1.0, 1.0],
    [-1.0, 1.0, 1.0],
];

/// The shape function of `corner`, in an element with `corners` in all, and its natural gradient.
pub(crate) fn function(corners: usize, corner: usize, at: Vector) -> (f64, Vector) {
    let axes = corners.ilog2() as usize;
    let factor = |axis: usize| 0.5 * (1.0 + CORNERS[corner][axis] * at[axis]);
    let slope = |along: usize| {
        0.5 * CORNERS[corner][along]
            * (0..axes).filter(|&axis| axis != along).map(factor).product::<f64>()
    };
    (
        (0..axes).map(factor).product(),
        Vector::from_fn(|axis, _| if axis < axes { slope(axis) } else { 0.0 }),
    )
}

/// The tangents along the natural axes, as columns.
pub(crate) fn jacobian(points: &[Vector], at: Vector) -> Matrix3<f64> {
    points
        .iter()
        .enumerate()
        .map(|(corner, point)| {
            (point - points[0]) * function(points.len(), corner, at).1.transpose()
        })
        .sum()
}

/// The length, area or volume, from the tangents at the centre; 1 for a point.
pub(crate) fn measure(points: &[Vector]) -> f64 {
    let tangents = 2.0 * jacobian(points, Vector::zeros());
    match points.len() {
        1 => 1.0,
        2 => tangents.column(0).norm(),
        4 => tangents.column(0).cross(&tangents.column(1)).norm(),
        _ => tangents.determinant(),
    }
}

/// The corners' weights at the place in a quadrilateral or hexahedron that is nearest to `point`.
pub(crate) fn weights(points: &[Vector], point: Vector) -> Vec<f64> {
    let weights =
        |at: Vector| (0..points.len()).map(move |corner| function(points.len(), corner, at).0);
    let mut at = Vector::zeros();
    for _ in 0..12 {
        let mut tangents = jacobian(points, at);
        if points.len() == 4 {
            tangents.set_column(2, &tangents.column(0).cross(&tangents.column(1)));
        }
        let miss =
            point - weights(at).zip(points).map(|(weight, corner)| weight * corner).sum::<Vector>();
        at = (at + tangents.try_inverse().map_or_else(Vector::zeros, |inverse| inverse * miss))
            .map(|x| x.clamp(-1.0, 1.0));
    }
    weights(at).collect()
}
