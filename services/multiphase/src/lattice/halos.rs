//! Filling each cube's halo from its neighbours. Beyond a side of the domain it repeats the cells at that side.

use std::ops::Range;

use rensei_grid::{Block, Cell};

use super::flags::Flags;
use super::{Cube, Field, Found, LEAST_SHARE, Lattice, Spot};

/// The part of the halo that is needed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// Beyond the two faces along an axis, where there is a cube.
    Along(usize),
    /// The same along all axes.
    Faces,
    All,
}

/// A box of cells that is copied from a cube of the same size.
struct Patch {
    from: Spot,
    to: Spot,
    size: Cell,
    /// If it is beyond a face, and in the domain.
    axis: Option<usize>,
}

/// The patches within some cubes. Two threads fill those within either half, and one the rest.
#[derive(Default)]
struct Part {
    cubes: Range<usize>,
    halves: Option<Box<[Part; 2]>>,
    patches: Vec<Patch>,
}

#[derive(Default)]
pub(super) struct Halos {
    whole: Part,
    /// Cells under a cube of another size.
    blends: Vec<(Spot, Found)>,
    /// Those of them on an edge and under a larger cell; the two beside each, and the own cell between those.
    edges: Vec<[Spot; 4]>,
}

impl Part {
    fn new(cubes: Range<usize>, patches: Vec<Patch>, room: usize) -> Self {
        if cubes.len() < 2 || cubes.len() * room < 16 * LEAST_SHARE {
            return Self { cubes, halves: None, patches };
        }
        let (middle, mut lists) = (cubes.start.midpoint(cubes.end), [(); 3].map(|()| Vec::new()));
        for patch in patches {
            let [from, to] =
                [patch.from, patch.to].map(|it| usize::from(it.cube as usize >= middle));
            lists[if from == to { from } else { 2 }].push(patch);
        }
        let [lower, upper, patches] = lists;
        let halves = [(cubes.start..middle, lower), (middle..cubes.end, upper)];
        Self { cubes, halves: Some(halves.map(|it| Self::new(it.0, it.1, room)).into()), patches }
    }

    /// `values` are those of its own cubes.
    fn fill<T: Copy + Send>(
        &self,
        values: &mut [T],
        lattice: &Lattice,
        parts: usize,
        reach: Reach,
    ) {
        let (room, [_, y, z]) = (lattice.room, lattice.strides);
        if let Some([lower, upper]) = self.halves.as_deref() {
            let (low, high) = values.split_at_mut(lower.cubes.len() * parts * room);
            rayon::join(
                || lower.fill(low, lattice, parts, reach),
                || upper.fill(high, lattice, parts, reach),
            );
        }
        let is_needed = |patch: &&Patch| match reach {
            Reach::Along(axis) => patch.axis == Some(axis),
            Reach::Faces => patch.axis.is_some(),
            Reach::All => true,
        };
        for &Patch { from, to, size, .. } in self.patches.iter().filter(is_needed) {
            for (part, k) in (0..parts).flat_map(|part| (0..size[2]).map(move |k| (part, k))) {
                let [from, to] = [from, to].map(|Spot { cube, place }| {
                    ((cube as usize - self.cubes.start) * parts + part) * room
                        + place as usize
                        + k * z
                });
                if size[0] == 1 {
                    (0..size[1]).for_each(|j| values[to + j * y] = values[from + j * y]);
                } else {
                    for j in 0..size[1] {
                        values.copy_within(from + j * y..from + j * y + size[0], to + j * y);
                    }
                }
            }
        }
    }
}

impl Halos {
    pub(super) fn new(lattice: &Lattice) -> Self {
        let (mut halos, mut patches) = (Self::default(), Vec::new());
        let ways = Block {
            first: [0; 3],
            size: std::array::from_fn(|axis| if axis < lattice.dimensions { 3 } else { 1 }),
        };
        for cube in &lattice.cubes {
            for way in ways.each_cell().skip(1) {
                halos.add(lattice, cube, way.map(|at| [0, -1, 1][at]), &mut patches);
            }
        }
        Self { whole: Part::new(0..lattice.cubes.len(), patches, lattice.room), ..halos }
    }

    /// Lists the part of a cube's halo that lies some `way` from it.
    fn add(&mut self, lattice: &Lattice, cube: &Cube, way: [isize; 3], patches: &mut Vec<Patch>) {
        let (grid, mut own) = (&lattice.grids[cube.level], cube.block);
        let axes = || (0..3).filter(|&axis| way[axis] != 0);
        axes().for_each(|axis| own = own.face(axis, way[axis] > 0));
        let beyond = |cell: Cell, axis: usize| grid.wrap(axis, cell[axis] as isize + way[axis]);
        let source =
            |cell: Cell| std::array::from_fn(|axis| beyond(cell, axis).unwrap_or(cell[axis]));
        let moved = |spot: Spot, axis: usize| Spot {
            place: spot
                .place
                .wrapping_add_signed((way[axis] * lattice.strides[axis] as isize) as i32),
            ..spot
        };
        let ghost = |cell: Cell| axes().fold(lattice.spot(cube, cell), moved);
        let is_inside = axes().all(|axis| beyond(own.first, axis).is_some());
        if let Some(from) = lattice.leaf(cube.level, source(own.first)) {
            let axis = axes().next().filter(|_| axes().count() == 1 && is_inside);
            return patches.push(Patch { from, to: ghost(own.first), size: own.size, axis });
        }
        for cell in own.each_cell() {
            let found = lattice.find(cube.level, source(cell));
            let found = found.expect("cubes that touch differ by at most one level");
            self.blends.push((ghost(cell), found));
            if let (Found::Coarser(..), &[one, other]) = (found, &Vec::from_iter(axes())[..]) {
                let own = lattice.spot(cube, cell);
                self.edges.extend(
                    is_inside.then(|| [ghost(cell), moved(own, one), moved(own, other), own]),
                );
            }
        }
    }
}

/// A number in either precision.
pub(crate) trait Real: Copy + Default + Send + Into<f64> {
    fn of(value: f64) -> Self;
}

impl Real for f64 {
    fn of(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    fn of(value: f64) -> Self {
        value as Self
    }
}

impl Lattice {
    /// Fills the halos from cubes of the same size.
    pub(crate) fn copy_halos<T: Copy + Send>(&self, field: &mut Field<T>, reach: Reach) {
        self.halos.whole.fill(&mut field.values, self, field.parts, reach);
    }

    /// Each cell of a halo that is under a cube of another size, and what holds its place.
    pub(crate) fn blends(&self) -> &[(Spot, Found)] {
        &self.halos.blends
    }

    /// Fills the whole halos: with the mean of smaller cells, or with the value of a larger one.
    pub(crate) fn fill_halos(&self, field: &mut Field) {
        self.copy_halos(field, Reach::All);
        let share = 0.5f64.powi(self.dimensions as i32);
        let parts = field.parts;
        for (&(ghost, found), part) in
            self.blends().iter().flat_map(|it| std::iter::repeat(it).zip(0..parts))
        {
            field[(ghost, part)] = match found {
                Found::Leaf(spot) | Found::Coarser(spot, _) => field[(spot, part)],
                Found::Finer(first) => {
                    share * self.halves(first).map(|it| field[(it, part)]).sum::<f64>()
                }
            };
        }
    }

    /// Fills the halos beyond faces so that a difference across a seam gives the seam's gradient.
    pub(crate) fn extend<T: Real>(&self, field: &mut Field<T>, flags: &Field<Flags>, reach: Reach) {
        self.copy_halos(field, reach);
        self.extend_at_seams(field, flags, reach);
    }

    fn extend_at_seams<T: Real>(&self, field: &mut Field<T>, flags: &Field<Flags>, reach: Reach) {
        let is_needed = |axis| !matches!(reach, Reach::Along(only) if only != axis);
        for seam in self.seams.iter().filter(|seam| is_needed(seam.axis)) {
            let beyond = |spot: Spot, is_upper: bool| {
                let stride = self.strides[seam.axis] as u32;
                Spot {
                    place: if is_upper { spot.place + stride } else { spot.place - stride },
                    ..spot
                }
            };
            for part in 0..field.parts {
                let coarse: f64 = field[(seam.coarse, part)].into();
                let (rise, count) =
                    seam.linked(flags).fold((0.0, 0.0f64), |(rise, count), fine| {
                        (rise + (field[(fine, part)].into() - coarse), count + 1.0)
                    });
                let ghost = coarse + rise * (4.0 / 3.0) / seam.fines().len() as f64;
                field[(beyond(seam.coarse, seam.is_upper), part)] = T::of(ghost);
                for &fine in seam.fines() {
                    let ghost = field[(fine, part)].into() - rise * (2.0 / 3.0) / count.max(1.0);
                    field[(beyond(fine, !seam.is_upper), part)] = T::of(ghost);
                }
            }
        }
    }

    /// The same for the whole halos of a smooth field.
    pub(crate) fn extend_all(&self, field: &mut Field, flags: &Field<Flags>) {
        self.fill_halos(field);
        self.extend_at_seams(field, flags, Reach::All);
        for &[ghost, one, other, own] in &self.halos.edges {
            for part in 0..field.parts {
                field[(ghost, part)] =
                    field[(one, part)] + field[(other, part)] - field[(own, part)];
            }
        }
    }
}
