//! How a coupled wall's faces share the cells before them, whichever of the two is finer.
//!
//! Each sighting stands for the piece of wall within its column of cells. The triangles are cut along
//! those columns, and a face's share of a sighting is its share of that piece.

use rensei_grid::Grid;
use rensei_mesh::Vector;

use super::{Immersion, Wall};

/// What a sighting gives the face that its own line meets, should the cutting miss it.
const LEAST: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Share {
    pub sighting: usize,
    /// Among all fronts, and then all backs.
    pub face: usize,
    pub share: f64,
}

/// Replaces `shares` with those of the wall at `index`, ordered by sighting.
pub(super) fn find(
    grid: &Grid,
    immersion: &Immersion,
    index: usize,
    wall: &Wall,
    shares: &mut Vec<Share>,
) {
    shares.clear();
    let Some(faces) = &wall.faces else { return };
    for (at, sighting) in immersion.sightings.iter().enumerate().filter(|pair| pair.1.wall == index)
    {
        let face = faces.side(sighting.triangle, sighting.is_front);
        shares.extend(face.map(|face| Share { sighting: at, face, share: LEAST }));
    }
    let origin = grid.centre([0; 3]);
    for triangle in 0..wall.surface.triangles.len() {
        let corners = wall
            .surface
            .corners(triangle)
            .map(|corner| (corner - origin).component_div(&grid.spacing));
        let normal = wall.surface.area(triangle);
        for axis in (0..grid.dimensions).filter(|&axis| normal[axis].abs() > 1e-9 * normal.norm()) {
            cut(grid, corners, axis, |centre, area| {
                for is_front in [true, false] {
                    let Some(face) = faces.side(triangle, is_front) else { continue };
                    let is_upper = (normal[axis] < 0.0) == is_front;
                    let sighting = nearest(grid, immersion, index, centre, axis, is_upper);
                    shares.extend(sighting.map(|sighting| Share { sighting, face, share: area }));
                }
            });
        }
    }
    shares.retain(|share| immersion.sightings[share.sighting].is_own);
    shares.sort_unstable_by(|a, b| {
        (a.sighting, a.face).cmp(&(b.sighting, b.face)).then(a.share.total_cmp(&b.share))
    });
    shares.dedup_by(|later, first| {
        let is_same = (later.sighting, later.face) == (first.sighting, first.face);
        first.share += if is_same { later.share } else { 0.0 };
        is_same
    });
    for group in shares.chunk_by_mut(|a, b| a.sighting == b.sighting) {
        let sum: f64 = group.iter().map(|share| share.share).sum();
        group.iter_mut().for_each(|share| share.share /= sum);
    }
}

/// The sighting of a wall that looks at a `point`, which is in cells, along its column.
fn nearest(
    grid: &Grid,
    immersion: &Immersion,
    wall: usize,
    point: Vector,
    axis: usize,
    is_upper: bool,
) -> Option<usize> {
    let before = point[axis].floor() as isize + isize::from(!is_upper);
    [0, -1, 1, -2, 2].into_iter().find_map(|steps| {
        let index = |other: usize| {
            grid.wrap(
                other,
                if other == axis { before + steps } else { point[other].round() as isize },
            )
        };
        let sighting = immersion.look(grid, [index(0)?, index(1)?, index(2)?], axis, is_upper)?;
        (immersion.sightings[sighting].wall == wall).then_some(sighting)
    })
}

/// A convex polygon: a triangle that up to four lines have cut.
#[derive(Clone, Copy, Default)]
struct Polygon {
    corners: [Vector; 8],
    count: usize,
}

impl Polygon {
    /// The part within half a cell of `index` along an axis.
    fn within(self, axis: usize, index: isize) -> Self {
        [1.0, -1.0].into_iter().fold(self, |whole, sign| {
            let depth = |corner: Vector| 0.5 - sign * (corner[axis] - index as f64);
            let mut part = Self::default();
            for at in 0..whole.count {
                let (from, to) = (whole.corners[at], whole.corners[(at + 1) % whole.count]);
                let crosses = depth(from) * depth(to) < 0.0;
                let crossing =
                    crosses.then(|| from.lerp(&to, depth(from) / (depth(from) - depth(to))));
                for corner in (depth(from) >= 0.0).then_some(from).into_iter().chain(crossing) {
                    part.corners[part.count.min(7)] = corner;
                    part.count = (part.count + 1).min(8);
                }
            }
            part
        })
    }

    /// The cells along an axis that it reaches into.
    fn span(&self, grid: &Grid, axis: usize) -> std::ops::RangeInclusive<isize> {
        let places = self.corners[..self.count].iter().map(|corner| corner[axis]);
        let (low, high) =
            (places.clone().fold(f64::MAX, f64::min), places.fold(f64::MIN, f64::max));
        grid.span(axis, low - 0.5, high + 0.5)
    }
}

/// Hands `take` the middle of each piece of a triangle within a column along `axis`, and the share of
/// the column that it covers.
fn cut(grid: &Grid, corners: [Vector; 3], axis: usize, mut take: impl FnMut(Vector, f64)) {
    let (u, v, mut whole) =
        ((axis + 1) % 3, (axis + 2) % 3, Polygon { count: 3, ..Polygon::default() });
    whole.corners[..3].copy_from_slice(&corners);
    for strip in
        whole.span(grid, u).map(|index| whole.within(u, index)).filter(|strip| strip.count >= 3)
    {
        for piece in strip.span(grid, v).map(|index| strip.within(v, index)) {
            let [first, rest @ ..] = &piece.corners[..piece.count] else { continue };
            let fan = rest.windows(2).map(|pair| (pair[0] - first).cross(&(pair[1] - first))[axis]);
            let area = 0.5 * fan.sum::<f64>().abs();
            if area > LEAST {
                take((first + rest.iter().sum::<Vector>()) / piece.count as f64, area);
            }
        }
    }
}
