//! From a solid's settings to its markers: two along each axis of the smallest cells.

use nalgebra::Matrix3;
use rensei_grid::shape::{self, one_per_axis};
use rensei_grid::{Block, Grid, SIDES, refinement};
use rensei_input::{At, Error, Place, Result, Several};
use rensei_mesh::{Bounds, Surface, Vector};
use rensei_participant::Files;

use super::fit::WALL_ROOT;
use super::{Marker, Swarm};
use crate::lattice::Lattice;
use crate::materials::Materials;
use crate::model::{Model, vector_at};
use crate::settings::{Settings, Velocity};
use crate::solver::Solver;
use crate::walls::Immersion;

/// The share of a cell that a shear wave crosses in a step.
const WAVE_TRAVEL: f64 = 0.4;
/// An anchor holds the markers that are within so many cells of it.
const GRIP: f64 = 1.5;

/// A solid as its settings give it.
pub(crate) struct Substance {
    material: usize,
    modulus: f64,
    density: f64,
    surface: Surface,
    anchor: Option<At<Several<String>>>,
    velocity: Option<Velocity>,
    place: Place,
}

impl Substance {
    /// In the order of their materials.
    pub(crate) fn all(
        settings: &Settings,
        grid: &Grid,
        materials: &Materials,
        files: &mut dyn Files,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for (name, given) in &settings.solids {
            let level = refinement::level_at(&settings.refine, None);
            let mut surface = shape::surface(&given.shape, grid, level + 1, files, warnings)?;
            if !surface.is_closed() {
                return Err(given.shape.error("a solid's shape must be closed"));
            }
            shape::place(&mut surface, given.rotate.as_ref(), given.translate.as_ref(), grid)?;
            given.velocity.iter().try_for_each(|it| one_per_axis(it, grid.dimensions))?;
            let bounds = Bounds::of(&surface.points);
            if !(bounds.min < grid.max && bounds.max > grid.min) {
                let [min, max] = [bounds.min, bounds.max].map(shape::show);
                return Err(given
                    .error(format!(
                        "the solid `{name}` is outside the domain: it goes from {min} to {max}"
                    ))
                    .help("if its file is in millimetres, set `length_unit = \"mm\"`"));
            }
            all.push(Self {
                material: materials.all.iter().position(|it| it.name == **name).unwrap_or(0),
                modulus: given.shear_modulus.si(),
                density: given.density.si(),
                surface,
                anchor: given.anchor.clone(),
                velocity: given.velocity.clone(),
                place: given.place(),
            });
        }
        all.sort_by_key(|it| it.material);
        Ok(all)
    }

    /// The longest step on cells of this `size`, if the square of its largest stretch is `stretch`.
    pub(crate) fn step(&self, size: f64, stretch: f64) -> f64 {
        WAVE_TRAVEL * size * (self.density / (self.modulus * stretch)).sqrt()
    }

    /// A grid over it with a cell for each marker, so that a box has just its volume.
    fn sieve(&self, finest: &Grid) -> Grid {
        let bounds = Bounds::of(&self.surface.points);
        let (min, max) = (bounds.min.sup(&finest.min), bounds.max.inf(&finest.max));
        let cells = std::array::from_fn(|axis| match axis < finest.dimensions {
            true => (2.0 * (max[axis] - min[axis]) / finest.spacing[axis] - 1e-6)
                .ceil()
                .clamp(1.0, 1e9) as usize,
            false => 1,
        });
        let slab = |own: Vector, whole: Vector| {
            Vector::from_fn(
                |axis, _| if axis < finest.dimensions { own[axis] } else { whole[axis] },
            )
        };
        Grid::new(
            finest.dimensions,
            [slab(min, finest.min), slab(max, finest.max)],
            cells,
            [false; 3],
            1 << 30,
            1,
        )
    }

    /// The markers, their origins and a snapshot, at most.
    pub(crate) fn bytes(&self, finest: &Grid) -> f64 {
        let count: f64 = self.sieve(finest).cells.iter().map(|&cells| cells as f64).product();
        count * (2 * size_of::<Marker>() + size_of::<Vector>()) as f64
    }

    /// Each anchor's index among the sides and the walls.
    pub(crate) fn anchors(&self, model: &Model) -> Result<Vec<usize>> {
        let Some(anchor) = &self.anchor else { return Ok(Vec::new()) };
        let owner = |name: &String| {
            let owner = model.owner(name).map_err(|error| error.at(anchor.place()))?;
            let holds = match owner.checked_sub(SIDES.len()) {
                None => {
                    model.sides[owner].kind.is_tight()
                        && model
                            .settings
                            .boundaries
                            .get(name)
                            .is_none_or(|it| it.0.velocity.is_none())
                }
                Some(wall) => !model.walls[wall].moves() && !model.settings.walls[wall].coupled,
            };
            if holds {
                Ok(owner)
            } else {
                Err(anchor.error(format!("`{name}` is no wall that stands still")))
            }
        };
        anchor.0.iter().map(owner).collect()
    }

    pub(crate) fn seed(
        &self,
        model: &Model,
        lattice: &Lattice,
        immersion: &Immersion,
    ) -> Result<(Swarm, Vec<Marker>)> {
        let (sieve, mut crossings, mut markers) =
            (self.sieve(lattice.finest()), Vec::new(), Vec::new());
        sieve.cross(&self.surface, &mut crossings);
        for line in
            crossings.chunk_by(|a, b| a.line == b.line).filter(|line| line[0].line.axis == 0)
        {
            let mut depth = 0;
            for pair in line.windows(2) {
                depth += if pair[0].enters { 1 } else { -1 };
                let inside =
                    sieve.span(0, pair[0].position, pair[1].position).filter(|_| depth > 0);
                let points =
                    inside.filter_map(|at| Some(sieve.centre(sieve.cell_on(pair[0].line, at)?)));
                let wet = points.filter(|&point| immersion.is_live(lattice.at(point)));
                markers.extend(wet.map(|position| Marker {
                    position,
                    deformation: Matrix3::identity(),
                    roots: 0,
                }));
            }
        }
        for (owner, name) in
            self.anchors(model)?.into_iter().zip(self.anchor.iter().flat_map(|it| &it.0))
        {
            let held = markers
                .iter_mut()
                .filter(|marker| is_near(lattice, immersion, marker.position, owner));
            if held
                .map(|marker| {
                    marker.roots |= if owner < SIDES.len() { 1 << owner } else { WALL_ROOT }
                })
                .count()
                == 0
            {
                return Err(Error::input(format!("this solid does not touch its anchor `{name}`"))
                    .at(self.place.clone()));
            }
        }
        let Self { material, modulus, density, .. } = *self;
        let origins = markers.iter().map(|marker| marker.position).collect();
        let anchor = self.anchors(model)?.into_iter().find(|&owner| owner >= SIDES.len());
        Ok((
            Swarm { material, anchor, modulus, density, volume: sieve.spacing.product(), origins },
            markers,
        ))
    }
}

/// Whether a point is within the grip of a side or a wall.
fn is_near(lattice: &Lattice, immersion: &Immersion, point: Vector, owner: usize) -> bool {
    let (spacing, size) =
        (lattice.cube_of(lattice.at(point)).spacing, [3, 3, 2 * lattice.dimensions - 3]);
    Block { first: [0; 3], size }.each_cell().any(|way| {
        let way = Vector::from(way.map(|at| [0.0, 1.0, -1.0][at])).component_mul(&spacing);
        let cell = lattice.at(point + (GRIP - 0.5) * way);
        let mut contacts = (0..2 * lattice.dimensions)
            .filter_map(|way| immersion.contact_at(cell, way / 2, way % 2 == 1));
        contacts.any(|it| it.0.owner as usize == owner)
    })
}

impl Solver {
    /// Lays the solids over the fluids at the start, with their velocities.
    pub(crate) fn lay_solids(&mut self, warnings: &mut Vec<String>) -> Result<()> {
        self.fill_fractions();
        self.outline_solids();
        self.measure();
        for solid in 0..self.swarms.len() {
            let (material, wanted) = (
                self.swarms[solid].material,
                self.swarms[solid].volume * self.swarms[solid].origins.len() as f64,
            );
            let seen = self.sums.volumes()[material];
            let Self { model, lattice, state, .. } = self;
            let (substance, name) = (&model.substances[solid], &model.materials.all[material].name);
            if seen <= 0.5 * wanted {
                return Err(Error::input(format!(
                    "the grid sees less than half of the solid `{name}`"
                ))
                .at(substance.place.clone())
                .help("it is thinner than two cells, or inside a wall or another solid"));
            } else if (seen / wanted - 1.0).abs() > 0.05 {
                warnings.push(format!(
                    "the grid sees {:.0} % of the solid `{name}`; smaller cells lessen that error",
                    100.0 * seen / wanted
                ));
            }
            let Some(given) = &substance.velocity else { continue };
            for cell in lattice
                .cubes
                .iter()
                .flat_map(|cube| cube.block.each_cell().map(|it| lattice.spot(cube, it)))
            {
                let share = state.fractions[(cell, material)] * substance.density
                    / model.materials.density(&state.fractions, cell);
                if share > 0.0 {
                    let own = vector_at(given, lattice.centre(cell), state.tally.time)?;
                    (0..lattice.dimensions).for_each(|axis| {
                        state.velocity[(cell, axis)] +=
                            share * (own[axis] - state.velocity[(cell, axis)])
                    });
                }
            }
        }
        Ok(())
    }
}
