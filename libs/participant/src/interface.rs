//! Where participants touch, and the values that cross there.

use serde::{Deserialize, Serialize};

use crate::{Location, Quantity, Values};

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
    /// Of a wall that moves: the least, in kg/m².
    pub mass_per_area: Option<f64>,
    /// Of a fluid: its largest density times speed of sound, in Pa·s/m.
    pub impedance: Option<f64>,
}

impl Interface {
    /// One that tells nothing of its inertia.
    pub fn new(name: &str, geometry: Geometry, writes: Vec<Quantity>, reads: Vec<Reading>) -> Self {
        Self {
            name: name.to_owned(),
            geometry,
            writes,
            reads,
            mass_per_area: None,
            impedance: None,
        }
    }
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cells {
    /// Their shape.
    pub shape: Shape,
    /// The points of one cell after another.
    pub points: Vec<u32>,
}

/// An interface's points and cells. Normals follow the right-hand rule and point out of a solid.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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

    /// The number of its cells.
    pub fn cell_count(&self) -> usize {
        self.cells.iter().map(|group| group.points.len() / group.shape.corners()).sum()
    }

    /// How many numbers a field of `quantity` has here.
    pub fn field_length(&self, quantity: &Quantity) -> usize {
        let places = match quantity.location {
            Location::Points => self.points.len(),
            Location::Cells => self.cell_count() * (1 + usize::from(self.two_sided)),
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

/// A mesh after erosion or cracking.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Revision {
    /// The interface, as the participant that gives or gets this calls it.
    pub interface: String,
    /// The new mesh.
    pub mesh: InterfaceMesh,
    /// Each point's index in the old mesh, unless it is new.
    pub old_points: Vec<Option<u32>>,
    /// Each cell's index in the old mesh, unless it is new.
    pub old_cells: Vec<Option<u32>>,
    /// The owner's states on the new mesh.
    pub states: Vec<Field>,
}

impl Revision {
    /// What makes it unusable as the successor of `old`, if anything does.
    pub fn fault(&self, old: &InterfaceMesh) -> Option<String> {
        if self.mesh.two_sided != old.two_sided {
            return Some("a sheet cannot become a solid's skin, nor the reverse".to_owned());
        }
        let lists = [
            ("point", &self.old_points, self.mesh.points.len(), old.points.len()),
            ("cell", &self.old_cells, self.mesh.cell_count(), old.cell_count()),
        ];
        self.mesh.fault().or_else(|| {
            lists.into_iter().find_map(|(sort, indices, count, old_count)| {
                if indices.len() != count {
                    return Some(format!("{count} {sort}s have {} old indices", indices.len()));
                }
                let stray = indices.iter().flatten().find(|&&index| index as usize >= old_count)?;
                Some(format!("it names the old {sort} {stray}, but there were only {old_count}"))
            })
        })
    }
}

/// The values of one quantity on one interface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    /// The interface, as its own participant calls it.
    pub interface: String,
    /// The quantity's name.
    pub quantity: String,
    /// The values, with components interleaved.
    pub values: Values,
    /// Of a load, optionally: its values at the window's end.
    pub end_values: Option<Values>,
}

impl Field {
    /// A field of `quantity` on `interface`.
    pub fn new(interface: &str, quantity: &Quantity, values: impl Into<Values>) -> Self {
        let (interface, quantity) = (interface.to_owned(), quantity.name.to_string());
        Self { interface, quantity, values: values.into(), end_values: None }
    }

    /// Whether this is `quantity` on `interface`.
    pub fn is(&self, interface: &str, quantity: &Quantity) -> bool {
        self.interface == interface && self.quantity == quantity.name
    }

    /// The values of `quantity` on `interface` among `fields`, which must be `length` numbers.
    pub fn find<'a>(
        fields: &'a [Self],
        interface: &str,
        quantity: &Quantity,
        length: usize,
    ) -> rensei_input::Result<Option<&'a [f64]>> {
        match fields.iter().find(|field| field.is(interface, quantity)) {
            Some(field) if field.values.len() != length => Err(rensei_input::Error::run(format!(
                "`{}` on `{interface}` has {} numbers, but needs {length}",
                quantity.name,
                field.values.len()
            ))),
            found => Ok(found.map(|field| &*field.values)),
        }
    }
}
