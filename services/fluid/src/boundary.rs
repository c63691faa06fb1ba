//! The six sides of the domain, and the gas that lies beyond the open ones.

use rensei_grid::{Block, Cell, Grid};
use rensei_input::{Error, Result};
use rensei_mesh::Vector;

use crate::gas::{DENSITY, Gas, PRESSURE, Primitive, VELOCITY};
use crate::model::Model;
use crate::settings::{BoundaryKind, Settings, StateSettings};

const SIDES: [&str; 6] = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"];

#[derive(Clone, Default)]
pub(crate) struct Boundary {
    pub kind: BoundaryKind,
    axis: usize,
    is_upper: bool,
    given: Option<StateSettings>,
    varies_in_time: bool,
    /// The state beyond each of its cells; empty until it is first needed.
    outside: Vec<Primitive>,
}

/// The lower and the upper boundary of each axis.
#[derive(Clone)]
pub(crate) struct Boundaries(pub [[Boundary; 2]; 3]);

impl Boundaries {
    pub(crate) fn new(settings: &Settings, grid: &Grid) -> Result<Self> {
        let mut boundaries: [[Boundary; 2]; 3] = Default::default();
        let sides = &SIDES[..2 * grid.dimensions];
        for (name, entry) in &settings.boundaries {
            let side = sides.iter().position(|side| side == name);
            let side = side.ok_or_else(|| {
                Error::unknown(&format!("side of a {}D domain", grid.dimensions), name, sides)
                    .at(entry.place())
            })?;
            let (kind, state) = (entry.0.kind, entry.0.state());
            match kind {
                BoundaryKind::NonReflecting if state.is_empty() => {}
                BoundaryKind::NonReflecting | BoundaryKind::Inflow => {
                    state.check(grid.dimensions, entry.place())?
                }
                _ if !state.is_empty() => {
                    return Err(
                        entry.error("only `inflow` and `non_reflecting` boundaries have a state")
                    );
                }
                _ => {}
            }
            let opposite = settings.boundaries.get(SIDES[side ^ 1]);
            if kind == BoundaryKind::Periodic
                && opposite.is_none_or(|opposite| opposite.0.kind != kind)
            {
                return Err(entry
                    .error(format!("`{name}` is periodic, so `{}` must be too", SIDES[side ^ 1])));
            }
            boundaries[side / 2][side % 2] = Boundary {
                kind,
                axis: side / 2,
                is_upper: side % 2 == 1,
                varies_in_time: state.varies_in_time(),
                given: Some(state).filter(|state| !state.is_empty()),
                outside: Vec::new(),
            };
        }
        Ok(Self(boundaries))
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
            .flat_map(|boundary| &boundary.outside)
            .map(|state| model.wave_rate(state))
            .fold(0.0, f64::max)
    }

    pub(crate) fn vary_in_time(&self) -> bool {
        self.0.as_flattened().iter().any(|boundary| boundary.varies_in_time)
    }
}

impl Boundary {
    fn update(&mut self, Model { gas, grid, initial, .. }: &Model, time: f64) -> Result<()> {
        let has_outside = matches!(self.kind, BoundaryKind::Inflow | BoundaryKind::NonReflecting);
        if !has_outside || !(self.outside.is_empty() || self.varies_in_time) {
            return Ok(());
        }
        self.outside.clear();
        let mut layer = Block { first: [0; 3], size: grid.cells };
        (layer.first[self.axis], layer.size[self.axis]) =
            (if self.is_upper { grid.cells[self.axis] - 1 } else { 0 }, 1);
        for cell in layer.each_cell() {
            let mut point = grid.centre(cell);
            self.outside.push(match &self.given {
                None => initial.at(*gas, point, time)?,
                Some(given) => {
                    point[self.axis] =
                        if self.is_upper { grid.max[self.axis] } else { grid.min[self.axis] };
                    given.at(*gas, point, time, Vector::zeros())?
                }
            });
        }
        Ok(())
    }

    /// The state of the ghost cells beyond an open side, next to `cell` whose state is `inside`.
    pub(crate) fn ghost(
        &self,
        Model { gas, grid, .. }: &Model,
        cell: Cell,
        inside: Primitive,
    ) -> Primitive {
        let across = (0..3)
            .rev()
            .filter(|&axis| axis != self.axis)
            .fold(0, |index, axis| index * grid.cells[axis] + cell[axis]);
        match self.kind {
            BoundaryKind::Inflow => self.outside[across],
            BoundaryKind::NonReflecting => meet(
                *gas,
                inside,
                self.outside[across],
                VELOCITY + self.axis,
                if self.is_upper { 1.0 } else { -1.0 },
            ),
            _ => inside,
        }
    }
}

/// The state that has the outgoing Riemann invariant of `inside` and the incoming one of
/// `outside`, each along its own isentrope. Entropy and tangential velocity come from upstream.
fn meet(gas: Gas, inside: Primitive, outside: Primitive, normal: usize, outward: f64) -> Primitive {
    let [(u_in, c_in), (u_out, c_out)] =
        [inside, outside].map(|state| (outward * state[normal], gas.sound_speed(&state)));
    if u_in >= c_in {
        return inside;
    }
    if u_in <= -c_in && u_out <= -c_out {
        return outside;
    }
    let (half, exponent) = (0.5 * (gas.gamma - 1.0), 0.5 * (gas.gamma - 1.0) / gas.gamma);
    let mismatch = (inside[PRESSURE] / outside[PRESSURE]).powf(exponent);
    // The new sound speed over the old one, on the inner isentrope. Outflow chokes at Mach 1.
    let ratio = ((c_in + c_out - half * (u_out - u_in)) / (c_in + c_out * mismatch))
        .max((c_in + half * u_in) / ((1.0 + half) * c_in))
        .max(1e-3);
    let (speed, pressure) =
        (u_in + c_in * (1.0 - ratio) / half, inside[PRESSURE] * ratio.powf(exponent.recip()));
    let mut state = if speed >= 0.0 { inside } else { outside };
    state[DENSITY] *= (pressure / state[PRESSURE]).powf(gas.gamma.recip());
    (state[PRESSURE], state[normal]) = (pressure, outward * speed);
    state
}
