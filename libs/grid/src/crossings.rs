//! Where the lines through cell centres cross a surface.
//!
//! The test is watertight: two triangles evaluate their shared edge with the same operations, so
//! a line meets exactly one of them. The lattice is shifted by a tiny irrational amount, so that
//! all three axes agree on which side a cell centre lies even if the surface runs through it.

use rensei_mesh::{Surface, Vector};

use crate::{Cell, Grid};

/// The shift of the lattice, in cells.
const SHIFT: [f64; 3] = [1.234_567_891e-7, 0.765_432_198e-7, 0.456_789_123e-7];
/// A surface that is far larger than a periodic grid is cut off after this many periods each way.
const PERIODS: f64 = 64.0;

/// A line of cell centres along an axis. On a periodic axis it may lie outside the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    /// The axis that it runs along.
    pub axis: usize,
    /// Its cell's position on the next axis and on the one after.
    across: [isize; 2],
}

/// A point where a line meets a surface.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    /// The line.
    pub line: Line,
    /// How far along it, in cells from the centre of cell 0. It may be outside the grid.
    pub position: f64,
    /// The triangle.
    pub triangle: usize,
    /// The weights of the triangle's corners.
    pub weights: [f64; 3],
    /// Whether the line runs against the triangle's normal here.
    pub enters: bool,
}

impl Grid {
    /// The point that decides on which side of a surface a cell is: all but exactly its centre.
    pub fn lattice_point(&self, cell: Cell) -> Vector {
        self.centre(cell) + self.spacing.component_mul(&Vector::from(SHIFT))
    }

    /// The cell at `index` along a line, wrapped round on periodic axes, if it is stored.
    pub fn cell_on(&self, line: Line, index: isize) -> Option<Cell> {
        let mut cell = [0; 3];
        for (turn, index) in [index, line.across[0], line.across[1]].into_iter().enumerate() {
            let axis = (line.axis + turn) % 3;
            cell[axis] = self.wrap(axis, index)?;
        }
        self.stored(cell)
    }

    /// The positions along `axis` from `low` to `high`, in cells, that have a cell.
    pub fn span(&self, axis: usize, low: f64, high: f64) -> std::ops::RangeInclusive<isize> {
        let count = self.cells[axis] as f64;
        let margin = if self.periodic[axis] { PERIODS * count } else { 0.0 };
        low.max(-margin).ceil() as isize..=high.min(count - 1.0 + margin).floor() as isize
    }

    /// Replaces `found` with all crossings of `surface`, ordered by line and along each.
    pub fn cross(&self, surface: &Surface, found: &mut Vec<Crossing>) {
        found.clear();
        let origin = self.lattice_point([0; 3]);
        for triangle in 0..surface.triangles.len() {
            let corners = surface
                .corners(triangle)
                .map(|corner| (corner - origin).component_div(&self.spacing));
            let spans: [_; 3] = std::array::from_fn(|axis| {
                let [a, b, c] = corners.map(|corner| corner[axis]);
                self.span(axis, a.min(b).min(c), a.max(b).max(c))
            });
            for axis in 0..self.dimensions {
                let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
                for across in spans[v].clone().flat_map(|j| spans[u].clone().map(move |i| [i, j])) {
                    let seen = corners
                        .map(|corner| [corner[u] - across[0] as f64, corner[v] - across[1] as f64]);
                    if let Some((weights, enters)) = pierce(seen) {
                        let position =
                            (0..3).map(|corner| weights[corner] * corners[corner][axis]).sum();
                        found.push(Crossing {
                            line: Line { axis, across },
                            position,
                            triangle,
                            weights,
                            enters,
                        });
                    }
                }
            }
        }
        found.sort_unstable_by(|a, b| {
            a.line
                .cmp(&b.line)
                .then(a.position.total_cmp(&b.position))
                .then(a.triangle.cmp(&b.triangle))
        });
    }
}

/// If a plane triangle holds the origin: its corners' weights there, and whether it turns clockwise.
fn pierce([a, b, c]: [[f64; 2]; 3]) -> Option<([f64; 3], bool)> {
    let edge = |p: [f64; 2], q: [f64; 2]| {
        let area = p[0] * q[1] - p[1] * q[0];
        // An edge through the origin belongs to just one of the two triangles that share it.
        (area, if area == 0.0 { p < q } else { area > 0.0 })
    };
    let edges = [edge(b, c), edge(c, a), edge(a, b)];
    let whole = edges[0].0 + edges[1].0 + edges[2].0;
    (edges[0].1 == edges[1].1 && edges[1].1 == edges[2].1 && whole != 0.0)
        .then(|| (edges.map(|edge| edge.0 / whole), whole < 0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_leaves_a_solid_as_often_as_it_enters() {
        let grid = Grid::new(3, [Vector::zeros(), Vector::repeat(16.0)], [16; 3], [false; 3], 8, 4);
        let mut found = Vec::new();
        // The box's faces, edges and diagonals all run through cell centres.
        grid.cross(&Surface::cuboid(Vector::repeat(2.5), Vector::repeat(9.5)), &mut found);
        assert_eq!(found.len(), 3 * 2 * 7 * 7);

        grid.cross(&Surface::sphere(Vector::repeat(8.5), 5.0, 0.2), &mut found);
        assert!(found.len() >= 3 * 2 * 69, "69 lattice points lie inside a circle of radius 5");
        for line in found.chunk_by(|a, b| a.line == b.line) {
            let [first, second] = line else { panic!("{line:?}") };
            assert!(first.enters && !second.enters);
            let [u, v] = first.line.across.map(|index| index as f64 - 8.0);
            for crossing in line {
                assert!((Vector::new(crossing.position - 8.0, u, v).norm() - 5.0).abs() < 0.01);
            }
        }
    }
}
