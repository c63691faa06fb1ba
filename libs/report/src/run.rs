//! What a run's folder says of it as a whole.

use indexmap::IndexMap;
use rensei_input::{Error, Result};
use rensei_output::outline::Outline;
use rensei_output::{COUPLING, Folder, PROBES, SUMMARY, Verdict};
use serde::Deserialize;

use crate::columns::Columns;

pub(crate) struct Run {
    pub folder: Folder,
    pub outline: Outline,
    /// Only once it has ended in order.
    pub summary: Option<Summary>,
    /// With a row for each window, unless a solver ran alone.
    pub log: Option<Result<Columns>>,
}

#[derive(Deserialize)]
pub(crate) struct Summary {
    pub status: String,
    pub error: Option<String>,
    pub end_time: f64,
    pub windows: u64,
    pub mean_iterations: f64,
    pub retries: u64,
    pub wall_seconds: f64,
    pub setup_seconds: f64,
    pub resumed: bool,
    pub ledger: Vec<Account>,
    pub checks: Vec<Verdict>,
    pub participants: IndexMap<String, Effort>,
}

#[derive(Deserialize)]
pub(crate) struct Account {
    /// By sort, as a share of the largest total.
    pub error: Option<IndexMap<String, Option<f64>>>,
}

#[derive(Deserialize)]
pub(crate) struct Effort {
    pub solve_seconds: Option<f64>,
    pub updates: u64,
    pub metrics: IndexMap<String, Option<f64>>,
    pub warnings: Vec<String>,
}

impl Run {
    pub(crate) fn read(folder: &Folder) -> Result<Self> {
        let (outline, path) = (Outline::read(folder)?, folder.path(SUMMARY));
        let summary =
            std::fs::read(&path).ok().map(|text| serde_json::from_slice(&text)).transpose();
        let summary = summary
            .map_err(|cause| Error::input(format!("cannot read `{}`: {cause}", path.display())))?;
        let log = Some(folder.path(COUPLING))
            .filter(|path| path.exists())
            .map(|path| Columns::read(&path, |_| true));
        Ok(Self { folder: folder.clone(), outline, summary, log })
    }

    pub(crate) fn status(&self) -> &str {
        match &self.summary {
            Some(summary) => &summary.status,
            None if self.folder.is_locked() => "still running",
            None => "broken off",
        }
    }

    /// The last time that it has written of.
    pub(crate) fn reached(&self) -> Option<f64> {
        let of_probes = || {
            let read = |name: &String| {
                Columns::read(&self.folder.inside(name).path(PROBES), |column| column == 0)
                    .ok()?
                    .last(0)
            };
            self.outline.participants.keys().find_map(read)
        };
        let of_log = || self.log.as_ref()?.as_ref().ok()?.last(0);
        self.summary.as_ref().map(|summary| summary.end_time).or_else(of_log).or_else(of_probes)
    }

    /// The name and the unit of what its tables call the time.
    pub(crate) fn clock(&self) -> (&'static str, &'static str) {
        if self.outline.steady { ("window", "") } else { ("time", "s") }
    }
}
