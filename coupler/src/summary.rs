//! `summary.json`: how a run ended.

use indexmap::IndexMap;
use rensei_input::{Error, Result};
use rensei_output::{Folder, SUMMARY, Verdict};
use rensei_participant::{Status, Totals};
use serde::{Deserialize, Serialize};

use crate::Account;
use crate::checkpoint::Keeper;

const DEAR_SECONDS: f64 = 60.0;

/// The account of a run.
#[derive(Debug, Serialize)]
pub struct Summary {
    /// The version of this file's format.
    pub(crate) format: u32,
    pub(crate) title: String,
    /// How the run ended.
    pub status: Status,
    /// Why, unless it was completed.
    #[serde(serialize_with = "as_text")]
    pub error: Option<Error>,
    /// The time that it reached.
    pub end_time: f64,
    /// Whether the run was steady, so that its time only counts windows, and its ledger holds rates.
    pub steady: bool,
    /// The windows that everyone crossed.
    pub windows: u64,
    /// How often a window was crossed, in the mean.
    pub mean_iterations: f64,
    /// How often a window was given up for a shorter one.
    pub retries: u64,
    /// How long it took.
    pub wall_seconds: f64,
    /// How much of that was before the first window.
    pub(crate) setup_seconds: f64,
    /// Whether it went on from a checkpoint.
    pub(crate) resumed: bool,
    pub(crate) parameters: IndexMap<String, String>,
    /// An account for each coupling.
    pub ledger: Vec<Account>,
    /// The verdicts, if the checks applied.
    pub checks: Vec<Verdict>,
    pub(crate) participants: IndexMap<String, Effort>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Effort {
    solver: String,
    solve_seconds: f64,
    updates: u64,
    metrics: IndexMap<String, f64>,
    warnings: Vec<String>,
}

impl Effort {
    pub(crate) fn new(solver: &str, early_warnings: &[String], totals: Totals) -> Self {
        Self {
            solver: solver.to_owned(),
            solve_seconds: totals.solve_seconds,
            updates: totals.updates,
            metrics: totals.metrics.into_iter().collect(),
            warnings: [early_warnings, &totals.warnings].concat(),
        }
    }
}

fn as_text<S: serde::Serializer>(error: &Option<Error>, serializer: S) -> Result<S::Ok, S::Error> {
    error.as_ref().map(Error::to_string).serialize(serializer)
}

impl Summary {
    pub(crate) const FORMAT: u32 = 1;

    pub(crate) fn write(&self, folder: &Folder) -> Result<()> {
        folder.write(SUMMARY, |out| {
            serde_json::to_writer_pretty(&mut *out, self)?;
            writeln!(out)
        })
    }

    /// Whether `folder` holds a run that was interrupted, or killed before it could say so, or that
    /// failed with checkpoints of more work than one would lightly do again.
    pub(crate) fn is_unfinished(folder: &Folder) -> bool {
        #[derive(Deserialize)]
        struct Ending {
            status: Status,
            wall_seconds: f64,
            #[serde(default)]
            resumed: bool,
        }
        let ending = std::fs::read(folder.path(SUMMARY))
            .ok()
            .and_then(|text| serde_json::from_slice::<Ending>(&text).ok());
        let is_dear = |ending: &Ending| {
            (ending.resumed || ending.wall_seconds > DEAR_SECONDS) && Keeper::has_any(folder)
        };
        // A solver may have shown what is wrong with its input there, before any run began.
        let has_begun = |name: &String| !name.contains('/') || name.starts_with("checkpoints/");
        folder.is_used()
            && folder
                .written()
                .map_or(true, |names| names.is_empty() || names.iter().any(has_begun))
            && ending.is_none_or(|ending| {
                ending.status == Status::Interrupted
                    || ending.status == Status::Failed && is_dear(&ending)
            })
    }
}
