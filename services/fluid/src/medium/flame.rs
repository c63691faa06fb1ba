//! A premixed gas that burns at a front which the grid does not resolve, with air around it.
//!
//! The density of the unburnt gas must be known also within the front. So the flow carries a marker, ρ/p^(1/γ) of the
//! gas before it burnt, which stays the same as that gas is compressed.

use rensei_grid::{Cell, Grid};
use rensei_input::{At, Result};
use rensei_mesh::Vector;

use super::fuels::Mixture;
use crate::gas::{Gas, gamma};
use crate::settings::{FlameSettings, Settings};
use rensei_grid::shape::inside;

/// An ignition lasts while a laminar flame crosses this many cells.
const KINDLING: f64 = 2.0;

pub(crate) struct Ignition {
    pub point: Vector,
    radius: f64,
    time: f64,
    duration: Option<f64>,
}

pub(crate) struct Flame {
    /// Unburnt, burnt, and air.
    pub gases: [Gas; 3],
    pub heat_release: f64,
    pub ignitions: Vec<Ignition>,
    /// That of the unburnt gas in the initial state.
    pub marker: f64,
    /// In that state: the laminar burning velocity, and the temperature and the pressure with their powers in it.
    velocity: f64,
    powers: [(f64, f64); 2],
    /// k1 and n.
    wrinkling: [f64; 2],
    mixture: Option<Mixture>,
}

fn check(given: &At<FlameSettings>) -> Result<()> {
    let own = [
        given.heat_release.as_ref().map(|it| it.error("give either `fuel` or `heat_release`")),
        given.burnt_gamma.as_ref().map(|it| it.error("a `fuel` has a burnt gas of its own")),
        given.burnt_gas_constant.as_ref().map(|it| it.error("a `fuel` has a burnt gas of its own")),
    ];
    match (&given.fuel, &given.concentration) {
        (Some(_), _) => own.into_iter().flatten().next().map_or(Ok(()), Err),
        (None, Some(concentration)) => Err(concentration.error("this needs a `fuel`")),
        (None, None) if given.heat_release.is_some() && given.burning_velocity.is_some() => Ok(()),
        (None, None) => {
            Err(given.error("a flame needs a `fuel`, or a `heat_release` and a `burning_velocity`"))
        }
    }
}

impl Flame {
    pub(super) fn new(given: &At<FlameSettings>, air: Gas, grid: &Grid) -> Result<Self> {
        check(given)?;
        let mixture = given
            .fuel
            .as_ref()
            .map(|fuel| Mixture::new(**fuel, given.concentration.as_ref()))
            .transpose()?;
        let burnt = Gas {
            gamma: gamma(&given.burnt_gamma, air.gamma)?,
            constant: given.burnt_gas_constant.as_ref().map_or(air.constant, |given| given.si()),
        };
        let ignitions = given.ignitions.iter().map(|ignition| {
            Ok(Ignition {
                point: inside(&ignition.at, grid)?,
                radius: ignition.radius.map_or(0.0, |radius| radius.si()),
                time: match &ignition.time {
                    Some(time) if time.0 < 0.0 => return Err(time.error("this cannot be negative")),
                    time => time.as_ref().map_or(0.0, |time| time.0),
                },
                duration: ignition.duration.map(|duration| duration.si()),
            })
        });
        Ok(Self {
            gases: [mixture.as_ref().map_or(air, Mixture::unburnt), burnt, air],
            heat_release: given.heat_release.as_ref().map_or(0.0, |given| given.si()),
            ignitions: ignitions.collect::<Result<_>>()?,
            marker: 0.0,
            velocity: 0.0,
            powers: [(1.0, 0.0); 2],
            wrinkling: [&given.turbulence_factor, &given.turbulence_exponent]
                .map(|it| it.as_ref().map_or(1.0, |it| it.si())),
            mixture,
        })
    }

    /// Completes it for an initial `pressure` and `temperature`.
    pub(crate) fn light(
        &mut self,
        settings: &Settings,
        pressure: f64,
        temperature: f64,
    ) -> Result<()> {
        let Some(given) = &settings.flame else { return Ok(()) };
        let needless = given.turbulence_factor.iter().chain(&given.turbulence_exponent).next();
        if let Some(key) = needless.filter(|_| settings.turbulence.is_none()) {
            return Err(key.error("this needs a `[turbulence]`"));
        }
        let mut exponents = [0.0; 2];
        if let Some(mixture) = self.mixture.take() {
            let burning =
                mixture.burn(pressure, temperature).map_err(|error| error.at(given.place()))?;
            (self.gases[1], self.heat_release) = (burning.burnt, burning.heat_release);
            (self.velocity, exponents) = (burning.velocity, burning.exponents);
        }
        self.velocity = given.burning_velocity.map_or(self.velocity, |given| given.si());
        self.powers = [
            (temperature, given.temperature_exponent.map_or(exponents[0], |given| given.0)),
            (pressure, given.pressure_exponent.map_or(exponents[1], |given| given.0)),
        ];
        self.marker =
            pressure / (self.gases[0].constant * temperature) / self.compression(pressure);
        Ok(())
    }

    /// The unburnt density over the marker.
    pub(crate) fn compression(&self, pressure: f64) -> f64 {
        pressure.powf(self.gases[0].gamma.recip())
    }

    /// Of each gas: its heat capacity, and that times its temperature over the unburnt gas's, in the initial state.
    pub(crate) fn warmths(&self) -> [[f64; 2]; 3] {
        let [unburnt, burnt, air] = self.gases.map(Gas::heat_capacity);
        [[unburnt; 2], [burnt, unburnt + self.heat_release / self.powers[0].0], [air; 2]]
    }

    /// p/T of these `masses`, and their heat capacity at constant volume.
    #[inline]
    pub(super) fn sums(&self, masses: &[f64]) -> [f64; 2] {
        self.gases.iter().zip(masses).fold([0.0; 2], |[constant, capacity], (gas, mass)| {
            [constant + mass * gas.constant, capacity + mass * (gas.constant / (gas.gamma - 1.0))]
        })
    }

    /// The mass that crosses the front per second and area, in a cell within it. This share of it is `cloud`, and
    /// turbulence has the energy `k`.
    pub(crate) fn passage(
        &self,
        marker: f64,
        [density, pressure]: [f64; 2],
        cloud: f64,
        k: f64,
    ) -> f64 {
        // The pressure falls as the gas gathers speed through the front, and that just ahead is what counts.
        let [unburnt, velocity] = self.ahead(marker, pressure, cloud, k);
        let fall = (unburnt * velocity).powi(2) * (density.recip() - unburnt.recip());
        let [unburnt, velocity] =
            self.ahead(marker, pressure + fall.clamp(0.0, pressure), cloud, k);
        unburnt * velocity
    }

    /// The unburnt gas's density at a `pressure`, and the burning velocity.
    fn ahead(&self, marker: f64, pressure: f64, cloud: f64, k: f64) -> [f64; 2] {
        let density = marker * self.compression(pressure);
        let constant = cloud * self.gases[0].constant + (1.0 - cloud) * self.gases[2].constant;
        let power = |value: f64, power: f64| {
            if power == 0.0 {
                1.0
            } else if power == 1.0 {
                value
            } else {
                value.powf(power)
            }
        };
        let [(temperature, heating), (initial, squeezing)] = self.powers;
        let laminar = self.velocity
            * power(pressure / (density * constant * temperature), heating)
            * power(pressure / initial, squeezing);
        let [factor, exponent] = self.wrinkling;
        [density, laminar * (1.0 + factor * power((2.0 / 3.0 * k).sqrt() / laminar, exponent))]
    }

    /// Those that burn at a `time`.
    pub(crate) fn sparks(&self, grid: &Grid, time: f64) -> impl Iterator<Item = &Ignition> + Clone {
        let usual = KINDLING * grid.spacing.rows(0, grid.dimensions).max() / self.velocity;
        self.ignitions
            .iter()
            .filter(move |it| (it.time..it.time + it.duration.unwrap_or(usual)).contains(&time))
    }
}

impl Ignition {
    pub(crate) fn reaches(&self, grid: &Grid, cell: Cell) -> bool {
        let beyond = (self.point - grid.centre(cell)).abs() - 0.500_001 * grid.spacing;
        beyond.iter().take(grid.dimensions).map(|length| length.max(0.0).powi(2)).sum::<f64>()
            <= self.radius * self.radius
    }
}
