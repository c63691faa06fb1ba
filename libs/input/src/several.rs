//! Lists in settings: of three entries, or of one or more.

use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::{At, Result};

/// A list that should have an entry for each of x, y and z.
pub type Triple<T> = At<Vec<T>>;

/// Its entries, if there are three.
pub fn three<T>(list: &Triple<T>) -> Result<&[T; 3]> {
    list.as_slice().try_into().map_err(|_| {
        list.error(format!("this needs three entries, for x, y and z, but has {}", list.len()))
    })
}

/// One thing, or a list of them.
#[derive(Clone, Debug)]
pub struct Several<T>(pub Vec<T>);

struct OneOrMore<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for OneOrMore<T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name in quotes or a table, whichever belongs here, or a list of them")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Vec<T>, E> {
        T::deserialize(StrDeserializer::new(name)).map(|one| vec![one])
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Vec<T>, A::Error> {
        T::deserialize(MapAccessDeserializer::new(table)).map(|one| vec![one])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Vec<T>, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Several<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(OneOrMore(PhantomData)).map(Self)
    }
}
