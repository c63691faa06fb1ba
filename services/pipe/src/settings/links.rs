//! What joins two nodes.

use rensei_input::{
    Area, At, Conductance, Count, Density, Expression, Length, Number, Positive, Power, Pressure,
    SpecificHeat, Speed, Tabulated, Temperature, ThermalConductance, Time, VolumeFlow,
};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Maybe, Schedule, StateSettings, Steered};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PipeSettings {
    /// The node at which it begins. Its flow is positive from there.
    pub from: At<String>,
    /// The node at which it ends.
    pub to: At<String>,
    /// Default: the distance between its nodes.
    pub length: Maybe<Positive<Length>>,
    /// Of its bore.
    pub diameter: Positive<Length>,
    /// Makes it taper.
    pub end_diameter: Maybe<Positive<Length>>,
    /// Of a section that is not round. The diameter is then the hydraulic one.
    pub area: Maybe<Positive<Area>>,
    /// In place of `cell_size`.
    pub cells: Maybe<Count>,
    /// A height. With none of these four it is smooth.
    pub roughness: Maybe<Length>,
    /// Or a fixed Darcy factor.
    pub friction: Maybe<Number>,
    /// Or that law's C.
    pub hazen_williams: Maybe<Positive<Number>>,
    /// Or that law's n.
    pub manning: Maybe<Positive<Number>>,
    /// A coefficient for its fittings, spread along it.
    pub loss: Maybe<Number>,
    /// In the fluid as it starts, without any gas that it carries. With neither this nor an elastic `wall`, the
    /// pipe is rigid.
    pub wave_speed: Maybe<Positive<Speed>>,
    /// A thin wall, which is held along its length unless it is a beam.
    pub wall: Maybe<WallSettings>,
    /// Lets the wall stretch, bend and twist.
    pub beam: Maybe<bool>,
    /// Its own state at the start.
    pub initial: Maybe<StateSettings>,
    /// Into the wall, spread evenly.
    pub heat: Maybe<Schedule<Power>>,
    /// In place of `heat`, `ambient` and a wall that stores heat.
    pub wall_temperature: Maybe<Schedule<Temperature>>,
    /// Surroundings that the wall exchanges heat with.
    pub ambient: Maybe<AmbientSettings>,
    /// A fixed coefficient inside, in place of the correlations.
    pub heat_transfer: Maybe<Positive<Conductance>>,
    /// Makes it an interface of its name, for heat.
    pub coupled: Maybe<bool>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct WallSettings {
    /// Its thickness.
    pub thickness: Positive<Length>,
    /// Makes it elastic.
    pub young: Maybe<Positive<Pressure>>,
    /// Default: 0.3.
    pub poisson: Maybe<Number>,
    /// For a beam, or for its heat.
    pub density: Maybe<Positive<Density>>,
    /// Makes it store heat.
    pub specific_heat: Maybe<Positive<SpecificHeat>>,
    /// At the start. Default: the fluid's.
    pub temperature: Maybe<Positive<Temperature>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct AmbientSettings {
    /// Of the surroundings.
    pub temperature: At<Schedule<Temperature>>,
    /// On the area of the bore.
    pub coefficient: Maybe<Positive<Conductance>>,
    /// Or of the whole pipe.
    pub conductance: Maybe<Positive<ThermalConductance>>,
    /// A factor on either, or a controller.
    #[schemars(with = "Steered")]
    pub fan: Maybe<Schedule<Number>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ValveSettings {
    /// The node at which it begins. Its flow is positive from there.
    pub from: At<String>,
    /// The node at which it ends.
    pub to: At<String>,
    /// Of a bore, whose loss coefficient at an opening τ is `loss`/τ² + (1/τ − 1)².
    pub diameter: Maybe<Positive<Length>>,
    /// Of that bore, when it is open.
    pub loss: Maybe<Number>,
    /// Or of a throat, times its coefficient of discharge.
    pub area: Maybe<Positive<Area>>,
    /// Or the flow of water at a drop of 1 bar, with its unit.
    pub kv: Maybe<Expression>,
    /// The share of the area, from 0 to 1, or a controller.
    #[schemars(with = "Steered")]
    pub opening: Maybe<Schedule<Number>>,
    /// Lets nothing back.
    #[serde(default)]
    pub check: bool,
    /// Makes the opening a stroke with a range of 100.
    #[serde(default)]
    pub equal_percentage: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ExpansionValveSettings {
    /// The node at which it begins. Its flow is positive from there.
    pub from: At<String>,
    /// The node at which it ends.
    pub to: At<String>,
    /// When it is open, times its coefficient of discharge.
    pub area: Positive<Area>,
    /// The node whose superheat it holds.
    pub sensor: At<String>,
    /// The wanted one, in K.
    pub superheat: At<Expression>,
    /// The excess that opens it fully at once. Default: 400 K.
    pub band: Maybe<Positive<Temperature>>,
    /// The time in which the integral part repeats that. Default: 20 s.
    pub reset: Maybe<Positive<Time>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PumpSettings {
    /// The node at which it begins. Its flow is positive from there.
    pub from: At<String>,
    /// The node at which it ends.
    pub to: At<String>,
    /// Its head over its flow. One point, or three from rest, give a power law as in EPANET; others are joined.
    pub curve: Maybe<Tabulated<VolumeFlow, Length>>,
    /// Or what it gives to a simple liquid.
    pub power: Maybe<Positive<Power>>,
    /// A factor, or a controller. Default: 1.
    #[schemars(with = "Steered")]
    pub speed: Maybe<Schedule<Number>>,
    /// Default: 1.
    pub efficiency: Maybe<Positive<Number>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CompressorSettings {
    /// The node at which it begins. Its flow is positive from there.
    pub from: At<String>,
    /// The node at which it ends.
    pub to: At<String>,
    /// What it draws in at a speed of 1.
    pub displacement: Positive<VolumeFlow>,
    /// A factor, or a controller. Default: 1.
    #[schemars(with = "Steered")]
    pub speed: Maybe<Schedule<Number>>,
    /// The isentropic one. Default: 1.
    pub efficiency: Maybe<Positive<Number>>,
}
