//! Closed, insulated volumes through one step, by the Rosenbrock method RODAS (Hairer and Wanner 1996).
//!
//! Four go at a time, each with steps of its own, and one that is through makes room for the next. Nothing is kept from
//! one volume to another, so a cell's result does not depend on its neighbours or its thread.

use fearless_simd::{Level, dispatch};

use crate::Mechanism;
use crate::four::{Four, LANES};
use crate::kinetics::Kinetics;
use crate::linear::System;

const STAGES: usize = 6;
const DIAGONAL: f64 = 0.25;
/// The earlier stages' parts in each one's state, and in its right-hand side.
const IN_STATE: [&[f64]; STAGES] = [
    &[],
    &[1.544],
    &[0.946_678_528_081_582_6, 0.255_701_169_898_328_4],
    &[3.314_825_187_068_521, 2.896_124_015_972_201, 0.998_641_913_997_781_7],
    &[1.221_224_509_226_641, 6.019_134_481_288_629, 12.537_083_329_320_87, -0.687_886_036_105_895],
    &[
        1.221_224_509_226_641,
        6.019_134_481_288_629,
        12.537_083_329_320_87,
        -0.687_886_036_105_895,
        1.0,
    ],
];
const IN_SIDE: [&[f64]; STAGES] = [
    &[],
    &[-5.6688],
    &[-2.430_093_356_833_875, -0.206_359_915_709_191_5],
    &[-0.107_352_905_815_137_5, -9.594_562_251_023_355, -20.470_286_148_096_16],
    &[7.496_443_313_967_647, -10.246_804_314_643_52, -33.999_903_528_199_05, 11.708_908_932_061_6],
    &[
        8.083_246_795_921_522,
        -7.981_132_988_064_893,
        -31.521_594_328_743_71,
        16.319_305_431_231_36,
        -6.058_818_238_834_054,
    ],
];
const MOST_STEPS: usize = 20_000;

/// The error that a step may make.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    /// As a share of each value.
    pub relative: f64,
    /// In a mass fraction.
    pub absolute: f64,
}

/// Scratch memory for one mechanism.
pub struct Reactor {
    level: Level,
    kinetics: Kinetics,
    /// Column after column: the Jacobian, and then the factors of a step's system.
    matrix: Vec<Four>,
    stages: Vec<Four>,
    state: Vec<Four>,
    rates: Vec<Four>,
    trial: Vec<Four>,
    floors: Vec<Four>,
    /// The volumes that are too stiff for one explicit step.
    stiff: Vec<usize>,
    /// For [`mend`].
    balance: (System, Vec<f64>),
}

/// A volume on its way through the span.
#[derive(Clone, Copy)]
struct Lane {
    volume: usize,
    left: f64,
    taken: usize,
}

#[inline(always)]
fn add(sum: &mut [Four], weight: Four, values: &[Four]) {
    for (sum, &value) in sum.iter_mut().zip(values) {
        *sum += weight * value;
    }
}

impl Reactor {
    /// One for this `mechanism` only.
    pub fn new(mechanism: &Mechanism) -> Self {
        let (size, elements) = (mechanism.species.len() + 1, mechanism.elements.len());
        let zeros = |count: usize| vec![Four::ZERO; count * size];
        Self {
            level: Level::new(),
            kinetics: Kinetics::new(mechanism),
            matrix: zeros(size),
            stages: zeros(STAGES),
            state: zeros(1),
            rates: zeros(1),
            trial: zeros(1),
            floors: zeros(1),
            stiff: Vec::new(),
            balance: (System::new(elements), vec![0.0; elements]),
        }
    }

    /// Lets some `volumes` react for a `span` of time. Each is the densities of the species and then its temperature,
    /// which stays as it was given. Fails with the index of one whose steps would not end.
    pub fn advance(
        &mut self,
        mechanism: &Mechanism,
        tolerance: Tolerance,
        volumes: &mut [f64],
        span: f64,
    ) -> Result<(), usize> {
        let (size, count) = (self.state.len(), volumes.len() / self.state.len());
        self.stiff.clear();
        self.stiff.reserve(count);
        for first in (0..count).step_by(LANES) {
            (0..LANES).for_each(|lane| {
                self.load(
                    mechanism,
                    tolerance,
                    lane,
                    &volumes[(first + lane).min(count - 1) * size..][..size],
                )
            });
            let errors = self.glide(mechanism, tolerance.relative, span);
            for (lane, volume) in (first..count).take(LANES).enumerate() {
                if errors.0[lane] <= 1.0 && self.trial.iter().all(|value| value.0[lane] >= 0.0) {
                    self.unload(mechanism, lane, &mut volumes[volume * size..][..size]);
                } else {
                    self.stiff.push(volume);
                }
            }
        }

        let (mut lanes, mut steps) = ([None::<Lane>; LANES], Four([span; LANES]));
        loop {
            for at in 0..LANES {
                if lanes[at].is_none()
                    && let Some(volume) = self.stiff.pop()
                {
                    self.load(mechanism, tolerance, at, &volumes[volume * size..][..size]);
                    (lanes[at], steps.0[at]) = (Some(Lane { volume, left: span, taken: 0 }), span);
                }
            }
            if lanes.iter().all(Option::is_none) {
                return Ok(());
            }
            let errors = self.attempt(mechanism, tolerance.relative, steps);
            for at in 0..LANES {
                let (Some(lane), step, error) = (&mut lanes[at], &mut steps.0[at], errors.0[at])
                else {
                    continue;
                };
                if error <= 1.0 {
                    self.state
                        .iter_mut()
                        .zip(&self.trial)
                        .for_each(|(value, new)| value.0[at] = new.0[at]);
                    lane.left -= *step;
                }
                lane.taken += 1;
                if lane.left == 0.0 {
                    self.unload(mechanism, at, &mut volumes[lane.volume * size..][..size]);
                    lanes[at] = None;
                } else if lane.taken == MOST_STEPS {
                    return Err(lane.volume);
                } else {
                    let next = *step
                        * if error.is_finite() {
                            (0.9 / error.powf(0.125)).clamp(0.05, 6.0)
                        } else {
                            0.05
                        };
                    *step =
                        if 1.1 * next >= lane.left { lane.left } else { next.min(0.5 * lane.left) };
                }
            }
        }
    }

    fn load(&mut self, mechanism: &Mechanism, tolerance: Tolerance, lane: usize, volume: &[f64]) {
        let count = volume.len() - 1;
        let least = tolerance.absolute * volume[..count].iter().sum::<f64>();
        for (index, moles) in mechanism.per_mass.iter().enumerate() {
            (self.state[index].0[lane], self.floors[index].0[lane]) =
                (volume[index] * moles, least * moles);
        }
        self.state[count].0[lane] = volume[count];
    }

    /// From the trial.
    fn unload(&mut self, mechanism: &Mechanism, lane: usize, volume: &mut [f64]) {
        if self.trial.iter().any(|value| value.0[lane] < 0.0) {
            mend(mechanism, &mut self.trial, lane, &mut self.balance);
        }
        for (index, species) in mechanism.species.iter().enumerate() {
            // As a change, a species that takes no part keeps its bits.
            let change = self.trial[index].0[lane] - volume[index] * mechanism.per_mass[index];
            volume[index] = (volume[index] + change * species.molar_mass).max(0.0);
        }
    }

    /// The mean square of some `errors` in the trial, each over what is allowed. What is below zero is an error too.
    #[inline(always)]
    fn judge(&self, errors: &[Four], relative: f64) -> Four {
        let mut squares = Four::ZERO;
        for at in 0..errors.len() {
            let (before, after) = (self.state[at].abs(), self.trial[at].abs());
            let allowed = self.floors[at] + (before + (after - before).at_least(0.0)) * relative;
            let share = (errors[at].abs() - self.trial[at].at_most(0.0)) / allowed;
            squares += share * share;
        }
        squares / errors.len() as f64
    }

    /// Fills `rates` for the trial.
    #[inline(never)]
    fn evaluate(
        level: Level,
        kinetics: &mut Kinetics,
        mechanism: &Mechanism,
        trial: &[Four],
        rates: &mut [Four],
    ) {
        dispatch!(level, _ => kinetics.evaluate::<false>(mechanism, trial, rates, &mut []));
    }

    /// Makes the trial a step by Heun's explicit method, and judges it by its distance from Euler's.
    fn glide(&mut self, mechanism: &Mechanism, relative: f64, span: f64) -> Four {
        let Self { level, kinetics, stages, state, rates, trial, .. } = self;
        Self::evaluate(*level, kinetics, mechanism, state, rates);
        trial.copy_from_slice(state);
        add(trial, Four([span; LANES]), rates);
        let (size, errors) = (state.len(), &mut stages[..state.len()]);
        Self::evaluate(*level, kinetics, mechanism, trial, errors);
        for at in 0..size {
            errors[at] = (errors[at] - rates[at]) * (0.5 * span);
            trial[at] += errors[at];
        }
        self.judge(&self.stages[..size], relative)
    }

    /// Makes the trial one of the Rosenbrock method's `steps`, and judges it.
    fn attempt(&mut self, mechanism: &Mechanism, relative: f64, steps: Four) -> Four {
        dispatch!(self.level, _ => {
            let per_step = steps.recip();
            self.differentiate(mechanism);
            let Self { level, kinetics, matrix, stages, state, rates, trial, .. } = self;
            let size = state.len();
            factor(matrix, per_step / DIAGONAL, size);
            for stage in 0..STAGES {
                let (earlier, rest) = stages.split_at_mut(stage * size);
                let side = &mut rest[..size];
                if stage == 0 {
                    side.copy_from_slice(rates);
                } else {
                    trial.copy_from_slice(state);
                    for (values, &part) in earlier.chunks_exact(size).zip(IN_STATE[stage]) {
                        add(trial, Four([part; LANES]), values);
                    }
                    Self::evaluate(*level, kinetics, mechanism, trial, side);
                }
                for (values, &part) in earlier.chunks_exact(size).zip(IN_SIDE[stage]) {
                    add(side, per_step * part, values);
                }
                solve(matrix, side);
            }
            add(trial, Four::ONE, &stages[(STAGES - 1) * size..]);
            self.judge(&self.stages[(STAGES - 1) * size..], relative)
        })
    }

    /// The rates and their Jacobian, whose last column is a difference.
    #[inline(always)]
    fn differentiate(&mut self, mechanism: &Mechanism) {
        let Self { level, kinetics, matrix, state, rates, trial, .. } = self;
        let last = state.len() - 1;
        kinetics.evaluate::<true>(mechanism, state, rates, matrix);
        trial.copy_from_slice(state);
        // Downwards, because a joint of the polynomials belongs to the piece below it.
        trial[last] = state[last] * (1.0 - 1e-8);
        let (column, per_nudge) =
            (&mut matrix[last * state.len()..], (trial[last] - state[last]).recip());
        Self::evaluate(*level, kinetics, mechanism, trial, column);
        for (slope, &rate) in column.iter_mut().zip(&*rates) {
            *slope = (*slope - rate) * per_nudge;
        }
    }
}

/// Turns a Jacobian J into the factors of J − `shift` I. The lanes could not share pivots, so there are none; a system
/// that needed them gives a large error, and the next one has a shorter step and a heavier diagonal.
#[inline(always)]
fn factor(matrix: &mut [Four], shift: Four, size: usize) {
    for step in 0..size {
        let (column, later) = matrix[step * size..].split_at_mut(size);
        let pivot = (column[step] - shift).recip();
        column[step] = pivot;
        for entry in &mut column[step + 1..] {
            *entry *= pivot * -1.0;
        }
        for other in later.chunks_exact_mut(size) {
            let leading = other[step];
            add(&mut other[step + 1..], leading, &column[step + 1..]);
        }
    }
}

/// For (shift I − J) x = `values`.
#[inline(always)]
fn solve(factors: &[Four], values: &mut [Four]) {
    let columns = factors.chunks_exact(values.len()).enumerate();
    for (step, column) in columns.clone() {
        let leading = values[step];
        add(&mut values[step + 1..], leading, &column[step + 1..]);
    }
    for (step, column) in columns.rev() {
        values[step] *= column[step] * -1.0;
        let known = values[step];
        add(&mut values[..step], known, column);
    }
}

/// Raises what is a little below zero in one `lane`, and takes the atoms for that from all species in proportion.
fn mend(
    mechanism: &Mechanism,
    state: &mut [Four],
    lane: usize,
    (balance, atoms): &mut (System, Vec<f64>),
) {
    let add = |sum: &mut [f64], weight: f64, counts: &[f64]| {
        sum.iter_mut().zip(counts).for_each(|(sum, count)| *sum += weight * count)
    };
    let size = atoms.len();
    atoms.fill(0.0);
    balance.entries.fill(0.0);
    for (moles, species) in state.iter_mut().map(|moles| &mut moles.0[lane]).zip(&mechanism.species)
    {
        add(atoms, moles.min(0.0), &species.atoms);
        *moles = moles.max(0.0);
        for (column, count) in balance.entries.chunks_mut(size).zip(&species.atoms) {
            add(column, *moles * count, &species.atoms);
        }
    }
    // Where the species that are left tie elements together, the system is singular.
    balance
        .entries
        .iter_mut()
        .step_by(size + 1)
        .for_each(|entry| *entry += 1e-10 * *entry + 1e-100);
    balance.factor();
    balance.solve(atoms);
    for (moles, species) in state.iter_mut().zip(&mechanism.species) {
        let share: f64 = species.atoms.iter().zip(&*atoms).map(|(count, each)| count * each).sum();
        moles.0[lane] *= 1.0 + share.clamp(-1.0, 1.0);
    }
}
