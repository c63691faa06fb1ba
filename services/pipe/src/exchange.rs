//! What the network takes from its partners in a window, and what it answers.

use std::ops::Range;

use num_dual::Dual64;
use rensei_input::{Error, Place, Result};
use rensei_participant::{
    Applied, Cells, Field, Geometry, Interface, InterfaceMesh, Quantity, Reading, Shape, Start,
    Timing, Window, require_fit,
};

use crate::closures::Film;
use crate::equations::{Conditions, Feed, Outer, STORES, Work};
use crate::medium::{HEAT, Stream};
use crate::model::Model;
use crate::network::{Draw, Role, Sort};
use crate::solver::Solver;
use crate::state::State;

#[derive(Clone)]
enum Kind {
    /// A pipe's skins, as a line. Its flux and its conductance are per length.
    Wall(Range<usize>),
    /// A node that takes its partner's pressure, and gives the flow.
    Flow(usize),
    /// A tap that takes its partner's flow, and gives the pressure.
    Pressure(usize),
    /// One of the frame's mounts.
    Mount(usize),
}

const WALL: [Quantity; 3] = [Quantity::TEMPERATURE, Quantity::CONDUCTANCE, Quantity::HEAT_FLUX];
const FLOW: [Quantity; 3] = [Quantity::MASS_FLOW, Quantity::ENTHALPY, Quantity::ENTHALPY_FLOW];
const PRESSURE: [Quantity; 2] = [Quantity::PRESSURE, Quantity::ENTHALPY];

/// One interface.
#[derive(Clone)]
pub(crate) struct Contact {
    name: String,
    place: Place,
    kind: Kind,
    reads: Vec<Quantity>,
    writes: Vec<Quantity>,
    /// What is given at the window's start.
    before: [Vec<f64>; 3],
    /// The loads in each stage, and their integrals: heats; a mass and an energy; a pressure; or a force.
    loads: [Vec<f64>; 2],
    totals: Vec<f64>,
}

fn skin_length(model: &Model, skin: usize) -> f64 {
    let own = &model.skins[skin];
    (own.reach[1] - own.reach[0])
        * model.network.links[own.link].conduit().map_or(0.0, |pipe| pipe.length)
}

impl Contact {
    fn new(model: &Model, name: &str, place: &Place, kind: Kind) -> Self {
        let (mut reads, mut writes, count) = match &kind {
            Kind::Wall(skins) => (WALL.to_vec(), WALL.to_vec(), skins.len()),
            Kind::Flow(_) => (PRESSURE.to_vec(), FLOW.to_vec(), 2),
            Kind::Pressure(_) => (FLOW.to_vec(), PRESSURE.to_vec(), 3),
            Kind::Mount(_) => (vec![Quantity::DISPLACEMENT], vec![Quantity::FORCE], 3),
        };
        if !model.medium().has[HEAT] {
            [&mut reads, &mut writes].into_iter().for_each(|all| all.truncate(1));
        }
        let totals = vec![0.0; count];
        Self {
            name: name.to_owned(),
            place: place.clone(),
            kind,
            reads,
            writes,
            before: Default::default(),
            loads: [totals.clone(), totals.clone()],
            totals,
        }
    }

    pub(crate) fn all(model: &Model) -> Result<Vec<Self>> {
        let (network, mut all) = (&model.network, Vec::new());
        for ((name, link), span) in network.links.iter().zip(&model.spans) {
            if link
                .conduit()
                .and_then(|pipe| pipe.heating.as_ref())
                .is_some_and(|heating| heating.is_coupled)
            {
                all.push(Self::new(model, name, &link.place, Kind::Wall(span.skins.clone())));
            }
        }
        for (index, (name, node)) in network.nodes.iter().enumerate() {
            let kinds = [
                matches!(node.role, Role::Reservoir { sort: Sort::Port, .. })
                    .then_some(Kind::Flow(index)),
                network
                    .taps
                    .iter()
                    .position(|tap| matches!(tap.draw, Draw::Port) && tap.node == index)
                    .map(Kind::Pressure),
                model.frame.mounts.iter().position(|&mount| mount == index).map(Kind::Mount),
            ];
            for kind in kinds.into_iter().flatten() {
                if all.iter().any(|other: &Self| other.name == *name) {
                    return Err(Error::input(format!("there would be two interfaces `{name}`"))
                        .at(node.place.clone()));
                }
                all.push(Self::new(model, name, &node.place, kind));
            }
        }
        Ok(all)
    }

    pub(crate) fn declare(&self, model: &Model) -> Interface {
        let geometry = match &self.kind {
            Kind::Wall(skins) => {
                let own = &model.skins[skins.clone()];
                let [from, to] =
                    model.network.links[own[0].link].ends.map(|node| model.volumes[node].position);
                let shares = [0.0].into_iter().chain(own.iter().map(|skin| skin.reach[1]));
                let points = (0..own.len() as u32).flat_map(|at| [at, at + 1]).collect();
                let cells = vec![Cells { shape: Shape::Line, points }];
                Geometry::Mesh(InterfaceMesh {
                    points: shares.map(|share| from.lerp(&to, share).into()).collect(),
                    cells,
                    two_sided: false,
                })
            }
            _ => Geometry::Port,
        };
        let is_required =
            |at: usize| at == 0 && !matches!(self.kind, Kind::Wall(_) | Kind::Mount(_));
        let reads = self.reads.iter().enumerate().map(|(at, quantity)| Reading {
            quantity: quantity.clone(),
            required: is_required(at),
        });
        Interface::new(&self.name, geometry, self.writes.clone(), reads.collect())
    }

    fn length(&self, quantity: &Quantity) -> usize {
        if let Kind::Wall(skins) = &self.kind { skins.len() } else { quantity.components }
    }

    /// A state is straight across the window, and a load is its mean.
    fn input(&self, given: &[Vec<f64>; 3], share: f64, slot: usize, at: usize) -> Option<f64> {
        let after = *given[slot].get(at)?;
        let before = self.before[slot].get(at).filter(|_| self.reads[slot].timing == Timing::State);
        Some(before.map_or(after, |before| before + share * (after - before)))
    }
}

pub(crate) struct Exchange {
    contacts: Vec<Contact>,
    window: Window,
    writes: Vec<(String, String)>,
    /// Whether a partner answers its waves.
    pub is_acoustic: bool,
}

impl Exchange {
    pub(crate) fn new(contacts: &[Contact], start: &Start) -> Result<Self> {
        let is_given = |contact: &Contact, quantity: &Quantity| {
            start.reads.iter().any(|field| field.0 == contact.name && field.1 == quantity.name)
        };
        for contact in contacts.iter().filter(|contact| matches!(contact.kind, Kind::Wall(_))) {
            let fault = match WALL.each_ref().map(|quantity| is_given(contact, quantity)) {
                [true, false, true] => "both a temperature and a heat flux, and can obey only one",
                [false, true, _] => "a conductance without a temperature",
                _ => continue,
            };
            return Err(Error::input(format!("the pipe `{}` is given {fault}", contact.name))
                .at(contact.place.clone()));
        }
        let is_acoustic = contacts.iter().any(|contact| {
            !matches!(contact.kind, Kind::Wall(_)) && is_given(contact, &contact.reads[0])
        });
        let window = Window { number: 0, start: start.time, end: start.time };
        Ok(Self { contacts: contacts.to_vec(), window, writes: start.writes.clone(), is_acoustic })
    }

    pub(crate) fn nothing(&self) -> Vec<[Vec<f64>; 3]> {
        vec![Default::default(); self.contacts.len()]
    }

    pub(crate) fn require_fit(&self, inputs: &[[Vec<f64>; 3]]) -> Result<()> {
        let pairs = self.contacts.iter().zip(inputs).flat_map(|(contact, given)| {
            contact
                .reads
                .iter()
                .zip(given)
                .map(|(quantity, values)| (values.len(), contact.length(quantity)))
        });
        require_fit(pairs.filter(|pair| pair.0 > 0))
    }

    /// Refuses inputs of the wrong size.
    pub(crate) fn check(&self, inputs: &[Field]) -> Result<()> {
        for (contact, quantity) in self
            .contacts
            .iter()
            .flat_map(|contact| contact.reads.iter().map(move |it| (contact, it)))
        {
            Field::find(inputs, &contact.name, quantity, contact.length(quantity))?;
        }
        Ok(())
    }

    /// Takes a window's inputs. `given` are those of its start, and become those of its end.
    pub(crate) fn open(
        &mut self,
        window: Window,
        inputs: &[Field],
        given: &mut [[Vec<f64>; 3]],
    ) -> Result<()> {
        self.window = window;
        for (contact, given) in self.contacts.iter_mut().zip(given) {
            contact.totals.fill(0.0);
            contact.before.clone_from(given);
            for (quantity, own) in contact.reads.iter().zip(given) {
                own.clear();
                own.extend(
                    Field::find(inputs, &contact.name, quantity, contact.length(quantity))?
                        .unwrap_or_default(),
                );
            }
        }
        Ok(())
    }

    /// From now on the last inputs count, whatever the time.
    pub(crate) fn close(&mut self) {
        self.window = Window::default();
    }

    pub(crate) fn force(
        &self,
        model: &Model,
        state: &State,
        conditions: &mut Conditions,
        time: f64,
    ) {
        let is_under_way = time < self.window.end && !conditions.is_steady;
        let (share, medium) = (
            if is_under_way { (time - self.window.start) / self.window.length() } else { 1.0 },
            model.medium(),
        );
        for (contact, given) in self.contacts.iter().zip(&state.inputs) {
            let input = |slot: usize, at: usize| contact.input(given, share, slot, at);
            match contact.kind {
                Kind::Wall(ref skins) => {
                    for (at, skin) in skins.clone().enumerate() {
                        let (length, [temperature, conductance, flux]) =
                            (skin_length(model, skin), [0, 1, 2].map(|slot| input(slot, at)));
                        conditions.outers[skin] = Outer {
                            held: temperature.filter(|_| conductance.is_none()),
                            conductance: temperature
                                .and(conductance)
                                .map_or(0.0, |conductance| conductance.max(0.0) * length),
                            temperature: temperature.unwrap_or_default(),
                            supply: flux.unwrap_or_default() * length,
                        };
                    }
                }
                Kind::Flow(node) => {
                    if let Some(pressure) = input(0, 0) {
                        let own = medium.point(
                            model
                                .boundary(node, time)
                                .ok()
                                .flatten()
                                .unwrap_or(conditions.fixed[node]),
                            false,
                        );
                        conditions.fixed[node] =
                            medium.unknowns_of(pressure, input(1, 0).unwrap_or(own.enthalpy));
                    }
                }
                Kind::Pressure(tap) => {
                    let pressure = state.stores[STORES * model.network.taps[tap].node + 3];
                    let supply = |enthalpy| Stream {
                        enthalpy,
                        ..Stream::from(&medium.point(medium.unknowns_of(pressure, enthalpy), false))
                    };
                    conditions.feeds[tap] = Feed {
                        mass: input(0, 0).unwrap_or_default(),
                        supply: input(1, 0).map(supply),
                        energy: input(2, 0),
                    };
                }
                Kind::Mount(mount) => (0..3).for_each(|axis| {
                    conditions.moved[3 * mount + axis] = input(0, axis).unwrap_or_default()
                }),
            }
        }
    }

    /// Keeps the loads of a stage.
    pub(crate) fn note(&mut self, stage: usize, model: &Model, work: &Work<f64>, unknowns: &[f64]) {
        for Contact { kind, loads, .. } in &mut self.contacts {
            let (loads, height) = (&mut loads[stage], |node: usize| {
                model.network.gravity * model.volumes[node].position.z
            });
            match *kind {
                Kind::Wall(ref skins) => loads.copy_from_slice(&work.heats[skins.clone()]),
                Kind::Flow(node) => {
                    loads.fill(0.0);
                    for end in model.ends_of(node) {
                        let (mass, crossing) = (
                            -end.outward * unknowns[model.first.face + end.face],
                            &work.crossings[end.face],
                        );
                        loads[0] += mass;
                        loads[1] += crossing.work * f64::from(end.outward < 0.0)
                            - end.outward * crossing.energy
                            - mass * height(node);
                    }
                }
                Kind::Pressure(tap) => {
                    let (node, [mass, energy, _]) = (model.network.taps[tap].node, work.draws[tap]);
                    loads.copy_from_slice(&[
                        mass,
                        energy - mass * height(node),
                        work.motions[node].drive,
                    ]);
                }
                Kind::Mount(mount) => {
                    loads.copy_from_slice(&work.loads[model.frame.freedoms + 3 * mount..][..3])
                }
            }
        }
    }

    /// Books a step, whose stages count for these times.
    pub(crate) fn add(&mut self, times: [f64; 2]) {
        for Contact { loads: [first, second], totals, .. } in &mut self.contacts {
            totals.iter_mut().zip(first.iter().zip(second)).for_each(|(total, (first, second))| {
                *total += times[0] * first + times[1] * *second
            });
        }
    }
}

impl Solver {
    /// The temperature behind a conductance per length that give a skin's heat, and its slope with the wall's.
    fn offer(&self, index: usize) -> [f64; 2] {
        let (model, equations) = (&self.model, self.equations());
        let (skin, wall) = (&model.skins[index], self.state.unknowns[model.first.skin + index]);
        let (film, bulk) = equations.film(self.work(), index);
        let point = model.medium().point(equations.slots(skin.volume).map(Dual64::from), true);
        let dual = Film {
            medium: film.medium,
            bore: film.bore,
            point: &point,
            flux: film.flux.into(),
            regime: film.regime,
        };
        let slope = dual.heat_flux(Dual64::new(wall, 1.0), bulk.into()).eps;
        let conductance = slope.max(0.1 * film.convective()) * skin.surface;
        [wall - self.work().heats[index] / conductance, conductance / skin_length(model, index)]
    }

    /// The fields and the books for the window that it has crossed, or for the start.
    pub(crate) fn answer(&self) -> (Vec<Field>, Vec<Applied>) {
        let (model, work, exchange) = (&self.model, self.work(), &self.exchange);
        let (length, mut fields, mut applied) = (exchange.window.length(), Vec::new(), Vec::new());
        for (contact, given) in exchange.contacts.iter().zip(&self.state.inputs) {
            let is_due = |quantity: &Quantity| {
                exchange
                    .writes
                    .iter()
                    .any(|field| field.0 == contact.name && field.1 == quantity.name)
            };
            let mean = |at: usize| {
                if length > 0.0 { contact.totals[at] / length } else { contact.loads[1][at] }
            };
            let total_enthalpy = |volume: usize, node: usize| {
                work.points[volume].enthalpy + work.motions[volume].lift
                    - model.network.gravity * model.volumes[node].position.z
            };
            let mut entry = Applied { interface: contact.name.clone(), ..Applied::default() };
            let values = match contact.kind {
                Kind::Wall(ref skins) => {
                    entry.heat = contact.totals.iter().sum();
                    let offer = |skin: usize| {
                        if is_due(&WALL[1]) {
                            self.offer(skin)
                        } else {
                            [self.state.unknowns[model.first.skin + skin], 0.0]
                        }
                    };
                    let (temperatures, conductances) =
                        skins.clone().map(offer).map(|[first, second]| (first, second)).unzip();
                    vec![
                        temperatures,
                        conductances,
                        skins
                            .clone()
                            .enumerate()
                            .map(|(at, skin)| -mean(at) / skin_length(model, skin))
                            .collect(),
                    ]
                }
                Kind::Flow(node) => vec![
                    vec![mean(0)],
                    vec![total_enthalpy(model.ends_of(node)[0].other, node)],
                    vec![mean(1)],
                ],
                Kind::Pressure(tap) => vec![
                    vec![mean(2)],
                    vec![total_enthalpy(
                        model.network.taps[tap].node,
                        model.network.taps[tap].node,
                    )],
                ],
                Kind::Mount(_) => {
                    let moved = |axis: usize| {
                        given[0]
                            .get(axis)
                            .zip(contact.before[0].get(axis))
                            .map_or(0.0, |(to, from)| to - from)
                    };
                    entry.impulse = [0, 1, 2].map(|axis| -contact.totals[axis]);
                    entry.work = -(0..3).map(|axis| mean(axis) * moved(axis)).sum::<f64>();
                    vec![(0..3).map(mean).collect()]
                }
            };
            if matches!(contact.kind, Kind::Flow(_) | Kind::Pressure(_)) {
                (entry.mass, entry.heat) =
                    (-contact.totals[0], -contact.totals[1] * f64::from(model.medium().has[HEAT]));
            }
            let due = contact.writes.iter().zip(values).filter(|(quantity, _)| is_due(quantity));
            fields
                .extend(due.map(|(quantity, values)| Field::new(&contact.name, quantity, values)));
            applied.push(entry);
        }
        (fields, applied)
    }
}
