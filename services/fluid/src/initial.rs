//! The gas at the start: a background with regions laid over it.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use rensei_grid::{Block, Cell, Grid};
use rensei_input::{Error, Expression, Place, Result};
use rensei_mesh::Vector;

use crate::gas::{Conserved, Gas, Primitive, velocity};
use crate::model::Model;
use crate::settings::{Settings, StateSettings};
use crate::shape::Solid;
use crate::state::Flow;
use crate::walls::Immersion;

pub(crate) struct Initial {
    background: StateSettings,
    regions: Vec<Region>,
}

struct Region {
    solid: Option<Solid>,
    condition: Option<Expression>,
    state: StateSettings,
    place: Place,
    is_used: AtomicBool,
}

impl Region {
    fn contains(&self, point: Vector, time: f64) -> bool {
        self.solid.as_ref().is_none_or(|solid| solid.contains(point))
            && self
                .condition
                .as_ref()
                .is_none_or(|condition| condition.at(point.into(), time) != 0.0)
    }
}

impl Initial {
    pub(crate) fn new(settings: &Settings, grid: &Grid) -> Result<Self> {
        let background = settings.initial.state();
        background.check(grid.dimensions, settings.initial.place())?;
        let regions = settings.regions.iter().map(|region| {
            if region.shape.is_none() && region.condition.is_none() {
                return Err(region.error("a region needs a `shape`, or a condition in `where`"));
            }
            let state = region.state();
            state.check(grid.dimensions, region.place())?;
            Ok(Region {
                solid: region.shape.as_ref().map(|shape| Solid::new(shape, grid)).transpose()?,
                condition: region.condition.as_ref().map(|condition| (***condition).clone()),
                state,
                place: region.place(),
                is_used: AtomicBool::new(false),
            })
        });
        Ok(Self { background, regions: regions.collect::<Result<_>>()? })
    }

    /// The state at a point. A region without a velocity keeps the one beneath it.
    pub(crate) fn at(&self, gas: Gas, point: Vector, time: f64) -> Result<Primitive> {
        let background = self.background.at(gas, point, time, Vector::zeros())?;
        self.regions.iter().filter(|region| region.contains(point, time)).try_fold(
            background,
            |beneath, region| {
                region.is_used.store(true, Ordering::Relaxed);
                region.state.at(gas, point, time, velocity(&beneath))
            },
        )
    }

    /// Fills `flow`. A region that reaches no cell is an error.
    pub(crate) fn fill(
        &self,
        model: &Model,
        immersion: &Immersion,
        time: f64,
        flow: &mut Flow,
    ) -> Result<()> {
        let grid = &model.grid;
        self.regions.iter().for_each(|region| region.is_used.store(false, Ordering::Relaxed));
        let filled = flow.blocks_mut().enumerate().map(|(index, mut block)| {
            grid.block(index).each_cell().try_for_each(|cell| {
                // A mixture of a wall's two sides belongs on neither.
                let state = if immersion.is_beside_wall(grid, cell) {
                    model.gas.conserved(self.at(model.gas, grid.lattice_point(cell), time)?)
                } else {
                    self.mean(model, cell, time)?
                };
                block.set(grid.locate(cell).1, state);
                Ok(())
            })
        });
        filled.find_first(Result::is_err).unwrap_or(Ok(()))?;
        match self.regions.iter().find(|region| !region.is_used.load(Ordering::Relaxed)) {
            Some(region) => Err(Error::input("this region covers no cell")
                .help("check its units, or refine the grid")
                .at(region.place.clone())),
            None => Ok(()),
        }
    }

    /// The value at the cell's centre or, if a region's edge runs through it, the mean over it.
    fn mean(&self, Model { gas, grid, .. }: &Model, cell: Cell, time: f64) -> Result<Conserved> {
        let centre = grid.centre(cell);
        // `count` points along each axis, which span this `share` of the cell.
        let points = |count: usize, share: f64| {
            let size = std::array::from_fn(|axis| if axis < grid.dimensions { count } else { 1 });
            Block { first: [0; 3], size }.each_cell().map(move |at| {
                let offset = |axis: usize| {
                    (at[axis] as f64 - 0.5 * (size[axis] - 1) as f64) / (count - 1) as f64
                };
                centre + share * Vector::from_fn(|axis, _| offset(axis) * grid.spacing[axis])
            })
        };
        let is_cut = |region: &Region| {
            let has_centre = region.contains(centre, time);
            points(2, 0.999).any(|corner| region.contains(corner, time) != has_centre)
        };
        if !self.regions.iter().any(is_cut) {
            return Ok(gas.conserved(self.at(*gas, centre, time)?));
        }
        let count = [256, 16, 8][grid.dimensions - 1];
        let weight = (count as f64).powi(-(grid.dimensions as i32));
        points(count, 1.0 - 1.0 / count as f64).try_fold([0.0; 5], |sum, point| {
            let state = gas.conserved(self.at(*gas, point, time)?);
            Ok(std::array::from_fn(|variable| sum[variable] + weight * state[variable]))
        })
    }
}
