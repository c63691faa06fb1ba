//! Where nodes stand along a line.

use std::ops::{Add, Mul};

use rensei_input::{At, Count, Length, Positive, Result};

use crate::Point;

/// Zero, and then the sum after each term.
pub(crate) fn sums(terms: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    terms.for_each(|term| sums.push(sums[sums.len() - 1] + term));
    sums
}

/// The distance along a polygon to each of its points.
pub(crate) fn arcs(points: &[Point]) -> Vec<f64> {
    sums(points.windows(2).map(|pair| (pair[1] - pair[0]).norm()))
}

/// Linearly, among `values` at rising `places`.
pub(crate) fn interpolate<T>(places: &[f64], values: &[T], at: f64) -> T
where
    T: Copy + Add<Output = T> + Mul<f64, Output = T>,
{
    let after = places.partition_point(|&place| place < at).clamp(1, places.len() - 1);
    let length = places[after] - places[after - 1];
    let share = if length > 0.0 { (at - places[after - 1]) / length } else { 0.0 };
    values[after - 1] * (1.0 - share) + values[after] * share
}

/// The `values` at which a rising `measure` is cut into equal `parts`, with both ends.
pub(crate) fn divide(measure: &[f64], values: &[f64], parts: usize) -> Vec<f64> {
    let (first, last) = (measure[0], measure[measure.len() - 1]);
    let level = |at: usize| first + (last - first) * at as f64 / parts as f64;
    (0..=parts).map(|at| interpolate(measure, values, level(at))).collect()
}

/// Where `rising` is zero between two `ends`.
pub(crate) fn root(mut ends: [f64; 2], halvings: usize, rising: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..halvings {
        let middle = 0.5 * (ends[0] + ends[1]);
        ends[usize::from(rising(middle) > 0.0)] = middle;
    }
    0.5 * (ends[0] + ends[1])
}

/// The nodes of some `cells` from 0 to 1, of which the `first` has this share unless even ones are smaller. They grow
/// as a hyperbolic tangent does (Vinokur 1983).
pub(crate) fn stretched(cells: f64, first: f64) -> impl Fn(f64) -> f64 {
    let place = move |strength: f64, node: f64| {
        1.0 + (strength * (node / cells - 1.0)).tanh() / strength.tanh()
    };
    let strength = root([1e-3, 16.0], 50, |strength| first - place(strength, 1.0));
    move |node| place(strength, node)
}

/// The planes of an extrusion, or none in 2D. With a `first` cell they crowd towards both ends.
pub(crate) fn levels(
    span: Option<Positive<Length>>,
    cells: &Option<At<Count>>,
    first: Option<f64>,
) -> Result<Option<Vec<f64>>> {
    let (span, cells) = match (span, cells) {
        (None, None) => return Ok(None),
        (None, Some(cells)) => return Err(cells.error("this needs a `span`")),
        (_, Some(cells)) if cells.0 > 10_000 => {
            return Err(cells.error("this must be at most 10000"));
        }
        (Some(span), cells) => (span.si(), cells.as_ref().map_or(8, |cells| cells.0) as f64),
    };
    let half = first.map(|first| stretched(0.5 * cells, 2.0 * first / span));
    let level = |node: f64| match &half {
        None => node / cells,
        Some(half) if 2.0 * node <= cells => 0.5 * half(node),
        Some(half) => 1.0 - 0.5 * half(cells - node),
    };
    Ok(Some((0..=cells as usize).map(|node| span * level(node as f64)).collect()))
}
