//! The cubes of one size: their flow, and the walls and sides as they see them.

use std::collections::TryReserveError;

use rensei_grid::{Block, Cell, Crossing};
use rensei_mesh::Vector;

use crate::boundary::Boundaries;
use crate::ghosts::Ghosts;
use crate::kernel::{Fault, Kernel, Seams, Stage};
use crate::model::Model;
use crate::ports::Port;
use crate::state::{Flow, Spot};
use crate::walls::{Immersion, Layer, Patch, Swept, Wall, list_patches};

/// Each stage reads the flow of its own number, and writes this one.
pub(crate) const OUTPUTS: [usize; 3] = [1, 2, 1];

pub(crate) struct Tier {
    pub model: Model,
    /// The present one, and the results of the stages.
    pub flows: [Flow; 3],
    pub immersion: Immersion,
    pub layer: Layer,
    pub boundaries: Boundaries,
    pub kernel: Kernel,
    pub ghosts: Ghosts,
    /// For each leaf.
    pub patches: Vec<Vec<Patch>>,
    /// For each wall.
    crossings: Vec<Vec<Crossing>>,
    pub earlier_immersion: Immersion,
    swept: Swept,
}

/// What a stage is the same in for all tiers.
#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    pub ports: &'a [Port],
    /// Without one, its result is how fast the present flow changes.
    pub number: Option<usize>,
    pub time: f64,
    pub step: f64,
    pub is_limited: bool,
}

impl Tier {
    pub(crate) fn new(
        model: Model,
        boundaries: Boundaries,
        walls: usize,
    ) -> Result<Self, TryReserveError> {
        Ok(Self {
            flows: [Flow::new(&model)?, Flow::new(&model)?, Flow::new(&model)?],
            crossings: vec![Vec::new(); walls],
            patches: vec![Vec::new(); model.grid.leaf_count()],
            kernel: Kernel::new(&model)?,
            immersion: Immersion::default(),
            earlier_immersion: Immersion::default(),
            layer: Layer::default(),
            ghosts: Ghosts::default(),
            swept: Swept::default(),
            boundaries,
            model,
        })
    }

    /// Gives what went wrong and where, if anything did.
    pub(crate) fn stage(
        &mut self,
        turn: Turn<'_>,
        finer: Option<&Seams>,
    ) -> Option<(Fault, Vector)> {
        let (number, [start, first, second]) = (turn.number.unwrap_or(0), &mut self.flows);
        let (input, output) = match number {
            0 => (&*start, first),
            1 => (&*first, second),
            _ => (&*second, first),
        };
        let stage = Stage {
            model: &self.model,
            boundaries: &self.boundaries,
            immersion: &self.immersion,
            layer: &self.layer,
            ports: turn.ports,
            finer,
            start: turn.number.map(|_| &*start),
            input,
            number,
            time: turn.time,
            step: turn.step,
            is_limited: turn.is_limited,
        };
        self.kernel.run(&stage, &mut self.patches, output);
        let (grid, [nx, ny, _]) = (&self.model.grid, self.model.grid.block_cells);
        self.kernel.reports.iter().enumerate().find_map(|(index, report)| {
            let ((fault, place), [x, y, z]) = (report.fault?, grid.block(index).first);
            Some((fault, grid.centre([x + place % nx, y + place / nx % ny, z + place / (nx * ny)])))
        })
    }

    /// Finds where the walls are now; unless it `is_first`, only those that move or may have another mesh.
    pub(crate) fn immerse(&mut self, walls: &[Wall], is_first: bool) {
        let grid = &self.model.grid;
        for (wall, crossings) in walls.iter().zip(&mut self.crossings) {
            if is_first || wall.moves() || wall.faces.is_some() {
                grid.cross(&wall.surface, crossings);
            }
        }
        std::mem::swap(&mut self.immersion, &mut self.earlier_immersion);
        self.immersion.rebuild(grid, walls, &self.crossings);
        list_patches(grid, &self.immersion, &mut self.patches);
        self.layer.rebuild(&self.model, &self.boundaries, &self.immersion, walls);
    }

    pub(crate) fn refill(&mut self, walls: &[Wall]) {
        self.immersion.refill(
            &self.earlier_immersion,
            &self.model,
            walls,
            &mut self.flows[0],
            &mut self.swept,
        );
    }

    /// The present numbers of a cell, by their rows.
    pub(crate) fn at(&self, cell: Cell) -> impl Fn(usize) -> f64 + Copy {
        self.flows[0].at(self.model.grid.locate(cell))
    }

    /// Hands `take` the cells around a point that are on its own side of any wall, each with its weight in a linear
    /// interpolation. Gives the sum of the weights, which is zero inside a solid.
    pub(crate) fn around(&self, point: Vector, mut take: impl FnMut(Spot, f64)) -> f64 {
        let (grid, immersion) = (&self.model.grid, &self.immersion);
        let nearest = grid.cell_at(point);
        let offset = (point - grid.centre(nearest))
            .component_div(&grid.spacing)
            .map(|x| if x.abs() < 1e-9 { 0.0 } else { x });
        // The cells around the point are the corners of a box: 0 along an axis is the nearest.
        let size = std::array::from_fn(|axis| {
            1 + usize::from(axis < grid.dimensions && offset[axis] != 0.0)
        });
        let cell = |corner: Cell| {
            (0..3).try_fold(nearest, |cell, axis| {
                grid.neighbour(cell, axis, corner[axis] as isize * offset[axis].signum() as isize)
            })
        };
        let faces_point = |corner: Cell, cell: Cell, slack: f64| {
            let way = Vector::from_fn(|axis, _| {
                (offset[axis] - corner[axis] as f64 * offset[axis].signum()) * grid.spacing[axis]
            });
            let walls = (0..grid.dimensions)
                .filter_map(|axis| immersion.look(grid, cell, axis, way[axis] > 0.0));
            walls.map(|index| &immersion.sightings[index]).all(|wall| {
                wall.clearance(grid) + way.dot(&wall.normal) >= -slack * grid.spacing[wall.axis]
            })
        };
        let mut weights = 0.0;
        // A point on a wall, give or take a little, counts as in the gas.
        for slack in [0.0, 0.1] {
            for corner in (Block { first: [0; 3], size }).each_cell() {
                if let Some(cell) = cell(corner).filter(|&cell| {
                    !immersion.is_dry(grid, cell) && faces_point(corner, cell, slack)
                }) {
                    let weight = (0..grid.dimensions)
                        .map(|axis| (1.0 - corner[axis] as f64 - offset[axis].abs()).abs())
                        .product();
                    take(grid.locate(cell), weight);
                    weights += weight;
                }
            }
            if weights > 0.0 {
                break;
            }
        }
        weights
    }
}
