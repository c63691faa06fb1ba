//! `[fluid]`.

use std::fmt;

use rensei_input::{
    Conductivity, Density, Length, Number, Positive, Pressure, SpecificHeat, Stiffness,
    Temperature, Viscosity, either,
};
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, Visitor};

use super::Maybe;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FluidSettings {
    /// `"water"`, `"methane"`, `"carbon_dioxide"`, `"ammonia"`, `"propane"`, `"isobutane"` or `"air"`.
    pub name: Option<String>,
    /// Or a CSV file of your own fluid.
    pub table: Maybe<String>,
    /// Or a simple liquid. What is left out is water's at 20 °C.
    pub liquid: Maybe<LiquidSettings>,
    /// Or an ideal gas. What is left out is air's. With a `liquid`, that carries it.
    pub gas: Maybe<GasSettings>,
    /// Of a liquid with a gas and without a `specific_heat`. Default: 20 °C.
    pub temperature: Maybe<Positive<Temperature>>,
    /// How a real fluid boils. Default: `"relaxation"`.
    pub flashing: Maybe<Flashing>,
    /// `false` gives both phases one speed.
    pub slip: Maybe<bool>,
    /// Of bubbles, which then gather less in the middle of the pipe.
    pub sauter_diameter: Maybe<Positive<Length>>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Flashing {
    /// With a delay, in which the liquid is superheated. It is fitted to water above 10 bar.
    Relaxation,
    /// At once, which suits refrigerants.
    Equilibrium,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LiquidSettings {
    /// At 1 atm.
    pub density: Maybe<Positive<Density>>,
    /// With the density, it sets the speed of sound.
    pub bulk_modulus: Maybe<Positive<Pressure>>,
    /// The dynamic one.
    pub viscosity: Maybe<Positive<Viscosity>>,
    /// At which it parts.
    pub vapour_pressure: Maybe<Positive<Pressure>>,
    /// Gives it a temperature.
    pub specific_heat: Maybe<Positive<SpecificHeat>>,
    /// If it has a temperature.
    pub conductivity: Maybe<Positive<Conductivity>>,
    /// If it carries a gas.
    pub surface_tension: Maybe<Positive<Stiffness>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GasSettings {
    /// The ratio of specific heats.
    pub gamma: Maybe<Positive<Number>>,
    /// Per mass.
    pub gas_constant: Maybe<Positive<SpecificHeat>>,
    /// The dynamic one.
    pub viscosity: Maybe<Positive<Viscosity>>,
    /// Its Prandtl number.
    pub prandtl: Maybe<Positive<Number>>,
}

/// The table, or a name alone.
#[derive(JsonSchema)]
#[schemars(inline)]
pub(crate) struct FluidEntry(
    #[schemars(schema_with = "either::<String, FluidSettings>")] pub FluidSettings,
);

struct Either;

impl<'de> Visitor<'de> for Either {
    type Value = FluidSettings;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name such as \"water\", or a table")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<FluidSettings, E> {
        Ok(FluidSettings { name: Some(name.to_owned()), ..FluidSettings::default() })
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<FluidSettings, A::Error> {
        FluidSettings::deserialize(de::value::MapAccessDeserializer::new(table))
    }
}

impl<'de> Deserialize<'de> for FluidEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Either).map(Self)
    }
}
