//! The VTK series, of the gas in `fields.pvd` and of the walls in `skin.pvd`; the residuals; and the last doubts.

use rensei_input::Result;
use rensei_mesh::Kind;
use rensei_output::{Array, Dataset, Folder, RESIDUALS, Recorder, Shape, write_rows};

use super::flow::Flow;
use crate::gas::velocity;
use crate::probes::Quantity;
use crate::settings::BoundaryKind;
use crate::turbulence::FALLEN_LAMINAR;

const DRAWN: [&str; 7] =
    ["density", "pressure", "temperature", "mach", "k", "epsilon", "eddy_viscosity"];
/// The y⁺ of the first cells' centres that resolves a wall, and the least for wall functions.
const RESOLVED: f64 = 2.0;
const LOGARITHMIC: f64 = 11.0;

impl Flow {
    pub(super) fn write_frame(&self, recorder: &mut Recorder) -> Result<()> {
        let (net, cells) = (&self.plan.net, 0..self.conserved.len());
        // A 2D grid is drawn flat, by the first half of its points.
        let (kind, share) =
            if net.ways == 4 { (Kind::Quadrilateral, 2) } else { (Kind::Hexahedron, 1) };
        let points = |share: usize| {
            net.mesh.points[..net.mesh.points.len() / share].iter().map(|&it| it.into())
        };
        let mut order: Vec<usize> = cells.collect();
        order.sort_unstable_by_key(|&cell| net.elements[cell]);
        let corners = net.mesh.elements[..order.len()]
            .iter()
            .map(|it| (kind.vtk_type(), &it.nodes()[..kind.corners()]));
        let (all, cells) = (Quantity::all(&self.plan.model), || order.iter().copied());
        let drawn = all.iter().filter(|it| DRAWN.contains(&&*it.0));
        let mut on_cells: Vec<_> = drawn
            .map(|it| Array::scalars(&it.0, cells().map(|cell| self.quantity(it.2, cell))))
            .collect();
        on_cells.push(Array::tuples(
            "velocity",
            cells().map(|cell| velocity(&self.states[cell]).into()),
        ));
        on_cells.push(Array::scalars(
            "block",
            (0..order.len()).map(|at| self.plan.blocks.side_of(at, 0).0 as f64 + 1.0),
        ));
        let shape = Shape::new(points(share), corners).into();
        recorder.add(
            "fields",
            self.tally.time,
            Dataset::Mesh { shape, on_points: Vec::new(), on_cells },
        )?;

        let (mut nodes, faces) = (indexmap::IndexSet::new(), || self.walls());
        let corners: Vec<u32> = faces()
            .flat_map(|at| net.nodes(&net.rim()[at]))
            .map(|node| nodes.insert_full(node).0 as u32)
            .collect();
        let mut on_cells = vec![Array::scalars("pressure", faces().map(|at| self.pressure(at)))];
        if self.plan.model.transport.is_some() {
            on_cells.extend([
                Array::scalars("wall_temperature", faces().map(|at| self.on_wall(at).temperature)),
                Array::scalars("heat_flux", faces().map(|at| self.on_wall(at).heat_flux)),
                Array::scalars("heat_transfer_coefficient", faces().map(|at| self.transfer(at))),
                Array::scalars("y_plus", faces().map(|at| self.y_plus(at))),
                Array::tuples("shear", faces().map(|at| self.on_wall(at).shear.into())),
            ]);
        }
        let points = nodes.iter().map(|&node| net.mesh.points[node as usize].into());
        let shape =
            Shape::new(points, corners.chunks(4).map(|it| (Kind::Quadrilateral.vtk_type(), it)))
                .into();
        match corners.is_empty() {
            true => Ok(()),
            false => recorder.add(
                "skin",
                self.tally.time,
                Dataset::Mesh { shape, on_points: Vec::new(), on_cells },
            ),
        }
    }

    /// The faces of the rim that are walls.
    fn walls(&self) -> impl Iterator<Item = usize> {
        let walls =
            self.plan.patches.iter().filter(|patch| patch.boundary.kind == BoundaryKind::Wall);
        walls.flat_map(|patch| patch.faces.clone())
    }

    pub(super) fn write_residuals(&self, folder: &Folder) -> Result<()> {
        let count = if self.eddies.is_empty() { 3 } else { 5 };
        let rows = self
            .tally
            .residuals
            .iter()
            .zip(1..)
            .map(|(row, step)| [&[f64::from(step)], &row[..count]].concat());
        write_rows(
            folder,
            RESIDUALS,
            ["step", "mass", "momentum", "energy", "k", "epsilon"].into_iter().take(count + 1),
            rows,
        )
    }

    /// The mean over some faces by their area, and the most.
    pub(super) fn heights(&self, faces: impl Iterator<Item = usize>) -> [f64; 2] {
        let each = faces.map(|at| (self.y_plus(at), self.plan.net.rim()[at].area));
        let [sum, areas, most] = each.fold([0.0; 3], |[sum, areas, most], (own, area)| {
            [sum + own * area, areas + area, own.max(most)]
        });
        [sum / areas, most]
    }

    pub(super) fn metrics(&self) -> Vec<(String, f64)> {
        let (tally, model) = (&self.tally, &self.plan.model);
        let mut all = vec![("cells", self.conserved.len() as f64), ("steps", tally.steps as f64)];
        if !model.is_steady {
            all.extend([
                ("limited_stages", tally.limited_stages as f64),
                ("halved_steps", tally.halved_steps as f64),
            ]);
        }
        all.extend(
            model
                .transport
                .and(self.walls().next())
                .map(|_| ("largest_y_plus", self.heights(self.walls())[1])),
        );
        let periods = || {
            self.plan.periods.iter().map(|it| (it.rotation.angle(), it.translation.vector.norm()))
        };
        let shifts = periods()
            .filter(|it| it.0 == 0.0)
            .zip(1..)
            .map(|(it, at)| (format!("periodic_shift_{at}"), it.1));
        let turns = periods()
            .filter(|it| it.0 != 0.0)
            .zip(1..)
            .map(|(it, at)| (format!("periodic_turn_{at}"), it.0));
        let periods = shifts.chain(turns);
        all.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(periods).collect()
    }

    pub(super) fn doubts(&self) -> Vec<String> {
        let model = &self.plan.model;
        let Some((transport, turbulence)) = model.transport.zip(model.turbulence) else {
            return Vec::new();
        };
        let is_laminar =
            self.slopes.iter().all(|it| it.eddy_viscosity < it.factor * transport.viscosity);
        let of_walls = self.plan.patches.iter().filter(|patch| patch.skin.is_some()).filter_map(|patch| {
            let [mean, _] = self.heights(patch.faces.clone());
            let advice = match turbulence.is_resolved {
                true if mean > RESOLVED => "`launder_sharma` needs about 1 or less, so make them thinner",
                false if mean < LOGARITHMIC => "wall functions need 30 or more, so make them thicker or take `launder_sharma`",
                _ => return None,
            };
            Some(format!("the first cells on `{}` are at a mean y⁺ of {mean:.1}; {advice}", patch.name))
        });
        is_laminar.then(|| FALLEN_LAMINAR.to_owned()).into_iter().chain(of_walls).collect()
    }
}
