//! Values at points, along lines, on walls and over the whole gas.

mod quantity;
pub(crate) mod sample;

pub(crate) use quantity::Quantity;
use rensei_grid::Grid;
use rensei_input::{At, Error, Result};
use rensei_mesh::Vector;
use rensei_participant as contract;
use sample::OnWall;

use crate::blast::{Gauges, READINGS};
use crate::gas::{DENSITY, ENERGY, PRESSURE};
use crate::model::Model;
use crate::settings::{LineSettings, ProbeSettings};
use crate::solver::Solver;
use crate::walls::{Loads, Wall};
use rensei_grid::shape::{self, inside};

/// How to get a field's value.
#[derive(Clone, Copy)]
enum Source {
    Fluid(Quantity),
    Wall(fn(OnWall) -> f64),
    /// Which of a gauge's readings.
    Gauge(usize),
}

/// A name, a unit, and how to get it.
pub(crate) type Entry<T> = (&'static str, &'static str, fn(T) -> f64);

pub(crate) const ON_WALLS: [Entry<OnWall>; 6] = [
    ("wall_temperature", "K", |wall| wall.temperature),
    ("heat_flux", "W/m^2", |wall| wall.heat_flux),
    ("shear_x", "Pa", |wall| wall.shear.x),
    ("shear_y", "Pa", |wall| wall.shear.y),
    ("shear_z", "Pa", |wall| wall.shear.z),
    ("shear", "Pa", |wall| wall.shear.norm()),
];
const LOADS: [Entry<Loads>; 7] = [
    ("force_x", "N", |loads| loads.force.x),
    ("force_y", "N", |loads| loads.force.y),
    ("force_z", "N", |loads| loads.force.z),
    ("torque_x", "N*m", |loads| loads.torque.x),
    ("torque_y", "N*m", |loads| loads.torque.y),
    ("torque_z", "N*m", |loads| loads.torque.z),
    ("heat_flow", "W", |loads| loads.heat_flow),
];

/// Of the whole fluid.
#[derive(Clone, Copy)]
enum Total {
    Row(usize),
    Energy,
    Volume(usize),
    /// The mean over its volume.
    Pressure,
}

enum Reading {
    /// With the index of its gauge, if it has one.
    Point(Vector, Source, usize),
    Load {
        wall: usize,
        about: Vector,
        part: fn(Loads) -> f64,
    },
    Total(Total),
}

pub(crate) struct Probe {
    pub column: contract::Probe,
    reading: Reading,
    place: rensei_input::Place,
}

pub(crate) fn needs_viscosity(name: &At<String>) -> Error {
    name.error(format!("an inviscid gas has no `{}`", **name)).help("give the gas a `viscosity`")
}

/// How to get it, and its unit.
fn field(name: &At<String>, model: &Model) -> Result<(Source, &'static str)> {
    let of_fluid =
        Quantity::all(model).into_iter().map(|(name, unit, it)| (name, unit, Source::Fluid(it)));
    let others = (ON_WALLS.into_iter().map(|(name, unit, it)| (name, unit, Source::Wall(it))))
        .chain(
            READINGS.into_iter().zip(0..).map(|((name, unit), at)| (name, unit, Source::Gauge(at))),
        );
    let all: Vec<_> = of_fluid
        .chain(others.map(|(name, unit, source)| (name.to_owned(), unit, source)))
        .collect();
    match all.iter().find(|field| field.0 == **name) {
        Some((.., Source::Wall(_))) if model.transport.is_none() => Err(needs_viscosity(name)),
        Some((.., Source::Gauge(_))) if model.is_steady => {
            Err(name.error("a steady gas has no blast"))
        }
        Some(&(_, unit, source)) => Ok((source, unit)),
        None => {
            Err(Error::unknown("field", name, all.iter().map(|field| &field.0)).at(name.place()))
        }
    }
}

fn total(probe: &At<ProbeSettings>, model: &Model) -> Result<(Total, &'static str)> {
    let mut all = vec![
        ("mass".to_owned(), Total::Row(DENSITY), "kg"),
        ("energy".to_owned(), Total::Energy, "J"),
        ("mean_pressure".to_owned(), Total::Pressure, "Pa"),
    ];
    for (at, name) in model.medium.names.iter().enumerate() {
        all.push((format!("mass_{name}"), Total::Row(model.rows.fractions.start + at), "kg"));
        all.push((format!("volume_{name}"), Total::Volume(at), "m^3"));
    }
    match all.iter().find(|total| total.0 == *probe.field) {
        Some(&(_, total, unit)) => Ok((total, unit)),
        None => Err(probe
            .error("a probe needs `at` or `wall`, unless its field is of the whole fluid, such as `mass` or `energy`")
            .help(rensei_input::suggest(&probe.field, all.iter().map(|total| &total.0)))),
    }
}

/// A field of a whole wall.
pub(crate) fn load(name: &At<String>, model: &Model) -> Result<Entry<Loads>> {
    match LOADS.into_iter().find(|load| load.0 == **name) {
        Some(("heat_flow", ..)) if model.transport.is_none() => Err(needs_viscosity(name)),
        Some(entry) => Ok(entry),
        None => {
            Err(Error::unknown("field of a wall", name, LOADS.map(|load| load.0)).at(name.place()))
        }
    }
}

impl ProbeSettings {
    /// The point that a torque is about.
    pub(crate) fn pivot(&self, grid: &Grid) -> Result<Vector> {
        match &self.about {
            Some(about) if !self.field.starts_with("torque") => {
                Err(about.error("only a torque is `about` a point"))
            }
            about => about.as_ref().map_or(Ok(Vector::zeros()), |about| shape::point(about, grid)),
        }
    }
}

impl Source {
    /// `None` inside a solid or, for a wall's field, away from any.
    fn at(self, solver: &Solver, point: Vector, gauge: usize) -> Option<f64> {
        let tiers = &solver.tiers;
        match self {
            Self::Fluid(quantity) => {
                sample::in_fluid(tiers, point, |model, row| quantity.of(model, row))
            }
            Self::Wall(value) => sample::on_wall(tiers, point).map(value),
            Self::Gauge(at) => sample::in_fluid(tiers, point, |_, _| 0.0)
                .map(|_| solver.blast.points[gauge].1.readings[at]),
        }
    }

    /// Asks for gauges at some `points` if it needs them, and gives the index of the first.
    fn gauge(self, points: &[Vector], gauges: &mut Gauges) -> Option<usize> {
        matches!(self, Self::Gauge(_)).then(|| gauges.add(points))
    }
}

impl Probe {
    pub(crate) fn new(
        name: &str,
        probe: &At<ProbeSettings>,
        walls: &[Wall],
        model: &Model,
        gauges: &mut Gauges,
    ) -> Result<Self> {
        let (wanted, grid) = (&probe.field, &model.grid);
        let about = probe.pivot(grid)?;
        let (reading, unit) = match (&probe.at, &probe.wall) {
            (Some(at), None) => {
                let ((source, unit), point) = (field(wanted, model)?, inside(at, grid)?);
                (Reading::Point(point, source, source.gauge(&[point], gauges).unwrap_or(0)), unit)
            }
            (None, Some(name)) => {
                let names = walls.iter().map(|wall| &wall.name);
                let wall = names.clone().position(|known| *known == **name);
                let wall =
                    wall.ok_or_else(|| Error::unknown("wall", name, names).at(name.place()))?;
                let (_, unit, part) = load(wanted, model)?;
                (Reading::Load { wall, about, part }, unit)
            }
            (None, None) => {
                total(probe, model).map(|(total, unit)| (Reading::Total(total), unit))?
            }
            (Some(_), Some(_)) => return Err(probe.error("a probe has either `at` or `wall`")),
        };
        Ok(Self {
            column: contract::Probe { name: name.to_owned(), unit: unit.to_owned() },
            reading,
            place: probe.place(),
        })
    }

    pub(crate) fn is_on_a_wall(&self) -> bool {
        matches!(self.reading, Reading::Point(_, Source::Wall(_), _))
    }

    /// Refuses a point that will never have its field.
    pub(crate) fn check(&self, solver: &Solver) -> Result<()> {
        match self.reading {
            Reading::Point(point, source, gauge)
                if source.at(solver, point, gauge).is_none()
                    && !solver.walls.iter().any(|wall| wall.moves()) =>
            {
                let fault = if self.is_on_a_wall() { "not on a wall" } else { "inside a wall" };
                Err(Error::input(format!("the probe `{}` is {fault}", self.column.name))
                    .at(self.place.clone()))
            }
            _ => Ok(()),
        }
    }

    /// While a moving solid covers a point, it reads the gas that was last there. While no wall is
    /// there, a wall's field is zero. Until a wave has come, its arrival is at −1.
    pub(crate) fn read(&self, solver: &Solver) -> f64 {
        match self.reading {
            Reading::Point(point, Source::Fluid(it), _) => {
                sample::anywhere(&solver.tiers, point, |model, row| it.of(model, row))
            }
            Reading::Point(point, Source::Wall(value), _) => {
                sample::on_wall(&solver.tiers, point).map_or(0.0, value)
            }
            Reading::Point(_, Source::Gauge(at), gauge) => {
                solver.blast.points[gauge].1.readings[at].max(-1.0)
            }
            Reading::Load { wall, about, part } => part(solver.walls[wall].loads.about(about)),
            Reading::Total(Total::Row(row)) => solver.total(row),
            Reading::Total(Total::Volume(component)) => {
                solver.integral(|model, row| Quantity::Volume(component).of(model, row))
            }
            Reading::Total(Total::Pressure) => {
                solver.integral(|model, row| model.primitive(row)[PRESSURE])
                    / solver.integral(|_, _| 1.0)
            }
            Reading::Total(Total::Energy) => {
                let Model { medium, rows, .. } = &*solver.model;
                let chemical = rows
                    .fractions
                    .clone()
                    .zip(0..)
                    .map(|(row, at)| medium.chemical_energy(at) * solver.total(row));
                solver.total(ENERGY) + chemical.sum::<f64>()
            }
        }
    }
}

/// The points of a line from one point to another. By default they are amid the `cells` that lie on such a way.
pub(crate) fn straight(
    line: &At<LineSettings>,
    grid: &Grid,
    cells: impl Fn(Vector) -> usize,
) -> Result<Vec<Vector>> {
    let (Some(from), Some(to), None) = (&line.from, &line.to, &line.cut) else {
        return Err(line
            .error("a line needs `from` and `to`; or, on a `grid`, a `wall` and perhaps a `cut`"));
    };
    shape::straight([from, to], line.points.as_ref(), grid, cells)
}

pub(crate) struct Line {
    pub declared: contract::Line,
    points: Vec<Vector>,
    sources: Vec<Source>,
    /// The index of its first point's gauge, if it has any.
    gauge: usize,
}

impl Line {
    /// `spacing` is that of the smallest cells.
    pub(crate) fn new(
        name: &str,
        line: &At<LineSettings>,
        model: &Model,
        spacing: Vector,
        gauges: &mut Gauges,
    ) -> Result<Self> {
        let grid = &model.grid;
        let points =
            straight(line, grid, |way| way.component_div(&spacing).amax().round() as usize)?;
        let fields: Vec<_> =
            line.fields.iter().map(|name| field(name, model)).collect::<Result<_>>()?;
        let columns = line.fields.iter().zip(&fields).map(|(name, field)| contract::Probe {
            name: name.to_string(),
            unit: field.1.to_owned(),
        });
        Ok(Self {
            declared: contract::Line { name: name.to_owned(), fields: columns.collect() },
            gauge: fields.iter().find_map(|field| field.0.gauge(&points, gauges)).unwrap_or(0),
            sources: fields.iter().map(|field| field.0).collect(),
            points,
        })
    }

    /// Each point and its fields, which are NaN where it has none.
    pub(crate) fn rows(&self, solver: &Solver) -> impl Iterator<Item = Vec<f64>> {
        self.points.iter().zip(self.gauge..).map(|(&point, gauge)| {
            let values = self
                .sources
                .iter()
                .map(|source| source.at(solver, point, gauge).unwrap_or(f64::NAN));
            point.iter().copied().chain(values).collect()
        })
    }
}
