//! The first guess of a window that is iterated: a polynomial through the past windows.

use rensei_participant::Values;
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Predictor {
    /// For each field, the degree up to 3 that would have done best in the last window.
    #[default]
    Auto,
    /// The last value.
    Constant,
    /// Through the last two.
    Linear,
    /// Through the last three.
    Quadratic,
}

const HIGHEST_DEGREE: usize = 3;

impl Predictor {
    /// How many past windows it needs.
    pub(super) fn depth(self) -> usize {
        match self {
            Self::Constant => 1,
            Self::Linear => 2,
            Self::Quadratic => 3,
            Self::Auto => HIGHEST_DEGREE + 2,
        }
    }

    /// The values at `time`, from a `past` with the latest first.
    pub(super) fn predict(self, past: &[(f64, Values)], time: f64, roots: &[f64]) -> Values {
        let miss = |count: &usize| {
            let (then, found) = &past[0];
            let guess = extrapolate(&past[1..=*count], *then);
            let misses = guess.iter().zip(found.iter()).zip(roots);
            misses.map(|((guess, found), root)| (root * (guess - found)).powi(2)).sum::<f64>()
        };
        let best = || {
            let misses = (1..past.len()).map(|count| (count, miss(&count)));
            misses.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
        };
        let count = if self == Self::Auto && past.len() > 2 { best() } else { None };
        extrapolate(&past[..count.unwrap_or(past.len())], time).into()
    }
}

/// Lagrange's polynomial, as a departure from the latest values, so that a constant keeps its bits.
fn extrapolate(points: &[(f64, Values)], time: f64) -> Vec<f64> {
    let latest = &points[0].1;
    let mut result = latest.to_vec();
    for (index, (own, values)) in points.iter().enumerate().skip(1) {
        let others = points.iter().enumerate().filter(|other| other.0 != index);
        let weight: f64 = others.map(|(_, (other, _))| (time - other) / (own - other)).product();
        for ((result, value), latest) in result.iter_mut().zip(values.iter()).zip(latest.iter()) {
            *result += weight * (value - latest);
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    fn predict(predictor: Predictor, curve: impl Fn(f64) -> f64) -> f64 {
        let past = [7.0, 5.0, 4.0, 1.0, 0.0].map(|time| (time, vec![curve(time)].into()));
        predictor.predict(&past[..predictor.depth()], 8.0, &[1.0])[0]
    }

    #[test]
    fn each_predictor_is_exact_for_its_degree_on_uneven_windows() {
        use Predictor::*;
        for (degree, predictor) in (0..).zip([Constant, Linear, Quadratic, Auto]) {
            let found = predict(predictor, |time| (time - 2.0).powi(degree));
            assert!((found - 6f64.powi(degree)).abs() < 1e-12);
        }
    }

    #[test]
    fn the_automatic_predictor_does_not_extrapolate_a_jump() {
        assert_eq!(predict(Predictor::Auto, |time| if time > 4.5 { 3.0 } else { 0.0 }), 3.0);
    }
}
