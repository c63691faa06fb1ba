//! From a wall's settings to its body.

use rensei_input::{At, Error, Formula, Length, Place, Pressure, Result};
use rensei_mesh::{Bounds, Surface};
use rensei_participant::Files;

use super::{ATMOSPHERE, Body, Motion};
use crate::Grid;
use crate::settings::{Point, Rotation, Shape, Wet};
use crate::shape::{self, show};

/// The keys that a wall has in every solver, and where its table stands.
#[expect(missing_docs, reason = "each solver's settings explain them")]
pub struct Outline<'a> {
    pub place: Place,
    pub coupled: bool,
    pub outside_pressure: Option<&'a At<Pressure>>,
    pub shape: Option<&'a At<Shape>>,
    pub rotate: Option<&'a Rotation>,
    pub translate: Option<&'a Point>,
    pub wet: Option<&'a At<Wet>>,
    pub displacement: Option<&'a At<Vec<Formula<Length>>>>,
}

/// The [`Outline`] of a wall's settings.
#[macro_export]
macro_rules! outline {
    ($settings:expr) => {
        $crate::Outline {
            place: $settings.place(),
            coupled: $settings.coupled,
            outside_pressure: $settings.outside_pressure.as_ref(),
            shape: $settings.shape.as_ref(),
            rotate: $settings.rotate.as_ref(),
            translate: $settings.translate.as_ref(),
            wet: $settings.wet.as_ref(),
            displacement: $settings.displacement.as_ref(),
        }
    };
}

impl Body {
    /// The wall as its own settings give it. Cells near it are halved to some `level`. A coupled one without a
    /// shape has no triangles.
    pub fn new(
        name: &str,
        given: &Outline<'_>,
        grid: &Grid,
        level: usize,
        files: &mut dyn Files,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let error = |message: &str| Error::input(message).at(given.place.clone());
        let is_described = given.rotate.is_some()
            || given.translate.is_some()
            || given.wet.is_some()
            || given.displacement.is_some();
        let mut surface = match given.shape {
            Some(shape) => shape::surface(shape, grid, level, files, warnings)?,
            None if given.coupled && !is_described => Surface::default(),
            None if given.coupled => {
                return Err(error(
                    "a coupled wall takes its place and motion from its partner, so these keys need a `shape` to apply to",
                ));
            }
            None => return Err(error("a wall needs a `shape`, or `coupled = true`")),
        };
        if let Some(pressure) = given.outside_pressure.filter(|_| !given.coupled) {
            return Err(pressure.error("only a coupled wall has an `outside_pressure`"));
        }
        shape::place(&mut surface, given.rotate, given.translate, grid)?;
        let is_closed = surface.is_closed();
        let wet = match given.wet {
            Some(wet) if !is_closed && **wet != Wet::Both => {
                return Err(wet.error("this surface is not closed, so it has no inside or outside"));
            }
            Some(wet) => **wet,
            None if is_closed => Wet::Outside,
            None => {
                if matches!(given.shape.map(|it| &**it), Some(Shape::Stl { .. })) {
                    warnings.push(format!("the wall `{name}` is not closed, so it is a sheet with fluid on both sides; `wet = \"both\"` confirms that"));
                }
                Wet::Both
            }
        };
        let motion = match given.displacement {
            Some(formulas) => shape::one_per_axis(formulas, grid.dimensions)
                .map(|()| Motion::Formula(formulas.clone()))?,
            None => Motion::Fixed,
        };
        let bounds = Bounds::of(&surface.points);
        if given.shape.is_some()
            && given.displacement.is_none()
            && !(bounds.min <= grid.max && bounds.max >= grid.min)
        {
            return Err(error(&format!(
                "the wall `{name}` is outside the domain: it goes from {} to {}",
                show(bounds.min),
                show(bounds.max)
            ))
            .help("if its file is in millimetres, set `length_unit = \"mm\"`"));
        }
        let outside_pressure = given.outside_pressure.map_or(ATMOSPHERE, |given| given.0);
        let sheet = Self::sheet(name, given.place.clone(), surface);
        Ok(Self { wet, is_closed, motion, outside_pressure, ..sheet })
    }
}
