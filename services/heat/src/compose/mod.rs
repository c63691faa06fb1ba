//! From the settings, and the deck and the meshes that they name, to a model.
//!
//! What the settings say is added to the deck's description, so the model knows only that.

mod conditions;
mod parts;
mod selection;

use rensei_deck::{Action, Deck, Phase, Thermal};
use rensei_fem::{Selection, gather, sorted};
use rensei_input::{Error, Result};
use rensei_participant::{Files, Geometry, Interface, Location, Quantity};
pub(crate) use selection::{Extent, Picked};

use crate::model::{Body, Joint, Lifted, Material, Model, Wall};
use crate::settings::Settings;

const ROOM_TEMPERATURE: f64 = 293.15;

pub(crate) struct Composition {
    pub model: Model,
    pub interfaces: Vec<Interface>,
    /// Each interface that is a volume, and the node at each of its points.
    pub volumes: Vec<(String, Vec<u32>)>,
    /// When the deck ends.
    pub end_time: Option<f64>,
}

pub(crate) fn compose(
    settings: &Settings,
    is_steady: bool,
    files: &mut dyn Files,
    warnings: &mut Vec<String>,
) -> Result<Composition> {
    let vet = |deck: &Deck, _: &mut Vec<String>| match deck.thermal {
        Some(_) => Ok(()),
        None => Err(Error::input("this deck has no step of heat transfer")
            .help("as a mesh's `file`, it gives its nodes, elements and sets")),
    };
    let (mut deck, bulk) =
        gather(&settings.deck, (&settings.mesh, &settings.meshes), files, warnings, vet)?;
    if deck.mesh.elements.is_empty() {
        return Err(Error::input("the body has no elements")
            .help("give its settings a `mesh`, `meshes` or a `deck`"));
    }
    let mut thermal = deck.thermal.take().unwrap_or_default();
    let end_time = deck.controls.end_time.or(thermal.phases.last().map(|phase| phase.end));
    parts::add_parts(settings, &bulk, &mut deck.mesh, &mut thermal.conductors)?;
    let mut body = make_body(settings, deck, &mut thermal, warnings)?;
    let materials = body.conductors.iter().map(Material::new).collect::<Result<Vec<_>>>()?;
    let joints = join(settings, &mut thermal, &mut body)?;
    conditions::set_initial(settings, &body, &mut thermal.initial)?;
    set_phases(settings, is_steady, &mut thermal, &body, warnings)?;

    let (mut interfaces, mut walls, mut volumes) = (Vec::new(), Vec::new(), Vec::new());
    for (name, given) in &settings.interfaces {
        let picked = Picked::new(Selection::new(&given.on, &given.condition, given), &body, false)?;
        if !given.volume {
            let (wall, declared) =
                Wall::new((name, given.place()), picked.skin(false)?, (&body, &materials))?;
            walls.push(wall);
            interfaces.push(declared);
        } else {
            let lifted = Lifted::elements(&body, &picked.elements()?)
                .map_err(|error| error.at(given.place()))?;
            let writes = vec![Quantity { location: Location::Points, ..Quantity::TEMPERATURE }];
            interfaces.push(Interface::new(
                name,
                Geometry::Mesh(lifted.mesh()),
                writes,
                Vec::new(),
            ));
            volumes.push((name.to_string(), lifted.nodes));
        }
    }
    let model = Model::new(thermal, (body, materials), joints, walls)?;
    Ok(Composition { model, interfaces, volumes, end_time })
}

fn make_body(
    settings: &Settings,
    deck: Deck,
    thermal: &mut Thermal,
    warnings: &mut Vec<String>,
) -> Result<Body> {
    match &settings.axisymmetric {
        Some(given) if thermal.is_axisymmetric && !**given => {
            return Err(given.error("the deck's elements are axisymmetric"));
        }
        Some(given) => thermal.is_axisymmetric = **given,
        None => {}
    }
    let mut conductors = std::mem::take(&mut thermal.conductors);
    if let Some(depth) = &settings.depth {
        let lacking = conductors.iter_mut().filter(|conductor| conductor.thickness.is_none());
        if lacking.map(|conductor| conductor.thickness = Some(depth.si())).count() == 0 {
            return Err(
                depth.error("`depth` has no effect, since every part has its own thickness")
            );
        }
    }
    let body = Body::new(deck.mesh, conductors, thermal.is_axisymmetric, warnings)?;
    let mut depths =
        settings.depth.iter().chain(settings.parts.iter().flat_map(|part| &part.thickness));
    match depths.next() {
        Some(depth) if body.plane.is_none() || body.is_axisymmetric => {
            Err(depth.error("only a plane model has a depth or a thickness"))
        }
        _ => Ok(body),
    }
}

/// Cuts the body along its joints, and makes the deck's nodes and facets those of that body.
fn join(settings: &Settings, thermal: &mut Thermal, body: &mut Body) -> Result<Vec<Joint>> {
    thermal
        .joints
        .iter_mut()
        .flat_map(|joint| &mut joint.sides)
        .for_each(|side| body.follow_mending(side));
    for given in &settings.joints {
        thermal.joints.push(conditions::joint(given, body)?);
    }
    let facets = thermal.joints.iter().flat_map(|joint| joint.sides.iter().flatten());
    let inside = sorted(facets.filter_map(|&facet| Some([facet, body.opposite(facet)?])).flatten());
    body.cut(&inside);
    thermal.initial.resize(body.node_count(), ROOM_TEMPERATURE);
    for node in 0..body.node_count() {
        thermal.initial[node] = thermal.initial[body.original(node as u32) as usize];
    }
    for condition in thermal.phases.iter_mut().flat_map(|phase| &mut phase.conditions) {
        match &mut condition.action {
            Action::Temperature { nodes, .. } => {
                *nodes = nodes.iter().flat_map(|&node| body.copies(node)).collect()
            }
            Action::Source { elements, .. } => elements.retain(|&element| body.conducts(element)),
            Action::Power { .. } => {}
            Action::Flux { facets, .. }
            | Action::Convection { facets, .. }
            | Action::Radiation { facets, .. } => {
                facets.retain(|facet| body.conducts(facet.element));
                body.follow_mending(facets);
            }
        }
    }
    thermal.joints.iter().map(|joint| Joint::new(joint, body)).collect()
}

fn set_phases(
    settings: &Settings,
    is_steady: bool,
    thermal: &mut Thermal,
    body: &Body,
    warnings: &mut Vec<String>,
) -> Result<()> {
    if let (Some(_), Some(longest)) = (&settings.step, &settings.max_step) {
        return Err(longest.error("`max_step` has no effect with a fixed `step`"));
    }
    if is_steady
        && (settings.step.is_some() || settings.max_step.is_some() || settings.tolerance.is_some())
    {
        warnings.push(
            "`step`, `max_step` and `tolerance` have no effect in a steady participant".to_owned(),
        );
    }
    if thermal.phases.is_empty() {
        thermal.phases.push(Phase::default());
    }
    let mut added = Vec::new();
    for given in &settings.conditions {
        added.extend(conditions::conditions(given, settings, body)?);
    }
    let [step, longest] =
        [&settings.step, &settings.max_step].map(|own| own.as_ref().map(|own| own.si()));
    for phase in &mut thermal.phases {
        phase.conditions.extend(added.iter().cloned());
        phase.is_steady |= is_steady;
        phase.fixed_step = step.or(phase.fixed_step.map(|own| own.min(longest.unwrap_or(own))));
        phase.longest_step = longest.or(phase.longest_step);
    }
    Ok(())
}
