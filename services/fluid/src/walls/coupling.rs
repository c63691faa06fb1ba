//! What passes between the walls and the layers of all sizes of cube together.

use rensei_input::Result;

use super::Wall;
use super::exchange::Exchange;
use super::shares::Share;
use super::touch::{Passage, Touch};
use crate::tier::Tier;

/// Finds what passes between the walls and each tier's flow with this `number`.
pub(crate) fn feel(tiers: &mut [Tier], number: usize, walls: &mut [Wall], time: f64) -> Result<()> {
    for Tier { model, layer, immersion, flows, .. } in &mut *tiers {
        layer.feel(model, immersion, walls, &flows[number], time)?;
    }
    for (index, wall) in walls.iter_mut().enumerate() {
        wall.exchange.iter_mut().for_each(|exchange| couple(exchange, index, tiers, time));
    }
    Ok(())
}

/// Replaces the heat at the touches of the `wall` with this index by what its partner makes of them.
fn couple(exchange: &mut Exchange, wall: usize, tiers: &mut [Tier], time: f64) {
    for face in &mut exchange.faces {
        (face.conductance, face.weighted, face.temperature) = (0.0, 0.0, 0.0);
    }
    for Tier { layer, .. } in &*tiers {
        for &Share { sighting, face, share } in layer.shares.get(wall).into_iter().flatten() {
            let (touch, face) = (&layer.touches[sighting], &mut exchange.faces[face]);
            let conductance = share * touch.conductance;
            face.conductance += conductance;
            face.weighted += conductance * touch.gas_temperature;
            face.temperature +=
                conductance / face.conductance * (touch.wall_temperature - face.temperature);
        }
    }
    if exchange.is_in_charge() {
        exchange.balance(time);
        for Tier { layer, .. } in tiers {
            for group in layer
                .shares
                .get(wall)
                .into_iter()
                .flat_map(|shares| shares.chunk_by(|a, b| a.sighting == b.sighting))
            {
                let touch = &mut layer.touches[group[0].sighting];
                let faces = group.iter().map(|share| (share.share, &exchange.faces[share.face]));
                let rise = faces
                    .clone()
                    .map(|(share, face)| share * (face.temperature - touch.gas_temperature))
                    .sum::<f64>();
                touch.wall_temperature = touch.gas_temperature + rise;
                touch.now.power = touch.conductance * rise;
                touch.stiffness[1] = touch.conductance
                    * faces.map(|(share, face)| share * face.firmness).sum::<f64>();
            }
        }
    }
    exchange.measure();
}

/// Adds what passes now to the step's mean, of which it may be the first part.
pub(crate) fn average(tiers: &mut [Tier], walls: &mut [Wall], weight: f64, is_first: bool) {
    for Touch { now, mean, .. } in tiers.iter_mut().flat_map(|tier| &mut tier.layer.touches) {
        if is_first {
            *mean = Passage::default();
        }
        mean.force += weight * now.force;
        mean.power += weight * now.power;
    }
    walls
        .iter_mut()
        .flat_map(|wall| &mut wall.exchange)
        .for_each(|exchange| exchange.average(weight, is_first));
}

/// Gives the faces of coupled walls the friction and the heat of the last `step`. A flow that stands for all times
/// has a step of 0.
pub(crate) fn load(tiers: &[Tier], walls: &mut [Wall], step: f64) {
    for (index, wall) in walls.iter_mut().enumerate().filter(|wall| wall.1.skin_counts) {
        let forces = tiers.iter().flat_map(|Tier { layer, .. }| {
            layer.shares[index]
                .iter()
                .map(|share| (share.face, -share.share * layer.touches[share.sighting].mean.force))
        });
        if let Some(faces) = &mut wall.faces {
            let duration = if step > 0.0 { step } else { 1.0 };
            forces.for_each(|(side, force)| faces.rub(side, duration * force));
            faces.pass(duration);
        }
        wall.exchange.iter_mut().for_each(|exchange| exchange.book(step));
    }
}
