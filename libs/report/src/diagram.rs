//! Who sends what to whom: a column for each participant, and an arrow for each way of each coupling.

use maud::{Markup, html};
use rensei_output::outline::Outline;

/// In pixels: a letter, at most about; the boxes; and an arrow with its two labels.
const LETTER: f64 = 7.6;
const TOP: f64 = 78.0;
const ROW: f64 = 56.0;

fn width_of(text: &str) -> f64 {
    LETTER * text.chars().map(|letter| if letter < '\u{2E80}' { 1.0 } else { 2.0 }).sum::<f64>()
}

pub(crate) fn diagram(outline: &Outline) -> Markup {
    let names = outline.participants.iter().flat_map(|(name, role)| [name, &role.solver]);
    let boxes = names.map(|name| 1.2 * width_of(name) + 24.0).fold(190.0, f64::max).round();
    let pitch = (boxes + 30.0).max((820.0 / outline.participants.len() as f64).round());
    let middle = |column: usize| 1.0 + boxes / 2.0 + pitch * column as f64;
    let place = |label: &str| {
        let name = label.split_once('.').map_or(label, |parts| parts.0);
        middle(outline.participants.get_index_of(name).unwrap_or(0))
    };
    let ways = outline.couplings.iter().flat_map(|bond| {
        bond.exchanges.chunk_by(|a, b| a.from == b.from).map(|way| (bond.strong, way))
    });
    let arrows: Vec<_> = ways
        .map(|(is_strong, way)| {
            let (first, kind) = (&way[0], if is_strong { "strong" } else { "loose" });
            let what = way.iter().map(|it| it.quantity.as_str()).collect::<Vec<_>>().join(", ");
            (
                [place(&first.from), place(&first.to)],
                what,
                format!("{} → {}, {kind}", first.from, first.to),
            )
        })
        .collect();
    let reach = |([from, to], what, how): &([f64; 2], String, String)| {
        from.min(*to) + 16.0 + width_of(what).max(0.88 * width_of(how))
    };
    let width = arrows
        .iter()
        .map(reach)
        .fold(middle(outline.participants.len().max(1) - 1) + boxes / 2.0 + 2.0, f64::max)
        .ceil();
    let height = TOP + ROW * arrows.len() as f64 + 4.0;
    html! {
        div.wide { svg.diagram width=(width) height=(height) role="img" aria-label="who exchanges what" {
            @for (column, (name, role)) in outline.participants.iter().enumerate() {
                @let x = middle(column);
                path.life d={ "M" (x) " 60V" (height) } {}
                rect x=(x - boxes / 2.0) y="1" width=(boxes) height="66" rx="6" {}
                text.name x=(x) y="22" text-anchor="middle" { (name) }
                text x=(x) y="41" text-anchor="middle" { (role.solver) }
                text.faint x=(x) y="58" text-anchor="middle" {
                    @if role.steady { "steady" } @else { "transient" }
                    @if role.size > 0 { ", size " (role.size) }
                }
            }
            @for (row, ([from, to], what, how)) in arrows.iter().enumerate() {
                @let (y, back) = (TOP + ROW * (row as f64 + 0.45), 9.0 * (from - to).signum());
                path.arrow d={ "M" (from) " " (y) "H" (to) "l" (back) " -4v8l" (-back) " -4" } {}
                text.name x=(from.min(*to) + 14.0) y=(y - 7.0) { (what) }
                text.faint x=(from.min(*to) + 14.0) y=(y + 17.0) { (how) }
            }
        } }
        details {
            summary { "How each field is mapped" }
            table {
                @for way in outline.couplings.iter().flat_map(|bond| &bond.exchanges) {
                    tr { td { (way.from) " → " (way.to) } td { (way.quantity) } td { (way.mapping) } }
                }
            }
        }
    }
}
