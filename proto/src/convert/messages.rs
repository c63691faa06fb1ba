//! Requests, replies and errors.

use rensei_input::{Error, ErrorKind, Parameter, Place, Result};
use rensei_participant::{
    Advance, Applied, Declaration, Finish, InterfaceMesh, Limits, Line, Outcome, Probe, Settings,
    Setup, Start, Status, Totals, Window,
};

use super::interface::{components, vector};
use super::{Twin, pack, unpack};
use crate::wire;

impl From<&Error> for wire::Failure {
    fn from(error: &Error) -> Self {
        let place = error.place.as_deref().cloned();
        Self {
            message: error.message.clone(),
            help: error.help.clone().unwrap_or_default(),
            bad_input: error.kind == ErrorKind::Input,
            place: place.map(|Place { file, line, column, text }| wire::Place {
                file,
                line,
                column,
                text,
            }),
        }
    }
}

impl From<wire::Failure> for Error {
    fn from(wire::Failure { message, help, bad_input, place }: wire::Failure) -> Self {
        Self {
            kind: if bad_input { ErrorKind::Input } else { ErrorKind::Run },
            message,
            place: place.map(|wire::Place { file, line, column, text }| {
                Box::new(Place { file, line, column, text })
            }),
            help: Some(help).filter(|help| !help.is_empty()),
        }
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
            steady: false,
        }
    }

    fn from_wire(wire: wire::Initialize) -> Result<Self> {
        if wire.steady {
            return Err(Error::input("this solver has no steady mode"));
        }
        let parameter = |wire::Parameter { name, text, number }| Parameter { name, text, number };
        let settings = Settings { file: wire.settings_file, text: wire.settings };
        Ok(Self {
            name: wire.name,
            settings: Some(settings).filter(|settings| *settings != Settings::default()),
            parameters: wire.parameters.into_iter().map(parameter).collect(),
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
        })
    }
}

impl Twin for Advance {
    type Wire = wire::Advance;

    fn to_wire(&self) -> wire::Advance {
        let Window { number, start, end } = self.window;
        wire::Advance {
            window: number,
            start,
            end,
            inputs: self.inputs.to_wire(),
            ..Default::default()
        }
    }

    fn from_wire(wire: wire::Advance) -> Result<Self> {
        if wire.repeatable || !wire.revisions.is_empty() {
            return Err(Error::run(
                "this solver can neither repeat a window nor adopt a revised mesh",
            ));
        }
        let window = Window { number: wire.window, start: wire.start, end: wire.end };
        Ok(Self { window, inputs: Twin::from_wire(wire.inputs)? })
    }
}

impl Twin for Applied {
    type Wire = wire::Applied;

    fn to_wire(&self) -> wire::Applied {
        let Self { interface, impulse, work, heat, mass } = self.clone();
        wire::Applied { interface, impulse: vector(impulse), work, heat, mass }
    }

    fn from_wire(
        wire::Applied { interface, impulse, work, heat, mass }: wire::Applied,
    ) -> Result<Self> {
        Ok(Self { interface, impulse: components(impulse), work, heat, mass })
    }
}

impl Twin for Outcome {
    type Wire = wire::Outcome;

    fn to_wire(&self) -> wire::Outcome {
        wire::Outcome {
            outputs: self.outputs.to_wire(),
            probe_rows: pack(&self.probe_rows, f64::to_le_bytes),
            applied: self.applied.to_wire(),
            window_limit: self.limits.window,
            step_limit: self.limits.step,
            stop: self.stop.clone().unwrap_or_default(),
            ..Default::default()
        }
    }

    fn from_wire(wire: wire::Outcome) -> Result<Self> {
        if let Some(revision) = wire.revisions.first() {
            return Err(Error::run(format!(
                "it revised the mesh of `{}`, which this coupler cannot follow",
                revision.interface
            )));
        }
        Ok(Self {
            outputs: Twin::from_wire(wire.outputs)?,
            probe_rows: unpack("probe rows", &wire.probe_rows, f64::from_le_bytes)?,
            applied: Twin::from_wire(wire.applied)?,
            limits: Limits { window: wire.window_limit, step: wire.step_limit },
            stop: Some(wire.stop).filter(|reason| !reason.is_empty()),
        })
    }
}

impl Twin for Finish {
    type Wire = wire::Finish;

    fn to_wire(&self) -> wire::Finish {
        let status = match self.status {
            Status::Completed => wire::Status::Completed,
            Status::Failed => wire::Status::Failed,
            Status::Interrupted => wire::Status::Interrupted,
        };
        wire::Finish { last_window: self.last_window, status: status.into() }
    }

    fn from_wire(wire: wire::Finish) -> Result<Self> {
        let status = match wire.status() {
            wire::Status::Completed => Status::Completed,
            wire::Status::Interrupted => Status::Interrupted,
            wire::Status::Failed | wire::Status::Unspecified => Status::Failed,
        };
        Ok(Self { last_window: wire.last_window, status })
    }
}

impl Twin for Totals {
    type Wire = wire::Totals;

    fn to_wire(&self) -> wire::Totals {
        let Self { solve_seconds, updates, metrics, warnings } = self.clone();
        let metrics =
            metrics.into_iter().map(|(name, value)| wire::Metric { name, value }).collect();
        wire::Totals { solve_seconds, updates, metrics, warnings }
    }

    fn from_wire(
        wire::Totals { solve_seconds, updates, metrics, warnings }: wire::Totals,
    ) -> Result<Self> {
        let metrics = metrics.into_iter().map(|metric| (metric.name, metric.value)).collect();
        Ok(Self { solve_seconds, updates, metrics, warnings })
    }
}
