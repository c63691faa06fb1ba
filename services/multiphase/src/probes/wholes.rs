//! Values of a whole material, or of all together.

use super::sample::AXES;
use crate::lattice::Spot;
use crate::solver::Solver;

#[derive(Clone, Copy)]
pub(super) enum Whole {
    Volume,
    Mass,
    KineticEnergy,
    TopSpeed,
    Centroid(usize),
    /// The mean over its volume.
    Velocity(usize),
    /// The farthest that it reaches along an axis: +1 up it, or −1 down.
    Reach(usize, f64),
}

impl Whole {
    /// Each with its name and its unit.
    pub(super) fn all(dimensions: usize) -> Vec<(String, &'static str, Self)> {
        let plain = [
            ("volume", "m^3", Self::Volume),
            ("mass", "kg", Self::Mass),
            ("kinetic_energy", "J", Self::KineticEnergy),
            ("max_speed", "m/s", Self::TopSpeed),
        ];
        let along = (0..dimensions).flat_map(|axis| {
            let all = [
                ("centroid", "m", Self::Centroid(axis)),
                ("velocity", "m/s", Self::Velocity(axis)),
                ("min", "m", Self::Reach(axis, -1.0)),
                ("max", "m", Self::Reach(axis, 1.0)),
            ];
            all.map(|(name, unit, it)| (format!("{name}_{}", AXES[axis]), unit, it))
        });
        plain.into_iter().map(|(name, unit, it)| (name.to_owned(), unit, it)).chain(along).collect()
    }

    /// Of a material that is nowhere, it is 0.
    pub(super) fn of(self, solver: &Solver, material: Option<usize>) -> f64 {
        let Solver { model, lattice, state, swarms, .. } = solver;
        if let (Self::Centroid(axis), Some(solid)) =
            (self, swarms.iter().position(|it| Some(it.material) == material))
        {
            let markers = &state.markers[solid];
            return markers.iter().map(|it| it.position[axis]).sum::<f64>() / markers.len() as f64;
        }
        let (mut sum, mut volume, mut most) = (0.0, 0.0, f64::NEG_INFINITY);
        for cube in &lattice.cubes {
            let (mut own_sum, mut own_volume) = (0.0, 0.0);
            for (first, line) in lattice.lines(cube) {
                let start = lattice.grids[cube.level].centre(first);
                for (along, cell) in
                    line.places().map(|place| Spot::new(cube.index, place)).enumerate()
                {
                    let share = material.map_or(1.0, |it| state.fractions[(cell, it)]);
                    if share == 0.0 || !state.is_wet[cell] {
                        continue;
                    }
                    let position = |axis: usize| {
                        start[axis] + if axis == 0 { along as f64 * cube.spacing.x } else { 0.0 }
                    };
                    let square = || {
                        (0..lattice.dimensions)
                            .map(|axis| state.velocity[(cell, axis)].powi(2))
                            .sum::<f64>()
                    };
                    let density = || {
                        material.map_or_else(
                            || model.materials.density(&state.fractions, cell),
                            |it| model.materials.all[it].density,
                        )
                    };
                    own_volume += share;
                    match self {
                        Self::Mass => own_sum += share * density(),
                        Self::KineticEnergy => own_sum += 0.5 * share * density() * square(),
                        Self::Centroid(axis) => own_sum += share * position(axis),
                        Self::Velocity(axis) => own_sum += share * state.velocity[(cell, axis)],
                        Self::TopSpeed if share >= 0.5 => most = most.max(square()),
                        Self::Reach(axis, way) if share >= 0.5 => {
                            most =
                                most.max(way * position(axis) + (share - 0.5) * cube.spacing[axis])
                        }
                        _ => {}
                    }
                }
            }
            (sum, volume) = (sum + cube.volume * own_sum, volume + cube.volume * own_volume);
        }
        match self {
            Self::Volume => volume,
            Self::Mass | Self::KineticEnergy => sum,
            Self::Centroid(_) | Self::Velocity(_) if volume > 0.0 => sum / volume,
            Self::TopSpeed if most.is_finite() => most.sqrt(),
            Self::Reach(_, way) if most.is_finite() => way * most,
            _ => 0.0,
        }
    }
}
