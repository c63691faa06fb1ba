//! A grid in two dimensions, or three cuts through one in three, with its walls drawn in.

use std::path::PathBuf;

use maud::{Markup, html};
use rensei_input::Result;
use rensei_output::quantity;

use super::canvas::{INK, PAPER, image, pixel, stroke};
use super::skin::walls_at;
use super::vtk::{Frame, Lattice};
use super::{Layout, Scale, View, WIDTH};
use crate::plot::bounds;

const AXES: [&str; 3] = ["x", "y", "z"];
const TALLEST: f64 = 460.0;
/// A flatter domain is stretched to this many pixels.
const FLATTEST: f64 = 110.0;
/// Around each cut, for its labels.
const LEFT: usize = 70;
const TOP: usize = 20;
const BELOW: usize = 20;

struct Cut {
    /// Across, up, and square to it.
    axes: [usize; 3],
    /// Its layer of cells.
    layer: usize,
    left: usize,
    size: [usize; 2],
}

pub(super) struct Cuts {
    lattice: Lattice,
    walls: Vec<(f64, PathBuf)>,
    cuts: Vec<Cut>,
    height: usize,
    is_stretched: bool,
}

impl Cuts {
    /// They go through the middle of the walls, or else of the domain.
    pub(super) fn new(lattice: Lattice, walls: Vec<(f64, PathBuf)>) -> Result<Self> {
        let Lattice { origin, spacing, cells } = lattice;
        let extent = |axis: usize| spacing[axis] * cells[axis] as f64;
        let first = walls_at(&walls, walls.first().map_or(0.0, |frame| frame.0))?;
        let layer = |axis: usize| {
            let inside = first.iter().flatten().map(|point| {
                ((point[axis] - origin[axis]) / spacing[axis]).clamp(0.0, cells[axis] as f64)
            });
            bounds(inside)
                .map_or(cells[axis] / 2, |[low, high]| (0.5 * (low + high)) as usize)
                .min(cells[axis] - 1)
        };
        let planes = &[[0, 1, 2], [0, 2, 1], [1, 2, 0]][..if cells[2] > 1 { 3 } else { 1 }];
        let across = (WIDTH - 24 - LEFT * planes.len()) as f64
            / planes.iter().map(|plane| extent(plane[0])).sum::<f64>();
        let zoom = planes.iter().map(|plane| TALLEST / extent(plane[1])).fold(across, f64::min);
        let (mut cuts, mut left, mut is_stretched) = (Vec::new(), LEFT, false);
        for &axes in planes {
            let size = [0, 1].map(|side| zoom * extent(axes[side]));
            let least = if planes.len() == 1 { FLATTEST } else { 8.0 };
            is_stretched |= size.iter().any(|&pixels| pixels < least);
            let size = size.map(|pixels| pixels.max(least) as usize);
            cuts.push(Cut { axes, layer: layer(axes[2]), left, size });
            left += size[0] + LEFT;
        }
        let height = TOP + cuts.iter().map(|cut| cut.size[1]).max().unwrap_or(0) + BELOW;
        Ok(Self { lattice, walls, cuts, height, is_stretched })
    }

    /// The values in each cut, with its first axis running fastest. They are NaN in a solid.
    fn slices(&self, frame: &Frame, field: &str) -> Result<Vec<Vec<f64>>> {
        if frame.lattice != Some(self.lattice) {
            return Err(frame.damaged());
        }
        let ([nx, ny, nz], mut slices) = (self.lattice.cells, vec![Vec::new(); self.cuts.len()]);
        for k in 0..nz {
            let cells = Some(k * nx * ny..(k + 1) * nx * ny);
            let mut plane = frame.sizes(field, cells.clone())?;
            if frame.array("solid").is_some() {
                let marked = plane.iter_mut().zip(frame.sizes("solid", cells)?);
                marked.filter(|cell| cell.1 != 0.0).for_each(|cell| *cell.0 = f64::NAN);
            }
            for (cut, slice) in self.cuts.iter().zip(&mut slices) {
                match cut.axes[2] {
                    0 => slice.extend(plane[cut.layer..].iter().step_by(nx)),
                    1 => slice.extend(&plane[cut.layer * nx..][..nx]),
                    _ if k == cut.layer => slice.extend(&plane),
                    _ => {}
                }
            }
        }
        Ok(slices)
    }

    /// Where a cut lies along its normal.
    fn level(&self, Cut { axes, layer, .. }: &Cut) -> f64 {
        self.lattice.origin[axes[2]] + (*layer as f64 + 0.5) * self.lattice.spacing[axes[2]]
    }

    /// Where a triangle meets a cut, in that cut's pixels.
    fn trace(&self, cut: &Cut, triangle: &[[f64; 3]; 3]) -> Option<[[f64; 2]; 2]> {
        let Lattice { origin, spacing, cells } = self.lattice;
        let mut ends = (0..3).filter_map(|edge| {
            let [a, b] = [triangle[edge], triangle[(edge + 1) % 3]];
            let [above, below] = [a, b].map(|point| point[cut.axes[2]] - self.level(cut));
            let [across, up] = [cut.axes[0], cut.axes[1]].map(|axis| {
                (a[axis] + above / (above - below) * (b[axis] - a[axis]) - origin[axis])
                    / (spacing[axis] * cells[axis] as f64)
            });
            ((above > 0.0) != (below > 0.0))
                .then(|| [across * cut.size[0] as f64, (1.0 - up) * cut.size[1] as f64])
        });
        Some([ends.next()?, ends.next()?])
    }
}

impl View for Cuts {
    fn values(&self, frame: &Frame, field: &str) -> Result<Vec<f64>> {
        Ok(self.slices(frame, field)?.concat())
    }

    fn draw(&self, time: f64, frame: &Frame, scales: &[Scale]) -> Result<Vec<Markup>> {
        let mut inked = Vec::new();
        let walls = walls_at(&self.walls, time)?;
        for cut in &self.cuts {
            for line in walls.iter().filter_map(|triangle| self.trace(cut, triangle)) {
                stroke(line, 1.0, cut.size, |at, _| {
                    inked.push((TOP + at / cut.size[0]) * WIDTH + cut.left + at % cut.size[0])
                });
            }
        }
        let picture = |scale: &Scale| {
            let mut pixels = vec![PAPER; WIDTH * self.height];
            for (cut, slice) in self.cuts.iter().zip(self.slices(frame, scale.name)?) {
                let ([width, height], [columns, rows]) =
                    (cut.size, [0, 1].map(|side| self.lattice.cells[cut.axes[side]]));
                let cells: Vec<u8> =
                    slice.iter().map(|&value| pixel(value, scale.range, 0)).collect();
                let picks: Vec<usize> =
                    (0..width).map(|x| (2 * x + 1) * columns / (2 * width)).collect();
                for y in 0..height {
                    let row = &cells[(2 * (height - y) - 1) * rows / (2 * height) * columns..];
                    let line =
                        pixels[(TOP + y) * WIDTH + cut.left..].iter_mut().take(WIDTH - cut.left);
                    line.zip(&picks).for_each(|(pixel, &column)| *pixel = row[column]);
                }
            }
            inked.iter().for_each(|&at| pixels[at] = INK);
            Ok(image(&pixels, [WIDTH, self.height]))
        };
        scales.iter().map(picture).collect()
    }

    fn layout(&self) -> Layout {
        let Lattice { origin, spacing, cells } = self.lattice;
        let end = |axis: usize, share: f64| {
            quantity(origin[axis] + share * spacing[axis] * cells[axis] as f64, "m")
        };
        let labels = html! {
            @for cut @ &Cut { axes: [across, up, normal], left, size: [width, height], .. } in &self.cuts {
                @if self.cuts.len() > 1 { text.name x=(left) y="13" { (AXES[normal]) " = " (quantity(self.level(cut), "m")) } }
                text x=(left) y=(TOP + height + 14) { (end(across, 0.0)) }
                @if width > 130 { text x=(left + width) y=(TOP + height + 14) text-anchor="end" { (end(across, 1.0)) } }
                @if width > 160 { text.name x=(left + width / 2) y=(TOP + height + 14) text-anchor="middle" { (AXES[across]) } }
                text x=(left - 4) y=(TOP + height) text-anchor="end" { (end(up, 0.0)) }
                @if height > 24 { text x=(left - 4) y=(TOP + 10) text-anchor="end" { (end(up, 1.0)) } }
                @if height > 48 { text.name x=(left - 4) y=(TOP + height / 2 + 4) text-anchor="end" { (AXES[up]) } }
            }
        };
        let remarks = [
            (
                !self.walls.is_empty(),
                "Walls are black, where they are at that time, and solids are grey. ",
            ),
            (self.is_stretched, "The picture is stretched. "),
            (
                true,
                "Rare values, and those of a violent start, may lie beyond the ends of the scale.",
            ),
        ];
        let caption = remarks.iter().filter(|remark| remark.0).map(|remark| remark.1).collect();
        Layout { height: self.height, labels, caption, beyond: Some(0.005) }
    }
}
