//! Mixtures of ideal gases: mechanisms in Cantera's YAML, kinetics, equilibrium and transport.
//!
//! A composition is the mass of each species, in a mechanism's order. Energies are sensible ones, which are
//! zero at 0 K, so a reaction releases heat into them. Units are SI, with moles.

mod eddies;
mod equation;
mod equilibrium;
mod four;
mod kinetics;
mod linear;
mod mechanism;
mod reaction;
mod reactor;
mod read;
mod thermo;
mod transport;

pub use equilibrium::Burnt;
pub use mechanism::{Global, Mechanism};
pub use reactor::{Reactor, Tolerance};
pub use transport::Transport;

/// In J/mol/K.
pub const GAS_CONSTANT: f64 = 8.314_462_618_153_24;
const AVOGADRO: f64 = 6.022_140_76e23;
const ATMOSPHERE: f64 = 101_325.0;
