//! What a wall carries from window to window, through a checkpoint or onto a revised mesh.

use std::sync::Arc;

use rensei_input::{Error, Result};
use rensei_mesh::Vector;
use rensei_participant::{Field, InterfaceMesh, Quantity, Revision, Window, require_fit};
use serde::{Deserialize, Serialize};

use super::{Body, Motion};
use crate::watch::Watch;

/// All of a body that changes.
#[derive(Serialize, Deserialize)]
pub struct BodyState {
    mesh: Option<Arc<InterfaceMesh>>,
    points: Vec<Vector>,
    velocities: Vec<Vector>,
    /// Of a coupled wall, at the end of its last window.
    displacements: Vec<Vector>,
    rate: f64,
    watch: Watch,
}

impl Body {
    /// As it is now.
    pub fn state(&self) -> BodyState {
        BodyState {
            mesh: self.mesh.clone(),
            points: self.surface.points.clone(),
            velocities: self.velocities.clone(),
            displacements: match &self.motion {
                Motion::Coupled { to, .. } => to.clone(),
                _ => Vec::new(),
            },
            rate: self.rate,
            watch: self.watch,
        }
    }

    /// Goes back to a state, and to the mesh that it had then.
    pub fn restore(&mut self, state: &BodyState) -> Result<()> {
        if let (Some(mesh), Some(own)) = (&state.mesh, &self.mesh)
            && !Arc::ptr_eq(mesh, own)
        {
            mesh.fault()
                .map_or_else(|| self.adopt(mesh, None, None), |fault| Err(Error::run(fault)))?;
            self.mesh = Some(mesh.clone());
        }
        let count = self.surface.points.len();
        require_fit([(state.points.len(), count), (state.velocities.len(), count)])?;
        if let Motion::Coupled { window, to, .. } = &mut self.motion {
            require_fit([(state.displacements.len(), count)])?;
            to.clone_from(&state.displacements);
            *window = Window::default();
        }
        self.surface.points.clone_from(&state.points);
        self.velocities.clone_from(&state.velocities);
        (self.rate, self.watch) = (state.rate, state.watch);
        self.forget_loads();
        Ok(())
    }

    /// Points that were there before go on as they were. New ones begin where their owner says.
    pub fn revise(&mut self, revision: &Revision) -> Result<()> {
        let fault = self
            .mesh
            .as_ref()
            .map_or(Some("it has no partner".to_owned()), |old| revision.fault(old));
        if let Some(fault) = fault {
            return Err(Error::run(format!("the wall `{}` cannot be revised: {fault}", self.name)));
        }
        let (old, length) = (self.state(), 3 * revision.mesh.points.len());
        let given = |quantity| Field::find(&revision.states, &revision.interface, quantity, length);
        self.adopt(&revision.mesh, given(&Quantity::DISPLACEMENT)?, given(&Quantity::VELOCITY)?)?;
        let mut new = self.state();
        for (point, index) in revision.old_points.iter().enumerate() {
            match index.map(|index| index as usize) {
                None => new.points[point] += new.displacements[point],
                Some(index) => {
                    new.points[point] = old.points[index];
                    new.velocities[point] = old.velocities[index];
                    new.displacements[point] = old.displacements[index];
                }
            }
        }
        new.watch.forget_faces();
        self.restore(&new)
    }
}
