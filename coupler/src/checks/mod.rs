//! Results against what is expected of them.

mod references;
mod settings;
mod verdict;

pub(crate) use references::measurement;
use rensei_input::{
    At, Dimension, Error, Expression, Length, Measure, Result, Samples, Time, Unit,
};
use rensei_participant::Probe;
pub(crate) use settings::{CheckSettings, MeasurementSettings};

use self::settings::Axis;
use crate::member::Member;
use crate::statistics::Statistic;
use crate::{Case, files};

/// A check, tied to the column that it watches.
pub(crate) struct Check<'a> {
    settings: &'a CheckSettings,
    member: usize,
    /// The name of the line, if it watches one.
    line: Option<String>,
    column: usize,
    /// The column of its `against` or its `since`.
    against: Option<usize>,
    /// Those between its `from` and its `to`.
    points: Option<Vec<[f64; 2]>>,
    unit: String,
    /// Those of its `plus` and its `minus`: a sign, a member and a column.
    terms: Vec<(f64, usize, usize)>,
}

impl<'a> Check<'a> {
    pub(crate) fn new(
        settings: &'a At<CheckSettings>,
        members: &[Member],
        case: &Case,
    ) -> Result<Self> {
        let is_whole = settings.from.is_none()
            && settings.to.is_none()
            && settings.against.is_none()
            && settings.since.is_none();
        let watched = watched([&settings.probe, &settings.line, &settings.field], members);
        let Some(watched) = watched.filter(|_| is_whole || settings.line.is_none()) else {
            return Err(settings.error("a check has a `probe`, or else a `line` and a `field` without `from`, `to`, `against` and `since`"));
        };
        let (member, line, column, probe) = watched?;
        require_points(&settings.along, line.is_some() && settings.points.is_some())?;
        let unit = match settings.statistic {
            Statistic::TimeOfMax
            | Statistic::Period
            | Statistic::CrossingPeriod
            | Statistic::Crossing => {
                if line.is_some() {
                    "m"
                } else {
                    "s"
                }
            }
            Statistic::Drift => "",
            _ => &probe.unit,
        };
        let dimension = dimension_of(unit);
        let require = |value: &At<Expression>| {
            dimension
                .map_or(Ok(()), |wanted: Dimension| value.require(wanted))
                .map_err(|error| error.at(value.place()))
        };
        let constant =
            |value: &At<Expression>| value.constant().map_err(|error| error.at(value.place()));

        match (&settings.level, settings.statistic == Statistic::Crossing) {
            (Some(level), true) => {
                let wanted = dimension_of(&probe.unit).map_or(Ok(()), |wanted| level.require(wanted));
                wanted.map_err(|error| error.at(level.place())).and(constant(level))?;
            }
            (None, false) if settings.since.is_none() => {}
            _ => return Err(settings.error("a `crossing` needs a `level` and may have `since`, and no other statistic has those")),
        }
        let since = settings
            .since
            .as_ref()
            .map(|other| column_of("probe", other, &members[member].declaration.probes));

        let mut measured = None;
        let against = match (
            &settings.expect,
            &settings.against,
            settings.statistic.compares_curves(),
        ) {
            _ if let Some(samples) = &settings.points => {
                let is_alone = settings.against.is_none() && settings.expect.is_none();
                if !(is_alone && settings.statistic.compares_curves()) {
                    return Err(samples.error(
                        "`points` are for an error, and go without `expect` and `against`",
                    ));
                }
                let (kept, span) = (
                    measured.insert(points(samples, line.is_some(), unit, case)?),
                    settings.span(),
                );
                kept.retain(|point| (span[0]..=span[1]).contains(&point[0]));
                if kept.is_empty() {
                    return Err(samples.error("none of these points is between `from` and `to`"));
                }
                None
            }
            (Some(expect), None, true)
                if line.is_some() && expect.varies_in_time()
                    || line.is_none() && expect.varies_in_space() =>
            {
                return Err(expect.error("a probe is compared with a formula in `t`, and a line with one in `x`, `y` and `z`"));
            }
            (Some(expect), None, true) => require(expect).map(|()| None)?,
            (Some(expect), None, false) => require(expect).and(constant(expect)).map(|_| None)?,
            (None, Some(other), true) => {
                Some(column_of("probe", other, &members[member].declaration.probes)?)
            }
            (None, None, _) if settings.statistic == Statistic::Drift => None,
            _ => {
                return Err(settings
                    .error("a check needs `expect` or, for an error, `against` or `points`"));
            }
        };
        if !settings.within.is_ratio() {
            require(&settings.within)?;
        }
        if constant(&settings.within)? < 0.0 {
            return Err(settings.within.error("a tolerance cannot be negative"));
        }
        let signed = (settings.plus.iter().map(|name| (1.0, name)))
            .chain(settings.minus.iter().map(|name| (-1.0, name)));
        let term = |(sign, name): (f64, &At<String>)| {
            let (member, column) = find_probe(name, members)?;
            let theirs = &members[member].declaration.probes[column].unit;
            if line.is_some() || settings.statistic.compares_curves() || unit != probe.unit {
                Err(name.error(
                    "`plus` and `minus` need a `probe`, and a statistic that is one of its values",
                ))
            } else if dimension_of(theirs) != dimension {
                Err(name.error(format!(
                    "this is in `{theirs}`, but must be in `{unit}` as the first is"
                )))
            } else {
                Ok((sign, member, column))
            }
        };
        Ok(Self {
            terms: signed.map(term).collect::<Result<_>>()?,
            settings,
            member,
            line,
            column,
            against: against.or(since.transpose()?),
            points: measured,
            unit: unit.to_owned(),
        })
    }
}

fn dimension_of(unit: &str) -> Option<Dimension> {
    Unit::parse(unit).map(|unit| unit.dimension).ok()
}

/// Times and values of a probe with this `unit`, or places and values on a line.
fn points(samples: &At<Samples>, is_line: bool, unit: &str, case: &Case) -> Result<Vec<[f64; 2]>> {
    let read = |name: &str| files::read(&case.folder.join(name));
    let first = if is_line { Length::DIMENSION } else { Time::DIMENSION };
    samples.points(first, dimension_of(unit), read).map_err(|error| error.at(samples.place()))
}

fn require_points(along: &Option<At<Axis>>, has_them: bool) -> Result<()> {
    let stray = along.as_ref().filter(|_| !has_them);
    stray.map_or(Ok(()), |along| Err(along.error("`along` needs a `line` and `points`")))
}

fn column_of(sort: &str, name: &At<String>, probes: &[Probe]) -> Result<usize> {
    let unknown =
        || Error::unknown(sort, name, probes.iter().map(|probe| &probe.name)).at(name.place());
    probes.iter().position(|probe| probe.name == **name).ok_or_else(unknown)
}

/// A member, perhaps the name of its line, and a column with its place.
type Watched<'a> = (usize, Option<String>, usize, &'a Probe);

/// What a `probe`, or a `line` and a `field`, name. `None` for other keys than those.
fn watched<'a>(
    keys: [&Option<At<String>>; 3],
    members: &'a [Member],
) -> Option<Result<Watched<'a>>> {
    let on_line = |name, field| {
        let (member, line) = find("line", name, members, |member| {
            member.declaration.lines.iter().map(|line| &*line.name).collect()
        })?;
        let line = &members[member].declaration.lines[line];
        let column = column_of("field", field, &line.fields)?;
        Ok((member, Some(line.name.clone()), column, &line.fields[column]))
    };
    match keys {
        [Some(name), None, None] => Some(find_probe(name, members).map(|(member, column)| {
            (member, None, column, &members[member].declaration.probes[column])
        })),
        [None, Some(name), Some(field)] => Some(on_line(name, field)),
        _ => None,
    }
}

/// The member that has a probe, and its column there.
fn find_probe(name: &At<String>, members: &[Member]) -> Result<(usize, usize)> {
    find("probe", name, members, |member| {
        member.declaration.probes.iter().map(|probe| &*probe.name).collect()
    })
}

/// The member that has `name` among its `names`, and its place there.
fn find(
    sort: &str,
    name: &At<String>,
    members: &[Member],
    names: impl Fn(&Member) -> Vec<&str>,
) -> Result<(usize, usize)> {
    let mut found = Vec::new();
    for (index, member) in members.iter().enumerate() {
        let matches = |own: &&str| *own == **name || format!("{}.{own}", member.name) == **name;
        found.extend(names(member).iter().position(matches).map(|place| (index, place)));
    }
    match found[..] {
        [only] => Ok(only),
        [] => Err(Error::unknown(sort, name, members.iter().flat_map(&names)).at(name.place())),
        [(first, _), ..] => Err(name
            .error(format!("several participants have this {sort}"))
            .help(format!("write `{}.{}`", members[first].name, **name))),
    }
}
