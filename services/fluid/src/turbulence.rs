//! The k-ε model, with wall functions (Launder and Spalding 1974) or with damping (Launder and Sharma 1974).
//!
//! Production is that of Kato and Launder (1993), from the strain times the rotation, so that a stagnation point or a
//! shock makes none; and it is no more than realisable stresses give (Durbin 1996). The flow's energy and pressure do
//! not include k.

use nalgebra::Matrix3;
use rensei_grid::Grid;

use crate::settings::{TurbulenceModel, TurbulenceSettings};

const C_MU: f64 = 0.09;
pub(crate) const C_1: f64 = 1.44;
pub(crate) const C_2: f64 = 1.92;
/// σk and σε.
pub(crate) const SIGMAS: [f64; 2] = [1.0, 1.3];
/// The law of the wall is u⁺ = ln(E y⁺)/κ, from where that meets u⁺ = y⁺.
const KAPPA: f64 = 0.41;
const E: f64 = 9.8;
const SUBLAYER: f64 = 11.53;
/// In m²/s².
const LEAST_ENERGY: f64 = 1e-15;
/// The most that a step may take of k, so that it stays positive.
const MOST_LOSS: f64 = 0.2;

pub(crate) const FALLEN_LAMINAR: &str = "the flow has fallen laminar: its eddy viscosity is everywhere below the \
     molecular one, and there the k-ε model and its wall functions do not hold";

#[derive(Clone, Copy)]
pub(crate) struct Turbulence {
    /// Whether it has the damping of Launder and Sharma, in place of wall functions.
    pub is_resolved: bool,
    pub prandtl: f64,
    /// The size of the largest eddies that the domain holds.
    largest: f64,
}

/// What the layer between a wall and the first cell does.
#[derive(Clone, Copy)]
pub(crate) struct WallLaw {
    /// The stress and the heat flux, each over that of a laminar layer.
    pub friction: f64,
    pub conduction: f64,
    /// At the cell: the velocity's slope, the kinematic eddy viscosity, and ε.
    pub slope: f64,
    pub eddies: f64,
    pub dissipation: f64,
}

/// √(2 SᵢⱼSᵢⱼ), without the expansion.
#[inline]
fn strain(gradient: &Matrix3<f64>) -> f64 {
    let expansion = Matrix3::from_diagonal_element(2.0 / 3.0 * gradient.trace());
    (0.5 * (gradient + gradient.transpose() - expansion).norm_squared()).sqrt()
}

impl Turbulence {
    pub(crate) fn new(given: &TurbulenceSettings, grid: &Grid) -> Self {
        Self {
            is_resolved: given.model != TurbulenceModel::KEpsilon,
            prandtl: given.prandtl.map_or(0.9, |given| given.si()),
            largest: (grid.max - grid.min).rows(0, grid.dimensions).max(),
        }
    }

    /// Keeps ρk and ρε within their bounds, and gives the eddy viscosity.
    #[inline]
    pub(crate) fn bound(self, density: f64, eddies: &mut [f64]) -> f64 {
        eddies[0] = eddies[0].max(density * LEAST_ENERGY);
        eddies[1] = eddies[1]
            .max(C_MU.powf(0.75) / self.largest * eddies[0] * (eddies[0] / density).sqrt());
        C_MU * eddies[0] * eddies[0] / eddies[1]
    }

    /// The ε of eddies with this `k` and this `size`.
    pub(crate) fn dissipation(k: f64, size: f64) -> f64 {
        C_MU.powf(0.75) * k * k.sqrt() / size
    }

    /// fμ and f₂. `viscosity` is the kinematic one.
    #[inline]
    pub(crate) fn damping(self, [k, epsilon]: [f64; 2], viscosity: f64) -> [f64; 2] {
        if !self.is_resolved {
            return [1.0; 2];
        }
        let reynolds = k * k / (viscosity * epsilon);
        let decay = if reynolds < 6.0 { 0.3 * (-reynolds * reynolds).exp() } else { 0.0 };
        [(-3.4 / (1.0 + reynolds / 50.0).powi(2)).exp(), 1.0 - decay]
    }

    /// The kinematic eddy viscosity, beside that `viscosity` of the gas itself, and no more than realisable stresses allow.
    #[inline]
    pub(crate) fn viscosity(
        self,
        [k, epsilon]: [f64; 2],
        viscosity: f64,
        gradient: &Matrix3<f64>,
    ) -> f64 {
        let free = self.damping([k, epsilon], viscosity)[0] * C_MU * k * k / epsilon;
        free.min(k / (3f64.sqrt() * strain(gradient)))
    }

    /// The source of ε that draws eddies back to the size which they have in the logarithmic layer, at a `distance` from
    /// a wall (Yap 1987); and about how much it falls as ε rises.
    #[inline]
    pub(crate) fn yap([k, epsilon]: [f64; 2], distance: f64) -> [f64; 2] {
        let size = Self::dissipation(k, KAPPA * distance) / epsilon;
        let rate = if size > 1.0 { 0.83 * epsilon / k * size * size } else { 0.0 };
        [rate * epsilon * (size - 1.0), rate * size]
    }

    /// How much k is made per mass and second, from the gradient ∂uᵢ/∂xⱼ.
    #[inline]
    pub(crate) fn production([k, epsilon]: [f64; 2], gradient: &Matrix3<f64>) -> f64 {
        let rotation = (0.5 * (gradient - gradient.transpose()).norm_squared()).sqrt();
        k * strain(gradient) * (C_MU * k / epsilon * rotation).min(3f64.sqrt().recip())
    }

    /// The changes of k and ε in a `step`.
    #[inline]
    pub(crate) fn changes([k, epsilon]: [f64; 2], production: f64, step: f64) -> [f64; 2] {
        let turns = (step * epsilon / k).min(MOST_LOSS);
        [step * production - turns * k, turns * (C_1 * production - C_2 * epsilon)]
    }

    /// For a cell with this `k`, at a `distance` from the wall. `viscosity` is the kinematic one.
    pub(crate) fn wall(self, k: f64, distance: f64, viscosity: f64, prandtl: f64) -> WallLaw {
        let speed = C_MU.powf(0.25) * k.sqrt();
        let (height, ratio) = (speed * distance / viscosity, prandtl / self.prandtl);
        let velocity = if height > SUBLAYER { (E * height).ln() / KAPPA } else { height };
        // The sublayer's resistance to heat, beyond that to momentum (Jayatilleke 1969).
        let excess = 9.24 * (ratio.powf(0.75) - 1.0) * (1.0 + 0.28 * (-0.007 * ratio).exp());
        let temperature = velocity + excess;
        WallLaw {
            friction: height / velocity,
            conduction: if height > SUBLAYER && temperature > 0.0 {
                (ratio * height / temperature).max(1.0)
            } else {
                1.0
            },
            slope: speed / (KAPPA * distance),
            eddies: KAPPA * speed * distance,
            dissipation: speed.powi(3) / (KAPPA * distance),
        }
    }
}
