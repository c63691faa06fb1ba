//! One wall: its surface, and how it moves.

use std::sync::Arc;

use rensei_grid::Grid;
use rensei_input::{At, Error, Formula, Length, Place, Result};
use rensei_mesh::{Bounds, Surface, Vector};
use rensei_participant::{Files, InterfaceMesh, Window};

use super::exchange::Exchange;
use super::faces::Faces;
use super::immersion::FLUSH;
use super::watch::Watch;
use super::{Loads, Skin, Terms};
use crate::gas::show;
use crate::model::Model;
use crate::settings::{WallSettings, Wet, require_viscosity};
use crate::shape;

const ATMOSPHERE: f64 = 101_325.0;

#[derive(Clone)]
pub(super) enum Motion {
    Fixed,
    Formula(At<Vec<Formula<Length>>>),
    /// The displacements at the window's start and end.
    Coupled {
        window: Window,
        from: Vec<Vector>,
        to: Vec<Vector>,
    },
}

#[derive(Clone)]
pub(crate) struct Wall {
    pub name: String,
    pub place: Place,
    pub wet: Wet,
    pub is_closed: bool,
    /// Where it is in the middle of the current step.
    pub surface: Surface,
    /// Each point's velocity in that step, and its way since the middle of the step before.
    pub velocities: Vec<Vector>,
    pub shifts: Vec<Vector>,
    /// The most cells per second that any point crosses.
    pub rate: f64,
    pub loads: Loads,
    pub skin: Skin,
    /// Whether the gas is viscous.
    pub skin_counts: bool,
    /// Whether it is a side of the domain, and the mesh that it then offers a partner.
    pub is_side: bool,
    pub own_mesh: Option<InterfaceMesh>,
    /// Whether its partner gives it no displacement.
    pub is_still: bool,
    /// Whether and how it is coupled for heat, and the heat through that partner's faces.
    pub terms: Option<Terms>,
    pub exchange: Option<Exchange>,
    /// The impulse and the work that the gas has received in this window.
    pub impulse: Vector,
    pub work: f64,
    /// The cells of its partner's mesh, once it has adopted one.
    pub faces: Option<Faces>,
    pub watch: Watch,
    rest: Vec<Vector>,
    pub(super) mesh: Option<Arc<InterfaceMesh>>,
    pub(super) motion: Motion,
    outside_pressure: f64,
}

impl Wall {
    /// The wall as its own settings give it. Cells near it are halved to some `level`. A coupled one without a
    /// shape has no triangles.
    pub(crate) fn new(
        name: &str,
        settings: &At<WallSettings>,
        Model { grid, transport, .. }: &Model,
        level: usize,
        files: &mut dyn Files,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        require_viscosity(settings.viscous_keys().filter(|_| transport.is_none()))?;
        let is_described = settings.rotate.is_some()
            || settings.translate.is_some()
            || settings.wet.is_some()
            || settings.displacement.is_some();
        let mut surface = match &settings.shape {
            Some(shape) => shape::surface(shape, grid, level, files, warnings)?,
            None if settings.coupled && !is_described => Surface::default(),
            None if settings.coupled => return Err(settings.error("a coupled wall takes its place and motion from its partner, so these keys need a `shape` to apply to")),
            None => return Err(settings.error("a wall needs a `shape`, or `coupled = true`")),
        };
        if let Some(pressure) = settings.outside_pressure.as_ref().filter(|_| !settings.coupled) {
            return Err(pressure.error("only a coupled wall has an `outside_pressure`"));
        }
        shape::place(&mut surface, settings.rotate.as_ref(), settings.translate.as_ref(), grid)?;
        let is_closed = surface.is_closed();
        let wet = match &settings.wet {
            Some(wet) if !is_closed && **wet != Wet::Both => {
                return Err(wet.error("this surface is not closed, so it has no inside or outside"));
            }
            Some(wet) => **wet,
            None if is_closed => Wet::Outside,
            None => {
                if matches!(settings.shape.as_deref(), Some(crate::settings::Shape::Stl { .. })) {
                    warnings.push(format!("the wall `{name}` is not closed, so it is a sheet with gas on both sides; `wet = \"both\"` confirms that"));
                }
                Wet::Both
            }
        };
        let motion = match &settings.displacement {
            Some(formulas) => shape::one_per_axis(formulas, grid.dimensions)
                .map(|()| Motion::Formula(formulas.clone()))?,
            None => Motion::Fixed,
        };
        let bounds = Bounds::of(&surface.points);
        if settings.shape.is_some()
            && settings.displacement.is_none()
            && !(bounds.min <= grid.max && bounds.max >= grid.min)
        {
            return Err(settings
                .error(format!(
                    "the wall `{name}` is outside the domain: it goes from {} to {}",
                    show(bounds.min),
                    show(bounds.max)
                ))
                .help("if its file is in millimetres, set `length_unit = \"mm\"`"));
        }
        let skin = Skin {
            slips: settings.slip.as_deref() == Some(&true),
            velocity: settings.velocity.clone(),
            temperature: settings.temperature.clone(),
            heat_flux: settings.heat_flux.clone(),
        };
        Ok(Self {
            wet,
            is_closed,
            motion,
            skin_counts: transport.is_some(),
            outside_pressure: settings
                .outside_pressure
                .as_ref()
                .map_or(ATMOSPHERE, |given| given.0),
            ..Self::sheet(name, settings.place(), surface, skin.checked(grid.dimensions)?)
        })
    }

    /// One that stands still in a viscous gas, which wets both its sides.
    pub(super) fn sheet(name: &str, place: Place, surface: Surface, skin: Skin) -> Self {
        let still = vec![Vector::zeros(); surface.points.len()];
        Self {
            name: name.to_owned(),
            place,
            wet: Wet::Both,
            is_closed: false,
            rest: surface.points.clone(),
            surface,
            velocities: still.clone(),
            shifts: still,
            rate: 0.0,
            loads: Loads::default(),
            skin,
            skin_counts: true,
            is_side: false,
            own_mesh: None,
            is_still: false,
            terms: None,
            exchange: None,
            impulse: Vector::zeros(),
            work: 0.0,
            faces: None,
            mesh: None,
            watch: Watch::default(),
            motion: Motion::Fixed,
            outside_pressure: ATMOSPHERE,
        }
    }

    /// Becomes its partner's mesh, with that mesh's initial displacement and velocity.
    pub(crate) fn adopt(
        &mut self,
        mesh: &InterfaceMesh,
        displacement: Option<&[f64]>,
        velocity: Option<&[f64]>,
    ) -> Result<()> {
        let (faces, triangles) = Faces::new(mesh, self.outside_pressure)?;
        // Later on, erosion may leave none.
        if triangles.is_empty() && self.mesh.is_none() {
            return Err(Error::input("a wall needs faces, but its partner's mesh has only points"));
        }
        self.rest = mesh.points.iter().map(|&point| point.into()).collect();
        let field = |values: Option<&[f64]>| {
            values.map_or_else(
                || vec![Vector::zeros(); mesh.points.len()],
                |values| vectors(values).collect(),
            )
        };
        self.surface = Surface { points: self.rest.clone(), triangles };
        (self.wet, self.is_closed) =
            (if mesh.two_sided { Wet::Both } else { Wet::Outside }, self.surface.is_closed());
        self.motion = Motion::Coupled {
            window: Window::default(),
            from: field(displacement),
            to: field(displacement),
        };
        (self.velocities, self.shifts, self.faces) = (field(velocity), field(None), Some(faces));
        self.exchange = self.terms.map(|terms| Exchange::new(terms, mesh));
        self.mesh = Some(Arc::new(mesh.clone()));
        Ok(())
    }

    pub(crate) fn moves(&self) -> bool {
        !matches!(self.motion, Motion::Fixed) && !self.is_still
    }

    /// Whether, standing still, it brings the gas neither heat nor work.
    pub(crate) fn is_idle(&self) -> bool {
        self.skin.is_idle() && !self.exchange.as_ref().is_some_and(Exchange::is_in_charge)
    }

    /// Whether it is all on or beyond one side of the domain, and touches that side.
    pub(crate) fn is_on_a_side(&self, grid: &Grid) -> bool {
        let bounds = Bounds::of(&self.surface.points);
        (0..grid.dimensions).filter(|&axis| !grid.periodic[axis]).any(|axis| {
            let gaps = [bounds.min[axis] - grid.max[axis], grid.min[axis] - bounds.max[axis]];
            gaps.iter().any(|gap| gap.abs() <= FLUSH * grid.spacing[axis])
        })
    }

    /// Opens a window, at whose end a coupled wall has this `displacement`.
    pub(crate) fn open(
        &mut self,
        next: Window,
        displacement: Option<&[f64]>,
        grid: &Grid,
    ) -> Result<()> {
        (self.impulse, self.work) = (Vector::zeros(), 0.0);
        let Motion::Coupled { window, from, to } = &mut self.motion else { return Ok(()) };
        from.copy_from_slice(to);
        to.iter_mut()
            .zip(displacement.into_iter().flat_map(vectors))
            .for_each(|(slot, value)| *slot = value);
        *window = next;
        let ways = from.iter().zip(to.iter()).map(|(from, to)| to - from);
        if !ways.clone().all(|way| way.norm() <= (grid.max - grid.min).norm()) {
            return Err(Error::run(format!(
                "the wall `{}` would cross the whole domain in one window",
                self.name
            ))
            .help("its partner, or the coupling, has gone unstable"));
        }
        self.rate = ways.map(|way| cells(way, grid)).fold(0.0, f64::max) / next.length();
        Ok(())
    }

    /// Makes the open window's move in another span of time.
    pub(crate) fn retime(&mut self, span: Window) {
        if let Motion::Coupled { window, .. } = &mut self.motion {
            self.rate *= if span.length() > 0.0 { window.length() / span.length() } else { 0.0 };
            *window = span;
        }
    }

    fn displacement(&self, point: usize, time: f64) -> Vector {
        match &self.motion {
            Motion::Fixed => Vector::zeros(),
            Motion::Formula(formulas) => Vector::from_fn(|axis, _| {
                formulas.get(axis).map_or(0.0, |formula| formula.at(self.rest[point].into(), time))
            }),
            Motion::Coupled { window, to, .. } if time >= window.end => to[point],
            Motion::Coupled { window, from, to } => {
                from[point].lerp(&to[point], (time - window.start) / window.length())
            }
        }
    }

    /// Where its points are at `time`.
    pub(crate) fn points_at(&self, time: f64) -> impl Iterator<Item = Vector> {
        self.rest.iter().enumerate().map(move |(point, rest)| rest + self.displacement(point, time))
    }

    /// The most cells that any point crosses from `start` to `end`.
    pub(crate) fn travel(&self, start: f64, end: f64, grid: &Grid) -> Result<f64> {
        let Motion::Formula(formulas) = &self.motion else { return Ok(self.rate * (end - start)) };
        self.points_at(start).zip(self.points_at(end)).try_fold(0.0, |most: f64, (from, to)| {
            match cells(to - from, grid) {
                way if (to - from).iter().all(|x| x.is_finite()) => Ok(most.max(way)),
                _ => Err(formulas.error(format!(
                    "this displacement is not finite between t = {start:.6e} s and {end:.6e} s"
                ))),
            }
        })
    }

    /// Takes its place for the step from `start` to `end`. At the very start the two are equal.
    pub(crate) fn go(&mut self, start: f64, end: f64, grid: &Grid) {
        for point in 0..self.rest.len() {
            let (from, to) = (self.displacement(point, start), self.displacement(point, end));
            let middle = self.rest[point] + 0.5 * (from + to);
            self.shifts[point] =
                middle - std::mem::replace(&mut self.surface.points[point], middle);
            if end > start {
                self.velocities[point] = (to - from) / (end - start);
            }
        }
        self.rate =
            self.velocities.iter().map(|&velocity| cells(velocity, grid)).fold(0.0, f64::max);
    }

    /// A value of its points, at a place on one of its triangles.
    pub(super) fn interpolate(
        &self,
        values: &[Vector],
        triangle: usize,
        weights: [f64; 3],
    ) -> Vector {
        let [a, b, c] = self.surface.triangles[triangle].map(|point| values[point as usize]);
        a + weights[1] * (b - a) + weights[2] * (c - a)
    }
}

fn vectors(values: &[f64]) -> impl Iterator<Item = Vector> {
    values.chunks_exact(3).map(Vector::from_column_slice)
}

/// The longest part of `way` along a resolved axis, in cells.
fn cells(way: Vector, grid: &Grid) -> f64 {
    (0..grid.dimensions).map(|axis| way[axis].abs() / grid.spacing[axis]).fold(0.0, f64::max)
}
