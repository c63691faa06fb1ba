//! A surface that can be coupled, as patches that each have one temperature and one flux.

use std::collections::BTreeMap;

use rensei_deck::Facet;
use rensei_input::{Error, Place, Result};
use rensei_participant::{Geometry, Interface, Quantity, Reading};

use super::Body;
use super::element::{Figure, Girth};
use super::lift::Lifted;
use super::material::Material;
use super::terms::merged;

/// A facet.
pub(crate) struct Patch {
    pub nodes: [u32; 4],
    /// Each node's share of the area. Those that only fill the array have none.
    pub shares: [f64; 4],
    /// In the interface's mesh, which for a ring is a polygon.
    pub area: f64,
}

impl Patch {
    pub(crate) fn corners(&self) -> impl Iterator<Item = (usize, f64)> + Clone + use<> {
        self.nodes
            .map(|node| node as usize)
            .into_iter()
            .zip(self.shares)
            .filter(|corner| corner.1 > 0.0)
    }

    pub(crate) fn mean(&self, temperatures: &[f64]) -> f64 {
        let first = temperatures[self.nodes[0] as usize];
        first
            + self.corners().map(|(node, share)| share * (temperatures[node] - first)).sum::<f64>()
    }
}

/// The faces of one conductor.
struct Backing {
    /// For each of their nodes, its conductance into the body and its capacity, over its area.
    responses: Vec<[f64; 2]>,
    patches: Vec<usize>,
}

pub(crate) struct Wall {
    pub name: String,
    pub place: Place,
    pub facets: Vec<Facet>,
    pub patches: Vec<Patch>,
    /// For each value of a field: its patch, and its area.
    pub places: Vec<(usize, f64)>,
    backings: Vec<Backing>,
}

fn backing(body: &Body, material: &Material, facets: &[Facet]) -> Vec<[f64; 2]> {
    let (conductor, conductivity) =
        (body.conductor_of[facets[0].element], material.best_conductivity());
    let capacity = material.capacity.as_ref().map_or(0.0, |capacity| capacity.most);
    let response = |(node, area, _): (u32, f64, _)| {
        let elements =
            body.elements_at(node).filter(|&element| body.conductor_of[element] == conductor);
        elements.fold([0.0; 2], |[conducts, stores], element| {
            let corner = body.nodes_of(element).iter().take_while(|&&other| other != node).count();
            let figure = body.figure(element);
            let lumps = figure.lumps();
            let diagonal = figure.matrix(&lumps, &conductivity)[corner][corner];
            [conducts + diagonal / area, stores + capacity * lumps.sizes[corner] / area]
        })
    };
    merged(body, body.areas(facets)).into_iter().map(response).collect()
}

impl Wall {
    pub(crate) fn new(
        (name, place): (&str, Place),
        mut facets: Vec<Facet>,
        (body, materials): (&Body, &[Material]),
    ) -> Result<(Self, Interface)> {
        let area = |facet: &Facet| body.areas(&[*facet]).map(|share| share.1).sum::<f64>();
        facets.retain(|facet| area(facet) > 0.0);
        if facets.is_empty() {
            return Err(Error::input("this interface is on the axis, and has no area").at(place));
        }
        let lifted = Lifted::facets(body, &facets).map_err(|error| error.at(place.clone()))?;
        let patch = |facet: &Facet| {
            let (first, total) = (body.outline(*facet).nodes()[0], area(facet));
            let mut patch = Patch { nodes: [first; 4], shares: [0.0; 4], area: 0.0 };
            for (corner, (node, size, _)) in body.areas(&[*facet]).enumerate() {
                (patch.nodes[corner], patch.shares[corner]) = (node, size / total);
            }
            patch
        };
        let mut patches: Vec<Patch> = facets.iter().map(patch).collect();
        let places = lifted.cells.iter().map(|cell| {
            let sizes = Figure::new(cell, &lifted.points, Girth::Even(1.0)).lumps().sizes;
            (cell.number as usize, sizes.iter().sum())
        });
        let places: Vec<(usize, f64)> = places.collect();
        places.iter().for_each(|&(patch, area)| patches[patch].area += area);

        let mut by_conductor = BTreeMap::<u32, Vec<usize>>::new();
        for (index, facet) in facets.iter().enumerate() {
            by_conductor.entry(body.conductor_of[facet.element]).or_default().push(index);
        }
        let backings = by_conductor.into_iter().map(|(conductor, indices)| {
            let own: Vec<Facet> = indices.iter().map(|&index| facets[index]).collect();
            Backing {
                responses: backing(body, &materials[conductor as usize], &own),
                patches: indices,
            }
        });
        let backings = backings.collect();
        let wall = Self { name: name.to_owned(), place, facets, patches, places, backings };
        let writes = vec![Quantity::TEMPERATURE, Quantity::CONDUCTANCE, Quantity::HEAT_FLUX];
        let reads = writes
            .iter()
            .map(|quantity| Reading { quantity: quantity.clone(), required: false })
            .collect();
        Ok((wall, Interface::new(name, Geometry::Mesh(lifted.mesh()), writes, reads)))
    }

    /// Whether its patches are rings, each with many places.
    pub(crate) fn has_rings(&self) -> bool {
        self.places.len() > self.patches.len()
    }

    /// For each patch, about the most flux that one kelvin more can drive into the body, if its
    /// capacity counts with this `weight`. It is the same all over a conductor.
    pub(crate) fn conductances(&self, weight: f64) -> Vec<f64> {
        let mut all = vec![0.0; self.patches.len()];
        for Backing { responses, patches } in &self.backings {
            let most = responses
                .iter()
                .map(|[conducts, stores]| conducts + weight * stores)
                .fold(0.0, f64::max);
            patches.iter().for_each(|&patch| all[patch] = most);
        }
        all
    }
}
