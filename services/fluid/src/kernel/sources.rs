//! What the velocity's gradient makes within a viscous cell: turbulence, and the hoop stress in a ring.

use nalgebra::Matrix3;

use super::Stage;
use super::tile::Tile;
use crate::gas::{DENSITY, PRESSURE, VELOCITY};
use crate::turbulence::Turbulence;
use crate::walls::Rim;

/// Adds them to the `change` of the block at `index`.
pub(super) fn add<const N: usize>(
    stage: &Stage<'_>,
    index: usize,
    tile: &Tile,
    change: &mut [f64],
) {
    let (grid, block) = (&stage.model.grid, stage.model.grid.block(index));
    let ([nx, ny, _], halves) = (grid.block_cells, grid.spacing.map(|size| 0.5 / size));
    let mut visit = |local: [usize; 3], rim: Option<&Rim>| {
        let (at, place) = (tile.place(local), local[0] + nx * (local[1] + ny * local[2]));
        let mut gradient = rim.map_or_else(Matrix3::zeros, |rim| rim.gradient);
        if rim.is_none() {
            if !stage.immersion.is_open((index, place)) {
                return;
            }
            for (part, axis) in
                (0..(N - VELOCITY).pow(2)).map(|at| (at / (N - VELOCITY), at % (N - VELOCITY)))
            {
                let (own, stride) = ((VELOCITY + part) * tile.room + at, tile.strides[axis]);
                gradient[(part, axis)] =
                    (tile.cells[own + stride] - tile.cells[own - stride]) * halves[axis];
            }
        }
        let (value, change) = (|row: usize| tile.cells[row * tile.room + at], &mut change[place..]);
        if grid.is_axisymmetric {
            let radius = grid.min.y + ((block.first[1] + local[1]) as f64 + 0.5) * grid.spacing.y;
            gradient[(2, 2)] = value(VELOCITY + 1) / radius;
            change[(VELOCITY + 1) * grid.block_room()] -=
                stage.step * hoop_stress(stage, value, &gradient) / radius;
        }
        if stage.model.turbulence.is_some() {
            stir(stage, value, &gradient, rim, change);
        }
    };
    for k in 0..block.size[2] {
        for j in 0..block.size[1] {
            (0..block.size[0]).for_each(|i| visit([i, j, k], None));
        }
    }
    for &(local, rim) in &stage.layer.rims.around[index] {
        if (0..3).all(|axis| (0..block.size[axis] as isize).contains(&local[axis])) {
            visit(local.map(|at| at as usize), Some(&stage.layer.rims.all[rim]));
        }
    }
}

fn hoop_stress(stage: &Stage<'_>, value: impl Fn(usize) -> f64, gradient: &Matrix3<f64>) -> f64 {
    let (model, rows) = (stage.model, &stage.model.rows);
    let Some(transport) = model.transport else { return 0.0 };
    let factor = match rows.is_mixed() {
        true => (value(rows.viscosity) + value(rows.eddy_viscosity)) / transport.viscosity,
        false => transport.factor(value(PRESSURE) / (value(DENSITY) * model.gas.constant)),
    };
    factor
        * (2.0 * transport.viscosity * gradient[(2, 2)]
            + transport.second_viscosity * gradient.trace())
}

/// Beside a wall that holds the gas back, production and ε are those of the wall's law.
#[inline]
fn stir(
    stage: &Stage<'_>,
    value: impl Fn(usize) -> f64,
    gradient: &Matrix3<f64>,
    rim: Option<&Rim>,
    change: &mut [f64],
) {
    let (row, room, density) =
        (stage.model.rows.eddies, stage.model.grid.block_room(), value(DENSITY));
    let eddies = [value(row), value(row + 1)];
    match rim.and_then(|rim| stage.layer.stirring(rim)) {
        Some([production, dissipation]) => {
            change[row * room] +=
                density * Turbulence::changes([eddies[0], dissipation], production, stage.step)[0];
            change[(row + 1) * room] = density * (dissipation - eddies[1]);
        }
        None => {
            let changes =
                Turbulence::changes(eddies, Turbulence::production(eddies, gradient), stage.step);
            (0..2).for_each(|at| change[(row + at) * room] += density * changes[at]);
        }
    }
}
