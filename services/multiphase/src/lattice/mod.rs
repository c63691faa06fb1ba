//! The leaves of all sizes as one list of cubes, each with a halo of one cell, and work on all of them in threads.

mod field;
pub(crate) mod flags;
mod halos;
mod joints;

use std::sync::{Mutex, MutexGuard, PoisonError};

use fearless_simd::{Level, dispatch};
pub(crate) use field::{Field, Span, Spot, each_marked, either, larger, most, pick, smaller, sum};
use halos::Halos;
pub(crate) use halos::Reach;
pub(crate) use joints::{Joint, Seam};
use rayon::prelude::*;
use rensei_grid::{Block, Cell, Grid};
use rensei_mesh::Vector;

/// A thread is not worth waking for fewer cells.
const LEAST_SHARE: usize = 6000;

pub(crate) struct Cube {
    pub index: usize,
    pub level: usize,
    pub block: Block,
    /// From its first own cell to its last.
    pub span: Span,
    /// Of one cell.
    pub spacing: Vector,
    pub volume: f64,
}

impl Cube {
    /// That of a cell's face.
    #[inline(always)]
    pub(crate) fn area(&self, axis: usize) -> f64 {
        self.volume / self.spacing[axis]
    }
}

/// A thread's room for what one cube needs in passing. It may hold anything at first.
#[derive(Default)]
pub(crate) struct Scratch {
    pub rows: Vec<f64>,
    pub singles: Vec<f32>,
    /// Each has room for all materials.
    pub present: Vec<usize>,
    pub shares: Vec<f64>,
}

/// The first `N` rows, and the rest.
#[inline(always)]
pub(crate) fn rows<const N: usize>(all: &mut [f64], room: usize) -> ([&mut [f64]; N], &mut [f64]) {
    let (first, rest) = all.split_at_mut(N * room);
    let mut chunks = first.chunks_exact_mut(room);
    (std::array::from_fn(|_| chunks.next().expect("there are N rows")), rest)
}

/// What holds the place of a cell of some level.
#[derive(Clone, Copy)]
pub(crate) enum Found {
    Leaf(Spot),
    /// With the half of it along each axis.
    Coarser(Spot, [bool; 3]),
    /// The first of its halves.
    Finer(Spot),
}

pub(crate) struct Lattice {
    /// From the coarsest on.
    pub grids: Vec<Grid>,
    pub dimensions: usize,
    /// Between neighbours in a row. An axis that is not resolved has 0, so that there a cell is its own neighbour.
    pub strides: [usize; 3],
    pub room: usize,
    pub cubes: Vec<Cube>,
    /// By axis, the faces between cubes.
    pub joints: [Vec<Joint>; 3],
    pub seams: Vec<Seam>,
    first_cubes: Vec<usize>,
    halos: Halos,
    level: Level,
    scratch: Vec<Mutex<Scratch>>,
    results: Mutex<Vec<[f64; 2]>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Lattice {
    pub(crate) fn new(grids: Vec<Grid>, materials: usize) -> Self {
        let (dimensions, mut strides, mut room) = (grids[0].dimensions, [0; 3], 1);
        for axis in 0..dimensions {
            strides[axis] = room;
            room *= grids[0].block_cells[axis] + 2;
        }
        let (mut cubes, mut first_cubes) = (Vec::new(), Vec::new());
        for (level, grid) in grids.iter().enumerate() {
            first_cubes.push(cubes.len());
            for block in (0..grid.leaf_count()).map(|index| grid.block(index)) {
                let last: usize = (0..3).map(|axis| (block.size[axis] - 1) * strides[axis]).sum();
                let span = Span { first: strides.iter().sum(), length: last + 1 };
                let (index, spacing) = (cubes.len(), grid.spacing);
                cubes.push(Cube { index, level, block, span, spacing, volume: spacing.product() });
            }
        }
        let scratch = |_| {
            Mutex::new(Scratch {
                rows: vec![0.0; (5 + materials) * room],
                singles: vec![0.0; room],
                present: Vec::with_capacity(materials),
                shares: vec![0.0; materials],
            })
        };
        let mut lattice = Self {
            results: Mutex::new(Vec::with_capacity(cubes.len())),
            scratch: (0..rayon::current_num_threads()).map(scratch).collect(),
            level: Level::new(),
            halos: Halos::default(),
            joints: Default::default(),
            seams: Vec::new(),
            grids,
            dimensions,
            strides,
            room,
            cubes,
            first_cubes,
        };
        (lattice.joints, lattice.seams) = joints::list(&lattice);
        lattice.halos = Halos::new(&lattice);
        lattice
    }

    pub(crate) fn field<T: Copy + Default + Send>(&self, parts: usize) -> Field<T> {
        Field::new(self.cubes.len(), parts, self.room)
    }

    /// All places of a row.
    pub(crate) fn whole(&self) -> Span {
        Span { first: 0, length: self.room }
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.grids.iter().map(Grid::cell_count).sum()
    }

    pub(crate) fn finest(&self) -> &Grid {
        &self.grids[self.grids.len() - 1]
    }

    /// The shortest edge of any cell.
    pub(crate) fn least_size(&self) -> f64 {
        self.finest().spacing.rows(0, self.dimensions).min()
    }

    pub(crate) fn cube_of(&self, spot: Spot) -> &Cube {
        &self.cubes[spot.cube as usize]
    }

    /// That of one of a cube's own cells.
    #[inline]
    pub(crate) fn spot(&self, cube: &Cube, cell: Cell) -> Spot {
        let local = cube.block.local(cell);
        Spot::new(cube.index, (0..3).map(|axis| (local[axis] + 1) * self.strides[axis]).sum())
    }

    /// The other way round.
    pub(crate) fn cell(&self, spot: Spot) -> Cell {
        let (mut cell, mut rest) = (self.cube_of(spot).block.first, spot.place);
        for axis in (0..self.dimensions).rev() {
            cell[axis] += (rest / self.strides[axis] as u32) as usize - 1;
            rest %= self.strides[axis] as u32;
        }
        cell
    }

    pub(crate) fn centre(&self, spot: Spot) -> Vector {
        self.grids[self.cube_of(spot).level].centre(self.cell(spot))
    }

    /// The places of a cube's own cells, a line along x at a time.
    pub(crate) fn lines(&self, cube: &Cube) -> impl Iterator<Item = (Cell, Span)> {
        let lines = cube.block.face(0, false).each_cell();
        lines.map(|cell| {
            (cell, Span { first: self.spot(cube, cell).place as usize, length: cube.block.size[0] })
        })
    }

    /// The places of a cell's halves, from the first of them.
    pub(crate) fn halves(&self, first: Spot) -> impl Iterator<Item = Spot> + Clone {
        let [x, y, z] = self.strides;
        (0..1usize << self.dimensions)
            .map(move |at| first.plus((at & 1) * x + (at >> 1 & 1) * y + (at >> 2) * z))
    }

    /// A cell of some `level`, if it is in a leaf.
    #[inline]
    pub(crate) fn leaf(&self, level: usize, cell: Cell) -> Option<Spot> {
        let grid = self.grids.get(level)?;
        let block = grid.find(cell).filter(|found| found.0 < grid.leaf_count())?.0;
        Some(self.spot(&self.cubes[self.first_cubes[level] + block], cell))
    }

    /// What holds its place, unless that is two levels away.
    pub(crate) fn find(&self, level: usize, cell: Cell) -> Option<Found> {
        let coarser = || {
            let spot = self.leaf(level.checked_sub(1)?, cell.map(|at| at / 2))?;
            Some(Found::Coarser(spot, cell.map(|at| at % 2 == 1)))
        };
        let finer = || self.leaf(level + 1, cell.map(|at| 2 * at)).map(Found::Finer);
        self.leaf(level, cell).map(Found::Leaf).or_else(coarser).or_else(finer)
    }

    /// The same, and faster if it is in some `cube`.
    #[inline]
    pub(crate) fn find_near(&self, cube: &Cube, level: usize, cell: Cell) -> Option<Found> {
        match cube.level == level && cube.block.contains(cell) {
            true => Some(Found::Leaf(self.spot(cube, cell))),
            false => self.find(level, cell),
        }
    }

    /// The cell that holds a point, or the nearest one.
    pub(crate) fn at(&self, point: Vector) -> Spot {
        let (cell, depth) = (self.finest().cell_at(point), self.grids.len() - 1);
        let found = (0..=depth).find_map(|up| self.leaf(depth - up, cell.map(|at| at >> up)));
        found.expect("the leaves fill the domain")
    }

    /// A point in the domain or, across a periodic side, its image there.
    pub(crate) fn wrapped(&self, point: Vector) -> Vector {
        let grid = &self.grids[0];
        Vector::from_fn(|axis, _| match grid.periodic[axis] {
            true => {
                grid.min[axis]
                    + (point[axis] - grid.min[axis]).rem_euclid(grid.max[axis] - grid.min[axis])
            }
            false => point[axis],
        })
    }

    /// Does some `work` with this thread's scratch, which must not wait for other threads.
    #[inline(always)]
    pub(crate) fn with_scratch<R>(&self, work: impl FnOnce(&mut Scratch) -> R) -> R {
        let thread = rayon::current_thread_index().unwrap_or(0);
        work(&mut lock(&self.scratch[thread % self.scratch.len()]))
    }

    /// Runs a `kernel` on each cube, with its item of some mutable fields. Only what is inlined into the kernel gets
    /// the processor's vector instructions, and so it is marked `#[inline(always)]` too.
    pub(crate) fn each<I>(&self, items: I, kernel: impl Fn(&Cube, I::Item, &mut Scratch) + Sync)
    where
        I: IntoParallelIterator<Iter: IndexedParallelIterator>,
    {
        let work = self.cubes.par_iter().zip(items).with_min_len(LEAST_SHARE.div_ceil(self.room));
        work.for_each(|(cube, item)| {
            self.with_scratch(|scratch| dispatch!(self.level, _ => kernel(cube, item, scratch)));
        });
    }

    /// The same, with two results of each cube that are joined in the cubes' order.
    pub(crate) fn fold<I>(
        &self,
        items: I,
        join: fn(f64, f64) -> f64,
        kernel: impl Fn(&Cube, I::Item, &mut Scratch) -> [f64; 2] + Sync,
    ) -> [f64; 2]
    where
        I: IntoParallelIterator<Iter: IndexedParallelIterator>,
    {
        let mut results = lock(&self.results);
        results.resize(self.cubes.len(), [0.0; 2]);
        self.each(
            (items, &mut *results),
            #[inline(always)]
            |cube, (item, result), scratch| *result = kernel(cube, item, scratch),
        );
        results.iter().fold([0.0; 2], |[a, b], [c, d]| [join(a, *c), join(b, *d)])
    }
}
