//! `rensei inspect`.

use std::path::{Path, PathBuf};

use clap::Args;
use rensei_coupler::read_file;
use rensei_deck::{Deck, Dialect, Phase, Thermal, read_any};
use rensei_epanet::{Device, Network, NodeKind};
use rensei_input::Result;
use rensei_mesh::{Bounds, Mesh};
use rensei_output::quantity;
use serde_json::{Map, Value, json};

use crate::show::{say, table};

#[derive(Args)]
pub(crate) struct Arguments {
    /// Gmsh, STL, Plot3D, an LS-DYNA deck, Abaqus or CalculiX input, or an EPANET network
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// A group or a set.
struct Group<'a> {
    name: &'a str,
    count: usize,
    members: &'static str,
}

fn groups(mesh: &Mesh) -> Vec<Group<'_>> {
    let elements = mesh.groups.iter().map(|(name, all)| (name, all.len(), "elements"));
    let faces = mesh.face_sets.iter().map(|(name, all)| (name, all.len(), "faces"));
    let nodes = mesh.node_sets.iter().map(|(name, all)| (name, all.len(), "nodes"));
    let all = elements.chain(faces).chain(nodes);
    all.map(|(name, count, members)| Group { name, count, members }).collect()
}

/// How many elements of each kind it has, those of the most dimensions first.
fn kinds(mesh: &Mesh) -> Vec<(&'static str, usize)> {
    let mut kinds: Vec<_> = mesh.elements.iter().map(|element| element.kind).collect();
    kinds.sort_unstable_by_key(|&kind| std::cmp::Reverse(kind as u8));
    kinds.chunk_by(|a, b| a == b).map(|same| (same[0].name(), same.len())).collect()
}

fn volume(mesh: &Mesh) -> Option<f64> {
    mesh.elements.iter().any(|element| element.kind.dimension() == 3).then(|| mesh.volume())
}

fn bounds(mesh: &Mesh) -> Option<[[f64; 3]; 2]> {
    let Bounds { min, max } = Bounds::of(&mesh.points);
    (!mesh.points.is_empty()).then(|| [min.into(), max.into()])
}

/// The solver that would run a deck alone.
fn solver(deck: &Deck) -> Option<&'static str> {
    deck.thermal.as_ref().map(|_| "heat").or((!deck.parts.is_empty()).then_some("structure"))
}

fn thermal_rows(Thermal { conductors, joints, phases, .. }: &Thermal) -> Vec<[String; 2]> {
    let sections = conductors.chunk_by(|a, b| a.name == b.name).count();
    let mut rows = vec![["sections".to_owned(), sections.to_string()]];
    rows.extend((!joints.is_empty()).then(|| ["joints".to_owned(), joints.len().to_string()]));
    for (number, Phase { end, is_steady, conditions, .. }) in (1..).zip(phases) {
        let (sort, end) = (if *is_steady { "steady" } else { "transient" }, quantity(*end, ""));
        let what = format!("{sort} until {end}, with {} condition(s)", conditions.len());
        rows.push([format!("step {number}"), what]);
    }
    rows
}

fn as_json(deck: &Deck) -> Value {
    let mesh = &deck.mesh;
    let mut counts = Map::new();
    for Group { name, count, members } in groups(mesh) {
        let is_taken = counts.contains_key(name);
        let name = if is_taken { format!("{name} ({members})") } else { name.to_owned() };
        counts.insert(name, count.into());
    }
    let kinds = kinds(mesh).into_iter().map(|(kind, count)| (kind.to_owned(), count.into()));
    let aliases = mesh.aliases.iter().map(|(alias, own)| (alias.clone(), own.as_str().into()));
    let mut all = json!({
        "title": deck.title,
        "nodes": mesh.points.len(),
        "elements": kinds.collect::<Map<_, _>>(),
        "groups": counts,
        "aliases": aliases.collect::<Map<_, _>>(),
        "volume": volume(mesh),
        "bounds": bounds(mesh),
        "solver": solver(deck),
        "end_time": deck.controls.end_time,
        "skipped": deck.findings.notices(),
        "refused": deck.findings.refusals(),
    });
    all.as_object_mut().into_iter().for_each(|all| all.retain(|_, value| !value.is_null()));
    all
}

fn show(deck: &Deck, file: &Path) {
    let (mesh, number) = (&deck.mesh, |value| quantity(value, ""));
    say(deck.title.clone().unwrap_or_else(|| file.display().to_string()));
    let mut rows = vec![["nodes".to_owned(), mesh.points.len().to_string()]];
    rows.extend(kinds(mesh).into_iter().map(|(kind, count)| [kind.to_owned(), count.to_string()]));
    rows.extend(volume(mesh).map(|volume| ["volume".to_owned(), number(volume)]));
    if let Some([min, max]) = bounds(mesh) {
        let span = |axis: usize| format!("{} to {}", number(min[axis]), number(max[axis]));
        rows.extend((0..3).map(|axis| [["x", "y", "z"][axis].to_owned(), span(axis)]));
    }
    let contacts = deck.contacts.iter().map(|contact| contact.name.as_str());
    let names: Vec<&str> = contacts.chain(deck.walls.iter().map(|wall| &*wall.name)).collect();
    rows.extend((!names.is_empty()).then(|| ["contacts".to_owned(), names.join(", ")]));
    let counts = [
        ("parts", deck.parts.len()),
        ("rigid bodies", deck.bodies.len()),
        ("supports", deck.supports.len()),
        ("motions", deck.motions.len()),
        ("loads", deck.loads.len()),
        ("ties", deck.ties.len()),
    ];
    let present = counts.into_iter().filter(|entry| entry.1 > 0);
    rows.extend(present.map(|(name, count)| [name.to_owned(), count.to_string()]));
    rows.extend(solver(deck).map(|solver| ["solver".to_owned(), solver.to_owned()]));
    rows.extend(deck.thermal.iter().flat_map(thermal_rows));
    rows.extend(deck.controls.end_time.map(|end| ["end time".to_owned(), number(end)]));
    table(&rows);

    let plain = |text: &str| text.replace(char::is_control, " ");
    let row = |Group { name, count, members }| {
        let aliases = mesh.aliases.iter().filter(|alias| alias.1 == name);
        let aliases: Vec<&str> = aliases.map(|alias| alias.0.as_str()).collect();
        [plain(name), format!("{count} {members}"), plain(&aliases.join(", "))]
    };
    let rows: Vec<_> = groups(mesh).into_iter().map(row).collect();
    if !rows.is_empty() {
        say("groups");
        table(&rows);
    }
    let findings = &deck.findings;
    for (heading, lines) in
        [("skipped", findings.notices()), ("refused in a run", findings.refusals())]
    {
        if !lines.is_empty() {
            say(format_args!("{heading}\n  {}", lines.join("\n  ")));
        }
    }
}

fn show_network(network: &Network, file: &Path, is_json: bool) {
    let kinds = network.nodes.iter().map(|node| match node.kind {
        NodeKind::Junction { .. } => "junction",
        NodeKind::Reservoir => "reservoir",
        NodeKind::Tank { .. } => "tank",
    });
    let (devices, lengths): (Vec<_>, Vec<f64>) = network
        .links
        .iter()
        .map(|link| match link.device {
            Device::Pipe { length, .. } => ("pipe", length),
            Device::Pump(_) => ("pump", 0.0),
            Device::Valve { .. } => ("valve", 0.0),
        })
        .unzip();
    let count = |all: &[&str]| {
        all.chunk_by(|a, b| a == b)
            .map(|same| (same[0].to_owned(), same.len().into()))
            .collect::<Map<_, _>>()
    };
    let (groups, elements, length) =
        (count(&kinds.collect::<Vec<_>>()), count(&devices), lengths.iter().sum::<f64>());
    if is_json {
        let all = json!({
            "title": network.title,
            "nodes": network.nodes.len(),
            "elements": elements,
            "groups": groups,
            "length": length,
            "solver": "pipe",
            "skipped": network.skipped,
        });
        return say(format_args!("{all:#}"));
    }
    say(network.title.clone().unwrap_or_else(|| file.display().to_string()));
    let counts = groups.into_iter().chain(elements).map(|(kind, count)| [kind, count.to_string()]);
    table(&counts.chain([["length".to_owned(), quantity(length, "m")]]).collect::<Vec<_>>());
    if !network.skipped.is_empty() {
        say(format_args!("skipped\n  {}", network.skipped.join("\n  ")));
    }
}

pub(crate) fn inspect(Arguments { file, json }: &Arguments) -> Result<()> {
    let (name, mut warnings) = (file.file_name().unwrap_or_default().to_string_lossy(), Vec::new());
    let folder = file.parent().unwrap_or(Path::new(""));
    if Dialect::of(&name) == Some(Dialect::Abaqus) {
        let content = read_file(file)?;
        if rensei_epanet::is_network(&content) {
            show_network(&rensei_epanet::read(&name, &content)?, file, *json);
            return Ok(());
        }
    }
    let deck = read_any(&name, &mut |name| read_file(&folder.join(name)), &mut warnings)?;
    deck.findings.require_mesh()?;
    if deck.mesh.lost_mid_nodes {
        warnings.push("the mesh is of second order; a solver uses only its corners".to_owned());
    }
    warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    if *json {
        say(format_args!("{:#}", as_json(&deck)));
    } else {
        show(&deck, file);
    }
    Ok(())
}
