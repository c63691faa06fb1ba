//! The ideal gas, and its two sets of variables.

use rensei_input::{Error, Expression, Place, Result};
use rensei_mesh::Vector;

use crate::settings::{GasSettings, StateSettings};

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

impl Gas {
    pub(crate) fn new(settings: &GasSettings) -> Result<Self> {
        if let Some(gamma) = settings.gamma.as_ref().filter(|gamma| gamma.0 <= 1.0) {
            return Err(gamma.error("`gamma` must be greater than 1"));
        }
        Ok(Self {
            gamma: settings.gamma.as_ref().map_or(1.4, |gamma| gamma.0),
            constant: settings.gas_constant.map_or(287.0, |constant| constant.si()),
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

    pub(crate) fn temperature(self, state: &Primitive) -> f64 {
        state[PRESSURE] / (state[DENSITY] * self.constant)
    }
}

/// A point as a user would write it.
pub(crate) fn show(point: Vector) -> String {
    format!("({:.6}, {:.6}, {:.6}) m", point.x, point.y, point.z)
}

impl StateSettings {
    fn given(&self) -> [Option<(&Expression, Place)>; 3] {
        [
            self.density.as_ref().map(|value| (&***value, value.place())),
            self.pressure.as_ref().map(|value| (&***value, value.place())),
            self.temperature.as_ref().map(|value| (&***value, value.place())),
        ]
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.given().iter().all(Option::is_none) && self.velocity.is_none()
    }

    pub(crate) fn varies_in_time(&self) -> bool {
        let mut velocity = self.velocity.iter().flat_map(|velocity| velocity.iter());
        self.given().iter().flatten().any(|given| given.0.varies_in_time())
            || velocity.any(|part| part.varies_in_time())
    }

    /// Checks that it is one whole state. `place` is the table that it stands in.
    pub(crate) fn check(&self, dimensions: usize, place: Place) -> Result<()> {
        if self.given().iter().flatten().count() != 2 {
            return Err(Error::input(
                "give exactly two of `density`, `pressure` and `temperature`",
            )
            .at(place));
        }
        self.velocity
            .as_ref()
            .map_or(Ok(()), |velocity| crate::shape::one_per_axis(velocity, dimensions))
    }

    /// The state at a point and a time, with `background` as the default velocity.
    pub(crate) fn at(
        &self,
        gas: Gas,
        point: Vector,
        time: f64,
        background: Vector,
    ) -> Result<Primitive> {
        let at = |formula: &Expression| formula.at(point.into(), time);
        let values = [
            self.density.as_deref().map(|f| at(f)),
            self.pressure.as_deref().map(|f| at(f)),
            self.temperature.as_deref().map(|f| at(f)),
        ];
        let refuse = |value: f64, wanted: &str| {
            Error::input(format!(
                "this must be {wanted}, but is {value} at {} and t = {time:.6e} s",
                show(point)
            ))
        };
        if let Some(index) = values
            .iter()
            .position(|value| value.is_some_and(|value| !(value > 0.0 && value.is_finite())))
        {
            let error = refuse(values[index].unwrap_or_default(), "greater than zero");
            return Err(self.given()[index]
                .take()
                .into_iter()
                .map(|given| given.1)
                .fold(error, Error::at));
        }
        let [density, pressure, temperature] = values;
        let gas_law = gas.constant * temperature.unwrap_or_default();
        let density = density.unwrap_or_else(|| pressure.unwrap_or_default() / gas_law);
        let mut state = [
            density,
            pressure.unwrap_or(density * gas_law),
            background.x,
            background.y,
            background.z,
        ];
        if let Some(velocity) = &self.velocity {
            for (slot, formula) in state[VELOCITY..].iter_mut().zip(velocity.iter()) {
                *slot = at(formula);
                if !slot.is_finite() {
                    return Err(refuse(*slot, "finite").at(velocity.place()));
                }
            }
        }
        Ok(state)
    }
}
