//! What a run leaves behind: a folder whose files appear whole, CSV tables and VTK series.

mod folder;
mod schedule;
mod table;
mod vtk;

pub use folder::{Folder, Lock};
pub use schedule::{Cadence, OutputSettings, Schedule};
pub use table::{Table, line_file, write_line};
pub use vtk::{Array, Dataset, Series};
