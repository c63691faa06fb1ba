//! Where participants touch, and the values that cross there.

use crate::{Location, Quantity};

/// A named part of a participant that can be coupled.
#[derive(Clone, Debug, PartialEq)]
pub struct Interface {
    /// Its name, as in `participant.name`.
    pub name: String,
    /// Its shape.
    pub geometry: Geometry,
    /// What it can give.
    pub writes: Vec<Quantity>,
    /// What it can take.
    pub reads: Vec<Reading>,
}

/// A quantity that an interface takes.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    /// The quantity.
    pub quantity: Quantity,
    /// Whether a coupling without it is an error.
    pub required: bool,
}

/// The shape of an interface.
#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    /// A mesh of its own.
    Mesh(InterfaceMesh),
    /// It takes its partner's mesh, which must reach into this space.
    Adopt(Space),
    /// No mesh, and one value of each quantity: a pipe's end, say.
    Port,
}

/// The box that an immersed solver fills.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Space {
    /// The lower corner.
    pub min: [f64; 3],
    /// The upper corner.
    pub max: [f64; 3],
    /// How many axes, from x on, the solver resolves. Along the others the box is a slab.
    pub dimensions: usize,
}

/// The shape of an interface's cell, with VTK's order of points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Shape {
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Wedge,
    Hexahedron,
}

impl Shape {
    /// Points per cell.
    pub fn corners(self) -> usize {
        match self {
            Self::Line => 2,
            Self::Triangle => 3,
            Self::Quadrilateral | Self::Tetrahedron => 4,
            Self::Wedge => 6,
            Self::Hexahedron => 8,
        }
    }
}

/// Cells of one shape.
#[derive(Clone, Debug, PartialEq)]
pub struct Cells {
    /// Their shape.
    pub shape: Shape,
    /// The points of one cell after another.
    pub points: Vec<u32>,
}

/// An interface's points and cells. Normals follow the right-hand rule and point out of a solid.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct InterfaceMesh {
    /// The points, undeformed.
    pub points: Vec<[f64; 3]>,
    /// The cells, numbered through all groups in order.
    pub cells: Vec<Cells>,
    /// Whether it is a sheet that is wet on both sides.
    pub two_sided: bool,
}

impl InterfaceMesh {
    /// Each cell's shape and points.
    pub fn each_cell(&self) -> impl Iterator<Item = (Shape, &[u32])> {
        self.cells.iter().flat_map(|group| {
            group.points.chunks_exact(group.shape.corners()).map(|points| (group.shape, points))
        })
    }

    /// How many numbers a field of `quantity` has here.
    pub fn field_length(&self, quantity: &Quantity) -> usize {
        let places = match quantity.location {
            Location::Points => self.points.len(),
            Location::Cells => self.each_cell().count() * (1 + usize::from(self.two_sided)),
        };
        places * quantity.components
    }

    /// What makes the mesh unusable, if anything does.
    pub fn fault(&self) -> Option<String> {
        if self.points.is_empty() {
            return Some("it has no points".to_owned());
        }
        if let Some(point) =
            self.points.iter().position(|point| !point.iter().all(|x| x.is_finite()))
        {
            return Some(format!("point {point} is not finite"));
        }
        self.cells.iter().find_map(|Cells { shape, points }| {
            if points.len() % shape.corners() != 0 {
                return Some(format!(
                    "{} indices do not make whole cells of shape {shape:?}",
                    points.len()
                ));
            }
            let stray = points.iter().find(|&&point| point as usize >= self.points.len())?;
            Some(format!("a cell names point {stray}, but there are only {}", self.points.len()))
        })
    }
}

/// The values of one quantity on one interface.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// The interface, as its own participant calls it.
    pub interface: String,
    /// The quantity's name.
    pub quantity: String,
    /// The values, with components interleaved.
    pub values: Vec<f64>,
}

impl Field {
    /// A field of `quantity` on `interface`.
    pub fn new(interface: &str, quantity: &Quantity, values: Vec<f64>) -> Self {
        Self { interface: interface.to_owned(), quantity: quantity.name.to_string(), values }
    }

    /// The values of `quantity` on `interface` among `fields`, which must be `length` numbers.
    pub fn find<'a>(
        fields: &'a [Self],
        interface: &str,
        quantity: &Quantity,
        length: usize,
    ) -> rensei_input::Result<Option<&'a [f64]>> {
        match fields
            .iter()
            .find(|field| field.interface == interface && field.quantity == quantity.name)
        {
            Some(field) if field.values.len() != length => Err(rensei_input::Error::run(format!(
                "`{}` on `{interface}` has {} numbers, but needs {length}",
                quantity.name,
                field.values.len()
            ))),
            found => Ok(found.map(|field| field.values.as_slice())),
        }
    }
}
