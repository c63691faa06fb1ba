//! Each participant's probes, lines and tables, against what is expected of them.

use std::collections::HashMap;

use maud::{Markup, html};
use rensei_input::Result;
use rensei_output::outline::{Expected, Reference, Units};
use rensei_output::{ARC_LENGTH, PROBES, line_file, quantity};

use crate::columns::{Columns, open, unmarked, unreadable};
use crate::page::or_note;
use crate::plot::{Curve, Plot, Stroke, bounds, varies};
use crate::run::Run;

/// Of one participant: the probes in its table, the plots of those, and the plots of its lines.
const MOST_LISTED: usize = 60;
const MOST_PLOTS: usize = 16;
const MOST_ROWS: usize = 40;
/// A probe below this share of another of its unit is only rounding, and gets no plot.
const ROUNDING: f64 = 1e-7;
/// Written by a network at its end.
const TABLES: [&str; 2] = ["nodes.csv", "links.csv"];

pub(crate) fn section(run: &Run) -> Option<Markup> {
    let mut parts = String::new();
    for (name, role) in &run.outline.participants {
        let folder = run.folder.inside(name);
        let tables = TABLES.iter().filter(|file| folder.path(file).exists());
        let written = role.lines.iter().filter(|line| folder.path(&line_file(line.0)).exists());
        let plots = written.flat_map(|(line, fields)| along_line(run, name, line, fields));
        let plots: Vec<Markup> = plots.take(MOST_PLOTS + 1).collect();
        let body = html! {
            @if !role.probes.is_empty() { (or_note(in_time(run, name, &role.probes))) }
            @if !plots.is_empty() { div.plots { @for plot in plots.iter().take(MOST_PLOTS) { (plot) } } }
            @if plots.len() > MOST_PLOTS { p.note { "More are in " code { (name) "/lines" } "." } }
            @for file in tables { (or_note(table(run, name, file))) }
        };
        parts += &html! { @if !body.0.is_empty() { h3 { (name) } (body) } }.0;
    }
    (!parts.is_empty()).then_some(maud::PreEscaped(parts))
}

fn references<'a>(
    run: &'a Run,
    participant: &'a str,
    line: Option<&'a str>,
) -> impl Iterator<Item = &'a Reference> + Clone {
    run.outline
        .references
        .iter()
        .filter(move |it| it.participant == participant && it.line.as_deref() == line)
}

/// A computed curve, and then its references. `other` gives another probe's.
fn compared<'a>(
    points: Vec<[f64; 2]>,
    references: impl Iterator<Item = &'a Reference>,
    other: impl Fn(&str) -> Vec<[f64; 2]>,
) -> Vec<Curve> {
    let [start, end] = bounds(points.iter().map(|point| point[0])).unwrap_or_default();
    let mut curves = vec![Curve::new("computed", Stroke::Solid, points)];
    for reference in references {
        let label = |what: &str| {
            reference.source.as_ref().map_or(what.to_owned(), |source| format!("{what}: {source}"))
        };
        let curve = match &reference.expected {
            Expected::Level { statistic, value, within, span } => {
                let [from, to] = [span[0].unwrap_or(start), span[1].unwrap_or(end)];
                let times = if statistic == "final" { vec![to] } else { vec![from, to] };
                let (label, points) = (
                    label(&format!("expected {}", statistic.replace('_', " "))),
                    times.iter().map(|&time| [time, *value]),
                );
                Curve {
                    within: *within,
                    ..Curve::new(
                        &label,
                        if times.len() == 1 { Stroke::Dots } else { Stroke::Dashed },
                        points.collect(),
                    )
                }
            }
            Expected::Curve(points) => {
                Curve::new(&label("expected"), Stroke::Dashed, points.clone())
            }
            Expected::Points(points) => {
                Curve::new(&label("reference"), Stroke::Dots, points.clone())
            }
            Expected::Probe(name) => Curve::new(&label(name), Stroke::Dashed, other(name)),
        };
        if curves[1..].iter().all(|known| known.points != curve.points) {
            curves.push(curve);
        }
    }
    if let [only] = &mut curves[..] {
        only.label.clear();
    }
    curves
}

fn in_time(run: &Run, name: &str, probes: &Units) -> Result<Markup> {
    let references = references(run, name, None);
    let compared_with = references.clone().filter_map(|it| {
        if let Expected::Probe(other) = &it.expected { Some(other) } else { None }
    });
    let watched = references
        .clone()
        .map(|it| &it.column)
        .chain(compared_with)
        .filter_map(|column| probes.get_index_of(column));
    let listed: indexmap::IndexSet<usize> =
        watched.chain(0..probes.len().min(MOST_LISTED)).take(MOST_LISTED).collect();
    let table = Columns::read(&run.folder.inside(name).path(PROBES), |column| {
        column > 0 && listed.contains(&(column - 1))
    })?;

    let shown = || {
        listed.iter().filter_map(|&at| {
            probes.get_index(at).map(|(probe, unit)| (probe, unit, table.points(at + 1)))
        })
    };
    let range = |points: &[[f64; 2]]| bounds(points.iter().map(|point| point[1]));
    let size = |points: &[[f64; 2]]| range(points).map_or(0.0, |[low, high]| high.max(-low));
    let mut largest: HashMap<&String, f64> = HashMap::new();
    for (_, unit, points) in shown().filter(|probe| !probe.1.is_empty()) {
        largest
            .entry(unit)
            .and_modify(|known| *known = known.max(size(&points)))
            .or_insert(size(&points));
    }
    let plots = shown().filter_map(|(probe, unit, points)| {
        let own = references.clone().filter(|it| it.column == *probe);
        let is_rounding = size(&points) < ROUNDING * largest.get(unit).unwrap_or(&0.0);
        let is_of_interest =
            own.clone().next().is_some() || range(&points).is_some_and(varies) && !is_rounding;
        (is_of_interest && points.len() > 2).then(|| {
            let other = |name: &str| {
                probes.get_index_of(name).map_or(Vec::new(), |at| table.points(at + 1))
            };
            Plot::new(run.clock(), (probe, unit), compared(points, own, other)).figure()
        })
    });
    let plots: Vec<Markup> = plots.take(MOST_PLOTS).collect();
    Ok(html! {
        div.plots { @for plot in &plots { (plot) } }
        details open[plots.is_empty()] {
            summary { "The last, least and largest values" }
            table {
                tr { th { "Probe" } th.n { "Last" } th.n { "Least" } th.n { "Largest" } }
                @for (probe, unit, points) in shown() {
                    @let values = points.last().map(|last| last[1]).into_iter().chain(range(&points).into_iter().flatten());
                    tr { td { (probe) } @for value in values { td.n { (quantity(value, unit)) } } }
                }
            }
            @if probes.len() > listed.len() { p.note { "All " (probes.len()) " are in " code { (name) "/" (PROBES) } "." } }
        }
    })
}

fn along_line(run: &Run, name: &str, line: &str, fields: &Units) -> Vec<Markup> {
    let path = run.folder.inside(name).path(&line_file(line));
    let plot = |(at, (field, unit)): (usize, (&String, &String))| {
        let own = references(run, name, Some(line)).filter(|it| it.column == *field);
        let along = own.clone().find_map(|it| it.along);
        let table = Columns::over(&path, along, |column| column == at + 3)?;
        let label = match along.and_then(|axis| table.headings.get(axis)) {
            Some(axis) => format!("{axis} on {line}, at the end"),
            None => format!("distance along {line}, at the end"),
        };
        let curves =
            compared(table.points(at + 3), own.filter(|it| it.along == along), |_| Vec::new());
        Ok(Plot::new((&label, "m"), (field, unit), curves).figure())
    };
    let drawn = fields.iter().enumerate().filter(|field| field.1.0 != ARC_LENGTH);
    let plots: Result<Vec<Markup>> = drawn.take(MOST_PLOTS + 1).map(plot).collect();
    plots.unwrap_or_else(|error| vec![or_note(Err(error))])
}

fn table(run: &Run, name: &str, file: &str) -> Result<Markup> {
    let path = run.folder.inside(name).path(file);
    let mut reader = open(&path)?;
    let headings = reader.headers().map_err(|cause| unreadable(&path, &cause))?.clone();
    let rows: Result<Vec<_>, _> = reader.records().take(MOST_ROWS + 1).collect();
    let rows = rows.map_err(|cause| unreadable(&path, &cause))?;
    Ok(html! {
        details open[run.outline.steady] {
            summary { code { (name) "/" (file) } ", in SI" @if rows.len() > MOST_ROWS { ": the first " (MOST_ROWS) " rows" } }
            div.wide { table {
                tr { @for (at, heading) in headings.iter().enumerate() { th.n[at > 0] { (heading) } } }
                @for row in rows.iter().take(MOST_ROWS) {
                    tr {
                        td { (unmarked(&row[0])) }
                        @for cell in row.iter().skip(1) { td.n { (quantity(cell.parse().unwrap_or(f64::NAN), "")) } }
                    }
                }
            } }
        }
    })
}
