//! The page, and what stands at its top.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use rensei_input::Result;
use rensei_output::{duration, quantity};

use crate::run::Run;
use crate::{coupling, diagram, effort, fields, probes};

const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
/// Of a list that has no bound of its own.
const MOST_WARNINGS: usize = 100;

/// A part of the page, or a note on why it is missing.
pub(crate) fn or_note(part: Result<Markup>) -> Markup {
    part.unwrap_or_else(|error| html! { p.note { "Not shown: " (error.message) } })
}

pub(crate) fn page(run: &Run) -> Markup {
    let outline = &run.outline;
    let sections = [
        ("checks", "Checks", checks(run)),
        ("fields", "Fields", fields::section(run)),
        ("probes", "Probes", probes::section(run)),
        (
            "exchanges",
            "Who exchanges what",
            (!outline.couplings.is_empty()).then(|| diagram::diagram(outline)),
        ),
        ("convergence", "Convergence", coupling::convergence(run)),
        ("ledger", "Ledger", coupling::ledger(run)),
        ("time", "Where the time went", effort::section(run)),
        ("parameters", "Parameters", parameters(run)),
    ];
    let sections: Vec<_> =
        sections.into_iter().filter_map(|(id, title, body)| Some((id, title, body?))).collect();
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (outline.title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                header {
                    h1 { (outline.title) }
                    (standing(run))
                    nav { @for (id, title, _) in &sections { a href={ "#" (id) } { (title) } } }
                }
                @for (id, title, body) in &sections { section #(id) { h2 { (title) } (body) } }
                footer { "Rensei " (outline.version) ". All numbers are in the CSV, JSON and VTK files beside this page." }
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    }
}

/// How the run has ended, or how far it has come.
fn standing(run: &Run) -> Markup {
    let (outline, status) = (&run.outline, run.status());
    let mood = match status {
        "completed" => "good",
        "failed" | "broken off" => "bad",
        _ => "open",
    };
    let failed = run
        .summary
        .iter()
        .flat_map(|summary| &summary.checks)
        .filter(|check| !check.passed)
        .count();
    let of_solvers = outline.participants.iter().flat_map(|(name, role)| {
        let effort = run.summary.as_ref().and_then(|summary| summary.participants.get(name));
        effort
            .map_or(&role.warnings, |effort| &effort.warnings)
            .iter()
            .map(move |warning| format!("{name}: {warning}"))
    });
    let warnings: Vec<String> =
        outline.warnings.iter().cloned().chain(of_solvers).take(MOST_WARNINGS).collect();
    html! {
        p #status {
            b class={ "badge " (mood) } { (status) }
            @if failed > 0 { b.badge.bad { (failed) " check(s) failed" } }
            @if let Some(time) = run.reached().filter(|_| !outline.steady) {
                " at t = " (quantity(time, "s"))
                @if let Some(end) = outline.end_time.filter(|&end| end > time) { " of " (quantity(end, "s")) }
            }
            @if let Some(summary) = &run.summary {
                " after " (summary.windows) " window(s), in " (duration(summary.wall_seconds))
                @if summary.resumed { " since it was resumed" }
            }
        }
        @if let Some(error) = run.summary.as_ref().and_then(|summary| summary.error.as_ref()) { pre.bad { (error) } }
        @if status == "broken off" { p.note { "The run was killed, or is on another machine. " code { "--resume" } " goes on from its last checkpoint." } }
        @if !warnings.is_empty() { ul.warnings { @for warning in warnings { li { (warning) } } } }
    }
}

fn checks(run: &Run) -> Option<Markup> {
    let checks = &run.summary.as_ref().filter(|summary| !summary.checks.is_empty())?.checks;
    Some(html! {
        div.wide { table {
            tr { th { "Check" } th.n { "Computed" } th.n { "Expected" } th.n { "Within" } th {} th { "Source" } }
            @for check in checks {
                tr {
                    td { (check.probe) " " span.faint { (check.taken()) } }
                    @for figure in check.figures() { td.n { (figure) } }
                    td { @if check.passed { b.badge.good { "ok" } } @else { b.badge.bad { "failed" } } }
                    td { (check.source.as_deref().unwrap_or_default()) }
                }
            }
        } }
    })
}

fn parameters(run: &Run) -> Option<Markup> {
    let all = &run.outline.parameters;
    (!all.is_empty()).then(|| html! { table { @for (name, text) in all { tr { td { (name) } td { code { (text) } } } } } })
}
