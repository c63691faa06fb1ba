//! Values at points, along lines, on walls and over the whole gas.

use rensei_grid::{Block, Cell, Grid};
use rensei_input::{At, Error, Result};
use rensei_mesh::Vector;
use rensei_participant as contract;

use crate::gas::{DENSITY, ENERGY, Gas, PRESSURE, Primitive, VELOCITY, show, velocity};
use crate::settings::{LineSettings, Point, ProbeSettings, Settings};
use crate::shape;
use crate::solver::Solver;

const MOST_POINTS: usize = 10_000_000;

/// A name, a unit, and how to get the value.
type Field = (&'static str, &'static str, fn(Gas, &Primitive) -> f64);

const FIELDS: [Field; 8] = [
    ("density", "kg/m^3", |_, state| state[DENSITY]),
    ("pressure", "Pa", |_, state| state[PRESSURE]),
    ("temperature", "K", Gas::temperature),
    ("velocity_x", "m/s", |_, state| state[VELOCITY]),
    ("velocity_y", "m/s", |_, state| state[VELOCITY + 1]),
    ("velocity_z", "m/s", |_, state| state[VELOCITY + 2]),
    ("speed", "m/s", |_, state| velocity(state).norm()),
    ("mach", "", |gas, state| velocity(state).norm() / gas.sound_speed(state)),
];
const FORCES: [&str; 3] = ["force_x", "force_y", "force_z"];
const TOTALS: [(&str, &str, usize); 2] = [("mass", "kg", DENSITY), ("energy", "J", ENERGY)];

enum Reading {
    Point(Vector, Field),
    Force { wall: usize, axis: usize },
    Total(usize),
}

pub(crate) struct Probe {
    pub column: contract::Probe,
    reading: Reading,
    place: rensei_input::Place,
}

fn field(name: &At<String>) -> Result<Field> {
    let unknown = || Error::unknown("field", name, FIELDS.map(|field| field.0)).at(name.place());
    FIELDS.into_iter().find(|field| field.0 == **name).ok_or_else(unknown)
}

fn inside(given: &Point, grid: &Grid) -> Result<Vector> {
    match shape::point(given, grid)? {
        point if grid.contains(point) => Ok(point),
        point => Err(given.error(format!("{} is outside the domain", show(point)))),
    }
}

impl Probe {
    pub(crate) fn new(
        name: &str,
        probe: &At<ProbeSettings>,
        settings: &Settings,
        grid: &Grid,
    ) -> Result<Self> {
        let wanted = &probe.field;
        let (reading, unit) = match (&probe.at, &probe.wall) {
            (Some(at), None) => field(wanted)
                .and_then(|field| Ok((Reading::Point(inside(at, grid)?, field), field.1)))?,
            (None, Some(name)) => {
                let wall = settings.walls.keys().position(|known| **known == ***name);
                let wall = wall.ok_or_else(|| {
                    Error::unknown("wall", name, settings.walls.keys()).at(name.place())
                })?;
                let axis = FORCES.iter().position(|force| *force == **wanted);
                (
                    Reading::Force {
                        wall,
                        axis: axis.ok_or_else(|| {
                            Error::unknown("field of a wall", wanted, FORCES).at(wanted.place())
                        })?,
                    },
                    "N",
                )
            }
            (None, None) => match TOTALS.iter().find(|total| total.0 == **wanted) {
                Some(&(_, unit, variable)) => (Reading::Total(variable), unit),
                None => {
                    return Err(probe.error(
                        "a probe needs `at` or `wall`, unless its field is `mass` or `energy`",
                    ));
                }
            },
            (Some(_), Some(_)) => return Err(probe.error("a probe has either `at` or `wall`")),
        };
        Ok(Self {
            column: contract::Probe { name: name.to_owned(), unit: unit.to_owned() },
            reading,
            place: probe.place(),
        })
    }

    /// Refuses a point that will never be in the gas.
    pub(crate) fn check(&self, solver: &Solver) -> Result<()> {
        match self.reading {
            Reading::Point(point, _)
                if solver.sample(point).is_none()
                    && !solver.walls.iter().any(|wall| wall.moves()) =>
            {
                Err(Error::input(format!("the probe `{}` is inside a wall", self.column.name))
                    .at(self.place.clone()))
            }
            _ => Ok(()),
        }
    }

    /// While a moving solid covers a point, it reads the gas that was last there.
    pub(crate) fn read(&self, solver: &Solver) -> f64 {
        match self.reading {
            Reading::Point(point, field) => field.2(
                solver.model.gas,
                &solver
                    .sample(point)
                    .unwrap_or_else(|| solver.primitive(solver.model.grid.cell_at(point))),
            ),
            Reading::Force { wall, axis } => solver.walls[wall].force[axis],
            Reading::Total(variable) => solver.total(variable),
        }
    }
}

pub(crate) struct Line {
    pub declared: contract::Line,
    points: Vec<Vector>,
    fields: Vec<Field>,
}

impl Line {
    pub(crate) fn new(name: &str, line: &LineSettings, grid: &Grid) -> Result<Self> {
        let (from, to) = (inside(&line.from, grid)?, inside(&line.to, grid)?);
        let (count, first, intervals) = match &line.points {
            Some(count) if !(2..=MOST_POINTS).contains(&count.0) => {
                return Err(count.error(format!("a line has 2 to {MOST_POINTS} points")));
            }
            Some(count) => (count.0, 0.0, count.0 - 1),
            None => {
                let cells = ((to - from).component_div(&grid.spacing).amax().round() as usize)
                    .clamp(1, MOST_POINTS);
                (cells, 0.5, cells)
            }
        };
        let fields: Vec<Field> = line.fields.iter().map(field).collect::<Result<_>>()?;
        let columns = fields
            .iter()
            .map(|field| contract::Probe { name: field.0.to_owned(), unit: field.1.to_owned() });
        Ok(Self {
            declared: contract::Line { name: name.to_owned(), fields: columns.collect() },
            points: (0..count)
                .map(|index| from + (to - from) * ((index as f64 + first) / intervals as f64))
                .collect(),
            fields,
        })
    }

    /// Each point and its fields, which are NaN inside a solid.
    pub(crate) fn rows(&self, solver: &Solver) -> impl Iterator<Item = Vec<f64>> {
        self.points.iter().map(|&point| {
            let state = solver.sample(point).unwrap_or([f64::NAN; 5]);
            point
                .iter()
                .copied()
                .chain(self.fields.iter().map(|field| field.2(solver.model.gas, &state)))
                .collect()
        })
    }
}

impl Solver {
    /// The gas at a point, interpolated linearly between the cells on its own side of any wall.
    pub(crate) fn sample(&self, point: Vector) -> Option<Primitive> {
        let (grid, immersion) = (&self.model.grid, &self.immersion);
        let nearest = grid.cell_at(point);
        let offset = (point - grid.centre(nearest))
            .component_div(&grid.spacing)
            .map(|x| if x.abs() < 1e-9 { 0.0 } else { x });
        let is_upper = |axis: usize| offset[axis] > 0.0;
        // The cells around the point are the corners of a box: 0 along an axis is the nearest.
        let corners = || {
            Block {
                first: [0; 3],
                size: std::array::from_fn(|axis| {
                    1 + usize::from(axis < grid.dimensions && offset[axis] != 0.0)
                }),
            }
            .each_cell()
        };
        let cell = |corner: Cell| {
            (0..3).try_fold(nearest, |cell, axis| {
                grid.neighbour(
                    cell,
                    axis,
                    corner[axis] as isize * if is_upper(axis) { 1 } else { -1 },
                )
            })
        };
        let weight = |corner: Cell| {
            (0..grid.dimensions)
                .map(|axis| (1.0 - corner[axis] as f64 - offset[axis].abs()).abs())
                .product::<f64>()
        };

        // A point on a wall, give or take a little, counts as in the gas.
        let faces_point = |corner: Cell, cell: Cell, slack: f64| {
            let way = Vector::from_fn(|axis, _| {
                (offset[axis] - corner[axis] as f64 * offset[axis].signum()) * grid.spacing[axis]
            });
            let walls = (0..grid.dimensions)
                .filter_map(|axis| immersion.look(grid, cell, axis, way[axis] > 0.0));
            walls.map(|index| &immersion.sightings[index]).all(|wall| {
                wall.clearance(grid) + way.dot(&wall.normal) >= -slack * grid.spacing[wall.axis]
            })
        };
        [0.0, 0.1].into_iter().find_map(|slack| {
            let (mut sum, mut weights) = ([0.0; 5], 0.0);
            for corner in corners() {
                if let Some(cell) = cell(corner).filter(|&cell| {
                    !immersion.is_dry(grid, cell) && faces_point(corner, cell, slack)
                }) {
                    sum.iter_mut()
                        .zip(self.primitive(cell))
                        .for_each(|(sum, value)| *sum += weight(corner) * value);
                    weights += weight(corner);
                }
            }
            (weights > 0.0).then(|| sum.map(|sum| sum / weights))
        })
    }
}
