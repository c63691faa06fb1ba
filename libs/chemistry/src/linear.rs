//! Gauss's elimination in place, for small dense systems.

/// A square matrix, column after column, and then its factors.
pub(crate) struct System {
    pub entries: Vec<f64>,
    pivots: Vec<usize>,
}

impl System {
    pub(crate) fn new(size: usize) -> Self {
        Self { entries: vec![0.0; size * size], pivots: vec![0; size] }
    }

    /// A singular matrix gives solutions that are not finite.
    pub(crate) fn factor(&mut self) {
        let size = self.pivots.len();
        for step in 0..size {
            let (column, later) = self.entries[step * size..].split_at_mut(size);
            let larger = |best: usize, row: usize| {
                if column[row].abs() > column[best].abs() { row } else { best }
            };
            let pivot = (step + 1..size).fold(step, larger);
            self.pivots[step] = pivot;
            column.swap(step, pivot);
            column[step] = column[step].recip();
            let (head, below) = column[step..].split_at_mut(1);
            below.iter_mut().for_each(|entry| *entry *= head[0]);
            later.chunks_exact_mut(size).for_each(|other| eliminate(other, step, pivot, below));
        }
    }

    pub(crate) fn solve(&self, values: &mut [f64]) {
        let columns = self.entries.chunks_exact(self.pivots.len()).enumerate();
        for (step, column) in columns.clone() {
            eliminate(values, step, self.pivots[step], &column[step + 1..]);
        }
        for (step, column) in columns.rev() {
            values[step] *= column[step];
            let known = values[step];
            values[..step]
                .iter_mut()
                .zip(column)
                .for_each(|(value, entry)| *value -= known * entry);
        }
    }
}

#[inline]
fn eliminate(values: &mut [f64], step: usize, pivot: usize, multiples: &[f64]) {
    values.swap(step, pivot);
    let leading = values[step];
    if leading != 0.0 {
        values[step + 1..].iter_mut().zip(multiples).for_each(|(value, it)| *value -= leading * it);
    }
}
