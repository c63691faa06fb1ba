//! The diffusion of heat, and of all that a mixed gas carries.
//!
//! At unit Lewis number, conduction and the enthalpy that the species take along add up to one flux down the slope of
//! enthalpy. Species that diffuse each at its own rate (Hirschfelder and Curtiss) add their departures from that.

use fearless_simd::prelude::*;
use rensei_grid::Block;

use super::Stage;
use super::lanes::{LANES, Lanes, load, store};
use super::tile::Tile;
use crate::gas::{DENSITY, ENERGY, PRESSURE};
use crate::medium::{Kind, Species};
use crate::turbulence::SIGMAS;

/// Nothing diffuses through a face that has the reciprocal of this of burnt gas on one side and unburnt on the other:
/// it is within a flame's front, whose burning velocity accounts for that already.
const SHARPNESS: f64 = 1e3;

/// A row's values below a face and above it.
#[inline(always)]
fn pair<S: Simd>(simd: S, tile: &Tile, row: usize, [lower, upper]: [usize; 2]) -> [Lanes<S>; 2] {
    [
        load(simd, &tile.cells, row * tile.room + lower),
        load(simd, &tile.cells, row * tile.room + upper),
    ]
}

#[inline(always)]
pub(super) fn mean<S: Simd>(simd: S, tile: &Tile, row: usize, face: [usize; 2]) -> Lanes<S> {
    let [below, above] = pair(simd, tile, row, face);
    (below + above) * 0.5
}

/// Adds to the viscous fluxes that the tile has along an `axis`.
#[inline(always)]
pub(super) fn sweep<S: Simd>(
    simd: S,
    stage: &Stage<'_>,
    block: Block,
    axis: usize,
    tile: &mut Tile,
) {
    let (model, rows, room) = (stage.model, &stage.model.rows, tile.room);
    let (per_size, per_prandtl) =
        (model.grid.spacing[axis].recip(), model.turbulence.map_or(0.0, |it| it.prandtl.recip()));
    for upper in tile.vectors(block, axis, [0, 1]) {
        let face = [upper - tile.strides[axis], upper];
        let eddies = mean(simd, tile, rows.eddy_viscosity, face);
        let laminar =
            mean(simd, tile, rows.conductivity, face) / mean(simd, tile, rows.capacity, face);
        let mut reach = eddies.mul_add(per_prandtl, laminar) * per_size;
        if let Kind::Flame(_) = model.medium.kind {
            let (unburnt, burnt) = (
                pair(simd, tile, rows.fractions.start, face),
                pair(simd, tile, rows.fractions.start + 1, face),
            );
            reach *= ((unburnt[0] * burnt[1] + unburnt[1] * burnt[0]) * -SHARPNESS + 1.0).max(0.0);
        }
        let (density, pressure) =
            (pair(simd, tile, DENSITY, face), pair(simd, tile, PRESSURE, face));
        let heat = pair(simd, tile, rows.count, face);
        let fall =
            (heat[0] + 1.0) * pressure[0] / density[0] - (heat[1] + 1.0) * pressure[1] / density[1];
        let energy = reach.mul_add(fall, load(simd, &tile.fluxes, ENERGY * room + upper));
        store(energy, &mut tile.fluxes, ENERGY * room + upper);
        for row in rows.carried.clone() {
            if row >= rows.eddies {
                reach = eddies.mul_add(
                    SIGMAS[row - rows.eddies].recip(),
                    mean(simd, tile, rows.viscosity, face),
                ) * per_size;
            }
            let [below, above] = pair(simd, tile, row, face);
            store(reach * (below - above), &mut tile.fluxes, row * room + upper);
        }
        if let Kind::Species(species) = &model.medium.kind
            && species.is_mixture_averaged
        {
            for lane in 0..LANES {
                depart(
                    stage,
                    species,
                    tile,
                    face.map(|place| place + lane),
                    laminar[lane],
                    per_size,
                );
            }
        }
    }
}

/// Adds at one `face` what the species do beyond diffusing at the `laminar` rate of heat.
fn depart(
    stage: &Stage<'_>,
    species: &Species,
    tile: &mut Tile,
    face: [usize; 2],
    laminar: f64,
    per_size: f64,
) {
    let (rows, room, Tile { cells, fluxes, column, .. }) = (&stage.model.rows, tile.room, tile);
    let pair = |row: usize| face.map(|place| cells[row * room + place]);
    let mean = |row: usize| 0.5 * pair(row).iter().sum::<f64>();
    // The molar masses, to scale. Times those, the mass fractions are mole fractions.
    let weights = face.map(|place| cells[place] / cells[rows.pressure * room + place]);
    let (scale, mut sum) = (2.0 * per_size / (weights[0] + weights[1]), 0.0);
    for (row, diffusivity) in rows.fractions.clone().zip(rows.diffusivities.clone()) {
        let [below, above] = pair(row);
        column[row] = mean(diffusivity) * scale * (below * weights[0] - above * weights[1]);
        sum += column[row];
    }
    // All together must move no mass, so they drift back as one.
    for (row, enthalpy) in
        rows.fractions.clone().zip(species.mechanism.enthalpies(mean(rows.temperature)))
    {
        let [below, above] = pair(row);
        let departure = column[row]
            - sum * if sum < 0.0 { below } else { above }
            - laminar * per_size * (below - above);
        fluxes[row * room + face[1]] += departure;
        fluxes[ENERGY * room + face[1]] += enthalpy * departure;
    }
}
