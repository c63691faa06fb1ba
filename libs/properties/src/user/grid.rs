//! One phase, at every pair of some pressures and temperatures.
//!
//! The density is straight in p and the volume in T, which is exact for an ideal gas.

use rensei_input::{Result, Sheet};

use super::columns::values;
use super::locate;
use crate::Real;
use crate::source::{Range, Sample, Side, Source};

const COLUMNS: [(&str, &str); 6] = [
    ("pressure", "Pa"),
    ("temperature", "K"),
    ("density", "kg/m^3"),
    ("enthalpy", "J/kg"),
    ("viscosity", "Pa*s"),
    ("conductivity", "W/m/K"),
];

pub(super) struct Grid {
    pressures: Vec<f64>,
    temperatures: Vec<f64>,
    /// The other four columns, with the temperature running fastest.
    states: Vec<[f64; 4]>,
}

impl Grid {
    pub(super) fn new(sheet: &Sheet) -> Result<Self> {
        let rows = values(sheet, COLUMNS)?;
        let [pressures, temperatures] = [0, 1].map(|column| {
            let mut knots: Vec<f64> = rows.iter().map(|row| row[column]).collect();
            knots.sort_by(f64::total_cmp);
            knots.dedup();
            knots
        });
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by(|&a, &b| rows[a][..2].partial_cmp(&rows[b][..2]).expect("they are finite"));
        let width = temperatures.len();
        if pressures.len() < 2 || width < 2 || pressures[pressures.len() - 1] > 1e12 * pressures[0]
        {
            return Err(sheet.error(
                0,
                "a grid needs two pressures and two temperatures or more, within 12 decades",
            ));
        }
        for at in 0..order.len().max(pressures.len() * width) {
            let row = order[at.min(order.len() - 1)];
            let [pressure, temperature, density, enthalpy, ..] = rows[row];
            let due = [pressures[(at / width).min(pressures.len() - 1)], temperatures[at % width]];
            let fault = if at > 0 && at < order.len() && rows[order[at - 1]][..2] == rows[row][..2]
            {
                "this pressure and temperature stand twice".to_owned()
            } else if at >= order.len() || [pressure, temperature] != due {
                format!("the grid has no row for {} Pa and {} K", due[0], due[1])
            } else if at % width > 0 && enthalpy <= rows[order[at - 1]][3] {
                "the enthalpy must rise with the temperature".to_owned()
            } else if at >= width && density <= rows[order[at - width]][2] {
                "the density must rise with the pressure; give it enough digits".to_owned()
            } else {
                continue;
            };
            return Err(sheet.error(row, fault));
        }
        let states = order.iter().map(|&row| std::array::from_fn(|at| rows[row][at + 2])).collect();
        Ok(Self { pressures, temperatures, states })
    }
}

impl Source for Grid {
    fn range(&self) -> Range {
        let ends = |knots: &[f64]| [knots[0], knots[knots.len() - 1]];
        Range {
            pressures: ends(&self.pressures),
            temperatures: ends(&self.temperatures),
            boiling: None,
        }
    }

    fn sample(&self, pressure: f64, temperature: f64, _: Side) -> Sample {
        let ((row, up), (column, along)) =
            (locate(&self.pressures, pressure), locate(&self.temperatures, temperature));
        let (rise, span) = (
            self.pressures[row + 1] - self.pressures[row],
            self.temperatures[column + 1] - self.temperatures[column],
        );
        // On each of the two isotherms: the four values, then the slopes of volume and enthalpy with p.
        let [cold, hot] = [column, column + 1].map(|column| {
            let [low, high] =
                [row, row + 1].map(|row| self.states[row * self.temperatures.len() + column]);
            let [density, enthalpy] = [0, 1].map(|at| low[at].towards(high[at], up));
            let [viscosity, conductivity] =
                [2, 3].map(|at| low[at].towards(high[at], up.clamp(0.0, 1.0)));
            let volume = density.max(0.1 * low[0]).recip();
            let slopes = [(low[0] - high[0]) * volume * volume / rise, (high[1] - low[1]) / rise];
            [volume, enthalpy, viscosity, conductivity, slopes[0], slopes[1]]
        });
        let [volume, enthalpy, viscosity, conductivity, yielding, throttling] =
            std::array::from_fn(|at| cold[at].towards(hot[at], along));
        let (expansion, specific_heat) = ((hot[0] - cold[0]) / span, (hot[1] - cold[1]) / span);
        let isentropic = yielding + expansion * (volume - throttling) / specific_heat;
        let sound_speed = volume / (-isentropic.min(0.1 * yielding)).sqrt();
        Sample { volume, enthalpy, specific_heat, expansion, sound_speed, viscosity, conductivity }
    }

    fn boil(&self, _: f64, guess: f64) -> [f64; 2] {
        [guess, 0.0]
    }
}
