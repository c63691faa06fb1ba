//! The two ends of each grid line that leaves the blade.
//!
//! A passage is all the gas that is nearer to one blade than to its neighbours, between an inlet and an outlet of
//! constant x. A line from its rim to the nearest point of the blade is square to that and crosses no other, however
//! far the row turns the flow. The lines start as these, and their ends are then spread more evenly.

use rensei_input::{Error, Result};

use crate::Point;
use crate::outline::Outline;
use crate::spacing::{arcs, divide, interpolate, root, sums};

/// The lines that are laid first. Any other count is interpolated among them, so that all grids are alike.
const LAID: f64 = 400.0;
/// What is wanted of a cell: on the blade, the share of its length and the angle; on the rim, the share of its distance
/// from the blade and of the pitch.
const ON_BLADE: [f64; 2] = [1.0 / 160.0, 0.14];
const ON_RIM: [f64; 2] = [0.16, 0.07];

/// The parts of the rim, anticlockwise.
pub(crate) const LOWER: usize = 0;
pub(crate) const OUTLET: usize = 1;
pub(crate) const UPPER: usize = 2;
pub(crate) const INLET: usize = 3;

/// One part of the rim.
struct Part {
    points: Vec<Point>,
    arcs: Vec<f64>,
    /// The ends of the lines that were laid: along this, and along the blade.
    heads: Vec<f64>,
    feet: Vec<f64>,
}

pub(crate) struct Rim([Part; 4]);

/// A grid line's ends.
#[derive(Clone, Copy)]
pub(crate) struct Rung {
    /// Along the blade.
    pub foot: f64,
    pub head: Point,
    /// Out of the passage there. Towards a corner it fades to nothing.
    pub outward: Point,
    pub part: usize,
}

/// Draws each inner value towards the mean of its neighbours.
fn smooth(values: &mut [f64], passes: usize) {
    for _ in 0..passes {
        let means: Vec<f64> =
            values.windows(3).map(|it| 0.25 * (it[0] + it[2]) + 0.5 * it[1]).collect();
        values[1..=means.len()].copy_from_slice(&means);
    }
}

/// Moves rising values apart, to either side alike, until they differ by the `least`.
fn separate(values: &mut [f64], least: f64) {
    let (mut up, mut down, count) = (values.to_vec(), values.to_vec(), values.len());
    for at in 1..count {
        up[at] = up[at].max(up[at - 1] + least);
        down[count - 1 - at] = down[count - 1 - at].min(down[count - at] - least);
    }
    (0..count).for_each(|at| values[at] = 0.5 * (up[at] + down[at]));
}

/// The line between the blade and the next below it, from the inlet to the outlet.
fn divide_row(blade: &Outline, pitch: f64, [inlet, outlet]: [f64; 2]) -> Result<Vec<Point>> {
    let (shift, reach) = (Point::new(0.0, pitch), blade.size() + pitch);
    if let Some(point) =
        blade.points.iter().step_by(4).find(|&it| blade.nearest(it + shift).1 < 1e-3 * pitch)
    {
        return Err(Error::input(format!(
            "at this pitch the blades touch, near ({:.6}, {:.6}) m",
            point.x, point.y
        ))
        .help("give a larger `pitch`, or check the outline's `length_unit`"));
    }
    let at = |x: f64| {
        let nearer =
            |y: f64| blade.nearest(Point::new(x, y + pitch)).1 - blade.nearest(Point::new(x, y)).1;
        Point::new(x, root([-reach, reach].map(|end| blade.points[0].y + end), 30, nearer))
    };
    let coarse: Vec<Point> =
        (0..=100).map(|it| at(inlet + (outlet - inlet) * f64::from(it) / 100.0)).collect();
    let places: Vec<f64> = coarse.iter().map(|point| point.x).collect();
    let fine: Vec<Point> = divide(&arcs(&coarse), &places, 600).into_iter().map(at).collect();
    let [x, y] = [0, 1].map(|axis| {
        let mut values: Vec<f64> = fine.iter().map(|point| point[axis]).collect();
        smooth(&mut values, 30);
        values
    });
    Ok(x.into_iter().zip(y).map(|(x, y)| Point::new(x, y)).collect())
}

impl Rim {
    /// With its `ends` at these x. The more `passes`, the more even the lines, and the less square to the blade.
    /// Round a sharp edge their feet keep apart by a share of their mean distance.
    pub(crate) fn new(
        blade: &Outline,
        pitch: f64,
        ends: [f64; 2],
        passes: usize,
        nearest_share: f64,
    ) -> Result<Self> {
        let (lower, shift) = (divide_row(blade, pitch, ends)?, Point::new(0.0, pitch));
        let across = |from: Point, way: f64| {
            Vec::from_iter((0..=200).map(|at| from + shift * way * f64::from(at) / 200.0))
        };
        let upper = lower.iter().rev().map(|point| point + shift).collect();
        let (outlet, inlet) = (across(lower[lower.len() - 1], 1.0), across(lower[0] + shift, -1.0));
        let outlines = [lower, outlet, upper, inlet];

        // Each point's foot, which never goes back, and its distance from that.
        let (length, mut last) = (blade.length(), None);
        let nearest = outlines.each_ref().map(|points| {
            let foot = |&point: &Point| {
                let (at, distance) = blade.nearest(point);
                let before: f64 = *last.get_or_insert(blade.arcs[at]);
                let ahead =
                    (blade.arcs[at] - before + 0.1 * length).rem_euclid(length) - 0.1 * length;
                (*last.insert(before + ahead.max(0.0)), distance)
            };
            points.iter().map(foot).unzip::<f64, f64, Vec<_>, Vec<_>>()
        });
        let before = blade.cells_before(ON_BLADE[0] * length, ON_BLADE[1]);
        let cells_to = |foot: f64| {
            (foot / length).floor() * before[before.len() - 1]
                + interpolate(&blade.arcs, &before, foot.rem_euclid(length))
        };
        // The cells that each stretch of the rim wants. The two periodic parts must agree.
        let wanted = |part: usize, at: usize| {
            let ((feet, distances), points) = (&nearest[part], &outlines[part]);
            let size = (ON_RIM[0] * distances[at]).min(ON_RIM[1] * pitch);
            (cells_to(feet[at + 1]) - cells_to(feet[at]))
                .max((points[at + 1] - points[at]).norm() / size)
        };
        let measures = [LOWER, OUTLET, UPPER, INLET].map(|part| {
            let count = outlines[part].len() - 1;
            sums((0..count).map(|at| match part {
                LOWER | UPPER => wanted(part, at).max(wanted(part ^ UPPER, count - 1 - at)),
                _ => wanted(part, at),
            }))
        });
        let total = |part: usize| measures[part][measures[part].len() - 1];
        let all: f64 = (0..4).map(total).sum();
        let mut parts = [LOWER, OUTLET, UPPER, INLET].map(|part| {
            let count = ((LAID * total(if part == UPPER { LOWER } else { part }) / all).round()
                as usize)
                .max(4);
            let (points, arcs) = (outlines[part].clone(), arcs(&outlines[part]));
            let mut heads = divide(&measures[part], &arcs, count);
            smooth(&mut heads, 8 * passes);
            Part { points, arcs, heads, feet: divide(&measures[part], &nearest[part].0, count) }
        });

        // The feet are smoothed round the blade, as the middle one of three turns.
        let turn: Vec<f64> =
            parts.iter().flat_map(|part| &part.feet[..part.feet.len() - 1]).copied().collect();
        let mut feet: Vec<f64> = [-length, 0.0, length]
            .iter()
            .flat_map(|by| turn.iter().map(move |foot| foot + by))
            .collect();
        smooth(&mut feet, passes);
        separate(&mut feet, nearest_share * length / LAID);
        let mut first = turn.len();
        for Part { feet: own, .. } in &mut parts {
            *own = feet[first..][..own.len()].to_vec();
            first += own.len() - 1;
        }
        Ok(Self(parts))
    }

    /// About this `count` of lines, anticlockwise from the lower corner of the inlet.
    pub(crate) fn rungs(&self, count: usize) -> Vec<Rung> {
        let share = |part: usize| count as f64 * (self.0[part].heads.len() - 1) as f64 / LAID;
        let [periodic, inlet] = [LOWER, INLET].map(|part| (share(part).round() as usize).max(2));
        let outlet = count.saturating_sub(2 * periodic + inlet).max(2);
        let mut rungs = Vec::new();
        for (part, count) in [periodic, outlet, periodic, inlet].into_iter().enumerate() {
            let Part { points, arcs, heads, feet } = &self.0[part];
            let numbers: Vec<f64> = (0..heads.len()).map(|at| at as f64).collect();
            let ends =
                divide(&numbers, heads, count).into_iter().zip(divide(&numbers, feet, count));
            let (length, pitch) = (arcs[arcs.len() - 1], self.0[INLET].arcs[200]);
            rungs.extend(ends.take(count).map(|(head, foot)| {
                let at = |arc: f64| interpolate(arcs, points, arc);
                let along = (at(head + 0.02 * pitch) - at(head - 0.02 * pitch)).normalize();
                let strength = (2.0 * head.min(length - head) / pitch).min(1.0);
                Rung {
                    foot,
                    head: at(head),
                    outward: strength * Point::new(along.y, -along.x),
                    part,
                }
            }));
        }
        // The upper part is the lower one's image to the last digit.
        for at in 1..periodic {
            let shift = self.0[INLET].points[0] - self.0[LOWER].points[0];
            rungs[2 * periodic + outlet - at].head = rungs[at].head + shift;
        }
        rungs
    }
}
