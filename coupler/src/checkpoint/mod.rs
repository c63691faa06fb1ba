//! Checkpoints: when they are written, which are kept, and which one a run goes on from.

mod file;
mod identity;

use std::time::{Duration, Instant};

pub(crate) use identity::Identity;
use rensei_input::{At, Count, Error, Positive, Result, Time};
use rensei_output::Folder;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Case;
use crate::march::Snapshot;
use crate::member::Member;

const FOLDER: &str = "checkpoints";
const KEPT: usize = 2;
/// By default the pause between checkpoints is half of the run so far, within these bounds, and long
/// enough that they cost little.
const PAUSES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(300)];
const PAUSE_PER_COST: u32 = 50;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CheckpointSettings {
    /// Whether there are any. Default: true, if every participant can save its state.
    enabled: Option<bool>,
    /// One after every so many windows.
    windows: Option<Count>,
    /// One after each pause of this length, such as `"30 min"`.
    wall_time: Option<Positive<Time>>,
}

impl CheckpointSettings {
    pub(crate) fn check(settings: &At<Self>) -> Result<()> {
        if settings.enabled == Some(false)
            && (settings.windows.is_some() || settings.wall_time.is_some())
        {
            return Err(
                settings.error("`windows` and `wall_time` have no effect with `enabled = false`")
            );
        }
        Ok(())
    }
}

/// The content of one checkpoint.
#[derive(Serialize, Deserialize)]
pub(crate) struct Stored {
    identity: Identity,
    /// How far the output folder's files had come.
    pub mark: u64,
    /// Absent before the first window, where a run simply begins again.
    pub snapshot: Option<Snapshot>,
}

pub(crate) struct Keeper {
    folder: Folder,
    identity: Identity,
    every_windows: Option<u64>,
    every_pause: Option<Duration>,
    /// The windows of the checkpoints that exist, in order.
    kept: Vec<u64>,
    began: Instant,
    next: Instant,
}

fn name(window: u64) -> String {
    format!("{FOLDER}/window-{window:09}.rensei")
}

impl Keeper {
    /// For a run that has checkpoints. One that `is_resumed` must.
    pub(crate) fn new(
        case: &Case,
        members: &[Member],
        identity: Identity,
        folder: &Folder,
        is_resumed: bool,
    ) -> Result<Option<Self>> {
        let settings = case.settings.checkpoints.as_ref();
        if let Some(settings) = settings.filter(|settings| settings.enabled == Some(false)) {
            return if is_resumed {
                Err(settings.error("a case without checkpoints cannot be resumed"))
            } else {
                Ok(None)
            };
        }
        if let Some(member) = members.iter().find(|member| !member.description.can.checkpoint) {
            let why =
                format!("`{}` cannot save its state, so this case has no checkpoints", member.name);
            let refusal = Error::input(&why).help("its solver needs CAPABILITY_CHECKPOINT");
            return match settings {
                Some(settings) => Err(refusal.at(settings.place())),
                None if is_resumed => Err(refusal),
                None => {
                    tracing::info!("{why}");
                    Ok(None)
                }
            };
        }
        let (began, pause) = (Instant::now(), settings.and_then(|settings| settings.wall_time));
        Ok(Some(Self {
            folder: folder.clone(),
            identity,
            every_windows: settings
                .and_then(|settings| settings.windows)
                .map(|count| count.0 as u64),
            every_pause: pause.map(|pause| Duration::from_secs_f64(pause.si().min(1e9))),
            kept: Vec::new(),
            began,
            next: began,
        }))
    }

    pub(crate) fn has_any(folder: &Folder) -> bool {
        folder.path(FOLDER).is_dir()
    }

    /// Whether one is due after `window`.
    pub(crate) fn is_due(&self, window: u64) -> bool {
        let by_time = (self.every_pause.is_some() || self.every_windows.is_none())
            && Instant::now() >= self.next;
        by_time || self.every_windows.is_some_and(|every| window.is_multiple_of(every))
    }

    /// Writes the checkpoint after `window`, unless there is one, and removes the oldest.
    pub(crate) fn write(
        &mut self,
        window: u64,
        snapshot: impl FnOnce() -> Result<Option<Snapshot>>,
    ) -> Result<()> {
        if self.kept.contains(&window) {
            return Ok(());
        }
        let (began, name) = (Instant::now(), name(window));
        let snapshot = snapshot()?;
        let stored =
            Stored { identity: self.identity.clone(), mark: self.folder.mark(&name)?, snapshot };
        self.folder.write_durably(&name, |out| file::write(out, &stored))?;
        self.kept.push(window);
        let mut surplus = self.kept.drain(..self.kept.len().saturating_sub(KEPT));
        surplus.try_for_each(|window| self.folder.remove(&self::name(window)))?;
        drop(surplus);
        self.await_next(began.elapsed());
        Ok(())
    }

    fn await_next(&mut self, cost: Duration) {
        let usual =
            (self.began.elapsed() / 2).clamp(PAUSES[0], PAUSES[1]).max(PAUSE_PER_COST * cost);
        self.next = Instant::now() + self.every_pause.unwrap_or(usual);
    }

    /// The latest checkpoint that is whole and that `fits` the output. It changes nothing.
    pub(crate) fn find(
        &mut self,
        fits: impl Fn(&Snapshot) -> Result<()>,
    ) -> Result<Option<Stored>> {
        let entries = std::fs::read_dir(self.folder.path(FOLDER)).into_iter().flatten().flatten();
        let window_of =
            |name: &str| name.strip_prefix("window-")?.strip_suffix(".rensei")?.parse().ok();
        self.kept = entries.filter_map(|entry| window_of(entry.file_name().to_str()?)).collect();
        self.kept.sort_unstable();
        if self.kept.is_empty() && self.folder.written()?.iter().all(|name| !name.ends_with(".csv"))
        {
            return Ok(None);
        }
        while let Some(&window) = self.kept.last() {
            let path = self.folder.path(&name(window));
            let found = file::read(&path)?.and_then(|stored: Stored| {
                stored
                    .snapshot
                    .as_ref()
                    .map_or(Ok(()), &fits)
                    .map_err(|error| error.message)
                    .map(|()| stored)
            });
            match found {
                Ok(stored) => {
                    self.identity.require_same(&stored.identity)?;
                    self.await_next(Duration::ZERO);
                    return Ok(Some(stored));
                }
                Err(why) => tracing::warn!("`{}` cannot be used: {why}", path.display()),
            }
            self.kept.pop();
        }
        let folder = self.folder.path(FOLDER);
        Err(Error::input(format!("`{}` holds no checkpoint that can be used", folder.display()))
            .help("begin anew with `--overwrite`, or in another folder with `--out`"))
    }

    /// Forgets the checkpoints that were found, because the folder has been cleared.
    pub(crate) fn begin_anew(&mut self) -> Result<()> {
        self.kept.clear();
        self.write(0, || Ok(None))
    }
}
