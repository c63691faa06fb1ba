//! What changes as the flow advances.

use std::collections::TryReserveError;
use std::ops::Range;

use rayon::prelude::*;
use rensei_grid::{Block, Grid};
use serde::{Deserialize, Serialize};

use crate::aligned::Aligned;
use crate::gas::VELOCITY;
use crate::model::Model;

/// A block, and a place in it.
pub(crate) type Spot = (usize, usize);

/// All of the state that is not a field.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub time: f64,
    pub last_step: f64,
    /// The highest rate at which waves cross cells.
    pub wave_rate: f64,
    pub steps: u64,
    /// Runge-Kutta stages that had to be done again with the positivity limiter.
    pub limited_stages: u64,
    /// Steps that had to be halved.
    pub halved_steps: u64,
    pub initial_mass: f64,
    /// The mass that has come in through the domain's sides, and that has gone out.
    pub passage: nalgebra::Vector2<f64>,
    /// How many explicit steps a steady gas's next step is as long as, once it has taken one.
    #[serde(default)]
    pub multiple: Option<f64>,
}

/// The cells' [columns](crate::column): block after block, and in each block one row after another.
/// Room that a block does not use holds some valid state, so that kernels need not avoid it.
pub(crate) struct Flow {
    values: Aligned,
    room: usize,
    variables: usize,
}

/// One block of a [`Flow`].
pub(crate) struct BlockFlow<'a> {
    pub values: &'a mut [f64],
    room: usize,
}

impl Flow {
    pub(crate) fn bytes(model: &Model) -> usize {
        model.grid.block_count() * model.grid.block_room() * model.rows.count * size_of::<f64>()
    }

    pub(crate) fn new(model: &Model) -> Result<Self, TryReserveError> {
        let (room, variables) = (model.grid.block_room(), model.rows.count);
        let mut values = Aligned::new(0.0, Self::bytes(model) / size_of::<f64>())?;
        values.chunks_mut(room * variables).for_each(|block| block[..VELOCITY * room].fill(1.0));
        Ok(Self { values, room, variables })
    }

    pub(crate) fn block(&self, index: usize) -> &[f64] {
        &self.values[index * self.room * self.variables..][..self.room * self.variables]
    }

    /// From the `first` on.
    pub(crate) fn blocks_mut(
        &mut self,
        first: usize,
    ) -> impl IndexedParallelIterator<Item = BlockFlow<'_>> {
        let room = self.room;
        self.values[first * room * self.variables..]
            .par_chunks_mut(room * self.variables)
            .map(move |values| BlockFlow { values, room })
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.values.copy_from_slice(&other.values);
    }

    /// Adds the values to a list. If the grid is whole their order does not depend on its blocks: one
    /// row after another, each with x running fastest.
    pub(crate) fn gather(&self, grid: &Grid, values: &mut Vec<f64>) {
        self.stretches(grid).for_each(|row| values.extend_from_slice(&self.values[row]));
    }

    /// How many those are.
    pub(crate) fn gathered(&self, grid: &Grid) -> usize {
        if grid.is_whole() { self.variables * grid.cell_count() } else { self.values.len() }
    }

    /// The reverse of [`Self::gather`], which takes its own from the front of the list.
    pub(crate) fn scatter(&mut self, grid: &Grid, values: &mut &[f64]) {
        for row in self.stretches(grid) {
            let (these, rest) = values.split_at(row.len());
            self.values[row].copy_from_slice(these);
            *values = rest;
        }
    }

    /// Where each stretch of those is stored.
    fn stretches<'a>(&self, grid: &'a Grid) -> impl Iterator<Item = Range<usize>> + use<'a> {
        let ([nx, ny, nz], width) = (grid.cells, grid.block_cells[0]);
        let (room, variables, all) =
            (self.room, self.variables, (!grid.is_whole()).then_some(0..self.values.len()));
        let stretches = Block { first: [0; 3], size: [nx.div_ceil(width), ny, nz] };
        let each = (0..if all.is_some() { 0 } else { variables }).flat_map(move |variable| {
            stretches.each_cell().map(move |[stretch, j, k]| {
                let (block, place) = grid.locate([stretch * width, j, k]);
                let first = (block * variables + variable) * room + place;
                first..first + width.min(nx - stretch * width)
            })
        });
        all.into_iter().chain(each)
    }

    /// Copies out the cells at these `places`.
    pub(crate) fn read<const N: usize>(&self, places: &[Spot], states: &mut [[f64; N]]) {
        for (&(block, place), state) in places.iter().zip(states) {
            *state = std::array::from_fn(|variable| {
                self.values[(block * N + variable) * self.room + place]
            });
        }
    }

    /// The reverse.
    pub(crate) fn write<const N: usize>(&mut self, places: &[Spot], states: &[[f64; N]]) {
        let (room, values) = (self.room, &mut *self.values);
        for (&(block, place), state) in places.iter().zip(states) {
            (0..N).for_each(|variable| {
                values[(block * N + variable) * room + place] = state[variable]
            });
        }
    }

    /// A cell's numbers, by their rows.
    #[inline]
    pub(crate) fn at(&self, (block, place): Spot) -> impl Fn(usize) -> f64 + Copy {
        let (values, room) = (&self.block(block)[place..], self.room);
        move |row| values[row * room]
    }

    /// The same as a whole.
    pub(crate) fn copy(&self, spot: Spot, column: &mut [f64]) {
        let cell = self.at(spot);
        column.iter_mut().enumerate().for_each(|(row, value)| *value = cell(row));
    }

    pub(crate) fn set(&mut self, (block, place): Spot, column: &[f64]) {
        let length = self.room * self.variables;
        BlockFlow { values: &mut self.values[block * length..][..length], room: self.room }
            .set(place, column);
    }
}

impl BlockFlow<'_> {
    pub(crate) fn set(&mut self, place: usize, column: &[f64]) {
        column
            .iter()
            .enumerate()
            .for_each(|(row, &value)| self.values[row * self.room + place] = value);
    }
}
