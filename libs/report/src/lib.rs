//! `report.html`: a run's results as one page, which needs no network and no other file.
//!
//! It knows a run only by its folder, so it can be made at any time. What cannot be read becomes a note in its place.

mod columns;
mod coupling;
mod diagram;
mod effort;
mod fields;
mod page;
mod plot;
mod probes;
mod run;

use std::path::{Path, PathBuf};

use rensei_input::Result;
use rensei_output::{Folder, REPORT};

/// Makes the report of the run in the folder `out`, and gives its path.
pub fn write(out: &Path) -> Result<PathBuf> {
    let folder = Folder::new(out);
    let page = page::page(&run::Run::read(&folder)?);
    folder.write(REPORT, |out| out.write_all(page.0.as_bytes()))?;
    Ok(folder.path(REPORT))
}
