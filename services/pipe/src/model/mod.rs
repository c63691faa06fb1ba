//! The network as a staggered grid.
//!
//! A pipe of n cells has n faces, each with a mass flow. The volumes lie between them and at the nodes, which
//! own the halves of the cells that touch them. Every other link is one face without a length.

mod cut;
mod frame;
mod guess;

use std::ops::Range;

pub(crate) use frame::Frame;
use rensei_input::{Place, Result};

use crate::Vector;
use crate::equations::STORES;
use crate::medium::{Given, Medium};
use crate::network::{Network, Role, Timed};
use crate::settings::{Beginning, Settings};

pub(crate) struct Model {
    pub network: Network,
    /// The nodes' come first, in their order.
    pub volumes: Vec<Volume>,
    pub faces: Vec<Face>,
    /// What each volume's `ends` index.
    pub ends: Vec<End>,
    pub skins: Vec<Skin>,
    /// For each link.
    pub spans: Vec<Span>,
    pub frame: Frame,
    /// The first unknown of the faces, of the skins, of the frame and of the controls, and their count.
    pub first: Layout,
    /// The state from which the run starts, or from which its steady state is sought.
    pub guess: Vec<f64>,
    /// The slots of some state that the fluid can have.
    pub any_state: [f64; 3],
    /// The times of the schedules' points, in order.
    pub corners: Vec<f64>,
    /// The usual length of a cell.
    pub cell_size: f64,
    pub starts_steady: bool,
    pub is_steady: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Layout {
    pub face: usize,
    pub skin: usize,
    pub frame: usize,
    pub control: usize,
    pub count: usize,
    /// The first store of the faces, which have a density and a momentum, and of the frame, and their count.
    pub face_store: usize,
    pub frame_store: usize,
    pub stores: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sort {
    /// It has two faces, between which the flow keeps its momentum.
    Through,
    /// Where pipes meet, or end.
    Junction,
    /// The fluid is at rest in these.
    Vessel,
    Receiver {
        area: f64,
    },
    /// `top` is the pressure above the liquid.
    Tank {
        area: f64,
        top: f64,
    },
    /// It has no unknowns.
    Fixed,
}

pub(crate) struct Volume {
    pub sort: Sort,
    /// Its first unknown.
    pub first: usize,
    pub size: f64,
    /// How that grows with the pressure, from the one at `rest`.
    pub swelling: f64,
    pub rest: f64,
    pub position: Vector,
    /// Of the flow through it; infinite where the fluid is at rest.
    pub area: f64,
    /// The length of the cells beside it.
    pub width: f64,
    pub ends: Range<usize>,
}

/// A face, as one of its volumes sees it.
#[derive(Clone, Copy)]
pub(crate) struct End {
    pub face: usize,
    /// 1 if a positive flow leaves, and else −1.
    pub outward: f64,
    pub other: usize,
}

pub(crate) struct Face {
    pub volumes: [usize; 2],
    pub link: usize,
    pub area: f64,
    /// Both are 0 unless it is part of a pipe.
    pub length: f64,
    pub diameter: f64,
    pub rise: f64,
    /// Whether its link's mode, drive and ways act here.
    pub is_gate: bool,
    /// Whether its flow can choke.
    pub is_throat: bool,
}

/// A piece of a pipe's wall that has a temperature.
pub(crate) struct Skin {
    pub volume: usize,
    pub link: usize,
    /// The face before its volume.
    pub face: usize,
    /// Its ends, as shares of the pipe's length.
    pub reach: [f64; 2],
    pub diameter: f64,
    pub surface: f64,
    pub capacity: f64,
}

#[derive(Clone)]
pub(crate) struct Span {
    pub faces: Range<usize>,
    pub skins: Range<usize>,
}

impl Model {
    pub(crate) fn new(
        network: Network,
        settings: &Settings,
        is_steady: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let has_initial = network.initial.is_some()
            || network.nodes.values().any(|node| node.initial.is_some())
            || network
                .links
                .values()
                .any(|link| link.conduit().is_some_and(|pipe| pipe.initial.is_some()));
        let starts_steady =
            settings.start.as_ref().map_or(!has_initial, |start| **start == Beginning::Steady);
        let mut model = Self {
            network,
            volumes: Vec::new(),
            faces: Vec::new(),
            ends: Vec::new(),
            skins: Vec::new(),
            spans: Vec::new(),
            frame: Frame::default(),
            first: Layout::default(),
            guess: Vec::new(),
            any_state: [0.0; 3],
            corners: Vec::new(),
            cell_size: 0.0,
            starts_steady,
            is_steady,
        };
        model.cut(settings)?;
        let (states, tree) = model.first_states()?;
        model.any_state = states[0];
        model.frame =
            Frame::new(&model, |volume| model.medium().point(states[volume], false).density);
        let (first, width) = (&mut model.first, model.network.medium.width());
        for volume in model.volumes.iter_mut().filter(|volume| volume.sort != Sort::Fixed) {
            (volume.first, first.face) = (first.face, first.face + width);
        }
        first.skin = first.face + model.faces.len();
        first.frame = first.skin + model.skins.len();
        first.control = first.frame + model.frame.freedoms;
        first.count = first.control + 2 * model.network.controls.len();
        first.face_store = STORES * model.volumes.len();
        first.frame_store = first.face_store + 2 * model.faces.len();
        first.stores = first.frame_store + model.frame.freedoms;
        model.make_guess(&states, &tree, warnings)?;
        let mut corners: Vec<f64> = model.schedules().flat_map(Timed::corners).collect();
        corners.sort_by(f64::total_cmp);
        model.corners = corners;
        Ok(model)
    }

    pub(crate) fn medium(&self) -> &Medium {
        &self.network.medium
    }

    /// About the time in which a wave crosses a cell of a simple liquid, whose runs mostly follow their waves.
    pub(crate) fn crossing_time(&self) -> Option<f64> {
        let liquid = self.medium().liquid()?;
        let length: f64 = self.faces.iter().map(|face| face.length).sum();
        Some(length / self.faces.len() as f64 * (liquid.density / liquid.bulk_modulus).sqrt())
    }

    pub(crate) fn schedules(&self) -> impl Iterator<Item = &Timed> {
        let states = self.network.nodes.values().filter_map(|node| match &node.role {
            Role::Reservoir { state, .. } => Some(state),
            _ => None,
        });
        let supplies = self.network.taps.iter().filter_map(|tap| tap.supply.as_ref());
        states.chain(supplies).flat_map(Given::schedules).chain(&self.network.schedules)
    }

    #[inline]
    pub(crate) fn ends_of(&self, volume: usize) -> &[End] {
        &self.ends[self.volumes[volume].ends.clone()]
    }

    /// The other face of a volume that the flow goes through.
    #[inline]
    pub(crate) fn opposite(&self, volume: usize, face: usize) -> Option<End> {
        let own = &self.volumes[volume];
        (own.sort == Sort::Through).then(|| {
            self.ends[own.ends.start + usize::from(self.ends[own.ends.start].face == face)]
        })
    }

    /// A volume's unknowns.
    pub(crate) fn unknowns_of(&self, volume: usize) -> Range<usize> {
        let Volume { sort, first, .. } = self.volumes[volume];
        first..first + if sort == Sort::Fixed { 0 } else { self.medium().width() }
    }

    /// The volumes along a link, with both its nodes.
    pub(crate) fn along(&self, link: usize) -> impl Iterator<Item = usize> + Clone {
        let faces = &self.faces[self.spans[link].faces.clone()];
        [faces[0].volumes[0]].into_iter().chain(faces.iter().map(|face| face.volumes[1]))
    }

    /// What an unknown is, and the volume that it is in or beside.
    pub(crate) fn describe(&self, unknown: usize) -> (&'static str, usize) {
        let first = self.first;
        if unknown < first.face {
            let volume =
                (0..self.volumes.len()).find(|&volume| self.unknowns_of(volume).contains(&unknown));
            return ("state", volume.unwrap_or_default());
        } else if unknown < first.skin {
            let [from, to] = self.faces[unknown - first.face].volumes;
            return ("flow", if self.volumes[from].sort == Sort::Fixed { to } else { from });
        } else if unknown < first.frame {
            return ("wall's temperature", self.skins[unknown - first.skin].volume);
        } else if unknown < first.control {
            let joint = self
                .frame
                .joints
                .iter()
                .find(|joint| joint.1.contains(&Some(unknown - first.frame)));
            return ("wall's motion", joint.map_or(0, |joint| *joint.0));
        }
        ("controller that measures", self.network.controls[(unknown - first.control) / 2].node)
    }

    /// Where a volume is, for people.
    pub(crate) fn locate(&self, volume: usize) -> (String, Place) {
        if let Some((name, node)) = self.network.nodes.get_index(volume) {
            return (format!("at the node `{name}`"), node.place.clone());
        }
        let face = self.ends_of(volume)[0].face;
        let Face { link, length, .. } = self.faces[face];
        let (name, own) = self.network.links.get_index(link).expect("it is a link");
        let distance = (face + 1 - self.spans[link].faces.start) as f64 * length;
        (format!("{distance:.4} m along the pipe `{name}`"), own.place.clone())
    }
}
