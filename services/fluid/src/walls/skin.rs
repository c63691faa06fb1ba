//! What a wall's own settings ask of a viscous gas beside it.

use rensei_input::{At, Error, Formula, HeatFlux, Result, Speed, Temperature};
use rensei_mesh::Vector;

use crate::gas::{finite, positive, show, vector_at};
use rensei_grid::shape::one_per_axis;

/// The largest share of a wall's own velocity that may point through it. Facets account for some.
const THROUGH: f64 = 0.25;

/// By default the gas clings to it, and no heat crosses it.
#[derive(Clone, Default)]
pub(crate) struct Skin {
    pub slips: bool,
    /// Along itself.
    pub velocity: Option<At<Vec<Formula<Speed>>>>,
    pub temperature: Option<At<Formula<Temperature>>>,
    pub heat_flux: Option<At<Formula<HeatFlux>>>,
}

/// The thermal condition at one place.
#[derive(Clone, Copy)]
pub(crate) enum Heating {
    Temperature(f64),
    /// Into the gas.
    Flux(f64),
}

impl Default for Heating {
    fn default() -> Self {
        Self::Flux(0.0)
    }
}

impl Skin {
    pub(crate) fn checked(self, dimensions: usize) -> Result<Self> {
        if let (Some(_), Some(flux)) = (&self.temperature, &self.heat_flux) {
            return Err(flux.error("a wall has either a `temperature` or a `heat_flux`"));
        }
        match &self.velocity {
            Some(velocity) if self.slips => {
                Err(velocity.error("this has no effect on a wall that the gas slips along"))
            }
            Some(velocity) => one_per_axis(velocity, dimensions).map(|()| self),
            None => Ok(self),
        }
    }

    /// Whether it can bring the gas neither heat nor work.
    pub(crate) fn is_idle(&self) -> bool {
        let is_nothing = |flux: &At<Formula<HeatFlux>>| flux.constant() == Ok(0.0);
        self.velocity.is_none()
            && self.temperature.is_none()
            && self.heat_flux.iter().all(is_nothing)
    }

    pub(crate) fn varies_in_time(&self) -> bool {
        let mut velocity = self.velocity.iter().flat_map(|velocity| velocity.iter());
        velocity.any(|part| part.varies_in_time())
            || self.temperature.iter().any(|formula| formula.varies_in_time())
            || self.heat_flux.iter().any(|formula| formula.varies_in_time())
    }

    /// Its own velocity at a `point` with this `normal`. One that is far below `fastest`, the most
    /// on the wall so far, may point anywhere.
    pub(crate) fn slide(
        &self,
        point: Vector,
        normal: Vector,
        time: f64,
        fastest: f64,
    ) -> Result<Vector> {
        let Some(formulas) = &self.velocity else { return Ok(Vector::zeros()) };
        let velocity = vector_at(formulas, point, time)?;
        let through = velocity.dot(&normal);
        if through.abs() > THROUGH * velocity.norm().max(fastest) {
            let message =
                format!("at {} this points through the wall, and not along it", show(point));
            return Err(Error::input(message)
                .at(formulas.place())
                .help("`displacement` moves a wall, and an `inlet` lets gas in"));
        }
        Ok(velocity - through * normal)
    }

    pub(crate) fn heating(&self, point: Vector, time: f64) -> Result<Heating> {
        match (&self.temperature, &self.heat_flux) {
            (Some(formula), _) => positive(formula, point, time).map(Heating::Temperature),
            (_, Some(formula)) => finite(formula, formula, point, time).map(Heating::Flux),
            _ => Ok(Heating::Flux(0.0)),
        }
    }
}
