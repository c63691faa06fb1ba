//! A smooth closed curve through some points.
//!
//! Each point's tangent is a blend of those of the three circles through it and its neighbours, in which the flatter
//! ones count for more. So a flank stays straight up to a small round edge, where a spline would swing.

use rensei_input::{Error, Result};

use crate::Point;
use crate::spacing::interpolate;

/// A point at which the curve turns by more than this is a corner, in radians.
const CORNER: f64 = 1.05;
/// A corner is rounded off over this share of the curve's size, on either side.
const ROUNDING: f64 = 0.005;
/// The nearest point is first sought among every so many.
const STRIDE: usize = 12;
const MOST_POINTS: usize = 20_000;
/// The shortest cell, as a share of the longest.
const FINEST: f64 = 0.02;
/// By what share of their length neighbouring cells may differ.
const GRADING: f64 = 0.15;

/// As a fine polygon: anticlockwise, from its least x, and back there.
pub(crate) struct Outline {
    pub points: Vec<Point>,
    /// The distance of each from the first.
    pub arcs: Vec<f64>,
}

/// From one direction to another, anticlockwise.
fn turn(from: Point, to: Point) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

fn size_of(points: &[Point]) -> f64 {
    let corner =
        |pick: fn(&Point, &Point) -> Point| points.iter().copied().reduce(|a, b| pick(&a, &b));
    corner(Point::sup).zip(corner(Point::inf)).map_or(0.0, |(high, low)| (high - low).norm())
}

pub(crate) fn bezier([a, b, c, d]: [Point; 4], share: f64) -> Point {
    let rest = 1.0 - share;
    rest * rest * (rest * a + 3.0 * share * b) + share * share * (3.0 * rest * c + share * d)
}

/// Where a closed polygon crosses itself, if it does.
fn crossing(points: &[Point]) -> Option<Point> {
    let side = |at: usize| [points[at], points[(at + 1) % points.len()]];
    let parts = |[a, b]: [Point; 2], [c, d]: [Point; 2]| {
        (b - a).perp(&(c - a)) * (b - a).perp(&(d - a)) < 0.0
    };
    let is_near = |[a, b]: [Point; 2], [c, d]: [Point; 2]| {
        (a + b - c - d).norm_squared() <= 2.0 * ((b - a).norm_squared() + (d - c).norm_squared())
    };
    (0..points.len()).map(side).enumerate().find_map(|(at, one)| {
        let mut others = (at + 2..points.len()).map(side);
        others.any(|it| is_near(one, it) && parts(one, it) && parts(it, one)).then_some(one[0])
    })
}

/// The cubic from each point to the next, and whether each point is a corner.
fn pieces(points: &[Point], size: f64) -> (Vec<[Point; 4]>, Vec<bool>) {
    let count = points.len();
    let chord = |at: usize| points[(at + 1) % count] - points[at % count];
    let turns: Vec<f64> = (0..count).map(|at| turn(chord(at + count - 1), chord(at))).collect();
    let is_corner = |at: usize| turns[at % count].abs() > CORNER;
    let curvature = |at: usize| 2.0 * turns[at % count] / (chord(at - 1).norm() + chord(at).norm());
    // The angle between a chord and the circle that has the curvature at one of its ends.
    let bow = |along: usize, at: usize| {
        if is_corner(at) { 0.0 } else { 0.5 * chord(along).norm() * curvature(at) }
    };
    // From the chord that arrives at a point to the tangents, as the curve arrives and as it leaves.
    let tangents = |at: usize| {
        let angles = [bow(at - 1, at - 1), bow(at - 1, at), turns[at % count] - bow(at, at + 1)];
        let weights = [(at - 1, 1.0), (at, 4.0), (at + 1, 1.0)]
            .map(|(at, weight)| weight / (curvature(at).powi(2) + size.powi(-2)));
        let blend =
            (0..3).map(|it| weights[it] * angles[it]).sum::<f64>() / weights.iter().sum::<f64>();
        let angles = if is_corner(at) { [angles[0], angles[2]] } else { [blend; 2] };
        angles.map(|angle| nalgebra::Rotation2::new(angle) * chord(at - 1).normalize())
    };
    let piece = |at: usize| {
        let (from, to, arm) =
            (points[at % count], points[(at + 1) % count], chord(at).norm() / 3.0);
        [from, from + arm * tangents(at)[1], to - arm * tangents(at + 1)[0], to]
    };
    ((count..2 * count).map(piece).collect(), (0..count).map(is_corner).collect())
}

impl Outline {
    /// Through some points, in order either way round.
    pub(crate) fn through(mut given: Vec<Point>) -> Result<Self> {
        let size = size_of(&given);
        let is_same = |a: &Point, b: &Point| (a - b).norm() <= 1e-7 * size;
        given.dedup_by(|a, b| is_same(a, b));
        if given.len() > 1 && is_same(&given[0], &given[given.len() - 1]) {
            given.pop();
        }
        if !(3..=MOST_POINTS).contains(&given.len()) {
            return Err(Error::input(format!(
                "a curve needs 3 to {MOST_POINTS} distinct points, but has {}",
                given.len()
            )));
        }
        let next = given.iter().cycle().skip(1);
        let area: f64 = given.iter().zip(next).map(|(a, b)| (a - given[0]).perp(&(b - a))).sum();
        let tangle = |point: Point| {
            Error::input(format!(
                "this curve crosses itself near ({:.6}, {:.6}) m",
                point.x, point.y
            ))
            .help("list its points in order, once round it")
        };
        crossing(&given).map_or(Ok(()), |point| Err(tangle(point)))?;
        if area.abs() <= 1e-9 * size * size {
            return Err(Error::input("this curve encloses nothing").help("give it a thickness"));
        } else if area < 0.0 {
            given.reverse();
        }

        let ((pieces, corners), count) = (pieces(&given, size), given.len());
        let length = |at: usize| (pieces[at % count][3] - pieces[at % count][0]).norm();
        let cut = |at: usize| match corners[at % count] {
            true => (ROUNDING * size).min(0.45 * length(at - 1).min(length(at))),
            false => 0.0,
        };
        let mut points = Vec::new();
        for at in count..2 * count {
            let (piece, next) = (pieces[at % count], pieces[(at + 1) % count]);
            let [from, to] = [cut(at) / length(at), 1.0 - cut(at + 1) / length(at)];
            let bend = turn(piece[1] - piece[0], piece[3] - piece[2]).abs();
            let steps = (1e3 * length(at) / size).max(200.0 * bend).ceil();
            let shares = (0..steps as usize).map(|step| from + (to - from) * step as f64 / steps);
            points.extend(shares.map(|share| bezier(piece, share)));
            if corners[(at + 1) % count] {
                let [from, to] = [bezier(piece, to), bezier(next, cut(at + 1) / length(at + 1))];
                // Nearly the arc of a circle between the two flanks.
                let half = 0.5 * turn(piece[3] - from, to - piece[3]).abs();
                let arm = 4.0 / 3.0 * (0.5 * half).tan() / half.tan();
                let round = [from, from.lerp(&piece[3], arm), to.lerp(&piece[3], arm), to];
                points.extend((0..200).map(|step| bezier(round, f64::from(step) / 200.0)));
            }
        }
        crossing(&Vec::from_iter(points.iter().copied().step_by(points.len().div_ceil(4000))))
            .map_or(Ok(()), |point| Err(tangle(point).help("give more points there")))?;
        let front = (0..points.len()).min_by(|&a, &b| points[a].x.total_cmp(&points[b].x));
        points.rotate_left(front.unwrap_or(0));
        points.push(points[0]);
        Ok(Self { arcs: crate::spacing::arcs(&points), points })
    }

    /// The diagonal of its box.
    pub(crate) fn size(&self) -> f64 {
        size_of(&self.points)
    }

    pub(crate) fn length(&self) -> f64 {
        self.arcs[self.arcs.len() - 1]
    }

    /// The index of its point with the largest x.
    pub(crate) fn rear(&self) -> usize {
        let all = 0..self.points.len();
        all.max_by(|&a, &b| self.points[a].x.total_cmp(&self.points[b].x)).unwrap_or(0)
    }

    /// The moment of its area about its chord: positive if it is bowed to the left of that, as seen up x.
    pub(crate) fn camber(&self) -> f64 {
        let farthest = |from: Point| {
            let all = self.points.iter().copied();
            all.max_by(|a, b| (a - from).norm().total_cmp(&(b - from).norm())).unwrap_or(from)
        };
        let end = farthest(self.points[0]);
        let chord = (farthest(end) - end) * (farthest(end).x - end.x).signum();
        let triangles = self.points.windows(2).map(|pair| [pair[0] - end, pair[1] - end]);
        triangles.map(|[a, b]| a.perp(&b) * chord.perp(&(a + b))).sum()
    }

    /// At any distance along it.
    pub(crate) fn at(&self, arc: f64) -> Point {
        interpolate(&self.arcs, &self.points, arc.rem_euclid(self.length()))
    }

    /// The index of its point that is nearest to another, and how far that is; negative from inside.
    pub(crate) fn nearest(&self, point: Point) -> (usize, f64) {
        let count = self.points.len() - 1;
        let distance = |at: usize| (at % count, (self.points[at % count] - point).norm_squared());
        let nearer = |best: (usize, f64), it: (usize, f64)| if it.1 < best.1 { it } else { best };
        let rough = (0..count).step_by(STRIDE).map(distance).fold((0, f64::MAX), nearer);
        let (at, square) =
            (rough.0 + count - STRIDE..rough.0 + count + STRIDE).map(distance).fold(rough, nearer);
        let along = self.points[at + 1] - self.points[(at + count - 1) % count];
        (at, square.sqrt().copysign((point - self.points[at]).perp(&along)))
    }

    /// How many cells lie before each point, if none is longer than `longest` or turns by more than `angle`.
    pub(crate) fn cells_before(&self, longest: f64, angle: f64) -> Vec<f64> {
        let count = self.points.len() - 1;
        let side = |at: usize| self.points[at % count + 1] - self.points[at % count];
        let size = |at: usize| {
            let length = side(at - 1).norm() + side(at).norm();
            longest.min(
                (0.5 * angle * length / turn(side(at - 1), side(at)).abs()).max(FINEST * longest),
            )
        };
        let mut sizes: Vec<f64> = (count..2 * count).map(size).collect();
        let forth = (0..2 * count).map(|at| (at, at + 1, at));
        for (from, to, over) in forth.chain((0..2 * count).rev().map(|at| (at + 1, at, at))) {
            let most = sizes[from % count] + GRADING * side(over).norm();
            sizes[to % count] = sizes[to % count].min(most);
        }
        crate::spacing::sums((0..count).map(|at| side(at).norm() / sizes[at]))
    }
}
