//! A field over one coordinate: in a grid of one dimension, or along a straight line of elements.

use std::path::PathBuf;

use maud::{Markup, html};
use rensei_input::Result;

use super::skin::{Facet, walls_at};
use super::vtk::{Frame, Lattice};
use super::{Layout, Scale, View, WIDTH};
use crate::columns::Thinned;
use crate::plot::{Curve, Plot, Stroke};

const HEIGHT: usize = 300;

fn plot(axis: usize, scale: &Scale, curves: Vec<Curve>) -> Markup {
    let plot = Plot::new((["x", "y", "z"][axis], "m"), (scale.name, scale.unit), curves);
    Plot { holds: Some(scale.range), ..plot }.draw([WIDTH as f64, HEIGHT as f64])
}

fn layout(caption: &str) -> Layout {
    Layout { height: HEIGHT, labels: html! {}, caption: caption.to_owned(), beyond: None }
}

pub(super) struct OfGrid {
    pub lattice: Lattice,
    pub walls: Vec<(f64, PathBuf)>,
}

impl View for OfGrid {
    fn values(&self, frame: &Frame, field: &str) -> Result<Vec<f64>> {
        // Here a velocity keeps its sign.
        frame.read(field, None, |entry| entry[0])
    }

    fn draw(&self, time: f64, frame: &Frame, scales: &[Scale]) -> Result<Vec<Markup>> {
        let Lattice { origin, spacing, cells } = self.lattice;
        let mut walls: Vec<f64> = walls_at(&self.walls, time)?
            .iter()
            .filter(|[a, b, c]| (a[0] - b[0]).abs() + (a[0] - c[0]).abs() < spacing[0])
            .map(|triangle| triangle[0][0])
            .collect();
        walls.retain(|x| (0.0..=cells[0] as f64).contains(&((x - origin[0]) / spacing[0])));
        walls.sort_by(f64::total_cmp);
        walls.dedup_by(|a, b| *a - *b < spacing[0]);
        let picture = |scale: &Scale| {
            let mut gas = Thinned::default();
            for (cell, value) in self.values(frame, scale.name)?.into_iter().enumerate() {
                gas.push([origin[0] + (cell as f64 + 0.5) * spacing[0], value]);
            }
            let marks = walls
                .iter()
                .flat_map(|&x| [[x, scale.range[0]], [x, scale.range[1]], [x, f64::NAN]]);
            Ok(plot(
                0,
                scale,
                vec![
                    Curve::new("", Stroke::Solid, gas.points()),
                    Curve::new("", Stroke::Dashed, marks.collect()),
                ],
            ))
        };
        scales.iter().map(picture).collect()
    }

    fn layout(&self) -> Layout {
        layout(if self.walls.is_empty() { "" } else { "A dashed line is a wall." })
    }
}

pub(super) struct OfLines {
    pub axis: usize,
    pub lines: Vec<Facet>,
}

impl View for OfLines {
    fn values(&self, frame: &Frame, field: &str) -> Result<Vec<f64>> {
        frame.sizes(field, None)
    }

    fn draw(&self, _: f64, frame: &Frame, scales: &[Scale]) -> Result<Vec<Markup>> {
        let places = frame.vectors("points")?;
        let picture = |scale: &Scale| {
            let values = frame.sizes(scale.name, None)?;
            let is_on_points = frame.array(scale.name).is_some_and(|array| array.is_on_points);
            let (mut points, mut last) = (Vec::new(), None);
            for line in &self.lines {
                if std::mem::replace(&mut last, line.nodes().last()) != line.nodes().next() {
                    points.push([f64::NAN; 2]);
                }
                for node in line.nodes() {
                    let found = places.get(node).zip(values.get(if is_on_points {
                        node
                    } else {
                        line.cell
                    }));
                    points.push(
                        found
                            .map(|(place, &value)| [place[self.axis], value])
                            .ok_or_else(|| frame.damaged())?,
                    );
                }
            }
            Ok(plot(self.axis, scale, vec![Curve::new("", Stroke::Solid, points)]))
        };
        scales.iter().map(picture).collect()
    }

    fn layout(&self) -> Layout {
        layout("")
    }
}
