//! Friction and heat where one grid line meets a wall.
//!
//! In a laminar gas each sighting differences the gas and the wall along its own line, over their true distance
//! (Gibou et al. 2002). Where that is under half a cell it takes the gas at half a cell instead, which is as exact for a
//! linear profile and does not shorten the step. A turbulent gas has the law of the wall between the two.

use nalgebra::Matrix3;
use rensei_mesh::Vector;

use super::Sighting;
use super::skin::Heating;
use crate::gas::{DENSITY, velocity};
use crate::model::Model;
use crate::transport::Transport;
use crate::turbulence::Turbulence;

/// The least distance of a difference, in cells.
pub(super) const NEAREST: f64 = 0.5;

/// The distance from an immersed wall at which its law is applied. It is beyond the centre of every cell beside it.
const LAWFUL: f64 = 1.5;

/// What passes at one sighting.
#[derive(Clone, Copy, Default)]
pub(crate) struct Passage {
    /// On the gas, in N.
    pub force: Vector,
    /// Into the gas, in W.
    pub power: f64,
}

/// The gas and the wall at one sighting.
#[derive(Clone, Copy, Default)]
pub(crate) struct Touch {
    /// The wall's, unless the gas slips along it.
    pub velocity: Option<Vector>,
    pub(super) heating: Heating,
    pub wall_temperature: f64,
    pub(super) gas_temperature: f64,
    /// Between those two, in W/K.
    pub(super) conductance: f64,
    /// How the force and the power fall as the gas's velocity and temperature rise.
    pub stiffness: [f64; 2],
    /// The production of k and the ε that it gives its cell, each times its area; and that area.
    pub(super) stirring: [f64; 3],
    /// In a turbulent gas: how the velocity and the logarithm of the temperature rise with the distance from the wall.
    pub slopes: (Vector, f64),
    pub now: Passage,
    /// In the last step.
    pub mean: Passage,
}

impl Touch {
    /// The wall's velocity, if the grid resolves how the gas comes to it.
    pub(crate) fn clinging(&self, model: &Model) -> Option<Vector> {
        self.velocity.filter(|_| model.turbulence.is_none())
    }

    /// With the numbers of its own cell and of the one behind, and its own cell's velocity gradient.
    pub(super) fn meet(
        &mut self,
        model: &Model,
        mut transport: Transport,
        sighting: &Sighting,
        [own, behind]: [impl Fn(usize) -> f64 + Copy; 2],
        mut gradient: Matrix3<f64>,
    ) {
        let (grid, rows, axis) = (&model.grid, &model.rows, sighting.axis);
        if rows.is_mixed() {
            transport = transport.with(own(rows.viscosity), own(rows.conductivity));
        }
        if let Some(turbulence) = model.turbulence {
            return self.meet_eddies(model, turbulence, transport, sighting, own);
        }
        let (cells, back) = (sighting.gap.max(NEAREST), (NEAREST - sighting.gap).max(0.0));
        let (distance, outward) =
            (cells * grid.spacing[axis], if sighting.is_upper { 1.0 } else { -1.0 });
        let [near, far] = [own, behind].map(|cell| model.temperature(cell));
        let gas = near + back * (far - near);
        let mean = match self.heating {
            Heating::Temperature(wall) => 0.5 * (gas + wall),
            Heating::Flux(_) => gas,
        };
        let section = grid.section(sighting.cell, axis, 0.5 * outward);
        let reach = transport.factor(mean) * section / distance;
        self.conduct(gas, transport.conductivity * reach, sighting.area(grid));
        let Some(wall) = self.velocity else { return };
        let [near, far] = [own, behind].map(|cell| velocity(&model.primitive(cell)));
        gradient.set_column(axis, &(outward / distance * (wall - near.lerp(&far, back))));
        self.now.force = outward * section * transport.stress(&gradient, mean).column(axis);
        self.stiffness[0] = transport.viscosity * reach;
    }

    /// The cells along an immersed wall lie at all distances from it, and gas streams from one to the next through the
    /// faces on it. Within a logarithmic profile that would pump more momentum than the wall takes. So the law holds down
    /// to one distance, and below that the profiles go on straight (Tamaki, Harada and Imamura 2017).
    fn meet_eddies(
        &mut self,
        model: &Model,
        turbulence: Turbulence,
        transport: Transport,
        sighting: &Sighting,
        own: impl Fn(usize) -> f64 + Copy,
    ) {
        let (grid, rows, density) = (&model.grid, &model.rows, own(DENSITY));
        let distance = if sighting.is_on_side { 0.5 } else { LAWFUL }
            * sighting.normal.component_mul(&grid.spacing).norm();
        let (area, capacity) = (sighting.area(grid), own(rows.capacity));
        let prandtl = transport.viscosity * capacity / transport.conductivity;
        let law = turbulence.wall(
            own(rows.eddies) / density,
            distance,
            transport.viscosity / density,
            prandtl,
        );
        let (eddies, short) = (density * law.eddies, distance - sighting.clearance(grid));
        // From the wall to the cell, for a flux that is `enhanced` over a `laminar` one, and has this `total` above.
        let resistance = |enhanced: f64, laminar: f64, total: f64| {
            let whole = distance / (enhanced * laminar);
            (whole - short / total).max(0.5 * whole)
        };
        let (viscosity, conductivity) = (
            transport.viscosity + eddies,
            transport.conductivity + capacity * eddies / turbulence.prandtl,
        );
        let (temperature, per_area) = (
            own(rows.temperature),
            if area > 0.0 && !sighting.is_on_side { area.recip() } else { 0.0 },
        );
        self.conduct(
            temperature,
            area / resistance(law.conduction, transport.conductivity, conductivity),
            area,
        );
        self.slopes.1 = -self.now.power * per_area / (conductivity * temperature);
        let Some(wall) = self.velocity else { return };
        let slip = wall - velocity(&model.primitive(own));
        self.stiffness[0] = area / resistance(law.friction, transport.viscosity, viscosity);
        self.now.force = self.stiffness[0] * (slip - slip.dot(&sighting.normal) * sighting.normal);
        self.slopes.0 = -self.now.force * per_area / viscosity;
        self.stirring = [self.now.force.norm() / density * law.slope, area * law.dissipation, area];
    }

    /// With a `gas` at some temperature behind a `conductance`, over an `area`.
    fn conduct(&mut self, gas: f64, conductance: f64, area: f64) {
        (self.gas_temperature, self.conductance) = (gas, conductance);
        (self.wall_temperature, self.now.power, self.stiffness[1]) = match self.heating {
            Heating::Temperature(wall) => (wall, conductance * (wall - gas), conductance),
            Heating::Flux(flux) => {
                (if flux == 0.0 { gas } else { gas + flux * area / conductance }, flux * area, 0.0)
            }
        };
    }
}
