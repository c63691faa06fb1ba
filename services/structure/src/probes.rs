//! Values at material points and along lines of them.

use rensei_input::{At, Error, Length, Result, si};
use rensei_mesh::{Bounds, Vector};
use rensei_participant as contract;

use crate::elements::shape;
use crate::model::Model;
use crate::settings::{LineSettings, ProbeSettings, Triple, three};
use crate::solver::Solver;
use crate::state::Energies;

const MOST_POINTS: usize = 10_000;
/// How far off an element a point may be, as a share of its size: a curved surface bulges.
const NEAR: f64 = 0.05;

#[derive(Clone, Copy)]
enum Field {
    Displacement(usize),
    Velocity(usize),
    VonMises,
}

const FIELDS: [(&str, &str, Field); 7] = [
    ("displacement_x", "m", Field::Displacement(0)),
    ("displacement_y", "m", Field::Displacement(1)),
    ("displacement_z", "m", Field::Displacement(2)),
    ("velocity_x", "m/s", Field::Velocity(0)),
    ("velocity_y", "m/s", Field::Velocity(1)),
    ("velocity_z", "m/s", Field::Velocity(2)),
    ("von_mises", "Pa", Field::VonMises),
];

/// A field, and its column under `heading`.
fn field(name: &At<String>, heading: &str) -> Result<(Field, contract::Probe)> {
    let unknown = || Error::unknown("field", name, FIELDS.map(|field| field.0)).at(name.place());
    let (_, unit, field) =
        FIELDS.into_iter().find(|field| field.0 == **name).ok_or_else(unknown)?;
    Ok((field, contract::Probe { name: heading.to_owned(), unit: unit.to_owned() }))
}

/// A material point.
struct Spot {
    point: Vector,
    element: usize,
    weights: Vec<f64>,
}

impl Spot {
    fn find(point: Vector, model: &Model, setting: &Triple<Length>) -> Result<Self> {
        let candidates = model.elements.iter().enumerate().filter_map(|(index, element)| {
            let bounds = Bounds::of(element.nodes.iter().map(|&node| &model.rest[node as usize]));
            let reach =
                NEAR * bounds.diagonal() + 0.5 * model.thicknesses[element.part].unwrap_or(0.0);
            (bounds.min.add_scalar(-reach) <= point && point <= bounds.max.add_scalar(reach))
                .then_some(())?;
            let corners = model.points_of(&element.nodes);
            let weights = shape::weights(&corners, point);
            let miss = (weights
                .iter()
                .zip(&corners)
                .map(|(weight, corner)| *weight * corner)
                .sum::<Vector>()
                - point)
                .norm();
            (miss <= reach).then_some((miss, Self { point, element: index, weights }))
        });
        let missing = || {
            setting
                .error(format!("({}, {}, {}) m is not on the structure", point.x, point.y, point.z))
        };
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1).ok_or_else(missing)
    }

    fn read(&self, field: Field, solver: &Solver) -> f64 {
        let (values, axis) = match field {
            Field::Displacement(axis) => (&solver.state.displacements, axis),
            Field::Velocity(axis) => (&solver.state.velocities, axis),
            Field::VonMises => return solver.von_mises(self.element),
        };
        solver.model.elements[self.element]
            .nodes
            .iter()
            .zip(&self.weights)
            .map(|(&node, weight)| weight * values[node as usize][axis])
            .sum()
    }
}

pub(crate) struct Probe {
    pub column: contract::Probe,
    field: Field,
    spot: Spot,
}

impl Probe {
    pub(crate) fn new(name: &str, probe: &At<ProbeSettings>, model: &Model) -> Result<Self> {
        if Energies::COLUMNS.contains(&name) {
            return Err(probe.error(format!(
                "`{name}` is a column of the energy balance, which is always written"
            )));
        }
        let (field, column) = field(&probe.field, name)?;
        Ok(Self {
            column,
            field,
            spot: Spot::find(si(*three(&probe.at)?).into(), model, &probe.at)?,
        })
    }

    pub(crate) fn read(&self, solver: &Solver) -> f64 {
        self.spot.read(self.field, solver)
    }
}

pub(crate) struct Line {
    pub declared: contract::Line,
    fields: Vec<Field>,
    spots: Vec<Spot>,
}

impl Line {
    pub(crate) fn new(name: &str, line: &LineSettings, model: &Model) -> Result<Self> {
        let (from, to) =
            (Vector::from(si(*three(&line.from)?)), Vector::from(si(*three(&line.to)?)));
        let count = match &line.points {
            Some(count) if !(2..=MOST_POINTS).contains(&count.0) => {
                return Err(count.error(format!("a line has 2 to {MOST_POINTS} points")));
            }
            count => count.as_ref().map_or(51, |count| count.0),
        };
        let (fields, columns) = line
            .fields
            .iter()
            .map(|name| field(name, name))
            .collect::<Result<(Vec<_>, Vec<_>)>>()?;
        let spots = (0..count).map(|index| {
            Spot::find(from.lerp(&to, index as f64 / (count - 1) as f64), model, &line.to)
        });
        Ok(Self {
            declared: contract::Line { name: name.to_owned(), fields: columns },
            fields,
            spots: spots.collect::<Result<_>>()?,
        })
    }

    /// Each undeformed point and its fields.
    pub(crate) fn rows(&self, solver: &Solver) -> impl Iterator<Item = Vec<f64>> {
        self.spots.iter().map(|spot| {
            spot.point
                .iter()
                .copied()
                .chain(self.fields.iter().map(|&field| spot.read(field, solver)))
                .collect()
        })
    }
}
