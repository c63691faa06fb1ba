//! An interface of whole elements, whose nodes take their temperatures from a partner.

use rensei_fem::sorted;
use rensei_input::Result;
use rensei_mesh::Kind;
use rensei_participant::{
    Cells, Field, Geometry, Interface, InterfaceMesh, Location, Quantity, Reading, Shape,
};

use crate::model::Model;

fn temperature() -> Quantity {
    Quantity { location: Location::Points, ..Quantity::TEMPERATURE }
}

/// The cells that an element of each kind makes, and their corners.
const CELLS: [(Kind, Shape, &[usize]); 7] = [
    (Kind::Hexahedron, Shape::Hexahedron, &[0, 1, 2, 3, 4, 5, 6, 7]),
    (Kind::Wedge, Shape::Wedge, &[0, 1, 2, 3, 4, 5]),
    (Kind::Pyramid, Shape::Tetrahedron, &[0, 1, 2, 4, 0, 2, 3, 4]),
    (Kind::Tetrahedron, Shape::Tetrahedron, &[0, 1, 2, 3]),
    (Kind::Quadrilateral, Shape::Quadrilateral, &[0, 1, 2, 3]),
    (Kind::Triangle, Shape::Triangle, &[0, 1, 2]),
    (Kind::Line, Shape::Line, &[0, 1]),
];

/// A partner that starts farther than this from the stress-free temperature is worth a warning, in K.
const NOTABLE_OFFSET: f64 = 0.01;

#[derive(Clone)]
pub(crate) struct Warmed {
    pub name: String,
    elements: Vec<usize>,
    /// Its points among the model's nodes.
    nodes: Vec<u32>,
    /// The temperatures at the window's end, and when that is.
    goal: (Vec<f64>, f64),
}

impl Warmed {
    pub(crate) fn new(name: &str, elements: Vec<usize>, model: &Model) -> Self {
        let nodes = elements.iter().flat_map(|&element| model.fabric.nodes_of(element));
        let nodes = sorted(nodes.copied());
        Self { name: name.to_owned(), elements, nodes, goal: Default::default() }
    }

    pub(crate) fn nodes(&self) -> &[u32] {
        &self.nodes
    }

    pub(crate) fn declare(&self, model: &Model) -> Interface {
        let cells = |(kind, shape, corners): (Kind, Shape, &[usize])| {
            let all = self.elements.iter().map(|&element| &model.fabric.mesh.elements[element]);
            let own = all.filter(|element| element.kind == kind);
            let nodes = own.flat_map(|element| corners.iter().map(|&at| element.nodes()[at]));
            let place = |node: u32| self.nodes.partition_point(|&own| own < node) as u32;
            Some(Cells { shape, points: nodes.map(place).collect() })
                .filter(|cells| !cells.points.is_empty())
        };
        let mesh = InterfaceMesh {
            points: self.nodes.iter().map(|&node| model.rest()[node as usize].into()).collect(),
            cells: CELLS.into_iter().filter_map(cells).collect(),
            two_sided: false,
        };
        Interface::new(
            &self.name,
            Geometry::Mesh(mesh),
            Vec::new(),
            vec![Reading { quantity: temperature(), required: true }],
        )
    }

    /// Those at which its nodes have no thermal strain.
    pub(crate) fn stress_free(&self, model: &Model) -> Vec<f64> {
        self.nodes.iter().map(|&node| model.initial_temperatures[node as usize]).collect()
    }

    /// Its temperatures among some `inputs`.
    pub(crate) fn given<'a>(&self, inputs: &'a [Field]) -> Result<Option<&'a [f64]>> {
        Field::find(inputs, &self.name, &temperature(), self.nodes.len())
    }

    /// What to tell the user if the partner's `first` temperatures are not free of stress.
    pub(crate) fn offset(&self, model: &Model, first: &[f64]) -> Option<String> {
        let pairs = first.iter().zip(self.stress_free(model));
        let (given, own) = pairs.max_by(|a, b| (a.0 - a.1).abs().total_cmp(&(b.0 - b.1).abs()))?;
        ((given - own).abs() > NOTABLE_OFFSET).then(|| {
            format!(
                "`{}` started at {given:.2} K where the structure is free of stress at {own:.2} K, so \
                 it was strained from the start; `initial.temperature` sets the latter",
                self.name
            )
        })
    }

    /// Opens a window that ends at `end`.
    pub(crate) fn open(&mut self, inputs: &[Field], end: f64) -> Result<()> {
        self.given(inputs)?.unwrap_or_default().clone_into(&mut self.goal.0);
        self.goal.1 = end;
        Ok(())
    }

    pub(crate) fn has_reached(&self, present: &[f64]) -> bool {
        self.goal.0 == present
    }

    /// Takes the `present` temperatures towards those of the window's end: by the share `glide`, or
    /// else evenly in time over a step.
    pub(crate) fn follow(&self, present: &mut [f64], [from, to]: [f64; 2], glide: Option<f64>) {
        let (goal, end) = &self.goal;
        let share = glide.unwrap_or((to - from) / (end - from));
        for (value, &goal) in present.iter_mut().zip(goal) {
            *value = if share < 1.0 { *value + share * (goal - *value) } else { goal };
        }
    }
}
