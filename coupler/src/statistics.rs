//! One number from a curve of `(time or distance, value)` samples.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) type Sample = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Statistic {
    /// The largest value.
    Max,
    /// The time, or the distance along the line, at which it first has that.
    TimeOfMax,
    /// The least.
    Min,
    /// The last value.
    Final,
    /// The mean over time, or along the line.
    Mean,
    /// The first maximum that stands out on both sides by a quarter of the curve's range.
    FirstPeak,
    /// The time from the first such maximum to the second.
    Period,
    /// The time from the first fall through the middle of the range to the second. Flat peaks need this.
    CrossingPeriod,
    /// The time, or the distance along the line, at which it first passes a `level`.
    Crossing,
    /// The largest departure from the first value, as a share of it. It needs no `expect`.
    Drift,
    /// The mean over the samples of the distance from the expected curve.
    MeanError,
    /// The root of its mean square.
    RmsError,
    /// The largest distance from the expected curve.
    MaxError,
}

impl Statistic {
    /// As a case spells it.
    pub(crate) fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }

    /// Whether it is taken of the difference from an expected curve.
    pub(crate) fn compares_curves(self) -> bool {
        matches!(self, Self::MeanError | Self::RmsError | Self::MaxError)
    }

    /// Its value, unless the curve is too short or lacks the peaks. A curve can be as long as a run,
    /// so it is read as often as needed, and never held. A crossing is that of zero.
    pub(crate) fn of<I: Iterator<Item = Sample>>(self, curve: &impl Fn() -> I) -> Option<f64> {
        let first = curve().next()?;
        let values = curve().map(|sample| sample.1);
        let value = match self {
            Self::Max => values.reduce(f64::max)?,
            Self::TimeOfMax => curve().reduce(|best, it| if it.1 > best.1 { it } else { best })?.0,
            Self::Min => values.reduce(f64::min)?,
            Self::Final => values.last()?,
            Self::Mean => {
                let (area, last) = curve().fold((0.0, first), |(area, last), sample| {
                    (area + 0.5 * (last.1 + sample.1) * (sample.0 - last.0), sample)
                });
                area / (last.0 - first.0)
            }
            Self::FirstPeak => peaks(curve)?.next()?.1,
            Self::Period => peaks(curve)?
                .take(2)
                .collect::<Vec<_>>()
                .first_chunk()
                .map(|[one, two]| two.0 - one.0)?,
            Self::CrossingPeriod => {
                let middle = 0.5 * (Self::Max.of(curve)? + Self::Min.of(curve)?);
                let mut falls = curve()
                    .zip(curve().skip(1))
                    .filter(|(before, after)| before.1 > middle && after.1 <= middle)
                    .map(|(a, b)| a.0 + (b.0 - a.0) * (a.1 - middle) / (a.1 - b.1));
                -falls.next()? + falls.next()?
            }
            Self::Crossing => {
                let mut pairs = curve().zip(curve().skip(1));
                let (a, b) = pairs.find(|(a, b)| (a.1 < 0.0) != (b.1 < 0.0))?;
                a.0 + (b.0 - a.0) * a.1 / (a.1 - b.1)
            }
            Self::Drift => {
                values.map(|value| (value - first.1).abs()).reduce(f64::max)? / first.1.abs()
            }
            Self::MeanError => values.map(f64::abs).sum::<f64>() / curve().count() as f64,
            Self::RmsError => {
                (values.map(|value| value * value).sum::<f64>() / curve().count() as f64).sqrt()
            }
            Self::MaxError => values.map(f64::abs).max_by(f64::total_cmp)?,
        };
        value.is_finite().then_some(value)
    }
}

/// The maxima that stand out by a quarter of the range on both sides, so that ripples do not count.
fn peaks<I: Iterator<Item = Sample>>(
    curve: &impl Fn() -> I,
) -> Option<impl Iterator<Item = Sample>> {
    let swing = 0.25 * (Statistic::Max.of(curve)? - Statistic::Min.of(curve)?);
    let (mut is_rising, mut extreme) = (false, curve().next()?);
    Some(curve().filter_map(move |sample| {
        let onward = if is_rising { sample.1 - extreme.1 } else { extreme.1 - sample.1 };
        let peak = (is_rising && onward < -swing).then_some(extreme);
        is_rising ^= onward < -swing;
        if onward > 0.0 || onward < -swing {
            extreme = sample;
        }
        peak
    }))
}

/// The part of a curve from `from` to `to`, with interpolated ends.
pub(crate) fn clip(
    curve: impl Iterator<Item = Sample>,
    from: f64,
    to: f64,
) -> impl Iterator<Item = Sample> {
    let mut last: Option<Sample> = None;
    curve.flat_map(move |sample| {
        let before = last.replace(sample);
        let at = |time: f64| {
            let (then, value) = before.filter(|before| before.0 < time && time < sample.0)?;
            Some((time, value + (sample.1 - value) * (time - then) / (sample.0 - then)))
        };
        [at(from), at(to), (from..=to).contains(&sample.0).then_some(sample)].into_iter().flatten()
    })
}

/// A curve's values at some rising `times`, up to the first that it does not cover.
pub(crate) fn interpolate(
    curve: impl Iterator<Item = Sample>,
    times: impl Iterator<Item = f64>,
) -> Vec<f64> {
    let (mut curve, mut before) = (curve.peekable(), None);
    let at = |time: f64| {
        let near = 1e-12 * time.abs();
        while let Some(sample) = curve.next_if(|sample| sample.0 < time - near) {
            before = Some(sample);
        }
        match *curve.peek()? {
            (later, value) if later <= time + near => Some(value),
            after => clip([before?, after].into_iter(), time, time).next().map(|sample| sample.1),
        }
    };
    times.map_while(at).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn ripples_are_not_peaks() {
        let wave = |t: f64| {
            (1.0 + 0.2 * t.floor()) * (1.0 - (TAU * t).cos()) - 0.1 * (7.0 * TAU * t).cos()
        };
        let curve = || (0..=2000).map(|step| f64::from(step) / 1000.0).map(|t| (t, wave(t)));
        assert!((Statistic::FirstPeak.of(&curve).unwrap() - 2.1).abs() < 1e-9);
        assert!((Statistic::Period.of(&curve).unwrap() - 1.0).abs() < 1e-9);
        assert!((Statistic::Mean.of(&curve).unwrap() - 1.1).abs() < 1e-6);
        assert_eq!(Statistic::Period.of(&|| clip(curve(), 0.0, 1.5)), None);
        assert!(clip([(0.0, 0.0), (2.0, 4.0)].into_iter(), 0.5, 1.5).eq([(0.5, 1.0), (1.5, 3.0)]));
    }
}
