//! The fluid as a participant: in a box or on blocks, as its settings say.

use rensei_input::Result;
use rensei_output::Folder;
use rensei_participant::{
    Abilities, Advance, Checkpoint, Crossing, Declaration, Description, Files, Finish, Load,
    Outcome, Participant, Setup, Start, Totals, out_of_order,
};

use crate::fitted::Fitted;
use crate::participant::Boxed;
use crate::settings::Settings;

/// What either does once it has its settings, as a [`Participant`] would.
pub(crate) trait Form: Send {
    fn start(&mut self, start: &Start) -> Result<Outcome>;
    fn load(&mut self, load: &Load) -> Result<()>;
    fn advance(&mut self, advance: &Advance) -> Result<Crossing>;
    fn save(&mut self, last_window: u64) -> Result<Checkpoint>;
    fn finish(&mut self, finish: Finish) -> Result<Totals>;
}

/// The compressible-flow solver.
pub struct Fluid {
    folder: Folder,
    form: Option<Box<dyn Form>>,
}

impl Fluid {
    /// The JSON Schema of its settings.
    pub fn schema() -> schemars::Schema {
        rensei_input::schema_of::<Settings>()
    }

    /// A solver that writes its files to `folder`.
    pub fn new(folder: Folder) -> Self {
        Self { folder, form: None }
    }

    fn form(&mut self) -> Result<&mut Box<dyn Form>> {
        self.form.as_mut().ok_or_else(out_of_order)
    }
}

impl Participant for Fluid {
    fn describe(&self) -> Description {
        Description {
            solver: "fluid".to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            can: Abilities { repeat: true, checkpoint: true, steady: true, revisions: true },
            example_settings: Some(include_str!("example.toml").to_owned()),
        }
    }

    fn initialize(&mut self, setup: &Setup, files: &mut dyn Files) -> Result<Declaration> {
        let (settings, folder): (Settings, _) = (setup.read(files)?, self.folder.clone());
        settings.output.check()?;
        let (form, declaration): (Box<dyn Form>, _) =
            match settings.grid {
                Some(_) => Fitted::new(folder, settings, setup, files)
                    .map(|it| (Box::new(it.0) as _, it.1))?,
                None => Boxed::new(folder, settings, setup, files)
                    .map(|it| (Box::new(it.0) as _, it.1))?,
            };
        self.form = Some(form);
        Ok(declaration)
    }

    fn start(&mut self, start: &Start) -> Result<Outcome> {
        self.form()?.start(start)
    }

    fn load(&mut self, load: &Load) -> Result<()> {
        self.form()?.load(load)
    }

    fn advance(&mut self, advance: &Advance) -> Result<Crossing> {
        self.form()?.advance(advance)
    }

    fn save(&mut self, last_window: u64) -> Result<Checkpoint> {
        self.form()?.save(last_window)
    }

    fn finish(&mut self, finish: Finish) -> Result<Totals> {
        self.form.as_mut().map_or(Ok(Totals::default()), |form| form.finish(finish))
    }
}
