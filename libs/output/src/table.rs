//! CSV tables of numbers, with digits that read back to the same bits.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use rensei_input::Result;

use crate::Folder;
use crate::folder::failure;

/// A table that grows during a run. The file always ends with a whole row.
#[derive(Debug)]
pub struct Table {
    path: PathBuf,
    file: File,
    pending: Vec<u8>,
    flushed: Instant,
}

impl Table {
    /// Starts the file `name` with its row of headings.
    pub fn create<'a>(
        folder: &Folder,
        name: &str,
        columns: impl IntoIterator<Item = &'a str>,
    ) -> Result<Self> {
        let (path, file) = (folder.path(name), folder.stream(name)?);
        let mut table = Self { path, file, pending: Vec::new(), flushed: Instant::now() };
        write_headings(&mut table.pending, columns).map_err(|cause| failure(&table.path, cause))?;
        table.flush().map(|()| table)
    }

    /// Adds a row.
    pub fn push(&mut self, row: &[f64]) -> Result<()> {
        write_row(&mut self.pending, row).map_err(|cause| failure(&self.path, cause))?;
        if self.pending.len() > 1 << 16 || self.flushed.elapsed() > Duration::from_secs(1) {
            self.flush()?;
        }
        Ok(())
    }

    /// Hands the rows so far to the file.
    pub fn flush(&mut self) -> Result<()> {
        let written = self.file.write_all(&self.pending);
        self.pending.clear();
        self.flushed = Instant::now();
        written.map_err(|cause| failure(&self.path, cause))
    }
}

/// The file of the line `name`, in its participant's folder.
pub fn line_file(name: &str) -> String {
    format!("lines/{name}.csv")
}

/// Writes a line's file. Each row is a point's x, y and z, then the `fields` there.
pub fn write_line<'a>(
    folder: &Folder,
    name: &str,
    fields: impl IntoIterator<Item = &'a str>,
    rows: impl IntoIterator<Item = Vec<f64>>,
) -> Result<()> {
    folder.write(&line_file(name), |out| {
        write_headings(out, ["x", "y", "z"].into_iter().chain(fields))?;
        rows.into_iter().try_for_each(|row| write_row(out, &row))
    })
}

fn write_headings<'a>(
    out: &mut dyn Write,
    columns: impl IntoIterator<Item = &'a str>,
) -> io::Result<()> {
    // A spreadsheet would run such a heading as a formula.
    let defuse = |name: &str| {
        let mark = if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
        format!("{mark}{name}")
    };
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(columns.into_iter().map(defuse))?;
    writer.flush()
}

fn write_row(out: &mut dyn Write, row: &[f64]) -> io::Result<()> {
    for (index, value) in row.iter().enumerate() {
        write!(out, "{}{value:?}", if index == 0 { "" } else { "," })?;
    }
    writeln!(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_numbers_keep_their_bits() {
        let root = tempfile::tempdir().unwrap();
        let folder = Folder::new(root.path());
        let mut table = Table::create(&folder, "t.csv", ["a,\"b\"", "=1+1"]).unwrap();
        table.push(&[0.1 + 0.2, -1e-300]).unwrap();
        table.flush().unwrap();
        let text = std::fs::read_to_string(folder.path("t.csv")).unwrap();
        assert_eq!(text, "\"a,\"\"b\"\"\",'=1+1\n0.30000000000000004,-1e-300\n");
    }
}
