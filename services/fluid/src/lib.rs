//! Compressible flow of gases, flames and liquids, in one to three dimensions, with immersed walls.
//!
//! Finite volumes on Cartesian cubes of several sizes, or on body-fitted blocks: fifth-order WENO-Z, HLLC, and third-order SSP
//! Runge-Kutta.

mod aligned;
mod audit;
mod blast;
mod boundary;
mod column;
mod fitted;
mod gas;
mod ghosts;
mod initial;
mod kernel;
mod medium;
mod model;
mod output;
mod participant;
mod plan;
mod ports;
mod probes;
mod recipe;
mod service;
mod settings;
mod snapshot;
mod solver;
mod state;
mod steady;
mod tier;
mod transport;
mod turbulence;
mod walls;

pub use service::Fluid;
