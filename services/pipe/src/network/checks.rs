//! What can be wrong with a network as a whole, and places for nodes that have none.

use std::collections::VecDeque;

use rensei_input::{Error, Place, Result};

use super::{Device, Link, Network, Role};

impl Network {
    pub(super) fn check(&self, file: Place) -> Result<()> {
        if self.links.is_empty() && self.nodes.is_empty() {
            return Err(Error::input("the network has no nodes").at(file));
        }
        for ((name, node), links) in self.nodes.iter().zip(self.neighbours()) {
            let pipes = || links.iter().filter_map(|&(link, _)| self.links[link].conduit());
            let is_on_beam =
                pipes().any(|pipe| pipe.wall.is_some_and(|wall| wall.density.is_some()));
            let is_bare_break = |link: &Link| matches!(link.device, Device::Break { area: None });
            let fault = if links.is_empty() {
                "is isolated: a pipe, a valve or a pump must end there"
            } else if node.is_shown()
                && pipes().count() == 0
                && links.iter().any(|it| is_bare_break(&self.links[it.0]))
            {
                "is a break on no pipe, and needs an `area`"
            } else if let Some(support) = node.support.as_ref().filter(|_| !is_on_beam) {
                return Err(Error::input(format!(
                    "this has no effect, because no beam ends at `{name}`"
                ))
                .at(support.place.clone())
                .help("give a pipe `beam = true`"));
            } else if node.is_mount && is_on_beam {
                "is on a beam, and so cannot be moved by a partner too"
            } else if node.is_mount && !matches!(node.role, Role::Junction { .. }) {
                "is coupled to a structure, which only a junction or a break can be"
            } else if node.is_mount
                && !(node.is_to_scale
                    && pipes().count() > 0
                    && links.iter().all(|it| {
                        self.links[it.0].conduit().is_none()
                            || self.nodes[it.1].is_to_scale
                                && self.nodes[it.1].position != node.position
                    }))
            {
                "is coupled to a structure, so it and the far ends of its pipes need `at`"
            } else {
                continue;
            };
            return Err(Error::input(format!("the node `{name}` {fault}")).at(node.place.clone()));
        }
        Ok(())
    }

    /// The first link begins at the origin. Each other node lies a pipe's length along x from a neighbour, and branches fan out along y.
    pub(super) fn lay_out(&mut self) {
        let neighbours = self.neighbours();
        let mut waiting: VecDeque<usize> =
            (0..self.nodes.len()).filter(|&at| self.nodes[at].is_placed).collect();
        let seeds: Vec<usize> = self.links.values().map(|link| link.ends[0]).collect();
        for seed in seeds.into_iter().map(Some).chain([None]) {
            while let Some(node) = waiting.pop_front() {
                let (origin, mut branch) = (self.nodes[node].position, 0.0);
                for &(link, other) in &neighbours[node] {
                    let (link, next) = (&self.links[link], &mut self.nodes[other]);
                    if std::mem::replace(&mut next.is_placed, true) {
                        continue;
                    }
                    let length = link.conduit().map_or(0.0, |pipe| pipe.length);
                    let reach =
                        (length * length - (next.position.z - origin.z).powi(2)).max(0.0).sqrt();
                    let sense = if link.ends[0] == node { 1.0 } else { -1.0 };
                    (next.position.x, next.position.y) =
                        (origin.x + sense * reach, origin.y + branch * length);
                    branch += 0.3 * f64::from(length > 0.0);
                    waiting.push_back(other);
                }
            }
            if let Some(seed) = seed
                && !std::mem::replace(&mut self.nodes[seed].is_placed, true)
            {
                waiting.push_back(seed);
            }
        }
    }
}
