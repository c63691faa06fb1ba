//! Checks on all that a participant says.

use rensei_input::{Error, Name, Result};
use rensei_participant::{
    Applied, Declaration, Field, Geometry, Location, Outcome, Quantity, Revision, Timing, Window,
};

/// A field that a participant must give.
#[derive(Clone, Debug)]
pub(crate) struct Due {
    pub interface: String,
    pub quantity: Quantity,
    pub length: usize,
}

pub(crate) fn vet_declaration(declaration: Declaration) -> Result<Declaration> {
    let lists: [(&str, Vec<&str>); 3] = [
        (
            "interfaces",
            declaration.interfaces.iter().map(|interface| interface.name.as_str()).collect(),
        ),
        (
            "probes",
            declaration.probes.iter().map(|probe| probe.name.as_str()).chain(["time"]).collect(),
        ),
        ("lines", declaration.lines.iter().map(|line| line.name.as_str()).collect()),
    ];
    for (sort, mut names) in lists {
        names.sort_unstable();
        if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::input(format!("two of its {sort} are called `{}`", pair[0])));
        }
    }
    if let Some(end) = declaration.end_time.filter(|end| !(end.is_finite() && *end > 0.0)) {
        return Err(Error::input(format!("its end time is {end}, but must be positive")));
    }
    let mut guesses = [declaration.step_estimate, declaration.step_seconds].into_iter().flatten();
    if let Some(guess) = guesses.find(|guess| guess.is_nan() || *guess < 0.0) {
        return Err(Error::input(format!("it estimates its step or the time for one as {guess}")));
    }
    declaration.lines.iter().try_for_each(|line| Name::new(&line.name).map(drop))?;
    for interface in &declaration.interfaces {
        if let Geometry::Mesh(mesh) = &interface.geometry
            && let Some(fault) = mesh.fault()
        {
            return Err(Error::run(format!(
                "the mesh of `{}` cannot be used: {fault}",
                interface.name
            )));
        }
    }
    Ok(declaration)
}

fn unstable(what: String) -> Error {
    Error::run(what)
        .help("the solver has gone unstable; a shorter `window` under `[time]` may help")
}

fn vet_field(fields: &[Field], Due { interface, quantity, length }: &Due) -> Result<()> {
    let name = &quantity.name;
    let field = fields.iter().find(|field| field.is(interface, quantity));
    let field = field.ok_or_else(|| Error::run(format!("it gave no `{name}` on `{interface}`")))?;
    let place = if quantity.location == Location::Points { "point" } else { "cell" };
    for (values, what) in [(Some(&field.values), ""), (field.end_values.as_ref(), "the end of ")] {
        let Some(values) = values else { continue };
        let what = || format!("{what}`{name}` on `{interface}`");
        if values.len() != *length {
            let found = values.len();
            return Err(Error::run(format!("{} has {found} numbers, but needs {length}", what())));
        }
        if let Some(index) = values.first_unfinite() {
            let (value, at) = (values[index], index / quantity.components);
            return Err(unstable(format!("{} is {value} at {place} {at}", what())));
        }
    }
    Ok(())
}

fn vet_revision(revision: &Revision, due: &[Due], declaration: &Declaration) -> Result<()> {
    let own = declaration.interfaces.iter().find(|interface| interface.name == revision.interface);
    let Some(Geometry::Mesh(old)) = own.map(|interface| &interface.geometry) else {
        return Err(Error::run("it has no mesh of its own by that name"));
    };
    if let Some(fault) = revision.fault(old) {
        return Err(Error::run(fault));
    }
    let is_state =
        |due: &&Due| due.interface == revision.interface && due.quantity.timing == Timing::State;
    due.iter().filter(is_state).try_for_each(|due| {
        let length = revision.mesh.field_length(&due.quantity);
        vet_field(&revision.states, &Due { length, ..due.clone() })
    })
}

pub(crate) fn vet_outcome(
    outcome: Outcome,
    due: &[Due],
    declaration: &Declaration,
) -> Result<Outcome> {
    due.iter().try_for_each(|due| vet_field(&outcome.outputs, due))?;
    for (index, revision) in outcome.revisions.iter().enumerate() {
        let is_second =
            outcome.revisions[..index].iter().any(|other| other.interface == revision.interface);
        let vetted = if is_second {
            Err(Error::run("it comes twice"))
        } else {
            vet_revision(revision, due, declaration)
        };
        vetted.map_err(|error| {
            error.within(format_args!("the revision of `{}`", revision.interface))
        })?;
    }
    if let Some(settling) = outcome.settling.filter(|settling| !settling.residual.is_finite()) {
        return Err(Error::run(format!("its residual is {}", settling.residual)));
    }
    let width = declaration.probes.len() + 1;
    if !outcome.probe_rows.len().is_multiple_of(width) {
        return Err(Error::run(format!(
            "{} numbers do not make probe rows of {width}",
            outcome.probe_rows.len()
        )));
    }
    if let Some(index) = outcome.probe_rows.iter().position(|value| !value.is_finite()) {
        let name =
            (index % width).checked_sub(1).map_or("time", |probe| &declaration.probes[probe].name);
        return Err(unstable(format!("the probe `{name}` is {}", outcome.probe_rows[index])));
    }
    if let Some(limit) = [outcome.limits.window, outcome.limits.step]
        .into_iter()
        .flatten()
        .find(|limit| !(limit.is_finite() && *limit > 0.0))
    {
        return Err(unstable(format!("it limits the next window to {limit} s")));
    }
    let names = || declaration.interfaces.iter().map(|interface| &interface.name);
    if let Some(entry) =
        outcome.applied.iter().find(|entry| !names().any(|name| *name == entry.interface))
    {
        return Err(Error::run(format!(
            "it applied something on `{}`, which is none of its interfaces",
            entry.interface
        )));
    }
    let is_finite = |entry: &Applied| {
        entry
            .impulse
            .iter()
            .chain(&[entry.work, entry.heat, entry.mass])
            .all(|value| value.is_finite())
    };
    match outcome.applied.iter().find(|entry| !is_finite(entry)) {
        Some(entry) => {
            Err(unstable(format!("what it applied on `{}` is not finite", entry.interface)))
        }
        None => Ok(outcome),
    }
}

/// Rows of probes must be in order, and in their window, but for the rounding of a solver's own clock.
pub(crate) fn vet_times(
    outcome: &Outcome,
    declaration: &Declaration,
    window: Window,
) -> Result<()> {
    let Window { start, end, .. } = window;
    let (mut earliest, slack) = (start, 1e-6 * end);
    for &time in outcome.probe_rows.iter().step_by(declaration.probes.len() + 1) {
        if !(earliest - slack..=end + slack).contains(&time) {
            return Err(Error::run(format!(
                "in the window from {start} to {end} s, a row of probes at {time} s is out of place"
            )));
        }
        earliest = time;
    }
    Ok(())
}
