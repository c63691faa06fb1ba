//! The network as a participant.

use std::sync::Arc;

use rensei_input::{Place, Result};
use rensei_output::{Folder, Recorder};
use rensei_participant::{
    Abilities, Advance, Checkpoint, Crossing, Declaration, Description, Files, Finish, Limits,
    Load, Outcome, Participant, Setup, Start, Timeline, Totals, out_of_order,
};

use crate::exchange::{Contact, Exchange};
use crate::model::Model;
use crate::network::{Network, Timed};
use crate::output::{write_frame, write_tables};
use crate::probes::{Line, OfAll, Probe};
use crate::settings::{Settings, given, or};
use crate::solver::{Pace, Solver};

const DEFAULT_TOLERANCE: f64 = 1e-3;
const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-7..=0.1;
/// By default a run has at least this many steps.
const FEWEST_STEPS: f64 = 100.0;
/// The share of the shortest step after which a partner that answers waves should hear of them.
const ACOUSTIC_WINDOW: f64 = 0.4;
/// What a volume and an unknown need, roughly.
const BYTES: [usize; 2] = [3200, 1000];
/// What a step takes for each unknown, with a simple and with a real fluid, and the steps of a run, roughly.
const SECONDS: [f64; 2] = [6e-7, 4e-6];
const STEPS: u64 = 1000;

/// The solver of pipe networks.
pub struct Pipe {
    folder: Folder,
    plan: Option<Plan>,
    run: Option<Timeline<Solver>>,
}

/// What the settings give.
struct Plan {
    settings: Settings,
    model: Arc<Model>,
    contacts: Vec<Contact>,
    probes: Vec<Probe>,
    lines: Vec<Line>,
    /// As the run has started: whether it has an end, and what to say of that.
    has_end: bool,
    warning: Option<String>,
}

impl Pipe {
    /// The JSON Schema of its settings.
    pub fn schema() -> schemars::Schema {
        rensei_input::schema_of::<Settings>()
    }

    /// A solver that writes its files to `folder`.
    pub fn new(folder: Folder) -> Self {
        Self { folder, plan: None, run: None }
    }
}

impl Participant for Pipe {
    fn describe(&self) -> Description {
        Description {
            solver: "pipe".to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            can: Abilities { repeat: true, checkpoint: true, steady: true, revisions: false },
            example_settings: Some(include_str!("example.toml").to_owned()),
        }
    }

    fn initialize(&mut self, setup: &Setup, files: &mut dyn Files) -> Result<Declaration> {
        let (settings, mut warnings): (Settings, _) = (setup.read(files)?, Vec::new());
        settings.output.check()?;
        if let Some(given) =
            settings.tolerance.as_ref().filter(|given| !TOLERANCES.contains(&given.si()))
        {
            return Err(
                given.error("the `tolerance` is a share of the changes in a run, from 1e-7 to 0.1")
            );
        }
        let top =
            setup.settings.as_ref().map(|it| Place::at_offset(&it.file, it.text.as_bytes(), 0));
        let file = top.unwrap_or_default();
        let network = Network::new(&settings, file, files, &mut warnings)?;
        let model = Model::new(network, &settings, setup.is_steady, &mut warnings)?;
        setup.steady(settings.steady.filter(|_| !model.starts_steady), &mut warnings);
        if setup.is_steady {
            let idle = given!(settings; start, tolerance, max_step, courant)
                .map(|(key, _)| key)
                .chain((model.frame.freedoms > 0).then_some("beam"));
            warnings.extend(idle.map(|key| format!("`{key}` has no effect in a steady network")));
        } else if settings.network.as_ref().is_some_and(|network| network.wave_speed.is_none()) {
            warnings.push(
                "without a `wave_speed` the network's pipes are rigid, and waves run at 1481 m/s"
                    .to_owned(),
            );
        }
        let (contacts, probes) = (Contact::all(&model)?, Probe::all(&model, &settings)?);
        let lines = settings
            .lines
            .iter()
            .map(|(name, line)| Line::new(&model, name, line))
            .collect::<Result<Vec<_>>>()?;
        let declaration = Declaration {
            interfaces: contacts.iter().map(|contact| contact.declare(&model)).collect(),
            probes: probes.iter().map(|probe| probe.column.clone()).collect(),
            lines: lines.iter().map(|line| line.declared.clone()).collect(),
            size: model.faces.len() as u64,
            memory_bytes: (BYTES[0] * model.volumes.len() + BYTES[1] * model.first.count) as u64,
            step_estimate: model
                .crossing_time()
                .filter(|_| !setup.is_steady && settings.courant.is_none()),
            usual_steps: Some(if setup.is_steady { STEPS / 20 } else { STEPS }),
            step_seconds: Some(
                SECONDS[usize::from(model.medium().pure().is_some())] * model.first.count as f64,
            ),
            end_time: None,
            warnings,
        };
        self.plan = Some(Plan {
            settings,
            model: Arc::new(model),
            contacts,
            probes,
            lines,
            has_end: false,
            warning: None,
        });
        Ok(declaration)
    }

    fn start(&mut self, start: &Start) -> Result<Outcome> {
        let plan = self.plan.as_mut().ok_or_else(out_of_order)?;
        self.run = None;
        plan.has_end = start.end_time.is_some();
        plan.warning = (plan.model.is_steady
            && !plan.has_end
            && plan.model.schedules().any(Timed::varies))
        .then(|| {
            "this steady run has no `end`, so every schedule had its value at time zero".to_owned()
        });
        let pace = Pace {
            tolerance: or(&plan.settings.tolerance, DEFAULT_TOLERANCE),
            courant: or(&plan.settings.courant, 1.0),
            longest: or(
                &plan.settings.max_step,
                start.end_time.map_or(1e3, |end| (end - start.time) / FEWEST_STEPS),
            ),
        };
        let mut solver = Solver::new(
            plan.model.clone(),
            pace,
            Exchange::new(&plan.contacts, start)?,
            start.time,
        )?;
        solver.begin(start, plan.settings.steady.unwrap_or_default())?;
        let recorder =
            Recorder::new(self.folder.clone(), &plan.settings.output, start.time, start.end_time);
        let (run, mut rows) = (self.run.insert(Timeline::new(solver, recorder, start)), Vec::new());
        if start.complete {
            plan.record(run, &mut rows)?;
        }
        Ok(plan.outcome(&run.solver, rows))
    }

    fn load(&mut self, load: &Load) -> Result<()> {
        self.run.as_mut().ok_or_else(out_of_order)?.load(load)
    }

    fn advance(&mut self, advance: &Advance) -> Result<Crossing> {
        let (plan, run) = self.plan.as_ref().zip(self.run.as_mut()).ok_or_else(out_of_order)?;
        run.cross(
            advance,
            |solver| solver.exchange.check(&advance.inputs),
            |run| plan.cross(run, advance),
        )
    }

    fn save(&mut self, last_window: u64) -> Result<Checkpoint> {
        self.run.as_mut().ok_or_else(out_of_order)?.save(last_window)
    }

    fn finish(&mut self, finish: Finish) -> Result<Totals> {
        let run = self.run.take().filter(|run| run.is_under_way);
        let Some((plan, mut run)) = self.plan.as_ref().zip(run) else {
            return Ok(Totals::default());
        };
        run.settle(finish.last_window)?;
        run.solver.close(plan.has_end)?;
        write_tables(&run.solver, &self.folder)?;
        for line in &plan.lines {
            line.declared.write(&self.folder, line.rows(&run.solver))?;
        }
        if run.recorder.has_frames() {
            write_frame(&run.solver, &mut run.recorder)?;
        }
        let mut totals = judge(&run.solver);
        totals.warnings.extend(plan.warning.clone());
        let steps =
            if plan.model.is_steady { run.solver.state.counts.steps } else { run.effort.steps };
        Ok(Totals {
            solve_seconds: run.effort.seconds,
            updates: steps * plan.model.faces.len() as u64,
            ..totals
        })
    }
}

impl Plan {
    fn cross(
        &self,
        run: &mut Timeline<Solver>,
        Advance { window, inputs, .. }: &Advance,
    ) -> Result<Outcome> {
        let (mut rows, mut settling) = (Vec::new(), None);
        run.solver.open(*window, inputs)?;
        if self.model.is_steady {
            let (time, settings) = (
                if self.has_end { window.end } else { 0.0 },
                self.settings.steady.unwrap_or_default(),
            );
            settling = Some(run.step(|solver| solver.cross_steadily(*window, time, settings))?);
            self.record(run, &mut rows)?;
        }
        while run.solver.state.time < window.end {
            run.step(|solver| solver.step(*window))?;
            self.record(run, &mut rows)?;
        }
        Ok(Outcome { settling, ..self.outcome(&run.solver, rows) })
    }

    /// Adds a row of probes and writes a frame, if they are due.
    fn record(&self, run: &mut Timeline<Solver>, rows: &mut Vec<f64>) -> Result<()> {
        let Timeline { solver, recorder, .. } = run;
        if recorder.is_row_due(solver.state.time) {
            rows.push(solver.state.time);
            rows.extend(self.probes.iter().map(|probe| probe.read(solver)));
        }
        if recorder.is_frame_due(solver.state.time) {
            write_frame(solver, recorder)
        } else {
            Ok(())
        }
    }

    fn outcome(&self, solver: &Solver, probe_rows: Vec<f64>) -> Outcome {
        let ((outputs, applied), step) =
            (solver.answer(), (!self.model.is_steady).then_some(solver.state.step));
        let window =
            step.and(solver.exchange.is_acoustic.then(|| ACOUSTIC_WINDOW * solver.shortest_step()));
        Outcome {
            outputs,
            probe_rows,
            applied,
            limits: Limits { window, step },
            ..Outcome::default()
        }
    }
}

/// A finished run's figures, and what the user should know.
fn judge(solver: &Solver) -> Totals {
    let (model, counts) = (&solver.model, solver.state.counts);
    let counted = [
        ("steps", counts.steps),
        ("rejected_steps", counts.rejected),
        ("failed_steps", counts.failed),
        ("damped_steps", counts.damped),
        ("iterations", counts.iterations),
        ("jacobians", counts.jacobians),
    ];
    let cycle = OfAll::ALL.into_iter().filter(|field| {
        matches!(field.2, OfAll::CoolingCop | OfAll::HeatingCop) && field.2.require(model).is_ok()
    });
    let metrics = counted
        .map(|(name, count)| (name, count as f64))
        .into_iter()
        .chain(cycle.map(|field| (field.0, field.2.of(solver))));
    let lowest = (0..model.volumes.len()).min_by(|&a, &b| {
        solver.work().points[a].pressure.total_cmp(&solver.work().points[b].pressure)
    });
    let parted = lowest
        .zip(model.medium().liquid())
        .filter(|(at, liquid)| solver.work().points[*at].pressure < liquid.vapour_pressure);
    let warning = parted.map(|(at, _)| {
        format!(
            "{} the pressure is {:.4e} Pa, so the liquid would boil, and no such flow can be",
            model.locate(at).0,
            solver.work().points[at].pressure
        )
    });
    let is_drained =
        |at: &usize| model.medium().liquid().is_some() && solver.work().points[*at].void > 10.0;
    let warning = warning.or((0..model.volumes.len()).find(is_drained).map(|at| {
        format!("{} a cavity has grown to many cells, which this model does not follow well; is more drawn than can come?", model.locate(at).0)
    }));
    Totals {
        metrics: metrics.map(|(name, value)| (name.to_owned(), value)).collect(),
        warnings: warning.into_iter().collect(),
        ..Totals::default()
    }
}
