//! The fluxes through all faces of a block along one axis, as if there were no immersed walls.
//!
//! Each lane follows one line of cells, and a pencil is those lines side by side, copied out of the
//! tile. Every step of the scheme is a short loop of its own over the pencil: the processor then
//! overlaps one cell's divisions with the next cell's work, which in one long loop it cannot.

use fearless_simd::prelude::*;

use super::carry::{HEAT, MATTER, STIFFNESS, WEIGHT, outer_weights};
use super::lanes::{
    LANES, Lanes, Side, States, Stored, load, load_all, recall, retain, sound_speed, store,
    store_all, transpose,
};
use super::tile::{HALO, Tile, starts};
use super::{hllc, koren, limiter, weno};
use crate::gas::{DENSITY, PRESSURE};

/// The place of a line's first cell in a pencil. Its halo comes before, in a whole vector.
const FIRST: usize = LANES;

/// Scratch memory, with an entry for each cell along the lines.
pub(super) struct Pencil {
    cells: Vec<Stored>,
    /// Of a mixed fluid: what its [components](super::carry) make of each cell's edges.
    matter: Vec<Stored>,
    scales: Vec<Stored>,
    /// The states at each cell's lower and upper edge.
    edges: Vec<[Stored; 2]>,
    /// Through each cell's lower face.
    fluxes: Vec<Stored>,
}

impl Pencil {
    /// For lines of up to `longest` cells.
    pub(super) fn new(longest: usize) -> Self {
        let states = vec![Stored::default(); longest.next_multiple_of(LANES) + 2 * LANES];
        Self {
            edges: vec![Default::default(); states.len()],
            matter: states.clone(),
            scales: states.clone(),
            fluxes: states.clone(),
            cells: states,
        }
    }
}

/// What the faces along one axis share in one stage.
#[derive(Clone, Copy)]
pub(super) struct Sweep {
    pub axis: usize,
    pub gamma: f64,
    /// The vapour pressure of a liquid.
    pub vapour: Option<f64>,
    /// Where the tile has what is reconstructed in place of the density.
    pub amount: usize,
    pub is_steady: bool,
    /// Whether slow flow is spared the damping that sound needs.
    pub is_softened: bool,
    /// The step over the cells' size.
    pub ratio: f64,
    /// The limiter's reach, if the limiter is on.
    pub reach: Option<f64>,
}

impl Sweep {
    #[inline(always)]
    pub(super) fn run<S: Simd, const N: usize, const IS_MIXED: bool>(
        self,
        simd: S,
        tile: &mut Tile,
        size: [usize; 3],
    ) {
        let (variables, stride) = (starts::<N>(tile.room, self.axis), tile.strides[self.axis]);
        let (mut cells, matter) = (variables, starts::<MATTER>(tile.room, 0));
        if IS_MIXED {
            cells[DENSITY] = self.amount;
        }
        // The axis that the lanes lie across, and the one that is left.
        let (beside, other) = if self.axis == 0 { (1, 2) } else { (0, 3 - self.axis) };
        // In 1D there is only one line, and each lane takes a piece of it.
        let piece = size[0].div_ceil(LANES).next_multiple_of(LANES);
        let (count, apart) =
            if N == 3 { (piece, piece) } else { (size[self.axis], tile.strides[beside]) };

        for layer in 0..size[other] {
            for line in (0..size[beside]).step_by(LANES) {
                let first = tile.place([0; 3]) + layer * tile.strides[other] + line * apart;
                let pencil = &mut tile.pencil;
                let lines = Lines { first, count, apart, stride };
                self.take_in(simd, &tile.cells, &cells, lines, &mut pencil.cells);
                if IS_MIXED {
                    self.take_in(simd, &tile.edges, &matter, lines, &mut pencil.matter);
                }

                self.solve::<S, N, IS_MIXED>(simd, pencil, count);

                if self.axis == 0 {
                    let fluxes = &pencil.fluxes[..(count + 1).next_multiple_of(LANES)];
                    turn_out(simd, fluxes, &mut tile.fluxes, &variables, first, apart);
                } else {
                    for (step, flux) in pencil.fluxes[..=count].iter().enumerate() {
                        store_all(
                            &recall(simd, flux),
                            &mut tile.fluxes,
                            &variables,
                            first + step * stride,
                        );
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn take_in<S: Simd, const N: usize>(
        self,
        simd: S,
        values: &[f64],
        variables: &[usize; N],
        lines: Lines,
        pencil: &mut [Stored],
    ) {
        let Lines { first, count, apart, stride } = lines;
        if self.axis == 0 {
            let cells = &mut pencil[..count.next_multiple_of(LANES) + 2 * LANES];
            return turn_in(simd, values, variables, first - FIRST, apart, cells);
        }
        for (step, cell) in pencil[FIRST - HALO..FIRST + count + HALO].iter_mut().enumerate() {
            retain(&load_all(simd, values, variables, first + step * stride - HALO * stride), cell);
        }
    }

    /// What a cell of gas measures its waves in.
    #[inline(always)]
    pub(super) fn scales<S: Simd, const IS_MIXED: bool>(
        self,
        simd: S,
        cell: &Stored,
        matter: &Stored,
    ) -> [Lanes<S>; 5] {
        let [amount, pressure] = recall::<S, 2>(simd, cell);
        if !IS_MIXED {
            return weno::scales(amount, pressure * self.gamma);
        }
        let matter = recall::<S, MATTER>(simd, matter);
        let weight = (matter[WEIGHT] + matter[WEIGHT + 1]) * 0.5;
        let mut scales = weno::scales(amount * weight, pressure * matter[STIFFNESS]);
        scales[2] *= weight;
        scales
    }

    /// Completes the `state` at the lower or the upper `edge` of a cell with this `matter`.
    #[inline(always)]
    pub(super) fn side<S: Simd, const N: usize, const IS_MIXED: bool>(
        self,
        mut state: States<S, N>,
        matter: &Stored,
        edge: usize,
    ) -> Side<S, N> {
        let pressure = state[PRESSURE];
        if !IS_MIXED {
            return Side {
                state,
                heat: pressure * (1.0 / (self.gamma - 1.0)),
                sound: sound_speed(self.gamma, &state),
            };
        }
        let matter = recall::<S, MATTER>(pressure.simd, matter);
        if self.vapour.is_some() {
            state[DENSITY] = matter[WEIGHT + edge];
            return Side { state, heat: matter[HEAT + edge], sound: matter[STIFFNESS] };
        }
        state[DENSITY] *= matter[WEIGHT + edge];
        Side {
            state,
            heat: pressure * matter[HEAT + edge],
            sound: (pressure * matter[STIFFNESS] / state[DENSITY]).sqrt(),
        }
    }

    #[inline(always)]
    fn reconstruct<S: Simd, const N: usize, const IS_STEADY: bool>(
        simd: S,
        is_calm: bool,
        cells: &[Stored],
        scales: &[Stored],
        edges: &mut [[Stored; 2]],
    ) {
        for ((stencil, scales), edges) in cells.array_windows::<5>().zip(scales).zip(edges) {
            let [lower, upper] =
                weno::edges::<S, N>(IS_STEADY, is_calm, stencil, &recall(simd, scales));
            retain(&lower, &mut edges[0]);
            retain(&upper, &mut edges[1]);
        }
    }

    /// From the pencil's `count` cells and their halo to the fluxes through their faces.
    #[inline(always)]
    fn solve<S: Simd, const N: usize, const IS_MIXED: bool>(
        self,
        simd: S,
        pencil: &mut Pencil,
        count: usize,
    ) {
        let Pencil { cells, matter, scales, edges, fluxes } = pencil;
        let (cells, vapour) =
            (&cells[FIRST - HALO..FIRST + count + HALO], self.vapour.filter(|_| IS_MIXED));
        // The cells that have an edge on one of the faces.
        let (reconstructed, matter) =
            (&cells[HALO - 1..][..count + 2], &matter[FIRST - 1..][..count + 2]);
        if vapour.is_some() {
            for (stencil, edges) in cells.array_windows::<5>().zip(&mut *edges) {
                let [lower, upper] = koren::edges::<S, N>(simd, stencil);
                retain(&lower, &mut edges[0]);
                retain(&upper, &mut edges[1]);
            }
        } else {
            for ((cell, matter), scales) in reconstructed.iter().zip(matter).zip(&mut *scales) {
                retain(&self.scales::<S, IS_MIXED>(simd, cell, matter), scales);
            }
            // With a constant flag, each loop holds only its own reconstruction.
            if self.is_steady && !IS_MIXED {
                Self::reconstruct::<S, N, true>(simd, false, cells, scales, edges);
            } else {
                Self::reconstruct::<S, N, false>(
                    simd,
                    IS_MIXED && self.is_softened,
                    cells,
                    scales,
                    edges,
                );
            }
        }
        let faces = edges[..count + 2].array_windows().zip(matter.array_windows());
        for (([[_, left], [right, _]], [below, above]), flux) in faces.zip(&mut *fluxes) {
            let (mut left, mut right) = (recall::<S, N>(simd, left), recall::<S, N>(simd, right));
            if self.is_softened && !IS_MIXED {
                hllc::soften(self.gamma, Lanes::splat(simd, 1.0), &mut left, &mut right);
            }
            let mut sides = [
                self.side::<S, N, IS_MIXED>(left, below, 1),
                self.side::<S, N, IS_MIXED>(right, above, 0),
            ];
            if self.is_softened && IS_MIXED {
                hllc::calm(&mut sides, outer_weights(simd, below, above));
            }
            retain(&hllc::flux(&sides, vapour).0, flux);
        }
        if let Some(reach) = self.reach {
            for (([left, right], [below, above]), stored) in
                reconstructed.array_windows().zip(matter.array_windows()).zip(fluxes)
            {
                let mut flux = recall::<S, N>(simd, stored);
                let (left, right) = (recall(simd, left), recall(simd, right));
                let cells = [
                    self.side::<S, N, IS_MIXED>(left, below, 1),
                    self.side::<S, N, IS_MIXED>(right, above, 0),
                ];
                limiter::limit(reach, &cells, &mut flux);
                retain(&flux, stored);
            }
        }
    }
}

/// Some lines side by side in a tile: the place of the first one's first cell, their cells, and the steps between the
/// lines and along them.
#[derive(Clone, Copy)]
struct Lines {
    first: usize,
    count: usize,
    apart: usize,
    stride: usize,
}

/// Fills a pencil from rows along x, which start at `first` and lie `apart`.
#[inline(always)]
fn turn_in<S: Simd, const N: usize>(
    simd: S,
    values: &[f64],
    variables: &[usize; N],
    first: usize,
    apart: usize,
    pencil: &mut [Stored],
) {
    for (group, cells) in pencil.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        for variable in 0..N {
            let mut rows = [Lanes::splat(simd, 0.0); LANES];
            for lane in 0..LANES {
                rows[lane] =
                    load(simd, values, variables[variable] + first + group * LANES + lane * apart);
            }
            for (cell, lanes) in cells.iter_mut().zip(transpose(rows)) {
                lanes.store_slice(&mut cell.0[variable]);
            }
        }
    }
}

/// The reverse. It goes backwards, because in 1D a lane's last vector overlaps the next one's first.
#[inline(always)]
fn turn_out<S: Simd, const N: usize>(
    simd: S,
    pencil: &[Stored],
    values: &mut [f64],
    variables: &[usize; N],
    first: usize,
    apart: usize,
) {
    for (group, cells) in pencil.as_chunks::<LANES>().0.iter().enumerate().rev() {
        for variable in 0..N {
            let mut columns = [Lanes::splat(simd, 0.0); LANES];
            for cell in 0..LANES {
                columns[cell] = Lanes::from_slice(simd, &cells[cell].0[variable]);
            }
            for (lane, row) in transpose(columns).into_iter().enumerate() {
                store(row, values, variables[variable] + first + group * LANES + lane * apart);
            }
        }
    }
}
