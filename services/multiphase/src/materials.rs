//! The fluids and the solids, and the energies of their surfaces.

use std::f64::consts::PI;

use rensei_input::{At, Error, Result, Viscosity};

use crate::lattice::{Field, Spot};
use crate::settings::{Angles, Settings};

const MOST: usize = 255;

pub(crate) struct Material {
    pub name: String,
    pub density: f64,
    pub viscosity: f64,
}

/// First the fluids, from the lightest on, and then the solids. So the order of the settings decides nothing.
pub(crate) struct Materials {
    pub all: Vec<Material>,
    pub fluids: usize,
    /// Between each two.
    tensions: Vec<f64>,
}

/// The index of the fluid that stands for the surroundings.
pub(crate) const LIGHTEST: usize = 0;

fn viscosity(given: Option<&At<Viscosity>>, usual: f64) -> Result<f64> {
    match given {
        Some(given) if given.0 < 0.0 => Err(given.error("a viscosity cannot be negative")),
        given => Ok(given.map_or(usual, |given| given.0)),
    }
}

impl Materials {
    pub(crate) fn new(settings: &Settings) -> Result<Self> {
        let mut all = Vec::new();
        for (name, given) in &settings.materials {
            let viscosity = viscosity(given.viscosity.as_ref(), 0.0)?;
            all.push(Material { name: name.to_string(), density: given.density.si(), viscosity });
        }
        all.sort_by(|a, b| a.density.total_cmp(&b.density).then(a.name.cmp(&b.name)));
        let (fluids, thickest) = (all.len(), all.iter().map(|it| it.viscosity).fold(0.0, f64::max));
        for (name, given) in &settings.solids {
            if settings.materials.contains_key(name) {
                return Err(given.error(format!("`{name}` is the name of a fluid too")));
            }
            let viscosity = viscosity(given.viscosity.as_ref(), thickest)?;
            all.push(Material { name: name.to_string(), density: given.density.si(), viscosity });
        }
        all[fluids..].sort_by(|a, b| a.name.cmp(&b.name));
        let count = all.len();
        if count > MOST {
            let fault = format!("there are {count} fluids and solids, and the limit is {MOST}");
            return Err(settings.initial.error(fault));
        }
        let mut materials = Self { all, fluids, tensions: vec![f64::NAN; count * count] };
        for given in &settings.tensions {
            let [one, other] = match &given.between[..] {
                [one, other] if **one != **other => {
                    [materials.fluid(one)?, materials.fluid(other)?]
                }
                _ => return Err(given.between.error("a surface is between two different fluids")),
            };
            if given.tension.0 < 0.0 {
                return Err(given.tension.error("a surface tension cannot be negative"));
            } else if !materials.tension(one, other).is_nan() {
                return Err(given.error("these two fluids have a tension already"));
            }
            materials.tensions[one * count + other] = given.tension.0;
            materials.tensions[other * count + one] = given.tension.0;
        }
        materials.tensions.iter_mut().filter(|it| it.is_nan()).for_each(|it| *it = 0.0);
        Ok(materials)
    }

    pub(crate) fn count(&self) -> usize {
        self.all.len()
    }

    fn among(known: &[Material], sort: &str, name: &str) -> Result<usize> {
        let names = known.iter().map(|it| &it.name);
        names.clone().position(|it| it == name).ok_or_else(|| Error::unknown(sort, name, names))
    }

    pub(crate) fn fluid(&self, name: &At<String>) -> Result<usize> {
        Self::among(&self.all[..self.fluids], "fluid", name).map_err(|it| it.at(name.place()))
    }

    pub(crate) fn find(&self, name: &At<String>) -> Result<usize> {
        Self::among(&self.all, "material", name).map_err(|it| it.at(name.place()))
    }

    /// That of a cell.
    pub(crate) fn viscosity(&self, fractions: &Field, cell: Spot) -> f64 {
        self.all.iter().enumerate().map(|(at, it)| it.viscosity * fractions[(cell, at)]).sum()
    }

    pub(crate) fn density(&self, fractions: &Field, cell: Spot) -> f64 {
        self.all.iter().enumerate().map(|(at, it)| it.density * fractions[(cell, at)]).sum()
    }

    /// Writes the mean of a `property` in each place of a cube with these `fractions`.
    #[inline(always)]
    pub(crate) fn blend(&self, property: fn(&Material) -> f64, fractions: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        for (material, row) in self.all.iter().zip(fractions.chunks_exact(out.len())) {
            let value = property(material);
            out.iter_mut().zip(row).for_each(|(out, share)| *out += value * share);
        }
    }

    pub(crate) fn tension(&self, one: usize, other: usize) -> f64 {
        self.tensions[one * self.count() + other]
    }

    pub(crate) fn have_tension(&self) -> bool {
        self.tensions.iter().any(|&tension| tension > 0.0)
    }

    pub(crate) fn are_viscous(&self) -> bool {
        self.all.iter().any(|it| it.viscosity > 0.0)
    }

    /// The step in which the shortest capillary wave on cells of this `size` is stable (Brackbill et al. 1992).
    pub(crate) fn capillary_step(&self, size: f64) -> f64 {
        let pairs = (0..self.fluids).flat_map(|one| (0..one).map(move |other| (one, other)));
        let steps = pairs.map(|(one, other)| {
            let density = self.all[one].density + self.all[other].density;
            (density * size.powi(3) / (4.0 * PI * self.tension(one, other))).sqrt()
        });
        steps.fold(f64::INFINITY, f64::min)
    }

    /// Each material's energy per area on a wall with these contact `angles`, by Young's equation.
    pub(crate) fn wall_energies(&self, angles: &Angles) -> Result<Vec<f64>> {
        let mut energies = vec![0.0; self.count()];
        let is_listed = |at: usize| angles.contains_key(&self.all[at].name);
        for (name, angle) in angles {
            let fluid = Self::among(&self.all[..self.fluids], "fluid", name);
            let fluid = fluid.map_err(|error| error.at(angle.place()))?;
            let Some(other) = (0..self.fluids).find(|&at| !is_listed(at)) else {
                return Err(angle
                    .error("every fluid has an angle here, but one must be what the others meet")
                    .help("leave out the air"));
            };
            if !(0.0..=PI).contains(&angle.0) {
                return Err(angle
                    .error("a contact angle is from 0 to 180°")
                    .help("a bare number is in radians; write \"60 deg\""));
            } else if self.tension(fluid, other) == 0.0 {
                let other = &self.all[other].name;
                return Err(angle
                    .error(format!("this has no effect: `{name}` and `{other}` have no tension"))
                    .help("give them one in `[[tensions]]`"));
            }
            energies[fluid] = -self.tension(fluid, other) * angle.0.cos();
        }
        Ok(energies)
    }
}
