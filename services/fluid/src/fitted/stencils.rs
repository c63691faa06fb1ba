//! The states along each face's grid line. Where a line leaves the gas, or comes round a periodic turn, they are ghosts.

use indexmap::IndexSet;
use nalgebra::Matrix3;

use super::plan::Plan;
use crate::gas::{DENSITY, PRESSURE, Primitive, VELOCITY, velocity};
use crate::kernel::{Beyond, Frame, Stencil};
use crate::steady::multigrid::NOBODY;
use crate::steady::tangent::reflected;

/// The state that it is an image of, and the link beyond which it lies.
type Ghost = (u32, u32);

/// The states are those of the cells, then those on the rim's faces, and then the ghosts.
pub(super) struct Stencils {
    pub all: Vec<Stencil>,
    ghosts: IndexSet<Ghost>,
}

pub(super) fn turned(turn: &Matrix3<f64>, mut state: Primitive) -> Primitive {
    let vector = turn * velocity(&state);
    state[VELOCITY..].copy_from_slice(vector.as_slice());
    state
}

impl Stencils {
    pub(super) fn new(plan: &Plan) -> Self {
        let mut found = Self { all: Vec::new(), ghosts: IndexSet::new() };
        for (at, face) in plan.net.faces.iter().enumerate() {
            let (link, cell) = (face.links[0], face.cells[0]);
            let mut along = |link: u32, steps: usize| found.along(plan, link, steps);
            let states = [
                along(link ^ 1, 2),
                along(link ^ 1, 1),
                cell,
                along(link, 1),
                along(link, 2),
                along(link, 3),
            ];
            let beyond = match at.checked_sub(plan.net.inner) {
                None => Beyond::Gas,
                Some(face) if plan.patch(face).boundary.kind.is_mirror() => Beyond::Mirror,
                Some(_) => Beyond::Opening,
            };
            found.all.push(Stencil {
                states,
                frame: Frame::new(face.normal),
                beyond,
                is_flat: false,
            });
        }
        found
    }

    /// Makes all of first order, or none.
    pub(super) fn flatten(&mut self, is_flat: bool) {
        self.all.iter_mut().for_each(|stencil| stencil.is_flat = is_flat);
    }

    pub(super) fn state_count(&self, plan: &Plan) -> usize {
        plan.net.volumes.len() + plan.net.rim().len() + self.ghosts.len()
    }

    /// The state some `steps` along a link, from its own cell.
    fn along(&mut self, plan: &Plan, index: u32, steps: usize) -> u32 {
        let (net, link) = (&plan.net, &plan.net.links[index as usize]);
        let source = match (link.face as usize).checked_sub(net.inner) {
            _ if steps == 0 || link.face == NOBODY => return index / net.ways as u32,
            None if net.turn(link).is_none() => {
                return self.along(plan, net.back(link) ^ 1, steps - 1);
            }
            None => self.along(plan, net.back(link) ^ 1, steps - 1),
            Some(face) if plan.patch(face).boundary.kind.is_mirror() => {
                self.along(plan, index ^ 1, steps - 1)
            }
            Some(face) => return (net.volumes.len() + face) as u32,
        };
        (net.volumes.len() + net.rim().len() + self.ghosts.insert_full((source, index)).0) as u32
    }

    /// Sets the ghosts, once all other states are known.
    pub(super) fn reflect(&self, plan: &Plan, states: &mut [Primitive]) {
        let (net, first) = (&plan.net, states.len() - self.ghosts.len());
        for (at, &(source, link)) in self.ghosts.iter().enumerate() {
            let (link, mut state) = (&net.links[link as usize], states[source as usize]);
            states[first + at] = if let Some(turn) = net.turn(link) {
                turned(&turn, state)
            } else {
                let (face, gravity) = (&net.faces[link.face as usize], plan.model.gravity);
                if let Some(centre) =
                    net.centres.get(source as usize).filter(|_| gravity.norm_squared() > 0.0)
                {
                    let fall =
                        2.0 * (face.centre - centre).dot(&face.normal) * gravity.dot(&face.normal);
                    let factor = (fall * state[DENSITY] / state[PRESSURE]).exp();
                    state[..VELOCITY].iter_mut().for_each(|value| *value *= factor);
                }
                reflected(state, face.normal)
            };
        }
    }
}
