//! One number from a curve of `(time or distance, value)` samples.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Statistic {
    Max,
    Min,
    /// The last value.
    Final,
    /// The mean over time, or along the line.
    Mean,
    /// The first maximum from which the curve falls by a quarter of its whole range.
    FirstPeak,
    /// The time from the first such maximum to the second.
    Period,
    /// The largest departure from the first value, as a share of it.
    Drift,
    /// The mean over the samples of the distance from the expected curve.
    MeanError,
    /// The largest distance from the expected curve.
    MaxError,
}

impl Statistic {
    /// Whether it is taken of the difference from an expected curve.
    pub(crate) fn compares_curves(self) -> bool {
        matches!(self, Self::MeanError | Self::MaxError)
    }

    /// Its value, unless the curve is too short or lacks the peaks.
    pub(crate) fn of(self, curve: &[(f64, f64)]) -> Option<f64> {
        let (first, last) = (curve.first()?, curve.last()?);
        let values = curve.iter().map(|sample| sample.1);
        let value = match self {
            Self::Max => values.reduce(f64::max)?,
            Self::Min => values.reduce(f64::min)?,
            Self::Final => last.1,
            Self::Mean => {
                curve
                    .windows(2)
                    .map(|pair| 0.5 * (pair[0].1 + pair[1].1) * (pair[1].0 - pair[0].0))
                    .sum::<f64>()
                    / (last.0 - first.0)
            }
            Self::FirstPeak => peaks(curve)?.first()?.1,
            Self::Period => peaks(curve)?.first_chunk().map(|[one, two]| two.0 - one.0)?,
            Self::Drift => {
                values.map(|value| (value - first.1).abs()).reduce(f64::max)? / first.1.abs()
            }
            Self::MeanError => values.map(f64::abs).sum::<f64>() / curve.len() as f64,
            Self::MaxError => values.map(f64::abs).max_by(f64::total_cmp)?,
        };
        value.is_finite().then_some(value)
    }
}

/// The maxima that stand out by a quarter of the range on both sides, so that ripples do not count.
fn peaks(curve: &[(f64, f64)]) -> Option<Vec<(f64, f64)>> {
    let swing = 0.25 * (Statistic::Max.of(curve)? - Statistic::Min.of(curve)?);
    let (mut peaks, mut is_rising, mut extreme) = (Vec::new(), false, *curve.first()?);
    for &sample in curve {
        let onward = if is_rising { sample.1 - extreme.1 } else { extreme.1 - sample.1 };
        if onward < -swing {
            peaks.extend(is_rising.then_some(extreme));
            is_rising = !is_rising;
        }
        if onward > 0.0 || onward < -swing {
            extreme = sample;
        }
    }
    Some(peaks)
}

/// The part of a curve from `from` to `to`, with interpolated ends.
pub(crate) fn clip(curve: &[(f64, f64)], from: f64, to: f64) -> Vec<(f64, f64)> {
    let at = |time: f64| {
        let pair = curve.windows(2).find(|pair| pair[0].0 < time && time < pair[1].0)?;
        Some((
            time,
            pair[0].1 + (pair[1].1 - pair[0].1) * (time - pair[0].0) / (pair[1].0 - pair[0].0),
        ))
    };
    at(from)
        .into_iter()
        .chain(curve.iter().copied().filter(|sample| (from..=to).contains(&sample.0)))
        .chain(at(to))
        .collect()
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
        let curve: Vec<_> =
            (0..=2000).map(|step| f64::from(step) / 1000.0).map(|t| (t, wave(t))).collect();
        assert!((Statistic::FirstPeak.of(&curve).unwrap() - 2.1).abs() < 1e-9);
        assert!((Statistic::Period.of(&curve).unwrap() - 1.0).abs() < 1e-9);
        assert!((Statistic::Mean.of(&curve).unwrap() - 1.1).abs() < 1e-6);
        assert_eq!(Statistic::Period.of(&clip(&curve, 0.0, 1.5)), None);
        assert_eq!(clip(&[(0.0, 0.0), (2.0, 4.0)], 0.5, 1.5), [(0.5, 1.0), (1.5, 3.0)]);
    }
}
