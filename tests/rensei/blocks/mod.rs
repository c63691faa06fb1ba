//! The gas on body-fitted blocks, and the grids that it is given.

mod blades;
mod flow;
mod grids;
mod turbulence;

use std::f64::consts::TAU;
use std::ops::Range;
use std::path::PathBuf;

use crate::harness::{Bench, needs, project};

pub(crate) fn c3x_data() -> Option<PathBuf> {
    needs("../shared/data", Some(project("../shared/data/c3x")).filter(|path| path.exists()))
}

/// One block of a grid.
#[derive(Clone)]
pub(crate) struct Lattice {
    nodes: [usize; 3],
    points: Vec<[f64; 3]>,
}

impl Lattice {
    fn of(nodes: [usize; 3], point: impl Fn([usize; 3]) -> [f64; 3]) -> Self {
        let [ni, nj, nk] = nodes;
        Self {
            nodes,
            points: (0..ni * nj * nk)
                .map(|at| point([at % ni, at / ni % nj, at / (ni * nj)]))
                .collect(),
        }
    }

    /// The image of a unit cube of these many `cells`; with none along k, of a square.
    fn new(cells: [usize; 3], map: impl Fn([f64; 3]) -> [f64; 3]) -> Self {
        Self::of(cells.map(|count| count + 1), |at| {
            map([0, 1, 2].map(|axis| at[axis] as f64 / cells[axis].max(1) as f64))
        })
    }

    /// A unit square or cube with waves in all its lines, whose opposite sides are alike.
    pub(crate) fn wavy(cells: [usize; 3]) -> Self {
        let wave =
            |a: f64, b: f64| 0.04 * (TAU * a).sin() + 0.03 * (TAU * a).cos() * (TAU * b).sin();
        let depth = f64::from(cells[2] > 0);
        Self::new(cells, |[x, y, z]| {
            [x + wave(y, z), y + wave(x, z + x), z + depth * wave(x + y, y)]
        })
    }

    /// Some of its cells, with the new i, j and k along these `axes` and perhaps `reversed`.
    fn part(&self, cells: [Range<usize>; 3], axes: [usize; 3], reversed: [bool; 3]) -> Self {
        Self::of(axes.map(|axis| cells[axis].len() + 1), |new| {
            let mut at = [0; 3];
            for (own, &axis) in axes.iter().enumerate() {
                at[axis] = if reversed[own] {
                    cells[axis].end - new[own]
                } else {
                    cells[axis].start + new[own]
                };
            }
            self.points[at[0] + self.nodes[0] * (at[1] + self.nodes[1] * at[2])]
        })
    }

    fn coordinates(&self, dimensions: usize) -> impl Iterator<Item = f64> {
        (0..dimensions).flat_map(|axis| self.points.iter().map(move |point| point[axis]))
    }

    fn dimensions(&self) -> usize {
        if self.nodes[2] == 1 { 2 } else { 3 }
    }
}

/// As text, with a count of blocks.
pub(crate) fn plot3d(blocks: &[Lattice]) -> String {
    let header = |block: &Lattice| {
        Vec::from_iter(block.nodes[..block.dimensions()].iter().map(usize::to_string)).join(" ")
    };
    let numbers = blocks
        .iter()
        .flat_map(|block| block.coordinates(block.dimensions()))
        .map(|value| format!("{value:e}"));
    [blocks.len().to_string()]
        .into_iter()
        .chain(blocks.iter().map(header))
        .chain(numbers)
        .map(|line| line + "\n")
        .collect()
}

const STEADY: &str = "steady = true";

/// A gas alone on some `blocks`.
fn gas(time: &str, blocks: &[Lattice], settings: &str) -> Bench {
    let bench = Bench::alone("fluid", time, &format!("grid.file = 'grid.xyz'\n{settings}"));
    bench.write("case/grid.xyz", plot3d(blocks));
    bench
}

/// From 0 to 1, the more crowded towards 0 the greater the `strength`.
fn crowded(strength: f64, share: f64) -> f64 {
    1.0 + (strength * (share - 1.0)).tanh() / strength.tanh()
}

/// A sector of a ring from radius 1 to 2, whose lines from one wall to the other are spirals.
fn sector(cells: [usize; 3], angle: f64) -> Lattice {
    Lattice::new(cells, |[out, round, z]| {
        let (sine, cosine) = (angle * round + 0.3 * out).sin_cos();
        [(1.0 + out) * cosine, (1.0 + out) * sine, z]
    })
}
