//! All the numbers that one cell stores.
//!
//! A single laminar gas has only its conserved variables. Any other fluid is *mixed*: it has also what the flow carries
//! along, per volume, and then what follows from those, so that its equation of state is solved once in each stage.

use std::ops::Range;

use rensei_chemistry::Transport;

use crate::gas::{DENSITY, ENERGY, PRESSURE, Primitive, VELOCITY};
use crate::medium::{Kind, Medium};
use crate::model::Model;
use crate::recipe::Parcel;

/// A smaller mass fraction is none. Traces would decay into subnormal numbers, which are slow.
const TRACE: f64 = 1e-40;
/// A fraction that is farther below zero is more than rounding.
const ROUNDING: f64 = 1e-13;
/// A gas with a smaller burnt fraction is still ahead of the front.
const FRESH: f64 = 1e-5;
/// A cloud with a smaller share of burnt or of unburnt gas has none.
const TAIL: f64 = 1e-9;

/// Where each number is. One that a model lacks must not be read.
#[derive(Clone)]
pub(crate) struct Rows {
    pub fractions: Range<usize>,
    /// A flame's.
    pub marker: usize,
    /// ρk, and then ρε.
    pub eddies: usize,
    /// All of those.
    pub carried: Range<usize>,
    pub pressure: usize,
    pub sound: usize,
    pub temperature: usize,
    /// Those of a viscous gas, which but for the eddies' are found once in each step.
    pub viscosity: usize,
    pub eddy_viscosity: usize,
    pub conductivity: usize,
    /// At constant pressure, per mass.
    pub capacity: usize,
    /// ρD, of species that diffuse each at its own rate.
    pub diffusivities: Range<usize>,
    pub count: usize,
}

impl Rows {
    pub(crate) fn new(
        dimensions: usize,
        medium: &Medium,
        is_viscous: bool,
        is_turbulent: bool,
    ) -> Self {
        let mut count = VELOCITY + dimensions;
        let mut next = |rows: usize| {
            count += rows;
            count - rows..count
        };
        let fractions = next(medium.names.len());
        let marker = next(usize::from(matches!(medium.kind, Kind::Flame(_)))).start;
        let eddies = next(2 * usize::from(is_turbulent));
        let carried = fractions.start..eddies.end;
        let [pressure, sound, temperature] =
            [(); 3].map(|()| next(usize::from(!carried.is_empty())).start);
        let [viscosity, eddy_viscosity, conductivity, capacity] =
            [(); 4].map(|()| next(usize::from(is_viscous && !carried.is_empty())).start);
        let is_averaged =
            matches!(&medium.kind, Kind::Species(species) if species.is_mixture_averaged);
        let diffusivities = next(if is_averaged { fractions.len() } else { 0 });
        Self {
            fractions,
            marker,
            eddies: eddies.start,
            carried,
            pressure,
            sound,
            temperature,
            viscosity,
            eddy_viscosity,
            conductivity,
            capacity,
            diffusivities,
            count,
        }
    }

    pub(crate) fn is_mixed(&self) -> bool {
        !self.carried.is_empty()
    }

    /// The kinetic energy per volume.
    #[inline]
    pub(crate) fn kinetic(&self, column: &[f64]) -> f64 {
        0.5 * column[VELOCITY..self.carried.start]
            .iter()
            .map(|momentum| momentum * momentum)
            .sum::<f64>()
            / column[DENSITY]
    }
}

impl Model {
    /// Fills a column with a parcel. It must then be [settled](Self::settle).
    pub(crate) fn pour(&self, parcel: &Parcel, column: &mut [f64]) {
        let (rows, density, pressure) = (&self.rows, parcel.state[DENSITY], parcel.state[PRESSURE]);
        column[..rows.carried.start]
            .copy_from_slice(&self.gas.conserved(parcel.state)[..rows.carried.start]);
        if !rows.is_mixed() {
            return;
        }
        rows.fractions
            .clone()
            .zip(0..)
            .for_each(|(row, at)| column[row] = self.medium.mass(parcel, at));
        if let Kind::Flame(flame) = &self.medium.kind {
            column[rows.marker] = density * flame.marker;
        }
        (rows.eddies..rows.carried.end)
            .zip(parcel.eddies)
            .for_each(|(row, value)| column[row] = density * value);
        let (heat, temperature) =
            self.medium.heat(density, &column[rows.fractions.clone()], pressure);
        (column[ENERGY], column[rows.temperature]) = (heat + rows.kinetic(column), temperature);
    }

    /// Gives a mixed column another state, with the same share of all that it carries.
    pub(crate) fn disturb(&self, column: &mut [f64], state: Primitive) {
        let (rows, ratio) = (&self.rows, state[DENSITY] / column[DENSITY]);
        let mut heat = column[ENERGY] - rows.kinetic(column);
        // A liquid that has cavitated has no one density for its pressure.
        if self.medium.vapour_pressure() != Some(column[rows.pressure]) {
            column[DENSITY] = state[DENSITY];
            column[rows.carried.clone()].iter_mut().for_each(|value| *value *= ratio);
            (heat, column[rows.temperature]) =
                self.medium.heat(state[DENSITY], &column[rows.fractions.clone()], state[PRESSURE]);
        }
        (VELOCITY..rows.carried.start).for_each(|row| column[row] = column[DENSITY] * state[row]);
        column[ENERGY] = heat + rows.kinetic(column);
        self.close(column);
    }

    /// Finds what follows from a column's conserved variables, and tells whether those are a fluid's.
    #[inline]
    pub(crate) fn close(&self, column: &mut [f64]) -> bool {
        let (rows, density) = (&self.rows, column[DENSITY]);
        let heat = column[ENERGY] - rows.kinetic(column);
        let mut is_fluid = density > 0.0 && heat > 0.0 && density + heat < f64::MAX;
        if !rows.is_mixed() {
            return is_fluid;
        }
        for mass in
            column[rows.fractions.clone()].iter_mut().filter(|mass| **mass < TRACE * density)
        {
            is_fluid &= std::mem::take(mass) >= -ROUNDING * density;
        }
        let thermal = self.medium.thermal(
            density,
            &column[rows.fractions.clone()],
            heat,
            column[rows.temperature],
        );
        column[rows.pressure..][..3].copy_from_slice(&thermal);
        if let Some(turbulence) = self.turbulence {
            column[rows.eddy_viscosity] = turbulence.bound(density, &mut column[rows.eddies..]);
        }
        is_fluid && thermal.iter().all(|&value| value > 0.0 && value < f64::MAX)
    }

    /// Finds what is found only once in each step.
    pub(crate) fn refresh(&self, column: &mut [f64], scratch: &mut Vec<f64>) {
        let (rows, density) = (&self.rows, column[DENSITY]);
        if let Kind::Flame(flame) = &self.medium.kind {
            let [unburnt, burnt] = [0, 1].map(|at| column[rows.fractions.start + at]);
            // The front's tails would never end.
            let burning = if unburnt < TAIL * burnt {
                unburnt
            } else if burnt < TAIL * unburnt {
                -burnt
            } else {
                0.0
            };
            column[rows.fractions.start..][..2]
                .copy_from_slice(&[unburnt - burning, burnt + burning]);
            column[ENERGY] += flame.heat_release * burning;
            if burnt < FRESH * density {
                column[rows.marker] = density * density / flame.compression(column[rows.pressure]);
            }
        }
        let Some(transport) = self.transport.filter(|_| rows.is_mixed()) else { return };
        let (temperature, masses) = (column[rows.temperature], &column[rows.fractions.clone()]);
        let capacity = self.medium.capacity(density, masses, temperature) / density;
        let kinetic = if let Kind::Species(species) = &self.medium.kind {
            species.transport.as_ref()
        } else {
            None
        };
        [column[rows.viscosity], column[rows.conductivity]] = match kinetic {
            Some(kinetic) => {
                scratch.clear();
                scratch.extend(masses.iter().map(|mass| mass / density));
                scratch.resize((1 + Transport::SCRATCH) * masses.len(), 0.0);
                let (fractions, rest) = scratch.split_at_mut(masses.len());
                kinetic.of(fractions, temperature, rest, &mut column[rows.diffusivities.clone()])
            }
            None => {
                let conductivity = transport
                    .prandtl
                    .map_or(transport.conductivity, |it| transport.viscosity * capacity / it);
                [transport.viscosity, conductivity]
                    .map(|value| value * transport.factor(temperature))
            }
        };
        column[rows.capacity] = capacity;
    }

    /// Both of those.
    pub(crate) fn settle(&self, column: &mut [f64], scratch: &mut Vec<f64>) -> bool {
        let is_fluid = self.close(column);
        self.refresh(column, scratch);
        is_fluid
    }

    /// The primitive variables of a cell whose numbers `row` gives.
    #[inline]
    pub(crate) fn primitive(&self, row: impl Fn(usize) -> f64) -> Primitive {
        let flow = self.rows.carried.start;
        let mut state =
            self.gas.primitive(std::array::from_fn(|at| if at < flow { row(at) } else { 0.0 }));
        if self.rows.is_mixed() {
            state[PRESSURE] = row(self.rows.pressure);
        }
        state
    }

    /// Likewise.
    #[inline]
    pub(crate) fn temperature(&self, row: impl Fn(usize) -> f64) -> f64 {
        if self.rows.is_mixed() {
            row(self.rows.temperature)
        } else {
            self.gas.temperature(&self.primitive(row))
        }
    }

    /// Likewise.
    pub(crate) fn sound_speed(&self, row: impl Fn(usize) -> f64) -> f64 {
        if self.rows.is_mixed() {
            row(self.rows.sound)
        } else {
            self.gas.sound_speed(&self.primitive(row))
        }
    }

    /// The cells per second that the fastest waves and diffusion cross in a column, along all axes together.
    #[inline]
    pub(crate) fn rate(&self, column: &[f64]) -> f64 {
        let (rows, grid) = (&self.rows, &self.grid);
        if !rows.is_mixed() {
            return self.wave_rate(&self.primitive(|row| column[row]));
        }
        let (volume, sound) = (column[DENSITY].recip(), column[rows.sound]);
        let waves = (0..grid.dimensions)
            .map(|axis| (column[VELOCITY + axis].abs() * volume + sound) / grid.spacing[axis]);
        let diffusion = self.transport.map_or(0.0, |transport| {
            let eddies = column[rows.eddy_viscosity];
            let mixing = self.turbulence.map_or(0.0, |turbulence| eddies / turbulence.prandtl);
            let gamma = sound * sound / (column[rows.pressure] * volume);
            let heat = gamma * (column[rows.conductivity] / column[rows.capacity] + mixing);
            let momentum = (column[rows.viscosity] + eddies)
                * (2.0 + transport.second_viscosity / transport.viscosity);
            column[rows.diffusivities.clone()]
                .iter()
                .fold(heat.max(momentum), |most, own| most.max(own + mixing))
        });
        waves.sum::<f64>() + 2.0 * self.curvature * diffusion * volume
    }
}
