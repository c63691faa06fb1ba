//! `run.json`: who takes part in a run and what is expected of it. It is there from the first window on,
//! so that the results can be understood without the case.

use indexmap::IndexMap;
use rensei_input::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::Folder;

/// What a run is.
#[derive(Debug, Serialize, Deserialize)]
pub struct Outline {
    /// [`Self::FORMAT`].
    pub format: u32,
    /// That of the Rensei that ran it.
    pub version: String,
    /// The case's.
    pub title: String,
    /// As they are in this run.
    pub parameters: IndexMap<String, String>,
    /// Where it is to end, if that is known.
    pub end_time: Option<f64>,
    /// Whether its time only counts windows.
    pub steady: bool,
    /// The residual at which a strongly coupled field has converged.
    pub tolerance: f64,
    /// By name.
    pub participants: IndexMap<String, Role>,
    /// In the case's order.
    pub couplings: Vec<Bond>,
    /// What its checks and measurements say of its curves.
    pub references: Vec<Reference>,
    /// What was doubtful about the case as a whole.
    pub warnings: Vec<String>,
}

/// Names of columns, each with its SI unit.
pub type Units = IndexMap<String, String>;

/// A participant.
#[derive(Debug, Serialize, Deserialize)]
pub struct Role {
    /// Its solver's name and version.
    pub solver: String,
    /// Whether it finds an equilibrium in each window.
    pub steady: bool,
    /// Its cells or elements; 0 if it does not tell.
    pub size: u64,
    /// The columns of its `probes.csv`, after the time.
    pub probes: Units,
    /// Those of each line, after x, y and z.
    pub lines: IndexMap<String, Units>,
    /// What it found doubtful about its settings.
    pub warnings: Vec<String>,
}

/// A coupling.
#[derive(Debug, Serialize, Deserialize)]
pub struct Bond {
    /// Whether it is iterated in each window.
    pub strong: bool,
    /// Both ways.
    pub exchanges: Vec<Exchange>,
}

/// A field that goes from one `participant.interface` to another.
#[derive(Debug, Serialize, Deserialize)]
pub struct Exchange {
    /// As its reader gets it.
    pub quantity: String,
    /// The writer.
    pub from: String,
    /// The reader.
    pub to: String,
    /// The way in which it is mapped.
    pub mapping: String,
}

/// What a column of results is compared with.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reference {
    /// Whose column it is.
    pub participant: String,
    /// Its line, unless it is a probe.
    pub line: Option<String>,
    /// Its name.
    pub column: String,
    /// The axis along which a line's points are given, in place of the distance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub along: Option<usize>,
    /// The values.
    pub expected: Expected,
    /// Where they come from.
    pub source: Option<String>,
}

/// Values in SI, over the time or over the distance along a line.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Expected {
    /// One that a statistic of the curve should have.
    Level {
        /// Such as `max`.
        statistic: String,
        /// The value.
        value: f64,
        /// Its tolerance.
        within: f64,
        /// The times between which the curve counts, as far as they are limited.
        span: [Option<f64>; 2],
    },
    /// Samples of a formula.
    Curve(Vec<[f64; 2]>),
    /// Measured ones.
    Points(Vec<[f64; 2]>),
    /// Those of another probe.
    Probe(String),
}

impl Outline {
    /// Its name in the output folder.
    pub const FILE: &str = "run.json";
    /// The version of that file's format.
    pub const FORMAT: u32 = 1;

    /// Writes it.
    pub fn write(&self, folder: &Folder) -> Result<()> {
        folder.write(Self::FILE, |out| Ok(serde_json::to_writer(out, self)?))
    }

    /// Reads that of a run.
    pub fn read(folder: &Folder) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        let path = folder.path(Self::FILE);
        let refuse = |cause: &dyn std::fmt::Display| {
            Error::input(format!("cannot read `{}`: {cause}", path.display()))
        };
        let text = std::fs::read(&path).map_err(|cause| {
            refuse(&cause).help("name the folder of a run's results, such as `out/shock-panel`")
        })?;
        match serde_json::from_slice(&text).map_err(|cause| refuse(&cause))? {
            Versioned { format: Self::FORMAT } => {
                serde_json::from_slice(&text).map_err(|cause| refuse(&cause))
            }
            _ => Err(refuse(&"it is from a later version of Rensei")),
        }
    }
}
