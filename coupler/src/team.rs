//! The participants of a case, reached, initialized and wired: all that comes before a first step.

use std::collections::VecDeque;

use rensei_input::{Error, Result, require_memory};
use rensei_output::Folder;
use rensei_output::outline::Reference;

use crate::checkpoint::Identity;
use crate::checks::{Check, measurement};
use crate::doubts::doubts;
use crate::member::{Member, Origin, blame};
use crate::recruit::Recruit;
use crate::scheme::Scheme;
use crate::wiring::Wiring;
use crate::{Case, Host, Options};

pub(crate) struct Team<'a> {
    pub members: Vec<Member>,
    pub wiring: Wiring,
    pub scheme: Scheme<'a>,
    pub checks: Vec<Check<'a>>,
    pub measurements: Vec<Reference>,
    /// Warnings about the couplings.
    pub doubts: Vec<String>,
    pub identity: Identity,
    pub end_time: Option<f64>,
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
        let mut recruits = VecDeque::new();
        for (name, settings) in chosen {
            let given = options
                .addresses
                .iter()
                .find(|given| given.0 == **name)
                .map(|given| given.1.as_str());
            recruits.push_back(Recruit::new(
                case,
                name,
                settings,
                given,
                embed,
                &options.out,
                host,
            )?);
        }
        // And all are reached before any is asked, so that a death is noticed whoever is slow.
        let (mut members, mut briefs) = (Vec::<Member>::new(), Vec::new());
        while let Some(recruit) = recruits.pop_front() {
            let mut loss = None;
            let reached = recruit.reach(folder, host, &mut || {
                let early = members.iter_mut().find_map(|member| member.lost("before the start"));
                loss = early.or_else(|| recruits.iter_mut().find_map(Recruit::loss));
                loss.is_some()
            });
            let (member, setup, shelf) = reached.map_err(|error| loss.unwrap_or(error))?;
            members.push(member);
            briefs.push((setup, shelf));
        }
        let mut identity = Identity::default();
        for (index, (setup, mut shelf)) in briefs.into_iter().enumerate() {
            members[index]
                .initialize(&setup, &mut shelf)
                .map_err(|error| case.locate(&setup, error))
                .map_err(|error| blame(&mut members, error))?;
            let member = &members[index];
            member
                .declaration
                .warnings
                .iter()
                .for_each(|warning| tracing::warn!("`{}`: {warning}", member.name));
            identity.add(member, &setup, &shelf.handed);
        }

        let local = members.iter().filter(|member| member.origin != Origin::Remote);
        let bytes = local.map(|member| member.declaration.memory_bytes as f64).sum();
        require_memory("this case", bytes).map_err(|error| error.at(case.document.place()))?;

        let declared = members.iter().filter_map(|member| member.declaration.end_time);
        let end_time = case.settings.end_time(declared)?;
        let is_whole = members.len() == case.settings.participants.len();
        let mut wiring =
            if is_whole { Wiring::new(case, &mut members)? } else { Wiring::default() };
        let scheme = Scheme::new(case, &members, &mut wiring)?;
        let applying = case.settings.checks.iter().filter(|_| is_whole && !case.is_varied);
        let checks =
            applying.map(|check| Check::new(check, &members, case)).collect::<Result<_>>()?;
        let measured = case.settings.measurements.iter().filter(|_| is_whole);
        let measurements = measured
            .map(|settings| measurement(settings, &members, case))
            .collect::<Result<_>>()?;
        let doubts: Vec<String> =
            wiring.couplings.iter().flat_map(|coupling| doubts(case, coupling, &members)).collect();
        doubts.iter().for_each(|doubt| tracing::warn!("{doubt}"));
        identity.complete(case, &members)?;
        Ok(Self { members, wiring, scheme, checks, measurements, doubts, identity, end_time })
    }
}
