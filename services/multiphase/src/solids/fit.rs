//! A linear fit to the faces around a marker, by least squares with quadratic B-splines as weights (Hu et al. 2018).
//!
//! Each face also counts by the solid's share of it. So the air beside a solid neither strains it nor feels its
//! stiffness, and a rigid motion is still fitted exactly.

use nalgebra::Matrix3;
use rensei_mesh::Vector;

use super::Marker;
use crate::lattice::flags::{LIVE, inner, open};
use crate::lattice::{Cube, Field, Found, Lattice, Spot, smaller};
use crate::walls::Immersion;

/// Nine rows of three faces, of which each may be shared between two.
pub(super) const MOST_NODES: usize = 54;
/// A face without any of the solid counts this much, times its density over the solid's. That carries a stray marker.
const FAINT: f64 = 1e-3;
/// The faces count as spread at least this widely along each axis, as a variance in cells.
const LEAST_SPREAD: f64 = 0.02;
pub(super) const WALL_ROOT: u8 = 1 << 6;

/// The grid, and one solid in it.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub lattice: &'a Lattice,
    pub immersion: &'a Immersion,
    pub fractions: &'a Field,
    pub density: &'a Field,
    pub material: usize,
    /// The immersed wall that holds it.
    pub anchor: Option<usize>,
    /// One over its density.
    pub solid_volume: f64,
}

impl Site<'_> {
    /// How much a cell counts.
    #[inline(always)]
    fn hold(&self, share: f64, density: f64) -> f64 {
        share + FAINT * (1.0 - share) * smaller(density * self.solid_volume, 1.0)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub face: Spot,
    /// The same face in another cube.
    pub twin: Option<Spot>,
    /// −1 for an image behind a side that holds the marker, and 0 for a place in a wall that does.
    pub sign: f64,
    /// One over its mass, or 0 if its velocity is given.
    pub mobility: f64,
    /// The side or the wall that takes what it does not pass on to a face.
    pub owner: Option<u32>,
    /// The way to where that acts.
    pub way: Vector,
    /// Its weights in the value at the marker, and in the gradient. Before the fit, its own weight and the way to it.
    pub weight: f64,
    pub slope: Vector,
}

pub(super) struct Fit {
    nodes: [Node; MOST_NODES],
    count: usize,
}

impl Default for Fit {
    fn default() -> Self {
        Self { nodes: [Node::default(); MOST_NODES], count: 0 }
    }
}

/// Smaller cells are in reach, and the fit must be made on those.
struct Finer;

/// One marker's search for the faces of one axis.
struct Search<'a> {
    site: &'a Site<'a>,
    home: &'a Cube,
    point: Vector,
    roots: u8,
    axis: usize,
}

impl Search<'_> {
    /// Adds the lower face of the cell at some `position`, which may be beyond the domain. `node` has its weight and
    /// the way to it.
    fn add(
        &self,
        fit: &mut Fit,
        level: usize,
        mut position: [isize; 3],
        mut node: Node,
    ) -> Result<(), Finer> {
        let (lattice, axis) = (self.site.lattice, self.axis);
        let (grid, mut cell) = (&lattice.grids[level], [0; 3]);
        for other in 0..lattice.dimensions {
            let (at, shift) = (&mut position[other], isize::from(other == axis));
            let last = grid.cells[other] as isize - 1 + shift;
            if !grid.periodic[other] && !(0..=last).contains(at) {
                node.sign *= -f64::from(self.roots >> (2 * other + usize::from(*at > 0)) & 1);
                let side = if *at < 0 { grid.min[other] } else { grid.max[other] };
                node.owner = Some((2 * other + usize::from(*at > 0)) as u32);
                node.way[other] = side - self.point[other];
                *at = if *at < 0 { shift - 1 - *at } else { 2 * last + 1 - shift - *at };
                if node.sign == 0.0 || !(0..=last).contains(at) {
                    return Ok(());
                }
            }
            cell[other] = grid.wrap(other, *at).unwrap_or(0);
        }
        let ends = [1, 0].map(|back| {
            cell[axis] = grid.wrap(axis, position[axis] - back)?;
            lattice.find_near(self.home, level, cell)
        });
        match ends {
            [Some(Found::Finer(_)), _] | [_, Some(Found::Finer(_))] => return Err(Finer),
            [Some(Found::Leaf(_)), _] | [_, Some(Found::Leaf(_))] => self.complete(fit, ends, node),
            [Some(Found::Coarser(..)), _] | [_, Some(Found::Coarser(..))]
                if position[axis] % 2 != 0 =>
            {
                for way in [-1, 1] {
                    let (mut position, mut node) =
                        (position, Node { weight: 0.5 * node.weight, ..node });
                    position[axis] += way;
                    node.slope[axis] += way as f64 * grid.spacing[axis];
                    self.add(fit, level, position, node)?;
                }
            }
            [Some(Found::Coarser(_, half)), _] | [_, Some(Found::Coarser(_, half))] => {
                for other in (0..lattice.dimensions).filter(|&other| other != axis) {
                    node.slope[other] += if half[other] { -0.5 } else { 0.5 } * grid.spacing[other];
                }
                let whole = ends.map(|end| match end {
                    Some(Found::Coarser(spot, _)) => Some(Found::Leaf(spot)),
                    _ => None,
                });
                self.complete(fit, whole, node);
            }
            [None, None] => {}
        }
        Ok(())
    }

    /// Adds the face between two `ends`, of which at least one is a leaf.
    fn complete(&self, fit: &mut Fit, ends: [Option<Found>; 2], mut node: Node) {
        let Site { lattice, immersion, fractions, density, material, anchor, .. } = *self.site;
        let flags = &immersion.flags;
        let stride = lattice.strides[self.axis];
        let [lower, upper] =
            ends.map(|end| if let Some(Found::Leaf(spot)) = end { Some(spot) } else { None });
        let lower = lower.map(|it| it.plus(stride));
        let Some(face) = upper.or(lower) else { return };
        (node.face, node.twin) = (face, lower.filter(|&it| it != face));
        let cells = [Spot { place: face.place - stride as u32, ..face }, face];
        let is_open = flags[face] & open(self.axis) != 0;
        let holds = |cell: Spot| self.site.hold(fractions[(cell, material)], density[cell]);
        if is_open {
            // Half of a larger cell goes with the faces of its halves.
            let mass = |(end, cell): (Option<Found>, Spot)| match end {
                Some(Found::Coarser(coarse, _)) => density[coarse],
                _ => 0.5 * density[cell],
            };
            let mass: f64 = ends.into_iter().zip(cells).map(mass).sum();
            node.mobility = (lattice.cube_of(face).volume * mass).recip();
            node.weight *= 0.5 * (holds(cells[0]) + holds(cells[1]));
        } else {
            let sides = [
                lower.map(|it| (it, Spot { place: it.place - stride as u32, ..it })),
                upper.map(|it| (it, it)),
            ];
            match sides.into_iter().flatten().find(|it| flags[it.1] & LIVE != 0) {
                Some((face, cell)) => {
                    let contact = immersion.contact_at(cell, self.axis, face != cell);
                    node.owner = contact.map(|it| it.0.owner).or(node.owner);
                    (node.face, node.weight) = (face, node.weight * holds(cell));
                }
                None if self.roots & WALL_ROOT != 0 => {
                    (node.sign, node.owner) = (0.0, anchor.map(|it| it as u32))
                }
                None => return,
            }
        }
        fit.push(node);
    }

    fn gather(&self, fit: &mut Fit, level: usize) -> Result<(), Finer> {
        let (lattice, point) = (self.site.lattice, self.point);
        let (grid, mut middle, mut ways, mut weights) =
            (&lattice.grids[level], [0; 3], [[0.0; 3]; 3], [[1.0; 3]; 3]);
        for other in 0..lattice.dimensions {
            let at = (point[other] - grid.min[other]) / grid.spacing[other]
                - if other == self.axis { 0.0 } else { 0.5 };
            let nearest = (at + 0.5).floor();
            let off = at - nearest;
            middle[other] = nearest.clamp(-1e9, 1e9) as isize;
            weights[other] =
                [0.5 * (0.5 - off).powi(2), 0.75 - off * off, 0.5 * (0.5 + off).powi(2)];
            ways[other] = [-1.0, 0.0, 1.0].map(|it| (it - off) * grid.spacing[other]);
        }
        fit.count = 0;
        let (Site { immersion, fractions, density, material, .. }, home) = (*self.site, self.home);
        let (flags, shares, density) = (
            immersion.flags.cube(home.index),
            fractions.row(home.index, material),
            density.cube(home.index),
        );
        // Most faces are between two wet cells of the marker's own cube, and need no search.
        let ([x, y, z], stride) = (lattice.strides, lattice.strides[self.axis]);
        let first: [usize; 3] =
            std::array::from_fn(|it| (middle[it] - 1 - home.block.first[it] as isize) as usize);
        let is_own = |axis: usize, at: usize| {
            level == home.level && first[axis].wrapping_add(at) < home.block.size[axis]
        };
        for k in 0..2 * lattice.dimensions - 3 {
            for (i, j) in (0..9).map(|at| (at % 3, at / 3)) {
                let weight = weights[0][i] * weights[1][j] * weights[2][k];
                let way = Vector::new(ways[0][i], ways[1][j], ways[2][k]);
                let node = Node { sign: 1.0, weight, way, slope: way, ..Node::default() };
                let place = (is_own(0, i) && is_own(1, j) && (z == 0 || is_own(2, k))).then(|| {
                    home.span.first
                        + first[0].wrapping_add(i) * x
                        + first[1].wrapping_add(j) * y
                        + first[2].wrapping_add(k) * z
                });
                if let Some(upper) = place.filter(|&it| flags[it] & inner(self.axis) != 0) {
                    let [low, high] =
                        [upper - stride, upper].map(|it| self.site.hold(shares[it], density[it]));
                    let mobility = 2.0 / (home.volume * (density[upper - stride] + density[upper]));
                    fit.push(Node {
                        face: Spot::new(home.index, upper),
                        mobility,
                        weight: weight * (0.5 * (low + high)),
                        ..node
                    });
                } else {
                    self.add(
                        fit,
                        level,
                        [
                            middle[0] + i as isize - 1,
                            middle[1] + j as isize - 1,
                            middle[2] + k as isize - 1,
                        ],
                        node,
                    )?;
                }
            }
        }
        Ok(())
    }
}

impl Fit {
    #[inline(always)]
    fn push(&mut self, node: Node) {
        self.nodes[self.count] = node;
        self.count += 1;
    }

    /// The faces along an `axis` that a marker takes its velocity from. One that has left the domain has none.
    pub(super) fn around(&mut self, site: &Site<'_>, marker: &Marker, axis: usize) -> &[Node] {
        let (lattice, point) = (site.lattice, site.lattice.wrapped(marker.position));
        let search = Search {
            site,
            home: lattice.cube_of(lattice.at(point)),
            point,
            roots: marker.roots,
            axis,
        };
        let mut level = search.home.level;
        while search.gather(self, level).is_err() {
            level += 1;
        }
        let nodes = &mut self.nodes[..self.count];
        let whole: f64 = nodes.iter().map(|node| node.weight).sum();
        if whole <= 0.0 {
            return &[];
        }
        let (mut mean, mut spread) = ([0.0; 3], [[0.0; 3]; 3]);
        let per_whole = whole.recip();
        for node in nodes.iter_mut() {
            node.weight *= per_whole;
            let ([x, y, z], weighted) =
                (<[f64; 3]>::from(node.slope), node.slope.data.0[0].map(|it| node.weight * it));
            for row in 0..3 {
                mean[row] += weighted[row];
                spread[row] = [
                    spread[row][0] + weighted[row] * x,
                    spread[row][1] + weighted[row] * y,
                    spread[row][2] + weighted[row] * z,
                ];
            }
        }
        let mean = Vector::from(mean);
        let mut spread =
            Matrix3::from_fn(|row, column| spread[row][column] - mean[row] * mean[column]);
        for (other, size) in lattice.grids[level].spacing.iter().enumerate() {
            spread[(other, other)] =
                spread[(other, other)].max(LEAST_SPREAD * size * size) * (1.0 + 1e-9);
        }
        let inverse = spread.try_inverse().unwrap_or_default();
        for node in nodes.iter_mut() {
            let [x, y, z] = [0, 1, 2].map(|it| node.weight * (node.slope[it] - mean[it]));
            let slope = inverse.data.0.map(|row| row[0] * x + row[1] * y + row[2] * z);
            (node.weight, node.slope) = (
                node.weight - (slope[0] * mean.x + slope[1] * mean.y + slope[2] * mean.z),
                slope.into(),
            );
        }
        nodes
    }
}
