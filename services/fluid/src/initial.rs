//! The fluid at the start: a background with regions laid over it.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use rensei_grid::{Block, Cell, Grid};
use rensei_input::{Error, Expression, Place, Result};
use rensei_mesh::Vector;

use crate::gas::show;
use crate::medium::Medium;
use crate::model::Model;
use crate::recipe::{Parcel, Recipe};
use crate::settings::Settings;
use crate::state::Flow;
use crate::walls::Immersion;
use rensei_grid::shape::Solid;

pub(crate) struct Initial {
    /// The shares that are beneath the background.
    usual: Vec<f64>,
    background: Recipe,
    regions: Vec<Region>,
}

struct Region {
    solid: Option<Solid>,
    condition: Option<Expression>,
    state: Recipe,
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
    pub(crate) fn new(settings: &Settings, medium: &Medium, grid: &Grid) -> Result<Self> {
        let background = Recipe::new(
            settings.initial.state(),
            settings.initial.place(),
            settings,
            medium,
            grid.dimensions,
        )?;
        background.require_whole(settings, medium)?;
        let regions = settings.regions.iter().map(|region| {
            if region.shape.is_none() && region.condition.is_none() {
                return Err(region.error("a region needs a `shape`, or a condition in `where`"));
            }
            let state =
                Recipe::new(region.state(), region.place(), settings, medium, grid.dimensions)?;
            if state.keys == 0 || state.thermal_keys > 0 {
                state.require_state(medium)?;
            }
            Ok(Region {
                solid: region.shape.as_ref().map(|shape| Solid::new(shape, grid)).transpose()?,
                condition: region.condition.as_ref().map(|condition| (***condition).clone()),
                state,
                place: region.place(),
                is_used: AtomicBool::new(false),
            })
        });
        let usual =
            medium.usual_shares(settings.regions.iter().any(|region| region.cloud.is_some()));
        Ok(Self { usual, background, regions: regions.collect::<Result<_>>()? })
    }

    /// The state at a point, without the regions.
    pub(crate) fn background(&self, medium: &Medium, point: Vector) -> Result<Parcel> {
        let mut parcel = Parcel { shares: self.usual.clone(), ..Parcel::default() };
        self.background.lay(medium, &mut parcel, point, 0.0).map(|()| parcel)
    }

    /// Makes a `parcel` the state at a point.
    pub(crate) fn at<'a>(
        &self,
        medium: &Medium,
        point: Vector,
        time: f64,
        parcel: &'a mut Parcel,
    ) -> Result<&'a mut Parcel> {
        parcel.shares.clone_from(&self.usual);
        parcel.state = Default::default();
        self.background.lay(medium, parcel, point, time)?;
        for region in self.regions.iter().filter(|region| region.contains(point, time)) {
            region.is_used.store(true, Ordering::Relaxed);
            region.state.lay(medium, parcel, point, time)?;
        }
        Ok(parcel)
    }

    /// That of a flame's gas at a point or, if any has burnt there, of the background.
    pub(crate) fn unburnt(&self, medium: &Medium, point: Vector) -> Result<Parcel> {
        match self.at(medium, point, 0.0, &mut Parcel::default())? {
            parcel if parcel.shares[1] == 0.0 => Ok(parcel.clone()),
            _ => self.background(medium, point),
        }
    }

    /// Refuses a region that reaches no cell while the flows are filled.
    pub(crate) fn watch(&self, fill: impl FnOnce() -> Result<()>) -> Result<()> {
        self.regions.iter().for_each(|region| region.is_used.store(false, Ordering::Relaxed));
        fill()?;
        match self.regions.iter().find(|region| !region.is_used.load(Ordering::Relaxed)) {
            Some(region) => Err(Error::input("this region covers no cell")
                .help("check its units, or refine the grid")
                .at(region.place.clone())),
            None => Ok(()),
        }
    }

    pub(crate) fn fill(
        &self,
        model: &Model,
        immersion: &Immersion,
        time: f64,
        flow: &mut Flow,
    ) -> Result<()> {
        let grid = &model.grid;
        let filled = flow.blocks_mut(0).enumerate().map(|(index, mut block)| {
            let (mut column, mut scratch, mut parcel) = (vec![0.0; model.rows.count], Vec::new(), Parcel::default());
            grid.block(index).each_cell().try_for_each(|cell| {
                // A mixture of a wall's two sides belongs on neither.
                if immersion.is_beside_wall(grid, cell) {
                    model.pour(self.at(&model.medium, grid.lattice_point(cell), time, &mut parcel)?, &mut column);
                } else {
                    self.mean(model, cell, time, &mut parcel, &mut column)?;
                }
                if !model.settle(&mut column, &mut scratch) {
                    return Err(Error::input(format!(
                        "at {} the initial pressure is lost in rounding beside the kinetic energy, or a value overflows",
                        show(grid.centre(cell))
                    )));
                }
                block.set(grid.locate(cell).1, &column);
                Ok(())
            })
        });
        filled.find_first(Result::is_err).unwrap_or(Ok(()))
    }

    /// The value at the cell's centre or, if a region's edge runs through it, the mean over it.
    fn mean(
        &self,
        model: &Model,
        cell: Cell,
        time: f64,
        parcel: &mut Parcel,
        column: &mut [f64],
    ) -> Result<()> {
        let (grid, centre) = (&model.grid, model.grid.centre(cell));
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
            return self
                .at(&model.medium, centre, time, parcel)
                .map(|parcel| model.pour(parcel, column));
        }
        let count = [256, 16, 8][grid.dimensions - 1];
        let (weight, mut part) =
            ((count as f64).powi(-(grid.dimensions as i32)), vec![0.0; column.len()]);
        column.fill(0.0);
        for point in points(count, 1.0 - 1.0 / count as f64) {
            let weight = if grid.is_axisymmetric { weight * point.y / centre.y } else { weight };
            model.pour(self.at(&model.medium, point, time, parcel)?, &mut part);
            column.iter_mut().zip(&part).for_each(|(sum, value)| *sum += weight * value);
        }
        Ok(())
    }
}
