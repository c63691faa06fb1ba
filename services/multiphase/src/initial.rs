//! The fluids at the start. Where a cell holds several regions, their shares are integrated along lines across it.

use rayon::prelude::*;
use rensei_grid::Grid;
use rensei_grid::shape::{Solid, one_per_axis};
use rensei_input::{At, Formula, Number, Place, Result};
use rensei_mesh::Vector;

use crate::interface::TRACE;
use crate::lattice::flags::CUT;
use crate::lattice::{Cube, Lattice, Spot};
use crate::materials::Materials;
use crate::model::{Model, vector_at};
use crate::settings::{Settings, Velocity};
use crate::state::State;
use crate::walls::Immersion;

/// Along each other axis of a cell, in 2D and in 3D.
const LINES: [usize; 2] = [64, 8];
/// A line is searched in so many pieces, and each piece is halved so many times.
const PIECES: usize = 2;
const HALVINGS: usize = 46;

struct Layer {
    material: usize,
    solid: Option<Solid>,
    condition: Option<At<Formula<Number>>>,
    velocity: Option<Velocity>,
    place: Place,
}

/// What is everywhere, and then the regions.
pub(crate) struct Filling(Vec<Layer>);

impl Filling {
    pub(crate) fn new(settings: &Settings, grid: &Grid, materials: &Materials) -> Result<Self> {
        let (initial, velocity) = (&settings.initial, &settings.initial.velocity);
        let material = materials.fluid(&initial.material)?;
        let mut layers = vec![Layer {
            material,
            solid: None,
            condition: None,
            velocity: velocity.clone(),
            place: initial.place(),
        }];
        for region in &settings.regions {
            if region.shape.is_none() && region.condition.is_none() {
                return Err(region.error("a region needs a `shape` or a `where`"));
            }
            layers.push(Layer {
                material: materials.fluid(&region.material)?,
                solid: region.shape.as_ref().map(|shape| Solid::new(shape, grid)).transpose()?,
                condition: region.condition.clone(),
                velocity: region.velocity.clone().or_else(|| velocity.clone()),
                place: region.place(),
            });
        }
        layers
            .iter()
            .flat_map(|it| &it.velocity)
            .try_for_each(|it| one_per_axis(it, grid.dimensions))?;
        Ok(Self(layers))
    }

    fn layer_at(&self, point: Vector, time: f64) -> usize {
        let holds = |layer: &Layer| {
            layer.solid.as_ref().is_none_or(|solid| solid.contains(point))
                && layer.condition.as_ref().is_none_or(|it| it.at(point.into(), time).abs() > 0.0)
        };
        self.0.iter().rposition(holds).unwrap_or(0)
    }

    /// Adds each layer's share of the line between two points, whose own layers are known.
    fn trace(
        &self,
        ends: [(Vector, usize); 2],
        weight: f64,
        depth: usize,
        time: f64,
        shares: &mut [f64],
    ) {
        let [(from, first), (to, last)] = ends;
        if first == last || depth == HALVINGS {
            shares[first] += 0.5 * weight;
            shares[last] += 0.5 * weight;
            return;
        }
        let middle = 0.5 * (from + to);
        let middle = (middle, self.layer_at(middle, time));
        for ends in [[ends[0], middle], [middle, ends[1]]] {
            self.trace(ends, 0.5 * weight, depth + 1, time, shares);
        }
    }

    /// Each layer's share of the cell around a `centre`. Beyond its `reach` each way, it goes on as it is there.
    fn share_out(
        &self,
        cube: &Cube,
        dimensions: usize,
        (centre, reach): (Vector, [Vector; 2]),
        time: f64,
        shares: &mut [f64],
    ) {
        let (count, mut layers) = (3usize.pow(dimensions as u32), [0; 27]);
        let sample = |way: Vector| {
            let point = centre + way.component_mul(&cube.spacing).sup(&reach[0]).inf(&reach[1]);
            (point, self.layer_at(point, time))
        };
        let position = |at: usize, axis: usize| {
            if axis < dimensions { at / 3usize.pow(axis as u32) % 3 } else { 1 }
        };
        (0..count).for_each(|at| {
            layers[at] = sample(Vector::from_fn(|axis, _| 0.5 * position(at, axis) as f64 - 0.5)).1
        });
        shares.fill(0.0);
        if layers[..count].iter().all(|&layer| layer == layers[0]) {
            return shares[layers[0]] = 1.0;
        }
        let changes = |&axis: &usize| {
            (0..count)
                .filter(|&at| {
                    position(at, axis) < 2 && layers[at] != layers[at + 3usize.pow(axis as u32)]
                })
                .count()
        };
        let (along, lines) =
            ((0..dimensions).max_by_key(changes).unwrap_or(0), LINES[dimensions - 2]);
        let trace = |across: [f64; 2], weight: f64, shares: &mut [f64]| {
            let mut way = Vector::zeros();
            (1..dimensions).for_each(|turn| way[(along + turn) % dimensions] = across[turn - 1]);
            for piece in 0..PIECES {
                let end = |at: usize| way + Vector::ith(along, at as f64 / PIECES as f64 - 0.5);
                let ends = [piece, piece + 1].map(|at| sample(end(at)));
                self.trace(ends, weight / PIECES as f64, 0, time, shares);
            }
        };
        // A surface that is square to the lines needs only one.
        trace([0.0; 2], 1.0, shares);
        let is_square =
            [[-0.5, -0.5], [0.5, 0.5], [-0.5, 0.5], [0.5, -0.5]].iter().all(|&corner| {
                let mut there = vec![0.0; shares.len()];
                trace(corner, 1.0, &mut there);
                there == shares
            });
        if !is_square {
            // Gauss's two points in each pair of lines.
            let node = |at: usize| {
                let off = if at % 2 == 1 { 1.0 } else { -1.0 } / 3f64.sqrt();
                ((at / 2 * 2 + 1) as f64 + off) / lines as f64 - 0.5
            };
            let all = lines.pow(dimensions as u32 - 1);
            shares.fill(0.0);
            (0..all).for_each(|at| {
                trace([at % lines, at / lines].map(node), (all as f64).recip(), shares)
            });
        }
        shares.iter_mut().filter(|it| **it < TRACE).for_each(|it| *it = 0.0);
    }

    /// Gives every cell its fluids and their velocity. A region that is in none is an error.
    pub(crate) fn fill(
        &self,
        model: &Model,
        lattice: &Lattice,
        immersion: &Immersion,
        state: &mut State,
    ) -> Result<()> {
        let (room, time, dimensions) = (lattice.room, state.tally.time, lattice.dimensions);
        // A cell that a wall stands in takes after its centre's side. A level surface stays level even so.
        let reach = |cube: &Cube, place: usize| {
            let cell = Spot::new(cube.index, place);
            [(false, -1.0), (true, 1.0)].map(|(is_upper, sign)| {
                Vector::from_fn(|axis, _| {
                    let is_cut = immersion.flags[cell] & CUT != 0 && axis != model.vertical;
                    let contact =
                        is_cut.then(|| immersion.contact_at(cell, axis, is_upper)).flatten();
                    sign * contact
                        .map_or(f64::INFINITY, |it| (it.0.gap - 1e-6 * cube.spacing[axis]).max(0.0))
                })
            })
        };
        let fill = |(cube, fractions, velocity): (&Cube, &mut [f64], &mut [f64])| {
            let (mut shares, mut seen) = (vec![0.0; self.0.len()], vec![false; self.0.len()]);
            for cell in cube.block.each_cell() {
                let (centre, place) = (
                    lattice.grids[cube.level].centre(cell),
                    lattice.spot(cube, cell).place as usize,
                );
                self.share_out(cube, dimensions, (centre, reach(cube, place)), time, &mut shares);
                let (mut momentum, mut mass) = (Vector::zeros(), 0.0);
                for (at, (layer, &share)) in
                    self.0.iter().zip(&shares).enumerate().filter(|it| *it.1.1 > 0.0)
                {
                    let part = share * model.materials.all[layer.material].density;
                    if let Some(given) = &layer.velocity {
                        momentum += part * vector_at(given, centre, time)?;
                    }
                    fractions[layer.material * room + place] += share;
                    (mass, seen[at]) = (mass + part, true);
                }
                let whole: f64 = fractions[place..].iter().step_by(room).sum();
                fractions[place..].iter_mut().step_by(room).for_each(|share| *share /= whole);
                (0..dimensions)
                    .for_each(|axis| velocity[axis * room + place] = momentum[axis] / mass);
            }
            Ok(seen)
        };
        let cubes = (&lattice.cubes, state.fractions.cubes(), state.velocity.cubes());
        let seen: Vec<Result<Vec<bool>>> = cubes.into_par_iter().map(fill).collect();
        let seen: Vec<Vec<bool>> = seen.into_iter().collect::<Result<_>>()?;
        match (1..self.0.len()).find(|&at| seen.iter().all(|it| !it[at])) {
            None => Ok(()),
            Some(at) => Err(rensei_input::Error::input("no cell has any of this region")
                .at(self.0[at].place.clone())
                .help(
                    "it is outside the domain, much smaller than a cell, or under later regions",
                )),
        }
    }
}
