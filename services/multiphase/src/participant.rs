//! The solver as a participant. Each coupled wall is an interface, which adopts its partner's mesh and may follow its
//! displacement.

use std::sync::Arc;

use rensei_grid::{Body, refinement};
use rensei_input::{Error, Result};
use rensei_output::{Folder, Recorder};
use rensei_participant::{
    Abilities, Advance, Checkpoint, Crossing, Declaration, Description, Field, Files, Finish,
    Geometry, Interface, Limits, Load, Outcome, Participant, Quantity, Reading, Setup, Start,
    Timeline, Totals, Window, out_of_order,
};

use crate::model::Model;
use crate::output::write_frame;
use crate::probes::{self, Line, Probe};
use crate::review::review;
use crate::settings::Settings;
use crate::solver::Solver;

/// Roughly, for a cell and an axis on one core.
const STEP_SECONDS: f64 = 6e-8;

/// The solver of incompressible flow with free surfaces and soft solids.
pub struct Multiphase {
    folder: Folder,
    plan: Option<Plan>,
    run: Option<Timeline<Solver>>,
    warnings: Vec<String>,
}

struct Plan {
    model: Arc<Model>,
    probes: Vec<Probe>,
    lines: Vec<Line>,
}

impl Multiphase {
    /// The JSON Schema of its settings.
    pub fn schema() -> schemars::Schema {
        rensei_input::schema_of::<Settings>()
    }

    /// A solver that writes its files to `folder`.
    pub fn new(folder: Folder) -> Self {
        Self { folder, plan: None, run: None, warnings: Vec::new() }
    }
}

fn interface(name: &str, model: &Model) -> Interface {
    let mut writes = vec![Quantity::PRESSURE];
    writes.extend(model.materials.are_viscous().then_some(Quantity::SHEAR));
    let reads = [Quantity::DISPLACEMENT, Quantity::VELOCITY]
        .map(|quantity| Reading { quantity, required: false });
    Interface::new(name, Geometry::Adopt(model.grid.space()), writes, reads.into())
}

impl Participant for Multiphase {
    fn describe(&self) -> Description {
        Description {
            solver: "multiphase".to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            can: Abilities { repeat: true, checkpoint: true, steady: false, revisions: true },
            example_settings: Some(include_str!("example.toml").to_owned()),
        }
    }

    fn initialize(&mut self, setup: &Setup, files: &mut dyn Files) -> Result<Declaration> {
        let mut warnings = Vec::new();
        let model = Model::new(setup.read(files)?, files, &mut warnings)?;
        let Settings { probes, lines, walls, refine, numerics, .. } = &model.settings;
        let probes: Vec<Probe> =
            probes.iter().map(|(name, it)| Probe::new(name, it, &model)).collect::<Result<_>>()?;
        let lines: Vec<Line> =
            lines.iter().map(|(name, it)| Line::new(name, it, &model)).collect::<Result<_>>()?;
        // Cubes near a coupled wall are not known until its partner's mesh is.
        let (grids, dimensions) = (model.grids(&model.walls)?, model.grid.dimensions);
        let cells: usize = grids.iter().map(|grid| grid.cell_count()).sum();
        let size = model.grid.spacing.rows(0, dimensions).min()
            * 0.5f64.powi(refinement::level_at(refine, None) as i32);
        let step = model
            .wave_step(size, model.gravity(0.0)?, 1.0)
            .min(numerics.max_step.map_or(f64::INFINITY, |it| it.si()));
        let declaration = Declaration {
            interfaces: walls
                .iter()
                .filter(|it| it.1.coupled)
                .map(|it| interface(it.0, &model))
                .collect(),
            probes: probes.iter().map(|probe| probe.column.clone()).collect(),
            lines: lines.iter().map(|line| line.declared.clone()).collect(),
            size: cells as u64,
            memory_bytes: model.bytes(&grids) as u64,
            step_estimate: step.is_finite().then_some(step),
            step_seconds: Some(STEP_SECONDS * (cells * dimensions) as f64),
            warnings,
            ..Declaration::default()
        };
        (self.plan, self.run) = (Some(Plan { model: Arc::new(model), probes, lines }), None);
        Ok(declaration)
    }

    fn start(&mut self, start: &Start) -> Result<Outcome> {
        let plan = self.plan.as_ref().ok_or_else(out_of_order)?;
        let (mut walls, mut warnings) = (plan.model.walls.clone(), Vec::new());
        for wall in &mut walls {
            let adopted = start.meshes.iter().find(|(name, _)| *name == wall.name);
            wall.meet(adopted.map(|it| &it.1), start, &mut warnings)?;
        }
        self.run = None;
        let felt_sides =
            std::array::from_fn(|side| plan.probes.iter().any(|it| it.owner() == Some(side)));
        let solver = Solver::new(
            plan.model.clone(),
            walls,
            (start.time, start.end_time),
            felt_sides,
            &mut warnings,
        )?;
        plan.probes.iter().try_for_each(|probe| probe.check(&solver))?;
        for (index, wall) in
            solver.walls.iter().enumerate().filter(|it| !it.1.surface.triangles.is_empty())
        {
            if solver.immersion.touches.iter().all(|touch| touch.wall != index) {
                warnings.push(format!("at the start no cell saw the wall `{}`: it is smaller than a cell, or not in the fluids", wall.name));
            }
        }
        self.warnings = warnings;
        let recorder = Recorder::new(
            self.folder.clone(),
            &plan.model.settings.output,
            start.time,
            start.end_time,
        );
        let (run, mut rows) = (self.run.insert(Timeline::new(solver, recorder, start)), Vec::new());
        if start.complete {
            plan.record(run, &mut rows)?;
        }
        outcome(&mut run.solver, rows)
    }

    fn load(&mut self, load: &Load) -> Result<()> {
        self.run.as_mut().ok_or_else(out_of_order)?.load(load)
    }

    fn advance(&mut self, advance: &Advance) -> Result<Crossing> {
        let (Some(plan), Some(run)) = (&self.plan, &mut self.run) else {
            return Err(out_of_order());
        };
        let displacement = |wall: &Body| {
            Field::find(
                &advance.inputs,
                &wall.name,
                &Quantity::DISPLACEMENT,
                3 * wall.surface.points.len(),
            )
        };
        let prepare = |solver: &mut Solver| {
            for revision in &advance.revisions {
                let wall = solver.walls.iter_mut().find(|wall| wall.name == revision.interface);
                let unknown =
                    || Error::run(format!("there is no wall `{}` to revise", revision.interface));
                wall.ok_or_else(unknown)?.revise(revision)?;
            }
            solver.walls.iter().try_for_each(|wall| displacement(wall).map(drop))
        };
        // This is done here and not in the pool, since a thread's memory serves only that thread again.
        if run.solver.faces.values.is_empty() {
            run.solver.renew(run.solver.lattice.cubes.len());
        }
        run.cross(advance, prepare, |run| {
            for wall in &mut run.solver.walls {
                wall.open(advance.window, displacement(wall)?, run.solver.lattice.finest())?;
            }
            // Entering the pool once spares each kernel the waking of a sleeping thread.
            rayon::scope(|_| plan.cross(run, advance.window))
        })
    }

    fn save(&mut self, last_window: u64) -> Result<Checkpoint> {
        let run = self.run.as_mut().ok_or_else(out_of_order)?;
        run.solver.renew(0);
        run.save(last_window)
    }

    fn finish(&mut self, finish: Finish) -> Result<Totals> {
        let (Some(plan), Some(mut run)) =
            (&self.plan, self.run.take().filter(|run| run.is_under_way))
        else {
            return Ok(Totals::default());
        };
        run.settle(finish.last_window)?;
        run.solver.measure();
        let Solver { model, lattice, immersion, walls, .. } = &mut run.solver;
        immersion.look(model, lattice, walls);
        let solver = &run.solver;
        if run.recorder.has_frames() {
            write_frame(solver, &mut run.recorder)?;
        }
        plan.lines
            .iter()
            .try_for_each(|line| line.declared.write(&self.folder, line.rows(solver)))?;
        let mut warnings = std::mem::take(&mut self.warnings);
        let (metrics, updates) =
            (review(solver, &mut warnings), run.effort.steps * solver.lattice.cell_count() as u64);
        Ok(Totals { solve_seconds: run.effort.seconds, updates, metrics, warnings })
    }
}

impl Plan {
    fn cross(&self, run: &mut Timeline<Solver>, window: Window) -> Result<Outcome> {
        let mut rows = Vec::new();
        while run.solver.state.tally.time < window.end {
            run.step(|solver| solver.step(solver.step_end(window)?))?;
            self.record(run, &mut rows)?;
        }
        outcome(&mut run.solver, rows)
    }

    /// Adds a row of probes and writes a frame, if they are due.
    fn record(&self, run: &mut Timeline<Solver>, rows: &mut Vec<f64>) -> Result<()> {
        let time = run.solver.state.tally.time;
        if run.recorder.is_row_due(time) {
            rows.push(time);
            rows.extend(self.probes.iter().map(|probe| probe.read(&run.solver)));
        }
        if run.recorder.is_frame_due(time) {
            write_frame(&run.solver, &mut run.recorder)?;
        }
        Ok(())
    }
}

/// A partner that moves should hear every step.
fn outcome(solver: &mut Solver, probe_rows: Vec<f64>) -> Result<Outcome> {
    let (step, mut walls) = (Some(solver.step_limit()?), std::mem::take(&mut solver.walls));
    let is_coupled = walls.iter().any(|wall| wall.faces.is_some() && wall.moves());
    let mut outcome = Outcome {
        probe_rows,
        limits: Limits { window: step.filter(|_| is_coupled), step },
        ..Outcome::default()
    };
    let (ambient, is_viscous) =
        (solver.model.ambient_pressure, solver.model.materials.are_viscous());
    let fluid =
        |point| solver.sample(probes::Quantity::Pressure(ambient), point).unwrap_or(ambient);
    for wall in &mut walls {
        if let Some((fields, applied)) =
            wall.close(solver.lattice.finest(), solver.state.tally.time, is_viscous, ambient, fluid)
        {
            outcome.outputs.extend(fields);
            outcome.applied.push(applied);
        }
    }
    solver.walls = walls;
    Ok(outcome)
}
