//! The grids of the sizes of cube that `[[refine]]` asks for.

use rensei_input::{At, Count, Error, Result};

use crate::cubes::Cubes;
use crate::settings::RefineSettings;
use crate::shape::Solid;
use crate::{Body, Grid, REACH};

/// A cube's edge is whole vectors of so many cells.
const LANES: usize = 4;
const DEEPEST: usize = 12;

/// How many times the cells are halved at most: anywhere, or in any region and near one `wall`.
pub fn level_at(wishes: &[At<RefineSettings>], wall: Option<&str>) -> usize {
    let near = wishes
        .iter()
        .filter(|given| given.wall.as_ref().zip(wall).is_none_or(|(name, wall)| **name == wall));
    near.map(|given| given.level.0.min(DEEPEST)).max().unwrap_or(0)
}

/// From the coarsest on, in cubes with this `edge`. Nothing is refined near a wall that has no surface yet.
pub fn grids(
    wishes: &[At<RefineSettings>],
    edge: Option<&At<Count>>,
    base: &Grid,
    walls: &[&Body],
) -> Result<Vec<Grid>> {
    if wishes.is_empty() {
        return Ok(vec![base.clone()]);
    }
    let edge = match edge {
        Some(edge) if !(2 * REACH..=256).contains(&edge.0) || !edge.0.is_multiple_of(LANES) => {
            return Err(edge.error(format!(
                "with `refine` this is a multiple of {LANES}, from {} to 256",
                2 * REACH
            )));
        }
        edge => edge.map_or(16, |edge| edge.0),
    };
    let mut cubes = Cubes::new(base, edge);
    wishes.iter().try_for_each(|given| refine(&mut cubes, given, base, walls))?;
    Ok(cubes.into_grids())
}

fn refine(
    cubes: &mut Cubes,
    given: &At<RefineSettings>,
    base: &Grid,
    walls: &[&Body],
) -> Result<()> {
    let level = given.level.0;
    if level > DEEPEST {
        return Err(given.level.error(format!("a `level` is at most {DEEPEST}")));
    }
    let refined = match (&given.shape, &given.wall, &given.within) {
        (Some(_), None, Some(within)) => {
            return Err(within.error("this is the distance from a `wall`"));
        }
        (Some(shape), None, None) => {
            let solid = Solid::new(shape, base)?;
            let bounds = solid.bounds();
            if !(bounds.min < base.max && bounds.max > base.min) {
                return Err(shape.error("this shape is outside the domain"));
            }
            cubes.refine(level, bounds, |cube| solid.nears(cube))
        }
        (None, Some(name), within) => {
            let wall = walls.iter().find(|wall| wall.name == **name);
            let unknown = || {
                Error::unknown("immersed wall", name, walls.iter().map(|wall| &wall.name))
                    .at(name.place())
            };
            let usual =
                4.0 * base.spacing.rows(0, base.dimensions).max() * 0.5f64.powi(level as i32);
            cubes.refine_near(
                level,
                &wall.ok_or_else(unknown)?.surface,
                within.as_ref().map_or(usual, |it| it.si()),
            )
        }
        _ => return Err(given.error("give either a `shape` or a `wall`")),
    };
    refined.map_err(|_| {
        given.error("this makes more cubes than a machine holds").help("lower the `level`")
    })
}
