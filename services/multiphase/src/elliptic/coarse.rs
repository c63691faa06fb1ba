//! From the cubes to the first coarse grid and back. Its nodes are boxes of two cells along each axis.

use rensei_grid::{Block, Cell};

use super::Operator;
use super::graph::{Graph, Key};
use crate::lattice::{Cube, Field, Lattice, Spot};

/// The faces that an edge stands for: this one, and those after it along the other axes.
#[derive(Clone, Copy)]
struct Source {
    face: Spot,
    axis: u8,
    is_seam: bool,
}

pub(super) struct Coarse {
    /// The residual in each box.
    pub sums: Field<f32>,
    /// The node of each, and the box of each node.
    nodes: Field<u32>,
    boxes: Vec<u32>,
    /// Of each of the graph's entries.
    sources: Vec<Source>,
    graph: Graph,
}

/// A cube's boxes.
fn halved(cube: &Cube) -> Block {
    Block { first: [0; 3], size: cube.block.size.map(|cells| cells.div_ceil(2)) }
}

/// The place in a row of the first cell of a box.
#[inline(always)]
fn corner(lattice: &Lattice, cube: &Cube, at: Cell) -> usize {
    cube.span.first + (0..3).map(|axis| 2 * at[axis] * lattice.strides[axis]).sum::<usize>()
}

/// The box that holds a cell.
fn box_of(lattice: &Lattice, cell: Spot) -> Spot {
    let cube = lattice.cube_of(cell);
    let ([i, j, k], [x, y, _]) = (cube.block.local(lattice.cell(cell)), halved(cube).size);
    Spot::new(cube.index, i / 2 + x * (j / 2 + y * (k / 2)))
}

/// Sums some `values`, which are zero in the halo, over each box. They are lost.
#[inline(always)]
pub(super) fn restrict(lattice: &Lattice, cube: &Cube, values: &mut [f32], sums: &mut [f32]) {
    let ([nx, ny, nz], [_, y, z]) = (halved(cube).size, lattice.strides);
    for k in 0..nz {
        let (layer, length) = (corner(lattice, cube, [0, 0, k]), (2 * ny - 1) * y + 2 * nx);
        if z > 0 {
            let (lower, upper) = values[layer..].split_at_mut(z);
            lower[..length].iter_mut().zip(&upper[..length]).for_each(|(sum, value)| *sum += value);
        }
        for j in 0..ny {
            let [near, far] = [0, y]
                .map(|shift| values[layer + 2 * j * y + shift..][..2 * nx].as_chunks::<2>().0);
            for ((sum, [a, b]), [c, d]) in
                sums[nx * (j + ny * k)..][..nx].iter_mut().zip(near).zip(far)
            {
                *sum = (a + c) + (b + d);
            }
        }
    }
}

impl Coarse {
    pub(super) fn new(lattice: &Lattice) -> Self {
        let edge = lattice.grids[0].block_cells;
        let (halves, count) = (edge.map(|cells| cells.div_ceil(2)), lattice.cubes.len());
        let mut nodes: Field<u32> = Field::new(count, 1, halves.iter().product());
        let (mut keys, mut boxes, mut edges) = (Vec::new(), Vec::new(), Vec::new());
        for cube in &lattice.cubes {
            let size = halved(cube).size;
            for (place, at) in halved(cube).each_cell().enumerate() {
                let node = keys.len() as u32;
                let position = std::array::from_fn(|axis| {
                    (cube.block.first[axis] / edge[axis] * halves[axis] + at[axis]) as u32
                });
                nodes[Spot::new(cube.index, place)] = node;
                keys.push(Key { level: cube.level as u32, position });
                boxes.push((cube.index * nodes.room + place) as u32);
                for axis in (0..3).filter(|&axis| at[axis] > 0) {
                    let (face, before) = (
                        Spot::new(cube.index, corner(lattice, cube, at)),
                        size[..axis].iter().product::<usize>(),
                    );
                    edges.push((
                        [node - before as u32, node],
                        Source { face, axis: axis as u8, is_seam: false },
                    ));
                }
            }
        }
        for (axis, joint) in lattice
            .joints
            .iter()
            .zip(0..)
            .flat_map(|(all, axis)| all.iter().map(move |it| (axis, it)))
        {
            let fine = joint.cells[joint.fine()];
            let local = lattice.cube_of(fine).block.local(lattice.cell(fine));
            let ends = joint.cells.map(|cell| nodes[box_of(lattice, cell)]);
            if ends[0] != ends[1]
                && (0..3).all(|other| other == axis || local[other].is_multiple_of(2))
            {
                let face = fine.face(lattice.strides[axis], joint.fine() == 0);
                edges.push((
                    ends,
                    Source { face, axis: axis as u8, is_seam: joint.coarser.is_some() },
                ));
            }
        }
        let (graph, numbers, entries) =
            Graph::new(&keys, &Vec::from_iter(edges.iter().map(|it| it.0)));
        let mut sorted = vec![0; boxes.len()];
        for (&at, &number) in boxes.iter().zip(&numbers) {
            (sorted[number as usize], nodes.values[at as usize]) = (at, number);
        }
        let sources = entries.into_iter().map(|edge| edges[edge as usize].1).collect();
        Self { sums: Field::new(count, 1, nodes.room), nodes, boxes: sorted, sources, graph }
    }

    pub(super) fn assemble(&mut self, operator: &Operator, lattice: &Lattice) {
        lattice.each(
            self.sums.cubes(),
            #[inline(always)]
            |cube, sums, scratch| {
                scratch.singles.copy_from_slice(operator.own.cube(cube.index));
                restrict(lattice, cube, &mut scratch.singles, sums);
            },
        );
        let Self { sums, nodes, boxes, sources, graph } = self;
        let weight = |entry: usize| {
            let Source { face, axis, is_seam } = sources[entry];
            let (axis, weights) = (usize::from(axis), &operator.weights);
            let [one, other] = [1, 2].map(|turn| lattice.strides[(axis + turn) % 3]);
            let at = |shift: usize| weights[(face.plus(shift), axis)];
            let sum = match lattice.dimensions {
                2 => at(0) + at(one + other),
                _ => (at(0) + at(one)) + (at(other) + at(one + other)),
            };
            if is_seam { sum * (2.0 / 3.0) } else { sum }
        };
        let anchors = operator
            .anchors
            .iter()
            .map(|&(cell, weight)| (nodes[box_of(lattice, cell)] as usize, weight));
        graph.assemble(weight, |node| sums.values[boxes[node] as usize], anchors);
    }

    /// Solves roughly for the sums.
    pub(super) fn cycle(&mut self, dimensions: usize) {
        let Self { sums, boxes, graph, .. } = self;
        graph
            .right
            .iter_mut()
            .zip(boxes)
            .for_each(|(right, at)| *right = sums.values[*at as usize]);
        // In 2D this grid is too large to be worth a second cycle.
        if dimensions == 2 { graph.cycle() } else { graph.solve() }
    }

    /// Adds each box's solution to its cells, and perhaps to the halo.
    #[inline(always)]
    pub(super) fn prolong(
        &self,
        lattice: &Lattice,
        cube: &Cube,
        values: &mut [f32],
        layer: &mut [f32],
    ) {
        let ([nx, ny, nz], [_, y, z]) = (halved(cube).size, lattice.strides);
        let (nodes, solution) = (self.nodes.cube(cube.index), &self.graph.values[..]);
        let layer = &mut layer[..(2 * ny - 1) * y + 2 * nx];
        layer.fill(0.0);
        for k in 0..nz {
            for j in 0..ny {
                let (near, far) = layer[2 * j * y..].split_at_mut(y);
                let pairs = near.as_chunks_mut::<2>().0.iter_mut().zip(far.as_chunks_mut::<2>().0);
                for (&node, (near, far)) in nodes[nx * (j + ny * k)..][..nx].iter().zip(pairs) {
                    let pair = [solution[node as usize]; 2];
                    (*near, *far) = (pair, pair);
                }
            }
            for half in 0..lattice.dimensions - 1 {
                let values = &mut values[corner(lattice, cube, [0, 0, k]) + half * z..];
                values.iter_mut().zip(&*layer).for_each(|(value, change)| *value += change);
            }
        }
    }
}
