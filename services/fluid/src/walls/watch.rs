//! Signs that a coupled wall's motion should not be trusted.

use rensei_mesh::Vector;

/// A jolt is a change of velocity in one window, by this share of the fastest wave's speed, that
/// opposes the change before. A heavy wall may have a few; a stable coupling has no more.
const JOLT: f64 = 0.05;
const MOST_JOLTS: usize = 10;

#[derive(Clone, Default)]
pub(crate) struct Watch {
    /// Each point's velocity in the last window, and its change from the one before.
    motion: Vec<(Vector, Vector)>,
    jolts: usize,
    shakes_since: Option<f64>,
    outside_at_first: Option<usize>,
    leaves_since: Option<f64>,
}

impl Watch {
    /// Notes a window that ends at `time`: how many sides of faces were `outside` the domain, and
    /// the points' `velocities` over the fastest wave's.
    pub(super) fn observe(
        &mut self,
        time: f64,
        outside: usize,
        velocities: impl Iterator<Item = Vector>,
    ) {
        if outside > *self.outside_at_first.get_or_insert(outside) {
            self.leaves_since.get_or_insert(time);
        }
        let mut is_jolt = false;
        for (point, velocity) in velocities.enumerate() {
            match self.motion.get_mut(point) {
                Some((last, last_change)) => {
                    let change = velocity - std::mem::replace(last, velocity);
                    is_jolt |= change.dot(&std::mem::replace(last_change, change)) < -JOLT * JOLT;
                }
                None => self.motion.push((velocity, Vector::zeros())),
            }
        }
        self.jolts += usize::from(is_jolt);
        if self.jolts > MOST_JOLTS {
            self.shakes_since.get_or_insert(time);
        }
    }

    pub(crate) fn warnings(&self, wall: &str) -> impl Iterator<Item = String> {
        let shakes = self.shakes_since.map(|time| format!("by t = {time:.3e} s the wall `{wall}` was shaking from window to window: the coupling is unstable, and needs a shorter `window` under `[time]`"));
        let leaves = self.leaves_since.map(|time| format!("at t = {time:.3e} s part of the wall `{wall}` reached a side of the domain, and felt `outside_pressure` in place of the gas; a larger domain avoids that"));
        shakes.into_iter().chain(leaves)
    }
}
