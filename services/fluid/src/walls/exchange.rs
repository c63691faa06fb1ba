//! Heat through the faces of a coupled wall.
//!
//! Each face has one wall temperature, at which the heat from the partner equals that into the cells
//! before it. So both are continuous, and the books hold exactly what the cells have got.

use rensei_input::{Error, Result};
use rensei_mesh::Vector;
use rensei_participant::{Field, InterfaceMesh, Quantity, Start, Window};

/// What the partner gives.
#[derive(Clone, Copy, PartialEq)]
enum Given {
    Temperature,
    Flux,
    /// A temperature behind a conductance, and perhaps heat that is released at the wall.
    Conductance,
}

/// How a wall is coupled for heat.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    given: Option<Given>,
    offers_conductance: bool,
    /// Whether windows are spans of time, and not iterations.
    is_timed: bool,
}

pub(crate) const THERMAL: [Quantity; 3] =
    [Quantity::TEMPERATURE, Quantity::CONDUCTANCE, Quantity::HEAT_FLUX];

impl Terms {
    /// `None` if no heat is exchanged.
    pub(crate) fn new(wall: &str, start: &Start) -> Result<Option<Self>> {
        let among = |fields: &[(String, String)]| {
            THERMAL.map(|quantity| {
                fields.iter().any(|field| field.0 == wall && field.1 == quantity.name)
            })
        };
        let (reads, writes) = (among(&start.reads), among(&start.writes));
        let given = match reads {
            [false, false, false] => None,
            [true, false, false] => Some(Given::Temperature),
            [false, false, true] => Some(Given::Flux),
            [true, true, _] => Some(Given::Conductance),
            _ => {
                return Err(Error::input(format!("the partner of `{wall}` gives it no one thermal condition"))
                    .help("it must write `temperature`, or `heat_flux`, or `temperature` and `conductance`"));
            }
        };
        let is_thermal = given.is_some() || writes.contains(&true);
        Ok(is_thermal.then_some(Self {
            given,
            offers_conductance: writes[1],
            is_timed: start.end_time.is_some(),
        }))
    }
}

/// One side of one face.
#[derive(Clone, Copy, Default)]
pub(crate) struct Face {
    area: f64,
    /// The partner's temperature and conductance, at the window's start and at its end.
    states: [[f64; 2]; 2],
    flux: f64,
    /// To the cells before it, in W/K, and the sum of that times their temperatures.
    pub conductance: f64,
    pub weighted: f64,
    /// The resistance of some gas beyond those cells, in K/W, which counts in what the partner is offered.
    pub beyond: f64,
    pub temperature: f64,
    /// The share of a change in the gas's temperature that the wall does not follow.
    pub firmness: f64,
    /// Into the gas: now, at the window's start, as the step's mean, and in the window so far.
    power: f64,
    first_power: f64,
    mean_power: f64,
    heat: f64,
}

#[derive(Clone)]
pub(crate) struct Exchange {
    terms: Terms,
    /// All fronts, and then all backs.
    pub(crate) faces: Vec<Face>,
    /// Whether the partner's states have come.
    is_known: bool,
    window: Window,
}

impl Exchange {
    pub(crate) fn new(terms: Terms, mesh: &InterfaceMesh) -> Self {
        let face = |(_, points): (_, &[u32])| {
            let corner =
                |at: usize| Vector::from(mesh.points[points[at.min(points.len() - 1)] as usize]);
            let area = 0.5 * (corner(2) - corner(0)).cross(&(corner(3) - corner(1))).norm();
            Face { area, ..Face::default() }
        };
        let mut faces: Vec<Face> = mesh.each_cell().map(face).collect();
        if mesh.two_sided {
            faces.extend_from_within(..);
        }
        Self { terms, faces, is_known: false, window: Window::default() }
    }

    /// Whether the partner, and not the wall's own settings, gives the thermal condition.
    pub(crate) fn is_in_charge(&self) -> bool {
        self.terms.given.is_some()
    }

    pub(crate) fn read<'a>(
        &self,
        wall: &str,
        inputs: &'a [Field],
    ) -> Result<[Option<&'a [f64]>; 3]> {
        let [a, b, c] =
            THERMAL.map(|quantity| Field::find(inputs, wall, &quantity, self.faces.len()));
        Ok([a?, b?, c?])
    }

    /// Opens a window. At the start of a run, the inputs may be missing.
    pub(crate) fn open(&mut self, window: Window, wall: &str, inputs: &[Field]) -> Result<()> {
        let [temperatures, conductances, fluxes] = self.read(wall, inputs)?;
        let at = |values: Option<&[f64]>, index: usize| values.map_or(0.0, |values| values[index]);
        for (index, face) in self.faces.iter_mut().enumerate() {
            let end = [at(temperatures, index), at(conductances, index).max(0.0)];
            if self.terms.given == Some(Given::Temperature)
                && temperatures.is_some()
                && end[0] <= 0.0
            {
                return Err(Error::run(format!(
                    "the wall `{wall}` is given a temperature of {} K",
                    end[0]
                )));
            }
            face.states = [if self.is_known { face.states[1] } else { end }, end];
            (face.flux, face.first_power, face.heat) = (at(fluxes, index), face.power, 0.0);
        }
        (self.window, self.is_known) = (window, temperatures.is_some());
        Ok(())
    }

    /// The partner's states at the window's end, if they have come, and the power.
    pub(crate) fn states(&self) -> Vec<[f64; 4]> {
        let known =
            self.faces.iter().filter(|_| self.is_known || self.terms.given == Some(Given::Flux));
        known.map(|face| [face.states[1][0], face.states[1][1], face.flux, face.power]).collect()
    }

    pub(crate) fn restore(&mut self, states: &[[f64; 4]]) {
        (self.is_known, self.window) = (states.len() == self.faces.len(), Window::default());
        for (face, &[temperature, conductance, flux, power]) in self.faces.iter_mut().zip(states) {
            (face.states, face.flux, face.power) = ([[temperature, conductance]; 2], flux, power);
        }
    }

    /// Finds the wall's temperatures at `time`, once the gas has given its conductances.
    pub(crate) fn balance(&mut self, time: f64) {
        let window = self.window;
        let share = if time >= window.end { 1.0 } else { (time - window.start) / window.length() };
        for face in self.faces.iter_mut().filter(|face| face.conductance > 0.0) {
            let [temperature, conductance] = [0, 1]
                .map(|at| face.states[0][at] + share * (face.states[1][at] - face.states[0][at]));
            let (gas, partner) = (face.weighted / face.conductance, conductance * face.area);
            let both = face.conductance + partner;
            (face.temperature, face.firmness) = match self.terms.given {
                Some(Given::Temperature) if self.is_known => (temperature, 1.0),
                _ => (
                    gas + (partner * (temperature - gas) + face.flux * face.area) / both,
                    partner / both,
                ),
            };
        }
    }

    /// Notes the power that goes into the gas through each face, once their temperatures are known.
    pub(crate) fn measure(&mut self) {
        for face in &mut self.faces {
            face.power = face.conductance * face.temperature - face.weighted;
        }
    }

    /// Adds the present power to the step's mean, of which it may be the first part.
    pub(crate) fn average(&mut self, weight: f64, is_first: bool) {
        for face in &mut self.faces {
            face.mean_power = if is_first { 0.0 } else { face.mean_power } + weight * face.power;
        }
    }

    pub(crate) fn book(&mut self, step: f64) {
        self.faces.iter_mut().for_each(|face| face.heat += step * face.mean_power);
    }

    /// Its fields, and the heat that the gas has received in the window. A gas that `is_steady` has
    /// had the present power throughout, unless it offers states that its partner takes as linear.
    pub(crate) fn close(&self, wall: &str, is_steady: bool) -> ([Field; 3], f64) {
        let length = self.window.length();
        let power = |face: &Face| match is_steady {
            _ if length == 0.0 => face.power,
            true if self.terms.offers_conductance && self.terms.is_timed => {
                0.5 * (face.first_power + face.power)
            }
            true => face.power,
            false => face.heat / length,
        };
        let per_area =
            |face: &Face, value: f64| if face.area > 0.0 { value / face.area } else { 0.0 };
        // A face that no gas reaches shows the mean.
        let sum = |value: fn(&Face) -> f64| self.faces.iter().map(value).sum::<f64>();
        let mean = sum(|face| face.weighted) / sum(|face| face.conductance);
        let temperature = |face: &Face| match face.conductance > 0.0 {
            true if self.terms.offers_conductance => {
                face.weighted / face.conductance - face.power * face.beyond
            }
            true => face.temperature,
            false if mean.is_finite() => mean,
            false => face.states[1][0],
        };
        let values: [&dyn Fn(&Face) -> f64; 3] = [
            &temperature,
            &|face| per_area(face, face.conductance / (1.0 + face.conductance * face.beyond)),
            &|face| per_area(face, -power(face)),
        ];
        let field = |at: usize| {
            Field::new(wall, &THERMAL[at], Vec::from_iter(self.faces.iter().map(values[at])))
        };
        (std::array::from_fn(field), length * self.faces.iter().map(power).sum::<f64>())
    }
}
