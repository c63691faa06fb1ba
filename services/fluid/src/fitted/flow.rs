//! The gas on the net: what changes, and the room in which its rates are found.

use std::sync::Arc;

use nalgebra::Matrix3;
use rensei_input::{Error, Result};
use rensei_mesh::Vector;
use rensei_participant::{Checkpoint, Rewind, Values, require_fit};
use serde::{Deserialize, Serialize};

use super::plan::Plan;
use super::rim::{Edge, Partner};
use super::stencils::Stencils;
use crate::gas::{Conserved, DENSITY, PRESSURE, Primitive, velocity};
use crate::kernel::Convection;
use crate::recipe::Parcel;
use crate::turbulence::Turbulence;
use crate::walls::Loads;

/// What is known of a cell beside its state, or of a face of the rim.
#[derive(Clone, Copy, Default)]
pub(super) struct Local {
    pub temperature: f64,
    /// √k and ε.
    pub eddies: [f64; 2],
}

/// What a viscous cell needs of its neighbours.
#[derive(Clone, Copy, Default)]
pub(super) struct Slopes {
    /// ∂uᵢ/∂xⱼ.
    pub velocity: Matrix3<f64>,
    pub temperature: Vector,
    pub eddies: [Vector; 2],
    /// That on the molecular coefficients.
    pub factor: f64,
    pub eddy_viscosity: f64,
}

/// All of the state that is not a field.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Tally {
    pub time: f64,
    pub steps: u64,
    /// Stages that were done again at first order near some cells, and steps that were halved.
    pub limited_stages: u64,
    pub halved_steps: u64,
    /// On each patch: now or, in time, as the last step's means.
    pub loads: Vec<Loads>,
    /// Of a steady gas: the multiple of its steps, the mass and the energy that it began with, and each step's
    /// residuals.
    pub multiple: Option<f64>,
    pub contents: [f64; 2],
    pub residuals: Vec<[f64; 5]>,
}

pub(super) struct Flow {
    pub plan: Arc<Plan>,
    pub tally: Tally,
    pub conserved: Vec<Conserved>,
    /// k and ε, if it is turbulent.
    pub eddies: Vec<[f64; 2]>,
    /// If it is also steady: the share of its last change of those that each cell took, with the sign of that in k.
    pub paces: Vec<f64>,
    /// For each face of the rim: the resistance that a steady gas has offered its partner, in K/W.
    pub offers: Vec<f64>,
    /// Of each patch that is coupled.
    pub partners: Vec<Option<Partner>>,
    pub edges: Vec<Edge>,
    /// The time for which those have their settings.
    pub set_for: Option<f64>,
    /// What heat transfer coefficients are against.
    pub reference: f64,
    pub convection: Convection,
    pub stencils: Stencils,
    pub states: Vec<Primitive>,
    pub locals: Vec<Local>,
    pub slopes: Vec<Slopes>,
    /// Through each whole face, and the sum into each cell.
    pub fluxes: Vec<Conserved>,
    pub gains: Vec<Conserved>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Snapshot {
    tally: Tally,
    conserved: Values,
    eddies: Values,
    paces: Values,
    offers: Values,
    exchanges: Vec<Vec<[f64; 4]>>,
}

pub(super) fn is_gas(state: &Primitive) -> bool {
    state[DENSITY] > 0.0 && state[PRESSURE] > 0.0 && state.iter().all(|value| value.is_finite())
}

impl Flow {
    /// The initial gas.
    pub(super) fn new(plan: &Arc<Plan>, partners: Vec<Option<Partner>>, time: f64) -> Result<Self> {
        let (model, net, stencils) = (&plan.model, &plan.net, Stencils::new(plan));
        let (count, rim, mut parcel) = (net.volumes.len(), net.rim().len(), Parcel::default());
        let mut flow = Self {
            plan: plan.clone(),
            tally: Tally {
                time,
                loads: vec![Loads::default(); plan.patches.len()],
                ..Tally::default()
            },
            conserved: Vec::new(),
            eddies: Vec::new(),
            paces: vec![0.7; if model.is_steady && model.turbulence.is_some() { count } else { 0 }],
            offers: vec![0.0; rim],
            partners,
            edges: vec![Edge::default(); rim],
            set_for: None,
            reference: 0.0,
            convection: Convection::new(model),
            states: vec![[0.0; 5]; stencils.state_count(plan)],
            stencils,
            locals: vec![Local::default(); count + rim],
            slopes: vec![Slopes::default(); if model.transport.is_some() { count } else { 0 }],
            fluxes: vec![[0.0; 5]; net.faces.len()],
            gains: vec![[0.0; 5]; count],
        };
        model.initial.watch(|| {
            net.centres.iter().try_for_each(|&centre| {
                model.initial.at(&model.medium, centre, time, &mut parcel)?;
                flow.conserved.push(model.gas.conserved(parcel.state));
                flow.eddies.extend(model.turbulence.map(|_| parcel.eddies));
                Ok(())
            })
        })?;
        if let Some(cell) = flow.conserved.iter().position(|&it| !is_gas(&model.gas.primitive(it)))
        {
            return Err(Error::input(format!(
                "the initial pressure is lost in rounding beside the kinetic energy in {}",
                plan.describe(cell)
            )));
        }
        flow.set_edges(time)?;
        flow.stir();
        flow.tally.contents = flow.contents();
        flow.evaluate(time).map(|()| flow)
    }

    /// Gives the gas that has no eddies of its own those of the first inlet, at the highest speed that is likely.
    fn stir(&mut self) {
        let (plan, gas) = (&self.plan, self.plan.model.gas);
        let Some([intensity, size]) = plan.patches.iter().find_map(|patch| patch.eddies) else {
            return;
        };
        let open = (0..self.edges.len()).filter(|&face| plan.patch(face).boundary.kind.is_open());
        let states = || {
            open.clone()
                .map(|face| self.edges[face].outside)
                .chain(self.conserved.iter().map(|&it| gas.primitive(it)))
        };
        let least = states().map(|state| state[PRESSURE]).fold(f64::MAX, f64::min);
        let square = |state: Primitive| {
            velocity(&state).norm_squared() + 2.0 * (state[PRESSURE] - least) / state[DENSITY]
        };
        let k = 1.5 * intensity * intensity * states().map(square).fold(1.0, f64::max);
        let usual = [k, Turbulence::dissipation(k, size)];
        let all = self.eddies.iter_mut().chain(self.edges.iter_mut().map(|edge| &mut edge.eddies));
        all.filter(|eddies| eddies[0] == 0.0).for_each(|eddies| *eddies = usual);
    }

    /// Its mass and its energy.
    pub(super) fn contents(&self) -> [f64; 2] {
        [0, 1].map(|row| {
            self.conserved
                .iter()
                .zip(&self.plan.net.volumes)
                .map(|(it, volume)| it[row] * volume)
                .sum()
        })
    }
}

impl Rewind for Flow {
    type Snapshot = Snapshot;
    const FORMAT: u32 = 1;

    fn snapshot(&self) -> Snapshot {
        let exchanges =
            self.partners.iter().flatten().filter_map(|partner| partner.exchange.as_ref());
        Snapshot {
            tally: self.tally.clone(),
            conserved: self.conserved.as_flattened().to_vec().into(),
            eddies: self.eddies.as_flattened().to_vec().into(),
            paces: self.paces.clone().into(),
            offers: self.offers.clone().into(),
            exchanges: exchanges.map(|exchange| exchange.states()).collect(),
        }
    }

    fn save(&self, checkpoint: &mut Checkpoint) -> Result<()> {
        checkpoint.put("blocks", &self.snapshot())
    }

    fn read(checkpoint: &Checkpoint) -> Result<Snapshot> {
        checkpoint.get("blocks")
    }

    fn restore(
        &mut self,
        Snapshot { tally, conserved, eddies, paces, offers, exchanges }: &Snapshot,
    ) -> Result<()> {
        let own: Vec<_> =
            self.partners.iter_mut().flatten().filter_map(|it| it.exchange.as_mut()).collect();
        require_fit([
            (conserved.len(), 5 * self.conserved.len()),
            (eddies.len(), 2 * self.eddies.len()),
            (paces.len(), self.paces.len()),
            (offers.len(), self.offers.len()),
            (exchanges.len(), own.len()),
            (tally.loads.len(), self.tally.loads.len()),
        ])?;
        own.into_iter().zip(exchanges).for_each(|(exchange, states)| exchange.restore(states));
        self.conserved.as_flattened_mut().copy_from_slice(conserved);
        self.eddies.as_flattened_mut().copy_from_slice(eddies);
        self.paces.copy_from_slice(paces);
        self.offers.copy_from_slice(offers);
        self.tally.clone_from(tally);
        self.evaluate(tally.time)
    }
}
