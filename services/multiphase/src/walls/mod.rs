//! What the grid sees of the walls. A wall cuts the link between two cells' centres, and that face then moves with it.
//! So a sheet thinner than a cell is tight, and a hole in it is open.

mod cuts;
mod friction;
mod loads;
mod refill;
mod regions;

pub(crate) use loads::Loads;
pub(crate) use regions::Regions;
use rensei_grid::Body;
use rensei_mesh::{Surface, Vector};

use crate::lattice::flags::{CUT, Flags, LINKS, LIVE, inner, link, open};
use crate::lattice::{Field, Found, Lattice, Reach, Spot};
use crate::model::Model;
use crate::settings::SideKind;
use crate::sides::Rim;

/// A wall counts as no nearer to a centre than this share of a cell.
const NEAREST: f64 = 0.05;

/// The end of a cell's link, at a wall or at a side of the domain.
#[derive(Clone, Copy)]
pub(crate) struct Contact {
    pub cell: Spot,
    /// The face that has the wall's velocity. At a seam it is the smaller cell's.
    pub face: Spot,
    pub axis: u8,
    pub is_upper: bool,
    pub kind: SideKind,
    /// The index of its side or its wall, the six sides first.
    pub owner: u32,
    /// From the cell's centre, along the axis.
    pub gap: f64,
    pub area: f64,
    pub velocity: Vector,
    /// Of that along the axis, since the step before.
    pub change: f64,
    /// That which gives the wall's shear.
    pub viscosity: f64,
}

impl Contact {
    pub(crate) fn axis(&self) -> usize {
        self.axis.into()
    }

    /// +1 if out of the cell is up the axis.
    pub(crate) fn outward(&self) -> f64 {
        if self.is_upper { 1.0 } else { -1.0 }
    }

    fn key(&self) -> (Spot, u8, bool) {
        (self.cell, self.axis, self.is_upper)
    }

    /// The viscous force along an axis, per viscosity and per difference in velocity.
    pub(crate) fn grip(&self, axis: usize, lattice: &Lattice) -> f64 {
        match self.kind {
            SideKind::Symmetry if axis != self.axis() || self.owner >= 6 => 0.0,
            SideKind::Outflow | SideKind::Open => 0.0,
            _ => {
                self.area / self.gap.max(NEAREST * lattice.cube_of(self.cell).spacing[self.axis()])
            }
        }
    }
}

/// A contact with an immersed wall.
#[derive(Clone, Copy)]
pub(crate) struct Touch {
    pub contact: Contact,
    pub wall: usize,
    triangle: usize,
    weights: [f64; 3],
    is_front: bool,
    /// Towards the cell, in the resolved axes.
    normal: Vector,
    /// From the cell's centre to the wall.
    offset: Vector,
}

pub(crate) struct Immersion {
    pub flags: Field<Flags>,
    /// Each list is in the order of its cells.
    pub rims: Vec<Rim>,
    pub touches: Vec<Touch>,
    pub regions: Regions,
    /// The own cells' flags without any immersed wall.
    plain: Field<Flags>,
    /// The surfaces that all this is of.
    seen: Option<Vec<Surface>>,
    cutter: cuts::Cutter,
}

impl Immersion {
    pub(crate) fn new(lattice: &Lattice, rims: Vec<Rim>) -> Self {
        let mut plain = lattice.field(1);
        for cube in &lattice.cubes {
            for (_, line) in lattice.lines(cube) {
                line.of_mut(plain.row_mut(cube.index, 0))
                    .fill(LIVE | ((1 << (2 * lattice.dimensions)) - 1));
            }
        }
        rims.iter().for_each(|Rim { contact, .. }| {
            plain[contact.cell] &= !link(contact.axis(), contact.is_upper)
        });
        let (regions, cutter) = (Regions::new(lattice), cuts::Cutter::new(lattice));
        Self { flags: plain.clone(), rims, touches: Vec::new(), regions, plain, seen: None, cutter }
    }

    /// Looks at the walls where they are now, unless they have not moved.
    pub(crate) fn look(&mut self, model: &Model, lattice: &Lattice, walls: &[Body]) {
        if self.seen.as_ref().is_some_and(|seen| seen.iter().eq(walls.iter().map(|it| &it.surface)))
        {
            return;
        }
        for (seen, wall) in self
            .seen
            .get_or_insert_with(|| vec![Surface::default(); walls.len()])
            .iter_mut()
            .zip(walls)
        {
            seen.points.clone_from(&wall.surface.points);
            seen.triangles.clone_from(&wall.surface.triangles);
        }
        let Self { flags, rims, touches, regions, plain, cutter, .. } = self;
        cutter.cut(model, lattice, walls, touches);
        flags.values.copy_from_slice(&plain.values);
        for group in touches.chunk_by(|a, b| a.contact.key() == b.contact.key()) {
            let Contact { cell, axis, is_upper, area, .. } = group[0].contact;
            flags[cell] |= CUT;
            // A larger cell keeps its link while it has one to any of the smaller.
            if area * group.len() as f64 > 0.99 * lattice.cube_of(cell).area(axis.into()) {
                flags[cell] &= !link(axis.into(), is_upper);
            }
        }
        regions.find(lattice, flags, touches, walls);
        touches.retain(|touch| flags[touch.contact.cell] & LIVE != 0);
        for rim in rims {
            let is_covered = flags[rim.contact.cell] & CUT != 0
                && touches.binary_search_by_key(&rim.contact.key(), |it| it.contact.key()).is_ok();
            rim.is_wet = flags[rim.contact.cell] & LIVE != 0 && !is_covered;
            if rim.is_wet && rim.contact.kind.is_free() {
                regions.open(rim.contact.cell);
            }
        }
        self.complete(lattice);
    }

    /// Gives the halos their cells' links, and marks the faces.
    fn complete(&mut self, lattice: &Lattice) {
        let Self { flags, plain, .. } = self;
        lattice.copy_halos(flags, Reach::All);
        for &(ghost, found) in lattice.blends() {
            flags[ghost] = match found {
                Found::Leaf(spot) | Found::Coarser(spot, _) => flags[spot],
                Found::Finer(first) => lattice.halves(first).fold(0, |all, it| all | flags[it]),
            };
        }
        lattice.each(
            flags.cubes(),
            #[inline(always)]
            |cube, flags, _| {
                flags
                    .iter_mut()
                    .zip(plain.cube(cube.index))
                    .for_each(|(it, plain)| *it &= LINKS | CUT | plain & LIVE);
                for axis in 0..lattice.dimensions {
                    let (stride, [down, up]) =
                        (lattice.strides[axis], [false, true].map(|it| LIVE | link(axis, it)));
                    for place in cube.span.faces(stride).places() {
                        let (lower, upper) =
                            (flags[place - stride] & up == up, flags[place] & down == down);
                        flags[place] |= (Flags::from(lower | upper) * open(axis))
                            | (Flags::from(lower & upper) * inner(axis));
                    }
                }
            },
        );
    }

    /// Gives each touch its wall's velocity, and the change from each wall's velocities `before`.
    pub(crate) fn follow(&mut self, walls: &[Body], before: &[Vec<Vector>]) {
        for Touch { contact, wall, triangle, weights, .. } in &mut self.touches {
            let at = |values: &[Vector]| walls[*wall].interpolate(values, *triangle, *weights);
            contact.velocity = at(&walls[*wall].velocities);
            contact.change = (contact.velocity - at(&before[*wall]))[contact.axis()];
        }
    }

    pub(crate) fn wet_rims(&self) -> impl Iterator<Item = &Rim> + Clone {
        self.rims.iter().filter(|rim| rim.is_wet)
    }

    pub(crate) fn contacts(&self) -> impl Iterator<Item = &Contact> + Clone {
        self.wet_rims().map(|rim| &rim.contact).chain(self.touches.iter().map(|it| &it.contact))
    }

    /// The contact that lies some way from a cell, and its wall's normal.
    pub(crate) fn contact_at(
        &self,
        cell: Spot,
        axis: usize,
        is_upper: bool,
    ) -> Option<(&Contact, Vector)> {
        let key = (cell, axis as u8, is_upper);
        if let Ok(at) = self.touches.binary_search_by_key(&key, |it| it.contact.key()) {
            return Some((&self.touches[at].contact, self.touches[at].normal));
        }
        let contact =
            &self.rims[self.rims.binary_search_by_key(&key, |it| it.contact.key()).ok()?].contact;
        Some((contact, Vector::ith(axis, -contact.outward())))
    }

    #[inline(always)]
    pub(crate) fn is_live(&self, cell: Spot) -> bool {
        self.flags[cell] & LIVE != 0
    }
}
