//! The end of a stage in a mixed fluid: the equation of state in each cell and, after the last stage, its reactions.

use super::tile::Tile;
use super::{Fault, Report, Stage};
use crate::gas::ENERGY;
use crate::medium::{Kind, Species};
use crate::settings::Rates;

/// Takes what some `masses` have a little below zero from the largest. A fraction that falls from zero is below it
/// after any step, however short.
fn forgive(masses: &mut [f64]) {
    let Some(largest) = (0..masses.len()).max_by(|&a, &b| masses[a].total_cmp(&masses[b])) else {
        return;
    };
    for at in 0..masses.len() {
        if (-1e-7 * masses[largest]..0.0).contains(&masses[at]) {
            masses[largest] += std::mem::take(&mut masses[at]);
        }
    }
}

impl Stage<'_> {
    /// Completes the `output` of the block at `index`.
    pub(super) fn close(&self, index: usize, tile: &mut Tile, output: &mut [f64]) -> Report {
        let (grid, count) = (&self.model.grid, self.model.rows.count);
        let (block, room, [nx, ny, _]) = (grid.block(index), grid.block_room(), grid.block_cells);
        let ((mut line, mut wet), mut report) = (std::mem::take(&mut tile.line), Report::default());
        for first in
            (0..block.size[2]).flat_map(|k| (0..block.size[1]).map(move |j| (k * ny + j) * nx))
        {
            wet.clear();
            wet.extend(
                (first..first + block.size[0])
                    .filter(|&place| !self.immersion.is_dry_at((index, place))),
            );
            line.resize(count * wet.len(), 0.0);
            // A cell's rows lie so far apart that they would drive each other out of the cache.
            for (row, values) in output.chunks_exact(room).enumerate() {
                wet.iter()
                    .enumerate()
                    .for_each(|(at, &place)| line[at * count + row] = values[place]);
            }
            match self.finish(&mut line, tile) {
                Ok(rate) => report.wave_rate = report.wave_rate.max(rate),
                Err((fault, at)) => {
                    report.fault = Some((fault, wet[at]));
                    break;
                }
            }
            for (row, values) in output.chunks_exact_mut(room).enumerate() {
                wet.iter()
                    .enumerate()
                    .for_each(|(at, &place)| values[place] = line[at * count + row]);
            }
        }
        tile.line = (line, wet);
        report
    }

    /// Gives the highest rate at which waves cross a `line` of columns, after the last stage.
    fn finish(&self, line: &mut [f64], tile: &mut Tile) -> Result<f64, (Fault, usize)> {
        let (model, count) = (self.model, self.model.rows.count);
        let close = |line: &mut [f64]| {
            line.chunks_exact_mut(count)
                .position(|column| !model.close(column))
                .map_or(Ok(()), |at| Err((Fault::Empty, at)))
        };
        if self.is_limited {
            line.chunks_exact_mut(count)
                .for_each(|column| forgive(&mut column[model.rows.fractions.clone()]));
        }
        close(line)?;
        if self.number < 2 {
            return Ok(0.0);
        }
        if let Kind::Species(species) = &model.medium.kind
            && species.rates != Rates::Frozen
        {
            self.react(species, line, tile).map_err(|at| (Fault::Stiff, at))?;
            close(line)?;
        }
        Ok(line.chunks_exact_mut(count).fold(0.0, |fastest, column| {
            model.refresh(column, &mut tile.scratch);
            model.rate(column).max(fastest)
        }))
    }

    fn react(
        &self,
        species: &Species,
        line: &mut [f64],
        Tile { reactor, scratch: volumes, .. }: &mut Tile,
    ) -> Result<(), usize> {
        let (rows, mechanism) = (&self.model.rows, &species.mechanism);
        volumes.clear();
        for column in line.chunks_exact(rows.count) {
            let first = volumes.len();
            volumes.extend(&column[rows.fractions.clone()]);
            if species.rates == Rates::EddyDissipation {
                mechanism.dissipate(
                    &mut volumes[first..],
                    self.step * column[rows.eddies + 1] / column[rows.eddies],
                );
            }
            volumes.push(column[rows.temperature]);
        }
        if let Some(reactor) = reactor.as_mut().filter(|_| species.rates == Rates::Arrhenius) {
            reactor.advance(mechanism, species.tolerance, volumes, self.step)?;
        }
        for (column, volume) in
            line.chunks_exact_mut(rows.count).zip(volumes.chunks_exact(rows.fractions.len() + 1))
        {
            let masses = &mut column[rows.fractions.clone()];
            masses.iter_mut().zip(volume).for_each(|(mass, new)| *mass -= new);
            let heat = mechanism.chemical_energy(masses);
            masses.copy_from_slice(&volume[..masses.len()]);
            column[ENERGY] += heat;
        }
        Ok(())
    }
}
