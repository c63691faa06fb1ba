//! An axis with round ticks, in a unit that keeps them short.

use rensei_output::prefixed;

/// The lowest and the highest of the finite values.
pub(crate) fn bounds(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.abs() < 1e300);
    finite.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// Whether they differ by more than rounding.
pub(crate) fn varies([low, high]: [f64; 2]) -> bool {
    high - low > 1e-9 * low.abs().max(high.abs()).max(1e-280)
}

pub(crate) struct Axis {
    /// Its ends; on a logarithmic one, their logarithms.
    ends: [f64; 2],
    is_logarithmic: bool,
    pub ticks: Vec<(f64, String)>,
    /// That of the ticks.
    pub unit: String,
}

impl Axis {
    /// With about `count` ticks, and this share of `margin` at each end.
    pub(crate) fn linear(range: [f64; 2], unit: &str, count: usize, margin: f64) -> Self {
        let pad = match varies(range) {
            true => margin * (range[1] - range[0]),
            false if range[0].abs() < 1e-270 => 1.0,
            false => 0.01 * range[0].abs(),
        };
        let [low, high] = [range[0] - pad, range[1] + pad];
        let largest = low.abs().max(high.abs());
        let (mut size, mut unit) = prefixed(largest, unit);
        if !(1e-3..1e5).contains(&(largest / size)) {
            let power = 3.0 * ((largest / size).log10() / 3.0).floor();
            (size, unit) =
                (size * 10f64.powf(power), format!("1e{power} {unit}").trim_end().to_owned());
        }
        let rough = (high - low) / size / count as f64;
        let decade = 10f64.powf(rough.log10().floor());
        let step = decade
            * [1.0, 2.0, 5.0]
                .into_iter()
                .find(|&round| 1.3 * round * decade >= rough)
                .unwrap_or(10.0);
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let first = (low / size / step - 1e-9).ceil();
        let ticks = (0..3 * count)
            .map(|at| (first + at as f64) * step + 0.0)
            .take_while(|tick| tick * size <= high + 1e-9 * (high - low));
        let ticks = ticks
            .map(|tick| (tick * size, format!("{tick:.decimals$}").replace('-', "−")))
            .collect();
        Self { ends: [low, high], is_logarithmic: false, ticks, unit }
    }

    /// Over whole decades, for a positive range.
    pub(super) fn logarithmic([low, high]: [f64; 2], unit: &str) -> Self {
        let ends = [(low.log10() - 0.01).floor(), (high.log10() + 0.01).ceil()];
        let powers =
            (ends[0] as i32..=ends[1] as i32).step_by((ends[1] - ends[0]) as usize / 6 + 1);
        let ticks = powers
            .map(|power| (10f64.powi(power), format!("1e{power}").replace('-', "−")))
            .collect();
        Self { ends, is_logarithmic: true, ticks, unit: unit.to_owned() }
    }

    /// Where a value lies, from 0 to 1.
    pub(crate) fn share(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic { value.log10() } else { value };
        (value - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    /// A name, with the unit.
    pub(crate) fn label(&self, name: &str) -> String {
        if self.unit.is_empty() { name.to_owned() } else { format!("{name} [{}]", self.unit) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_differ_on_any_range() {
        let ticks = |range, unit| {
            let axis = Axis::linear(range, unit, 5, 0.0);
            format!(
                "{} {}",
                axis.ticks.iter().map(|tick| &*tick.1).collect::<Vec<_>>().join(" "),
                axis.unit
            )
        };
        assert_eq!(ticks([0.0, 0.005], "s"), "0 1 2 3 4 5 ms");
        assert_eq!(ticks([-0.21, 0.2], "m/s"), "−0.2 −0.1 0.0 0.1 0.2 m/s");
        assert_eq!(
            ticks([101_325.0, 101_325.4], "Pa"),
            "101.3250 101.3251 101.3252 101.3253 101.3254 kPa"
        );
        assert_eq!(ticks([0.0, 4e-17], "J"), "0 10 20 30 40 1e-18 J");
        assert_eq!(ticks([0.0, 0.0], ""), "−1.0 −0.5 0.0 0.5 1.0 ");
    }
}
