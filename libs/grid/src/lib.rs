//! A Cartesian grid cut into equal blocks, and where its lines cross immersed surfaces.

mod crossings;
mod grid;

pub use crossings::{Crossing, Line};
pub use grid::{Block, Cell, Grid};
