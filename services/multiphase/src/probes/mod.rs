//! Values at points, along lines, on walls and of whole materials.

mod sample;
mod wholes;

use rensei_grid::shape::{self, inside};
use rensei_grid::{Body, refinement};
use rensei_input::{At, Error, Place, Result};
use rensei_mesh::Vector;
use rensei_participant as contract;
use sample::AXES;
pub(crate) use sample::Quantity;
use wholes::Whole;

use crate::model::Model;
use crate::settings::{LineSettings, ProbeSettings};
use crate::solver::Solver;

#[derive(Clone, Copy)]
enum Reading {
    Point(Quantity, Vector),
    /// Of a material, on the vertical through a point.
    Height(usize, Vector),
    /// From a material's centroid to a point.
    Distance(usize, Vector),
    /// Along an axis, of the point of a solid that began there.
    Displacement {
        solid: usize,
        axis: usize,
        point: Vector,
    },
    /// Along an axis: a force, or a torque about a point.
    Load {
        owner: usize,
        axis: usize,
        about: Option<Vector>,
    },
    Whole(Whole, Option<usize>),
}

pub(crate) struct Probe {
    pub column: contract::Probe,
    reading: Reading,
    place: Place,
}

/// The entry of this `name`, among those of some `sort`.
fn choose<T>(
    sort: &str,
    name: &At<String>,
    all: Vec<(String, &'static str, T)>,
) -> Result<(T, &'static str)> {
    let unknown = Error::unknown(sort, name, all.iter().map(|it| &it.0)).at(name.place());
    all.into_iter().find(|it| it.0 == **name).map(|it| (it.2, it.1)).ok_or(unknown)
}

impl Probe {
    pub(crate) fn new(name: &str, probe: &At<ProbeSettings>, model: &Model) -> Result<Self> {
        let (field, grid) = (&probe.field, &model.grid);
        if let Some(about) = probe.about.as_ref().filter(|_| !field.starts_with("torque")) {
            return Err(about.error("only a torque is `about` a point"));
        }
        let material =
            probe.material.as_ref().map(|name| model.materials.find(name)).transpose()?;
        let (reading, unit) = match (&probe.at, &probe.wall, material) {
            (Some(_), None, None) if **field == "height" => {
                return Err(probe.error("a `height` needs the `material` that it is of"));
            }
            (Some(at), None, None) => {
                let (quantity, unit) = choose("field at a point", field, Quantity::all(model))?;
                (Reading::Point(quantity, inside(at, grid)?), unit)
            }
            (Some(at), None, Some(material)) => {
                let (point, solid) =
                    (inside(at, grid)?, material.checked_sub(model.materials.fluids));
                let ways = solid.into_iter().flat_map(|solid| {
                    (0..grid.dimensions).map(move |axis| {
                        (
                            format!("displacement_{}", AXES[axis]),
                            "m",
                            Reading::Displacement { solid, axis, point },
                        )
                    })
                });
                let all = ways.chain([
                    ("height".to_owned(), "m", Reading::Height(material, point)),
                    ("distance".to_owned(), "m", Reading::Distance(material, point)),
                ]);
                choose("field of this material at a point", field, all.collect())?
            }
            (None, Some(wall), None) => {
                let owner = model.owner(wall).map_err(|error| error.at(wall.place()))?;
                let about = probe
                    .about
                    .as_ref()
                    .map_or(Ok(Vector::zeros()), |it| shape::point(it, grid))?;
                let all = (0..3).flat_map(|axis| {
                    [("force", "N", None), ("torque", "N*m", Some(about))].map(
                        |(name, unit, about)| {
                            (
                                format!("{name}_{}", AXES[axis]),
                                unit,
                                Reading::Load { owner, axis, about },
                            )
                        },
                    )
                });
                choose("field of a wall", field, all.collect())?
            }
            (None, None, _) => {
                let (whole, unit) =
                    choose("field without `at` or `wall`", field, Whole::all(grid.dimensions))?;
                (Reading::Whole(whole, material), unit)
            }
            (_, Some(_), _) => {
                return Err(probe.error("a probe of a `wall` has no `at` and no `material`"));
            }
        };
        Ok(Self {
            column: contract::Probe { name: name.to_owned(), unit: unit.to_owned() },
            reading,
            place: probe.place(),
        })
    }

    /// The side or the wall whose loads it reads.
    pub(crate) fn owner(&self) -> Option<usize> {
        if let Reading::Load { owner, .. } = self.reading { Some(owner) } else { None }
    }

    /// Refuses a point that will never have its field.
    pub(crate) fn check(&self, solver: &Solver) -> Result<()> {
        let fault = match self.reading {
            Reading::Point(quantity, point)
                if solver.sample(quantity, point).is_none()
                    && !solver.walls.iter().any(Body::moves) =>
            {
                "inside a wall"
            }
            Reading::Displacement { solid, point, .. }
                if nearest(solver, solid, point).1.norm() > 2.0 * solver.lattice.least_size() =>
            {
                "not in its solid"
            }
            _ => return Ok(()),
        };
        Err(Error::input(format!("the probe `{}` is {fault}", self.column.name))
            .at(self.place.clone()))
    }

    /// While a moving wall covers a point, it reads the ambient pressure or else 0.
    pub(crate) fn read(&self, solver: &Solver) -> f64 {
        match self.reading {
            Reading::Point(quantity @ Quantity::Pressure(datum), point) => {
                solver.sample(quantity, point).unwrap_or(datum)
            }
            Reading::Point(quantity, point) => solver.sample(quantity, point).unwrap_or(0.0),
            Reading::Height(material, point) => solver.height(material, point),
            Reading::Distance(material, point) => {
                let way =
                    |axis: usize| Whole::Centroid(axis).of(solver, Some(material)) - point[axis];
                (0..solver.lattice.dimensions).map(way).fold(0.0, f64::hypot)
            }
            Reading::Displacement { solid, axis, point } => {
                let (index, way) = nearest(solver, solid, point);
                let marker = &solver.state.markers[solid][index];
                (marker.position - solver.swarms[solid].origins[index] + marker.deformation * way
                    - way)[axis]
            }
            Reading::Load { owner, axis, about } => {
                let loads = solver.state.loads[owner];
                about.map_or(loads.force, |about| loads.torque - about.cross(&loads.force))[axis]
            }
            Reading::Whole(whole, material) => whole.of(solver, material),
        }
    }
}

/// The marker of a solid that began nearest to a point, and the way from there to the point.
fn nearest(solver: &Solver, solid: usize, point: Vector) -> (usize, Vector) {
    let resolved = Vector::from_fn(|axis, _| f64::from(axis < solver.lattice.dimensions));
    let ways =
        solver.swarms[solid].origins.iter().map(|origin| (point - origin).component_mul(&resolved));
    ways.enumerate()
        .min_by(|a, b| a.1.norm_squared().total_cmp(&b.1.norm_squared()))
        .unwrap_or_default()
}

pub(crate) struct Line {
    pub declared: contract::Line,
    points: Vec<Vector>,
    quantities: Vec<Quantity>,
}

impl Line {
    pub(crate) fn new(name: &str, line: &At<LineSettings>, model: &Model) -> Result<Self> {
        let spacing = model.grid.spacing
            * 0.5f64.powi(refinement::level_at(&model.settings.refine, None) as i32);
        let cells = |way: Vector| way.component_div(&spacing).amax().round() as usize;
        let fields: Vec<_> = line
            .fields
            .iter()
            .map(|name| choose("field", name, Quantity::all(model)))
            .collect::<Result<_>>()?;
        let columns = line
            .fields
            .iter()
            .zip(&fields)
            .map(|(name, it)| contract::Probe { name: name.to_string(), unit: it.1.to_owned() });
        Ok(Self {
            declared: contract::Line { name: name.to_owned(), fields: columns.collect() },
            points: shape::straight(
                [&line.from, &line.to],
                line.points.as_ref(),
                &model.grid,
                cells,
            )?,
            quantities: fields.iter().map(|field| field.0).collect(),
        })
    }

    /// Each point and its fields, which are NaN inside a wall.
    pub(crate) fn rows(&self, solver: &Solver) -> impl Iterator<Item = Vec<f64>> {
        self.points.iter().map(|&point| {
            let values =
                self.quantities.iter().map(|&it| solver.sample(it, point).unwrap_or(f64::NAN));
            point.iter().copied().chain(values).collect()
        })
    }
}
