//! What the user writes of a grid and of the shapes in it. A point has an entry for each axis of the domain.

use rensei_input::{Angle, At, Count, Length, Number, Positive, Result};
use rensei_mesh::Vector;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::Cell;
use crate::shape::one_per_axis;

const MOST_CELLS: f64 = 2e9;

/// A position or an offset.
pub type Point = At<Vec<Length>>;

/// A box, and its cells.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Domain {
    /// The lower corner. Its length, 1 to 3, is the number of dimensions.
    pub min: Point,
    /// The upper corner.
    pub max: Point,
    /// Their count along each axis.
    pub cells: Option<At<Vec<Count>>>,
    /// Or their size, which is rounded to fit.
    pub cell_size: Option<Positive<Length>>,
    /// The missing axes of a 1D or 2D domain go from 0 to this. Default: 1 m.
    pub depth: Option<At<Positive<Length>>>,
    /// Turns a 2D domain of `fluid` round the x axis, with y as the radius.
    pub axisymmetric: Option<At<bool>>,
}

impl Domain {
    /// Its number of dimensions, its corners, and its cells along each axis.
    pub fn extent(domain: &At<Self>) -> Result<(usize, [Vector; 2], Cell)> {
        let dimensions = domain.min.len();
        if !(1..=3).contains(&dimensions) {
            return Err(domain.min.error("a domain has one, two or three axes"));
        }
        one_per_axis(&domain.max, dimensions)?;
        let depth = match &domain.depth {
            Some(depth) if dimensions == 3 => return Err(depth.error("a 3D domain has no `depth`")),
            depth => depth.as_ref().map_or(1.0, |depth| depth.si()),
        };
        let min = Vector::from_fn(|axis, _| domain.min.get(axis).map_or(0.0, |length| length.0));
        let max = Vector::from_fn(|axis, _| domain.max.get(axis).map_or(depth, |length| length.0));
        if !(max - min).iter().all(|&extent| extent > 0.0 && extent.is_finite()) {
            return Err(domain.max.error("`max` must be above `min` along every axis"));
        }
        let mut cells = [1.0; 3];
        match (&domain.cells, domain.cell_size) {
            (Some(counts), None) => {
                one_per_axis(counts, dimensions)?;
                (0..dimensions).for_each(|axis| cells[axis] = counts[axis].0 as f64);
            }
            (None, Some(size)) => (0..dimensions).for_each(|axis| {
                cells[axis] = ((max[axis] - min[axis]) / size.si()).round().max(1.0)
            }),
            _ => return Err(domain.error("give either `cells` or `cell_size`")),
        }
        let count: f64 = cells.iter().product();
        if count > MOST_CELLS {
            return Err(domain
                .error(format!("this makes {count:.2e} cells, and the limit is {MOST_CELLS:e}"))
                .help("check the units of the corners and of `cell_size`"));
        }
        Ok((dimensions, [min, max], cells.map(|count| count as usize)))
    }
}

/// A part of the domain whose cells are smaller.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RefineSettings {
    /// How many times the cells of `domain` are halved.
    pub level: At<Count>,
    /// In every cube that meets this box, sphere or cylinder.
    pub shape: Option<At<Shape>>,
    /// Or that comes near this immersed wall, where it is at the start.
    pub wall: Option<At<String>>,
    /// How near. Default: four of the smaller cells.
    pub within: Option<At<Positive<Length>>>,
}

/// A volume or a surface.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum Shape {
    /// Along the axes.
    Box {
        /// The lower corner.
        min: Point,
        /// The upper corner.
        max: Point,
    },
    /// In 2D a disc.
    Sphere {
        /// Its centre.
        centre: Point,
        /// Its radius.
        radius: Positive<Length>,
        /// Two angles from +x, between which it is a slice.
        sector: Option<At<Vec<Angle>>>,
    },
    /// Between the centres of its ends.
    Cylinder {
        /// The centre of one end.
        base: Point,
        /// That of the other.
        top: Point,
        /// Its radius.
        radius: Positive<Length>,
        /// Two angles from +x, between which it is a slice.
        sector: Option<At<Vec<Angle>>>,
    },
    /// A sheet, for walls only.
    Plate {
        /// One in 1D, two in 2D, and four in order round it in 3D.
        corners: At<Vec<Point>>,
    },
    /// A surface in a file, for walls only.
    Stl {
        /// Text or binary.
        file: At<String>,
        /// That of the file, such as `"mm"`. Default: metres.
        length_unit: Option<At<String>>,
    },
}

/// A turn.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Rotation {
    /// By the right-hand rule.
    pub angle: Angle,
    /// Three numbers. Default: along z.
    pub axis: Option<At<Vec<Number>>>,
    /// A point on the axis. Default: the origin.
    pub about: Option<Point>,
}

/// The side of a surface that the fluid is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Wet {
    /// Around a solid.
    Outside,
    /// Within a vessel.
    Inside,
    /// On both sides of a sheet.
    Both,
}
