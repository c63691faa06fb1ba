//! An output folder. A manifest lists what runs wrote there, and nothing else is ever replaced.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rensei_input::{Error, Result};

use crate::draft::{Draft, draft_of, failure, make_folders};
use crate::manifest::{self, Manifest, stays_inside};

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
        self.root.join(self.entry(name))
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

    /// Whether a run has reserved it now.
    pub fn is_locked(&self) -> bool {
        File::open(&self.root)
            .is_ok_and(|handle| matches!(handle.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }

    /// Whether a run has written here.
    pub fn is_used(&self) -> bool {
        self.manifest().size().is_some()
    }

    /// The files that runs have written here, whether or not they still exist.
    pub fn written(&self) -> Result<Vec<String>> {
        let [_, all] = self.manifest().split(0)?;
        Ok(all
            .iter()
            .filter_map(|name| name.strip_prefix(&self.prefix))
            .map(str::to_owned)
            .collect())
    }

    /// Refuses a name that someone else's file has.
    pub fn check_free(&self, name: &str) -> Result<()> {
        let path = self.path(name);
        if path.symlink_metadata().is_err() || self.written()?.iter().any(|known| known == name) {
            return Ok(());
        }
        Err(Error::input(format!("`{}` exists, and no run wrote it", path.display()))
            .help("move it, or choose another folder with `--out`"))
    }

    /// Removes the files that earlier runs wrote, and the folders that this empties.
    pub fn clear(&self) -> Result<()> {
        let [_, all] = self.manifest().split(0)?;
        all.iter().map(String::as_str).chain([manifest::NAME]).try_for_each(|name| self.erase(name))
    }

    /// Enters `name` among the run's files, and marks how far these have come.
    pub fn mark(&self, name: &str) -> Result<u64> {
        self.claim(name).map(|_| self.manifest().size().unwrap_or(0))
    }

    /// Removes the files that were first written after `mark`.
    pub fn roll_back(&self, mark: u64) -> Result<()> {
        let [before, after] = self.manifest().split(mark)?;
        let before: HashSet<String> = before.into_iter().collect();
        after
            .iter()
            .filter(|name| !before.contains(*name))
            .try_for_each(|name| self.erase(name))?;
        self.manifest().cut(mark)
    }

    /// Removes a file that a run wrote.
    pub fn remove(&self, name: &str) -> Result<()> {
        self.erase(&self.entry(name))
    }

    fn erase(&self, entry: &str) -> Result<()> {
        self.record().claimed.remove(entry);
        let path = self.root.join(entry);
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
        Ok(())
    }

    /// Writes a file that appears whole or not at all.
    pub fn write(
        &self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        self.publish(name, Draft::write(self.claim(name)?, content)?)
    }

    /// Writes a file that appears whole or not at all, even if the machine loses power.
    pub fn write_durably(
        &self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let draft = Draft::write(self.claim(name)?, content)?;
        drop(File::open(self.root.join(manifest::NAME)).map(|manifest| manifest.sync_data()));
        draft.publish_durably()
    }

    pub(crate) fn publish(&self, name: &str, draft: Draft) -> Result<()> {
        draft.publish()?;
        let entry = self.entry(name);
        let finished = &mut self.record().finished;
        finished.retain(|other| *other != entry);
        finished.push(entry);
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

    /// Enters `name` in the manifest, unless a file of that name is someone else's.
    pub(crate) fn claim(&self, name: &str) -> Result<PathBuf> {
        self.enter(name, || self.check_free(name))
    }

    /// Counts among the run's files one that a solver has written here by itself.
    pub fn adopt(&self, name: &str) -> Result<()> {
        self.enter(name, || Ok(())).map(drop)
    }

    fn enter(&self, name: &str, check: impl FnOnce() -> Result<()>) -> Result<PathBuf> {
        let (path, entry) = (self.path(name), self.entry(name));
        if !stays_inside(&entry) {
            return Err(Error::run(format!(
                "`{}` is not a name inside the output folder",
                entry.escape_debug()
            )));
        }
        let mut record = self.record();
        if !record.claimed.contains(&entry) {
            check()?;
            make_folders(path.parent().unwrap_or(&self.root))
                .and_then(|()| self.manifest().enter(&entry))
                .map_err(|cause| failure(&path, cause))?;
            record.claimed.insert(entry);
        }
        Ok(path)
    }

    /// A file's name from the root.
    fn entry(&self, name: &str) -> String {
        format!("{}{name}", self.prefix)
    }

    fn manifest(&self) -> Manifest {
        Manifest::of(&self.root)
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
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
