//! The VTK series: the fluid in `fields.pvd` and, on cubes of several sizes, in `cubes.pvd`; the immersed walls in
//! `walls.pvd`; what a viscous gas does to all walls in `skin.pvd`; and the maps of a blast in `blast.pvd`.

use rensei_grid::{Block, Cell, Grid};
use rensei_input::Result;
use rensei_mesh::Vector;
use rensei_output::{Array, Dataset, Folder, Recorder, Shape, write_points};

use crate::blast::READINGS;
use crate::gas::velocity;
use crate::medium::Kind;
use crate::probes::{Quantity, sample};
use crate::solver::Solver;
use crate::tier::Tier;

const VTK_VERTEX: u8 = 1;
const VTK_TRIANGLE: u8 = 5;
const VTK_QUAD: u8 = 9;
/// For one, two and three dimensions: a line, a pixel and a voxel.
const VTK_BOXES: [u8; 3] = [3, 8, 11];
/// The image of several sizes of cube has at most this many times their cells.
const RESAMPLING: usize = 8;
/// In 2D a map is a band along its wall, this share of the domain wide.
const BAND: f64 = 0.015;

/// Those that a frame has beside the velocity.
fn drawn(solver: &Solver) -> Vec<(String, Quantity)> {
    let own: &[&str] = match solver.model.medium.kind {
        Kind::Flame(_) => &["mass_fraction_unburnt", "volume_fraction_burnt"],
        Kind::Liquid(_) => &["void", "volume_fraction_gas"],
        Kind::Ideal(_) | Kind::Species(_) => &["mass_fraction_"],
    };
    let is_drawn = |name: &str| {
        ["density", "pressure", "temperature", "k", "epsilon", "eddy_viscosity"].contains(&name)
            || own.iter().any(|it| name.starts_with(it))
    };
    Quantity::all(&solver.model)
        .into_iter()
        .filter(|it| is_drawn(&it.0))
        .map(|it| (it.0, it.2))
        .collect()
}

fn arrays<'a>(
    solver: &Solver,
    drawn: &'a [(String, Quantity)],
    cells: impl Iterator<Item = (&'a Tier, Cell)> + Clone + 'a,
) -> Vec<Array<'a>> {
    let scalars = drawn.iter().map(|(name, quantity)| {
        Array::scalars(
            name,
            cells.clone().map(|(tier, cell)| quantity.of(&tier.model, &tier.at(cell))),
        )
    });
    let mut arrays: Vec<Array<'a>> = scalars.collect();
    let velocities =
        cells.clone().map(|(tier, cell)| velocity(&tier.model.primitive(tier.at(cell))).into());
    arrays.insert(3, Array::tuples("velocity", velocities));
    if solver.walls.iter().any(|wall| !wall.is_side && !wall.surface.triangles.is_empty()) {
        arrays.push(Array::bytes(
            "solid",
            cells.map(|(tier, cell)| tier.immersion.is_dry(&tier.model.grid, cell).into()),
        ));
    }
    arrays
}

pub(crate) fn write_frame(solver: &Solver, recorder: &mut Recorder) -> Result<()> {
    let (drawn, tiers, time) = (drawn(solver), &solver.tiers[..], solver.tally.time);
    write_walls(solver, recorder)?;
    write_skin(solver, recorder)?;
    write_maps(solver, recorder)?;
    let most = RESAMPLING * tiers.iter().map(|tier| tier.model.grid.cell_count()).sum::<usize>();
    let fits =
        |grid: &&Grid| grid.cells.iter().map(|&cells| cells as f64).product::<f64>() <= most as f64;
    let grid =
        tiers.iter().rev().map(|tier| &tier.model.grid).find(fits).unwrap_or(&tiers[0].model.grid);
    let cells = Block { first: [0; 3], size: grid.cells }.each_cell().map(|cell| match tiers {
        [tier] => (tier, cell),
        _ => {
            let (point, tier) =
                (grid.lattice_point(cell), sample::tier_at(tiers, grid.lattice_point(cell)));
            (tier, tier.model.grid.cell_at(point))
        }
    });
    let (origin, spacing, on_cells) =
        (grid.min.into(), grid.spacing.into(), arrays(solver, &drawn, cells));
    if tiers.len() > 1 {
        write_cubes(solver, &drawn, recorder)?;
    }
    recorder.add("fields", time, Dataset::Image { origin, spacing, cells: grid.cells, on_cells })
}

fn write_cubes(
    solver: &Solver,
    drawn: &[(String, Quantity)],
    recorder: &mut Recorder,
) -> Result<()> {
    let (dimensions, mut points, mut corners) =
        (solver.model.grid.dimensions, Vec::new(), Vec::new());
    for grid in solver.tiers.iter().map(|tier| &tier.model.grid) {
        for block in (0..grid.leaf_count()).map(|index| grid.block(index)) {
            let size =
                std::array::from_fn(|axis| block.size[axis] + usize::from(axis < dimensions));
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
                corners.extend((0..1 << dimensions).map(|at| node(at) as u32));
            }
        }
    }
    let cells = || {
        solver
            .tiers
            .iter()
            .flat_map(|tier| tier.model.grid.each_cell().map(move |cell| (tier, cell)))
    };
    let level = |(tier, _): (&Tier, Cell)| {
        (tier.model.grid.cells[0] / solver.model.grid.cells[0]).ilog2() as u8
    };
    let mut on_cells = arrays(solver, drawn, cells());
    on_cells.push(Array::bytes("level", cells().map(level)));
    let boxes =
        corners.chunks(1 << dimensions).map(move |corners| (VTK_BOXES[dimensions - 1], corners));
    let shape = Shape::new(points.into_iter(), boxes).into();
    recorder.add(
        "cubes",
        solver.tally.time,
        Dataset::Mesh { shape, on_points: Vec::new(), on_cells },
    )
}

fn write_walls(solver: &Solver, recorder: &mut Recorder) -> Result<()> {
    let time = solver.tally.time;
    let (mut points, mut triangles, mut owners) = (Vec::new(), Vec::new(), Vec::new());
    let immersed = || solver.walls.iter().filter(|wall| !wall.is_side);
    for (index, wall) in immersed().enumerate() {
        triangles.extend(
            wall.surface
                .triangles
                .iter()
                .map(|triangle| triangle.map(|point| point + points.len() as u32)),
        );
        points.extend(wall.points_at(time).map(<[f64; 3]>::from));
        owners.resize(triangles.len(), index as f64);
    }
    if !triangles.is_empty() {
        let cells = triangles.iter().map(|triangle| (VTK_TRIANGLE, &triangle[..]));
        let shape = Shape::new(points.into_iter(), cells).into();
        let velocities =
            immersed().flat_map(|wall| &wall.velocities).map(|&velocity| velocity.into());
        let (on_points, on_cells) = (
            vec![Array::tuples("velocity", velocities)],
            vec![Array::scalars("wall", owners.into_iter())],
        );
        recorder.add("walls", time, Dataset::Mesh { shape, on_points, on_cells })?;
    }
    Ok(())
}

/// A point wherever a grid line meets a wall.
fn write_skin(solver: &Solver, recorder: &mut Recorder) -> Result<()> {
    let viscous = solver.tiers.iter().filter(|tier| !tier.layer.touches.is_empty());
    let sightings = viscous.flat_map(|tier| {
        tier.immersion.sightings.iter().map(|sighting| (&tier.model.grid, sighting))
    });
    let sightings: Vec<_> = sightings.filter(|it| it.1.is_own).collect();
    if sightings.is_empty() {
        return Ok(());
    }
    // Heat along a single line that grazes the wall is mostly not the wall's.
    let off = sightings
        .iter()
        .map(|(grid, it)| it.point(grid) + 0.2 * it.normal.component_mul(&grid.spacing));
    let samples: Vec<_> =
        off.map(|point| sample::on_wall(&solver.tiers, point).unwrap_or_default()).collect();
    let on_points = vec![
        Array::scalars("wall_temperature", samples.iter().map(|wall| wall.temperature)),
        Array::scalars("heat_flux", samples.iter().map(|wall| wall.heat_flux)),
        Array::tuples("shear", samples.iter().map(|wall| wall.shear.into())),
        Array::tuples("normal", sightings.iter().map(|it| it.1.normal.into())),
    ];
    let numbers: Vec<u32> = (0..sightings.len() as u32).collect();
    let cells = numbers.chunks(1).map(|number| (VTK_VERTEX, number));
    let shape = Shape::new(sightings.iter().map(|(grid, it)| it.point(grid).into()), cells).into();
    recorder.add(
        "skin",
        solver.tally.time,
        Dataset::Mesh { shape, on_points, on_cells: Vec::new() },
    )
}

fn write_maps(solver: &Solver, recorder: &mut Recorder) -> Result<()> {
    let (grid, pieces) =
        (&solver.model.grid, || solver.blast.maps.iter().flat_map(|map| &map.pieces));
    if grid.dimensions == 1 || pieces().next().is_none() {
        return Ok(());
    }
    let points = pieces().flat_map(|piece| {
        if grid.dimensions == 3 {
            return piece.corners;
        }
        let normal = piece.area().xy().push(0.0).try_normalize(0.0).unwrap_or_default();
        let along = |corner: &Vector| normal.cross(corner).z;
        let mut flat = piece.corners.map(|corner| corner.xy().push(0.0));
        flat.sort_by(|a, b| along(b).total_cmp(&along(a)));
        let width = BAND * (grid.max - grid.min).xy().max() * normal;
        [flat[0], flat[3], flat[3] + width, flat[0] + width]
    });
    let points: Vec<[f64; 3]> = points.map(Into::into).collect();
    let numbers: Vec<u32> = (0..points.len() as u32).collect();
    let reading = |at: usize| {
        Array::scalars(READINGS[at].0, pieces().map(move |piece| piece.gauge.readings[at]))
    };
    let shape =
        Shape::new(points.into_iter(), numbers.chunks(4).map(|corners| (VTK_QUAD, corners))).into();
    recorder.add(
        "blast",
        solver.tally.time,
        Dataset::Mesh { shape, on_points: Vec::new(), on_cells: (0..3).map(reading).collect() },
    )
}

/// The maps as they are at the end, a file for each.
pub(crate) fn write_map_tables(solver: &Solver, folder: &Folder) -> Result<()> {
    let grid = &solver.model.grid;
    solver.blast.maps.iter().try_for_each(|map| {
        let rows = map.pieces.iter().map(|piece| {
            let (centre, area) = (piece.centre(), piece.area());
            let size = area.norm() * grid.girth((centre.y - grid.min.y) / grid.spacing.y);
            centre
                .iter()
                .chain(&area.normalize())
                .chain([&size])
                .chain(&piece.gauge.readings)
                .copied()
                .collect()
        });
        let fields =
            ["normal_x", "normal_y", "normal_z", "area"].into_iter().chain(READINGS.map(|it| it.0));
        write_points(folder, &format!("blast/{}.csv", map.name), fields, rows)
    })
}
