//! The requests and replies of a run.

use rensei_input::{Document, Error, Parameter, Parameters, Result};
use rensei_output::{Folder, line_file, write_points};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Field, Files, Interface, InterfaceMesh, Revision, SteadySettings};

/// Who a participant is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Description {
    /// The solver's name, such as `fluid`.
    pub solver: String,
    /// The solver's version.
    pub version: String,
    /// What it can do beyond crossing each window once.
    pub can: Abilities,
    /// Settings for a small problem with an interface, for tests of the contract.
    pub example_settings: Option<String>,
}

/// The optional parts of the contract that a solver has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Abilities {
    /// Crossing a window again.
    pub repeat: bool,
    /// Saving and loading.
    pub checkpoint: bool,
    /// Iterating to equilibrium.
    pub steady: bool,
    /// Adopting a revised mesh.
    pub revisions: bool,
}

/// A settings file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// Its name, for messages.
    pub file: String,
    /// Its decoded content.
    pub text: String,
}

/// What the case tells a participant.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setup {
    /// The participant's name in the case.
    pub name: String,
    /// Its settings, if the case gives any.
    pub settings: Option<Settings>,
    /// The case's parameters.
    pub parameters: Vec<Parameter>,
    /// Whether it is to find the equilibrium with its inputs in each window.
    pub is_steady: bool,
}

impl Setup {
    /// Reads the settings as TOML, with the case's parameters, and the CSV tables that they name.
    pub fn read<T: DeserializeOwned>(&self, files: &mut dyn Files) -> Result<T> {
        let Some(Settings { file, text }) = &self.settings else {
            return Err(Error::input("this solver needs settings")
                .help(format!("add `settings = \"{}.toml\"` to the participant", self.name)));
        };
        let texts = self.parameters.iter().map(|given| (given.name.clone(), given.text.clone()));
        Document::new(file, text).read(&Parameters::from_texts(texts), &mut |name| files.read(name))
    }

    /// The solver's `[steady]` table or its defaults, if it is steady.
    pub fn steady(
        &self,
        given: Option<SteadySettings>,
        warnings: &mut Vec<String>,
    ) -> Option<SteadySettings> {
        if given.is_some() && !self.is_steady {
            warnings.push(
                "`[steady]` has no effect without `mode = \"steady\"` in the case".to_owned(),
            );
        }
        self.is_steady.then(|| given.unwrap_or_default())
    }
}

/// A column of a table of results.
#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    /// Its heading.
    pub name: String,
    /// Its SI unit, such as `m/s`; empty for a pure number.
    pub unit: String,
}

/// A line that is sampled at the end time.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    /// Its name.
    pub name: String,
    /// Its columns after x, y and z.
    pub fields: Vec<Probe>,
}

impl Line {
    /// Writes its file. Each row is a point's x, y and z, then the fields there.
    pub fn write(&self, folder: &Folder, rows: impl IntoIterator<Item = Vec<f64>>) -> Result<()> {
        let fields = self.fields.iter().map(|field| field.name.as_str());
        write_points(folder, &line_file(&self.name), fields, rows)
    }
}

/// What a participant offers, once it has read its settings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Declaration {
    /// Where it can be coupled.
    pub interfaces: Vec<Interface>,
    /// The columns of its probe rows, after the time.
    pub probes: Vec<Probe>,
    /// The lines that it will write.
    pub lines: Vec<Line>,
    /// Its cells or elements.
    pub size: u64,
    /// The memory that it expects to need.
    pub memory_bytes: u64,
    /// Its first step, roughly, if it can tell without starting.
    pub step_estimate: Option<f64>,
    /// Its steps in a usual run, if they follow from no such length.
    pub usual_steps: Option<u64>,
    /// What a step takes on one core, roughly.
    pub step_seconds: Option<f64>,
    /// When its own settings say that the run ends. It counts if the case gives no end.
    pub end_time: Option<f64>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// The beginning of a run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Start {
    /// The start time.
    pub time: f64,
    /// The end time, unless the run is counted in windows.
    pub end_time: Option<f64>,
    /// The meshes that its interfaces adopt, by interface.
    pub meshes: Vec<(String, InterfaceMesh)>,
    /// The interface and quantity of each field that it will be given.
    pub reads: Vec<(String, String)>,
    /// The interface and quantity of each field that it must give.
    pub writes: Vec<(String, String)>,
    /// The initial inputs that are known so far.
    pub inputs: Vec<Field>,
    /// Whether the run begins here, so that neither a `Start` nor a `Load` follows.
    pub complete: bool,
    /// Whether the whole run is steady, so that a solver may end a window before it has settled.
    pub is_steady_run: bool,
}

impl Start {
    /// A warning, if the run has no end time but a steady solver has conditions that vary in time.
    pub fn timeless_warning(&self, varies: bool) -> Option<String> {
        (varies && self.end_time.is_none()).then(|| {
            "a condition varies with `t`, but this steady run has no `end`, so `t` was the window's \
             number"
                .to_owned()
        })
    }
}

/// The time between two exchanges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Window {
    /// Its number, from 1.
    pub number: u64,
    /// Its start time.
    pub start: f64,
    /// Its end time.
    pub end: f64,
}

impl Window {
    /// Its duration.
    pub fn length(&self) -> f64 {
        self.end - self.start
    }

    /// Where a step from `time` should end, so that equal steps of at most `limit` land exactly on
    /// the window's end. A step may exceed the limit by rounding rather than leave a sliver.
    pub fn step_end(&self, time: f64, limit: f64) -> f64 {
        let steps = ((self.end - time) / limit * (1.0 - 1e-6)).ceil();
        if steps <= 1.0 { self.end } else { time + (self.end - time) / steps }
    }
}

/// The order to cross a window.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Advance {
    /// The window.
    pub window: Window,
    /// States at its end, and loads as its means.
    pub inputs: Vec<Field>,
    /// Whether the same window may come again.
    pub is_repeatable: bool,
    /// The adopted meshes that changed when the last window was accepted.
    pub revisions: Vec<Revision>,
}

/// The reply to that order.
#[derive(Clone, Debug, PartialEq)]
pub enum Crossing {
    /// The solver is at the window's end.
    Crossed(Outcome),
    /// It is back at the window's start.
    Rejected(Rejection),
}

/// Why a solver could not cross a window.
#[derive(Clone, Debug, PartialEq)]
pub struct Rejection {
    /// For people.
    pub reason: String,
    /// A length that it expects to manage.
    pub shorter_window: Option<f64>,
}

/// How near a steady solver is to equilibrium.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settling {
    /// By its own measure.
    pub residual: f64,
    /// Whether that is near enough.
    pub is_settled: bool,
}

/// How long the next window may be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// The longest time that the solver can go without an exchange.
    pub window: Option<f64>,
    /// The longest single step that it can take.
    pub step: Option<f64>,
}

/// What entered a participant through an interface in one window, by its own account.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Applied {
    /// The interface.
    pub interface: String,
    /// N·s, from absolute pressure.
    pub impulse: [f64; 3],
    /// J, from absolute pressure.
    pub work: f64,
    /// J.
    pub heat: f64,
    /// kg.
    pub mass: f64,
}

/// The reply to a start or a window.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outcome {
    /// The fields that it must give.
    pub outputs: Vec<Field>,
    /// Rows of the time and then every probe, one after another.
    pub probe_rows: Vec<f64>,
    /// Its entries for the ledger.
    pub applied: Vec<Applied>,
    /// Limits on the next window.
    pub limits: Limits,
    /// Why the solver wishes the run to end here, if it does.
    pub stop: Option<String>,
    /// Its meshes that change once this window is accepted.
    pub revisions: Vec<Revision>,
    /// Only if it is steady.
    pub settling: Option<Settling>,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// It reached its end.
    Completed,
    /// Something went wrong.
    Failed,
    /// It was asked to stop.
    Interrupted,
}

/// The end of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Finish {
    /// The last window that every participant crossed; 0 if there was none.
    pub last_window: u64,
    /// How the run ended.
    pub status: Status,
}

/// A participant's account of its run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Totals {
    /// Wall time spent stepping, without set-up and output.
    pub solve_seconds: f64,
    /// Cells or elements times steps.
    pub updates: u64,
    /// The solver's own figures, by name.
    pub metrics: Vec<(String, f64)>,
    /// What the user should know.
    pub warnings: Vec<String>,
}
