//! The interfaces that the couplings name, and whose mesh each has.

use rensei_input::{At, Error, Result};
use rensei_participant::{Geometry, Interface, InterfaceMesh, Quantity};

use crate::Case;
use crate::member::Member;

/// An interface of one member.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct End {
    pub member: usize,
    pub interface: String,
    /// `participant.interface`.
    pub label: String,
    /// The member and the interface whose mesh it has: its own, unless it adopts one.
    owner: (usize, String),
}

fn declared<'a>(member: &'a Member, name: &str) -> &'a Interface {
    let mut interfaces = member.declaration.interfaces.iter();
    interfaces.find(|interface| interface.name == name).expect("ends are resolved")
}

impl End {
    fn new(case: &Case, members: &[Member], label: &At<String>) -> Result<Self> {
        let (participant, name) = label
            .split_once('.')
            .ok_or_else(|| label.error("write this as `participant.interface`"))?;
        let member = case.find(participant).map_err(|error| error.at(label.place()))?;
        let interfaces = &members[member].declaration.interfaces;
        if !interfaces.iter().any(|interface| interface.name == name) {
            let known =
                interfaces.iter().map(|interface| format!("{participant}.{}", interface.name));
            return Err(Error::unknown("interface", label, known).at(label.place()));
        }
        let owner = (member, name.to_owned());
        Ok(Self { member, interface: name.to_owned(), label: label.to_string(), owner })
    }

    pub(crate) fn declared<'a>(&self, members: &'a [Member]) -> &'a Interface {
        declared(&members[self.member], &self.interface)
    }

    pub(super) fn has_mesh_of(&self, member: usize, interface: &str) -> bool {
        self.owner.0 == member && self.owner.1 == interface
    }

    pub(super) fn adopts_from(&self, partner: &Self) -> bool {
        self.has_mesh_of(partner.member, &partner.interface)
    }

    pub(crate) fn mesh<'a>(&self, members: &'a [Member]) -> Option<&'a InterfaceMesh> {
        match &declared(&members[self.owner.0], &self.owner.1).geometry {
            Geometry::Mesh(mesh) => Some(mesh),
            _ => None,
        }
    }
}

/// The two ends of each coupling. One that adopts a mesh and has several partners takes that of the
/// first who moves, or else of the first, and the others' fields are mapped to it.
pub(super) fn resolve_all(case: &Case, members: &[Member]) -> Result<Vec<[End; 2]>> {
    let mut pairs = Vec::new();
    for settings in &case.settings.couplings {
        let [first, second] = settings.between.as_slice() else {
            return Err(settings.between.error("a coupling is between exactly two interfaces"));
        };
        pairs.push([End::new(case, members, first)?, End::new(case, members, second)?]);
    }
    let named = pairs.clone();
    for end in pairs.as_flattened_mut() {
        if !matches!(end.declared(members).geometry, Geometry::Adopt(_)) {
            continue;
        }
        let ways = named.iter().flat_map(|[first, second]| [[first, second], [second, first]]);
        let partners = ways.filter(|way| way[0].label == end.label).map(|way| way[1]);
        let stands_still = |partner: &&End| {
            let mut writes = partner.declared(members).writes.iter();
            !writes.any(|quantity| quantity.name == Quantity::DISPLACEMENT.name)
        };
        if let Some(owner) = partners.min_by_key(stands_still) {
            end.owner = owner.owner.clone();
        }
    }
    Ok(pairs)
}
