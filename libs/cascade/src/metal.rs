//! The mesh of a blade's metal: a refined Delaunay triangulation between its outline and its holes.

use rensei_input::{At, Count, Error, Length, Positive, Result, require_memory};
use rensei_mesh::{Kind, Mesh};
use schemars::JsonSchema;
use serde::Deserialize;
use spade::{
    AngleLimit, ConstrainedDelaunayTriangulation, Point2, RefinementParameters, Triangulation,
};

use crate::curves::CurveSettings;
use crate::outline::Outline;
use crate::spacing::{divide, levels};
use crate::{Fetch, Point};

/// The usual cells, as a share of the blade's size, and the angle by which the outline turns along one of them.
const USUAL: [f64; 2] = [0.005, 0.1];

/// Triangles, or wedges along a span.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BladeSettings {
    /// Its surface is the group `surface`.
    outline: At<CurveSettings>,
    /// Their walls are the groups `hole_1` and so on, and together `holes`.
    #[serde(default)]
    holes: Vec<At<CurveSettings>>,
    /// The largest; they are smaller where a curve bends. Default: a two-hundredth of the blade's size.
    cell_size: Option<Positive<Length>>,
    /// Makes it 3D, from z = 0 up to this, with the groups `z_min` and `z_max`.
    span: Option<Positive<Length>>,
    /// Along that. Default: 8.
    span_cells: Option<At<Count>>,
}

/// The nodes round a curve, for cells of this `size`, which is that share of the usual one.
fn nodes(curve: &Outline, size: f64, share: f64) -> Vec<Point> {
    let before = curve.cells_before(size, (share * USUAL[1]).min(0.3));
    let count = (before[before.len() - 1].ceil() as usize).max(8);
    divide(&before, &curve.arcs, count)[..count].iter().map(|&arc| curve.at(arc)).collect()
}

impl BladeSettings {
    /// The metal's mesh.
    pub fn mesh(&self, fetch: Fetch<'_>) -> Result<Mesh> {
        let blade = CurveSettings::read(&self.outline, false, fetch)?.swap_remove(0);
        let (scale, levels) = (blade.size(), levels(self.span, &self.span_cells, None)?);
        let size = self.cell_size.map_or(USUAL[0] * scale, Positive::si);
        let most = 10.0 * (scale / size).powi(2) + 1e5;
        require_memory("this mesh", 100.0 * most * levels.as_ref().map_or(1, Vec::len) as f64)?;
        let mut curves = vec![(blade, &self.outline)];
        for given in &self.holes {
            curves.extend(
                CurveSettings::read(given, true, fetch)?.into_iter().map(|hole| (hole, given)),
            );
        }

        let (mut plane, mut rims) =
            (ConstrainedDelaunayTriangulation::<Point2<f64>>::new(), Vec::new());
        for (number, (curve, given)) in curves.iter().enumerate() {
            let nodes = nodes(curve, size, size / (USUAL[0] * scale));
            let clash = |other: usize| {
                match other {
                    0 => given.error(format!("hole {number} is not wholly inside the outline")),
                    _ => given.error(format!("hole {number} runs into hole {other}")),
                }
                .help("check its place and its units")
            };
            for (other, (theirs, _)) in curves[..number].iter().enumerate() {
                let is_astray = |&node: &Point| (theirs.nearest(node).1 < 0.0) != (other == 0);
                if nodes.iter().any(is_astray) || curve.nearest(theirs.points[0]).1 < 0.0 {
                    return Err(clash(other));
                }
            }
            let insert =
                |node: &Point| plane.insert(spade::mitigate_underflow(Point2::new(node.x, node.y)));
            let corners: Result<Vec<_>, _> = nodes.iter().map(insert).collect();
            let corners = corners.map_err(|_| given.error("a coordinate of this is too large"))?;
            for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                if !plane.can_add_constraint(from, to) {
                    return Err(given
                        .error("at this `cell_size` two walls meet here")
                        .help("give a smaller one"));
                }
                plane.add_constraint(from, to);
                rims.push((number, [from, to].map(|corner| corner.index() as u32)));
            }
        }
        let refined = plane.refine(
            RefinementParameters::new()
                .exclude_outer_faces(true)
                .keep_constraint_edges()
                .with_angle_limit(AngleLimit::from_deg(28.0))
                .with_max_allowed_area(0.6 * size * size)
                .with_max_additional_vertices(most as usize),
        );
        if !refined.refinement_complete {
            return Err(Error::input("the triangles of this blade could not be refined")
                .at(self.outline.place()));
        }

        let points = plane.vertices().map(|it| [it.position().x, it.position().y, 0.0].into());
        let mut mesh = Mesh { points: points.collect(), ..Mesh::default() };
        let outside: std::collections::HashSet<_> = refined.excluded_faces.into_iter().collect();
        for face in plane.inner_faces().filter(|face| !outside.contains(&face.fix())) {
            mesh.add(
                Kind::Triangle,
                &face.vertices().map(|corner| corner.fix().index() as u32),
                None,
            );
        }
        for (number, [from, to]) in rims {
            if number == 0 {
                mesh.add(Kind::Line, &[from, to], Some("surface"));
            } else {
                mesh.groups.entry("holes".to_owned()).or_default().push(mesh.elements.len());
                mesh.add(Kind::Line, &[to, from], Some(&format!("hole_{number}")));
            }
        }
        Ok(levels.map_or(mesh.clone(), |levels| mesh.extruded(&levels)))
    }
}
