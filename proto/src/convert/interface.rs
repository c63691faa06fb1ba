//! Interfaces, meshes, quantities and fields.

use rensei_input::{Error, Result, suggest};
use rensei_participant::{
    Cells, Field, Geometry, Interface, InterfaceMesh, Location, Quantity, Reading, Revision, Rule,
    Shape, Space, Timing, Values,
};

use super::{Twin, pack, unpack};
use crate::wire;

/// The old index of a point or cell that had none.
const NEW: u32 = u32::MAX;

const SHAPES: [(Shape, wire::Shape); 6] = [
    (Shape::Line, wire::Shape::Line),
    (Shape::Triangle, wire::Shape::Triangle),
    (Shape::Quadrilateral, wire::Shape::Quadrilateral),
    (Shape::Tetrahedron, wire::Shape::Tetrahedron),
    (Shape::Wedge, wire::Shape::Wedge),
    (Shape::Hexahedron, wire::Shape::Hexahedron),
];

pub(super) fn vector([x, y, z]: [f64; 3]) -> Option<wire::Vector> {
    Some(wire::Vector { x, y, z })
}

pub(super) fn components(vector: Option<wire::Vector>) -> [f64; 3] {
    vector.map_or([0.0; 3], |wire::Vector { x, y, z }| [x, y, z])
}

impl Twin for Field {
    type Wire = wire::Field;

    fn to_wire(&self) -> wire::Field {
        wire::Field {
            interface: self.interface.clone(),
            quantity: self.quantity.clone(),
            values: self.values.bytes(),
            end_values: self.end_values.as_ref().map(Values::bytes).unwrap_or_default(),
        }
    }

    fn from_wire(wire: wire::Field) -> Result<Self> {
        let wire::Field { interface, quantity, values, end_values } = wire;
        let numbers = |bytes| {
            Values::try_from(bytes)
                .map_err(|fault| Error::run(format!("`{quantity}` on `{interface}`: {fault}")))
        };
        let end_values = Some(numbers(end_values)?).filter(|values| !values.is_empty());
        Ok(Self { values: numbers(values)?, end_values, interface, quantity })
    }
}

impl Twin for Revision {
    type Wire = wire::Revision;

    fn to_wire(&self) -> wire::Revision {
        let indices = |old: &[Option<u32>]| pack(old, |index| index.unwrap_or(NEW).to_le_bytes());
        wire::Revision {
            interface: self.interface.clone(),
            mesh: Some(self.mesh.to_wire()),
            old_points: indices(&self.old_points),
            old_cells: indices(&self.old_cells),
            states: self.states.to_wire(),
        }
    }

    fn from_wire(wire: wire::Revision) -> Result<Self> {
        let named =
            |error: Error| error.within(format_args!("the revision of `{}`", wire.interface));
        let index = |bytes| Some(u32::from_le_bytes(bytes)).filter(|&index| index != NEW);
        Ok(Self {
            mesh: Twin::from_wire(wire.mesh.unwrap_or_default()).map_err(named)?,
            old_points: unpack("old points", &wire.old_points, index).map_err(named)?,
            old_cells: unpack("old cells", &wire.old_cells, index).map_err(named)?,
            states: Twin::from_wire(wire.states).map_err(named)?,
            interface: wire.interface,
        })
    }
}

impl Twin for Cells {
    type Wire = wire::Cells;

    fn to_wire(&self) -> wire::Cells {
        let shape = SHAPES.iter().find(|pair| pair.0 == self.shape).map_or(0, |pair| pair.1.into());
        wire::Cells { shape, points: pack(&self.points, u32::to_le_bytes) }
    }

    fn from_wire(wire: wire::Cells) -> Result<Self> {
        let pair = SHAPES.iter().find(|pair| pair.1 == wire.shape());
        let shape = pair.ok_or_else(|| Error::run("a group of cells has no shape"))?.0;
        Ok(Self { shape, points: unpack("cells", &wire.points, u32::from_le_bytes)? })
    }
}

impl Twin for InterfaceMesh {
    type Wire = wire::Mesh;

    fn to_wire(&self) -> wire::Mesh {
        let points = pack(self.points.as_flattened(), f64::to_le_bytes);
        wire::Mesh { points, cells: self.cells.to_wire(), two_sided: self.two_sided }
    }

    fn from_wire(wire: wire::Mesh) -> Result<Self> {
        let coordinates = unpack("points", &wire.points, f64::from_le_bytes)?;
        let (points, []) = coordinates.as_chunks() else {
            return Err(Error::run("each point of a mesh needs x, y and z"));
        };
        let mesh = Self {
            points: points.to_vec(),
            cells: Twin::from_wire(wire.cells)?,
            two_sided: wire.two_sided,
        };
        mesh.fault()
            .map_or(Ok(mesh), |fault| Err(Error::run(format!("the mesh cannot be used: {fault}"))))
    }
}

impl Twin for Quantity {
    type Wire = wire::Quantity;

    fn to_wire(&self) -> wire::Quantity {
        let location = match self.location {
            Location::Points => wire::Location::Points,
            Location::Cells => wire::Location::Cells,
        };
        let timing = match self.timing {
            Timing::State => wire::Timing::State,
            Timing::Load => wire::Timing::Load,
        };
        let rule = match self.rule {
            None => wire::Rule::Unspecified,
            Some(Rule::Value) => wire::Rule::Value,
            Some(Rule::Density) => wire::Rule::Density,
            Some(Rule::Total) => wire::Rule::Total,
        };
        wire::Quantity {
            name: self.name.to_string(),
            rule: rule.into(),
            required: false,
            location: location.into(),
            components: self.components as u32,
            timing: timing.into(),
        }
    }

    fn from_wire(wire: wire::Quantity) -> Result<Self> {
        let standard = Self::standard().find(|standard| standard.name == wire.name);
        let standard = || {
            standard.as_ref().ok_or_else(|| {
                let nearest = suggest(&wire.name, Self::standard().map(|standard| standard.name));
                Error::run(format!(
                    "`{}` is no standard quantity, and lacks a location, components or timing",
                    wire.name
                ))
                .help(nearest)
            })
        };
        let location = match wire.location() {
            wire::Location::Points => Location::Points,
            wire::Location::Cells => Location::Cells,
            wire::Location::Unspecified => standard()?.location,
        };
        let timing = match wire.timing() {
            wire::Timing::State => Timing::State,
            wire::Timing::Load => Timing::Load,
            wire::Timing::Unspecified => standard()?.timing,
        };
        let components =
            if wire.components == 0 { standard()?.components } else { wire.components as usize };
        let rule = match wire.rule() {
            wire::Rule::Value => Some(Rule::Value),
            wire::Rule::Density => Some(Rule::Density),
            wire::Rule::Total => Some(Rule::Total),
            wire::Rule::Unspecified => standard()
                .map_or((timing == Timing::State).then_some(Rule::Value), |known| known.rule),
        };
        Ok(Self { name: wire.name.into(), location, components, timing, rule })
    }
}

impl Twin for Reading {
    type Wire = wire::Quantity;

    fn to_wire(&self) -> wire::Quantity {
        wire::Quantity { required: self.required, ..self.quantity.to_wire() }
    }

    fn from_wire(wire: wire::Quantity) -> Result<Self> {
        Ok(Self { required: wire.required, quantity: Twin::from_wire(wire)? })
    }
}

impl Twin for Interface {
    type Wire = wire::Interface;

    fn to_wire(&self) -> wire::Interface {
        let geometry = match &self.geometry {
            Geometry::Mesh(mesh) => wire::interface::Geometry::Mesh(mesh.to_wire()),
            Geometry::Adopt(space) => wire::interface::Geometry::Adopt(wire::Space {
                min: vector(space.min),
                max: vector(space.max),
                dimensions: space.dimensions as u32,
            }),
            Geometry::Port => wire::interface::Geometry::Port(wire::Port {}),
        };
        wire::Interface {
            name: self.name.clone(),
            geometry: Some(geometry),
            writes: self.writes.to_wire(),
            reads: self.reads.to_wire(),
            mass_per_area: self.mass_per_area,
            impedance: self.impedance,
        }
    }

    fn from_wire(wire: wire::Interface) -> Result<Self> {
        let named = |error: Error| error.within(format_args!("interface `{}`", wire.name));
        let geometry = match wire.geometry {
            Some(wire::interface::Geometry::Mesh(mesh)) => {
                Twin::from_wire(mesh).map(Geometry::Mesh)
            }
            Some(wire::interface::Geometry::Adopt(wire::Space {
                min,
                max,
                dimensions: dimensions @ 1..=3,
            })) => Ok(Geometry::Adopt(Space {
                min: components(min),
                max: components(max),
                dimensions: dimensions as usize,
            })),
            Some(wire::interface::Geometry::Adopt(_)) => {
                Err(Error::run("a space has 1, 2 or 3 dimensions"))
            }
            Some(wire::interface::Geometry::Port(_)) => Ok(Geometry::Port),
            None => Err(Error::run("it has no geometry")),
        };
        Ok(Self {
            geometry: geometry.map_err(named)?,
            writes: Twin::from_wire(wire.writes).map_err(named)?,
            reads: Twin::from_wire(wire.reads).map_err(named)?,
            mass_per_area: wire.mass_per_area,
            impedance: wire.impedance,
            name: wire.name,
        })
    }
}
