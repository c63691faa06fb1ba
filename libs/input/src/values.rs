//! The types that settings are made of. Each accepts a number in SI or an expression.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use serde::de::{self, Deserialize, Deserializer, Visitor};

use crate::document::{self, fail};
use crate::schema::{describe, unit, value};
use crate::units::{self, Dimension};
use crate::{At, Error, Expression, Parameters, Result};

/// Reads a number or an expression and converts it inside the visitor, where TOML still knows
/// which item of a list is at fault.
struct Converting<T>(fn(Expression) -> Result<T>);

impl<T> Visitor<'_> for Converting<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, or an expression in quotes")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<T, E> {
        self.0(Expression::number(value)).map_err(fail)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<T, E> {
        self.visit_f64(value as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        document::expression(text).and_then(self.0).map_err(fail)
    }
}

macro_rules! deserialize_with {
    ($type:ty $(where $parameter:ident)?, $convert:expr) => {
        impl<'de $(, $parameter: Measure)?> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(Converting($convert))
            }
        }
    };
}

/// A kind of physical value.
pub trait Measure: Copy {
    /// Its dimension.
    const DIMENSION: Dimension;
    /// Its SI unit; empty for a pure number.
    const UNIT: &str;
    /// The value in SI.
    fn si(self) -> f64;
}

/// Several values in SI.
pub fn si<M: Measure, const N: usize>(values: [M; N]) -> [f64; N] {
    values.map(M::si)
}

fn measure<M: Measure>(expression: &Expression) -> Result<f64> {
    expression.require(M::DIMENSION)?;
    expression.constant()
}

macro_rules! measures {
    ($($name:ident = $unit:literal, $dimension:expr;)*) => {$(
        #[doc = concat!("A value whose SI unit is \"", $unit, "\".")]
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct $name(pub f64);

        impl Measure for $name {
            const DIMENSION: Dimension = $dimension;
            const UNIT: &str = $unit;

            fn si(self) -> f64 {
                self.0
            }
        }

        deserialize_with!($name, |expression| measure::<Self>(&expression).map(Self));
        describe!($name => |_| value(unit::<$name>()));
    )*};
}

measures! {
    Number = "", Dimension::NONE;
    Angle = "rad", Dimension::NONE;
    Length = "m", units::LENGTH;
    Area = "m^2", Dimension::new(0, 2, 0, 0);
    Volume = "m^3", Dimension::new(0, 3, 0, 0);
    VolumeFlow = "m^3/s", Dimension::new(0, 3, -1, 0);
    MassFlow = "kg/s", Dimension::new(1, 0, -1, 0);
    Stiffness = "N/m", Dimension::new(1, 0, -2, 0);
    ThermalConductance = "W/K", Dimension::new(1, 2, -3, -1);
    Mass = "kg", Dimension::new(1, 0, 0, 0);
    Time = "s", units::TIME;
    Rate = "1/s", units::RATE;
    Speed = "m/s", Dimension::new(0, 1, -1, 0);
    Acceleration = "m/s^2", Dimension::new(0, 1, -2, 0);
    Density = "kg/m^3", Dimension::new(1, -3, 0, 0);
    Force = "N", units::FORCE;
    Moment = "N*m", Dimension::new(1, 2, -2, 0);
    Pressure = "Pa", units::PRESSURE;
    Temperature = "K", units::TEMPERATURE;
    Expansivity = "1/K", Dimension::new(0, 0, 0, -1);
    SpecificHeat = "J/kg/K", Dimension::new(0, 2, -2, -1);
    SpecificEnergy = "J/kg", Dimension::new(0, 2, -2, 0);
    Dissipation = "m^2/s^3", Dimension::new(0, 2, -3, 0);
    MolarEnergy = "J/mol", units::MOLAR_ENERGY;
    Power = "W", Dimension::new(1, 2, -3, 0);
    HeatFlux = "W/m^2", Dimension::new(1, 0, -3, 0);
    PowerDensity = "W/m^3", Dimension::new(1, -1, -3, 0);
    Conductivity = "W/m/K", Dimension::new(1, 1, -3, -1);
    Conductance = "W/m^2/K", Dimension::new(1, 0, -3, -1);
    Resistance = "m^2*K/W", Dimension::new(-1, 0, 3, 1);
    Viscosity = "Pa*s", Dimension::new(1, -1, -1, 0);
}

/// A value greater than zero.
#[derive(Clone, Copy, Debug)]
pub struct Positive<M>(f64, PhantomData<M>);

impl<M> Positive<M> {
    /// The value in SI.
    pub fn si(self) -> f64 {
        self.0
    }
}

deserialize_with!(Positive<M> where M, |expression| match measure::<M>(&expression)? {
    value if value > 0.0 => Ok(Self(value, PhantomData)),
    value => Err(Error::input(format!("this must be greater than zero, but is {value}"))),
});

/// A whole number from 1 to 10⁹.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count(pub usize);

deserialize_with!(Count, |expression| {
    let value = measure::<Number>(&expression)?;
    let whole = value.round();
    if (1.0..=1e9).contains(&whole) && (value - whole).abs() <= 1e-12 * whole {
        return Ok(Self(whole as usize));
    }
    Err(Error::input(format!("this must be a whole number from 1 to 1e9, but is {value}")))
});

deserialize_with!(Expression, Ok);

/// A value that may depend on `x`, `y`, `z` and `t`.
#[derive(Clone, Debug)]
pub struct Formula<M>(Expression, PhantomData<M>);

impl<M> Deref for Formula<M> {
    type Target = Expression;

    fn deref(&self) -> &Expression {
        &self.0
    }
}

deserialize_with!(Formula<M> where M, |expression| {
    expression.require(M::DIMENSION)?;
    if !expression.varies_in_space() && !expression.varies_in_time() {
        expression.constant()?;
    }
    Ok(Self(expression, PhantomData))
});

/// A unit on its own, such as `"mm"` or `"kg/m^3"`.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    /// Its size in SI.
    pub size: f64,
    /// Its dimension.
    pub dimension: Dimension,
}

impl Unit {
    /// Reads a unit; the empty text is the unit of a pure number.
    pub fn parse(text: &str) -> Result<Self> {
        let text = if text.is_empty() { "1" } else { text };
        let constant = Expression::parse(text, &Parameters::default())?.to_constant()?;
        Ok(Self { size: constant.value, dimension: constant.dimension.unwrap_or_default() })
    }

    /// The metres in a `length_unit`.
    pub fn of_length(text: &At<String>) -> Result<f64> {
        match Self::parse(text).map_err(|error| error.at(text.place()))? {
            Self { size, dimension } if dimension == Length::DIMENSION && size > 0.0 => Ok(size),
            _ => Err(text.error("this is not a unit of length").help("write \"mm\", say")),
        }
    }
}

/// A name that is safe as a file name, a host name's part and a column heading.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name(String);

impl Name {
    /// Accepts up to 60 letters, digits, `_` and `-`, not starting with `-`.
    pub fn new(text: &str) -> Result<Self> {
        let allowed = |c: char| c.is_alphanumeric() || c == '_' || c == '-';
        if (1..=60).contains(&text.chars().count())
            && text.chars().all(allowed)
            && !text.starts_with('-')
        {
            return Ok(Self(text.to_owned()));
        }
        Err(Error::input(format!("`{}` cannot be used as a name here", text.escape_debug()))
            .help("use up to 60 letters, digits, `_` and `-`"))
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Name {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(&String::deserialize(deserializer)?).map_err(fail)
    }
}
