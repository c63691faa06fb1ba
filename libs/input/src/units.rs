//! Dimensions, and the table of units.

use std::f64::consts::PI;
use std::fmt;

/// Powers of mass, length, time, temperature and amount. They are real numbers, so that roots
/// and exponents such as 1/γ need no special case.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dimension([f64; 5]);

impl Dimension {
    /// A pure number.
    pub const NONE: Self = Self([0.0; 5]);

    /// The dimension kg^`mass` m^`length` s^`time` K^`temperature`.
    pub(crate) const fn new(mass: i8, length: i8, time: i8, temperature: i8) -> Self {
        Self([mass as f64, length as f64, time as f64, temperature as f64, 0.0])
    }

    pub(crate) fn times(self, other: Self) -> Self {
        Self(std::array::from_fn(|base| self.0[base] + other.0[base]))
    }

    pub(crate) fn power(self, exponent: f64) -> Self {
        Self(self.0.map(|power| power * exponent))
    }

    /// The SI unit, as text that an expression may hold; empty for a pure number.
    pub fn symbol(self) -> String {
        let named = [(PRESSURE, "Pa"), (RATE, "Hz"), (FORCE, "N"), (ENERGY, "J"), (POWER, "W")];
        if let Some((_, symbol)) = named.iter().find(|(dimension, _)| *dimension == self) {
            return (*symbol).to_owned();
        }
        let factors = |sign: f64| {
            let bases = ["kg", "m", "s", "K", "mol"].into_iter().zip(self.0);
            let present = bases.filter(|(_, power)| sign * power > 1e-9);
            let written = present.map(|(base, power)| match (sign * power * 1e6).round() / 1e6 {
                1.0 => base.to_owned(),
                power => format!("{base}^{power}"),
            });
            written.collect::<Vec<_>>()
        };
        match (factors(1.0).join("*"), factors(-1.0).join("/")) {
            (above, below) if below.is_empty() => above,
            (above, below) if above.is_empty() => format!("rad/{below}"),
            (above, below) => format!("{above}/{below}"),
        }
    }
}

impl PartialEq for Dimension {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).all(|(a, b)| (a - b).abs() < 1e-9)
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.symbol().as_str() {
            "" => f.write_str("a pure number"),
            symbol => write!(f, "a value in {symbol}"),
        }
    }
}

pub(crate) const LENGTH: Dimension = Dimension::new(0, 1, 0, 0);
pub(crate) const TIME: Dimension = Dimension::new(0, 0, 1, 0);
pub(crate) const TEMPERATURE: Dimension = Dimension::new(0, 0, 0, 1);
pub(crate) const PRESSURE: Dimension = Dimension::new(1, -1, -2, 0);
pub(crate) const FORCE: Dimension = Dimension::new(1, 1, -2, 0);
pub(crate) const RATE: Dimension = Dimension::new(0, 0, -1, 0);
const MASS: Dimension = Dimension::new(1, 0, 0, 0);
const ENERGY: Dimension = Dimension::new(1, 2, -2, 0);
pub(crate) const MOLAR_ENERGY: Dimension = Dimension([1.0, 2.0, -2.0, 0.0, -1.0]);
const POWER: Dimension = Dimension::new(1, 2, -3, 0);

/// Units that take a prefix: name, power of ten in SI, dimension.
const METRIC: [(&str, i32, Dimension); 12] = [
    ("m", 0, LENGTH),
    ("g", -3, MASS),
    ("s", 0, TIME),
    ("K", 0, TEMPERATURE),
    ("mol", 0, Dimension([0.0, 0.0, 0.0, 0.0, 1.0])),
    ("N", 0, FORCE),
    ("Pa", 0, PRESSURE),
    ("bar", 5, PRESSURE),
    ("J", 0, ENERGY),
    ("W", 0, POWER),
    ("Hz", 0, RATE),
    ("L", -3, Dimension::new(0, 3, 0, 0)),
];

const PREFIXES: [(&str, i32); 11] = [
    ("", 0),
    ("k", 3),
    ("m", -3),
    ("M", 6),
    ("G", 9),
    ("c", -2),
    ("h", 2),
    ("u", -6),
    ("µ", -6),
    ("μ", -6),
    ("n", -9),
];

const POUND_FORCE: f64 = 0.453_592_37 * 9.806_65;

const OTHERS: [(&str, f64, Dimension); 23] = [
    ("min", 60.0, TIME),
    ("h", 3600.0, TIME),
    ("tonne", 1e3, MASS),
    ("atm", 101_325.0, PRESSURE),
    ("cal", 4.184, ENERGY),
    ("kcal", 4184.0, ENERGY),
    ("erg", 1e-7, ENERGY),
    ("dyn", 1e-5, FORCE),
    ("in", 0.0254, LENGTH),
    ("ft", 0.3048, LENGTH),
    ("lb", 0.453_592_37, MASS),
    ("lbf", POUND_FORCE, FORCE),
    ("psi", POUND_FORCE / (0.0254 * 0.0254), PRESSURE),
    ("ksi", 1e3 * POUND_FORCE / (0.0254 * 0.0254), PRESSURE),
    ("rad", 1.0, Dimension::NONE),
    ("deg", PI / 180.0, Dimension::NONE),
    ("°", PI / 180.0, Dimension::NONE),
    ("rpm", PI / 30.0, RATE),
    ("%", 0.01, Dimension::NONE),
    ("degC", 1.0, TEMPERATURE),
    ("°C", 1.0, TEMPERATURE),
    ("degF", 5.0 / 9.0, TEMPERATURE),
    ("°F", 5.0 / 9.0, TEMPERATURE),
];

/// One unit's size in SI: `factor` times ten to the `decade`. The decade is kept apart so that
/// "50 mm" is the same double as 0.05.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size {
    pub factor: f64,
    pub decade: i32,
    pub dimension: Dimension,
}

pub(crate) fn lookup(name: &str) -> Option<Size> {
    if let Some(&(_, factor, dimension)) = OTHERS.iter().find(|unit| unit.0 == name) {
        return Some(Size { factor, decade: 0, dimension });
    }
    PREFIXES.iter().find_map(|(prefix, shift)| {
        let rest = name.strip_prefix(prefix)?;
        let &(_, decade, dimension) = METRIC.iter().find(|unit| unit.0 == rest)?;
        Some(Size { factor: 1.0, decade: decade + shift, dimension })
    })
}

/// The zero of a temperature scale, in kelvin.
pub(crate) fn zero_of(name: &str) -> Option<f64> {
    match name {
        "degC" | "°C" => Some(273.15),
        "degF" | "°F" => Some(459.67 * 5.0 / 9.0),
        _ => None,
    }
}

pub(crate) fn names() -> impl Iterator<Item = String> {
    let metric =
        PREFIXES.iter().flat_map(|p| METRIC.iter().map(move |u| format!("{}{}", p.0, u.0)));
    metric.chain(OTHERS.iter().map(|unit| unit.0.to_owned()))
}
