//! What a wall carries from window to window, through a checkpoint or onto a revised mesh.

use rensei_grid::BodyState;
use rensei_input::Result;
use rensei_participant::Revision;
use serde::{Deserialize, Serialize};

use super::exchange::Exchange;
use super::{Loads, Wall};

#[derive(Serialize, Deserialize)]
pub(crate) struct WallState {
    #[serde(flatten)]
    body: BodyState,
    loads: Loads,
    /// The partner's temperature, conductance and heat flux on each face, and the power through it.
    heating: Vec<[f64; 4]>,
}

impl Wall {
    pub(crate) fn state(&self) -> WallState {
        let heating = self.exchange.as_ref().map_or_else(Vec::new, Exchange::states);
        WallState { body: self.body.state(), loads: self.loads, heating }
    }

    pub(crate) fn restore(&mut self, state: &WallState) -> Result<()> {
        let mesh = |wall: &Self| wall.mesh().map(std::ptr::from_ref);
        let before = mesh(self);
        self.body.restore(&state.body)?;
        if mesh(self) != before {
            self.renew_exchange();
        }
        self.loads = state.loads;
        self.exchange.iter_mut().for_each(|exchange| exchange.restore(&state.heating));
        Ok(())
    }

    pub(crate) fn revise(&mut self, revision: &Revision) -> Result<()> {
        self.body.revise(revision).map(|()| self.renew_exchange())
    }
}
