//! Numbers for people to read.

use serde::{Deserialize, Serialize};

/// The multiple of an SI unit that suits a value, if it takes a prefix: its size and its name.
pub fn prefixed(value: f64, unit: &str) -> (f64, String) {
    const PREFIXES: [&str; 7] = ["n", "µ", "m", "", "k", "M", "G"];
    let thousands = (value.abs().log10() / 3.0).floor();
    let takes_prefix = match unit {
        "s" => thousands < 0.0,
        _ => matches!(unit, "m" | "Pa" | "N" | "J" | "W" | "B" | "W/m²" | "W/m^2"),
    };
    match takes_prefix && (-3.0..=3.0).contains(&thousands) {
        true => (1e3f64.powf(thousands), format!("{}{unit}", PREFIXES[(thousands + 3.0) as usize])),
        false => (1.0, unit.to_owned()),
    }
}

/// A value to four digits, with a prefix if its unit takes one.
pub fn quantity(value: f64, unit: &str) -> String {
    to_digits(value, unit, 4)
}

fn to_digits(value: f64, unit: &str, digits: usize) -> String {
    let (size, unit) = prefixed(value, unit);
    let value = value / size;
    let number = match value.abs() {
        0.0 => "0".to_owned(),
        size if (0.01..1e7).contains(&size) => {
            format!("{value:.*}", (digits as f64 - 1.0 - size.log10().floor()) as usize)
        }
        _ => format!("{value:.*e}", digits - 2),
    };
    format!("{number} {unit}").trim_end().to_owned()
}

/// A time on the clock on the wall.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..1.0 => format!("{seconds:.2} s"),
        ..120.0 => format!("{seconds:.1} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        ..172_800.0 => format!("{:.0} h", seconds / 3600.0),
        _ => format!("{:.0} days", seconds / 86_400.0),
    }
}

/// The result of one check, in SI.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Verdict {
    /// The probe, or the line and field.
    pub probe: String,
    /// What was taken of it.
    pub statistic: String,
    /// The time from which the probe counted, if that is limited.
    pub from: Option<f64>,
    /// Likewise, up to which.
    pub to: Option<f64>,
    /// The result, unless the curve has no such thing.
    pub computed: Option<f64>,
    /// What it should be.
    pub expected: f64,
    /// How far off it may be.
    pub within: f64,
    /// The unit of those three.
    pub unit: String,
    /// Whether it is near enough.
    pub passed: bool,
    /// Where the expected value comes from.
    pub source: Option<String>,
}

impl Verdict {
    /// The statistic, with the times that it is limited to.
    pub fn taken(&self) -> String {
        let end = |word, time: Option<f64>| {
            time.map_or(String::new(), |time| format!(" {word} {}", quantity(time, "s")))
        };
        format!("{}{}{}", self.statistic, end("from", self.from), end("to", self.to))
    }

    /// A value in its unit, with enough digits to show a tenth of the tolerance.
    fn show(&self, value: f64) -> String {
        let digits = ((self.expected / self.within).abs().log10().ceil() + 2.0) as usize;
        to_digits(value, &self.unit, digits.clamp(4, 15))
    }

    /// What was computed, what was expected, and the tolerance.
    pub fn figures(&self) -> [String; 3] {
        let computed = self.computed.map_or("none".to_owned(), |computed| self.show(computed));
        [computed, self.show(self.expected), quantity(self.within, &self.unit)]
    }
}
