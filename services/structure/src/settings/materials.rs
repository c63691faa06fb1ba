//! Materials, and the parts that are made of them.

use rensei_fem::{Condition, Groups};
use rensei_input::{
    Area, At, Count, Density, Expansivity, Length, Number, Positive, Pressure, Rate, SpecificHeat,
    Tabulated, Temperature, Triple,
};
use schemars::JsonSchema;
use serde::Deserialize;

/// One value, or pairs of a temperature and a value.
type Varying<M> = At<Tabulated<Temperature, M>>;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MaterialSettings {
    /// Before any strain.
    pub density: Positive<Density>,
    /// Young's modulus.
    pub young: Varying<Pressure>,
    /// Poisson's ratio.
    pub poisson: Varying<Number>,
    /// Of its elasticity. Default: `"elastic"`.
    #[serde(default)]
    pub law: LawChoice,
    /// Makes it plastic, with a flow stress of this plus `hardening` times the plastic strain.
    pub yield_stress: Option<Varying<Pressure>>,
    /// The slope over plastic strain. A tangent modulus T gives E T / (E − T).
    pub hardening: Option<Varying<Pressure>>,
    /// Or the flow stress over plastic strain, from a strain of 0.
    pub flow_curve: Option<At<Tabulated<Number, Pressure>>>,
    /// Or a flow stress of (a + b εⁿ) (1 + c ln(ε̇ / `rate`)) (1 − θᵐ).
    pub johnson_cook: Option<At<JohnsonCookSettings>>,
    /// The share of the hardening that moves the yield surface. Default: 0, which is isotropic.
    pub kinematic: Option<At<Number>>,
    /// Multiplies the flow stress by 1 + (ε̇ / `rate`)^(1 / `exponent`).
    pub cowper_symonds: Option<At<CowperSymonds>>,
    /// The slope of the thermal strain over temperature.
    pub expansion: Option<Varying<Expansivity>>,
    /// When a stress point fails, and what follows.
    pub failure: Option<At<FailureSettings>>,
    /// The rate at which the velocity of its nodes decays.
    pub damping: Option<At<Rate>>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LawChoice {
    /// Hooke's law in rates, for small elastic strains under any rotation.
    #[default]
    Elastic,
    /// A hyperelastic solid, which returns from any strain. It does not yield, and its moduli are constant.
    StVenantKirchhoff,
    /// Likewise.
    NeoHookean,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CowperSymonds {
    /// The rate of plastic strain that doubles the flow stress.
    pub rate: Positive<Rate>,
    /// About 5 for mild steel.
    pub exponent: Positive<Number>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct JohnsonCookSettings {
    /// The yield stress.
    pub a: Positive<Pressure>,
    /// The factor of the hardening.
    pub b: At<Pressure>,
    /// Its exponent.
    pub n: Positive<Number>,
    /// The factor of the rate's effect.
    pub c: Option<At<Number>>,
    /// Above which that acts. Default: 1/s.
    pub rate: Option<Positive<Rate>>,
    /// The exponent of the thermal softening.
    pub m: Option<Positive<Number>>,
    /// At which θ is 0. Default: 293.15 K.
    pub room_temperature: Option<Positive<Temperature>>,
    /// At which θ is 1.
    pub melting_temperature: Option<Positive<Temperature>>,
    /// With it, plastic work warms the point where it is done. The field `warming` shows by how much.
    pub specific_heat: Option<Positive<SpecificHeat>>,
    /// The share of that work which does. Default: 0.9.
    pub heat_fraction: Option<At<Number>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FailureSettings {
    /// A point fails when its plastic strain ε reaches this.
    pub plastic_strain: Option<Positive<Number>>,
    /// Or when its largest principal stress reaches this.
    pub stress: Option<Positive<Pressure>>,
    /// Johnson and Cook's d1 to d5: it fails when the sum of Δε / ε_f reaches 1, with ε_f = (d1 + d2 exp(d3 σ\*))
    /// (1 + d4 ln ε̇\*) (1 + d5 θ). σ\* is the mean stress over von Mises's.
    pub damage: Option<At<Vec<Number>>>,
    /// On a failed element. Default: `"delete"`.
    #[serde(default)]
    pub effect: EffectChoice,
    /// The share of its stress and stiffness that a softened element keeps. Default: 0.01.
    pub residual: Option<At<Positive<Number>>>,
    /// The share of a shell's or a beam's points that must fail before the element does. Default: all, but by
    /// `stress` the first.
    pub points: Option<At<Number>>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum EffectChoice {
    /// It goes, and its energy is booked as eroded. Its nodes keep its mass, fly on, and still make contact.
    #[default]
    Delete,
    /// It stays, weakened.
    Soften,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PartSettings {
    /// Its groups. Default: the elements of each mesh's highest dimension that no other part takes.
    pub on: Option<Groups>,
    /// A condition on the undeformed position, such as `"x < 0.5 m"`.
    #[serde(rename = "where")]
    pub condition: Option<Condition>,
    /// The name of one of `materials`.
    pub material: At<String>,
    /// Makes it one rigid body. Supports, motions and loads on any of its nodes act on all of it.
    #[serde(default)]
    pub rigid: bool,
    /// Of shells.
    pub thickness: Option<Positive<Length>>,
    /// The points through it: an odd number, up to 15. Default: 5.
    pub layers: Option<At<Count>>,
    /// Of trusses.
    pub area: Option<Positive<Area>>,
    /// Of beams.
    pub profile: Option<At<ProfileSettings>>,
}

/// A `diameter`, or a `width` and a `height`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProfileSettings {
    /// Of a round one.
    pub diameter: Option<Positive<Length>>,
    /// Of a rectangle.
    pub width: Option<Positive<Length>>,
    /// Likewise.
    pub height: Option<Positive<Length>>,
    /// The direction of the height.
    pub up: Option<Triple<Number>>,
    /// The thickness of a hollow one.
    pub wall: Option<At<Positive<Length>>>,
}
