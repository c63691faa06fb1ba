//! An immersed wall: its surface, how it moves, and what passes between it and its partner.

use std::sync::Arc;

use rensei_input::{At, Error, Formula, Length, Place, Result};
use rensei_mesh::{Surface, Vector};
use rensei_participant::{Applied, Field, InterfaceMesh, Quantity, Start, Window};

pub use self::memory::BodyState;
pub use self::outline::Outline;
use crate::settings::Wet;
use crate::watch::Watch;
use crate::{Faces, Grid};

mod memory;
mod outline;

const ATMOSPHERE: f64 = 101_325.0;

#[derive(Clone)]
enum Motion {
    Fixed,
    Formula(At<Vec<Formula<Length>>>),
    /// The displacements at the window's start and end.
    Coupled {
        window: Window,
        from: Vec<Vector>,
        to: Vec<Vector>,
    },
}

/// A surface in a fluid.
#[derive(Clone)]
pub struct Body {
    /// Its name, and its interface's.
    pub name: String,
    /// Where the settings give it.
    pub place: Place,
    /// Where the fluid is.
    pub wet: Wet,
    /// Whether the surface has no rim.
    pub is_closed: bool,
    /// Where it is in the current step.
    pub surface: Surface,
    /// Each point's velocity in that step.
    pub velocities: Vec<Vector>,
    /// Each point's way from where it was in the step before.
    pub shifts: Vec<Vector>,
    /// The most cells per second that any point crosses.
    pub rate: f64,
    /// Whether its partner gives it no displacement.
    pub is_still: bool,
    /// The impulse that the fluid has received in this window.
    pub impulse: Vector,
    /// And the work.
    pub work: f64,
    /// The cells of its partner's mesh, once it has adopted one.
    pub faces: Option<Faces>,
    /// What such a face feels where it is outside the domain.
    pub outside_pressure: f64,
    watch: Watch,
    rest: Vec<Vector>,
    mesh: Option<Arc<InterfaceMesh>>,
    motion: Motion,
}

impl Body {
    /// One that stands still, and is wet on both sides.
    pub fn sheet(name: &str, place: Place, surface: Surface) -> Self {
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
            is_still: false,
            impulse: Vector::zeros(),
            work: 0.0,
            faces: None,
            mesh: None,
            watch: Watch::default(),
            motion: Motion::Fixed,
            outside_pressure: ATMOSPHERE,
        }
    }

    /// The mesh that it has adopted.
    pub fn mesh(&self) -> Option<&InterfaceMesh> {
        self.mesh.as_deref()
    }

    /// What the user should know of its run.
    pub fn warning(&self) -> Option<String> {
        self.watch.warning(&self.name)
    }

    /// Takes the `mesh` that it has at a `start`, if it is coupled.
    pub fn meet(
        &mut self,
        mesh: Option<&InterfaceMesh>,
        start: &Start,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let (name, displacement) = (&self.name, &Quantity::DISPLACEMENT);
        let Some(mesh) = mesh else {
            let warning = || {
                format!("the wall `{name}` has neither a partner nor a `shape`, and was left out")
            };
            warnings.extend(self.surface.triangles.is_empty().then(warning));
            return Ok(());
        };
        self.is_still = !start.reads.iter().any(|it| it.0 == *name && it.1 == displacement.name);
        let input = |quantity| Field::find(&start.inputs, name, quantity, 3 * mesh.points.len());
        let (displacement, velocity) = (input(displacement)?, input(&Quantity::VELOCITY)?);
        self.adopt(mesh, displacement, velocity).map_err(|error| error.at(self.place.clone()))
    }

    /// Becomes its partner's mesh, with that mesh's initial displacement and velocity.
    fn adopt(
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
        self.mesh = Some(Arc::new(mesh.clone()));
        Ok(())
    }

    /// Whether it may ever.
    pub fn moves(&self) -> bool {
        !matches!(self.motion, Motion::Fixed) && !self.is_still
    }

    /// Opens a window, at whose end a coupled wall has this `displacement`.
    pub fn open(&mut self, next: Window, displacement: Option<&[f64]>, grid: &Grid) -> Result<()> {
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
    pub fn retime(&mut self, span: Window) {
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
    pub fn points_at(&self, time: f64) -> impl Iterator<Item = Vector> {
        self.rest.iter().enumerate().map(move |(point, rest)| rest + self.displacement(point, time))
    }

    /// The most cells that any point crosses from `start` to `end`.
    pub fn travel(&self, start: f64, end: f64, grid: &Grid) -> Result<f64> {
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

    /// Takes its velocity in the step from `start` to `end`, and its place at some `share` of it. At the very start
    /// the two times are equal.
    pub fn go(&mut self, start: f64, end: f64, share: f64, grid: &Grid) {
        for point in 0..self.rest.len() {
            let (from, to) = (self.displacement(point, start), self.displacement(point, end));
            let place = self.rest[point] + ((1.0 - share) * from + share * to);
            self.shifts[point] = place - std::mem::replace(&mut self.surface.points[point], place);
            if end > start {
                self.velocities[point] = (to - from) / (end - start);
            }
        }
        self.rate =
            self.velocities.iter().map(|&velocity| cells(velocity, grid)).fold(0.0, f64::max);
    }

    /// Drops the stresses that this window has gathered so far.
    pub fn forget_loads(&mut self) {
        self.faces.iter_mut().for_each(Faces::clear);
    }

    /// Closes a window of a coupled wall at `time`, and gives its pressure, its shear if the fluid `is_viscous`, and
    /// its books, to which it adds the `datum` that the fluid has counted its pressures from. `fluid` is the pressure
    /// at a point.
    pub fn close(
        &mut self,
        grid: &Grid,
        time: f64,
        is_viscous: bool,
        datum: f64,
        fluid: impl Fn(Vector) -> f64,
    ) -> Option<(Vec<Field>, Applied)> {
        let (Some(faces), Motion::Coupled { window, from, to }) = (&mut self.faces, &self.motion)
        else {
            return None;
        };
        let pressures = faces.take(&self.surface, grid, fluid);
        let wetted =
            (0..self.surface.triangles.len()).filter(|_| datum != 0.0 && self.wet != Wet::Both);
        // Beside an atmosphere, the lag of the surface behind the window's middle would swamp the books.
        let uniform = wetted.map(|triangle| {
            let middle =
                |at: u32| self.rest[at as usize] + 0.5 * (from[at as usize] + to[at as usize]);
            let [a, b, c] = self.surface.triangles[triangle].map(middle);
            (triangle, -0.5 * datum * (b - a).cross(&(c - a)))
        });
        for (triangle, force) in faces.outside_forces(&self.surface, datum).chain(uniform) {
            let ways = self.surface.triangles[triangle]
                .map(|point| to[point as usize] - from[point as usize]);
            self.impulse -= window.length() * force;
            self.work -= force.dot(&ways.iter().sum::<Vector>()) / 3.0;
        }
        self.watch.observe(time, faces.outside_count());

        let mut fields = vec![Field::new(&self.name, &Quantity::PRESSURE, pressures)];
        if is_viscous {
            fields.push(Field::new(&self.name, &Quantity::SHEAR, faces.take_shear(&self.surface)));
        }
        let (interface, impulse) = (self.name.clone(), self.impulse.into());
        Some((fields, Applied { interface, impulse, work: self.work, ..Applied::default() }))
    }

    /// A value of its points, at a place on one of its triangles.
    pub fn interpolate(&self, values: &[Vector], triangle: usize, weights: [f64; 3]) -> Vector {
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
