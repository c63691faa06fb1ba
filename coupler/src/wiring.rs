//! From the case's couplings and the participants' declarations to who sends what to whom.

use rensei_input::{At, Error, Result};
use rensei_participant::{Geometry, Interface, InterfaceMesh, Space, Timing};

use crate::Case;
use crate::exchange::Exchange;
use crate::member::Member;

/// An interface of one member.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct End {
    pub member: usize,
    pub interface: String,
    /// `participant.interface`.
    pub label: String,
}

#[derive(Default)]
pub(crate) struct Wiring {
    pub couplings: Vec<[End; 2]>,
    pub exchanges: Vec<Exchange>,
    /// The interfaces that adopt a mesh, and that mesh.
    pub adoptions: Vec<(End, InterfaceMesh)>,
}

impl Wiring {
    pub(crate) fn new(case: &Case, members: &[Member]) -> Result<Self> {
        let mut wiring = Self::default();
        for coupling in &case.settings.couplings {
            let [first, second] = coupling.between.as_slice() else {
                return Err(coupling.between.error("a coupling is between exactly two interfaces"));
            };
            let sides = [resolve(case, members, first)?, resolve(case, members, second)?];
            wiring.couple(sides).map_err(|error| error.at(coupling.between.place()))?;
        }
        for (index, member) in members.iter().enumerate() {
            let place = || case.settings.participants[index].place();
            let is_end = |end: &End, interface: &Interface| {
                end.member == index && end.interface == interface.name
            };
            for interface in &member.declaration.interfaces {
                let label = format!("{}.{}", member.name, interface.name);
                let is_coupled =
                    wiring.couplings.iter().flatten().any(|end| is_end(end, interface));
                let is_fed = |name: &str| {
                    wiring.exchanges.iter().any(|exchange| {
                        is_end(&exchange.to, interface) && exchange.quantity.name == name
                    })
                };
                match interface
                    .reads
                    .iter()
                    .find(|reading| reading.required && !is_fed(&reading.quantity.name))
                {
                    Some(lack) if is_coupled => {
                        return Err(Error::input(format!(
                            "`{label}` needs `{}`, which its partner does not write",
                            lack.quantity.name
                        ))
                        .at(place()));
                    }
                    Some(_) if members.len() > 1 => {
                        return Err(Error::input(format!("`{label}` is in no coupling"))
                            .help(format!(
                                "add `[[couplings]]` with `between = [\"{label}\", ...]`"
                            ))
                            .at(place()));
                    }
                    _ if !is_coupled && members.len() > 1 => {
                        tracing::warn!("`{label}` is in no coupling")
                    }
                    _ => {}
                }
            }
        }
        Ok(wiring)
    }

    fn couple(&mut self, [a, b]: [(End, &Interface); 2]) -> Result<()> {
        let pair = format!("`{}` and `{}`", a.0.label, b.0.label);
        if a.0.member == b.0.member {
            return Err(Error::input(format!("{pair} belong to the same participant")));
        }
        let mesh = match (&a.1.geometry, &b.1.geometry) {
            (Geometry::Port, Geometry::Port) => None,
            (Geometry::Mesh(mesh), Geometry::Mesh(other)) if coincide(mesh, other) => Some(mesh),
            (Geometry::Mesh(mesh), Geometry::Adopt(space))
            | (Geometry::Adopt(space), Geometry::Mesh(mesh)) => {
                let [owner, adopter] = if matches!(a.1.geometry, Geometry::Mesh(_)) {
                    [&a.0, &b.0]
                } else {
                    [&b.0, &a.0]
                };
                fit(mesh, space, &owner.label, &adopter.label)?;
                if self.adoptions.iter().any(|adoption| adoption.0 == *adopter) {
                    return Err(Error::input(format!(
                        "`{}` can adopt only one mesh",
                        adopter.label
                    ))
                    .help("give it one interface for each partner"));
                }
                self.adoptions.push((adopter.clone(), mesh.clone()));
                Some(mesh)
            }
            (Geometry::Adopt(_), Geometry::Adopt(_)) => {
                return Err(Error::input(format!("{pair} each wait for the other's mesh")));
            }
            _ => {
                return Err(Error::input(format!("{pair} have different meshes, and the coupler does not map between meshes"))
                    .help("give both the same points and cells in the same order, or let one adopt the other's mesh"));
            }
        };
        let known = self.exchanges.len();
        for ((from, writer), (to, reader)) in [(&a, &b), (&b, &a)] {
            for quantity in &writer.writes {
                let Some(reading) =
                    reader.reads.iter().find(|reading| reading.quantity.name == quantity.name)
                else {
                    if quantity.timing == Timing::Load {
                        tracing::warn!(
                            "`{}` writes the load `{}`, which `{}` does not read",
                            from.label,
                            quantity.name,
                            to.label
                        );
                    }
                    continue;
                };
                if reading.quantity != *quantity {
                    return Err(Error::input(format!(
                        "{pair} disagree on the location, components or timing of `{}`",
                        quantity.name
                    )));
                }
                if self.exchanges.iter().any(|other| other.to == *to && other.quantity == *quantity)
                {
                    return Err(Error::input(format!(
                        "`{}` would get `{}` twice",
                        to.label, quantity.name
                    ))
                    .help("give it one interface for each partner"));
                }
                let length = mesh.map_or(quantity.components, |mesh| mesh.field_length(quantity));
                self.exchanges.push(Exchange::new(
                    from.clone(),
                    to.clone(),
                    quantity.clone(),
                    length,
                ));
            }
        }
        if self.exchanges.len() == known {
            return Err(Error::input(format!(
                "{pair} have nothing to exchange: neither reads what the other writes"
            )));
        }
        self.couplings.push([a.0, b.0]);
        Ok(())
    }
}

fn resolve<'a>(
    case: &Case,
    members: &'a [Member],
    label: &At<String>,
) -> Result<(End, &'a Interface)> {
    let (participant, name) = label
        .split_once('.')
        .ok_or_else(|| label.error("write this as `participant.interface`"))?;
    let member = case.find(participant).map_err(|error| error.at(label.place()))?;
    let interfaces = &members[member].declaration.interfaces;
    let Some(interface) = interfaces.iter().find(|interface| interface.name == name) else {
        let known = interfaces.iter().map(|interface| format!("{participant}.{}", interface.name));
        return Err(Error::unknown("interface", label, known).at(label.place()));
    };
    Ok((End { member, interface: name.to_owned(), label: label.to_string() }, interface))
}

/// The lowest and highest coordinate along each axis.
fn extents(mesh: &InterfaceMesh) -> [[f64; 2]; 3] {
    let widen = |[low, high]: [f64; 2], x: f64| [low.min(x), high.max(x)];
    std::array::from_fn(|axis| {
        mesh.points.iter().map(|point| point[axis]).fold([f64::INFINITY, f64::NEG_INFINITY], widen)
    })
}

fn span(mesh: &InterfaceMesh) -> f64 {
    extents(mesh).iter().map(|[low, high]| high - low).fold(0.0, f64::max)
}

fn coincide(a: &InterfaceMesh, b: &InterfaceMesh) -> bool {
    let slack = 1e-9 * span(a);
    let mut coordinates = a.points.as_flattened().iter().zip(b.points.as_flattened());
    a.points.len() == b.points.len()
        && a.cells == b.cells
        && a.two_sided == b.two_sided
        && coordinates.all(|(x, y)| (x - y).abs() <= slack)
}

/// Checks that a mesh reaches into an immersed solver's space, and is as deep as its slab.
fn fit(mesh: &InterfaceMesh, space: &Space, owner: &str, adopter: &str) -> Result<()> {
    let extents = extents(mesh);
    let units = format!(
        "`{owner}` spans {:.4} m; if its mesh is in millimetres, set `length_unit = \"mm\"`",
        span(mesh)
    );
    let gap = |axis: usize| {
        (extents[axis][0] - space.max[axis]).max(space.min[axis] - extents[axis][1]).max(0.0)
    };
    let distance = (0..3).map(|axis| gap(axis).powi(2)).sum::<f64>().sqrt();
    if distance > 1e-9 * span(mesh) {
        return Err(Error::input(format!(
            "`{adopter}` and `{owner}` do not meet: they are {distance:.4e} m apart"
        ))
        .help(units));
    }
    for axis in space.dimensions..3 {
        let ([low, high], min, max) = (extents[axis], space.min[axis], space.max[axis]);
        if (low - min).abs().max((high - max).abs()) > 1e-6 * (max - min) {
            let name = ["x", "y", "z"][axis];
            return Err(Error::input(format!("the depths differ: along {name}, `{adopter}` goes from {min} to {max} m, but `{owner}` from {low} to {high} m"))
                .help("a 1D or 2D model is a slab, and both sides must fill the same one"));
        }
    }
    Ok(())
}
