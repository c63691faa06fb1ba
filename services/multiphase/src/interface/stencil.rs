//! One material's shares of a cell and of all that touch it, and the normal that follows from them.

use super::Mixture;
use crate::lattice::flags::{CUT, link};

const CENTRE: usize = 13;
const STEPS: [usize; 3] = [1, 3, 9];

/// With x running fastest. In 2D its three layers are the same.
pub(crate) struct Stencil([f64; 27]);

fn position(at: usize, axis: usize) -> usize {
    at / STEPS[axis] % 3
}

impl Stencil {
    pub(crate) fn gather(mixture: &Mixture<'_>, place: usize, material: usize) -> Self {
        let ([x, y, z], row) = (mixture.strides, mixture.row(material));
        let (first, mut shares, mut flags) = (place - x - y - z, [0.0; 27], [0; 27]);
        for line in 0..9 {
            let at = first + line % 3 * y + line / 3 * z;
            shares[3 * line..][..3].copy_from_slice(&row[at..at + 3]);
            flags[3 * line..][..3].copy_from_slice(&mixture.flags[at..at + 3]);
        }
        let mut stencil = Self(shares);
        if flags.iter().fold(0, |all, it| all | it) & CUT != 0 {
            stencil.mirror(&flags, mixture.vertical);
        }
        stencil
    }

    /// Replaces the cells behind a wall by the nearest ones at their height, so that a level surface stays level.
    #[cold]
    fn mirror(&mut self, flags: &[u16; 27], vertical: usize) {
        let (mut reached, mut waiting) = (1u32 << CENTRE, 1u32 << CENTRE);
        while waiting != 0 {
            let at = waiting.trailing_zeros() as usize;
            waiting &= waiting - 1;
            for (axis, is_upper) in (0..6).map(|way| (way / 2, way % 2 == 1)) {
                if flags[at] & link(axis, is_upper) != 0
                    && position(at, axis) != 2 * usize::from(is_upper)
                {
                    let next = 1 << if is_upper { at + STEPS[axis] } else { at - STEPS[axis] };
                    waiting |= next & !reached;
                    reached |= next;
                }
            }
        }
        let [one, other] = [1, 2].map(|turn| STEPS[(vertical + turn) % 3]);
        for height in [1, 0, 2] {
            let cell = |at: usize| height * STEPS[vertical] + at % 3 * one + at / 3 * other;
            let is_reached = |at: &usize| reached >> cell(*at) & 1 == 1;
            for at in (0..9).filter(|at| !is_reached(at)) {
                let (mut least, mut sum, mut count) = (usize::MAX, 0.0, 0.0);
                for near in (0..9).filter(is_reached) {
                    let distance = (near % 3).abs_diff(at % 3) + (near / 3).abs_diff(at / 3);
                    if distance < least {
                        (least, sum, count) = (distance, 0.0, 0.0);
                    }
                    if distance == least {
                        (sum, count) = (sum + self.0[cell(near)], count + 1.0);
                    }
                }
                let middle = cell(at) + STEPS[vertical] - height * STEPS[vertical];
                self.0[cell(at)] = if count > 0.0 { sum / count } else { self.0[middle] };
            }
        }
    }

    /// Whether the material is anywhere in it.
    pub(crate) fn has_any(&self) -> bool {
        self.0.iter().any(|&share| share > 0.0)
    }

    /// The sum of the three cells along a line through the one `at` some place, the middle one with a `weight`.
    #[inline(always)]
    fn line(&self, at: usize, step: usize, weight: f64) -> f64 {
        (self.0[at - step] + self.0[at + step]) + weight * self.0[at]
    }

    /// Out of the material, in cells: the steeper of Youngs's normal and that of the centred columns (Aulisa et al.
    /// 2007). The columns are exact for a plane, unless it leaves them.
    pub(crate) fn normal(&self) -> Option<[f64; 3]> {
        let mut youngs = [0.0; 3];
        for axis in 0..3 {
            let (along, one, other) = (STEPS[axis], STEPS[(axis + 1) % 3], STEPS[(axis + 2) % 3]);
            let layer = |at: usize| {
                (self.line(at - one, other, 2.0) + self.line(at + one, other, 2.0))
                    + 2.0 * self.line(at, other, 2.0)
            };
            youngs[axis] = layer(CENTRE - along) - layer(CENTRE + along);
        }
        let sizes = youngs.map(f64::abs);
        let main = (0..3).fold(0, |main, axis| if sizes[axis] > sizes[main] { axis } else { main });
        if sizes[main] < 1e-100 {
            return None;
        }
        let mut columns = [youngs[main].signum(); 3];
        for axis in [(main + 1) % 3, (main + 2) % 3] {
            let height = |at: usize| self.line(at, STEPS[main], 1.0);
            columns[axis] = 0.5 * (height(CENTRE - STEPS[axis]) - height(CENTRE + STEPS[axis]));
        }
        let whole: f64 = columns.iter().map(|part| part.abs()).sum();
        Some(if whole * sizes[main] >= sizes.iter().sum() { columns } else { youngs })
    }

    /// The divergence of the unit normals at the cell's corners (Brackbill et al. 1992). It is rough, but never fails.
    pub(crate) fn curvature(&self, spacing: rensei_mesh::Vector) -> f64 {
        let corner = |at: usize| (at & 1) + 3 * (at >> 1 & 1) + 9 * (at >> 2);
        let sign = |at: usize, axis: usize| if at >> axis & 1 == 1 { 1.0 } else { -1.0 };
        let outflow = |at: usize| {
            let slope = |axis: usize| {
                (0..8).map(|it| sign(it, axis) * self.0[corner(at) + corner(it)]).sum::<f64>()
            };
            let gradient = rensei_mesh::Vector::from_fn(|axis, _| slope(axis) / spacing[axis]);
            let normal = -gradient.try_normalize(1e-6 / spacing.x).unwrap_or_default();
            (0..3).map(|axis| sign(at, axis) * normal[axis] / spacing[axis]).sum::<f64>()
        };
        0.25 * (0..8).map(outflow).sum::<f64>()
    }
}
