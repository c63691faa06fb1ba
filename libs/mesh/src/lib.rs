//! Unstructured meshes with named groups, structured blocks, and triangulated surfaces: readers and generators.

mod blocks;
mod generate;
mod gmsh;
mod mesh;
mod plot3d;
mod repair;
pub mod shape;
mod shapes;
mod stl;
mod surface;
mod words;

pub use blocks::{Block, Blocks, Patch};
pub use gmsh::read_gmsh;
pub use mesh::{Element, Face, Kind, Mesh};
pub use plot3d::{is_plot3d, read_plot3d};
pub use stl::read_stl;
pub use surface::{Bounds, Surface};

/// A position or a direction in space.
pub type Vector = nalgebra::Vector3<f64>;
