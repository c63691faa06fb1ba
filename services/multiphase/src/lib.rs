//! Incompressible flow of any number of materials, with free surfaces, soft solids and immersed walls.
//!
//! Collocated finite volumes on cubes of several sizes. A step is a kick and a drift: forces and the pressure change
//! the velocity, and the faces' velocities then carry materials and momentum together.

mod drift;
mod elliptic;
mod initial;
mod interface;
mod kick;
mod lattice;
mod materials;
mod model;
mod output;
mod pace;
mod participant;
mod probes;
mod review;
mod settings;
mod sides;
mod snapshot;
mod solids;
mod solver;
mod state;
mod walls;

pub use participant::Multiphase;
