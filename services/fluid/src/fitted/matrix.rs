//! The matrix of the simpler scheme on the net, and its coarser levels.

use nalgebra::{Matrix3, Matrix5};
use rayon::prelude::*;

use super::flow::Flow;
use super::fluxes::{BATCH, fill};
use super::net::{Face, Net};
use crate::gas::VELOCITY;
use crate::steady::multigrid::{Entry, Level, Multigrid, NOBODY};
use crate::steady::tangent::{Passage, Tangent, reflected, scaled, weight};

/// The cells that make one of the next level.
const LUMP: usize = 4;

/// A level with the net's links. A cell is not its own neighbour there.
pub(super) fn level<const N: usize>(net: &Net) -> Level<N> {
    let others =
        net.links.iter().enumerate().map(|(at, link)| {
            if link.other as usize == at / net.ways { NOBODY } else { link.other }
        });
    Level::new(net.ways, others.collect(), net.links.iter().map(|link| net.back(link)).collect())
}

/// Lumps each cell with the free ones that it has the widest links to.
fn lumps<const N: usize>(level: &Level<N>, widths: &[f64]) -> Vec<u32> {
    let (mut lumps, mut count) = (vec![NOBODY; level.diagonal.len()], 0);
    for first in 0..lumps.len() {
        let mut members = Vec::new();
        let mut next = Some(first).filter(|_| lumps[first] == NOBODY);
        while let Some(member) = next.filter(|_| members.len() < LUMP) {
            lumps[member] = count;
            members.push(member);
            let links = || members.iter().flat_map(|&member| level.around(member));
            let width = |other: usize| {
                links().filter(|it| it.1 == other).map(|it| widths[it.0]).sum::<f64>()
            };
            next = links()
                .map(|it| it.1)
                .filter(|&other| lumps[other] == NOBODY)
                .max_by(|&a, &b| width(a).total_cmp(&width(b)));
        }
        count += u32::from(!members.is_empty());
    }
    if 4 * count as usize > 3 * lumps.len() { Vec::new() } else { lumps }
}

pub(super) fn multigrid<const N: usize>(net: &Net) -> Multigrid<N> {
    let width = |face: u32| net.faces.get(face as usize).map_or(0.0, |face| face.area / face.gap);
    let mut widths: Vec<f64> = net.links.iter().map(|link| width(link.face)).collect();
    Multigrid::new(level(net), |levels| {
        if let [.., fine, coarse] = levels {
            let mut sums = vec![0.0; coarse.neighbours.len()];
            fine.heirs
                .iter()
                .zip(&widths)
                .filter(|it| *it.0 != NOBODY)
                .for_each(|(&heir, width)| sums[heir as usize] += width);
            widths = sums;
        }
        lumps(&levels[levels.len() - 1], &widths)
    })
}

fn turning(turn: &Matrix3<f64>) -> Matrix5<f64> {
    let mut all = Matrix5::identity();
    all.fixed_view_mut::<3, 3>(VELOCITY, VELOCITY).copy_from(turn);
    all
}

impl Flow {
    /// The derivatives of the flux through a face, with respect to the variables of its two cells.
    fn tangents(&self, at: usize, face: &Face) -> [Matrix5<f64>; 2] {
        let (plan, net, gas) = (&*self.plan, &self.plan.net, self.plan.model.gas);
        let (cell, link) = (face.cells[0] as usize, &net.links[face.links[0] as usize]);
        let (own, other) = (
            Tangent::new(gas, self.states[cell]),
            if link.other == NOBODY { cell } else { link.other as usize },
        );
        let stiffness = plan
            .model
            .transport
            .map_or([0.0; 2], |it| self.coefficients(it, [cell, other]).map(|it| it / face.gap));
        let open = Passage {
            gas,
            normal: face.normal,
            crosswind: 0.0,
            is_softened: self.convection.is_softened,
            stiffness,
        };
        let Some(rim) = at.checked_sub(net.inner) else {
            let [direct, beside] = open.open(&own, self.state_beyond(link));
            return [direct, net.turn(link).map_or(beside, |turn| beside * turning(&turn))];
        };
        let (patch, edge, still) =
            (plan.patch(rim), &self.edges[rim], Passage { stiffness: [0.0; 2], ..open });
        let direct = if patch.boundary.kind.is_open() {
            let passage = if patch.boundary.holds_the_gas() { open } else { still };
            passage.closed(&own, |state| {
                patch.opening(plan, &self.stencils.all[at].frame, state, edge)
            })
        } else if patch.skin.is_some() {
            still.closed(&own, |state| reflected(state, face.normal))
                + own.diffusion(
                    gas,
                    [edge.friction, edge.conductance * edge.firmness],
                    face.normal,
                    edge.slide,
                )
        } else {
            Passage { stiffness: stiffness.map(|it| 0.5 * it), ..open }
                .closed(&own, |state| reflected(state, face.normal))
        };
        [direct, Matrix5::zeros()]
    }

    /// Sets the blocks of a `level`, whose unknowns and equations are over `scales`. Each cell's own gains its inertia.
    pub(super) fn assemble<const N: usize>(
        &self,
        scales: &[f64; N],
        inertias: &[f64],
        blocks: &mut [[Entry<N>; 2]],
        level: &mut Level<N>,
    ) {
        let (net, weight) = (&self.plan.net, weight(self.plan.model.gravity));
        fill(blocks, |at, blocks| {
            let face = &net.faces[at];
            *blocks = self.tangents(at, face).map(|it| scaled(face.area * it, scales));
        });
        let rows =
            level.diagonal.par_iter_mut().zip(level.beside.par_chunks_mut(net.ways)).enumerate();
        rows.with_min_len(BATCH).for_each(|(cell, (diagonal, beside))| {
            *diagonal = scaled(
                Matrix5::from_diagonal_element(inertias[cell]) - net.volumes[cell] * weight,
                scales,
            );
            for (link, beside) in
                net.links_of(cell).iter().zip(beside).filter(|it| it.0.face != NOBODY)
            {
                let [first, second] = blocks[link.face as usize];
                let [own, other] = match net.turn(link) {
                    _ if link.is_first => [first, second],
                    None => [-second, -first],
                    Some(turn) => [second, first].map(|it| -scaled(turning(&turn), scales) * it),
                };
                *diagonal += if link.other as usize == cell { own + other } else { own };
                *beside = other;
            }
        });
    }
}
