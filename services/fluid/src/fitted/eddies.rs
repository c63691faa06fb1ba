//! The balances of k and ε, with upwind convection of first order.
//!
//! Launder and Sharma's sink 2μ(∇√k)² nearly cancels the molecular diffusion of k at a wall. Their sum is exactly
//! 2√k ∇·(μ∇√k), and is differenced as that. Their ε is the part that vanishes at the wall.

use nalgebra::Matrix3;
use rensei_mesh::Vector;

use super::flow::Flow;
use crate::gas::{DENSITY, velocity};
use crate::steady::multigrid::NOBODY;
use crate::transport::Transport;
use crate::turbulence::{C_1, C_2, SIGMAS, Turbulence};

/// A cell's two balances, as gains per second of its mass times k and times ε.
#[derive(Clone, Copy, Default)]
pub(super) struct Balance {
    pub gains: [f64; 2],
    /// How much each falls as its own value rises, and how much it rises with that beyond each link.
    pub own: [f64; 2],
    pub beside: [[f64; 2]; 6],
    /// How much the first falls as ε rises.
    pub across: f64,
    /// What is made of k per mass and second.
    pub production: f64,
    /// The ε that wall functions give it.
    pub fixed: Option<f64>,
}

impl Flow {
    /// The sum of the squares of the velocity's second derivatives.
    fn bending(&self, cell: usize) -> f64 {
        let (net, own, mut sums) =
            (&self.plan.net, self.slopes[cell].velocity, [Matrix3::zeros(); 3]);
        for link in net.links_of(cell) {
            let Some(other) = self.slopes.get(link.other as usize).map(|it| it.velocity) else {
                continue;
            };
            let rise = net.turn(link).map_or(other, |turn| turn * other * turn.transpose()) - own;
            (0..net.ways / 2).for_each(|axis| sums[axis] += rise * link.weight[axis]);
        }
        sums.iter().map(Matrix3::norm_squared).sum()
    }

    /// Once the fluxes are known.
    pub(super) fn balance(
        &self,
        transport: Transport,
        turbulence: Turbulence,
        cell: usize,
    ) -> Balance {
        let (net, slopes, [k, epsilon]) = (&self.plan.net, &self.slopes[cell], self.eddies[cell]);
        let (density, root, mut found) =
            (self.states[cell][DENSITY], self.locals[cell].eddies[0], Balance::default());
        let (mut walls, mut law, mut other_terms) = (0.0, [0.0; 2], [0.0; 2]);
        for (way, link) in net.links_of(cell).iter().enumerate().filter(|it| it.1.face != NOBODY) {
            let (face, [its_root, its_epsilon]) =
                (&net.faces[link.face as usize], self.locals[self.beyond(link)].eddies);
            let outflow = self.fluxes[link.face as usize][DENSITY];
            let inflow = if link.is_first { -outflow } else { outflow }.max(0.0);
            let other = self.slopes.get(link.other as usize);
            let edge = (link.face as usize).checked_sub(net.inner).map(|at| &self.edges[at]);
            if let Some((edge, own)) = edge.and_then(|edge| Some((edge, edge.law?))) {
                let stress =
                    edge.friction * (velocity(&self.states[cell]) - edge.slide).norm() / density;
                (walls, law) =
                    (walls + 1.0, [law[0] + stress * own.slope, law[1] + own.dissipation]);
            }
            let viscosity =
                transport.viscosity * 0.5 * (slopes.factor + other.unwrap_or(slopes).factor);
            let eddies =
                other.map_or(0.0, |other| 0.5 * (slopes.eddy_viscosity + other.eddy_viscosity));
            let width = if edge.is_some_and(|edge| edge.friction == 0.0) {
                0.0
            } else {
                face.area / face.gap
            };
            let [stirring, spreading] = [eddies / SIGMAS[0], viscosity + eddies / SIGMAS[1]];
            let ratio = if turbulence.is_resolved { root / its_root } else { 1.0 };
            // Times the difference in √k, these give the molecular and the turbulent diffusion of k.
            let both = root + its_root;
            let of_root = viscosity * if turbulence.is_resolved { 2.0 * root } else { both }
                + stirring * both;
            found.gains[0] += (inflow * both + width * of_root) * (its_root - root);
            found.gains[1] += (inflow + width * spreading) * (its_epsilon - epsilon);
            found.own[0] += inflow + width * (stirring + viscosity);
            found.own[1] += inflow + width * spreading;
            if let Some(other) = other {
                found.beside[way] =
                    [inflow + width * (stirring + viscosity * ratio), inflow + width * spreading];
                let skew = net.outward(link, face.area * (face.normal - face.reach / face.gap));
                let (turn, pairs) = (net.turn(link), [[root, its_root], [epsilon, its_epsilon]]);
                for (at, coefficient) in [of_root, spreading].into_iter().enumerate() {
                    let slope: Vector = slopes.eddies[at]
                        + turn.map_or(other.eddies[at], |turn| turn * other.eddies[at]);
                    // It fades where one cell has far less than the other, so that it cannot drain that.
                    let [a, b] = pairs[at];
                    other_terms[at] +=
                        coefficient * skew.dot(&slope) * 2.0 * a * b / ((a + b) * (a + b));
                }
            }
        }

        let (mass, viscosity) =
            (density * net.volumes[cell], slopes.factor * transport.viscosity / density);
        let [damping, decay] = turbulence.damping([k, epsilon], viscosity);
        found.production = Turbulence::production([k, epsilon / damping], &slopes.velocity);
        if walls > 0.0 {
            (found.production, found.fixed) = (law[0] / walls, Some(law[1] / walls));
        }
        let extra = match turbulence.is_resolved {
            true => 2.0 * viscosity * slopes.eddy_viscosity / density * self.bending(cell),
            false => 0.0,
        };
        let rate = found.fixed.unwrap_or(epsilon) / k;
        found.gains[0] += mass * (found.production - rate * k) + other_terms[0];
        found.gains[1] += mass * (rate * (C_1 * found.production - C_2 * decay * epsilon) + extra)
            + other_terms[1];
        found.own[0] += mass * rate + other_terms[0].abs() / k;
        found.own[1] +=
            2.0 * mass * C_2 * decay * rate + (other_terms[1].abs() + mass * extra) / epsilon;
        found.across = mass * (1.0 + found.production / epsilon);
        if let Some(&distance) = self.plan.distances.get(cell) {
            let [source, fall] = Turbulence::yap([k, epsilon], distance);
            (found.gains[1], found.own[1]) =
                (found.gains[1] + mass * source, found.own[1] + mass * fall);
        }
        found
    }
}
