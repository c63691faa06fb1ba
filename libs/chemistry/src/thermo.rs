//! NASA's polynomials of seven coefficients. Beyond its range a species keeps its last heat capacity.

use crate::{GAS_CONSTANT, Mechanism};

/// A fit is trusted down to this share of its lowest temperature.
const STRETCH: f64 = 2.0 / 3.0;

/// Five coefficients of cp/R, and the constants of enthalpy and entropy.
#[derive(Clone, Copy)]
pub(crate) struct Piece(pub [f64; 7]);

impl Piece {
    /// cp/R.
    pub(crate) fn capacity(&self, t: f64) -> f64 {
        let a = &self.0;
        a[0] + t * (a[1] + t * (a[2] + t * (a[3] + t * a[4])))
    }

    /// h/R.
    pub(crate) fn enthalpy(&self, t: f64) -> f64 {
        let a = &self.0;
        a[5] + t
            * (a[0]
                + t * (0.5 * a[1] + t * (a[2] * (1.0 / 3.0) + t * (0.25 * a[3] + t * 0.2 * a[4]))))
    }

    /// s/R at one atmosphere, given also ln T.
    pub(crate) fn entropy(&self, t: f64, log: f64) -> f64 {
        let a = &self.0;
        a[6] + a[0] * log
            + t * (a[1] + t * (0.5 * a[2] + t * (a[3] * (1.0 / 3.0) + t * 0.25 * a[4])))
    }

    /// One of constant heat capacity, through cp/R, h/R and s/R at `t`.
    pub(crate) fn through(t: f64, [capacity, enthalpy, entropy]: [f64; 3]) -> Self {
        Self([capacity, 0.0, 0.0, 0.0, 0.0, enthalpy - capacity * t, entropy - capacity * t.ln()])
    }

    fn continued(&self, t: f64) -> Self {
        Self::through(t, [self.capacity(t), self.enthalpy(t), self.entropy(t, t.ln())])
    }
}

/// One species' pieces for all temperatures, and where they meet.
#[derive(Clone)]
pub(crate) struct Fit {
    joints: Vec<f64>,
    pieces: Vec<Piece>,
}

impl Fit {
    /// From pieces between rising `bounds`.
    pub(crate) fn new(mut bounds: Vec<f64>, mut pieces: Vec<Piece>) -> Self {
        bounds[0] *= STRETCH;
        pieces.push(pieces[pieces.len() - 1].continued(bounds[bounds.len() - 1]));
        pieces.insert(0, pieces[0].continued(bounds[0]));
        Self { joints: bounds, pieces }
    }

    pub(crate) fn constant(piece: Piece) -> Self {
        Self { joints: Vec::new(), pieces: vec![piece] }
    }

    pub(crate) fn at(&self, temperature: f64) -> &Piece {
        &self.pieces[self.joints.partition_point(|&joint| joint < temperature)]
    }

    /// h/R at 0 K.
    pub(crate) fn ground(&self) -> f64 {
        self.pieces[0].0[5]
    }

    /// Makes its entropies those at one atmosphere, from those at `atmospheres`.
    pub(crate) fn refer(&mut self, atmospheres: f64) {
        self.pieces.iter_mut().for_each(|piece| piece.0[6] += atmospheres.ln());
    }

    /// Whether the heat capacity at constant volume is positive, where that is looked at.
    pub(crate) fn is_stable(&self) -> bool {
        self.joints.iter().chain([&300.0]).all(|&t| self.at(t).capacity(t) > 1.0)
    }
}

/// The sensible internal energies of all species, per mass, as polynomials between common joints.
pub(crate) struct Energies {
    joints: Vec<f64>,
    /// Range after range, and in each species after species. The lowest power is first.
    powers: Vec<[f64; 6]>,
}

impl Energies {
    /// From each species' fit and molar mass.
    pub(crate) fn new<'a>(species: impl Iterator<Item = (&'a Fit, f64)> + Clone) -> Self {
        let mut joints: Vec<f64> = species.clone().flat_map(|it| it.0.joints.clone()).collect();
        joints.sort_by(f64::total_cmp);
        joints.dedup();
        let powers = joints.iter().chain([&f64::MAX]).flat_map(|&top| {
            species.clone().map(move |(fit, mass)| {
                let a = fit.at(top).0;
                [a[5] - fit.ground(), a[0] - 1.0, a[1] / 2.0, a[2] / 3.0, a[3] / 4.0, a[4] / 5.0]
                    .map(|power| power * GAS_CONSTANT / mass)
            })
        });
        Self { powers: powers.collect(), joints }
    }

    /// Within one, no species changes its piece.
    #[inline]
    pub(crate) fn range(&self, temperature: f64) -> usize {
        self.joints.partition_point(|&joint| joint < temperature)
    }

    fn mixed(&self, range: usize, masses: &[f64]) -> [f64; 6] {
        let mut sum = [0.0; 6];
        for (powers, mass) in self.powers[range * masses.len()..].iter().zip(masses) {
            (0..6).for_each(|power| sum[power] += mass * powers[power]);
        }
        sum
    }
}

/// A polynomial's value and slope.
fn evaluate(powers: &[f64; 6], t: f64) -> (f64, f64) {
    powers
        .iter()
        .rev()
        .fold((0.0, 0.0), |(value, slope), power| (value * t + power, slope * t + value))
}

impl Mechanism {
    /// p V / T of these `masses`.
    pub fn gas_constant(&self, masses: &[f64]) -> f64 {
        GAS_CONSTANT
            * masses.iter().zip(&self.per_mass).map(|(mass, moles)| mass * moles).sum::<f64>()
    }

    /// Their internal energy, and their heat capacity at constant volume.
    pub fn energy(&self, masses: &[f64], temperature: f64) -> (f64, f64) {
        evaluate(&self.energies.mixed(self.energies.range(temperature), masses), temperature)
    }

    /// The temperature at which they have this `energy`, and their heat capacity there.
    pub fn temperature(&self, masses: &[f64], energy: f64, guess: f64) -> (f64, f64) {
        let (mut temperature, mut capacity) = (guess, f64::NAN);
        let (mut known, mut powers) = (usize::MAX, [0.0; 6]);
        // Pieces do not quite meet, so at a joint this need not end by itself.
        for _ in 0..20 {
            let range = self.energies.range(temperature);
            if std::mem::replace(&mut known, range) != range {
                powers = self.energies.mixed(range, masses);
            }
            let found;
            (found, capacity) = evaluate(&powers, temperature);
            let change = (energy - found) / capacity;
            temperature += change;
            // The next change would be of the order of this one's square.
            if change.abs() < 1e-7 * temperature || change.is_nan() {
                break;
            }
        }
        (temperature, capacity)
    }

    /// Each species' enthalpy per mass.
    pub fn enthalpies(&self, temperature: f64) -> impl Iterator<Item = f64> {
        let powers = &self.energies.powers[self.energies.range(temperature) * self.species.len()..];
        powers.iter().zip(&self.per_mass).map(move |(powers, moles)| {
            evaluate(powers, temperature).0 + GAS_CONSTANT * moles * temperature
        })
    }

    /// The energy that these `masses` hold at 0 K. What a reaction takes from it becomes heat.
    pub fn chemical_energy(&self, masses: &[f64]) -> f64 {
        let each = self.species.iter().zip(masses).zip(&self.per_mass);
        GAS_CONSTANT
            * each.map(|((species, mass), moles)| mass * moles * species.fit.ground()).sum::<f64>()
    }
}
