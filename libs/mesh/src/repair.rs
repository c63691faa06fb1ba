//! Mending a soup of triangles: joined points, agreeing normals, no missing facets.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Bounds, Surface, Vector};

/// The triangles at each edge, and whether each runs along it from the lower point to the higher.
type Edges = FxHashMap<[u32; 2], Vec<(usize, bool)>>;

fn edges_of([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

fn undirected([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

fn is_balanced(users: &[(usize, bool)]) -> bool {
    2 * users.iter().filter(|user| user.1).count() == users.len()
}

impl Surface {
    /// Whether it has no rim and its normals agree, so that it has an inside.
    pub fn is_closed(&self) -> bool {
        self.edges().values().all(|users| is_balanced(users))
    }

    /// Joins points that coincide, turns facets that disagree with their neighbours, fills in
    /// single missing facets, and turns a closed surface's normals outwards. Returns what a user
    /// should be told.
    pub fn mend(&mut self) -> Vec<String> {
        self.weld();
        let mut turned = 0;
        let mut shells = self.orient(&mut turned);
        let filled = self.fill(&mut shells);
        if self.is_closed() {
            self.turn_outwards(&shells, &mut turned);
        }
        let notes = [
            (turned, "facet(s) faced the wrong way, and were turned"),
            (filled, "missing facet(s) were filled in"),
        ];
        notes
            .iter()
            .filter(|note| note.0 > 0)
            .map(|(count, what)| format!("{count} {what}"))
            .collect()
    }

    fn edges(&self) -> Edges {
        let mut edges = Edges::default();
        for (index, &triangle) in self.triangles.iter().enumerate() {
            for edge in edges_of(triangle) {
                edges.entry(undirected(edge)).or_default().push((index, edge[0] < edge[1]));
            }
        }
        edges
    }

    /// Merges points within the rounding of single precision, and drops what that collapses.
    fn weld(&mut self) {
        let bounds = Bounds::of(&self.points);
        let reach = (2e-7 * bounds.diagonal()).max(f64::MIN_POSITIVE);
        let bin = |point: Vector| -> [i64; 3] {
            ((point - bounds.min) / (64.0 * reach) + Vector::repeat(0.37)).map(|x| x as i64).into()
        };
        let mut bins: FxHashMap<[i64; 3], Vec<u32>> = FxHashMap::default();
        let mut kept: Vec<Vector> = Vec::new();
        let mut merge = |&point: &Vector| {
            let (low, high) = (bin(point.add_scalar(-reach)), bin(point.add_scalar(reach)));
            let near = (low[0]..=high[0]).flat_map(|i| {
                (low[1]..=high[1]).flat_map(move |j| (low[2]..=high[2]).map(move |k| [i, j, k]))
            });
            let twin = near
                .filter_map(|key| bins.get(&key))
                .flatten()
                .find(|&&other| (kept[other as usize] - point).amax() <= reach)
                .copied();
            twin.unwrap_or_else(|| {
                bins.entry(bin(point)).or_default().push(kept.len() as u32);
                kept.push(point);
                kept.len() as u32 - 1
            })
        };
        let merged: Vec<u32> = self.points.iter().map(&mut merge).collect();
        self.points = kept;
        self.triangles
            .iter_mut()
            .for_each(|triangle| *triangle = triangle.map(|point| merged[point as usize]));
        self.triangles.retain(|&[a, b, c]| a != b && b != c && c != a);
    }

    /// Makes each shell face the way that most of it does, and returns the shells' triangles.
    fn orient(&mut self, turned: &mut usize) -> Vec<Vec<usize>> {
        let edges = self.edges();
        let mut opposed: Vec<Option<bool>> = vec![None; self.triangles.len()];
        let mut shells = Vec::new();
        for seed in 0..self.triangles.len() {
            if opposed[seed].is_some() {
                continue;
            }
            opposed[seed] = Some(false);
            let (mut shell, mut next) = (vec![seed], 0);
            while let Some(&here) = shell.get(next) {
                next += 1;
                for edge in edges_of(self.triangles[here]) {
                    if let [a, b] = edges[&undirected(edge)][..]
                        && let other = if a.0 == here { b.0 } else { a.0 }
                        && opposed[other].is_none()
                    {
                        opposed[other] = opposed[here].map(|flag| flag != (a.1 == b.1));
                        shell.push(other);
                    }
                }
            }
            let minority =
                2 * shell.iter().filter(|&&member| opposed[member] == Some(true)).count()
                    <= shell.len();
            for &member in shell.iter().filter(|&&member| opposed[member] == Some(minority)) {
                self.triangles[member].swap(1, 2);
                *turned += 1;
            }
            shells.push(shell);
        }
        shells
    }

    /// Closes holes of three edges, if that leaves no others: a larger rim is meant to be open.
    fn fill(&mut self, shells: &mut [Vec<usize>]) -> usize {
        let edges = self.edges();
        let mut rim: FxHashMap<u32, Vec<(u32, usize)>> = FxHashMap::default();
        let mut open = Vec::new();
        let mut counted = FxHashSet::default();
        for (shell, members) in shells.iter().enumerate() {
            for edge in members.iter().flat_map(|&member| edges_of(self.triangles[member])) {
                let users = &edges[&undirected(edge)];
                let along = users.iter().filter(|user| user.1 == (edge[0] < edge[1])).count();
                if 2 * along > users.len() && counted.insert(edge) {
                    rim.entry(edge[0]).or_default().push((edge[1], shell));
                    open.push((edge, shell));
                }
            }
        }
        let onward = |point: u32| rim.get(&point).into_iter().flatten().map(|next| next.0);
        let mut patches = Vec::new();
        for ([a, b], shell) in open {
            if counted.contains(&[a, b]) {
                let closes = |&c: &u32| counted.contains(&[b, c]) && counted.contains(&[c, a]);
                let Some(c) = onward(b).find(closes) else { return 0 };
                edges_of([a, b, c]).iter().for_each(|edge| _ = counted.remove(edge));
                patches.push(([a, c, b], shell));
            }
        }
        // The rim of a lone triangle is no hole.
        if patches.iter().any(|&(_, shell)| shells[shell].len() == 1) {
            return 0;
        }
        for &(patch, shell) in &patches {
            shells[shell].push(self.triangles.len());
            self.triangles.push(patch);
        }
        patches.len()
    }

    /// An inward shell within the bounds of an outward one is a cavity; any other is inside out.
    fn turn_outwards(&mut self, shells: &[Vec<usize>], turned: &mut usize) {
        let edges = self.edges();
        let measure = |shell: &Vec<usize>| {
            let points = shell
                .iter()
                .flat_map(|&member| self.triangles[member])
                .map(|point| &self.points[point as usize]);
            (self.volume_of(shell), Bounds::of(points))
        };
        let measures: Vec<(f64, Bounds)> = shells.iter().map(measure).collect();
        let largest =
            measures.iter().map(|measure| measure.0).max_by(|a, b| a.abs().total_cmp(&b.abs()));
        let outward = if largest.is_some_and(|volume| volume < 0.0) { -1.0 } else { 1.0 };
        for (shell, (volume, bounds)) in shells.iter().zip(&measures) {
            let surrounds = |(other, around): &(f64, Bounds)| {
                other * outward > 0.0 && around.min < bounds.min && around.max > bounds.max
            };
            // Where solids share edges, a shell is only part of one, and its volume says nothing.
            let stands_alone = || {
                shell
                    .iter()
                    .flat_map(|&member| edges_of(self.triangles[member]))
                    .all(|edge| edges[&undirected(edge)].len() == 2)
            };
            let is_stray =
                volume * outward < 0.0 && stands_alone() && !measures.iter().any(surrounds);
            if is_stray != (outward < 0.0) {
                shell.iter().for_each(|&member| self.triangles[member].swap(1, 2));
                *turned += shell.len();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn soup(cubes: &[(f64, f64)]) -> Surface {
        let mut soup = Surface::default();
        for &(min, max) in cubes {
            let cube = Surface::cuboid(Vector::repeat(min), Vector::repeat(max));
            soup.points.extend((0..12).flat_map(|triangle| cube.corners(triangle)));
        }
        soup.triangles =
            (0..soup.points.len() as u32 / 3).map(|n| [3 * n, 3 * n + 1, 3 * n + 2]).collect();
        soup
    }

    fn mended_volume(mut surface: Surface) -> f64 {
        surface.mend();
        assert!(surface.is_closed());
        surface.volume_of(&(0..surface.triangles.len()).collect::<Vec<_>>())
    }

    #[test]
    fn any_missing_and_any_flipped_facet_are_mended() {
        for (missing, flipped) in
            (0..12).flat_map(|missing| (0..11).map(move |flipped| (missing, flipped)))
        {
            let mut cube = soup(&[(1.0, 3.0)]);
            cube.triangles.remove(missing);
            cube.triangles[flipped].swap(0, 1);
            assert!((mended_volume(cube) - 8.0).abs() < 1e-12);
        }
    }

    #[test]
    fn a_cavity_stays_and_an_inside_out_solid_is_turned() {
        assert!((mended_volume(soup(&[(0.0, 3.0), (2.0, 1.0)])) - 26.0).abs() < 1e-12);
        assert!((mended_volume(soup(&[(3.0, 0.0), (1.0, 2.0)])) - 26.0).abs() < 1e-12);
        assert!((mended_volume(soup(&[(0.0, 3.0), (5.0, 4.0)])) - 28.0).abs() < 1e-12);
    }

    #[test]
    fn an_open_box_stays_open() {
        let mut cube = soup(&[(0.0, 1.0)]);
        cube.triangles.truncate(10);
        assert!(cube.mend().is_empty() && !cube.is_closed());
    }
}
