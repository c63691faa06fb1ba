//! What the fluid is made of, and its equation of state. Its components share one velocity, pressure and temperature.
//!
//! Energies are sensible ones: what a component holds at 0 K is not in the flow's energy, and burning adds it there.

mod flame;
mod fuels;
mod liquid;
mod species;

pub(crate) use flame::Flame;
use liquid::Liquid;
use rensei_grid::Grid;
use rensei_input::{Error, Result};
use rensei_participant::Files;
pub(crate) use species::Species;

use crate::gas::{DENSITY, Gas, PRESSURE};
use crate::recipe::Parcel;
use crate::settings::Settings;

pub(crate) enum Kind {
    Ideal(Gas),
    Flame(Box<Flame>),
    Species(Box<Species>),
    Liquid(Liquid),
}

pub(crate) struct Medium {
    pub kind: Kind,
    /// Of its components. A single gas has none.
    pub names: Vec<String>,
}

/// The pressure, the speed of sound and the temperature.
pub(crate) type Thermal = [f64; 3];

/// Of ideal gases with this p/T and this heat capacity at constant volume, per volume.
fn thermal_of_gas(density: f64, constant: f64, capacity: f64, temperature: f64) -> Thermal {
    let pressure = constant * temperature;
    [pressure, (pressure * (capacity + constant) / (capacity * density)).sqrt(), temperature]
}

impl Medium {
    /// A flame is not whole until it has been [lit](Flame::light).
    pub(crate) fn new(
        settings: &Settings,
        gas: Gas,
        grid: &Grid,
        files: &mut dyn Files,
    ) -> Result<Self> {
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        let (kind, names) = match (&settings.flame, &settings.chemistry, &settings.liquid) {
            (None, None, None) => (Kind::Ideal(gas), Vec::new()),
            (Some(given), None, None) => (
                Kind::Flame(Box::new(Flame::new(given, gas, grid)?)),
                owned(&["unburnt", "burnt", "air"]),
            ),
            (None, Some(given), None) => {
                let species = Species::new(given, settings, files)?;
                let names = species.mechanism.names().map(str::to_owned).collect();
                (Kind::Species(Box::new(species)), names)
            }
            (None, None, Some(given)) => {
                (Kind::Liquid(Liquid::new(given, gas)?), owned(&["liquid", "gas"]))
            }
            (_, chemistry, liquid) => {
                let place =
                    liquid.iter().map(|it| it.place()).chain(chemistry.iter().map(|it| it.place()));
                return Err(place.take(1).fold(
                    Error::input("give at most one of `flame`, `chemistry` and `liquid`"),
                    Error::at,
                ));
            }
        };
        Ok(Self { kind, names })
    }

    /// What it is unless a state says otherwise.
    pub(crate) fn usual_shares(&self, has_cloud: bool) -> Vec<f64> {
        let mut shares = vec![0.0; self.names.len()];
        match &self.kind {
            Kind::Ideal(_) => {}
            Kind::Flame(_) if has_cloud => shares[2] = 1.0,
            Kind::Flame(_) | Kind::Liquid(_) => shares[0] = 1.0,
            Kind::Species(species) => species.fill_with_air(&mut shares, None),
        }
        shares
    }

    pub(crate) fn vapour_pressure(&self) -> Option<f64> {
        if let Kind::Liquid(liquid) = &self.kind { Some(liquid.vapour_pressure) } else { None }
    }

    /// That of a liquid whose state gives none.
    pub(crate) fn usual_temperature(&self, shares: &[f64], pressure: f64) -> Option<f64> {
        if let Kind::Liquid(liquid) = &self.kind {
            Some(liquid.usual_temperature(shares[0], pressure))
        } else {
            None
        }
    }

    /// The gas constant of a component, per mass. A single gas counts as the first.
    #[inline]
    pub(crate) fn constant(&self, component: usize) -> f64 {
        match &self.kind {
            Kind::Ideal(gas) => gas.constant,
            Kind::Flame(flame) => flame.gases[component].constant,
            Kind::Species(species) => {
                rensei_chemistry::GAS_CONSTANT / species.mechanism.molar_mass(component)
            }
            Kind::Liquid(liquid) => liquid.constants[component],
        }
    }

    /// A unit mass of one component.
    fn alone(&self, component: usize) -> impl Iterator<Item = f64> {
        (0..self.names.len()).map(move |at| f64::from(at == component))
    }

    /// The internal energy per mass and kelvin of a gas's component, at room temperature.
    pub(crate) fn cold_energy(&self, component: usize) -> f64 {
        const ROOM: f64 = 298.15;
        match self.kind {
            Kind::Liquid(_) => 0.0,
            _ => {
                self.heat(
                    1.0,
                    &Vec::from_iter(self.alone(component)),
                    self.constant(component) * ROOM,
                )
                .0 / ROOM
            }
        }
    }

    /// The energy per mass that a component holds beside its sensible one.
    pub(crate) fn chemical_energy(&self, component: usize) -> f64 {
        match &self.kind {
            Kind::Flame(flame) if component == 0 => flame.heat_release,
            Kind::Species(species) => {
                species.mechanism.chemical_energy(&Vec::from_iter(self.alone(component)))
            }
            _ => 0.0,
        }
    }

    /// A and B in p + B = A ρ T.
    fn law(&self, shares: &[f64]) -> [f64; 2] {
        match &self.kind {
            Kind::Ideal(gas) => [gas.constant, 0.0],
            Kind::Liquid(liquid) => liquid.law(shares),
            _ => {
                [shares.iter().enumerate().map(|(at, share)| share * self.constant(at)).sum(), 0.0]
            }
        }
    }

    /// Brings a parcel to a pressure and a temperature.
    pub(crate) fn warm(&self, parcel: &mut Parcel, pressure: f64, temperature: f64) {
        let [constant, stiffness] = self.law(&parcel.shares);
        parcel.state[DENSITY] = (pressure + stiffness) / (constant * temperature);
        (parcel.state[PRESSURE], parcel.temperature) = (pressure, temperature);
    }

    /// Or to a density, and to one of those.
    pub(crate) fn pack(
        &self,
        parcel: &mut Parcel,
        density: f64,
        pressure: Option<f64>,
        temperature: Option<f64>,
    ) {
        let [constant, stiffness] = self.law(&parcel.shares);
        let pressure = pressure
            .unwrap_or_else(|| density * (constant * temperature.unwrap_or_default()) - stiffness);
        parcel.temperature = temperature.unwrap_or((pressure + stiffness) / (constant * density));
        (parcel.state[DENSITY], parcel.state[PRESSURE]) = (density, pressure);
    }

    /// The density of one of a parcel's components.
    pub(crate) fn mass(&self, parcel: &Parcel, component: usize) -> f64 {
        parcel.shares[component]
            * match &self.kind {
                Kind::Liquid(liquid) => {
                    liquid.density(component, parcel.state[PRESSURE], parcel.temperature)
                }
                _ => parcel.state[DENSITY],
            }
    }

    /// The internal energy and the temperature of components with these `masses` per volume, at a pressure.
    pub(crate) fn heat(&self, density: f64, masses: &[f64], pressure: f64) -> (f64, f64) {
        let temperature = match &self.kind {
            Kind::Ideal(gas) => pressure / (density * gas.constant),
            Kind::Liquid(liquid) => return liquid.heat(masses, pressure),
            _ => pressure / self.law(masses)[0],
        };
        let heat = match &self.kind {
            Kind::Species(species) => species.mechanism.energy(masses, temperature).0,
            _ => {
                (self.capacity(density, masses, temperature) - pressure / temperature) * temperature
            }
        };
        (heat, temperature)
    }

    /// The heat capacity of a gas at constant pressure, per volume.
    pub(crate) fn capacity(&self, density: f64, masses: &[f64], temperature: f64) -> f64 {
        match &self.kind {
            Kind::Ideal(gas) => density * gas.heat_capacity(),
            Kind::Flame(flame) => flame.sums(masses).iter().sum(),
            Kind::Species(it) => {
                it.mechanism.energy(masses, temperature).1 + it.mechanism.gas_constant(masses)
            }
            Kind::Liquid(liquid) => liquid.capacity(masses),
        }
    }

    /// From the internal energy per volume, and a `guess` at the temperature.
    #[inline]
    pub(crate) fn thermal(&self, density: f64, masses: &[f64], heat: f64, guess: f64) -> Thermal {
        let [constant, capacity] = match &self.kind {
            Kind::Ideal(gas) => {
                [density * gas.constant, density * gas.constant / (gas.gamma - 1.0)]
            }
            Kind::Flame(flame) => flame.sums(masses),
            Kind::Liquid(liquid) => return liquid.thermal(masses, heat),
            Kind::Species(species) => {
                let (temperature, capacity) = species.mechanism.temperature(masses, heat, guess);
                return thermal_of_gas(
                    density,
                    species.mechanism.gas_constant(masses),
                    capacity,
                    temperature,
                );
            }
        };
        thermal_of_gas(density, constant, capacity, heat / capacity)
    }

    /// The share of a cell's volume that a component with this `mass` takes, at the cell's one temperature.
    pub(crate) fn volume(
        &self,
        component: usize,
        mass: f64,
        pressure: f64,
        temperature: f64,
    ) -> f64 {
        match &self.kind {
            Kind::Liquid(liquid) => mass / liquid.density(component, pressure, temperature),
            _ => mass * self.constant(component) * temperature / pressure,
        }
    }
}
