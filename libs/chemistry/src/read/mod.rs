//! Cantera's YAML: one phase of ideal gas, with the species and the reactions that it names.

mod reactions;
mod species;
mod units;
mod yaml;

use std::collections::HashMap;

use reactions::Reader;
use rensei_input::{Error, Place, Result, decode};
use units::Units;
use yaml::{Node, Tree};

use crate::Mechanism;
use crate::equation::Equation;
use crate::reaction::Reaction;

const LARGEST: usize = 16 << 20;
const MOST_SPECIES: usize = 500;
const MOST_REACTIONS: usize = 10_000;

pub(crate) fn mechanism(
    file: &str,
    content: &[u8],
    phase: Option<&str>,
    has_reactions: bool,
) -> Result<Mechanism> {
    if content.len() > LARGEST {
        return Err(Error::input("a mechanism may hold at most 16 MiB").at(Place::file(file)));
    }
    let text = decode(content);
    let foreign = |error: Error| {
        error.help("a mechanism is in Cantera's YAML; its `ck2yaml` converts Chemkin's files")
    };
    let tree = Tree::parse(file, &text).map_err(foreign)?;
    let root = tree.root().filter(|root| root.is_map());
    let root = root
        .ok_or_else(|| foreign(Error::input("this file has no `phases`").at(Place::file(file))))?;
    root.refuse_slips(&["phases", "species", "reactions", "units", "elements", "description"])?;
    let (phase, units) = (choose(root.require("phases")?, phase)?, Units::CANTERA.within(root)?);

    let (mut elements, mut species) = (Vec::new(), Vec::new());
    for entry in members(root, phase)? {
        species.push(species::species(root, entry, units, &mut elements)?);
    }
    species.iter_mut().for_each(|species| species.atoms.resize(elements.len(), 0.0));
    let skips_colliders = phase.is_set("skip-undeclared-third-bodies")?;
    let reader = Reader { species: &species, elements: &elements, skips_colliders };
    let reactions =
        if has_reactions { reactions(root, phase, &reader, units)? } else { Vec::new() };
    Ok(Mechanism::new(elements, species, reactions))
}

fn choose<'a>(phases: Node<'a>, wanted: Option<&str>) -> Result<Node<'a>> {
    let names: Vec<&str> =
        phases.items()?.map(|phase| phase.require("name")?.text()).collect::<Result<_>>()?;
    let found =
        phases.items()?.zip(&names).find(|phase| wanted.is_none_or(|wanted| wanted == *phase.1));
    let phase = found
        .ok_or_else(|| {
            Error::unknown("phase", wanted.unwrap_or_default(), &names).at(phases.place())
        })?
        .0;
    phase.refuse_slips(&[
        "name",
        "thermo",
        "elements",
        "species",
        "kinetics",
        "reactions",
        "transport",
        "state",
        "note",
    ])?;
    let thermo = phase.require("thermo")?;
    match thermo.text()? {
        "ideal-gas" => Ok(phase),
        other => Err(thermo.error(format!("a phase of `{other}` is not supported")).help(format!(
            "name one of `ideal-gas` in `phase`; the file has `{}`",
            names.join("`, `")
        ))),
    }
}

/// The section that a phase names.
fn section<'a>(root: Node<'a>, name: Node<'a>) -> Result<Node<'a>> {
    match name.text()? {
        text if text.contains('/') => Err(name
            .error("a section of another file is not supported")
            .help("Cantera's `Solution.write_yaml` writes the mechanism as one file")),
        text => root.get(text)?.ok_or_else(|| name.error(format!("the file has no `{text}`"))),
    }
}

/// The entries of a phase's species.
fn members<'a>(root: Node<'a>, phase: Node<'a>) -> Result<Vec<Node<'a>>> {
    let mut found: Vec<(&str, Node<'a>)> = Vec::new();
    let mut take = |section: Node<'a>, names: Option<Node<'a>>| {
        let entries = section.items()?.map(|entry| Ok((entry.require("name")?.text()?, entry)));
        let entries: Vec<(&str, Node<'a>)> = entries.collect::<Result<_>>()?;
        let wanted: Vec<Node<'a>> = match names.filter(|names| names.as_text() != Some("all")) {
            Some(names) => names.items()?.collect(),
            None => entries.iter().map(|entry| entry.1.require("name")).collect::<Result<_>>()?,
        };
        for node in wanted {
            let name = node.text()?;
            let mut named = entries.iter().filter(|entry| entry.0 == name);
            let unknown =
                || Error::unknown("species", name, entries.iter().map(|it| it.0)).at(node.place());
            let entry = *named.next().ok_or_else(unknown)?;
            if named.next().is_some() || found.iter().any(|known| known.0 == name) {
                return Err(node.error(format!("the species `{name}` is given twice")));
            } else if found.len() == MOST_SPECIES {
                return Err(
                    node.error(format!("a mechanism may have at most {MOST_SPECIES} species"))
                );
            }
            found.push(entry);
        }
        Ok(())
    };
    match phase.get("species")? {
        Some(list) if list.items().is_ok_and(|mut items| items.any(Node::is_map)) => {
            for item in list.items()? {
                item.pairs()?
                    .try_for_each(|(name, names)| take(section(root, name)?, Some(names)))?;
            }
        }
        names => take(root.require("species")?, names)?,
    }
    if found.is_empty() {
        return Err(phase.error("this phase has no species"));
    }
    Ok(found.into_iter().map(|entry| entry.1).collect())
}

/// The sections of a phase's reactions, each with the word for which of them count.
fn sections<'a>(root: Node<'a>, phase: Node<'a>) -> Result<Vec<(Node<'a>, Option<Node<'a>>)>> {
    let given = phase.get("reactions")?;
    match (phase.get("kinetics")?, given) {
        (None, Some(given)) if given.as_text() != Some("none") => {
            Err(given.error("reactions need `kinetics: gas`"))
        }
        (None, _) => Ok(Vec::new()),
        (Some(kinetics), _) if kinetics.text()? == "none" => Ok(Vec::new()),
        (_, Some(list)) if list.as_text().is_none() => {
            let each = list.items()?.map(|item| {
                match item.pairs().ok().and_then(|mut pairs| pairs.next()) {
                    Some((name, which)) => Ok((section(root, name)?, Some(which))),
                    None => Ok((section(root, item)?, None)),
                }
            });
            each.collect()
        }
        _ => Ok(Vec::from_iter(root.get("reactions")?.map(|section| (section, given)))),
    }
}

fn reactions(
    root: Node<'_>,
    phase: Node<'_>,
    reader: &Reader<'_>,
    mut units: Units,
) -> Result<Vec<Reaction>> {
    let (mut all, outer) = (Vec::new(), units);
    // By the species in them.
    let mut earlier: HashMap<Vec<usize>, Vec<(Equation, Node<'_>)>> = HashMap::new();
    for (section, which) in sections(root, phase)? {
        let skips = match which.map(|which| (which, which.as_text())) {
            None | Some((_, Some("all"))) => false,
            Some((_, Some("declared-species"))) => true,
            Some((_, Some("none"))) => continue,
            Some((other, _)) => {
                return Err(other.error("this must be `all`, `declared-species` or `none`"));
            }
        };
        for (index, entry) in section.items()?.enumerate() {
            units = if index == 0 { outer } else { units };
            if index == 0 && entry.get("equation")?.is_none() && entry.get("units")?.is_some() {
                units = outer.within(entry)?;
                continue;
            } else if index.max(all.len()) >= MOST_REACTIONS {
                return Err(
                    entry.error(format!("a mechanism may have at most {MOST_REACTIONS} reactions"))
                );
            }
            let text = entry.require("equation")?;
            let equation = match Equation::parse(text.text()?, reader.species) {
                Err(error) if skips && error.message.starts_with("unknown species") => continue,
                parsed => parsed.map_err(|error| error.at(text.place()))?,
            };
            all.push(reader.reaction(entry, &equation, units)?);
            let mut species: Vec<usize> =
                equation.reactants.iter().chain(&equation.products).map(|it| it.0).collect();
            species.sort_unstable();
            let alike = earlier.entry(species).or_default();
            if !entry.is_set("duplicate")?
                && entry.get("default-efficiency")?.is_none()
                && let Some((_, first)) = alike.iter().find(|other| other.0.repeats(&equation))
            {
                return Err(text
                    .error(format!("this repeats the reaction in line {}", first.place().line))
                    .help("if their rates are to be added, give both `duplicate: true`"));
            }
            alike.push((equation, entry));
        }
    }
    Ok(all)
}
