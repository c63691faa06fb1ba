//! Eddy dissipation (Magnussen and Hjertager 1977): a reaction runs as fast as turbulence mixes its
//! scarcest reactant, or its hot products.

use crate::Mechanism;

const MIXING: f64 = 4.0;
const OF_PRODUCTS: f64 = 0.5;
/// The most that one step may take of what limits it.
const LONGEST: f64 = 0.1;
/// Far more than burns the least trace of products to the end.
const MOST_TURNS: f64 = 100.0;

impl Mechanism {
    /// Lets each reaction run forwards while the eddies make this many `turns`, which is the time times ε/k.
    pub fn dissipate(&self, masses: &mut [f64], turns: f64) {
        let length = MIXING * turns.min(MOST_TURNS);
        let steps = (length / LONGEST).ceil();
        let step = length / steps;
        // With a single limit, these shares are exact.
        let (of_reactant, of_products) = (-(-step).exp_m1(), (OF_PRODUCTS * step).exp_m1());
        for reaction in (0..steps as usize).flat_map(|_| &self.reactions) {
            let changes =
                reaction.changes.iter().map(|&(at, moles)| (at, moles * self.molar_mass(at)));
            let (mut scarcest, mut present, mut made) = (f64::MAX, 0.0, 0.0);
            for (at, change) in changes.clone() {
                if change < 0.0 {
                    scarcest = scarcest.min(masses[at] / -change);
                } else {
                    (present, made) = (present + masses[at], made + change);
                }
            }
            let extent = (of_reactant * scarcest).min(of_products * present / made);
            changes.for_each(|(at, change)| masses[at] += extent * change);
        }
    }
}
