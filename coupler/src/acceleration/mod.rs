//! Finding the fixed point x = F(x) of an iteration in few tries. It sees only numbers.

mod quasi_newton;

use std::ops::Range;

use quasi_newton::Secants;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Method {
    /// A fixed share of the residual.
    Constant,
    /// A share that follows from the last two residuals (Irons and Tuck).
    Aitken,
    /// Interface quasi-Newton with an inverse Jacobian from least squares (Degroote).
    #[default]
    IqnIls,
}

/// How fields of different units are weighed against each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scaling {
    /// By the size of each one's residuals in this window.
    #[default]
    Residual,
    /// By the size of each one's values.
    Value,
    /// As they are, in SI.
    None,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub method: Method,
    /// The constant share, or the first one of the other methods.
    pub relaxation: f64,
    /// How many past windows lend their secants.
    pub reuse: usize,
    /// A secant is dropped if less than this share of it is new beside the later ones.
    pub filter: f64,
    pub scaling: Scaling,
}

/// A try whose residual is this many times the window's first is not learnt from. So far out a stiff
/// problem is no longer linear, and what it answers there misleads.
const WILD: f64 = 100.0;
/// After each setback, steps into the unknown are this much shorter. The shorter window alone may be
/// no easier: the added mass of a liquid makes it four times stiffer.
const CAUTION: f64 = 0.03;
/// The least cosine that Aitken's method admits between a residual and its change.
const SQUAREST: f64 = 0.3;

/// One field among the unknowns.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub range: Range<usize>,
    /// The norm of its values, and that of a residual which is mere noise.
    pub size: f64,
    pub noise: f64,
}

/// One try.
#[derive(Default)]
pub(crate) struct Try {
    pub input: Vec<f64>,
    pub output: Vec<f64>,
    /// For each number, the factor that makes the plain norm the right one.
    pub roots: Vec<f64>,
    pub blocks: Vec<Block>,
}

/// What has been learnt so far.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Accelerator {
    /// The output and the residual of this window's last sound try.
    last: Option<(Vec<f64>, Vec<f64>)>,
    /// For each block: the norm of its first residual in this window, and the sum over all tries.
    sizes: Vec<(f64, f64)>,
    /// Since the last window that converged.
    setbacks: i32,
    aitken: Option<f64>,
    secants: Secants,
    /// The share and the weighted residual of the last provisional try.
    groping: Option<(f64, Vec<f64>)>,
}

impl Accelerator {
    /// The input for the next try.
    pub(crate) fn next(&mut self, tuning: &Tuning, tried: Try) -> Vec<f64> {
        let residual = difference(&tried.output, &tried.input);
        let weighted = product(&residual, &tried.roots);
        let norms: Vec<f64> =
            tried.blocks.iter().map(|block| norm(&weighted[block.range.clone()])).collect();
        if self.sizes.is_empty() {
            self.sizes = norms.iter().map(|&norm| (norm, 0.0)).collect();
        } else if let Some(growth) =
            self.wild_growth(&tried, &norms).filter(|_| tuning.method != Method::Constant)
            && let Some(nearer) = self.retreat(&tried.input, growth.recip())
        {
            return nearer;
        }
        self.sizes.iter_mut().zip(&norms).for_each(|(sizes, norm)| sizes.1 += norm);

        let factors = self.factors(tuning.scaling, &tried.blocks);
        let first = norm(
            &self
                .sizes
                .iter()
                .zip(&factors)
                .map(|(sizes, factor)| sizes.0 * factor)
                .collect::<Vec<_>>(),
        );
        let mut scales = tried.roots;
        for (block, factor) in tried.blocks.iter().zip(factors) {
            scales[block.range.clone()].iter_mut().for_each(|scale| *scale *= factor);
        }
        let caution = CAUTION.powi(self.setbacks.min(3));
        let mut share = caution * tuning.relaxation;
        match tuning.method {
            Method::Constant => share = tuning.relaxation,
            Method::Aitken => share = self.aitken(share, &residual, &scales),
            Method::IqnIls => self.learn(&tried.output, &residual),
        }
        let next =
            self.secants.step(&tried.output, &residual, &scales, tuning.filter, caution * first);
        let relaxed = || {
            tried
                .input
                .iter()
                .zip(&residual)
                .map(|(input, residual)| input + share * residual)
                .collect()
        };
        let next = next.unwrap_or_else(relaxed);
        self.last = Some((tried.output, residual));
        next
    }

    /// The input after a reply that is on its way to equilibrium, and so gives no secant. The share
    /// of the residual grows while that keeps its direction, and falls when it turns.
    pub(crate) fn grope(&mut self, tuning: &Tuning, tried: &Try) -> Vec<f64> {
        self.break_off();
        let residual = difference(&tried.output, &tried.input);
        let mut weighted = product(&residual, &tried.roots);
        for block in &tried.blocks {
            let scale =
                norm(&weighted[block.range.clone()]).max(block.noise).max(f64::MIN_POSITIVE);
            weighted[block.range.clone()].iter_mut().for_each(|value| *value /= scale);
        }
        let share = match &self.groping {
            Some((share, before)) if tuning.method != Method::Constant => {
                (share * if dot(before, &weighted) < 0.0 { 0.4 } else { 1.5 }).clamp(1e-9, 1.0)
            }
            _ => tuning.relaxation,
        };
        self.groping = Some((share, weighted));
        tried.input.iter().zip(residual).map(|(input, residual)| input + share * residual).collect()
    }

    /// How many times the window's first residual this one is, if that is wild and so is the output.
    fn wild_growth(&self, tried: &Try, norms: &[f64]) -> Option<f64> {
        let growths = tried
            .blocks
            .iter()
            .zip(norms)
            .zip(&self.sizes)
            .filter(|((block, norm), _)| **norm > 0.01 * block.size);
        let growth = growths
            .filter(|((block, _), sizes)| sizes.0 > block.noise)
            .map(|((_, norm), sizes)| norm / sizes.0)
            .reduce(f64::min);
        growth.filter(|&growth| growth > WILD)
    }

    /// In place of an `input` that went too far: one at a `share` of the way from the last sound one.
    pub(crate) fn retreat(&mut self, input: &[f64], share: f64) -> Option<Vec<f64>> {
        let (output, residual) = self.last.as_ref()?;
        let share = share.max(1e-3);
        self.aitken = self.aitken.map(|aitken| share * aitken);
        Some(
            difference(output, residual)
                .iter()
                .zip(input)
                .map(|(sound, far)| sound + share * (far - sound))
                .collect(),
        )
    }

    /// Ends a window with its converged try.
    pub(crate) fn close(&mut self, tuning: &Tuning, tried: &Try) {
        if tuning.method == Method::IqnIls {
            self.learn(&tried.output, &difference(&tried.output, &tried.input));
        }
        self.secants.age(tuning.reuse);
        self.setbacks = 0;
        self.break_off();
    }

    /// Begins anew after a setback. What was learnt holds for another length of window.
    pub(crate) fn set_back(&mut self) {
        *self = Self { setbacks: self.setbacks + 1, ..Self::default() };
    }

    /// Forgets the past windows, whose secants may be misleading.
    pub(crate) fn distrust_past(&mut self) {
        self.secants.forget_past();
    }

    /// Keeps the next try from being compared with the last.
    fn break_off(&mut self) {
        (self.last, self.sizes) = (None, Vec::new());
    }

    fn learn(&mut self, output: &[f64], residual: &[f64]) {
        if let Some(last) = &self.last {
            self.secants.add(difference(residual, &last.1), difference(output, &last.0));
        }
    }

    /// What each block is multiplied by.
    fn factors(&self, scaling: Scaling, blocks: &[Block]) -> Vec<f64> {
        let factor = |(block, sizes): (&Block, &(f64, f64))| match scaling {
            Scaling::Residual => sizes.1.max(block.noise).recip(),
            Scaling::Value => block.size.max(block.noise).recip(),
            Scaling::None => 1.0,
        };
        blocks
            .iter()
            .zip(&self.sizes)
            .map(factor)
            .map(|factor| if factor.is_finite() { factor } else { 0.0 })
            .collect()
    }

    fn aitken(&mut self, first: f64, residual: &[f64], scales: &[f64]) -> f64 {
        let share = match (&self.last, self.aitken) {
            (Some((_, before)), Some(share)) => {
                let change = product(&difference(residual, before), scales);
                let before = product(before, scales);
                // At right angles the share would vanish, and never recover.
                let (along, least) =
                    (dot(&before, &change), SQUAREST * norm(&before) * norm(&change));
                let share = -share * along.abs().max(least).copysign(along) / dot(&change, &change);
                if share.is_normal() { share } else { first }
            }
            (_, share) => share.map_or(first, |share| share.abs().min(1.0)),
        };
        *self.aitken.insert(share)
    }
}

fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Eight sums side by side, so that the processor can work on them at once.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let sums = a
        .iter()
        .zip(b)
        .fold([0.0; 8], |sums, (a, b)| std::array::from_fn(|at| sums[at] + a[at] * b[at]));
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

pub(crate) fn norm(values: &[f64]) -> f64 {
    dot(values, values).sqrt()
}

#[cfg(test)]
mod tests;
