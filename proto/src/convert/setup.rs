//! The requests and replies before the first window.

use rensei_input::{Parameter, Result};
use rensei_participant::{
    Abilities, Declaration, Description, InterfaceMesh, Line, Probe, Settings, Setup, Start,
};

use super::Twin;
use crate::wire::{self, Capability};

impl Twin for Description {
    type Wire = wire::Description;

    /// Without what belongs to the transport.
    fn to_wire(&self) -> wire::Description {
        let capabilities = [
            (self.can.repeat, Capability::Repeat),
            (self.can.checkpoint, Capability::Checkpoint),
            (self.can.steady, Capability::Steady),
            (self.can.revisions, Capability::Revisions),
        ];
        wire::Description {
            solver: self.solver.clone(),
            version: self.version.clone(),
            capabilities: capabilities
                .iter()
                .filter(|pair| pair.0)
                .map(|pair| pair.1.into())
                .collect(),
            example_settings: self.example_settings.clone().unwrap_or_default(),
            ..Default::default()
        }
    }

    fn from_wire(wire: wire::Description) -> Result<Self> {
        let has = |capability| wire.capabilities().any(|offered| offered == capability);
        Ok(Self {
            can: Abilities {
                repeat: has(Capability::Repeat),
                checkpoint: has(Capability::Checkpoint),
                steady: has(Capability::Steady),
                revisions: has(Capability::Revisions),
            },
            solver: wire.solver,
            version: wire.version,
            example_settings: Some(wire.example_settings).filter(|text| !text.is_empty()),
        })
    }
}

impl Twin for Setup {
    type Wire = wire::Initialize;

    fn to_wire(&self) -> wire::Initialize {
        let Settings { file, text } = self.settings.clone().unwrap_or_default();
        let parameter = |Parameter { name, text, number }| wire::Parameter { name, text, number };
        wire::Initialize {
            name: self.name.clone(),
            settings_file: file,
            settings: text,
            parameters: self.parameters.iter().cloned().map(parameter).collect(),
            steady: self.is_steady,
        }
    }

    fn from_wire(wire: wire::Initialize) -> Result<Self> {
        let parameter = |wire::Parameter { name, text, number }| Parameter { name, text, number };
        let settings = Settings { file: wire.settings_file, text: wire.settings };
        Ok(Self {
            name: wire.name,
            settings: Some(settings).filter(|settings| *settings != Settings::default()),
            parameters: wire.parameters.into_iter().map(parameter).collect(),
            is_steady: wire.steady,
        })
    }
}

impl Twin for Probe {
    type Wire = wire::Probe;

    fn to_wire(&self) -> wire::Probe {
        wire::Probe { name: self.name.clone(), unit: self.unit.clone() }
    }

    fn from_wire(wire::Probe { name, unit }: wire::Probe) -> Result<Self> {
        Ok(Self { name, unit })
    }
}

impl Twin for Line {
    type Wire = wire::Line;

    fn to_wire(&self) -> wire::Line {
        wire::Line { name: self.name.clone(), fields: self.fields.to_wire() }
    }

    fn from_wire(wire: wire::Line) -> Result<Self> {
        Ok(Self { name: wire.name, fields: Twin::from_wire(wire.fields)? })
    }
}

impl Twin for Declaration {
    type Wire = wire::Declaration;

    fn to_wire(&self) -> wire::Declaration {
        wire::Declaration {
            interfaces: self.interfaces.to_wire(),
            probes: self.probes.to_wire(),
            lines: self.lines.to_wire(),
            size: self.size,
            memory_bytes: self.memory_bytes,
            step_estimate: self.step_estimate,
            usual_steps: self.usual_steps,
            step_seconds: self.step_seconds,
            end_time: self.end_time,
            warnings: self.warnings.clone(),
        }
    }

    fn from_wire(wire: wire::Declaration) -> Result<Self> {
        Ok(Self {
            interfaces: Twin::from_wire(wire.interfaces)?,
            probes: Twin::from_wire(wire.probes)?,
            lines: Twin::from_wire(wire.lines)?,
            size: wire.size,
            memory_bytes: wire.memory_bytes,
            step_estimate: wire.step_estimate,
            usual_steps: wire.usual_steps,
            step_seconds: wire.step_seconds,
            end_time: wire.end_time,
            warnings: wire.warnings,
        })
    }
}

impl Twin for (String, String) {
    type Wire = wire::FieldName;

    fn to_wire(&self) -> wire::FieldName {
        wire::FieldName { interface: self.0.clone(), quantity: self.1.clone() }
    }

    fn from_wire(wire: wire::FieldName) -> Result<Self> {
        Ok((wire.interface, wire.quantity))
    }
}

impl Twin for (String, InterfaceMesh) {
    type Wire = wire::AdoptedMesh;

    fn to_wire(&self) -> wire::AdoptedMesh {
        wire::AdoptedMesh { interface: self.0.clone(), mesh: Some(self.1.to_wire()) }
    }

    fn from_wire(wire: wire::AdoptedMesh) -> Result<Self> {
        Ok((wire.interface, Twin::from_wire(wire.mesh.unwrap_or_default())?))
    }
}

impl Twin for Start {
    type Wire = wire::Start;

    fn to_wire(&self) -> wire::Start {
        wire::Start {
            time: self.time,
            end_time: self.end_time,
            meshes: self.meshes.to_wire(),
            reads: self.reads.to_wire(),
            writes: self.writes.to_wire(),
            inputs: self.inputs.to_wire(),
            complete: self.complete,
            steady_run: self.is_steady_run,
        }
    }

    fn from_wire(wire: wire::Start) -> Result<Self> {
        Ok(Self {
            time: wire.time,
            end_time: wire.end_time,
            meshes: Twin::from_wire(wire.meshes)?,
            reads: Twin::from_wire(wire.reads)?,
            writes: Twin::from_wire(wire.writes)?,
            inputs: Twin::from_wire(wire.inputs)?,
            complete: wire.complete,
            is_steady_run: wire.steady_run,
        })
    }
}
