//! The settings, checked and made into all that stays the same during a run.

use std::ops::Range;

use rensei_grid::Grid;
use rensei_input::{At, Error, Result, Unit, require_memory, si, three};
use rensei_mesh::{Blocks, Bounds, Mesh, Vector, read_plot3d};
use rensei_output::Folder;
use rensei_participant::Files;
use rustc_hash::FxHashMap;

use super::conditions::{Groups, Rim};
use super::nearest::Walls;
use super::net::{Flank, Net, join};
use super::periodic;
use crate::boundary::Boundary;
use crate::kernel::LANES;
use crate::model::Model;
use crate::settings::{
    BoundaryEntry, BoundaryKind, GridSettings, Settings, TurbulenceModel, require_viscosity,
};
use crate::walls::Skin;

/// The usual size of the eddies in a duct, as a share of its width.
const EDDY_SIZE: f64 = 0.07;

/// One of the settings' boundaries that is not periodic.
pub(super) struct Patch {
    pub name: String,
    pub boundary: Boundary,
    /// Of a wall that the gas clings to.
    pub skin: Option<Skin>,
    /// Among the rim's.
    pub faces: Range<usize>,
    /// The intensity and the size of the eddies that enter.
    pub eddies: Option<[f64; 2]>,
}

pub(super) struct Plan {
    /// Its grid is the box round the blocks.
    pub model: Model,
    pub blocks: Blocks,
    pub net: Net,
    pub patches: Vec<Patch>,
    /// The patch of each face of the rim, and those faces by their groups.
    pub owners: Vec<u32>,
    pub groups: Groups,
    /// Of each cell from the nearest wall, if the turbulence needs them.
    pub distances: Vec<f64>,
    /// The motions that periodic faces were found to have.
    pub periods: Vec<nalgebra::Isometry3<f64>>,
}

/// What a run needs for a cell.
pub(super) fn bytes_per_cell(dimensions: usize, is_steady: bool) -> usize {
    dimensions * if is_steady { 2000 } else { 800 }
}

/// Refuses what only a `domain` has.
fn check(settings: &Settings, is_steady: bool) -> Result<()> {
    let numerics = &settings.numerics;
    let blast = [&settings.blast.ambient_pressure, &settings.blast.threshold]
        .into_iter()
        .flatten()
        .map(At::place);
    let others = [
        ("`domain`", settings.domain.as_ref().map(At::place)),
        ("`flame`", settings.flame.as_ref().map(At::place)),
        ("`chemistry`", settings.chemistry.as_ref().map(At::place)),
        ("`liquid`", settings.liquid.as_ref().map(At::place)),
        ("`refine`", settings.refine.first().map(At::place)),
        ("immersed `walls`", settings.walls.values().next().map(At::place)),
        ("`ports`", settings.ports.values().next().map(At::place)),
        ("`blast`", settings.blast.maps.iter().map(At::place).chain(blast).next()),
        ("`block_cells`", numerics.block_cells.as_ref().map(At::place)),
    ];
    if let Some((other, place)) = others.into_iter().find_map(|(name, place)| Some((name, place?)))
    {
        return Err(Error::input(format!("a body-fitted `grid` cannot go with {other}"))
            .at(place)
            .help("give one of the two"));
    }
    let timed = numerics.max_step.as_ref().map(At::place).or(numerics.cfl.as_ref().map(At::place));
    timed
        .filter(|_| is_steady)
        .map_or(Ok(()), |place| Err(Error::input("a steady gas has no step in time").at(place)))
}

/// The blocks, and their hexahedra in metres.
fn read(
    given: &At<GridSettings>,
    is_steady: bool,
    files: &mut dyn Files,
) -> Result<(Blocks, Mesh)> {
    let blocks = match (&given.file, &given.cascade, &given.length_unit) {
        (Some(file), None, _) => files
            .read(file)
            .and_then(|content| read_plot3d(file, &content))
            .map_err(|error| error.at(file.place()))?,
        (None, Some(cascade), None) => {
            cascade.blocks(&mut |name| files.read(name)).map_err(|error| error.at(given.place()))?
        }
        _ => return Err(given.error("give a `file`, perhaps with a `length_unit`, or a `cascade`")),
    };
    let (count, dimensions) = (blocks.cell_count(), blocks.dimensions());
    require_memory(
        format_args!("a gas of {count} cells"),
        (count * bytes_per_cell(dimensions, is_steady)) as f64,
    )
    .map_err(|error| error.at(given.place()))?;
    let (mut mesh, scale) =
        (blocks.mesh(), given.length_unit.as_ref().map_or(Ok(1.0), Unit::of_length)?);
    mesh.points.iter_mut().for_each(|point| *point *= scale);
    match &given.depth {
        Some(depth) if dimensions == 3 => Err(depth.error("a 3D grid has no `depth`")),
        _ if dimensions == 3 => Ok((blocks, mesh)),
        depth => Ok((blocks, mesh.extruded(&[0.0, depth.as_ref().map_or(1.0, |it| it.si())]))),
    }
}

impl Patch {
    /// It has no faces yet.
    fn new(
        name: &str,
        entry: &At<BoundaryEntry>,
        settings: &Settings,
        model: &Model,
    ) -> Result<Self> {
        let (boundary, given) = (Boundary::new(entry, settings, model)?, &entry.0);
        let is_wall = given.kind == BoundaryKind::Wall;
        let clings = is_wall && model.transport.is_some();
        if is_wall && !clings {
            require_viscosity(
                given.keys().filter(|key| !["where", "coupled"].contains(&key.name)),
            )?;
        }
        let is_fed = given.kind.is_open()
            && given.kind != BoundaryKind::Outflow
            && model.turbulence.is_some();
        for (key, place) in given.fitted_keys() {
            let need = match key {
                "axis" if given.kind != BoundaryKind::Periodic => "a periodic boundary",
                "reference_temperature" if !clings => "a wall in a viscous gas",
                "turbulence_intensity" if !is_fed => "an inlet, and a `[turbulence]`",
                "turbulence_intensity" if given.k.is_some() || given.epsilon.is_some() => {
                    "`k` and `epsilon` to be left out"
                }
                "turbulence_length" if given.turbulence_intensity.is_none() => {
                    "a `turbulence_intensity`"
                }
                "turbulence_intensity"
                    if given.turbulence_intensity.as_ref().is_some_and(|it| it.si() > 1.0) =>
                {
                    "a share of at most 1, such as \"5 %\""
                }
                _ => continue,
            };
            return Err(Error::input(format!("`{key}` needs {need}")).at(place));
        }
        let skin = Skin {
            slips: false,
            velocity: given.velocity.clone(),
            temperature: given.temperature.clone(),
            heat_flux: given.heat_flux.clone(),
        };
        let skin = clings.then(|| skin.checked(model.grid.dimensions)).transpose()?;
        Ok(Self { name: name.to_owned(), boundary, skin, faces: 0..0, eddies: None })
    }

    pub(super) fn is_coupled(&self) -> bool {
        self.boundary.given.coupled.as_deref() == Some(&true)
    }

    pub(super) fn varies_in_time(&self) -> bool {
        self.boundary.varies_in_time || self.skin.as_ref().is_some_and(Skin::varies_in_time)
    }

    /// Its area over its longest extent, which in 2D is its length.
    fn width(&self, net: &Net) -> f64 {
        let faces = &net.rim()[self.faces.clone()];
        let Bounds { min, max } = Bounds::of(
            &net.mesh.points_of(&Vec::from_iter(faces.iter().flat_map(|face| net.nodes(face)))),
        );
        let extent: Vector = max - min;
        faces.iter().map(|face| face.area).sum::<f64>()
            / if net.ways == 4 { extent.z } else { extent.max() }
    }
}

impl Plan {
    pub(super) fn new(
        settings: &Settings,
        grid: &At<GridSettings>,
        is_steady: bool,
        folder: &Folder,
        files: &mut dyn Files,
    ) -> Result<Self> {
        check(settings, is_steady)?;
        let (blocks, mut mesh) = read(grid, is_steady, files)?;
        let (Bounds { min, max }, count, dimensions) =
            (Bounds::of(&mesh.points), blocks.cell_count(), blocks.dimensions());
        let model = Model::new(
            settings,
            Grid::new(dimensions, [min, max], [1; 3], [false; 3], LANES, LANES),
            is_steady,
            files,
        )?;
        let patches = settings
            .boundaries
            .iter()
            .map(|(name, entry)| Patch::new(name, entry, settings, &model));
        let patches: Vec<Patch> = patches.collect::<Result<_>>()?;

        let (mut joints, open) = join(&mesh, count, 2 * dimensions).map_err(|element| {
            grid.error("another cell lies in the same place as this")
                .within(blocks.describe_cell(element))
                .help("blocks must not overlap")
        })?;
        let (groups, rim) = (Groups::new(&mesh, &open), Rim { blocks: &blocks, folder });
        let shares = rim.share(settings, &mesh, &open, &groups)?;
        let (mut kept, mut flanks, mut periodic, mut walls) =
            (Vec::new(), Vec::new(), shares[patches.len()].clone(), Vec::new());
        for (patch, share) in patches.into_iter().zip(&shares) {
            if patch.boundary.kind == BoundaryKind::Periodic {
                periodic.extend(share);
                continue;
            }
            walls.extend(share.iter().filter(|_| patch.boundary.kind == BoundaryKind::Wall));
            kept.push(Patch { faces: flanks.len()..flanks.len() + share.len(), ..patch });
            flanks.extend(share);
        }
        let axis =
            settings.boundaries.values().find_map(|entry| entry.0.axis.as_ref()).map(|given| {
                Vector::from(si(*three(given)?))
                    .try_normalize(0.0)
                    .ok_or_else(|| given.error("this must not be zero"))
            });
        joints.extend(periodic::pair(&mut mesh, periodic, dimensions == 2, axis.transpose()?).map_err(|left| {
            let cure = "a periodic boundary needs the faces of both its sides, node for node, and for half a turn its `axis`; any other face needs a condition of its own";
            let entry = settings.boundaries.values().find(|entry| entry.0.kind == BoundaryKind::Periodic);
            rim.error(&mesh, &left, "are periodic, but have no partner", cure).at(entry.map_or_else(|| grid.place(), At::place))
        })?);
        let mut periods: Vec<_> = joints.iter().filter_map(|joint| joint.1).collect();
        periods.dedup();
        let net = Net::new(mesh, [count, 2 * dimensions], joints, &flanks, &walls);
        net.check(|element| blocks.describe_cell(element))
            .map_err(|error| error.at(grid.place()))?;

        for patch in &mut kept {
            let given = &patch.boundary.given;
            let size = given
                .turbulence_length
                .as_ref()
                .map_or_else(|| EDDY_SIZE * patch.width(&net), |it| it.si());
            patch.eddies =
                given.turbulence_intensity.as_ref().map(|intensity| [intensity.si(), size]);
        }
        let places: FxHashMap<Flank, usize> = flanks.into_iter().zip(0..).collect();
        let renumbered =
            |all: Vec<Flank>| all.iter().filter_map(|flank| places.get(flank).copied()).collect();
        let groups =
            Groups(groups.0.into_iter().map(|(name, all)| (name, renumbered(all))).collect());
        let owners = kept
            .iter()
            .zip(0..)
            .flat_map(|(patch, at)| patch.faces.clone().map(move |_| at))
            .collect();
        let has_yap =
            settings.turbulence.iter().any(|it| it.model == TurbulenceModel::LaunderSharmaYap);
        let distances = if has_yap { Walls::new(&net, &kept).distances(&net) } else { Vec::new() };
        Ok(Self { distances, periods, model, blocks, net, patches: kept, owners, groups })
    }

    /// That of a face of the rim.
    #[inline]
    pub(super) fn patch(&self, face: usize) -> &Patch {
        &self.patches[self.owners[face] as usize]
    }

    /// The longest side of the box.
    pub(super) fn length(&self) -> f64 {
        let grid = &self.model.grid;
        (grid.max - grid.min).rows(0, grid.dimensions).max()
    }

    pub(super) fn describe(&self, cell: usize) -> String {
        let name = self.blocks.describe_cell(self.net.elements[cell] as usize);
        format!("{name}, at {}", crate::gas::show(self.net.centres[cell]))
    }
}
