//! What is allowed in a coupling, but is likely to spoil a run.

use rensei_participant::Geometry;

use crate::Case;
use crate::clock::WindowRule;
use crate::member::Member;
use crate::wiring::{Coupling, End, span};

/// A mesh that is this many times as large or as small as the space that adopts it has another unit, likely.
const ODD_SIZES: [f64; 2] = [30.0, 2000.0];
/// The window, over the time in which the fluid stops the wall, from which loose coupling makes about a tenth of
/// the work out of nothing. At three times that it is unstable.
const LONG: f64 = 0.5;

pub(crate) fn doubts(case: &Case, coupling: &Coupling, members: &[Member]) -> Vec<String> {
    let [first, second] = &coupling.ends;
    let of_sides = |(fluid, wall)| {
        let lightness = too_light(case, fluid, wall, members).filter(|_| !coupling.is_strong);
        [odd_size(fluid, wall, members), lightness]
    };
    [(first, second), (second, first)].into_iter().flat_map(of_sides).flatten().collect()
}

fn odd_size(adopter: &End, owner: &End, members: &[Member]) -> Option<String> {
    let Geometry::Adopt(space) = &adopter.declared(members).geometry else { return None };
    let Geometry::Mesh(mesh) = &owner.declared(members).geometry else { return None };
    let room = (0..3).map(|axis| space.max[axis] - space.min[axis]).fold(0.0, f64::max);
    let span = span(mesh);
    (span > ODD_SIZES[0] * room || span < room / ODD_SIZES[1]).then(|| {
        format!(
            "`{}` spans {span:.4} m, but the domain of `{}` {room:.4} m; if a mesh is in millimetres, set `length_unit = \"mm\"`",
            owner.label, adopter.label
        )
    })
}

fn too_light(case: &Case, fluid: &End, wall: &End, members: &[Member]) -> Option<String> {
    if [fluid, wall].iter().any(|end| case.is_steady(&members[end.member].name)) {
        return None;
    }
    let step = |end: &End| members[end.member].declaration.step_estimate;
    let window = match case.settings.time.window.as_deref() {
        Some(WindowRule::Fixed(length)) => *length,
        Some(WindowRule::Step) => step(fluid)?.min(step(wall)?),
        _ => step(fluid)?,
    };
    let sides = if wall.mesh(members)?.two_sided { 2.0 } else { 1.0 };
    let mass = wall.declared(members).mass_per_area?;
    let stopping = mass / (sides * fluid.declared(members).impedance?);
    (window > LONG * stopping).then(|| {
        format!(
            "`{}` is too light for loose coupling, which would be inaccurate or unstable: `{}` stops its {mass:.2e} kg/m² in \
             {stopping:.1e} s, and a window is {window:.1e} s; set `kind = \"strong\"` under `[scheme]`, or a shorter `window`",
            wall.label, fluid.label
        )
    })
}
