//! Numbers that start on a cache line, so that no whole vector of them lies across two.

use std::collections::TryReserveError;
use std::ops::{Deref, DerefMut};

const LINE: usize = 64;

pub(crate) struct Aligned {
    values: Vec<f64>,
    /// How many values at the front are only padding.
    skipped: usize,
}

impl Aligned {
    pub(crate) fn new(value: f64, count: usize) -> Result<Self, TryReserveError> {
        let mut values = Vec::<f64>::new();
        values.try_reserve_exact(count + LINE / size_of::<f64>())?;
        let skipped = values.as_ptr().addr().wrapping_neg() % LINE / size_of::<f64>();
        values.resize(skipped + count, value);
        Ok(Self { values, skipped })
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.values[self.skipped..]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.values[self.skipped..]
    }
}
