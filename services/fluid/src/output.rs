//! The VTK series: the fluid in `fields.pvd` and, on cubes of several sizes, in `cubes.pvd`; the immersed walls in
//! `walls.pvd`; what a viscous gas does to all walls in `skin.pvd`; and the maps of a blast in `blast.pvd`.

use rensei_grid::{Cell, Grid, drawing};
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
const VTK_QUAD: u8 = 9;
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
    let immersed = solver.walls.iter().filter(|wall| !wall.is_side).map(|wall| &wall.body);
    drawing::walls(&Vec::from_iter(immersed), time, recorder)?;
    write_skin(solver, recorder)?;
    write_maps(solver, recorder)?;
    let grids: Vec<&Grid> = tiers.iter().map(|tier| &tier.model.grid).collect();
    drawing::fields(&grids, &solver.model.grid, time, recorder, |cells| {
        arrays(solver, &drawn, cells.each().map(|(tier, cell)| (&tiers[tier], cell)))
    })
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
