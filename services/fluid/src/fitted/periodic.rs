//! The shifts and turns that bring periodic faces together, found from their coordinates.
//!
//! One face is laid on each other of its shape. Of the motions that this gives, the one is taken that pairs the most
//! faces and, among those, turns the least. That is repeated with the faces that are left. Half a turn round
//! several axes lays any even side on itself, so it counts only if its axis is given.

use std::f64::consts::PI;

use nalgebra::{Isometry3, Matrix3, Rotation3, UnitQuaternion};
use rensei_mesh::{Bounds, Mesh, Vector};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::net::{Flank, Joint, centre_and_area, corners};

type Motion = Isometry3<f64>;

/// The faces by which the motions are judged first.
const SAMPLE: usize = 100;
/// Corners meet within a share of their face's shortest edge, but within these shares of the grid's size.
const NEAR: f64 = 0.1;
const ROUNDING: [f64; 2] = [2e-6, 1e-4];
/// One face gives the angle of a turn to about this.
const ROUGH: f64 = 5e-3;
/// A smaller angle is rounding.
const LEAST_TURN: f64 = 1e-5;

struct Piece {
    flank: Flank,
    corners: [Vector; 4],
    centre: Vector,
    normal: Vector,
    shortest: f64,
    tolerance: f64,
}

struct Pieces {
    all: Vec<Piece>,
    tree: RTree<GeomWithData<[f64; 3], usize>>,
}

fn moved(motion: &Motion, point: Vector) -> Vector {
    motion.transform_point(&point.into()).coords
}

/// The corner of another face that meets one's own, if its first meets the other's `first`.
fn opposite(corner: usize, first: usize) -> usize {
    (first + 4 - corner) % 4
}

/// The motion that best brings each of some points onto its partner (Kabsch 1976), and some `normals` likewise.
fn fit(pairs: &[[Vector; 2]], normals: [Vector; 2]) -> Option<Motion> {
    let [from, to] =
        [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).sum::<Vector>() / pairs.len() as f64);
    let spread: Matrix3<f64> = pairs.iter().map(|[a, b]| (b - to) * (a - from).transpose()).sum();
    let parts = (spread + 1e-9 * spread.norm() * normals[1] * normals[0].transpose())
        .try_svd(true, true, 1e-16, 1000)?;
    let (mut left, right) = (parts.u?, parts.v_t?);
    left.column_mut(2).scale_mut((parts.u? * right).determinant().signum());
    let turn =
        UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(left * right));
    let turn = if turn.angle() < LEAST_TURN { UnitQuaternion::identity() } else { turn };
    Some(Motion::from_parts((to - turn * from).into(), turn))
}

impl Pieces {
    fn new(mesh: &Mesh, flanks: &[Flank], size: f64) -> Self {
        let piece = |&flank: &Flank| {
            let (corners, (centre, area)) = (
                corners(mesh, flank).map(|node| mesh.points[node as usize]),
                centre_and_area(mesh, flank),
            );
            let shortest = (0..4)
                .map(|at| (corners[at] - corners[(at + 1) % 4]).norm())
                .fold(f64::MAX, f64::min);
            let tolerance = (NEAR * shortest).clamp(ROUNDING[0] * size, ROUNDING[1] * size);
            Piece { flank, corners, centre, normal: area.normalize(), shortest, tolerance }
        };
        let all: Vec<Piece> = flanks.iter().map(piece).collect();
        let centres =
            all.iter().zip(0..).map(|(piece, at)| GeomWithData::new(piece.centre.into(), at));
        Self { tree: RTree::bulk_load(centres.collect()), all }
    }

    /// The face that a motion brings one onto, and the corner of that which meets its first.
    fn image(&self, piece: &Piece, motion: &Motion) -> Option<(usize, usize)> {
        let centre = moved(motion, piece.centre);
        let near = self.tree.locate_within_distance(centre.into(), piece.tolerance.powi(2));
        let distance = |at: &usize| (self.all[*at].centre - centre).norm_squared();
        let at = near.map(|it| it.data).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let (other, own) = (&self.all[at], piece.corners.map(|corner| moved(motion, corner)));
        let miss = |first: &usize| {
            (0..4)
                .map(|corner| (own[corner] - other.corners[opposite(corner, *first)]).norm())
                .fold(0.0, f64::max)
        };
        let first = (0..4).min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
        let is_facing = (motion.rotation * piece.normal).dot(&other.normal) < 0.0;
        (is_facing && other.flank != piece.flank && miss(&first) <= piece.tolerance)
            .then_some((at, first))
    }

    /// How many of every so many faces a motion or its inverse pairs.
    fn score(&self, motion: &Motion, stride: usize) -> usize {
        let is_paired = |piece: &&Piece| {
            [*motion, motion.inverse()].iter().any(|it| self.image(piece, it).is_some())
        };
        self.all.iter().step_by(stride).filter(is_paired).count()
    }

    fn pairs(&self, from: usize, (to, first): (usize, usize)) -> [[Vector; 2]; 4] {
        std::array::from_fn(|at| {
            [self.all[from].corners[at], self.all[to].corners[opposite(at, first)]]
        })
    }

    /// The best motion for the face whose shape is the least in doubt.
    fn motion(&self, is_plane: bool, axis: Option<Vector>) -> Option<Motion> {
        let anchor = (0..self.all.len())
            .max_by(|&a, &b| self.all[a].shortest.total_cmp(&self.all[b].shortest))?;
        let own = &self.all[anchor];
        let laid = |at: usize| {
            let (to, pairs) = (at / 4, self.pairs(anchor, (at / 4, at % 4)));
            let is_alike = |(a, b): (usize, usize)| {
                let [one, other] = [0, 1].map(|side| (pairs[a][side] - pairs[b][side]).norm());
                (one - other).abs() <= own.tolerance
            };
            let normals = [own.normal, -self.all[to].normal];
            let motion = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
                .into_iter()
                .all(is_alike)
                .then(|| fit(&pairs, normals))??;
            let is_allowed = !is_plane || (motion.rotation * Vector::z()).z > 0.999;
            let is_meant = match (motion.rotation.axis(), axis) {
                (Some(own), Some(axis)) => {
                    own.dot(&axis).abs() > 0.999 || motion.rotation.angle() < ROUGH
                }
                _ => motion.rotation.angle() < PI - ROUGH,
            };
            (is_allowed && is_meant && self.image(own, &motion).is_some()).then_some(motion)
        };
        let mut motions: Vec<Motion> = (0..4 * self.all.len()).filter_map(laid).collect();
        for stride in [self.all.len().div_ceil(SAMPLE) | 1, 1] {
            let scores: Vec<usize> =
                motions.iter().map(|motion| self.score(motion, stride)).collect();
            let best = scores.iter().max();
            motions = motions
                .into_iter()
                .zip(&scores)
                .filter(|it| Some(it.1) == best)
                .map(|it| it.0)
                .collect();
        }
        let mut motion =
            motions.into_iter().min_by(|a, b| a.rotation.angle().total_cmp(&b.rotation.angle()))?;
        for _ in 0..2 {
            let found = (0..self.all.len())
                .filter_map(|at| Some(self.pairs(at, self.image(&self.all[at], &motion)?)));
            motion =
                fit(&Vec::from_iter(found.flatten()), [own.normal, motion.rotation * own.normal])?;
        }
        if is_plane {
            let turn = UnitQuaternion::from_axis_angle(
                &Vector::z_axis(),
                motion.rotation.euler_angles().2,
            );
            motion = Motion::from_parts(motion.translation.vector.xy().push(0.0).into(), turn);
        }
        Some(motion)
    }
}

/// Pairs these `flanks`, and moves the second of each pair exactly onto the image of the first. The error is the flanks
/// that are left.
pub(super) fn pair(
    mesh: &mut Mesh,
    mut flanks: Vec<Flank>,
    is_plane: bool,
    axis: Option<Vector>,
) -> Result<Vec<Joint>, Vec<Flank>> {
    let (Bounds { min, max }, mut joints) = (Bounds::of(&mesh.points), Vec::new());
    let size = if is_plane { (max - min).xy().norm() } else { (max - min).norm() };
    while !flanks.is_empty() {
        let pieces = Pieces::new(mesh, &flanks, size);
        let (Some(motion), before) = (pieces.motion(is_plane, axis), joints.len()) else {
            return Err(flanks);
        };
        let mut is_free = vec![true; flanks.len()];
        for (from, piece) in pieces.all.iter().enumerate() {
            let Some((to, first)) =
                pieces.image(piece, &motion).filter(|to| is_free[from] && is_free[to.0])
            else {
                continue;
            };
            (is_free[from], is_free[to]) = (false, false);
            let [own, other] = [from, to].map(|at| corners(mesh, flanks[at]));
            for corner in (0..4).filter(|&corner| own[corner] != other[opposite(corner, first)]) {
                mesh.points[other[opposite(corner, first)] as usize] =
                    moved(&motion, mesh.points[own[corner] as usize]);
            }
            joints.push(([flanks[from], flanks[to]], Some(motion)));
        }
        // Faces whose partners are missing can still fit each other by chance, one pair at a time.
        let is_chance =
            joints.len() - before < 2 && flanks.len() > 6 && motion.rotation.angle() > 0.0;
        if is_chance || joints.len() == before {
            return Err(flanks);
        }
        flanks = flanks.into_iter().zip(is_free).filter(|it| it.1).map(|it| it.0).collect();
    }
    Ok(joints)
}
