//! The deck and the meshes that the settings name.

use indexmap::IndexMap;
use rensei_deck::{Deck, Dialect, Units, read_mesh};
use rensei_input::{At, Count, Name, Result, Unit, require_memory, si, three};
use rensei_mesh::{Mesh, Vector};
use rensei_participant::Files;

use crate::settings::{Block, Cylinder, DeckSettings, MeshSettings, Segment};

const ONE_SOURCE: &str =
    "give exactly one of `file`, `box`, `plate`, `cylinder`, `line` and `blade`";
const MOST_GENERATED: f64 = 2e7;
/// What either solver needs for an element, at least.
const LEAST_BYTES: f64 = 600.0;
/// A mesh of this many metres was more likely drawn in millimetres.
const DOUBTFUL_SPAN: f64 = 15.0;

/// The deck with all meshes, and the elements that must be in parts: each mesh's of its highest
/// dimension. `vet` sees the deck before any mesh is added.
pub fn gather(
    deck: &Option<At<DeckSettings>>,
    (mesh, meshes): (&Option<At<MeshSettings>>, &IndexMap<Name, At<MeshSettings>>),
    files: &mut dyn Files,
    warnings: &mut Vec<String>,
    vet: impl FnOnce(&Deck, &mut Vec<String>) -> Result<()>,
) -> Result<(Deck, Vec<usize>)> {
    let given = deck;
    let deck = given.as_ref().map(|deck| read_deck(deck, files, warnings));
    let mut deck = deck.transpose()?.unwrap_or_default();
    if let Some(given) = given {
        vet(&deck, warnings).map_err(|error| error.at(given.file.place()))?;
    }
    let mut bulk: Vec<usize> = deck.mesh.bulk().collect();
    let named = meshes.iter().map(|(name, mesh)| (Some(&**name), mesh));
    for (name, given) in mesh.iter().map(|mesh| (None, mesh)).chain(named) {
        let mesh = make_mesh(given, files, warnings)?;
        bulk.extend(mesh.bulk().map(|element| deck.mesh.elements.len() + element));
        deck.mesh.append(mesh, name).map_err(|error| error.at(given.place()))?;
    }
    Ok((deck, bulk))
}

fn read_deck(
    settings: &DeckSettings,
    files: &mut dyn Files,
    warnings: &mut Vec<String>,
) -> Result<Deck> {
    let file = &settings.file;
    let dialect = Dialect::of(file).ok_or_else(|| {
        file.error(
            "a deck's name ends in `.k`, `.key` or `.dyn` for LS-DYNA, or in `.inp` for Abaqus",
        )
    })?;
    let units = settings
        .units
        .as_ref()
        .map(|text| Units::parse(text).map_err(|error| error.at(text.place())));
    let units = units.transpose()?;
    let deck = dialect.read(file, &mut |name| files.read(name), &settings.overrides());
    let mut deck = deck.map_err(|error| error.at(file.place()))?;
    deck.findings.require_model()?;
    warnings.extend(deck.findings.notices());
    units.into_iter().for_each(|units| deck.convert(units));
    Ok(deck)
}

fn make_mesh(
    settings: &At<MeshSettings>,
    files: &mut dyn Files,
    warnings: &mut Vec<String>,
) -> Result<Mesh> {
    let MeshSettings { file, length_unit, cuboid, plate, cylinder, line, blade, translate } =
        &**settings;
    let mut mesh = match (file, length_unit, cuboid, plate, cylinder, line) {
        (None, None, None, None, None, None) if let Some(blade) = blade => {
            blade.mesh(&mut |name| files.read(name)).map_err(|error| error.at(settings.place()))?
        }
        _ if blade.is_some() => return Err(settings.error(ONE_SOURCE)),
        (Some(file), unit, None, None, None, None) => {
            let scale = unit.as_ref().map_or(Ok(1.0), Unit::of_length)?;
            let mut mesh = read_mesh(file, &mut |name| files.read(name), warnings)
                .map_err(|error| error.at(file.place()))?;
            mesh.points.iter_mut().for_each(|point| *point *= scale);
            if unit.is_none() && span(&mesh) >= DOUBTFUL_SPAN {
                warnings.push(format!(
                    "`{}` spans {:.1} m; if it is in millimetres, set `length_unit = \"mm\"`, and otherwise `\"m\"`",
                    **file,
                    span(&mesh)
                ));
            }
            mesh
        }
        (None, Some(unit), ..) => return Err(unit.error("only a `file` has a `length_unit`")),
        (None, _, Some(given), None, None, None) => block(given, 3)?,
        (None, _, None, Some(given), None, None) => block(given, 2)?,
        (None, _, None, None, Some(Cylinder { radius, length, cells, quarter }), None) => {
            let &[Count(across), Count(along)] = &cells[..] else {
                return Err(
                    cells.error("this needs two counts: along a radius, and along the axis")
                );
            };
            require_few(&[3, across, across, along], cells)?;
            Mesh::cylinder(radius.si(), length.si(), [across, along], *quarter)
        }
        (None, _, None, None, None, Some(Segment { from, to, cells })) => {
            require_few(&[cells.0], cells)?;
            Mesh::line(si(*three(from)?).into(), si(*three(to)?).into(), cells.0)
        }
        _ => return Err(settings.error(ONE_SOURCE)),
    };
    if let Some(shift) = translate {
        let shift = Vector::from(si(*three(shift)?));
        mesh.points.iter_mut().for_each(|point| *point += shift);
    }
    Ok(mesh)
}

fn require_few<T>(factors: &[usize], setting: &At<T>) -> Result<()> {
    let elements: f64 = factors.iter().map(|&factor| factor as f64).product();
    if elements > MOST_GENERATED {
        return Err(
            setting.error(format!("a generated mesh has at most {MOST_GENERATED:e} elements"))
        );
    }
    require_memory("this mesh", elements * LEAST_BYTES).map_err(|error| error.at(setting.place()))
}

/// Its longest extent along an axis.
fn span(mesh: &Mesh) -> f64 {
    let corner = |pick: fn(&Vector, &Vector) -> Vector| {
        mesh.points.iter().copied().reduce(|a, b| pick(&a, &b))
    };
    corner(Vector::sup).zip(corner(Vector::inf)).map_or(0.0, |(high, low)| (high - low).max())
}

fn block(block: &Block, dimension: usize) -> Result<Mesh> {
    let (min, max) = (Vector::from(si(*three(&block.min)?)), Vector::from(si(*three(&block.max)?)));
    let axes: Vec<usize> = (0..3).filter(|&axis| min[axis] != max[axis]).collect();
    if axes.len() != dimension || axes.iter().any(|&axis| min[axis] > max[axis]) {
        let along =
            if dimension == 3 { "every axis" } else { "two axes, and equal to it along the third" };
        return Err(block.max.error(format!("`max` must be above `min` along {along}")));
    }
    if block.cells.len() != dimension {
        return Err(block.cells.error(format!("this needs {dimension} counts")));
    }
    let mut cells = [0; 3];
    axes.iter().zip(block.cells.iter()).for_each(|(&axis, count)| cells[axis] = count.0);
    require_few(&cells.map(|count| count.max(1)), &block.cells)?;
    Ok(Mesh::block(min, max, cells))
}
