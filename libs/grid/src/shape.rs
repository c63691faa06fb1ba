//! Points and shapes from the settings, as volumes for regions and as surfaces for walls.

use std::f64::consts::TAU;

use nalgebra::{Rotation3, Unit as Direction};
use rensei_input::{Angle, At, Count, Result, Unit};
use rensei_mesh::{Bounds, Surface, Vector, read_stl};
use rensei_participant::Files;

use crate::Grid;
use crate::settings::{Point, Rotation, Shape};

/// A point, for a message.
pub fn show(point: Vector) -> String {
    format!("({:.6}, {:.6}, {:.6}) m", point.x, point.y, point.z)
}

/// Refuses a list that has not an entry for each of so many `dimensions`.
pub fn one_per_axis<T>(list: &At<Vec<T>>, dimensions: usize) -> Result<()> {
    if list.len() == dimensions {
        return Ok(());
    }
    Err(list.error(format!(
        "the domain is {dimensions}D, so this needs {dimensions} entries, but has {}",
        list.len()
    )))
}

/// A point or an offset, with `rest` along the axes that the domain lacks. It may give all three.
fn vector(given: &Point, grid: &Grid, rest: Vector) -> Result<Vector> {
    if given.len() != 3 {
        one_per_axis(given, grid.dimensions)?;
    }
    Ok(Vector::from_fn(|axis, _| given.get(axis).map_or(rest[axis], |length| length.0)))
}

/// A point, in the middle of the slab unless it says otherwise.
pub fn point(given: &Point, grid: &Grid) -> Result<Vector> {
    vector(given, grid, 0.5 * (grid.min + grid.max))
}

/// One that is in the domain.
pub fn inside(given: &Point, grid: &Grid) -> Result<Vector> {
    match point(given, grid)? {
        point if grid.contains(point) => Ok(point),
        point => Err(given.error(format!("{} is outside the domain", show(point)))),
    }
}

/// The points of a line between two `ends`: a given `count`, or else one amid each of the `cells` on such a way.
pub fn straight(
    ends: [&Point; 2],
    count: Option<&At<Count>>,
    grid: &Grid,
    cells: impl Fn(Vector) -> usize,
) -> Result<Vec<Vector>> {
    const MOST_POINTS: usize = 10_000_000;
    let (from, to) = (inside(ends[0], grid)?, inside(ends[1], grid)?);
    let (count, first, intervals) = match count {
        Some(count) if !(2..=MOST_POINTS).contains(&count.0) => {
            return Err(count.error(format!("a line has 2 to {MOST_POINTS} points")));
        }
        Some(count) => (count.0, 0.0, count.0 - 1),
        None => {
            let cells = cells(to - from).clamp(1, MOST_POINTS);
            (cells, 0.5, cells)
        }
    };
    let point = |index: usize| from + (to - from) * ((index as f64 + first) / intervals as f64);
    Ok((0..count).map(point).collect())
}

/// A shape that has an inside.
#[derive(Debug)]
#[expect(missing_docs, reason = "they are those of `Shape`")]
pub enum Solid {
    Box { min: Vector, max: Vector },
    Sphere { centre: Vector, radius: f64 },
    Cylinder { base: Vector, top: Vector, radius: f64, sector: Option<[f64; 2]> },
}

impl Solid {
    /// A box, a sphere or a cylinder. Along the axes that the domain lacks it reaches through.
    pub fn new(shape: &At<Shape>, grid: &Grid) -> Result<Self> {
        let size = grid.max - grid.min;
        let (below, above) = (grid.min - size, grid.max + size);
        let cuboid = |min: Vector, max: Vector| {
            if min < max {
                Ok(Self::Box { min, max })
            } else {
                Err(shape.error("`max` must be above `min` along every axis"))
            }
        };
        match &**shape {
            Shape::Box { min, max } => cuboid(vector(min, grid, below)?, vector(max, grid, above)?),
            Shape::Sphere { centre, radius, sector } => {
                let (centre_point, radius) = (point(centre, grid)?, radius.si());
                match (centre.len(), sector) {
                    (2, _) => {
                        let [base, top] = [below.z, above.z]
                            .map(|z| Vector::new(centre_point.x, centre_point.y, z));
                        Ok(Self::Cylinder { base, top, radius, sector: angles(sector.as_ref())? })
                    }
                    (_, Some(sector)) => {
                        Err(sector.error("only a disc in 2D or a cylinder can have a `sector`"))
                    }
                    (1, None) => cuboid(
                        Vector::new(centre_point.x - radius, below.y, below.z),
                        Vector::new(centre_point.x + radius, above.y, above.z),
                    ),
                    _ => Ok(Self::Sphere { centre: centre_point, radius }),
                }
            }
            Shape::Cylinder { base, top, radius, sector } => {
                match (point(base, grid)?, point(top, grid)?) {
                    (base, top) if base == top => {
                        Err(shape.error("`base` and `top` are the same point"))
                    }
                    (base, top) => Ok(Self::Cylinder {
                        base,
                        top,
                        radius: radius.si(),
                        sector: angles(sector.as_ref())?,
                    }),
                }
            }
            Shape::Plate { .. } | Shape::Stl { .. } => {
                Err(shape.error("a region's shape is a `box`, a `sphere` or a `cylinder`"))
            }
        }
    }

    pub(crate) fn bounds(&self) -> Bounds {
        match *self {
            Self::Box { min, max } => Bounds { min, max },
            Self::Sphere { centre, radius } => {
                Bounds { min: centre.add_scalar(-radius), max: centre.add_scalar(radius) }
            }
            Self::Cylinder { base, top, radius, .. } => {
                let reach = (top - base)
                    .normalize()
                    .map(|cosine| radius * (1.0 - cosine * cosine).max(0.0).sqrt());
                Bounds { min: base.inf(&top) - reach, max: base.sup(&top) + reach }
            }
        }
    }

    /// Whether it may reach into a box that meets its bounds.
    pub(crate) fn nears(&self, Bounds { min, max }: Bounds) -> bool {
        let nearest = |point: Vector| point.sup(&min).inf(&max);
        match *self {
            Self::Box { .. } => true,
            Self::Sphere { centre, .. } => self.contains(nearest(centre)),
            Self::Cylinder { base, top, radius, .. } => {
                let along = |point: Vector| {
                    base.lerp(
                        &top,
                        ((point - base).dot(&(top - base)) / (top - base).norm_squared())
                            .clamp(0.0, 1.0),
                    )
                };
                let on_axis =
                    (0..8).fold(along(0.5 * (min + max)), |point, _| along(nearest(point)));
                (nearest(on_axis) - on_axis).norm() <= radius
            }
        }
    }

    /// Whether a point is in it or on it.
    pub fn contains(&self, point: Vector) -> bool {
        match *self {
            Self::Box { min, max } => min <= point && point <= max,
            Self::Sphere { centre, radius } => (point - centre).norm_squared() <= radius * radius,
            Self::Cylinder { base, top, radius, sector } => {
                let (axis, offset) = (top - base, point - base);
                let along = offset.dot(&axis) / axis.norm_squared();
                let in_sector = |[from, to]: [f64; 2]| {
                    let [x, y] =
                        Surface::cylinder_axes(axis).map(|direction| direction.dot(&offset));
                    (y.atan2(x) - from).rem_euclid(TAU) <= to - from
                };
                (0.0..=1.0).contains(&along)
                    && (offset - along * axis).norm() <= radius
                    && sector.is_none_or(in_sector)
            }
        }
    }
}

fn angles(sector: Option<&At<Vec<Angle>>>) -> Result<Option<[f64; 2]>> {
    let Some(sector) = sector else { return Ok(None) };
    match sector[..] {
        [Angle(from), Angle(to)] if from < to && to - from < TAU => Ok(Some([from, to])),
        _ => Err(sector
            .error("a sector is two rising angles less than a turn apart")
            .help("a bare number is in radians; write \"90 deg\"")),
    }
}

/// A shape's surface, for cells that are halved to some `level`. What had to be mended in a file is added to
/// `warnings`.
pub fn surface(
    shape: &At<Shape>,
    grid: &Grid,
    level: usize,
    files: &mut dyn Files,
    warnings: &mut Vec<String>,
) -> Result<Surface> {
    let edge = grid.spacing.rows(0, grid.dimensions).min() * 0.5f64.powi(level as i32);
    match &**shape {
        Shape::Plate { corners } => plate(corners, grid),
        Shape::Stl { file, length_unit } => {
            let scale = length_unit.as_ref().map_or(Ok(1.0), Unit::of_length)?;
            let mut surface = files
                .read(file)
                .and_then(|bytes| read_stl(file, &bytes))
                .map_err(|error| error.at(file.place()))?;
            warnings.extend(surface.mend().iter().map(|note| format!("`{}`: {note}", **file)));
            surface.points.iter_mut().for_each(|point| *point *= scale);
            Ok(surface)
        }
        _ => Ok(match Solid::new(shape, grid)? {
            Solid::Box { min, max } => Surface::cuboid(min, max),
            Solid::Sphere { centre, radius } => Surface::sphere(centre, radius, edge),
            Solid::Cylinder { base, top, radius, sector } => {
                Surface::cylinder(base, top, radius, sector, 0.25 * edge)
            }
        }),
    }
}

fn plate(corners: &At<Vec<Point>>, grid: &Grid) -> Result<Surface> {
    let given: Vec<Vector> =
        corners.iter().map(|corner| point(corner, grid)).collect::<Result<_>>()?;
    let [y, z] = [1, 2].map(|axis| Vector::ith(axis, grid.max[axis] - grid.min[axis]));
    let surface = Surface::quadrilateral(match (grid.dimensions, &given[..]) {
        (1, &[a]) => [a - y - z, a + y - z, a + y + z, a - y + z],
        (2, &[a, b]) => [a - z, b - z, b + z, a + z],
        (_, &[a, b, c, d]) if corners.iter().all(|corner| corner.len() == 3) => [a, b, c, d],
        _ => return Err(corners.error("a plate has one corner in 1D, two in 2D, and four in 3D")),
    });
    if surface.area(0).dot(&surface.area(1)) <= 0.0 {
        return Err(corners.error("these corners do not go round a plate"));
    }
    Ok(surface)
}

/// Turns a surface, and then moves it.
pub fn place(
    surface: &mut Surface,
    rotate: Option<&Rotation>,
    translate: Option<&Point>,
    grid: &Grid,
) -> Result<()> {
    let offset = |given: Option<&Point>| {
        given.map_or(Ok(Vector::zeros()), |given| vector(given, grid, Vector::zeros()))
    };
    if let Some(Rotation { angle, axis, about }) = rotate {
        let direction = |axis: &At<Vec<rensei_input::Number>>| {
            let numbers = <[_; 3]>::try_from(axis.as_slice()).ok().map(rensei_input::si);
            numbers
                .and_then(|numbers| Direction::try_new(numbers.into(), 0.0))
                .ok_or_else(|| axis.error("an axis is three numbers, not all zero"))
        };
        let turn = Rotation3::from_axis_angle(
            &axis.as_ref().map_or(Ok(Vector::z_axis()), direction)?,
            angle.0,
        );
        let about = offset(about.as_ref())?;
        surface.points.iter_mut().for_each(|point| *point = about + turn * (*point - about));
    }
    let shift = offset(translate)?;
    surface.points.iter_mut().for_each(|point| *point += shift);
    Ok(())
}
