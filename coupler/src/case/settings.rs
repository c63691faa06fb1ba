//! The keys of `case.toml`.

use indexmap::IndexMap;
use rensei_input::{At, Count, Error, Length, Name, Positive, Result, Time};
use rensei_mapping::Method;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::checkpoint::CheckpointSettings;
use crate::checks::{CheckSettings, MeasurementSettings};
use crate::clock::WindowRule;
use crate::scheme::{Kind, SchemeSettings};

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CaseSettings {
    /// What the case is about. Default: its name.
    pub title: Option<String>,
    /// Marks a case that takes many minutes. `rensei verify` runs it only by name, or with `--long`.
    #[serde(default)]
    pub long: bool,
    /// Named values for every file of the case, which `--set` overrides.
    #[serde(rename = "parameters")]
    #[schemars(with = "Option<IndexMap<String, rensei_input::Expression>>")]
    _parameters: Option<IgnoredAny>,
    /// Files and folders outside the case's own that a remote solver may be sent.
    #[serde(default)]
    pub files: Vec<At<String>>,
    /// When the run ends, and how often the participants exchange.
    #[serde(default)]
    pub time: At<TimeSettings>,
    /// The solvers.
    pub participants: IndexMap<Name, At<ParticipantSettings>>,
    /// Whatever one side of each writes and the other reads is exchanged.
    #[serde(default)]
    pub couplings: Vec<CouplingSettings>,
    /// How the couplings are solved.
    #[serde(default)]
    pub scheme: SchemeSettings,
    /// When the run is saved. By default, now and then.
    pub checkpoints: Option<At<CheckpointSettings>>,
    /// Results, against what is expected of them. They apply when the whole case runs to its end without `--set`.
    #[serde(default)]
    pub checks: Vec<At<CheckSettings>>,
    /// Curves that the report draws beside probes, and that decide nothing.
    #[serde(default)]
    pub measurements: Vec<At<MeasurementSettings>>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TimeSettings {
    /// The end time. The run starts at 0. Default: the earliest that a participant declares, as a deck does.
    pub end: Option<Positive<Time>>,
    /// Ends the run after this many windows, if that comes first. A steady run fails after as many; default 1000.
    pub windows: Option<Count>,
    /// The time between two exchanges. Default: `"auto"`.
    pub window: Option<At<WindowRule>>,
    /// Makes everyone steady. The run then has no `end` and no `window`, and ends when it has converged.
    #[serde(default)]
    pub steady: bool,
}

/// Who a participant is.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ParticipantSettings {
    /// A built-in one: `"fluid"`, `"heat"`, `"multiphase"`, `"pipe"` or `"structure"`.
    pub solver: Option<At<String>>,
    /// Or a program and its arguments, started in the case's folder without a shell.
    pub command: Option<At<Vec<String>>>,
    /// Or where it listens already: `host:port` or `unix:/path`.
    pub address: Option<At<String>>,
    /// The container image that runs it under Compose.
    pub image: Option<String>,
    /// Its settings file. File names in there are relative to it.
    pub(crate) settings: Option<At<String>>,
    /// How long it may take to appear. Default: 30 s.
    pub(crate) wait: Option<Positive<Time>>,
    /// How long it may leave a ping unanswered. This does not limit a window. Default: 10 s.
    pub(crate) patience: Option<Positive<Time>>,
    /// Default: transient, unless the run is steady.
    pub(crate) mode: Option<At<Mode>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Mode {
    /// It steps through time.
    Transient,
    /// It finds the equilibrium with its inputs in each window.
    Steady,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CouplingSettings {
    /// Two interfaces, each as `participant.interface`.
    pub between: At<Vec<At<String>>>,
    /// Default: the scheme's.
    pub kind: Option<Kind>,
    /// How values at points go to an unlike mesh. Default: `"auto"`.
    pub mapping: Option<At<Method>>,
    /// How far apart the two surfaces may be. Default: from the size of their cells.
    pub gap: Option<At<Positive<Length>>>,
}

impl CaseSettings {
    /// Whether a coupling is iterated to convergence. In a steady run that is the default.
    pub(crate) fn is_strong(&self, coupling: &CouplingSettings) -> bool {
        coupling.kind.or(self.scheme.kind).map_or(self.time.steady, |kind| kind == Kind::Strong)
    }

    pub(crate) fn is_steady(&self, participant: &ParticipantSettings) -> bool {
        participant.mode.as_deref().map_or(self.time.steady, |mode| *mode == Mode::Steady)
    }

    /// The end time: the case's own, or else the earliest that a participant has `declared`.
    pub(crate) fn end_time(&self, declared: impl Iterator<Item = f64>) -> Result<Option<f64>> {
        let time = &self.time;
        let declared = declared.filter(|_| !time.steady).reduce(f64::min);
        match time.end.map(Positive::si).or(declared) {
            None if !time.steady && time.windows.is_none() => {
                Err(Error::input("the run has no end").at(time.place()).help(
                    "under `[time]`, give `end`, a time, `windows`, a count, or `steady = true`; to a deck that is \
                     run alone, `--set end=TIME`",
                ))
            }
            end => Ok(end),
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        let time = &self.time;
        if time.steady && (time.end.is_some() || time.window.is_some()) {
            return Err(time
                .error("a steady run has neither an `end` nor a `window`")
                .help("it ends when it has converged; `windows` limits how long it may try"));
        }
        let is_strong = self.couplings.iter().any(|coupling| self.is_strong(coupling));
        self.scheme.check(is_strong, time.steady)?;
        self.checkpoints.iter().try_for_each(CheckpointSettings::check)?;
        for (name, participant) in &self.participants {
            if let Some(mode) = participant.mode.as_ref().filter(|_| time.steady)
                && **mode != Mode::Steady
            {
                return Err(mode.error("in a steady run every participant is steady"));
            }
            let ways = [
                participant.solver.is_some(),
                participant.command.is_some(),
                participant.address.is_some(),
            ];
            match ways.iter().filter(|&&given| given).count() {
                0 if participant.image.is_none() => {
                    return Err(participant
                        .error(format!("nothing says who `{name}` is"))
                        .help("give `solver`, `command`, `address` or `image`"));
                }
                0 | 1 => {}
                _ => {
                    return Err(participant.error(format!(
                        "`{name}` may have only one of `solver`, `command` and `address`"
                    )));
                }
            }
        }
        Ok(())
    }
}
