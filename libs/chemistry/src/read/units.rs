//! The units of a file's bare numbers, and numbers that have their own.

use rensei_input::{Error, Result, Unit};

use super::yaml::Node;
use crate::{AVOGADRO, GAS_CONSTANT};

const ELECTRON_VOLT: f64 = 1.602_176_634e-19;

/// Each in SI.
#[derive(Clone, Copy)]
pub(super) struct Units {
    length: f64,
    time: f64,
    pub quantity: f64,
    pub energy: f64,
    pub pressure: f64,
    /// In kelvins, unless it follows from the energy and the quantity.
    activation: Option<f64>,
}

/// The size of a unit, if it has the dimension of `like`.
fn size(unit: &str, like: &str) -> Result<Option<f64>> {
    let unit = (unit.replace("molec", &format!("({:e} mol)", AVOGADRO.recip())))
        .replace("eV", &format!("({:e} J/mol)", ELECTRON_VOLT * AVOGADRO))
        .replace("gmol", "mol");
    let (unit, like) = (Unit::parse(&unit)?, Unit::parse(like)?);
    Ok((unit.dimension == like.dimension).then_some(unit.size))
}

fn require(node: Node<'_>, unit: &str, like: &str) -> Result<f64> {
    let wrong = || Error::input(format!("`{unit}` is not a unit like {like}"));
    size(unit, like).and_then(|size| size.ok_or_else(wrong)).map_err(|error| error.at(node.place()))
}

/// In kelvins.
fn of_activation(node: Node<'_>, unit: &str) -> Result<f64> {
    if unit == "K" { Ok(1.0) } else { Ok(require(node, unit, "J/mol")? / GAS_CONSTANT) }
}

/// A number, and any unit after it.
fn split(node: Node<'_>) -> Result<(f64, Option<&str>)> {
    match node.text()?.split_once(' ').map(|(number, unit)| (number.parse::<f64>(), unit.trim())) {
        Some((Ok(number), unit)) if number.is_finite() => Ok((number, Some(unit))),
        _ => Ok((node.number()?, None)),
    }
}

/// A value in SI, whose dimension is that of `like`. A bare number is in units of `usual`.
pub(super) fn value(node: Node<'_>, like: &str, usual: f64) -> Result<f64> {
    let (number, unit) = split(node)?;
    Ok(number * unit.map_or(Ok(usual), |unit| require(node, unit, like))?)
}

impl Units {
    pub(super) const CANTERA: Self = Self {
        length: 1.0,
        time: 1.0,
        quantity: 1e3,
        energy: 1.0,
        pressure: 1.0,
        activation: None,
    };

    /// These, but for any `units` of a mapping.
    pub(super) fn within(mut self, mapping: Node<'_>) -> Result<Self> {
        let Some(given) = mapping.get("units")? else { return Ok(self) };
        for (key, node) in given.pairs()? {
            let unit = node.text()?;
            match key.text()? {
                "length" => self.length = require(node, unit, "m")?,
                "time" => self.time = require(node, unit, "s")?,
                "quantity" => self.quantity = require(node, unit, "mol")?,
                "energy" => self.energy = require(node, unit, "J")?,
                "pressure" => self.pressure = require(node, unit, "Pa")?,
                "activation-energy" => self.activation = Some(of_activation(node, unit)?),
                "mass" | "temperature" | "current" => {}
                name => {
                    let known = [
                        "length",
                        "time",
                        "quantity",
                        "energy",
                        "pressure",
                        "activation-energy",
                        "mass",
                    ];
                    return Err(Error::unknown("key", name, known).at(key.place()));
                }
            }
        }
        Ok(self)
    }

    /// E/R.
    pub(super) fn activation(self, node: Node<'_>) -> Result<f64> {
        let (number, unit) = split(node)?;
        let usual = self.activation.unwrap_or(self.energy / self.quantity / GAS_CONSTANT);
        Ok(number * unit.map_or(Ok(usual), |unit| of_activation(node, unit))?)
    }

    /// The factor of a rate of this `order`.
    pub(super) fn factor(self, node: Node<'_>, order: f64) -> Result<f64> {
        let usual = (self.length.powi(3) / self.quantity).powf(order - 1.0) / self.time;
        value(node, &format!("(m^3/mol)^({})/s", order - 1.0), usual)
    }
}
