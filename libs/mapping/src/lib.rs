//! Moves fields between unlike interface meshes. [`transfers`] chooses a method for each quantity
//! from its rule; `docs/mapping.md` says what each one keeps.

mod arms;
mod cell;
mod clip;
mod cloud;
mod gaps;
mod geometry;
mod meeting;
mod operators;
mod overlaps;
mod plan;
mod projection;
mod radial;
mod routes;
mod search;
mod slack;
mod sparse;
#[cfg(test)]
mod tests;
mod transfer;

use rensei_participant::{InterfaceMesh, Location, Quantity};

pub use transfer::Transfer;

type Vector = nalgebra::Vector3<f64>;

/// How values at points are interpolated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// Projection from a mesh with cells, and radial basis functions from a bare cloud.
    #[default]
    Auto,
    /// Onto the nearest cell. A bare cloud has none, and so still gets radial basis functions.
    Projection,
    /// Radial basis functions on patches, blended by a partition of unity.
    RadialBasis,
}

/// What a coupling may say about its mapping.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// How values at points are interpolated.
    pub method: Method,
    /// How far apart the surfaces may be, in m. `None` takes it from the cells nearby, and
    /// infinity turns the check off.
    pub gap: Option<f64>,
}

/// One of a coupling's two interfaces.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    /// `participant.interface`, for messages.
    pub label: &'a str,
    /// A mesh without a [fault](InterfaceMesh::fault), or `None` for a port.
    pub mesh: Option<&'a InterfaceMesh>,
    /// What it can give.
    pub writes: &'a [Quantity],
    /// What it can take.
    pub reads: &'a [Quantity],
}

/// The transfer from the first side to the second, and the one back.
pub fn transfers(sides: [Side<'_>; 2], options: Options) -> rensei_input::Result<[Transfer; 2]> {
    let planner = plan::Planner::new(sides, options)?;
    Ok([planner.transfer(0)?, planner.transfer(1)?])
}

/// A weight for each place of a field, such that Σ w |v|² is its mean square by length, area or
/// volume. They sum to 1, and are equal on a bare cloud.
pub fn weights(mesh: &InterfaceMesh, location: Location) -> Vec<f64> {
    geometry::Geometry::new(mesh).weights(location)
}

/// The length, area or volume of each place of a field; 1 on a bare cloud.
pub fn sizes(mesh: &InterfaceMesh, location: Location) -> Vec<f64> {
    geometry::Geometry::new(mesh).sizes(location)
}
