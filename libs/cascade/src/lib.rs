//! A linear cascade from a blade's outline: the grid of one passage, and the mesh of the metal around its cooling holes.
//!
//! The outline lies in the x-y plane. The gas flows up x, the blades repeat along y, and their span is along z.

mod curves;
mod metal;
mod outline;
mod passage;
mod rungs;
mod spacing;

pub use metal::BladeSettings;
pub use passage::CascadeSettings;

type Point = nalgebra::Vector2<f64>;
/// Gives a file's content by its name.
type Fetch<'a> = &'a mut dyn FnMut(&str) -> rensei_input::Result<Vec<u8>>;
