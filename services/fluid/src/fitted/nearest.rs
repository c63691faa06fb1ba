//! The cell that holds a point, and the wall that is nearest to it.

use rensei_mesh::{Bounds, Vector};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::net::{Face, Net, centre_and_area};
use super::plan::{Patch, Plan};

/// A point of a curved wall may lie beyond its flat face by this share of that face's size, and counts as on it.
const BULGE: f64 = 0.05;

/// A face that the gas clings to, with its place on the rim.
struct Tile {
    at: usize,
    corners: [Vector; 4],
    normal: Vector,
}

impl RTreeObject for Tile {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.corners.map(<[f64; 3]>::from))
    }
}

impl PointDistance for Tile {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        let edges = (0..4).map(|at| {
            (Vector::from(*point) - self.corners[at], self.corners[(at + 1) % 4] - self.corners[at])
        });
        if edges.clone().all(|(way, edge)| edge.cross(&way).dot(&self.normal) >= 0.0) {
            return (Vector::from(*point) - 0.25 * self.corners.iter().sum::<Vector>())
                .dot(&self.normal)
                .powi(2);
        }
        let square = |(way, edge): (Vector, Vector)| {
            (way - edge * (way.dot(&edge) / edge.norm_squared()).clamp(0.0, 1.0)).norm_squared()
        };
        edges.map(square).fold(f64::MAX, f64::min)
    }
}

pub(super) struct Walls(RTree<Tile>);

/// From a face's centre to a corner, along the axes that the grid resolves.
fn radius(net: &Net, face: &Face) -> f64 {
    (net.mesh.points[net.nodes(face)[0] as usize] - face.centre).rows(0, net.ways / 2).norm()
}

impl Walls {
    pub(super) fn new(net: &Net, patches: &[Patch]) -> Self {
        let faces = patches
            .iter()
            .filter(|patch| patch.skin.is_some())
            .flat_map(|patch| patch.faces.clone());
        let tile = |at: usize| {
            let face = &net.rim()[at];
            Tile {
                at,
                corners: net.nodes(face).map(|node| net.mesh.points[node as usize]),
                normal: face.normal,
            }
        };
        Self(RTree::bulk_load(faces.map(tile).collect()))
    }

    /// The nearest face, and its distance.
    fn nearest(&self, point: Vector) -> Option<(usize, f64)> {
        let (tile, square) = self.0.nearest_neighbor_iter_with_distance_2(point.into()).next()?;
        Some((tile.at, square.sqrt()))
    }

    /// Of each cell; or of none, without walls.
    pub(super) fn distances(&self, net: &Net) -> Vec<f64> {
        net.centres.iter().filter_map(|&centre| Some(self.nearest(centre)?.1)).collect()
    }
}

/// A place in a cell, and the face of a wall that is within a cell of it, if any is.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub cell: usize,
    pub offset: Vector,
    pub wall: Option<usize>,
}

pub(super) struct Finder<'a> {
    net: &'a Net,
    cells: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
    walls: Walls,
}

impl<'a> Finder<'a> {
    pub(super) fn new(Plan { net, patches, .. }: &'a Plan) -> Self {
        let boxes = net.elements.iter().zip(0..).map(|(&element, cell)| {
            let Bounds { min, max } =
                Bounds::of(&net.mesh.points_of(net.mesh.elements[element as usize].nodes()));
            let margin = Vector::repeat(2.0 * BULGE * (max - min).rows(0, net.ways / 2).max());
            GeomWithData::new(
                Rectangle::from_corners((min - margin).into(), (max + margin).into()),
                cell,
            )
        });
        Self { net, cells: RTree::bulk_load(boxes.collect()), walls: Walls::new(net, patches) }
    }

    /// The most that a point is beyond any of a cell's faces, with that face's outward normal and the face.
    fn beyond(&self, cell: usize, point: Vector) -> Option<(f64, Vector, &Face)> {
        let heights = self.net.links_of(cell).iter().enumerate().filter_map(|(way, link)| {
            let (centre, area) =
                centre_and_area(&self.net.mesh, 6 * self.net.elements[cell] as usize + way);
            let normal = area.normalize();
            Some(((point - centre).dot(&normal), normal, self.net.faces.get(link.face as usize)?))
        });
        heights.max_by(|a, b| a.0.total_cmp(&b.0))
    }

    pub(super) fn find(&self, point: Vector) -> Option<Spot> {
        let (net, near) = (self.net, self.cells.locate_all_at_point(point.into()));
        let near = near.filter_map(|it| Some((self.beyond(it.data, point)?, it.data)));
        let ((height, normal, face), cell) = near.min_by(|a, b| a.0.0.total_cmp(&b.0.0))?;
        let slack = |face: &Face| 2.0 * BULGE * radius(net, face);
        let is_near = |&(at, distance): &(usize, f64)| {
            distance <= slack(&net.rim()[at]).max(2.0 * net.rim()[at].gap)
        };
        let wall = self.walls.nearest(point).filter(is_near);
        let offset = point - height.max(0.0) * normal - net.centres[cell];
        (height <= slack(face)).then_some(Spot { cell, offset, wall: wall.map(|it| it.0) })
    }
}
