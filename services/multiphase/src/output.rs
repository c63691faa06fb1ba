//! The VTK series: the grid's own, and the solids' markers in `markers.pvd`.

use rensei_grid::drawing;
use rensei_input::Result;
use rensei_output::{Array, Dataset, Recorder, Shape};

use crate::solver::Solver;

const VTK_VERTEX: u8 = 1;

pub(crate) fn write_frame(solver: &Solver, recorder: &mut Recorder) -> Result<()> {
    let Solver { model, lattice, state, walls, .. } = solver;
    let time = state.tally.time;
    drawing::walls(&Vec::from_iter(walls), time, recorder)?;
    write_markers(solver, recorder)?;
    let names: Vec<String> =
        model.materials.all.iter().map(|it| format!("volume_fraction_{}", it.name)).collect();
    let grids = Vec::from_iter(&lattice.grids);
    drawing::fields(&grids, &model.grid, time, recorder, |cells| {
        let cells = cells.each().map(|(level, cell)| lattice.leaf(level, cell).unwrap_or_default());
        // What a wall covers is left over from before, and is not shown.
        let wet = |cell, value: f64| if state.is_wet[cell] { value } else { 0.0 };
        let velocity = move |cell| {
            std::array::from_fn::<_, 3, _>(|axis| {
                if axis < lattice.dimensions {
                    wet(cell, state.velocity[(cell, axis)])
                } else {
                    0.0
                }
            })
        };
        let mut arrays = vec![
            Array::scalars(
                "density",
                cells.clone().map(move |it| wet(it, model.materials.density(&state.fractions, it))),
            ),
            Array::scalars(
                "gauge_pressure",
                cells.clone().map(move |it| wet(it, state.pressure[it])),
            ),
            Array::tuples("velocity", cells.clone().map(velocity)),
        ];
        for (material, name) in names.iter().enumerate() {
            arrays.push(Array::scalars(
                name,
                cells.clone().map(move |it| wet(it, state.fractions[(it, material)])),
            ));
        }
        if walls.iter().any(|wall| !wall.surface.triangles.is_empty()) {
            arrays.push(Array::bytes("solid", cells.map(|it| u8::from(!state.is_wet[it]))));
        }
        arrays
    })
}

fn write_markers(Solver { state, swarms, .. }: &Solver, recorder: &mut Recorder) -> Result<()> {
    let all = swarms.iter().zip(&state.markers).zip(0u8..).flat_map(|((swarm, markers), solid)| {
        markers
            .iter()
            .zip(&swarm.origins)
            .map(move |(marker, origin)| (marker, origin, swarm, solid))
    });
    let points: Vec<[f64; 3]> = all.clone().map(|it| it.0.position.into()).collect();
    if points.is_empty() {
        return Ok(());
    }
    let numbers: Vec<u32> = (0..points.len() as u32).collect();
    let on_points = vec![
        Array::tuples("displacement", all.clone().map(|it| (it.0.position - it.1).into())),
        Array::scalars("von_mises", all.clone().map(|it| it.2.von_mises(it.0))),
        Array::bytes("solid", all.map(|it| it.3)),
    ];
    let shape = Shape::new(points.into_iter(), numbers.chunks(1).map(|it| (VTK_VERTEX, it))).into();
    recorder.add(
        "markers",
        state.tally.time,
        Dataset::Mesh { shape, on_points, on_cells: Vec::new() },
    )
}
