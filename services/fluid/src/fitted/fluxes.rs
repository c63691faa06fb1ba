//! What each cell gains through its faces.
//!
//! A gradient at a face is the mean of those in its two cells, mended along the normal so that it gives the difference
//! between them. That is of second order on a smooth grid, and needs no square corners.

use nalgebra::Matrix3;
use rayon::prelude::*;
use rensei_input::Result;
use rensei_mesh::Vector;

use super::flow::{Flow, Local, Slopes};
use super::net::{Face, Link};
use super::stencils::turned;
use crate::gas::{Conserved, DENSITY, ENERGY, Primitive, VELOCITY, velocity};
use crate::steady::multigrid::NOBODY;
use crate::transport::Transport;

/// The cells or faces that a thread takes at a time.
pub(super) const BATCH: usize = 1024;

/// Sets each of some `items` from its index, on all threads.
pub(super) fn fill<T: Send>(items: &mut [T], value: impl Fn(usize, &mut T) + Sync) {
    items.par_chunks_mut(BATCH).enumerate().for_each(|(batch, items)| {
        items.iter_mut().zip(batch * BATCH..).for_each(|(item, at)| value(at, item));
    });
}

impl Flow {
    /// All that follows from the state at `time`, up to each cell's gain.
    pub(super) fn evaluate(&mut self, time: f64) -> Result<()> {
        self.set_edges(time)?;
        self.differentiate(time, false);
        self.transmit();
        Ok(())
    }

    /// The states, in the cells and beyond them, and their slopes. If it `is_held`, the viscosities and the slopes of k
    /// and ε stay as they are.
    pub(super) fn differentiate(&mut self, time: f64, is_held: bool) {
        let (gas, count) = (self.plan.model.gas, self.conserved.len());
        fill(&mut self.states[..count], |cell, state| *state = gas.primitive(self.conserved[cell]));
        fill(&mut self.locals[..count], |cell, local| {
            let [k, epsilon] = self.eddies.get(cell).copied().unwrap_or_default();
            *local = Local {
                temperature: gas.temperature(&self.states[cell]),
                eddies: [k.sqrt(), epsilon],
            };
        });
        self.close_rim(time);
        self.stencils.reflect(&self.plan, &mut self.states);
        if let Some(transport) = self.plan.model.transport {
            let mut slopes = std::mem::take(&mut self.slopes);
            fill(&mut slopes, |cell, slopes| {
                self.slope(cell, slopes);
                if !is_held {
                    self.thicken(transport, cell, slopes);
                }
            });
            self.slopes = slopes;
        }
    }

    /// The index of the state that a link leads to.
    #[inline]
    pub(super) fn beyond(&self, link: &Link) -> usize {
        match link.other {
            NOBODY => self.conserved.len() + link.face as usize - self.plan.net.inner,
            other => other as usize,
        }
    }

    /// That state, in the axes of the link's own cell.
    #[inline]
    pub(super) fn state_beyond(&self, link: &Link) -> Primitive {
        let state = self.states[self.beyond(link)];
        self.plan.net.turn(link).map_or(state, |turn| turned(&turn, state))
    }

    /// Sets the slopes of a cell's velocity and temperature.
    #[inline]
    fn slope(&self, cell: usize, slopes: &mut Slopes) {
        let (own, temperature) = (velocity(&self.states[cell]), self.locals[cell].temperature);
        let (mut gradient, mut warming) = (Matrix3::zeros(), Vector::zeros());
        for link in self.plan.net.links_of(cell).iter().filter(|link| link.face != NOBODY) {
            gradient += (velocity(&self.state_beyond(link)) - own) * link.weight.transpose();
            warming += (self.locals[self.beyond(link)].temperature - temperature) * link.weight;
        }
        (slopes.velocity, slopes.temperature) = (gradient, warming);
    }

    /// Then sets the rest.
    #[inline]
    fn thicken(&self, transport: Transport, cell: usize, slopes: &mut Slopes) {
        let local = &self.locals[cell];
        slopes.factor = transport.factor(local.temperature);
        let Some(turbulence) = self.plan.model.turbulence else { return };
        let rise = |link: &Link, at: usize| {
            (self.locals[self.beyond(link)].eddies[at] - local.eddies[at]) * link.weight
        };
        slopes.eddies =
            [0, 1].map(|at| self.plan.net.around(cell).map(|(link, _)| rise(link, at)).sum());
        let density = self.states[cell][DENSITY];
        let viscosity = slopes.factor * transport.viscosity / density;
        slopes.eddy_viscosity =
            density * turbulence.viscosity(self.eddies[cell], viscosity, &slopes.velocity);
    }

    /// The viscosity and the conductivity between two cells, with those of the eddies.
    #[inline]
    pub(super) fn coefficients(&self, transport: Transport, cells: [usize; 2]) -> [f64; 2] {
        let (model, [a, b]) = (&self.plan.model, cells.map(|cell| &self.slopes[cell]));
        let (factor, eddies) =
            (0.5 * (a.factor + b.factor), 0.5 * (a.eddy_viscosity + b.eddy_viscosity));
        let stirring =
            model.turbulence.map_or(0.0, |it| eddies * model.gas.heat_capacity() / it.prandtl);
        [factor * transport.viscosity + eddies, factor * transport.conductivity + stirring]
    }

    /// The force per area of the gas behind a face on what is before it, from a `gradient` nearby and the `jump` in
    /// velocity across it.
    #[inline]
    fn friction(
        transport: Transport,
        viscosity: f64,
        face: &Face,
        gradient: &Matrix3<f64>,
        jump: Vector,
    ) -> Vector {
        let (normal, mend) = (face.normal, (jump - gradient * face.reach) / face.gap);
        let (square, spread) = (mend.dot(&normal), gradient.trace() + mend.dot(&normal));
        let swelling = square + transport.second_viscosity / transport.viscosity * spread;
        -viscosity * (gradient * normal + gradient.tr_mul(&normal) + mend + swelling * normal)
    }

    /// The flux per area of heat and momentum through a face between two cells.
    #[inline]
    fn diffusion(&self, transport: Transport, face: &Face) -> Conserved {
        let cells = face.cells.map(|cell| cell as usize);
        let ([a, b], [mut own, mut other]) =
            (cells.map(|cell| &self.slopes[cell]), cells.map(|cell| velocity(&self.states[cell])));
        let (mut gradient, mut warming) = (b.velocity, b.temperature);
        if let Some(turn) = face.turn.map(|turn| &self.plan.net.turns[usize::from(turn)]) {
            (gradient, warming, other) =
                (turn * gradient * turn.transpose(), turn * warming, turn * other);
        }
        (gradient, warming) = (0.5 * (gradient + a.velocity), 0.5 * (warming + a.temperature));
        let [viscosity, conductivity] = self.coefficients(transport, cells);
        let force = Self::friction(transport, viscosity, face, &gradient, other - own);
        let rise = self.locals[cells[1]].temperature - self.locals[cells[0]].temperature;
        let heat = -conductivity
            * (warming.dot(&face.normal) + (rise - warming.dot(&face.reach)) / face.gap);
        own += other;
        [0.0, heat + 0.5 * force.dot(&own), force.x, force.y, force.z]
    }

    /// The force and the heat per area that leave through a face of the rim.
    fn loss(&self, transport: Transport, at: usize) -> (Vector, f64) {
        let (face, patch, edge) = (&self.plan.net.rim()[at], self.plan.patch(at), &self.edges[at]);
        let (cell, beyond) = (face.cells[0] as usize, self.conserved.len() + at);
        let (jump, gradient) = (
            velocity(&self.states[beyond]) - velocity(&self.states[cell]),
            &self.slopes[cell].velocity,
        );
        let fall = self.locals[cell].temperature - self.locals[beyond].temperature;
        let [viscosity, conductivity] = self.coefficients(transport, [cell; 2]);
        let friction = |viscosity, jump| Self::friction(transport, viscosity, face, gradient, jump);
        match &patch.boundary {
            _ if edge.law.is_some() => (
                -edge.friction * (jump - jump.dot(&face.normal) * face.normal),
                edge.conductance * fall,
            ),
            _ if patch.skin.is_some() => {
                (friction(edge.friction * face.gap, jump), edge.conductance * fall)
            }
            boundary if boundary.kind.is_mirror() => {
                (friction(viscosity, jump).dot(&face.normal) * face.normal, 0.0)
            }
            boundary if boundary.holds_the_gas() => {
                (friction(viscosity, jump), conductivity * fall / face.gap)
            }
            _ => (friction(viscosity, gradient * (face.reach - face.gap * face.normal)), 0.0),
        }
    }

    /// The fluxes and the gains, from the states and their slopes.
    pub(super) fn transmit(&mut self) {
        let (mut fluxes, plan) = (std::mem::take(&mut self.fluxes), self.plan.clone());
        let (model, net) = (&plan.model, &plan.net);
        let batches = fluxes.par_chunks_mut(BATCH).zip(self.stencils.all.par_chunks(BATCH));
        batches.zip(net.faces.par_chunks(BATCH)).for_each(|((fluxes, stencils), faces)| {
            self.convection.fluxes(&self.states, stencils, fluxes);
            for (flux, face) in fluxes.iter_mut().zip(faces) {
                let transport = model.transport.filter(|_| face.cells[1] != NOBODY);
                let diffusion =
                    transport.map_or([0.0; 5], |transport| self.diffusion(transport, face));
                (0..5).for_each(|at| flux[at] = (flux[at] + diffusion[at]) * face.area);
            }
        });
        for (at, (face, flux)) in net.rim().iter().zip(&mut fluxes[net.inner..]).enumerate() {
            let Some(transport) = model.transport else { break };
            let (force, heat) = self.loss(transport, at);
            flux[ENERGY] +=
                face.area * (heat + force.dot(&velocity(&self.states[self.conserved.len() + at])));
            (0..3).for_each(|axis| flux[VELOCITY + axis] += face.area * force[axis]);
            (self.edges[at].shear, self.edges[at].heat_flux) =
                (force - force.dot(&face.normal) * face.normal, heat);
        }
        fill(&mut self.gains, |cell, gain| {
            let (own, pull) = (&self.conserved[cell], net.volumes[cell] * model.gravity);
            *gain = [
                0.0,
                velocity(own).dot(&pull),
                own[DENSITY] * pull.x,
                own[DENSITY] * pull.y,
                own[DENSITY] * pull.z,
            ];
            for link in net.links_of(cell) {
                match fluxes.get(link.face as usize) {
                    Some(flux) if link.is_first => (0..5).for_each(|at| gain[at] -= flux[at]),
                    Some(&flux) => {
                        let flux = net.turn(link).map_or(flux, |turn| turned(&turn, flux));
                        (0..5).for_each(|at| gain[at] += flux[at]);
                    }
                    None => {}
                }
            }
        });
        self.fluxes = fluxes;
    }
}
