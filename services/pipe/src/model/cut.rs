//! Cuts the links into volumes and faces.

use std::f64::consts::PI;

use rensei_input::{Error, Result, require_memory};

use super::{End, Face, Model, Skin, Sort, Span, Volume};
use crate::Vector;
use crate::network::{Conduit, Device, Role};
use crate::settings::{Settings, or};

const MOST_CELLS: f64 = 5e6;
/// Of a cell, with the simplest fluid.
const LEAST_BYTES: f64 = 5e3;
/// By default, the network has this many cells times the root of its number of pipes.
const USUAL_CELLS: f64 = 100.0;
/// The area, in m², that stands for that of a device between nodes without a pipe.
const NOMINAL_AREA: f64 = 1e-3;

impl Volume {
    fn new(sort: Sort, position: Vector) -> Self {
        Self {
            sort,
            first: 0,
            size: 0.0,
            swelling: 0.0,
            rest: 0.0,
            position,
            area: 0.0,
            width: 0.0,
            ends: 0..0,
        }
    }

    pub(crate) fn is_at_rest(&self) -> bool {
        !matches!(self.sort, Sort::Through | Sort::Junction)
    }
}

impl Model {
    /// How many cells each link has.
    fn counts(&mut self, settings: &Settings) -> Result<Vec<usize>> {
        let pipes = || self.network.links.values().filter_map(|link| link.conduit());
        let total: f64 = pipes().map(|pipe| pipe.length).sum();
        self.cell_size =
            or(&settings.cell_size, total / (USUAL_CELLS * (pipes().count().max(1) as f64).sqrt()));
        // In a steady liquid of one temperature, a pipe is the same all along.
        let is_uniform = self.is_steady
            && self.medium().liquid().is_some()
            && self.medium().width() == 1
            && settings.cell_size.is_none();
        let count = |pipe: &Conduit| match pipe.cells {
            Some(cells) => cells as f64,
            None if is_uniform && pipe.diameters[0] == pipe.diameters[1] => 1.0,
            None => (pipe.length / self.cell_size).round().max(if pipe.heating.is_some() {
                2.0
            } else {
                1.0
            }),
        };
        let cells: f64 = pipes().map(count).sum();
        let fault = match cells > MOST_CELLS {
            true => Err(Error::input(format!(
                "this makes {cells:.2e} cells, and the limit is {MOST_CELLS:e}"
            ))),
            false => require_memory("this network", cells * LEAST_BYTES),
        };
        if let Err(error) = fault {
            let most = self.network.links.values().max_by(|a, b| {
                a.conduit().map_or(0.0, count).total_cmp(&b.conduit().map_or(0.0, count))
            });
            let place = settings
                .cell_size
                .as_ref()
                .map(|size| size.place())
                .or(most.map(|link| link.place.clone()));
            return Err(error.at(place.unwrap_or_default()));
        }
        Ok(self
            .network
            .links
            .values()
            .map(|link| link.conduit().map_or(1, |pipe| count(pipe) as usize))
            .collect())
    }

    pub(super) fn cut(&mut self, settings: &Settings) -> Result<()> {
        for node in self.network.nodes.values() {
            let (sort, size) = match &node.role {
                Role::Junction { volume: None } => (Sort::Junction, 0.0),
                Role::Junction { volume: Some(size) } => (Sort::Vessel, *size),
                Role::Receiver { area, height } => (Sort::Receiver { area: *area }, area * height),
                Role::Tank { state, area, is_free: true, .. } => {
                    let top = state.at(self.medium(), node.position, 0.0, None)?[0];
                    (Sort::Tank { area: *area, top }, 0.0)
                }
                _ => (Sort::Fixed, 0.0),
            };
            self.volumes.push(Volume { size, ..Volume::new(sort, node.position) });
        }
        for (link, count) in self.counts(settings)?.into_iter().enumerate() {
            let (faces, skins) = (self.faces.len(), self.skins.len());
            self.cut_link(link, count);
            self.spans
                .push(Span { faces: faces..self.faces.len(), skins: skins..self.skins.len() });
        }
        let mut ends = vec![Vec::new(); self.volumes.len()];
        for (face, Face { volumes: [from, to], .. }) in self.faces.iter().enumerate() {
            ends[*from].push(End { face, outward: 1.0, other: *to });
            ends[*to].push(End { face, outward: -1.0, other: *from });
        }
        for (volume, own) in self.volumes.iter_mut().zip(ends) {
            volume.ends = self.ends.len()..self.ends.len() + own.len();
            self.ends.extend(own);
        }
        self.finish_devices();
        self.finish_nodes();
        Ok(())
    }

    /// The volumes that own the two halves of a face's cell. A node without unknowns, or a tank, leaves its
    /// half to the other end.
    pub(super) fn owners(&self, [from, to]: [usize; 2]) -> [usize; 2] {
        let is_apart =
            |volume: usize| matches!(self.volumes[volume].sort, Sort::Fixed | Sort::Tank { .. });
        [if is_apart(from) { to } else { from }, if is_apart(to) { from } else { to }]
    }

    fn cut_link(&mut self, index: usize, count: usize) {
        let link = &self.network.links[index];
        let [start, end] = link.ends.map(|node| self.volumes[node].position);
        let mut from = link.ends[0];
        for cell in 0..count {
            let (middle, share, is_last) = (
                (cell as f64 + 0.5) / count as f64,
                (cell + 1) as f64 / count as f64,
                cell + 1 == count,
            );
            let to = if is_last { link.ends[1] } else { self.volumes.len() };
            let mut face = Face {
                volumes: [from, to],
                link: index,
                area: 0.0,
                length: 0.0,
                diameter: 0.0,
                rise: end.z - start.z,
                is_gate: is_last,
                is_throat: false,
            };
            if let Some(pipe) = link.conduit() {
                if !is_last {
                    let mut position = start.lerp(&end, share);
                    position.z = pipe.level.unwrap_or(position.z);
                    self.volumes.push(Volume::new(Sort::Through, position));
                    self.skins.extend(skin(pipe, [to, index, self.faces.len()], cell, count));
                }
                (face.area, face.length, face.diameter) =
                    (pipe.area(middle), pipe.length / count as f64, pipe.diameter(middle));
                face.rise = self.volumes[to].position.z - self.volumes[from].position.z;
                face.is_throat = [from, to].iter().any(|&volume| self.volumes[volume].is_at_rest());
                for (volume, owner) in [from, to].into_iter().zip(self.owners([from, to])) {
                    self.volumes[owner].size += 0.5 * face.area * face.length;
                    let own = &mut self.volumes[volume];
                    (own.area, own.width) = (own.area.max(face.area), own.width.max(face.length));
                }
            }
            self.faces.push(face);
            from = to;
        }
    }

    fn finish_devices(&mut self) {
        let chokes = self.medium().liquid().is_none();
        for face in &mut self.faces {
            let areas = face.volumes.map(|volume| self.volumes[volume].area);
            let widest =
                Some(areas[0].max(areas[1])).filter(|&area| area > 0.0).unwrap_or(NOMINAL_AREA);
            (face.area, face.is_throat) = match &self.network.links[face.link].device {
                Device::Pipe(_) => (face.area, face.is_throat),
                Device::Valve(valve) => (valve.area, true),
                Device::Break { area } => {
                    (area.filter(|_| areas[0] == 0.0).unwrap_or(widest), true)
                }
                _ => (widest, false),
            };
            face.is_throat &= chokes;
        }
    }

    fn finish_nodes(&mut self) {
        let mut is_tapped = vec![false; self.network.nodes.len()];
        self.network.taps.iter().for_each(|tap| is_tapped[tap.node] = true);
        for node in 0..self.network.nodes.len() {
            let faces = || self.ends_of(node).iter().map(|end| &self.faces[end.face]);
            let own = &self.volumes[node];
            let is_joint = !is_tapped[node]
                && faces().count() == 2
                && faces().all(|face| face.length > 0.0 && face.area > 0.9 * own.area);
            // Between two devices there is still a little fluid: a piece that is as long as it is wide.
            let least = faces().map(|face| face.area.powf(1.5)).fold(f64::INFINITY, f64::min);
            let own = &mut self.volumes[node];
            match own.sort {
                Sort::Junction if own.area == 0.0 => (own.sort, own.size) = (Sort::Vessel, least),
                Sort::Junction if is_joint => own.sort = Sort::Through,
                _ => {}
            }
            if own.is_at_rest() {
                (own.area, own.width) = (f64::INFINITY, 0.0);
            }
        }
    }
}

/// The wall of the volume after a `cell`. The first and the last take that of the nodes' halves too, so that a
/// pipe's heat stays its own.
fn skin(
    pipe: &Conduit,
    [volume, link, face]: [usize; 3],
    cell: usize,
    count: usize,
) -> Option<Skin> {
    let heating = pipe.heating.as_ref()?;
    let edge = |at: usize| {
        if at == 0 {
            0.0
        } else if at + 1 == count {
            1.0
        } else {
            (at as f64 + 0.5) / count as f64
        }
    };
    let reach = [edge(cell), edge(cell + 1)];
    let (middle, length) = (0.5 * (reach[0] + reach[1]), (reach[1] - reach[0]) * pipe.length);
    let perimeter = 4.0 * pipe.area(middle) / pipe.diameter(middle);
    let capacity = heating.mass.map_or(0.0, |[thickness, capacity]| {
        capacity * thickness * (perimeter + PI * thickness) * length
    });
    Some(Skin {
        volume,
        link,
        face,
        reach,
        diameter: pipe.diameter(middle),
        surface: perimeter * length,
        capacity,
    })
}
