//! What can be read of one cell.

use super::sample::Row;
use crate::gas::{DENSITY, PRESSURE, VELOCITY, velocity};
use crate::medium::Kind;
use crate::model::Model;

#[derive(Clone, Copy)]
pub(crate) enum Quantity {
    Primitive(usize),
    Temperature,
    Speed,
    Sound,
    Mach,
    /// A row as it is, or over the density.
    Stored(usize),
    PerMass(usize),
    /// The share of the volume that a component takes.
    Volume(usize),
    /// That which the liquid leaves.
    Void,
}

/// A name, a unit, and that.
pub(crate) type Named = (String, &'static str, Quantity);

impl Quantity {
    /// All that a model has.
    pub(crate) fn all(model: &Model) -> Vec<Named> {
        let mut fixed = vec![
            ("density", "kg/m^3", Self::Primitive(DENSITY)),
            ("pressure", "Pa", Self::Primitive(PRESSURE)),
            ("temperature", "K", Self::Temperature),
            ("velocity_x", "m/s", Self::Primitive(VELOCITY)),
            ("velocity_y", "m/s", Self::Primitive(VELOCITY + 1)),
            ("velocity_z", "m/s", Self::Primitive(VELOCITY + 2)),
            ("speed", "m/s", Self::Speed),
            ("sound_speed", "m/s", Self::Sound),
            ("mach", "", Self::Mach),
        ];
        let rows = &model.rows;
        if model.turbulence.is_some() {
            fixed.push(("k", "m^2/s^2", Self::PerMass(rows.eddies)));
            fixed.push(("epsilon", "m^2/s^3", Self::PerMass(rows.eddies + 1)));
            fixed.push(("eddy_viscosity", "Pa*s", Self::Stored(rows.eddy_viscosity)));
        }
        fixed.extend(model.medium.vapour_pressure().map(|_| ("void", "", Self::Void)));
        let of_components = model.medium.names.iter().enumerate().flat_map(|(at, name)| {
            [
                (format!("mass_fraction_{name}"), "", Self::PerMass(rows.fractions.start + at)),
                (format!("volume_fraction_{name}"), "", Self::Volume(at)),
            ]
        });
        fixed
            .into_iter()
            .map(|(name, unit, quantity)| (name.to_owned(), unit, quantity))
            .chain(of_components)
            .collect()
    }

    pub(crate) fn of(self, model: &Model, row: Row<'_>) -> f64 {
        match self {
            Self::Primitive(variable) => model.primitive(row)[variable],
            Self::Temperature => model.temperature(row),
            Self::Speed => velocity(&model.primitive(row)).norm(),
            Self::Sound => model.sound_speed(row),
            Self::Mach => Self::Speed.of(model, row) / model.sound_speed(row),
            Self::Stored(at) => row(at),
            Self::PerMass(at) => row(at) / row(DENSITY),
            Self::Volume(component) => volume(model, component, row),
            Self::Void => (1.0 - volume(model, 0, row)).max(0.0),
        }
    }
}

fn volume(model: &Model, component: usize, row: Row<'_>) -> f64 {
    let (rows, pressure) = (&model.rows, row(model.rows.pressure));
    let share = |at: usize| {
        model.medium.volume(at, row(rows.fractions.start + at), pressure, row(rows.temperature))
    };
    match &model.medium.kind {
        // Within the front, the unburnt gas is colder than the cell's mean.
        Kind::Flame(flame) if share(1) > 0.0 => {
            let density = row(rows.marker) / row(DENSITY) * flame.compression(pressure);
            let unburnt = (row(rows.fractions.start) / density).min(share(0));
            if component == 0 {
                unburnt
            } else {
                (1.0 - unburnt) * share(component) / (share(1) + share(2))
            }
        }
        _ => share(component),
    }
}
