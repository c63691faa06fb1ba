//! Taking everyone across a window: once where the coupling is loose, and until the fields agree
//! where it is strong.

mod gauge;
mod iteration;
mod order;
mod predictor;
mod settings;
mod stability;
mod steady;
mod swings;

use iteration::{Iteration, Learnt};
use order::Turn;
use rensei_input::{Error, Result};
use rensei_participant::{Advance, Start, Timing, Window};
use serde::{Deserialize, Serialize};
pub(crate) use settings::{Kind, SchemeSettings};
use stability::Watch;
use steady::Approach;

use crate::Case;
use crate::member::{Member, during};
use crate::wiring::{Link, Wiring};

const MOST_RETREATS: usize = 5;
/// After this many iterations, past windows are no longer trusted.
const SLOW: usize = 25;
/// The most iterations that are spent on polishing a window that has converged.
const POLISHING: usize = 8;

pub(crate) struct Scheme<'a> {
    settings: &'a SchemeSettings,
    stages: Vec<Stage>,
    /// Whether each member's windows may be repeated.
    is_repeatable: Vec<bool>,
    /// For each loose coupling in which a guess comes back to its writer: its place, and its watch.
    watches: Vec<(usize, Watch)>,
    /// Only in a steady run.
    approach: Option<Approach>,
}

struct Stage {
    turns: Vec<Turn>,
    iteration: Iteration,
    /// Its iterations in this window, with those of failed tries.
    count: usize,
}

/// What a checkpoint keeps of a scheme.
#[derive(Serialize, Deserialize)]
pub(crate) struct Experience {
    stages: Vec<Learnt>,
    watches: Vec<(usize, Watch)>,
    approach: Option<Approach>,
}

/// Why a window could not be crossed, though a shorter one might be.
pub(crate) struct Setback {
    pub error: Error,
    /// The length that a solver has asked for.
    pub wish: Option<f64>,
}

impl<'a> Scheme<'a> {
    pub(crate) fn new(case: &'a Case, members: &[Member], wiring: &mut Wiring) -> Result<Self> {
        let (settings, is_steady) = (&case.settings.scheme, case.settings.time.steady);
        let stages = order::stages(case, members.len(), wiring)?;
        let turns = stages.concat();
        let turn_of = |member| turns.iter().position(|turn| turn.contains(&member));
        for link in wiring.links_mut() {
            link.is_ahead =
                settings.parallel || turn_of(link.to.member) < turn_of(link.from.member);
        }
        let stage = |turns: &Vec<Turn>| {
            let iteration = iteration_of(turns, settings, is_steady, wiring, members);
            Stage { turns: turns.clone(), iteration, count: 0 }
        };
        let stages: Vec<Stage> = stages.iter().map(stage).collect();

        let mut is_repeatable = vec![false; members.len()];
        for stage in stages.iter().filter(|_| !is_steady) {
            for index in stage.turns.concat() {
                let (member, is_iterated) = (&members[index], stage.iteration.has_unknowns());
                if is_iterated && !member.description.can.repeat {
                    let message = format!(
                        "`{}` cannot repeat a window, which strong coupling needs",
                        member.name
                    );
                    let help = "couple it loosely, or give its solver CAPABILITY_REPEAT";
                    return Err(case.settings.participants[index].error(message).help(help));
                }
                // Whoever is last and alone can be set back only by itself.
                let is_last = turns.last().is_some_and(|last| *last == [index]);
                is_repeatable[index] = is_iterated
                    || member.description.can.repeat && !is_last && settings.retries() > 0;
            }
        }

        let exchanged =
            wiring.links().flat_map(|link| &link.signals).map(|signal| &signal.quantity);
        if members.len() > 1 {
            settings.check_quantities(exchanged)?;
        }
        let reaches =
            order::reaches(members.len(), wiring.links().filter(|link| !link.signals.is_empty()));
        let comes_back = |link: &Link| {
            link.is_ahead && !link.signals.is_empty() && reaches[link.to.member][link.from.member]
        };
        let watched = wiring.couplings.iter().enumerate().filter(|(_, coupling)| {
            !is_steady && !coupling.is_strong && coupling.links.iter().any(comes_back)
        });
        let watches = watched.map(|(place, _)| (place, Watch::default())).collect();
        Ok(Self {
            settings,
            stages,
            is_repeatable,
            watches,
            approach: is_steady.then(Approach::default),
        })
    }

    /// One round of starting. Those who adopt a mesh come after its owner, but in the last round
    /// the steady come first, so that the others may begin with their equilibrium.
    pub(crate) fn start(
        &self,
        members: &mut [Member],
        wiring: &mut Wiring,
        end_time: Option<f64>,
        complete: bool,
    ) -> Result<()> {
        let mut order: Vec<_> =
            (0..members.len()).map(|member| (member, wiring.adoptions(member, members))).collect();
        order.sort_by_key(|(member, meshes)| {
            (!(complete && members[*member].is_steady), !meshes.is_empty())
        });
        for (index, meshes) in order {
            let incoming = wiring.links().filter(|link| link.to.member == index);
            let reads = incoming.flat_map(|link| {
                link.targets()
                    .iter()
                    .map(|quantity| (link.to.interface.clone(), quantity.name.to_string()))
            });
            let writes = members[index]
                .due
                .iter()
                .map(|due| (due.interface.clone(), due.quantity.name.to_string()));
            let (reads, writes) = (reads.collect(), writes.collect());
            let inputs = wiring.inputs(index, 0.0);
            members[index].start(&Start {
                time: 0.0,
                end_time,
                meshes,
                reads,
                writes,
                inputs,
                complete,
                is_steady_run: self.approach.is_some(),
            })?;
            wiring.collect(index, &mut members[index]);
            for link in wiring.links_mut().filter(|link| link.from.member == index) {
                for signal in &mut link.signals {
                    signal.pass_on();
                    signal.remember(Window::default(), signal.written.clone(), 1);
                }
            }
        }
        Ok(())
    }

    /// Tries to take everyone across a window.
    pub(crate) fn cross(
        &mut self,
        members: &mut [Member],
        wiring: &mut Wiring,
        window: Window,
    ) -> Result<Option<Setback>> {
        let is_steady = self.approach.is_some();
        for coupling in
            wiring.couplings.iter_mut().filter(|coupling| !coupling.is_strong && !is_steady)
        {
            let ahead = coupling.links.iter_mut().filter(|link| link.is_ahead);
            ahead
                .flat_map(|link| &mut link.signals)
                .for_each(|signal| signal.guess(window.length()));
        }
        for stage in 0..self.stages.len() {
            let setback = if is_steady || !self.stages[stage].iteration.has_unknowns() {
                self.pass(stage, members, wiring, window)?
            } else {
                self.iterate(stage, members, wiring, window)?
            };
            if setback.is_some() {
                self.stages.iter_mut().for_each(|stage| stage.iteration.accelerator.set_back());
                return Ok(setback);
            }
        }
        match members.iter().find_map(|member| {
            Some((member, member.outcome.settling.filter(|settling| !settling.is_settled)?))
        }) {
            Some((member, settling)) if member.is_steady && !is_steady => {
                let (name, when, residual) = (&member.name, during(window), settling.residual);
                Err(Error::run(format!("`{name}` did not settle {when}: its residual is {residual:.2e}"))
                    .help("it may have no equilibrium; if it only needs longer, see `[steady]` in its settings"))
            }
            _ => Ok(None),
        }
    }

    fn iterate(
        &mut self,
        stage: usize,
        members: &mut [Member],
        wiring: &mut Wiring,
        window: Window,
    ) -> Result<Option<Setback>> {
        let settings = self.settings;
        self.stages[stage].iteration.predict(settings, wiring, window);
        let (mut count, mut retreats, mut best) = (0, 0, (0, f64::INFINITY));
        // When the window first converged, and the unknowns with which it last did.
        let mut sound: Option<(usize, Vec<f64>)> = None;
        loop {
            let setback = self.pass(stage, members, wiring, window)?;
            let iteration = &mut self.stages[stage].iteration;
            if let Some(setback) = setback {
                // The window has been crossed before, so the guess is to blame, unless the solver
                // says how long a window it wants.
                retreats += 1;
                if setback.wish.is_none() && retreats <= MOST_RETREATS && iteration.retreat(wiring)
                {
                    continue;
                }
                return Ok(Some(setback));
            }
            count += 1;
            let excess = iteration.measure(settings, wiring, window, count == 1);
            let since = sound.as_ref().map_or(count, |sound| sound.0);
            // Going back to sound unknowns takes two tries.
            let is_spent = count >= since + POLISHING || settings.gives_up(count + 2, 0);
            if excess <= 1.0 {
                if is_spent || iteration.is_polished() {
                    return Ok(None);
                }
                sound = Some((since, iteration.last_try(wiring).input));
            } else if let Some((_, unknowns)) =
                sound.as_ref().filter(|_| is_spent && !settings.gives_up(count, 0))
            {
                iteration.set(unknowns, wiring);
                continue;
            }
            if excess < best.1 {
                best = (count, excess);
            }
            if count == SLOW {
                iteration.accelerator.distrust_past();
            }
            if settings.gives_up(count, count - best.0)
                || !iteration.improve(settings, wiring, false)
            {
                return Ok(Some(Setback {
                    error: iteration.failure(settings, window, count),
                    wish: None,
                }));
            }
        }
    }

    /// Has each member of a stage cross the window once.
    fn pass(
        &mut self,
        stage: usize,
        members: &mut [Member],
        wiring: &mut Wiring,
        window: Window,
    ) -> Result<Option<Setback>> {
        self.stages[stage].count += 1;
        self.stages[stage].iteration.open(wiring);
        for turn in &self.stages[stage].turns {
            let mut orders = Vec::with_capacity(turn.len());
            for &index in turn {
                let (inputs, revisions) =
                    (wiring.inputs(index, window.length()), wiring.take_revisions(index));
                let order =
                    Advance { window, inputs, is_repeatable: self.is_repeatable[index], revisions };
                members[index].post(&order)?;
                orders.push(order);
            }
            let mut setback = None;
            for (&index, order) in turn.iter().zip(orders) {
                let Some(rejection) = members[index].advance(&order)? else {
                    wiring.collect(index, &mut members[index]);
                    continue;
                };
                let (name, when) = (&members[index].name, during(window));
                let error = Error::run(format!(
                    "`{name}` failed {when}: it rejected the window: {}",
                    rejection.reason
                ));
                setback.get_or_insert(Setback { error, wish: rejection.shorter_window });
            }
            if setback.is_some() {
                return Ok(setback);
            }
        }
        Ok(None)
    }

    /// Checks a window that everyone has crossed, and learns from it. Returns its row for the log:
    /// the iterations, and the residuals.
    pub(crate) fn accept(
        &mut self,
        members: &mut [Member],
        wiring: &mut Wiring,
        window: Window,
    ) -> Result<Vec<f64>> {
        for (place, watch) in &mut self.watches {
            watch.observe(&wiring.couplings[*place], members, window)?;
        }
        if let (Some(approach), [stage]) = (&mut self.approach, self.stages.as_mut_slice()) {
            approach.observe(self.settings, &mut stage.iteration, members, wiring, window)?;
        }
        let counts = self.stages.iter_mut().map(|stage| std::mem::take(&mut stage.count));
        let mut row = vec![counts.max().unwrap_or(1) as f64];
        row.extend(self.residuals(members).map(|residual| residual.1));

        if self.approach.is_none() {
            self.stages
                .iter_mut()
                .for_each(|stage| stage.iteration.close(self.settings, wiring, window));
            for coupling in wiring.couplings.iter_mut().filter(|coupling| !coupling.is_strong) {
                coupling.links.iter_mut().for_each(|link| close_loosely(link, members, window));
            }
            wiring.couplings.iter_mut().for_each(|coupling| coupling.reckon_heat(window.length()));
        }
        if wiring.revise(members)? {
            for stage in &mut self.stages {
                let fresh = iteration_of(
                    &stage.turns,
                    self.settings,
                    self.approach.is_some(),
                    wiring,
                    members,
                );
                let former = std::mem::replace(&mut stage.iteration, fresh);
                stage.iteration.succeed(&former);
            }
            self.approach.iter_mut().for_each(|approach| *approach = Approach::default());
        }
        Ok(row)
    }

    /// The name and the last value of each residual: of the fields that iterate, and of the members
    /// that are steady.
    pub(crate) fn residuals<'b>(
        &'b self,
        members: &'b [Member],
    ) -> impl Iterator<Item = (&'b str, f64)> {
        let steady = members.iter().filter(|member| member.is_steady);
        let own = steady.map(|member| {
            (member.name.as_str(), member.outcome.settling.map_or(0.0, |own| own.residual))
        });
        self.stages.iter().flat_map(|stage| stage.iteration.residuals(self.settings)).chain(own)
    }

    /// Of a steady run: whether it has converged.
    pub(crate) fn has_converged(&self) -> Option<bool> {
        self.approach.as_ref().map(|approach| approach.has_converged)
    }

    /// Names the loose coupling that has led to an error, if one seems to have.
    pub(crate) fn diagnose(&self, wiring: &Wiring, error: &Error) -> Option<Error> {
        let mut watches = self.watches.iter();
        watches.find_map(|(place, watch)| watch.diagnose(&wiring.couplings[*place], error))
    }

    pub(crate) fn experience(&self) -> Experience {
        Experience {
            stages: self.stages.iter().map(|stage| stage.iteration.learnt()).collect(),
            watches: self.watches.clone(),
            approach: self.approach.clone(),
        }
    }

    /// Goes on from a checkpoint, once the `wiring` has.
    pub(crate) fn resume(&mut self, experience: Experience, members: &[Member], wiring: &Wiring) {
        (self.watches, self.approach) = (experience.watches, experience.approach);
        for (stage, learnt) in self.stages.iter_mut().zip(experience.stages) {
            stage.iteration =
                iteration_of(&stage.turns, self.settings, self.approach.is_some(), wiring, members);
            stage.iteration.resume(learnt);
        }
    }
}

fn iteration_of(
    turns: &[Turn],
    settings: &SchemeSettings,
    is_steady: bool,
    wiring: &Wiring,
    members: &[Member],
) -> Iteration {
    let is_ours = |link: &Link, is_strong| {
        (is_strong || is_steady) && turns.iter().any(|turn| turn.contains(&link.to.member))
    };
    Iteration::new(settings, wiring, members, is_ours)
}

fn close_loosely(link: &mut Link, members: &[Member], window: Window) {
    // A steady reader answers the load of the moment, and has no integral to keep.
    let keeps_integrals = link.is_ahead && !members[link.to.member].is_steady;
    for index in 0..link.signals.len() {
        let is_guessed = keeps_integrals && !link.only_books(&link.signals[index].quantity);
        let signal = &mut link.signals[index];
        if is_guessed && signal.quantity.timing == Timing::Load {
            signal.reckon(window.length());
        }
        signal.remember(window, signal.written.clone(), 1 + usize::from(link.is_ahead));
    }
}
