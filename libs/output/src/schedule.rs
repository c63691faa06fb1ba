//! When a solver writes. Output never shortens a step, so it cannot change a result.

use rensei_input::{At, Positive, Result, Time};
use schemars::JsonSchema;
use serde::Deserialize;

const DEFAULT_FRAMES: f64 = 20.0;
const DEFAULT_PROBE_SHARE: f64 = 1.0 / 20_000.0;

/// The `[output]` table of every solver.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct OutputSettings {
    /// Whether VTK files are written, from which the report draws its pictures. Default: true.
    fields: Option<bool>,
    /// The time between their frames. Default: a twentieth of the run.
    interval: Option<At<Positive<Time>>>,
    /// The shortest time between rows of probes. Default: 1/20,000 of the time so far.
    probe_interval: Option<Positive<Time>>,
}

impl OutputSettings {
    /// Refuses settings that contradict each other.
    pub fn check(&self) -> Result<()> {
        match (&self.interval, self.fields) {
            (Some(interval), Some(false)) => {
                Err(interval.error("`interval` has no effect with `fields = false`"))
            }
            _ => Ok(()),
        }
    }

    /// The schedule of a run from `start` to `end`. Without an end time, the default is the first
    /// and the last frame, and probes at every step.
    pub(crate) fn schedule(&self, start: f64, end: Option<f64>) -> Schedule {
        let cadence = |spacing| Cadence { start, end: end.unwrap_or(f64::INFINITY), spacing };
        let usual = end.map_or(f64::MAX, |end| (end - start) / DEFAULT_FRAMES);
        let frames = Spacing::Even(self.interval.as_ref().map_or(usual, |interval| interval.si()));
        let usual = Spacing::Share(end.map_or(0.0, |_| DEFAULT_PROBE_SHARE));
        Schedule {
            frames: self.fields.unwrap_or(true).then(|| cadence(frames)),
            probes: cadence(self.probe_interval.map_or(usual, |given| Spacing::Even(given.si()))),
        }
    }
}

/// The output times of one run.
#[derive(Debug)]
pub(crate) struct Schedule {
    /// VTK frames, unless they are turned off.
    pub frames: Option<Cadence>,
    /// Rows of probes.
    pub probes: Cadence,
}

/// Times, each served by the first step that reaches it.
#[derive(Debug)]
pub(crate) struct Cadence {
    start: f64,
    end: f64,
    spacing: Spacing,
}

#[derive(Clone, Copy, Debug)]
enum Spacing {
    Even(f64),
    /// Of the time so far. This does not depend on the end, so an extended run has the rows of one
    /// that was long from the start.
    Share(f64),
}

impl Cadence {
    /// Whether output is due at `time`, after the `last`; if so, this becomes the last.
    pub(crate) fn is_due(&self, last: &mut Option<f64>, time: f64) -> bool {
        const ROUNDING: f64 = 1e-9;
        let next = last.map_or(self.start, |last| match self.spacing {
            Spacing::Share(share) => last + share * (last - self.start),
            Spacing::Even(interval) => {
                let passed = ((last - self.start) / interval + ROUNDING).floor();
                (self.start + (passed + 1.0 - 0.5 * ROUNDING) * interval).min(last + interval)
            }
        });
        let is_due = time >= next.min(self.end);
        if is_due {
            *last = Some(time);
        }
        is_due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_fall_on_steps_that_reach_them_despite_rounding() {
        let mut last = None;
        let frames = OutputSettings::default().schedule(0.0, Some(0.3)).frames.unwrap();
        let due: Vec<i32> =
            (0..=100).filter(|&step| frames.is_due(&mut last, f64::from(step) * 0.003)).collect();
        assert_eq!(due, (0..=100).step_by(5).collect::<Vec<_>>());
    }

    #[test]
    fn rows_of_probes_thin_out_alike_whatever_the_end() {
        let [short, long] = [1e6, 3e6].map(|end| {
            let (probes, mut last) =
                (OutputSettings::default().schedule(0.0, Some(end)).probes, None);
            (0..1_000_000)
                .filter(|&step| probes.is_due(&mut last, step.into()))
                .collect::<Vec<i32>>()
        });
        assert_eq!(short, long);
        assert_eq!(short[20_000], 20_000);
        assert!(short.len() as f64 <= 20_000.0 * (1.0 + 50f64.ln()));
    }
}
