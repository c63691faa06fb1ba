//! What the user writes. A point or a vector has an entry for each axis of the domain.

#[macro_use]
mod states;
mod boundaries;
mod media;

pub(crate) use boundaries::{BoundaryEntry, BoundaryKind, BoundarySettings};
use indexmap::IndexMap;
pub(crate) use media::*;
use rensei_cascade::CascadeSettings;
pub(crate) use rensei_grid::settings::{Domain, Point, RefineSettings, Rotation, Shape, Wet};
use rensei_input::{
    Acceleration, At, Conductivity, Count, Error, Formula, HeatFlux, Length, Name, Number, Place,
    Positive, Pressure, Result, SpecificHeat, Speed, Temperature, Time, Viscosity,
};
use rensei_output::OutputSettings;
use rensei_participant::SteadySettings;
use schemars::JsonSchema;
use serde::Deserialize;
use states::Key;
pub(crate) use states::{Shares, StateSettings};

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// An ideal gas. Default: inviscid air.
    #[serde(default)]
    pub gas: GasSettings,
    /// Makes it a premixed gas that burns at a thin front.
    pub flame: Option<At<FlameSettings>>,
    /// Or a mixture of species, which may react.
    pub chemistry: Option<At<ChemistrySettings>>,
    /// Or a liquid that cavitates, with any share of that gas in it.
    pub liquid: Option<At<LiquidSettings>>,
    /// Makes a viscous gas turbulent.
    pub turbulence: Option<At<TurbulenceSettings>>,
    /// Pressures at open sides, and initial ones, should include its head.
    pub gravity: Option<At<Vec<Acceleration>>>,
    /// The box of gas, and its grid.
    pub domain: Option<At<Domain>>,
    /// Or body-fitted blocks.
    pub grid: Option<At<GridSettings>>,
    /// Each makes the cells smaller in a part of the domain.
    #[serde(default)]
    pub refine: Vec<At<RefineSettings>>,
    /// The state everywhere: two of density, pressure and temperature, and perhaps a velocity.
    pub initial: At<InitialSettings>,
    /// Each lays a state over what came before. It keeps what it does not give.
    #[serde(default)]
    pub regions: Vec<At<Region>>,
    /// By side, `x_min` to `z_max`: a kind, or a table. Default: walls. On a `grid`, by any name.
    #[serde(default)]
    pub boundaries: IndexMap<String, At<BoundaryEntry>>,
    /// Immersed surfaces.
    #[serde(default)]
    pub walls: IndexMap<Name, At<WallSettings>>,
    /// Openings in a side, for a partner such as a pipe's end.
    #[serde(default)]
    pub ports: IndexMap<Name, At<PortSettings>>,
    /// Each is a column of `probes.csv`.
    #[serde(default)]
    pub probes: IndexMap<String, At<ProbeSettings>>,
    /// Each is sampled at the end time, into `lines/NAME.csv`.
    #[serde(default)]
    pub lines: IndexMap<Name, At<LineSettings>>,
    /// Peak overpressure, impulse and arrival time.
    #[serde(default)]
    pub blast: BlastSettings,
    /// The step and the blocks.
    #[serde(default)]
    pub numerics: Numerics,
    /// When it has settled, if the case makes it steady.
    pub steady: Option<SteadySettings>,
    /// What it writes, and how often.
    #[serde(default)]
    pub output: OutputSettings,
}

impl Settings {
    /// That of whichever table says where the gas is.
    pub(crate) fn place(&self) -> Place {
        self.domain
            .as_ref()
            .map(At::place)
            .or(self.grid.as_ref().map(At::place))
            .unwrap_or_else(|| self.initial.place())
    }
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GasSettings {
    /// The ratio of specific heats. Default: 1.4.
    pub gamma: Option<At<Number>>,
    /// Per mass. Default: 287 J/kg/K.
    pub gas_constant: Option<At<Positive<SpecificHeat>>>,
    /// Without it the gas is inviscid, and conducts no heat.
    pub viscosity: Option<Positive<Viscosity>>,
    /// Of a viscous gas. Default: 0.
    pub bulk_viscosity: Option<At<Viscosity>>,
    /// Of a viscous gas, in place of `prandtl`.
    pub conductivity: Option<At<Positive<Conductivity>>>,
    /// Of a viscous gas. Default: 0.71.
    pub prandtl: Option<At<Positive<Number>>>,
    /// Makes the viscosities and the conductivity follow Sutherland's law.
    pub sutherland: Option<At<Sutherland>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sutherland {
    /// At which the viscosities and the conductivity are as given.
    pub temperature: Positive<Temperature>,
    /// Default: 110.4 K, as for air.
    pub constant: Option<Positive<Temperature>>,
}

/// Refuses any of these `keys` of a wall, in an inviscid gas.
pub(crate) fn require_viscosity(mut keys: impl Iterator<Item = Key>) -> Result<()> {
    keys.next().map_or(Ok(()), |key| {
        Err(Error::input(format!("`{}` has no effect on this wall in an inviscid gas", key.name))
            .at(key.place)
            .help("give the gas a `viscosity`"))
    })
}

/// A `file` or a `cascade`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GridSettings {
    /// Plot3D, as text or binary.
    pub file: Option<At<String>>,
    /// That of the file, such as `"mm"`. Default: metres.
    pub length_unit: Option<At<String>>,
    /// Or the passage round one blade of a row.
    pub cascade: Option<CascadeSettings>,
    /// A 2D grid goes from z = 0 to this. Default: 1 m.
    pub depth: Option<At<Positive<Length>>>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BlastSettings {
    /// The walls and sides that get a map.
    #[serde(default)]
    pub maps: Vec<At<String>>,
    /// What overpressure is above. Default: the pressure of `initial`, without the regions.
    pub ambient_pressure: Option<At<Positive<Pressure>>>,
    /// The overpressure at which a wave has arrived. Default: 1 % of the ambient pressure.
    pub threshold: Option<At<Positive<Pressure>>>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Numerics {
    /// The step, as a share of the time that waves need to cross a cell along all axes together.
    /// Default: 0.8.
    pub cfl: Option<At<Positive<Number>>>,
    /// The longest step.
    pub max_step: Option<At<Positive<Time>>>,
    /// The most cells along a block's edge. Without `refine` it changes the speed, and not the result. With it, it
    /// is the edge of every cube: a multiple of 4, from 8 on. Default then: 16.
    pub block_cells: Option<At<Count>>,
}

with_state!(InitialSettings {});

with_state!(Region {
    /// A box, a sphere or a cylinder.
    shape: Option<At<Shape>>,
    /// A condition such as `"x < 0.5 m"`. With a shape, both must hold.
    #[serde(rename = "where")]
    condition: Option<At<Formula<Number>>>,
});

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct WallSettings {
    /// Makes it the interface of its name, which adopts its partner's mesh and motion. The keys from `shape` to
    /// `displacement` then describe what stands in for it when the fluid runs alone.
    #[serde(default)]
    pub coupled: bool,
    /// What a coupled wall feels where it is outside the domain. Default: 1 atm.
    pub outside_pressure: Option<At<Pressure>>,
    /// Its surface.
    pub shape: Option<At<Shape>>,
    /// Turns the shape.
    pub rotate: Option<Rotation>,
    /// Then moves it.
    pub translate: Option<Point>,
    /// Where the gas is. Default: outside a closed shape, and on both sides of an open one.
    pub wet: Option<At<Wet>>,
    /// The motion, as formulas in `t` and in a point's undisplaced `x`, `y` and `z`.
    pub displacement: Option<At<Vec<Formula<Length>>>>,
    /// Lets a viscous gas slide along it.
    pub slip: Option<At<bool>>,
    /// Of its surface along itself, as on a belt or a turning shaft.
    pub velocity: Option<At<Vec<Formula<Speed>>>>,
    /// For a viscous gas. With neither this nor `heat_flux` it is adiabatic. A partner's condition takes their
    /// place.
    pub temperature: Option<At<Formula<Temperature>>>,
    /// Into a viscous gas.
    pub heat_flux: Option<At<Formula<HeatFlux>>>,
}

impl WallSettings {
    /// Those that only a viscous gas feels.
    pub(crate) fn viscous_keys(&self) -> impl Iterator<Item = Key> {
        let all = [
            Key::flag("slip", &self.slip),
            Key::of("velocity", &self.velocity),
            Key::of("temperature", &self.temperature),
            Key::of("heat_flux", &self.heat_flux),
        ];
        all.into_iter().flatten()
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProbeSettings {
    /// What it reads: at a point, over a wall, or of the whole gas.
    pub field: At<String>,
    /// The point.
    pub at: Option<Point>,
    /// Or the wall, which may be a side.
    pub wall: Option<At<String>>,
    /// Or, on a `grid`, an inlet or an outlet.
    pub boundary: Option<At<String>>,
    /// The point that a torque is about. Default: the origin.
    pub about: Option<Point>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LineSettings {
    /// Its start.
    pub from: Option<Point>,
    /// Its end.
    pub to: Option<Point>,
    /// Or, on a `grid`, the wall or the group of faces that it runs along.
    pub wall: Option<At<String>>,
    /// It runs where this is zero, as in `"z - 20 mm"`. Default: half way up that wall's z.
    pub cut: Option<At<Formula<Length>>>,
    /// Evenly spaced, with both ends. Default: one in the middle of each cell on the way.
    pub points: Option<At<Count>>,
    /// What is sampled, as at a probe's point.
    pub fields: Vec<At<String>>,
}

/// An opening in a side, for a partner such as a pipe's end.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PortSettings {
    /// A wall or a plane of symmetry, from `x_min` to `z_max`.
    pub side: At<String>,
    /// The part of that side. Default: all.
    #[serde(rename = "where")]
    pub condition: Option<At<Formula<Number>>>,
}
