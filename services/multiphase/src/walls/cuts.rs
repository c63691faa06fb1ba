//! Where the walls cut the links between cells.

use rensei_grid::{Body, Crossing, SIDES};
use rensei_mesh::{Bounds, Vector};

use super::{Contact, Touch};
use crate::lattice::{Lattice, Spot};
use crate::model::Model;
use crate::settings::SideKind;

/// A wall that is no further beyond a side of the domain, in cells, is on that side.
const FLUSH: f64 = 1e-3;
/// The links across seams that share one box.
const BUNDLE: usize = 32;

/// A link from a smaller cell to a larger one. It runs along no grid line.
struct Slant {
    cells: [Spot; 2],
    ends: [Vector; 2],
    axis: usize,
    /// Whether it runs up the axis.
    is_upper: bool,
}

pub(super) struct Cutter {
    crossings: Vec<Crossing>,
    slants: Vec<Slant>,
    bundles: Vec<Bounds>,
}

/// Where a link meets a triangle.
#[derive(Clone, Copy)]
struct Hit {
    triangle: usize,
    weights: [f64; 3],
    /// Whether the link's own cell sees the triangle's front, and how far away.
    is_front: bool,
    offset: Vector,
}

/// How far along a segment it meets a triangle, and the corners' weights there (Möller and Trumbore 1997).
fn pierce([from, to]: [Vector; 2], [a, b, c]: [Vector; 3]) -> Option<(f64, [f64; 3])> {
    let (way, one, other) = (to - from, b - a, c - a);
    let (across, turned) = (way.cross(&other), (from - a).cross(&one));
    let scale = one.dot(&across).recip();
    let (u, v, along) =
        ((from - a).dot(&across) * scale, way.dot(&turned) * scale, other.dot(&turned) * scale);
    let weights = [1.0 - u - v, u, v];
    ((0.0..1.0).contains(&along) && weights.iter().all(|&it| it >= -1e-12))
        .then_some((along, weights))
}

fn meet(one: &Bounds, other: &Bounds) -> bool {
    one.min <= other.max && other.min <= one.max
}

impl Cutter {
    pub(super) fn new(lattice: &Lattice) -> Self {
        let point =
            |spot| lattice.grids[lattice.cube_of(spot).level].lattice_point(lattice.cell(spot));
        let slants = lattice.seams.iter().flat_map(|seam| {
            seam.fines().iter().map(move |&fine| {
                let (from, to) = (point(fine), point(seam.coarse));
                let near = from + seam.offset(lattice, seam.coarse) - seam.offset(lattice, fine);
                // Across a periodic side, the larger cell's image is the neighbour.
                let is_near = (to - near).norm() < lattice.least_size();
                let ends = [from, if is_near { to } else { near }];
                Slant {
                    cells: [fine, seam.coarse],
                    ends,
                    axis: seam.axis,
                    is_upper: !seam.is_upper,
                }
            })
        });
        let slants: Vec<Slant> = slants.collect();
        let bundles =
            slants.chunks(BUNDLE).map(|it| Bounds::of(it.iter().flat_map(|slant| &slant.ends)));
        Self { crossings: Vec::new(), bundles: bundles.collect(), slants }
    }

    /// Replaces `touches` by the nearest wall at each end of each link, in the order of the cells.
    pub(super) fn cut(
        &mut self,
        model: &Model,
        lattice: &Lattice,
        walls: &[Body],
        touches: &mut Vec<Touch>,
    ) {
        touches.clear();
        for (index, (wall, given)) in walls.iter().zip(model.settings.walls.values()).enumerate() {
            let kind = if given.slip { SideKind::Symmetry } else { SideKind::Wall };
            let add = |cell: Spot, face: Spot, axis: usize, is_upper: bool, hit: Hit| {
                let Hit { triangle, weights, is_front, offset } = hit;
                let mut normal = wall.surface.area(triangle) * if is_front { 1.0 } else { -1.0 };
                normal.rows_mut(lattice.dimensions, 3 - lattice.dimensions).fill(0.0);
                let contact = Contact {
                    cell,
                    face,
                    axis: axis as u8,
                    is_upper,
                    kind,
                    owner: (SIDES.len() + index) as u32,
                    gap: offset[axis].abs(),
                    area: lattice.cube_of(face).area(axis),
                    velocity: Vector::zeros(),
                    change: 0.0,
                    viscosity: 0.0,
                };
                let normal = normal.try_normalize(0.0).unwrap_or_default();
                touches.push(Touch {
                    contact,
                    wall: index,
                    triangle,
                    weights,
                    is_front,
                    normal,
                    offset,
                });
            };
            self.cut_by(lattice, wall, add);
        }
        let link = |it: &Touch| (it.contact.key(), it.contact.face);
        touches.sort_unstable_by(|a, b| {
            let rest = |it: &Touch| (!it.is_front, it.wall, it.triangle);
            link(a)
                .cmp(&link(b))
                .then(a.contact.gap.total_cmp(&b.contact.gap))
                .then(rest(a).cmp(&rest(b)))
        });
        touches.dedup_by_key(|it| link(it));
    }

    fn cut_by(
        &mut self,
        lattice: &Lattice,
        wall: &Body,
        mut add: impl FnMut(Spot, Spot, usize, bool, Hit),
    ) {
        for (level, grid) in lattice.grids.iter().enumerate() {
            grid.cross(&wall.surface, &mut self.crossings);
            for &Crossing { line, position, triangle, weights, enters } in &self.crossings {
                let (axis, first) = (line.axis, position.floor());
                let indices = [first as isize, (first as isize).saturating_add(1)];
                let ends = indices.map(|at| lattice.leaf(level, grid.cell_on(line, at)?));
                for (end, is_upper) in [(0, true), (1, false)] {
                    let Some(cell) = ends[end] else { continue };
                    let way = position - first - end as f64;
                    let is_at_side =
                        grid.wrap(axis, indices[1 - end]).is_none() && way.abs() < 0.5 + FLUSH;
                    if ends[1 - end].is_some() || is_at_side {
                        let offset = Vector::ith(axis, way * grid.spacing[axis]);
                        let hit = Hit { triangle, weights, is_front: enters == is_upper, offset };
                        add(cell, cell.face(lattice.strides[axis], is_upper), axis, is_upper, hit);
                    }
                }
            }
        }
        let whole = Bounds::of(&wall.surface.points);
        for (bundle, slants) in
            self.bundles.iter().zip(self.slants.chunks(BUNDLE)).filter(|it| meet(it.0, &whole))
        {
            for triangle in 0..wall.surface.triangles.len() {
                let corners = wall.surface.corners(triangle);
                if !meet(&Bounds::of(&corners), bundle) {
                    continue;
                }
                for &Slant { cells: [fine, coarse], ends, axis, is_upper } in slants {
                    let Some((along, weights)) = pierce(ends, corners) else { continue };
                    let (way, face) =
                        (ends[1] - ends[0], fine.face(lattice.strides[axis], is_upper));
                    let is_front = way.dot(&wall.surface.area(triangle)) < 0.0;
                    let hit = Hit { triangle, weights, is_front, offset: along * way };
                    add(fine, face, axis, is_upper, hit);
                    add(
                        coarse,
                        face,
                        axis,
                        !is_upper,
                        Hit { is_front: !is_front, offset: (along - 1.0) * way, ..hit },
                    );
                }
            }
        }
    }
}
