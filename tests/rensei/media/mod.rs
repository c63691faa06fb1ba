//! Fluids other than one laminar gas.

mod flames;
mod liquids;
mod refusals;
mod species;
mod turbulence;
