//! Where the time went.

use maud::{Markup, html};
use rensei_output::{duration, quantity};

use crate::run::Run;

pub(crate) fn section(run: &Run) -> Option<Markup> {
    let summary = run.summary.as_ref()?;
    let solving: f64 =
        summary.participants.values().filter_map(|effort| effort.solve_seconds).sum();
    let rest = summary.wall_seconds - summary.setup_seconds - solving;
    let row = |name: &str, seconds: f64, remark: String| {
        let share = (100.0 * seconds / summary.wall_seconds).clamp(0.0, 100.0);
        html! {
            tr {
                td { (name) }
                td.n { (duration(seconds)) }
                td.n { (format!("{share:.0} %")) }
                td.bar { i style={ "width:" (format!("{share:.1}")) "%" } {} }
                td.faint { (remark) }
            }
        }
    };
    let metrics = summary
        .participants
        .iter()
        .flat_map(|(name, effort)| effort.metrics.iter().map(move |metric| (name, metric)));
    Some(html! {
        div.wide { table {
            (row("set-up", summary.setup_seconds, "reading, meshing, mapping and the first frame".to_owned()))
            @for (name, effort) in &summary.participants {
                @let seconds = effort.solve_seconds.unwrap_or(0.0);
                (row(name, seconds, match effort.updates as f64 {
                    0.0 => String::new(),
                    updates => format!("{updates:.1e} updates of a cell or an element, at {} each", quantity(seconds / updates, "s")),
                }))
            }
            @if rest >= 0.0 { (row("the rest", rest, "exchanges, output and checkpoints".to_owned())) }
        } }
        @if rest < 0.0 { p.note { "These add up to more than the whole: solvers ran at once, or count their time before the run was resumed." } }
        @if metrics.clone().next().is_some() {
            details {
                summary { "The solvers' own figures" }
                table {
                    @for (name, (metric, value)) in metrics.take(200) {
                        @let value = value.unwrap_or(f64::NAN);
                        tr { td { (name) } td { (metric) } td.n { @if value.fract() == 0.0 && value.abs() < 1e12 { (value) } @else { (quantity(value, "")) } } }
                    }
                }
            }
        }
    })
}
