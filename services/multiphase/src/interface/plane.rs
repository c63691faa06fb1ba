//! A plane that cuts a given share off the unit cube (Scardovelli and Zaleski 2000).
//!
//! The volume is written so that it never divides by a small part of the normal without a factor as small. So it holds
//! for normals along an axis, in 2D, and for shares near the rounding of 1.

/// A box in the unit cube.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub first: [f64; 3],
    pub size: [f64; 3],
}

impl Part {
    pub(crate) const WHOLE: Self = Self { first: [0.0; 3], size: [1.0; 3] };

    /// One half of the cube along each of so many `dimensions`.
    pub(crate) fn half(upper: [bool; 3], dimensions: usize) -> Self {
        let size = std::array::from_fn(|axis| if axis < dimensions { 0.5 } else { 1.0 });
        Self { first: upper.map(|it| 0.5 * f64::from(it)), size }
    }

    /// Along an `axis`, the layer of some `depth` at one end of the cube in place of its own extent.
    pub(crate) fn layer(mut self, axis: usize, is_upper: bool, depth: f64) -> Self {
        (self.first[axis], self.size[axis]) = (if is_upper { 1.0 - depth } else { 0.0 }, depth);
        self
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    /// Out of the material. The sizes of its parts add up to 1.
    pub normal: [f64; 3],
    /// The normal times the way from the corner that is deepest in the material to the plane.
    depth: f64,
}

fn sorted([a, b, c]: [f64; 3]) -> [f64; 3] {
    let (low, high) = if a < b { (a, b) } else { (b, a) };
    if c < low {
        [c, low, high]
    } else if c < high {
        [low, c, high]
    } else {
        [low, high, c]
    }
}

/// The volume up to a `depth` of at most a half, and the rate at which it grows.
fn lower_volume([a, b, c]: [f64; 3], depth: f64) -> (f64, f64) {
    if depth >= a + b {
        return ((depth - 0.5 * (a + b)) / c, c.recip());
    } else if depth < a {
        let section = (depth / a) * (depth / b) / (2.0 * c);
        return (section * depth / 3.0, section);
    }
    let (mut volume, mut section) = (3.0 * depth * (depth - a) + a * a, 2.0 * depth - a);
    for beyond in [depth - b, depth - c].into_iter().filter(|&beyond| beyond > 0.0) {
        let square = beyond * (beyond / a).min(1.0);
        (volume, section) = (volume - square * beyond, section - square);
    }
    (volume / (6.0 * b * c), section / (2.0 * b * c))
}

/// The depth of a `volume` of at most a half.
fn lower_depth(sizes @ [a, b, c]: [f64; 3], volume: f64) -> f64 {
    let (slab, wedge) = (c * volume + 0.5 * (a + b), 6.0 * b * c * volume);
    if slab >= a + b && a + b <= c {
        return slab;
    } else if wedge < a * a {
        return (wedge * a).cbrt();
    }
    let mut depth = 0.5 * a + ((wedge - 0.25 * a * a) / 3.0).sqrt();
    // Beyond the second corner it is a cubic, which is convex.
    for _ in (0..12).filter(|_| a > 0.0) {
        if depth <= b {
            break;
        }
        let (found, section) = lower_volume(sizes, depth);
        let change = (volume - found) / section;
        depth = (depth + change).min(0.5);
        if change.abs() < 1e-9 * depth {
            break;
        }
    }
    depth
}

impl Plane {
    /// The one with this `normal`, which is not zero, behind which lies a `share` of the cube.
    pub(crate) fn new(normal: [f64; 3], share: f64) -> Self {
        let scale = normal.iter().map(|part| part.abs()).sum::<f64>().recip();
        let normal = normal.map(|part| part * scale);
        let sizes = sorted(normal.map(f64::abs));
        let depth = if share <= 0.5 {
            lower_depth(sizes, share)
        } else {
            1.0 - lower_depth(sizes, 1.0 - share)
        };
        Self { normal, depth }
    }

    /// The share of a `part` of the cube that lies behind it.
    pub(crate) fn share_of(&self, Part { first, size }: Part) -> f64 {
        let (mut depth, mut sizes) = (self.depth, [0.0; 3]);
        for axis in 0..3 {
            let gap =
                if self.normal[axis] >= 0.0 { first[axis] } else { 1.0 - size[axis] - first[axis] };
            depth -= self.normal[axis].abs() * gap;
            sizes[axis] = self.normal[axis].abs() * size[axis];
        }
        let whole: f64 = sizes.iter().sum();
        if depth <= 0.0 || depth >= whole {
            return f64::from(depth > 0.0);
        }
        let (sizes, depth) = (sorted(sizes.map(|it| it / whole)), depth / whole);
        if depth <= 0.5 {
            lower_volume(sizes, depth).0
        } else {
            1.0 - lower_volume(sizes, 1.0 - depth).0
        }
    }

    /// The way from the cube's centre to its own nearest point.
    pub(crate) fn offset(&self) -> [f64; 3] {
        let square: f64 = self.normal.iter().map(|part| part * part).sum();
        self.normal.map(|part| part * (self.depth - 0.5) / square)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NORMALS: [[f64; 3]; 9] = [
        [1.0, 0.0, 0.0],
        [0.0, 0.0, -2.0],
        [1.0, -1.0, 0.0],
        [1e-17, 1.0, -1e-300],
        [1e-9, -0.3, 0.7],
        [1.0, 1.0, 1.0],
        [-0.2, 0.3, 0.5],
        [0.3, 0.33, -0.37],
        [0.05, -0.1, 0.9],
    ];

    #[test]
    fn a_plane_cuts_off_its_share_however_small_and_whatever_its_normal() {
        for normal in NORMALS {
            for share in [1e-15, 1e-9, 1e-3, 0.04, 0.1667, 0.3, 0.5, 0.77, 1.0 - 1e-15] {
                let plane = Plane::new(normal, share);
                let found = plane.share_of(Part::WHOLE);
                assert!((found / share - 1.0).abs() < 1e-13, "{normal:?}, {share:e}: {found:e}");
                let halves =
                    (0..8).map(|at| Part::half([at & 1 != 0, at & 2 != 0, at & 4 != 0], 3));
                let sum: f64 = halves.map(|half| plane.share_of(half) / 8.0).sum();
                assert!((sum / share - 1.0).abs() < 1e-13, "{normal:?}, {share:e}: {sum:e}");
            }
        }
    }

    #[test]
    fn the_share_of_a_layer_is_that_of_the_points_behind_the_plane() {
        for normal in &NORMALS[4..] {
            let (plane, part) = (Plane::new(*normal, 0.4), Part::WHOLE.layer(2, true, 0.45));
            // The additive recurrence of the generalised golden ratio fills a box evenly.
            let behind = (0..200_000).filter(|&at| {
                let along = |axis: usize| {
                    let share =
                        (f64::from(at) / 1.220_744_084_605_76f64.powi(axis as i32 + 1)).fract();
                    part.first[axis] + part.size[axis] * share - 0.5 - plane.offset()[axis]
                };
                (0..3).map(|axis| normal[axis] * along(axis)).sum::<f64>() < 0.0
            });
            assert!(
                (behind.count() as f64 / 2e5 - plane.share_of(part)).abs() < 5e-4,
                "{normal:?}"
            );
        }
    }
}
