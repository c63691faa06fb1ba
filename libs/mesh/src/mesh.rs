//! Points, elements and named groups of elements.

use indexmap::IndexMap;

use crate::Vector;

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
    pub fn corners(self) -> usize {
        [1, 2, 3, 4, 4, 5, 6, 8][self as usize]
    }

    /// 0 for a point, up to 3 for a solid.
    pub fn dimension(self) -> usize {
        [0, 1, 2, 2, 3, 3, 3, 3][self as usize]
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
    /// The faces of a hexahedron, turning anticlockwise as seen from outside: the lower and the
    /// upper one along each of its three axes.
    pub const HEXAHEDRON_FACES: [[usize; 4]; 6] =
        [[0, 4, 7, 3], [1, 2, 6, 5], [0, 1, 5, 4], [3, 7, 6, 2], [0, 3, 2, 1], [4, 5, 6, 7]];

    /// An element on the first `kind.corners()` of `nodes`.
    pub(crate) fn new(kind: Kind, number: u64, nodes: &[u32]) -> Self {
        let mut corners = [0; 8];
        corners[..kind.corners()].copy_from_slice(&nodes[..kind.corners()]);
        Self { kind, number, corners }
    }

    /// Its corners, as indices of the mesh's points.
    pub fn nodes(&self) -> &[u32] {
        &self.corners[..self.kind.corners()]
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
    /// Whether the file had elements of higher order, of which only the corners are kept.
    pub lost_mid_nodes: bool,
}

impl Mesh {
    pub(crate) fn add(&mut self, kind: Kind, nodes: &[u32], group: Option<&str>) {
        if let Some(group) = group {
            self.groups.entry(group.to_owned()).or_default().push(self.elements.len());
        }
        self.elements.push(Element::new(kind, self.elements.len() as u64 + 1, nodes));
    }
}
