//! The table of quantities: all the physics that the coupler knows.

use std::borrow::Cow;

/// Where on an interface a quantity has its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    /// At each point.
    Points,
    /// On each cell; on a two-sided mesh all fronts, then all backs.
    Cells,
}

/// What a value says about its window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// The value at the window's end, reached linearly.
    State,
    /// The mean over the window.
    Load,
}

/// Something that crosses an interface, in SI.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Quantity {
    /// Its name in the contract.
    pub name: Cow<'static, str>,
    /// Where its values sit.
    pub location: Location,
    /// Numbers per value.
    pub components: usize,
    /// End value or mean.
    pub timing: Timing,
}

impl Quantity {
    /// Absolute pressure, pushing on the side that it wets.
    pub const PRESSURE: Self = Self::new("pressure", Location::Cells, 1, Timing::Load);
    /// From the declared mesh.
    pub const DISPLACEMENT: Self = Self::new("displacement", Location::Points, 3, Timing::State);
    /// The rate of displacement.
    pub const VELOCITY: Self = Self::new("velocity", Location::Points, 3, Timing::State);
    /// On the reader's points.
    pub const FORCE: Self = Self::new("force", Location::Points, 3, Timing::Load);

    const STANDARD: [Self; 10] = [
        Self::PRESSURE,
        Self::new("shear", Location::Cells, 3, Timing::Load),
        Self::FORCE,
        Self::DISPLACEMENT,
        Self::VELOCITY,
        Self::new("temperature", Location::Cells, 1, Timing::State),
        Self::new("heat_flux", Location::Cells, 1, Timing::Load),
        Self::new("conductance", Location::Cells, 1, Timing::State),
        Self::new("mass_flow", Location::Cells, 1, Timing::Load),
        Self::new("enthalpy", Location::Cells, 1, Timing::State),
    ];

    const fn new(
        name: &'static str,
        location: Location,
        components: usize,
        timing: Timing,
    ) -> Self {
        Self { name: Cow::Borrowed(name), location, components, timing }
    }

    /// The quantities that the contract defines.
    pub fn standard() -> impl Iterator<Item = Self> {
        Self::STANDARD.into_iter()
    }
}
