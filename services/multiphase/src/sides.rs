//! The sides of the domain: their settings, their faces, and what lies beyond those.

use rensei_grid::shape::{one_per_axis, show};
use rensei_grid::{Grid, SIDES};
use rensei_input::{At, Error, Formula, Length, Number, Place, Pressure, Result};
use rensei_mesh::Vector;

use crate::lattice::flags::{Flags, link};
use crate::lattice::{Field, Lattice, Spot};
use crate::materials::{LIGHTEST, Materials};
use crate::model::{Model, value_at, vector_at};
use crate::settings::{Settings, SideKind, SideSettings, Velocity};
use crate::state::State;
use crate::walls::Contact;

#[derive(Default)]
pub(crate) struct Side {
    pub kind: SideKind,
    /// The fluid beyond it, up to its level.
    pub material: usize,
    pub place: Option<Place>,
    /// Whether its velocity changes.
    pub varies: bool,
    velocity: Option<Velocity>,
    level: Option<At<Formula<Length>>>,
    pressure: Option<At<Formula<Pressure>>>,
    condition: Option<At<Formula<Number>>>,
}

/// A cell's face on a side.
#[derive(Clone, Copy)]
pub(crate) struct Rim {
    pub contact: Contact,
    /// Whether no immersed wall covers it.
    pub is_wet: bool,
    /// The share of it that is below the side's level.
    pub share: f64,
    /// Where the pressure is given: that, and the flow through the face per difference in pressure.
    pub pressure: f64,
    pub weight: f32,
}

/// Refuses the keys that a kind of side has no use for.
fn check_keys(given: &SideSettings) -> Result<()> {
    use SideKind::{Inflow, Open, Outflow, Wall};
    let keys: [(_, _, &[SideKind]); 7] = [
        ("roughness", given.roughness.as_ref().map(At::place), &[Wall]),
        ("velocity", given.velocity.as_ref().map(At::place), &[Wall, Inflow]),
        ("material", given.material.as_ref().map(At::place), &[Inflow, Open]),
        ("level", given.level.as_ref().map(At::place), &[Inflow, Open]),
        ("pressure", given.pressure.as_ref().map(At::place), &[Open]),
        ("where", given.condition.as_ref().map(At::place), &[Inflow, Outflow, Open]),
        (
            "contact_angle",
            given.contact_angle.values().next().map(At::place),
            &[Wall, SideKind::Symmetry],
        ),
    ];
    let mut unused = keys.into_iter().filter(|key| !key.2.contains(&given.kind));
    unused.find_map(|(name, place, _)| Some((name, place?))).map_or(Ok(()), |(name, place)| {
        Err(Error::input(format!("`{name}` has no effect on this kind of side")).at(place))
    })
}

impl Side {
    /// Two for each axis of the grid.
    pub(crate) fn all(
        settings: &Settings,
        grid: &Grid,
        materials: &Materials,
    ) -> Result<Vec<Self>> {
        let names = &SIDES[..2 * grid.dimensions];
        let mut sides: Vec<Self> = names.iter().map(|_| Self::default()).collect();
        for (name, entry) in &settings.boundaries {
            let index = names.iter().position(|side| side == name);
            let (index, given) = (
                index.ok_or_else(|| Error::unknown("side", name, names).at(entry.place()))?,
                &entry.0,
            );
            check_keys(given)?;
            let opposite = settings.boundaries.get(names[index ^ 1]);
            if given.kind == SideKind::Periodic && opposite.is_none_or(|it| it.0.kind != given.kind)
            {
                return Err(entry.error(format!("`{}` must be periodic too", names[index ^ 1])));
            } else if given.kind == SideKind::Inflow
                && (given.velocity.is_none() || given.material.is_none())
            {
                return Err(entry.error("an inflow needs a `material` and a `velocity`"));
            } else if let Some(level) = given.level.as_ref().filter(|_| given.material.is_none()) {
                return Err(level.error("a `level` needs the `material` that stands up to it"));
            } else if let Some(condition) =
                given.condition.as_ref().filter(|it| it.varies_in_time())
            {
                return Err(condition.error("this condition must not depend on `t`"));
            }
            if let Some(velocity) = &given.velocity {
                one_per_axis(velocity, grid.dimensions)?;
                if given.kind == SideKind::Wall && velocity[index / 2].constant() != Ok(0.0) {
                    return Err(velocity
                        .error("a side moves only along itself")
                        .help("a piston is one of the `walls`"));
                } else if given.kind == SideKind::Wall && !materials.are_viscous() {
                    return Err(velocity
                        .error("a wall's `velocity` has no effect on fluids without viscosity"));
                }
            }
            let rises = given.level.as_ref().is_some_and(|it| it.varies_in_time());
            sides[index] = Self {
                varies: given
                    .velocity
                    .as_ref()
                    .is_some_and(|it| rises || it.iter().any(|it| it.varies_in_time())),
                kind: given.kind,
                material: given
                    .material
                    .as_ref()
                    .map_or(Ok(LIGHTEST), |name| materials.fluid(name))?,
                place: Some(entry.place()),
                velocity: given.velocity.clone(),
                level: given.level.clone(),
                pressure: given.pressure.clone(),
                condition: given.condition.clone(),
            };
        }
        Ok(sides)
    }
}

/// All faces on the sides, in the order of their cells.
pub(crate) fn rims(model: &Model, lattice: &Lattice) -> Result<Vec<Rim>> {
    let mut rims = Vec::new();
    for (index, side) in model.sides.iter().enumerate().filter(|it| it.1.kind != SideKind::Periodic)
    {
        let (axis, is_upper, first) = (index / 2, index % 2 == 1, rims.len());
        for cube in &lattice.cubes {
            let (grid, layer) = (&lattice.grids[cube.level], cube.block.face(axis, is_upper));
            let is_on_side = layer.first[axis] == usize::from(is_upper) * (grid.cells[axis] - 1);
            for cell in
                layer.each_cell().filter(|_| is_on_side).map(|cell| lattice.spot(cube, cell))
            {
                let contact = Contact {
                    cell,
                    face: cell.face(lattice.strides[axis], is_upper),
                    axis: axis as u8,
                    is_upper,
                    kind: side.kind,
                    owner: index as u32,
                    gap: 0.5 * cube.spacing[axis],
                    area: cube.area(axis),
                    velocity: Vector::zeros(),
                    change: 0.0,
                    viscosity: 0.0,
                };
                let mut rim = Rim { contact, is_wet: true, share: 1.0, pressure: 0.0, weight: 0.0 };
                if side
                    .condition
                    .as_ref()
                    .is_some_and(|it| it.at(rim.point(lattice).into(), 0.0) == 0.0)
                {
                    rim.contact.kind = SideKind::Wall;
                }
                rims.push(rim);
            }
        }
        if let Some(condition) = side
            .condition
            .as_ref()
            .filter(|_| rims[first..].iter().all(|it| it.contact.kind != side.kind))
        {
            let example = show(rims[first].point(lattice));
            return Err(condition
                .error(format!("this holds on no face of the side, such as that at {example}")));
        }
    }
    rims.sort_unstable_by_key(|rim| (rim.contact.cell, rim.contact.owner));
    rims.shrink_to_fit();
    Ok(rims)
}

impl Rim {
    fn point(&self, lattice: &Lattice) -> Vector {
        let Contact { cell, gap, .. } = self.contact;
        lattice.centre(cell) + Vector::ith(self.contact.axis(), self.contact.outward() * gap)
    }

    /// Its side, unless it is on the wall around that side's opening.
    pub(crate) fn side<'a>(&self, model: &'a Model) -> Option<&'a Side> {
        Some(&model.sides[self.contact.owner as usize])
            .filter(|side| side.kind == self.contact.kind)
    }

    /// The side's level at some `time`, and the share of the face that is below it.
    fn level(
        &self,
        side: &Side,
        model: &Model,
        lattice: &Lattice,
        time: f64,
    ) -> Result<(f64, f64)> {
        let (point, axis) = (self.point(lattice), model.vertical);
        let Some(level) = &side.level else { return Ok((model.top()[axis], 1.0)) };
        let level = value_at(level, point, time)?;
        let depth =
            model.upward * (level - point[axis]) / lattice.cube_of(self.contact.cell).spacing[axis];
        let share = if self.contact.axis() == axis {
            f64::from(depth > 0.0)
        } else {
            (depth + 0.5).clamp(0.0, 1.0)
        };
        Ok((level, share))
    }

    /// That of a wall or an inflow.
    pub(crate) fn velocity(&self, model: &Model, lattice: &Lattice, time: f64) -> Result<Vector> {
        let Some((side, velocity)) =
            self.side(model).and_then(|it| Some((it, it.velocity.as_ref()?)))
        else {
            return Ok(Vector::zeros());
        };
        Ok(self.level(side, model, lattice, time)?.1
            * vector_at(velocity, self.point(lattice), time)?)
    }

    /// Takes the pressure of the still fluids beyond a side that is open, and gives gravity times the way from the
    /// cell's centre to their surface.
    pub(crate) fn look_out(
        &mut self,
        model: &Model,
        lattice: &Lattice,
        gravity: Vector,
        time: f64,
    ) -> Result<f64> {
        let (side, point, axis) =
            (&model.sides[self.contact.owner as usize], self.point(lattice), model.vertical);
        let (level, share) = self.level(side, model, lattice, time)?;
        let [light, heavy] = [LIGHTEST, side.material].map(|at| model.materials.all[at].density);
        let given = side
            .pressure
            .as_ref()
            .map_or(Ok(model.ambient_pressure), |it| value_at(it, point, time))?;
        let excess = share * (heavy - light);
        let head = light * gravity.dot(&(point - model.top()))
            + excess * gravity[axis] * (point[axis] - level);
        (self.pressure, self.share) = (given - model.ambient_pressure + head, share);
        Ok(gravity[axis] * (level - point[axis])
            + gravity.dot(&(point - lattice.centre(self.contact.cell))))
    }

    /// Puts the fluid that comes in through an open side into the halo. With the usual mirror image there, a drop would
    /// seem to hang on that side, and never move away.
    pub(crate) fn show_outside(
        &self,
        model: &Model,
        lattice: &Lattice,
        flags: &Field<Flags>,
        state: &mut State,
    ) {
        let (side, Contact { cell, is_upper, .. }) =
            (&model.sides[self.contact.owner as usize], self.contact);
        let (axis, fractions) = (self.contact.axis(), &mut state.fractions);
        let comes_in = self.contact.outward() * state.velocity[(cell, axis)] < 0.0;
        if side.kind != SideKind::Open
            || side.level.is_some()
            || !comes_in
            || fractions[(cell, side.material)] == 1.0
        {
            return;
        }
        let shifts = |axis: usize, ways: [bool; 3]| {
            let stride = lattice.strides[axis] as i32;
            [-stride, 0, stride].into_iter().zip(ways).filter(|it| it.1).map(|it| it.0)
        };
        let beside = |turn: usize| {
            let other = (axis + turn) % 3;
            shifts(
                other,
                [flags[cell] & link(other, false) == 0, true, flags[cell] & link(other, true) == 0],
            )
        };
        for out in shifts(axis, [!is_upper, false, is_upper]) {
            for shift in beside(1).flat_map(|one| beside(2).map(move |other| out + one + other)) {
                let ghost = Spot { place: cell.place.wrapping_add_signed(shift), ..cell };
                (0..fractions.parts)
                    .for_each(|it| fractions[(ghost, it)] = f64::from(it == side.material));
            }
        }
    }

    /// That of what would come in. Beyond an outflow it is the same as `inside`.
    pub(crate) fn outside_density(&self, model: &Model, inside: f64) -> f64 {
        let material = model.sides[self.contact.owner as usize].material;
        let [light, heavy] = [LIGHTEST, material].map(|at| model.materials.all[at].density);
        if self.contact.kind == SideKind::Outflow {
            inside
        } else {
            light + self.share * (heavy - light)
        }
    }
}

/// The indices of the rims whose pressure is given, from the top down. With one of an outflow goes that above it.
pub(crate) fn free_rims(
    rims: &[Rim],
    model: &Model,
    lattice: &Lattice,
) -> Vec<(usize, Option<usize>)> {
    let (axis, key) = (model.vertical, |rim: &Rim| (rim.contact.cell, rim.contact.owner));
    let above = |rim: &Rim| -> Option<usize> {
        let (cube, inward) =
            (lattice.cube_of(rim.contact.cell), -0.1 * rim.contact.outward() * rim.contact.gap);
        let point = rim.point(lattice)
            + Vector::ith(axis, model.upward * 0.6 * cube.spacing[axis])
            + Vector::ith(rim.contact.axis(), inward);
        let cell: Spot = lattice.at(point);
        let found = rims.binary_search_by_key(&(cell, rim.contact.owner), key).ok()?;
        (cell != rim.contact.cell && rims[found].contact.kind == SideKind::Outflow).then_some(found)
    };
    let mut free: Vec<usize> =
        (0..rims.len()).filter(|&at| rims[at].contact.kind.is_free()).collect();
    let depth = |at: &usize| -model.upward * rims[*at].point(lattice)[axis];
    free.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
    let is_stacked =
        |rim: &&Rim| rim.contact.kind == SideKind::Outflow && rim.contact.axis() != axis;
    free.into_iter().map(|at| (at, Some(&rims[at]).filter(is_stacked).and_then(above))).collect()
}
