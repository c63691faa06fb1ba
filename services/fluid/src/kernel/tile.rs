//! One block's primitive variables with a halo around them, in a thread's own scratch memory.
//!
//! Halos are gathered anew for each stage rather than stored, which halves the memory per cell.
//! Stencils run along the axes, so edges and corners of the halo stay unfilled, unless the gas is
//! viscous.
//!
//! A mixed fluid has the other rows of its columns here too, as [its sweep](super::carry) wants them: the row of the
//! pressure holds p/T, and a last row the internal energy over the pressure.

use std::collections::TryReserveError;

use fearless_simd::prelude::*;
use rensei_chemistry::Reactor;
use rensei_grid::{Block, Cell};

use super::Stage;
use super::carry::{EDGES, warmth};
use super::lanes::{
    LANES, Lanes, load, load_all, primitive, reciprocal, store, store_all, with_heat,
};
use super::sweep::Pencil;
use super::viscous::SLOPES;
use crate::aligned::Aligned;
use crate::gas::{DENSITY, ENERGY, PRESSURE, Primitive, VELOCITY};
use crate::medium::Kind;
use crate::model::Model;
use crate::settings::BoundaryKind;

/// Cells that a face's stencil reaches on each side.
pub(crate) const HALO: usize = 3;

pub(super) struct Tile {
    /// One variable after another, each `room` long.
    pub cells: Aligned,
    /// Laid out alike: the flux through each cell's lower face, along the axis being swept.
    pub fluxes: Aligned,
    /// Likewise, in a viscous gas: derivatives across that axis.
    pub slopes: Aligned,
    /// And in a mixed fluid, what its components make of the cells' edges along it.
    pub edges: Aligned,
    pub pencil: Pencil,
    /// The components' gas constants, and their internal energies per kelvin in a cold gas.
    pub constants: Vec<[f64; 2]>,
    pub warmths: Option<[[f64; 2]; 3]>,
    pub reactor: Option<Reactor>,
    /// For a cell's column, for those of a line of cells with their places, and for the model's own use.
    pub column: Vec<f64>,
    pub line: (Vec<f64>, Vec<usize>),
    pub scratch: Vec<f64>,
    pub room: usize,
    pub strides: [usize; 3],
    /// The place of the block's first cell.
    origin: usize,
}

impl Tile {
    pub(super) fn new(model: &Model) -> Result<Self, TryReserveError> {
        let (grid, rows, medium) = (&model.grid, &model.rows, &model.medium);
        // Rows have room for a vector beyond both ends. In 1D each lane takes a piece of the row,
        // rounded up to whole vectors, so the last piece can reach farther.
        let margins = [0, 1, 2].map(|axis| match axis {
            0 if grid.dimensions == 1 => (LANES, LANES * LANES + LANES),
            0 => (LANES, LANES),
            _ if axis < grid.dimensions => (HALO, HALO),
            _ => (0, 0),
        });
        let [nx, ny, nz] =
            [0, 1, 2].map(|axis| margins[axis].0 + grid.block_cells[axis] + margins[axis].1);
        let (strides, room) = ([1, nx, nx * ny], nx * ny * nz);
        Ok(Self {
            cells: Aligned::new(1.0, (rows.count + usize::from(rows.is_mixed())) * room)?,
            fluxes: Aligned::new(0.0, rows.carried.end * room)?,
            edges: Aligned::new(1.0, usize::from(rows.is_mixed()) * EDGES * room)?,
            constants: (0..rows.fractions.len())
                .map(|component| [medium.constant(component), medium.cold_energy(component)])
                .collect(),
            warmths: if let Kind::Flame(flame) = &medium.kind {
                Some(flame.warmths())
            } else {
                None
            },
            reactor: if let Kind::Species(species) = &medium.kind {
                Some(Reactor::new(&species.mechanism))
            } else {
                None
            },
            column: vec![0.0; rows.count],
            line: Default::default(),
            scratch: Vec::new(),
            slopes: Aligned::new(0.0, model.transport.map_or(0, |_| SLOPES * room))?,
            pencil: Pencil::new(grid.block_cells.into_iter().fold(0, usize::max)),
            room,
            strides,
            origin: (0..3).map(|axis| margins[axis].0 * strides[axis]).sum(),
        })
    }

    /// The place of a cell, counted from the block's first.
    #[inline(always)]
    pub(super) fn place(&self, [i, j, k]: Cell) -> usize {
        self.origin + i + j * self.strides[1] + k * self.strides[2]
    }

    /// The same for one that may lie in the halo.
    #[inline(always)]
    pub(super) fn place_around(&self, local: [isize; 3]) -> usize {
        (0..3).fold(self.origin, |place, axis| self.step(place, axis, local[axis]))
    }

    /// The place `steps` cells from `place` along `axis`.
    #[inline(always)]
    pub(super) fn step(&self, place: usize, axis: usize, steps: isize) -> usize {
        place.wrapping_add_signed(steps * self.strides[axis] as isize)
    }

    /// The first place of each vector in a block, with so many cells more below and above it along an `axis`.
    #[inline(always)]
    pub(super) fn vectors(
        &self,
        block: Block,
        axis: usize,
        more: [usize; 2],
    ) -> impl Iterator<Item = usize> + use<> {
        let (first, strides, mut size) =
            (self.origin - more[0] * self.strides[axis], self.strides, block.size);
        size[axis] += more[0] + more[1];
        let rows = (0..size[2])
            .flat_map(move |k| (0..size[1]).map(move |j| first + j * strides[1] + k * strides[2]));
        rows.flat_map(move |row| (row..row + size[0]).step_by(LANES))
    }

    #[inline(always)]
    pub(super) fn get<const N: usize>(&self, place: usize) -> Primitive {
        let mut state = [0.0; 5];
        for variable in 0..N {
            state[variable] = self.cells[variable * self.room + place];
        }
        state
    }

    #[inline(always)]
    pub(super) fn set<const N: usize>(&mut self, place: usize, state: Primitive) {
        for variable in 0..N {
            self.cells[variable * self.room + place] = state[variable];
        }
    }

    /// Gives a place a `state` that is made of the same as the one at its `source`.
    #[inline(always)]
    pub(super) fn set_like<const N: usize>(
        &mut self,
        model: &Model,
        place: usize,
        state: Primitive,
        source: usize,
    ) {
        if model.rows.is_mixed() {
            self.copy_matter(model, place, state[DENSITY], source);
        }
        self.set::<N>(place, state);
    }

    #[inline(never)]
    fn copy_matter(&mut self, model: &Model, place: usize, density: f64, source: usize) {
        let (cells, room, rows) = (&mut *self.cells, self.room, &model.rows);
        (rows.carried.start..=rows.count)
            .for_each(|row| cells[row * room + place] = cells[row * room + source]);
        cells[rows.pressure * room + place] *= density / cells[source];
    }

    /// Fills one place from the tile's column, as [`Self::convert`] does many.
    #[inline(never)]
    fn set_from_column<const N: usize>(&mut self, model: &Model, place: usize) {
        let state = model.primitive(|row| self.column[row]);
        self.set::<N>(place, state);
        let (rows, column, mut put) = (&model.rows, &self.column, |row: usize, value: f64| {
            self.cells[row * self.room + place] = value
        });
        if rows.is_mixed() {
            let (heat, is_liquid) =
                (column[ENERGY] - rows.kinetic(column), model.medium.vapour_pressure().is_some());
            let volume = if is_liquid { 1.0 } else { state[DENSITY].recip() };
            (N..rows.count).for_each(|row| {
                put(row, column[row] * if row < rows.carried.end { volume } else { 1.0 })
            });
            let warmth = self.warmths.map_or(1.0, |it| {
                warmth(&it, [0, 1, 2].map(|at| column[rows.fractions.start + at]))
            });
            put(
                rows.pressure,
                if is_liquid {
                    state[DENSITY]
                } else {
                    warmth * state[PRESSURE] / column[rows.temperature]
                },
            );
            put(rows.count, if is_liquid { heat } else { heat / state[PRESSURE] });
        }
    }

    /// Fills the tile for `block`.
    #[inline(always)]
    pub(super) fn gather<S: Simd, const N: usize, const IS_MIXED: bool>(
        &mut self,
        simd: S,
        stage: &Stage<'_>,
        block: Block,
    ) {
        let grid = &stage.model.grid;
        let Block { first, size } = block;
        for k in 0..size[2] {
            for j in 0..size[1] {
                let (place, start) =
                    (self.place([0, j, k]), [first[0], first[1] + j, first[2] + k]);
                self.convert::<S, N, IS_MIXED>(simd, stage, start, size[0], place);
                let end = first[0] + size[0];
                if first[0] > 0 {
                    self.convert::<S, N, IS_MIXED>(
                        simd,
                        stage,
                        [first[0] - LANES, start[1], start[2]],
                        LANES,
                        place - LANES,
                    );
                }
                if end < grid.cells[0] {
                    self.convert::<S, N, IS_MIXED>(
                        simd,
                        stage,
                        [end, start[1], start[2]],
                        LANES,
                        place + size[0],
                    );
                }
            }
        }
        for axis in 1..grid.dimensions {
            let other = 3 - axis;
            for across in 0..size[other] {
                let mut row = [0; 3];
                row[other] = across;
                let start = [first[0], first[1] + row[1], first[2] + row[2]];
                for layer in 0..HALO as isize {
                    for steps in [-1 - layer, size[axis] as isize + layer] {
                        if let Some(source) = grid.neighbour(start, axis, steps) {
                            self.convert::<S, N, IS_MIXED>(
                                simd,
                                stage,
                                source,
                                size[0],
                                self.step(self.place(row), axis, steps),
                            );
                        }
                    }
                }
            }
        }
        for axis in 0..grid.dimensions {
            self.fill_beyond_domain::<N>(stage, block, axis);
        }
    }

    /// Converts `count` cells of one block's row, and whatever else shares their vectors.
    #[inline(always)]
    fn convert<S: Simd, const N: usize, const IS_MIXED: bool>(
        &mut self,
        simd: S,
        stage: &Stage<'_>,
        first: Cell,
        count: usize,
        place: usize,
    ) {
        let (block, source) = stage.model.grid.locate(first);
        let values = stage.input.block(block);
        let rows = &stage.model.rows;
        let room = values.len() / if IS_MIXED { rows.count } else { N };
        let (from, to) = (starts::<N>(room, 0), starts::<N>(self.room, 0));
        let (cells, gamma) = (&mut *self.cells, stage.model.gas.gamma);
        for i in (0..count).step_by(LANES) {
            let (source, place) = (source + i, place + i);
            let conserved = load_all(simd, values, &from, source);
            if !IS_MIXED {
                store_all(&primitive(gamma, &conserved), cells, &to, place);
                continue;
            }
            let (mut state, mut amount) = (with_heat(&conserved), conserved[DENSITY]);
            let mut heat = std::mem::replace(
                &mut state[PRESSURE],
                load(simd, values, rows.pressure * room + source),
            );
            let mut volume = reciprocal(amount);
            if stage.model.medium.vapour_pressure().is_some() {
                volume = Lanes::splat(simd, 1.0);
            } else {
                heat /= state[PRESSURE];
                amount = state[PRESSURE] / load(simd, values, rows.temperature * room + source);
            }
            if let Some(warmths) = &self.warmths {
                amount *= warmth(
                    warmths,
                    load_all(simd, values, &starts::<3>(room, 0), N * room + source),
                );
            }
            store_all(&state, cells, &to, place);
            store(amount, cells, rows.pressure * self.room + place);
            store(heat, cells, rows.count * self.room + place);
            for row in rows.carried.clone() {
                store(
                    load(simd, values, row * room + source) * volume,
                    cells,
                    row * self.room + place,
                );
            }
            for row in rows.sound..rows.count {
                store(load(simd, values, row * room + source), cells, row * self.room + place);
            }
        }
    }

    /// Fills the halo where it lies beyond the domain's sides along `axis`.
    fn fill_beyond_domain<const N: usize>(&mut self, stage: &Stage<'_>, block: Block, axis: usize) {
        let (model, grid) = (stage.model, &stage.model.grid);
        let (first, count) = (block.first[axis], grid.cells[axis]);
        let layers =
            [HALO.saturating_sub(first), (first + block.size[axis] + HALO).saturating_sub(count)];
        if layers == [0, 0] || (grid.periodic[axis] && axis > 0) {
            return;
        }
        let mut face = Block { first: [0; 3], size: block.size };
        face.size[axis] = 1;
        // Layer by layer, because in a very narrow domain one wall mirrors the other's ghosts.
        for layer in 0..HALO {
            for side in (0..2).filter(|&side| layer < layers[side]) {
                let boundary = &stage.boundaries.0[axis][side];
                let (last, outward) = if side == 0 { (0, -1) } else { (count - 1, 1) };
                let distance = outward * (layer as isize + 1);
                face.each_cell().for_each(|local| {
                    let mut cell: Cell =
                        std::array::from_fn(|axis| block.first[axis] + local[axis]);
                    cell[axis] = last;
                    let edge = self.step(self.place(local), axis, last as isize - first as isize);
                    let ghost = self.step(edge, axis, distance);
                    let (state, source) = match boundary.kind {
                        BoundaryKind::Wall | BoundaryKind::Symmetry => {
                            let source = self.step(edge, axis, outward - distance);
                            let mut state = self.get::<N>(source);
                            state[VELOCITY + axis] *= -1.0;
                            (model.lifted(state, axis, (2 * distance - outward) as f64), source)
                        }
                        BoundaryKind::Periodic => {
                            let source =
                                grid.locate(grid.neighbour(cell, axis, distance).unwrap_or(cell));
                            stage.input.copy(source, &mut self.column);
                            return self.set_from_column::<N>(model, ghost);
                        }
                        _ if layer > 0 => {
                            let source = self.step(edge, axis, outward);
                            (
                                model.lifted(
                                    self.get::<N>(source),
                                    axis,
                                    (distance - outward) as f64,
                                ),
                                source,
                            )
                        }
                        _ if model.rows.is_mixed() => {
                            stage.input.copy(grid.locate(cell), &mut self.column);
                            boundary.mixed_ghost(model, cell, &mut self.column);
                            return self.set_from_column::<N>(model, ghost);
                        }
                        _ => (boundary.ghost(model, cell, self.get::<N>(edge)), edge),
                    };
                    self.set_like::<N>(model, ghost, state, source);
                });
            }
        }
    }
}

/// Where each variable starts if each is `room` long, with the velocity along `axis` first.
#[inline(always)]
pub(super) fn starts<const N: usize>(room: usize, axis: usize) -> [usize; N] {
    let mut starts = [0; N];
    for variable in 0..N {
        starts[variable] = variable * room;
    }
    starts.swap(VELOCITY, VELOCITY + axis);
    starts
}
