//! The participants of a case, reached, initialized and wired: all that comes before a first step.

use std::time::Instant;

use rensei_input::{Error, Positive, Result, decode};
use rensei_output::Folder;
use rensei_participant::{Declaration, Settings, Setup};

use crate::checks::Check;
use crate::files::{self, Shelf};
use crate::launch::{Process, reach};
use crate::member::Member;
use crate::scheme::Scheme;
use crate::wiring::Wiring;
use crate::{Case, Host, Options};

const DEFAULT_WAIT: f64 = 30.0;

pub(crate) struct Team<'a> {
    pub members: Vec<Member>,
    pub wiring: Wiring,
    pub scheme: Scheme,
    pub checks: Vec<Check<'a>>,
}

impl<'a> Team<'a> {
    /// Built-in solvers run in this process if there is only one, or if `embed` says so.
    pub(crate) fn assemble(
        case: &'a Case,
        options: &Options,
        folder: &Folder,
        embed: bool,
        host: &dyn Host,
    ) -> Result<Self> {
        let mut chosen: Vec<_> = case.participants().collect();
        if let Some(only) = &options.only {
            chosen = vec![chosen[case.find(only).map_err(|error| error.within("in `--only`"))?]];
        }
        for (index, (name, _)) in options.addresses.iter().enumerate() {
            case.find(name).map_err(|error| error.within("in `--connect`"))?;
            if options.addresses[..index].iter().any(|other| other.0 == *name)
                || options.only.as_ref().is_some_and(|only| only != name)
            {
                return Err(Error::input(format!(
                    "`--connect {name}=...` is given twice, or for a participant that `--only` leaves out"
                )));
            }
        }
        let embed = embed || chosen.len() == 1;

        // All are started before any is waited for.
        let began = Instant::now();
        let mut starting = Vec::new();
        for &(name, settings) in &chosen {
            let given =
                options.addresses.iter().find(|given| given.0 == **name).map(|given| &given.1);
            let address = given.or(settings.address.as_deref());
            let (setup, shelf) = brief(case, name, settings.settings.as_ref(), address.is_some())?;
            let is_child = address.is_none() && !(embed && settings.solver.is_some());
            let process = is_child
                .then(|| Process::start(case, name, settings, &options.out, host))
                .transpose()?;
            starting.push((address.cloned(), process, setup, shelf));
        }
        let mut members = Vec::new();
        for (&(name, settings), (address, mut process, setup, mut shelf)) in
            chosen.iter().zip(starting)
        {
            let folder = folder.inside(name);
            let target =
                address.clone().or(process.as_ref().map(|process| process.address.clone()));
            let participant = match (target, &settings.solver) {
                (None, Some(solver)) => {
                    host.embed(solver, folder.clone()).map_err(|error| error.at(solver.place()))?
                }
                (target, _) => {
                    let wait = settings.wait.map_or(DEFAULT_WAIT, Positive::si);
                    let reached =
                        reach(&target.unwrap_or_default(), process.as_mut(), began, wait, host);
                    reached.map_err(|error| error.within(format_args!("cannot reach `{name}`")))?
                }
            };
            let mut member = Member::new(name, participant, process, address.is_some(), folder);
            member.initialize(&setup, &mut shelf)?;
            members.push(member);
        }

        let is_whole = members.len() == case.settings.participants.len();
        let wiring = if is_whole { Wiring::new(case, &members)? } else { Wiring::default() };
        let scheme = Scheme::new(case, members.len(), &wiring)?;
        let applying = case.settings.checks.iter().filter(|_| is_whole && !case.is_varied);
        let checks = applying.map(|check| Check::new(check, &members)).collect::<Result<_>>()?;
        Ok(Self { members, wiring, scheme, checks })
    }
}

/// What a participant is told, and where its files come from.
fn brief(
    case: &Case,
    name: &str,
    settings: Option<&rensei_input::At<String>>,
    is_remote: bool,
) -> Result<(Setup, Shelf)> {
    let mut setup =
        Setup { name: name.to_owned(), settings: None, parameters: case.parameters.list() };
    let mut base = case.folder.clone();
    if let Some(file) = settings {
        let path = case.folder.join(&**file);
        let content = files::read(&path).map_err(|error| error.at(file.place()))?;
        setup.settings =
            Some(Settings { file: path.to_string_lossy().into_owned(), text: decode(&content) });
        base = path.parent().map_or(base, ToOwned::to_owned);
    }
    Ok((setup, Shelf::new(case, base, is_remote)?))
}

/// What a case would do, found without taking a step.
#[derive(Debug)]
pub struct Survey {
    /// Each participant's name, its solver, and what it declared.
    pub participants: Vec<(String, String, Declaration)>,
    /// Each exchange's quantity, writer and reader.
    pub exchanges: Vec<[String; 3]>,
    /// The end time, if the case gives one.
    pub end_time: Option<f64>,
    /// How many checks apply.
    pub checks: usize,
}

/// Reads everything and matches the interfaces. It writes nothing.
pub fn survey(case: &Case, options: &Options, host: &dyn Host) -> Result<Survey> {
    let team = Team::assemble(case, options, &Folder::new(&options.out), true, host)?;
    let exchanges = team.wiring.exchanges.iter();
    Ok(Survey {
        participants: team
            .members
            .iter()
            .map(|member| (member.name.clone(), member.solver.clone(), member.declaration.clone()))
            .collect(),
        exchanges: exchanges
            .map(|exchange| {
                [
                    exchange.quantity.name.to_string(),
                    exchange.from.label.clone(),
                    exchange.to.label.clone(),
                ]
            })
            .collect(),
        end_time: case.settings.time.end.map(Positive::si),
        checks: team.checks.len(),
    })
}
