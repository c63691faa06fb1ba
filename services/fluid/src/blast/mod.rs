//! What a safety engineer reads of a blast: its peak overpressure, its impulse and its arrival, at points and on walls.

mod maps;

pub(crate) use maps::Map;
use maps::Site;
use rensei_input::{At, Error, Result};
use rensei_mesh::Vector;
use serde::{Deserialize, Serialize};

use crate::boundary::{Boundaries, SIDES};
use crate::gas::PRESSURE;
use crate::model::Model;
use crate::probes::sample;
use crate::settings::BlastSettings;
use crate::solver::Solver;
use crate::tier::Tier;
use crate::walls::Wall;

/// The usual threshold, as a share of the ambient pressure.
const THRESHOLD: f64 = 0.01;

/// Each reading's name and unit.
pub(crate) const READINGS: [(&str, &str); 3] =
    [("peak_overpressure", "Pa"), ("impulse", "Pa*s"), ("arrival_time", "s")];

/// What one place has felt.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Gauge {
    ambient: f64,
    threshold: f64,
    /// The last overpressure, and its integral so far.
    last: f64,
    integral: f64,
    /// The impulse is the most that the integral has been. The arrival is NaN until then.
    pub readings: [f64; 3],
}

impl Gauge {
    /// Notes the `pressure` at the end of a `step`.
    fn observe(&mut self, pressure: f64, time: f64, step: f64) {
        let (over, [peak, impulse, arrival]) = (pressure - self.ambient, self.readings);
        self.integral += 0.5 * step * (self.last + over);
        let arrives = arrival.is_nan() && over >= self.threshold;
        let arrival = if arrives {
            time - step * (over - self.threshold) / (over - self.last)
        } else {
            arrival
        };
        (self.last, self.readings) = (over, [peak.max(over), impulse.max(self.integral), arrival]);
    }
}

/// Where the settings ask for them.
#[derive(Default)]
pub(crate) struct Gauges {
    points: Vec<Vector>,
    sites: Vec<(String, Site)>,
    ambient: Option<f64>,
    threshold: Option<f64>,
}

impl Gauges {
    pub(crate) fn new(
        given: &BlastSettings,
        model: &Model,
        boundaries: &Boundaries,
        walls: &[Wall],
    ) -> Result<Self> {
        let sides = SIDES[..2 * model.grid.dimensions].iter().enumerate();
        let sides = sides.filter(|(side, _)| boundaries.0[side / 2][side % 2].kind.is_mirror());
        let immersed = walls.iter().enumerate().filter(|wall| !wall.1.is_side);
        let known = (immersed.map(|(index, wall)| (wall.name.as_str(), Site::Wall(index))))
            .chain(sides.map(|(side, name)| (*name, Site::Side(side))));
        let mut sites: Vec<(String, Site)> = Vec::new();
        for name in &given.maps {
            let unknown = || {
                Error::unknown("wall", name, known.clone().map(|known| known.0)).at(name.place())
            };
            match known.clone().find(|known| known.0 == **name).ok_or_else(unknown)?.1 {
                _ if sites.iter().any(|site| site.0 == **name) => {
                    return Err(name.error("this wall is given twice"));
                }
                Site::Wall(index) if walls[index].moves() => {
                    return Err(name.error(
                        "a wall with a `displacement` has no map; one that is coupled has",
                    ));
                }
                site => sites.push((name.to_string(), site)),
            }
        }
        let [ambient, threshold] =
            [&given.ambient_pressure, &given.threshold].map(|it| it.as_ref().map(|it| it.si()));
        Ok(Self { points: Vec::new(), sites, ambient, threshold })
    }

    /// Adds some, and gives the index of the first.
    pub(crate) fn add(&mut self, points: &[Vector]) -> usize {
        self.points.extend(points);
        self.points.len() - points.len()
    }

    /// Refuses settings that nothing reads.
    pub(crate) fn check(&self, given: &BlastSettings) -> Result<()> {
        let mut places = given.ambient_pressure.iter().chain(&given.threshold).map(At::place);
        match places.next().filter(|_| self.is_empty()) {
            Some(place) => {
                Err(Error::input("no map, probe or line reads an overpressure").at(place))
            }
            None => Ok(()),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.points.is_empty() && self.sites.is_empty()
    }

    /// One at a `point`, which begins at some `pressure` and `time`.
    fn gauge(&self, model: &Model, point: Vector, pressure: f64, time: f64) -> Result<Gauge> {
        let within = point.sup(&model.grid.min).inf(&model.grid.max);
        let background =
            || model.initial.background(&model.medium, within).map(|parcel| parcel.state[PRESSURE]);
        let ambient = self.ambient.map_or_else(background, Ok)?;
        let threshold = self.threshold.unwrap_or(THRESHOLD * ambient);
        let mut gauge =
            Gauge { ambient, threshold, last: 0.0, integral: 0.0, readings: [0.0, 0.0, f64::NAN] };
        gauge.observe(pressure, time, 0.0);
        Ok(gauge)
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Blast {
    pub points: Vec<(Vector, Gauge)>,
    pub maps: Vec<Map>,
}

/// Inside a solid, that of the fluid which was last there.
fn pressure_at(tiers: &[Tier], point: Vector) -> f64 {
    sample::anywhere(tiers, point, |model, row| model.primitive(row)[PRESSURE])
}

impl Blast {
    pub(crate) fn new(gauges: &Gauges, solver: &Solver) -> Result<Self> {
        let gauge = |&point: &Vector| {
            gauges.gauge(&solver.model, point, pressure_at(&solver.tiers, point), solver.tally.time)
        };
        Ok(Self {
            points: gauges
                .points
                .iter()
                .map(|point| Ok((*point, gauge(point)?)))
                .collect::<Result<_>>()?,
            maps: gauges
                .sites
                .iter()
                .map(|(name, site)| Map::new(name, *site, gauges, solver))
                .collect::<Result<_>>()?,
        })
    }

    /// After a `step` that ends at `time`.
    pub(crate) fn observe(&mut self, tiers: &[Tier], time: f64, step: f64) {
        self.points
            .iter_mut()
            .for_each(|(point, gauge)| gauge.observe(pressure_at(tiers, *point), time, step));
        self.maps.iter_mut().for_each(|map| map.observe(tiers, time, step));
    }
}
