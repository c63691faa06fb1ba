//! What the user writes. Points and vectors have three entries.

mod conditions;
mod materials;

pub(crate) use conditions::{
    Axes, ContactSettings, Initial, LoadSettings, MassSettings, MotionSettings, SeamSettings,
    Support, TieSettings, WallSettings,
};
use indexmap::IndexMap;
pub(crate) use materials::{
    EffectChoice, FailureSettings, LawChoice, MaterialSettings, PartSettings, ProfileSettings,
};
use rensei_fem::{Condition, DeckSettings, Groups, LineSettings, MeshSettings};
use rensei_input::{
    Acceleration, At, Formula, Length, Name, Number, Positive, Pressure, Rate, Several, Tabulated,
    Time, Triple,
};
use rensei_output::OutputSettings;
use rensei_participant::SteadySettings;
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// Holds every node in its plane of constant z.
    #[serde(default)]
    pub plane_strain: bool,
    /// What is subtracted from an interface's absolute pressure. Default: 1 atm.
    pub ambient_pressure: Option<Pressure>,
    /// Acts on every mass.
    pub gravity: Option<Triple<Formula<Acceleration>>>,
    /// Every velocity decays at this rate. Twice the lowest angular frequency settles fastest.
    pub damping: Option<At<Rate>>,
    /// The step, as a share of the stable one. Default: 0.9.
    pub step_factor: Option<At<Positive<Number>>>,
    /// The longest step.
    pub max_step: Option<Positive<Time>>,
    /// The shortest step: an element that cannot take it gains the mass to do so. The run reports how much.
    pub mass_scaling: Option<Positive<Time>>,
    /// A factor on the stiffness of every contact and wall. Default: 1.
    pub contact_stiffness: Option<Positive<Number>>,
    /// A whole model, to which the other keys add.
    pub deck: Option<At<DeckSettings>>,
    /// Its nodes and elements.
    pub mesh: Option<At<MeshSettings>>,
    /// Or several, which share no nodes. Each is the group `NAME`, and its own groups are `NAME.group`.
    #[serde(default)]
    pub meshes: IndexMap<Name, At<MeshSettings>>,
    /// Stresses are true ones, and strains logarithmic. A table is over temperature unless it says otherwise.
    #[serde(default)]
    pub materials: IndexMap<String, At<MaterialSettings>>,
    /// What the elements are made of.
    #[serde(default)]
    pub parts: Vec<At<PartSettings>>,
    /// Factors over time, for motions and loads.
    #[serde(default)]
    pub curves: IndexMap<String, At<Tabulated<Time, Number>>>,
    /// Masses at nodes.
    #[serde(default)]
    pub masses: Vec<At<MassSettings>>,
    /// Nodes that are held.
    #[serde(default)]
    pub supports: Vec<At<Support>>,
    /// Nodes that are moved. A displacement starts at zero. Two at once in one direction are refused; one that
    /// lasts throughout overrides a support, with a warning.
    #[serde(default)]
    pub motions: Vec<At<MotionSettings>>,
    /// Each has one of `pressure`, `force`, `moment`, `acceleration` and `temperature`.
    #[serde(default)]
    pub loads: Vec<At<LoadSettings>>,
    /// The state at the start: one table or several, of which a later one overrides an earlier.
    pub initial: Option<At<Several<Initial>>>,
    /// What can touch. With neither `between` nor `on`, everything touches everything.
    #[serde(default)]
    pub contacts: IndexMap<Name, At<ContactSettings>>,
    /// Rigid planes without end.
    #[serde(default)]
    pub walls: IndexMap<Name, At<WallSettings>>,
    /// Sides that are bonded.
    #[serde(default)]
    pub ties: Vec<At<TieSettings>>,
    /// Where nodes can part: along lines through shells, surfaces through solids, or nodes between beams.
    #[serde(default)]
    pub seams: Vec<At<SeamSettings>>,
    /// Where it can be coupled.
    #[serde(default)]
    pub interfaces: IndexMap<Name, At<InterfaceSettings>>,
    /// Each is a column of `probes.csv`.
    #[serde(default)]
    pub probes: IndexMap<String, At<ProbeSettings>>,
    /// Each is sampled at the end time, into `lines/NAME.csv`.
    #[serde(default)]
    pub lines: IndexMap<Name, LineSettings>,
    /// When it has settled, if the case makes it steady.
    pub steady: Option<SteadySettings>,
    /// What it writes, and how often.
    #[serde(default)]
    pub output: OutputSettings,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct InterfaceSettings {
    /// Shells, faces of solids, or solids for their whole skin. Default: everything.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// Makes it whole elements, which read their nodes' temperatures, for thermal stress.
    #[serde(default)]
    pub volume: bool,
    /// The absolute pressure (on a shell's front) while no partner gives one. Default: ambient.
    pub pressure: Option<At<Formula<Pressure>>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProbeSettings {
    /// What it reads.
    pub field: At<String>,
    /// A point of the undeformed structure.
    pub at: Option<Triple<Length>>,
    /// Or a statistic over nodes or elements.
    pub of: Option<Statistic>,
    /// A group, or a list of them. Default: everything.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// Or the contact on whose first side the force is, or the wall whose force it is.
    pub contact: Option<At<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Statistic {
    /// The largest. Like all but the sum, it leaves out what is deleted, unless all is.
    Max,
    /// The least.
    Min,
    /// The largest less the least.
    Range,
    /// By mass.
    Mean,
    /// The total.
    Sum,
}
