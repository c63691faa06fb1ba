//! Lines of samples: straight through the gas, or along a wall.

use indexmap::IndexMap;
use rensei_input::{At, Error, Result};
use rensei_mesh::{Bounds, Vector};
use rensei_output::ARC_LENGTH;
use rensei_participant as contract;

use super::flow::Flow;
use super::nearest::{Finder, Spot};
use super::plan::Plan;
use super::probes::Source;
use crate::probes::straight;
use crate::settings::LineSettings;

/// Those of a straight line that gives no count.
const USUAL_POINTS: usize = 200;

enum Place {
    Gas(Option<Spot>),
    /// A face of the rim, and the distance to it along the line.
    Wall(usize, f64),
}

pub(super) struct Line {
    pub declared: contract::Line,
    places: Vec<(Vector, Place)>,
    sources: Vec<Source>,
}

/// The part of a line that crosses one face: the two edges that it cuts, each by its nodes and with the point there.
type Stretch = (usize, [([u32; 2], Vector); 2]);

fn stretches(plan: &Plan, given: &At<LineSettings>, name: &At<String>) -> Result<Vec<Stretch>> {
    let (net, walls) =
        (&plan.net, || plan.patches.iter().filter(|patch| patch.boundary.kind.is_mirror()));
    let faces =
        walls().find(|patch| patch.name == **name).map(|patch| patch.faces.clone().collect());
    let faces: Vec<usize> = faces.or_else(|| plan.groups.find(name).ok()).ok_or_else(|| {
        Error::unknown(
            "wall or group",
            name,
            walls().map(|patch| &patch.name).chain(plan.groups.0.keys()),
        )
        .at(name.place())
    })?;
    let nodes = |at: usize| net.nodes(&net.rim()[at]);
    let Bounds { min, max } =
        Bounds::of(&net.mesh.points_of(&Vec::from_iter(faces.iter().flat_map(|&at| nodes(at)))));
    let level = |node: u32| {
        let point = net.mesh.points[node as usize];
        given.cut.as_ref().map_or(point.z - 0.5 * (min.z + max.z), |cut| cut.at(point.into(), 0.0))
    };
    let stretch = |at: usize| {
        let edges = (0..4).map(|corner| [nodes(at)[corner], nodes(at)[(corner + 1) % 4]]);
        let mut cuts =
            edges.filter(|&[a, b]| (level(a) < 0.0) != (level(b) < 0.0)).map(|[a, b]| {
                let point = net.mesh.points[a as usize]
                    .lerp(&net.mesh.points[b as usize], level(a) / (level(a) - level(b)));
                ([a.min(b), a.max(b)], point)
            });
        Some((at, [cuts.next()?, cuts.next()?]))
    };
    match Vec::from_iter(faces.iter().filter_map(|&at| stretch(at))) {
        found if found.is_empty() => Err(given
            .error(format!("this line does not cut `{}`", **name))
            .help("give a `cut` that is zero somewhere on it")),
        found => Ok(found),
    }
}

/// The middle of each stretch, in order. A piece begins at the end with the least x or, if it is closed, at its least x
/// and towards larger y.
fn chain(stretches: &[Stretch]) -> Vec<(Vector, Place)> {
    let mut meetings: IndexMap<[u32; 2], (Vector, Vec<usize>)> = IndexMap::new();
    for (at, (_, ends)) in stretches.iter().enumerate() {
        ends.iter().for_each(|&(edge, point)| {
            meetings.entry(edge).or_insert((point, Vec::new())).1.push(at)
        });
    }
    let rank = |(point, own): &(Vector, Vec<usize>)| (own.len(), [point.x, point.y, point.z]);
    meetings
        .sort_by(|_, a, _, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
    let (mut places, mut is_free, mut arc, mut last) =
        (Vec::new(), vec![true; stretches.len()], 0.0, None);
    for &(mut edge) in meetings.keys() {
        let height = |at: &&usize| stretches[**at].1[0].1.y + stretches[**at].1[1].1.y;
        while let Some(&at) = meetings[&edge]
            .1
            .iter()
            .filter(|&&at| is_free[at])
            .max_by(|a, b| height(a).total_cmp(&height(b)))
        {
            let (face, [one, other]) = stretches[at];
            let [from, to] = if one.0 == edge { [one, other] } else { [other, one] };
            let (gap, length) =
                (last.map_or(0.0, |last: Vector| (from.1 - last).norm()), (to.1 - from.1).norm());
            places.push((0.5 * (from.1 + to.1), Place::Wall(face, arc + gap + 0.5 * length)));
            (is_free[at], edge, arc, last) = (false, to.0, arc + gap + length, Some(to.1));
        }
    }
    places
}

impl Line {
    pub(super) fn new<'a>(
        name: &str,
        given: &At<LineSettings>,
        plan: &Plan,
        finder: impl Fn() -> &'a Finder<'a>,
    ) -> Result<Self> {
        let column = |name: &str, unit: &str| contract::Probe {
            name: name.to_owned(),
            unit: unit.to_owned(),
        };
        let (places, mut fields) = match &given.wall {
            Some(_) if given.from.is_some() || given.to.is_some() || given.points.is_some() => {
                return Err(given
                    .error("a line along a `wall` has no `from`, `to` or `points`")
                    .help("give one or the other"));
            }
            Some(wall) => (chain(&stretches(plan, given, wall)?), vec![column(ARC_LENGTH, "m")]),
            None => {
                let points = straight(given, &plan.model.grid, |_| USUAL_POINTS)?.into_iter();
                (
                    points.map(|point| (point, Place::Gas(finder().find(point)))).collect(),
                    Vec::new(),
                )
            }
        };
        let mut sources = Vec::new();
        for field in &given.fields {
            let (source, unit) = Source::named(field, plan)?;
            fields.push(column(field, unit));
            sources.push(source);
        }
        Ok(Self { declared: contract::Line { name: name.to_owned(), fields }, places, sources })
    }

    /// Each point and its fields, which are NaN where it has none.
    pub(super) fn rows(&self, flow: &Flow) -> impl Iterator<Item = Vec<f64>> {
        self.places.iter().map(|(point, place)| {
            let values = self.sources.iter().map(|source| match *place {
                Place::Gas(spot) => spot.and_then(|spot| source.at(flow, spot)).unwrap_or(f64::NAN),
                Place::Wall(face, _) => source.of(flow, flow.conserved.len() + face),
            });
            let arc = if let Place::Wall(_, arc) = place { Some(*arc) } else { None };
            point.iter().copied().chain(arc).chain(values).collect()
        })
    }
}
