//! The isotropic elastic material.

use rensei_input::Result;

use crate::settings::MaterialSettings;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Material {
    pub density: f64,
    pub young: f64,
    pub poisson: f64,
}

impl Material {
    pub(crate) fn new(settings: &MaterialSettings) -> Result<Self> {
        let poisson = settings.poisson.0;
        if poisson <= -1.0 || poisson >= 0.5 {
            return Err(settings.poisson.error("Poisson's ratio must be above -1 and below 0.5"));
        }
        Ok(Self { density: settings.density.si(), young: settings.young.si(), poisson })
    }

    pub(crate) fn shear(self) -> f64 {
        0.5 * self.young / (1.0 + self.poisson)
    }

    /// Lamé's first constant.
    pub(crate) fn lame(self) -> f64 {
        2.0 * self.shear() * self.poisson / (1.0 - 2.0 * self.poisson)
    }

    /// The stiffness of a thin sheet that cannot contract sideways.
    pub(crate) fn plate_modulus(self) -> f64 {
        self.young / (1.0 - self.poisson * self.poisson)
    }
}
