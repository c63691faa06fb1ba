//! The network as nodes and links in SI, wherever they were written.

mod checks;
mod devices;
mod epanet;
mod events;
mod nodes;
mod pipes;
mod timed;

use indexmap::IndexMap;
use rensei_epanet::Status;
use rensei_input::{At, Error, Place, Result};
use rensei_participant::Files;
use rensei_properties::Real;
use serde::{Deserialize, Serialize};
pub(crate) use timed::{Control, Drive, Timed};

use crate::Vector;
use crate::closures::{Curve, Friction};
use crate::medium::{Given, Medium};
use crate::settings::Settings;

const GRAVITY: f64 = 9.806_65;

pub(crate) struct Network {
    pub medium: Medium,
    pub gravity: f64,
    /// EPANET leaves it out.
    pub has_velocity_head: bool,
    pub nodes: IndexMap<String, Node>,
    pub links: IndexMap<String, Link>,
    pub taps: Vec<Tap>,
    pub schedules: Vec<Timed>,
    pub controls: Vec<Control>,
    pub switches: Vec<Switch>,
    pub initial: Option<Given>,
}

pub(crate) struct Node {
    pub place: Place,
    pub position: Vector,
    /// Whether its x and y are given, and whether they are true lengths rather than a map's.
    pub is_placed: bool,
    pub is_to_scale: bool,
    pub role: Role,
    pub initial: Option<Given>,
    pub support: Option<Support>,
    /// Whether a partner moves it.
    pub is_mount: bool,
}

pub(crate) enum Role {
    /// With a volume of its own it is a vessel, in which the fluid is at rest.
    Junction {
        volume: Option<f64>,
    },
    Reservoir {
        state: Given,
        sort: Sort,
    },
    /// Its state has the pressure above the liquid. Without a level, it has that of the network.
    Tank {
        state: Given,
        area: f64,
        level: Option<f64>,
        height: f64,
        is_free: bool,
    },
    Receiver {
        area: f64,
        height: f64,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sort {
    Plain,
    /// A partner gives its state.
    Port,
    /// What a break opens to.
    Outside,
}

pub(crate) struct Support {
    pub place: Place,
    /// Three displacements and three rotations.
    pub fixed: [bool; 6],
    pub mass: f64,
    pub spring: [f64; 3],
}

/// Takes fluid from a junction, or feeds it.
pub(crate) struct Tap {
    pub node: usize,
    pub draw: Draw,
    pub supply: Option<Given>,
}

#[derive(Clone, Copy)]
pub(crate) enum Draw {
    Mass(Drive),
    Volume(Drive),
    /// In a transient it `follows` the root of the pressure above the atmosphere's.
    Demand {
        flow: f64,
        factor: Option<Drive>,
        follows: bool,
    },
    /// The mass flow is the factor times this power of that pressure.
    Emitter {
        factor: f64,
        exponent: f64,
    },
    /// A partner gives the flow.
    Port,
}

pub(crate) struct Link {
    pub place: Place,
    pub ends: [usize; 2],
    pub device: Device,
    pub mode: Mode,
    /// A share of the open area or, of a pump or a compressor, a speed.
    pub drive: Option<Drive>,
    /// Whether it lets the fluid by when that is zero, as a pump that has run down does.
    pub idles: bool,
    /// Whether the fluid may go forwards, and backwards.
    pub ways: [bool; 2],
    /// Whether each end is at the top of a receiver.
    pub tops: [bool; 2],
}

/// How a link stands.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Mode {
    Shut,
    Open,
    /// A pump's speed, or a valve's setting in SI.
    Set(f64),
    /// A valve that has stopped regulating, with its loss coefficient.
    Held(f64),
}

pub(crate) enum Device {
    Pipe(Box<Conduit>),
    Valve(Valve),
    /// Its area is the drive's value times this or, without it, times that of the node's widest pipe.
    Break {
        area: Option<f64>,
    },
    Pump {
        curve: Curve,
        efficiency: f64,
    },
    Compressor {
        displacement: f64,
        efficiency: f64,
    },
}

pub(crate) struct Valve {
    pub area: f64,
    pub loss: f64,
    /// Whether the area is that of a throat, and not of a bore into which the jet spreads again.
    pub is_throat: bool,
    /// Whether each part of its stroke changes the area by the same factor.
    pub is_equal_percentage: bool,
    pub kind: Option<rensei_epanet::ValveKind>,
}

pub(crate) struct Conduit {
    pub length: f64,
    /// At both ends.
    pub diameters: [f64; 2],
    /// Of the section, over the square of the diameter.
    pub shape: f64,
    pub cells: Option<usize>,
    pub friction: Friction,
    /// A factor on that.
    pub drag: f64,
    pub loss: f64,
    pub wave_speed: Option<(f64, Place)>,
    pub wall: Option<Wall>,
    pub initial: Option<Given>,
    pub heating: Option<Heating>,
    /// The elevation that it keeps, if those of its ends say nothing of it.
    pub level: Option<f64>,
}

impl Conduit {
    /// At a share of its length.
    pub(crate) fn diameter(&self, share: f64) -> f64 {
        self.diameters[0] + share * (self.diameters[1] - self.diameters[0])
    }

    pub(crate) fn area(&self, share: f64) -> f64 {
        self.shape * self.diameter(share).powi(2)
    }
}

/// An elastic wall. With a density it is a beam.
#[derive(Clone, Copy)]
pub(crate) struct Wall {
    pub thickness: f64,
    pub young: f64,
    pub poisson: f64,
    pub density: Option<f64>,
}

#[derive(Default)]
pub(crate) struct Heating {
    pub power: Option<Drive>,
    pub held: Option<Drive>,
    pub ambient: Option<Ambient>,
    /// The wall's thickness, and its capacity per volume.
    pub mass: Option<[f64; 2]>,
    pub temperature: Option<f64>,
    pub coefficient: Option<f64>,
    pub is_coupled: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Ambient {
    pub temperature: Drive,
    /// Of the whole pipe.
    pub conductance: f64,
    pub fan: Option<Drive>,
}

/// Gives a link a mode if a node's steady pressure is beyond a limit.
pub(crate) struct Switch {
    pub node: usize,
    pub pressure: f64,
    pub is_above: bool,
    pub link: usize,
    pub mode: Mode,
}

impl Link {
    fn new(place: Place, ends: [usize; 2], device: Device) -> Self {
        let ways = [true, !matches!(device, Device::Pump { .. } | Device::Compressor { .. })];
        let idles = matches!(device, Device::Pump { .. });
        Self { place, ends, device, idles, mode: Mode::Open, drive: None, ways, tops: [false; 2] }
    }

    /// The share of its area that is open at a `stroke`.
    #[inline]
    pub(crate) fn open_share<T: Real>(&self, stroke: T) -> T {
        const RANGE: f64 = 100.0;
        match &self.device {
            Device::Valve(valve) if valve.is_equal_percentage => {
                (stroke * RANGE.ln()).exp_m1() / (RANGE - 1.0)
            }
            _ => stroke,
        }
    }

    pub(crate) fn conduit(&self) -> Option<&Conduit> {
        if let Device::Pipe(conduit) = &self.device { Some(conduit) } else { None }
    }
}

impl Node {
    fn new(place: Place, position: Vector, role: Role) -> Self {
        Self {
            place,
            position,
            is_placed: false,
            is_to_scale: false,
            role,
            initial: None,
            support: None,
            is_mount: false,
        }
    }

    /// Whether the user has named it.
    pub(crate) fn is_shown(&self) -> bool {
        !matches!(self.role, Role::Reservoir { sort: Sort::Outside, .. })
    }
}

impl From<Status> for Mode {
    fn from(status: Status) -> Self {
        match status {
            Status::Closed => Self::Shut,
            Status::Open => Self::Open,
            Status::Set(setting) => Self::Set(setting),
        }
    }
}

fn find<T>(sort: &str, all: &IndexMap<String, T>, name: &At<String>) -> Result<usize> {
    all.get_index_of(&**name).ok_or_else(|| Error::unknown(sort, name, all.keys()).at(name.place()))
}

impl Network {
    pub(crate) fn new(
        settings: &Settings,
        file: Place,
        files: &mut dyn Files,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let source = settings.network.as_ref().map(|network| {
            let content =
                files.read(&network.file).map_err(|error| error.at(network.file.place()))?;
            rensei_epanet::read(&network.file, &content)
        });
        let source = source.transpose()?;
        let medium = match (&settings.fluid, &source) {
            (Some(fluid), None) => Medium::new(&fluid.0, fluid.place(), files)?,
            (None, Some(source)) => {
                Medium::of_network(1e3 * source.specific_gravity, source.viscosity)
            }
            (Some(fluid), Some(_)) => {
                return Err(fluid.error("an EPANET network has its own liquid"));
            }
            (None, None) => {
                return Err(Error::input("the settings need a `fluid`, or a `network`")
                    .at(file)
                    .help("add a line such as `fluid = \"water\"`"));
            }
        };
        let gravity = match &settings.gravity {
            Some(given) if source.is_some() => {
                return Err(given.error("an EPANET network has the Earth's gravity"));
            }
            Some(given) if given.0 < 0.0 => {
                return Err(given.error("`gravity` acts down z, and cannot be negative"));
            }
            given => given.as_ref().map_or(GRAVITY, |given| given.0),
        };
        let initial =
            settings.initial.as_ref().map(|state| Given::new(state, state.place(), &medium, false));
        let mut network = Self {
            initial: initial.transpose()?,
            medium,
            gravity,
            has_velocity_head: source.is_none(),
            nodes: IndexMap::new(),
            links: IndexMap::new(),
            taps: Vec::new(),
            schedules: Vec::new(),
            controls: Vec::new(),
            switches: Vec::new(),
        };
        if let Some((source, settings)) = source.zip(settings.network.as_ref()) {
            warnings.extend(
                source.skipped.iter().map(|what| format!("`{}`: skipped {what}", *settings.file)),
            );
            network.adopt(source, settings)?;
        }
        network.add_nodes(&settings.nodes)?;
        network.add_pipes(&settings.pipes)?;
        network.add_devices(settings)?;
        network.finish_nodes(&settings.nodes)?;
        network.add_events(&settings.events)?;
        network.check(file)?;
        network.lay_out();
        Ok(network)
    }

    pub(crate) fn node(&self, name: &At<String>) -> Result<usize> {
        find("node", &self.nodes, name)
    }

    pub(crate) fn link(&self, name: &At<String>) -> Result<usize> {
        find("link", &self.links, name)
    }

    fn add_link(&mut self, name: &str, link: Link) -> Result<()> {
        let fault = if self.links.contains_key(name) {
            format!("there is a link `{name}` already")
        } else if link.ends[0] == link.ends[1] {
            format!("`{name}` begins and ends at the same node")
        } else {
            self.links.insert(name.to_owned(), link);
            return Ok(());
        };
        Err(Error::input(fault).at(link.place))
    }

    /// For each node: its links, and the node at the other end of each.
    pub(crate) fn neighbours(&self) -> Vec<Vec<(usize, usize)>> {
        let mut all = vec![Vec::new(); self.nodes.len()];
        for (index, Link { ends: [from, to], .. }) in self.links.values().enumerate() {
            all[*from].push((index, *to));
            all[*to].push((index, *from));
        }
        all
    }
}
