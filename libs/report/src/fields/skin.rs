//! What can be seen of a mesh: its lines, its shells, and the faces of solids that no other solid covers.

use std::collections::hash_map::Entry;
use std::path::PathBuf;

use rensei_input::Result;
use rensei_mesh::Kind;
use rustc_hash::FxHashMap;

use super::vtk::Frame;

/// A line, a triangle or a quadrilateral.
#[derive(Clone, Copy)]
pub(super) struct Facet {
    pub cell: usize,
    nodes: [u32; 4],
    count: usize,
}

impl Facet {
    pub(super) fn nodes(&self) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
        self.nodes.into_iter().take(self.count).map(|node| node as usize)
    }

    /// The places among its nodes of its triangles' corners.
    pub(super) fn triangles(&self) -> &'static [[usize; 3]] {
        &[[0, 1, 2], [0, 2, 3]][..self.count - 2]
    }
}

/// By VTK's number of a type of cell: the corners of each face, and how many differ. A solid's may be covered.
fn faces(number: u8) -> impl Iterator<Item = ([usize; 4], usize)> {
    use Kind::*;
    let kinds = [Triangle, Quadrilateral, Tetrahedron, Pyramid, Wedge, Hexahedron];
    let own = kinds.into_iter().filter(move |kind| kind.vtk_type() == number).flat_map(Kind::faces);
    let line = (number == Line.vtk_type()).then_some(([0, 1, 1, 1], 2));
    own.map(|&face| (face, 3 + usize::from(face[2] != face[3]))).chain(line)
}

/// Which cells have been deleted.
pub(super) fn hidden(frame: &Frame) -> Result<Vec<bool>> {
    let marks = frame
        .array("vtkGhostType")
        .map(|array| frame.read(&array.name, None, |mark| mark[0] != 0.0));
    marks.unwrap_or(Ok(Vec::new()))
}

/// Every node that it names is among the frame's points.
pub(super) fn skin(frame: &Frame) -> Result<Vec<Facet>> {
    let corners = frame.read("connectivity", None, |node| node[0] as u32)?;
    let (ends, kinds) = (
        frame.read("offsets", None, |end| end[0] as usize)?,
        frame.read("types", None, |kind| kind[0] as u8)?,
    );
    let (hidden, points) = (hidden(frame)?, frame.array("points").map_or(0, |array| array.count));
    let (mut open, mut facets, mut start) = (FxHashMap::default(), Vec::new(), 0);
    for (cell, (&end, kind)) in ends.iter().zip(kinds).enumerate() {
        let own =
            corners.get(std::mem::replace(&mut start, end)..end).ok_or_else(|| frame.damaged())?;
        for (face, count) in faces(kind).filter(|_| hidden.get(cell) != Some(&true)) {
            let mut facet = Facet { cell, nodes: [u32::MAX; 4], count };
            for (node, &corner) in facet.nodes.iter_mut().zip(&face[..count]) {
                *node = *own
                    .get(corner)
                    .filter(|&&node| (node as usize) < points)
                    .ok_or_else(|| frame.damaged())?;
            }
            let mut key = facet.nodes;
            key.sort_unstable();
            match open.entry(key) {
                _ if kind < 10 => facets.push(facet),
                Entry::Occupied(twin) => _ = twin.remove(),
                Entry::Vacant(place) => _ = place.insert(facet),
            }
        }
    }
    facets.extend(open.into_values());
    Ok(facets)
}

/// The triangles of the walls at this time.
pub(super) fn walls_at(series: &[(f64, PathBuf)], time: f64) -> Result<Vec<[[f64; 3]; 3]>> {
    let Some((_, path)) = series.iter().find(|frame| frame.0 == time) else {
        return Ok(Vec::new());
    };
    let frame = Frame::open(path)?;
    let points = frame.vectors("points")?;
    let triangles = skin(&frame)?.into_iter().filter(|facet| facet.count == 3);
    Ok(triangles
        .map(|facet| [0, 1, 2].map(|corner| points[facet.nodes[corner] as usize]))
        .collect())
}
