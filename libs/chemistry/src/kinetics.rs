//! How fast closed, insulated volumes change. A state is the concentrations, and then the temperature.

use crate::four::{Four, LANES};
use crate::reaction::Reaction;
use crate::{ATMOSPHERE, GAS_CONSTANT, Mechanism};

/// What depends on the temperature alone, for each species.
#[derive(Clone, Copy, Default)]
struct Warmth {
    /// Over R: the internal energy, and its slope.
    energy: Four,
    capacity: Four,
    /// Its part in the logarithm of a backward rate.
    potential: Four,
}

pub(crate) struct Kinetics {
    /// Each species' polynomial in each lane's range of temperature.
    pieces: Vec<[Four; 7]>,
    ranges: [usize; LANES],
    warmths: Vec<Warmth>,
    /// Of each reaction, forwards and backwards.
    constants: Vec<[Four; 2]>,
    /// The slopes that a species' rate has by every concentration alike.
    common: Vec<Four>,
}

/// Adds to each species what a reaction makes of it at some `rate`.
#[inline(always)]
fn spread(reaction: &Reaction, rate: Four, into: &mut [Four]) {
    for &(species, moles) in &reaction.changes {
        into[species] += rate * moles;
    }
}

impl Kinetics {
    pub(crate) fn new(mechanism: &Mechanism) -> Self {
        let count = mechanism.species.len();
        Self {
            pieces: vec![Default::default(); count],
            ranges: [usize::MAX; LANES],
            warmths: vec![Warmth::default(); count],
            constants: vec![Default::default(); mechanism.reactions.len()],
            common: vec![Four::ZERO; count],
        }
    }

    /// Finds all that depends on the temperature `t` alone, given also ln T and 1/T.
    #[inline(always)]
    fn warm(&mut self, mechanism: &Mechanism, t: Four, log: Four, inverse: Four) {
        for lane in 0..LANES {
            let range = mechanism.energies.range(t.0[lane]);
            if std::mem::replace(&mut self.ranges[lane], range) != range {
                for (pieces, species) in self.pieces.iter_mut().zip(&mechanism.species) {
                    pieces
                        .iter_mut()
                        .zip(species.fit.at(t.0[lane]).0)
                        .for_each(|(piece, value)| piece.0[lane] = value);
                }
            }
        }
        let (square, volume) = (t * t, log + (GAS_CONSTANT / ATMOSPHERE).ln());
        for (warmth, a) in self.warmths.iter_mut().zip(&self.pieces) {
            let terms = [a[1] * t, a[2] * square, a[3] * square * t, a[4] * square * square];
            let mean =
                a[0] + terms[0] * 0.5 + terms[1] * (1.0 / 3.0) + terms[2] * 0.25 + terms[3] * 0.2;
            let entropy = a[6]
                + a[0] * log
                + terms[0]
                + terms[1] * 0.5
                + terms[2] * (1.0 / 3.0)
                + terms[3] * 0.25;
            *warmth = Warmth {
                energy: a[5] + (mean - 1.0) * t,
                capacity: a[0] - 1.0 + terms[0] + terms[1] + terms[2] + terms[3],
                potential: a[5] * inverse + mean - entropy + volume,
            };
        }
        for (constants, reaction) in self.constants.iter_mut().zip(&mechanism.reactions) {
            *constants = [reaction.rate.logarithm(log, inverse); 2];
            for &(species, moles) in &reaction.changes {
                constants[1] += self.warmths[species].potential * moles;
            }
        }
        // In a loop of their own, the powers overlap.
        for (constants, reaction) in self.constants.iter_mut().zip(&mechanism.reactions) {
            *constants = [
                constants[0].exp() * reaction.rate.factor,
                constants[1].exp() * -reaction.rate.factor,
            ];
        }
    }

    /// Fills `rates`. If it `HAS_SLOPES`, also their slopes by the concentrations: a row of `slopes` for each
    /// concentration, of all the rates.
    #[inline(always)]
    pub(crate) fn evaluate<const HAS_SLOPES: bool>(
        &mut self,
        mechanism: &Mechanism,
        state: &[Four],
        rates: &mut [Four],
        slopes: &mut [Four],
    ) {
        let size = state.len();
        let (concentrations, temperature, mut total) =
            (&state[..size - 1], state[size - 1], Four::ZERO);
        let (log, inverse) = (temperature.ln(), temperature.recip());
        self.warm(mechanism, temperature, log, inverse);
        for &concentration in concentrations {
            total += concentration;
        }
        rates.fill(Four::ZERO);
        if HAS_SLOPES {
            slopes.fill(Four::ZERO);
            self.common.fill(Four::ZERO);
        }

        for (reaction, &[forward, backward]) in mechanism.reactions.iter().zip(&self.constants) {
            let mut net = reaction.forward.of(forward, concentrations, None);
            if let Some(product) = &reaction.backward {
                net += product.of(backward, concentrations, None);
            }
            // The factor of collisions or of pressure, and its slope.
            let [factor, slope] = match &reaction.bath {
                Some(bath) => {
                    let mut colliders = total * bath.usual;
                    for &(species, efficiency) in &bath.others {
                        colliders += concentrations[species] * efficiency;
                    }
                    match &bath.falloff {
                        Some(falloff) => falloff.share(colliders, temperature, log, inverse),
                        None => [colliders, Four::ONE],
                    }
                }
                None if reaction.pressure_exponent == 0.0 => [Four::ONE, Four::ZERO],
                None => {
                    let factor =
                        (total * temperature * GAS_CONSTANT).powf(reaction.pressure_exponent);
                    [factor, factor / total * reaction.pressure_exponent]
                }
            };
            spread(reaction, factor * net, rates);
            if !HAS_SLOPES {
                continue;
            }
            for (product, constant) in
                [(Some(&reaction.forward), forward), (reaction.backward.as_ref(), backward)]
            {
                let Some(product) = product else { continue };
                for by in 0..product.len() {
                    let part = product.of(factor * constant, concentrations, Some(by));
                    spread(reaction, part, &mut slopes[product.species(by) * size..]);
                }
            }
            if let Some(bath) = &reaction.bath {
                for &(by, efficiency) in &bath.others {
                    spread(reaction, slope * net * efficiency, &mut slopes[by * size..]);
                }
            }
            spread(
                reaction,
                slope * net * reaction.bath.as_ref().map_or(1.0, |bath| bath.usual),
                &mut self.common,
            );
        }

        let (mut capacity, mut heat) = (Four::ZERO, Four::ZERO);
        for (at, warmth) in self.warmths.iter().enumerate() {
            capacity += warmth.capacity * concentrations[at];
            heat -= warmth.energy * rates[at];
        }
        let per_capacity = capacity.recip();
        rates[size - 1] = heat * per_capacity;
        if HAS_SLOPES {
            for (row, own) in slopes.chunks_mut(size).zip(&self.warmths) {
                let mut heat = own.capacity * rates[size - 1] * -1.0;
                for (at, warmth) in self.warmths.iter().enumerate() {
                    row[at] += self.common[at];
                    heat -= warmth.energy * row[at];
                }
                row[size - 1] = heat * per_capacity;
            }
        }
    }
}
