//! A case: who takes part, what is coupled, and for how long.

mod settings;

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rensei_input::{At, Document, Error, ErrorKind, Name, Parameters, Result, decode};
use rensei_participant::{Settings, Setup};
pub use settings::ParticipantSettings;
pub(crate) use settings::{CaseSettings, CouplingSettings, TimeSettings};

use crate::files;

/// A case, read and checked as far as that needs no solver.
#[derive(Debug)]
pub struct Case {
    /// The name of its folder, or of its file if that is not `case.toml`.
    pub name: String,
    /// The case file.
    pub file: PathBuf,
    pub(crate) folder: PathBuf,
    pub(crate) document: Document,
    pub(crate) parameters: Parameters,
    /// Whether any parameter was overridden, so that the checks no longer apply.
    pub(crate) is_varied: bool,
    pub(crate) settings: CaseSettings,
    /// Those of its only participant, if they are in no file.
    pub(crate) inline_settings: Option<Settings>,
}

/// What a case that is made from arguments is called in messages.
const COMMAND_LINE: &str = "the command line";

/// A TOML string.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// One in which nothing is substituted.
fn plain(text: &str) -> String {
    quoted(&text.replace("${", "$${"))
}

/// How long a deck runs alone.
#[derive(Clone, Copy)]
pub enum Span<'a> {
    /// To its steady state.
    Steady,
    /// To this time, or else to its own end.
    Until(Option<&'a str>),
}

impl Case {
    /// Reads the case at `path`, a case file or its folder, with some parameters overridden.
    pub fn load(path: &Path, overrides: &[(String, String)]) -> Result<Self> {
        let file = if path.is_dir() { path.join("case.toml") } else { path.to_owned() };
        let content = files::read(&file).map_err(|error| {
            error.help("a case is a folder with a `case.toml`, or that file itself")
        })?;
        Self::read(Document::new(&file.to_string_lossy(), &decode(&content)), file, overrides)
    }

    /// A case of one participant, `solver`, that listens at `address`.
    pub fn around(
        address: &str,
        settings: Option<&Path>,
        parameters: &[(String, String)],
    ) -> Result<Self> {
        let mut text =
            format!("time.windows = 1\nparticipants.solver.address = {}\n", plain(address));
        text += "participants.solver.wait = 5\n";
        if let Some(name) = settings.and_then(Path::file_name) {
            text += &format!("participants.solver.settings = {}\n", plain(&name.to_string_lossy()));
        }
        for (name, value) in parameters {
            text += &format!("parameters.{} = {}\n", quoted(name), quoted(value));
        }
        let file = settings.unwrap_or(Path::new("case")).to_owned();
        Self::read(Document::new(COMMAND_LINE, &text), file, &[])
    }

    /// A case in which the built-in `solver` runs a deck alone. Each of the `settings` is a path of keys, and a text.
    pub fn of_deck(
        file: &Path,
        solver: &str,
        settings: &[(Vec<&str>, &str)],
        span: Span<'_>,
    ) -> Result<Self> {
        let mut text = format!("participants.{0}.solver = {0}\n", quoted(solver));
        text.extend(match span {
            Span::Steady => Some("time.steady = true\n".to_owned()),
            Span::Until(end) => end.map(|end| format!("time.end = {}\n", plain(end))),
        });
        let case = Self::read(Document::new(COMMAND_LINE, &text), file.to_owned(), &[])?;
        let line = |(keys, value): &(Vec<&str>, &str)| {
            let keys: Vec<String> = keys.iter().map(|key| quoted(key)).collect();
            format!("{} = {}\n", keys.join("."), plain(value))
        };
        let text = settings.iter().map(line).collect();
        Ok(Self { inline_settings: Some(Settings { file: COMMAND_LINE.to_owned(), text }), ..case })
    }

    fn read(document: Document, file: PathBuf, overrides: &[(String, String)]) -> Result<Self> {
        let mut parameters = document.parameters()?;
        for (name, text) in overrides {
            parameters
                .set(name, text)
                .map_err(|error| error.within(format_args!("in `--set {name}={text}`")))?;
        }
        let settings: CaseSettings =
            document.read(&parameters, &mut |name| files::read(&file.with_file_name(name)))?;
        if settings.participants.is_empty() {
            return Err(Error::input("the case has no participants")
                .at(document.top())
                .help("add a table such as `[participants.gas]`, with `solver` and `settings`"));
        }
        settings.check()?;

        let folder = file.parent().unwrap_or(Path::new("")).to_owned();
        let name = match file.file_stem() {
            Some(stem) if stem != "case" => Some(stem.to_owned()),
            _ => folder
                .join(".")
                .canonicalize()
                .ok()
                .and_then(|folder| Some(folder.file_name()?.to_owned())),
        };
        let name = name.map_or("case".to_owned(), |name| name.to_string_lossy().into_owned());
        Ok(Self {
            name,
            file,
            folder,
            document,
            parameters,
            is_varied: !overrides.is_empty(),
            settings,
            inline_settings: None,
        })
    }

    /// The JSON Schema of a case file.
    pub fn schema() -> schemars::Schema {
        rensei_input::schema_of::<CaseSettings>()
    }

    pub(crate) fn parameter_texts(&self) -> IndexMap<String, String> {
        self.parameters
            .list()
            .into_iter()
            .map(|parameter| (parameter.name, parameter.text))
            .collect()
    }

    /// Whether it is marked as taking many minutes.
    pub fn is_long(&self) -> bool {
        self.settings.long
    }

    /// Its title, or else its name.
    pub fn title(&self) -> &str {
        self.settings.title.as_deref().unwrap_or(&self.name)
    }

    /// Its participants, in the order written.
    pub fn participants(&self) -> impl Iterator<Item = (&Name, &At<ParticipantSettings>)> {
        self.settings.participants.iter()
    }

    /// Whether it has any checks.
    pub fn has_checks(&self) -> bool {
        !self.settings.checks.is_empty()
    }

    /// What it names outside its folder: settings, listed `files`, and files in parameters.
    pub fn outside_files(&self) -> Vec<String> {
        let settings = self
            .settings
            .participants
            .values()
            .filter_map(|participant| participant.settings.as_ref());
        let named = self
            .parameters
            .list()
            .into_iter()
            .map(|parameter| parameter.text)
            .filter(|text| self.folder.join(text).is_file());
        let mut names: Vec<String> = settings
            .chain(&self.settings.files)
            .map(|name| name.to_string())
            .chain(named)
            .collect();
        names.retain(|name| Path::new(name).is_absolute() || name.starts_with("../"));
        names.sort();
        names.dedup();
        names
    }

    /// What a solver misses has no line of its own. It is put at the top of the settings, or at the participant.
    pub(crate) fn locate(&self, setup: &Setup, error: Error) -> Error {
        match (&setup.settings, self.find(&setup.name)) {
            _ if error.kind != ErrorKind::Input || self.inline_settings.is_some() => error,
            (Some(Settings { file, text }), _) => error.at(Document::new(file, text).top()),
            (None, Ok(at)) => error.at(self.settings.participants[at].place()),
            _ => error,
        }
    }

    pub(crate) fn is_steady(&self, name: &str) -> bool {
        self.participants()
            .any(|(known, settings)| **known == *name && self.settings.is_steady(settings))
    }

    /// The place of the participant `name` in the case.
    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        let names = self.settings.participants.keys();
        names
            .clone()
            .position(|known| **known == *name)
            .ok_or_else(|| Error::unknown("participant", name, names))
    }
}
