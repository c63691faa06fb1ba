//! The one clock of a run: how long the next window is, and when the run is over.

use rensei_input::{At, Error, Positive, Result, Time};
use rensei_participant::{Limits, Window};
use serde::de::{self, Deserialize, Deserializer, IntoDeserializer, Visitor};

use crate::case::TimeSettings;

/// How much a window may exceed its limit, as a share of it, rather than leave a sliver.
const ROUNDING: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(crate) enum WindowRule {
    /// The shortest limit that anyone sets on the window; without one, the longest step.
    Auto,
    /// The shortest step, so that all take one step per window.
    Step,
    Fixed(f64),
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
    /// The last window that everyone has crossed.
    pub last: Window,
}

impl Clock {
    /// More windows than this would never finish.
    const MOST_WINDOWS: f64 = 1e12;

    pub(crate) fn new(time: &At<TimeSettings>) -> Self {
        Self {
            rule: time.window.as_deref().copied().unwrap_or(WindowRule::Auto),
            end: time.end.map(Positive::si),
            most_windows: time.windows.map(|count| count.0 as u64),
            last: Window::default(),
        }
    }

    /// The end time, if the case gives one.
    pub(crate) fn end(&self) -> Option<f64> {
        self.end
    }

    /// How much of the run is done, from 0 to exactly 1.
    pub(crate) fn progress(&self) -> f64 {
        let by_count = self.most_windows.map_or(0.0, |most| self.last.number as f64 / most as f64);
        self.end.map_or(0.0, |end| self.last.end / end).max(by_count)
    }

    /// The window after the last, given every participant's limits.
    pub(crate) fn next(&self, limits: impl Iterator<Item = Limits> + Clone) -> Result<Window> {
        let (number, start) = (self.last.number + 1, self.last.end);
        let windows = limits.clone().filter_map(|limits| limits.window);
        let steps = limits.filter_map(|limits| limits.step);
        let length = match self.rule {
            WindowRule::Fixed(length) => Some(length),
            WindowRule::Auto => windows.reduce(f64::min).or(steps.reduce(f64::max)),
            WindowRule::Step => windows.chain(steps).reduce(f64::min),
        };
        let Some(length) = length else {
            return Err(Error::input(
                "no participant limits the window, so it cannot be negotiated",
            )
            .help("give a length, such as `window = \"1 ms\"`, under `[time]`"));
        };
        let finish = self.end.unwrap_or(f64::INFINITY);
        let left = finish - start;
        let end = match self.rule {
            // A product does not gather rounding errors, as a sum would.
            WindowRule::Fixed(_) if finish - number as f64 * length > ROUNDING * length => {
                number as f64 * length
            }
            WindowRule::Fixed(_) => finish,
            _ if left <= length * (1.0 + ROUNDING) => finish,
            _ => start + length.min(0.5 * left),
        };
        if end <= start || (self.most_windows.is_none() && left / length > Self::MOST_WINDOWS) {
            return Err(Error::run(format!("at t = {start:.6e} s the window is only {length:.3e} s long, so the run would never end"))
                .help("check the units of `end`, of `window` and of the smallest cell or element"));
        }
        Ok(Window { number, start, end })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn windows(rule: WindowRule, end: f64, limits: &[Limits]) -> Vec<f64> {
        let mut clock = Clock { rule, end: Some(end), most_windows: None, last: Window::default() };
        let mut lengths = Vec::new();
        while clock.progress() < 1.0 {
            clock.last = clock.next(limits.iter().copied()).unwrap();
            lengths.push(clock.last.length());
        }
        assert_eq!(clock.last.end, end);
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
