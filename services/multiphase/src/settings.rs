//! What the user writes. A point or a vector has an entry for each axis of the domain.

use indexmap::IndexMap;
use rensei_grid::settings::{Domain, Point, RefineSettings, Rotation, Shape, Wet};
use rensei_input::{
    Acceleration, Angle, At, Count, Density, Formula, Kinded, Length, Name, Number, OrKind,
    Positive, Pressure, Several, Speed, Stiffness, Time, Viscosity,
};
use rensei_output::OutputSettings;
use schemars::JsonSchema;
use serde::Deserialize;

pub(crate) type Velocity = At<Vec<Formula<Speed>>>;
pub(crate) type Angles = IndexMap<String, At<Angle>>;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// The box, in 2D or 3D, and its grid.
    pub domain: At<Domain>,
    /// Each makes the cells smaller in a part of the domain.
    #[serde(default)]
    pub refine: Vec<At<RefineSettings>>,
    /// It may vary with `t`, as in a tank that is shaken. Its largest part, when it first has any, tells which way is
    /// down.
    pub gravity: Option<At<Vec<Formula<Acceleration>>>>,
    /// That of still air at the top of the domain. Default: 1 atm.
    pub ambient_pressure: Option<Pressure>,
    /// The fluids.
    pub materials: IndexMap<Name, At<MaterialSettings>>,
    /// Of the surfaces between fluids. Default: none.
    #[serde(default)]
    pub tensions: Vec<At<TensionSettings>>,
    /// What fills the domain.
    pub initial: At<InitialSettings>,
    /// Each lays a fluid over what came before.
    #[serde(default)]
    pub regions: Vec<At<Region>>,
    /// Incompressible elastic bodies, on marker particles. Each is a material of its name.
    #[serde(default)]
    pub solids: IndexMap<Name, At<SolidSettings>>,
    /// By side, `x_min` to `z_max`: a kind, or a table. Default: walls.
    #[serde(default)]
    pub boundaries: IndexMap<String, At<OrKind<SideSettings>>>,
    /// Immersed surfaces.
    #[serde(default)]
    pub walls: IndexMap<Name, At<WallSettings>>,
    /// Each is a column of `probes.csv`.
    #[serde(default)]
    pub probes: IndexMap<String, At<ProbeSettings>>,
    /// Each is sampled at the end time, into `lines/NAME.csv`.
    #[serde(default)]
    pub lines: IndexMap<Name, At<LineSettings>>,
    /// The step, the pressure solver and the cubes.
    #[serde(default)]
    pub numerics: Numerics,
    /// What it writes, and how often.
    #[serde(default)]
    pub output: OutputSettings,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MaterialSettings {
    /// It is constant.
    pub density: Positive<Density>,
    /// The dynamic one. Default: 0.
    pub viscosity: Option<At<Viscosity>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TensionSettings {
    /// Two fluids.
    pub between: At<Vec<At<String>>>,
    /// That of their surface.
    pub tension: At<Stiffness>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct InitialSettings {
    /// A fluid.
    pub material: At<String>,
    /// Default: none. All velocities are then made free of divergence together.
    pub velocity: Option<Velocity>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Region {
    /// A fluid.
    pub material: At<String>,
    /// A box, a sphere or a cylinder.
    pub shape: Option<At<Shape>>,
    /// A condition such as `"y < 0.5 m"`. With a shape, both must hold.
    #[serde(rename = "where")]
    pub condition: Option<At<Formula<Number>>>,
    /// Default: that of `initial`.
    pub velocity: Option<Velocity>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SolidSettings {
    /// It is constant.
    pub density: Positive<Density>,
    /// G in the stress G (B − I): a third of Young's modulus.
    pub shear_modulus: Positive<Pressure>,
    /// The dynamic one, which damps it. Default: that of the most viscous fluid.
    pub viscosity: Option<At<Viscosity>>,
    /// A closed one, in which it is free of stress.
    pub shape: At<Shape>,
    /// Turns the shape.
    pub rotate: Option<Rotation>,
    /// Then moves it.
    pub translate: Option<Point>,
    /// Sides, or walls that stand still, which hold it where it touches them at the start. Default: it is free.
    pub anchor: Option<At<Several<String>>>,
    /// Default: that of `initial`.
    pub velocity: Option<Velocity>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SideSettings {
    /// What lies beyond the side.
    pub kind: SideKind,
    /// Of an inflow; or of a wall along itself, as of a lid.
    pub velocity: Option<Velocity>,
    /// The fluid that an inflow brings; or that lies beyond an open side, by default the lightest.
    pub material: Option<At<String>>,
    /// The coordinate up to which that fluid stands. Above it, an inflow is shut and an open side has the lightest
    /// fluid.
    pub level: Option<At<Formula<Length>>>,
    /// Beyond an open side, at the height of the domain's top. Default: `ambient_pressure`.
    pub pressure: Option<At<Formula<Pressure>>>,
    /// The part of the side that is an inflow, an outflow or open. The rest is a wall.
    #[serde(rename = "where")]
    pub condition: Option<At<Formula<Number>>>,
    /// By fluid: the angle in it, where its surface with the lightest other fluid meets the wall. Default: 90°.
    #[serde(default)]
    pub contact_angle: Angles,
    /// The size of the grains of sand that a wall is as rough as. Default: it is smooth.
    pub roughness: Option<At<Positive<Length>>>,
}

impl Kinded for SideSettings {
    type Kind = SideKind;

    fn of_kind(kind: SideKind) -> Self {
        Self { kind, ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SideKind {
    /// A viscous fluid clings to it.
    #[default]
    Wall,
    /// A plane of symmetry, or a wall that any fluid slips along.
    Symmetry,
    /// A `material` comes in at a `velocity`.
    Inflow,
    /// The stream goes on as it is, under the pressure of its own weight.
    Outflow,
    /// To still surroundings: the air, or a reservoir with a `material` and a `level`.
    Open,
    /// On both sides of an axis.
    Periodic,
}

impl SideKind {
    /// Whether the pressure is given there, and not the velocity.
    pub(crate) fn is_free(self) -> bool {
        matches!(self, Self::Outflow | Self::Open)
    }

    /// Whether nothing passes.
    pub(crate) fn is_tight(self) -> bool {
        matches!(self, Self::Wall | Self::Symmetry)
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct WallSettings {
    /// Makes it the interface of its name, which adopts its partner's mesh and motion. The keys from `shape` to
    /// `displacement` then describe what stands in for it when this solver runs alone.
    #[serde(default)]
    pub coupled: bool,
    /// What a coupled wall feels where it is outside the domain. Default: `ambient_pressure`.
    pub outside_pressure: Option<At<Pressure>>,
    /// Its surface.
    pub shape: Option<At<Shape>>,
    /// Turns the shape.
    pub rotate: Option<Rotation>,
    /// Then moves it.
    pub translate: Option<Point>,
    /// Where the fluids are. Default: outside a closed shape, and on both sides of an open one.
    pub wet: Option<At<Wet>>,
    /// The motion, as formulas in `t` and in a point's undisplaced `x`, `y` and `z`.
    pub displacement: Option<At<Vec<Formula<Length>>>>,
    /// Lets a viscous fluid slide along it.
    #[serde(default)]
    pub slip: bool,
    /// By fluid, as on a side.
    #[serde(default)]
    pub contact_angle: Angles,
    /// As on a side.
    pub roughness: Option<At<Positive<Length>>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProbeSettings {
    /// What it reads: at a point, over a wall, or of a material or all of them.
    pub field: At<String>,
    /// The point.
    pub at: Option<Point>,
    /// Or the wall, which may be a side.
    pub wall: Option<At<String>>,
    /// A fluid or a solid.
    pub material: Option<At<String>>,
    /// The point that a torque is about. Default: the origin.
    pub about: Option<Point>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LineSettings {
    /// Its start.
    pub from: Point,
    /// Its end.
    pub to: Point,
    /// Evenly spaced, with both ends. Default: one in the middle of each cell on the way.
    pub points: Option<At<Count>>,
    /// What is sampled, as at a probe's point.
    pub fields: Vec<At<String>>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Numerics {
    /// The most cells that anything crosses along an axis in one step, up to 1. Default: 0.9.
    pub cfl: Option<At<Positive<Number>>>,
    /// The longest step. Default: a hundredth of the run.
    pub max_step: Option<Positive<Time>>,
    /// What may flow out of a cell on balance, as a share of the fastest flow. Default: 1e-4, or 1e-9 with a partner
    /// that moves.
    pub tolerance: Option<At<Positive<Number>>>,
    /// The most cells along a cube's edge. With `refine` it is the edge of every cube: a multiple of 4, from 8 on.
    pub block_cells: Option<At<Count>>,
}
