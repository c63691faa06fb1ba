//! Curvature from height functions, with columns as long as they need to be (Popinet 2009).

use rensei_grid::Cell;
use rensei_mesh::Vector;

use super::heights::Heights;
use super::{Mixture, Stencil};
use crate::lattice::flags::link;
use crate::lattice::{Cube, Field, Found, Lattice, Spot};
use crate::model::Model;
use crate::walls::Immersion;

/// The most cells that a column goes each way.
const REACH: usize = 7;
/// A cell that is this near to full or to empty ends a column.
const NEARLY: f64 = 1e-7;
/// A column in which the material comes back by so much has met another surface.
const RETURN: f64 = 0.2;

/// Measures one material's surface from one cube.
pub(crate) struct Surveyor<'a> {
    pub model: &'a Model,
    pub lattice: &'a Lattice,
    pub immersion: &'a Immersion,
    pub fractions: &'a Field,
    pub cube: &'a Cube,
    pub material: usize,
    /// The material that it mostly meets here.
    pub other: usize,
}

/// A cell of some level, and what holds its place.
#[derive(Clone, Copy)]
struct Station {
    level: usize,
    cell: Cell,
    found: Found,
}

/// Why a column has no height.
enum Fault {
    /// It lies behind the wall that is this way along an axis from a cell.
    Wall(Spot, usize, bool),
    /// It needs a part of a larger cell that holds the surface.
    Coarser,
    Lost,
}

impl Surveyor<'_> {
    fn mixture(&self, spot: Spot) -> Mixture<'_> {
        Mixture::of(
            spot.cube as usize,
            self.lattice,
            self.fractions,
            &self.immersion.flags,
            self.model.vertical,
        )
    }

    fn share(&self, station: Station) -> Result<f64, Fault> {
        let (lattice, at) = (self.lattice, |spot| self.fractions[(spot, self.material)]);
        match station.found {
            Found::Coarser(spot, _) if (NEARLY..1.0 - NEARLY).contains(&at(spot)) => {
                Err(Fault::Coarser)
            }
            Found::Leaf(spot) | Found::Coarser(spot, _) => Ok(at(spot)),
            Found::Finer(first) => {
                Ok(lattice.halves(first).map(at).sum::<f64>() / f64::from(1 << lattice.dimensions))
            }
        }
    }

    fn step(
        &self,
        Station { level, mut cell, found }: Station,
        axis: usize,
        is_upper: bool,
    ) -> Result<Station, Fault> {
        let leaves = match found {
            Found::Leaf(spot) => Some(spot),
            Found::Coarser(spot, half) => (half[axis] == is_upper).then_some(spot),
            Found::Finer(first) => Some(first.face(self.lattice.strides[axis], is_upper)),
        };
        if let Some(spot) =
            leaves.filter(|&spot| self.immersion.flags[spot] & link(axis, is_upper) == 0)
        {
            return Err(Fault::Wall(spot, axis, is_upper));
        }
        let index = cell[axis] as isize + if is_upper { 1 } else { -1 };
        cell[axis] = self.lattice.grids[level].wrap(axis, index).ok_or(Fault::Lost)?;
        let found = self.lattice.find_near(self.cube, level, cell).ok_or(Fault::Lost)?;
        Ok(Station { level, cell, found })
    }

    /// The way from a cell's centre to the surface, in cells, along an `axis` and out of the material. A column that
    /// `may_be_cut` can end at a wall, once it has come to the surface.
    fn height(
        &self,
        start: Station,
        axis: usize,
        is_upward: bool,
        may_be_cut: bool,
    ) -> Result<f64, Fault> {
        let first = self.share(start)?;
        let gather = |is_outward: bool| {
            let wanted = |share: f64| if is_outward { share } else { 1.0 - share };
            let (mut station, mut last, mut sum) = (start, wanted(first), 0.0);
            for _ in 0..REACH {
                if last <= NEARLY {
                    return Ok(sum);
                }
                station = match self.step(station, axis, is_upward == is_outward) {
                    Err(Fault::Wall(..)) if may_be_cut && last < 1.0 - NEARLY => return Ok(sum),
                    next => next?,
                };
                let share = Some(wanted(self.share(station)?)).filter(|&it| it <= last + RETURN);
                last = share.ok_or(Fault::Lost)?;
                sum += last;
            }
            Err(Fault::Lost)
        };
        Ok(first - 0.5 + gather(true)? - gather(false)?)
    }

    /// The surface's unit normal on the wall that lies some way from a cell, if it is about like this `normal`.
    fn on_wall(&self, cell: Spot, axis: usize, is_upper: bool, normal: Vector) -> Option<Vector> {
        let (contact, wall) = self.immersion.contact_at(cell, axis, is_upper)?;
        let energies = &self.model.finishes[contact.owner as usize].energies;
        let tension = self.model.materials.tension(self.material, self.other);
        let cosine = if tension > 0.0 {
            (energies[self.other] - energies[self.material]) / tension
        } else {
            0.0
        };
        let cosine = cosine.clamp(-1.0, 1.0);
        let along = (normal - normal.dot(&wall) * wall).try_normalize(0.0).unwrap_or_default();
        Some(cosine * wall + (1.0 - cosine * cosine).sqrt() * along)
    }

    /// From the columns along an `axis`.
    fn along(
        &self,
        middle: Station,
        axis: usize,
        normal: Vector,
        may_be_cut: bool,
    ) -> Result<f64, Fault> {
        let (spacing, across) =
            (self.lattice.grids[middle.level].spacing, [1, 2].map(|turn| (axis + turn) % 3));
        let widths = across.map(|it| (it < self.lattice.dimensions).then(|| spacing[it]));
        let mut heights = Heights { values: [[None; 3]; 3], widths, walls: [[None; 2]; 2] };
        let beside = |station, which: usize, at: usize| match at {
            1 => Ok(station),
            _ => self.step(station, across[which], at == 2),
        };
        let places = [[1, 1], [0, 1], [2, 1], [1, 0], [1, 2], [0, 0], [0, 2], [2, 0], [2, 2]];
        for at @ [i, j] in
            places.into_iter().filter(|at| (0..2).all(|it| at[it] == 1 || widths[it].is_some()))
        {
            let station = beside(middle, 0, i).and_then(|it| beside(it, 1, j));
            let (which, is_beside_wall) = (usize::from(i == 1), station.is_err());
            match station.and_then(|it| self.height(it, axis, normal[axis] > 0.0, may_be_cut)) {
                Ok(height) => heights.values[i][j] = Some(spacing[axis] * height),
                Err(Fault::Coarser) => return Err(Fault::Coarser),
                Err(_) if i != 1 && j != 1 => {}
                Err(Fault::Wall(cell, way, is_upper))
                    if at != [1, 1] && (is_beside_wall || may_be_cut) =>
                {
                    let part = self.on_wall(cell, way, is_upper, normal).ok_or(Fault::Lost)?
                        [across[which]];
                    heights.walls[which][at[which] / 2] =
                        Some(if at[which] == 2 { part } else { -part });
                }
                Err(fault) => return Err(fault),
            }
        }
        heights.curvature().ok_or(Fault::Lost)
    }

    /// Along the axis that is nearest to the normal and gives heights. Beside a wall, columns run along it if they can.
    /// Where the surface goes on into larger cells, it is measured on those.
    fn measure(&self, station: Station, normal: Vector) -> Option<f64> {
        let is_free =
            |axis: usize| [false, true].iter().all(|&way| self.step(station, axis, way).is_ok());
        let rank = |axis: usize| normal[axis].abs() + f64::from(is_free(axis));
        let mut axes =
            [0, 1, 2].map(|axis| (if normal[axis] == 0.0 { 0.0 } else { rank(axis) }, axis));
        axes.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        for may_be_cut in [false, true] {
            for (_, axis) in axes.into_iter().filter(|it| it.0 > 0.0) {
                match self.along(station, axis, normal, may_be_cut) {
                    Ok(curvature) => return Some(curvature),
                    Err(Fault::Coarser) if station.level == self.cube.level => {
                        let (level, cell) = (station.level - 1, station.cell.map(|at| at / 2));
                        return self.measure(
                            Station { level, cell, found: self.lattice.find(level, cell)? },
                            normal,
                        );
                    }
                    Err(_) => {}
                }
            }
        }
        None
    }

    /// The sum of the principal curvatures in a cell, positive on a drop of the material.
    pub(crate) fn curvature(&self, spot: Spot) -> f64 {
        let stencil = Stencil::gather(&self.mixture(spot), spot.place as usize, self.material);
        let measured = stencil.normal().and_then(|normal| {
            let normal = Vector::from(normal).component_div(&self.cube.spacing).normalize();
            let station = Station {
                level: self.cube.level,
                cell: self.lattice.cell(spot),
                found: Found::Leaf(spot),
            };
            self.measure(station, normal).or_else(|| {
                let near = (0..2 * self.lattice.dimensions)
                    .flat_map(|way| self.step(station, way / 2, way % 2 == 1));
                let mixed = near.filter(|&it| {
                    self.share(it).is_ok_and(|it| (NEARLY..1.0 - NEARLY).contains(&it))
                });
                let found = mixed.filter_map(|it| self.measure(it, normal));
                let (sum, count) =
                    found.fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
                (count > 0.0).then(|| sum / count)
            })
        });
        measured.unwrap_or_else(|| stencil.curvature(self.cube.spacing))
    }
}
