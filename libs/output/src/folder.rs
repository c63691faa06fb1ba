//! An output folder. A manifest lists what runs wrote there, and nothing else is ever replaced.

use std::collections::HashSet;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rensei_input::{Error, Result};

const MANIFEST: &str = ".rensei-files";
const MANIFEST_HEADING: &str = "rensei files, format 1";

/// A folder to write results in. It is made when its first file is.
#[derive(Clone, Debug)]
pub struct Folder {
    root: PathBuf,
    /// The way from the root to this folder, empty or with a closing `/`.
    prefix: String,
    record: Arc<Mutex<Record>>,
}

#[derive(Debug, Default)]
struct Record {
    claimed: HashSet<String>,
    finished: Vec<String>,
}

/// Keeps other runs out of a folder until it is dropped.
#[derive(Debug)]
pub struct Lock(#[expect(dead_code, reason = "the lock lasts as long as the handle")] File);

impl Folder {
    /// The folder at `root`.
    pub fn new(root: &Path) -> Self {
        Self { root: root.to_owned(), prefix: String::new(), record: Arc::default() }
    }

    /// A folder inside this one.
    pub fn inside(&self, name: &str) -> Self {
        Self { prefix: format!("{}{name}/", self.prefix), ..self.clone() }
    }

    /// Where the file `name` is, or will be.
    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(format!("{}{name}", self.prefix))
    }

    /// Makes the folder and reserves it for one run.
    pub fn lock(&self) -> Result<Lock> {
        let refuse =
            |cause| Error { kind: rensei_input::ErrorKind::Input, ..failure(&self.root, cause) };
        let handle =
            make_folders(&self.root).and_then(|()| File::open(&self.root)).map_err(refuse)?;
        match handle.try_lock() {
            Err(TryLockError::WouldBlock) => {
                Err(Error::input(format!("another run is writing to `{}`", self.root.display()))
                    .help("give this run a folder of its own with `--out`"))
            }
            // Some network file systems have no locks, which is no reason not to run.
            Ok(()) | Err(TryLockError::Error(_)) => Ok(Lock(handle)),
        }
    }

    /// Whether a run has written here.
    pub fn is_used(&self) -> bool {
        self.root.join(MANIFEST).exists()
    }

    /// Refuses a name that someone else's file has.
    pub fn check_free(&self, name: &str) -> Result<()> {
        let path = self.path(name);
        if path.symlink_metadata().is_err()
            || self.listed()?.contains(&format!("{}{name}", self.prefix))
        {
            return Ok(());
        }
        Err(Error::input(format!("`{}` exists, and no run wrote it", path.display()))
            .help("move it, or choose another folder with `--out`"))
    }

    /// Removes the files that earlier runs wrote, and the folders that this empties.
    pub fn clear(&self) -> Result<()> {
        for name in self.listed()?.iter().map(String::as_str).chain([MANIFEST]) {
            let path = self.root.join(name);
            for path in [draft_of(&path), path.clone()] {
                match fs::remove_file(&path) {
                    Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                        return Err(failure(&path, cause));
                    }
                    _ => {}
                }
            }
            let parents = path.ancestors().skip(1).take_while(|parent| *parent != self.root);
            parents.take_while(|parent| fs::remove_dir(parent).is_ok()).for_each(drop);
        }
        Ok(())
    }

    /// Writes a file that appears whole or not at all.
    pub fn write(
        &self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let path = self.claim(name)?;
        let draft = draft_of(&path);
        let written = create(&draft).and_then(|file| {
            let mut writer = BufWriter::with_capacity(1 << 16, file);
            content(&mut writer)?;
            writer.flush()?;
            fs::rename(&draft, &path)
        });
        written.map_err(|cause| {
            drop(fs::remove_file(&draft));
            failure(&path, cause)
        })?;
        let name = format!("{}{name}", self.prefix);
        let finished = &mut self.record().finished;
        finished.retain(|other| *other != name);
        finished.push(name);
        Ok(())
    }

    /// Whether [`Self::next_finished`] has a name to give.
    pub fn has_finished(&self) -> bool {
        self.record().finished.iter().any(|name| name.starts_with(&self.prefix))
    }

    /// Hands out each file that [`Self::write`] has finished here, once, oldest first.
    pub fn next_finished(&self) -> Option<String> {
        let finished = &mut self.record().finished;
        let index = finished.iter().position(|name| name.starts_with(&self.prefix))?;
        Some(finished.remove(index).split_off(self.prefix.len()))
    }

    /// Opens a file that grows while the run goes on.
    pub(crate) fn stream(&self, name: &str) -> Result<File> {
        let path = self.claim(name)?;
        create(&path).map_err(|cause| failure(&path, cause))
    }

    /// Enters `name` in the manifest, unless a file of that name is someone else's.
    fn claim(&self, name: &str) -> Result<PathBuf> {
        let path = self.path(name);
        let entry = format!("{}{name}", self.prefix);
        if !stays_inside(&entry) {
            return Err(Error::run(format!(
                "`{}` is not a name inside the output folder",
                entry.escape_debug()
            )));
        }
        let mut record = self.record();
        if !record.claimed.contains(&entry) {
            self.check_free(name)?;
            let entered = make_folders(path.parent().unwrap_or(&self.root)).and_then(|()| {
                let path = self.root.join(MANIFEST);
                let mut manifest = OpenOptions::new().append(true).create(true).open(&path)?;
                let heading = if manifest.metadata()?.len() == 0 {
                    format!("{MANIFEST_HEADING}\n")
                } else {
                    String::new()
                };
                give_to_folder_owner(&path);
                manifest.write_all(format!("{heading}{entry}\n").as_bytes())
            });
            entered.map_err(|cause| failure(&path, cause))?;
            record.claimed.insert(entry);
        }
        Ok(path)
    }

    fn listed(&self) -> Result<Vec<String>> {
        let path = self.root.join(MANIFEST);
        let text = match fs::read_to_string(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            other => other.map_err(|cause| failure(&path, cause))?,
        };
        if text.lines().next().is_some_and(|line| line != MANIFEST_HEADING) {
            return Err(Error::input(format!(
                "`{}` is damaged, or from a later version",
                path.display()
            ))
            .help("choose another folder with `--out`"));
        }
        Ok(text
            .lines()
            .filter(|line| *line != MANIFEST_HEADING && stays_inside(line))
            .map(str::to_owned)
            .collect())
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn failure(path: &Path, cause: io::Error) -> Error {
    Error::run(format!("cannot write `{}`: {cause}", path.display()))
}

fn stays_inside(name: &str) -> bool {
    !name.is_empty()
        && !name.contains(char::is_control)
        && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

fn draft_of(path: &Path) -> PathBuf {
    path.with_added_extension("rensei-draft")
}

fn create(path: &Path) -> io::Result<File> {
    File::create(path).inspect(|_| give_to_folder_owner(path))
}

fn make_folders(path: &Path) -> io::Result<()> {
    let missing =
        path.ancestors().take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists());
    let missing: Vec<&Path> = missing.collect();
    fs::create_dir_all(path)?;
    missing.into_iter().rev().for_each(give_to_folder_owner);
    Ok(())
}

/// In a container we are root, and the results should belong to whoever owns the mounted folder.
/// Where the file system refuses that, the results are still worth having.
fn give_to_folder_owner(path: &Path) {
    if rustix::process::geteuid().is_root()
        && let Some(Ok(folder)) = path.parent().map(|parent| Path::new(".").join(parent).metadata())
    {
        drop(std::os::unix::fs::lchown(path, Some(folder.uid()), Some(folder.gid())));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_run_wrote_is_replaced() {
        let root = tempfile::tempdir().unwrap();
        let write =
            |name| Folder::new(root.path()).inside("gas").write(name, |out| out.write_all(b"run"));
        write("lines/axis.csv").unwrap();
        write("lines/axis.csv").unwrap();
        let notes = root.path().join("gas/notes.txt");
        fs::write(&notes, "mine").unwrap();
        assert!(write("notes.txt").unwrap_err().message.contains("no run wrote it"));
        assert!(write("../../escape").unwrap_err().message.contains("not a name inside"));

        Folder::new(root.path()).clear().unwrap();
        assert!(!root.path().join("gas/lines").exists());
        assert_eq!(fs::read(&notes).unwrap(), b"mine");
    }

    #[test]
    fn a_failed_write_keeps_the_old_file() {
        let root = tempfile::tempdir().unwrap();
        let folder = Folder::new(root.path());
        folder.write("a", |out| out.write_all(b"old")).unwrap();
        let full =
            |out: &mut dyn Write| out.write_all(b"ne").and(Err(io::ErrorKind::StorageFull.into()));
        assert!(folder.write("a", full).is_err());
        assert_eq!(fs::read(folder.path("a")).unwrap(), b"old");
    }

    #[test]
    fn two_runs_cannot_share_a_folder() {
        let root = tempfile::tempdir().unwrap();
        let _first = Folder::new(root.path()).lock().unwrap();
        assert!(Folder::new(root.path()).lock().unwrap_err().message.contains("another run"));
    }
}
