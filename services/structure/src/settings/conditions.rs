//! What holds, moves, loads, touches and joins a structure.

use rensei_fem::{Condition, Groups};
use rensei_input::{
    Acceleration, Angle, At, Force, Formula, Length, Mass, Moment, Number, Positive, Pressure,
    Rate, Speed, Temperature, Time, Triple,
};
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MassSettings {
    /// A group, or a list of them. Default: everything.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// The total, shared evenly among the nodes.
    pub mass: Positive<Mass>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Support {
    /// A group, or a list of them. Default: everything.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// What is held. Default: everything.
    pub fix: Option<Vec<Freedom>>,
}

/// Motion along an axis, or rotation about it.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Freedom {
    /// Motion along x.
    X,
    /// Along y.
    Y,
    /// Along z.
    Z,
    /// Rotation about x.
    Rx,
    /// About y.
    Ry,
    /// About z.
    Rz,
}

/// A formula for each axis that is prescribed.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[serde(bound = "M: rensei_input::Measure")]
#[schemars(bound = "M: rensei_input::Measure", inline)]
pub(crate) struct Axes<M> {
    /// Along or about x. An axis that is left out is free.
    pub x: Option<At<Formula<M>>>,
    /// Along or about y.
    pub y: Option<At<Formula<M>>>,
    /// Along or about z.
    pub z: Option<At<Formula<M>>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MotionSettings {
    /// A group, or a list of them. Default: everything.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// One of these five.
    pub displacement: Option<Axes<Length>>,
    /// As in `velocity.z = "-2 m/s"`.
    pub velocity: Option<Axes<Speed>>,
    /// Of the nodes.
    pub acceleration: Option<Axes<Acceleration>>,
    /// Of nodes that turn.
    pub rotation: Option<Axes<Angle>>,
    /// Likewise.
    pub angular_velocity: Option<Axes<Rate>>,
    /// The name of one of `curves`, which multiplies it.
    pub curve: Option<At<String>>,
    /// Before this time the nodes are free.
    pub from: Option<Time>,
    /// After this time too.
    pub until: Option<Time>,
}

/// One of `pressure`, `force`, `moment`, `acceleration` and `temperature`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LoadSettings {
    /// A group, or a list of them. Default: everything.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// Above ambient. It follows the surface and pushes against its normal, so shells' normals must agree.
    pub pressure: Option<At<Formula<Pressure>>>,
    /// The total, spread evenly over the group's length, area or volume, or over the nodes that `where` alone
    /// picks. It keeps its direction.
    pub force: Option<Triple<Formula<Force>>>,
    /// Likewise, on nodes that turn.
    pub moment: Option<Triple<Formula<Moment>>>,
    /// Like `gravity`, on some elements.
    pub acceleration: Option<Triple<Formula<Acceleration>>>,
    /// Of the nodes.
    pub temperature: Option<At<Formula<Temperature>>>,
    /// The name of one of `curves`, which multiplies it.
    pub curve: Option<At<String>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Initial {
    /// A group, or a list of them. Default: everything.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// Default: at rest.
    pub velocity: Option<Triple<Formula<Speed>>>,
    /// Of the nodes of shells and beams; of a rigid part, about its centre.
    pub angular_velocity: Option<Triple<Formula<Rate>>>,
    /// At which there is no thermal strain. Default: 293.15 K.
    pub temperature: Option<At<Formula<Temperature>>>,
}

/// Two sides `between`, or one `on` that touches itself. Default: everything touches everything.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ContactSettings {
    /// Two sides, in either order.
    pub between: Option<At<Vec<Groups>>>,
    /// Or one that touches itself.
    pub on: Option<Groups>,
    /// Coulomb's coefficient. Default: 0.
    pub friction: Option<At<Number>>,
    /// As a share of critical. Default: 0.
    pub damping: Option<At<Number>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct WallSettings {
    /// Any on the plane.
    pub point: Triple<Length>,
    /// Towards the structure.
    pub normal: Triple<Number>,
    /// Coulomb's coefficient. Default: 0.
    pub friction: Option<At<Number>>,
    /// The nodes that it stops. Default: all.
    pub on: Option<Groups>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TieSettings {
    /// Two sides, which may also be two edges of shells.
    pub between: At<Vec<Groups>>,
    /// Nodes that are farther from a face stay free. Default: a little more than the shells' half thicknesses, and
    /// a tenth of an element.
    pub gap: Option<Positive<Length>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SeamSettings {
    /// A group of the mesh's lines or faces; or of nodes, and then every edge or face that lies wholly on them.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// A node parts when the mean of the elements around it reaches this.
    pub plastic_strain: Option<Positive<Number>>,
    /// Or when that of their largest principal stress reaches this.
    pub stress: Option<Positive<Pressure>>,
}
