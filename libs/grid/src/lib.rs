//! A Cartesian grid cut into equal blocks, cubes of several sizes, and where grid lines cross immersed surfaces.

mod crossings;
mod cubes;
mod grid;

pub use crossings::{Crossing, Line};
pub use cubes::{Cubes, REACH, TooMany};
pub use grid::{Block, Cell, Grid};
