//! An approximate inverse of a matrix that joins each cell to those beside it, by N × N blocks.
//!
//! Each coarser level lumps some cells and sums their equations, which for upwind fluxes is the same scheme on the
//! coarser grid. The smoother is the incomplete LU factorisation.

use std::ops::Range;

use nalgebra::{SMatrix, SVector};

/// Single precision halves the memory, and only the speed of convergence depends on it.
pub(crate) type Entry<const N: usize> = SMatrix<f32, N, N>;
type Values<const N: usize> = SVector<f64, N>;

/// In place of a neighbour.
pub(crate) const NOBODY: u32 = u32::MAX;
const COARSEST: usize = 4;

pub(crate) struct Level<const N: usize> {
    /// Where each cell's links begin.
    starts: Vec<u32>,
    /// Of each link: the cell that it leads to, and the link that leads back.
    pub neighbours: Vec<u32>,
    backs: Vec<u32>,
    /// The blocks that multiply those cells, and each cell's own.
    pub beside: Vec<Entry<N>>,
    pub diagonal: Vec<Entry<N>>,
    /// The inverse of the factorisation's diagonal.
    pivots: Vec<Entry<N>>,
    /// Each cell's place on the next level, and each link's unless it stays within a lump.
    parents: Vec<u32>,
    pub heirs: Vec<u32>,
    right: Vec<Values<N>>,
    solution: Vec<Values<N>>,
    scratch: Vec<Values<N>>,
}

/// The finest level first.
pub(crate) struct Multigrid<const N: usize>(pub Vec<Level<N>>);

#[inline(always)]
fn times<const N: usize>(entry: &Entry<N>, values: &Values<N>) -> Values<N> {
    let mut product = [0.0; N];
    for (column, value) in entry.data.0.iter().zip(values.data.0[0]) {
        (0..N).for_each(|row| product[row] += f64::from(column[row]) * value);
    }
    product.into()
}

impl<const N: usize> Multigrid<N> {
    /// `lump` is given the levels so far, and numbers the lump of each cell of the last; or gives none, to stop there.
    pub(crate) fn new(finest: Level<N>, mut lump: impl FnMut(&[Level<N>]) -> Vec<u32>) -> Self {
        let mut levels = vec![finest];
        while levels[levels.len() - 1].diagonal.len() > COARSEST {
            let parents = lump(&levels);
            let count = parents.iter().max().map_or(0, |&last| last as usize + 1);
            let Some(fine) = levels.last_mut().filter(|_| count > 0) else { break };
            let ends = |cell: usize, link: usize| {
                Some([parents[cell], *parents.get(fine.neighbours[link] as usize)?])
                    .filter(|[a, b]| a != b)
            };
            let all: Vec<Option<[u32; 2]>> = (0..parents.len())
                .flat_map(|cell| fine.links(cell).map(move |link| ends(cell, link)))
                .collect();
            let mut links: Vec<[u32; 2]> = all.iter().flatten().copied().collect();
            links.sort_unstable();
            links.dedup();
            let place = |link: [u32; 2]| links.partition_point(|it| *it < link) as u32;
            (fine.parents, fine.heirs) =
                (parents, all.iter().map(|link| link.map_or(NOBODY, place)).collect());
            let starts = (0..=count as u32).map(|cell| place([cell, 0])).collect();
            let (neighbours, backs) =
                links.iter().map(|&[from, to]| (to, place([to, from]))).unzip();
            levels.push(Level::with(starts, neighbours, backs));
        }
        Self(levels)
    }

    /// Once the finest level's blocks are set.
    pub(crate) fn factorise(&mut self) {
        for depth in 0..self.0.len() {
            self.0[depth].factorise();
            if let [fine, coarse, ..] = &mut self.0[depth..] {
                coarse.clear();
                for (cell, &parent) in fine.parents.iter().enumerate() {
                    coarse.diagonal[parent as usize] += fine.diagonal[cell];
                    for (link, _) in fine.around(cell) {
                        *match fine.heirs[link] {
                            NOBODY => &mut coarse.diagonal[parent as usize],
                            heir => &mut coarse.beside[heir as usize],
                        } += fine.beside[link];
                    }
                }
            }
        }
    }

    /// One cycle.
    pub(crate) fn solve(&mut self, right: &[f64], solution: &mut [f64]) {
        self.0[0].take(right);
        cycle(&mut self.0);
        self.0[0].give(solution);
    }
}

/// Each level starts from the answer of the next, and smooths it once.
fn cycle<const N: usize>(levels: &mut [Level<N>]) {
    let [fine, coarser @ ..] = levels else { return };
    fine.solution.fill(Values::zeros());
    if let Some(coarse) = coarser.first_mut() {
        coarse.right.fill(Values::zeros());
        for (right, &parent) in fine.right.iter().zip(&fine.parents) {
            coarse.right[parent as usize] += right;
        }
        cycle(coarser);
        for (value, &parent) in fine.solution.iter_mut().zip(&fine.parents) {
            *value = coarser[0].solution[parent as usize];
        }
    }
    fine.smooth();
}

impl<const N: usize> Level<N> {
    /// Each cell has a link for each of these many `ways`. Its blocks are zero.
    pub(crate) fn new(ways: usize, neighbours: Vec<u32>, backs: Vec<u32>) -> Self {
        Self::with((0..=neighbours.len() as u32).step_by(ways).collect(), neighbours, backs)
    }

    fn with(starts: Vec<u32>, neighbours: Vec<u32>, backs: Vec<u32>) -> Self {
        let count = starts.len() - 1;
        let (entries, values) = (vec![Entry::zeros(); count], vec![Values::zeros(); count]);
        Self {
            beside: vec![Entry::zeros(); neighbours.len()],
            starts,
            neighbours,
            backs,
            diagonal: entries.clone(),
            pivots: entries,
            parents: Vec::new(),
            heirs: Vec::new(),
            right: values.clone(),
            solution: values.clone(),
            scratch: values,
        }
    }

    pub(crate) fn clear(&mut self) {
        self.beside.iter_mut().chain(&mut self.diagonal).for_each(|entry| entry.fill(0.0));
    }

    fn take(&mut self, right: &[f64]) {
        self.right
            .iter_mut()
            .zip(right.as_chunks().0)
            .for_each(|(to, &from)| *to = Values::from(from));
    }

    fn give(&self, solution: &mut [f64]) {
        let pairs = solution.as_chunks_mut::<N>().0.iter_mut().zip(&self.solution);
        pairs.for_each(|(to, &from)| *to = from.into());
    }

    /// Solves on this level alone by some `sweeps`, and puts the solution in place of the right-hand side.
    pub(crate) fn relax(&mut self, values: &mut [f64], sweeps: usize) {
        self.factorise();
        self.take(values);
        self.solution.fill(Values::zeros());
        (0..sweeps).for_each(|_| self.smooth());
        self.give(values);
    }

    #[inline(always)]
    fn links(&self, cell: usize) -> Range<usize> {
        self.starts[cell] as usize..self.starts[cell + 1] as usize
    }

    /// A cell's links that lead anywhere, and the cells there.
    #[inline(always)]
    pub(crate) fn around(&self, cell: usize) -> impl Iterator<Item = (usize, usize)> {
        let all = self.links(cell).zip(&self.neighbours[self.links(cell)]);
        all.filter(|pair| *pair.1 != NOBODY).map(|(link, &other)| (link, other as usize))
    }

    /// The sum of a cell's blocks times the `values` of those neighbours that `count`.
    #[inline(always)]
    fn gather(
        &self,
        cell: usize,
        values: &[Values<N>],
        counts: impl Fn(usize) -> bool,
    ) -> Values<N> {
        let mut sum = Values::zeros();
        for (&other, entry) in
            self.neighbours[self.links(cell)].iter().zip(&self.beside[self.links(cell)])
        {
            if other != NOBODY && counts(other as usize) {
                sum += times(entry, &values[other as usize]);
            }
        }
        sum
    }

    fn factorise(&mut self) {
        for cell in 0..self.diagonal.len() {
            let mut pivot = self.diagonal[cell];
            for (link, other) in self.around(cell).filter(|pair| pair.1 < cell) {
                pivot -=
                    self.beside[link] * self.pivots[other] * self.beside[self.backs[link] as usize];
            }
            let inverse = pivot.cast::<f64>().try_inverse();
            self.pivots[cell] = inverse.map_or_else(Entry::zeros, |inverse| inverse.cast());
        }
    }

    #[inline(always)]
    fn residual(&self, cell: usize) -> Values<N> {
        self.right[cell]
            - times(&self.diagonal[cell], &self.solution[cell])
            - self.gather(cell, &self.solution, |_| true)
    }

    fn smooth(&mut self) {
        for cell in 0..self.diagonal.len() {
            let left = self.residual(cell) - self.gather(cell, &self.scratch, |other| other < cell);
            self.scratch[cell] = times(&self.pivots[cell], &left);
        }
        for cell in (0..self.diagonal.len()).rev() {
            let later = self.gather(cell, &self.scratch, |other| other > cell);
            self.scratch[cell] -= times(&self.pivots[cell], &later);
            self.solution[cell] += self.scratch[cell];
        }
    }
}
