//! A user's own fluid, from a CSV file: a grid of one phase, or the saturation lines of two.

mod columns;
mod grid;
mod lines;

use rensei_input::{Result, Sheet};

use crate::source::Source;

pub(crate) fn read(file: &str, content: &[u8]) -> Result<Box<dyn Source>> {
    let sheet = Sheet::read(file, content)?;
    Ok(if sheet.columns().any(|column| columns::spelling(column.1).starts_with("liquid_")) {
        Box::new(lines::Lines::new(&sheet)?)
    } else {
        Box::new(grid::Grid::new(&sheet)?)
    })
}

/// The interval of some rising `knots` that `at` is in or nearest to, and its share of that.
fn locate(knots: &[f64], at: f64) -> (usize, f64) {
    let interval = knots.partition_point(|&knot| knot <= at).clamp(1, knots.len() - 1) - 1;
    (interval, (at - knots[interval]) / (knots[interval + 1] - knots[interval]))
}
