//! What changes as the flow advances.

use std::collections::TryReserveError;

use rayon::prelude::*;
use rensei_grid::{Cell, Grid};

use crate::aligned::Aligned;
use crate::gas::{Conserved, VELOCITY};
use crate::model::Model;

pub(crate) struct State {
    pub time: f64,
    pub flow: Flow,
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
}

/// The conserved variables: block after block, and in each block one variable after another.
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
        model.grid.block_count() * model.grid.block_room() * model.variables() * size_of::<f64>()
    }

    pub(crate) fn new(model: &Model) -> Result<Self, TryReserveError> {
        let (room, variables) = (model.grid.block_room(), model.variables());
        let mut values = Aligned::new(0.0, Self::bytes(model) / size_of::<f64>())?;
        values.chunks_mut(room * variables).for_each(|block| block[..VELOCITY * room].fill(1.0));
        Ok(Self { values, room, variables })
    }

    pub(crate) fn block(&self, index: usize) -> &[f64] {
        &self.values[index * self.room * self.variables..][..self.room * self.variables]
    }

    pub(crate) fn blocks_mut(&mut self) -> impl IndexedParallelIterator<Item = BlockFlow<'_>> {
        let room = self.room;
        self.values
            .par_chunks_mut(room * self.variables)
            .map(move |values| BlockFlow { values, room })
    }

    pub(crate) fn get(&self, grid: &Grid, cell: Cell) -> Conserved {
        let (block, place) = grid.locate(cell);
        let block = self.block(block);
        std::array::from_fn(|variable| {
            block.get(variable * self.room + place).copied().unwrap_or(0.0)
        })
    }

    pub(crate) fn set(&mut self, grid: &Grid, cell: Cell, state: Conserved) {
        let (block, place) = grid.locate(cell);
        let length = self.room * self.variables;
        BlockFlow { values: &mut self.values[block * length..][..length], room: self.room }
            .set(place, state);
    }
}

impl BlockFlow<'_> {
    pub(crate) fn set(&mut self, place: usize, state: Conserved) {
        self.values
            .chunks_mut(self.room)
            .zip(state)
            .for_each(|(variable, value)| variable[place] = value);
    }
}
