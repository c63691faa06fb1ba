//! What the gas does to a wall.

use rensei_grid::Grid;
use rensei_mesh::Vector;
use rensei_participant::{Applied, Field};
use serde::{Deserialize, Serialize};

use super::{Passage, Sighting, Wall};
use crate::settings::Wet;

/// On a whole wall, as the last step's means.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Loads {
    pub force: Vector,
    /// About the origin.
    pub torque: Vector,
    /// Into the wall, in W.
    pub heat_flow: f64,
}

impl Loads {
    /// With the torque about another `point`.
    pub(crate) fn about(self, point: Vector) -> Self {
        Self { torque: self.torque - point.cross(&self.force), ..self }
    }
}

impl Wall {
    /// The corners that each side of a partner's faces has at rest, all fronts and then all backs. A triangle's
    /// last is there twice.
    pub(crate) fn face_corners(&self) -> impl Iterator<Item = [Vector; 4]> {
        self.mesh().into_iter().flat_map(|mesh| {
            (0..=usize::from(mesh.two_sided)).flat_map(move |back| {
                mesh.each_cell().map(move |(_, points)| {
                    let corner =
                        |at: usize| mesh.points[points[at.min(points.len() - 1)] as usize].into();
                    [[0, 1, 2, 3], [3, 2, 1, 0]][back].map(corner)
                })
            })
        })
    }

    /// Takes the `pressure` that a cell exerted on it for a `step`, and what else passed there.
    pub(crate) fn press(
        &mut self,
        sighting: &Sighting,
        pressure: f64,
        passage: Passage,
        step: f64,
        grid: &Grid,
    ) {
        let section = sighting.section(grid);
        let area = sighting.area(grid);
        // Around a solid, forces along the grid lines cancel exactly under uniform pressure. A
        // sheet has its two sides for that, and unless the gas clings to it its force should be exactly
        // normal to it.
        let push = match self.wet {
            Wet::Both if !self.skin_counts || self.skin.slips => -pressure * area * sighting.normal,
            _ => Vector::ith(
                sighting.axis,
                if sighting.is_upper { pressure * section } else { -pressure * section },
            ),
        };
        let force = push - passage.force;
        // Round a ring, all but the force along the axis cancels.
        if grid.is_axisymmetric {
            self.loads.force.x += force.x;
        } else {
            self.loads.force += force;
            self.loads.torque += sighting.point(grid).cross(&force);
        }
        self.loads.heat_flow -= passage.power;
        self.impulse -= step * force;
        self.work -= step * force.dot(&sighting.velocity);
        if let Some(faces) = &mut self.faces {
            let weight = if step > 0.0 { area * step } else { area };
            faces.press(sighting.triangle, sighting.is_front, pressure, weight);
        }
    }

    /// Closes a window of a coupled wall at `time`, and gives its fields and its books. A gas that
    /// `is_steady` books only heat. `gas` is the pressure at a point.
    pub(crate) fn close(
        &mut self,
        grid: &Grid,
        time: f64,
        is_steady: bool,
        gas: impl Fn(Vector) -> f64,
    ) -> Option<(Vec<Field>, Option<Applied>)> {
        let (mut fields, mut applied) = self.body.close(grid, time, self.skin_counts, 0.0, gas)?;
        if let Some(exchange) = &self.exchange {
            let (thermal, heat) = exchange.close(&self.name, is_steady);
            fields.extend(thermal);
            applied.heat = heat;
        }
        // A partner that is there only for the heat takes no force.
        if is_steady || (self.is_still && self.exchange.is_some()) {
            (applied.impulse, applied.work) = ([0.0; 3], 0.0);
        }
        Some((fields, (!is_steady || self.exchange.is_some()).then_some(applied)))
    }
}
