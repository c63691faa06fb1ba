//! Points, elements and named groups of elements.

use indexmap::IndexMap;

use rensei_input::{Error, Result};

use crate::{Surface, Vector};

/// The shape of an element. Its corners are in Gmsh's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Kind {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Pyramid,
    Wedge,
    Hexahedron,
}

impl Kind {
    /// How many corners it has.
    #[inline]
    pub fn corners(self) -> usize {
        [1, 2, 3, 4, 4, 5, 6, 8][self as usize]
    }

    /// 0 for a point, up to 3 for a solid.
    #[inline]
    pub fn dimension(self) -> usize {
        [0, 1, 2, 2, 3, 3, 3, 3][self as usize]
    }

    /// The corners of each face, turning anticlockwise as seen from outside. A triangle repeats its
    /// last. An element of two dimensions is its own face, and one of fewer has none.
    ///
    /// A hexahedron's are the lower and the upper one along each of its three axes.
    pub fn faces(self) -> &'static [[usize; 4]] {
        match self {
            Self::Point | Self::Line => &[],
            Self::Triangle => &[[0, 1, 2, 2]],
            Self::Quadrilateral => &[[0, 1, 2, 3]],
            Self::Tetrahedron => &[[0, 2, 1, 1], [0, 1, 3, 3], [1, 2, 3, 3], [0, 3, 2, 2]],
            Self::Pyramid => {
                &[[0, 3, 2, 1], [0, 1, 4, 4], [1, 2, 4, 4], [2, 3, 4, 4], [3, 0, 4, 4]]
            }
            Self::Wedge => &[[0, 2, 1, 1], [3, 4, 5, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]],
            Self::Hexahedron => &[
                [0, 4, 7, 3],
                [1, 2, 6, 5],
                [0, 1, 5, 4],
                [3, 7, 6, 2],
                [0, 3, 2, 1],
                [4, 5, 6, 7],
            ],
        }
    }

    /// Its number among VTK's types of cell.
    pub fn vtk_type(self) -> u8 {
        [1, 3, 5, 9, 10, 14, 13, 12][self as usize]
    }

    /// What a user calls it.
    pub fn name(self) -> &'static str {
        [
            "point",
            "line",
            "triangle",
            "quadrilateral",
            "tetrahedron",
            "pyramid",
            "wedge",
            "hexahedron",
        ][self as usize]
    }
}

/// One element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Element {
    /// Its shape.
    pub kind: Kind,
    /// Its number in the file, for messages.
    pub number: u64,
    corners: [u32; 8],
}

impl Element {
    /// An element on the first `kind.corners()` of `nodes`.
    pub fn new(kind: Kind, number: u64, nodes: &[u32]) -> Self {
        let mut corners = [0; 8];
        corners[..kind.corners()].copy_from_slice(&nodes[..kind.corners()]);
        Self { kind, number, corners }
    }

    /// Its corners, as indices of the mesh's points.
    #[inline]
    pub fn nodes(&self) -> &[u32] {
        &self.corners[..self.kind.corners()]
    }

    /// Of a line or a face: its distinct nodes in rising order, and then `u32::MAX`.
    pub fn key(&self) -> [u32; 4] {
        let mut key = [u32::MAX; 4];
        for (at, node) in self.nodes().iter().enumerate().take(4) {
            key[at] = if key.contains(node) { u32::MAX } else { *node };
        }
        key.sort_unstable();
        key
    }

    /// Its faces, in the order of [`Kind::faces`].
    pub fn faces(&self) -> impl Iterator<Item = Face> {
        self.kind.faces().iter().map(|face| Face(face.map(|corner| self.corners[corner])))
    }

    /// The element that is left where corners coincide, as in a brick that is collapsed to a wedge;
    /// `None` if that has no usual shape.
    pub fn uncollapsed(&self) -> Option<Self> {
        let mut distinct = self.nodes().to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        if distinct.len() == self.nodes().len() {
            return Some(*self);
        }
        let mut faces: Vec<Vec<u32>> = Vec::new();
        for Face(nodes) in self.faces() {
            let ring: Vec<u32> =
                (0..4).filter(|&at| nodes[at] != nodes[(at + 3) % 4]).map(|at| nodes[at]).collect();
            if ring.len() >= 3 && nodes[0] != nodes[2] && nodes[1] != nodes[3] {
                faces.push(ring);
            }
        }
        let (kind, sides) = match (self.kind.dimension(), distinct.len()) {
            (2, 3) => return Some(Self::new(Kind::Triangle, self.number, faces.first()?)),
            (3, 4) => (Kind::Tetrahedron, 3),
            (3, 5) => (Kind::Pyramid, 4),
            (3, 6) => (Kind::Wedge, 3),
            _ => return None,
        };
        // The base, as seen from inside, and then what lies above it.
        let mut nodes = faces.iter().find(|face| face.len() == sides)?.clone();
        nodes[1..].reverse();
        distinct.retain(|node| !nodes.contains(node));
        if kind == Kind::Wedge {
            let edges =
                || faces.iter().flat_map(|face| face.iter().zip(face.iter().cycle().skip(1)));
            let above = |node| edges().find(|edge| edge.0 == node && distinct.contains(edge.1));
            distinct = nodes.iter().map(|node| Some(*above(node)?.1)).collect::<Option<_>>()?;
        }
        nodes.extend(distinct);
        let found = Self::new(kind, self.number, &nodes);
        let is_there = |face: Face| {
            let is_same = |ring: &Vec<u32>| Face::new(ring).key() == face.key();
            faces.iter().any(is_same)
        };
        let is_whole = found.faces().all(is_there);
        is_whole.then_some(found)
    }
}

/// A triangle or a quadrilateral. Its normal follows the right-hand rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Face([u32; 4]);

impl Face {
    /// Of three or four nodes. Four of which the last two are the same make a triangle.
    pub fn new(nodes: &[u32]) -> Self {
        Self([nodes[0], nodes[1], nodes[2], nodes[nodes.len().min(4) - 1]])
    }

    /// Its three or four nodes.
    #[inline]
    pub fn nodes(&self) -> &[u32] {
        &self.0[..if self.0[2] == self.0[3] { 3 } else { 4 }]
    }

    /// Four nodes, of which a triangle repeats the last.
    #[inline]
    pub fn corners(self) -> [u32; 4] {
        self.0
    }

    /// The same face, with the opposite normal.
    #[must_use]
    pub fn reversed(self) -> Self {
        let [a, b, c, d] = self.0;
        Self(if c == d { [a, c, b, b] } else { [a, d, c, b] })
    }

    /// What is the same for a face however its nodes are listed.
    pub fn key(self) -> [u32; 4] {
        let [a, b, c, d] = self.0;
        let mut key = [a, b, c, if c == d { u32::MAX } else { d }];
        key.sort_unstable();
        key
    }
}

/// An unstructured mesh.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// The points.
    pub points: Vec<Vector>,
    /// Elements of every dimension: those below the highest mostly serve to mark faces and edges.
    pub elements: Vec<Element>,
    /// Indices of elements, by the name of their group.
    pub groups: IndexMap<String, Vec<usize>>,
    /// Indices of points, by the name of their set. A group may have the same name.
    pub node_sets: IndexMap<String, Vec<u32>>,
    /// Faces, likewise.
    pub face_sets: IndexMap<String, Vec<Face>>,
    /// The name of a group or a set, by another name that the file gives it.
    pub aliases: IndexMap<String, String>,
    /// Whether the file had elements of higher order, of which only the corners are kept.
    pub lost_mid_nodes: bool,
}

impl Mesh {
    /// Where some `nodes` are.
    pub fn points_of(&self, nodes: &[u32]) -> Vec<Vector> {
        nodes.iter().map(|&node| self.points[node as usize]).collect()
    }

    /// The volume of its solids, whichever way round they are.
    pub fn volume(&self) -> f64 {
        let of_solid = |element: &Element| {
            let origin = self.points[element.nodes()[0] as usize];
            // The cone on a bilinear face is the mean of those on its two triangulations.
            let cone = |face: Face| {
                let [a, b, c, d] = face.0.map(|node| self.points[node as usize] - origin);
                (a + b + c + d).dot(&(c - a).cross(&(d - b))) / 24.0
            };
            element.faces().map(cone).sum::<f64>().abs()
        };
        self.elements.iter().filter(|element| element.kind.dimension() == 3).map(of_solid).sum()
    }

    /// The indices of its elements of the highest dimension.
    pub fn bulk(&self) -> impl Iterator<Item = usize> {
        let highest = self.elements.iter().map(|element| element.kind.dimension()).max();
        (0..self.elements.len())
            .filter(move |&at| Some(self.elements[at].kind.dimension()) == highest)
    }

    /// Adds another mesh, joined to nothing. With a `name`, its bulk is that group, and its own groups
    /// become `name.group`.
    pub fn append(&mut self, mut other: Self, name: Option<&str>) -> Result<()> {
        let mut taken = None;
        let mut claim = |own: &Self, old: &str| {
            let new = match name {
                Some(name) if old.is_empty() => name.to_owned(),
                Some(name) => format!("{name}.{old}"),
                None => old.to_owned(),
            };
            if own.groups.contains_key(&new)
                || own.node_sets.contains_key(&new)
                || own.face_sets.contains_key(&new)
            {
                taken = Some(new.clone());
            }
            new
        };
        if name.is_some() {
            other.groups.insert(String::new(), other.bulk().collect());
        }
        let (points, elements) = (self.points.len() as u32, self.elements.len());
        let groups: Vec<_> = other
            .groups
            .into_iter()
            .map(|(old, all)| {
                (claim(self, &old), all.into_iter().map(|at| at + elements).collect())
            })
            .collect();
        let node_sets: Vec<_> = other
            .node_sets
            .into_iter()
            .map(|(old, all)| {
                (claim(self, &old), all.into_iter().map(|node| node + points).collect())
            })
            .collect();
        let shifted = |face: Face| Face(face.0.map(|node| node + points));
        let face_sets: Vec<_> = other
            .face_sets
            .into_iter()
            .map(|(old, all)| (claim(self, &old), all.into_iter().map(shifted).collect()))
            .collect();
        let aliases: Vec<_> = other
            .aliases
            .iter()
            .map(|(alias, old)| (claim(self, alias), claim(self, old)))
            .collect();
        if let Some(taken) = taken {
            return Err(Error::input(format!("two meshes have a group `{taken}`")));
        }
        self.groups.extend(groups);
        self.node_sets.extend(node_sets);
        self.face_sets.extend(face_sets);
        self.aliases.extend(aliases);
        for element in &mut other.elements {
            element.corners[..element.kind.corners()].iter_mut().for_each(|node| *node += points);
        }
        self.points.append(&mut other.points);
        self.elements.append(&mut other.elements);
        self.lost_mid_nodes |= other.lost_mid_nodes;
        Ok(())
    }

    /// Adds an element, perhaps to a `group`.
    pub fn add(&mut self, kind: Kind, nodes: &[u32], group: Option<&str>) {
        if let Some(group) = group {
            self.groups.entry(group.to_owned()).or_default().push(self.elements.len());
        }
        self.elements.push(Element::new(kind, self.elements.len() as u64 + 1, nodes));
    }
}

impl From<Surface> for Mesh {
    fn from(Surface { points, triangles }: Surface) -> Self {
        let mut mesh = Self { points, ..Self::default() };
        triangles.iter().for_each(|nodes| mesh.add(Kind::Triangle, nodes, None));
        mesh
    }
}
