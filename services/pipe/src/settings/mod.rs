//! What the user writes.

mod fluid;
mod links;
mod schedule;

pub(crate) use fluid::{Flashing, FluidSettings, GasSettings, LiquidSettings};
use indexmap::IndexMap;
pub(crate) use links::{
    CompressorSettings, ExpansionValveSettings, PipeSettings, PumpSettings, ValveSettings,
};
use rensei_input::{
    Acceleration, Area, At, Length, Mass, MassFlow, Name, Number, Positive, Pressure, Several,
    Speed, Stiffness, Temperature, Time, Triple, Volume, VolumeFlow,
};
use rensei_output::OutputSettings;
use rensei_participant::SteadySettings;
use schedule::Steered;
pub(crate) use schedule::{ControlSettings, Course, Schedule};
use schemars::JsonSchema;
use serde::Deserialize;

pub(crate) type Table<T> = IndexMap<String, At<T>>;
pub(crate) type Maybe<T> = Option<At<T>>;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Settings {
    /// A real fluid's name, `"air"`, or a table.
    pub fluid: Maybe<fluid::FluidEntry>,
    /// An EPANET file, to which the other keys add.
    pub network: Maybe<NetworkSettings>,
    /// Downwards along z. Default: 9.80665 m/s².
    pub gravity: Maybe<Acceleration>,
    /// By default the network has 100 cells times the root of its number of pipes.
    pub cell_size: Maybe<Positive<Length>>,
    /// Default: `"initial"` if there is one, and otherwise `"steady"`.
    pub start: Maybe<Beginning>,
    /// The state at the start, as formulas in the place. A pipe or a node may have its own.
    pub initial: Maybe<StateSettings>,
    /// How far anything may stray from a straight line within a step, as a share of the most that its like have
    /// changed. For slow changes in two phases 0.01 is much faster. Default: 0.001.
    pub tolerance: Maybe<Positive<Number>>,
    /// The longest step. Default: a hundredth of the run.
    pub max_step: Maybe<Positive<Time>>,
    /// The shortest step that the tolerance may ask for, in crossings of a cell by a wave. In a slow transient, a
    /// high value saves much time by stepping over waves. Default: 1.
    pub courant: Maybe<Positive<Number>>,
    /// Where links end.
    pub nodes: Table<NodeSettings>,
    /// Links with a length.
    pub pipes: Table<PipeSettings>,
    /// Links that throttle.
    pub valves: Table<ValveSettings>,
    /// Throats of equal percentage that hold a superheat.
    pub expansion_valves: Table<ExpansionValveSettings>,
    /// A pump lets nothing back, and at a speed of 0 it is a resistance.
    pub pumps: Table<PumpSettings>,
    /// Machines of positive displacement.
    pub compressors: Table<CompressorSettings>,
    /// Schedules for the parts of an EPANET network.
    pub events: Vec<At<EventSettings>>,
    /// Each is a column of `probes.csv`.
    pub probes: IndexMap<Name, At<ProbeSettings>>,
    /// Fields for which each node gets a probe, such as `gate.head`.
    pub every_node: Vec<At<String>>,
    /// Likewise, each link.
    pub every_link: Vec<At<String>>,
    /// Each is sampled at the end time, into `lines/NAME.csv`.
    pub lines: IndexMap<Name, LineSettings>,
    /// When it has settled, if the case makes it steady.
    pub steady: Option<SteadySettings>,
    /// What it writes, and how often.
    pub output: OutputSettings,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Beginning {
    /// From the steady state. Any `initial` is its guess, and a closed loop keeps the charge of that.
    Steady,
    /// From `initial`.
    Initial,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct NetworkSettings {
    /// An EPANET `.inp` file.
    pub file: At<String>,
    /// Of all its pipes.
    pub wave_speed: Maybe<Positive<Speed>>,
    /// Of some, by their IDs.
    #[serde(default)]
    pub wave_speeds: Table<Positive<Speed>>,
    /// Whether demands stay as they are in a transient. By default each follows the root of its node's pressure.
    #[serde(default)]
    pub fixed_demands: bool,
    /// Whether tanks fill and drain in a transient. By default they keep their levels.
    #[serde(default)]
    pub free_levels: bool,
}

/// Any two of the first three fix a pure fluid's state.
#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct StateSettings {
    /// Absolute.
    pub pressure: Maybe<Schedule<Pressure>>,
    /// Of the fluid.
    pub temperature: Maybe<Schedule<Temperature>>,
    /// The share of the mass that is vapour or gas.
    pub quality: Maybe<Schedule<Number>>,
    /// Or that of the volume.
    pub void: Maybe<Schedule<Number>>,
    /// Along a pipe.
    pub velocity: Maybe<Schedule<Speed>>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum NodeKind {
    /// Joins links, or closes an end.
    #[default]
    Junction,
    /// Fluid at rest, in a state.
    Reservoir,
    /// A junction with a hole, which is a link of the node's name. Vapour or gas can come back in, but into a
    /// simple liquid nothing does.
    Break,
    /// Open, or under a fixed pressure. The run ends if it runs empty or over its `height`.
    Tank,
    /// A closed vessel with a level.
    Receiver,
    /// An interface of its name.
    Port,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Gives {
    /// It is an open end, and needs a state for the time before a partner has given any.
    Flow,
    /// It is a junction.
    Pressure,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct NodeSettings {
    /// Default: `"junction"`.
    #[serde(default)]
    pub kind: NodeKind,
    /// Its place. Without one it lies a pipe's length along x from its neighbour, and the first pipe begins at x =
    /// 0.
    pub at: Option<Triple<Length>>,
    /// Or its height alone. Default: 0.
    pub elevation: Maybe<Length>,
    /// Makes a junction a well-mixed vessel.
    pub volume: Maybe<Positive<Volume>>,
    /// Of a reservoir or a port; beyond a break, or above a tank, where the default is 1 atm.
    pub pressure: Maybe<Schedule<Pressure>>,
    /// Of what is there, or enters there.
    pub temperature: Maybe<Schedule<Temperature>>,
    /// Likewise, the share of the mass that is vapour or gas.
    pub quality: Maybe<Schedule<Number>>,
    /// Or that of the volume.
    pub void: Maybe<Schedule<Number>>,
    /// What a junction draws. If it is negative, fluid enters.
    pub outflow: Maybe<Schedule<MassFlow>>,
    /// Or the same as a volume.
    pub demand: Maybe<Schedule<VolumeFlow>>,
    /// Of a tank or a receiver; or of a break's hole, which by default is as wide as its pipe.
    pub area: Maybe<Positive<Area>>,
    /// Of that hole, from 0 to 1.
    #[schemars(with = "Steered")]
    pub opening: Maybe<Schedule<Number>>,
    /// Of a tank. It is held while the steady state is found, whatever then flows in. Without one it finds its own,
    /// as a surge tank does.
    pub level: Maybe<Length>,
    /// Of a tank or a receiver.
    pub height: Maybe<Positive<Length>>,
    /// The links that draw vapour from a receiver. The others draw liquid from its floor.
    pub top: Maybe<Several<String>>,
    /// What a port writes. Default: `"flow"`.
    pub gives: Maybe<Gives>,
    /// Its own state at the start.
    pub initial: Maybe<StateSettings>,
    /// On a beam: `"all"`, or any of `x`, `y`, `z`, `rx`, `ry`, `rz`. Without it the node is free, even a
    /// reservoir.
    pub fix: Maybe<Several<String>>,
    /// On a beam, such as a valve's.
    pub mass: Maybe<Positive<Mass>>,
    /// On a beam, along each of x, y and z.
    pub spring: Option<Triple<Stiffness>>,
    /// Makes a junction an interface of its name, for a structure.
    pub coupled: Maybe<bool>,
}

/// A schedule for a part of an EPANET network.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct EventSettings {
    /// The ID of a link.
    pub link: Maybe<String>,
    /// Or that of a node.
    pub node: Maybe<String>,
    /// Of a valve or, at its second node, of a pipe. It takes the place of a closed status.
    #[schemars(with = "Steered")]
    pub opening: Maybe<Schedule<Number>>,
    /// Of a pump, as a factor on its own. One that is closed in the file is shut at 0.
    #[schemars(with = "Steered")]
    pub speed: Maybe<Schedule<Number>>,
    /// On a node's demand, which is then drawn whatever the pressure.
    pub demand_factor: Maybe<Schedule<Number>>,
    /// Of a hole from a node to the open air.
    pub break_area: Maybe<Schedule<Area>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProbeSettings {
    /// What it reads: at a node, of a link, or of the whole network.
    pub field: At<String>,
    /// The node.
    pub node: Maybe<String>,
    /// Or the link.
    pub link: Maybe<String>,
    /// A distance along that pipe, from its start.
    pub at: Maybe<Length>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LineSettings {
    /// It is sampled at the ends of this pipe's cells.
    pub pipe: At<String>,
    /// What is sampled, as along a pipe by a probe.
    pub fields: Vec<At<String>>,
}

/// The name and the place of each of these keys that is given.
macro_rules! given {
    ($settings:expr; $($key:ident),*) => {
        [$($settings.$key.as_ref().map(|value| (stringify!($key), value.place()))),*].into_iter().flatten()
    };
}
pub(crate) use given;

/// Refuses the first of the `given` keys, for which `what` has no use.
pub(crate) fn refuse(
    what: &str,
    mut given: impl Iterator<Item = (&'static str, rensei_input::Place)>,
) -> rensei_input::Result<()> {
    given.next().map_or(Ok(()), |(key, place)| {
        Err(rensei_input::Error::input(format!("{what} has no `{key}`")).at(place).help(format!(
            "remove `{key}`, or add the key that gives it a use, such as a node's `kind`"
        )))
    })
}

/// Refuses all but the first of the `given` keys.
pub(crate) fn at_most_one(
    mut given: impl Iterator<Item = (&'static str, rensei_input::Place)>,
) -> rensei_input::Result<()> {
    given.next().zip(given.next()).map_or(Ok(()), |((first, _), (second, place))| {
        Err(rensei_input::Error::input(format!("give either `{first}` or `{second}`")).at(place))
    })
}

/// A positive setting in SI, or its default.
pub(crate) fn or<M: Copy>(given: &Maybe<Positive<M>>, default: f64) -> f64 {
    given.as_ref().map_or(default, |given| given.si())
}
