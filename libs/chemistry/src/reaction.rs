//! One reaction's law of rate.

use std::f64::consts::{LN_10, LOG10_E};

use rensei_input::{Error, Result};

use crate::equation::{Equation, Side};
use crate::four::Four;
use crate::mechanism::Species;

/// In mol/m³. Below this a free order goes over into the first, so that a rate ends with its reactant.
const TRACE: f64 = 1e-6;

/// A Tᵇ exp(−Ta/T).
#[derive(Clone, Copy, Default)]
pub(crate) struct Arrhenius {
    pub factor: f64,
    exponent: f64,
    activation: f64,
}

impl Arrhenius {
    pub(crate) fn new(factor: f64, exponent: f64, activation: f64) -> Self {
        Self { factor, exponent, activation }
    }

    /// The logarithm of all but A, from ln T and 1/T.
    #[inline(always)]
    pub(crate) fn logarithm(&self, log: Four, inverse: Four) -> Four {
        log * self.exponent - inverse * self.activation
    }
}

/// A product of concentrations.
pub(crate) enum Product {
    /// A species for each power.
    Whole(Vec<usize>),
    /// Each species, its order, and whether the product vanishes with it.
    Free(Vec<(usize, f64, bool)>),
}

/// One factor of a free product, and its slope.
#[inline(always)]
fn power(concentration: Four, order: f64, vanishes: bool) -> [Four; 2] {
    let softened = concentration.abs() + TRACE;
    let lower = softened.powf(order - 1.0);
    if vanishes {
        [concentration * lower, lower * (concentration.abs() / softened * (order - 1.0) + 1.0)]
    } else {
        [softened * lower, lower * order]
    }
}

impl Product {
    fn new(side: &Side, orders: &[(usize, f64)]) -> Self {
        let others = orders.iter().filter(|order| side.iter().all(|own| own.0 != order.0));
        let order = |own: &(usize, f64)| orders.iter().find(|it| it.0 == own.0).unwrap_or(own).1;
        let terms: Vec<_> = (side.iter().map(|own| (own.0, order(own), true)))
            .chain(others.map(|&(species, order)| (species, order, order > 0.0)))
            .collect();
        if terms.iter().all(|term| [1.0, 2.0, 3.0].contains(&term.1)) {
            return Self::Whole(
                terms.iter().flat_map(|term| vec![term.0; term.1 as usize]).collect(),
            );
        }
        Self::Free(terms)
    }

    /// How many factors it has.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Whole(factors) => factors.len(),
            Self::Free(terms) => terms.len(),
        }
    }

    /// The species of one of those.
    #[inline(always)]
    pub(crate) fn species(&self, factor: usize) -> usize {
        match self {
            Self::Whole(factors) => factors[factor],
            Self::Free(terms) => terms[factor].0,
        }
    }

    /// Its value times a `scale` or, if `by` is one of its factors, its slope by that.
    #[inline(always)]
    pub(crate) fn of(&self, mut scale: Four, concentrations: &[Four], by: Option<usize>) -> Four {
        match self {
            Self::Whole(factors) => {
                for (at, &species) in factors.iter().enumerate() {
                    if by != Some(at) {
                        scale *= concentrations[species];
                    }
                }
            }
            Self::Free(terms) => {
                for (at, &(species, order, vanishes)) in terms.iter().enumerate() {
                    scale *= power(concentrations[species], order, vanishes)
                        [usize::from(by == Some(at))];
                }
            }
        }
        scale
    }
}

/// The collisions that a reaction needs.
pub(crate) struct Bath {
    /// The efficiency of most species, and what that of others is above it.
    pub usual: f64,
    pub others: Vec<(usize, f64)>,
    pub falloff: Option<Falloff>,
}

pub(crate) struct Falloff {
    /// The rate at low pressure, over that at high pressure.
    pub ratio: Arrhenius,
    /// Troe's A, T3, T1 and T2. Without them it is Lindemann's.
    pub troe: Option<[f64; 4]>,
}

impl Falloff {
    /// The share of the rate at high pressure in this concentration of `colliders`, and its slope.
    #[inline(always)]
    pub(crate) fn share(
        &self,
        colliders: Four,
        temperature: Four,
        log: Four,
        inverse: Four,
    ) -> [Four; 2] {
        let ratio = self.ratio.logarithm(log, inverse).exp() * self.ratio.factor;
        let reduced = (ratio * colliders).at_least(1e-100);
        let blend = (reduced + 1.0).recip();
        let Some([a, t3, t1, t2]) = self.troe else {
            return [reduced * blend, ratio * blend * blend];
        };
        let mut centre = if t2 == 0.0 { Four::ZERO } else { (inverse * -t2).exp() };
        for (weight, over) in [(1.0 - a, t3), (a, t1)] {
            if over != 0.0 {
                centre += (temperature * -over.recip()).exp() * weight;
            }
        }
        let centre = centre.at_least(1e-100).ln() * LOG10_E;
        let (shifted, width) =
            (reduced.ln() * LOG10_E - 0.4 - centre * 0.67, centre * -1.27 + 0.75);
        let per_width = (width - shifted * 0.14).recip();
        let far = shifted * per_width;
        let bell = (far * far + 1.0).recip();
        let broadening = (centre * bell * LN_10).exp();
        let trend = centre * bell * bell * far * width * per_width * per_width * -2.0;
        [broadening * reduced * blend, broadening * ratio * blend * (blend + trend)]
    }
}

pub(crate) struct Reaction {
    /// The moles of each species that it makes, less those that it takes.
    pub changes: Side,
    pub forward: Product,
    pub backward: Option<Product>,
    pub rate: Arrhenius,
    pub bath: Option<Bath>,
    pub pressure_exponent: f64,
}

impl Reaction {
    /// As yet without a rate.
    pub(crate) fn new(
        equation: &Equation,
        orders: &[(usize, f64)],
        species: &[Species],
        elements: &[String],
    ) -> Result<Self> {
        if equation.is_reversible && !orders.is_empty() {
            return Err(Error::input("a reversible reaction cannot have `orders`")
                .help("write each direction as a reaction of its own, with `=>`"));
        }
        for (index, element) in elements.iter().enumerate() {
            let [before, after]: [f64; 2] = [&equation.reactants, &equation.products]
                .map(|side| side.iter().map(|term| term.1 * species[term.0].atoms[index]).sum());
            if (before - after).abs() > 1e-6 * before {
                return Err(Error::input(format!(
                    "this reaction is not balanced: it takes {before} of {element}, and gives {after}"
                )));
            }
        }
        let mut changes = equation.products.clone();
        for &(index, count) in &equation.reactants {
            match changes.iter_mut().find(|change| change.0 == index) {
                Some(change) => change.1 -= count,
                None => changes.push((index, -count)),
            }
        }
        changes.retain(|change| change.1 != 0.0);
        Ok(Self {
            changes,
            forward: Product::new(&equation.reactants, orders),
            backward: equation.is_reversible.then(|| Product::new(&equation.products, &[])),
            rate: Arrhenius::default(),
            bath: None,
            pressure_exponent: 0.0,
        })
    }
}
