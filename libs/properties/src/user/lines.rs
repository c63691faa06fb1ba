//! Two phases, from the saturation lines alone, as a handbook lists them.
//!
//! A subcooled liquid is the saturated one of its temperature, compressed along its isentrope. A superheated
//! vapour is the saturated one of its pressure, with a constant specific heat and a volume in proportion to T.

use rensei_input::{Result, Sheet};

use super::columns::values;
use super::locate;
use crate::cubic::{hermite, value_and_slope};
use crate::source::{Boiling, Range, Sample, Side, Source, root};

const COLUMNS: [(&str, &str); 13] = [
    ("temperature", "K"),
    ("pressure", "Pa"),
    ("liquid_density", "kg/m^3"),
    ("vapour_density", "kg/m^3"),
    ("liquid_enthalpy", "J/kg"),
    ("vapour_enthalpy", "J/kg"),
    ("liquid_viscosity", "Pa*s"),
    ("vapour_viscosity", "Pa*s"),
    ("liquid_conductivity", "W/m/K"),
    ("vapour_conductivity", "W/m/K"),
    ("liquid_sound_speed", "m/s"),
    ("vapour_specific_heat", "J/kg/K"),
    ("surface_tension", "N/m"),
];
const PRESSURE: usize = 1;
/// Of the liquid. The vapour's follow each.
const DENSITY: usize = 2;
const ENTHALPY: usize = 4;
const VISCOSITY: usize = 6;
const CONDUCTIVITY: usize = 8;
const SOUND_SPEED: usize = 10;
const SPECIFIC_HEAT: usize = 11;
const TENSION: usize = 12;
/// How far the vapour may be heated, as a multiple of the last temperature.
const HOTTEST: f64 = 1.4;

pub(super) struct Lines {
    temperatures: Vec<f64>,
    /// The logarithms of all but the enthalpies.
    rows: Vec<[f64; 13]>,
}

fn is_enthalpy(column: usize) -> bool {
    column / 2 == ENTHALPY / 2
}

impl Lines {
    pub(super) fn new(sheet: &Sheet) -> Result<Self> {
        let mut rows = values(sheet, COLUMNS)?;
        for (at, row) in rows.iter().enumerate() {
            let rises = |column: usize| at == 0 || row[column] > rows[at - 1][column];
            if ![0, PRESSURE, DENSITY + 1, ENTHALPY].into_iter().all(rises) {
                return Err(sheet.error(at, "the temperature, the pressure, the vapour's density and the liquid's enthalpy must all rise from row to row"));
            } else if row[DENSITY] <= row[DENSITY + 1] || row[ENTHALPY] >= row[ENTHALPY + 1] {
                return Err(sheet
                    .error(at, "the liquid must be denser than the vapour, and have less enthalpy")
                    .help("leave out the critical point"));
            } else if row[PRESSURE] > 1e12 * rows[0][PRESSURE] {
                return Err(sheet.error(at, "the pressures span more than 12 decades"));
            }
        }
        let temperatures = rows.iter().map(|row| row[0]).collect();
        for row in &mut rows {
            (0..row.len())
                .filter(|&column| !is_enthalpy(column))
                .for_each(|at| row[at] = row[at].ln());
        }
        Ok(Self { temperatures, rows })
    }

    /// A column and its slope, by a cubic that keeps it monotonic (Fritsch and Butland).
    fn get(&self, column: usize, temperature: f64) -> [f64; 2] {
        let (knots, (at, share)) = (&self.temperatures, locate(&self.temperatures, temperature));
        let chord = |at: usize| {
            let at = at.min(knots.len() - 2);
            (self.rows[at + 1][column] - self.rows[at][column]) / (knots[at + 1] - knots[at])
        };
        let slope = |knot: usize| match [chord(knot.saturating_sub(1)), chord(knot)] {
            [before, after] if before * after > 0.0 => 2.0 * before * after / (before + after),
            _ => 0.0,
        };
        let span = knots[at + 1] - knots[at];
        let ends = [
            self.rows[at][column],
            self.rows[at + 1][column],
            span * slope(at),
            span * slope(at + 1),
        ];
        let within = share.clamp(0.0, 1.0);
        let [value, slope] = value_and_slope(hermite(ends), within);
        let value = value + slope * (share - within);
        if is_enthalpy(column) {
            [value, slope / span]
        } else {
            [value.exp(), value.exp() * slope / span]
        }
    }
}

impl Source for Lines {
    fn range(&self) -> Range {
        let temperatures = [self.temperatures[0], self.temperatures[self.rows.len() - 1]];
        let pressures = temperatures.map(|at| self.get(PRESSURE, at)[0]);
        Range {
            pressures,
            temperatures: [temperatures[0], HOTTEST * temperatures[1]],
            boiling: Some(Boiling { pressures, temperatures }),
        }
    }

    fn sample(&self, pressure: f64, temperature: f64, side: Side) -> Sample {
        let is_vapour = side == Side::Vapour;
        let saturated = if is_vapour { self.boil(pressure, temperature)[0] } else { temperature };
        let [[density, thinning], [enthalpy, warming], [viscosity, _], [conductivity, _]] =
            [DENSITY, ENTHALPY, VISCOSITY, CONDUCTIVITY]
                .map(|column| self.get(column + usize::from(is_vapour), saturated));
        let ([boiling, rise], volume) = (self.get(PRESSURE, saturated), density.recip());
        if is_vapour {
            let [specific_heat, stiffening] = self.get(SPECIFIC_HEAT, saturated);
            let (expansion, superheat) = (volume / saturated, temperature - saturated);
            let yielding =
                -temperature * expansion * (thinning * volume + saturated.recip()) / rise;
            let throttling = (warming - specific_heat + stiffening * superheat) / rise;
            let volume = expansion * temperature;
            let isentropic = yielding + expansion * (volume - throttling) / specific_heat;
            let sound_speed = volume / (-isentropic.min(0.1 * yielding)).sqrt();
            let enthalpy = enthalpy + specific_heat * superheat;
            return Sample {
                volume,
                enthalpy,
                specific_heat,
                expansion,
                sound_speed,
                viscosity,
                conductivity,
            };
        }
        let (sound_speed, excess) = (self.get(SOUND_SPEED, saturated)[0], pressure - boiling);
        let yielding = -(volume / sound_speed).powi(2);
        Sample {
            volume: volume + yielding * excess,
            enthalpy: enthalpy + volume * excess,
            specific_heat: (warming - volume * rise).max(0.1 * warming),
            expansion: -thinning * volume * volume - yielding * rise,
            sound_speed,
            viscosity,
            conductivity,
        }
    }

    fn boil(&self, pressure: f64, guess: f64) -> [f64; 2] {
        let bounds = [0.5 * self.temperatures[0], HOTTEST * self.temperatures[self.rows.len() - 1]];
        let temperature = root(bounds, guess, |temperature| {
            let [found, rise] = self.get(PRESSURE, temperature);
            [(found / pressure).ln(), rise / found]
        });
        [temperature, self.get(TENSION, temperature)[0]]
    }
}
