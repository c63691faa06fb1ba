//! GMRES (Saad and Schultz 1986), preconditioned from the right and never restarted.

use rensei_input::Result;

/// The most directions that one solution has.
pub(crate) const DIRECTIONS: usize = 40;

pub(crate) trait System {
    fn precondition(&mut self, residual: &[f64], change: &mut [f64]);
    fn apply(&mut self, change: &[f64], product: &mut [f64]) -> Result<()>;
}

/// Its memory, which grows as it is needed.
#[derive(Default)]
pub(crate) struct Krylov {
    basis: Vec<Vec<f64>>,
}

/// Eight sums side by side, so that the processor can work on them at once.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|at| sums[at] += a[at] * b[at]);
    }
    a_rest.iter().zip(b_rest).fold(sums.iter().sum(), |sum: f64, (a, b)| sum + a * b)
}

fn add(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

impl Krylov {
    /// Solves until only the share `goal` of the right-hand side is left, or with the `most` directions, and
    /// gives the share that is.
    pub(crate) fn solve(
        &mut self,
        system: &mut impl System,
        right: &[f64],
        (goal, most): (f64, usize),
        solution: &mut [f64],
    ) -> Result<f64> {
        let (size, mut count) = (dot(right, right).sqrt(), 0);
        // The Hessenberg matrix by columns, made triangular by rotations that also turn `left`.
        let (mut columns, mut rotations) =
            ([[0.0; DIRECTIONS + 1]; DIRECTIONS], [(0.0, 0.0); DIRECTIONS]);
        let mut left = [0f64; DIRECTIONS + 1];
        left[0] = 1.0;
        self.basis.resize(self.basis.len().max(2), vec![0.0; right.len()]);
        self.basis[0].iter_mut().zip(right).for_each(|(first, right)| *first = right / size);
        while size > 0.0 && count < most.min(DIRECTIONS) && left[count].abs() > goal {
            self.basis.resize_with(self.basis.len().max(count + 2), || vec![0.0; right.len()]);
            let (known, [new, ..]) = self.basis.split_at_mut(count + 1) else { break };
            system.precondition(&known[count], solution);
            system.apply(solution, new)?;
            let column = &mut columns[count];
            for (entry, direction) in column.iter_mut().zip(known) {
                *entry = dot(direction, new);
                add(new, -*entry, direction);
            }
            let length = dot(new, new).sqrt();
            new.iter_mut().for_each(|value| *value /= length.max(f64::MIN_POSITIVE));
            for (at, (cosine, sine)) in rotations[..count].iter().enumerate() {
                let (a, b) = (column[at], column[at + 1]);
                (column[at], column[at + 1]) = (cosine * a + sine * b, cosine * b - sine * a);
            }
            let diagonal = column[count].hypot(length);
            if !diagonal.is_normal() {
                break;
            }
            let (cosine, sine) = (column[count] / diagonal, length / diagonal);
            (rotations[count], column[count]) = ((cosine, sine), diagonal);
            (left[count], left[count + 1]) = (cosine * left[count], -sine * left[count]);
            count += 1;
        }
        let (known, [sum, ..]) = self.basis.split_at_mut(count) else { return Ok(1.0) };
        sum.fill(0.0);
        for at in (0..count).rev() {
            let weight = left[at] / columns[at][at];
            (0..at).for_each(|row| left[row] -= weight * columns[at][row]);
            add(sum, size * weight, &known[at]);
        }
        system.precondition(sum, solution);
        Ok(if size > 0.0 { left[count].abs() } else { 0.0 })
    }
}
