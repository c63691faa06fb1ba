//! The start of a run, and one step.

use std::sync::Arc;

use rensei_grid::{Body, SIDES};
use rensei_input::{Error, ErrorKind, Result};
use rensei_mesh::Vector;

use crate::drift::{Parcels, Sums};
use crate::elliptic::Elliptic;
use crate::interface;
use crate::kick::Kick;
use crate::lattice::flags::LIVE;
use crate::lattice::{Field, Lattice, Spot};
use crate::model::Model;
use crate::settings::SideKind;
use crate::sides;
use crate::solids::{Pushes, Swarm};
use crate::state::{Account, State, Tally};
use crate::walls::{Immersion, Loads};

/// The usual tolerance of the pressure; and that with a partner that moves, whose iterations need smooth answers.
const TOLERANCES: [f64; 2] = [1e-4, 1e-9];
/// The share of the flow through the bounds of a closed region that may stay in it: by sides, and by moving walls,
/// which the grid sees only roughly.
const TOLERABLE_EXCESS: [f64; 2] = [1e-3, 0.25];

pub(crate) struct Solver {
    pub model: Arc<Model>,
    pub lattice: Lattice,
    pub walls: Vec<Body>,
    pub state: State,
    pub swarms: Vec<Swarm>,
    pub tolerance: f64,
    /// Whether a probe asks for the loads on each side.
    pub felt_sides: [bool; 6],
    /// Of the whole run, if that is known.
    pub duration: Option<f64>,

    // The rest follows from the state, or is room for a step.
    pub immersion: Immersion,
    pub free_rims: Vec<(usize, Option<usize>)>,
    pub density: Field,
    /// The velocity on the faces along each axis.
    pub faces: Field,
    /// Of gravity and of tension. Outside a kick, its first part is spare.
    pub potentials: Field,
    /// The material that has most of each cell.
    pub dominant: Field<u8>,
    pub elliptic: Elliptic,
    pub parcels: Parcels,
    pub sums: Sums,
    pub pushes: Pushes,
    /// Shares of materials in cells that are yet to be written.
    pub pending: Vec<(Spot, usize, f64)>,
    /// Cells that a wall has left, each with whether it is refilled.
    pub fresh: Vec<(Spot, bool)>,
    /// Those of each wall's points in the step before.
    past_velocities: Vec<Vec<Vector>>,
}

impl Solver {
    /// At the start of a `run`, which may have no end.
    pub(crate) fn new(
        model: Arc<Model>,
        mut walls: Vec<Body>,
        (time, end): (f64, Option<f64>),
        felt_sides: [bool; 6],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        for wall in &mut walls {
            wall.travel(time, time, &model.grid)?;
            wall.go(time, time, 0.0, &model.grid);
        }
        let (count, has_tension) = (model.materials.count(), model.materials.have_tension());
        let lattice = Lattice::new(model.grids(&walls)?, count);
        let mut immersion = Immersion::new(&lattice, sides::rims(&model, &lattice)?);
        immersion.look(&model, &lattice, &walls);
        if immersion.regions.are_all_dry() {
            return Err(model.settings.domain.error("every cell is inside a wall"));
        }
        let seeded = model.substances.iter().map(|it| it.seed(&model, &lattice, &immersion));
        let (swarms, markers): (Vec<_>, _) = seeded.collect::<Result<_>>()?;
        let mut state = State {
            fractions: lattice.field(count),
            velocity: lattice.field(lattice.dimensions),
            acceleration: lattice.field(lattice.dimensions),
            pressure: lattice.field(1),
            is_wet: lattice.field(1),
            markers,
            loads: vec![Loads::default(); SIDES.len() + walls.len()],
            accounts: vec![Account::default(); count],
            tally: Tally { time, stretch: 1.0, ..Tally::default() },
        };
        state
            .is_wet
            .values
            .iter_mut()
            .zip(&immersion.flags.values)
            .for_each(|(it, flags)| *it = flags & LIVE != 0);
        model.filling.fill(&model, &lattice, &immersion, &mut state)?;
        let is_coupled = walls.iter().any(|wall| wall.faces.is_some() && wall.moves());
        let tolerance = model.settings.numerics.tolerance.as_ref();
        let mut solver = Self {
            tolerance: tolerance.map_or(TOLERANCES[usize::from(is_coupled)], |it| it.si()),
            duration: end.map(|end| end - time),
            free_rims: sides::free_rims(&immersion.rims, &model, &lattice),
            density: lattice.field(1),
            faces: lattice.field(lattice.dimensions),
            potentials: lattice.field(1 + usize::from(has_tension) * count),
            dominant: lattice.field(1),
            elliptic: Elliptic::new(&lattice),
            parcels: Parcels::new(&lattice, &immersion.rims, count),
            sums: Sums::new(lattice.cubes.len(), count),
            pushes: Pushes::new(&swarms, state.loads.len()),
            pending: Vec::new(),
            fresh: Vec::new(),
            past_velocities: walls.iter().map(|wall| wall.velocities.clone()).collect(),
            model,
            lattice,
            walls,
            state,
            swarms,
            felt_sides,
            immersion,
        };
        solver.lay_solids(warnings)?;
        solver.begin().map(|()| solver)
    }

    /// Frees the velocity of divergence, and finds the pressure of the fluids at rest.
    fn begin(&mut self) -> Result<()> {
        let time = self.state.tally.time;
        self.measure();
        for (account, &volume) in self.state.accounts.iter_mut().zip(self.sums.volumes()) {
            (account.volume, account.largest) = (volume, volume);
        }
        for rim in &mut self.immersion.rims {
            rim.contact.velocity = rim.velocity(&self.model, &self.lattice, time)?;
        }
        self.immersion.follow(&self.walls, &self.past_velocities);
        self.check_way_out()?;
        self.prepare();
        let kick =
            Kick { time, span: 1.0, gravity: Vector::zeros(), has_forces: false, has_flow: true };
        self.project(kick)?;
        self.state.pressure.values.fill(0.0);
        let gravity = self.model.gravity(time)?;
        self.project(Kick { gravity, has_forces: true, has_flow: false, ..kick })?;
        self.immersion.find_viscosities(&self.model, &self.lattice, &self.state);
        self.feel(gravity, 1.0, 0.0);
        // The first step has no velocity to go by, but only how fast that will grow.
        let fastest =
            self.state.acceleration.values.iter().fold(0.0, |most, it| it.abs().max(most));
        self.state.tally.rate += (self.model.cfl * fastest / self.lattice.least_size()).sqrt();
        self.note_wall_speeds();
        Ok(())
    }

    pub(crate) fn fill_fractions(&mut self) {
        let Self { model, lattice, immersion, state, pending, .. } = self;
        interface::fill_halos(
            &mut state.fractions,
            lattice,
            &immersion.flags,
            model.vertical,
            pending,
        );
        for rim in self.free_rims.iter().map(|it| &immersion.rims[it.0]).filter(|rim| rim.is_wet) {
            rim.show_outside(model, lattice, &immersion.flags, state);
        }
    }

    /// Fills the halos of the fractions, and finds the density.
    fn prepare(&mut self) {
        self.fill_fractions();
        let Self { model, lattice, state, density, .. } = self;
        lattice.each(
            density.cubes(),
            #[inline(always)]
            |cube, density, _| {
                model.materials.blend(|it| it.density, state.fractions.cube(cube.index), density)
            },
        );
    }

    /// Refuses an inflow that has nowhere to go, and notes a wall that squeezes a closed region.
    fn check_way_out(&mut self) -> Result<()> {
        let Immersion { regions, rims, touches, .. } = &mut self.immersion;
        let (time, has_moving_wall) = (self.state.tally.time, self.walls.iter().any(Body::moves));
        let inflow = self.model.sides.iter().find(|side| side.kind == SideKind::Inflow);
        if inflow.is_none() && !has_moving_wall {
            return Ok(());
        }
        let inflows = rims
            .iter()
            .filter(|it| it.is_wet && it.contact.kind == SideKind::Inflow)
            .map(|it| &it.contact);
        let flows = inflows.chain(touches.iter().map(|it| &it.contact));
        let excess = regions.excess(flows.map(|it| {
            (
                it.cell,
                -it.outward() * it.velocity[it.axis()] * it.area,
                it.velocity.amax() * it.area,
            )
        }));
        match inflow.and_then(|side| side.place.as_ref()) {
            _ if excess <= TOLERABLE_EXCESS[usize::from(has_moving_wall)] => {}
            Some(place) if !has_moving_wall => {
                return Err(Error::input(format!("at t = {time:.6e} s this inflow has no way out, and no fluid here can be compressed"))
                    .at(place.clone())
                    .help("make a side `open` or an `outflow`"));
            }
            _ => _ = self.state.tally.squeezed_since.get_or_insert(time),
        }
        Ok(())
    }

    /// Puts the walls where they are at the step's start, with their mean velocities in it. So a partner's guess
    /// changes only those velocities, and the pressure is a linear function of it.
    fn move_walls(&mut self, start: f64, end: f64) -> Result<()> {
        let Self { model, lattice, immersion, walls, past_velocities, state, .. } = self;
        let (middle, before) = (0.5 * (start + end), start - 0.5 * state.tally.last_step);
        for rim in
            immersion.rims.iter_mut().filter(|rim| model.sides[rim.contact.owner as usize].varies)
        {
            let (now, then) =
                (rim.velocity(model, lattice, middle)?, rim.velocity(model, lattice, before)?);
            (rim.contact.velocity, rim.contact.change) = (now, (now - then)[rim.contact.axis()]);
        }
        if walls.iter().any(|wall| wall.moves() || wall.faces.is_some()) {
            for (wall, past) in walls.iter_mut().zip(past_velocities.iter_mut()) {
                past.clone_from(&wall.velocities);
                wall.go(start, end, 0.0, lattice.finest());
            }
            immersion.look(model, lattice, walls);
            immersion.follow(walls, past_velocities);
            self.book_swept(-1.0);
            self.refill();
            self.book_swept(1.0);
        }
        self.check_way_out()
    }

    fn book_swept(&mut self, sign: f64) {
        self.measure();
        for (account, volume) in self.state.accounts.iter_mut().zip(self.sums.volumes()) {
            account.volume += sign * volume;
            account.swept += sign * volume;
        }
    }

    /// Renews the fields that only a step needs, for so many `cubes`. With none, a checkpoint can have their memory.
    pub(crate) fn renew(&mut self, cubes: usize) {
        self.elliptic.renew(cubes);
        for field in [&mut self.faces, &mut self.potentials, &mut self.density] {
            field.renew(cubes);
        }
    }

    pub(crate) fn step(&mut self, end: f64) -> Result<()> {
        let time = self.state.tally.time;
        self.try_step(time, end).map_err(|error| match error.kind {
            ErrorKind::Run => error
                .within(format_args!("at t = {time:.6e} s"))
                .help("a lower `cfl` or `max_step` may do better"),
            ErrorKind::Input => error,
        })
    }

    /// The velocity is that of the middle of a step, and so the kick spans half of this one and half of the last.
    fn try_step(&mut self, time: f64, end: f64) -> Result<()> {
        let (step, gravity) = (end - time, self.model.gravity(time)?);
        let span = 0.5 * (step + self.state.tally.last_step);
        self.move_walls(time, end)?;
        self.prepare();
        if self.model.materials.are_viscous() {
            self.rub(span)?;
        }
        let iterations =
            self.project(Kick { time, span, gravity, has_forces: true, has_flow: true })? as u64;
        self.feel(gravity, span, step);
        self.carry_markers(step);
        self.drift(step)?;
        if !self.swarms.is_empty() {
            self.fill_fractions();
            self.outline_solids();
        }
        if self.model.materials.fluids > 1 {
            self.keep_volumes();
        }
        self.note_wall_speeds();
        let tally = &mut self.state.tally;
        (tally.time, tally.last_step, tally.steps) = (end, step, tally.steps + 1);
        (tally.iterations, tally.most_iterations) =
            (tally.iterations + iterations, tally.most_iterations.max(iterations));
        Ok(())
    }
}
