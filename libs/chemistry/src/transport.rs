//! Mixture-averaged transport from the kinetic theory of gases, as in Kee, Coltrin and Glarborg (2003).
//!
//! The collision integrals are the fits of Neufeld et al. (1972), with Brokaw's (1969) term for polar molecules.

use std::f64::consts::PI;

use rensei_input::{Error, Result};

use crate::linear::System;
use crate::mechanism::Species;
use crate::{AVOGADRO, GAS_CONSTANT, Mechanism};

const BOLTZMANN: f64 = GAS_CONSTANT / AVOGADRO;
/// Properties are polynomials in ln T between these temperatures, and powers of T beyond.
const RANGE: [f64; 2] = [200.0, 5000.0];
const TERMS: usize = 6;
/// A species with a smaller mole fraction does not affect the others.
const TRACE: f64 = 1e-9;

/// In SI, but for the dipole's square, which is over 4πε₀.
#[derive(Clone, Copy)]
pub(crate) struct Molecule {
    /// cv/R of its rotation.
    pub rotation: f64,
    /// Over Boltzmann's constant.
    pub depth: f64,
    pub diameter: f64,
    pub dipole_squared: f64,
    pub polarizability: f64,
    /// At 298 K.
    pub relaxation: f64,
}

/// Two that collide.
struct Pair {
    depth: f64,
    diameter: f64,
    polarity: f64,
    reduced_mass: f64,
}

impl Pair {
    fn new((a, mass_a): (Molecule, f64), (b, mass_b): (Molecule, f64)) -> Self {
        let (depth, diameter) = ((a.depth * b.depth).sqrt(), 0.5 * (a.diameter + b.diameter));
        let induced = |polar: Molecule, other: Molecule| {
            let dipole = polar.dipole_squared / (BOLTZMANN * polar.depth * polar.diameter.powi(3));
            let share =
                other.polarizability / other.diameter.powi(3) * (polar.depth / other.depth).sqrt();
            if other.dipole_squared == 0.0 { 0.25 * dipole * share } else { 0.0 }
        };
        let induction = 1.0 + induced(a, b) + induced(b, a);
        Self {
            depth: depth * induction * induction,
            diameter: diameter * induction.powf(-1.0 / 6.0),
            polarity: 0.5 * (a.dipole_squared * b.dipole_squared).sqrt()
                / (BOLTZMANN * depth * diameter.powi(3)),
            reduced_mass: mass_a * mass_b / (mass_a + mass_b) / AVOGADRO,
        }
    }

    /// The diffusivity times the pressure.
    fn diffusion(&self, temperature: f64) -> f64 {
        let t = temperature / self.depth;
        let integral = 1.06036 * t.powf(-0.1561)
            + 0.193 * (-0.47635 * t).exp()
            + 1.03587 * (-1.52996 * t).exp()
            + 1.76474 * (-3.89411 * t).exp()
            + 0.19 * self.polarity.powi(2) / t;
        let speed = (2.0 * PI * (BOLTZMANN * temperature).powi(3) / self.reduced_mass).sqrt();
        3.0 / 16.0 * speed / (PI * self.diameter.powi(2) * integral)
    }

    fn viscosity(&self, temperature: f64) -> f64 {
        let t = temperature / self.depth;
        let integral = 1.16145 * t.powf(-0.14874)
            + 0.52487 * (-0.7732 * t).exp()
            + 2.16178 * (-2.43787 * t).exp()
            + 0.2 * self.polarity.powi(2) / t;
        let momentum = (2.0 * PI * self.reduced_mass * BOLTZMANN * temperature).sqrt();
        5.0 / 16.0 * momentum / (PI * self.diameter.powi(2) * integral)
    }
}

/// Of one species, with Warnatz's shares for translation, rotation and vibration.
fn conductivity(species: &Species, molecule: Molecule, pair: &Pair, temperature: f64) -> f64 {
    let viscosity = pair.viscosity(temperature);
    let inner =
        species.molar_mass * pair.diffusion(temperature) / (GAS_CONSTANT * temperature * viscosity);
    let parker = |t: f64| {
        let (x, root) = (molecule.depth / t, (molecule.depth / t).sqrt());
        1.0 + PI.powf(1.5) * root * (0.5 + x) + (0.25 * PI * PI + 2.0) * x
    };
    let relaxation = molecule.relaxation.max(1.0) * parker(298.0) / parker(temperature);
    let exchange = 2.0 / PI * (2.5 - inner)
        / (relaxation + 2.0 / PI * (5.0 / 3.0 * molecule.rotation + inner));
    let vibration = species.fit.at(temperature).capacity(temperature) - 2.5 - molecule.rotation;
    let carried = 2.5 * (1.5 - exchange * molecule.rotation)
        + inner * (molecule.rotation * (1.0 + exchange) + vibration);
    viscosity * GAS_CONSTANT / species.molar_mass * carried
}

/// The highest power is last.
type Polynomial = [f64; TERMS];

/// Where a temperature is in the range, from −1 to 1.
fn position(temperature: f64) -> f64 {
    (2.0 * (temperature / RANGE[0]).ln() / (RANGE[1] / RANGE[0]).ln() - 1.0).clamp(-1.0, 1.0)
}

/// The properties of a mechanism's mixtures.
pub struct Transport {
    molar_masses: Vec<f64>,
    /// The root of each species' viscosity over √T, and its conductivity over √T.
    own: Vec<[Polynomial; 2]>,
    /// For each pair: the two factors in Wilke's rule, and T^1.5 over diffusivity and pressure.
    pairs: Vec<([f64; 2], Polynomial)>,
}

impl Transport {
    /// How many numbers of scratch memory a species needs.
    pub const SCRATCH: usize = 2;

    /// Every species must have its data.
    pub fn new(mechanism: &Mechanism) -> Result<Self> {
        let molecules = mechanism.species.iter().map(|species| {
            let lack =
                || Error::input(format!("the species `{}` has no `transport`", species.name));
            Ok((species.molecule.ok_or_else(lack)?, species.molar_mass))
        });
        let molecules: Vec<_> = molecules.collect::<Result<_>>()?;
        let nodes: Polynomial =
            std::array::from_fn(|at| (PI * (at as f64 + 0.5) / TERMS as f64).cos());
        let mut system = System::new(TERMS);
        (0..TERMS * TERMS)
            .for_each(|at| system.entries[at] = nodes[at % TERMS].powi((at / TERMS) as i32));
        system.factor();
        let fit = |value: &dyn Fn(f64) -> f64| {
            let mut values =
                nodes.map(|node| value(RANGE[0] * (RANGE[1] / RANGE[0]).powf(0.5 * (node + 1.0))));
            system.solve(&mut values);
            values
        };
        let own = mechanism.species.iter().zip(&molecules).map(|(species, &own)| {
            let pair = Pair::new(own, own);
            [
                fit(&|t| (pair.viscosity(t) / t.sqrt()).sqrt()),
                fit(&|t| conductivity(species, own.0, &pair, t) / t.sqrt()),
            ]
        });
        let pairs =
            molecules.iter().flat_map(|&a| molecules.iter().map(move |&b| (a, b))).map(|(a, b)| {
                let (pair, wilke) =
                    (Pair::new(a, b), [(b.1 / a.1).powf(0.25), (8.0 + 8.0 * a.1 / b.1).powf(-0.5)]);
                (wilke, fit(&|t| t.powf(1.5) / pair.diffusion(t)))
            });
        let molar_masses = molecules.iter().map(|it| it.1).collect();
        Ok(Self { own: own.collect(), pairs: pairs.collect(), molar_masses })
    }

    /// The viscosity and the conductivity at these mass `fractions`. Any `diffusivities` are filled with ρD, for
    /// fluxes along the gradients of mole fractions.
    pub fn of(
        &self,
        fractions: &[f64],
        temperature: f64,
        scratch: &mut [f64],
        diffusivities: &mut [f64],
    ) -> [f64; 2] {
        let (count, x, root) = (fractions.len(), position(temperature), temperature.sqrt());
        let value = |terms: &Polynomial| terms.iter().rev().fold(0.0, |sum, term| sum * x + term);
        let (shares, per_roots) = scratch[..2 * count].split_at_mut(count);
        (0..count).for_each(|at| shares[at] = fractions[at] / self.molar_masses[at]);
        let molar_mass = shares.iter().sum::<f64>().recip();
        shares.iter_mut().for_each(|share| *share *= molar_mass);
        let present = || (0..count).filter(|&at| shares[at] > TRACE);
        present().for_each(|at| per_roots[at] = value(&self.own[at][0]).recip());
        let (mut viscosity, mut in_parallel, mut in_series) = (0.0, 0.0, 0.0);
        for own in present() {
            let (pairs, own_root) = (&self.pairs[own * count..], per_roots[own].recip());
            let hindrance = present().map(|other| {
                let [ratio, factor] = pairs[other].0;
                shares[other] * factor * (1.0 + own_root * per_roots[other] * ratio).powi(2)
            });
            viscosity += shares[own] * own_root * own_root / hindrance.sum::<f64>();
            let conductivity = value(&self.own[own][1]);
            in_parallel += shares[own] * conductivity;
            in_series += shares[own] / conductivity;
        }
        for (own, diffusivity) in diffusivities.iter_mut().enumerate() {
            let pairs = &self.pairs[own * count..];
            // A pure gas diffuses in itself.
            let (mut others, mut resistance) =
                (TRACE * TRACE, TRACE * TRACE * value(&pairs[own].1));
            for other in present().filter(|&other| other != own) {
                others += fractions[other];
                resistance += shares[other] * value(&pairs[other].1);
            }
            *diffusivity = molar_mass * root / GAS_CONSTANT * others / resistance;
        }
        [viscosity * root, 0.5 * (in_parallel + in_series.recip()) * root]
    }
}
