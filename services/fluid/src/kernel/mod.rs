//! One Runge-Kutta stage, block by block. A block's result depends only on the stage's input, so
//! the bits are the same for any number of threads.

mod carry;
mod close;
mod diffusion;
mod faces;
mod front;
mod hllc;
mod koren;
mod lanes;
mod limiter;
mod mend;
mod rings;
mod seams;
mod sources;
mod sweep;
mod tile;
mod viscous;
mod weno;

use std::collections::TryReserveError;
use std::sync::{Mutex, PoisonError};

pub(crate) use faces::{Beyond, Convection, Frame, Stencil};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
pub(crate) use hllc::SOFTEST;
pub(crate) use lanes::LANES;
use lanes::{Lanes, load, load_all, primitive, sound_speed, store};
use nalgebra::Vector2;
use rayon::prelude::*;
use rensei_grid::Block;
use seams::Seam;
pub(crate) use seams::Seams;
use sweep::Sweep;
pub(crate) use tile::HALO;
use tile::{Tile, starts};

use crate::boundary::Boundaries;
use crate::gas::{DENSITY, ENERGY, PRESSURE, VELOCITY};
use crate::medium::Kind;
use crate::model::Model;
use crate::ports::Port;
use crate::state::Flow;
use crate::walls::{Immersion, Layer, Patch};

/// The stages of Shu and Osher's third-order scheme: each one's time within the step, its share
/// in the new state beside the step's first, and its weight in the step's fluxes.
pub(crate) const TIMES: [f64; 3] = [0.0, 1.0, 0.5];
pub(crate) const SHARES: [f64; 3] = [1.0, 0.25, 2.0 / 3.0];
pub(crate) const WEIGHTS: [f64; 3] = [1.0 / 6.0, 1.0 / 6.0, 2.0 / 3.0];

pub(crate) struct Stage<'a> {
    pub model: &'a Model,
    pub boundaries: &'a Boundaries,
    pub immersion: &'a Immersion,
    pub layer: &'a Layer,
    pub ports: &'a [Port],
    /// Those of the next smaller cubes, which have done this stage.
    pub finer: Option<&'a Seams>,
    /// The flow at the step's start, and after the stage before. Without the first, the result is
    /// only the change.
    pub start: Option<&'a Flow>,
    pub input: &'a Flow,
    /// 0, 1 or 2.
    pub number: usize,
    pub time: f64,
    pub step: f64,
    pub is_limited: bool,
}

/// Why a cell has no result.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault {
    /// Its density or its pressure is not positive, or a fraction is negative.
    Empty,
    /// Its reactions could not be integrated.
    Stiff,
}

/// What a stage found in one block.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Report {
    /// With the place of a cell that has it.
    pub fault: Option<(Fault, usize)>,
    /// The highest rate at which waves cross cells; only the last stage finds it.
    pub wave_rate: f64,
    /// Mass per second that comes in through the domain's sides, and that goes out.
    pub passage: Vector2<f64>,
}

pub(crate) struct Kernel {
    level: Level,
    /// One for each thread.
    tiles: Vec<Mutex<Tile>>,
    /// One for each leaf, from the last stage.
    pub reports: Vec<Report>,
    pub seams: Seams,
}

/// What a thread has to itself while it works on a block.
struct Work<'a> {
    index: usize,
    tile: &'a mut Tile,
    patches: &'a mut [Patch],
    seams: &'a mut [Seam],
    finer: &'a [(usize, usize)],
    output: &'a mut [f64],
}

impl Kernel {
    pub(crate) fn new(model: &Model) -> Result<Self, TryReserveError> {
        let blocks = model.grid.leaf_count();
        let tiles = (0..rayon::current_num_threads()).map(|_| Tile::new(model).map(Mutex::new));
        Ok(Self {
            level: Level::new(),
            tiles: tiles.collect::<Result<_, _>>()?,
            reports: vec![Report::default(); blocks],
            seams: Seams::none(&model.grid),
        })
    }

    /// Writes the stage's result to `output`. `patches` has a list for each block.
    pub(crate) fn run(&mut self, stage: &Stage<'_>, patches: &mut [Vec<Patch>], output: &mut Flow) {
        let (level, tiles) = (self.level, &self.tiles);
        let seams = self.seams.own.par_iter_mut().zip(&self.seams.finer);
        let blocks = output
            .blocks_mut(0)
            .zip(patches)
            .zip(seams)
            .zip(&mut self.reports)
            .enumerate()
            .with_max_len(1);
        blocks.for_each(|(index, (((output, patches), (seams, finer)), report))| {
            let tile = &tiles[rayon::current_thread_index().unwrap_or(0) % tiles.len()];
            let tile = &mut *tile.lock().unwrap_or_else(PoisonError::into_inner);
            let work = Work { index, tile, patches, seams, finer, output: output.values };
            *report = match (stage.model.grid.dimensions, stage.model.rows.is_mixed()) {
                (1, false) => dispatch!(level, simd => stage.block::<_, 3, false>(simd, work)),
                (2, false) => dispatch!(level, simd => stage.block::<_, 4, false>(simd, work)),
                (_, false) => dispatch!(level, simd => stage.block::<_, 5, false>(simd, work)),
                (1, true) => dispatch!(level, simd => stage.block::<_, 3, true>(simd, work)),
                (2, true) => dispatch!(level, simd => stage.block::<_, 4, true>(simd, work)),
                (_, true) => dispatch!(level, simd => stage.block::<_, 5, true>(simd, work)),
            };
        });
    }
}

/// Those of a block's patches that are along one axis.
fn along(patches: &mut [Patch], axis: usize) -> &mut [Patch] {
    let [first, end] =
        [axis, axis + 1].map(|axis| patches.partition_point(|patch| patch.axis < axis));
    &mut patches[first..end]
}

impl Stage<'_> {
    #[inline(always)]
    fn block<S: Simd, const N: usize, const IS_MIXED: bool>(
        &self,
        simd: S,
        mut work: Work<'_>,
    ) -> Report {
        let (model, grid, index) = (self.model, &self.model.grid, work.index);
        let (block, mut passage) = (grid.block(index), Vector2::zeros());
        work.tile.gather::<S, N, IS_MIXED>(simd, self, block);
        work.output.fill(0.0);
        for axis in 0..grid.dimensions {
            let (tile, patches, ratio) =
                (&mut *work.tile, along(work.patches, axis), self.step / grid.spacing[axis]);
            let sweep = Sweep {
                is_steady: model.is_steady,
                is_softened: model.is_steady && model.transport.is_some() || tile.warmths.is_some(),
                axis,
                gamma: model.gas.gamma,
                vapour: model.medium.vapour_pressure(),
                amount: if IS_MIXED { model.rows.pressure * tile.room } else { DENSITY },
                ratio,
                reach: self.is_limited.then_some(2.0 * grid.dimensions as f64 * ratio),
            };
            if IS_MIXED {
                carry::prepare(simd, self, block, axis, tile, patches);
            }
            sweep.run::<S, N, IS_MIXED>(simd, tile, block.size);
            mend::mend::<S, N, IS_MIXED>(simd, self, sweep, block, tile, patches, work.output);
            if IS_MIXED {
                carry::sweep(simd, self, block, axis, tile);
            }
            passage += self.open_ports::<N>(block, axis, tile) + self.passage(index, axis, tile);
            self.add_divergence(simd, 0, axis, &mut work);
        }
        if grid.is_axisymmetric {
            rings::press(grid, block, work.tile, self.step / grid.spacing.y, work.output);
        }
        let mut burning = 0.0;
        if let (true, Kind::Flame(flame)) = (IS_MIXED, &model.medium.kind) {
            burning = front::burn(self, flame, index, work.tile, work.output);
        }
        if let Some(transport) = model.transport {
            viscous::prepare::<N>(self, block, work.tile);
            for axis in 0..grid.dimensions {
                viscous::sweep::<S, N, IS_MIXED>(simd, self, transport, index, axis, work.tile);
                if IS_MIXED {
                    diffusion::sweep(simd, self, block, axis, work.tile);
                }
                viscous::mend::<N>(self, block, work.tile, along(work.patches, axis), work.output);
                self.add_divergence(simd, 1, axis, &mut work);
            }
            if grid.is_axisymmetric || model.turbulence.is_some() {
                sources::add::<N>(self, index, work.tile, work.output);
            }
        }
        self.add_weight(index, work.output);
        let Some(start) = self.start else { return Report::default() };
        self.combine(simd, start.block(index), index, work.output);
        let found = if IS_MIXED {
            self.close(index, work.tile, work.output)
        } else {
            self.inspect::<S, N>(simd, block, work.output)
        };
        Report { passage, wave_rate: found.wave_rate.max(burning), ..found }
    }

    /// Of the fluxes that a `pass` has left in the tile.
    #[inline(always)]
    fn add_divergence<S: Simd>(&self, simd: S, pass: usize, axis: usize, work: &mut Work<'_>) {
        let (grid, block) = (&self.model.grid, self.model.grid.block(work.index));
        self.give(pass, axis, block, work.tile, work.seams);
        self.take(pass, axis, block, work.tile, work.finer);
        let ([nx, ny, _], ratio, tile) =
            (grid.block_cells, self.step / grid.spacing[axis], &*work.tile);
        let (room, length) = (grid.block_room(), block.size[0].next_multiple_of(LANES));
        if grid.is_axisymmetric && axis == 1 {
            return rings::add_divergence(grid, block, tile, ratio, work.output);
        }
        for variable in 0..self.model.rows.carried.end {
            for k in 0..block.size[2] {
                for j in 0..block.size[1] {
                    let lower = variable * tile.room + tile.place([0, j, k]);
                    let (upper, lower) = (
                        &tile.fluxes[lower + tile.strides[axis]..][..length],
                        &tile.fluxes[lower..][..length],
                    );
                    let row = &mut work.output[variable * room + (k * ny + j) * nx..][..length];
                    for i in (0..length).step_by(LANES) {
                        store(
                            (load(simd, lower, i) - load(simd, upper, i))
                                .mul_add(ratio, load(simd, row, i)),
                            row,
                            i,
                        );
                    }
                }
            }
        }
    }

    /// Puts in the ports' fluxes, and gives the mass per second that they bring and take.
    fn open_ports<const N: usize>(
        &self,
        block: Block,
        axis: usize,
        tile: &mut Tile,
    ) -> Vector2<f64> {
        let (grid, mut sum) = (&self.model.grid, Vector2::zeros());
        for port in self.ports.iter().filter(|port| port.axis == axis) {
            for (cell, flux) in &port.faces {
                if block.contains(*cell) {
                    let face = tile.place(block.local(*cell))
                        + usize::from(port.is_upper) * tile.strides[axis];
                    (0..N).for_each(|variable| {
                        tile.fluxes[variable * tile.room + face] = flux[variable]
                    });
                    sum[usize::from((flux[DENSITY] > 0.0) == port.is_upper)] += flux[DENSITY].abs();
                }
            }
        }
        sum * grid.section(block.first, axis, 0.0)
    }

    /// Adds gravity's force and its work to the `change`.
    #[inline(always)]
    fn add_weight(&self, index: usize, change: &mut [f64]) {
        let (input, room) = (self.input.block(index), self.model.grid.block_room());
        for axis in (0..3).filter(|&axis| self.model.gravity[axis] != 0.0) {
            for (to, from) in [(VELOCITY + axis, DENSITY), (ENERGY, VELOCITY + axis)] {
                for (change, value) in
                    change[to * room..][..room].iter_mut().zip(&input[from * room..])
                {
                    *change += self.step * self.model.gravity[axis] * value;
                }
            }
        }
    }

    fn passage(&self, index: usize, axis: usize, tile: &Tile) -> Vector2<f64> {
        let (grid, block, mut sum) =
            (&self.model.grid, self.model.grid.block(index), Vector2::zeros());
        for side in (0..2).filter(|&side| self.boundaries.0[axis][side].kind.is_open()) {
            for cell in grid
                .on_side(index, axis, side == 1)
                .each_cell()
                .filter(|&cell| !self.immersion.is_dry(grid, cell))
            {
                let flux = tile.fluxes[tile.place(block.local(cell)) + side * tile.strides[axis]];
                let inward = flux
                    * grid.section(cell, axis, side as f64 - 0.5)
                    * if side == 0 { 1.0 } else { -1.0 };
                sum[usize::from(inward < 0.0)] += inward.abs();
            }
        }
        sum
    }

    /// Turns the change in `output` into the stage's result. Cells inside solids keep their state.
    #[inline(always)]
    fn combine<S: Simd>(&self, simd: S, start: &[f64], index: usize, output: &mut [f64]) {
        let input = self.input.block(index);
        // As a departure from the start, a flow that does not change keeps its bits.
        for i in (0..output.len()).step_by(LANES) {
            let first = load(simd, start, i);
            store(
                (load(simd, input, i) - first + load(simd, output, i))
                    .mul_add(SHARES[self.number], first),
                output,
                i,
            );
        }
        let grid = &self.model.grid;
        let (room, width, used) =
            (grid.block_room(), grid.block_cells[0], grid.block(index).size[0]);
        for place in self.immersion.dry_places(grid, index) {
            (place..output.len()).step_by(room).for_each(|at| output[at] = start[at]);
        }
        if used < width {
            for row in output.chunks_mut(width) {
                let last = row[used - 1];
                row[used..].fill(last);
            }
        }
    }

    #[inline(always)]
    fn inspect<S: Simd, const N: usize>(&self, simd: S, block: Block, output: &[f64]) -> Report {
        let (grid, gamma) = (&self.model.grid, self.model.gas.gamma);
        let (variables, [nx, ny, _]) = (starts::<N>(output.len() / N, 0), grid.block_cells);
        let (per_size, diffusion) = (grid.spacing.map(f64::recip), self.model.diffusion_rate());
        let mut fastest = Lanes::splat(simd, 0.0);
        let mut is_gas = fastest.simd_ge(0.0);
        for k in 0..block.size[2] {
            for i in (k * ny * nx..(k * ny + block.size[1]) * nx).step_by(LANES) {
                let state = primitive(gamma, &load_all(simd, output, &variables, i));
                is_gas = is_gas
                    & state[DENSITY].simd_gt(0.0)
                    & state[PRESSURE].simd_gt(0.0)
                    & (state[DENSITY] + state[PRESSURE]).simd_lt(f64::MAX);
                if self.number == 2 {
                    let (sound, mut rate) = (sound_speed(gamma, &state), Lanes::splat(simd, 0.0));
                    for axis in 0..N - VELOCITY {
                        rate += (state[VELOCITY + axis].abs() + sound) * per_size[axis];
                    }
                    if let Some(transport) = self.model.transport {
                        let mut spreading = Lanes::splat(simd, diffusion) / state[DENSITY];
                        if let Some([scale, constant]) = transport.sutherland {
                            let temperature =
                                sound * sound * (gamma * self.model.gas.constant).recip();
                            spreading *=
                                temperature * temperature.sqrt() * scale / (temperature + constant);
                        }
                        rate += spreading;
                    }
                    fastest = fastest.max(rate);
                }
            }
        }
        let is_empty =
            |&place: &usize| !self.model.close(&mut variables.map(|start| output[start + place]));
        let fault = (!is_gas.all_true())
            .then(|| (Fault::Empty, (0..grid.block_room()).find(is_empty).unwrap_or(0)));
        Report { fault, wave_rate: fastest.reduce_max(), passage: Vector2::zeros() }
    }
}
