//! Where nodes, elements and curves come from.

use indexmap::IndexMap;
use rensei_cascade::BladeSettings;
use rensei_deck::Curve;
use rensei_input::{At, Count, Length, Positive, Result, Tabulated, Triple};
use schemars::JsonSchema;
use serde::Deserialize;

/// The curve through a table's points.
pub fn curve<X, Y>(table: &At<Tabulated<X, Y>>) -> Result<Curve> {
    Curve::new(table.points().to_vec()).map_err(|error| error.at(table.place()))
}

/// A whole model in a file.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DeckSettings {
    /// An LS-DYNA deck, or Abaqus or CalculiX input. What it includes is found relative to it.
    pub(crate) file: At<String>,
    /// Its length, mass or force, and time, as in `"mm-kg-ms"` or `"in-lbf-s"`. Temperatures are taken as they
    /// stand, and all other keys and results are SI. Default: SI.
    pub(crate) units: Option<At<String>>,
    /// New values for its own parameters, in its units.
    #[serde(default)]
    pub(crate) parameters: IndexMap<String, Literal>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a deck's parameter is a number or a string")]
#[schemars(inline)]
pub(crate) enum Literal {
    Whole(i64),
    Real(f64),
    Text(String),
}

impl DeckSettings {
    pub(crate) fn overrides(&self) -> Vec<(String, String)> {
        let text = |value: &Literal| match value {
            Literal::Whole(whole) => whole.to_string(),
            Literal::Real(real) => format!("{real:?}"),
            Literal::Text(text) => text.clone(),
        };
        self.parameters.iter().map(|(name, value)| (name.clone(), text(value))).collect()
    }
}

/// One of `file`, `box`, `plate`, `cylinder`, `line` and `blade`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MeshSettings {
    /// Gmsh 2.2 or 4.1 (text or binary), STL, Plot3D, or a deck's mesh alone. Its groups are Gmsh's physical ones, by name
    /// or else by number, the deck's sets, or `block_1` and `block_1.i_min` and so on.
    pub(crate) file: Option<At<String>>,
    /// That of the file, such as `"mm"`. Default: metres.
    pub(crate) length_unit: Option<At<String>>,
    /// Or hexahedra. The groups `x_min` to `z_max` are its faces.
    #[serde(rename = "box")]
    pub(crate) cuboid: Option<Block>,
    /// Or quadrilaterals. The corners agree along one axis, up which the normals point. Its four edges are groups,
    /// named like a box's faces.
    pub(crate) plate: Option<Block>,
    /// Or hexahedra around the z axis, from z = 0 up, with the groups `z_min`, `z_max` and `mantle`.
    pub(crate) cylinder: Option<Cylinder>,
    /// Or lines, with the groups `start` and `end`.
    pub(crate) line: Option<Segment>,
    /// Or a blade with cooling holes.
    pub(crate) blade: Option<BladeSettings>,
    /// Moves the mesh.
    pub(crate) translate: Option<Triple<Length>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Block {
    /// The lower corner.
    pub(crate) min: Triple<Length>,
    /// The upper corner.
    pub(crate) max: Triple<Length>,
    /// A count along each axis on which the corners differ.
    pub(crate) cells: At<Vec<Count>>,
}

/// Hexahedra around the z axis, from z = 0 up.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cylinder {
    /// Its radius.
    pub(crate) radius: Positive<Length>,
    /// Along z.
    pub(crate) length: Positive<Length>,
    /// Along a radius, and along the axis.
    pub(crate) cells: At<Vec<Count>>,
    /// Only where x and y are positive. The cuts are the groups `x_min` and `y_min`.
    #[serde(default)]
    pub(crate) quarter: bool,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Segment {
    /// Its start.
    pub(crate) from: Triple<Length>,
    /// Its end.
    pub(crate) to: Triple<Length>,
    /// Its elements.
    pub(crate) cells: At<Count>,
}
