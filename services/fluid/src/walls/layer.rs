//! Friction and heat between the walls and the cells of one size, in a viscous gas.

use rayon::prelude::*;
use rensei_input::Result;

use super::rims::{Rim, Rims, Way};
use super::shares::{self, Share};
use super::touch::{NEAREST, Touch};
use super::{Immersion, Sighting, Wall};
use crate::boundary::Boundaries;
use crate::gas::velocity;
use crate::model::Model;
use crate::state::Flow;

/// Fewer sightings than this are not worth a thread.
const BATCH: usize = 512;

/// Empty in an inviscid gas.
#[derive(Default)]
pub(crate) struct Layer {
    /// One for each sighting.
    pub touches: Vec<Touch>,
    pub rims: Rims,
    /// For each wall.
    pub(super) shares: Vec<Vec<Share>>,
    /// Whether the touches have yet to read the walls' settings.
    is_new: bool,
}

impl Layer {
    pub(crate) fn rebuild(
        &mut self,
        model: &Model,
        boundaries: &Boundaries,
        immersion: &Immersion,
        walls: &[Wall],
    ) {
        if model.transport.is_none() {
            return;
        }
        self.touches.clear();
        self.touches.resize(immersion.sightings.len(), Touch::default());
        self.rims.rebuild(&model.grid, boundaries, immersion);
        self.shares.resize(walls.len(), Vec::new());
        for (index, wall) in walls.iter().enumerate().filter(|pair| pair.1.faces.is_some()) {
            shares::find(&model.grid, immersion, index, wall, &mut self.shares[index]);
        }
        self.is_new = true;
    }

    /// Finds what passes between the walls and this `flow`, as their own settings have it.
    pub(super) fn feel(
        &mut self,
        model: &Model,
        immersion: &Immersion,
        walls: &[Wall],
        flow: &Flow,
        time: f64,
    ) -> Result<()> {
        let Some(transport) = model.transport else { return Ok(()) };
        self.read_skins(model, immersion, walls, time)?;
        let (Self { touches, rims, .. }, sightings) = (self, &immersion.sightings);
        rims.all.par_iter_mut().with_min_len(BATCH).for_each(|rim| {
            let wall = |at: usize| Some((sightings[at].gap, touches[at].clinging(model)?));
            rim.differentiate(
                &model.grid,
                |place| velocity(&model.primitive(flow.at(place))),
                wall,
            );
        });
        touches.par_iter_mut().zip(sightings).zip(&rims.of_sighting).with_min_len(BATCH).for_each(
            |((touch, sighting), &rim)| {
                let rim = &rims.all[rim];
                let behind = match rim.ways[sighting.axis][usize::from(!sighting.is_upper)] {
                    Way::Gas(block, place) if sighting.gap < NEAREST => {
                        (block as usize, place as usize)
                    }
                    _ => rim.own,
                };
                touch.meet(
                    model,
                    transport,
                    sighting,
                    [rim.own, behind].map(|spot| flow.at(spot)),
                    rim.gradient,
                );
            },
        );
        Ok(())
    }

    fn read_skins(
        &mut self,
        model: &Model,
        immersion: &Immersion,
        walls: &[Wall],
        time: f64,
    ) -> Result<()> {
        for (index, Wall { skin, .. }) in walls.iter().enumerate() {
            if !self.is_new && !skin.varies_in_time() {
                continue;
            }
            let own = || immersion.sightings.iter().enumerate().filter(|pair| pair.1.wall == index);
            let slide = |sighting: &Sighting, fastest: f64| {
                skin.slide(sighting.point(&model.grid), sighting.normal, time, fastest)
            };
            let fastest = own().try_fold(0.0, |most: f64, (_, sighting)| {
                slide(sighting, f64::INFINITY).map(|velocity| most.max(velocity.norm()))
            })?;
            for (at, sighting) in own() {
                let touch = &mut self.touches[at];
                touch.velocity =
                    (!skin.slips).then_some(sighting.velocity + slide(sighting, fastest)?);
                touch.heating = skin.heating(sighting.point(&model.grid), time)?;
            }
        }
        self.is_new = false;
        Ok(())
    }

    /// The production of k and the ε that the walls give a cell of turbulent gas, if any holds it back.
    pub(crate) fn stirring(&self, rim: &Rim) -> Option<[f64; 2]> {
        let mut sums = [0.0; 3];
        for way in rim.ways.as_flattened() {
            if let Way::Wall(sighting) = way {
                sums.iter_mut()
                    .zip(self.touches[*sighting as usize].stirring)
                    .for_each(|(sum, part)| *sum += part);
            }
        }
        (sums[2] > 0.0).then(|| [sums[0] / sums[2], sums[1] / sums[2]])
    }
}
