//! An interface: it owns its mesh, reads the loads on it and writes its motion.
//!
//! Failure changes that mesh between windows only. Until then a deleted face still carries its
//! pressure, on the mass of its nodes, as the partner still sees it.

use rensei_deck::Amount;
use rensei_fem::sorted;
use rensei_input::Result;
use rensei_mesh::{Face, Vector};
use rensei_participant::{
    Applied, Cells, Field, Geometry, Interface, InterfaceMesh, Quantity, Reading, Revision, Shape,
};
use rustc_hash::FxHashMap;

use crate::loads::{Stance, corner_areas};
use crate::model::{Damage, FaceId, Model, Side};
use crate::state::State;

/// The mesh that some damage gives it.
#[derive(Clone, Default, PartialEq)]
struct Layout {
    /// The triangles, and then the quadrilaterals. Twins that are joined count as one node.
    faces: Vec<(FaceId, Face)>,
    /// Its points among the model's nodes.
    nodes: Vec<u32>,
}

#[derive(Clone)]
pub(crate) struct Wetted {
    pub name: String,
    /// Without a partner, its mesh follows the damage at once.
    pub is_coupled: bool,
    side: Side,
    is_sheet: bool,
    ambient: f64,
    own_pressure: Option<Amount>,
    layout: Layout,
    /// Whether there may be damage that the layout does not show.
    is_stale: bool,
    /// From its partner: on all fronts and then, for shells, all backs. Empty without a partner.
    pressures: Vec<f64>,
    /// Likewise the viscous force per area, with its components interleaved.
    shears: Vec<f64>,
    /// From its partner: the force on each point, and then the moment. Either may be empty.
    point_loads: [Vec<Vector>; 2],
    /// The present force of the absolute pressure and the shear on the corners of each face.
    forces: Vec<[Vector; 4]>,
    /// The impulse and the work of those forces and of the point loads in this window.
    impulse: Vector,
    work: f64,
}

impl Layout {
    fn new(side: &Side, model: &Model, damage: &Damage) -> Self {
        let fabric = &model.fabric;
        let led = |id| (id, fabric.face_on(id, |node| fabric.leader(node, damage)));
        let mut faces: Vec<(FaceId, Face)> =
            side.faces(fabric, damage).into_iter().map(led).collect();
        faces.sort_by_key(|(_, face)| face.nodes().len());
        Self { nodes: sorted(faces.iter().flat_map(|(_, face)| face.corners())), faces }
    }

    fn place(&self, node: u32) -> Option<u32> {
        self.nodes.binary_search(&node).ok().map(|place| place as u32)
    }

    fn mesh(&self, model: &Model, two_sided: bool) -> InterfaceMesh {
        let cells = |faces: &[(FaceId, Face)]| Cells {
            shape: if faces[0].1.nodes().len() == 3 {
                Shape::Triangle
            } else {
                Shape::Quadrilateral
            },
            points: faces
                .iter()
                .flat_map(|(_, face)| face.nodes())
                .filter_map(|&node| self.place(node))
                .collect(),
        };
        InterfaceMesh {
            points: self.nodes.iter().map(|&node| model.rest()[node as usize].into()).collect(),
            cells: self
                .faces
                .chunk_by(|a, b| a.1.nodes().len() == b.1.nodes().len())
                .map(cells)
                .collect(),
            two_sided,
        }
    }

    fn states(&self, name: &str, state: &State) -> impl Iterator<Item = Field> {
        let all = [
            (Quantity::DISPLACEMENT, &*state.displacements),
            (Quantity::VELOCITY, &state.velocities),
            (Quantity::ROTATION, &state.rotations),
        ];
        all.into_iter().filter(|(_, values)| !values.is_empty()).map(move |(quantity, values)| {
            let values = self.nodes.iter().flat_map(|&node| values[node as usize].iter().copied());
            Field::new(name, &quantity, values.collect::<Vec<f64>>())
        })
    }
}

impl Wetted {
    pub(crate) fn new(
        name: &str,
        side: Side,
        (ambient, own_pressure): (f64, Option<Amount>),
        model: &Model,
    ) -> Self {
        let layout = Layout::new(&side, model, &model.fabric.undamaged());
        Self {
            name: name.to_owned(),
            is_coupled: false,
            is_sheet: layout.faces.iter().all(|face| !model.fabric.is_solid(face.0.element())),
            side,
            ambient,
            own_pressure,
            is_stale: false,
            pressures: Vec::new(),
            shears: Vec::new(),
            point_loads: Default::default(),
            forces: vec![[Vector::zeros(); 4]; layout.faces.len()],
            layout,
            impulse: Vector::zeros(),
            work: 0.0,
        }
    }

    /// Of shells, the least at any node. A solid's skin has the whole body behind it.
    fn mass_per_area(&self, model: &Model) -> Option<f64> {
        let mut areas = vec![0.0; model.node_count()];
        for &(_, face) in &self.layout.faces {
            let corners = face.nodes().iter().zip(corner_areas(face, model.rest()));
            corners.for_each(|(&node, area)| areas[node as usize] += area.norm());
        }
        let nodes = model.masses.iter().zip(&areas);
        let least = match self.is_sheet {
            true => nodes
                .filter(|node| *node.1 > 0.0)
                .map(|(mass, area)| mass / area)
                .reduce(f64::min)?,
            false => nodes.map(|node| node.0).sum::<f64>() / areas.iter().sum::<f64>(),
        };
        (least > 0.0 && least.is_finite()).then_some(least)
    }

    /// Only shells turn.
    pub(crate) fn declare(&self, model: &Model) -> Interface {
        let count = if self.is_sheet { 3 } else { 2 };
        let writes = [Quantity::DISPLACEMENT, Quantity::VELOCITY, Quantity::ROTATION];
        let reads = [Quantity::PRESSURE, Quantity::SHEAR, Quantity::FORCE, Quantity::MOMENT];
        let interface = Interface::new(
            &self.name,
            Geometry::Mesh(self.layout.mesh(model, self.is_sheet)),
            writes.into_iter().take(count).collect(),
            reads
                .into_iter()
                .take(count + 1)
                .map(|quantity| Reading { quantity, required: false })
                .collect(),
        );
        Interface { mass_per_area: self.mass_per_area(model), ..interface }
    }

    pub(crate) fn notice_damage(&mut self, model: &Model, damage: &Damage) {
        self.is_stale = true;
        if !self.is_coupled {
            self.renew(model, damage);
        }
    }

    /// A mesh cannot be empty, so of one that is wholly gone the partner keeps a single point.
    fn next_layout(&self, model: &Model, damage: &Damage) -> Layout {
        let mut layout = Layout::new(&self.side, model, damage);
        if layout.nodes.is_empty() {
            layout.nodes =
                Layout::new(&self.side, model, &model.fabric.undamaged()).nodes[..1].to_vec();
        }
        layout
    }

    fn renew(&mut self, model: &Model, damage: &Damage) {
        if std::mem::take(&mut self.is_stale) {
            self.layout = self.next_layout(model, damage);
            self.forces.resize(self.layout.faces.len(), [Vector::zeros(); 4]);
        }
    }

    /// Opens a window with these `inputs`.
    pub(crate) fn open(&mut self, model: &Model, damage: &Damage, inputs: &[Field]) -> Result<()> {
        self.renew(model, damage);
        let sides = self.layout.faces.len() * (1 + usize::from(self.is_sheet));
        let pressures = Field::find(inputs, &self.name, &Quantity::PRESSURE, sides)?;
        pressures.unwrap_or_default().clone_into(&mut self.pressures);
        let shears = Field::find(inputs, &self.name, &Quantity::SHEAR, 3 * sides)?;
        shears.unwrap_or_default().clone_into(&mut self.shears);
        for (loads, quantity) in
            self.point_loads.iter_mut().zip(&[Quantity::FORCE, Quantity::MOMENT])
        {
            let values = Field::find(inputs, &self.name, quantity, 3 * self.layout.nodes.len())?;
            *loads =
                values.unwrap_or_default().chunks_exact(3).map(Vector::from_column_slice).collect();
        }
        (self.impulse, self.work) = (Vector::zeros(), 0.0);
        Ok(())
    }

    /// The freedom and the load of each of its point loads, in a model of `count` nodes.
    fn each_point_load(&self, count: usize) -> impl Iterator<Item = (usize, Vector)> {
        self.point_loads.iter().zip([0, count]).flat_map(|(loads, first)| {
            self.layout
                .nodes
                .iter()
                .zip(loads)
                .map(move |(&node, load)| (first + node as usize, *load))
        })
    }

    /// The nodes that a face's pressure acts on: its element's own, which may part within the window.
    fn corners(&self, model: &Model) -> impl Iterator<Item = u32> {
        self.layout.faces.iter().flat_map(|&(id, _)| model.fabric.face(id).corners())
    }

    /// Adds its loads to the `external` force on every freedom.
    pub(crate) fn apply(&mut self, stance: &Stance<'_>, external: &mut [Vector]) -> Result<()> {
        let (fabric, count) = (&stance.model.fabric, self.layout.faces.len());
        for (index, &(id, _)) in self.layout.faces.iter().enumerate() {
            let face = fabric.face(id);
            let front = match (self.pressures.get(index), &self.own_pressure) {
                (Some(&given), _) => given,
                (None, Some(own)) => own.at(fabric.centre(face.nodes()), stance.time)?,
                (None, None) => self.ambient,
            };
            let back = self.pressures.get(count + index).copied().unwrap_or(self.ambient);
            let areas = corner_areas(face, stance.positions);
            for (node, area) in face.corners().into_iter().zip(areas) {
                external[node as usize] -= (front - back) * area;
            }
            let absolute = if self.is_sheet { front - back } else { front };
            self.forces[index] = areas.map(|area| -absolute * area);
            if !self.shears.is_empty() {
                let sides = self.shears.chunks_exact(3).skip(index).step_by(count);
                let shear: Vector = sides.map(Vector::from_column_slice).sum();
                let normal = areas.iter().sum::<Vector>().try_normalize(0.0).unwrap_or_default();
                for (corner, node) in face.corners().into_iter().enumerate() {
                    let force = areas[corner].dot(&normal) * shear;
                    external[node as usize] += force;
                    self.forces[index][corner] += force;
                }
            }
        }
        self.each_point_load(stance.positions.len())
            .for_each(|(freedom, load)| external[freedom] += load);
        Ok(())
    }

    /// Books the present loads as acting for a `duration`.
    pub(crate) fn book(&mut self, model: &Model, duration: f64, state: &State) {
        let (count, mut impulse, mut work) = (state.displacements.len(), self.impulse, self.work);
        let pressing = self
            .corners(model)
            .map(|node| node as usize)
            .zip(self.forces.as_flattened().iter().copied());
        pressing.chain(self.each_point_load(count)).for_each(|(freedom, force)| {
            if freedom < count {
                impulse += duration * force;
            }
            work += duration * force.dot(&state.velocities[freedom]);
        });
        (self.impulse, self.work) = (impulse, work);
    }

    /// Its motion.
    pub(crate) fn outputs(&self, state: &State) -> impl Iterator<Item = Field> {
        self.layout.states(&self.name, state)
    }

    /// Its mesh for the next window, if this one has changed it.
    pub(crate) fn revision(&self, model: &Model, state: &State) -> Option<Revision> {
        let (old, new) =
            (&self.layout, self.is_stale.then(|| self.next_layout(model, &state.damage))?);
        let places: FxHashMap<FaceId, u32> = old.faces.iter().map(|face| face.0).zip(0..).collect();
        let old_point =
            |&node: &u32| old.place(node).or_else(|| old.place(model.fabric.original(node)));
        (new != *old).then(|| Revision {
            interface: self.name.clone(),
            mesh: new.mesh(model, self.is_sheet),
            old_points: new.nodes.iter().map(old_point).collect(),
            old_cells: new.faces.iter().map(|face| places.get(&face.0).copied()).collect(),
            states: new.states(&self.name, state).collect(),
        })
    }

    pub(crate) fn applied(&self) -> Applied {
        let (interface, impulse) = (self.name.clone(), self.impulse.into());
        Applied { interface, impulse, work: self.work, ..Applied::default() }
    }
}
