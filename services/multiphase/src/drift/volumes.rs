//! Keeps each fluid's volume to rounding. The drift misses it by the pressure solver's residual, by the traces that it
//! drops, and where three materials meet. That much is given back in the cells that hold several fluids.

use crate::lattice::flags::LIVE;
use crate::lattice::{Field, pick, rows, sum};
use crate::materials::LIGHTEST;
use crate::solver::Solver;

/// No share changes by more than about this part of itself in a step.
const MOST: f64 = 0.1;
const SWEEPS: usize = 30;

/// The sums over each cube, and over all, of φ for each material and then of φ φ′ for each two fluids.
pub(crate) struct Sums {
    cubes: Field,
    whole: Vec<f64>,
    /// How eagerly each fluid takes the others' place.
    urges: Vec<f64>,
}

impl Sums {
    pub(crate) fn new(cubes: usize, materials: usize) -> Self {
        let room = materials * (1 + materials);
        Self {
            cubes: Field::new(cubes, 1, room),
            whole: vec![0.0; room],
            urges: vec![0.0; materials],
        }
    }

    /// Each material's, as last measured.
    pub(crate) fn volumes(&self) -> &[f64] {
        &self.whole[..self.urges.len()]
    }
}

impl Solver {
    /// Takes the sums over the wet cells.
    pub(crate) fn measure(&mut self) {
        let Self { model, lattice, state, sums, .. } = self;
        let (count, fluids) = (model.materials.count(), model.materials.fluids);
        lattice.each(
            sums.cubes.cubes(),
            #[inline(always)]
            |cube, sums, scratch| {
                let (span, at) = (cube.span, cube.index);
                let (wet, is_wet) =
                    (span.of_mut(&mut scratch.rows), span.of(state.is_wet.cube(at)));
                sums.fill(0.0);
                for one in 0..count {
                    let shares = span.of(state.fractions.row(at, one));
                    for i in 0..span.length {
                        wet[i] = pick(is_wet[i], shares[i], 0.0);
                    }
                    sums[one] = cube.volume * sum(wet, wet, |it, _| it);
                    for other in (0..one).filter(|_| one < fluids) {
                        if sums[one] > 0.0 && sums[other] > 0.0 {
                            let both = cube.volume
                                * sum(wet, span.of(state.fractions.row(at, other)), |a, b| a * b);
                            (sums[count * (1 + one) + other], sums[count * (1 + other) + one]) =
                                (both, both);
                        }
                    }
                }
            },
        );
        sums.whole.fill(0.0);
        for cube in sums.cubes.values.chunks_exact(sums.whole.len()) {
            sums.whole.iter_mut().zip(cube).for_each(|(whole, part)| *whole += part);
        }
    }

    /// Changes each fluid's share by φ Σ φ′ (λ − λ′), with the urges λ that bring all volumes but the lightest fluid's
    /// to their accounts.
    pub(crate) fn keep_volumes(&mut self) {
        self.measure();
        let Self { model, lattice, immersion, state, sums: Sums { cubes, whole, urges }, .. } =
            self;
        let (count, fluids, room) = (model.materials.count(), model.materials.fluids, lattice.room);
        let shared = |one: usize| &whole[count * (1 + one)..][..fluids];
        urges.fill(0.0);
        for one in (0..SWEEPS).flat_map(|_| LIGHTEST + 1..fluids) {
            let (others, all): (f64, f64) = (
                shared(one).iter().zip(&*urges).map(|(a, b)| a * b).sum(),
                shared(one).iter().sum(),
            );
            if all > 0.0 {
                urges[one] =
                    ((state.accounts[one].volume - whole[one] + others) / all).clamp(-MOST, MOST);
            }
        }
        for (one, account) in state.accounts.iter_mut().enumerate().take(fluids) {
            account.largest = account.largest.max(account.volume);
            account.mended += shared(one)
                .iter()
                .zip(&*urges)
                .map(|(both, other)| both * (urges[one] - other))
                .sum::<f64>()
                .abs();
        }
        lattice.each(
            state.fractions.cubes(),
            #[inline(always)]
            |cube, fractions, scratch| {
                if cubes.cube(cube.index)[count..].iter().all(|&both| both == 0.0) {
                    return;
                }
                let (span, ([all, eager], _)) = (cube.span, rows(&mut scratch.rows, room));
                let (all, eager, flags) = (
                    span.of_mut(all),
                    span.of_mut(eager),
                    span.of(immersion.flags.cube(cube.index)),
                );
                all.fill(0.0);
                eager.fill(0.0);
                for (shares, urge) in fractions.chunks_exact(room).zip(&urges[..fluids]) {
                    let shares = span.of(shares);
                    for i in 0..span.length {
                        (all[i], eager[i]) = (all[i] + shares[i], eager[i] + urge * shares[i]);
                    }
                }
                for (shares, urge) in fractions.chunks_exact_mut(room).zip(&urges[..fluids]) {
                    let shares = span.of_mut(shares);
                    for i in 0..span.length {
                        shares[i] +=
                            pick(flags[i] & LIVE != 0, shares[i] * (urge * all[i] - eager[i]), 0.0);
                    }
                }
            },
        );
    }
}
