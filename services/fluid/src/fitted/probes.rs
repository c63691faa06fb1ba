//! Values at points, on walls, through openings and over the whole gas.

use rensei_input::{At, Error, Result};
use rensei_mesh::Vector;
use rensei_participant as contract;

use super::flow::Flow;
use super::nearest::{Finder, Spot};
use super::plan::Plan;
use crate::gas::{DENSITY, ENERGY, PRESSURE, Primitive, show, velocity};
use crate::probes::sample::OnWall;
use crate::probes::{ON_WALLS, Quantity, needs_viscosity};
use crate::settings::{BoundaryKind, ProbeSettings};
use crate::walls::Loads;
use rensei_grid::shape;

/// Of the gas, by the index of a state.
type OfGas = fn(&Flow, usize) -> f64;

/// How to get a field's value.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Gas(Quantity),
    Derived(OfGas),
    /// On a face of the rim.
    Wall(fn(OnWall) -> f64),
    Layer(OfGas),
}

const DERIVED: [(&str, &str, OfGas); 3] = [
    ("total_pressure", "Pa", |flow, at| {
        let gamma = flow.plan.model.gas.gamma;
        flow.states[at][PRESSURE] * flow.stagnation(&flow.states[at]).powf(gamma / (gamma - 1.0))
    }),
    ("total_temperature", "K", |flow, at| {
        flow.locals[at].temperature * flow.stagnation(&flow.states[at])
    }),
    ("flow_angle", "rad", |flow, at| {
        velocity(&flow.states[at]).y.atan2(velocity(&flow.states[at]).x)
    }),
];
const OF_LAYERS: [(&str, &str, OfGas); 2] =
    [("heat_transfer_coefficient", "W/m^2/K", Flow::transfer), ("y_plus", "", Flow::y_plus)];
const FLOWS: [(&str, &str, usize); 2] =
    [("mass_flow", "kg/s", DENSITY), ("energy_flow", "W", ENERGY)];

impl Flow {
    /// The total temperature over the static one.
    fn stagnation(&self, state: &Primitive) -> f64 {
        let gas = self.plan.model.gas;
        1.0 + 0.5 * velocity(state).norm_squared() / (gas.heat_capacity() * gas.temperature(state))
    }

    /// What heat transfer coefficients are against, unless a wall has its own: the total temperature of the gas that
    /// enters or, without any, of all the gas.
    fn reference(&self) -> f64 {
        let (net, count) = (&self.plan.net, self.conserved.len());
        let inflows = (0..net.rim().len())
            .map(|at| (count + at, -self.fluxes[net.inner + at][DENSITY]))
            .filter(|it| it.1 > 0.0);
        let mean = |all: &mut dyn Iterator<Item = (usize, f64)>| {
            let (sum, weights) = all.fold((0.0, 0.0), |(sum, weights), (at, weight)| {
                (sum + weight * DERIVED[1].2(self, at), weights + weight)
            });
            Some(sum / weights).filter(|mean| mean.is_finite())
        };
        let masses =
            (0..count).map(|cell| (cell, self.conserved[cell][DENSITY] * net.volumes[cell]));
        mean(&mut { inflows }).or_else(|| mean(&mut { masses })).unwrap_or(0.0)
    }

    /// Gives the walls that temperature, before their coefficients are read.
    pub(super) fn refer(&mut self) {
        self.reference = self.reference();
    }

    pub(super) fn transfer(&self, at: usize) -> f64 {
        let given = self.plan.patch(at).boundary.given.reference_temperature.as_ref();
        let reference = given.map_or(self.reference, |given| given.si());
        let excess = reference - self.on_wall(at).temperature;
        if excess.abs() > 1e-6 * reference { self.edges[at].heat_flux / excess } else { 0.0 }
    }

    /// The height of the first cell's centre, in wall units.
    pub(super) fn y_plus(&self, at: usize) -> f64 {
        let (face, Some(transport)) = (&self.plan.net.rim()[at], self.plan.model.transport) else {
            return 0.0;
        };
        let cell = face.cells[0] as usize;
        face.gap * (self.states[cell][DENSITY] * self.edges[at].shear.norm()).sqrt()
            / (self.slopes[cell].factor * transport.viscosity)
    }

    pub(super) fn on_wall(&self, at: usize) -> OnWall {
        let (edge, local) = (&self.edges[at], &self.locals[self.conserved.len() + at]);
        OnWall { temperature: local.temperature, heat_flux: edge.heat_flux, shear: edge.shear }
    }

    /// Of a cell, or of a face of the rim after those.
    pub(super) fn quantity(&self, quantity: Quantity, at: usize) -> f64 {
        let (model, state, rim) =
            (&self.plan.model, &self.states[at], at.checked_sub(self.conserved.len()));
        let wall = rim.filter(|&face| !self.plan.patch(face).boundary.kind.is_open());
        let (temperature, [root, epsilon]) = (self.locals[at].temperature, self.locals[at].eddies);
        let pressure = wall.map_or(state[PRESSURE], |face| self.pressure(face));
        let sound = (model.gas.gamma * model.gas.constant * temperature).sqrt();
        match quantity {
            Quantity::Primitive(PRESSURE) => pressure,
            Quantity::Primitive(DENSITY) if wall.is_some() => {
                pressure / (model.gas.constant * temperature)
            }
            Quantity::Primitive(variable) => state[variable],
            Quantity::Temperature => temperature,
            Quantity::Speed => velocity(state).norm(),
            Quantity::Sound => sound,
            Quantity::Mach => velocity(state).norm() / sound,
            Quantity::PerMass(row) if row == model.rows.eddies => root * root,
            Quantity::PerMass(_) => epsilon,
            _ if root == 0.0 => 0.0,
            _ => {
                self.slopes[rim.map_or(at, |face| self.plan.net.rim()[face].cells[0] as usize)]
                    .eddy_viscosity
            }
        }
    }
}

impl Source {
    /// With its unit.
    pub(super) fn named(name: &At<String>, plan: &Plan) -> Result<(Self, &'static str)> {
        let own = |all: &[(&str, &'static str, OfGas)], source: fn(OfGas) -> Self| {
            Vec::from_iter(all.iter().map(|&(name, unit, it)| (name.to_owned(), unit, source(it))))
        };
        let mut all: Vec<_> = Quantity::all(&plan.model)
            .into_iter()
            .map(|(name, unit, it)| (name, unit, Self::Gas(it)))
            .collect();
        all.extend(ON_WALLS.map(|(name, unit, it)| (name.to_owned(), unit, Self::Wall(it))));
        all.extend([own(&DERIVED, Self::Derived), own(&OF_LAYERS, Self::Layer)].concat());
        match all.iter().find(|field| field.0 == **name) {
            Some(field) if field.2.is_of_a_wall() && plan.model.transport.is_none() => {
                Err(needs_viscosity(name))
            }
            Some(&(_, unit, source)) => Ok((source, unit)),
            None => {
                Err(Error::unknown("field", name, all.iter().map(|field| &field.0))
                    .at(name.place()))
            }
        }
    }

    fn is_of_a_wall(self) -> bool {
        matches!(self, Self::Wall(_) | Self::Layer(_))
    }

    /// By the index of a state, which for a wall's field is one on the rim.
    pub(super) fn of(self, flow: &Flow, at: usize) -> f64 {
        match self {
            Self::Gas(quantity) => flow.quantity(quantity, at),
            Self::Derived(value) => value(flow, at),
            Self::Wall(value) => value(flow.on_wall(at - flow.conserved.len())),
            Self::Layer(value) => value(flow, at - flow.conserved.len()),
        }
    }

    /// The cell's value and its slope, within the range of its neighbours. A wall's field is that of the nearest face.
    pub(super) fn at(self, flow: &Flow, spot: Spot) -> Option<f64> {
        if self.is_of_a_wall() {
            return spot.wall.map(|face| self.of(flow, flow.conserved.len() + face));
        }
        let own = self.of(flow, spot.cell);
        let (mut value, mut range) = (own, [own; 2]);
        for (link, _) in flow.plan.net.around(spot.cell) {
            let other = match self {
                Self::Gas(Quantity::Primitive(at)) if at > PRESSURE => flow.state_beyond(link)[at],
                _ => self.of(flow, flow.beyond(link)),
            };
            (value, range) = (
                value + (other - own) * link.weight.dot(&spot.offset),
                [range[0].min(other), range[1].max(other)],
            );
        }
        Some(value.max(range[0]).min(range[1]))
    }
}

enum Reading {
    Point(Spot, Source),
    Load {
        patch: usize,
        about: Vector,
        part: fn(Loads) -> f64,
    },
    /// Out through a patch, or the mean there by the flow of mass.
    Outflow(usize, usize),
    Mean(usize, Source),
    Content(usize),
    MeanPressure,
}

pub(super) struct Probe {
    pub column: contract::Probe,
    reading: Reading,
}

/// The place of the patch of this `name`, among those of some kinds.
fn patch(
    plan: &Plan,
    name: &At<String>,
    sort: &str,
    is_meant: fn(BoundaryKind) -> bool,
) -> Result<usize> {
    let known = || plan.patches.iter().enumerate().filter(|it| is_meant(it.1.boundary.kind));
    let found = known().find(|it| it.1.name == **name).map(|it| it.0);
    found.ok_or_else(|| Error::unknown(sort, name, known().map(|it| &it.1.name)).at(name.place()))
}

impl Probe {
    pub(super) fn new<'a>(
        name: &str,
        given: &At<ProbeSettings>,
        plan: &Plan,
        finder: impl FnOnce() -> &'a Finder<'a>,
    ) -> Result<Self> {
        let (wanted, grid) = (&given.field, &plan.model.grid);
        let about = given.pivot(grid)?;
        let (reading, unit) = match (&given.at, &given.wall, &given.boundary) {
            (Some(at), None, None) => {
                let ((source, unit), point) = (Source::named(wanted, plan)?, shape::point(at, grid)?);
                let spot = finder().find(point).filter(|spot| spot.wall.is_some() || !source.is_of_a_wall());
                let fault = if source.is_of_a_wall() { "on a wall" } else { "in the grid" };
                let stray = || at.error(format!("{} is not {fault}", show(point))).help("check its units");
                (Reading::Point(spot.ok_or_else(stray)?, source), unit)
            }
            (None, Some(wall), None) => {
                let (patch, (_, unit, part)) = (patch(plan, wall, "wall", BoundaryKind::is_mirror)?, crate::probes::load(wanted, &plan.model)?);
                (Reading::Load { patch, about, part }, unit)
            }
            (None, None, Some(boundary)) => {
                let patch = patch(plan, boundary, "inlet or outlet", BoundaryKind::is_open)?;
                match FLOWS.iter().find(|flow| flow.0 == **wanted) {
                    Some(&(_, unit, row)) => (Reading::Outflow(patch, row), unit),
                    None => match Source::named(wanted, plan)? {
                        (source, _) if source.is_of_a_wall() => return Err(wanted.error("this field needs a wall")),
                        (source, unit) => (Reading::Mean(patch, source), unit),
                    },
                }
            }
            (None, None, None) if **wanted == "mass" => (Reading::Content(DENSITY), "kg"),
            (None, None, None) if **wanted == "energy" => (Reading::Content(ENERGY), "J"),
            (None, None, None) if **wanted == "mean_pressure" => (Reading::MeanPressure, "Pa"),
            _ => return Err(given.error("a probe needs one of `at`, `wall` and `boundary`, unless its field is `mass`, `energy` or `mean_pressure`")),
        };
        Ok(Self {
            column: contract::Probe { name: name.to_owned(), unit: unit.to_owned() },
            reading,
        })
    }

    pub(super) fn read(&self, flow: &Flow) -> f64 {
        let (net, faces) = (&flow.plan.net, |patch: usize| flow.plan.patches[patch].faces.clone());
        match self.reading {
            Reading::Point(spot, source) => source.at(flow, spot).unwrap_or(0.0),
            Reading::Load { patch, about, part } => part(flow.tally.loads[patch].about(about)),
            Reading::Outflow(patch, row) => {
                faces(patch).map(|at| flow.fluxes[net.inner + at][row]).sum()
            }
            Reading::Mean(patch, source) => {
                // Where nothing flows yet, it is by area.
                let weight = |at: usize| {
                    flow.fluxes[net.inner + at][DENSITY].abs() + 1e-30 * net.rim()[at].area
                };
                let sum: f64 = faces(patch)
                    .map(|at| weight(at) * source.of(flow, flow.conserved.len() + at))
                    .sum();
                sum / faces(patch).map(weight).sum::<f64>()
            }
            Reading::Content(row) => flow.contents()[row],
            Reading::MeanPressure => {
                let sum: f64 = flow
                    .states
                    .iter()
                    .zip(&net.volumes)
                    .map(|(state, volume)| state[PRESSURE] * volume)
                    .sum();
                sum / net.volumes.iter().sum::<f64>()
            }
        }
    }
}
