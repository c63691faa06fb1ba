//! `[flame]`, `[chemistry]`, `[liquid]` and `[turbulence]`.

use indexmap::IndexMap;
use rensei_input::{
    At, Density, Length, MolarEnergy, Number, Positive, Pressure, SpecificEnergy, SpecificHeat,
    Speed, Temperature, Time,
};
use schemars::JsonSchema;
use serde::Deserialize;

use super::Point;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FlameSettings {
    /// Of a ready mixture with air. `gas` is then the air around the cloud.
    pub fuel: Option<At<Fuel>>,
    /// The fuel's share of that mixture's volume. Default: stoichiometric.
    pub concentration: Option<At<Number>>,
    /// In place of a `fuel`: per mass of a mixture that is `gas` until it burns.
    pub heat_release: Option<At<Positive<SpecificEnergy>>>,
    /// Of that mixture once it has burnt. Default: that of `gas`.
    pub burnt_gamma: Option<At<Number>>,
    /// Likewise.
    pub burnt_gas_constant: Option<At<Positive<SpecificHeat>>>,
    /// Laminar, in the initial state. Default: the fuel's.
    pub burning_velocity: Option<Positive<Speed>>,
    /// The power of the unburnt gas's temperature that this follows. Default: the fuel's, or 0.
    pub temperature_exponent: Option<Number>,
    /// Likewise of the pressure.
    pub pressure_exponent: Option<Number>,
    /// k1 in the turbulent burning velocity Sl (1 + k1 (u′/Sl)^n). Default: 1.
    pub turbulence_factor: Option<At<Positive<Number>>>,
    /// n there. Default: 1.
    pub turbulence_exponent: Option<At<Positive<Number>>>,
    /// Where and when it is lit.
    #[serde(default)]
    pub ignitions: Vec<At<IgnitionSettings>>,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fuel {
    /// From 8 to 70 %.
    Hydrogen,
    /// From 5 to 15 %.
    Methane,
    /// From 2.1 to 7.5 %.
    Propane,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct IgnitionSettings {
    /// The cells that hold this point are lit.
    pub at: Point,
    /// And those within this distance. Default: no others.
    pub radius: Option<Positive<Length>>,
    /// Default: 0.
    pub time: Option<At<Time>>,
    /// For how long. Default: while a laminar flame crosses two cells.
    pub duration: Option<Positive<Time>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ChemistrySettings {
    /// A file in Cantera's YAML; or `"hydrogen"`, or `"fuels"`, which has species for global reactions.
    pub mechanism: At<String>,
    /// In that file. Default: its first.
    pub phase: Option<At<String>>,
    /// Keeps only these of its species, and none of its reactions.
    pub species: Option<At<Vec<At<String>>>>,
    /// Global ones, in place of its own.
    #[serde(default)]
    pub reactions: Vec<At<ReactionSettings>>,
    /// What limits the reactions. Default: `arrhenius`.
    pub rates: Option<At<Rates>>,
    /// Makes the gas viscous, by the mechanism's data. Default: as `gas` says, and then at unit Lewis number.
    pub transport: Option<At<Diffusion>>,
    /// Of the stiff integration, as a share of each value. Default: 1e-6.
    pub tolerance: Option<At<Positive<Number>>>,
    /// And in a mass fraction. Default: 1e-12.
    pub absolute_tolerance: Option<At<Positive<Number>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Rates {
    /// Their rate constants.
    Arrhenius,
    /// Mixing by turbulence.
    EddyDissipation,
    /// Nothing reacts.
    Frozen,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Diffusion {
    /// Every species diffuses as heat does.
    UnitLewis,
    /// Each at its own rate.
    MixtureAveraged,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ReactionSettings {
    /// Such as `"CH4 + 2 O2 => CO2 + 2 H2O"`.
    pub equation: At<String>,
    /// A in the rate A T^b p^β exp(−E/RT) Π \[X\]^order, in moles, metres, seconds and pascals.
    pub factor: Option<At<Positive<Number>>>,
    /// b. Default: 0.
    pub temperature_exponent: Option<At<Number>>,
    /// β. Default: 0.
    pub pressure_exponent: Option<At<Number>>,
    /// E. Default: 0.
    pub activation_energy: Option<At<MolarEnergy>>,
    /// By species. Default: each reactant's coefficient.
    pub orders: Option<At<IndexMap<String, Number>>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LiquidSettings {
    /// Of a stiffened gas, p = (γ − 1) ρe − γ p∞. Default: 7.415, as for water.
    pub gamma: Option<At<Number>>,
    /// p∞. Default: 296.2 MPa.
    pub stiffness: Option<Positive<Pressure>>,
    /// At 1 bar and the `temperature`. Default: 1000 kg/m³.
    pub density: Option<Positive<Density>>,
    /// Default: 20 °C.
    pub temperature: Option<Positive<Temperature>>,
    /// At which it cavitates. Default: 2339 Pa.
    pub vapour_pressure: Option<Positive<Pressure>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TurbulenceSettings {
    /// Its equations.
    pub model: TurbulenceModel,
    /// The turbulent one, for heat and species. Default: 0.9.
    pub prandtl: Option<Positive<Number>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum TurbulenceModel {
    /// The standard k-ε model, with wall functions.
    KEpsilon,
    /// Its form for low Reynolds numbers, on a `grid` that resolves the walls.
    LaunderSharma,
    /// That with Yap's correction, which lessens the heat flux where a stream strikes a wall or comes back to it.
    LaunderSharmaYap,
}
