//! Curves over two axes, as SVG.

mod axis;

use std::fmt::Write;

pub(crate) use axis::{Axis, bounds, varies};
use maud::{Markup, html};

/// The classes `c0` and up of the style sheet.
const COLOURS: usize = 6;
/// More points than this are joined by a line.
const MOST_DOTS: usize = 150;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stroke {
    Solid,
    Dashed,
    Dots,
}

pub(crate) struct Curve {
    /// For the legend; empty to leave it out.
    pub label: String,
    pub stroke: Stroke,
    /// One that is not finite breaks the line.
    pub points: Vec<[f64; 2]>,
    /// A band of this width on either side of its first value.
    pub within: f64,
}

impl Curve {
    pub(crate) fn new(label: &str, stroke: Stroke, points: Vec<[f64; 2]>) -> Self {
        Self { label: label.to_owned(), stroke, points, within: 0.0 }
    }
}

/// Each axis has a name and an SI unit.
pub(crate) struct Plot<'a> {
    pub x: (&'a str, &'a str),
    pub y: (&'a str, &'a str),
    pub curves: Vec<Curve>,
    pub is_logarithmic: bool,
    /// Values that the y axis must also hold.
    pub holds: Option<[f64; 2]>,
}

impl<'a> Plot<'a> {
    pub(crate) fn new(x: (&'a str, &'a str), y: (&'a str, &'a str), curves: Vec<Curve>) -> Self {
        Self { x, y, curves, is_logarithmic: false, holds: None }
    }

    /// With its legend.
    pub(crate) fn figure(&self) -> Markup {
        html! {
            figure.plot {
                svg viewBox="0 0 480 270" role="img" aria-label=(self.y.0) { (self.draw([480.0, 270.0])) }
                figcaption {
                    @for (at, curve) in self.curves.iter().enumerate().filter(|it| !it.1.label.is_empty()) {
                        span { i class={ "c" (at % COLOURS) " " (class(curve.stroke)) } {} (curve.label) }
                    }
                }
            }
        }
    }

    /// The content of an SVG of this size.
    pub(crate) fn draw(&self, [width, height]: [f64; 2]) -> Markup {
        let points = || self.curves.iter().flat_map(|curve| &curve.points);
        let edges = self.curves.iter().flat_map(|curve| {
            curve
                .points
                .iter()
                .take(1)
                .flat_map(|first| [first[1] - curve.within, first[1] + curve.within])
        });
        let values =
            points().map(|point| point[1]).chain(edges).chain(self.holds.into_iter().flatten());
        let x = Axis::linear(
            bounds(points().map(|point| point[0])).unwrap_or_default(),
            self.x.1,
            (width / 80.0) as usize,
            0.0,
        );
        let y = match self.is_logarithmic {
            true => Axis::logarithmic(
                bounds(values.filter(|&value| value > 1e-99)).unwrap_or([1.0; 2]),
                self.y.1,
            ),
            false => Axis::linear(bounds(values).unwrap_or_default(), self.y.1, 5, 0.05),
        };
        let left = 14.0
            + 7.5
                * y.ticks.iter().map(|tick| tick.1.chars().count()).max().unwrap_or(0).max(4)
                    as f64;
        let (right, top, bottom) = (width - 18.0, 26.0, height - 40.0);
        let across = |value| tenth(left + x.share(value) * (right - left));
        let down = |value| tenth(bottom - y.share(value).clamp(0.0, 1.0) * (bottom - top));
        html! {
            text.name x="2" y="15" { (y.label(self.y.0)) }
            text x=(tenth(0.5 * (left + right))) y=(height - 5.0) text-anchor="middle" { (x.label(self.x.0)) }
            @for (value, text) in &x.ticks {
                path.grid d={ "M" (across(*value)) " " (top) "V" (bottom) } {}
                text x=(across(*value)) y=(bottom + 16.0) text-anchor="middle" { (text) }
            }
            @for (value, text) in &y.ticks {
                path.grid d={ "M" (left) " " (down(*value)) "H" (right) } {}
                text x=(left - 6.0) y=(down(*value) + 4.0) text-anchor="end" { (text) }
            }
            rect.frame x=(left) y=(top) width=(right - left) height=(bottom - top) {}
            @for (at, curve) in self.curves.iter().enumerate() {
                @if let Some((&[from, level], &[to, _])) = curve.points.first().zip(curve.points.last()).filter(|_| curve.within > 0.0) {
                    @let [upper, lower] = [level + curve.within, level - curve.within].map(down);
                    @let margin = if from == to { 8.0 } else { 0.0 };
                    rect class={ "band c" (at % COLOURS) } x=(across(from) - margin) y=(upper) width=(tenth(across(to) - across(from) + 2.0 * margin).max(0.0)) height=(tenth(lower - upper)) {}
                }
                @let is_few = curve.points.len() == 1 || curve.stroke == Stroke::Dots && curve.points.len() <= MOST_DOTS;
                @let stroke = match curve.stroke { _ if is_few => Stroke::Dots, Stroke::Dots => Stroke::Solid, other => other };
                @let placed = curve.points.iter().map(|&[x, y]| [across(x), down(y)]);
                path class={ "curve c" (at % COLOURS) " " (class(stroke)) } d=(outline(placed, is_few)) {}
            }
        }
    }
}

fn tenth(value: f64) -> f64 {
    (10.0 * value).round() / 10.0
}

fn class(stroke: Stroke) -> &'static str {
    match stroke {
        Stroke::Solid => "solid",
        Stroke::Dashed => "dashed",
        Stroke::Dots => "dots",
    }
}

/// A path's data. A dot is a line of no length.
fn outline(points: impl Iterator<Item = [f64; 2]>, as_dots: bool) -> String {
    let (mut data, mut last) = (String::new(), None);
    for point @ [x, y] in points {
        match last.replace(point) {
            _ if !(x + y).is_finite() => last = None,
            Some(last) if last == point => {}
            Some(_) if !as_dots => _ = write!(data, " {x} {y}"),
            _ => _ = write!(data, "M{x} {y}L{x} {y}"),
        }
    }
    data
}
