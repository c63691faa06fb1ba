//! Everything that a repeat or a checkpoint must restore, and nothing else. Halos are not a part of it.

use serde::{Deserialize, Serialize};

use crate::lattice::Field;
use crate::solids::Marker;
use crate::walls::Loads;

pub(crate) struct State {
    /// Each material's share of each cell.
    pub fractions: Field,
    /// That of the middle of the last step.
    pub velocity: Field,
    /// By all forces but viscosity, in that step. Within a kick it holds those of the faces.
    pub acceleration: Field,
    /// Above the ambient one.
    pub pressure: Field,
    /// Whether a cell was outside the walls in that step.
    pub is_wet: Field<bool>,
    /// Of each solid.
    pub markers: Vec<Vec<Marker>>,
    /// On each side and each wall.
    pub loads: Vec<Loads>,
    /// Of each material.
    pub accounts: Vec<Account>,
    pub tally: Tally,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Account {
    /// The volume that it should have, and the most so far.
    pub volume: f64,
    pub largest: f64,
    /// What moving walls have added to that.
    pub swept: f64,
    /// All that had to be given back or taken away to keep it.
    pub mended: f64,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub time: f64,
    pub last_step: f64,
    /// The largest velocity on any face, and the most cells that anything crosses in a second.
    pub speed: f64,
    pub rate: f64,
    /// The square of the largest stretch of any solid, or a little more.
    pub stretch: f64,
    /// The largest νΔt / Δx² so far.
    pub diffusion: f64,
    pub steps: u64,
    /// The parts that steps were cut into to carry the materials.
    pub passes: u64,
    /// Of the pressure: in all steps, and the most in one.
    pub iterations: u64,
    pub most_iterations: u64,
    /// When walls first squeezed a region that has no way out.
    pub squeezed_since: Option<f64>,
}
