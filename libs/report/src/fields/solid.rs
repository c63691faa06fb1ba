//! A mesh as it is deformed, seen squarely if it is flat and otherwise from above a corner.

use std::path::PathBuf;

use maud::{Markup, html};
use rensei_input::Result;
use rensei_output::quantity;

use super::canvas::{PAPER, SHADES, image, pixel, stroke};
use super::profile::OfLines;
use super::skin::{Facet, hidden, skin};
use super::vtk::Frame;
use super::{Layout, Scale, View, WIDTH};
use crate::plot::bounds;

type Vector = [f64; 3];

const TALLEST: f64 = 420.0;
/// Beside the picture, for the axes, and above and below it.
const LEFT: f64 = 110.0;
const MARGIN: f64 = 10.0;
/// A displacement below the first share of the size is magnified to about the second.
const MAGNIFIED: [f64; 2] = [0.01, 0.05];
/// Edges are drawn where the elements are this many pixels wide.
const EDGED: f64 = 7.0;
/// More lines than this are not plotted one by one.
const MOST_PLOTTED: usize = 2000;
/// Across, up and towards the eye.
const OBLIQUE: [Vector; 3] = [[0.819, 0.574, 0.0], [-0.269, 0.385, 0.883], [0.507, -0.723, 0.469]];

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The points of a frame, with their displacements shown this many times.
fn places(frame: &Frame, gain: f64) -> Result<Vec<Vector>> {
    let mut points = frame.vectors("points")?;
    if gain != 1.0 {
        for (point, moved) in points.iter_mut().zip(frame.vectors("displacement")?) {
            (0..3).for_each(|axis| point[axis] += (gain - 1.0) * moved[axis]);
        }
    }
    Ok(points)
}

struct Solid {
    camera: [Vector; 3],
    /// The pixels in a metre, and the point of the camera's plane that is at the upper left.
    zoom: f64,
    corner: [f64; 2],
    height: usize,
    gain: f64,
    extents: Vector,
    /// That of the last frame, with its deleted cells and its count of points.
    skin: (Vec<Facet>, Vec<bool>, usize),
}

/// The view that suits the mesh of these frames.
pub(super) fn view(frames: &[(f64, PathBuf)]) -> Result<Box<dyn View>> {
    let open = || frames.iter().map(|frame| Frame::open(&frame.1));
    let last = Frame::open(&frames[frames.len() - 1].1)?;
    let (facets, first, points) =
        (skin(&last)?, places(&Frame::open(&frames[0].1)?, 1.0)?, places(&last, 1.0)?);
    let extents_of = |points: &[Vector]| {
        [0, 1, 2].map(|axis| {
            bounds(points.iter().map(|point| point[axis])).map_or(0.0, |[low, high]| high - low)
        })
    };
    let (extents, later) = (extents_of(&first), extents_of(&points));
    let size = extents.into_iter().fold(f64::MIN_POSITIVE, f64::max);
    let is_flat = |axis: usize| extents[axis].max(later[axis]) < 1e-6 * size;
    let is_of_lines = facets.iter().all(|facet| facet.nodes().len() == 2);
    if let Some(axis) = (0..3).find(|axis| is_flat((axis + 1) % 3) && is_flat((axis + 2) % 3))
        && is_of_lines
        && facets.len() <= MOST_PLOTTED
    {
        return Ok(Box::new(OfLines { axis, lines: facets }));
    }

    // A plane model is a slab: each point lies on one of its two sides, and stays there.
    let sides = bounds(first.iter().map(|point| point[2])).unwrap_or_default();
    let is_slab = !is_of_lines
        && !is_flat(0)
        && points
            .iter()
            .all(|point| sides.iter().any(|side| (point[2] - side).abs() < 1e-9 * size));
    // A network's map may have another scale than its heights, and is seen from above unless that hides a riser.
    let is_upright = |facet: &Facet| {
        let [from, to] =
            [facet.nodes().next(), facet.nodes().last()].map(|node| points[node.unwrap_or(0)]);
        from[..2] == to[..2] && from[2] != to[2]
    };
    let is_level = is_of_lines
        && !is_flat(0)
        && !is_flat(1)
        && last.array("displacement").is_none()
        && !facets.iter().any(is_upright);
    let [x, y, z] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let camera = match () {
        () if is_flat(2) || is_slab || is_level => [x, y, z],
        () if is_flat(1) => [x, z, [0.0, -1.0, 0.0]],
        () if is_flat(0) && is_of_lines => [y, z, x],
        () => OBLIQUE,
    };
    // The points of a network's frames stand still.
    let moves = last.array("displacement").is_some() && first != points;
    let mut farthest = 0.0;
    for frame in open().filter(|_| moves) {
        farthest = frame?.sizes("displacement", None)?.into_iter().fold(farthest, f64::max);
    }
    let gain = match farthest / size {
        share if share > 1e-12 && share < MAGNIFIED[0] => {
            let wanted = MAGNIFIED[1] / share;
            let decade = 10f64.powf(wanted.log10().floor());
            decade * [5.0, 2.0].into_iter().find(|round| round * decade <= wanted).unwrap_or(1.0)
        }
        _ => 1.0,
    };
    let mut seen: [Vec<f64>; 2] = Default::default();
    for frame in open().take(if first == points { 1 } else { usize::MAX }) {
        let points = places(&frame?, gain)?;
        (0..2).for_each(|side| {
            seen[side].extend(
                bounds(points.iter().map(|&point| dot(point, camera[side]))).into_iter().flatten(),
            )
        });
    }
    // A fragment that flies far off may leave the picture.
    let [across, up] = seen.map(|seen| {
        let [start, end] = seen.first_chunk().copied().unwrap_or_default();
        bounds(seen.iter().map(|at| at.clamp(start - 2.0 * size, end + 2.0 * size)))
            .unwrap_or_default()
    });
    let room = WIDTH as f64 - LEFT - MARGIN;
    let zoom = (room / (across[1] - across[0])).min(TALLEST / (up[1] - up[0])).min(f64::MAX);
    let height = (zoom * (up[1] - up[0])).clamp(90.0, TALLEST) + 2.0 * MARGIN;
    let corner = [
        0.5 * (across[0] + across[1]) - (LEFT + 0.5 * room) / zoom,
        0.5 * (up[0] + up[1]) + 0.5 * height / zoom,
    ];
    let skin = (facets, hidden(&last)?, points.len());
    Ok(Box::new(Solid { camera, zoom, corner, height: height as usize, gain, extents, skin }))
}

/// Visits the pixels in a triangle, with the weights of its corners.
fn fill(corners: [Vector; 3], size: [usize; 2], mut visit: impl FnMut(usize, Vector)) {
    let [a, b, c] = corners;
    let area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
    let [across, down] = [0, 1].map(|axis| {
        let [low, high] = bounds(corners.map(|corner| corner[axis])).unwrap_or_default();
        low.round() as usize..(high.round() as usize).min(size[axis])
    });
    for row in down {
        for column in across.clone() {
            let (x, y) = (column as f64 + 0.5 - a[0], row as f64 + 0.5 - a[1]);
            let second = (x * (c[1] - a[1]) - y * (c[0] - a[0])) / area;
            let third = (y * (b[0] - a[0]) - x * (b[1] - a[1])) / area;
            if second >= -1e-9 && third >= -1e-9 && second + third <= 1.0 + 1e-9 {
                visit(row * size[0] + column, [1.0 - second - third, second, third]);
            }
        }
    }
}

/// From 0 for a face that looks at the lamp, which is above the eye's left.
fn shade(corners: &[Vector]) -> usize {
    let [u, v] = [[0, 2], [1, corners.len() - 1]]
        .map(|[from, to]| [0, 1, 2].map(|axis| corners[to][axis] - corners[from][axis]));
    let normal = [0, 1, 2]
        .map(|axis| u[(axis + 1) % 3] * v[(axis + 2) % 3] - u[(axis + 2) % 3] * v[(axis + 1) % 3]);
    let light = dot(normal, [-0.25, -0.35, 0.903]).abs() / dot(normal, normal).sqrt();
    (((1.0 - light) * 6.0) as usize).min(SHADES - 3)
}

impl View for Solid {
    fn values(&self, frame: &Frame, field: &str) -> Result<Vec<f64>> {
        let mut values = frame.sizes(field, None)?;
        if frame.array(field).is_some_and(|array| !array.is_on_points) {
            values
                .iter_mut()
                .zip(hidden(frame)?)
                .filter(|cell| cell.1)
                .for_each(|cell| *cell.0 = f64::NAN);
        }
        Ok(values)
    }

    fn draw(&self, _: f64, frame: &Frame, scales: &[Scale]) -> Result<Vec<Markup>> {
        let mut points = places(frame, self.gain)?;
        for point in &mut points {
            let [across, up, near] = self.camera.map(|axis| dot(*point, axis));
            *point = [across - self.corner[0], self.corner[1] - up, near]
                .map(|length| self.zoom * length);
        }
        let is_as_last = hidden(frame)? == self.skin.1 && points.len() == self.skin.2;
        let facets = if is_as_last { &self.skin.0 } else { &skin(frame)? };
        let read = |scale: &Scale| {
            Ok((
                frame.sizes(scale.name, None)?,
                frame.array(scale.name).is_some_and(|array| array.is_on_points),
            ))
        };
        let fields: Vec<(Vec<f64>, bool)> = scales.iter().map(read).collect::<Result<_>>()?;

        let size = [WIDTH, self.height];
        let (mut nearest, mut pictures) = (
            vec![f32::MIN; WIDTH * self.height],
            vec![vec![PAPER; WIDTH * self.height]; scales.len()],
        );
        let mut corners = Vec::new();
        for facet in facets {
            corners.clear();
            corners.extend(facet.nodes().map(|node| (node, points[node])));
            // Of up to three corners, by their places in the facet.
            let mut paint =
                |at: usize, of: [usize; 3], weights: Vector, shade: usize, lift: f64| {
                    let near = (dot(weights, of.map(|corner| corners[corner].1[2])) + lift) as f32;
                    if near > nearest[at] {
                        nearest[at] = near;
                        for (((values, is_on_points), scale), picture) in
                            fields.iter().zip(scales).zip(&mut pictures)
                        {
                            let value =
                                |index: usize| values.get(index).copied().unwrap_or(f64::NAN);
                            let value = if *is_on_points {
                                dot(weights, of.map(|corner| value(corners[corner].0)))
                            } else {
                                value(facet.cell)
                            };
                            picture[at] = pixel(value, scale.range, shade);
                        }
                    }
                };
            let (count, place) = (corners.len(), |corner: usize| corners[corner].1);
            let mut edge = |from: usize, radius, shade, lift| {
                let to = (from + 1) % count;
                let line = [from, to].map(|corner| [place(corner)[0], place(corner)[1]]);
                stroke(line, radius, size, |at, share| {
                    paint(at, [from, to, to], [1.0 - share, share, 0.0], shade, lift)
                });
            };
            if count == 2 {
                edge(0, 2.0, 0, 2.0);
                continue;
            }
            let places = [0, 1, 2, count - 1].map(place);
            let (shade, diagonal) =
                (shade(&places[..count]), [0, 1, 2].map(|axis| places[2][axis] - places[0][axis]));
            // Seen from its side, a shell is only its edges.
            let is_sideways = ((places[2][0] - places[0][0]) * (places[3][1] - places[1][1])
                - (places[2][1] - places[0][1]) * (places[3][0] - places[1][0]))
                .abs()
                < 1e-6;
            if is_sideways {
                (0..count).for_each(|from| edge(from, 1.5, 0, -1e6));
            } else if dot(diagonal, diagonal) > 2.0 * EDGED * EDGED {
                (0..count).for_each(|from| edge(from, 0.5, shade + 2, 1.5));
            }
            for &triangle in facet.triangles() {
                fill(triangle.map(place), size, |at, weights| {
                    paint(at, triangle, weights, shade, 0.0)
                });
            }
        }
        Ok(pictures.iter().map(|pixels| image(pixels, size)).collect())
    }

    fn layout(&self) -> Layout {
        let origin = [44.0, self.height as f64 - 36.0];
        let labels = html! {
            @for (axis, name) in ["x", "y", "z"].into_iter().enumerate().filter(|(axis, _)| self.camera[2][*axis].abs() < 0.99) {
                @let [x, y] = [self.camera[0][axis], -self.camera[1][axis]];
                path.frame d={ "M" (origin[0]) " " (origin[1]) "l" (30.0 * x) " " (30.0 * y) } {}
                text x=((origin[0] + 40.0 * x).round()) y=((origin[1] + 40.0 * y + 4.0).round()) text-anchor="middle" { (name) }
            }
        };
        let [x, y, z] = self.extents.map(|extent| quantity(extent, "m"));
        let mut caption = format!("At the start it spans {x} by {y} by {z}.");
        if self.gain > 1.0 {
            caption += &format!(" Its displacement is drawn {} times too large.", self.gain);
        }
        Layout { height: self.height, labels, caption, beyond: Some(0.0) }
    }
}
