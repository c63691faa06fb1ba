//! The coarse grids, as graphs. They are small, and so need not know of cubes, their sizes or the domain's sides.

use rayon::prelude::*;

use crate::lattice::sum;

/// A graph with no more nodes is solved exactly.
const FEW: usize = 24;
/// A thread is not worth waking for fewer nodes.
const LEAST_SHARE: usize = 4096;
const NONE: u32 = u32::MAX;
/// Of a coarse weight to the sum of the fine ones. A half suits a smooth error, as all distances double, and 1 an error
/// that steps from a bubble to the water around it.
const SCALE: f32 = 0.6;

/// Where a node is, among those of its size of cube.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    pub level: u32,
    pub position: [u32; 3],
}

/// Nodes are in the order of their colours, and no edge joins two of one colour.
pub(super) struct Graph {
    /// Each colour's first node, and each node's first entry. An edge is an entry at each of its ends.
    colours: Vec<usize>,
    starts: Vec<u32>,
    neighbours: Vec<u32>,
    weights: Vec<f32>,
    /// Of each node: all that goes with its own value, and the anchors' part of that.
    own: Vec<f32>,
    anchored: Vec<f32>,
    inverse: Vec<f32>,
    pub right: Vec<f32>,
    pub values: Vec<f32>,
    fresh: Vec<f32>,
    /// The first of two cycles' values, and the matrix times those.
    first: [Vec<f32>; 2],
    below: Below,
}

enum Below {
    /// With each node's node and each entry's entry there.
    Coarser { graph: Box<Graph>, parents: Vec<u32>, entries: Vec<u32> },
    /// The lower triangle and the pivots of the whole matrix.
    Factors(Vec<f64>),
}

impl Graph {
    /// Also gives each key's node, and each entry's edge.
    pub(super) fn new(keys: &[Key], edges: &[[u32; 2]]) -> (Self, Vec<u32>, Vec<u32>) {
        let count = keys.len();
        let mut ends: Vec<(u32, u32, u32)> = (edges.iter().zip(0..))
            .flat_map(|(&[one, other], edge)| [(one, other, edge), (other, one, edge)])
            .collect();
        ends.sort_unstable();
        let mut colour = vec![NONE; count];
        for group in ends.chunk_by(|a, b| a.0 == b.0) {
            let node = group[0].0 as usize;
            let wished = keys[node].position.iter().sum::<u32>() % 2;
            let is_free = |it: &u32| group.iter().all(|end| colour[end.1 as usize] != *it);
            colour[node] = [wished, 1 - wished].into_iter().chain(2..).find(is_free).unwrap_or(0);
        }
        let mut order: Vec<u32> = (0..count as u32).collect();
        order.sort_by_key(|&node| colour[node as usize]);
        let mut numbers = vec![0; count];
        order.iter().zip(0..).for_each(|(&node, number)| numbers[node as usize] = number);
        ends.iter_mut()
            .for_each(|end| *end = (numbers[end.0 as usize], numbers[end.1 as usize], end.2));
        ends.sort_unstable();
        let is_first = |&at: &usize| {
            at == 0 || at == count || colour[order[at] as usize] != colour[order[at - 1] as usize]
        };
        let below = match count {
            0..=FEW => Below::Factors(vec![0.0; count * count]),
            _ => Self::coarsen(order.iter().map(|&node| keys[node as usize]), &ends),
        };
        let zeros = || vec![0.0; count];
        let graph = Self {
            colours: (0..=count).filter(is_first).collect(),
            starts: (0..=count as u32)
                .map(|node| ends.partition_point(|end| end.0 < node) as u32)
                .collect(),
            neighbours: ends.iter().map(|end| end.1).collect(),
            weights: vec![0.0; ends.len()],
            own: zeros(),
            anchored: zeros(),
            inverse: zeros(),
            right: zeros(),
            values: zeros(),
            fresh: zeros(),
            first: [zeros(), zeros()],
            below,
        };
        (graph, numbers, ends.into_iter().map(|end| end.2).collect())
    }

    fn coarsen(keys: impl Iterator<Item = Key> + Clone, ends: &[(u32, u32, u32)]) -> Below {
        let halved = keys.map(|key| Key { position: key.position.map(|at| at / 2), ..key });
        let mut keys: Vec<Key> = halved.clone().collect();
        let order = |key: &Key| (key.level, key.position[2], key.position[1], key.position[0]);
        keys.sort_unstable_by_key(order);
        keys.dedup();
        let index = |key: Key| keys.partition_point(|other| order(other) < order(&key)) as u32;
        let mut parents: Vec<u32> = halved.map(index).collect();
        let joined = ends.iter().map(|end| [parents[end.0 as usize], parents[end.1 as usize]]);
        let mut edges: Vec<[u32; 2]> = joined.filter(|[one, other]| one < other).collect();
        edges.sort_unstable();
        edges.dedup();
        let (graph, numbers, _) = Self::new(&keys, &edges);
        parents.iter_mut().for_each(|parent| *parent = numbers[*parent as usize]);
        let entries = ends.iter().map(|end| {
            let mut entries = graph.entries(parents[end.0 as usize] as usize);
            let found = entries.find(|&entry| graph.neighbours[entry] == parents[end.1 as usize]);
            found.map_or(NONE, |entry| entry as u32)
        });
        Below::Coarser { entries: entries.collect(), graph: graph.into(), parents }
    }

    #[inline(always)]
    fn entries(&self, node: usize) -> std::ops::Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    /// Takes the sums of the finer grid's weights for each entry, and of its own parts and its anchors for each node.
    pub(super) fn assemble(
        &mut self,
        weight: impl Fn(usize) -> f32 + Sync,
        own: impl Fn(usize) -> f32,
        anchors: impl Iterator<Item = (usize, f32)>,
    ) {
        let weights = self.weights.par_iter_mut().enumerate().with_min_len(4 * LEAST_SHARE);
        weights.for_each(|(entry, sum)| *sum = weight(entry));
        self.own.iter_mut().enumerate().for_each(|(node, sum)| *sum = own(node));
        self.anchored.fill(0.0);
        anchors.for_each(|(node, weight)| self.anchored[node] += weight);
        self.complete();
    }

    /// Scales those sums but for the masses, and goes on to the grids below.
    fn complete(&mut self) {
        self.weights.iter_mut().for_each(|weight| *weight *= SCALE);
        for node in 0..self.own.len() {
            self.own[node] -= (1.0 - SCALE) * self.anchored[node];
            self.anchored[node] *= SCALE;
            let diagonal = self.own[node] + self.weights[self.entries(node)].iter().sum::<f32>();
            self.inverse[node] = if diagonal > 0.0 { diagonal.recip() } else { 0.0 };
        }
        let count = self.own.len();
        match &mut self.below {
            Below::Coarser { graph, parents, entries } => {
                [&mut graph.weights, &mut graph.own, &mut graph.anchored]
                    .into_iter()
                    .for_each(|it| it.fill(0.0));
                for (&entry, weight) in entries.iter().zip(&self.weights).filter(|it| *it.0 != NONE)
                {
                    graph.weights[entry as usize] += weight;
                }
                for (node, &parent) in parents.iter().enumerate() {
                    graph.own[parent as usize] += self.own[node];
                    graph.anchored[parent as usize] += self.anchored[node];
                }
                graph.complete();
            }
            Below::Factors(matrix) => {
                matrix.fill(0.0);
                for node in 0..count {
                    matrix[node * count + node] += f64::from(self.own[node]);
                    for entry in self.starts[node] as usize..self.starts[node + 1] as usize {
                        let (other, weight) =
                            (self.neighbours[entry] as usize, f64::from(self.weights[entry]));
                        // Only one end's copy counts, so that a closed region's pivot is zero to rounding.
                        if other < node {
                            matrix[node * count + other] -= weight;
                            matrix[node * count + node] += weight;
                            matrix[other * count + other] += weight;
                        }
                    }
                }
                factorise(matrix, count);
            }
        }
    }

    /// Puts what `result` makes of each of some `nodes`, and of its residual, in the fresh values.
    fn residuals(
        &mut self,
        nodes: std::ops::Range<usize>,
        result: impl Fn(f32, f32, f32) -> f32 + Sync,
    ) {
        let Self { starts, neighbours, weights, own, inverse, right, values, fresh, .. } = self;
        let shares = fresh[nodes.clone()].par_chunks_mut(LEAST_SHARE).enumerate();
        shares.for_each(|(share, fresh)| {
            for (node, fresh) in (nodes.start + share * LEAST_SHARE..).zip(fresh) {
                let (entries, value) =
                    (starts[node] as usize..starts[node + 1] as usize, values[node]);
                let edges = neighbours[entries.clone()].iter().zip(&weights[entries]);
                let inflow: f32 =
                    edges.map(|(&other, weight)| weight * (values[other as usize] - value)).sum();
                *fresh = result(value, inverse[node], right[node] - own[node] * value + inflow);
            }
        });
    }

    fn relax(&mut self, colour: usize) {
        let nodes = self.colours[colour]..self.colours[colour + 1];
        self.residuals(nodes.clone(), |value, inverse, residual| value + inverse * residual);
        self.values[nodes.clone()].copy_from_slice(&self.fresh[nodes]);
    }

    /// Puts the matrix times the values in the fresh ones, and gives the values' products with those and with the right
    /// side.
    fn multiply(&mut self) -> [f64; 2] {
        self.residuals(0..self.values.len(), |_, _, residual| residual);
        self.fresh.iter_mut().zip(&self.right).for_each(|(it, right)| *it = right - *it);
        [dot(&self.values, &self.fresh), dot(&self.values, &self.right)]
    }

    /// The best sum of two cycles: Notay's K-cycle, with which convergence does not depend on the number of grids.
    pub(super) fn solve(&mut self) {
        self.cycle();
        if matches!(self.below, Below::Factors(_)) {
            return;
        }
        let [curvature, slope] = self.multiply();
        if curvature <= 0.0 {
            return;
        }
        let step = slope / curvature;
        self.right.iter_mut().zip(&self.fresh).for_each(|(right, it)| *right -= step as f32 * it);
        std::mem::swap(&mut self.first[0], &mut self.values);
        std::mem::swap(&mut self.first[1], &mut self.fresh);
        self.cycle();
        let ([own, slope], shared) = (self.multiply(), dot(&self.values, &self.first[1]));
        let rest = own - shared * shared / curvature;
        let second = if rest > 1e-4 * own { slope / rest } else { 0.0 };
        let [first, second] = [step - second * shared / curvature, second].map(|it| it as f32);
        self.values
            .iter_mut()
            .zip(&self.first[0])
            .for_each(|(it, old)| *it = second * *it + first * old);
    }

    /// Smooths from zero, corrects from the grid below, and smooths back.
    pub(super) fn cycle(&mut self) {
        let count = self.values.len();
        if let Below::Factors(factors) = &self.below {
            return substitute(factors, &self.right, &mut self.values);
        }
        let (colours, first) = (self.colours.len() - 1, self.colours[1]);
        self.values[first..].fill(0.0);
        (0..first).for_each(|node| self.values[node] = self.inverse[node] * self.right[node]);
        (1..colours).for_each(|colour| self.relax(colour));
        // The last colour has just been relaxed, and has no residual.
        let unsettled = 0..self.colours[colours - 1];
        self.residuals(unsettled.clone(), |_, _, residual| residual);
        if let Below::Coarser { graph, parents, .. } = &mut self.below {
            graph.right.fill(0.0);
            unsettled.for_each(|node| graph.right[parents[node] as usize] += self.fresh[node]);
            graph.solve();
            (0..count).for_each(|node| self.values[node] += graph.values[parents[node] as usize]);
        }
        (0..colours).rev().for_each(|colour| self.relax(colour));
    }
}

fn dot(one: &[f32], other: &[f32]) -> f64 {
    sum(one, other, |a, b| f64::from(a) * f64::from(b))
}

/// L D Lᵀ, with the reciprocals of D on the diagonal. The last node of a closed region gets 0, which pins it.
fn factorise(matrix: &mut [f64], count: usize) {
    let mut diagonals = [0.0; FEW];
    (0..count).for_each(|node| diagonals[node] = matrix[node * count + node]);
    for column in 0..count {
        let pivot = matrix[column * count + column];
        let inverse = if pivot > 1e-10 * diagonals[column] { pivot.recip() } else { 0.0 };
        matrix[column * count + column] = inverse;
        for row in (column + 1..count).rev() {
            let factor = matrix[row * count + column] * inverse;
            for other in column + 1..=row {
                matrix[row * count + other] -= factor * matrix[other * count + column];
            }
            matrix[row * count + column] = factor;
        }
    }
}

fn substitute(factors: &[f64], right: &[f32], values: &mut [f32]) {
    let (count, mut found) = (right.len(), [0.0; FEW]);
    for row in 0..count {
        let known: f64 = (0..row).map(|column| factors[row * count + column] * found[column]).sum();
        found[row] = f64::from(right[row]) - known;
    }
    for row in (0..count).rev() {
        let known: f64 =
            (row + 1..count).map(|other| factors[other * count + row] * found[other]).sum();
        found[row] = found[row] * factors[row * count + row] - known;
        values[row] = found[row] as f32;
    }
}
