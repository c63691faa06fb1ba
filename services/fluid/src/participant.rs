//! The fluid as a participant: each coupled wall is an interface that adopts its partner's mesh,
//! reads its displacement and writes the pressure on it.

use std::sync::Arc;
use std::time::Instant;

use rensei_input::{Error, Result};
use rensei_output::{Folder, Schedule};
use rensei_participant::{
    Advance, Applied, Declaration, Description, Field, Files, Finish, Geometry, Interface, Limits,
    Outcome, Participant, Quantity, Reading, Setup, Space, Start, Totals,
};

use crate::boundary::Boundaries;
use crate::gas::PRESSURE;
use crate::model::Model;
use crate::output::Frames;
use crate::probes::{Line, Probe};
use crate::settings::Settings;
use crate::solver::Solver;
use crate::state::Flow;
use crate::walls::Wall;

/// A larger drift of the mass is worth a warning.
const TOLERABLE_DRIFT: f64 = 0.01;

/// The compressible-flow solver.
pub struct Fluid {
    folder: Folder,
    plan: Option<Plan>,
    run: Option<Run>,
}

/// What the settings give.
struct Plan {
    settings: Settings,
    model: Arc<Model>,
    boundaries: Boundaries,
    walls: Vec<Wall>,
    probes: Vec<Probe>,
    lines: Vec<Line>,
}

struct Run {
    solver: Solver,
    schedule: Schedule,
    frames: Frames,
    /// Whether the last `Start` has come, so that files may be written.
    is_under_way: bool,
    solve_seconds: f64,
    warnings: Vec<String>,
}

impl Fluid {
    /// A solver that writes its files to `folder`.
    pub fn new(folder: Folder) -> Self {
        Self { folder, plan: None, run: None }
    }
}

impl Participant for Fluid {
    fn describe(&self) -> Description {
        Description { solver: "fluid".to_owned(), version: env!("CARGO_PKG_VERSION").to_owned() }
    }

    fn initialize(&mut self, setup: &Setup, files: &mut dyn Files) -> Result<Declaration> {
        let settings: Settings = setup.read()?;
        settings.output.check()?;
        let model = Model::new(&settings)?;
        let (grid, mut warnings) = (&model.grid, Vec::new());
        let boundaries = Boundaries::new(&settings, grid)?;
        let walls = settings
            .walls
            .iter()
            .map(|(name, wall)| Wall::new(name, wall, grid, files, &mut warnings))
            .collect::<Result<_>>()?;
        let probes: Vec<Probe> = settings
            .probes
            .iter()
            .map(|(name, probe)| Probe::new(name, probe, &settings, grid))
            .collect::<Result<_>>()?;
        let lines: Vec<Line> = settings
            .lines
            .iter()
            .map(|(name, line)| Line::new(name, line, grid))
            .collect::<Result<_>>()?;

        let interfaces =
            settings.walls.iter().filter(|(_, wall)| wall.coupled).map(|(name, _)| Interface {
                name: name.to_string(),
                geometry: Geometry::Adopt(Space {
                    min: grid.min.into(),
                    max: grid.max.into(),
                    dimensions: grid.dimensions,
                }),
                writes: vec![Quantity::PRESSURE],
                reads: vec![
                    Reading { quantity: Quantity::DISPLACEMENT, required: true },
                    Reading { quantity: Quantity::VELOCITY, required: false },
                ],
            });
        let declaration = Declaration {
            interfaces: interfaces.collect(),
            probes: probes.iter().map(|probe| probe.column.clone()).collect(),
            lines: lines.iter().map(|line| line.declared.clone()).collect(),
            size: grid.cell_count() as u64,
            memory_bytes: 3 * Flow::bytes(&model) as u64,
            step_estimate: Some(model.step_estimate()?),
            warnings,
        };
        self.plan =
            Some(Plan { settings, model: Arc::new(model), boundaries, walls, probes, lines });
        Ok(declaration)
    }

    fn start(&mut self, start: &Start) -> Result<Outcome> {
        let plan = self.plan.as_ref().ok_or_else(out_of_order)?;
        let mut walls = plan.walls.clone();
        let mut warnings = Vec::new();
        for wall in &mut walls {
            if let Some((_, mesh)) = start.meshes.iter().find(|(name, _)| *name == wall.name) {
                let input = |quantity| {
                    Field::find(&start.inputs, &wall.name, quantity, 3 * mesh.points.len())
                };
                let (displacement, velocity) =
                    (input(&Quantity::DISPLACEMENT)?, input(&Quantity::VELOCITY)?);
                wall.adopt(mesh, displacement, velocity)
                    .map_err(|error| error.at(wall.place.clone()))?;
            } else if wall.surface.triangles.is_empty() {
                warnings.push(format!(
                    "the wall `{}` has neither a partner nor a `shape`, and was left out",
                    wall.name
                ));
            }
        }
        self.run = None;
        let solver = Solver::new(plan.model.clone(), plan.boundaries.clone(), walls, start.time)?;
        plan.probes.iter().try_for_each(|probe| probe.check(&solver))?;
        for wall in solver.unseen_walls() {
            warnings.push(format!("at the start no cell saw the wall `{}`: it is smaller than a cell, or not in the gas", wall.name));
        }
        let schedule = plan.settings.output.schedule(start.time, start.end_time);
        let run = self.run.insert(Run {
            solver,
            schedule,
            frames: Frames::new(),
            is_under_way: start.complete,
            solve_seconds: 0.0,
            warnings,
        });
        let mut rows = Vec::new();
        if start.complete {
            run.record(plan, &self.folder, &mut rows)?;
        }
        Ok(run.outcome(rows))
    }

    fn advance(&mut self, Advance { window, inputs }: &Advance) -> Result<Outcome> {
        let (Some(plan), Some(run)) = (&self.plan, &mut self.run) else {
            return Err(out_of_order());
        };
        for wall in &mut run.solver.walls {
            let displacement = Field::find(
                inputs,
                &wall.name,
                &Quantity::DISPLACEMENT,
                3 * wall.surface.points.len(),
            )?;
            wall.open(*window, displacement, &plan.model.grid)?;
        }
        // Entering the pool once spares each stage the waking of a sleeping thread.
        rayon::scope(|_| {
            let mut rows = Vec::new();
            while run.solver.state.time < window.end {
                let began = Instant::now();
                run.solver.step(window.step_end(run.solver.state.time, run.solver.step_limit()))?;
                run.solve_seconds += began.elapsed().as_secs_f64();
                run.record(plan, &self.folder, &mut rows)?;
            }
            Ok(run.outcome(rows))
        })
    }

    fn finish(&mut self, _: Finish) -> Result<Totals> {
        let (Some(plan), Some(mut run)) =
            (&self.plan, self.run.take().filter(|run| run.is_under_way))
        else {
            return Ok(Totals::default());
        };
        let (solver, state) = (&run.solver, &run.solver.state);
        if run.schedule.frames.is_some() {
            run.frames.write(solver, &self.folder)?;
        }
        for line in &plan.lines {
            line.declared.write(&self.folder, line.rows(solver))?;
        }
        run.warnings.extend(solver.walls.iter().flat_map(|wall| wall.watch.warnings(&wall.name)));
        let drift = solver.mass_drift();
        if drift.abs() > TOLERABLE_DRIFT {
            run.warnings.push(format!(
                "the mass has drifted by {:.1} % at immersed walls; a finer grid lessens that",
                100.0 * drift
            ));
        }
        let metrics = [
            ("steps", state.steps as f64),
            ("limited_stages", state.limited_stages as f64),
            ("halved_steps", state.halved_steps as f64),
            ("mass_drift", drift),
        ];
        Ok(Totals {
            solve_seconds: run.solve_seconds,
            updates: state.steps * plan.model.grid.cell_count() as u64,
            metrics: metrics.map(|(name, value)| (name.to_owned(), value)).to_vec(),
            warnings: run.warnings,
        })
    }
}

impl Run {
    /// Adds a row of probes and writes a frame, if they are due.
    fn record(&mut self, plan: &Plan, folder: &Folder, rows: &mut Vec<f64>) -> Result<()> {
        let time = self.solver.state.time;
        if self.schedule.probes.is_due(time) {
            rows.push(time);
            rows.extend(plan.probes.iter().map(|probe| probe.read(&self.solver)));
        }
        if self.schedule.frames.as_mut().is_some_and(|frames| frames.is_due(time)) {
            self.frames.write(&self.solver, folder)?;
        }
        Ok(())
    }

    fn outcome(&mut self, probe_rows: Vec<f64>) -> Outcome {
        // The load on a wall changes as fast as the gas does, so a partner should hear every step.
        let step = Some(self.solver.step_limit());
        let limits = Limits {
            window: step.filter(|_| self.solver.walls.iter().any(|wall| wall.faces.is_some())),
            step,
        };
        let mut outcome = Outcome { probe_rows, limits, ..Outcome::default() };
        let Solver { model, state, walls, .. } = &mut self.solver;
        let gas = |point| {
            model.gas.primitive(state.flow.get(&model.grid, model.grid.cell_at(point)))[PRESSURE]
        };
        for wall in walls {
            if let Some(pressures) = wall.close(&model.grid, state.wave_rate, gas) {
                outcome.outputs.push(Field::new(&wall.name, &Quantity::PRESSURE, pressures));
                outcome.applied.push(Applied {
                    interface: wall.name.clone(),
                    impulse: wall.impulse.into(),
                    work: wall.work,
                    ..Applied::default()
                });
            }
        }
        outcome
    }
}

fn out_of_order() -> Error {
    Error::run("this request is out of order")
}
