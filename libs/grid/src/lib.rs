//! What the solvers on a Cartesian grid share: its settings, its blocks and cubes of several sizes, the surfaces that
//! are immersed in it, and pictures of them.

mod body;
mod crossings;
mod cubes;
pub mod drawing;
mod faces;
mod grid;
pub mod refinement;
pub mod settings;
pub mod shape;
mod watch;

pub use body::{Body, BodyState, Outline};
pub use crossings::{Crossing, Line};
pub use cubes::REACH;
pub use faces::Faces;
pub use grid::{Block, Cell, Grid, SIDES};
