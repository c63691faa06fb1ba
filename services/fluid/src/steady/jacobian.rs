//! How the fluxes of a simpler scheme answer a change in the conserved variables: Roe's of first
//! order, and diffusion square to each face. It serves only to precondition.

use nalgebra::{Matrix5, RowVector5, Vector5};
use rensei_grid::Cell;
use rensei_mesh::Vector;

use super::multigrid::{Entry, Level, NOBODY};
use crate::gas::{DENSITY, ENERGY, Gas, PRESSURE, Primitive, VELOCITY, velocity};
use crate::kernel::SOFTEST;
use crate::solver::Solver;

/// Shear and entropy are upwinded as if they crossed each face with at least this share of the speed.
/// Without that, the factorisation breaks down behind a bow shock.
const CROSSWIND: f64 = 0.3;

/// A state, and the derivatives of its pressure, temperature and velocity.
struct Tangent {
    state: Primitive,
    enthalpy: f64,
    pressure: RowVector5<f64>,
    temperature: RowVector5<f64>,
    velocity: [RowVector5<f64>; 3],
}

impl Tangent {
    fn new(gas: Gas, state: Primitive) -> Self {
        let [density, pressure, u, v, w] = state;
        let kinetic = 0.5 * velocity(&state).norm_squared();
        let unit = |at: usize| Vector5::ith(at, 1.0).transpose();
        let of_pressure = (gas.gamma - 1.0) * RowVector5::new(kinetic, 1.0, -u, -v, -w);
        Self {
            state,
            enthalpy: gas.gamma / (gas.gamma - 1.0) * pressure / density + kinetic,
            pressure: of_pressure,
            temperature: gas.temperature(&state)
                * (of_pressure / pressure - unit(DENSITY) / density),
            velocity: [0, 1, 2].map(|axis| {
                (unit(VELOCITY + axis) - state[VELOCITY + axis] * unit(DENSITY)) / density
            }),
        }
    }

    /// What a unit of mass carries, and what a unit of pressure adds to the flux along `axis`.
    fn carried(&self, axis: usize) -> [Vector5<f64>; 2] {
        let [_, _, u, v, w] = self.state;
        let pushed =
            Vector5::ith(VELOCITY + axis, 1.0) + Vector5::ith(ENERGY, self.state[VELOCITY + axis]);
        [Vector5::new(1.0, self.enthalpy, u, v, w), pushed]
    }

    /// The derivative of its own flux.
    fn convection(&self, axis: usize) -> Matrix5<f64> {
        let [carried, pushed] = self.carried(axis);
        Matrix5::from_diagonal_element(self.state[VELOCITY + axis])
            + carried * self.velocity[axis] * self.state[DENSITY]
            + pushed * self.pressure
    }

    /// That derivative with every wave's speed taken as positive, and as no less than `least`.
    /// `kept` is the share of a jump in velocity that the kernel damps in slow flow.
    fn upwinding(&self, gas: Gas, axis: usize, least: f64, kept: f64) -> Matrix5<f64> {
        let (speed, sound) = (self.state[VELOCITY + axis], gas.sound_speed(&self.state));
        let [forward, backward] =
            [speed + sound, speed - sound].map(|wave| wave.abs().max(0.1 * sound));
        let drift = speed.abs().max(least);
        let (even, odd) = (0.5 * (forward + backward) - drift, 0.5 * (forward - backward));
        let (compression, impulse) =
            (self.pressure / sound, self.velocity[axis] * self.state[DENSITY]);
        let [carried, pushed] = self.carried(axis);
        Matrix5::from_diagonal_element(drift)
            + carried * ((even / kept * compression + odd * impulse) / sound)
            + pushed * (odd * compression + even * kept * impulse)
    }

    /// What it loses by these stiffnesses for momentum and heat, at a face that has this `velocity`.
    fn diffusion(
        &self,
        [friction, conduction]: [f64; 2],
        axis: usize,
        velocity: Vector,
    ) -> Matrix5<f64> {
        let mut loss = Vector5::ith(ENERGY, conduction) * self.temperature;
        for part in 0..3 {
            let friction = friction * if part == axis { 4.0 / 3.0 } else { 1.0 };
            loss += friction
                * (Vector5::ith(VELOCITY + part, 1.0) + Vector5::ith(ENERGY, velocity[part]))
                * self.velocity[part];
        }
        loss
    }
}

/// The derivatives of the flux out of a cell towards `outward` along `axis`, with respect to its own
/// variables and to the `other` side's.
fn face(
    solver: &Solver,
    own: &Tangent,
    other: Primitive,
    axis: usize,
    outward: f64,
    diffuses: bool,
) -> [Matrix5<f64>; 2] {
    let (model, other) = (&solver.model, Tangent::new(solver.model.gas, other));
    let mean =
        Tangent::new(model.gas, std::array::from_fn(|at| 0.5 * (own.state[at] + other.state[at])));
    let jump = (own.state[PRESSURE] - other.state[PRESSURE]).abs() / mean.state[PRESSURE];
    let least =
        CROSSWIND * velocity(&mean.state).norm() + 0.5 * jump * model.gas.sound_speed(&mean.state);
    let mach = velocity(&mean.state).norm() / model.gas.sound_speed(&mean.state);
    let kept = if model.transport.is_some() {
        (SOFTEST * SOFTEST + 2.0 * mach * mach + 2.0 * jump / model.gas.gamma).sqrt().min(1.0)
    } else {
        1.0
    };
    let (upwinding, size) =
        (mean.upwinding(model.gas, axis, least, kept), model.grid.spacing[axis]);
    [(own, 1.0), (&other, -1.0)].map(|(side, sign)| {
        let mut flux = 0.5 * (outward * side.convection(axis) + sign * upwinding);
        if let Some(transport) = model.transport.filter(|_| diffuses) {
            let reach = transport.factor(model.gas.temperature(&mean.state)) / size;
            flux += sign
                * side.diffusion(
                    [transport.viscosity * reach, transport.conductivity * reach],
                    axis,
                    velocity(&mean.state),
                );
        }
        flux / size
    })
}

/// The same through a face whose other side is a ghost of the cell itself.
fn closed(
    solver: &Solver,
    own: &Tangent,
    axis: usize,
    outward: f64,
    diffuses: bool,
    ghost: impl Fn(Primitive) -> Primitive,
) -> Matrix5<f64> {
    let gas = solver.model.gas;
    let (conserved, other) = (gas.conserved(own.state), ghost(own.state));
    let [direct, through_ghost] = face(solver, own, other, axis, outward, diffuses);
    let mut follows = Matrix5::zeros();
    for variable in 0..solver.model.variables() {
        let size = if variable < VELOCITY {
            conserved[variable]
        } else {
            (conserved[DENSITY] * conserved[ENERGY]).sqrt()
        };
        let mut nudged = conserved;
        nudged[variable] += 1e-7 * size;
        let [after, before] =
            [ghost(gas.primitive(nudged)), other].map(|state| Vector5::from(gas.conserved(state)));
        follows.set_column(variable, &((after - before) / (1e-7 * size)));
    }
    direct + through_ghost * follows
}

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
    let (model, grid) = (&solver.model, &solver.model.grid);
    let scaled = |matrix: Matrix5<f64>| {
        Entry::<N>::from_fn(|row, column| {
            (matrix[(row, column)] * scales[column] / scales[row]) as f32
        })
    };
    let mut weight = Matrix5::zeros();
    for (axis, &gravity) in model.gravity.iter().enumerate() {
        (weight[(VELOCITY + axis, DENSITY)], weight[(ENERGY, VELOCITY + axis)]) =
            (gravity, gravity);
    }
    level.clear();
    for (index, &cell) in cells.iter().enumerate() {
        let own = Tangent::new(model.gas, states[index]);
        let mut diagonal = Matrix5::from_diagonal_element(inertias[index]) - weight;
        for way in 0..Level::<N>::WAYS {
            let (axis, is_upper, outward) =
                (way / 2, way % 2 == 1, if way % 2 == 1 { 1.0 } else { -1.0 });
            let (other, boundary) = (
                level.neighbours[index * Level::<N>::WAYS + way],
                &solver.tiers[0].boundaries.0[axis][way % 2],
            );
            let reflected = |mut state: Primitive, normal: Vector| {
                let turned = velocity(&state) - 2.0 * velocity(&state).dot(&normal) * normal;
                state[VELOCITY..].copy_from_slice(turned.as_slice());
                state
            };
            if other != NOBODY {
                // The flux into the cell above is the one out of this.
                if is_upper {
                    let (other, [direct, beside]) = (
                        other as usize,
                        face(solver, &own, states[other as usize], axis, 1.0, true),
                    );
                    diagonal += direct;
                    level.beside[index * Level::<N>::WAYS + way] = scaled(beside);
                    level.beside[other * Level::<N>::WAYS + (way ^ 1)] = scaled(-direct);
                    level.diagonal[other] -= scaled(beside);
                }
            } else if let Some(sighting) =
                solver.tiers[0].immersion.look(grid, cell, axis, is_upper)
            {
                let normal = solver.tiers[0].immersion.sightings[sighting].normal;
                diagonal +=
                    closed(solver, &own, axis, outward, false, |state| reflected(state, normal));
                if let Some(touch) = solver.tiers[0].layer.touches.get(sighting) {
                    diagonal +=
                        own.diffusion(touch.stiffness, axis, touch.velocity.unwrap_or_default())
                            / grid.volume(cell);
                }
            } else if boundary.kind.is_open() {
                diagonal +=
                    closed(solver, &own, axis, outward, boundary.holds_the_gas(), |state| {
                        boundary.ghost(model, cell, state)
                    });
            } else if boundary.kind.is_mirror() {
                diagonal += closed(solver, &own, axis, outward, true, |state| {
                    reflected(state, Vector::ith(axis, 1.0))
                });
            }
        }
        level.diagonal[index] += scaled(diagonal);
    }
}
