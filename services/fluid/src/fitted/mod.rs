//! One ideal gas on body-fitted blocks.
//!
//! The blocks are made into a net of cells and faces, in which a grid line goes on through the opposite face of each
//! cell. Nothing after that knows of blocks, so the answer does not depend on how the grid was cut or turned.

mod conditions;
mod eddies;
mod explicit;
mod flow;
mod fluxes;
mod implicit;
mod lines;
mod matrix;
mod nearest;
mod net;
mod output;
mod participant;
mod periodic;
mod plan;
mod probes;
mod rim;
mod stencils;
mod stirring;

pub(crate) use participant::Fitted;
