//! The structure as a participant: each interface owns its mesh, reads the pressure on it and
//! writes its displacement and velocity.

use std::sync::Arc;
use std::time::Instant;

use rensei_input::{Error, Result};
use rensei_mesh::Vector;
use rensei_output::{Folder, Schedule, Series};
use rensei_participant::{
    self as contract, Advance, Applied, Declaration, Description, Field, Files, Finish, Geometry,
    Interface, Limits, Outcome, Participant, Quantity, Reading, Setup, Start, Totals,
};

use crate::loads::Loads;
use crate::model::Model;
use crate::output::write_frame;
use crate::probes::{Line, Probe};
use crate::selection::read_mesh;
use crate::settings::Settings;
use crate::solver::Solver;
use crate::state::Energies;

/// A larger error in the energy balance is worth a warning.
const TOLERABLE_ERROR: f64 = 0.05;
/// An element's fixed data, its history, its forces and its share of the nodes, roughly.
const BYTES_PER_ELEMENT: u64 = 1200;

/// The explicit finite-element solver.
pub struct Structure {
    folder: Folder,
    plan: Option<Plan>,
    run: Option<Run>,
}

/// What the settings give.
struct Plan {
    settings: Settings,
    model: Arc<Model>,
    loads: Loads,
    probes: Vec<Probe>,
    lines: Vec<Line>,
}

struct Run {
    solver: Solver,
    schedule: Schedule,
    frames: Series,
    /// Whether the last `Start` has come, so that files may be written.
    is_under_way: bool,
    solve_seconds: f64,
}

impl Structure {
    /// A solver that writes its files to `folder`.
    pub fn new(folder: Folder) -> Self {
        Self { folder, plan: None, run: None }
    }
}

impl Participant for Structure {
    fn describe(&self) -> Description {
        Description {
            solver: "structure".to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
        }
    }

    fn initialize(&mut self, setup: &Setup, files: &mut dyn Files) -> Result<Declaration> {
        let settings: Settings = setup.read()?;
        settings.output.check()?;
        let (mesh, mut warnings) = (read_mesh(&settings.mesh, files)?, Vec::new());
        let model = Arc::new(Model::new(&settings, &mesh, &mut warnings)?);
        let loads = Loads::new(&settings, &mesh, &model)?;
        let probes: Vec<Probe> = settings
            .probes
            .iter()
            .map(|(name, probe)| Probe::new(name, probe, &model))
            .collect::<Result<_>>()?;
        let lines: Vec<Line> = settings
            .lines
            .iter()
            .map(|(name, line)| Line::new(name, line, &model))
            .collect::<Result<_>>()?;

        let interfaces = loads.interfaces.iter().map(|interface| Interface {
            name: interface.name.clone(),
            geometry: Geometry::Mesh(interface.mesh.clone()),
            writes: vec![Quantity::DISPLACEMENT, Quantity::VELOCITY],
            reads: vec![Reading { quantity: Quantity::PRESSURE, required: false }],
        });
        let balance = Energies::COLUMNS
            .map(|name| contract::Probe { name: name.to_owned(), unit: "J".to_owned() });
        let declaration = Declaration {
            interfaces: interfaces.collect(),
            probes: probes.iter().map(|probe| probe.column.clone()).chain(balance).collect(),
            lines: lines.iter().map(|line| line.declared.clone()).collect(),
            size: model.elements.len() as u64,
            memory_bytes: BYTES_PER_ELEMENT * model.elements.len() as u64,
            step_estimate: Some(Solver::new(model.clone(), loads.clone(), 0.0)?.step_limit()),
            warnings,
        };
        self.plan = Some(Plan { settings, model, loads, probes, lines });
        Ok(declaration)
    }

    fn start(&mut self, start: &Start) -> Result<Outcome> {
        let plan = self.plan.as_ref().ok_or_else(out_of_order)?;
        self.run = None;
        let solver = Solver::new(plan.model.clone(), plan.loads.clone(), start.time)?;
        let schedule = plan.settings.output.schedule(start.time, start.end_time);
        let run = self.run.insert(Run {
            solver,
            schedule,
            frames: Series::new("fields"),
            is_under_way: start.complete,
            solve_seconds: 0.0,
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
        for interface in &mut run.solver.loads.interfaces {
            (interface.impulse, interface.work) = (Vector::zeros(), 0.0);
            let pressures = Field::find(
                inputs,
                &interface.name,
                &Quantity::PRESSURE,
                interface.mesh.field_length(&Quantity::PRESSURE),
            )?;
            pressures.unwrap_or_default().clone_into(&mut interface.pressures);
        }
        if !inputs.is_empty() {
            run.solver.load()?;
        }
        let mut rows = Vec::new();
        while run.solver.state.time < window.end {
            let began = Instant::now();
            run.solver.step(window.step_end(run.solver.state.time, run.solver.step_limit()))?;
            run.solve_seconds += began.elapsed().as_secs_f64();
            run.record(plan, &self.folder, &mut rows)?;
        }
        Ok(run.outcome(rows))
    }

    fn finish(&mut self, _: Finish) -> Result<Totals> {
        let (Some(plan), Some(mut run)) =
            (&self.plan, self.run.take().filter(|run| run.is_under_way))
        else {
            return Ok(Totals::default());
        };
        let (solver, state) = (&run.solver, &run.solver.state);
        if run.schedule.frames.is_some() {
            write_frame(solver, &mut run.frames, &self.folder)?;
        }
        for line in &plan.lines {
            line.declared.write(&self.folder, line.rows(solver))?;
        }
        let error = state.energies.error() / state.energies.largest.max(f64::MIN_POSITIVE);
        let warning = (error.abs() > TOLERABLE_ERROR).then(|| {
            format!(
                "the energy balance is off by {:.0} %; try a lower `step_factor`",
                100.0 * error
            )
        });
        Ok(Totals {
            solve_seconds: run.solve_seconds,
            updates: state.steps * plan.model.elements.len() as u64,
            metrics: vec![
                ("steps".to_owned(), state.steps as f64),
                ("energy_error".to_owned(), error),
            ],
            warnings: warning.into_iter().collect(),
        })
    }
}

impl Run {
    /// Adds a row of probes and writes a frame, if they are due.
    fn record(&mut self, plan: &Plan, folder: &Folder, rows: &mut Vec<f64>) -> Result<()> {
        let time = self.solver.state.time;
        if self.schedule.probes.is_due(time) {
            rows.push(time);
            rows.extend(
                plan.probes
                    .iter()
                    .map(|probe| probe.read(&self.solver))
                    .chain(self.solver.state.energies.row()),
            );
        }
        if self.schedule.frames.as_mut().is_some_and(|frames| frames.is_due(time)) {
            write_frame(&self.solver, &mut self.frames, folder)?;
        }
        Ok(())
    }

    fn outcome(&self, probe_rows: Vec<f64>) -> Outcome {
        let (state, limits) =
            (&self.solver.state, Limits { window: None, step: Some(self.solver.step_limit()) });
        let mut outcome = Outcome { probe_rows, limits, ..Outcome::default() };
        for interface in &self.solver.loads.interfaces {
            for (quantity, values) in [
                (Quantity::DISPLACEMENT, &state.displacements),
                (Quantity::VELOCITY, &state.velocities),
            ] {
                let values = interface.nodes.iter().flat_map(|&node| values[node].iter().copied());
                outcome.outputs.push(Field::new(&interface.name, &quantity, values.collect()));
            }
            outcome.applied.push(Applied {
                interface: interface.name.clone(),
                impulse: interface.impulse.into(),
                work: interface.work,
                ..Applied::default()
            });
        }
        outcome
    }
}

fn out_of_order() -> Error {
    Error::run("this request is out of order")
}
