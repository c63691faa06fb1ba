//! Values at a point, from the cells on its own side of any wall.

use rensei_grid::Block;
use rensei_mesh::Vector;

use crate::lattice::Spot;
use crate::lattice::flags::link;
use crate::model::Model;
use crate::solver::Solver;

#[derive(Clone, Copy)]
pub(crate) enum Quantity {
    /// With what it is counted from.
    Pressure(f64),
    Velocity(usize),
    Speed,
    Density,
    Fraction(usize),
}

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];

impl Quantity {
    /// Each with its name and its unit.
    pub(super) fn all(model: &Model) -> Vec<(String, &'static str, Self)> {
        let plain = [
            ("pressure", "Pa", Self::Pressure(model.ambient_pressure)),
            ("gauge_pressure", "Pa", Self::Pressure(0.0)),
            ("speed", "m/s", Self::Speed),
            ("density", "kg/m^3", Self::Density),
        ];
        let velocities = (0..model.grid.dimensions)
            .map(|axis| (format!("velocity_{}", AXES[axis]), "m/s", Self::Velocity(axis)));
        let fractions = model
            .materials
            .all
            .iter()
            .zip(0..)
            .map(|(it, at)| (format!("volume_fraction_{}", it.name), "", Self::Fraction(at)));
        plain
            .into_iter()
            .map(|(name, unit, it)| (name.to_owned(), unit, it))
            .chain(velocities)
            .chain(fractions)
            .collect()
    }
}

impl Solver {
    /// The cell that holds a point or, if that is in a wall, the nearest wet one that touches it.
    fn wet_cell(&self, point: Vector) -> Option<Spot> {
        let (lattice, host) = (&self.lattice, self.lattice.at(point));
        let ways = Block { first: [0; 3], size: [3, 3, 2 * lattice.dimensions - 3] }.each_cell();
        let near = ways.map(|way| {
            let way = Vector::from(way.map(|at| [0.0, 1.0, -1.0][at]));
            lattice.at(point + way.component_mul(&lattice.cube_of(host).spacing))
        });
        let distance = |cell: &Spot| (lattice.centre(*cell) - point).norm();
        let nearest = || {
            near.filter(|&cell| self.state.is_wet[cell])
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        Some(host).filter(|&it| self.state.is_wet[it]).or_else(nearest)
    }

    /// Linear along each axis. Towards a wall the pressure is hydrostatic, and the velocity goes to the wall's.
    pub(crate) fn sample(&self, quantity: Quantity, point: Vector) -> Option<f64> {
        let Self { model, lattice, immersion, state, .. } = self;
        let cell = self.wet_cell(point)?;
        let (centre, spacing) = (lattice.centre(cell), lattice.cube_of(cell).spacing);
        let weight = model.materials.density(&state.fractions, cell)
            * model.gravity(state.tally.time).unwrap_or_default();
        let value = |cell: Spot, way: Vector| match quantity {
            Quantity::Pressure(datum) => {
                datum + state.pressure[cell] + weight.dot(&(point - centre - way))
            }
            Quantity::Velocity(axis) => state.velocity[(cell, axis)],
            Quantity::Density => model.materials.density(&state.fractions, cell),
            Quantity::Fraction(material) => state.fractions[(cell, material)],
            Quantity::Speed => 0.0,
        };
        match quantity {
            Quantity::Speed => {
                let parts = (0..lattice.dimensions)
                    .map(|axis| self.sample(Quantity::Velocity(axis), point));
                return parts.map(|it| Some(it?.powi(2))).sum::<Option<f64>>().map(f64::sqrt);
            }
            // A surface is sharp.
            Quantity::Density | Quantity::Fraction(_) => return Some(value(cell, Vector::zeros())),
            Quantity::Pressure(_) | Quantity::Velocity(_) => {}
        }
        let own = value(cell, Vector::zeros());
        let change = |axis: usize| {
            let (off, is_upper) = (point[axis] - centre[axis], point[axis] > centre[axis]);
            if immersion.flags[cell] & link(axis, is_upper) == 0 {
                let (Quantity::Velocity(part), (contact, _)) =
                    (quantity, immersion.contact_at(cell, axis, is_upper)?)
                else {
                    return None;
                };
                let is_held = contact.grip(part, lattice) > 0.0
                    && (part == axis || model.materials.are_viscous());
                return is_held
                    .then(|| (contact.velocity[part] - own) * (off.abs() / contact.gap).min(1.0));
            }
            let beyond = centre + Vector::ith(axis, 0.6 * spacing[axis].copysign(off));
            let image = lattice.wrapped(beyond);
            let other = lattice.at(image);
            let way = lattice.centre(other) + (beyond - image) - centre;
            state.is_wet[other].then(|| (value(other, way) - own) * off / way[axis])
        };
        Some(
            own + (0..lattice.dimensions)
                .filter(|&axis| point[axis] != centre[axis])
                .filter_map(change)
                .sum::<f64>(),
        )
    }

    /// How much of the vertical line through a point is in a material.
    pub(super) fn height(&self, material: usize, mut point: Vector) -> f64 {
        let (lattice, axis) = (&self.lattice, self.model.vertical);
        let (grid, mut height) = (lattice.finest(), 0.0);
        point[axis] = grid.min[axis] + 0.5 * grid.spacing[axis];
        while point[axis] < grid.max[axis] {
            let cell = lattice.at(point);
            let size = lattice.cube_of(cell).spacing[axis];
            height +=
                f64::from(self.state.is_wet[cell]) * self.state.fractions[(cell, material)] * size;
            point[axis] += size;
        }
        height
    }
}
