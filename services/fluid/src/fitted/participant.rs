//! The gas on blocks as a participant. Each coupled wall is an interface with the faces as its mesh, and does not move.

use std::cell::LazyCell;
use std::sync::Arc;

use rensei_input::Result;
use rensei_output::{Folder, OutputSettings, Recorder};
use rensei_participant::{
    Advance, Checkpoint, Crossing, Declaration, Files, Finish, Geometry, Limits, Load, Outcome,
    Settling, Setup, Start, SteadySettings, Timeline, Totals, Window, out_of_order,
};

use super::explicit::Stages;
use super::flow::Flow;
use super::implicit::{Settler, settler};
use super::lines::Line;
use super::nearest::Finder;
use super::plan::{Patch, Plan, bytes_per_cell};
use super::probes::Probe;
use super::rim::Partner;
use crate::participant::interface;
use crate::service::Form;
use crate::settings::Settings;
use crate::walls::{Exchange, Terms};

/// In a steady run the partners converge along with the gas. Between two exchanges it takes this many steps, or one for
/// every so many that it has taken.
const ROUND: [u64; 2] = [5, 25];
/// Otherwise a window ends unsettled after this many steps without a lower residual.
const PATIENCE: usize = 500;
/// About those to a steady state, if it is laminar and if it is turbulent.
const STEADY_STEPS: [u64; 2] = [50, 250];

pub(crate) struct Fitted {
    folder: Folder,
    plan: Arc<Plan>,
    probes: Vec<Probe>,
    lines: Vec<Line>,
    output: OutputSettings,
    steady: Option<SteadySettings>,
    is_steady_run: bool,
    run: Option<Timeline<Flow>>,
    stages: Stages,
    settler: Option<Box<dyn Settler>>,
    warnings: Vec<String>,
}

impl Fitted {
    pub(crate) fn new(
        folder: Folder,
        settings: Settings,
        setup: &Setup,
        files: &mut dyn Files,
    ) -> Result<(Self, Declaration)> {
        let grid = settings.grid.as_ref().ok_or_else(out_of_order)?;
        let plan = Arc::new(Plan::new(&settings, grid, setup.is_steady, &folder, files)?);
        let (mut warnings, finder) = (Vec::new(), LazyCell::new(|| Finder::new(&plan)));
        let probes =
            settings.probes.iter().map(|(name, given)| Probe::new(name, given, &plan, || &finder));
        let lines =
            settings.lines.iter().map(|(name, given)| Line::new(name, given, &plan, || &finder));
        let (probes, lines): (Vec<_>, Vec<_>) =
            (probes.collect::<Result<_>>()?, lines.collect::<Result<_>>()?);
        let steady = setup.steady(settings.steady, &mut warnings);

        let (model, count) = (&plan.model, plan.net.volumes.len());
        let first = Flow::new(&plan, plan.patches.iter().map(|_| None).collect(), 0.0)?;
        first.require_way_out(&settings)?;
        let (dimensions, is_turbulent) = (model.grid.dimensions, model.turbulence.is_some());
        let coupled = plan.patches.iter().filter(|patch| patch.is_coupled());
        let declaration = Declaration {
            interfaces: coupled
                .map(|patch| interface(&patch.name, Geometry::Mesh(patch.mesh(&plan)), model))
                .collect(),
            probes: probes.iter().map(|probe| probe.column.clone()).collect(),
            lines: lines.iter().map(|line| line.declared.clone()).collect(),
            size: count as u64,
            memory_bytes: (count * bytes_per_cell(dimensions, setup.is_steady)) as u64,
            step_estimate: (!setup.is_steady).then(|| first.step_limit()),
            usual_steps: setup.is_steady.then_some(STEADY_STEPS[usize::from(is_turbulent)]),
            step_seconds: Some(
                (count * dimensions) as f64 * if setup.is_steady { 1.5e-6 } else { 3e-7 },
            ),
            end_time: None,
            warnings,
        };
        let fitted = Self {
            folder,
            plan: plan.clone(),
            probes,
            lines,
            output: settings.output,
            steady,
            is_steady_run: false,
            run: None,
            stages: Stages::default(),
            settler: None,
            warnings: Vec::new(),
        };
        Ok((fitted, declaration))
    }
}

/// Adds a row of probes and writes a frame, if they are due.
fn record(
    probes: &[Probe],
    Timeline { solver: flow, recorder, .. }: &mut Timeline<Flow>,
    rows: &mut Vec<f64>,
) -> Result<()> {
    let time = flow.tally.time;
    let [has_row, has_frame] = [recorder.is_row_due(time), recorder.is_frame_due(time)];
    if has_row || has_frame {
        flow.refer();
    }
    if has_row {
        rows.extend([time].into_iter().chain(probes.iter().map(|probe| probe.read(flow))));
    }
    if has_frame { flow.write_frame(recorder) } else { Ok(()) }
}

fn settle(
    run: &mut Timeline<Flow>,
    settler: &mut dyn Settler,
    settings: SteadySettings,
    time: f64,
) -> Result<Settling> {
    run.solver.tally.time = time;
    run.solver.evaluate(time)?;
    let settling = settings.settle(PATIENCE, || run.step(|flow| settler.step(flow)))?;
    run.solver.average(1.0, true);
    Ok(settling)
}

fn outcome(
    flow: &mut Flow,
    window: Window,
    probe_rows: Vec<f64>,
    settling: Option<Settling>,
) -> Outcome {
    let (outputs, applied) = flow.close(window);
    let limits =
        Limits { window: None, step: (!flow.plan.model.is_steady).then(|| flow.step_limit()) };
    Outcome { outputs, probe_rows, applied, limits, settling, ..Outcome::default() }
}

impl Form for Fitted {
    fn start(&mut self, start: &Start) -> Result<Outcome> {
        let plan = &self.plan;
        let partner = |patch: &Patch| {
            let is_connected =
                start.reads.iter().chain(&start.writes).any(|field| field.0 == patch.name);
            let exchange = Terms::new(&patch.name, start)?
                .map(|terms| Exchange::new(terms, &patch.mesh(plan)));
            Ok((is_connected && patch.is_coupled()).then(|| Partner::new(patch, exchange)))
        };
        let mut flow =
            Flow::new(plan, plan.patches.iter().map(partner).collect::<Result<_>>()?, start.time)?;
        let instant = Window { number: 0, start: start.time, end: start.time };
        flow.open(instant, &start.inputs)?;
        flow.evaluate(start.time)?;
        flow.average(1.0, true);
        let varies = self.steady.is_some() && plan.patches.iter().any(Patch::varies_in_time);
        self.warnings = start.timeless_warning(varies).into_iter().collect();
        self.is_steady_run = start.is_steady_run;
        if self.steady.is_some() {
            self.settler.get_or_insert_with(|| settler(&flow));
        }
        // A partner in time takes the gas's temperature as linear from here, so it must be a true one.
        let is_heated =
            !start.is_steady_run && flow.partners.iter().flatten().any(|it| it.exchange.is_some());
        let recorder = Recorder::new(self.folder.clone(), &self.output, start.time, start.end_time);
        let (run, mut rows) = (self.run.insert(Timeline::new(flow, recorder, start)), Vec::new());
        if let Some((settler, settings)) =
            self.settler.as_mut().zip(self.steady).filter(|_| start.complete && is_heated)
        {
            rayon::scope(|_| settle(run, &mut **settler, settings, start.time))?;
        }
        if start.complete {
            record(&self.probes, run, &mut rows)?;
        }
        Ok(outcome(&mut run.solver, instant, rows, None))
    }

    fn load(&mut self, load: &Load) -> Result<()> {
        self.run.as_mut().ok_or_else(out_of_order)?.load(load)
    }

    fn advance(&mut self, advance: &Advance) -> Result<Crossing> {
        let (run, window) = (self.run.as_mut().ok_or_else(out_of_order)?, advance.window);
        let cross = |run: &mut Timeline<Flow>| {
            run.solver.open(window, &advance.inputs)?;
            let (mut rows, mut settling) = (Vec::new(), None);
            if let Some((settler, settings)) = self.settler.as_mut().zip(self.steady) {
                let round =
                    settings.in_rounds_of(ROUND[0].max(run.solver.tally.steps / ROUND[1]) as usize);
                let settings = if self.is_steady_run { round } else { settings };
                settling = Some(settle(run, &mut **settler, settings, window.end)?);
                record(&self.probes, run, &mut rows)?;
                if !advance.is_repeatable {
                    run.solver.write_residuals(&self.folder)?;
                }
            } else if run.solver.partners.iter().any(Option::is_some) {
                run.solver.evaluate(window.start)?;
            }
            while run.solver.tally.time < window.end {
                run.step(|flow| {
                    flow.step(&mut self.stages, window.step_end(flow.tally.time, flow.step_limit()))
                })?;
                record(&self.probes, run, &mut rows)?;
            }
            Ok(outcome(&mut run.solver, window, rows, settling))
        };
        // Entering the pool once spares each loop the waking of a sleeping thread.
        rayon::scope(|_| run.cross(advance, |_| Ok(()), cross))
    }

    fn save(&mut self, last_window: u64) -> Result<Checkpoint> {
        self.run.as_mut().ok_or_else(out_of_order)?.save(last_window)
    }

    fn finish(&mut self, finish: Finish) -> Result<Totals> {
        let Some(mut run) = self.run.take().filter(|run| run.is_under_way) else {
            return Ok(Totals::default());
        };
        run.settle(finish.last_window)?;
        let flow = &mut run.solver;
        flow.refer();
        if run.recorder.has_frames() {
            flow.write_frame(&mut run.recorder)?;
        }
        self.lines
            .iter()
            .try_for_each(|line| line.declared.write(&self.folder, line.rows(flow)))?;
        self.steady.map_or(Ok(()), |_| flow.write_residuals(&self.folder))?;
        Ok(Totals {
            solve_seconds: run.effort.seconds,
            updates: run.effort.steps * flow.conserved.len() as u64,
            metrics: flow.metrics(),
            warnings: [std::mem::take(&mut self.warnings), flow.doubts()].concat(),
        })
    }
}
