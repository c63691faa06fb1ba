//! The flags that several subcommands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use rensei_coupler::{Case, Span, read_file};
use rensei_deck::Dialect;
use rensei_input::{Error, Result, decode};
use rensei_proto::Tls;

use crate::gallery::BuiltIn;

#[derive(Args)]
pub(crate) struct CaseChoice {
    /// A folder with a case.toml, that file itself, an LS-DYNA or Abaqus deck, or an EPANET network
    #[arg(value_name = "CASE")]
    pub path: PathBuf,
    /// Override a parameter; the case's checks then no longer apply. A deck takes `units`, `end`
    /// and its own parameters
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = pair)]
    pub overrides: Vec<(String, String)>,
}

impl CaseChoice {
    pub(crate) fn load(&self) -> Result<Case> {
        if let Some(BuiltIn { name, .. }) = BuiltIn::meant_by(&self.path) {
            return Err(Error::input(format!("there is no `{}` here", self.path.display())).help(
                format!(
                    "copy that built-in case first: `rensei new {name}`, then `rensei run {name}`"
                ),
            ));
        }
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let Some(dialect) = Dialect::of(&name).filter(|_| !self.path.is_dir()) else {
            return Case::load(&self.path, &self.overrides);
        };
        let folder = self.path.parent().unwrap_or(Path::new(""));
        if dialect == Dialect::Abaqus && rensei_epanet::is_network(&read_file(&self.path)?) {
            if let Some((key, _)) = self.overrides.first() {
                return Err(Error::input(format!("a network alone has no `{key}` to set"))
                    .help("this gives its steady state; for events, name it in a case"));
            }
            return Case::of_deck(
                &self.path,
                "pipe",
                &[(vec!["network", "file"], &name)],
                Span::Steady,
            );
        }
        let is_for_heat = dialect.is_for_heat(&name, &mut |name| read_file(&folder.join(name)))?;
        let (mut settings, mut end) = (vec![(vec!["deck", "file"], &*name)], None);
        for (key, value) in &self.overrides {
            let keys = match key.as_str() {
                "end" => {
                    end = Some(value.as_str());
                    continue;
                }
                "units" => vec!["deck", "units"],
                _ => vec!["deck", "parameters", key],
            };
            settings.retain(|earlier| earlier.0 != keys);
            settings.push((keys, value));
        }
        Case::of_deck(
            &self.path,
            if is_for_heat { "heat" } else { "structure" },
            &settings,
            Span::Until(end),
        )
    }
}

#[derive(Args)]
pub(crate) struct Cast {
    /// Take only this participant, uncoupled
    #[arg(long, value_name = "NAME")]
    pub only: Option<String>,
    /// Use a solver that is listening already, at host:port or unix:/path
    #[arg(long = "connect", value_name = "NAME=ADDRESS", value_parser = pair)]
    pub addresses: Vec<(String, String)>,
}

#[derive(Args, Clone, Copy)]
pub(crate) struct Threads {
    /// Threads for each solver [default: all cores]
    #[arg(long = "threads", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub count: Option<u16>,
}

impl Threads {
    /// Sets the number for solvers in this process.
    pub(crate) fn apply(self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.count.map_or(0, usize::from));
        pool.stack_size(8 << 20)
            .build_global()
            .map_err(|cause| Error::run(format!("cannot start threads: {cause}")))
    }
}

#[derive(Args, Default)]
pub(crate) struct Access {
    /// A file with the token that coupler and services share [default: $RENSEI_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Use no token, even beyond this machine
    #[arg(long, conflicts_with = "token_file")]
    pub no_token: bool,
    /// Our certificate (PEM): a service's, or a coupler's for services that ask for one
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// Its private key (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// The certificate (PEM) of the authority that must have signed the other side's
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
}

impl Access {
    pub(crate) fn tls(&self) -> Result<Tls> {
        Tls::read(self.tls_cert.as_deref().zip(self.tls_key.as_deref()), self.tls_ca.as_deref())
    }

    pub(crate) fn token(&self) -> Result<Option<String>> {
        let token = match &self.token_file {
            Some(path) => decode(&std::fs::read(path).map_err(|cause| {
                Error::input(format!("cannot read `{}`: {cause}", path.display()))
            })?),
            None => match std::env::var_os("RENSEI_TOKEN")
                .filter(|token| !token.is_empty() && !self.no_token)
            {
                Some(token) => token.to_string_lossy().into_owned(),
                None => return Ok(None),
            },
        };
        match token.trim() {
            token
                if !token.is_empty()
                    && token.len() <= 1024
                    && token.chars().all(|c| c.is_ascii_graphic()) =>
            {
                Ok(Some(token.to_owned()))
            }
            _ => Err(Error::input("a token is one word of up to 1024 printable ASCII characters")),
        }
    }
}

pub(crate) fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.trim().to_owned(), value.to_owned()))
        .ok_or("there is no `=` in it")
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("this is not a number of seconds")
}
