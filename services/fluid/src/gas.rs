//! The ideal gas, and its two sets of variables.

pub(crate) use rensei_grid::shape::show;
use rensei_input::{At, Error, Expression, Formula, Number, Result};
use rensei_mesh::Vector;

use crate::settings::GasSettings;

/// Density, pressure, and velocity along x, y and z.
pub(crate) type Primitive = [f64; 5];
/// Mass, total energy, and momentum along x, y and z, per volume.
pub(crate) type Conserved = [f64; 5];

pub(crate) const DENSITY: usize = 0;
pub(crate) const PRESSURE: usize = 1;
pub(crate) const ENERGY: usize = 1;
/// The first component of velocity or momentum.
pub(crate) const VELOCITY: usize = 2;

/// Adding and subtracting this rounds far smaller speeds to zero. Ahead of a wave they would decay
/// into subnormal numbers, on which processors are many times slower.
pub(crate) const STILL: f64 = 1e-40;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Gas {
    pub gamma: f64,
    pub constant: f64,
}

pub(crate) fn velocity(state: &Primitive) -> Vector {
    Vector::from_column_slice(&state[VELOCITY..])
}

/// A ratio of specific heats.
pub(crate) fn gamma(given: &Option<At<Number>>, usual: f64) -> Result<f64> {
    match given {
        Some(gamma) if gamma.0 <= 1.0 => Err(gamma.error("`gamma` must be greater than 1")),
        gamma => Ok(gamma.as_ref().map_or(usual, |gamma| gamma.0)),
    }
}

impl Gas {
    pub(crate) fn new(settings: &GasSettings) -> Result<Self> {
        Ok(Self {
            gamma: gamma(&settings.gamma, 1.4)?,
            constant: settings.gas_constant.as_ref().map_or(287.0, |constant| constant.si()),
        })
    }

    /// The vector kernel does the same operations in the same order, and so gets the same bits.
    #[inline]
    pub(crate) fn primitive(self, [density, energy, mx, my, mz]: Conserved) -> Primitive {
        let volume = 1.0 / density;
        let [u, v, w] = [mx, my, mz].map(|momentum| momentum * volume + STILL - STILL);
        [density, (energy - (mx * u + my * v + mz * w) * 0.5) * (self.gamma - 1.0), u, v, w]
    }

    pub(crate) fn conserved(self, [density, pressure, u, v, w]: Primitive) -> Conserved {
        let energy = pressure / (self.gamma - 1.0) + 0.5 * density * (u * u + v * v + w * w);
        [density, energy, density * u, density * v, density * w]
    }

    pub(crate) fn sound_speed(self, state: &Primitive) -> f64 {
        (self.gamma * state[PRESSURE] / state[DENSITY]).sqrt()
    }

    /// At constant pressure.
    pub(crate) fn heat_capacity(self) -> f64 {
        self.gamma / (self.gamma - 1.0) * self.constant
    }

    pub(crate) fn temperature(self, state: &Primitive) -> f64 {
        state[PRESSURE] / (state[DENSITY] * self.constant)
    }
}

/// A point as a user would write it.
fn refusal<T>(setting: &At<T>, value: f64, wanted: &str, point: Vector, time: f64) -> Error {
    let place = format_args!("at {} and t = {time:.6e} s", show(point));
    setting.error(format!("this must be {wanted}, but is {value} {place}"))
}

/// The value of a formula that is, or is a part of, a `setting`.
pub(crate) fn finite<T>(
    formula: &Expression,
    setting: &At<T>,
    point: Vector,
    time: f64,
) -> Result<f64> {
    match formula.at(point.into(), time) {
        value if value.is_finite() => Ok(value),
        value => Err(refusal(setting, value, "finite", point, time)),
    }
}

pub(crate) fn positive<M>(formula: &At<Formula<M>>, point: Vector, time: f64) -> Result<f64> {
    match formula.at(point.into(), time) {
        value if value > 0.0 && value.is_finite() => Ok(value),
        value => Err(refusal(formula, value, "greater than zero", point, time)),
    }
}

/// From zero to the `most`.
pub(crate) fn share(
    formula: &At<Formula<Number>>,
    most: f64,
    point: Vector,
    time: f64,
) -> Result<f64> {
    let wanted = if most == 1.0 { "from 0 to 1" } else { "zero or more" };
    match formula.at(point.into(), time) {
        value if (0.0..=most).contains(&value) => Ok(value),
        value => Err(refusal(formula, value, wanted, point, time)),
    }
}

/// Zero along the axes that have no formula.
pub(crate) fn vector_at<M>(
    formulas: &At<Vec<Formula<M>>>,
    point: Vector,
    time: f64,
) -> Result<Vector> {
    let mut vector = Vector::zeros();
    for (part, formula) in vector.iter_mut().zip(formulas.iter()) {
        *part = finite(formula, formulas, point, time)?;
    }
    Ok(vector)
}
