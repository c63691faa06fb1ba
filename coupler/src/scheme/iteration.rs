//! The fields of a stage that must agree with themselves: how far they are from that, and the next
//! guess. The unknowns are those that a reader needs before the writer has given them. The others
//! are judged by their change since the try before.

use rensei_input::Error;
use rensei_participant::{Quantity, Window};
use serde::{Deserialize, Serialize};

use super::SchemeSettings;
use super::gauge::{Gauge, Habit};
use crate::acceleration::{Accelerator, Block, Try};
use crate::member::{Member, during};
use crate::wiring::{Link, Wiring};

/// What a checkpoint keeps of an iteration.
#[derive(Serialize, Deserialize)]
pub(super) struct Learnt {
    accelerator: Accelerator,
    habits: Vec<Habit>,
}

pub(super) struct Iteration {
    gauges: Vec<Gauge>,
    pub accelerator: Accelerator,
}

impl Iteration {
    /// Over the links that `is_ours` picks, given their coupling's strength.
    pub(super) fn new(
        settings: &SchemeSettings,
        wiring: &Wiring,
        members: &[Member],
        is_ours: impl Fn(&Link, bool) -> bool,
    ) -> Self {
        let mut gauges = Vec::new();
        for (at, coupling) in wiring.couplings.iter().enumerate() {
            let links = coupling.links.iter().enumerate();
            for (side, link) in links.filter(|(_, link)| is_ours(link, coupling.is_strong)) {
                let signals = link.signals.iter().enumerate();
                for (index, signal) in signals.filter(|pair| !link.only_books(&pair.1.quantity)) {
                    let absolute = settings.absolute_tolerance(&signal.quantity.name);
                    gauges.push(Gauge::new([at, side, index], absolute, wiring, members));
                }
            }
        }
        Self { gauges, accelerator: Accelerator::default() }
    }

    pub(super) fn has_unknowns(&self) -> bool {
        self.gauges.iter().any(|gauge| gauge.is_unknown)
    }

    /// Each field's name, and its last residual as a share of its size, with the floors under that.
    pub(super) fn residuals(&self, settings: &SchemeSettings) -> impl Iterator<Item = (&str, f64)> {
        let tolerance = settings.tolerance();
        self.gauges.iter().map(move |gauge| (gauge.label.as_str(), tolerance * gauge.excess()))
    }

    /// The error for a window that has not converged in `count` tries.
    pub(super) fn failure(&self, settings: &SchemeSettings, window: Window, count: usize) -> Error {
        let worst = self.residuals(settings).max_by(|a, b| a.1.total_cmp(&b.1));
        let (field, residual) = worst.unwrap_or_default();
        let (when, tolerance) = (during(window), settings.tolerance());
        let help = "if the residual is small, a solver's own error may be above `tolerance`; \
                    if not, try more `max_iterations` or a smaller `relaxation` under `[scheme]`";
        Error::run(format!(
            "the coupling did not converge {when}: after {count} iterations the residual of \
             `{field}` is {residual:.2e}, and should be {tolerance:e}"
        ))
        .help(help)
    }

    /// The first guess for every field of a window.
    pub(super) fn predict(&self, settings: &SchemeSettings, wiring: &mut Wiring, window: Window) {
        for gauge in &self.gauges {
            let signal = gauge.signal_mut(wiring);
            signal.given = settings.predictor().predict(
                &signal.memory.past,
                signal.time_in(window),
                &gauge.roots,
            );
        }
    }

    /// Notes what each reader has, before a try.
    pub(super) fn open(&mut self, wiring: &Wiring) {
        self.gauges.iter_mut().for_each(|gauge| gauge.guess = gauge.signal(wiring).given.clone());
    }

    /// Measures the try that has just been made, which may be the first towards this solution. It
    /// has converged if this is at most 1.
    pub(super) fn measure(
        &mut self,
        settings: &SchemeSettings,
        wiring: &Wiring,
        window: Window,
        is_first: bool,
    ) -> f64 {
        self.gauges.iter_mut().for_each(|gauge| gauge.measure(wiring, window, is_first));
        for index in 0..self.gauges.len() {
            let inputs =
                self.gauges.iter().filter(|input| input.reader == self.gauges[index].writer);
            let [at_all, much] =
                [0, 1].map(|how| inputs.clone().any(|input| input.has_strayed()[how]));
            self.gauges[index].judge(settings.tolerance(), wiring, at_all && !much);
        }
        self.gauges.iter().map(Gauge::excess).fold(0.0, f64::max)
    }

    /// Whether more tries would add little to one that has converged.
    pub(super) fn is_polished(&self) -> bool {
        self.gauges.iter().all(Gauge::is_polished)
    }

    /// At most 1 if more windows would add little to a steady run that has converged.
    pub(super) fn coarseness(&self, settings: &SchemeSettings) -> f64 {
        let unknowns = self.gauges.iter().filter(|gauge| gauge.is_unknown);
        unknowns.map(|gauge| gauge.coarseness(settings.tolerance())).fold(0.0, f64::max)
    }

    fn accelerated(&self) -> impl Iterator<Item = &Gauge> {
        self.gauges.iter().filter(|gauge| gauge.is_unknown && gauge.is_strong)
    }

    /// Whether each unknown is a temperature or the conductance that goes with it, for which whole steps are safe.
    fn is_stable(&self, wiring: &Wiring) -> bool {
        let [temperatures, conductances] =
            [Quantity::TEMPERATURE, Quantity::CONDUCTANCE].map(|quantity| {
                self.accelerated()
                    .filter(|it| it.signal(wiring).quantity.name == quantity.name)
                    .count()
            });
        temperatures == conductances && temperatures + conductances == self.accelerated().count()
    }

    pub(super) fn last_try(&self, wiring: &Wiring) -> Try {
        let mut tried = Try::default();
        for gauge in self.accelerated() {
            let (signal, first) = (gauge.signal(wiring), tried.input.len());
            tried.input.extend_from_slice(&signal.given);
            tried.output.extend_from_slice(&signal.written);
            tried.roots.extend_from_slice(&gauge.roots);
            tried.blocks.push(Block {
                range: first..tried.input.len(),
                size: gauge.size,
                noise: gauge.noise,
            });
        }
        tried
    }

    /// Sets the unknowns for the next try, after the last has been measured. Returns whether they
    /// are finite. A reply is `provisional` if the same inputs would get another.
    pub(super) fn improve(
        &mut self,
        settings: &SchemeSettings,
        wiring: &mut Wiring,
        provisional: bool,
    ) -> bool {
        let (mut tuning, tried) = (settings.tuning(), self.last_try(wiring));
        if provisional && !settings.has_relaxation() && self.is_stable(wiring) {
            tuning.relaxation = 1.0;
        }
        let next = match provisional {
            true => self.accelerator.grope(&tuning, &tried),
            false => self.accelerator.next(&tuning, tried),
        };
        self.set(&next, wiring);
        for gauge in self.gauges.iter().filter(|gauge| gauge.is_unknown && !gauge.is_strong) {
            gauge.signal_mut(wiring).pass_on();
        }
        next.iter().all(|value| value.is_finite())
    }

    /// Takes back most of the last change of the unknowns, which a solver could not follow. Returns
    /// whether there was one.
    pub(super) fn retreat(&mut self, wiring: &mut Wiring) -> bool {
        let input = self.last_try(wiring).input;
        self.accelerator.retreat(&input, 0.1).map(|nearer| self.set(&nearer, wiring)).is_some()
    }

    pub(super) fn set(&self, mut unknowns: &[f64], wiring: &mut Wiring) {
        for gauge in self.accelerated() {
            let (values, rest) = unknowns.split_at(gauge.roots.len());
            gauge.signal_mut(wiring).given = values.to_vec().into();
            unknowns = rest;
        }
    }

    /// Learns from the last try, which belongs to an accepted window.
    pub(super) fn accept(&mut self) {
        self.gauges.iter_mut().for_each(Gauge::accept);
    }

    /// Ends a window that has converged and been accepted.
    pub(super) fn close(&mut self, settings: &SchemeSettings, wiring: &mut Wiring, window: Window) {
        let tried = self.last_try(wiring);
        self.accelerator.close(&settings.tuning(), &tried);
        self.accept();
        for gauge in &self.gauges {
            // Where the solvers magnify an error, the guess is nearer to the truth than their reply.
            let signal = gauge.signal_mut(wiring);
            signal.remember(window, signal.given.clone(), settings.predictor().depth());
        }
    }

    pub(super) fn learnt(&self) -> Learnt {
        let habits = self.gauges.iter().map(|gauge| gauge.habit).collect();
        Learnt { accelerator: self.accelerator.clone(), habits }
    }

    pub(super) fn resume(&mut self, learnt: Learnt) {
        self.accelerator = learnt.accelerator;
        self.gauges.iter_mut().zip(learnt.habits).for_each(|(gauge, habit)| gauge.habit = habit);
    }

    /// Takes over from the iteration on the meshes before a revision.
    pub(super) fn succeed(&mut self, former: &Self) {
        self.gauges.iter_mut().zip(&former.gauges).for_each(|(new, old)| new.habit = old.habit);
    }
}
