//! The grid of one passage: a single block that wraps round the blade, with i along it and j away from it.

use rensei_input::{At, Count, Length, Positive, Result, require_memory};
use rensei_mesh::{Block, Blocks, Patch};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::curves::CurveSettings;
use crate::outline::{Outline, bezier};
use crate::rungs::{INLET, OUTLET, Rim, Rung};
use crate::spacing::{arcs, interpolate, levels, stretched};
use crate::{Fetch, Point};

/// What is tried until the cells are square enough: the passes that spread the lines' ends, and the share of each line over
/// which it turns square to the blade and to the rim.
const ATTEMPTS: [(usize, f64); 6] =
    [(40, 0.3), (40, 0.15), (150, 0.15), (10, 0.1), (40, 0.03), (3, 0.0)];
/// With each of those, the least distance between two lines on the blade, as a share of the mean.
const NEAREST: [f64; 2] = [0.02, 0.002];
const SQUARE_ENOUGH: f64 = 0.2;
/// The usual distance to the inlet and to the outlet, in pitches. A slow stream's disturbance fades to 1.5 % over it.
const REACH: f64 = 2.0 / 3.0;

/// The gas flows up x, and the blades repeat along y.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CascadeSettings {
    /// Of one blade.
    outline: At<CurveSettings>,
    /// From one blade to the next.
    pitch: At<Positive<Length>>,
    /// From the inlet to the blade. Default: two thirds of the pitch.
    upstream: Option<Positive<Length>>,
    /// From the blade to the outlet. Default: the same.
    downstream: Option<Positive<Length>>,
    /// Round the blade, and away from it. Default: 256 and 64.
    cells: Option<At<Vec<Count>>>,
    /// The height of the cells on the blade. Default: a thousandth of its size.
    wall_cell: Option<At<Positive<Length>>>,
    /// Makes it 3D, from z = 0 up to this.
    span: Option<Positive<Length>>,
    /// Along that. Default: 8.
    span_cells: Option<At<Count>>,
    /// The height of the cells at both ends of the span, for walls there. Default: even cells.
    end_cell: Option<At<Positive<Length>>>,
}

/// The points of the plane block, with i running fastest.
fn weave(blade: &Outline, rungs: &[Rung], layers: usize, first: f64, turning: f64) -> Vec<Point> {
    let (count, mut points) = (rungs.len(), vec![Point::zeros(); (rungs.len() + 1) * (layers + 1)]);
    for (i, rung) in rungs.iter().chain(&rungs[..1]).enumerate() {
        let foot = blade.at(rung.foot);
        let [back, ahead] = [count - 1, 1].map(|by| blade.at(rungs[(i + by) % count].foot) - foot);
        let along = (ahead / ahead.norm_squared() - back / back.norm_squared()).normalize();
        let arm = turning * (rung.head - foot).norm();
        let chord = (rung.head - foot).normalize();
        let arrival = (rung.outward + (1.0 - 0.5 * rung.outward.norm()) * chord).normalize();
        let curve = [
            foot,
            foot + arm * Point::new(along.y, -along.x),
            rung.head - arm * arrival,
            rung.head,
        ];
        let line: Vec<Point> = (0..=200).map(|at| bezier(curve, f64::from(at) / 200.0)).collect();
        let arcs = arcs(&line);
        let place = stretched(layers as f64, first / arcs[200]);
        for j in 0..=layers {
            points[i + j * (count + 1)] = interpolate(&arcs, &line, arcs[200] * place(j as f64));
        }
    }
    points
}

/// The least cosine between a face's normal and the way from the centre of one of its cells to that of the other.
fn squareness(plane: &[Point], count: usize) -> f64 {
    let layers = plane.len() / (count + 1) - 1;
    let node = |i: usize, j: usize| plane[i % count + j * (count + 1)];
    let centre = |i: usize, j: usize| {
        0.25 * (node(i, j) + node(i + 1, j) + node(i, j + 1) + node(i + 1, j + 1))
    };
    let cosine = |edge: Point, way: Point| way.perp(&edge) / (edge.norm() * way.norm());
    let each = (0..count).flat_map(|i| (0..layers).map(move |j| (i, j))).map(|(i, j)| {
        let outer = if j + 1 < layers {
            centre(i, j + 1)
        } else {
            0.5 * (node(i, j + 1) + node(i + 1, j + 1))
        };
        let round = cosine(node(i + 1, j) - node(i + 1, j + 1), centre(i + 1, j) - centre(i, j));
        round.min(cosine(node(i + 1, j + 1) - node(i, j + 1), outer - centre(i, j)))
    });
    each.fold(1.0, f64::min)
}

/// The named parts of the block's sides.
fn patches(blade: &Outline, rungs: &[Rung], is_3d: bool) -> Vec<Patch> {
    let (rear, count) = (blade.arcs[blade.rear()], rungs.len());
    let is_lower_convex = blade.camber() < 0.0;
    let on_blade = |i: usize| {
        let next = rungs.get(i + 1).map_or(rungs[0].foot + blade.length(), |next| next.foot);
        let is_lower = (0.5 * (rungs[i].foot + next)).rem_euclid(blade.length()) < rear;
        if is_lower == is_lower_convex { "suction_side" } else { "pressure_side" }
    };
    let on_rim = |i: usize| match rungs[i].part {
        INLET => "inlet",
        OUTLET => "outlet",
        _ => "periodic",
    };
    let each = (0..count).flat_map(|i| [(on_blade(i), 2, i..i + 1), (on_rim(i), 3, i..i + 1)]);
    let whole =
        [("blade", 2), ("hub", 4), ("shroud", 5)].map(|(name, side)| (name, side, 0..count));
    let all = whole.into_iter().take(if is_3d { 3 } else { 1 }).chain(each);
    all.map(|(name, side, span)| Patch { name: name.to_owned(), block: 0, side, span }).collect()
}

impl CascadeSettings {
    /// The block, with the patches `blade`, `suction_side`, `pressure_side`, `inlet`, `outlet` and `periodic`, and in 3D
    /// `hub` and `shroud`.
    pub fn blocks(&self, fetch: Fetch<'_>) -> Result<Blocks> {
        let blade = CurveSettings::read(&self.outline, false, fetch)?.swap_remove(0);
        let [around, layers] = match self.cells.as_ref().map(|given| (given, &given[..])) {
            None => [256, 64],
            Some((_, &[Count(around @ 32..=20_000), Count(layers @ 4..=2000)])) => [around, layers],
            Some((given, _)) => {
                return Err(given.error("this needs two counts: 32 to 20000 round the blade, and 4 to 2000 away from it"));
            }
        };
        let levels = levels(self.span, &self.span_cells, self.end_cell.as_ref().map(|it| it.si()))?;
        if let Some(given) = self.end_cell.as_ref().filter(|_| levels.is_none()) {
            return Err(given.error("this needs a `span`"));
        }
        let levels = levels.unwrap_or(vec![0.0]);
        let even = levels[levels.len() - 1] / (levels.len() - 1) as f64;
        if let Some(given) = self.end_cell.as_ref().filter(|it| it.si() > even) {
            return Err(given
                .error("this is larger than even cells would be")
                .help("check its units"));
        }
        require_memory("this grid", 400.0 * (around * layers * levels.len()) as f64)?;
        let [front, rear] = [0, blade.rear()].map(|at| blade.points[at].x);
        let [before, behind] = [self.upstream, self.downstream]
            .map(|it| it.map_or(REACH * self.pitch.si(), Positive::si));
        let first = self.wall_cell.as_ref().map_or(1e-3 * blade.size(), |it| it.si());
        if let Some(given) =
            self.wall_cell.as_ref().filter(|_| first * layers as f64 > self.pitch.si())
        {
            return Err(given
                .error(format!("{layers} such cells are more than the pitch"))
                .help("check its units"));
        }

        let mut best = (f64::MIN, Vec::new(), Vec::new());
        for ((passes, turning), nearest) in
            ATTEMPTS.into_iter().flat_map(|it| NEAREST.map(|share| (it, share)))
        {
            let rim =
                Rim::new(&blade, self.pitch.si(), [front - before, rear + behind], passes, nearest);
            let rungs = rim.map_err(|error| error.at(self.pitch.place()))?.rungs(around);
            let plane = weave(&blade, &rungs, layers, first, turning);
            let is_whole = Blocks::new(vec![extrude(&plane, layers, &[0.0])]).is_ok();
            let merit = squareness(&plane, rungs.len()) - f64::from(!is_whole) * 2.0;
            if merit > best.0 || best.1.is_empty() {
                best = (merit, plane, rungs);
            }
            if merit > SQUARE_ENOUGH {
                break;
            }
        }
        let mut blocks = Blocks::new(vec![extrude(&best.1, layers, &levels)]).map_err(|error| {
            error
                .within("no grid was found round this outline")
                .at(self.outline.place())
                .help("look for a notch in the outline there; or give more `cells`, or less `upstream` and `downstream`")
        })?;
        blocks.patches = patches(&blade, &best.2, levels.len() > 1);
        Ok(blocks)
    }
}

fn extrude(plane: &[Point], layers: usize, levels: &[f64]) -> Block {
    let points = levels.iter().flat_map(|&z| plane.iter().map(move |point| point.push(z)));
    Block {
        nodes: [plane.len() / (layers + 1), layers + 1, levels.len()],
        points: points.collect(),
    }
}
