//! The same edges and the same flux at faces that lie in any direction. Each face gathers the cells along its grid
//! line, in its own axes.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use rensei_mesh::Vector;

use super::lanes::{LANES, Lanes, Side, States, Stored, recall, retain, sound_speed};
use super::{hllc, weno};
use crate::gas::{Conserved, DENSITY, PRESSURE, Primitive, VELOCITY, velocity};

/// A face's normal, and two directions along it.
#[derive(Clone, Copy)]
pub(crate) struct Frame([Vector; 3]);

impl Frame {
    /// The second direction is as near to z as it can be, so that a plane flow stays plane.
    pub(crate) fn new(normal: Vector) -> Self {
        let up = if normal.z.abs() < 0.9 { Vector::z() } else { Vector::x() };
        let along = up.cross(&normal).normalize();
        Self([normal, along, normal.cross(&along)])
    }

    /// A state or a flux in these axes.
    #[inline(always)]
    pub(crate) fn inward(&self, state: &Primitive) -> Primitive {
        let ([a, b, c], vector) = (&self.0, velocity(state));
        [state[0], state[1], a.dot(&vector), b.dot(&vector), c.dot(&vector)]
    }

    /// The reverse.
    #[inline(always)]
    pub(crate) fn outward(&self, [first, second, a, b, c]: Primitive) -> Primitive {
        let vector = a * self.0[0] + b * self.0[1] + c * self.0[2];
        [first, second, vector.x, vector.y, vector.z]
    }
}

/// What lies on the side that a face's normal points to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Beyond {
    Gas,
    /// The image of the gas at the face.
    Mirror,
    /// The first state there, as it is.
    Opening,
}

#[derive(Clone, Copy)]
pub(crate) struct Stencil {
    /// Three states before the face and three behind it.
    pub states: [u32; 6],
    pub frame: Frame,
    pub beyond: Beyond,
    /// Whether it is of first order for now.
    pub is_flat: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Convection {
    level: Level,
    gamma: f64,
    dimensions: usize,
    is_steady: bool,
    pub is_softened: bool,
}

impl Convection {
    pub(crate) fn new(model: &crate::model::Model) -> Self {
        let (gamma, dimensions, is_steady) =
            (model.gas.gamma, model.grid.dimensions, model.is_steady);
        let is_softened = is_steady && model.transport.is_some();
        Self { level: Level::new(), gamma, dimensions, is_steady, is_softened }
    }

    /// The `fluxes` per area through some `faces`.
    pub(crate) fn fluxes(self, states: &[Primitive], faces: &[Stencil], fluxes: &mut [Conserved]) {
        match self.dimensions {
            2 => dispatch!(self.level, simd => self.all::<_, 4>(simd, states, faces, fluxes)),
            _ => dispatch!(self.level, simd => self.all::<_, 5>(simd, states, faces, fluxes)),
        }
    }

    #[inline(always)]
    fn all<S: Simd, const N: usize>(
        self,
        simd: S,
        states: &[Primitive],
        faces: &[Stencil],
        fluxes: &mut [Conserved],
    ) {
        let (mut cells, mut edges) = ([Stored::default(); 6], [Stored::default(); 2]);
        let reach = if self.is_steady { 1..5 } else { 0..6 };
        for (faces, fluxes) in faces.chunks(LANES).zip(fluxes.chunks_mut(LANES)) {
            for lane in 0..LANES {
                let face = &faces[lane.min(faces.len() - 1)];
                for slot in reach.clone() {
                    let from = if face.is_flat { slot.clamp(2, 3) } else { slot };
                    let state = face.frame.inward(&states[face.states[from] as usize]);
                    for variable in 0..N {
                        cells[slot].0[variable][lane] = state[variable];
                    }
                }
            }
            for (side, five) in cells.array_windows::<5>().enumerate() {
                let middle = recall::<S, N>(simd, &five[2]);
                let scales = weno::scales(middle[DENSITY], middle[PRESSURE] * self.gamma);
                retain(
                    &weno::edges::<S, N>(self.is_steady, false, five, &scales)[1 - side],
                    &mut edges[side],
                );
            }
            let mut open = [1.0; LANES];
            for (lane, face) in
                faces.iter().enumerate().filter(|it| it.1.beyond != Beyond::Gas || it.1.is_flat)
            {
                for variable in 0..N {
                    if face.is_flat {
                        edges[0].0[variable][lane] = cells[2].0[variable][lane];
                    }
                    edges[1].0[variable][lane] = match face.beyond {
                        Beyond::Mirror if variable == VELOCITY => -edges[0].0[variable][lane],
                        Beyond::Mirror => edges[0].0[variable][lane],
                        _ => cells[3].0[variable][lane],
                    };
                }
                open[lane] = f64::from(face.beyond != Beyond::Mirror);
            }
            let (mut left, mut right) =
                (recall::<S, N>(simd, &edges[0]), recall::<S, N>(simd, &edges[1]));
            if self.is_softened {
                hllc::soften(self.gamma, Lanes::from_slice(simd, &open), &mut left, &mut right);
            }
            retain(&hllc::flux(&[self.side(left), self.side(right)], None).0, &mut edges[0]);
            for (lane, (face, flux)) in faces.iter().zip(fluxes).enumerate() {
                let mut own = [0.0; 5];
                for variable in 0..N {
                    own[variable] = if variable == VELOCITY || open[lane] == 1.0 {
                        edges[0].0[variable][lane]
                    } else {
                        0.0
                    };
                }
                *flux = face.frame.outward(own);
            }
        }
    }

    #[inline(always)]
    fn side<S: Simd, const N: usize>(self, state: States<S, N>) -> Side<S, N> {
        let heat = state[PRESSURE] * (1.0 / (self.gamma - 1.0));
        Side { state, heat, sound: sound_speed(self.gamma, &state) }
    }
}
