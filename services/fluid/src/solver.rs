//! Stepping: the length of a step, the walls' move, three stages, and the walls' loads.

use std::sync::Arc;

use nalgebra::Vector2;
use rensei_grid::Grid;
use rensei_input::{Error, Result};
use rensei_mesh::Vector;
use rensei_participant::{Revision, Window};

use crate::blast::Blast;
use crate::gas::{DENSITY, PRESSURE, show};
use crate::ghosts::{self, Ghosts};
use crate::kernel::{Fault, TIMES, WEIGHTS};
use crate::model::Model;
use crate::plan::Plan;
use crate::ports::Port;
use crate::state::{Flow, Tally};
use crate::tier::{OUTPUTS, Tier, Turn};
use crate::walls::{self, Loads, Wall};

/// The most cells that a wall should cross in a step, and the most that it may.
const WALL_CFL: f64 = 0.4;
const WALL_LIMIT: f64 = 0.6;
const MOST_HALVINGS: usize = 20;

pub(crate) struct Solver {
    /// On the grid of `domain`.
    pub model: Arc<Model>,
    pub tally: Tally,
    /// From the largest cubes on. All take the same steps.
    pub tiers: Vec<Tier>,
    pub walls: Vec<Wall>,
    pub ports: Vec<Port>,
    pub blast: Blast,
    /// While it seeks a steady state: the time that the boundaries are held at.
    pub standstill: Option<f64>,
}

/// The grid that the walls' speeds are measured on.
pub(crate) fn finest(tiers: &[Tier]) -> &Grid {
    &tiers[tiers.len() - 1].model.grid
}

impl Solver {
    pub(crate) fn new(plan: &Plan, mut walls: Vec<Wall>, time: f64) -> Result<Self> {
        for wall in &mut walls {
            wall.travel(time, time, &plan.model.grid)?;
            wall.go(time, time, 0.5, &plan.model.grid);
        }
        let (models, mut tiers) = (plan.models(&walls)?, Vec::<Tier>::new());
        for (index, model) in models.iter().enumerate() {
            let mut tier =
                Tier::new(model.clone(), plan.boundaries.clone(), walls.len()).map_err(|_| {
                    Error::run(format!(
                        "there is not enough memory for {} cells",
                        model.grid.cell_count()
                    ))
                    .help("use fewer cells")
                })?;
            tier.boundaries.update(model, time)?;
            let (coarser, finer) =
                (tiers.last_mut(), models.get(index + 1).map(|finer| &finer.grid));
            tier.ghosts =
                Ghosts::new(&model.grid, coarser.as_ref().map(|tier| &tier.model.grid), finer);
            if let Some(Tier { kernel, model: coarse, .. }) = coarser {
                tier.kernel.seams.join(
                    &model.grid,
                    &mut kernel.seams,
                    &coarse.grid,
                    model.rows.carried.end,
                );
            }
            tier.immerse(&walls, true);
            tiers.push(tier);
        }
        walls.iter_mut().for_each(|wall| wall.go(time, time, 0.5, finest(&tiers)));
        let mut solver = Self {
            model: plan.model.clone(),
            tally: Tally { time, ..Tally::default() },
            ports: plan.ports.clone(),
            blast: Blast::default(),
            standstill: None,
            tiers,
            walls,
        };
        solver.check_walls()?;
        solver.fill()?;
        solver.blast = Blast::new(&plan.gauges, &solver)?;
        Ok(solver)
    }

    /// With the initial state, and the loads that it puts on the walls.
    fn fill(&mut self) -> Result<()> {
        self.model.initial.watch(|| {
            self.tiers.iter_mut().try_for_each(
                |Tier { model, immersion, flows: [flow, stages @ ..], .. }| {
                    model.initial.fill(model, immersion, self.tally.time, flow)?;
                    stages
                        .iter_mut()
                        .filter(|_| !model.grid.is_whole())
                        .for_each(|stage| stage.copy_from(flow));
                    Ok(())
                },
            )
        })?;
        ghosts::fill(&mut self.tiers, 0);
        self.measure_waves();
        self.tally.initial_mass = self.total(DENSITY);
        self.feel()?;
        walls::average(&mut self.tiers, &mut self.walls, 1.0, true);
        walls::load(&self.tiers, &mut self.walls, 0.0);
        for tier in &self.tiers {
            for (index, sighting) in
                tier.immersion.sightings.iter().enumerate().filter(|it| it.1.is_counted)
            {
                let pressure = tier.model.primitive(tier.at(sighting.cell))[PRESSURE];
                let passage =
                    tier.layer.touches.get(index).map(|touch| touch.now).unwrap_or_default();
                self.walls[sighting.wall].press(sighting, pressure, passage, 0.0, &tier.model.grid);
            }
        }
        Ok(())
    }

    fn measure_waves(&mut self) {
        let (mut column, mut fastest) = (vec![0.0; self.model.rows.count], 0.0f64);
        for Tier { model, flows, boundaries, .. } in &self.tiers {
            fastest = model.grid.each_cell().fold(
                fastest.max(boundaries.wave_rate(model)),
                |fastest, cell| {
                    flows[0].copy(model.grid.locate(cell), &mut column);
                    fastest.max(model.rate(&column))
                },
            );
        }
        self.tally.wave_rate = fastest;
    }

    /// Brings the layers up to the present flow.
    pub(crate) fn feel(&mut self) -> Result<()> {
        walls::feel(&mut self.tiers, 0, &mut self.walls, self.tally.time)
    }

    /// The longest next step. The first few are shorter, because the waves that a jump in the
    /// initial state sends out are faster than any that its cells show.
    pub(crate) fn step_limit(&self) -> f64 {
        let ramp = (0.25 * (self.tally.steps + 1) as f64).min(1.0);
        self.walls
            .iter()
            .map(|wall| WALL_CFL / wall.rate)
            .fold(self.model.max_step.min(ramp * self.model.cfl / self.tally.wave_rate), f64::min)
    }

    /// Takes one step towards `end`, and all the way there unless that proves too far.
    pub(crate) fn step(&mut self, mut end: f64) -> Result<()> {
        let start = self.tally.time;
        let mut trouble = None;
        for _ in 0..MOST_HALVINGS {
            if end <= start {
                break;
            }
            match self.try_step(start, end)? {
                None => return Ok(()),
                reason => trouble = reason,
            }
            self.tally.halved_steps += 1;
            end = start + 0.5 * (end - start);
        }
        let trouble = trouble.unwrap_or_else(|| {
            Error::run("the step has shrunk to nothing")
                .help("the flow or its coupling has gone unstable")
        });
        Err(trouble.within(format_args!("at t = {start:.6e} s")))
    }

    /// Returns why the step is too long, if it is.
    fn try_step(&mut self, start: f64, end: f64) -> Result<Option<Error>> {
        let step = end - start;
        for wall in &self.walls {
            if wall.travel(start, end, finest(&self.tiers))? > WALL_LIMIT {
                return Ok(Some(
                    Error::run(format!("the wall `{}` jumps", wall.name))
                        .help("its displacement must be continuous in time")
                        .at(wall.place.clone()),
                ));
            }
        }
        if self.walls.iter().any(|wall| wall.moves()) {
            self.walls
                .iter_mut()
                .filter(|wall| wall.moves())
                .for_each(|wall| wall.go(start, end, 0.5, finest(&self.tiers)));
            self.immerse();
            self.refill();
        }

        let mut passage = Vector2::zeros();
        for number in 0..3 {
            let time = self.standstill.unwrap_or(start + TIMES[number] * step);
            self.tiers.iter_mut().try_for_each(|tier| tier.boundaries.update(&tier.model, time))?;
            walls::feel(&mut self.tiers, number, &mut self.walls, time)?;
            self.ports
                .iter_mut()
                .for_each(|port| port.feel(&self.model, &self.tiers[0].flows[number], number));
            walls::average(&mut self.tiers, &mut self.walls, WEIGHTS[number], number == 0);
            let turn =
                Turn { ports: &self.ports, number: Some(number), time, step, is_limited: false };
            if stage(&mut self.tiers, turn).is_some() {
                self.tally.limited_stages += 1;
                if let Some((fault, point)) =
                    stage(&mut self.tiers, Turn { is_limited: true, ..turn })
                {
                    return Ok(Some(self.explain(fault, point)));
                }
            }
            ghosts::fill(&mut self.tiers, OUTPUTS[number]);
            let reports = self.tiers.iter().flat_map(|tier| &tier.kernel.reports);
            passage += WEIGHTS[number] * reports.map(|report| report.passage).sum::<Vector2<f64>>();
        }

        self.tally.wave_rate = 0.0;
        for Tier { model, flows, boundaries, kernel, .. } in &mut self.tiers {
            flows.swap(0, OUTPUTS[2]);
            let from_outside = (boundaries.vary_in_time() || self.tally.steps < 4)
                .then(|| boundaries.wave_rate(model));
            let rates = kernel.reports.iter().map(|report| report.wave_rate).chain(from_outside);
            self.tally.wave_rate = rates.fold(self.tally.wave_rate, f64::max);
        }
        self.tally.passage += step * passage;
        self.tally.steps += 1;
        (self.tally.time, self.tally.last_step) = (end, step);
        self.load_walls(WEIGHTS, step);
        self.ports.iter_mut().for_each(|port| port.book(WEIGHTS, step));
        self.blast.observe(&self.tiers, end, step);
        Ok(None)
    }

    fn explain(&self, fault: Fault, point: Vector) -> Error {
        let fraction =
            if self.model.rows.fractions.is_empty() { "" } else { ", or a fraction is negative," };
        match fault {
            Fault::Empty => Error::run(format!("density or pressure is not a positive number{fraction} at {}", show(point)))
                .help("look at the last frame there; a gap that closes or a vacuum that lasts can cause this"),
            Fault::Stiff => Error::run(format!("the reactions cannot be integrated at {}", show(point)))
                .help("check the units of the rate constants, and the temperature there"),
        }
    }

    /// How fast the present flow on a whole grid changes, with the boundaries as they were last set.
    pub(crate) fn rates(&mut self) -> Result<&Flow> {
        self.feel()?;
        stage(
            &mut self.tiers,
            Turn {
                ports: &self.ports,
                number: None,
                time: self.tally.time,
                step: 1.0,
                is_limited: false,
            },
        );
        Ok(&self.tiers[0].flows[OUTPUTS[0]])
    }

    /// Puts the walls and the boundaries where they are at the end of a `window`, to stay.
    pub(crate) fn halt(&mut self, window: Window) -> Result<()> {
        self.tally.time = window.end;
        for wall in self.walls.iter_mut().filter(|wall| wall.moves()) {
            wall.retime(Window { start: 0.0, end: 0.0, ..window });
            wall.velocities.fill(Vector::zeros());
            wall.go(window.end, window.end, 0.5, finest(&self.tiers));
        }
        if self.walls.iter().any(|wall| wall.moves()) {
            self.immerse();
            self.refill();
        }
        self.tiers.iter_mut().try_for_each(|tier| tier.boundaries.update(&tier.model, window.end))
    }

    /// Takes the flow whose rates were found last as one that lasts, with its loads on the walls.
    pub(crate) fn hold(&mut self) {
        self.measure_waves();
        self.walls.iter_mut().for_each(|wall| wall.forget_loads());
        walls::average(&mut self.tiers, &mut self.walls, 1.0, true);
        self.load_walls([1.0, 0.0, 0.0], 0.0);
    }

    /// Gives a wall its partner's revised mesh.
    pub(crate) fn revise(&mut self, revision: &Revision) -> Result<()> {
        let wall = self.walls.iter_mut().find(|wall| wall.name == revision.interface);
        wall.ok_or_else(|| Error::run(format!("there is no wall `{}`", revision.interface)))?
            .revise(revision)?;
        self.immerse();
        // These are of triangles that have other numbers now, and no wall has moved.
        self.tiers.iter_mut().for_each(|tier| tier.earlier_immersion.sightings.clear());
        self.walls.iter_mut().for_each(|wall| wall.shifts.fill(Vector::zeros()));
        self.refill();
        Ok(())
    }

    fn refill(&mut self) {
        self.tiers.iter_mut().for_each(|tier| tier.refill(&self.walls));
        ghosts::fill(&mut self.tiers, 0);
    }

    /// Finds where the walls are now.
    pub(crate) fn immerse(&mut self) {
        self.tiers.iter_mut().for_each(|tier| tier.immerse(&self.walls, false));
    }

    /// `weights` are those of the stages.
    fn load_walls(&mut self, weights: [f64; 3], step: f64) {
        self.walls.iter_mut().for_each(|wall| wall.loads = Loads::default());
        walls::load(&self.tiers, &mut self.walls, step);
        for tier @ Tier { model, immersion, layer, patches, .. } in &self.tiers {
            let in_leaves = patches.iter().flatten().filter_map(|patch| {
                Some((
                    patch.sighting()?,
                    (0..3).map(|stage| weights[stage] * patch.pressures[stage]).sum(),
                ))
            });
            let others =
                immersion.sightings.iter().enumerate().filter(|it| it.1.is_counted && !it.1.is_own);
            let others = others.map(|(index, sighting)| {
                (index, model.primitive(tier.at(sighting.cell))[PRESSURE])
            });
            for (index, pressure) in
                in_leaves.chain(others).filter(|it| immersion.sightings[it.0].is_counted)
            {
                let sighting = &immersion.sightings[index];
                let passage = layer.touches.get(index).map(|touch| touch.mean).unwrap_or_default();
                self.walls[sighting.wall].press(sighting, pressure, passage, step, &model.grid);
            }
        }
    }
}

/// From the smallest cubes on, because the larger take their fluxes. Gives what went wrong and where, if anything did.
fn stage(tiers: &mut [Tier], turn: Turn<'_>) -> Option<(Fault, Vector)> {
    (0..tiers.len()).rev().find_map(|index| {
        let (coarser, finer) = tiers.split_at_mut(index + 1);
        coarser[index].stage(turn, finer.first().map(|tier| &tier.kernel.seams))
    })
}
