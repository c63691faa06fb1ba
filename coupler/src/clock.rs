//! The one clock of a run: how long the next window is, and when the run is over.

use rensei_input::{Error, Positive, Result, Time};
use rensei_participant::{Limits, Window};
use serde::de::{self, Deserializer, IntoDeserializer, Visitor};
use serde::{Deserialize, Serialize};

use crate::case::TimeSettings;

/// How much a window may exceed its limit, as a share of it, rather than leave a sliver.
const ROUNDING: f64 = 1e-7;

#[derive(Clone, Copy, Debug, schemars::JsonSchema)]
#[schemars(rename_all = "lowercase", inline)]
pub(crate) enum WindowRule {
    /// The shortest limit that anyone sets on the window; without one, the longest step.
    Auto,
    /// The shortest step, so that all take the same single step and exchange after each.
    Step,
    /// A fixed length.
    #[schemars(untagged)]
    Fixed(#[schemars(with = "Positive<Time>")] f64),
}

impl<'de> Deserialize<'de> for WindowRule {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Rule;

        fn fixed<'de, E: de::Error>(value: impl IntoDeserializer<'de, E>) -> Result<WindowRule, E> {
            Positive::<Time>::deserialize(value.into_deserializer())
                .map(|length| WindowRule::Fixed(length.si()))
        }

        impl Visitor<'_> for Rule {
            type Value = WindowRule;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("\"auto\", \"step\" or a time")
            }

            fn visit_f64<E: de::Error>(self, value: f64) -> Result<WindowRule, E> {
                fixed(value)
            }

            fn visit_i64<E: de::Error>(self, value: i64) -> Result<WindowRule, E> {
                fixed(value)
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<WindowRule, E> {
                match text {
                    "auto" => Ok(WindowRule::Auto),
                    "step" => Ok(WindowRule::Step),
                    _ => fixed(text),
                }
            }
        }

        deserializer.deserialize_any(Rule)
    }
}

pub(crate) struct Clock {
    rule: WindowRule,
    end: Option<f64>,
    most_windows: Option<u64>,
    pub hands: Hands,
}

/// Where the clock stands.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Hands {
    /// The last window that everyone has crossed.
    pub last: Window,
    /// After a setback: the longest window for now, and how many have gone well with it.
    cap: Option<(f64, u32)>,
}

/// The next window.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub window: Window,
    /// Its length by the case's rule alone.
    pub usual: f64,
    /// Whether a run with a later end would not have quite this window and its output.
    pub feels_the_end: bool,
}

impl Clock {
    /// More windows than this would never finish.
    const MOST_WINDOWS: f64 = 1e12;
    const MOST_STEADY_WINDOWS: u64 = 1000;
    /// After this many good windows, a shortened length doubles.
    const RECOVERY: u32 = 4;

    pub(crate) fn new(time: &TimeSettings, end: Option<f64>) -> Self {
        let usual = if time.steady { WindowRule::Fixed(1.0) } else { WindowRule::Auto };
        let count = time.windows.map(|count| count.0 as u64);
        Self {
            rule: time.window.as_deref().copied().unwrap_or(usual),
            end,
            most_windows: count.or(time.steady.then_some(Self::MOST_STEADY_WINDOWS)),
            hands: Hands::default(),
        }
    }

    /// The end time, if there is one.
    pub(crate) fn end(&self) -> Option<f64> {
        self.end
    }

    /// How much of the run is done, from 0 to exactly 1.
    pub(crate) fn progress(&self) -> f64 {
        let last = self.hands.last;
        let by_count = self.most_windows.map_or(0.0, |most| last.number as f64 / most as f64);
        self.end.map_or(0.0, |end| last.end / end).max(by_count)
    }

    /// The window after the last, given every participant's limits.
    pub(crate) fn next(&self, limits: impl Iterator<Item = Limits> + Clone) -> Result<Plan> {
        let (number, start) = (self.hands.last.number + 1, self.hands.last.end);
        let windows = limits.clone().filter_map(|limits| limits.window);
        let steps = limits.filter_map(|limits| limits.step);
        let usual = match self.rule {
            WindowRule::Fixed(length) => Some(length),
            WindowRule::Auto => windows.reduce(f64::min).or(steps.reduce(f64::max)),
            WindowRule::Step => windows.chain(steps).reduce(f64::min),
        };
        let Some(usual) = usual else {
            return Err(Error::input(
                "no participant limits the window, so it cannot be negotiated",
            )
            .help("give a length, such as `window = \"1 ms\"`, under `[time]`"));
        };
        let finish = self.end.unwrap_or(f64::INFINITY);
        let end = self.end_of_next(usual, finish);
        if end <= start
            || (self.most_windows.is_none() && (finish - start) / usual > Self::MOST_WINDOWS)
        {
            let what = format!("at t = {start:.6e} s the window is only {usual:.3e} s long");
            return Err(Error::run(format!("{what}, so the run would never end")).help(
                "check the units of `end`, of `window` and of the smallest cell or element",
            ));
        }
        let feels_the_end = end == finish || end != self.end_of_next(usual, f64::INFINITY);
        Ok(Plan { window: Window { number, start, end }, usual, feels_the_end })
    }

    fn end_of_next(&self, usual: f64, finish: f64) -> f64 {
        let (start, cap) = (self.hands.last.end, self.hands.cap.map_or(f64::INFINITY, |cap| cap.0));
        if let WindowRule::Fixed(_) = self.rule {
            // A product does not gather rounding errors, as a sum would. Shortened windows, too,
            // land on each multiple.
            let nearest = (start / usual).round();
            let multiple = if nearest * usual > start { nearest } else { nearest + 1.0 } * usual;
            let end = if finish - multiple > ROUNDING * usual { multiple } else { finish };
            return Window { number: 0, start, end }.step_end(start, cap);
        }
        let (length, left) = (usual.min(cap), finish - start);
        if left <= length * (1.0 + ROUNDING) { finish } else { start + length.min(0.5 * left) }
    }

    /// Makes the coming windows no longer than `length`, for a while.
    pub(crate) fn shorten(&mut self, length: f64) {
        self.hands.cap = Some((length, 0));
    }

    pub(crate) fn accept(&mut self, plan: Plan) {
        self.hands.last = plan.window;
        self.hands.cap = match self.hands.cap {
            Some((length, good)) if good + 1 < Self::RECOVERY => Some((length, good + 1)),
            cap => cap.map(|(length, _)| (2.0 * length, 0)).filter(|cap| cap.0 < plan.usual),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn windows(rule: WindowRule, end: f64, limits: &[Limits]) -> Vec<f64> {
        let mut clock = Clock { rule, end: Some(end), most_windows: None, hands: Hands::default() };
        let mut lengths = Vec::new();
        while clock.progress() < 1.0 {
            clock.accept(clock.next(limits.iter().copied()).unwrap());
            lengths.push(clock.hands.last.length());
        }
        assert_eq!(clock.hands.last.end, end);
        lengths
    }

    #[test]
    fn rounding_never_makes_a_sliver() {
        for count in [3, 7, 49, 100, 12_345] {
            assert_eq!(windows(WindowRule::Fixed(0.3 / count as f64), 0.3, &[]).len(), count);
        }
        let limits = [Limits { window: None, step: Some(1.0) }];
        assert_eq!(windows(WindowRule::Auto, 3.0625, &limits), [1.0, 1.0, 0.53125, 0.53125]);
    }

    #[test]
    fn auto_lets_the_faster_solver_subcycle_and_step_does_not() {
        let limits =
            [Limits { window: None, step: Some(1.0) }, Limits { window: None, step: Some(0.25) }];
        assert_eq!(windows(WindowRule::Auto, 4.0, &limits).len(), 4);
        assert_eq!(windows(WindowRule::Step, 4.0, &limits).len(), 16);
        let limits = [limits[0], Limits { window: Some(0.5), ..limits[1] }];
        assert_eq!(windows(WindowRule::Auto, 4.0, &limits).len(), 8);
    }
}
