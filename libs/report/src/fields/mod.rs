//! Pictures of each participant's `fields.pvd` and `blast.pvd`, under one slider for the time.

mod canvas;
mod cuts;
mod profile;
mod skin;
mod solid;
mod vtk;

use std::path::PathBuf;

use maud::{Markup, html};
use rayon::prelude::*;
use rensei_input::Result;
use rensei_output::quantity;
use vtk::Frame;

use crate::page::or_note;
use crate::plot::{Axis, bounds, varies};
use crate::run::Run;

/// The arrays that are drawn, in order, with their units.
const FIELDS: [(&str, &str); 16] = [
    ("peak_overpressure", "Pa"),
    ("impulse", "Pa·s"),
    ("arrival_time", "s"),
    ("pressure", "Pa"),
    ("gauge_pressure", "Pa"),
    ("displacement", "m"),
    ("von_mises", "Pa"),
    ("plastic_strain", ""),
    ("temperature", "K"),
    ("void", ""),
    ("mach", ""),
    ("velocity", "m/s"),
    ("head", "m"),
    ("density", "kg/m³"),
    ("heat_flux", "W/m²"),
    ("mass_flow", "kg/s"),
];
/// Each with what follows the participant's name in its heading.
const SERIES: [(&str, &str); 2] = [("fields.pvd", ""), ("blast.pvd", ", on its walls")];
const MOST_FIELDS: usize = 4;
const MOST_FRAMES: usize = 26;
/// Frames are left out so that no more bytes are read of one series, or written for all.
const READ: u64 = 1_000_000_000;
const WRITTEN: usize = 3_000_000;
const WIDTH: usize = 900;
/// Below a picture, for its scale.
const FOOT: usize = 56;

/// A field, and the values at the ends of its scale.
#[derive(Clone, Copy)]
struct Scale {
    name: &'static str,
    unit: &'static str,
    range: [f64; 2],
}

/// One way to draw the frames of a series.
trait View: Sync {
    /// The values of a field that it would show.
    fn values(&self, frame: &Frame, field: &str) -> Result<Vec<f64>>;
    /// A picture of a frame for each of the scales.
    fn draw(&self, time: f64, frame: &Frame, scales: &[Scale]) -> Result<Vec<Markup>>;
    fn layout(&self) -> Layout;
}

/// What all pictures of a view share.
struct Layout {
    height: usize,
    /// Drawn over each.
    labels: Markup,
    caption: String,
    /// The share of the values that may lie beyond each end of the colours, so that a charge does not hide its
    /// wave. None if it has no colours.
    beyond: Option<f64>,
}

/// At most `count` of some items, evenly and with both ends.
fn spread<T: Clone>(items: &[T], count: usize) -> Vec<T> {
    let stride = items.len().saturating_sub(1).div_ceil(count.max(2) - 1).max(1);
    let kept = items.iter().enumerate().filter(|(at, _)| at % stride == 0 || at + 1 == items.len());
    kept.map(|item| item.1.clone()).collect()
}

fn moment(run: &Run, time: f64) -> String {
    if run.outline.steady {
        format!("window {time}")
    } else {
        format!("t = {}", quantity(time, "s"))
    }
}

pub(crate) fn section(run: &Run) -> Option<Markup> {
    let all = run.outline.participants.keys().flat_map(|name| SERIES.map(|series| (name, series)));
    let names: Vec<_> =
        all.filter(|(name, series)| run.folder.inside(name).path(series.0).is_file()).collect();
    let (mut longest, mut room, mut figures) = (Vec::new(), WRITTEN, Vec::new());
    for (at, &(name, series)) in names.iter().enumerate() {
        let drawn = figure(run, name, series, room / (names.len() - at))
            .map_err(|error| error.within(name));
        let (times, figure) = drawn.unwrap_or_else(|error| (Vec::new(), or_note(Err(error))));
        longest = std::cmp::max_by_key(times, longest, Vec::len);
        room = room.saturating_sub(figure.0.len());
        figures.push(figure);
    }
    (!figures.is_empty()).then(|| html! {
        @if let [_, .., last] = longest[..] {
            div #clock {
                button { "Play" }
                input type="range" aria-label="time" min="0" max=(longest.len() - 1) value=(longest.len() - 1);
                output { (moment(run, last)) }
                @for time in &longest { data hidden value=(time) { (moment(run, *time)) } }
            }
        }
        @for figure in figures { (figure) }
    })
}

/// One participant's, in at most this many bytes, and the times of its frames.
fn figure(
    run: &Run,
    name: &str,
    (series, suffix): (&str, &str),
    budget: usize,
) -> Result<(Vec<f64>, Markup)> {
    let folder = run.folder.inside(name);
    let mut all = vtk::series(&folder.path(series))?;
    // The way to a steady state means nothing.
    all.drain(..if run.outline.steady { all.len().saturating_sub(1) } else { 0 });
    let Some(last) = all.last() else { return Ok((Vec::new(), html! {})) };
    let affordable = READ / last.1.metadata().map_or(1, |found| found.len().max(1));
    let frames = spread(&all, MOST_FRAMES.min(affordable as usize));
    let walls = Some(folder.path("walls.pvd")).filter(|path| path.is_file());
    let walls = walls.map_or(Ok(Vec::new()), |path| vtk::series(&path))?;
    let view: Box<dyn View> = match Frame::open(&last.1)?.lattice {
        Some(lattice) if lattice.cells[1..] == [1, 1] => {
            Box::new(profile::OfGrid { lattice, walls })
        }
        Some(lattice) => Box::new(cuts::Cuts::new(lattice, walls)?),
        None => solid::view(&frames)?,
    };
    let layout = view.layout();
    let exchanges = run.outline.couplings.iter().flat_map(|bond| &bond.exchanges);
    let is_thermal = exchanges
        .filter(|it| it.from.split('.').next() == Some(name))
        .any(|it| it.quantity == "temperature");
    let (scales, extremes) = scales(&*view, &frames, layout.beyond, is_thermal)?;

    let drawn =
        frames.par_iter().map(|(time, path)| view.draw(*time, &Frame::open(path)?, &scales));
    let drawn = drawn.collect::<Result<Vec<_>>>()?;
    let size = |kept: &[usize]| {
        kept.iter().flat_map(|&at| &drawn[at]).map(|picture| picture.0.len()).sum::<usize>()
    };
    let every: Vec<usize> = (0..frames.len()).collect();
    let fitting = (3..=frames.len())
        .rev()
        .map(|count| spread(&every, count))
        .find(|kept| size(kept) <= budget);
    let kept = fitting.unwrap_or_else(|| spread(&every, 2));
    let height = layout.height + layout.beyond.map_or(18, |_| FOOT);
    let figure = html! {
        figure.field {
            h3 { (name) (suffix) select aria-label="field" { @for scale in &scales { option { (scale.name) } } } }
            svg viewBox={ "0 0 " (WIDTH) " " (height) } role="img" aria-label=(name) {
                @for (layer, scale) in scales.iter().enumerate() {
                    g.layer hidden[layer > 0] {
                        @if layout.beyond.is_some() { (legend(scale, layout.height)) }
                        @for &at in &kept {
                            g data-time=(frames[at].0) hidden[at + 1 < frames.len()] {
                                (drawn[at][layer])
                                text x=(WIDTH - 2) y=(height - 4) text-anchor="end" {
                                    (moment(run, frames[at].0))
                                    @if let Some([low, high]) = extremes[layer][at] { ": from " (quantity(low, scale.unit)) " to " (quantity(high, scale.unit)) }
                                }
                            }
                        }
                    }
                }
                (layout.labels)
            }
            figcaption { (layout.caption) @if kept.len() < all.len() { " These are " (kept.len()) " of its " (all.len()) " frames." } }
        }
    };
    Ok((kept.iter().map(|&at| frames[at].0).collect(), figure))
}

/// The least and the largest value in each frame.
type Extremes = Vec<Option<[f64; 2]>>;

/// The first few fields that vary, or else the first alone.
fn scales(
    view: &dyn View,
    frames: &[(f64, PathBuf)],
    beyond: Option<f64>,
    is_thermal: bool,
) -> Result<(Vec<Scale>, Vec<Extremes>)> {
    let last = Frame::open(&frames[frames.len() - 1].1)?;
    let mut fields: Vec<_> =
        FIELDS.into_iter().filter(|field| last.array(field.0).is_some()).collect();
    // Incompressible materials are told apart by their density.
    let first = if last.array("gauge_pressure").is_some() {
        Some("density")
    } else {
        is_thermal.then_some("temperature")
    };
    fields.sort_by_key(|field| Some(field.0) != first);
    let (mut found, mut uniform) = (Vec::new(), None);
    for (name, unit) in fields {
        let sample = |(_, path): &(f64, PathBuf)| {
            let values = view.values(&Frame::open(path)?, name)?;
            Ok((bounds(values.iter().copied()), spread(&values, 4001)))
        };
        let (extremes, samples): (Extremes, Vec<_>) =
            frames.par_iter().map(sample).collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let whole = bounds(extremes.iter().flatten().flatten().copied()).unwrap_or_default();
        let range = beyond.and_then(|beyond| usual(&samples, beyond, whole)).unwrap_or(whole);
        if varies(whole) {
            found.push((Scale { name, unit, range }, extremes));
        } else {
            let pad = if whole[0] == 0.0 { 1.0 } else { 0.01 * whole[0].abs() };
            uniform.get_or_insert((
                Scale { name, unit, range: [whole[0] - pad, whole[1] + pad] },
                extremes,
            ));
        }
        if found.len() == MOST_FIELDS {
            break;
        }
    }
    found.extend(uniform.filter(|_| found.is_empty()));
    Ok(found.into_iter().unzip())
}

/// The range without the share that may lie `beyond` each end. A start that is far more violent than the rest is left
/// out too.
fn usual(frames: &[Vec<f64>], beyond: f64, whole: [f64; 2]) -> Option<[f64; 2]> {
    let trimmed = |frames: &[Vec<f64>]| {
        let mut values: Vec<f64> =
            frames.iter().flatten().copied().filter(|value| value.is_finite()).collect();
        values.sort_unstable_by(f64::total_cmp);
        let skipped = (beyond * values.len() as f64) as usize;
        let range = (skipped > 0).then(|| [values[skipped], values[values.len() - 1 - skipped]]);
        range.filter(|[low, high]| high - low > 1e-3 * (whole[1] - whole[0]))
    };
    let (all, later) =
        (trimmed(frames)?, trimmed(&frames[frames.len().div_ceil(5).min(frames.len() - 1)..]));
    Some(later.filter(|later| later[1] - later[0] < 0.5 * (all[1] - all[0])).unwrap_or(all))
}

fn legend(scale: &Scale, top: usize) -> Markup {
    let (axis, band) = (Axis::linear(scale.range, scale.unit, 5, 0.0), 10);
    html! {
        text.name x="24" y=(top + 20) { (axis.label(scale.name)) }
        @for at in 0..canvas::BANDS {
            rect x=(24 + at * band) y=(top + 26) width=(band + 1) height="12" fill={ "#" (format!("{:x}", canvas::colour(at))) } {}
        }
        @for (value, text) in &axis.ticks {
            text x=((24.0 + axis.share(*value) * (band * canvas::BANDS) as f64).round()) y=(top + 52) text-anchor="middle" { (text) }
        }
    }
}
