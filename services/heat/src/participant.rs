//! The conducting body as a participant.

use std::sync::Arc;

use rensei_input::Result;
use rensei_output::{Folder, Recorder};
use rensei_participant::{
    self as contract, Abilities, Advance, Checkpoint, Crossing, Declaration, Description, Field,
    Files, Finish, Limits, Load, Outcome, Participant, Quantity, Setup, Start, SteadySettings,
    Timeline, Totals, out_of_order,
};

use crate::compose::{Composition, compose};
use crate::model::{Model, Phase};
use crate::output::write_frame;
use crate::probes::{Line, Probe};
use crate::settings::Settings;
use crate::solver::{Pace, Solver, require_outlets};
use crate::state::{Books, State};

const DEFAULT_TOLERANCE: f64 = 1e-3;
/// A tighter tolerance would ask for more than the rounding of a temperature gives.
const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-8..=0.1;
/// What a node, an element and an entry of the matrix need, roughly.
const BYTES: [usize; 3] = [330, 100, 32];
/// What a step takes for each entry of the matrix, and the steps of a steady and a transient run, roughly.
const SECONDS: f64 = 1e-7;
const STEPS: [u64; 2] = [10, 150];
/// A larger error in the energy balance is worth a warning.
const TOLERABLE_ERROR: f64 = 1e-4;

/// The solver of heat conduction.
pub struct Heat {
    folder: Folder,
    plan: Option<Plan>,
    run: Option<Timeline<Solver>>,
}

/// What the settings give.
struct Plan {
    settings: Settings,
    model: Arc<Model>,
    volumes: Vec<(String, Vec<u32>)>,
    probes: Vec<Probe>,
    lines: Vec<Line>,
    steady: Option<SteadySettings>,
    /// When the deck ends.
    deck_end: Option<f64>,
    /// As the run has started: the fields that it must give, and whether it has a partner and an end.
    writes: Vec<(String, String)>,
    is_coupled: bool,
    has_end: bool,
    warning: Option<String>,
}

impl Heat {
    /// The JSON Schema of its settings.
    pub fn schema() -> schemars::Schema {
        rensei_input::schema_of::<Settings>()
    }

    /// A solver that writes its files to `folder`.
    pub fn new(folder: Folder) -> Self {
        Self { folder, plan: None, run: None }
    }
}

impl Participant for Heat {
    fn describe(&self) -> Description {
        Description {
            solver: "heat".to_owned(),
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
            return Err(given.error(
                "the `tolerance` is a share of the range of temperatures, from 1e-8 to 0.1",
            ));
        }
        let Composition { model, interfaces, volumes, end_time } =
            compose(&settings, setup.is_steady, files, &mut warnings)?;
        require_outlets(&model, |_| true)?;
        let probes = settings.probes.iter().map(|(name, probe)| Probe::new(name, probe, &model));
        let probes = probes.collect::<Result<Vec<_>>>()?;
        let lines = settings.lines.iter().map(|(name, line)| Line::new(name, line, &model.body));
        let lines = lines.collect::<Result<Vec<_>>>()?;
        let steady = setup.steady(settings.steady, &mut warnings);

        let (own, unit) =
            if model.stores() { (&Books::HEATS[..], "J") } else { (&Books::POWERS[..], "W") };
        let own = own
            .iter()
            .map(|&name| contract::Probe { name: name.to_owned(), unit: unit.to_owned() });
        let counts = [
            model.body.node_count(),
            model.body.elements().count(),
            model.hierarchy.pattern().entries(),
        ];
        let declaration = Declaration {
            interfaces,
            probes: probes.iter().map(|probe| probe.column.clone()).chain(own).collect(),
            lines: lines.iter().map(|line| line.declared.clone()).collect(),
            size: counts[1] as u64,
            memory_bytes: counts
                .iter()
                .zip(BYTES)
                .map(|(count, bytes)| (count * bytes) as u64)
                .sum(),
            step_estimate: model.phases[0].fixed_step.filter(|_| steady.is_none()),
            usual_steps: Some(STEPS[usize::from(steady.is_none())]),
            step_seconds: Some(SECONDS * counts[2] as f64),
            end_time: end_time.filter(|_| steady.is_none()),
            warnings,
        };
        let (model, deck_end, writes) = (Arc::new(model), end_time, Vec::new());
        self.plan = Some(Plan {
            settings,
            model,
            volumes,
            probes,
            lines,
            steady,
            deck_end,
            writes,
            is_coupled: false,
            has_end: false,
            warning: None,
        });
        Ok(declaration)
    }

    fn start(&mut self, start: &Start) -> Result<Outcome> {
        let plan = self.plan.as_mut().ok_or_else(out_of_order)?;
        self.run = None;
        plan.writes.clone_from(&start.writes);
        (plan.is_coupled, plan.has_end) =
            (!(start.reads.is_empty() && start.writes.is_empty()), start.end_time.is_some());
        let varies = |phase: &Phase| phase.has_formula_in_time || phase.corners().next().is_some();
        plan.warning = start.timeless_warning(
            plan.steady.is_some()
                && plan.deck_end.is_none()
                && plan.model.phases.iter().any(varies),
        );
        let pace = Pace {
            tolerance: plan
                .settings
                .tolerance
                .as_ref()
                .map_or(DEFAULT_TOLERANCE, |given| given.si()),
            duration: start.end_time.map(|end| end - start.time),
            is_driven: !start.reads.is_empty(),
        };
        let solver = Solver::new(plan.model.clone(), pace, start)?;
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
        // The inputs are checked first, and taken only once the window's start has been put aside.
        let check = |solver: &mut Solver| solver.check(&advance.inputs);
        run.cross(advance, check, |run| plan.cross(run, advance))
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
        for line in &plan.lines {
            line.declared.write(&self.folder, line.rows(&run.solver))?;
        }
        if run.recorder.has_frames() {
            write_frame(&run.solver, &mut run.recorder)?;
        }
        let updates = run.effort.steps * plan.model.body.elements().count() as u64;
        let mut totals = judge(&run.solver.state);
        totals.warnings.extend(plan.warning.clone());
        Ok(Totals { solve_seconds: run.effort.seconds, updates, ..totals })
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
        if let Some(settings) = self.steady {
            // Where the time only counts iterations, a deck stands at its own end.
            let time = self.deck_end.filter(|_| !self.has_end).unwrap_or(window.end);
            settling = Some(run.step(|solver| solver.settle(window.end, time, settings))?);
            self.record(run, &mut rows)?;
        }
        while run.solver.state.time < window.end {
            run.step(Solver::step)?;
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
            rows.extend(&solver.state.books.row()[usize::from(!self.model.stores())..]);
        }
        if recorder.is_frame_due(solver.state.time) {
            write_frame(solver, recorder)
        } else {
            Ok(())
        }
    }

    fn outcome(&self, solver: &Solver, probe_rows: Vec<f64>) -> Outcome {
        let (mut outputs, applied) = solver.answer();
        for (name, nodes) in
            self.volumes.iter().filter(|own| self.writes.iter().any(|field| field.0 == own.0))
        {
            let values: Vec<f64> =
                nodes.iter().map(|&node| solver.state.temperatures[node as usize]).collect();
            outputs.push(Field::new(name, &Quantity::TEMPERATURE, values));
        }
        let step = self.steady.is_none().then(|| solver.next_step());
        let limits = Limits { window: step.filter(|_| self.is_coupled), step };
        Outcome { outputs, probe_rows, applied, limits, ..Outcome::default() }
    }
}

/// A finished run's figures, and what the user should know.
fn judge(State { books, counts, range, .. }: &State) -> Totals {
    let error = if books.turnover > 0.0 { books.error() / books.turnover } else { 0.0 };
    let metrics = [
        ("steps", counts.steps as f64),
        ("rejected_steps", counts.rejected as f64),
        ("damped_steps", counts.damped as f64),
        ("iterations", counts.iterations as f64),
        ("energy_error", error),
    ];
    let warnings = [
        (error.abs() > TOLERABLE_ERROR)
            .then(|| format!("the energy balance is off by {:.2} %", 100.0 * error)),
        (range[0] < 0.0).then(|| {
            format!("the temperature has fallen to {:.4} K; a bare number is in kelvin", range[0])
        }),
    ];
    Totals {
        metrics: metrics.map(|(name, value)| (name.to_owned(), value)).to_vec(),
        warnings: warnings.into_iter().flatten().collect(),
        ..Totals::default()
    }
}
