//! CSV tables of numbers, with digits that read back to the same bits.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use rensei_input::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::Folder;
use crate::draft::{create, failure};

/// A table that grows during a run. The file always ends with a whole row.
#[derive(Debug)]
pub struct Table {
    path: PathBuf,
    file: File,
    written: Extent,
    pending: Vec<u8>,
    flushed: Instant,
}

/// How far a table has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Extent {
    bytes: u64,
    crc32: u32,
}

impl Extent {
    fn add(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.crc32);
        hasher.update(bytes);
        *self = Self { bytes: self.bytes + bytes.len() as u64, crc32: hasher.finalize() };
    }

    /// Checks that the file `name` still begins with these rows.
    pub fn verify(self, folder: &Folder, name: &str) -> Result<()> {
        let (path, mut found) = (folder.path(name), Self::default());
        let read = File::open(&path).and_then(|file| {
            let mut reader = BufReader::new(file.take(self.bytes));
            while let part @ [_, ..] = reader.fill_buf()? {
                found.add(part);
                let length = part.len();
                reader.consume(length);
            }
            Ok(())
        });
        let path = path.display();
        read.map_err(|cause| Error::input(format!("cannot read `{path}`: {cause}")))?;
        if found != self {
            return Err(Error::input(format!("`{path}` has been changed or cut short")));
        }
        Ok(())
    }
}

impl Table {
    /// Starts the file `name` with its row of headings.
    pub fn create<'a>(
        folder: &Folder,
        name: &str,
        columns: impl IntoIterator<Item = &'a str>,
    ) -> Result<Self> {
        let path = folder.claim(name)?;
        let mut table = Self::new(create(&path), path, Extent::default())?;
        write_headings(&mut table.pending, columns).map_err(|cause| failure(&table.path, cause))?;
        table.flush().map(|()| table)
    }

    /// Cuts the file `name` back to an earlier `extent`, and goes on from there.
    pub fn resume(folder: &Folder, name: &str, extent: Extent) -> Result<Self> {
        let path = folder.claim(name)?;
        let file = OpenOptions::new().write(true).open(&path);
        Self::new(file.and_then(|file| file.set_len(extent.bytes).map(|()| file)), path, extent)
    }

    fn new(file: io::Result<File>, path: PathBuf, written: Extent) -> Result<Self> {
        let file = file.map_err(|cause| failure(&path, cause))?;
        Ok(Self { path, file, written, pending: Vec::new(), flushed: Instant::now() })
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
        self.flushed = Instant::now();
        self.file.write_all_at(&self.pending, self.written.bytes).map_err(|cause| {
            drop(self.file.set_len(self.written.bytes));
            failure(&self.path, cause)
        })?;
        self.written.add(&self.pending);
        self.pending.clear();
        Ok(())
    }

    /// Puts the rows so far on the disk.
    pub fn secure(&mut self) -> Result<Extent> {
        self.flush()?;
        self.file.sync_data().map_err(|cause| failure(&self.path, cause))?;
        Ok(self.written)
    }
}

/// The file of the line `name`, in its participant's folder.
pub fn line_file(name: &str) -> String {
    format!("lines/{name}.csv")
}

/// Writes a file in which each row is a point's x, y and z, then the `fields` there.
pub fn write_points<'a>(
    folder: &Folder,
    name: &str,
    fields: impl IntoIterator<Item = &'a str>,
    rows: impl IntoIterator<Item = Vec<f64>>,
) -> Result<()> {
    write_rows(folder, name, ["x", "y", "z"].into_iter().chain(fields), rows)
}

/// Writes a file of numbers under these `headings`.
pub fn write_rows<'a>(
    folder: &Folder,
    name: &str,
    headings: impl IntoIterator<Item = &'a str>,
    rows: impl IntoIterator<Item = Vec<f64>>,
) -> Result<()> {
    folder.write(name, |out| {
        write_headings(out, headings)?;
        rows.into_iter().try_for_each(|row| write_row(out, &row))
    })
}

/// Writes a file whose rows each have a name, under `id`, and then these `fields`.
pub fn write_named_rows<'a>(
    folder: &Folder,
    name: &str,
    fields: impl IntoIterator<Item = &'a str>,
    rows: impl IntoIterator<Item = (&'a str, Vec<f64>)>,
) -> Result<()> {
    folder.write(name, |out| {
        write_headings(out, ["id"].into_iter().chain(fields))?;
        let mut writer = csv::Writer::from_writer(out);
        for (id, values) in rows {
            let values = values.iter().map(|value| format!("{value:?}"));
            writer.write_record([defuse(id)].into_iter().chain(values))?;
        }
        writer.flush()
    })
}

/// A spreadsheet would run some texts as formulas.
fn defuse(text: &str) -> String {
    let mark = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    format!("{mark}{text}")
}

fn write_headings<'a>(
    out: &mut dyn Write,
    columns: impl IntoIterator<Item = &'a str>,
) -> io::Result<()> {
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
