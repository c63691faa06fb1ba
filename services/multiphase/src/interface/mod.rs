//! The surfaces between materials, as a plane in each cell that holds several (Youngs 1982).

mod curvature;
mod heights;
mod plane;
mod stencil;

pub(crate) use curvature::Surveyor;
pub(crate) use plane::{Part, Plane};
pub(crate) use stencil::Stencil;

use rensei_mesh::Vector;

use crate::lattice::flags::Flags;
use crate::lattice::{Field, Found, Lattice, Span, Spot};

/// A smaller share of a cell is dropped.
pub(crate) const TRACE: f64 = 1e-10;

/// The materials in one cube, with its halo filled.
#[derive(Clone, Copy)]
pub(crate) struct Mixture<'a> {
    pub fractions: &'a [f64],
    pub flags: &'a [Flags],
    pub strides: [usize; 3],
    pub vertical: usize,
}

impl<'a> Mixture<'a> {
    #[inline(always)]
    pub(crate) fn of(
        cube: usize,
        lattice: &Lattice,
        fractions: &'a Field,
        flags: &'a Field<Flags>,
        vertical: usize,
    ) -> Self {
        Self {
            fractions: fractions.cube(cube),
            flags: flags.cube(cube),
            strides: lattice.strides,
            vertical,
        }
    }

    #[inline(always)]
    pub(crate) fn row(&self, material: usize) -> &'a [f64] {
        &self.fractions[material * self.flags.len()..][..self.flags.len()]
    }

    /// Each material's share of a cell.
    #[inline(always)]
    pub(crate) fn shares(&self, place: usize) -> impl Iterator<Item = f64> + Clone + 'a {
        self.fractions[place..].iter().step_by(self.flags.len()).copied()
    }

    /// Lists the materials that any place in a `span` has.
    #[inline(always)]
    pub(crate) fn list(&self, span: Span, present: &mut Vec<usize>) {
        present.clear();
        for (material, row) in self.fractions.chunks_exact(self.flags.len()).enumerate() {
            if span
                .of(row)
                .chunks(256)
                .any(|chunk| chunk.iter().fold(0, |bits, it| bits | it.to_bits()) != 0)
            {
                present.push(material);
            }
        }
    }

    /// Writes 1 − Σ φ² of some materials, which is 0 just where a cell is pure.
    #[inline(always)]
    pub(crate) fn mixing(&self, present: &[usize], out: &mut [f64]) {
        out.fill(0.0);
        for &material in present {
            out.iter_mut()
                .zip(self.row(material))
                .for_each(|(out, share)| *out += share * (1.0 - share));
        }
    }

    /// That of a material against all others. A speck with the same surroundings on all sides has none.
    pub(crate) fn plane(&self, place: usize, material: usize) -> Option<Plane> {
        let normal = Stencil::gather(self, place, material).normal()?;
        Some(Plane::new(normal, self.row(material)[place]))
    }

    /// The way from a cell's centre to its surface, in cells. Of several surfaces it is a mean.
    pub(crate) fn offset(&self, place: usize) -> Vector {
        let mut present = self.shares(place).enumerate().filter(|it| it.1 > 0.0 && it.1 < 1.0);
        let way = |material| {
            self.plane(place, material).map_or_else(Vector::zeros, |it| it.offset().into())
        };
        let weighted = present.clone().map(|(material, share)| (material, share * (1.0 - share)));
        match (present.next(), present.next(), present.next()) {
            (None, ..) => Vector::zeros(),
            (Some(one), Some(other), None) => way(if one.1 < other.1 { one.0 } else { other.0 }),
            _ => {
                weighted.clone().map(|it| it.1 * way(it.0)).sum::<Vector>()
                    / weighted.map(|it| it.1).sum::<f64>()
            }
        }
    }

    /// Each material's share of a `part` of a cell. They add up to 1, and none is more than the cell has.
    ///
    /// Of three or more, each has its own plane, and what those leave over is shared out alike. So none goes first.
    pub(crate) fn split(&self, place: usize, part: Part, shares: &mut [f64]) {
        shares.iter_mut().zip(self.shares(place)).for_each(|(slot, share)| *slot = share);
        let within = |material: usize, share: f64| {
            self.plane(place, material).map_or(share, |it| it.share_of(part))
        };
        let mut present = (0..shares.len()).filter(|&material| shares[material] > 0.0);
        match (present.next(), present.next(), present.next()) {
            (Some(one), Some(other), None) => {
                let (lesser, greater) =
                    if shares[one] < shares[other] { (one, other) } else { (other, one) };
                shares[lesser] = within(lesser, shares[lesser]);
                shares[greater] = 1.0 - shares[lesser];
            }
            (.., Some(_)) => {
                let volume: f64 = part.size.iter().product();
                let limits = self.shares(place).map(|share| (share / volume).min(1.0));
                for (material, share) in shares.iter_mut().enumerate().filter(|it| *it.1 > 0.0) {
                    *share = within(material, *share);
                }
                let whole: f64 = shares.iter().sum();
                let spare = limits.clone().sum::<f64>() - whole;
                for (share, limit) in shares.iter_mut().zip(limits) {
                    *share = if whole >= 1.0 || spare <= 0.0 {
                        *share / whole
                    } else {
                        *share + (limit - *share) * (1.0 - whole) / spare
                    };
                }
            }
            _ => {}
        }
    }
}

/// Fills the halos of the fractions. A smaller cell gets what a larger one's planes leave in it.
pub(crate) fn fill_halos(
    fractions: &mut Field,
    lattice: &Lattice,
    flags: &Field<Flags>,
    vertical: usize,
    pending: &mut Vec<(Spot, usize, f64)>,
) {
    lattice.fill_halos(fractions);
    pending.clear();
    lattice.with_scratch(|scratch| {
        for &(ghost, found) in lattice.blends() {
            let Found::Coarser(coarse, half) = found else { continue };
            let mixture = Mixture::of(coarse.cube as usize, lattice, fractions, flags, vertical);
            if mixture.shares(coarse.place as usize).all(|share| share < 1.0) {
                mixture.split(
                    coarse.place as usize,
                    Part::half(half, lattice.dimensions),
                    &mut scratch.shares,
                );
                pending.extend(
                    scratch
                        .shares
                        .iter()
                        .enumerate()
                        .map(|(material, &share)| (ghost, material, share)),
                );
            }
        }
    });
    pending.iter().for_each(|&(ghost, material, share)| fractions[(ghost, material)] = share);
}
