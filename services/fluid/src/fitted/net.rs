//! The cells, the faces between them, and their metrics.
//!
//! A face's area vector is half the cross product of its diagonals. Those of a cell add up to nothing however its faces
//! are warped, so a uniform flow stays uniform.

use std::collections::VecDeque;

use nalgebra::{Isometry3, Matrix3};
use rensei_input::{Error, Result};
use rensei_mesh::{Element, Kind, Mesh, Vector};
use rustc_hash::FxHashMap;

use crate::steady::multigrid::NOBODY;

/// A face as an element has it: the element's index times 6, plus its place among a hexahedron's faces.
pub(super) type Flank = usize;

pub(super) fn corners(mesh: &Mesh, flank: Flank) -> [u32; 4] {
    Kind::Hexahedron.faces()[flank % 6].map(|corner| mesh.elements[flank / 6].nodes()[corner])
}

pub(super) fn centre_and_area(mesh: &Mesh, flank: Flank) -> (Vector, Vector) {
    let [a, b, c, d] = corners(mesh, flank).map(|node| mesh.points[node as usize]);
    (0.25 * (a + b + c + d), 0.5 * (c - a).cross(&(d - b)))
}

/// Two flanks that are one face, and perhaps the motion that brings the first onto the second.
pub(super) type Joint = ([Flank; 2], Option<Isometry3<f64>>);

/// The flanks of the first `count` elements that meet, and those that are left. One that has collapsed is in neither.
pub(super) fn join(
    mesh: &Mesh,
    count: usize,
    ways: usize,
) -> Result<(Vec<Joint>, Vec<Flank>), usize> {
    let (mut waiting, mut joints) = (FxHashMap::default(), Vec::new());
    for flank in (0..6 * count).filter(|flank| flank % 6 < ways) {
        let key = Element::new(Kind::Quadrilateral, 0, &corners(mesh, flank)).key();
        match waiting.remove(&key) {
            _ if key[2] == u32::MAX => {}
            Some(other)
                if centre_and_area(mesh, other).1.dot(&centre_and_area(mesh, flank).1) > 0.0 =>
            {
                return Err(flank / 6);
            }
            Some(other) => joints.push(([other, flank], None)),
            None => drop(waiting.insert(key, flank)),
        }
    }
    let mut rest: Vec<Flank> = waiting.into_values().collect();
    rest.sort_unstable();
    Ok((joints, rest))
}

pub(super) struct Face {
    /// The links that lead through it: from behind its normal, and from before it unless it is on the rim.
    pub links: [u32; 2],
    pub cells: [u32; 2],
    pub normal: Vector,
    pub area: f64,
    pub centre: Vector,
    /// From the first cell's centre to the second's, or to its own; and the part of that along its normal.
    pub reach: Vector,
    pub gap: f64,
    /// Which of the net's `turns` brings the second cell's vectors to the first.
    pub turn: Option<u16>,
}

/// A way out of a cell.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// Each is nobody if there is none.
    pub face: u32,
    pub other: u32,
    /// Whether the face's normal points out of this cell.
    pub is_first: bool,
    /// What the difference from this cell to the other, or to the face, adds to a gradient.
    pub weight: Vector,
}

pub(super) struct Net {
    pub mesh: Mesh,
    /// The links that each cell has: down and up each of its axes.
    pub ways: usize,
    /// Of each cell.
    pub elements: Vec<u32>,
    pub centres: Vec<Vector>,
    pub volumes: Vec<f64>,
    pub links: Vec<Link>,
    /// Those between cells, and then those on the rim.
    pub faces: Vec<Face>,
    pub inner: usize,
    pub turns: Vec<Matrix3<f64>>,
}

/// The elements, layer by layer from the `first`. An incomplete factorisation in this order is exact along each line
/// that leaves a wall.
fn layers(count: usize, joints: &[Joint], first: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut others = vec![usize::MAX; 6 * count];
    joints.iter().for_each(|&([a, b], _)| (others[a], others[b]) = (b / 6, a / 6));
    let (mut order, mut is_met, mut waiting) =
        (Vec::new(), vec![false; count], VecDeque::from_iter(first));
    let mut rest = 0..count;
    while let Some(element) = waiting.pop_front().or_else(|| rest.next()) {
        if !std::mem::replace(&mut is_met[element], true) {
            order.push(element as u32);
            waiting.extend(others[6 * element..][..6].iter().filter(|&&other| other < count));
        }
    }
    order
}

impl Net {
    /// Of the first `count` elements. The `rim` keeps its order, and the cells are numbered from the `walls` on.
    pub(super) fn new(
        mesh: Mesh,
        [count, ways]: [usize; 2],
        mut joints: Vec<Joint>,
        rim: &[Flank],
        walls: &[Flank],
    ) -> Self {
        let elements = layers(count, &joints, walls.iter().map(|flank| flank / 6));
        let mut numbers = vec![0; count];
        elements.iter().zip(0..).for_each(|(&element, cell)| numbers[element as usize] = cell);
        joints.sort_by_key(|joint| joint.0.map(|flank| numbers[flank / 6]).into_iter().max());
        let centre = |&element: &u32| {
            mesh.points_of(mesh.elements[element as usize].nodes()).iter().sum::<Vector>() / 8.0
        };
        let centres: Vec<Vector> = elements.iter().map(centre).collect();
        let volume = |(&element, centre): (&u32, &Vector)| {
            let flanks = (0..6).map(|way| centre_and_area(&mesh, 6 * element as usize + way));
            flanks.map(|(middle, area)| (middle - centre).dot(&area) / 3.0).sum()
        };
        let volumes = elements.iter().zip(&centres).map(volume).collect();
        let closed = Link { face: NOBODY, other: NOBODY, is_first: true, weight: Vector::zeros() };
        let (links, inner) = (vec![closed; count * ways], joints.len());
        let mut net = Self {
            mesh,
            ways,
            elements,
            centres,
            volumes,
            links,
            faces: Vec::new(),
            inner,
            turns: Vec::new(),
        };
        let link = |flank: Flank| numbers[flank / 6] * ways as u32 + (flank % 6) as u32;
        for ([first, second], motion) in joints {
            net.add(first, [link(first), link(second)], motion);
        }
        rim.iter().for_each(|&flank| net.add(flank, [link(flank), NOBODY], None));
        (0..count).for_each(|cell| net.weigh(cell));
        net
    }

    fn add(&mut self, flank: Flank, links: [u32; 2], motion: Option<Isometry3<f64>>) {
        let (centre, area) = centre_and_area(&self.mesh, flank);
        let cells = links.map(|link| if link == NOBODY { NOBODY } else { link / self.ways as u32 });
        let beyond = self.centres.get(cells[1] as usize).copied().unwrap_or(centre);
        let beyond =
            motion.map_or(beyond, |motion| motion.inverse_transform_point(&beyond.into()).coords);
        let (reach, normal) = (beyond - self.centres[cells[0] as usize], area.normalize());
        let turn = motion.filter(|motion| motion.rotation.angle() != 0.0).map(|motion| {
            let turn = motion.rotation.inverse().to_rotation_matrix().into_inner();
            let known = self.turns.iter().position(|known| *known == turn);
            self.turns.extend(known.is_none().then_some(turn));
            known.unwrap_or(self.turns.len() - 1) as u16
        });
        for side in (0..2).filter(|&side| links[side] != NOBODY) {
            let link = &mut self.links[links[side] as usize];
            (link.face, link.other, link.is_first) =
                (self.faces.len() as u32, cells[1 - side], side == 0);
        }
        self.faces.push(Face {
            links,
            cells,
            normal,
            area: area.norm(),
            centre,
            reach,
            gap: reach.dot(&normal),
            turn,
        });
    }

    /// Differences along each of a cell's axes, weighted for uneven spacing, of a field and of the place alike. So a
    /// linear field has its exact gradient.
    fn weigh(&mut self, cell: usize) {
        let (mut tangents, mut shares) = (Matrix3::identity(), [0.0; 6]);
        for axis in 0..self.ways / 2 {
            let [down, up] = [0, 1].map(|end| self.reach(cell * self.ways + 2 * axis + end));
            let ratio = up.norm() / down.norm();
            let pair = if ratio.is_normal() { [-ratio, ratio.recip()] } else { [-1.0, 1.0] };
            tangents.set_row(axis, &(pair[0] * down + pair[1] * up).transpose());
            shares[2 * axis..][..2].copy_from_slice(&pair);
        }
        let inverse = tangents.try_inverse().unwrap_or_default();
        for (way, link) in self.links[cell * self.ways..][..self.ways].iter_mut().enumerate() {
            link.weight = shares[way] * inverse.column(way / 2);
        }
    }

    /// What brings the vectors of the cell that a link leads to into this one's axes, if they differ.
    #[inline]
    pub(super) fn turn(&self, link: &Link) -> Option<Matrix3<f64>> {
        if self.turns.is_empty() {
            return None;
        }
        let turn = self.turns[usize::from(self.faces.get(link.face as usize)?.turn?)];
        Some(if link.is_first { turn } else { turn.transpose() })
    }

    /// A vector that belongs to a link's face, as the link's own cell has it, with the sign of the outward normal.
    #[inline]
    pub(super) fn outward(&self, link: &Link, vector: Vector) -> Vector {
        if link.is_first { vector } else { -self.turn(link).map_or(vector, |turn| turn * vector) }
    }

    fn reach(&self, link: usize) -> Vector {
        let link = &self.links[link];
        self.faces
            .get(link.face as usize)
            .map_or(Vector::zeros(), |face| self.outward(link, face.reach))
    }

    #[inline]
    pub(super) fn links_of(&self, cell: usize) -> &[Link] {
        &self.links[cell * self.ways..][..self.ways]
    }

    /// A cell's links that have a face, each with that.
    #[inline]
    pub(super) fn around(&self, cell: usize) -> impl Iterator<Item = (&Link, &Face)> {
        self.links_of(cell)
            .iter()
            .filter_map(|link| Some((link, self.faces.get(link.face as usize)?)))
    }

    /// The link that comes back from where one leads.
    pub(super) fn back(&self, link: &Link) -> u32 {
        self.faces
            .get(link.face as usize)
            .map_or(NOBODY, |face| face.links[usize::from(link.is_first)])
    }

    pub(super) fn rim(&self) -> &[Face] {
        &self.faces[self.inner..]
    }

    /// The nodes of a face, anticlockwise round its normal.
    pub(super) fn nodes(&self, face: &Face) -> [u32; 4] {
        corners(
            &self.mesh,
            6 * self.elements[face.cells[0] as usize] as usize + face.links[0] as usize % self.ways,
        )
    }

    /// Refuses a cell whose neighbour's centre is not beyond their face. `name` tells an element.
    pub(super) fn check(&self, name: impl Fn(usize) -> String) -> Result<()> {
        match self.faces.iter().find(|face| face.gap.is_nan() || face.gap <= 0.0) {
            Some(face) => Err(Error::input(
                "this cell is too skewed: its centre is not behind one of its faces",
            )
            .within(name(self.elements[face.cells[0] as usize] as usize))
            .help("smooth the grid there")),
            None => Ok(()),
        }
    }
}
