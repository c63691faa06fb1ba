//! What a run is, for those who read its results.

use rensei_output::outline::{Bond, Exchange, Outline, Role, Units};
use rensei_participant::{Probe, Quantity};

use crate::Case;
use crate::member::Member;
use crate::team::Team;
use crate::wiring::{Coupling, Link};

fn units(columns: &[Probe]) -> Units {
    columns.iter().map(|column| (column.name.clone(), column.unit.clone())).collect()
}

fn exchanges(link: &Link) -> impl Iterator<Item = Exchange> {
    link.targets().iter().enumerate().map(|(target, quantity): (usize, &Quantity)| Exchange {
        quantity: quantity.name.to_string(),
        from: link.from.label.clone(),
        to: link.to.label.clone(),
        mapping: link.method(target).to_owned(),
    })
}

/// Once it has ended, `reached` is its time.
pub(crate) fn outline(case: &Case, team: &Team<'_>, reached: Option<f64>) -> Outline {
    let role = |member: &Member| {
        let declared = &member.declaration;
        let role = Role {
            solver: member.solver(),
            steady: case.is_steady(&member.name),
            size: declared.size,
            probes: units(&declared.probes),
            lines: declared
                .lines
                .iter()
                .map(|line| (line.name.clone(), units(&line.fields)))
                .collect(),
            warnings: declared.warnings.clone(),
        };
        (member.name.clone(), role)
    };
    let bond = |coupling: &Coupling| Bond {
        strong: coupling.is_strong,
        exchanges: coupling.links.iter().flat_map(exchanges).collect(),
    };
    let checked = team
        .checks
        .iter()
        .filter_map(|check| check.reference(&team.members, team.end_time.or(reached)));
    Outline {
        format: Outline::FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        title: case.title().to_owned(),
        parameters: case.parameter_texts(),
        end_time: team.end_time,
        steady: case.settings.time.steady,
        tolerance: case.settings.scheme.tolerance(),
        participants: team.members.iter().map(role).collect(),
        couplings: team.wiring.couplings.iter().map(bond).collect(),
        references: checked.chain(team.measurements.iter().cloned()).collect(),
        warnings: team.doubts.clone(),
    }
}
