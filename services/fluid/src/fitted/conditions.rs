//! Which boundary each open face of the blocks belongs to.

use indexmap::IndexMap;
use rensei_input::{At, Error, Result};
use rensei_mesh::{Blocks, Element, Kind, Mesh};
use rensei_output::{Array, Dataset, Folder, Shape};
use rustc_hash::FxHashMap;

use super::net::{Flank, centre_and_area, corners};
use crate::settings::{BoundaryEntry, BoundaryKind, Settings};

/// The file that shows the faces which an error is about.
const PICTURE: &str = "open-faces.vtu";

/// Faces of the rim, by the name of their group: at first as flanks, and then by their places on the net's rim.
pub(super) struct Groups(pub IndexMap<String, Vec<Flank>>);

impl Groups {
    pub(super) fn new(mesh: &Mesh, rim: &[Flank]) -> Self {
        let key = |&flank: &Flank| {
            (Element::new(Kind::Quadrilateral, 0, &corners(mesh, flank)).key(), flank)
        };
        let flanks: FxHashMap<[u32; 4], Flank> = rim.iter().map(key).collect();
        let groups = mesh.groups.iter().map(|(name, members)| {
            let faces = members
                .iter()
                .map(|&at| &mesh.elements[at])
                .filter(|it| it.kind == Kind::Quadrilateral);
            (
                name.clone(),
                Vec::from_iter(faces.filter_map(|face| flanks.get(&face.key()).copied())),
            )
        });
        Self(groups.filter(|group| !group.1.is_empty()).collect())
    }

    /// Those of a group; of a side, such as `j_min`, in all blocks; or of all sides of a block.
    pub(super) fn find(&self, name: &str) -> Result<Vec<Flank>> {
        let is_meant = |known: &str| known == name || known.split('.').any(|part| part == name);
        match Vec::from_iter(self.0.iter().filter(|it| is_meant(it.0)).flat_map(|it| it.1).copied())
        {
            found if found.is_empty() => {
                Err(Error::unknown("group of open faces", name, self.0.keys()))
            }
            found => Ok(found),
        }
    }
}

/// The blocks, and where to show their faces.
pub(super) struct Rim<'a> {
    pub blocks: &'a Blocks,
    pub folder: &'a Folder,
}

impl Rim<'_> {
    /// An error that lists some `flanks`, and says where to see them.
    pub(super) fn error(&self, mesh: &Mesh, flanks: &[Flank], fault: &str, cure: &str) -> Error {
        let sides = self.blocks.describe_faces(flanks.iter().map(|flank| (flank / 6, flank % 6)));
        let points: Vec<[f64; 3]> = flanks
            .iter()
            .flat_map(|&it| corners(mesh, it))
            .map(|node| mesh.points[node as usize].into())
            .collect();
        let numbers: Vec<u32> = (0..points.len() as u32).collect();
        let shape = Shape::new(
            points.into_iter(),
            numbers.chunks(4).map(|nodes| (Kind::Quadrilateral.vtk_type(), nodes)),
        )
        .into();
        let places: Vec<_> =
            flanks.iter().map(|flank| self.blocks.side_of(flank / 6, flank % 6)).collect();
        let on_cells = vec![
            Array::scalars("block", places.iter().map(|place| place.0 as f64 + 1.0)),
            Array::scalars("side", places.iter().map(|place| place.1 as f64 + 1.0)),
        ];
        let shown = match (Dataset::Mesh { shape, on_points: Vec::new(), on_cells })
            .save(self.folder, PICTURE)
        {
            Ok(()) => format!("`{}` shows them in ParaView", self.folder.path(PICTURE).display()),
            Err(error) => error.message,
        };
        Error::input(format!("{} face(s) {fault}:\n    {}", flanks.len(), sides.join("\n    ")))
            .help(format!("{cure}; {shown}"))
    }

    /// The faces of each boundary in the settings, and then those of a cascade that are periodic by themselves.
    pub(super) fn share(
        &self,
        settings: &Settings,
        mesh: &Mesh,
        rim: &[Flank],
        groups: &Groups,
    ) -> Result<Vec<Vec<Flank>>> {
        let count = settings.boundaries.len();
        let mut owners: FxHashMap<Flank, usize> =
            groups.find("periodic").into_iter().flatten().map(|flank| (flank, count)).collect();
        let mut rest = None;
        for (at, (name, entry)) in settings.boundaries.iter().enumerate() {
            match chosen(name, entry, mesh, rim, groups)? {
                Some(flanks) => owners.extend(flanks.into_iter().map(|flank| (flank, at))),
                None => rest = Some(at),
            }
        }
        let (mut shares, mut open) = (vec![Vec::new(); count + 1], Vec::new());
        for flank in rim {
            owners
                .get(flank)
                .copied()
                .or(rest)
                .map_or(&mut open, |at| &mut shares[at])
                .push(*flank);
        }
        if !open.is_empty() {
            let cure = "give them one, as in `boundaries.floor = { kind = \"wall\", faces = \"block_1.j_min\" }`. \
                        Blocks are joined only where their nodes coincide";
            return Err(self.error(mesh, &open, "have no condition", cure).at(settings.place()));
        }
        match settings.boundaries.values().zip(&shares).find(|it| it.1.is_empty()) {
            Some((entry, _)) => Err(entry
                .error("this boundary has no face")
                .help("check its `where`, and whether a later one takes them all")),
            None => Ok(shares),
        }
    }
}

/// `None` for all that the others leave.
fn chosen(
    name: &str,
    entry: &At<BoundaryEntry>,
    mesh: &Mesh,
    rim: &[Flank],
    groups: &Groups,
) -> Result<Option<Vec<Flank>>> {
    let given = &entry.0;
    let mut flanks = match (&given.faces, groups.find(name), &given.condition) {
        (Some(names), ..) => {
            let all: Result<Vec<_>> = names.0.iter().map(|name| groups.find(name)).collect();
            all.map_err(|error| error.at(names.place()))?.concat()
        }
        (_, Ok(own), _) => own,
        (.., Some(_)) => rim.to_vec(),
        _ if given.kind == BoundaryKind::Periodic => return Ok(None),
        (_, Err(error), _) => {
            let message =
                format!("`{name}` is no group of open faces, so this needs `faces` or `where`");
            return Err(Error { message, ..error }.at(entry.place()));
        }
    };
    if let Some(condition) = &given.condition {
        if condition.varies_in_time() {
            return Err(condition.error("this condition must not depend on `t`"));
        }
        flanks.retain(|&flank| condition.at(centre_and_area(mesh, flank).0.into(), 0.0) != 0.0);
    }
    Ok(Some(flanks))
}
