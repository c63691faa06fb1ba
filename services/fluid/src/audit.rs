//! Whether the grid sees the walls as it should, and how much fluid there is between them.

use std::ops::Range;

use rensei_input::{Error, Result};

use crate::gas::{DENSITY, show};
use crate::medium::Kind;
use crate::model::Model;
use crate::probes::sample;
use crate::solver::{Solver, finest};
use crate::tier::Tier;
use crate::walls::Wall;

impl Solver {
    /// The walls that have a surface, but that no cell has before it.
    pub(crate) fn unseen_walls(&self) -> impl Iterator<Item = &Wall> {
        let is_seen = |index| {
            self.tiers
                .iter()
                .flat_map(|tier| &tier.immersion.sightings)
                .any(|sighting| sighting.wall == index)
        };
        let walls = self.walls.iter().enumerate();
        walls
            .filter(move |(index, wall)| {
                !wall.surface.triangles.is_empty()
                    && (!wall.is_side || wall.faces.is_some())
                    && !is_seen(*index)
            })
            .map(|(_, wall)| wall)
    }

    pub(crate) fn check_walls(&self) -> Result<()> {
        let grid = finest(&self.tiers);
        if let Some(wall) = self
            .unseen_walls()
            .find(|wall| wall.faces.is_some() && wall.moves() && wall.is_on_a_side(grid))
        {
            return Err(Error::input(format!(
                "the wall `{}` lies on a side of the domain, where the gas cannot feel it move",
                wall.name
            ))
            .help("extend the domain past the wall, as far as it will move")
            .at(wall.place.clone()));
        }
        if let Some(wall) =
            self.walls.iter().find(|wall| !wall.is_closed && wall.wet != crate::settings::Wet::Both)
            && let Some(point) = self
                .tiers
                .iter()
                .find_map(|it| Some(it.model.grid.centre(it.immersion.leak(&it.model.grid)?)))
        {
            return Err(Error::input(format!("near {} gas can reach the back of the one-sided wall `{}`", show(point), wall.name))
                .help("the partner's interface must hold every face that touches the gas, with normals out of the solid")
                .at(wall.place.clone()));
        }
        let is_covered = |port: &&crate::ports::Port| {
            port.faces.iter().any(|face| self.tiers[0].immersion.is_dry(grid, face.0))
        };
        if let Some(port) = self.ports.iter().find(is_covered) {
            return Err(Error::input(format!("a wall covers a part of the port `{}`", port.name))
                .at(port.place.clone()));
        }
        let is_full = |Tier { model, immersion, .. }: &Tier| {
            model.grid.each_cell().all(|cell| immersion.is_dry(&model.grid, cell))
        };
        match self.walls.first() {
            Some(wall) if self.tiers.iter().all(is_full) => Err(Error::input("the walls leave no room for any gas")
                .help("for flow inside a shape set `wet = \"inside\"`; for a file in millimetres, `length_unit = \"mm\"`")
                .at(wall.place.clone())),
            _ => Ok(()),
        }
    }

    /// The integral of a row over the fluid, with the cut cells at their true size.
    pub(crate) fn total(&self, row: usize) -> f64 {
        self.integrate(|tier, index, places| {
            tier.flows[0].block(index)[row * tier.model.grid.block_room()..][places].iter().sum()
        })
    }

    /// The same of any quantity.
    pub(crate) fn integral(&self, quantity: impl Fn(&Model, sample::Row<'_>) -> f64) -> f64 {
        self.integrate(|tier, index, places| {
            places.map(|place| quantity(&tier.model, &tier.flows[0].at((index, place)))).sum()
        })
    }

    /// From the `sum` over some places of a tier's block.
    fn integrate(&self, sum: impl Fn(&Tier, usize, Range<usize>) -> f64) -> f64 {
        let in_tier = |tier: &Tier| {
            let (grid, [nx, ny, _]) = (&tier.model.grid, tier.model.grid.block_cells);
            let in_block = |index: usize| {
                let block = grid.block(index);
                let line = |first: usize, count: usize| {
                    sum(tier, index, first..first + count)
                        * grid.girth((block.first[1] + first / nx % ny) as f64 + 0.5)
                };
                let plane = |k: usize| {
                    (0..block.size[1]).map(|j| line((k * ny + j) * nx, block.size[0])).sum::<f64>()
                };
                (0..block.size[2]).map(plane).sum::<f64>()
                    - tier
                        .immersion
                        .dry_places(grid, index)
                        .map(|place| line(place, 1))
                        .sum::<f64>()
            };
            let beside_walls =
                tier.immersion.sightings.iter().filter(|sighting| sighting.is_own).map(
                    |sighting| {
                        let past_face = (sighting.gap - 0.5)
                            * grid.spacing[sighting.axis]
                            * sighting.normal[sighting.axis].abs();
                        let since_middle =
                            0.5 * self.tally.last_step * sighting.velocity.dot(&sighting.normal);
                        let (index, place) = grid.locate(sighting.cell);
                        sum(tier, index, place..place + 1)
                            * (past_face - since_middle)
                            * sighting.area(grid)
                    },
                );
            (0..grid.leaf_count()).map(in_block).sum::<f64>() * grid.spacing.product()
                + beside_walls.sum::<f64>()
        };
        self.tiers.iter().map(in_tier).sum()
    }

    /// What the end of a run shows to have gone otherwise than it was meant to.
    pub(crate) fn doubts(&self) -> Vec<String> {
        let (rows, mut doubts) = (&self.model.rows, Vec::new());
        if let Kind::Flame(flame) = &self.model.medium.kind {
            if self.total(rows.fractions.start + 1) == 0.0 {
                doubts.push(
                    "no gas has burnt: an ignition must be in the cloud, and before the end time"
                        .to_owned(),
                );
            }
            let is_dry = |point| sample::in_fluid(&self.tiers, point, |_, _| 0.0).is_none();
            let dry = flame.ignitions.iter().filter(|ignition| {
                is_dry(ignition.point) && !self.walls.iter().any(|wall| wall.moves())
            });
            doubts.extend(dry.map(|ignition| {
                format!("the ignition at {} is inside a wall", show(ignition.point))
            }));
        }
        let is_laminar = |tier: &Tier| {
            let wet = tier
                .model
                .grid
                .each_cell()
                .filter(|&cell| !tier.immersion.is_dry(&tier.model.grid, cell));
            wet.map(|cell| tier.at(cell)).all(|row| row(rows.eddy_viscosity) < row(rows.viscosity))
        };
        if self.model.turbulence.is_some() && self.tiers.iter().all(is_laminar) {
            doubts.push(crate::turbulence::FALLEN_LAMINAR.to_owned());
        }
        doubts
    }

    /// The mass that has appeared from nowhere, as a share of all the gas that has been here.
    pub(crate) fn mass_drift(&self) -> f64 {
        let supplied = self.tally.initial_mass + self.tally.passage[0];
        (self.total(DENSITY) + self.tally.passage[1] - supplied) / supplied
    }
}
