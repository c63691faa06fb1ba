//! How the windows converged, and what each side of a coupling has booked.

use maud::{Markup, html};
use rensei_input::Result;
use rensei_output::{RESIDUALS, quantity};

use crate::columns::Columns;
use crate::page::or_note;
use crate::plot::{Curve, Plot, Stroke, bounds, varies};
use crate::run::Run;

/// The columns of each side of a coupling: the sort, and the units of a total and of a rate.
const ENTRIES: [(&str, &str, [&str; 2]); 6] = [
    ("impulse_x", "impulse", ["N·s", "N"]),
    ("impulse_y", "impulse", ["N·s", "N"]),
    ("impulse_z", "impulse", ["N·s", "N"]),
    ("work", "work", ["J", "W"]),
    ("heat", "heat", ["J", "W"]),
    ("mass", "mass", ["kg", "kg/s"]),
];
/// An impulse below this share of that along another axis is not worth a plot.
const SLIGHT: f64 = 1e-6;
const MOST_CURVES: usize = 5;

pub(crate) fn convergence(run: &Run) -> Option<Markup> {
    let log = match run.log.as_ref()? {
        Ok(log) => log,
        Err(error) => return Some(or_note(Err(error.clone()))),
    };
    let changes =
        |column| bounds(log.points(column).iter().map(|point| point[1])).is_some_and(varies);
    let single = |name, unit, column| {
        Plot::new(
            run.clock(),
            (name, unit),
            vec![Curve::new("", Stroke::Solid, log.points(column))],
        )
        .figure()
    };
    let residuals = log
        .headings
        .iter()
        .enumerate()
        .filter_map(|(column, name)| Some((column, name.strip_suffix(".residual")?)));
    let (of_fields, of_solvers): (Vec<_>, Vec<_>) =
        residuals.partition(|residual| residual.1.contains('.'));
    let plot = |name, columns: &[(usize, &str)], limit: Option<f64>| {
        let mut curves: Vec<_> = columns
            .iter()
            .map(|&(column, name)| Curve::new(name, Stroke::Solid, log.points(column)))
            .collect();
        let span = bounds(log.points(0).iter().map(|point| point[0])).unwrap_or_default();
        curves.extend(limit.map(|limit| {
            Curve::new("tolerance", Stroke::Dashed, span.map(|time| [time, limit]).into())
        }));
        Plot { is_logarithmic: true, ..Plot::new(run.clock(), (name, ""), curves) }.figure()
    };
    let is_iterated = run.outline.couplings.iter().any(|bond| bond.strong) && !run.outline.steady;
    Some(html! {
        @if let Some(summary) = run.summary.as_ref().filter(|_| !run.outline.steady) {
            p {
                @if is_iterated { (format!("{:.2}", summary.mean_iterations)) " iterations per window. " }
                @else { "Each window is crossed once, so the ledger is the measure of the coupling's error. " }
                (summary.retries) " window(s) were tried again shorter."
            }
        }
        div.plots {
            @if is_iterated { (single("iterations", "", 2)) }
            @for columns in of_fields.chunks(MOST_CURVES).take(8) { (plot("residual of the exchange", columns, Some(run.outline.tolerance))) }
            @for columns in of_solvers.chunks(MOST_CURVES).take(8) { (plot("residual of the steady solver", columns, None)) }
            @for name in run.outline.participants.keys() { @if let Some(plot) = history(run, name) { (or_note(plot)) } }
            @if changes(1) { (single("length of a window", "s", 1)) }
        }
    })
}

/// The residuals of a participant's own steps, if it has written them.
fn history(run: &Run, name: &str) -> Option<Result<Markup>> {
    let path = Some(run.folder.inside(name).path(RESIDUALS)).filter(|path| path.is_file())?;
    Some(Columns::read(&path, |column| column > 0).map(|table| {
        let columns = table.headings.iter().enumerate().skip(1).take(MOST_CURVES);
        let curves = columns.map(|(at, name)| Curve::new(name, Stroke::Solid, table.points(at)));
        let label = format!("residuals of {name}");
        Plot { is_logarithmic: true, ..Plot::new(("step", ""), (&label, ""), curves.collect()) }
            .figure()
    }))
}

pub(crate) fn ledger(run: &Run) -> Option<Markup> {
    let (log, count) = (run.log.as_ref()?.as_ref().ok()?, run.outline.couplings.len());
    let first = log.headings.len().checked_sub(2 * ENTRIES.len() * count).filter(|_| count > 0)?;
    Some(html! {
        p { "What each side of a coupling has received, by its own books. The two should cancel." }
        @for coupling in 0..count.min(20) { (account(run, log, coupling, first + 2 * ENTRIES.len() * coupling)) }
    })
}

/// That of one coupling, whose columns begin at `first`.
fn account(run: &Run, log: &Columns, coupling: usize, first: usize) -> Markup {
    let column = |side: usize, entry: usize| first + side * ENTRIES.len() + entry;
    let labels = [0, 1].map(|side| log.headings[column(side, 0)].trim_end_matches(".impulse_x"));
    let size = |entry| {
        (0..2)
            .flat_map(|side| log.points(column(side, entry)))
            .map(|point| point[1].abs())
            .fold(0.0, f64::max)
    };
    let is_booked = |&entry: &usize| {
        size(entry) > if entry < 3 { SLIGHT * (0..3).map(size).fold(0.0, f64::max) } else { 0.0 }
    };
    let errors =
        run.summary.as_ref().and_then(|summary| summary.ledger.get(coupling)?.error.as_ref());
    let booked: Vec<_> = (0..ENTRIES.len())
        .filter(is_booked)
        .map(|entry| (entry, ENTRIES[entry], ENTRIES[entry].2[usize::from(run.outline.steady)]))
        .collect();
    html! {
        h3 { (labels[0]) " and " (labels[1]) }
        @if booked.is_empty() { p.note { "Neither side has booked anything." } }
        @else {
            div.wide { table {
                tr { th {} th.n { (labels[0]) } th.n { (labels[1]) } th.n { "Sum" } th.n { "Error, of the largest total" } }
                @for &(entry, (name, sort, _), unit) in &booked {
                    @let [one, other] = [0, 1].map(|side| log.last(column(side, entry)).unwrap_or(0.0));
                    tr {
                        td { (name) }
                        @for value in [one, other, one + other] { td.n { (quantity(value, unit)) } }
                        td.n { @if let Some(Some(share)) = errors.and_then(|errors| errors.get(sort)) { (format!("{:.3} %", 100.0 * share)) } }
                    }
                }
            } }
            div.plots {
                @for &(entry, (name, ..), unit) in &booked {
                    @let given = log.points(column(0, entry)).iter().map(|&[time, value]| [time, -value]).collect();
                    @let curves = vec![
                        Curve::new(&format!("received by {}", labels[1]), Stroke::Solid, log.points(column(1, entry))),
                        Curve::new(&format!("given by {}", labels[0]), Stroke::Dashed, given),
                    ];
                    (Plot::new(run.clock(), (name, unit), curves).figure())
                }
            }
        }
    }
}
