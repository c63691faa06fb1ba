//! Gauges all over a wall. One that stands still has the pressure of each cell before it. One that moves with a
//! partner has the pressure that each of its faces is given, and is drawn as it was at rest.

use rensei_grid::{Cell, Grid};
use rensei_input::Result;
use rensei_mesh::Vector;
use rensei_participant::Window;
use serde::{Deserialize, Serialize};

use super::{Gauge, Gauges};
use crate::gas::PRESSURE;
use crate::model::Model;
use crate::solver::Solver;
use crate::tier::Tier;
use crate::walls::Wall;

#[derive(Clone, Copy)]
pub(super) enum Site {
    Side(usize),
    Wall(usize),
}

/// A piece of one side of a wall.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Piece {
    /// Anticlockwise, as the fluid sees them.
    pub corners: [Vector; 4],
    /// The tier and the cell that it reads, unless it is a partner's face.
    cell: Option<(usize, Cell)>,
    pub gauge: Gauge,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Map {
    pub name: String,
    /// A partner's faces are in the order of their keys, and stay when they are torn out.
    pub pieces: Vec<Piece>,
    is_of_faces: bool,
}

/// What tells a face from all others, whatever its number.
fn key(corners: &[Vector; 4]) -> [[u64; 3]; 4] {
    corners.map(|corner| [0, 1, 2].map(|axis| corner[axis].to_bits()))
}

impl Piece {
    pub(crate) fn centre(&self) -> Vector {
        let count = if self.corners[2] == self.corners[3] || self.corners[0] == self.corners[1] {
            3
        } else {
            4
        };
        let first = usize::from(self.corners[0] == self.corners[1]);
        self.corners[first..first + count].iter().sum::<Vector>() / count as f64
    }

    /// Its area, pointing at the fluid.
    pub(crate) fn area(&self) -> Vector {
        0.5 * (self.corners[2] - self.corners[0]).cross(&(self.corners[3] - self.corners[1]))
    }
}

/// The piece of a plane within a column of cells along an `axis`, which meets it at a `point`.
fn cut(grid: &Grid, point: Vector, normal: Vector, axis: usize) -> [Vector; 4] {
    let [u, v] = [1, 2].map(|turn| {
        let other = (axis + if normal[axis] > 0.0 { turn } else { 3 - turn }) % 3;
        0.5 * grid.spacing[other]
            * (Vector::ith(other, 1.0) - Vector::ith(axis, normal[other] / normal[axis]))
    });
    [point - u - v, point + u - v, point + u + v, point - u + v]
}

impl Map {
    pub(super) fn new(name: &str, site: Site, gauges: &Gauges, solver: &Solver) -> Result<Self> {
        let is_of_faces = matches!(site, Site::Wall(index) if solver.walls[index].moves());
        let mut pieces = Vec::new();
        for (index, tier) in solver.tiers.iter().enumerate().filter(|_| !is_of_faces) {
            let grid = &tier.model.grid;
            let found: Vec<(Cell, Vector, Vector, usize)> = match site {
                Site::Side(side) => {
                    let (axis, inward) = (side / 2, Vector::ith(side / 2, [1.0, -1.0][side % 2]));
                    let cells = grid
                        .side(axis, side % 2 == 1)
                        .filter(|&cell| grid.is_leaf(cell) && !tier.immersion.is_dry(grid, cell));
                    cells
                        .map(|cell| {
                            (
                                cell,
                                grid.centre(cell) - 0.5 * grid.spacing[axis] * inward,
                                inward,
                                axis,
                            )
                        })
                        .collect()
                }
                Site::Wall(wall) => {
                    // The lines along one axis cover a surface once.
                    let own = tier.immersion.sightings.iter().filter(|it| {
                        it.wall == wall && it.is_counted && it.normal.iamax() == it.axis
                    });
                    own.map(|it| (it.cell, it.point(grid), it.normal, it.axis)).collect()
                }
            };
            for (cell, point, normal, axis) in found {
                let pressure = tier.model.primitive(tier.at(cell))[PRESSURE];
                let gauge =
                    gauges.gauge(&solver.model, grid.centre(cell), pressure, solver.tally.time)?;
                pieces.push(Piece {
                    corners: cut(grid, point, normal, axis),
                    cell: Some((index, cell)),
                    gauge,
                });
            }
        }
        Ok(Self { name: name.to_owned(), pieces, is_of_faces })
    }

    /// Whether it can take the place of another of the same run.
    pub(crate) fn fits(&self, other: &Self) -> bool {
        let cells = self.pieces.iter().filter_map(|piece| piece.cell);
        self.name == other.name && cells.eq(other.pieces.iter().filter_map(|piece| piece.cell))
    }

    pub(super) fn observe(&mut self, tiers: &[Tier], time: f64, step: f64) {
        for piece in self.pieces.iter_mut().filter(|_| !self.is_of_faces) {
            if let Some((tier, cell)) = piece.cell {
                piece.gauge.observe(
                    tiers[tier].model.primitive(tiers[tier].at(cell))[PRESSURE],
                    time,
                    step,
                );
            }
        }
    }

    /// Notes the `pressures` on a `wall`'s faces in a window, if it is that wall's.
    pub(crate) fn observe_faces(
        &mut self,
        gauges: &Gauges,
        model: &Model,
        wall: &Wall,
        pressures: &[f64],
        window: Window,
    ) -> Result<()> {
        if !self.is_of_faces || wall.name != self.name {
            return Ok(());
        }
        let known = self.pieces.len();
        for (corners, &pressure) in wall.face_corners().zip(pressures) {
            match self.pieces[..known]
                .binary_search_by_key(&key(&corners), |piece| key(&piece.corners))
            {
                Ok(at) => self.pieces[at].gauge.observe(pressure, window.end, window.length()),
                Err(_) => {
                    let gauge = gauges.gauge(
                        model,
                        corners.iter().sum::<Vector>() / 4.0,
                        pressure,
                        window.end,
                    )?;
                    self.pieces.push(Piece { corners, cell: None, gauge });
                }
            }
        }
        if self.pieces.len() > known {
            self.pieces.sort_by_key(|piece| key(&piece.corners));
        }
        Ok(())
    }
}
