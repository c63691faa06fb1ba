//! The state as a repeat or a checkpoint keeps it. What the grid sees of the walls follows from their surfaces.

use rensei_grid::{Body, BodyState};
use rensei_input::Result;
use rensei_participant::{Checkpoint, Rewind, Values, require_fit};
use serde::{Deserialize, Serialize};

use crate::lattice::{Field, Lattice};
use crate::solids::Marker;
use crate::solver::Solver;
use crate::state::{Account, State, Tally};
use crate::walls::Loads;

const FIELDS: [&str; 4] = ["fractions", "velocity", "acceleration", "pressure"];

#[derive(Serialize, Deserialize)]
struct Rest {
    tally: Tally,
    /// How many cells are wet, how many then dry, and so on.
    wet_runs: Vec<usize>,
    markers: Vec<Vec<Marker>>,
    loads: Vec<Loads>,
    accounts: Vec<Account>,
    walls: Vec<BodyState>,
}

pub(crate) struct Snapshot {
    fields: Vec<Values>,
    rest: Rest,
}

/// The cubes' own cells, a line at a time.
fn lines<'a, T: Copy + Default + Send>(
    field: &'a Field<T>,
    lattice: &'a Lattice,
) -> impl Iterator<Item = &'a [T]> {
    let rows = lattice.cubes.iter().flat_map(|cube| (0..field.parts).map(move |part| (cube, part)));
    rows.flat_map(move |(cube, part)| {
        lattice.lines(cube).map(move |it| it.1.of(field.row(cube.index, part)))
    })
}

fn gather(field: &Field, lattice: &Lattice) -> Values {
    let mut values = Vec::with_capacity(field.parts * lattice.cell_count());
    lines(field, lattice).for_each(|line| values.extend_from_slice(line));
    values.into()
}

fn scatter<T: Copy + Default + Send>(
    field: &mut Field<T>,
    lattice: &Lattice,
    mut values: &[T],
) -> Result<()> {
    require_fit([(values.len(), field.parts * lattice.cell_count())])?;
    field.values.fill(T::default());
    for cube in &lattice.cubes {
        for part in 0..field.parts {
            for (_, line) in lattice.lines(cube) {
                line.of_mut(field.row_mut(cube.index, part))
                    .copy_from_slice(&values[..line.length]);
                values = &values[line.length..];
            }
        }
    }
    Ok(())
}

impl Solver {
    fn fields(&self) -> impl Iterator<Item = Values> {
        let State { fractions, velocity, acceleration, pressure, .. } = &self.state;
        [fractions, velocity, acceleration, pressure]
            .into_iter()
            .map(|it| gather(it, &self.lattice))
    }

    fn rest(&self) -> Rest {
        let (state, mut wet_runs) = (&self.state, vec![0]);
        for run in lines(&state.is_wet, &self.lattice).flat_map(|line| line.chunk_by(bool::eq)) {
            match (wet_runs.len() % 2 == 1, wet_runs.last_mut()) {
                (is_wet, Some(count)) if is_wet == run[0] => *count += run.len(),
                _ => wet_runs.push(run.len()),
            }
        }
        Rest {
            tally: state.tally,
            wet_runs,
            markers: state.markers.clone(),
            loads: state.loads.clone(),
            accounts: state.accounts.clone(),
            walls: self.walls.iter().map(Body::state).collect(),
        }
    }
}

impl Rewind for Solver {
    type Snapshot = Snapshot;
    const FORMAT: u32 = 1;

    fn snapshot(&self) -> Snapshot {
        Snapshot { fields: self.fields().collect(), rest: self.rest() }
    }

    /// A field at a time, so that the whole state is never there three times.
    fn save(&self, checkpoint: &mut Checkpoint) -> Result<()> {
        FIELDS.iter().zip(self.fields()).try_for_each(|(name, it)| checkpoint.put(name, &it))?;
        checkpoint.put("state", &self.rest())
    }

    fn read(checkpoint: &Checkpoint) -> Result<Snapshot> {
        let fields = FIELDS.iter().map(|name| checkpoint.get(name)).collect::<Result<_>>()?;
        Ok(Snapshot { fields, rest: checkpoint.get("state")? })
    }

    fn restore(&mut self, Snapshot { fields, rest }: &Snapshot) -> Result<()> {
        let Self { lattice, state, walls, .. } = self;
        let markers = rest.markers.iter().zip(&state.markers).map(|(a, b)| (a.len(), b.len()));
        require_fit(markers.chain([
            (rest.wet_runs.iter().fold(0, |sum, &it| it.saturating_add(sum)), lattice.cell_count()),
            (rest.markers.len(), state.markers.len()),
            (rest.loads.len(), state.loads.len()),
            (rest.accounts.len(), state.accounts.len()),
            (rest.walls.len(), walls.len()),
        ]))?;
        let State { fractions, velocity, acceleration, pressure, .. } = state;
        for (field, values) in [fractions, velocity, acceleration, pressure].into_iter().zip(fields)
        {
            scatter(field, lattice, values)?;
        }
        let mut is_wet = Vec::with_capacity(lattice.cell_count());
        rest.wet_runs
            .iter()
            .enumerate()
            .for_each(|(at, &count)| is_wet.resize(is_wet.len() + count, at % 2 == 0));
        scatter(&mut state.is_wet, lattice, &is_wet)?;
        state.tally = rest.tally;
        state.markers.clone_from(&rest.markers);
        state.loads.clone_from(&rest.loads);
        state.accounts.clone_from(&rest.accounts);
        walls.iter_mut().zip(&rest.walls).try_for_each(|(wall, state)| wall.restore(state))
    }
}
