//! One wall: a body, and what the gas does at its skin.

use std::ops::{Deref, DerefMut};

use rensei_grid::{Body, Grid, outline};
use rensei_input::{At, Result};
use rensei_mesh::Bounds;
use rensei_participant::{Files, InterfaceMesh};

use super::exchange::Exchange;
use super::immersion::FLUSH;
use super::{Loads, Skin, Terms};
use crate::model::Model;
use crate::settings::{WallSettings, require_viscosity};

#[derive(Clone)]
pub(crate) struct Wall {
    /// It is where it is in the middle of the current step.
    pub body: Body,
    pub loads: Loads,
    pub skin: Skin,
    /// Whether the gas is viscous.
    pub skin_counts: bool,
    /// Whether it is a side of the domain, and the mesh that it then offers a partner.
    pub is_side: bool,
    pub own_mesh: Option<InterfaceMesh>,
    /// Whether and how it is coupled for heat, and the heat through that partner's faces.
    pub terms: Option<Terms>,
    pub exchange: Option<Exchange>,
}

impl Deref for Wall {
    type Target = Body;

    fn deref(&self) -> &Body {
        &self.body
    }
}

impl DerefMut for Wall {
    fn deref_mut(&mut self) -> &mut Body {
        &mut self.body
    }
}

impl Wall {
    /// The wall as its own settings give it. Cells near it are halved to some `level`.
    pub(crate) fn new(
        name: &str,
        settings: &At<WallSettings>,
        Model { grid, transport, .. }: &Model,
        level: usize,
        files: &mut dyn Files,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        require_viscosity(settings.viscous_keys().filter(|_| transport.is_none()))?;
        let body = Body::new(name, &outline!(settings), grid, level, files, warnings)?;
        let skin = Skin {
            slips: settings.slip.as_deref() == Some(&true),
            velocity: settings.velocity.clone(),
            temperature: settings.temperature.clone(),
            heat_flux: settings.heat_flux.clone(),
        };
        let wall = Self::of(body, skin.checked(grid.dimensions)?);
        Ok(Self { skin_counts: transport.is_some(), ..wall })
    }

    /// One in a viscous gas.
    pub(super) fn of(body: Body, skin: Skin) -> Self {
        Self {
            body,
            loads: Loads::default(),
            skin,
            skin_counts: true,
            is_side: false,
            own_mesh: None,
            terms: None,
            exchange: None,
        }
    }

    /// Begins the exchange of heat on the mesh that it has just adopted.
    pub(crate) fn renew_exchange(&mut self) {
        self.exchange = self.terms.zip(self.mesh()).map(|(terms, mesh)| Exchange::new(terms, mesh));
    }

    /// Whether, standing still, it brings the gas neither heat nor work.
    pub(crate) fn is_idle(&self) -> bool {
        self.skin.is_idle() && !self.exchange.as_ref().is_some_and(Exchange::is_in_charge)
    }

    /// Whether it is all on or beyond one side of the domain, and touches that side.
    pub(crate) fn is_on_a_side(&self, grid: &Grid) -> bool {
        let bounds = Bounds::of(&self.body.surface.points);
        (0..grid.dimensions).filter(|&axis| !grid.periodic[axis]).any(|axis| {
            let gaps = [bounds.min[axis] - grid.max[axis], grid.min[axis] - bounds.max[axis]];
            gaps.iter().any(|gap| gap.abs() <= FLUSH * grid.spacing[axis])
        })
    }
}
