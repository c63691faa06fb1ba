//! What the fluids do to the walls and the sides. Pressures count from the ambient one.

use rensei_grid::SIDES;
use rensei_mesh::Vector;
use serde::{Deserialize, Serialize};

use super::Contact;
use crate::solver::Solver;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Loads {
    pub force: Vector,
    /// About the origin.
    pub torque: Vector,
}

impl Loads {
    pub(crate) fn add(&mut self, point: Vector, force: Vector) {
        self.force += force;
        self.torque += point.cross(&force);
    }
}

impl Solver {
    /// Takes the loads of a `step`, or of the start if that is 0. The velocity has last changed over some `span`.
    pub(crate) fn feel(&mut self, gravity: Vector, span: f64, step: f64) {
        let Self { model, lattice, immersion, walls, state, density, felt_sides, pushes, .. } =
            self;
        let (velocity, pressures, loads) = (&state.velocity, &state.pressure, &mut state.loads);
        loads.copy_from_slice(&pushes.loads);
        // The pressure at the wall, the whole force, and the friction.
        let mut press = |contact: &Contact, offset: Vector| {
            let (cell, axis) = (contact.cell, contact.axis());
            let head = gravity.dot(&offset) - contact.change / span * offset[axis];
            let pressure = pressures[cell] + density[cell] * head;
            let friction = Vector::from_fn(|part, _| match part < lattice.dimensions {
                true => {
                    contact.viscosity
                        * contact.grip(part, lattice)
                        * (velocity[(cell, part)] - contact.velocity[part])
                }
                false => 0.0,
            });
            let force = friction + Vector::ith(axis, contact.outward() * pressure * contact.area);
            loads[contact.owner as usize].add(lattice.centre(cell) + offset, force);
            (pressure, force, friction)
        };
        for contact in
            immersion.wet_rims().map(|rim| &rim.contact).filter(|it| felt_sides[it.owner as usize])
        {
            press(contact, Vector::ith(contact.axis(), contact.outward() * contact.gap));
        }
        let duration = if step > 0.0 { step } else { 1.0 };
        for touch in &immersion.touches {
            let (contact, wall) =
                (&touch.contact, &mut walls[touch.contact.owner as usize - SIDES.len()]);
            let (pressure, force, friction) = press(contact, touch.offset);
            wall.impulse -= step * force;
            wall.work -= step * force.dot(&contact.velocity);
            if let Some(faces) = &mut wall.faces {
                let area = contact.area * touch.normal[contact.axis()].abs();
                faces.press(
                    touch.triangle,
                    touch.is_front,
                    model.ambient_pressure + pressure,
                    duration * area,
                );
                if let Some(side) = faces.side(touch.triangle, touch.is_front) {
                    faces.rub(side, duration * friction);
                }
            }
        }
        walls.iter_mut().flat_map(|wall| &mut wall.faces).for_each(|faces| faces.pass(duration));
    }
}
