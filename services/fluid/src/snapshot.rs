//! The state as a repeat or a checkpoint keeps it. What the grid sees of the walls is not kept,
//! because it follows from their surfaces.

use rensei_input::Result;
use rensei_participant::{Checkpoint, Rewind, Values, require_fit};
use serde::{Deserialize, Serialize};

use crate::blast::Blast;
use crate::solver::Solver;
use crate::state::Tally;
use crate::walls::{Wall, WallState};

#[derive(Serialize, Deserialize)]
pub(crate) struct Snapshot {
    tally: Tally,
    flow: Values,
    walls: Vec<WallState>,
    #[serde(default)]
    blast: Blast,
}

impl Rewind for Solver {
    type Snapshot = Snapshot;
    const FORMAT: u32 = 1;

    fn snapshot(&self) -> Snapshot {
        let mut flow = Vec::with_capacity(self.gathered());
        self.tiers.iter().for_each(|tier| tier.flows[0].gather(&tier.model.grid, &mut flow));
        Snapshot {
            tally: self.tally,
            flow: flow.into(),
            blast: self.blast.clone(),
            walls: self.walls.iter().map(Wall::state).collect(),
        }
    }

    fn save(&self, checkpoint: &mut Checkpoint) -> Result<()> {
        checkpoint.put("state", &self.snapshot())
    }

    fn read(checkpoint: &Checkpoint) -> Result<Snapshot> {
        checkpoint.get("state")
    }

    fn restore(&mut self, Snapshot { tally, flow, walls, blast }: &Snapshot) -> Result<()> {
        let fitting = blast
            .maps
            .iter()
            .zip(&self.blast.maps)
            .filter(|(theirs, own)| theirs.fits(own))
            .count();
        require_fit([
            (flow.len(), self.gathered()),
            (walls.len(), self.walls.len()),
            (blast.points.len(), self.blast.points.len()),
            (blast.maps.len(), self.blast.maps.len()),
            (blast.maps.len(), fitting),
        ])?;
        self.tally = *tally;
        self.blast.clone_from(blast);
        let mut values = &flow[..];
        self.tiers.iter_mut().for_each(|tier| tier.flows[0].scatter(&tier.model.grid, &mut values));
        self.walls.iter_mut().zip(walls).try_for_each(|(wall, state)| wall.restore(state))?;
        self.immerse();
        Ok(())
    }
}

impl Solver {
    fn gathered(&self) -> usize {
        self.tiers.iter().map(|tier| tier.flows[0].gathered(&tier.model.grid)).sum()
    }
}
