//! What the user writes. Points and vectors have three entries.

use indexmap::IndexMap;
use rensei_fem::{Condition, DeckSettings, Groups, LineSettings, MeshSettings};
use rensei_input::{
    At, Conductance, Conductivity, Density, Formula, HeatFlux, Length, Name, Number, Positive,
    Power, PowerDensity, Resistance, Several, SpecificHeat, Tabulated, Temperature, Time, Triple,
    Varied,
};
use rensei_output::OutputSettings;
use rensei_participant::SteadySettings;
use schemars::JsonSchema;
use serde::Deserialize;

/// One value, or pairs of a temperature and a value.
pub(crate) type OverTemperature<M> = Tabulated<Temperature, M>;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// Of a 2D mesh, which lies in a plane of constant z. Default: 1 m.
    pub depth: Option<At<Positive<Length>>>,
    /// Turns a 2D mesh about the y axis instead, with x as the radius.
    pub axisymmetric: Option<At<bool>>,
    /// How far a temperature may stray from a straight line within a step, as a share of the range of temperatures.
    /// Default: 0.001.
    pub tolerance: Option<At<Positive<Number>>>,
    /// A fixed step, in place of `tolerance` and `max_step`.
    pub step: Option<At<Positive<Time>>>,
    /// The longest step. Default: a fiftieth of the run.
    pub max_step: Option<At<Positive<Time>>>,
    /// A whole model of heat transfer, to which the other keys add.
    pub deck: Option<At<DeckSettings>>,
    /// Its nodes and elements.
    pub mesh: Option<At<MeshSettings>>,
    /// Or several, which share no nodes. Each is the group `NAME`, and its own groups are `NAME.group`.
    #[serde(default)]
    pub meshes: IndexMap<Name, At<MeshSettings>>,
    /// Each property is a value, or a table over temperature.
    #[serde(default)]
    pub materials: IndexMap<String, At<MaterialSettings>>,
    /// What the elements are made of.
    #[serde(default)]
    pub parts: Vec<At<PartSettings>>,
    /// Factors over time, for conditions. Steps land on their points, and two at one time are a jump.
    #[serde(default)]
    pub curves: IndexMap<String, At<Tabulated<Time, Number>>>,
    /// Each has one of `temperature`, `source` and `power`, or any of `heat_flux`, `convection` and `radiation`.
    #[serde(default)]
    pub conditions: Vec<At<ConditionSettings>>,
    /// Contact resistances. Shared nodes are split there.
    #[serde(default)]
    pub joints: Vec<At<JointSettings>>,
    /// The state at the start: one table or several, of which a later one overrides an earlier.
    pub initial: Option<At<Several<Initial>>>,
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
pub(crate) struct MaterialSettings {
    /// One property, or a tensor in the part's `axes`.
    pub conductivity: At<Conducting>,
    /// A steady run needs neither this nor the specific heat.
    pub density: Option<At<OverTemperature<Density>>>,
    /// Give latent heat as a peak of it.
    pub specific_heat: Option<At<OverTemperature<SpecificHeat>>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(from = "Forms")]
#[schemars(with = "Forms", inline)]
pub(crate) enum Conducting {
    Isotropic(OverTemperature<Conductivity>),
    Anisotropic(Tensor),
}

/// In the part's axes.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tensor {
    /// Along the first axis.
    pub xx: OverTemperature<Conductivity>,
    /// Along the second.
    pub yy: OverTemperature<Conductivity>,
    /// Along the third.
    pub zz: OverTemperature<Conductivity>,
    /// Default: 0.
    pub xy: Option<OverTemperature<Conductivity>>,
    /// Default: 0.
    pub yz: Option<OverTemperature<Conductivity>>,
    /// Default: 0.
    pub zx: Option<OverTemperature<Conductivity>>,
}

type Forms = Varied<Conductivity, Temperature, Conductivity, Tensor>;

impl From<Forms> for Conducting {
    fn from(given: Forms) -> Self {
        match given {
            Varied::Value(value) => Self::Isotropic(value.into()),
            Varied::Table(table) => Self::Isotropic(table),
            Varied::Keys(tensor) => Self::Anisotropic(tensor),
        }
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PartSettings {
    /// Its groups. Default: the elements that no other part takes.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// The name of one of `materials`.
    pub material: At<String>,
    /// Makes its elements a group.
    pub name: Option<At<Name>>,
    /// Of plane elements. Default: the `depth`.
    pub thickness: Option<At<Positive<Length>>>,
    /// Of an anisotropic material.
    pub axes: Option<At<Axes>>,
}

/// The material's first axis, and a direction in the plane of its first two.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Axes {
    /// The material's first axis.
    pub x: Triple<Number>,
    /// A direction in the plane of its first two.
    pub y: Triple<Number>,
}

/// One of `temperature`, `source` and `power`; or any of the other three.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ConditionSettings {
    /// A group, or a list of them. Default: everything.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// Of nodes, held from the first step on.
    pub temperature: Option<At<Formula<Temperature>>>,
    /// In elements.
    pub source: Option<At<Formula<PowerDensity>>>,
    /// The total, spread evenly over the group's volume, area or nodes.
    pub power: Option<At<Formula<Power>>>,
    /// Into the body, on faces or on the skin of elements.
    pub heat_flux: Option<At<Formula<HeatFlux>>>,
    /// The name of one of `curves`, which multiplies any of those four.
    pub curve: Option<At<String>>,
    /// On faces, or on the skin of elements.
    pub convection: Option<Convection>,
    /// Likewise, to the surroundings.
    pub radiation: Option<Radiation>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Convection {
    /// Of heat transfer.
    pub coefficient: At<Formula<Conductance>>,
    /// The fluid's temperature.
    pub ambient: At<Formula<Temperature>>,
    /// The name of one of `curves`, which multiplies the coefficient.
    pub curve: Option<At<String>>,
    /// Likewise, the temperature.
    pub ambient_curve: Option<At<String>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Radiation {
    /// From 0 to 1.
    pub emissivity: At<Formula<Number>>,
    /// The temperature of the surroundings.
    pub ambient: At<Formula<Temperature>>,
    /// The name of one of `curves`, which multiplies the emissivity.
    pub curve: Option<At<String>>,
    /// Likewise, the temperature.
    pub ambient_curve: Option<At<String>>,
}

/// Either `between` two surfaces or two parts, or `on` and `where` for faces inside a mesh.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct JointSettings {
    /// Two groups of faces, which must touch and may be of unlike meshes; or two of elements, for the faces that
    /// they share.
    pub between: Option<At<Vec<Groups>>>,
    /// Or faces inside a mesh.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// Across it.
    pub conductance: Option<Positive<Conductance>>,
    /// Or its inverse.
    pub resistance: Option<Positive<Resistance>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Initial {
    /// A group, or a list of them. Default: everything.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// Default: 293.15 K.
    pub temperature: At<Formula<Temperature>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct InterfaceSettings {
    /// Faces, or elements for their whole skin. Default: everything.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// Makes it the elements themselves, which write their nodes' temperatures, for thermal stress.
    #[serde(default)]
    pub volume: bool,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProbeSettings {
    /// What it reads.
    pub field: At<String>,
    /// A point.
    pub at: Option<Triple<Length>>,
    /// Or a statistic over nodes or elements.
    pub of: Option<Statistic>,
    /// A group, or a list of them. Default: everything.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// Or the interface whose partner's heat flow it is.
    pub interface: Option<At<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Statistic {
    /// The largest.
    Max,
    /// The least.
    Min,
    /// The largest less the least.
    Range,
    /// By volume or area.
    Mean,
}
