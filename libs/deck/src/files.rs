//! Any file that holds a mesh, told by its name.

use rensei_input::{Place, Result};
use rensei_mesh::{Mesh, is_plot3d, read_gmsh, read_plot3d, read_stl};

use crate::{Deck, Dialect, Fetch};

/// Reads a deck; or, as a deck that has nothing but a mesh, an STL file, a Plot3D grid or else a Gmsh file. What
/// had to be mended in an STL file goes to the `warnings`.
pub fn read_any(name: &str, fetch: Fetch<'_>, warnings: &mut Vec<String>) -> Result<Deck> {
    let mesh = match Dialect::of(name) {
        Some(dialect) => return dialect.read(name, fetch, &[]),
        None if name.to_ascii_lowercase().ends_with(".stl") => {
            let mut surface = read_stl(name, &fetch(name)?)?;
            warnings.extend(surface.mend().into_iter().map(|note| format!("{name}: {note}")));
            Mesh::from(surface)
        }
        None if is_plot3d(name) => {
            let blocks = read_plot3d(name, &fetch(name)?)?;
            blocks.element_mesh().map_err(|error| error.at(Place::file(name)))?
        }
        None => {
            let content = fetch(name)?;
            let as_blocks = || read_plot3d(name, &content)?.element_mesh();
            read_gmsh(name, &content).or_else(|error| as_blocks().map_err(|_| error))?
        }
    };
    Ok(Deck { mesh, ..Deck::default() })
}

/// The mesh alone of any such file.
pub fn read_mesh(name: &str, fetch: Fetch<'_>, warnings: &mut Vec<String>) -> Result<Mesh> {
    let deck = read_any(name, fetch, warnings)?;
    deck.findings.require_mesh()?;
    if !deck.parts.is_empty() || deck.thermal.is_some() {
        warnings.push(format!(
            "{name}: only its mesh and its sets are used; as a `deck` it gives the whole model"
        ));
    }
    Ok(deck.mesh)
}
