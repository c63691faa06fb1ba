//! Everything about a run that the settings fix.

use rensei_grid::Grid;
use rensei_input::{At, Result};
use rensei_mesh::Vector;

use crate::gas::{DENSITY, Gas, PRESSURE, Primitive, VELOCITY};
use crate::initial::Initial;
use crate::kernel::LANES;
use crate::settings::{BoundaryKind, Domain, Settings};
use crate::shape::one_per_axis;
use crate::transport::Transport;

const MOST_CELLS: f64 = 2e9;

pub(crate) struct Model {
    pub gas: Gas,
    /// Unless the gas is inviscid.
    pub transport: Option<Transport>,
    pub gravity: Vector,
    pub grid: Grid,
    pub cfl: f64,
    pub is_steady: bool,
    pub initial: Initial,
}

impl Model {
    pub(crate) fn new(settings: &Settings, is_steady: bool) -> Result<Self> {
        let gas = Gas::new(&settings.gas)?;
        let grid = grid(settings)?;
        let cfl = match &settings.numerics.cfl {
            Some(cfl) if cfl.si() > 1.0 => {
                return Err(cfl.error("above a `cfl` of 1 the scheme is unstable"));
            }
            cfl => cfl.as_ref().map_or(0.8, |cfl| cfl.si()),
        };
        let mut gravity = Vector::zeros();
        if let Some(given) = &settings.gravity {
            one_per_axis(given, grid.dimensions)?;
            gravity.iter_mut().zip(given.iter()).for_each(|(part, given)| *part = given.0);
        }
        let transport = Transport::new(&settings.gas, gas)?;
        Ok(Self {
            gas,
            transport,
            gravity,
            cfl,
            is_steady,
            initial: Initial::new(settings, &grid)?,
            grid,
        })
    }

    /// How many numbers a cell stores.
    pub(crate) fn variables(&self) -> usize {
        VELOCITY + self.grid.dimensions
    }

    /// The cells per second that the fastest waves and diffusion cross, along all axes together.
    pub(crate) fn wave_rate(&self, state: &Primitive) -> f64 {
        let sound = self.gas.sound_speed(state);
        let diffusion = self.transport.map_or(0.0, |transport| {
            self.diffusion_rate() * transport.factor(self.gas.temperature(state)) / state[DENSITY]
        });
        (0..self.grid.dimensions)
            .map(|axis| (state[VELOCITY + axis].abs() + sound) / self.grid.spacing[axis])
            .sum::<f64>()
            + diffusion
    }

    /// Diffusion's part in that rate, times the density, over the factor on the viscosity.
    pub(crate) fn diffusion_rate(&self) -> f64 {
        let curvature: f64 =
            (0..self.grid.dimensions).map(|axis| self.grid.spacing[axis].powi(-2)).sum();
        self.transport.map_or(0.0, |transport| 2.0 * transport.diffusion * curvature)
    }

    /// A state as it would be some `cells` up an axis, in hydrostatic balance at one temperature.
    #[inline]
    pub(crate) fn lifted(&self, mut state: Primitive, axis: usize, cells: f64) -> Primitive {
        if self.gravity[axis] != 0.0 {
            let fall = self.gravity[axis] * cells * self.grid.spacing[axis];
            let factor = (fall * state[DENSITY] / state[PRESSURE]).exp();
            (state[DENSITY], state[PRESSURE]) = (factor * state[DENSITY], factor * state[PRESSURE]);
        }
        state
    }

    /// The first step and the largest ρc, from a sample of the cells.
    pub(crate) fn step_and_impedance(&self) -> Result<(f64, f64)> {
        let samples = self.grid.cells.map(|cells| cells.min(24));
        let (mut rate, mut impedance) = (0.0f64, 0.0f64);
        for sample in (rensei_grid::Block { first: [0; 3], size: samples }).each_cell() {
            let cell = std::array::from_fn(|axis| {
                (2 * sample[axis] + 1) * self.grid.cells[axis] / (2 * samples[axis])
            });
            let state = self.initial.at(self.gas, self.grid.centre(cell), 0.0)?;
            rate = rate.max(self.wave_rate(&state));
            impedance = impedance.max(state[DENSITY] * self.gas.sound_speed(&state));
        }
        Ok((self.cfl / rate, impedance))
    }
}

fn grid(settings: &Settings) -> Result<Grid> {
    let domain: &At<Domain> = &settings.domain;
    let dimensions = domain.min.len();
    if !(1..=3).contains(&dimensions) {
        return Err(domain.min.error("a domain has one, two or three axes"));
    }
    one_per_axis(&domain.max, dimensions)?;
    let depth = match &domain.depth {
        Some(depth) if dimensions == 3 => return Err(depth.error("a 3D domain has no `depth`")),
        depth => depth.as_ref().map_or(1.0, |depth| depth.si()),
    };
    let min = Vector::from_fn(|axis, _| domain.min.get(axis).map_or(0.0, |length| length.0));
    let max = Vector::from_fn(|axis, _| domain.max.get(axis).map_or(depth, |length| length.0));
    if !(max - min).iter().all(|&extent| extent > 0.0 && extent.is_finite()) {
        return Err(domain.max.error("`max` must be above `min` along every axis"));
    }
    let mut cells = [1.0; 3];
    match (&domain.cells, domain.cell_size) {
        (Some(counts), None) => {
            one_per_axis(counts, dimensions)?;
            (0..dimensions).for_each(|axis| cells[axis] = counts[axis].0 as f64);
        }
        (None, Some(size)) => (0..dimensions)
            .for_each(|axis| cells[axis] = ((max[axis] - min[axis]) / size.si()).round().max(1.0)),
        _ => return Err(domain.error("give either `cells` or `cell_size`")),
    }
    let count: f64 = cells.iter().product();
    if count > MOST_CELLS {
        return Err(domain
            .error(format!("this makes {count:.2e} cells, and the limit is {MOST_CELLS:e}"))
            .help("check the units of the corners and of `cell_size`"));
    }
    let block_edge = match &settings.numerics.block_cells {
        Some(edge) if edge.0 < LANES => {
            return Err(edge.error(format!("a block has at least {LANES} cells along an edge")));
        }
        edge => edge.as_ref().map_or([1024, 48, 16][dimensions - 1], |edge| edge.0),
    };
    let is_periodic = |side: &str| {
        settings
            .boundaries
            .get(side)
            .is_some_and(|boundary| boundary.0.kind == BoundaryKind::Periodic)
    };
    let periodic = ["x_min", "y_min", "z_min"].map(is_periodic);
    Ok(Grid::new(
        dimensions,
        [min, max],
        cells.map(|count| count as usize),
        periodic,
        block_edge,
        LANES,
    ))
}
