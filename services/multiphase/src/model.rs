//! The settings, checked and made into what stays the same in a run.

use rensei_grid::settings::Domain;
use rensei_grid::shape::{one_per_axis, show};
use rensei_grid::{Body, Grid, SIDES, outline, refinement};
use rensei_input::{At, Error, Formula, Length, Positive, Result, require_memory};
use rensei_mesh::Vector;
use rensei_participant::Files;

use crate::initial::Filling;
use crate::materials::Materials;
use crate::settings::{Angles, Settings, SideKind, SideSettings};
use crate::sides::Side;
use crate::solids::Substance;

const ATMOSPHERE: f64 = 101_325.0;
/// The longest and the shortest edge of a cell differ by no more.
const MOST_STRETCH: f64 = 4.0;

pub(crate) struct Model {
    pub settings: Settings,
    /// The largest cells.
    pub grid: Grid,
    pub materials: Materials,
    /// The axis along which things fall, and +1 if that is down it.
    pub vertical: usize,
    pub upward: f64,
    pub ambient_pressure: f64,
    pub cfl: f64,
    pub filling: Filling,
    pub sides: Vec<Side>,
    /// As their own settings give them.
    pub walls: Vec<Body>,
    /// Of each of the six sides, and then of each wall.
    pub finishes: Vec<Finish>,
    pub substances: Vec<Substance>,
}

/// What a wall's surface is like.
pub(crate) struct Finish {
    /// Each material's energy per area on it.
    pub energies: Vec<f64>,
    pub roughness: f64,
}

impl Finish {
    fn new(
        angles: &Angles,
        roughness: Option<&At<Positive<Length>>>,
        slips: bool,
        materials: &Materials,
    ) -> Result<Self> {
        if let Some(given) = roughness.filter(|_| slips || !materials.are_viscous()) {
            return Err(
                given.error("`roughness` has no effect on a fluid that slips, or has no viscosity")
            );
        }
        Ok(Self {
            energies: materials.wall_energies(angles)?,
            roughness: roughness.map_or(0.0, |it| it.si()),
        })
    }
}

/// A value that must be finite.
pub(crate) fn value_at<M>(formula: &At<Formula<M>>, point: Vector, time: f64) -> Result<f64> {
    finite(formula, formula.at(point.into(), time), point, time)
}

/// A vector that must be. Along an axis that it lacks, it is zero.
pub(crate) fn vector_at<M>(list: &At<Vec<Formula<M>>>, point: Vector, time: f64) -> Result<Vector> {
    let vector =
        Vector::from_fn(|axis, _| list.get(axis).map_or(0.0, |it| it.at(point.into(), time)));
    finite(list, vector.sum(), point, time).map(|_| vector)
}

fn finite<T>(setting: &At<T>, value: f64, point: Vector, time: f64) -> Result<f64> {
    if value.is_finite() {
        return Ok(value);
    }
    Err(setting.error(format!("this is not finite at {} and t = {time:.6e} s", show(point))))
}

fn grid(settings: &Settings) -> Result<Grid> {
    let domain = &settings.domain;
    if !(2..=3).contains(&domain.min.len()) {
        return Err(domain.min.error("this solver's domain has two or three axes"));
    } else if let Some(key) = domain.axisymmetric.as_ref().filter(|key| ***key) {
        return Err(key.error("this solver is not axisymmetric").help("model a quarter in 3D"));
    }
    let (dimensions, corners, cells) = Domain::extent(domain)?;
    let edge = match &settings.numerics.block_cells {
        Some(edge) if !(4..=256).contains(&edge.0) => {
            return Err(edge.error("a cube has from 4 to 256 cells along an edge"));
        }
        edge => edge.as_ref().map_or([64, 24][dimensions - 2], |edge| edge.0),
    };
    let periodic = [0, 2, 4].map(|side| {
        settings.boundaries.get(SIDES[side]).is_some_and(|it| it.0.kind == SideKind::Periodic)
    });
    let grid = Grid::new(dimensions, corners, cells, periodic, edge, 2);
    let spacing = grid.spacing.rows(0, dimensions);
    if spacing.max() > MOST_STRETCH * (1.0 + 1e-9) * spacing.min() {
        let stretch = spacing.max() / spacing.min();
        return Err(domain
            .error(format!(
                "a cell is {stretch:.1} times as long as wide, and the limit is {MOST_STRETCH}"
            ))
            .help("give a `cell_size`, and `[[refine]]` where smaller cells are needed"));
    }
    Ok(grid)
}

impl Model {
    pub(crate) fn new(
        settings: Settings,
        files: &mut dyn Files,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        settings.output.check()?;
        let (grid, materials) = (grid(&settings)?, Materials::new(&settings)?);
        let mut gravity = Vector::zeros();
        if let Some(given) = &settings.gravity {
            one_per_axis(given, grid.dimensions)?;
            if given.iter().any(|part| part.varies_in_space()) {
                return Err(given.error("gravity may vary with `t`, but not from place to place"));
            }
            // One that rises from nothing shows its direction later.
            for time in [0.0, 1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0, 1e3] {
                if gravity == Vector::zeros() {
                    gravity = vector_at(given, grid.min, time)?;
                }
            }
        }
        let vertical =
            if gravity == Vector::zeros() { grid.dimensions - 1 } else { gravity.iamax() };
        let numerics = &settings.numerics;
        if let Some(cfl) = numerics.cfl.as_ref().filter(|cfl| cfl.si() > 1.0) {
            return Err(cfl.error("`cfl` is at most 1"));
        }
        if let Some(it) =
            numerics.tolerance.as_ref().filter(|it| !(1e-12..=1e-3).contains(&it.si()))
        {
            return Err(it.error("the `tolerance` is from 1e-12 to 1e-3"));
        }
        let ambient_pressure = settings.ambient_pressure.map_or(ATMOSPHERE, |given| given.0);
        let sides = Side::all(&settings, &grid, &materials)?;
        let (mut walls, mut finishes) = (Vec::new(), Vec::new());
        for name in SIDES {
            let (plain, given) = (SideSettings::default(), settings.boundaries.get(name));
            let given = given.map_or(&plain, |it| &it.0);
            finishes.push(Finish::new(
                &given.contact_angle,
                given.roughness.as_ref(),
                false,
                &materials,
            )?);
        }
        for (name, given) in &settings.walls {
            if SIDES.contains(&&**name) {
                return Err(given.error(format!("`{name}` is the name of a side")));
            }
            let level = refinement::level_at(&settings.refine, Some(name));
            let mut wall = Body::new(name, &outline!(given), &grid, level, files, warnings)?;
            wall.outside_pressure =
                given.outside_pressure.as_ref().map_or(ambient_pressure, |it| it.0);
            walls.push(wall);
            finishes.push(Finish::new(
                &given.contact_angle,
                given.roughness.as_ref(),
                given.slip,
                &materials,
            )?);
        }
        let model = Self {
            filling: Filling::new(&settings, &grid, &materials)?,
            substances: Substance::all(&settings, &grid, &materials, files, warnings)?,
            cfl: numerics.cfl.as_ref().map_or(0.9, |cfl| cfl.si()),
            upward: if gravity[vertical] > 0.0 { -1.0 } else { 1.0 },
            settings,
            grid,
            materials,
            vertical,
            ambient_pressure,
            sides,
            walls,
            finishes,
        };
        model.substances.iter().try_for_each(|it| it.anchors(&model).map(drop))?;
        Ok(model)
    }

    pub(crate) fn gravity(&self, time: f64) -> Result<Vector> {
        self.settings
            .gravity
            .as_ref()
            .map_or(Ok(Vector::zeros()), |it| vector_at(it, self.grid.min, time))
    }

    /// The middle of the domain's top.
    pub(crate) fn top(&self) -> Vector {
        let (Grid { min, max, .. }, axis) = (&self.grid, self.vertical);
        0.5 * (min + max + Vector::ith(axis, self.upward * (max[axis] - min[axis])))
    }

    /// The index of a side or a wall among all of them, the six sides first.
    pub(crate) fn owner(&self, name: &str) -> Result<usize> {
        let sides =
            self.sides.iter().zip(SIDES).zip(0..).filter(|it| it.0.0.kind != SideKind::Periodic);
        let walls = self.walls.iter().map(|wall| &*wall.name).zip(SIDES.len()..);
        let all = sides.map(|((_, name), at)| (name, at)).chain(walls);
        let unknown = || Error::unknown("wall", name, all.clone().map(|it| it.0));
        all.clone().find(|it| it.0 == name).map(|it| it.1).ok_or_else(unknown)
    }

    /// One for each size of cube around these `walls`, from the largest on.
    pub(crate) fn grids(&self, walls: &[Body]) -> Result<Vec<Grid>> {
        let Settings { refine, numerics, domain, .. } = &self.settings;
        let afford = |grids: &[Grid]| {
            let cells: usize = grids.iter().map(Grid::cell_count).sum();
            require_memory(format_args!("a grid of {cells} cells"), self.bytes(grids))
                .map_err(|error| error.at(domain.place()))
        };
        afford(std::slice::from_ref(&self.grid))?;
        let walls = Vec::from_iter(walls);
        let grids = refinement::grids(refine, numerics.block_cells.as_ref(), &self.grid, &walls)?;
        afford(&grids).map(|()| grids)
    }

    /// The fields with their halos, the pressure solver, a snapshot and the markers.
    pub(crate) fn bytes(&self, grids: &[Grid]) -> f64 {
        let (axes, count) = (self.grid.dimensions, self.materials.count());
        let fields = 3 * axes + count * (1 + usize::from(self.materials.have_tension())) + 11;
        let room =
            |grid: &Grid| (0..axes).map(|axis| grid.block_cells[axis] + 2).product::<usize>();
        let numbers = grids.iter().map(|grid| {
            (grid.leaf_count() * room(grid)) as f64 * fields as f64
                + (grid.cell_count() * (2 * axes + count + 1)) as f64
        });
        let markers = self.substances.iter().map(|it| it.bytes(&grids[grids.len() - 1]));
        8.0 * numbers.sum::<f64>() + markers.sum::<f64>()
    }

    /// The step that waves of gravity, of tension and in solids with some `stretch` allow on cells of this `size`.
    pub(crate) fn wave_step(&self, size: f64, gravity: Vector, stretch: f64) -> f64 {
        let Materials { all, .. } = &self.materials;
        let is_layered = all.iter().any(|it| it.density != all[0].density);
        let falling = if is_layered {
            (self.cfl.min(0.5) * size / gravity.norm()).sqrt()
        } else {
            f64::INFINITY
        };
        let elastic = self.substances.iter().map(|it| it.step(size, stretch));
        elastic.fold(falling.min(self.materials.capillary_step(size)), f64::min)
    }
}
