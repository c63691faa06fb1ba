//! Chemical equilibrium, by the potentials of the elements (Reynolds 1986).

use crate::linear::System;
use crate::{ATMOSPHERE, GAS_CONSTANT, Mechanism};

/// The temperatures that a burnt gas is sought between.
const BOUNDS: [f64; 2] = [500.0, 6000.0];

/// What an insulated gas comes to.
#[derive(Clone, Copy, Debug)]
pub struct Burnt {
    /// At constant pressure: its volume over that before.
    pub expansion: f64,
    /// And its temperature.
    pub temperature: f64,
    /// In a closed vessel: its pressure over that before.
    pub pressure_ratio: f64,
}

impl Mechanism {
    /// The equilibria that species of these `densities` reach from a `temperature`, if they are found.
    pub fn burn(&self, densities: &[f64], temperature: f64) -> Option<Burnt> {
        let pressure = self.gas_constant(densities) * temperature;
        let energy =
            |masses: &[f64], at: f64| self.energy(masses, at).0 + self.chemical_energy(masses);
        let before = energy(densities, temperature);
        let (mut potentials, mut expansion) = (vec![0.0; self.elements.len()], 1.0);
        let mut pressure_ratio = 1.0;
        bisect(|at| {
            let masses = self.equilibrate(densities, 1.0, at, &mut potentials)?;
            pressure_ratio = self.gas_constant(&masses) * at / pressure;
            Some(energy(&masses, at) - before)
        })?;
        let temperature = bisect(|at| {
            let mut excess = 0.0;
            for _ in 0..8 {
                let masses = self.equilibrate(densities, expansion, at, &mut potentials)?;
                expansion = self.gas_constant(&masses) * at / pressure;
                excess = energy(&masses, at) - before + pressure * (expansion - 1.0);
            }
            Some(excess)
        })?;
        Some(Burnt { expansion, temperature, pressure_ratio })
    }

    /// What `masses` become in a `volume` at a `temperature`. The `potentials` are a guess, and are improved.
    fn equilibrate(
        &self,
        masses: &[f64],
        volume: f64,
        temperature: f64,
        potentials: &mut [f64],
    ) -> Option<Vec<f64>> {
        let size = potentials.len();
        let atoms: Vec<f64> = (0..size)
            .map(|at| {
                self.species
                    .iter()
                    .zip(masses)
                    .map(|(it, mass)| it.atoms[at] * mass / it.molar_mass)
                    .sum()
            })
            .collect();
        let (mut system, standard) =
            (System::new(size), volume * ATMOSPHERE / (GAS_CONSTANT * temperature));
        for _ in 0..1000 {
            let moles = self.species.iter().map(|species| {
                let piece = species.fit.at(temperature);
                let gibbs = piece.enthalpy(temperature) / temperature
                    - piece.entropy(temperature, temperature.ln());
                let pull: f64 =
                    species.atoms.iter().zip(&*potentials).map(|(count, each)| count * each).sum();
                let is_possible = (0..size).all(|at| atoms[at] > 0.0 || species.atoms[at] == 0.0);
                if is_possible { standard * (pull - gibbs).exp() } else { 0.0 }
            });
            let (moles, mut lack) = (moles.collect::<Vec<f64>>(), atoms.clone());
            system.entries.fill(0.0);
            for (species, moles) in self.species.iter().zip(&moles) {
                for (row, column) in (0..size * size).map(|at| (at % size, at / size)) {
                    system.entries[column * size + row] +=
                        moles * species.atoms[row] * species.atoms[column];
                }
                lack.iter_mut()
                    .zip(&species.atoms)
                    .for_each(|(lack, count)| *lack -= moles * count);
            }
            if lack.iter().zip(&atoms).all(|(lack, atoms)| lack.abs() <= 1e-9 * atoms) {
                return Some(
                    moles.iter().zip(&self.per_mass).map(|(moles, each)| moles / each).collect(),
                );
            }
            system
                .entries
                .iter_mut()
                .step_by(size + 1)
                .for_each(|entry| *entry += 1e-11 * *entry + 1e-100);
            system.factor();
            system.solve(&mut lack);
            let longest = lack.iter().fold(1.0, |most: f64, change| most.max(change.abs()));
            potentials.iter_mut().zip(&lack).for_each(|(each, change)| *each += change / longest);
        }
        None
    }
}

/// The root of a rising function.
fn bisect(mut excess: impl FnMut(f64) -> Option<f64>) -> Option<f64> {
    let mut bounds = BOUNDS;
    for _ in 0..32 {
        let middle = 0.5 * (bounds[0] + bounds[1]);
        bounds[usize::from(excess(middle)? > 0.0)] = middle;
    }
    (bounds[0] > BOUNDS[0] && bounds[1] < BOUNDS[1]).then_some(bounds[0])
}
