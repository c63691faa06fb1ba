//! The keys of a state, which `[initial]`, `[[regions]]` and `[boundaries]` share.

use indexmap::IndexMap;
use rensei_input::{At, Expression, Formula, Number, Place};

/// A share of each of some species.
pub(crate) type Shares = At<IndexMap<String, At<Formula<Number>>>>;

/// Hands the keys to the macro `$then`, after its own arguments.
macro_rules! state_keys {
    ($then:ident $($arguments:tt)*) => {
        $then! { $($arguments)* [
            /// Of the fluid.
            density: rensei_input::Formula<rensei_input::Density>,
            /// Absolute.
            pressure: rensei_input::Formula<rensei_input::Pressure>,
            /// Of the fluid. On a side that is a wall, of that; it is otherwise adiabatic.
            temperature: rensei_input::Formula<rensei_input::Temperature>,
            /// Of the fluid. On a side that is a wall, of that along itself.
            velocity: Vec<rensei_input::Formula<rensei_input::Speed>>,
            /// With `flame`: the share of the mass that is the mixture, and not air. Default: 1, or 0 if a region
            /// gives it.
            cloud: rensei_input::Formula<rensei_input::Number>,
            /// The share of that which has burnt. Default: 0.
            burnt: rensei_input::Formula<rensei_input::Number>,
            /// With `chemistry`, by species; they are scaled to a sum of 1. Default: air.
            mole_fractions: indexmap::IndexMap<String, At<rensei_input::Formula<rensei_input::Number>>>,
            /// In place of those.
            mass_fractions: indexmap::IndexMap<String, At<rensei_input::Formula<rensei_input::Number>>>,
            /// Or a species that is mixed with air, O2 + 3.76 N2.
            fuel: String,
            /// Of that mixture. Default: 1.
            equivalence_ratio: rensei_input::Formula<rensei_input::Number>,
            /// With `liquid`: the share of the volume that is gas. Default: 0.
            gas_fraction: rensei_input::Formula<rensei_input::Number>,
            /// With `turbulence`: its energy per mass.
            k: rensei_input::Formula<rensei_input::SpecificEnergy>,
            /// And the rate at which that is lost.
            epsilon: rensei_input::Formula<rensei_input::Dissipation>,
        ] }
    };
}

macro_rules! state_table {
    ($name:ident { $($(#[$own_meta:meta])* $own:ident: $own_type:ty),* $(,)? } [$($(#[$meta:meta])* $key:ident: $type:ty,)*]) => {
        #[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub(crate) struct $name {
            $($(#[$own_meta])* pub $own: $own_type,)*
            $($(#[$meta])* pub $key: Option<At<$type>>,)*
        }

        impl $name {
            pub(crate) fn state(&self) -> StateSettings {
                StateSettings { $($key: self.$key.clone(),)* }
            }
        }
    };
}

/// Defines a table that has the keys of a state beside its own.
macro_rules! with_state {
    ($($table:tt)*) => {
        state_keys!(state_table $($table)*);
    };
}

macro_rules! state_alone {
    ([$($(#[$meta:meta])* $key:ident: $type:ty,)*]) => {
        #[derive(Clone, Debug, Default)]
        pub(crate) struct StateSettings {
            $(pub $key: Option<At<$type>>,)*
        }

        impl StateSettings {
            /// Those that are given.
            pub(crate) fn keys(&self) -> impl Iterator<Item = Key> + use<> {
                [$(Key::of(stringify!($key), &self.$key)),*].into_iter().flatten()
            }
        }
    };
}

state_keys!(state_alone);

/// A key that is given.
pub(crate) struct Key {
    pub name: &'static str,
    pub place: Place,
    pub varies_in_time: bool,
}

/// A value that may hold formulas.
pub(super) trait Timed {
    fn is_timed(&self) -> bool {
        false
    }
}

impl Timed for String {}
impl Timed for bool {}

impl<M> Timed for Formula<M> {
    fn is_timed(&self) -> bool {
        Expression::varies_in_time(self)
    }
}

impl<T: Timed> Timed for Vec<T> {
    fn is_timed(&self) -> bool {
        self.iter().any(T::is_timed)
    }
}

impl<T: Timed> Timed for IndexMap<String, At<T>> {
    fn is_timed(&self) -> bool {
        self.values().any(|value| value.is_timed())
    }
}

impl Key {
    pub(super) fn of<T: Timed>(name: &'static str, given: &Option<At<T>>) -> Option<Self> {
        given.as_ref().map(|given| Self {
            name,
            place: given.place(),
            varies_in_time: given.is_timed(),
        })
    }

    pub(super) fn flag(name: &'static str, given: &Option<At<bool>>) -> Option<Self> {
        Self::of(name, given).filter(|_| given.as_deref() == Some(&true))
    }
}
