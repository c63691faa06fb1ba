//! Viscosity and conduction: constant, or all in proportion to Sutherland's law.

use nalgebra::Matrix3;
use rensei_input::Result;

use crate::gas::Gas;
use crate::settings::GasSettings;

const PRANDTL_OF_AIR: f64 = 0.71;
const SUTHERLAND_OF_AIR: f64 = 110.4;

/// The coefficients, where [`Transport::factor`] is 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transport {
    pub viscosity: f64,
    /// The bulk viscosity less two thirds of the viscosity.
    pub second_viscosity: f64,
    pub conductivity: f64,
    /// Unless the conductivity itself is given.
    pub prandtl: Option<f64>,
    /// The largest diffusivity, of momentum or of internal energy, times the density.
    pub diffusion: f64,
    /// A and S in the factor A T^1.5 / (T + S).
    pub sutherland: Option<[f64; 2]>,
}

impl Transport {
    /// Of a mixture whose cells each have their own, for the ratio of its viscosities.
    pub(crate) const KINETIC: Self = Self {
        viscosity: 1.0,
        second_viscosity: -2.0 / 3.0,
        conductivity: 1.0,
        prandtl: None,
        diffusion: 0.0,
        sutherland: None,
    };

    /// The same with a cell's own coefficients.
    pub(crate) fn with(self, viscosity: f64, conductivity: f64) -> Self {
        let second_viscosity = self.second_viscosity / self.viscosity * viscosity;
        Self { viscosity, second_viscosity, conductivity, sutherland: None, ..self }
    }

    /// `None` for an inviscid gas.
    pub(crate) fn new(settings: &GasSettings, gas: Gas) -> Result<Option<Self>> {
        let GasSettings { bulk_viscosity, conductivity, prandtl, sutherland, .. } = settings;
        let Some(viscosity) = settings.viscosity.map(|viscosity| viscosity.si()) else {
            let needless = "this needs a `viscosity`";
            bulk_viscosity.iter().try_for_each(|given| Err(given.error(needless)))?;
            conductivity.iter().try_for_each(|given| Err(given.error(needless)))?;
            prandtl.iter().try_for_each(|given| Err(given.error(needless)))?;
            return sutherland.as_ref().map_or(Ok(None), |given| Err(given.error(needless)));
        };
        let (conductivity, prandtl) = match (conductivity, prandtl) {
            (Some(_), Some(both)) => {
                return Err(both.error("give either `conductivity` or `prandtl`"));
            }
            (Some(given), None) => (given.si(), None),
            (None, given) => {
                let prandtl = given.as_ref().map_or(PRANDTL_OF_AIR, |given| given.si());
                (viscosity * gas.heat_capacity() / prandtl, Some(prandtl))
            }
        };
        let bulk = match bulk_viscosity {
            Some(bulk) if bulk.0 < 0.0 => return Err(bulk.error("this cannot be negative")),
            bulk => bulk.as_ref().map_or(0.0, |bulk| bulk.0),
        };
        let sutherland = sutherland.as_ref().map(|law| {
            let (reference, constant) =
                (law.temperature.si(), law.constant.map_or(SUTHERLAND_OF_AIR, |given| given.si()));
            [(reference + constant) / reference.powf(1.5), constant]
        });
        Ok(Some(Self {
            viscosity,
            second_viscosity: bulk - 2.0 / 3.0 * viscosity,
            conductivity,
            prandtl,
            diffusion: (4.0 / 3.0 * viscosity + bulk)
                .max(gas.gamma * conductivity / gas.heat_capacity()),
            sutherland,
        }))
    }

    pub(crate) fn factor(self, temperature: f64) -> f64 {
        self.sutherland.map_or(1.0, |[scale, constant]| {
            scale * temperature * temperature.sqrt() / (temperature + constant)
        })
    }

    /// The Newtonian stress, from the gradient ∂uᵢ/∂xⱼ.
    pub(crate) fn stress(self, gradient: &Matrix3<f64>, temperature: f64) -> Matrix3<f64> {
        let dilatation = Matrix3::from_diagonal_element(self.second_viscosity * gradient.trace());
        self.factor(temperature) * (self.viscosity * (gradient + gradient.transpose()) + dilatation)
    }
}
