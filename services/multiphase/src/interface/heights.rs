//! The curvature that the heights of three columns give, or in 3D of three by three.
//!
//! It is the divergence of the surface's unit normal, taken on the sides of the middle column. So a contact angle is
//! simply that normal's value where such a side is a wall, and the wall holds just the force that Young's law says.

/// Gauss's three points across a column, and their weights.
const GAUSS: [(f64, f64); 3] = [
    (-0.387_298_334_620_741_7, 5.0 / 18.0),
    (0.0, 8.0 / 18.0),
    (0.387_298_334_620_741_7, 5.0 / 18.0),
];
const CORRECTIONS: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Heights {
    /// Out of the material, from the middle cell's centre. The middle column has one.
    pub values: [[Option<f64>; 3]; 3],
    /// Of a column, along the two other axes. One that is not resolved has none.
    pub widths: [Option<f64>; 2],
    /// For each of those and each way: the normal's outward part, where a wall gives it.
    pub walls: [[Option<f64>; 2]; 2],
}

impl Heights {
    /// So many columns `out` along one axis, and to the `side` along the other.
    fn at(&self, which: usize, out: usize, side: usize) -> Option<f64> {
        if which == 0 { self.values[out][side] } else { self.values[side][out] }
    }

    /// Along one axis, in a row of columns.
    fn slope(&self, which: usize, row: usize) -> f64 {
        match (self.widths[which], [0, 1, 2].map(|out| self.at(which, out, row))) {
            (Some(width), [Some(low), _, Some(high)]) => 0.5 * (high - low) / width,
            (Some(width), [Some(low), Some(high), None] | [None, Some(low), Some(high)]) => {
                (high - low) / width
            }
            _ => 0.0,
        }
    }

    fn divergence(&self) -> Option<f64> {
        let mut sum = 0.0;
        for (which, width) in (0..2).filter_map(|which| Some((which, self.widths[which]?))) {
            for (out, wall) in [0, 2].into_iter().zip(self.walls[which]) {
                let measured = || {
                    let fall = (self.values[1][1]? - self.at(which, out, 1)?) / width;
                    let side = 0.5 * (self.slope(1 - which, 1) + self.slope(1 - which, out));
                    Some(fall / (1.0 + fall * fall + side * side).sqrt())
                };
                sum += wall.or_else(measured)? / width;
            }
        }
        Some(sum)
    }

    /// The same columns' heights on a sphere, or in 2D a circle, with these `slopes` in the middle. It may end too
    /// soon.
    fn of_sphere(&self, curvature: f64, slopes: [f64; 2]) -> Option<Self> {
        let inverse = curvature / self.widths.iter().flatten().count() as f64;
        let cosine = (1.0 + slopes[0] * slopes[0] + slopes[1] * slopes[1]).sqrt().recip();
        let points = |which: usize, column: usize| {
            let (count, width) = (
                if self.widths[which].is_some() { 3 } else { 1 },
                self.widths[which].unwrap_or(0.0),
            );
            GAUSS.into_iter().take(count).map(move |(at, weight)| {
                ((column as f64 - 1.0 + at) * width, if count == 1 { 1.0 } else { weight })
            })
        };
        let mut sphere = *self;
        for (i, j) in
            (0..9).map(|at| (at / 3, at % 3)).filter(|&(i, j)| self.values[i][j].is_some())
        {
            let mut mean = 0.0;
            for ((x, one), (y, other)) in
                points(0, i).flat_map(|x| points(1, j).map(move |y| (x, y)))
            {
                let rise =
                    2.0 * cosine * (slopes[0] * x + slopes[1] * y) - inverse * (x * x + y * y);
                mean += one * other * rise / (cosine + (cosine * cosine + inverse * rise).sqrt());
            }
            sphere.values[i][j] = Some(Some(mean).filter(|it| it.is_finite())?);
        }
        Some(sphere)
    }

    /// The sum of the principal curvatures, positive on a drop.
    ///
    /// It is that of the sphere whose columns give the same divergence and slopes, and so of second order in general
    /// but all but exact on a drop at rest. Otherwise a drop would be pushed from small cells towards large ones.
    pub(super) fn curvature(&self) -> Option<f64> {
        let (measured, slopes) = (self.divergence()?, [0, 1].map(|which| self.slope(which, 1)));
        let (mut curvature, mut tangents) = (measured, slopes);
        for _ in (0..CORRECTIONS).filter(|_| self.walls == [[None; 2]; 2]) {
            let Some(sphere) = self.of_sphere(curvature, tangents) else { break };
            let change = measured - sphere.divergence()?;
            curvature += change;
            (0..2).for_each(|which| tangents[which] += slopes[which] - sphere.slope(which, 1));
            if change.abs() <= 1e-6 * curvature.abs() {
                break;
            }
        }
        Some(curvature)
    }
}
