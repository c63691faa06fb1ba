//! Numbers in every cell of every cube, and the stretches of them that a kernel runs over.

use std::ops::{Index, IndexMut};

use rayon::prelude::*;
use rayon::slice::ChunksExactMut;

/// A cell or, in a field on faces, its lower face.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Spot {
    pub cube: u32,
    pub place: u32,
}

impl Spot {
    pub(crate) fn new(cube: usize, place: usize) -> Self {
        Self { cube: cube as u32, place: place as u32 }
    }

    /// The one so many `places` further on in its cube.
    pub(crate) fn plus(self, places: usize) -> Self {
        Self { place: self.place + places as u32, ..self }
    }

    /// Its lower or upper face, along the axis with this `stride`.
    pub(crate) fn face(self, stride: usize, is_upper: bool) -> Self {
        self.plus(usize::from(is_upper) * stride)
    }
}

/// Cube by cube, and in each a row for each of its parts. A row has the cube's cells and a halo of one cell.
#[derive(Clone)]
pub(crate) struct Field<T = f64> {
    pub values: Vec<T>,
    pub room: usize,
    pub parts: usize,
}

impl<T: Copy + Default + Send> Field<T> {
    pub(crate) fn new(cubes: usize, parts: usize, room: usize) -> Self {
        Self { values: vec![T::default(); cubes * parts * room], room, parts }
    }

    /// Makes it so many `cubes` of zeros. With none it holds no memory.
    pub(crate) fn renew(&mut self, cubes: usize) {
        *self = Self::new(cubes, self.parts, self.room);
    }

    /// All rows of a cube.
    #[inline(always)]
    pub(crate) fn cube(&self, cube: usize) -> &[T] {
        &self.values[cube * self.parts * self.room..][..self.parts * self.room]
    }

    #[inline(always)]
    pub(crate) fn row(&self, cube: usize, part: usize) -> &[T] {
        &self.values[(cube * self.parts + part) * self.room..][..self.room]
    }

    pub(crate) fn row_mut(&mut self, cube: usize, part: usize) -> &mut [T] {
        &mut self.values[(cube * self.parts + part) * self.room..][..self.room]
    }

    pub(crate) fn cubes(&mut self) -> ChunksExactMut<'_, T> {
        self.values.par_chunks_exact_mut(self.parts * self.room)
    }
}

impl<T> Index<(Spot, usize)> for Field<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, (spot, part): (Spot, usize)) -> &T {
        &self.values[(spot.cube as usize * self.parts + part) * self.room + spot.place as usize]
    }
}

impl<T> IndexMut<(Spot, usize)> for Field<T> {
    #[inline(always)]
    fn index_mut(&mut self, (spot, part): (Spot, usize)) -> &mut T {
        &mut self.values[(spot.cube as usize * self.parts + part) * self.room + spot.place as usize]
    }
}

/// Its first part.
impl<T> Index<Spot> for Field<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, spot: Spot) -> &T {
        &self[(spot, 0)]
    }
}

impl<T> IndexMut<Spot> for Field<T> {
    #[inline(always)]
    fn index_mut(&mut self, spot: Spot) -> &mut T {
        &mut self[(spot, 0)]
    }
}

/// Places in a row, one after another. A kernel runs straight through the halo between a cube's lines of cells, and
/// masks what it finds there: so any cube is one long loop, which the compiler turns into vector instructions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub first: usize,
    pub length: usize,
}

impl Span {
    #[inline(always)]
    pub(crate) fn of<T>(self, row: &[T]) -> &[T] {
        &row[self.first..][..self.length]
    }

    #[inline(always)]
    pub(crate) fn of_mut<T>(self, row: &mut [T]) -> &mut [T] {
        &mut row[self.first..][..self.length]
    }

    /// What lies one `stride` lower, and what lies here: of faces, the cells on their two sides.
    #[inline(always)]
    pub(crate) fn sides<T>(self, row: &[T], stride: usize) -> (&[T], &[T]) {
        (self.of_lower(row, stride), self.of(row))
    }

    /// What lies here, and what lies one `stride` higher: of cells, their two faces.
    #[inline(always)]
    pub(crate) fn ends<T>(self, row: &[T], stride: usize) -> (&[T], &[T]) {
        (self.of(row), self.of_upper(row, stride))
    }

    #[inline(always)]
    pub(crate) fn of_lower<T>(self, row: &[T], stride: usize) -> &[T] {
        &row[self.first - stride..][..self.length]
    }

    #[inline(always)]
    pub(crate) fn of_upper<T>(self, row: &[T], stride: usize) -> &[T] {
        &row[self.first + stride..][..self.length]
    }

    /// All faces of its cells, along the axis with this `stride`.
    #[inline(always)]
    pub(crate) fn faces(self, stride: usize) -> Self {
        Self { length: self.length + stride, ..self }
    }

    #[inline(always)]
    pub(crate) fn places(self) -> std::ops::Range<usize> {
        self.first..self.first + self.length
    }
}

/// Both values are computed, so that a loop has no branch.
#[inline(always)]
pub(crate) fn pick<T>(condition: bool, one: T, other: T) -> T {
    if condition { one } else { other }
}

/// The same of two values in memory. Of those the compiler would pick the address, and then load lane by lane.
#[inline(always)]
pub(crate) fn either(condition: bool, one: f64, other: f64) -> f64 {
    pick(condition, one, 0.0) + pick(condition, 0.0, other)
}

#[inline(always)]
pub(crate) fn larger(one: f64, other: f64) -> f64 {
    pick(one > other, one, other)
}

#[inline(always)]
pub(crate) fn smaller(one: f64, other: f64) -> f64 {
    pick(one < other, one, other)
}

/// Folds the `term` of each pair, in sixteen lanes side by side.
#[inline(always)]
fn fold<A: Copy, B: Copy>(
    (one, other): (&[A], &[B]),
    term: impl Fn(A, B) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (one.as_chunks::<16>(), other[..one.len()].as_chunks::<16>());
    let mut lanes = [0.0; 16];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..16 {
            lanes[lane] = join(lanes[lane], term(a[lane], b[lane]));
        }
    }
    // Handed on as memory, the lanes stay whole vectors in the loop above.
    let whole = std::hint::black_box(lanes).into_iter().fold(0.0, &join);
    a_rest.iter().zip(b_rest).fold(whole, |whole, (&a, &b)| join(whole, term(a, b)))
}

#[inline(always)]
pub(crate) fn sum<A: Copy, B: Copy>(one: &[A], other: &[B], term: impl Fn(A, B) -> f64) -> f64 {
    fold((one, other), term, |a, b| a + b)
}

/// The largest size of any `term`.
#[inline(always)]
pub(crate) fn most<A: Copy, B: Copy>(one: &[A], other: &[B], term: impl Fn(A, B) -> f64) -> f64 {
    fold((one, other), |a, b| term(a, b).abs(), larger)
}

/// Calls `visit` with the index of each value that is above zero. Most are not.
#[inline(always)]
pub(crate) fn each_marked(marks: &[f64], mut visit: impl FnMut(usize)) {
    for (chunk, marks) in marks.chunks(32).enumerate() {
        let mut found = 0u32;
        for (lane, &mark) in marks.iter().enumerate() {
            found |= u32::from(mark > 0.0) << lane;
        }
        while found != 0 {
            visit(32 * chunk + found.trailing_zeros() as usize);
            found &= found - 1;
        }
    }
}
