//! The gas on the faces of the rim, and what it does to the walls.

use rensei_input::Result;
use rensei_mesh::Vector;
use rensei_participant::{Applied, Cells, Field, InterfaceMesh, Quantity, Shape, Window};

use super::flow::{Flow, Local};
use super::plan::{Patch, Plan};
use crate::boundary::no_way_out;
use crate::gas::{DENSITY, Primitive, VELOCITY, velocity};
use crate::kernel::Frame;
use crate::recipe::Parcel;
use crate::settings::{BoundaryKind, Settings};
use crate::turbulence::{Turbulence, WallLaw};
use crate::walls::{Exchange, Heating, Loads};

/// A partner is offered the conductance of the gas up to where the speed's slope has fallen to this share of its mean.
/// That is once or twice the heat transfer coefficient, with which the exchange converges in a few rounds.
const STRAIGHT: f64 = 0.5;
/// The offer is kept until it is out by this factor, so that it does not stir the exchange.
const STALE: f64 = 2.0;
/// The least Mach number at which an inlet's turbulence is taken.
const LEAST_MACH: f64 = 1e-4;

/// One face of the rim.
#[derive(Clone, Default)]
pub(super) struct Edge {
    /// As the settings have it: the gas beyond an opening with its k and ε, or a wall's own velocity and heating.
    pub outside: Primitive,
    pub eddies: [f64; 2],
    pub slide: Vector,
    heating: Heating,
    /// Of a wall that the gas clings to, per area: the stress over the slip, the heat flux over the difference in
    /// temperature, and the share of a change in the gas's temperature that the wall does not follow.
    pub friction: f64,
    pub conductance: f64,
    pub firmness: f64,
    pub law: Option<WallLaw>,
    /// On the wall, and into it.
    pub shear: Vector,
    pub heat_flux: f64,
}

/// A patch's side of a coupling.
pub(super) struct Partner {
    pub exchange: Option<Exchange>,
    /// The integrals over the window so far of each face's pressure and shear, and those of the step under way.
    sums: Vec<[[f64; 4]; 2]>,
}

impl Patch {
    /// Its faces as an interface has them, facing the gas.
    pub(super) fn mesh(&self, plan: &Plan) -> InterfaceMesh {
        let (net, mut nodes, mut points) = (&plan.net, indexmap::IndexSet::new(), Vec::new());
        for face in &net.rim()[self.faces.clone()] {
            points.extend(
                net.nodes(face).into_iter().rev().map(|node| nodes.insert_full(node).0 as u32),
            );
        }
        InterfaceMesh {
            points: nodes.iter().map(|&node| net.mesh.points[node as usize].into()).collect(),
            cells: vec![Cells { shape: Shape::Quadrilateral, points }],
            two_sided: false,
        }
    }

    /// The state on one of its open faces, given that of the cell `inside`.
    pub(super) fn opening(
        &self,
        plan: &Plan,
        frame: &Frame,
        inside: Primitive,
        edge: &Edge,
    ) -> Primitive {
        frame.outward(
            self.boundary
                .between(plan.model.gas, frame.inward(&inside), || frame.inward(&edge.outside)),
        )
    }
}

impl Partner {
    pub(super) fn new(patch: &Patch, exchange: Option<Exchange>) -> Self {
        Self { exchange, sums: vec![[[0.0; 4]; 2]; patch.faces.len()] }
    }
}

impl Flow {
    /// Brings what the settings give up to `time`.
    pub(super) fn set_edges(&mut self, time: f64) -> Result<()> {
        let (model, net, mut parcel) = (&self.plan.model, &self.plan.net, Parcel::default());
        let is_due =
            |patch: &&Patch| self.set_for.is_none_or(|last| last != time && patch.varies_in_time());
        for patch in self.plan.patches.iter().filter(is_due) {
            let mut fastest = 0.0f64;
            for (face, edge) in
                net.rim()[patch.faces.clone()].iter().zip(&mut self.edges[patch.faces.clone()])
            {
                if let Some(skin) = &patch.skin {
                    edge.slide = skin.slide(face.centre, face.normal, time, fastest)?;
                    (edge.heating, fastest) =
                        (skin.heating(face.centre, time)?, fastest.max(edge.slide.norm()));
                } else if patch.boundary.kind.is_open() {
                    model.initial.at(
                        &model.medium,
                        net.centres[face.cells[0] as usize],
                        time,
                        &mut parcel,
                    )?;
                    patch.boundary.lay(model, &mut parcel, [face.centre, -face.normal], time)?;
                    let (speed, sound) = (
                        velocity(&parcel.state).dot(&face.normal),
                        model.gas.sound_speed(&parcel.state),
                    );
                    patch.boundary.require_subsonic(speed, sound, face.centre, time)?;
                    edge.outside = parcel.state;
                    edge.eddies = if parcel.eddies[0] > 0.0 { parcel.eddies } else { edge.eddies };
                }
            }
        }
        self.set_for = Some(time);
        Ok(())
    }

    /// Refuses, for a steady gas, a stream that is fed in and has nowhere to go.
    pub(super) fn require_way_out(&self, settings: &Settings) -> Result<()> {
        let (plan, mut fed) = (&self.plan, None);
        for (at, face) in
            plan.net.rim().iter().enumerate().filter(|it| plan.patch(it.0).boundary.kind.is_open())
        {
            let (patch, outflow) =
                (plan.patch(at), velocity(&self.edges[at].outside).dot(&face.normal));
            if patch.boundary.kind != BoundaryKind::Inlet
                || !patch.boundary.holds_the_gas()
                || outflow > 0.0
            {
                return Ok(());
            }
            fed = fed.or(settings
                .boundaries
                .get(&patch.name)
                .filter(|_| outflow < 0.0 && plan.model.is_steady));
        }
        fed.map_or(Ok(()), |inlet| Err(no_way_out(inlet)))
    }

    /// The states on the rim, once the cells have theirs.
    pub(super) fn close_rim(&mut self, time: f64) {
        let plan = &*self.plan;
        let (model, net, count) = (&plan.model, &plan.net, plan.net.volumes.len());
        for (at, (face, edge)) in net.rim().iter().zip(&mut self.edges).enumerate() {
            let (patch, cell) = (plan.patch(at), face.cells[0] as usize);
            let (mut state, mut local) = (self.states[cell], self.locals[cell]);
            if patch.boundary.kind.is_open() {
                state = patch.opening(plan, &self.stencils.all[net.inner + at].frame, state, edge);
                local.temperature = model.gas.temperature(&state);
                if velocity(&state).dot(&face.normal) < 0.0 && edge.eddies[0] > 0.0 {
                    local.eddies = patch.eddies.map_or(
                        [edge.eddies[0].sqrt(), edge.eddies[1]],
                        |[intensity, size]| {
                            let speed = velocity(&state)
                                .norm()
                                .max(LEAST_MACH * model.gas.sound_speed(&state));
                            let k = 1.5 * (intensity * speed).powi(2);
                            [k.sqrt(), Turbulence::dissipation(k, size)]
                        },
                    );
                }
            } else if let Some(transport) = model.transport.filter(|_| patch.skin.is_some()) {
                let factor = transport.factor(local.temperature);
                let (viscosity, conductivity) =
                    (factor * transport.viscosity, factor * transport.conductivity);
                edge.law = model.turbulence.filter(|it| !it.is_resolved).map(|turbulence| {
                    let prandtl = viscosity * model.gas.heat_capacity() / conductivity;
                    turbulence.wall(
                        self.eddies[cell][0],
                        face.gap,
                        viscosity / state[DENSITY],
                        prandtl,
                    )
                });
                edge.friction = viscosity * edge.law.map_or(1.0, |law| law.friction) / face.gap;
                edge.conductance =
                    conductivity * edge.law.map_or(1.0, |law| law.conduction) / face.gap;
                let (temperature, firmness) = match edge.heating {
                    Heating::Temperature(given) => (given, 1.0),
                    Heating::Flux(flux) => (local.temperature + flux / edge.conductance, 0.0),
                };
                local = Local {
                    temperature,
                    eddies: if edge.law.is_some() { local.eddies } else { [0.0; 2] },
                };
                edge.firmness = firmness;
                state[VELOCITY..].copy_from_slice(edge.slide.as_slice());
            } else {
                let along = velocity(&state) - velocity(&state).dot(&face.normal) * face.normal;
                state[VELOCITY..].copy_from_slice(along.as_slice());
            }
            (self.states[count + at], self.locals[count + at]) = (state, local);
        }
        for (patch, partner) in plan.patches.iter().zip(&mut self.partners) {
            let Some(exchange) = partner.as_mut().and_then(|it| it.exchange.as_mut()) else {
                continue;
            };
            for (own, at) in exchange.faces.iter_mut().zip(patch.faces.clone()) {
                let face = &net.rim()[at];
                own.conductance = self.edges[at].conductance * face.area;
                own.weighted = own.conductance * self.locals[face.cells[0] as usize].temperature;
                (own.temperature, own.firmness) =
                    (self.locals[count + at].temperature, self.edges[at].firmness);
            }
            if exchange.is_in_charge() {
                exchange.balance(time);
            }
            exchange.measure();
            for (own, at) in exchange.faces.iter().zip(patch.faces.clone()) {
                (self.locals[count + at].temperature, self.edges[at].firmness) =
                    (own.temperature, own.firmness);
            }
        }
    }

    /// On a face of the rim that no gas crosses.
    pub(super) fn pressure(&self, at: usize) -> f64 {
        let (net, face) = (&self.plan.net, &self.plan.net.rim()[at]);
        (velocity(&self.fluxes[net.inner + at]) / face.area - self.edges[at].shear)
            .dot(&face.normal)
    }

    /// Adds the present loads to the means over a step, with this `weight`. They may be the first part of those.
    pub(super) fn average(&mut self, weight: f64, is_first: bool) {
        let (plan, kept) = (self.plan.clone(), f64::from(!is_first));
        for (index, patch) in
            plan.patches.iter().enumerate().filter(|it| !it.1.boundary.kind.is_open())
        {
            let old = self.tally.loads[index];
            let mut loads = Loads {
                force: kept * old.force,
                torque: kept * old.torque,
                heat_flow: kept * old.heat_flow,
            };
            for (own, at) in patch.faces.clone().enumerate() {
                let (face, edge, pressure) =
                    (&plan.net.rim()[at], &self.edges[at], self.pressure(at));
                let force = weight * velocity(&self.fluxes[plan.net.inner + at]);
                loads.force += force;
                loads.torque += face.centre.cross(&force);
                loads.heat_flow += weight * edge.heat_flux * face.area;
                if let Some(Partner { sums, .. }) = &mut self.partners[index] {
                    let now = [pressure, edge.shear.x, edge.shear.y, edge.shear.z];
                    sums[own][1] =
                        std::array::from_fn(|it| kept * sums[own][1][it] + weight * now[it]);
                }
            }
            self.tally.loads[index] = loads;
        }
        let exchanges = self.partners.iter_mut().flatten().filter_map(|it| it.exchange.as_mut());
        exchanges.for_each(|exchange| exchange.average(weight, is_first));
    }

    /// Books those means, once the `step` has been taken.
    pub(super) fn book(&mut self, step: f64) {
        for Partner { exchange, sums } in self.partners.iter_mut().flatten() {
            exchange.iter_mut().for_each(|exchange| exchange.book(step));
            sums.iter_mut()
                .for_each(|[sum, mean]| (0..4).for_each(|at| sum[at] += step * mean[at]));
        }
    }

    pub(super) fn open(&mut self, window: Window, inputs: &[Field]) -> Result<()> {
        for (patch, partner) in self.plan.patches.iter().zip(&mut self.partners) {
            let Some(Partner { exchange, sums }) = partner else { continue };
            sums.iter_mut().for_each(|sums| sums[0] = [0.0; 4]);
            exchange
                .iter_mut()
                .try_for_each(|exchange| exchange.open(window, &patch.name, inputs))?;
        }
        Ok(())
    }

    /// The resistance of the gas from the cell at a face of the rim to the end of the layer that only conducts, in K/W.
    fn resistance(&self, at: usize) -> f64 {
        let (model, net, wall) = (&self.plan.model, &self.plan.net, &self.plan.net.rim()[at]);
        let Some(transport) = model.transport else { return 0.0 };
        let speed = |cell: u32| {
            let slip = velocity(&self.states[cell as usize]) - self.edges[at].slide;
            (slip - slip.dot(&wall.normal) * wall.normal).norm()
        };
        let (mut link, mut height, mut resistance) = (wall.links[0], wall.gap, 0.0);
        while let Some(face) =
            net.faces[..net.inner].get(net.links[link as usize ^ 1].face as usize)
        {
            let onward = &net.links[link as usize ^ 1];
            let [near, far] = [link / net.ways as u32, onward.other].map(speed);
            if (far - near) * (height + 0.5 * face.gap) < STRAIGHT * 0.5 * (far + near) * face.gap {
                break;
            }
            resistance += face.gap
                / (self.coefficients(transport, face.cells.map(|it| it as usize))[1] * face.area);
            (link, height) = (net.back(onward), height + face.gap);
        }
        resistance
    }

    /// The fields and the books of the coupled walls, at the end of a `window`.
    pub(super) fn close(&mut self, window: Window) -> (Vec<Field>, Vec<Applied>) {
        let (plan, mut fields, mut books) = (self.plan.clone(), Vec::new(), Vec::new());
        let (is_steady, length) = (plan.model.is_steady, window.length());
        for (index, patch) in plan.patches.iter().enumerate() {
            let is_offering = is_steady && self.partners[index].is_some();
            let beyond: Vec<f64> =
                patch.faces.clone().filter(|_| is_offering).map(|at| self.resistance(at)).collect();
            let Some(Partner { exchange, sums }) = &mut self.partners[index] else { continue };
            let is_mean = !is_steady && length > 0.0;
            let means: Vec<[f64; 4]> = sums
                .iter()
                .map(|[sum, now]| if is_mean { sum.map(|it| it / length) } else { *now })
                .collect();
            let mut applied = Applied { interface: patch.name.clone(), ..Applied::default() };
            fields.push(Field::new(
                &patch.name,
                &Quantity::PRESSURE,
                Vec::from_iter(means.iter().map(|it| it[0])),
            ));
            if patch.skin.is_some() {
                let shear = means.iter().flat_map(|it| &it[1..]).copied();
                fields.push(Field::new(&patch.name, &Quantity::SHEAR, Vec::from_iter(shear)));
            }
            if let Some(exchange) = exchange {
                for ((face, beyond), offer) in
                    exchange.faces.iter_mut().zip(beyond).zip(&mut self.offers[patch.faces.clone()])
                {
                    let (near, whole) =
                        (face.conductance.recip(), face.conductance.recip() + beyond);
                    *offer = if (1.0 / STALE..STALE).contains(&(*offer / whole)) {
                        *offer
                    } else {
                        whole
                    };
                    face.beyond = *offer - near;
                }
                let (thermal, heat) = exchange.close(&patch.name, is_steady);
                fields.extend(thermal);
                applied.heat = heat;
            } else if is_mean {
                let forces = means.iter().zip(&plan.net.rim()[patch.faces.clone()]);
                let force: Vector = forces
                    .map(|(&[pressure, x, y, z], face)| {
                        face.area * (pressure * face.normal + Vector::new(x, y, z))
                    })
                    .sum();
                applied.impulse = (-length * force).into();
            }
            books.extend((!is_steady || exchange.is_some()).then_some(applied));
        }
        (fields, books)
    }
}
