//! The settings, checked and made into what a run starts from.

use std::sync::Arc;

use rensei_grid::refinement;
use rensei_input::{At, Error, Result, require_memory};
use rensei_participant::{Files, Setup, SteadySettings};

use crate::blast::Gauges;
use crate::boundary::Boundaries;
use crate::medium::Kind;
use crate::model::{self, Model};
use crate::ports::Port;
use crate::probes::{Line, Probe};
use crate::settings::{Rates, Settings, TurbulenceModel};
use crate::state::Flow;
use crate::steady;
use crate::walls::{Wall, side_walls};

pub(crate) struct Plan {
    pub settings: Settings,
    pub model: Arc<Model>,
    pub boundaries: Boundaries,
    pub walls: Vec<Wall>,
    pub ports: Vec<Port>,
    pub probes: Vec<Probe>,
    pub lines: Vec<Line>,
    pub gauges: Gauges,
    pub steady: Option<SteadySettings>,
}

/// Refuses what does not go together.
fn check(settings: &Settings, is_steady: bool) -> Result<()> {
    let resolved = settings.turbulence.as_ref().filter(|it| it.model != TurbulenceModel::KEpsilon);
    let mut fitted = (settings.boundaries.values().flat_map(|side| side.0.fitted_keys()))
        .chain(resolved.map(|it| ("launder_sharma", it.place())))
        .chain(
            settings
                .probes
                .values()
                .filter_map(|it| Some(("boundary", it.boundary.as_ref()?.place()))),
        )
        .chain(settings.lines.values().filter_map(|it| Some(("wall", it.wall.as_ref()?.place()))));
    if let Some((key, place)) = fitted.next() {
        return Err(Error::input(format!(
            "here `{key}` needs a body-fitted `grid`, in place of the `domain`"
        ))
        .at(place));
    }
    let rings =
        settings.domain.as_ref().and_then(|it| it.axisymmetric.as_ref()).filter(|key| ***key);
    let extras = [
        ("`flame`", settings.flame.as_ref().map(At::place)),
        ("`chemistry`", settings.chemistry.as_ref().map(At::place)),
        ("`liquid`", settings.liquid.as_ref().map(At::place)),
        ("`turbulence`", settings.turbulence.as_ref().map(At::place)),
        ("`refine`", settings.refine.first().map(At::place)),
        ("an axisymmetric domain", rings.map(At::place)),
    ];
    if let Some((extra, place)) = extras.into_iter().find_map(|(name, place)| Some((name, place?)))
    {
        if is_steady {
            return Err(Error::input(format!("a steady gas cannot have {extra}"))
                .at(place)
                .help("run it in time, until it has settled; on a body-fitted `grid` a steady gas may be turbulent"));
        } else if let Some(port) = settings.ports.values().next() {
            return Err(port
                .error(format!("a port cannot go with {extra}"))
                .help("a side can be an `inlet` or an `outlet`"));
        }
    }
    let mut coupled = (settings.walls.values().filter(|wall| wall.coupled).map(At::place)).chain(
        settings
            .boundaries
            .values()
            .filter(|side| side.0.coupled.as_deref() == Some(&true))
            .map(At::place),
    );
    if let Some(place) = coupled.next().filter(|_| rings.is_some()) {
        return Err(Error::input("in an axisymmetric domain no wall is coupled")
            .at(place)
            .help("model a quarter in 3D"));
    }
    let timed = [
        ("a steady gas cannot have a port", settings.ports.values().next().map(At::place)),
        (
            "in a steady gas no wall moves of its own accord",
            settings.walls.values().find_map(|it| it.displacement.as_ref()).map(At::place),
        ),
        ("a steady gas has no blast", settings.blast.maps.first().map(At::place)),
        ("a steady gas has no step in time", settings.numerics.max_step.as_ref().map(At::place)),
    ];
    let fault = timed.into_iter().find_map(|(fault, place)| Some(Error::input(fault).at(place?)));
    fault.filter(|_| is_steady).map_or(Ok(()), Err)
}

/// The flow, two stages, a snapshot, and its checkpoint.
pub(crate) fn bytes(models: &[Model]) -> usize {
    models
        .iter()
        .map(|model| {
            5 * Flow::bytes(model) + if model.is_steady { steady::bytes(model) } else { 0 }
        })
        .sum()
}

pub(crate) fn cell_count(models: &[Model]) -> usize {
    models.iter().map(|model| model.grid.cell_count()).sum()
}

fn afford(models: &[Model], settings: &Settings) -> Result<()> {
    require_memory(format_args!("a gas of {} cells", cell_count(models)), bytes(models) as f64)
        .map_err(|error| error.at(settings.place()))
}

impl Plan {
    pub(crate) fn new(
        settings: Settings,
        setup: &Setup,
        files: &mut dyn Files,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let Some(domain) = &settings.domain else {
            return Err(Error::input("missing key `domain`")
                .at(settings.place())
                .help("give the gas a `domain`, which is a box, or a body-fitted `grid`"));
        };
        check(&settings, setup.is_steady)?;
        let model = Model::new(&settings, model::grid(&settings, domain)?, setup.is_steady, files)?;
        afford(std::slice::from_ref(&model), &settings)?;
        let boundaries = Boundaries::new(&settings, &model)?;
        if setup.is_steady {
            boundaries.require_way_out(&settings, &model)?;
        }
        let immersed = settings.walls.iter().map(|(name, wall)| {
            Wall::new(
                name,
                wall,
                &model,
                refinement::level_at(&settings.refine, Some(name)),
                files,
                warnings,
            )
        });
        let mut walls: Vec<Wall> = immersed.collect::<Result<_>>()?;
        walls.extend(side_walls(&settings, &model, &boundaries)?);
        let mut ports: Vec<Port> = Vec::new();
        for (name, given) in &settings.ports {
            let port = Port::new(name, given, &model, &boundaries)?;
            if let Some(other) = ports.iter().find(|other| other.overlaps(&port)) {
                return Err(given.error(format!("this port overlaps `{}`", other.name)));
            }
            ports.push(port);
        }
        let mut gauges = Gauges::new(&settings.blast, &model, &boundaries, &walls)?;
        let probes = settings
            .probes
            .iter()
            .map(|(name, probe)| Probe::new(name, probe, &walls, &model, &mut gauges));
        let probes = probes.collect::<Result<_>>()?;
        let spacing =
            model.grid.spacing * 0.5f64.powi(refinement::level_at(&settings.refine, None) as i32);
        let lines = settings
            .lines
            .iter()
            .map(|(name, line)| Line::new(name, line, &model, spacing, &mut gauges));
        let lines = lines.collect::<Result<_>>()?;
        gauges.check(&settings.blast)?;
        if matches!(&model.medium.kind, Kind::Species(species) if species.rates == Rates::Arrhenius)
            && model.turbulence.is_some()
        {
            warnings.push(
                "Arrhenius rates of the mean values in a turbulent gas can be far from the mean rates; \
                 `rates = \"eddy_dissipation\"` or a `[flame]` may suit it better"
                    .to_owned(),
            );
        }
        if let (Kind::Species(species), Some(given)) = (&model.medium.kind, &settings.chemistry)
            && species.rates == Rates::Frozen
            && given.rates.is_none()
            && given.species.is_none()
            && *given.mechanism != "fuels"
        {
            warnings.push(format!(
                "the phase in `{}` has no reactions; `rates = \"frozen\"` confirms that",
                *given.mechanism
            ));
        }
        let steady = setup.steady(settings.steady, warnings);
        Ok(Self {
            settings,
            model: Arc::new(model),
            boundaries,
            walls,
            ports,
            probes,
            lines,
            gauges,
            steady,
        })
    }

    /// One for each size of cube around these `walls`, from the largest on.
    pub(crate) fn models(&self, walls: &[Wall]) -> Result<Vec<Model>> {
        let (Settings { refine, numerics, .. }, base) = (&self.settings, &self.model.grid);
        let immersed = Vec::from_iter(walls.iter().filter(|wall| !wall.is_side).map(|it| &it.body));
        let grids = refinement::grids(refine, numerics.block_cells.as_ref(), base, &immersed)?;
        let models: Vec<Model> = grids.into_iter().map(|grid| self.model.on(grid)).collect();
        afford(&models, &self.settings).map(|()| models)
    }

    /// Roughly, on one core.
    pub(crate) fn step_seconds(&self, cells: usize) -> f64 {
        let (model, factor) =
            (&self.model, |applies: bool, factor: f64| if applies { factor } else { 1.0 });
        let reactions = match &model.medium.kind {
            Kind::Species(species) if species.rates == Rates::Arrhenius => {
                species.mechanism.reaction_count()
            }
            _ => 0,
        };
        let per_cell = match model.is_steady {
            true => 6e-6,
            false => {
                (1e-7 * model.grid.dimensions as f64
                    + 2.5e-8 * (model.rows.count - model.variables()) as f64)
                    * factor(model.transport.is_some(), 1.5)
                    * factor(self.walls.iter().any(|wall| !wall.is_side), 1.3)
                    + 2e-7 * reactions as f64
            }
        };
        per_cell * cells as f64
    }
}
