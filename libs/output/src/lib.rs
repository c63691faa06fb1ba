//! What a run leaves behind: a folder whose files appear whole, CSV tables and VTK series.

mod draft;
mod folder;
mod manifest;
pub mod outline;
mod readable;
mod recorder;
mod schedule;
mod table;
mod vtk;

pub use folder::{Folder, Lock};
pub use readable::{Verdict, duration, prefixed, quantity};
pub use recorder::{Marks, Recorder};
pub use schedule::OutputSettings;
pub use table::{Extent, Table, line_file, write_named_rows, write_points, write_rows};
pub use vtk::{Array, Dataset, Shape};

/// How a run ended.
pub const SUMMARY: &str = "summary.json";
/// A row for each window.
pub const COUPLING: &str = "coupling.csv";
/// In each participant's folder.
pub const PROBES: &str = "probes.csv";
/// There too, from a steady solver: `step`, and then its residuals.
pub const RESIDUALS: &str = "residuals.csv";
/// The first field of a line that is not straight: the distance along it.
pub const ARC_LENGTH: &str = "arc_length";
/// All of that, for people.
pub const REPORT: &str = "report.html";
