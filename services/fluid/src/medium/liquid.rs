//! A liquid as a stiffened gas, and an ideal gas at its pressure and temperature: the homogeneous mixture of Le
//! Martelot, Saurel and Nkonga (2014). Where the two would fall below the vapour pressure they keep it, and leave the
//! rest of the cell empty.

use rensei_input::Result;

use super::Thermal;
use crate::gas::{Gas, gamma};
use crate::settings::LiquidSettings;

/// The pressure that the density is given at.
const BAR: f64 = 1e5;

pub(crate) struct Liquid {
    /// Of the liquid and of the gas: (γ − 1) cv, and cv.
    pub constants: [f64; 2],
    capacities: [f64; 2],
    stiffness: f64,
    temperature: f64,
    pub vapour_pressure: f64,
}

impl Liquid {
    pub(super) fn new(given: &LiquidSettings, gas: Gas) -> Result<Self> {
        let stiffness = given.stiffness.map_or(296.2e6, |given| given.si());
        let temperature = given.temperature.map_or(293.15, |given| given.si());
        let constant =
            (BAR + stiffness) / (given.density.map_or(1000.0, |given| given.si()) * temperature);
        Ok(Self {
            constants: [constant, gas.constant],
            capacities: [
                constant / (gamma(&given.gamma, 7.415)? - 1.0),
                gas.constant / (gas.gamma - 1.0),
            ],
            stiffness,
            temperature,
            vapour_pressure: given.vapour_pressure.map_or(2339.0, |given| given.si()),
        })
    }

    /// Where there is any liquid, that on its isentrope.
    pub(super) fn usual_temperature(&self, liquid: f64, pressure: f64) -> f64 {
        let exponent = liquid.ceil() * self.constants[0] / (self.constants[0] + self.capacities[0]);
        self.temperature * ((pressure + self.stiffness) / (BAR + self.stiffness)).powf(exponent)
    }

    /// A and B in p + B = A ρ T, at these shares of the volume.
    pub(super) fn law(&self, shares: &[f64]) -> [f64; 2] {
        let [liquid, gas] = [0, 1].map(|at| shares[at] / self.constants[at]);
        [(liquid + gas).recip(), self.stiffness * liquid / (liquid + gas)]
    }

    /// Of the liquid or the gas alone.
    pub(super) fn density(&self, component: usize, pressure: f64, temperature: f64) -> f64 {
        (pressure + [self.stiffness, 0.0][component]) / (self.constants[component] * temperature)
    }

    /// At constant pressure.
    pub(super) fn capacity(&self, masses: &[f64]) -> f64 {
        (0..2).map(|at| masses[at] * (self.constants[at] + self.capacities[at])).sum()
    }

    /// The volumes of the two per kelvin, and their internal energy per kelvin.
    fn per_kelvin(&self, masses: &[f64], pressure: f64) -> [f64; 3] {
        let liquid = masses[0] * self.constants[0] / (pressure + self.stiffness);
        let heat = masses[0] * self.capacities[0]
            + masses[1] * self.capacities[1]
            + self.stiffness * liquid;
        [liquid, masses[1] * self.constants[1] / pressure, heat]
    }

    /// The internal energy and the temperature at which they fill the cell.
    pub(super) fn heat(&self, masses: &[f64], pressure: f64) -> (f64, f64) {
        let [liquid, gas, heat] = self.per_kelvin(masses, pressure);
        (heat / (liquid + gas), (liquid + gas).recip())
    }

    pub(super) fn thermal(&self, masses: &[f64], heat: f64) -> Thermal {
        let ([liquid, gas], stiffness) =
            ([0, 1].map(|at| masses[at] * self.constants[at]), self.stiffness);
        let capacity = masses[0] * self.capacities[0] + masses[1] * self.capacities[1];
        // The pressure at which they fill the cell is a quadratic's positive root.
        let (linear, constant) =
            (stiffness * (capacity + liquid) - heat * (liquid + gas), heat * gas * stiffness);
        let root = (linear * linear + 4.0 * capacity * constant).sqrt();
        let filling = if linear < 0.0 {
            (root - linear) / (2.0 * capacity)
        } else {
            2.0 * constant / (root + linear)
        };
        let pressure =
            if masses[0] > masses[1] { filling.max(self.vapour_pressure) } else { filling };

        let [of_liquid, of_gas, per_kelvin] = self.per_kelvin(masses, pressure);
        let (temperature, volume) = (heat / per_kelvin, of_liquid + of_gas);
        let softness = of_liquid / (pressure + stiffness) + of_gas / pressure
            - volume * volume / (capacity + liquid + gas);
        [
            pressure,
            volume * (temperature / (softness * (masses[0] + masses[1]))).sqrt(),
            temperature,
        ]
    }
}
