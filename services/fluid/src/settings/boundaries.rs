//! `[boundaries]`.

use rensei_input::{
    Angle, At, Formula, HeatFlux, Kinded, Length, Number, OrKind, Place, Positive, Pressure,
    Several, Temperature,
};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Key, StateSettings};

with_state!(BoundarySettings {
    /// What lies beyond the side.
    kind: BoundaryKind,
    /// Of an inlet from a reservoir, in place of `velocity` and `temperature`.
    total_pressure: Option<At<Formula<Pressure>>>,
    /// Likewise.
    total_temperature: Option<At<Formula<Temperature>>>,
    /// Of the flow through such an inlet. Default: square to the side.
    direction: Option<At<Vec<Formula<Number>>>>,
    /// Or its angle in the x-y plane, from +x towards +y.
    angle: Option<At<Formula<Angle>>>,
    /// Of the gas that enters a `grid`, in place of `k` and `epsilon`: its fluctuations as a share of its speed.
    turbulence_intensity: Option<At<Positive<Number>>>,
    /// The size of those eddies. Default: 7 % of the inlet's width.
    turbulence_length: Option<At<Positive<Length>>>,
    /// On a `grid`: its groups, such as `"block_2.j_min"`. Default: the group of its own name.
    faces: Option<At<Several<String>>>,
    /// Of a periodic boundary of a `grid`: the direction that it turns round, in three numbers. Only half a turn needs it.
    axis: Option<At<Vec<Number>>>,
    /// Of a wall of a `grid`, for its heat transfer coefficient. Default: the inlets' mean total temperature.
    reference_temperature: Option<At<Positive<Temperature>>>,
    /// From a wall into a viscous gas.
    heat_flux: Option<At<Formula<HeatFlux>>>,
    /// The part of the side that is the wall. The rest is a plane of symmetry. On a `grid`, the part of its faces, for any kind.
    #[serde(rename = "where")]
    condition: Option<At<Formula<Number>>>,
    /// Makes a wall the interface of the side's name, with the cells' faces as its mesh. It does not move.
    coupled: Option<At<bool>>,
});

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum BoundaryKind {
    /// An inviscid gas slips along it, and a viscous one clings.
    #[default]
    Wall,
    /// A plane of symmetry, or an insulated wall that any gas slips along.
    Symmetry,
    /// The given state lies just outside, as for a supersonic stream.
    Inflow,
    /// The gas outside is a copy of the gas inside.
    Outflow,
    /// Subsonic, with a `velocity` and a `temperature`, or from a reservoir.
    Inlet,
    /// With a `pressure`, unless the stream is supersonic. Gas that flows back has the `temperature`, by default
    /// the initial one.
    Outlet,
    /// An endless duct of gas in the given state, or else the initial one. Waves that meet it squarely leave.
    NonReflecting,
    /// On both sides of an axis. On a `grid`, on all faces that a shift or a turn brings together.
    Periodic,
}

impl BoundaryKind {
    /// Whether the ghosts beyond it are the gas's mirror image.
    pub(crate) fn is_mirror(self) -> bool {
        matches!(self, Self::Wall | Self::Symmetry)
    }

    pub(crate) fn is_open(self) -> bool {
        !self.is_mirror() && self != Self::Periodic
    }
}

impl BoundarySettings {
    /// Those that only a `grid` has.
    pub(crate) fn fitted_keys(&self) -> impl Iterator<Item = (&'static str, Place)> {
        let all = [
            ("faces", self.faces.as_ref().map(At::place)),
            ("axis", self.axis.as_ref().map(At::place)),
            ("turbulence_intensity", self.turbulence_intensity.as_ref().map(At::place)),
            ("turbulence_length", self.turbulence_length.as_ref().map(At::place)),
            ("reference_temperature", self.reference_temperature.as_ref().map(At::place)),
        ];
        all.into_iter().filter_map(|(name, place)| Some((name, place?)))
    }

    /// All others but `kind`.
    pub(crate) fn keys(&self) -> impl Iterator<Item = Key> {
        let own = [
            Key::of("total_pressure", &self.total_pressure),
            Key::of("total_temperature", &self.total_temperature),
            Key::of("direction", &self.direction),
            Key::of("angle", &self.angle),
            Key::of("heat_flux", &self.heat_flux),
            Key::of("where", &self.condition),
            Key::flag("coupled", &self.coupled),
        ];
        self.state().keys().chain(own.into_iter().flatten())
    }
}

pub(crate) type BoundaryEntry = OrKind<BoundarySettings>;

impl Kinded for BoundarySettings {
    type Kind = BoundaryKind;

    fn of_kind(kind: BoundaryKind) -> Self {
        Self { kind, ..Self::default() }
    }
}
