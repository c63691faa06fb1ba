//! A table in settings for which its `kind` alone may stand, as in `x_min = "wall"`.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeOwned, Deserializer, IntoDeserializer, MapAccess, Visitor};

use crate::either;

/// Such a table.
pub trait Kinded: DeserializeOwned + JsonSchema {
    /// What its `kind` is.
    type Kind: DeserializeOwned + JsonSchema;

    /// The one with no other key.
    fn of_kind(kind: Self::Kind) -> Self;
}

/// The table, whichever way it was written.
#[derive(Debug)]
pub struct OrKind<T>(pub T);

impl<T: Kinded> JsonSchema for OrKind<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("{}OrKind", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        either::<T::Kind, T>(generator)
    }
}

struct Either<T>(PhantomData<T>);

impl<'de, T: Kinded> Visitor<'de> for Either<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a kind such as \"wall\", or a table with `kind`")
    }

    fn visit_str<E: de::Error>(self, kind: &str) -> Result<T, E> {
        T::Kind::deserialize(kind.into_deserializer()).map(T::of_kind)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<T, A::Error> {
        T::deserialize(MapAccessDeserializer::new(table))
    }
}

impl<'de, T: Kinded> Deserialize<'de> for OrKind<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Either(PhantomData)).map(Self)
    }
}
