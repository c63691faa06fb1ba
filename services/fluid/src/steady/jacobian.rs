//! The matrix of the simpler scheme on the Cartesian grid. It serves only to precondition.

use nalgebra::Matrix5;
use rensei_grid::Cell;
use rensei_mesh::Vector;

use super::multigrid::{Level, NOBODY};
use super::tangent::{Passage, Tangent, reflected, scaled, weight};
use crate::gas::{Primitive, VELOCITY};
use crate::solver::Solver;

/// Without so much upwinding, the factorisation breaks down behind a bow shock.
const CROSSWIND: f64 = 0.3;

/// Sets the blocks of `level`, whose unknowns are the `states` of `cells` over `scales`. Each cell's
/// own block gains its `inertia`.
pub(super) fn assemble<const N: usize>(
    solver: &Solver,
    cells: &[Cell],
    states: &[Primitive],
    scales: &[f64; N],
    inertias: &[f64],
    level: &mut Level<N>,
) {
    let (model, grid, tier) = (&solver.model, &solver.model.grid, &solver.tiers[0]);
    let (gas, ways, weight) = (model.gas, 2 * (N - VELOCITY), weight(model.gravity));
    level.clear();
    for (index, &cell) in cells.iter().enumerate() {
        let own = Tangent::new(gas, states[index]);
        let mut diagonal = Matrix5::from_diagonal_element(inertias[index]) - weight;
        for way in 0..ways {
            let (axis, is_upper, size) = (way / 2, way % 2 == 1, grid.spacing[way / 2]);
            let (other, boundary) =
                (level.neighbours[index * ways + way], &tier.boundaries.0[axis][way % 2]);
            let normal = Vector::ith(axis, if is_upper { 1.0 } else { -1.0 });
            // With the gas beyond it, if anything diffuses there.
            let passage = |beyond: Option<Primitive>| {
                let stiffness =
                    model.transport.zip(beyond).map_or([0.0; 2], |(transport, beyond)| {
                        let mean = std::array::from_fn(|at| 0.5 * (own.state[at] + beyond[at]));
                        let reach = transport.factor(gas.temperature(&mean)) / size;
                        [transport.viscosity * reach, transport.conductivity * reach]
                    });
                Passage {
                    gas,
                    normal,
                    crosswind: CROSSWIND,
                    is_softened: model.transport.is_some(),
                    stiffness,
                }
            };
            if other != NOBODY {
                // The flux into the cell above is the one out of this.
                if is_upper {
                    let (other, beyond) = (other as usize, states[other as usize]);
                    let [direct, beside] =
                        passage(Some(beyond)).open(&own, beyond).map(|it| it / size);
                    diagonal += direct;
                    level.beside[index * ways + way] = scaled(beside, scales);
                    level.beside[other * ways + (way ^ 1)] = scaled(-direct, scales);
                    level.diagonal[other] -= scaled(beside, scales);
                }
            } else if let Some(sighting) = tier.immersion.look(grid, cell, axis, is_upper) {
                let facing = tier.immersion.sightings[sighting].normal;
                diagonal += passage(None).closed(&own, |state| reflected(state, facing)) / size;
                if let Some(touch) = tier.layer.touches.get(sighting) {
                    let moving = touch.velocity.unwrap_or_default();
                    diagonal +=
                        own.diffusion(gas, touch.stiffness, normal, moving) / grid.volume(cell);
                }
            } else if boundary.kind.is_open() {
                let ghost = |state| boundary.ghost(model, cell, state);
                diagonal += passage(boundary.holds_the_gas().then(|| ghost(own.state)))
                    .closed(&own, ghost)
                    / size;
            } else if boundary.kind.is_mirror() {
                diagonal +=
                    passage(Some(own.state)).closed(&own, |state| reflected(state, normal)) / size;
            }
        }
        level.diagonal[index] += scaled(diagonal, scales);
    }
}
