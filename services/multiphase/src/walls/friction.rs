//! The friction of a wall whose boundary layer is thinner than a cell, by the law of the wall.

use rensei_mesh::Vector;

use super::{Contact, Immersion, NEAREST};
use crate::lattice::Lattice;
use crate::model::Model;
use crate::settings::SideKind;
use crate::state::State;

/// Of u⁺ = ln(E y⁺) / κ on a smooth wall (Launder and Spalding 1974).
const KARMAN: f64 = 0.41;
const SMOOTH: f64 = 9.8;
/// A sand roughness k divides E by 1 + 0.3 k⁺ (Colebrook 1939, as in White's Viscous Fluid Flow).
const ROUGH: f64 = 0.3;
/// Below this u y / ν a smooth wall's layer is laminar.
const LAMINAR: f64 = 130.0;

/// The shear over that of a laminar layer, at a `reynolds` number u y / ν and a `roughness` k / y.
fn excess(reynolds: f64, roughness: f64) -> f64 {
    if reynolds <= if roughness > 0.0 { 0.0 } else { LAMINAR } {
        return 1.0;
    }
    let speed = (0..3).fold(15.0, |speed: f64, _| {
        (SMOOTH / (speed / reynolds + ROUGH * roughness)).ln_1p() / KARMAN
    });
    (reynolds / (speed * speed)).max(1.0)
}

impl Immersion {
    /// Gives each contact the viscosity at which a straight profile has the wall's shear.
    pub(crate) fn find_viscosities(&mut self, model: &Model, lattice: &Lattice, state: &State) {
        let find = |contact: &mut Contact, normal: Vector| {
            let (cell, axis) = (contact.cell, contact.axis());
            contact.viscosity = model.materials.viscosity(&state.fractions, cell);
            if contact.kind == SideKind::Wall && contact.viscosity > 0.0 {
                let own = |part| {
                    if part < lattice.dimensions { state.velocity[(cell, part)] } else { 0.0 }
                };
                let slip = Vector::from_fn(|part, _| own(part)) - contact.velocity;
                let distance = (contact.gap * normal[axis].abs())
                    .max(NEAREST * lattice.cube_of(cell).spacing[axis]);
                let momentum =
                    model.materials.density(&state.fractions, cell) * slip.cross(&normal).norm();
                let roughness = model.finishes[contact.owner as usize].roughness / distance;
                contact.viscosity *= excess(momentum * distance / contact.viscosity, roughness);
            }
        };
        for contact in self.rims.iter_mut().filter(|rim| rim.is_wet).map(|rim| &mut rim.contact) {
            find(contact, Vector::ith(contact.axis(), 1.0));
        }
        self.touches.iter_mut().for_each(|touch| find(&mut touch.contact, touch.normal));
    }
}

#[cfg(test)]
mod tests {
    use super::excess;

    #[test]
    fn the_shear_is_that_of_the_laminar_the_smooth_and_the_fully_rough_law() {
        // Nikuradse's u⁺ = 5.75 log y⁺ + 5.5 and u⁺ = 5.75 log (y / k) + 8.5.
        for (distance, roughness, speed) in
            [(3.0, 0.0, 3.0), (100.0, 0.0, 17.0), (1e4, 0.0, 28.5), (1e5, 0.1, 14.25)]
        {
            let found = distance / excess(distance * speed, roughness);
            assert!((found / speed - 1.0f64).abs() < 0.04, "{found} at {distance}");
        }
    }
}
