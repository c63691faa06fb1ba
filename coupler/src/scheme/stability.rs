//! Notices a loose coupling that has gone unstable.
//!
//! A motion that grows is no proof, since flutter is real. The proof is that the exchange itself
//! feeds it: the two sides gain work that neither has lost. Where work is not exchanged or not
//! known, it is that the fields swing from window to window, as nothing resolved does, and grow.

use rensei_input::{Error, Result};
use rensei_participant::{Quantity, Window};
use serde::{Deserialize, Serialize};

use super::swings::{Marks, Swings, stride};
use crate::member::{Member, during};
use crate::wiring::Coupling;

/// Shaking is judged over spells of this many windows, and is unstable if this share of all the
/// work that was exchanged came from nowhere.
const SPELL: u32 = 24;
const FROM_NOWHERE: f64 = 0.25;
/// Nor does less than this share of the run's work count. Fragments that are smaller than a fluid's cells make that.
const TRIFLE: f64 = 0.01;
/// In joules: about the thermal energy of a molecule. Rounding shakes a wall at rest with less.
const NOTHING: f64 = 1e-20;
/// A growth in one direction may be real, or the foot of a pulse, until a change is this large in SI.
const ABSURD: f64 = 1e12;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Watch {
    /// Of each signal of both links.
    swings: Vec<Swings>,
    /// The work done on each side, and the most that either has given up.
    work: [f64; 2],
    given_up: f64,
    /// In this spell: its windows, those that shook, the work from nowhere, and all work.
    spell: (u32, u32, f64, f64),
    /// Of the energy from nowhere.
    marks: Marks,
}

impl Watch {
    /// Looks at a window that has been crossed, before its signals remember it.
    pub(super) fn observe(
        &mut self,
        coupling: &Coupling,
        members: &[Member],
        window: Window,
    ) -> Result<()> {
        let signals = coupling.links.iter().flat_map(|link| &link.signals);
        self.swings.resize(signals.clone().count(), Swings::default());
        self.swings
            .iter_mut()
            .zip(signals)
            .for_each(|(swings, signal)| swings.observe(signal, window.number));
        let has_turned = self.swings.iter().any(|swings| swings.turned & 1 != 0);
        let verdict = match work(coupling, members) {
            _ if self.swings.iter().any(|swings| swings.record > ABSURD)
                && self.both_ways(coupling, Swings::is_soaring) =>
            {
                Some(
                    "its fields grow without bound, faster than any window could follow".to_owned(),
                )
            }
            Some(work) => {
                let shakes = self.both_ways(coupling, |swings| swings.swung & 0b11 != 0);
                self.judge_work(work, shakes, has_turned, window.number)
            }
            None => {
                let is_wild = |swings: &Swings| (swings.swung & 0b1111).count_ones() >= 2;
                let are_wild = self.both_ways(coupling, is_wild);
                let grows = |swings: &mut Swings| {
                    let level = (are_wild && is_wild(swings)).then_some(swings.record);
                    swings.marks.note(level, 3.0, has_turned, window.number)
                };
                let what = "its fields swing from window to window, and grow without bound";
                self.swings.iter_mut().any(grows).then(|| what.to_owned())
            }
        };
        verdict
            .map_or(Ok(()), |what| Err(unstable(coupling, &format!(" {}: {what}", during(window)))))
    }

    /// Whether each direction that carries anything has a field that passes the `test`.
    fn both_ways(&self, coupling: &Coupling, test: fn(&Swings) -> bool) -> bool {
        let links = self.swings.split_at_checked(coupling.links[0].signals.len());
        links.is_some_and(|(there, back)| {
            [there, back].iter().all(|link| link.is_empty() || link.iter().any(test))
        })
    }

    fn judge_work(
        &mut self,
        work: [f64; 2],
        shakes: bool,
        has_turned: bool,
        window: u64,
    ) -> Option<String> {
        self.work = [0, 1].map(|side| self.work[side] + work[side]);
        self.given_up = self.given_up.max(-self.work[0]).max(-self.work[1]);
        let gained = self.work[0] + self.work[1];
        let level = (gained > NOTHING.max(2.0 * self.given_up)).then_some(gained);
        if self.marks.note(level, 2.0, has_turned, window) {
            return Some(format!(
                "it has made {gained:.3e} J out of nothing, and gains energy without bound"
            ));
        }
        let (windows, shaking, made, all) = &mut self.spell;
        (*windows, *shaking) = (*windows + 1, *shaking + u32::from(shakes));
        (*made, *all) = (*made + work[0] + work[1], *all + work[0].abs() + work[1].abs());
        if *windows < SPELL {
            return None;
        }
        let (_, shaking, made, all) = std::mem::take(&mut self.spell);
        (2 * shaking > SPELL && made > NOTHING.max(FROM_NOWHERE * all).max(TRIFLE * self.given_up)).then(|| {
            format!(
                "it shakes from window to window, and has made {made:.3e} J out of nothing in the \
                 last {SPELL}"
            )
        })
    }

    /// A violent instability breaks a solver within a few windows, before there is any other proof.
    pub(super) fn diagnose(&self, coupling: &Coupling, error: &Error) -> Option<Error> {
        // One leap is enough if it has brought work from nowhere.
        let leaps = if self.work[0] + self.work[1] > 2.0 * self.given_up { 1 } else { 2 };
        let is_violent = |swings: &Swings| {
            (swings.leapt & 0b1111).count_ones() >= leaps && swings.swung & swings.leapt & 0b11 != 0
        };
        let is_mutual = leaps == 1 || self.both_ways(coupling, |swings| swings.leapt & 0b11 != 0);
        let what = format!(": its fields swung wider with each window, until {}", error.message);
        (is_mutual && self.swings.iter().any(is_violent)).then(|| unstable(coupling, &what))
    }
}

/// The work done on each side in the last window: by their own books, or else from a force and a
/// displacement on one mesh.
fn work(coupling: &Coupling, members: &[Member]) -> Option<[f64; 2]> {
    let booked = coupling.ends.each_ref().map(|end| {
        let mut entries = members[end.member].outcome.applied.iter();
        entries.find(|entry| entry.interface == end.interface).map(|entry| entry.work)
    });
    let mut signals = coupling.links.iter().flat_map(|link| &link.signals);
    let moves = signals
        .any(|signal| [Quantity::DISPLACEMENT, Quantity::VELOCITY].contains(&signal.quantity));
    if let ([Some(first), Some(second)], true) = (booked, moves) {
        return Some([first, second]);
    }
    (0..2).find_map(|side| {
        let (link, back) = (&coupling.links[side], &coupling.links[1 - side]);
        let (motion, force) =
            (link.signal(&Quantity::DISPLACEMENT.name)?, back.signal(&Quantity::FORCE.name)?);
        let last = &motion.memory.past.first()?.1;
        let followed = motion.memory.given.as_ref().unwrap_or(last);
        let is_known = link.is_unmapped() && back.is_unmapped();
        let work = |force: &[f64], to: &[f64], from: &[f64]| -> f64 {
            let places = (0..force.len()).step_by(stride(motion));
            stride(motion) as f64 * places.map(|at| force[at] * (to[at] - from[at])).sum::<f64>()
        };
        is_known.then(|| {
            let mut sides = [
                work(&force.given, &motion.written, last),
                -work(&force.written, &motion.given, followed),
            ];
            sides.rotate_left(side);
            sides
        })
    })
}

fn unstable(coupling: &Coupling, what: &str) -> Error {
    let [first, second] = coupling.ends.each_ref().map(|end| &end.label);
    Error::run(format!("the loose coupling of `{first}` and `{second}` is unstable{what}"))
        .help("use strong coupling, with `kind = \"strong\"` under `[scheme]`, or a much shorter `window`")
}
