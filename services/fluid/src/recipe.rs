//! A state as the settings give it, and what it comes to at a point.

use rensei_input::{At, Error, Formula, Number, Place, Result};
use rensei_mesh::Vector;

use crate::gas::{PRESSURE, Primitive, positive, share, show, vector_at, velocity};
use crate::medium::{Kind, Medium};
use crate::settings::{Settings, Shares, StateSettings};
use rensei_grid::shape::one_per_axis;

const OF_FLAMES: [&str; 2] = ["cloud", "burnt"];
const OF_SPECIES: [&str; 4] = ["mole_fractions", "mass_fractions", "fuel", "equivalence_ratio"];
const OF_EDDIES: [&str; 2] = ["k", "epsilon"];

/// Some of the fluid.
#[derive(Clone, Default)]
pub(crate) struct Parcel {
    pub state: Primitive,
    pub temperature: f64,
    /// Of each component: in the mass or, in a liquid, in the volume.
    pub shares: Vec<f64>,
    /// k and ε.
    pub eddies: [f64; 2],
}

#[derive(Clone, Default)]
pub(crate) struct Recipe {
    given: StateSettings,
    /// The species that it names, in its order.
    species: Vec<usize>,
    place: Option<Place>,
    /// How many keys it has, and how many of density, pressure and temperature.
    pub keys: usize,
    pub thermal_keys: usize,
}

/// Whether a key says what the fluid is made of, or how turbulent it is.
pub(crate) fn is_ingredient(key: &str) -> bool {
    OF_FLAMES.iter().chain(&OF_SPECIES).chain(&OF_EDDIES).any(|known| *known == key)
        || key == "gas_fraction"
}

/// Refuses a key whose model is off.
fn check_models(given: &StateSettings, settings: &Settings) -> Result<()> {
    let models = [
        (&OF_FLAMES[..], "flame", settings.flame.is_some()),
        (&OF_SPECIES, "chemistry", settings.chemistry.is_some()),
        (&["gas_fraction"], "liquid", settings.liquid.is_some()),
        (&OF_EDDIES, "turbulence", settings.turbulence.is_some()),
    ];
    given.keys().try_for_each(|key| {
        match models.iter().find(|it| it.0.contains(&key.name) && !it.2) {
            Some((_, table, _)) => {
                Err(Error::input(format!("`{}` needs a `[{table}]`", key.name)).at(key.place))
            }
            None => Ok(()),
        }
    })
}

impl Recipe {
    /// `place` is the table that it stands in.
    pub(crate) fn new(
        given: StateSettings,
        place: Place,
        settings: &Settings,
        medium: &Medium,
        dimensions: usize,
    ) -> Result<Self> {
        check_models(&given, settings)?;
        given.velocity.iter().try_for_each(|velocity| one_per_axis(velocity, dimensions))?;
        let mut species = Vec::new();
        if let Kind::Species(mixture) = &medium.kind {
            if let Some(second) =
                given.keys().filter(|key| OF_SPECIES[..3].contains(&key.name)).nth(1)
            {
                return Err(Error::input(
                    "give one of `mole_fractions`, `mass_fractions` and `fuel`",
                )
                .at(second.place));
            }
            let find =
                |name: &str, place| mixture.mechanism.find(name).map_err(|error| error.at(place));
            for (name, value) in given.fractions().iter().flat_map(|fractions| fractions.iter()) {
                species.push(find(name, value.place())?);
            }
            match (&given.fuel, &given.equivalence_ratio) {
                (Some(fuel), _) => {
                    species.push(find(fuel, fuel.place())?);
                    mixture.mechanism.air().map_err(|error| error.at(fuel.place()))?;
                    if mixture.mechanism.oxygen_demand(species[0]) <= 0.0 {
                        return Err(fuel.error(format!("`{}` does not burn", **fuel)));
                    }
                }
                (None, Some(ratio)) => return Err(ratio.error("this needs a `fuel`")),
                (None, None) => {}
            }
        }
        let thermal =
            given.keys().filter(|key| ["density", "pressure", "temperature"].contains(&key.name));
        Ok(Self {
            keys: given.keys().count(),
            thermal_keys: thermal.count(),
            given,
            species,
            place: Some(place),
        })
    }

    fn error(&self, message: impl Into<String>) -> Error {
        self.place.iter().cloned().fold(Error::input(message), Error::at)
    }

    /// Checks that it fixes the density, the pressure and the temperature.
    pub(crate) fn require_state(&self, medium: &Medium) -> Result<()> {
        let is_liquid = matches!(medium.kind, Kind::Liquid(_));
        match self.thermal_keys {
            2 => Ok(()),
            1 if is_liquid && self.given.pressure.is_some() => Ok(()),
            _ => Err(self.error(format!(
                "give exactly two of `density`, `pressure` and `temperature`{}",
                if is_liquid { ", or the `pressure` alone" } else { "" }
            ))),
        }
    }

    /// Checks that it needs nothing beneath it.
    pub(crate) fn require_whole(&self, settings: &Settings, medium: &Medium) -> Result<()> {
        self.require_state(medium)?;
        let has_usual = settings.boundaries.values().any(|it| it.0.turbulence_intensity.is_some());
        let keys = [self.given.k.is_some(), self.given.epsilon.is_some()];
        if settings.turbulence.is_some() && keys != [true; 2] && !(has_usual && keys == [false; 2])
        {
            return Err(self
                .error("a turbulent gas needs an initial `k` and `epsilon`")
                .help("for fluctuations u′ in eddies of size l, k = 1.5 u′² and epsilon = 0.164 k^1.5 / l"));
        }
        match &medium.kind {
            Kind::Species(mixture) if self.species.is_empty() => mixture
                .mechanism
                .air()
                .map(drop)
                .map_err(|_| self.error("this needs `mole_fractions`")),
            _ => Ok(()),
        }
    }

    /// Lays it over a `parcel`, which keeps what this does not give.
    pub(crate) fn lay(
        &self,
        medium: &Medium,
        parcel: &mut Parcel,
        point: Vector,
        time: f64,
    ) -> Result<()> {
        let given = &self.given;
        macro_rules! value {
            ($key:ident) => {
                given.$key.as_ref().map(|formula| positive(formula, point, time)).transpose()?
            };
        }
        self.compose(medium, &mut parcel.shares, point, time)?;
        parcel.eddies =
            [value!(k).unwrap_or(parcel.eddies[0]), value!(epsilon).unwrap_or(parcel.eddies[1])];
        let moving = given.velocity.as_ref();
        let moving =
            moving.map_or(Ok(velocity(&parcel.state)), |given| vector_at(given, point, time))?;
        parcel.state[2..].copy_from_slice(moving.as_slice());
        match (value!(density), value!(pressure), value!(temperature)) {
            (None, None, None) => medium.warm(parcel, parcel.state[PRESSURE], parcel.temperature),
            (Some(density), pressure, temperature) => {
                medium.pack(parcel, density, pressure, temperature)
            }
            (None, pressure, temperature) => {
                let pressure = pressure.unwrap_or(parcel.state[PRESSURE]);
                let temperature =
                    temperature.or_else(|| medium.usual_temperature(&parcel.shares, pressure));
                medium.warm(parcel, pressure, temperature.unwrap_or(parcel.temperature));
            }
        }
        match medium.vapour_pressure() {
            Some(least) if parcel.state[PRESSURE] < least * parcel.shares[0].ceil() => Err(self
                .error(format!(
                    "at {} this puts the liquid at {:.6e} Pa, which is below its vapour pressure",
                    show(point),
                    parcel.state[PRESSURE]
                ))),
            _ => Ok(()),
        }
    }

    fn compose(&self, medium: &Medium, shares: &mut [f64], point: Vector, time: f64) -> Result<()> {
        let value = |formula: &Option<At<Formula<Number>>>, most: f64, usual: f64| {
            formula.as_ref().map_or(Ok(usual), |formula| share(formula, most, point, time))
        };
        let given = &self.given;
        match &medium.kind {
            Kind::Flame(_) => {
                let before = shares[0] + shares[1];
                let cloud = value(&given.cloud, 1.0, before.min(1.0))?;
                let burnt =
                    value(&given.burnt, 1.0, if before > 0.0 { shares[1] / before } else { 0.0 })?;
                shares.copy_from_slice(&[cloud * (1.0 - burnt), cloud * burnt, 1.0 - cloud]);
            }
            Kind::Liquid(_) => {
                let gas = value(&given.gas_fraction, 1.0, shares[1])?;
                shares.copy_from_slice(&[1.0 - gas, gas]);
            }
            Kind::Species(mixture) if given.fuel.is_some() => {
                let ratio = value(&given.equivalence_ratio, f64::MAX, 1.0)?;
                mixture.fill_with_air(shares, Some((self.species[0], ratio)));
            }
            Kind::Species(mixture) => {
                let Some(fractions) = given.fractions() else { return Ok(()) };
                shares.fill(0.0);
                for (&species, formula) in self.species.iter().zip(fractions.values()) {
                    let weight = if given.mole_fractions.is_some() {
                        mixture.mechanism.molar_mass(species)
                    } else {
                        1.0
                    };
                    shares[species] += weight * share(formula, 1e100, point, time)?;
                }
                let sum: f64 = shares.iter().sum();
                if sum == 0.0 {
                    return Err(fractions.error(format!("at {} these are all zero", show(point))));
                }
                shares.iter_mut().for_each(|share| *share /= sum);
            }
            Kind::Ideal(_) => {}
        }
        Ok(())
    }
}

impl StateSettings {
    fn fractions(&self) -> Option<&Shares> {
        self.mole_fractions.as_ref().or(self.mass_fractions.as_ref())
    }
}
