//! The sides of the domain that a viscous gas clings to. They are walls like any other, half a cell
//! from the cells' centres.

use indexmap::IndexSet;
use rensei_grid::{Block, Body, Grid};
use rensei_input::{At, Error, Formula, Number, Result};
use rensei_mesh::{Surface, Vector};
use rensei_participant::{Cells, InterfaceMesh, Shape};

use super::{Skin, Wall};
use crate::boundary::{Boundaries, SIDES};
use crate::model::Model;
use crate::settings::{BoundaryKind, BoundarySettings, Settings, require_viscosity};

pub(crate) fn side_walls(
    settings: &Settings,
    model: &Model,
    boundaries: &Boundaries,
) -> Result<Vec<Wall>> {
    let (grid, usual, mut walls) = (&model.grid, BoundarySettings::default(), Vec::new());
    for (side, name) in SIDES.into_iter().enumerate().take(2 * grid.dimensions) {
        let entry = settings.boundaries.get(name);
        let given = entry.map_or(&usual, |entry| &entry.0);
        if boundaries.0[side / 2][side % 2].kind != BoundaryKind::Wall {
            continue;
        } else if model.transport.is_none() {
            require_viscosity(given.keys())?;
            continue;
        } else if let Some((_, wall)) = settings.walls.iter().find(|wall| **wall.0 == *name) {
            return Err(wall.error(format!("`{name}` is the name of a side that is a wall too")));
        }
        let is_coupled = given.coupled.as_deref() == Some(&true);
        let mesh = faces(grid, side, is_coupled, given.condition.as_ref())?;
        let corners = mesh.cells[0].points.as_chunks().0.iter();
        let surface = Surface {
            points: mesh.points.iter().map(|&point| point.into()).collect(),
            triangles: corners.flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect(),
        };
        let skin = Skin {
            slips: false,
            velocity: given.velocity.clone(),
            temperature: given.temperature.clone(),
            heat_flux: given.heat_flux.clone(),
        };
        let place = entry.map_or_else(|| settings.place(), At::place);
        let mut wall = Wall::of(Body::sheet(name, place, surface), skin.checked(grid.dimensions)?);
        (wall.is_side, wall.own_mesh) = (true, is_coupled.then_some(mesh));
        walls.push(wall);
    }
    Ok(walls)
}

/// Quadrilaterals on a side, which face the gas: one for each cell where the `condition` holds, or
/// a single one if neither that nor a partner tells cells apart.
fn faces(
    grid: &Grid,
    side: usize,
    is_coupled: bool,
    condition: Option<&At<Formula<Number>>>,
) -> Result<InterfaceMesh> {
    let (axis, is_upper) = (side / 2, side % 2 == 1);
    let [u, v] = [1, 2].map(|turn| (axis + if is_upper { 3 - turn } else { turn }) % 3);
    let mut counts = if is_coupled || condition.is_some() { grid.cells } else { [1; 3] };
    counts[axis] = 1;
    let place = |at: [f64; 3]| {
        Vector::from_fn(|other, _| {
            let share =
                if other == axis { f64::from(is_upper) } else { at[other] / counts[other] as f64 };
            grid.min[other] * (1.0 - share) + grid.max[other] * share
        })
    };
    let (mut nodes, mut points) = (IndexSet::new(), Vec::new());
    for cell in (Block { first: [0; 3], size: counts }).each_cell() {
        let centre = place(cell.map(|index| index as f64 + 0.5));
        if condition.is_none_or(|condition| condition.at(centre.into(), 0.0) != 0.0) {
            for [along, across] in [[0, 0], [1, 0], [1, 1], [0, 1]] {
                let mut node = cell;
                (node[u], node[v]) = (node[u] + along, node[v] + across);
                points.push(nodes.insert_full(node).0 as u32);
            }
        }
    }
    match condition {
        Some(condition) if condition.varies_in_time() => {
            Err(condition.error("this condition must not depend on `t`"))
        }
        Some(condition) if points.is_empty() => {
            Err(Error::input("this holds on no cell of the side").at(condition.place()))
        }
        _ => Ok(InterfaceMesh {
            points: nodes.iter().map(|node| place(node.map(|index| index as f64)).into()).collect(),
            cells: vec![Cells { shape: Shape::Quadrilateral, points }],
            two_sided: false,
        }),
    }
}
