//! Openings in the sides of the domain, through which a partner feeds gas or draws it.
//!
//! The partner's mass and energy are the fluxes there, shared evenly among the faces. The pressure on a face follows
//! from the wave that reaches it from inside, and goes back to the partner.

use rensei_grid::Cell;
use rensei_input::{At, Error, Place, Result};
use rensei_mesh::Vector;
use rensei_participant::{Applied, Field, Geometry, Interface, Quantity, Reading, Window};

use crate::boundary::{Boundaries, SIDES};
use crate::gas::{Conserved, DENSITY, ENERGY, Gas, PRESSURE, Primitive, VELOCITY, velocity};
use crate::model::Model;
use crate::settings::PortSettings;
use crate::state::Flow;

/// At this temperature a port's enthalpy is zero.
const STANDARD_TEMPERATURE: f64 = 298.15;
const READS: [Quantity; 3] = [Quantity::MASS_FLOW, Quantity::ENTHALPY, Quantity::ENTHALPY_FLOW];

#[derive(Clone)]
pub(crate) struct Port {
    pub name: String,
    pub place: Place,
    pub axis: usize,
    pub is_upper: bool,
    /// The cells behind it, and the flux up the axis through each one's face.
    pub faces: Vec<(Cell, Conserved)>,
    area: f64,
    /// The mass that enters per second, and the energy if that is given.
    inflow: (f64, Option<f64>),
    /// In each stage: the mean pressure, the mean total enthalpy, and the energy that enters per second.
    found: [[f64; 3]; 3],
    /// Their integrals over the window.
    totals: [f64; 3],
    length: f64,
}

/// The inward speed and the pressure on a face with this inward mass `flux` and total `enthalpy`, and the pressure
/// that a supersonic jet would meet.
fn on_face(gas: Gas, inside: &Primitive, inward: f64, flux: f64, enthalpy: f64) -> [f64; 3] {
    let (sound, share) = (gas.sound_speed(inside), (gas.gamma - 1.0) / gas.gamma);
    let met = |speed: f64| {
        (inside[PRESSURE] + inside[DENSITY] * sound * (speed - inward)).max(0.1 * inside[PRESSURE])
    };
    if flux <= 0.0 {
        let speed = (flux / inside[DENSITY]).max(-sound);
        return [speed, met(speed), met(speed)];
    }
    // With p = ρ (γ − 1)/γ (H − u²/2), the speed is the root of a quadratic.
    let (square, linear) = (
        inside[DENSITY] * sound + 0.5 * share * flux,
        inside[PRESSURE] - inside[DENSITY] * sound * inward,
    );
    let constant = share * flux * enthalpy;
    let sonic = (2.0 * enthalpy * (gas.gamma - 1.0) / (gas.gamma + 1.0)).sqrt();
    let speed =
        (2.0 * constant / (linear + (linear * linear + 4.0 * square * constant).sqrt())).min(sonic);
    [speed, share * flux * (enthalpy - 0.5 * speed * speed) / speed, met(speed)]
}

impl Port {
    pub(crate) fn new(
        name: &str,
        given: &At<PortSettings>,
        model: &Model,
        boundaries: &Boundaries,
    ) -> Result<Self> {
        let (grid, sides) = (&model.grid, &SIDES[..2 * model.grid.dimensions]);
        let side = sides.iter().position(|side| *side == *given.side);
        let side =
            side.ok_or_else(|| Error::unknown("side", &given.side, sides).at(given.side.place()))?;
        let (axis, is_upper) = (side / 2, side % 2 == 1);
        let is_within = |cell: &Cell| {
            let point = grid.centre(*cell)
                + Vector::ith(axis, (f64::from(is_upper) - 0.5) * grid.spacing[axis]);
            given.condition.as_ref().is_none_or(|condition| condition.at(point.into(), 0.0) != 0.0)
        };
        let faces: Vec<_> =
            grid.side(axis, is_upper).filter(is_within).map(|cell| (cell, [0.0; 5])).collect();
        let fault = if !boundaries.0[axis][side % 2].kind.is_mirror() {
            "a port must be in a side that is a wall or a plane of symmetry"
        } else if given.condition.as_ref().is_some_and(|condition| condition.varies_in_time()) {
            "a port's `where` must not depend on `t`"
        } else if faces.is_empty() {
            "this port's `where` holds on no cell of its side"
        } else {
            let area = faces.len() as f64 * grid.section(faces[0].0, axis, 0.0);
            let (name, place) = (name.to_owned(), given.place());
            return Ok(Self {
                name,
                place,
                axis,
                is_upper,
                faces,
                area,
                inflow: (0.0, None),
                found: [[0.0; 3]; 3],
                totals: [0.0; 3],
                length: 0.0,
            });
        };
        Err(given.error(fault))
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        (self.axis, self.is_upper) == (other.axis, other.is_upper)
            && self.faces.iter().any(|own| other.faces.iter().any(|face| face.0 == own.0))
    }

    pub(crate) fn declare(&self) -> Interface {
        let reading =
            |quantity: Quantity| Reading { required: quantity == Quantity::MASS_FLOW, quantity };
        let writes = vec![Quantity::PRESSURE, Quantity::ENTHALPY];
        Interface::new(&self.name, Geometry::Port, writes, READS.map(reading).to_vec())
    }

    /// The mass and the energy that are to enter per second. Gas that leaves without a given energy has its own.
    pub(crate) fn read(&self, gas: Gas, inputs: &[Field]) -> Result<(f64, Option<f64>)> {
        let [mass, enthalpy, energy] = READS.map(|quantity| {
            Field::find(inputs, &self.name, &quantity, 1).map(|found| found.map(|values| values[0]))
        });
        let (mass, enthalpy) = (mass?.unwrap_or_default(), enthalpy?);
        let energy = energy?.or(enthalpy.filter(|_| mass > 0.0).map(|enthalpy| mass * enthalpy));
        Ok((mass, energy.map(|energy| energy + mass * gas.heat_capacity() * STANDARD_TEMPERATURE)))
    }

    pub(crate) fn open(&mut self, gas: Gas, window: Window, inputs: &[Field]) -> Result<()> {
        (self.inflow, self.totals, self.length) =
            (self.read(gas, inputs)?, [0.0; 3], window.length());
        Ok(())
    }

    /// Sets the fluxes for a stage that starts from this `flow`.
    pub(crate) fn feel(&mut self, model: &Model, flow: &Flow, stage: usize) {
        let gas = model.gas;
        let (sense, share) =
            (if self.is_upper { -1.0 } else { 1.0 }, (self.faces.len() as f64).recip());
        let (mass, given) =
            (self.inflow.0 / self.area, self.inflow.1.map(|energy| energy / self.area));
        self.found[stage] = [0.0; 3];
        for (cell, flux) in &mut self.faces {
            let inside = model.primitive(flow.at(model.grid.locate(*cell)));
            let own = gas.heat_capacity() * gas.temperature(&inside)
                + 0.5 * velocity(&inside).norm_squared();
            let energy = given.unwrap_or(mass * own);
            let enthalpy =
                if mass > 0.0 { (energy / mass).clamp(0.01 * own, 100.0 * own) } else { own };
            let [speed, pressure, met] =
                on_face(gas, &inside, sense * inside[VELOCITY + self.axis], mass, enthalpy);
            *flux = inside.map(|value| sense * mass.min(0.0) * value);
            (flux[DENSITY], flux[ENERGY], flux[VELOCITY + self.axis]) =
                (sense * mass, sense * energy, mass * speed + pressure);
            self.found[stage]
                .iter_mut()
                .zip([met, own, energy * self.area])
                .for_each(|(sum, value)| *sum += share * value);
        }
    }

    /// Books a step whose stages have these `weights`.
    pub(crate) fn book(&mut self, weights: [f64; 3], step: f64) {
        for (found, weight) in self.found.iter().zip(weights) {
            self.totals
                .iter_mut()
                .zip(found)
                .for_each(|(total, rate)| *total += step * weight * rate);
        }
    }

    /// After a `feel` of the first stage.
    pub(crate) fn close(&self, gas: Gas) -> ([Field; 2], Applied) {
        let (zero, mass) =
            (gas.heat_capacity() * STANDARD_TEMPERATURE, self.inflow.0 * self.length);
        let pressure =
            if self.length > 0.0 { self.totals[0] / self.length } else { self.found[0][0] };
        let fields =
            [(Quantity::PRESSURE, pressure), (Quantity::ENTHALPY, self.found[0][1] - zero)];
        let applied = Applied {
            interface: self.name.clone(),
            mass,
            heat: self.totals[2] - mass * zero,
            ..Applied::default()
        };
        (fields.map(|(quantity, value)| Field::new(&self.name, &quantity, vec![value])), applied)
    }
}
