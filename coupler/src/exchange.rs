//! One quantity on its way from a writer to a reader, and its prediction where the reader goes
//! first.

use rensei_participant::{Field, Quantity, Timing};

use crate::member::Due;
use crate::wiring::End;

pub(crate) struct Exchange {
    pub from: End,
    pub to: End,
    pub quantity: Quantity,
    length: usize,
    /// What the writer last gave; empty before it has started.
    latest: Vec<f64>,
    /// Of a state, its rate of change in the last window. Of a load, the integral that the writer
    /// has given but the reader has not yet received.
    memory: Vec<f64>,
}

impl Exchange {
    pub(crate) fn new(from: End, to: End, quantity: Quantity, length: usize) -> Self {
        Self { from, to, quantity, length, latest: Vec::new(), memory: vec![0.0; length] }
    }

    pub(crate) fn due(&self) -> Due {
        Due {
            interface: self.from.interface.clone(),
            quantity: self.quantity.clone(),
            length: self.length,
        }
    }

    /// Takes the writer's `outputs` after a window of `length`, which is 0 at the start.
    pub(crate) fn collect(&mut self, outputs: &[Field], length: f64) {
        let is_ours = |field: &&Field| {
            field.interface == self.from.interface && field.quantity == self.quantity.name
        };
        let Some(Field { values, .. }) = outputs.iter().find(is_ours) else { return };
        if length > 0.0 {
            for ((memory, new), old) in self.memory.iter_mut().zip(values).zip(&self.latest) {
                *memory = match self.quantity.timing {
                    Timing::State => (new - old) / length,
                    Timing::Load => *memory + new * length,
                };
            }
        }
        self.latest.clone_from(values);
    }

    /// What the writer last gave, if it has started.
    pub(crate) fn latest(&self) -> Option<Field> {
        (self.latest.len() == self.length)
            .then(|| Field::new(&self.to.interface, &self.quantity, self.latest.clone()))
    }

    /// The values for a reader that follows the writer through a window.
    pub(crate) fn pass_on(&mut self) -> Field {
        if self.quantity.timing == Timing::Load {
            self.memory.fill(0.0);
        }
        Field::new(&self.to.interface, &self.quantity, self.latest.clone())
    }

    /// The values for a window of `length` that the writer has not crossed yet.
    ///
    /// A displacement goes on at the writer's `velocity`, or else as in the last window; other
    /// states stay. A load repeats its last mean and makes up for what the last guess missed, so
    /// that no impulse or heat is lost.
    pub(crate) fn predict(&mut self, length: f64, velocity: Option<&[f64]>) -> Field {
        let mut values = self.latest.clone();
        if self.quantity.timing == Timing::Load {
            for (value, owed) in values.iter_mut().zip(&mut self.memory) {
                *value += *owed / length;
                *owed -= *value * length;
            }
        } else if self.quantity == Quantity::DISPLACEMENT {
            values
                .iter_mut()
                .zip(velocity.unwrap_or(&self.memory))
                .for_each(|(value, rate)| *value += length * rate);
        }
        Field::new(&self.to.interface, &self.quantity, values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_predicted_load_loses_no_impulse() {
        let end = End { member: 0, interface: "wall".into(), label: String::new() };
        let mut exchange = Exchange::new(end.clone(), end, Quantity::PRESSURE, 1);
        let written = |value: f64| [Field::new("wall", &Quantity::PRESSURE, vec![value])];
        exchange.collect(&written(1.0), 0.0);
        let (mut given, mut received) = (0.0, 0.0);
        for (length, mean) in [(0.5, 4.0), (0.25, 9.0), (1.0, 2.0), (0.5, 2.0)] {
            received += exchange.predict(length, None).values[0] * length;
            exchange.collect(&written(mean), length);
            given += mean * length;
        }
        assert_eq!(received, given);
    }
}
