//! What a case would do and cost, found without taking a step.

use rensei_input::Result;
use rensei_output::Folder;
use rensei_output::outline::Outline;
use rensei_participant::Declaration;

use crate::clock::WindowRule;
use crate::outline::outline;
use crate::team::Team;
use crate::{Case, Host, Options};

/// A strong coupling crosses each window about this often.
const ITERATIONS: f64 = 3.0;
/// A steady solver needs about this share of its first steps in each later window.
const RESETTLING: f64 = 0.1;
/// The windows of a steady run with partners, and the time for an exchange with one process, roughly.
const STEADY_WINDOWS: f64 = 10.0;
const EXCHANGE_SECONDS: f64 = 2e-4;

/// What a case would do.
#[derive(Debug)]
pub struct Survey {
    /// As its run would have it.
    pub outline: Outline,
    /// Of each participant there.
    pub costs: Vec<Cost>,
    /// The rough time on one core, as far as they tell.
    pub seconds: f64,
    /// How many checks apply.
    pub checks: usize,
}

/// What a participant would need, as far as it tells.
#[derive(Debug)]
pub struct Cost {
    /// In bytes.
    pub memory: u64,
    /// Its first step.
    pub step: Option<f64>,
    /// Roughly, with those of repeated windows.
    pub steps: Option<f64>,
    /// The time for those on one core.
    pub seconds: Option<f64>,
}

/// Reads everything and matches the interfaces. It writes nothing.
pub fn survey(case: &Case, options: &Options, host: &dyn Host) -> Result<Survey> {
    let team = Team::assemble(case, options, &Folder::new(&options.out), true, host)?;
    let (time, is_alone) = (&case.settings.time, team.members.len() == 1);
    let declarations = || team.members.iter().map(|member| &member.declaration);
    let own_steps = |declared: &Declaration| {
        let timed =
            team.end_time.zip(declared.step_estimate).map(|(end, step)| (end / step).ceil());
        timed.or(declared.usual_steps.map(|steps| steps as f64))
    };
    let moving = team.members.iter().filter(|member| !case.is_steady(&member.name));
    let steps = moving.filter_map(|member| own_steps(&member.declaration));
    let by_time = match (time.window.as_deref(), team.end_time) {
        _ if time.steady => Some(if is_alone { 1.0 } else { STEADY_WINDOWS }),
        (_, None) => None,
        (Some(WindowRule::Fixed(length)), Some(end)) => Some((end / length).ceil()),
        (Some(WindowRule::Step), _) => steps.reduce(f64::max),
        _ => steps.reduce(f64::min),
    };
    let windows = by_time
        .into_iter()
        .chain(time.windows.map(|count| count.0 as f64))
        .reduce(f64::min)
        .unwrap_or(1.0);
    let share = by_time.map(|all| windows / all);
    let is_repeated =
        !time.steady && team.wiring.couplings.iter().any(|coupling| coupling.is_strong);
    let repeats = if is_repeated { ITERATIONS } else { 1.0 };

    let cost = |(declared, is_steady): (&Declaration, bool)| {
        let steps = match (is_steady, share, time.window.as_deref(), declared.step_estimate) {
            (true, ..) => own_steps(declared)
                .map(|first| first * (1.0 + RESETTLING * (windows * repeats - 1.0))),
            (_, Some(share), ..) => {
                own_steps(declared).map(|steps| (share * steps).max(windows) * repeats)
            }
            (_, _, Some(WindowRule::Fixed(length)), Some(step)) => {
                Some((length / step).ceil() * windows * repeats)
            }
            _ => Some(windows * repeats),
        };
        let seconds = steps.zip(declared.step_seconds).map(|(steps, seconds)| steps * seconds);
        Cost { memory: declared.memory_bytes, step: declared.step_estimate, steps, seconds }
    };
    let outline = outline(case, &team, None);
    let costs: Vec<Cost> = declarations()
        .zip(outline.participants.values().map(|role| role.steady))
        .map(cost)
        .collect();
    let exchanges = if is_alone { 0.0 } else { windows * repeats * costs.len() as f64 };
    let seconds =
        costs.iter().filter_map(|cost| cost.seconds).sum::<f64>() + exchanges * EXCHANGE_SECONDS;
    Ok(Survey { outline, costs, seconds, checks: team.checks.len() })
}
