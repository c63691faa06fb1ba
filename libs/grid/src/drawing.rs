//! The VTK series of a grid: `fields.pvd`, `cubes.pvd` if its cubes have several sizes, and `walls.pvd`.

use rensei_input::Result;
use rensei_mesh::Vector;
use rensei_output::{Array, Dataset, Recorder, Shape};

use crate::{Block, Body, Cell, Grid};

const VTK_TRIANGLE: u8 = 5;
/// For one, two and three dimensions: a line, a pixel and a voxel.
const VTK_BOXES: [u8; 3] = [3, 8, 11];
/// The image of several sizes of cube has at most this many times their cells.
const RESAMPLING: usize = 8;

/// The cells of a frame: those under each cell of an image, or else all leaves.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    grids: &'a [&'a Grid],
    image: Option<&'a Grid>,
}

impl<'a> Cells<'a> {
    /// Each with the index of its grid.
    pub fn each(self) -> impl Iterator<Item = (usize, Cell)> + Clone + 'a {
        let Self { grids, image } = self;
        let under = image.into_iter().flat_map(move |image| {
            Block { first: [0; 3], size: image.cells }.each_cell().map(move |cell| {
                if grids.len() == 1 {
                    return (0, cell);
                }
                let point = image.lattice_point(cell);
                let is_leaf = |grid: &&Grid| grid.is_leaf(grid.cell_at(point));
                let index = grids.iter().position(is_leaf).unwrap_or(0);
                (index, grids[index].cell_at(point))
            })
        });
        let all = if image.is_some() { &[] } else { grids };
        under.chain(all.iter().zip(0..).flat_map(|(it, at)| it.each_cell().map(move |it| (at, it))))
    }
}

/// Adds a frame of the `arrays` on some `grids`, whose cells are halved from those of a `base`.
pub fn fields<'a>(
    grids: &'a [&'a Grid],
    base: &'a Grid,
    time: f64,
    recorder: &mut Recorder,
    arrays: impl Fn(Cells<'a>) -> Vec<Array<'a>>,
) -> Result<()> {
    if grids.len() > 1 {
        let leaves = Cells { grids, image: None };
        let level = |(at, _): (usize, _)| (grids[at].cells[0] / base.cells[0]).ilog2() as u8;
        let ((points, corners), mut on_cells) = (boxes(grids), arrays(leaves));
        on_cells.push(Array::bytes("level", leaves.each().map(level)));
        let kind = VTK_BOXES[base.dimensions - 1];
        let boxes = corners.chunks(1 << base.dimensions).map(move |corners| (kind, corners));
        let shape = Shape::new(points.into_iter(), boxes).into();
        recorder.add("cubes", time, Dataset::Mesh { shape, on_points: Vec::new(), on_cells })?;
    }
    let most = RESAMPLING * grids.iter().map(|grid| grid.cell_count()).sum::<usize>();
    let fits =
        |grid: &&Grid| grid.cells.iter().map(|&cells| cells as f64).product::<f64>() <= most as f64;
    let image = grids.iter().rev().copied().find(fits).unwrap_or(grids[0]);
    let (origin, spacing) = (image.min.into(), image.spacing.into());
    let on_cells = arrays(Cells { grids, image: Some(image) });
    recorder.add("fields", time, Dataset::Image { origin, spacing, cells: image.cells, on_cells })
}

/// The points of all leaves, and the corners of each of their cells.
fn boxes(grids: &[&Grid]) -> (Vec<[f64; 3]>, Vec<u32>) {
    let (mut points, mut corners) = (Vec::new(), Vec::new());
    for grid in grids {
        for block in (0..grid.leaf_count()).map(|index| grid.block(index)) {
            let size =
                std::array::from_fn(|axis| block.size[axis] + usize::from(axis < grid.dimensions));
            let first = points.len();
            let nodes = Block { size, ..block }
                .each_cell()
                .map(|node| Vector::from(node.map(|at| at as f64)));
            points.extend(
                nodes.map(|node| <[f64; 3]>::from(grid.min + node.component_mul(&grid.spacing))),
            );
            for [i, j, k] in (Block { first: [0; 3], ..block }).each_cell() {
                let node = |at: usize| {
                    first + i + (at & 1) + size[0] * (j + (at >> 1 & 1) + size[1] * (k + (at >> 2)))
                };
                corners.extend((0..1 << grid.dimensions).map(|at| node(at) as u32));
            }
        }
    }
    (points, corners)
}

/// Adds a frame of some immersed `walls`, if they have any triangles.
pub fn walls(walls: &[&Body], time: f64, recorder: &mut Recorder) -> Result<()> {
    let (mut points, mut triangles, mut owners) = (Vec::new(), Vec::new(), Vec::new());
    for (index, wall) in walls.iter().enumerate() {
        let first = points.len() as u32;
        triangles.extend(wall.surface.triangles.iter().map(|it| it.map(|point| point + first)));
        points.extend(wall.points_at(time).map(<[f64; 3]>::from));
        owners.resize(triangles.len(), index as f64);
    }
    if triangles.is_empty() {
        return Ok(());
    }
    let cells = triangles.iter().map(|triangle| (VTK_TRIANGLE, &triangle[..]));
    let shape = Shape::new(points.into_iter(), cells).into();
    let velocities = walls.iter().flat_map(|wall| &wall.velocities).map(|&it| it.into());
    let on_points = vec![Array::tuples("velocity", velocities)];
    let on_cells = vec![Array::scalars("wall", owners.into_iter())];
    recorder.add("walls", time, Dataset::Mesh { shape, on_points, on_cells })
}
