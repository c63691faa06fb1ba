//! The structure as a participant.

use std::sync::Arc;

use rensei_input::{Result, require_memory};
use rensei_mesh::Vector;
use rensei_output::{Folder, Recorder};
use rensei_participant::{
    self as contract, Abilities, Advance, Checkpoint, Crossing, Declaration, Description, Files,
    Finish, Limits, Load, Outcome, Participant, Quantity, Setup, Start, SteadySettings, Timeline,
    Totals, Window, out_of_order,
};

use crate::compose::{Composition, compose};
use crate::loads::Loads;
use crate::model::Model;
use crate::output::write_frame;
use crate::probes::{ADDED_MASS, Line, Probe};
use crate::settings::Settings;
use crate::solver::Solver;
use crate::state::Energies;
use crate::steady::settle;
use crate::verdict::judge;
use crate::warmed::Warmed;
use crate::wetted::Wetted;

/// What an element and its share of the nodes need beside its history, roughly.
const BYTES_PER_ELEMENT: usize = 450;
/// What a step takes, roughly: in itself, and for each element and each number of its history.
const SECONDS: [f64; 3] = [2e-6, 1e-7, 8e-9];
/// To relax to an equilibrium.
const STEADY_STEPS: u64 = 20_000;

/// The explicit finite-element solver.
pub struct Structure {
    folder: Folder,
    plan: Option<Plan>,
    run: Option<Timeline<Solver>>,
}

/// What the settings give.
struct Plan {
    settings: Settings,
    model: Arc<Model>,
    loads: Arc<Loads>,
    interfaces: Vec<Wetted>,
    volumes: Vec<Warmed>,
    probes: Vec<Probe>,
    lines: Vec<Line>,
    steady: Option<SteadySettings>,
}

impl Structure {
    /// The JSON Schema of its settings.
    pub fn schema() -> schemars::Schema {
        rensei_input::schema_of::<Settings>()
    }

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
            can: Abilities { repeat: true, checkpoint: true, steady: true, revisions: false },
            example_settings: Some(include_str!("example.toml").to_owned()),
        }
    }

    fn initialize(&mut self, setup: &Setup, files: &mut dyn Files) -> Result<Declaration> {
        let settings: Settings = setup.read(files)?;
        settings.output.check()?;
        let mut warnings = Vec::new();
        let Composition { model, loads, interfaces, volumes } =
            compose(&settings, files, &mut warnings)?;
        model.drives.iter().try_for_each(|drive| drive.check(&model, setup.is_steady))?;
        let (model, loads) = (Arc::new(model), Arc::new(loads));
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

        let steady = setup.steady(settings.steady, &mut warnings);
        let added = model.controls.mass_scaling.map(|_| (ADDED_MASS, "kg"));
        let own = Energies::COLUMNS.into_iter().map(|name| (name, "J")).chain(added);
        let own = own
            .map(|(name, unit)| contract::Probe { name: name.to_owned(), unit: unit.to_owned() });
        let (size, blocks) = (model.fabric.elements().count(), model.blocks.iter());
        let numbers: usize = blocks.map(|block| block.stride * block.elements.len()).sum();
        // A history is there again in a repeat's or a checkpoint's copy.
        let bytes = BYTES_PER_ELEMENT * size + 2 * size_of::<f64>() * numbers;
        require_memory("this structure", bytes as f64)?;
        let step = Solver::new(model.clone(), loads.clone(), Vec::new(), 0.0)?.step_limit();
        let surfaces = interfaces.iter().map(|wetted| wetted.declare(&model));
        let declaration = Declaration {
            interfaces: surfaces.chain(volumes.iter().map(|it| it.declare(&model))).collect(),
            probes: probes.iter().map(|probe| probe.column.clone()).chain(own).collect(),
            lines: lines.iter().map(|line| line.declared.clone()).collect(),
            size: size as u64,
            memory_bytes: bytes as u64,
            step_estimate: steady.is_none().then_some(step),
            usual_steps: steady.map(|_| STEADY_STEPS),
            step_seconds: Some(SECONDS[0] + SECONDS[1] * size as f64 + SECONDS[2] * numbers as f64),
            end_time: model.controls.end_time,
            warnings,
        };
        self.plan =
            Some(Plan { settings, model, loads, interfaces, volumes, probes, lines, steady });
        Ok(declaration)
    }

    fn start(&mut self, start: &Start) -> Result<Outcome> {
        let plan = self.plan.as_ref().ok_or_else(out_of_order)?;
        self.run = None;
        let mut interfaces = plan.interfaces.clone();
        for wetted in &mut interfaces {
            wetted.is_coupled =
                start.reads.iter().chain(&start.writes).any(|field| field.0 == wetted.name);
        }
        let mut solver =
            Solver::new(plan.model.clone(), plan.loads.clone(), interfaces, start.time)?;
        if start.writes.iter().any(|(_, quantity)| *quantity == Quantity::ROTATION.name) {
            solver.state.rotations = vec![Vector::zeros(); plan.model.node_count()];
        }
        plan.couple_volumes(&mut solver, start)?;
        let recorder =
            Recorder::new(self.folder.clone(), &plan.settings.output, start.time, start.end_time);
        let (run, mut rows) = (self.run.insert(Timeline::new(solver, recorder, start)), Vec::new());
        if start.complete {
            plan.record(run, &mut rows)?;
        }
        Ok(Outcome { revisions: Vec::new(), ..plan.outcome(&run.solver, rows) })
    }

    fn load(&mut self, load: &Load) -> Result<()> {
        self.run.as_mut().ok_or_else(out_of_order)?.load(load)
    }

    fn advance(&mut self, advance: &Advance) -> Result<Crossing> {
        let (Some(plan), Some(run)) = (&self.plan, &mut self.run) else {
            return Err(out_of_order());
        };
        let prepare = |solver: &mut Solver| {
            let (model, damage) = (&solver.model, &solver.state.damage);
            solver
                .interfaces
                .iter_mut()
                .try_for_each(|wetted| wetted.open(model, damage, &advance.inputs))?;
            for volume in &mut solver.volumes {
                volume.open(&advance.inputs, advance.window.end)?;
            }
            if advance.inputs.is_empty() { Ok(()) } else { solver.load() }
        };
        run.cross(advance, prepare, |run| plan.cross(run, advance.window))
    }

    fn save(&mut self, last_window: u64) -> Result<Checkpoint> {
        self.run.as_mut().ok_or_else(out_of_order)?.save(last_window)
    }

    fn finish(&mut self, finish: Finish) -> Result<Totals> {
        let (Some(plan), Some(mut run)) =
            (&self.plan, self.run.take().filter(|run| run.is_under_way))
        else {
            return Ok(Totals::default());
        };
        run.settle(finish.last_window)?;
        let solver = &run.solver;
        if run.recorder.has_frames() {
            write_frame(solver, &mut run.recorder)?;
        }
        for line in &plan.lines {
            line.declared.write(&self.folder, line.rows(solver))?;
        }
        let (metrics, warnings) = judge(solver);
        let updates = run.effort.steps * plan.model.fabric.elements().count() as u64;
        Ok(Totals { solve_seconds: run.effort.seconds, updates, metrics, warnings })
    }
}

impl Plan {
    /// A structure that moves has its partners' temperatures from the start. A steady one glides there.
    fn couple_volumes(&self, solver: &mut Solver, start: &Start) -> Result<()> {
        let is_read = |volume: &&Warmed| start.reads.iter().any(|field| field.0 == volume.name);
        let mut initials = self.settings.initial.iter().flat_map(|tables| &tables.0);
        let is_meant = self.steady.is_some() && initials.any(|it| it.temperature.is_some());
        for volume in self.volumes.iter().filter(is_read) {
            let given = volume.given(&start.inputs)?;
            let offset = given.filter(|_| !is_meant).and_then(|it| volume.offset(&self.model, it));
            solver.state.offsets.extend(offset);
            let first = given.filter(|_| self.steady.is_none()).map(<[f64]>::to_vec);
            solver
                .couple(volume.clone(), first.unwrap_or_else(|| volume.stress_free(&self.model)))?;
        }
        Ok(())
    }

    fn cross(&self, run: &mut Timeline<Solver>, window: Window) -> Result<Outcome> {
        let mut rows = Vec::new();
        if let Some(settings) = self.steady {
            let settling = Some(settle(run, window.end, settings)?);
            self.record(run, &mut rows)?;
            return Ok(Outcome { settling, ..self.outcome(&run.solver, rows) });
        }
        while run.solver.state.time < window.end {
            run.step(|solver| {
                solver.step(window.step_end(solver.state.time, solver.step_limit()))
            })?;
            self.record(run, &mut rows)?;
        }
        Ok(self.outcome(&run.solver, rows))
    }

    /// Adds a row of probes and writes a frame, if they are due.
    fn record(&self, run: &mut Timeline<Solver>, rows: &mut Vec<f64>) -> Result<()> {
        let state = &run.solver.state;
        if run.recorder.is_row_due(state.time) {
            rows.push(state.time);
            rows.extend(self.probes.iter().map(|probe| probe.read(&run.solver)));
            rows.extend(state.energies.row());
            rows.extend(self.model.controls.mass_scaling.map(|_| run.solver.added_mass()));
        }
        if run.recorder.is_frame_due(state.time) {
            write_frame(&run.solver, &mut run.recorder)?;
        }
        Ok(())
    }

    /// A steady structure has no step in time, and keeps no books.
    fn outcome(&self, solver: &Solver, probe_rows: Vec<f64>) -> Outcome {
        let (interfaces, is_moving) = (solver.interfaces.iter(), self.steady.is_none());
        Outcome {
            outputs: interfaces.clone().flat_map(|wetted| wetted.outputs(&solver.state)).collect(),
            probe_rows,
            revisions: interfaces
                .clone()
                .filter_map(|wetted| wetted.revision(&solver.model, &solver.state))
                .collect(),
            applied: interfaces.filter(|_| is_moving).map(Wetted::applied).collect(),
            limits: Limits { window: None, step: is_moving.then(|| solver.step_limit()) },
            ..Outcome::default()
        }
    }
}
