//! The fluid in a box as a participant. Each coupled wall is an interface: an immersed one adopts its partner's
//! mesh and may follow its displacement, and a side of the domain has a mesh of its own.

use rensei_input::Result;
use rensei_output::{Folder, Recorder};
use rensei_participant::{
    Advance, Checkpoint, Crossing, Declaration, Field, Files, Finish, Geometry, Interface, Limits,
    Load, Outcome, Quantity, Reading, Setup, Start, Timeline, Totals, Window, out_of_order,
};

use crate::gas::PRESSURE;
use crate::model::Model;
use crate::output::{write_frame, write_map_tables};
use crate::plan::{self, Plan};
use crate::ports::Port;
use crate::probes::{Probe, sample};
use crate::service::Form;
use crate::settings::Settings;
use crate::solver::{Solver, finest};
use crate::steady::settle;
use crate::walls::{THERMAL, Terms, Wall};
use rensei_grid::refinement;

/// A larger drift of the mass is worth a warning.
const TOLERABLE_DRIFT: f64 = 0.01;

/// About those to a steady state.
const STEADY_STEPS: u64 = 60;

/// The gas in a `domain`.
pub(crate) struct Boxed {
    folder: Folder,
    plan: Plan,
    run: Option<Timeline<Solver>>,
    warnings: Vec<String>,
}

impl Boxed {
    pub(crate) fn new(
        folder: Folder,
        settings: Settings,
        setup: &Setup,
        files: &mut dyn Files,
    ) -> Result<(Self, Declaration)> {
        let mut warnings = Vec::new();
        let plan = Plan::new(settings, setup, files, &mut warnings)?;
        let Plan { settings, model, walls, ports, probes, lines, .. } = &plan;
        // Cubes near a coupled wall are not known until its partner's mesh is.
        let (models, grid) = (plan.models(walls)?, &model.grid);
        let space = grid.space();
        let immersed = settings.walls.iter().filter(|(_, wall)| wall.coupled);
        let immersed = immersed.map(|(name, _)| (&**name, Geometry::Adopt(space)));
        let sides = walls
            .iter()
            .filter_map(|wall| Some((&*wall.name, Geometry::Mesh(wall.own_mesh.clone()?))));
        let (step, impedance) = model.step_and_impedance()?;
        let step = (step * 0.5f64.powi(refinement::level_at(&settings.refine, None) as i32))
            .min(model.max_step);
        let interfaces = immersed.chain(sides).map(|(name, geometry)| Interface {
            impedance: Some(impedance),
            ..interface(name, geometry, model)
        });
        let declaration = Declaration {
            interfaces: interfaces.chain(ports.iter().map(Port::declare)).collect(),
            probes: probes.iter().map(|probe| probe.column.clone()).collect(),
            lines: lines.iter().map(|line| line.declared.clone()).collect(),
            size: plan::cell_count(&models) as u64,
            memory_bytes: plan::bytes(&models) as u64,
            step_estimate: (!setup.is_steady).then_some(step),
            usual_steps: setup.is_steady.then_some(STEADY_STEPS),
            step_seconds: Some(plan.step_seconds(plan::cell_count(&models))),
            end_time: None,
            warnings,
        };
        Ok((Self { folder, plan, run: None, warnings: Vec::new() }, declaration))
    }
}

impl Form for Boxed {
    fn start(&mut self, start: &Start) -> Result<Outcome> {
        let plan = &self.plan;
        let mut walls = plan.walls.clone();
        let mut warnings = Vec::new();
        for wall in &mut walls {
            let is_coupled =
                start.reads.iter().chain(&start.writes).any(|field| field.0 == wall.name);
            let adopted = start.meshes.iter().find(|(name, _)| *name == wall.name);
            let own = wall.own_mesh.take().filter(|_| is_coupled);
            wall.meet(adopted.map(|adopted| &adopted.1).or(own.as_ref()), start, &mut warnings)?;
            if wall.faces.is_some() {
                wall.terms =
                    Terms::new(&wall.name, start).map_err(|error| error.at(wall.place.clone()))?;
                wall.renew_exchange();
                let instant = Window { number: 0, start: start.time, end: start.time };
                wall.exchange
                    .iter_mut()
                    .try_for_each(|heat| heat.open(instant, &wall.body.name, &start.inputs))?;
            }
        }
        self.run = None;
        let solver = Solver::new(plan, walls, start.time)?;
        plan.probes.iter().try_for_each(|probe| probe.check(&solver))?;
        for wall in solver.unseen_walls() {
            warnings.push(format!("at the start no cell saw the wall `{}`: it is smaller than a cell, or not in the gas", wall.name));
        }
        let varies = plan.boundaries.vary_in_time()
            || solver.walls.iter().any(|wall| wall.skin.varies_in_time());
        warnings.extend(start.timeless_warning(plan.steady.is_some() && varies));
        let recorder =
            Recorder::new(self.folder.clone(), &plan.settings.output, start.time, start.end_time);
        self.warnings = warnings;
        let (run, mut rows) = (self.run.insert(Timeline::new(solver, recorder, start)), Vec::new());
        let instant = Window { number: 0, start: start.time, end: start.time };
        // A partner takes the gas's temperature as linear in time from here, so it must be a true one.
        let is_heated = run.solver.walls.iter().any(|wall| wall.exchange.is_some());
        if let Some(settings) = plan.steady.filter(|_| start.complete && is_heated) {
            rayon::scope(|_| settle(run, instant, settings))?;
        }
        if start.complete {
            plan.record(run, &mut rows)?;
        }
        plan.outcome(&mut run.solver, instant, rows)
    }

    fn load(&mut self, load: &Load) -> Result<()> {
        self.run.as_mut().ok_or_else(out_of_order)?.load(load)
    }

    fn advance(&mut self, advance: &Advance) -> Result<Crossing> {
        let (plan, Some(run)) = (&self.plan, &mut self.run) else {
            return Err(out_of_order());
        };
        let displacement = |wall: &Wall| {
            let length = 3 * wall.surface.points.len();
            Field::find(&advance.inputs, &wall.name, &Quantity::DISPLACEMENT, length)
        };
        let prepare = |solver: &mut Solver| {
            advance.revisions.iter().try_for_each(|revision| solver.revise(revision))?;
            solver
                .ports
                .iter()
                .try_for_each(|port| port.read(plan.model.gas, &advance.inputs).map(drop))?;
            solver.walls.iter().try_for_each(|wall| {
                wall.exchange
                    .iter()
                    .try_for_each(|heat| heat.read(&wall.name, &advance.inputs).map(drop))?;
                displacement(wall).map(drop)
            })
        };
        run.cross(advance, prepare, |run| {
            for wall in &mut run.solver.walls {
                let displacement = displacement(wall)?;
                wall.open(advance.window, displacement, finest(&run.solver.tiers))?;
                if let Some(exchange) = &mut wall.exchange {
                    exchange.open(advance.window, &wall.body.name, &advance.inputs)?;
                }
            }
            for port in &mut run.solver.ports {
                port.open(plan.model.gas, advance.window, &advance.inputs)?;
            }
            // Entering the pool once spares each stage the waking of a sleeping thread.
            rayon::scope(|_| plan.cross(run, advance.window))
        })
    }

    fn save(&mut self, last_window: u64) -> Result<Checkpoint> {
        self.run.as_mut().ok_or_else(out_of_order)?.save(last_window)
    }

    fn finish(&mut self, finish: Finish) -> Result<Totals> {
        let (plan, Some(mut run)) = (&self.plan, self.run.take().filter(|run| run.is_under_way))
        else {
            return Ok(Totals::default());
        };
        run.settle(finish.last_window)?;
        run.solver.feel()?;
        let (solver, tally) = (&run.solver, run.solver.tally);
        if run.recorder.has_frames() {
            write_frame(solver, &mut run.recorder)?;
        }
        for line in &plan.lines {
            line.declared.write(&self.folder, line.rows(solver))?;
        }
        write_map_tables(solver, &self.folder)?;
        let cells: usize = solver.tiers.iter().map(|tier| tier.model.grid.cell_count()).sum();
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(solver.doubts());
        warnings.extend(solver.walls.iter().filter_map(|wall| wall.warning()));
        // What flows through on the way to a steady state adds up to nothing that means anything.
        let is_open = plan.boundaries.0.as_flattened().iter().any(|side| side.kind.is_open());
        let drift = (plan.steady.is_none() || !is_open).then(|| solver.mass_drift());
        if let Some(drift) = drift.filter(|drift| drift.abs() > TOLERABLE_DRIFT) {
            warnings.push(format!(
                "the mass has drifted by {:.1} % at immersed walls; a finer grid lessens that",
                100.0 * drift
            ));
        }
        let metrics = [
            ("cells", cells as f64),
            ("steps", tally.steps as f64),
            ("limited_stages", tally.limited_stages as f64),
            ("halved_steps", tally.halved_steps as f64),
        ];
        Ok(Totals {
            solve_seconds: run.effort.seconds,
            updates: run.effort.steps * cells as u64,
            metrics: metrics
                .into_iter()
                .chain(drift.map(|drift| ("mass_drift", drift)))
                .map(|(name, value)| (name.to_owned(), value))
                .collect(),
            warnings,
        })
    }
}

impl Plan {
    fn cross(&self, run: &mut Timeline<Solver>, window: Window) -> Result<Outcome> {
        let mut rows = Vec::new();
        if let Some(settings) = self.steady {
            let settling = Some(settle(run, window, settings)?);
            self.record(run, &mut rows)?;
            return Ok(Outcome { settling, ..self.outcome(&mut run.solver, window, rows)? });
        }
        while run.solver.tally.time < window.end {
            run.step(|solver| {
                solver.step(window.step_end(solver.tally.time, solver.step_limit()))
            })?;
            self.record(run, &mut rows)?;
        }
        self.outcome(&mut run.solver, window, rows)
    }

    /// Adds a row of probes and writes a frame, if they are due.
    fn record(&self, run: &mut Timeline<Solver>, rows: &mut Vec<f64>) -> Result<()> {
        let time = run.solver.tally.time;
        if run.recorder.is_row_due(time) {
            if self.probes.iter().any(Probe::is_on_a_wall) {
                run.solver.feel()?;
            }
            rows.push(time);
            rows.extend(self.probes.iter().map(|probe| probe.read(&run.solver)));
        }
        if run.recorder.is_frame_due(time) {
            run.solver.feel()?;
            write_frame(&run.solver, &mut run.recorder)?;
        }
        Ok(())
    }

    /// A steady gas has no step in time.
    fn outcome(
        &self,
        solver: &mut Solver,
        window: Window,
        probe_rows: Vec<f64>,
    ) -> Result<Outcome> {
        if solver.walls.iter().any(|wall| wall.exchange.is_some()) {
            solver.feel()?;
        }
        // The load on a wall changes as fast as the gas does, so a partner that moves should hear
        // every step. One that only conducts sets its own pace.
        let step = self.steady.is_none().then(|| solver.step_limit());
        let is_coupled = solver.walls.iter().any(|wall| wall.faces.is_some() && wall.moves());
        let limits = Limits { window: step.filter(|_| is_coupled), step };
        let mut outcome = Outcome { probe_rows, limits, ..Outcome::default() };
        let Solver { model, tally, tiers, walls, ports, blast, .. } = solver;
        for port in ports {
            port.feel(model, &tiers[0].flows[0], 0);
            let (fields, applied) = port.close(model.gas);
            outcome.outputs.extend(fields);
            outcome.applied.push(applied);
        }
        let gas = |point| {
            let tier = sample::tier_at(tiers, point);
            tier.model.primitive(tier.at(tier.model.grid.cell_at(point)))[PRESSURE]
        };
        for wall in walls {
            if let Some((fields, applied)) =
                wall.close(finest(tiers), tally.time, model.is_steady, gas)
            {
                for map in &mut blast.maps {
                    map.observe_faces(&self.gauges, model, wall, &fields[0].values, window)?;
                }
                outcome.outputs.extend(fields);
                outcome.applied.extend(applied);
            }
        }
        Ok(outcome)
    }
}

/// An inviscid gas has nothing to exchange with a wall that does not move.
pub(crate) fn interface(name: &str, geometry: Geometry, model: &Model) -> Interface {
    let (mut writes, mut reads) = (vec![Quantity::PRESSURE], Vec::new());
    if matches!(geometry, Geometry::Adopt(_)) {
        reads.extend([
            Reading { quantity: Quantity::DISPLACEMENT, required: model.transport.is_none() },
            Reading { quantity: Quantity::VELOCITY, required: false },
        ]);
    }
    if model.transport.is_some() {
        writes.extend([Quantity::SHEAR].into_iter().chain(THERMAL));
        reads.extend(THERMAL.map(|quantity| Reading { quantity, required: false }));
    }
    Interface::new(name, geometry, writes, reads)
}
