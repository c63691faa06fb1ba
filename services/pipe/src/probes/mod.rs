//! Probes and lines.

mod local;
mod parts;

pub(crate) use local::Local;
pub(crate) use parts::{OfAll, OfLink};
use rensei_input::{At, Error, Result};
use rensei_participant as contract;

use crate::model::Model;
use crate::settings::{LineSettings, ProbeSettings, Settings, at_most_one, given, refuse};
use crate::solver::Solver;

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Local(Local),
    OfLink(OfLink),
    OfAll(OfAll),
    WallTemperature,
    HeatFlux,
    Displacement(usize),
    WallVelocity(usize),
}

impl Field {
    const OF_WALLS: [(&str, &str, Self); 8] = [
        ("wall_temperature", "K", Self::WallTemperature),
        ("heat_flux", "W/m^2", Self::HeatFlux),
        ("displacement_x", "m", Self::Displacement(0)),
        ("displacement_y", "m", Self::Displacement(1)),
        ("displacement_z", "m", Self::Displacement(2)),
        ("wall_velocity_x", "m/s", Self::WallVelocity(0)),
        ("wall_velocity_y", "m/s", Self::WallVelocity(1)),
        ("wall_velocity_z", "m/s", Self::WallVelocity(2)),
    ];

    /// With its unit.
    fn named(name: &At<String>) -> Result<(Self, &'static str)> {
        let all = (Local::ALL.map(|it| (it.0, it.1, Self::Local(it.2))).into_iter())
            .chain(OfLink::ALL.map(|it| (it.0, it.1, Self::OfLink(it.2))))
            .chain(OfAll::ALL.map(|it| (it.0, it.1, Self::OfAll(it.2))))
            .chain(Self::OF_WALLS);
        let found = all.clone().find(|field| field.0 == **name).map(|field| (field.2, field.1));
        found
            .ok_or_else(|| Error::unknown("field", name, all.map(|field| field.0)).at(name.place()))
    }

    /// Refuses one that a site does not have.
    fn require(self, model: &Model, site: Site) -> Result<()> {
        let is_on_beam = |volume: usize| {
            model.frame.joints.contains_key(&volume) && !model.frame.mounts.contains(&volume)
        };
        Err(Error::input(match (self, site) {
            (Self::Local(local), Site::Node(node)) => {
                return local.require(&model.network, Some(node));
            }
            (Self::Local(local), Site::Along(..)) => return local.require(&model.network, None),
            (Self::OfLink(own), Site::Link(_)) => return own.require(model),
            (Self::OfLink(own), Site::Along(..)) if own.is_of_face() => return own.require(model),
            (Self::OfAll(own), Site::All) => return own.require(model),
            (Self::WallTemperature | Self::HeatFlux, Site::Along(link, _))
                if !model.spans[link].skins.is_empty() =>
            {
                return Ok(());
            }
            (Self::Displacement(_) | Self::WallVelocity(_), Site::Node(node))
                if is_on_beam(node) =>
            {
                return Ok(());
            }
            (Self::Displacement(_) | Self::WallVelocity(_), Site::Along(link, _))
                if model.along(link).all(is_on_beam) =>
            {
                return Ok(());
            }
            (Self::Local(_), _) => "this field needs a `node`, or a `link` with `at`",
            (Self::OfLink(_), _) => "this field needs a whole `link`",
            (Self::OfAll(_), _) => {
                "this field is of the whole network, and has no `node` or `link`"
            }
            (Self::WallTemperature | Self::HeatFlux, _) => {
                "this field needs a pipe that exchanges heat, with `at`"
            }
            _ => "this field needs a beam: one of its nodes, or a place along it",
        }))
    }

    fn read(self, solver: &Solver, site: Site) -> f64 {
        let (model, state) = (&solver.model, &solver.state);
        let at_volume = |volume: usize| {
            let freedom = |axis: usize| model.frame.joints[&volume][axis];
            match self {
                Self::Local(local) => local.of(model, volume, &solver.work().points[volume]),
                Self::Displacement(axis) => {
                    freedom(axis).map_or(0.0, |at| state.stores[model.first.frame_store + at])
                }
                Self::WallVelocity(axis) => {
                    freedom(axis).map_or(0.0, |at| state.unknowns[model.first.frame + at])
                }
                _ => 0.0,
            }
        };
        match (self, site) {
            (Self::OfAll(own), _) => own.of(solver),
            (Self::OfLink(own), Site::Link(link)) => own.of(solver, link),
            (_, Site::Along(link, share)) => {
                let span = &model.spans[link];
                let (faces, place) =
                    (&model.faces[span.faces.clone()], share * span.faces.len() as f64);
                match self {
                    Self::OfLink(own) => between(faces.len(), place - 0.5, |at| {
                        own.at_face(solver, span.faces.start + at)
                    }),
                    Self::WallTemperature => between(span.skins.len(), place - 1.0, |at| {
                        state.unknowns[model.first.skin + span.skins.start + at]
                    }),
                    Self::HeatFlux => between(span.skins.len(), place - 1.0, |at| {
                        solver.work().heats[span.skins.start + at]
                            / model.skins[span.skins.start + at].surface
                    }),
                    _ => between(faces.len() + 1, place, |at| {
                        at_volume(
                            faces
                                .get(at)
                                .map_or(faces[faces.len() - 1].volumes[1], |face| face.volumes[0]),
                        )
                    }),
                }
            }
            (_, Site::Node(node)) => at_volume(node),
            _ => 0.0,
        }
    }
}

/// Straight between `count` values, and constant beyond them.
fn between(count: usize, place: f64, value: impl Fn(usize) -> f64) -> f64 {
    let place = place.clamp(0.0, (count - 1) as f64);
    match (value(place as usize), place.fract()) {
        (own, 0.0) => own,
        (own, share) => own + share * (value(place as usize + 1) - own),
    }
}

#[derive(Clone, Copy)]
enum Site {
    All,
    Node(usize),
    Link(usize),
    /// A pipe, and a share of its length.
    Along(usize, f64),
}

pub(crate) struct Probe {
    pub column: contract::Probe,
    field: Field,
    site: Site,
}

fn pipe_length(model: &Model, name: &At<String>) -> Result<(usize, f64)> {
    let link = model.network.link(name)?;
    let pipe = model.network.links[link]
        .conduit()
        .ok_or_else(|| name.error(format!("`{}` is not a pipe", **name)))?;
    Ok((link, pipe.length))
}

fn site(model: &Model, probe: &ProbeSettings) -> Result<Site> {
    at_most_one(given!(probe; node, link))?;
    let Some(link) = &probe.link else {
        refuse("a probe without a `link`", given!(probe; at))?;
        return probe
            .node
            .as_ref()
            .map_or(Ok(Site::All), |node| model.network.node(node).map(Site::Node));
    };
    let Some(at) = &probe.at else { return model.network.link(link).map(Site::Link) };
    match pipe_length(model, link)? {
        (link, length) if (0.0..=length * (1.0 + 1e-9)).contains(&at.0) => {
            Ok(Site::Along(link, at.0 / length))
        }
        (_, length) => Err(at.error(format!("this is not on the pipe, which is {length} m long"))),
    }
}

impl Probe {
    fn new(model: &Model, name: String, given: &At<String>, site: Site) -> Result<Self> {
        let (field, unit) = Field::named(given)?;
        field.require(model, site).map_err(|error| error.at(given.place()))?;
        Ok(Self { column: contract::Probe { name, unit: unit.to_owned() }, field, site })
    }

    pub(crate) fn all(model: &Model, settings: &Settings) -> Result<Vec<Self>> {
        let named = settings.probes.iter().map(|(name, probe)| {
            Self::new(model, name.to_string(), &probe.field, site(model, probe)?)
        });
        let nodes = model.network.nodes.iter().enumerate().filter(|(_, node)| node.1.is_shown());
        let nodes = nodes.flat_map(|(at, (id, _))| {
            settings.every_node.iter().map(move |field| (id, field, Site::Node(at)))
        });
        let links = model.network.links.keys().enumerate();
        let links = links.flat_map(|(at, id)| {
            settings.every_link.iter().map(move |field| (id, field, Site::Link(at)))
        });
        named
            .chain(nodes.chain(links).map(|(id, field, site)| {
                Self::new(model, format!("{id}.{}", **field), field, site)
            }))
            .collect()
    }

    pub(crate) fn read(&self, solver: &Solver) -> f64 {
        self.field.read(solver, self.site)
    }
}

/// A pipe's fields at the ends of its cells.
pub(crate) struct Line {
    pub declared: contract::Line,
    link: usize,
    fields: Vec<Field>,
}

impl Line {
    pub(crate) fn new(model: &Model, name: &str, settings: &LineSettings) -> Result<Self> {
        let link = pipe_length(model, &settings.pipe)?.0;
        let probes = settings
            .fields
            .iter()
            .map(|field| Probe::new(model, field.to_string(), field, Site::Along(link, 0.0)));
        let (columns, fields) = probes
            .map(|probe| probe.map(|probe| (probe.column, probe.field)))
            .collect::<Result<_>>()?;
        Ok(Self {
            declared: contract::Line { name: name.to_owned(), fields: columns },
            link,
            fields,
        })
    }

    pub(crate) fn rows(&self, solver: &Solver) -> impl Iterator<Item = Vec<f64>> {
        let count = solver.model.spans[self.link].faces.len() as f64;
        solver.model.along(self.link).enumerate().map(move |(at, volume)| {
            let values = self
                .fields
                .iter()
                .map(|field| field.read(solver, Site::Along(self.link, at as f64 / count)));
            solver.model.volumes[volume].position.iter().copied().chain(values).collect()
        })
    }
}
