//! Loose coupling: everyone crosses each window once, one after another or all at the same time.

use rensei_input::{Error, Result};
use rensei_participant::{Advance, Field, Quantity, Start, Timing, Window};

use crate::Case;
use crate::case::SchemeKind;
use crate::member::{Due, Member};
use crate::wiring::Wiring;

pub(crate) struct Scheme {
    /// Groups of members that cross a window at the same time, in the order in which they do.
    turns: Vec<Vec<usize>>,
    /// The fields that each member must give.
    due: Vec<Vec<Due>>,
}

impl Scheme {
    pub(crate) fn new(case: &Case, members: usize, wiring: &Wiring) -> Result<Self> {
        let settings = &case.settings.scheme;
        let SchemeKind::Loose = settings.kind;
        let mut order: Vec<usize> = (0..members).collect();
        // A state is smoother than a load, and so the better one to predict.
        let reads_load = |member: &usize| {
            wiring.exchanges.iter().any(|exchange| {
                exchange.to.member == *member && exchange.quantity.timing == Timing::Load
            })
        };
        order.sort_by_key(reads_load);
        if let Some(names) = &settings.order {
            let given: Vec<usize> = names
                .iter()
                .map(|name| case.find(name).map_err(|error| error.at(name.place())))
                .collect::<Result<_>>()?;
            let count = case.settings.participants.len();
            if given.len() != count || !(0..count).all(|member| given.contains(&member)) {
                return Err(names.error("`order` must name every participant once"));
            }
            if members == count {
                order = given;
            }
        }
        let turns = if settings.parallel {
            vec![order]
        } else {
            order.into_iter().map(|member| vec![member]).collect()
        };
        let due = |member| {
            wiring
                .exchanges
                .iter()
                .filter(|exchange| exchange.from.member == member)
                .map(|exchange| exchange.due())
                .collect()
        };
        Ok(Self { turns, due: (0..members).map(due).collect() })
    }

    /// One of the two rounds of starting. Those who adopt a mesh come after its owner.
    pub(crate) fn start(
        &self,
        members: &mut [Member],
        wiring: &mut Wiring,
        end_time: Option<f64>,
        complete: bool,
    ) -> Result<()> {
        let mut order: Vec<usize> = (0..members.len()).collect();
        order.sort_by_key(|&member| {
            wiring.adoptions.iter().any(|adoption| adoption.0.member == member)
        });
        for member in order {
            let adopted = wiring.adoptions.iter().filter(|adoption| adoption.0.member == member);
            let incoming = wiring.exchanges.iter().filter(|exchange| exchange.to.member == member);
            let start = Start {
                time: 0.0,
                end_time,
                meshes: adopted.map(|(end, mesh)| (end.interface.clone(), mesh.clone())).collect(),
                reads: incoming
                    .clone()
                    .map(|exchange| {
                        (exchange.to.interface.clone(), exchange.quantity.name.to_string())
                    })
                    .collect(),
                writes: self.due[member]
                    .iter()
                    .map(|due| (due.interface.clone(), due.quantity.name.to_string()))
                    .collect(),
                inputs: incoming.filter_map(|exchange| exchange.latest()).collect(),
                complete,
            };
            members[member].start(&start, &self.due[member])?;
            collect(wiring, member, &members[member], 0.0);
        }
        Ok(())
    }

    /// Takes everyone across a window.
    pub(crate) fn cross(
        &self,
        members: &mut [Member],
        wiring: &mut Wiring,
        window: Window,
    ) -> Result<()> {
        let mut has_crossed = vec![false; members.len()];
        for turn in &self.turns {
            let mut orders: Vec<Option<Advance>> = vec![None; members.len()];
            for &member in turn {
                let incoming =
                    wiring.exchanges.iter_mut().filter(|exchange| exchange.to.member == member);
                let inputs = incoming.map(|exchange| {
                    if has_crossed[exchange.from.member] {
                        return exchange.pass_on();
                    }
                    let (outputs, due) =
                        (&members[exchange.from.member].outcome.outputs, exchange.due());
                    let velocity =
                        Field::find(outputs, &due.interface, &Quantity::VELOCITY, due.length)
                            .ok()
                            .flatten();
                    exchange.predict(
                        window.length(),
                        velocity.filter(|values| values.iter().all(|value| value.is_finite())),
                    )
                });
                orders[member] = Some(Advance { window, inputs: inputs.collect() });
            }
            self.advance_together(members, orders)?;
            for &member in turn {
                has_crossed[member] = true;
                collect(wiring, member, &members[member], window.length());
            }
        }
        Ok(())
    }

    fn advance_together(&self, members: &mut [Member], orders: Vec<Option<Advance>>) -> Result<()> {
        let jobs = members.iter_mut().zip(orders).zip(&self.due);
        let mut jobs = jobs.filter_map(|((member, order), due)| {
            order.map(|order| move || member.advance(&order, due))
        });
        let Some(mut own) = jobs.next() else { return Ok(()) };
        std::thread::scope(|scope| {
            let others: Vec<_> = jobs.map(|job| scope.spawn(job)).collect();
            let joined = |other: std::thread::ScopedJoinHandle<'_, _>| {
                other.join().unwrap_or_else(|_| Err(Error::run("the coupler hit a bug")))
            };
            others.into_iter().fold(own(), |first, other| first.and(joined(other)))
        })
    }
}

fn collect(wiring: &mut Wiring, index: usize, member: &Member, length: f64) {
    for exchange in wiring.exchanges.iter_mut().filter(|exchange| exchange.from.member == index) {
        exchange.collect(&member.outcome.outputs, length);
    }
}
