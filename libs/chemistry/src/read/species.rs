//! An entry of `species`.

use rensei_input::Result;

use super::units::{Units, value};
use super::yaml::Node;
use crate::mechanism::Species;
use crate::thermo::{Fit, Piece};
use crate::transport::Molecule;
use crate::{ATMOSPHERE, GAS_CONSTANT};

/// IUPAC's conventional atomic weights, in g/mol.
const WEIGHTS: [(&str, f64); 20] = [
    ("H", 1.008),
    ("D", 2.014_101_778_1),
    ("He", 4.002_602),
    ("B", 10.81),
    ("C", 12.011),
    ("N", 14.007),
    ("O", 15.999),
    ("F", 18.998_403_163),
    ("Ne", 20.1797),
    ("Na", 22.989_769_28),
    ("Al", 26.981_538_4),
    ("Si", 28.085),
    ("P", 30.973_761_998),
    ("S", 32.06),
    ("Cl", 35.45),
    ("Ar", 39.95),
    ("K", 39.0983),
    ("Br", 79.904),
    ("Kr", 83.798),
    ("Xe", 131.293),
];
const ANGSTROM: f64 = 1e-10;
/// The square of a debye over 4πε₀.
const DEBYE_SQUARED: f64 = 1e-49;

/// In kg/mol, from the file's own `elements` or else from the table.
fn atomic_mass(root: Node<'_>, symbol: Node<'_>) -> Result<f64> {
    let name = symbol.text()?;
    for element in root.get("elements")?.map(Node::items).transpose()?.into_iter().flatten() {
        if element.require("symbol")?.text()?.eq_ignore_ascii_case(name) {
            return Ok(1e-3 * positive(element.require("atomic-weight")?)?);
        }
    }
    match WEIGHTS.iter().find(|known| known.0.eq_ignore_ascii_case(name)) {
        Some(known) => Ok(1e-3 * known.1),
        None if name == "E" => Err(symbol.error("ions and electrons are not supported")),
        None => Err(symbol
            .error(format!("unknown element `{name}`"))
            .help("give its `symbol` and `atomic-weight` in a list `elements`")),
    }
}

fn positive(node: Node<'_>) -> Result<f64> {
    Some(node.number()?)
        .filter(|&number| number > 0.0)
        .ok_or_else(|| node.error("this must be greater than zero"))
}

/// New `elements` are added.
pub(super) fn species(
    root: Node<'_>,
    entry: Node<'_>,
    units: Units,
    elements: &mut Vec<String>,
) -> Result<Species> {
    entry.refuse_slips(&["name", "composition", "thermo", "transport", "units", "note"])?;
    let (mut atoms, mut molar_mass, composition) = (Vec::new(), 0.0, entry.require("composition")?);
    for (symbol, count) in composition.pairs()? {
        let (name, mass) = (symbol.text()?, atomic_mass(root, symbol)?);
        let index = elements
            .iter()
            .position(|known| known.eq_ignore_ascii_case(name))
            .unwrap_or_else(|| {
                elements.push(name.to_owned());
                elements.len() - 1
            });
        atoms.resize(elements.len(), 0.0);
        let count = if count.number()? == 0.0 { 0.0 } else { positive(count)? };
        atoms[index] += count;
        molar_mass += count * mass;
    }
    if molar_mass == 0.0 {
        return Err(composition.error("a species needs some atoms"));
    }
    Ok(Species {
        name: entry.require("name")?.text()?.to_owned(),
        atoms,
        molar_mass,
        fit: fit(entry.require("thermo")?, units.within(entry)?)?,
        molecule: entry.get("transport")?.map(molecule).transpose()?,
    })
}

fn fit(thermo: Node<'_>, units: Units) -> Result<Fit> {
    thermo.refuse_slips(&[
        "model",
        "temperature-ranges",
        "data",
        "reference-pressure",
        "T0",
        "h0",
        "s0",
        "cp0",
        "note",
    ])?;
    let (model, units) = (thermo.require("model")?, units.within(thermo)?);
    let optional = |key: &str, like: &str, usual: f64, default: f64| {
        thermo.get(key)?.map_or(Ok(default), |node| value(node, like, usual))
    };
    let mut fit = match model.text()? {
        "NASA7" => nasa(thermo)?,
        "constant-cp" => {
            let molar = |key, like| optional(key, like, units.energy / units.quantity, 0.0);
            let values = [molar("cp0", "J/mol/K")?, molar("h0", "J/mol")?, molar("s0", "J/mol/K")?];
            Fit::constant(Piece::through(
                optional("T0", "K", 1.0, 298.15)?,
                values.map(|it| it / GAS_CONSTANT),
            ))
        }
        other => {
            return Err(model
                .error(format!("the thermodynamic model `{other}` is not supported"))
                .help("the models are `NASA7` and `constant-cp`"));
        }
    };
    fit.refer(optional("reference-pressure", "Pa", units.pressure, ATMOSPHERE)? / ATMOSPHERE);
    if !fit.is_stable() {
        return Err(thermo.error("this gives a heat capacity that is not above the gas constant"));
    }
    Ok(fit)
}

fn nasa(thermo: Node<'_>) -> Result<Fit> {
    let (ranges, data) = (thermo.require("temperature-ranges")?, thermo.require("data")?);
    let bounds: Vec<f64> =
        ranges.items()?.take(4).map(|node| value(node, "K", 1.0)).collect::<Result<_>>()?;
    if !(2..=3).contains(&bounds.len()) || bounds[0] <= 0.0 || !bounds.is_sorted() {
        return Err(ranges.error("this must be two or three rising temperatures"));
    }
    let piece = |row: Node<'_>| {
        let numbers: Vec<f64> = row.items()?.take(8).map(Node::number).collect::<Result<_>>()?;
        numbers.try_into().map(Piece).map_err(|_| row.error("this must be seven numbers"))
    };
    let pieces: Vec<Piece> = data.items()?.take(3).map(piece).collect::<Result<_>>()?;
    if pieces.len() != bounds.len() - 1 {
        return Err(data.error("this must have a row for each range of temperature"));
    }
    Ok(Fit::new(bounds, pieces))
}

fn molecule(given: Node<'_>) -> Result<Molecule> {
    let keys = [
        "model",
        "geometry",
        "well-depth",
        "diameter",
        "dipole",
        "polarizability",
        "rotational-relaxation",
        "note",
    ];
    given.refuse_slips(&keys)?;
    let (geometry, optional) =
        (given.require("geometry")?, |key| given.get(key)?.map_or(Ok(0.0), Node::number));
    Ok(Molecule {
        rotation: match geometry.text()? {
            "atom" => 0.0,
            "linear" => 1.0,
            "nonlinear" => 1.5,
            _ => return Err(geometry.error("a geometry is `atom`, `linear` or `nonlinear`")),
        },
        depth: positive(given.require("well-depth")?)?,
        diameter: positive(given.require("diameter")?)? * ANGSTROM,
        dipole_squared: optional("dipole")?.powi(2) * DEBYE_SQUARED,
        polarizability: optional("polarizability")? * ANGSTROM.powi(3),
        relaxation: optional("rotational-relaxation")?,
    })
}
