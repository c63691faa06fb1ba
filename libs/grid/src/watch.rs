//! Notices a coupled wall that leaves the domain.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Watch {
    outside_at_first: Option<usize>,
    leaves_since: Option<f64>,
}

impl Watch {
    /// Notes how many sides of faces were `outside` the domain in a window that ends at `time`.
    pub(crate) fn observe(&mut self, time: f64, outside: usize) {
        if outside > *self.outside_at_first.get_or_insert(outside) {
            self.leaves_since.get_or_insert(time);
        }
    }

    /// The faces are others now, and are counted anew.
    pub(crate) fn forget_faces(&mut self) {
        self.outside_at_first = None;
    }

    pub(crate) fn warning(&self, wall: &str) -> Option<String> {
        self.leaves_since.map(|time| {
            format!(
                "at t = {time:.3e} s part of the wall `{wall}` reached a side of the domain, and \
                 felt `outside_pressure` in place of the fluid; a larger domain avoids that. A side stops no \
                 structure, but its own `walls` do"
            )
        })
    }
}
