//! A setting that is one value, or a table.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, IntoDeserializer, MapAccess,
    SeqAccess, Visitor,
};

use crate::document::{self, fail};
use crate::table_file::TableFile;
use crate::{Dimension, Expression, Measure, Result, Sheet, Time};

/// One `Y`, or pairs of an `X` and a `Y` in a list or a CSV file.
#[derive(Clone, Debug)]
pub struct Tabulated<X, Y>(Vec<[f64; 2]>, PhantomData<(X, Y)>);

impl<X, Y> Tabulated<X, Y> {
    /// The pairs in SI. One value is a single pair, at zero.
    pub fn points(&self) -> &[[f64; 2]] {
        &self.0
    }
}

/// A value as `V`, a table of pairs, or some other keys as `K`.
#[derive(Clone, Debug)]
pub enum Varied<V, X, Y, K> {
    /// A number or an expression.
    Value(V),
    /// A list or a file.
    Table(Tabulated<X, Y>),
    /// Keys that name no file.
    Keys(K),
}

/// Times or places, and values, whose dimensions show only later, as that of a probe does.
#[derive(Clone, Debug)]
pub struct Samples(Written<Never, Expression, Expression, Never>);

impl Samples {
    /// The pairs in SI, by rising time or place, as the `first` dimension has it.
    pub fn points(
        &self,
        first: Dimension,
        second: Option<Dimension>,
        read: impl FnOnce(&str) -> Result<Vec<u8>>,
    ) -> Result<Vec<[f64; 2]>> {
        let pair = |(place, value): &(Expression, Expression)| {
            place.require(first)?;
            second.map_or(Ok(()), |wanted| value.require(wanted))?;
            Ok([place.constant()?, value.constant()?])
        };
        let mut points = match &self.0 {
            Written::File(table) => table.points(
                &Sheet::read(&table.file, &read(&table.file)?)?,
                [Some(first), second],
                first == Time::DIMENSION,
            )?,
            Written::List(rows) => rows.iter().map(pair).collect::<Result<_>>()?,
            Written::Value(never) | Written::Keys(never) => match *never {},
        };
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Ok(points)
    }
}

/// The forms that all of those can take.
#[derive(Clone, Debug)]
enum Written<V, X, Y, K> {
    Value(V),
    List(Vec<(X, Y)>),
    File(TableFile),
    Keys(K),
}

/// A form that is not allowed.
#[derive(Clone, Debug)]
enum Never {}

impl<'de> Deserialize<'de> for Never {
    fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
        Err(de::Error::custom(
            "expected a list of pairs, a name that ends in `.csv`, or a table with `file`",
        ))
    }
}

/// The third entry is there to be refused: a tuple of two would drop it silently.
#[derive(serde::Deserialize)]
#[serde(expecting = "a pair of values")]
struct Row<X, Y>(X, Y, #[serde(default)] Option<IgnoredAny>);

/// Without other keys, every table is taken for a file's.
struct Forms<V, X, Y, K> {
    has_keys: bool,
    forms: PhantomData<(V, X, Y, K)>,
}

impl<'de, V, X, Y, K> Visitor<'de> for Forms<V, X, Y, K>
where
    V: Deserialize<'de>,
    X: Deserialize<'de>,
    Y: Deserialize<'de>,
    K: Deserialize<'de>,
{
    type Value = Written<V, X, Y, K>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value, a list of pairs, or a CSV file")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        V::deserialize(value.into_deserializer()).map(Written::Value)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Self::Value, E> {
        self.visit_f64(value as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        match TableFile::named(text) {
            Some(file) => Ok(Written::File(file)),
            None => V::deserialize(text.into_deserializer()).map(Written::Value),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, rows: A) -> Result<Self::Value, A::Error> {
        let pair = |row| match row {
            Row(x, y, None) => Ok((x, y)),
            _ => Err(de::Error::custom("a row of this table has only two values")),
        };
        let rows = Vec::<Row<X, Y>>::deserialize(SeqAccessDeserializer::new(rows))?;
        if rows.is_empty() {
            return Err(de::Error::custom("this table has no rows"));
        }
        rows.into_iter().map(pair).collect::<Result<_, _>>().map(Written::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut rest: A) -> Result<Self::Value, A::Error> {
        let first: Option<String> = rest.next_key()?;
        let is_file =
            !self.has_keys || first.as_deref().is_some_and(|key| TableFile::KEYS.contains(&key));
        let table = MapAccessDeserializer::new(Resumed { first, rest });
        if is_file {
            TableFile::deserialize(table).map(Written::File)
        } else {
            K::deserialize(table).map(Written::Keys)
        }
    }
}

/// A table whose first key has been looked at.
struct Resumed<A> {
    first: Option<String>,
    rest: A,
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Resumed<A> {
    type Error = A::Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        match self.first.take() {
            Some(key) => seed.deserialize(key.into_deserializer()).map(Some),
            None => self.rest.next_key_seed(seed),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.rest.next_value_seed(seed)
    }
}

impl<V, X: Measure, Y: Measure, K> Written<V, X, Y, K> {
    fn resolve(self) -> Result<Varied<V, X, Y, K>> {
        let points = match self {
            Self::Value(value) => return Ok(Varied::Value(value)),
            Self::Keys(keys) => return Ok(Varied::Keys(keys)),
            Self::List(rows) => rows.into_iter().map(|(x, y)| [x.si(), y.si()]).collect(),
            Self::File(table) => match document::sheet(&table.file)? {
                Some(sheet) => {
                    table.points(&sheet, [X::DIMENSION, Y::DIMENSION].map(Some), true)?
                }
                // The settings are read again once the file has come.
                None => Vec::new(),
            },
        };
        Ok(Varied::Table(Tabulated(points, PhantomData)))
    }
}

impl<X, Y: Measure> From<Y> for Tabulated<X, Y> {
    fn from(value: Y) -> Self {
        Self(vec![[0.0, value.si()]], PhantomData)
    }
}

impl<'de, V, X, Y, K> Deserialize<'de> for Varied<V, X, Y, K>
where
    V: Deserialize<'de>,
    X: Measure + Deserialize<'de>,
    Y: Measure + Deserialize<'de>,
    K: Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer
            .deserialize_any(Forms { has_keys: true, forms: PhantomData })?
            .resolve()
            .map_err(fail)
    }
}

impl<'de, X: Measure + Deserialize<'de>, Y: Measure + Deserialize<'de>> Deserialize<'de>
    for Tabulated<X, Y>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let forms = Forms::<Y, X, Y, Never> { has_keys: false, forms: PhantomData };
        match deserializer.deserialize_any(forms)?.resolve().map_err(fail)? {
            Varied::Value(value) => Ok(value.into()),
            Varied::Table(table) => Ok(table),
        }
    }
}

impl<'de> Deserialize<'de> for Samples {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Forms { has_keys: false, forms: PhantomData }).map(Self)
    }
}
