//! The fluxes through all faces of a block along one axis, as if there were no immersed walls.
//! Vectors run along x in all three sweeps.

use fearless_simd::prelude::*;

use super::lanes::{LANES, Lanes, States, load_all, store_all};
use super::tile::{Tile, starts};
use super::{hllc, limiter, weno};

/// What the faces along one axis share in one stage.
#[derive(Clone, Copy)]
pub(super) struct Sweep {
    pub axis: usize,
    pub gamma: f64,
    /// The step over the cells' size.
    pub ratio: f64,
    /// The limiter's reach, if the limiter is on.
    pub reach: Option<f64>,
}

impl Sweep {
    #[inline(always)]
    pub(super) fn run<S: Simd, const N: usize>(self, simd: S, tile: &mut Tile, size: [usize; 3]) {
        if self.axis == 0 {
            for k in 0..size[2] {
                for j in 0..size[1] {
                    self.along_row::<S, N>(simd, tile, tile.place([0, j, k]), size[0]);
                }
            }
            return;
        }
        let other = 3 - self.axis;
        for across in 0..size[other] {
            for i in (0..size[0]).step_by(LANES) {
                self.across_rows::<S, N>(
                    simd,
                    tile,
                    tile.place([i, 0, 0]) + across * tile.strides[other],
                    size[self.axis],
                );
            }
        }
    }

    /// The faces of the `count` cells from `first` on, along x.
    #[inline(always)]
    fn along_row<S: Simd, const N: usize>(
        self,
        simd: S,
        tile: &mut Tile,
        first: usize,
        count: usize,
    ) {
        let (variables, in_row) = (starts::<N>(tile.room, 0), starts::<N>(tile.strides[1], 0));
        for i in (0..count + 2).step_by(LANES) {
            let [lower, upper] = self.edges(simd, tile, &variables, first + i - 1);
            store_all(&lower, &mut tile.edges[0], &in_row, i);
            store_all(&upper, &mut tile.edges[1], &in_row, i);
        }
        for i in (0..count + 1).step_by(LANES) {
            let (left, right) = (
                load_all(simd, &tile.edges[1], &in_row, i),
                load_all(simd, &tile.edges[0], &in_row, i + 1),
            );
            self.face(simd, tile, &variables, first + i, &left, &right);
        }
    }

    /// The faces of `count` vectors of cells from `first` on, along y or z.
    #[inline(always)]
    fn across_rows<S: Simd, const N: usize>(
        self,
        simd: S,
        tile: &mut Tile,
        first: usize,
        count: usize,
    ) {
        let (variables, stride) = (starts::<N>(tile.room, self.axis), tile.strides[self.axis]);
        let mut left = [Lanes::splat(simd, 0.0); N];
        for step in 0..count + 2 {
            let place = first + step * stride - stride;
            let [lower, upper] = self.edges(simd, tile, &variables, place);
            if step > 0 {
                self.face(simd, tile, &variables, place, &left, &lower);
            }
            left = upper;
        }
    }

    #[inline(always)]
    fn edges<S: Simd, const N: usize>(
        self,
        simd: S,
        tile: &Tile,
        variables: &[usize; N],
        place: usize,
    ) -> [States<S, N>; 2] {
        let stride = tile.strides[self.axis];
        let mut cells = [[Lanes::splat(simd, 0.0); N]; 5];
        for cell in 0..5 {
            cells[cell] =
                load_all(simd, &tile.cells, variables, place + cell * stride - 2 * stride);
        }
        weno::edges(self.gamma, &cells)
    }

    /// Stores the flux through the lower faces of the cells at `place`.
    #[inline(always)]
    fn face<S: Simd, const N: usize>(
        self,
        simd: S,
        tile: &mut Tile,
        variables: &[usize; N],
        place: usize,
        left: &States<S, N>,
        right: &States<S, N>,
    ) {
        let (mut flux, _) = hllc::flux(self.gamma, left, right);
        if let Some(reach) = self.reach {
            let below = load_all(simd, &tile.cells, variables, place - tile.strides[self.axis]);
            limiter::limit(
                self.gamma,
                reach,
                [&below, &load_all(simd, &tile.cells, variables, place)],
                &mut flux,
            );
        }
        store_all(&flux, &mut tile.fluxes, variables, place);
    }
}
