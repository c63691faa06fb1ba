//! Everything about a run that the settings fix.

use std::sync::Arc;

use rensei_grid::{Block, Grid};
use rensei_input::{At, Error, Result};
use rensei_mesh::Vector;
use rensei_participant::Files;

use crate::column::Rows;
use crate::gas::{DENSITY, Gas, PRESSURE, Primitive, VELOCITY};
use crate::initial::Initial;
use crate::kernel::LANES;
use crate::medium::{Kind, Medium};
use crate::recipe::Parcel;
use crate::settings::{BoundaryKind, Domain, Settings};
use crate::transport::Transport;
use crate::turbulence::Turbulence;
use rensei_grid::shape::one_per_axis;

/// Each size of cube has a copy, with its own grid.
#[derive(Clone)]
pub(crate) struct Model {
    /// All of a fluid that is not mixed.
    pub gas: Gas,
    pub medium: Arc<Medium>,
    /// Unless it is inviscid.
    pub transport: Option<Transport>,
    pub turbulence: Option<Turbulence>,
    pub rows: Rows,
    pub gravity: Vector,
    pub grid: Grid,
    /// The sum of 1/Δx² over the axes.
    pub curvature: f64,
    pub cfl: f64,
    pub max_step: f64,
    pub is_steady: bool,
    pub initial: Arc<Initial>,
}

impl Model {
    /// A gas on blocks has their box as its `grid`.
    pub(crate) fn new(
        settings: &Settings,
        grid: Grid,
        is_steady: bool,
        files: &mut dyn Files,
    ) -> Result<Self> {
        let gas = Gas::new(&settings.gas)?;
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
            if grid.is_axisymmetric && gravity.y != 0.0 {
                return Err(given.error("in an axisymmetric domain gravity is along x"));
            }
        }
        let mut medium = Medium::new(settings, gas, &grid, files)?;
        let transport = match (&medium.kind, Transport::new(&settings.gas, gas)?, &settings.liquid)
        {
            (Kind::Species(species), _, _) if species.transport.is_some() => {
                Some(Transport::KINETIC)
            }
            (_, Some(_), Some(liquid)) => {
                return Err(liquid.error("a liquid is inviscid here, so `gas` has no `viscosity`"));
            }
            (_, transport, _) => transport,
        };
        if let Some(turbulence) = settings.turbulence.as_ref().filter(|_| transport.is_none()) {
            return Err(turbulence
                .error("only a viscous gas is turbulent")
                .help("give the gas a `viscosity`"));
        }
        let initial = Initial::new(settings, &medium, &grid)?;
        if let Kind::Flame(flame) = &medium.kind {
            let point =
                flame.ignitions.first().map_or(0.5 * (grid.min + grid.max), |first| first.point);
            let parcel = initial.unburnt(&medium, point)?;
            if let Kind::Flame(flame) = &mut medium.kind {
                flame.light(settings, parcel.state[PRESSURE], parcel.temperature)?;
            }
        }
        let model = Self {
            gas,
            transport,
            turbulence: settings.turbulence.as_ref().map(|given| Turbulence::new(given, &grid)),
            rows: Rows::new(
                grid.dimensions,
                &medium,
                transport.is_some(),
                settings.turbulence.is_some(),
            ),
            medium: Arc::new(medium),
            gravity,
            curvature: 0.0,
            cfl,
            max_step: settings.numerics.max_step.as_ref().map_or(f64::INFINITY, |step| step.si()),
            is_steady,
            initial: Arc::new(initial),
            grid: grid.clone(),
        };
        Ok(model.on(grid))
    }

    /// The same on another grid.
    pub(crate) fn on(&self, grid: Grid) -> Self {
        // The hoop stress near the axis is stiffer than the rest.
        let weights = [1.0, if grid.is_axisymmetric { 1.5 } else { 1.0 }, 1.0];
        let curvature =
            (0..grid.dimensions).map(|axis| weights[axis] * grid.spacing[axis].powi(-2)).sum();
        Self { grid, curvature, ..self.clone() }
    }

    /// How many conserved variables the flow itself has.
    pub(crate) fn variables(&self) -> usize {
        VELOCITY + self.grid.dimensions
    }

    /// The [rate](Self::rate) of a gas that is not mixed.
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
        self.transport.map_or(0.0, |transport| 2.0 * transport.diffusion * self.curvature)
    }

    /// A state as it would be some `cells` up an axis, in hydrostatic balance at one temperature or,
    /// with a liquid, at one density.
    #[inline]
    pub(crate) fn lifted(&self, mut state: Primitive, axis: usize, cells: f64) -> Primitive {
        if self.gravity[axis] != 0.0 {
            let fall = self.gravity[axis] * cells * self.grid.spacing[axis];
            if let Some(least) = self.medium.vapour_pressure() {
                state[PRESSURE] =
                    (state[PRESSURE] + fall * state[DENSITY]).max(least.min(state[PRESSURE]));
                return state;
            }
            let factor = (fall * state[DENSITY] / state[PRESSURE]).exp();
            (state[DENSITY], state[PRESSURE]) = (factor * state[DENSITY], factor * state[PRESSURE]);
        }
        state
    }

    /// The first step and the largest ρc, from a sample of the cells.
    pub(crate) fn step_and_impedance(&self) -> Result<(f64, f64)> {
        let samples = self.grid.cells.map(|cells| cells.min(24));
        let (mut rate, mut impedance) = (0.0f64, 0.0f64);
        let mut column = vec![0.0; self.rows.count];
        for sample in (Block { first: [0; 3], size: samples }).each_cell() {
            let cell = std::array::from_fn(|axis| {
                (2 * sample[axis] + 1) * self.grid.cells[axis] / (2 * samples[axis])
            });
            self.pour(
                self.initial.at(
                    &self.medium,
                    self.grid.centre(cell),
                    0.0,
                    &mut Parcel::default(),
                )?,
                &mut column,
            );
            self.settle(&mut column, &mut Vec::new());
            rate = rate.max(self.rate(&column));
            impedance = impedance.max(column[DENSITY] * self.sound_speed(|row| column[row]));
        }
        Ok((self.cfl / rate, impedance))
    }
}

/// That of a `domain`.
pub(crate) fn grid(settings: &Settings, domain: &At<Domain>) -> Result<Grid> {
    let (dimensions, corners, cells) = Domain::extent(domain)?;
    let block_edge = match &settings.numerics.block_cells {
        Some(edge) if edge.0 < LANES => {
            return Err(edge.error(format!("a block has at least {LANES} cells along an edge")));
        }
        // Reactions cost so much that a short line is worth sharing among threads.
        None if dimensions == 1 && settings.chemistry.is_some() => 32,
        edge => edge.as_ref().map_or([1024, 48, 16][dimensions - 1], |edge| edge.0),
    };
    let is_periodic = |side: &str| {
        settings
            .boundaries
            .get(side)
            .is_some_and(|boundary| boundary.0.kind == BoundaryKind::Periodic)
    };
    let periodic = ["x_min", "y_min", "z_min"].map(is_periodic);
    let mut grid = Grid::new(dimensions, corners, cells, periodic, block_edge, LANES);
    if let Some(key) = domain.axisymmetric.as_ref().filter(|key| ***key) {
        check_rings(settings, domain, &grid)
            .map_err(|fault| Error::input(fault).at(key.place()))?;
        grid.is_axisymmetric = true;
    }
    Ok(grid)
}

fn check_rings(settings: &Settings, domain: &Domain, grid: &Grid) -> Result<(), &'static str> {
    let inner = settings.boundaries.get("y_min").map(|side| side.0.kind);
    if grid.dimensions != 2 || domain.depth.is_some() {
        Err("an axisymmetric domain is 2D, and has no `depth`")
    } else if grid.min.y < 0.0 || grid.periodic[1] {
        Err("in an axisymmetric domain y is the radius, which is neither negative nor periodic")
    } else if grid.min.y == 0.0 && inner.is_some_and(|kind| kind != BoundaryKind::Symmetry) {
        Err("`y_min` is the axis of this domain, and takes no condition")
    } else {
        Ok(())
    }
}
