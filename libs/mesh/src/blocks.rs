//! Curvilinear structured blocks, and the mesh that they make where their nodes meet.

use std::ops::Range;

use rensei_input::{Error, Result};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

use crate::{Bounds, Element, Kind, Mesh, Vector};

const SIDES: [&str; 6] = ["i_min", "i_max", "j_min", "j_max", "k_min", "k_max"];
/// A cell's corners along i, j and k, in Gmsh's order.
const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
/// The sine by which a corner may be bent beyond a straight angle, for the rounding in a file.
const STRAIGHT: f64 = 0.01;
/// Two nodes are one if they are nearer than both these shares: of their shortest edge, and of the whole grid.
const NEAR: [f64; 2] = [0.2, 1e-5];

/// A lattice of points.
pub struct Block {
    /// How many there are along i, j and k. A 2D block has one along k.
    pub nodes: [usize; 3],
    /// With i running fastest.
    pub points: Vec<Vector>,
}

/// A named part of a block's side.
pub struct Patch {
    /// The group that it makes.
    pub name: String,
    /// The block, from 0.
    pub block: usize,
    /// From 0 for the least i, to 5 for the largest k.
    pub side: usize,
    /// Its cells along i.
    pub span: Range<usize>,
}

/// Blocks of which no cell is folded.
pub struct Blocks {
    /// Each with whether it is left-handed.
    all: Vec<(Block, bool)>,
    /// The groups of its mesh's faces. At first these are `block_1.i_min` and so on.
    pub patches: Vec<Patch>,
}

fn lattice([ni, nj, nk]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> + Clone {
    (0..nk).flat_map(move |k| (0..nj).flat_map(move |j| (0..ni).map(move |i| [i, j, k])))
}

impl Block {
    fn dimensions(&self) -> usize {
        if self.nodes[2] == 1 { 2 } else { 3 }
    }

    fn cells(&self) -> [usize; 3] {
        self.nodes.map(|nodes| (nodes - 1).max(1))
    }

    fn place(&self, [i, j, k]: [usize; 3]) -> usize {
        i + self.nodes[0] * (j + self.nodes[1] * k)
    }

    fn indices(&self, at: [usize; 3]) -> String {
        let each = ["i", "j", "k"].iter().zip(at).take(self.dimensions());
        each.map(|(name, at)| format!("{name} = {}", at + 1)).collect::<Vec<_>>().join(", ")
    }

    /// At each corner of a cell: the volume that its edges span, and the product of their lengths.
    fn spans(&self, cell: [usize; 3]) -> impl Iterator<Item = [f64; 2]> {
        CORNERS[..1 << self.dimensions()].iter().map(move |corner| {
            let edge = |axis: usize| {
                let end = |end: usize| {
                    let offset = |other: usize| if other == axis { end } else { corner[other] };
                    self.points[self.place(std::array::from_fn(|it| cell[it] + offset(it)))]
                };
                if axis < self.dimensions() { end(1) - end(0) } else { Vector::z() }
            };
            let [a, b, c] = [0, 1, 2].map(edge);
            [a.cross(&b).dot(&c), a.norm() * b.norm() * c.norm()]
        })
    }

    /// Refuses what is no grid, and tells whether it is left-handed.
    fn vet(&self) -> Result<bool> {
        if self.nodes[..2].contains(&1) {
            return Err(Error::input("it has a single point along i or j")
                .help("a 2D block has two or more along each of these, and one along k"));
        }
        let mut nodes = lattice(self.nodes).zip(&self.points);
        if let Some((at, _)) = nodes.find(|node| !node.1.iter().all(|x| x.abs() < 1e30)) {
            return Err(Error::input(format!("the point {} is not finite", self.indices(at))));
        }
        let volume = |cell| self.spans(cell).map(|span| span[0]).sum::<f64>();
        let hand = lattice(self.cells()).map(volume).sum::<f64>().signum();
        let mut folded = lattice(self.cells()).filter(|&cell| {
            hand * volume(cell) <= 0.0
                || self.spans(cell).any(|[span, most]| hand * span < -STRAIGHT * most)
        });
        let Some(first) = folded.next() else { return Ok(hand < 0.0) };
        let [x, y, z] = self.points[self.place(first)].into();
        let others = match folded.count() {
            0 => String::new(),
            count => format!(", and so are {count} more"),
        };
        Err(Error::input(format!(
            "the cell {} at ({x:.6}, {y:.6}, {z:.6}) is folded or flat{others}",
            self.indices(first)
        ))
        .help(
            "its grid lines cross or coincide: smooth the grid there, or write it with more digits",
        ))
    }

    /// The nodes on its sides, each with the length of its shortest edge that has not collapsed.
    fn rim(&self, least: f64) -> impl Iterator<Item = (usize, f64)> {
        let axes = 0..self.dimensions();
        let is_on_a_side = move |at: &[usize; 3]| {
            axes.clone().any(|axis| at[axis] == 0 || at[axis] + 1 == self.nodes[axis])
        };
        lattice(self.nodes).filter(is_on_a_side).map(move |at| {
            let length = |way: usize| {
                let mut other = at;
                other[way / 2] = (at[way / 2] + 2 * (way % 2))
                    .checked_sub(1)
                    .filter(|&index| index < self.nodes[way / 2])?;
                Some((self.points[self.place(other)] - self.points[self.place(at)]).norm())
            };
            let lengths = (0..6).filter_map(length).filter(|&length| length > least);
            (self.place(at), lengths.fold(f64::INFINITY, f64::min))
        })
    }
}

impl Blocks {
    /// Refuses a folded cell by its block and indices. Left-handed blocks are as good as others.
    pub fn new(blocks: Vec<Block>) -> Result<Self> {
        let Some(first) = blocks.first() else { return Err(Error::input("there is no block")) };
        let (dimensions, level) = (first.dimensions(), first.points[0].z);
        let mut found = Self { all: Vec::new(), patches: Vec::new() };
        for (at, block) in blocks.into_iter().enumerate() {
            let Bounds { min, max } = Bounds::of(&block.points);
            let tilt = (max.z - level).max(level - min.z) / (max - min).norm();
            let is_left_handed = match block.dimensions() {
                own if own != dimensions => {
                    Err(Error::input(format!("it is {own}D, but block 1 is {dimensions}D")))
                }
                2 if tilt > 1e-6 => Err(Error::input("z varies, though it has one point along k")
                    .help("a 2D grid lies in a plane of constant z")),
                _ => block.vet(),
            };
            let is_left_handed =
                is_left_handed.map_err(|error| error.within(format_args!("block {}", at + 1)))?;
            found.patches.extend((0..2 * dimensions).map(|side| Patch {
                name: format!("block_{}.{}", at + 1, SIDES[side]),
                block: at,
                side,
                span: 0..block.cells()[0],
            }));
            found.all.push((block, is_left_handed));
        }
        Ok(found)
    }

    /// Two or three.
    pub fn dimensions(&self) -> usize {
        self.all[0].0.dimensions()
    }

    /// How many cells they have.
    pub fn cell_count(&self) -> usize {
        self.all.iter().map(|it| it.0.cells().iter().product::<usize>()).sum()
    }

    /// The block of an element of [their mesh](Self::mesh), and its cell there.
    fn locate(&self, mut element: usize) -> (usize, [usize; 3]) {
        let mut block = 0;
        loop {
            let [ni, nj, nk] = self.all[block].0.cells();
            match element.checked_sub(ni * nj * nk) {
                Some(rest) => (block, element) = (block + 1, rest),
                None => return (block, [element % ni, element / ni % nj, element / (ni * nj)]),
            }
        }
    }

    /// As a user knows one of those elements.
    pub fn describe_cell(&self, element: usize) -> String {
        let (block, cell) = self.locate(element);
        format!("block {}, cell {}", block + 1, self.all[block].0.indices(cell))
    }

    /// The block, the side and the cell of one of an element's faces, each from 0.
    pub fn side_of(&self, element: usize, way: usize) -> (usize, usize, [usize; 3]) {
        let (block, cell) = self.locate(element);
        (block, way ^ usize::from(way < 2 && self.all[block].1), cell)
    }

    /// A line for each side that some faces lie on, with their count and the range of their cells. Each face is an
    /// element, and its place among a hexahedron's.
    pub fn describe_faces(&self, faces: impl Iterator<Item = (usize, usize)>) -> Vec<String> {
        let mut faces: Vec<_> = faces.map(|(element, way)| self.side_of(element, way)).collect();
        faces.sort_unstable();
        let line = |same: &[(usize, usize, [usize; 3])]| {
            let (block, side, _) = same[0];
            let range = |axis: usize| {
                let (least, most) = (same.iter().map(|face| face.2[axis] + 1))
                    .fold((usize::MAX, 0), |(least, most), at| (least.min(at), most.max(at)));
                format!(", {} = {least} to {most}", ["i", "j", "k"][axis])
            };
            let ranges: String =
                (0..self.dimensions()).filter(|&axis| axis != side / 2).map(range).collect();
            format!("block_{}.{}: {} face(s){ranges}", block + 1, SIDES[side], same.len())
        };
        faces.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(line).collect()
    }

    /// The points, with those that meet made one, and the index among them of each block's own.
    fn weld(&self) -> (Vec<Vector>, Vec<u32>) {
        let all: Vec<Vector> = self.all.iter().flat_map(|it| &it.0.points).copied().collect();
        let Bounds { min, max } = Bounds::of(&all);
        let (size, mut rim, mut first) = ((max - min).norm(), Vec::new(), 0);
        for (block, _) in &self.all {
            rim.extend(block.rim(1e-12 * size).map(|(node, edge)| {
                let reach = (NEAR[0] * edge).min(NEAR[1] * size);
                GeomWithData::new(<[f64; 3]>::from(all[first + node]), (first + node, reach))
            }));
            first += block.points.len();
        }
        let (tree, mut twins) = (RTree::bulk_load(rim.clone()), Vec::from_iter(0..all.len()));
        for (node, reach) in rim.iter().map(|it| it.data) {
            let near = tree.locate_within_distance(all[node].into(), reach * reach);
            let same = near.filter(|it| (all[it.data.0] - all[node]).norm() <= it.data.1);
            twins[node] = same.map(|it| it.data.0).min().unwrap_or(node);
        }
        let (mut points, mut numbers) = (Vec::new(), Vec::new());
        for (node, twin) in twins.into_iter().enumerate() {
            numbers.push(if twin < node { numbers[twin] } else { points.len() as u32 });
            points.extend((twin == node).then_some(all[node]));
        }
        (points, numbers)
    }

    /// Their cells, block after block and all right-handed, with the groups `block_1` and so on; and then the faces of
    /// the patches that no other cell shares. Where an edge has collapsed, an element repeats a node.
    pub fn mesh(&self) -> Mesh {
        let ((points, numbers), dimensions) = (self.weld(), self.dimensions());
        let (mut mesh, mut first, mut starts) = (Mesh { points, ..Mesh::default() }, 0, Vec::new());
        let [face_kind, kind] = match dimensions {
            2 => [Kind::Line, Kind::Quadrilateral],
            _ => [Kind::Quadrilateral, Kind::Hexahedron],
        };
        for (number, (block, is_left_handed)) in (1..).zip(&self.all) {
            let start = mesh.elements.len();
            for [i, j, k] in lattice(block.cells()) {
                let nodes = CORNERS.map(|[a, b, c]| {
                    let a = a ^ usize::from(*is_left_handed);
                    numbers[first + block.place([i + a, j + b, k + c * (dimensions - 2)])]
                });
                mesh.add(kind, &nodes, None);
            }
            mesh.groups.insert(format!("block_{number}"), (start..mesh.elements.len()).collect());
            starts.push(start);
            first += block.points.len();
        }
        // The faces of a side, each with its cell's i.
        let faces = |block: usize, side: usize| {
            let ((own, is_left_handed), start) = (&self.all[block], starts[block]);
            let (cells, mut layer) = (own.cells(), own.cells());
            let corners = Kind::Hexahedron.faces()[side ^ usize::from(side < 2 && *is_left_handed)];
            layer[side / 2] = 1;
            let elements = &mesh.elements;
            lattice(layer).map(move |mut at| {
                at[side / 2] = side % 2 * (cells[side / 2] - 1);
                let nodes = elements[start + at[0] + cells[0] * (at[1] + cells[1] * at[2])].nodes();
                let nodes = corners.iter().filter_map(|&corner| nodes.get(corner).copied());
                (at[0], Element::new(face_kind, 0, &Vec::from_iter(nodes)))
            })
        };
        let mut counts: FxHashMap<[u32; 4], usize> = FxHashMap::default();
        for (block, side) in (0..self.all.len() * 6).map(|at| (at / 6, at % 6)) {
            for (_, face) in
                (side < 2 * dimensions).then(|| faces(block, side)).into_iter().flatten()
            {
                *counts.entry(face.key()).or_default() += 1;
            }
        }
        let mut rim = Vec::new();
        for Patch { name, block, side, span } in &self.patches {
            let is_open = |(i, face): &(usize, Element)| {
                span.contains(i)
                    && counts[&face.key()] == 1
                    && face.key()[dimensions - 1] != u32::MAX
            };
            rim.extend(faces(*block, *side).filter(is_open).map(|it| (name, it.1)));
        }
        rim.into_iter().for_each(|(name, face)| mesh.add(face_kind, face.nodes(), Some(name)));
        mesh
    }

    /// The same for finite elements: one whose edges have collapsed is the wedge, say, that is left of it.
    pub fn element_mesh(&self) -> Result<Mesh> {
        let mut mesh = self.mesh();
        for (at, element) in mesh.elements.iter_mut().enumerate() {
            *element = element.uncollapsed().ok_or_else(|| {
                let place = (at < self.cell_count()).then(|| self.describe_cell(at));
                Error::input("this has collapsed to no usual shape")
                    .within(place.unwrap_or_else(|| "a block's face".to_owned()))
            })?;
        }
        Ok(mesh)
    }
}
