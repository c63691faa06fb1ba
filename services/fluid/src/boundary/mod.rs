//! The six sides of the domain, and the gas that lies beyond the open ones.

mod open;

use open::Opening;
use rensei_grid::Cell;
use rensei_input::{At, Error, Place, Result};
use rensei_mesh::Vector;
use rustc_hash::FxHashMap;

use crate::gas::{DENSITY, Gas, PRESSURE, Primitive, VELOCITY, finite, positive, show, vector_at};
use crate::model::Model;
use crate::recipe::{Parcel, Recipe, is_ingredient};
use crate::settings::{BoundaryEntry, BoundaryKind, BoundarySettings, Settings};
use rensei_grid::shape::one_per_axis;

pub(crate) use rensei_grid::SIDES;

/// A larger γ is taken as that of a liquid, whose pressure is shifted.
const STIFFEST: f64 = 7.0;

#[derive(Clone, Default)]
pub(crate) struct Boundary {
    pub kind: BoundaryKind,
    axis: usize,
    is_upper: bool,
    pub given: BoundarySettings,
    state: Recipe,
    pub varies_in_time: bool,
    /// The state beyond each of its cells; empty until it is first needed.
    outside: Vec<Primitive>,
    /// The same as columns, and each cell's place among them.
    columns: Vec<f64>,
    places: FxHashMap<Cell, usize>,
    scratch: (Parcel, Vec<f64>, Vec<f64>),
}

/// The lower and the upper boundary of each axis.
#[derive(Clone)]
pub(crate) struct Boundaries(pub [[Boundary; 2]; 3]);

impl Boundaries {
    pub(crate) fn new(settings: &Settings, model: &Model) -> Result<Self> {
        let (grid, mut boundaries) = (&model.grid, <[[Boundary; 2]; 3]>::default());
        if grid.is_axisymmetric && grid.min.y == 0.0 {
            boundaries[1][0].kind = BoundaryKind::Symmetry;
        }
        let sides = &SIDES[..2 * grid.dimensions];
        for (name, entry) in &settings.boundaries {
            let side = sides.iter().position(|side| side == name);
            let side = side.ok_or_else(|| {
                Error::unknown(&format!("side of a {}D domain", grid.dimensions), name, sides)
                    .at(entry.place())
            })?;
            let boundary = Boundary::new(entry, settings, model)?;
            let (kind, opposite) = (entry.0.kind, settings.boundaries.get(SIDES[side ^ 1]));
            if kind == BoundaryKind::Periodic
                && opposite.is_none_or(|opposite| opposite.0.kind != kind)
            {
                return Err(entry
                    .error(format!("`{name}` is periodic, so `{}` must be too", SIDES[side ^ 1])));
            }
            boundaries[side / 2][side % 2] =
                Boundary { axis: side / 2, is_upper: side % 2 == 1, ..boundary };
        }
        Ok(Self(boundaries))
    }

    /// Refuses, for a steady gas, a stream that is fed in and has nowhere to go.
    pub(crate) fn require_way_out(&self, settings: &Settings, model: &Model) -> Result<()> {
        let open = self.0.as_flattened().iter().filter(|side| side.kind.is_open()).cloned();
        let mut fed = None;
        for mut side in open {
            if side.kind != BoundaryKind::Inlet || side.given.velocity.is_none() {
                return Ok(());
            }
            side.update(model, 0.0)?;
            let outflows =
                side.outside.iter().map(|state| side.outward() * state[VELOCITY + side.axis]);
            if outflows.clone().any(|outflow| outflow > 0.0) {
                return Ok(());
            } else if outflows.sum::<f64>() < 0.0 {
                fed = settings.boundaries.get(SIDES[2 * side.axis + usize::from(side.is_upper)]);
            }
        }
        fed.map_or(Ok(()), |inlet| Err(no_way_out(inlet)))
    }

    /// Brings the states beyond the open sides up to `time`.
    pub(crate) fn update(&mut self, model: &Model, time: f64) -> Result<()> {
        self.0.as_flattened_mut().iter_mut().try_for_each(|boundary| boundary.update(model, time))
    }

    /// The highest rate at which waves from outside cross cells.
    pub(crate) fn wave_rate(&self, model: &Model) -> f64 {
        self.0
            .as_flattened()
            .iter()
            .flat_map(|boundary| boundary.columns.chunks(model.rows.count))
            .map(|column| model.rate(column))
            .fold(0.0, f64::max)
    }

    pub(crate) fn vary_in_time(&self) -> bool {
        self.0.as_flattened().iter().any(|boundary| boundary.varies_in_time)
    }
}

pub(crate) fn no_way_out(inlet: &At<BoundaryEntry>) -> Error {
    inlet
        .error("gas enters here and has no way out, so there is no steady state")
        .help("make another side an `outlet`")
}

/// Refuses a key that a boundary's kind has no use for, and the lack of one that it needs.
fn check_keys(
    entry: &At<BoundaryEntry>,
    state: &Recipe,
    model: &Model,
    is_fitted: bool,
) -> Result<()> {
    let given = &entry.0;
    let has = |name: &str| given.keys().any(|key| key.name == name);
    let (what, needed, optional): (&str, &[&str], &[&str]) = match given.kind {
        BoundaryKind::Wall => {
            ("a wall", &[], &["velocity", "temperature", "heat_flux", "where", "coupled"])
        }
        BoundaryKind::Inflow | BoundaryKind::NonReflecting => {
            if given.kind == BoundaryKind::Inflow
                || given.keys().any(|key| !is_ingredient(key.name))
            {
                state.require_state(&model.medium)?;
            }
            ("this kind of boundary", &[], &["density", "pressure", "temperature", "velocity"])
        }
        BoundaryKind::Inlet if has("total_pressure") || has("total_temperature") => (
            "an inlet from a reservoir",
            &["total_pressure", "total_temperature"],
            &["direction", "angle"],
        ),
        BoundaryKind::Inlet => {
            ("an inlet without `total_pressure`", &["velocity", "temperature"], &[])
        }
        BoundaryKind::Outlet => ("an outlet", &["pressure"], &["temperature"]),
        _ => ("this kind of boundary", &[], &[]),
    };
    let allowed = [needed, optional].concat();
    let feeds = given.kind.is_open() && given.kind != BoundaryKind::Outflow;
    let is_known =
        |key| allowed.contains(&key) || feeds && is_ingredient(key) || is_fitted && key == "where";
    if let Some(key) = given.keys().find(|key| !is_known(key.name)) {
        let help = match &allowed[..] {
            [] => "it has no keys but `kind`".to_owned(),
            _ => format!("it takes `{}`", allowed.join("`, `")),
        };
        return Err(Error::input(format!("{what} has no `{}`", key.name)).at(key.place).help(help));
    }
    let has_default =
        |name: &str| name.ends_with("temperature") && model.medium.vapour_pressure().is_some();
    if let Some(lacking) = needed.iter().find(|name| !has(name) && !has_default(name)) {
        return Err(entry.error(format!("{what} needs a `{lacking}`")));
    }
    if let (Some(_), Some(angle)) = (&given.direction, &given.angle) {
        return Err(angle.error("give either `direction` or `angle`"));
    } else if let Some(angle) = given.angle.as_ref().filter(|_| model.grid.dimensions == 1) {
        return Err(angle.error("a 1D stream has no `angle`"));
    }
    given.direction.iter().try_for_each(|direction| one_per_axis(direction, model.grid.dimensions))
}

impl Boundary {
    /// At the upper end of x, which is also where a block's face has it in that face's own axes.
    pub(crate) fn new(
        entry: &At<BoundaryEntry>,
        settings: &Settings,
        model: &Model,
    ) -> Result<Self> {
        let (given, dimensions) = (entry.0.clone(), model.grid.dimensions);
        let state = Recipe::new(given.state(), entry.place(), settings, &model.medium, dimensions)?;
        check_keys(entry, &state, model, settings.grid.is_some())?;
        let varies_in_time = given.kind.is_open() && given.keys().any(|key| key.varies_in_time);
        Ok(Self {
            kind: given.kind,
            is_upper: true,
            varies_in_time,
            given,
            state,
            ..Self::default()
        })
    }

    /// Turns a `parcel` of the initial gas into what lies beyond a `point`.
    pub(crate) fn lay(
        &self,
        model: &Model,
        parcel: &mut Parcel,
        [point, inward]: [Vector; 2],
        time: f64,
    ) -> Result<()> {
        if self.state.thermal_keys > 0 {
            parcel.state[VELOCITY..].fill(0.0);
        }
        if self.state.keys > 0 {
            self.state.lay(&model.medium, parcel, point, time)?;
        }
        match self.kind {
            BoundaryKind::Inlet | BoundaryKind::Outlet => {
                self.complete(model, parcel, [point, inward], time)
            }
            _ => Ok(()),
        }
    }

    /// Refuses an inlet whose given speed is not below that of `sound`.
    pub(crate) fn require_subsonic(
        &self,
        speed: f64,
        sound: f64,
        point: Vector,
        time: f64,
    ) -> Result<()> {
        match &self.given.velocity {
            Some(given) if self.kind == BoundaryKind::Inlet && speed.abs() >= sound => Err(given
                .error(format!("at {} and t = {time:.6e} s this inlet is supersonic", show(point)))
                .help("such a stream needs its whole state, with `kind = \"inflow\"`")),
            _ => Ok(()),
        }
    }

    fn outward(&self) -> f64 {
        if self.is_upper { 1.0 } else { -1.0 }
    }

    fn update(&mut self, model: &Model, time: f64) -> Result<()> {
        let has_outside = self.kind.is_open() && self.kind != BoundaryKind::Outflow;
        if !has_outside || !(self.outside.is_empty() || self.varies_in_time) {
            return Ok(());
        }
        self.outside.clear();
        self.columns.clear();
        let (grid, (mut parcel, mut column, mut scratch)) =
            (&model.grid, std::mem::take(&mut self.scratch));
        column.resize(model.rows.count, 0.0);
        for (place, cell) in grid.side(self.axis, self.is_upper).enumerate() {
            let mut point = grid.centre(cell);
            point[self.axis] = if self.is_upper { grid.max } else { grid.min }[self.axis];
            model.initial.at(&model.medium, grid.centre(cell), time, &mut parcel)?;
            parcel.state = model.lifted(parcel.state, self.axis, 0.5 * self.outward());
            self.lay(model, &mut parcel, [point, Vector::ith(self.axis, -self.outward())], time)?;
            model.pour(&parcel, &mut column);
            model.settle(&mut column, &mut scratch);
            let sound = model.sound_speed(|row| column[row]);
            self.require_subsonic(parcel.state[VELOCITY + self.axis], sound, point, time)?;
            self.outside.push(parcel.state);
            self.columns.extend(&column);
            self.places.insert(cell, place);
        }
        self.scratch = (parcel, column, scratch);
        Ok(())
    }

    /// Adds what only an inlet or an outlet gives at a point.
    fn complete(
        &self,
        model: &Model,
        parcel: &mut Parcel,
        [point, inward]: [Vector; 2],
        time: f64,
    ) -> Result<()> {
        let (medium, given) = (&model.medium, &self.given);
        if let Some(total) = &given.total_pressure {
            let pressure = positive(total, point, time)?;
            let usual =
                medium.usual_temperature(&parcel.shares, pressure).unwrap_or(parcel.temperature);
            let temperature = given
                .total_temperature
                .as_ref()
                .map_or(Ok(usual), |it| positive(it, point, time))?;
            medium.warm(parcel, pressure, temperature);
        }
        let entering =
            |direction: Vector, place: &dyn Fn() -> Place| match direction.dot(&inward) > 0.01 {
                true => Ok(direction),
                false => Err(Error::input(format!(
                    "at {} and t = {time:.6e} s this does not point into the domain",
                    show(point)
                ))
                .at(place())),
            };
        let velocity = match (&given.velocity, &given.direction, &given.angle) {
            (Some(_), ..) => return Ok(()),
            (_, Some(parts), _) => {
                entering(vector_at(parts, point, time)?.normalize(), &|| parts.place())?
            }
            (.., Some(angle)) => {
                let (sine, cosine) = match finite(angle, angle, point, time)? {
                    turn if turn.abs() <= std::f64::consts::TAU => turn.sin_cos(),
                    _ => {
                        return Err(angle
                            .error("this is more than a whole turn")
                            .help("a bare number is in radians: write \"30 deg\", say"));
                    }
                };
                entering(Vector::new(cosine, sine, 0.0), &|| angle.place())?
            }
            _ if given.total_pressure.is_some() => inward,
            _ => Vector::zeros(),
        };
        parcel.state[VELOCITY..].copy_from_slice(velocity.as_slice());
        Ok(())
    }

    /// The state of the first ghost cell beyond an open side, next to `cell` whose state is `inside`.
    pub(crate) fn ghost(&self, model: &Model, cell: Cell, inside: Primitive) -> Primitive {
        self.beyond(model, model.gas, 0.0, cell, inside)
    }

    /// Turns the `column` of a cell in a mixed fluid into that ghost's. The waves there are taken as those of a
    /// stiffened gas with the cell's speed of sound.
    pub(crate) fn mixed_ghost(&self, model: &Model, cell: Cell, column: &mut [f64]) {
        let inside = model.primitive(|row| column[row]);
        let modulus = inside[DENSITY] * column[model.rows.sound].powi(2);
        let gamma = (modulus / inside[PRESSURE]).clamp(1.001, STIFFEST);
        let shift = (modulus / gamma - inside[PRESSURE]).max(0.0);
        let mut ghost = self.beyond(model, Gas { gamma, ..model.gas }, shift, cell, inside);
        ghost[PRESSURE] = ghost[PRESSURE]
            .max(model.medium.vapour_pressure().unwrap_or(0.0).min(inside[PRESSURE]));
        let is_fed = self.holds_the_gas() || self.outward() * ghost[VELOCITY + self.axis] < 0.0;
        if let Some(&place) = self.places.get(&cell).filter(|_| is_fed) {
            column.copy_from_slice(&self.columns[place * column.len()..][..column.len()]);
        }
        model.disturb(column, ghost);
    }

    /// In a `gas` whose pressures are higher by a `shift`.
    fn beyond(
        &self,
        model: &Model,
        gas: Gas,
        shift: f64,
        cell: Cell,
        inside: Primitive,
    ) -> Primitive {
        let half_a_cell_out = |state| model.lifted(state, self.axis, 0.5 * self.outward());
        let shifted = |mut state: Primitive, shift: f64| {
            state[PRESSURE] += shift;
            state
        };
        let outside = || shifted(self.outside[self.places[&cell]], shift);
        half_a_cell_out(shifted(
            self.between(gas, shifted(half_a_cell_out(inside), shift), outside),
            -shift,
        ))
    }

    /// The state on it, between the gas `inside` and what lies `outside`.
    pub(crate) fn between(
        &self,
        gas: Gas,
        inside: Primitive,
        outside: impl Fn() -> Primitive,
    ) -> Primitive {
        let opening = Opening { gas, normal: VELOCITY + self.axis, outward: self.outward() };
        match self.kind {
            BoundaryKind::Inflow => outside(),
            BoundaryKind::NonReflecting => opening.duct(inside, outside()),
            BoundaryKind::Inlet if self.given.velocity.is_some() => {
                opening.inlet(inside, outside())
            }
            BoundaryKind::Inlet => opening.nozzle(inside, outside()),
            BoundaryKind::Outlet => opening.outlet(inside, outside()),
            _ => inside,
        }
    }

    /// Whether heat and momentum diffuse between the gas and its ghost.
    pub(crate) fn holds_the_gas(&self) -> bool {
        self.kind == BoundaryKind::Inflow
            || self.kind == BoundaryKind::Inlet && self.given.velocity.is_some()
    }
}
