//! How the fluxes of a simpler scheme answer a change in the conserved variables: Roe's of first order, and diffusion
//! square to each face.

use nalgebra::{Matrix5, RowVector5, Vector5};
use rensei_mesh::Vector;

use crate::gas::{DENSITY, ENERGY, Gas, PRESSURE, Primitive, VELOCITY, velocity};
use crate::kernel::SOFTEST;

/// A state, and the derivative of its pressure.
pub(crate) struct Tangent {
    pub state: Primitive,
    enthalpy: f64,
    pressure: RowVector5<f64>,
}

/// One face, as seen from a cell.
#[derive(Clone, Copy)]
pub(crate) struct Passage {
    pub gas: Gas,
    /// Out of that cell.
    pub normal: Vector,
    /// Shear and entropy are upwinded as if they crossed it with at least this share of the speed.
    pub crosswind: f64,
    pub is_softened: bool,
    /// The viscosity and the conductivity, each over the distance across it.
    pub stiffness: [f64; 2],
}

impl Tangent {
    #[inline]
    pub(crate) fn new(gas: Gas, state: Primitive) -> Self {
        let [density, pressure, u, v, w] = state;
        let kinetic = 0.5 * velocity(&state).norm_squared();
        Self {
            state,
            enthalpy: gas.gamma / (gas.gamma - 1.0) * pressure / density + kinetic,
            pressure: (gas.gamma - 1.0) * RowVector5::new(kinetic, 1.0, -u, -v, -w),
        }
    }

    /// The density times the derivative of its velocity along a `direction`.
    #[inline]
    fn impulse(&self, direction: Vector) -> RowVector5<f64> {
        RowVector5::new(
            -velocity(&self.state).dot(&direction),
            0.0,
            direction.x,
            direction.y,
            direction.z,
        )
    }

    /// What a unit of mass carries, and what a unit of pressure adds to the flux along a `normal`.
    #[inline]
    fn carried(&self, normal: Vector) -> [Vector5<f64>; 2] {
        let [_, _, u, v, w] = self.state;
        [Vector5::new(1.0, self.enthalpy, u, v, w), pushed(normal, velocity(&self.state))]
    }

    /// The derivative of its own flux.
    #[inline]
    fn convection(&self, normal: Vector) -> Matrix5<f64> {
        let [carried, pushed] = self.carried(normal);
        Matrix5::from_diagonal_element(pushed[ENERGY])
            + carried * self.impulse(normal)
            + pushed * self.pressure
    }

    /// That derivative with every wave's speed taken as positive, and as no less than `least`.
    /// `kept` is the share of a jump in velocity that the kernel damps in slow flow.
    #[inline]
    fn upwinding(&self, sound: f64, normal: Vector, least: f64, kept: f64) -> Matrix5<f64> {
        let [carried, pushed] = self.carried(normal);
        let speed = pushed[ENERGY];
        let [forward, backward] =
            [speed + sound, speed - sound].map(|wave| wave.abs().max(0.1 * sound));
        let drift = speed.abs().max(least);
        let (even, odd) = (0.5 * (forward + backward) - drift, 0.5 * (forward - backward));
        let (compression, impulse) = (self.pressure / sound, self.impulse(normal));
        Matrix5::from_diagonal_element(drift)
            + carried * ((even / kept * compression + odd * impulse) / sound)
            + pushed * (odd * compression + even * kept * impulse)
    }

    /// What it loses by these stiffnesses for momentum and heat, at a face that has this velocity, which is `moving`.
    #[inline]
    pub(crate) fn diffusion(
        &self,
        gas: Gas,
        [friction, conduction]: [f64; 2],
        normal: Vector,
        moving: Vector,
    ) -> Matrix5<f64> {
        let ([density, pressure, ..], own) = (self.state, velocity(&self.state));
        let (friction, heating) = (friction / density, conduction * gas.temperature(&self.state));
        let mut loss = pushed(friction / 3.0 * normal, moving) * self.impulse(normal);
        let mut energy = heating / pressure * self.pressure + friction * self.impulse(moving);
        energy[DENSITY] -= heating / density;
        (0..5).for_each(|column| loss[(ENERGY, column)] += energy[column]);
        for axis in 0..3 {
            loss[(VELOCITY + axis, VELOCITY + axis)] += friction;
            loss[(VELOCITY + axis, DENSITY)] -= friction * own[axis];
        }
        loss
    }
}

/// The flux of a `force` that acts where the gas is `moving` so.
#[inline]
fn pushed(force: Vector, moving: Vector) -> Vector5<f64> {
    Vector5::new(0.0, force.dot(&moving), force.x, force.y, force.z)
}

/// The derivative of the force and the work of `gravity`, per volume.
pub(crate) fn weight(gravity: Vector) -> Matrix5<f64> {
    let mut weight = Matrix5::zeros();
    for (axis, &part) in gravity.iter().enumerate() {
        (weight[(VELOCITY + axis, DENSITY)], weight[(ENERGY, VELOCITY + axis)]) = (part, part);
    }
    weight
}

/// A state with its velocity mirrored in the plane of a `normal`.
pub(crate) fn reflected(mut state: Primitive, normal: Vector) -> Primitive {
    let turned = velocity(&state) - 2.0 * velocity(&state).dot(&normal) * normal;
    state[VELOCITY..].copy_from_slice(turned.as_slice());
    state
}

impl Passage {
    /// The derivatives of the flux per area, with respect to the cell's `own` variables and to the `other` side's.
    #[inline]
    pub(crate) fn open(&self, own: &Tangent, other: Primitive) -> [Matrix5<f64>; 2] {
        let (gas, other) = (self.gas, Tangent::new(self.gas, other));
        let mean =
            Tangent::new(gas, std::array::from_fn(|at| 0.5 * (own.state[at] + other.state[at])));
        let jump = (own.state[PRESSURE] - other.state[PRESSURE]).abs() / mean.state[PRESSURE];
        let (speed, sound) = (velocity(&mean.state).norm(), gas.sound_speed(&mean.state));
        let squares = SOFTEST * SOFTEST + 2.0 * (speed / sound).powi(2) + 2.0 * jump / gas.gamma;
        let kept = if self.is_softened { squares.sqrt().min(1.0) } else { 1.0 };
        let upwinding =
            mean.upwinding(sound, self.normal, self.crosswind * speed + 0.5 * jump * sound, kept);
        [(own, 1.0), (&other, -1.0)].map(|(side, sign)| {
            let loss = side.diffusion(gas, self.stiffness, self.normal, velocity(&mean.state));
            0.5 * (side.convection(self.normal) + sign * upwinding) + sign * loss
        })
    }

    /// The same where the other side is a `ghost` of the cell itself.
    pub(crate) fn closed(
        &self,
        own: &Tangent,
        ghost: impl Fn(Primitive) -> Primitive,
    ) -> Matrix5<f64> {
        let gas = self.gas;
        let (conserved, other) = (gas.conserved(own.state), ghost(own.state));
        let [direct, through_ghost] = self.open(own, other);
        let mut follows = Matrix5::zeros();
        for variable in 0..5 {
            let size = if variable < VELOCITY {
                conserved[variable]
            } else {
                (conserved[DENSITY] * conserved[ENERGY]).sqrt()
            };
            let mut nudged = conserved;
            nudged[variable] += 1e-7 * size;
            let [after, before] = [ghost(gas.primitive(nudged)), other]
                .map(|state| Vector5::from(gas.conserved(state)));
            follows.set_column(variable, &((after - before) / (1e-7 * size)));
        }
        direct + through_ghost * follows
    }
}

/// A block of the matrix whose unknowns and equations are over these `scales`.
#[inline]
pub(crate) fn scaled<const N: usize>(
    matrix: Matrix5<f64>,
    scales: &[f64; N],
) -> super::multigrid::Entry<N> {
    super::multigrid::Entry::from_fn(|row, column| {
        (matrix[(row, column)] * scales[column] / scales[row]) as f32
    })
}
