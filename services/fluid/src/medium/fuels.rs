//! Ready mixtures of a fuel with air.
//!
//! The burnt gas is the ideal one that has both the expansion at constant pressure and the pressure in a closed vessel
//! of the true mixture in chemical equilibrium, without the oxides of nitrogen, which form slowly. The laminar burning
//! velocities are the fits of Liu and MacFarlane (1983) for hydrogen and of Gülder (1984) for methane and propane, as
//! quoted.

use std::ops::RangeInclusive;

use rensei_chemistry::{GAS_CONSTANT, Mechanism};
use rensei_input::{At, Error, Number, Result};

use crate::gas::Gas;
use crate::settings::Fuel;

const ROOM_TEMPERATURE: f64 = 298.15;

pub(super) struct Mixture {
    fuel: Fuel,
    concentration: f64,
    equivalence_ratio: f64,
    mechanism: Mechanism,
    /// Of a mole.
    masses: Vec<f64>,
}

/// What a mixture does from some state on.
pub(super) struct Burning {
    pub burnt: Gas,
    pub heat_release: f64,
    pub velocity: f64,
    /// The powers of temperature and pressure in that.
    pub exponents: [f64; 2],
}

impl Fuel {
    /// Its species, and the concentrations that it burns in and its fit is used for.
    fn facts(self) -> (&'static str, RangeInclusive<f64>) {
        match self {
            Self::Hydrogen => ("H2", 0.08..=0.7),
            Self::Methane => ("CH4", 0.05..=0.15),
            Self::Propane => ("C3H8", 0.021..=0.075),
        }
    }
}

impl Mixture {
    pub(super) fn new(fuel: Fuel, concentration: Option<&At<Number>>) -> Result<Self> {
        let (mechanism, (name, range)) = (Mechanism::built_in("fuels")?, fuel.facts());
        let (species, air) = (mechanism.find(name)?, mechanism.air()?);
        let moles_of_air = air[0].1 + air[1].1;
        let needed = mechanism.oxygen_demand(species) * moles_of_air;
        let concentration = match concentration {
            Some(given) if !range.contains(&given.0) => {
                let [least, most] =
                    [range.start(), range.end()].map(|share| (1e3 * share).round() / 10.0);
                return Err(given
                    .error(format!("this fuel's data hold from {least} to {most} %"))
                    .help("write \"10 %\" or 0.1; for any other mixture give `heat_release` and `burning_velocity`"));
            }
            given => given.map_or(1.0 / (1.0 + needed), |given| given.0),
        };
        let mut masses = vec![0.0; mechanism.names().len()];
        let air = air.map(|(at, moles)| (at, (1.0 - concentration) * moles / moles_of_air));
        for (at, moles) in air.into_iter().chain([(species, concentration)]) {
            masses[at] = moles * mechanism.molar_mass(at);
        }
        let equivalence_ratio = needed * concentration / (1.0 - concentration);
        Ok(Self { fuel, concentration, equivalence_ratio, mechanism, masses })
    }

    pub(super) fn unburnt(&self) -> Gas {
        Gas {
            gamma: 1.0 + GAS_CONSTANT / self.mechanism.energy(&self.masses, ROOM_TEMPERATURE).1,
            constant: GAS_CONSTANT / self.masses.iter().sum::<f64>(),
        }
    }

    pub(super) fn burn(&self, pressure: f64, temperature: f64) -> Result<Burning> {
        let moles = pressure / (GAS_CONSTANT * temperature);
        let densities: Vec<f64> = self.masses.iter().map(|mass| mass * moles).collect();
        let burnt = self
            .mechanism
            .burn(&densities, temperature)
            .filter(|_| (150.0..=1000.0).contains(&temperature));
        let burnt = burnt.ok_or_else(|| {
            Error::input(format!(
                "this fuel has no data at the initial {pressure:.4e} Pa and {temperature:.4e} K"
            ))
        })?;
        let (unburnt, gamma) =
            (self.unburnt(), (burnt.pressure_ratio - 1.0) / (burnt.expansion - 1.0));
        let gulder = |[scale, power, width]: [f64; 3], [heating, squeezing]: [f64; 2]| {
            let ratio = self.equivalence_ratio;
            let velocity = scale * ratio.powf(power) * (-width * (ratio - 1.075).powi(2)).exp();
            (
                velocity * (temperature / 300.0).powf(heating) * (pressure / 1e5).powf(squeezing),
                [heating, squeezing],
            )
        };
        let (velocity, exponents) = match self.fuel {
            Fuel::Hydrogen => {
                let lack = 0.42 - self.concentration;
                let [a, b, c] = if lack > 0.0 {
                    [-2.119e-3, 2.344e-3, 0.3839]
                } else {
                    [9.898e-4, -1.264e-3, -0.2476]
                };
                let heating = 1.571 + c * lack;
                ((4.644e-4 + lack * (a + lack * b)) * temperature.powf(heating), [heating, 0.0])
            }
            Fuel::Methane => gulder([0.422, 0.15, 5.18], [2.0, -0.5]),
            Fuel::Propane => gulder([0.446, 0.12, 4.95], [1.77, -0.2]),
        };
        let work = unburnt.constant * temperature;
        Ok(Burning {
            burnt: Gas { gamma, constant: burnt.expansion * work / burnt.temperature },
            heat_release: work
                * (burnt.pressure_ratio / (gamma - 1.0) - 1.0 / (unburnt.gamma - 1.0)),
            velocity,
            exponents,
        })
    }
}
