//! What the user is told at the end of a run.

use rensei_grid::Body;

use crate::materials::LIGHTEST;
use crate::solver::Solver;

/// A larger drift of a fluid's volume is worth a warning.
const TOLERABLE_DRIFT: f64 = 0.02;
/// So is a step in which viscosity reaches over more cells.
const TOLERABLE_REACH: f64 = 20.0;

/// The run's figures, and what the user should know of it.
pub(crate) fn review(
    Solver { model, lattice, walls, state, sums, .. }: &Solver,
    warnings: &mut Vec<String>,
) -> Vec<(String, f64)> {
    let fluids = state
        .accounts
        .iter()
        .zip(model.materials.all.iter().zip(sums.volumes()))
        .take(model.materials.fluids)
        .skip(LIGHTEST + 1);
    let (mut drift, mut mended, tally) = (0.0f64, 0.0f64, &state.tally);
    for (account, (material, volume)) in fluids.filter(|it| it.0.largest > 0.0) {
        let share = (volume - account.volume + account.swept) / account.largest;
        (drift, mended) = (
            if share.abs() > drift.abs() { share } else { drift },
            mended.max(account.mended / account.largest),
        );
        if share.abs() > TOLERABLE_DRIFT && walls.iter().any(Body::moves) {
            warnings.push(format!("moving walls have changed the volume of `{}` by {:.1} %; unless they squeeze it, a finer grid lessens that", material.name, 100.0 * share));
        }
    }
    if tally.diffusion > TOLERABLE_REACH.powi(2) {
        warnings.push(format!(
            "viscosity reached over {:.0} cells in one step, and the pressure then lags behind it; try a shorter `max_step`",
            tally.diffusion.sqrt()
        ));
    }
    warnings.extend(walls.iter().filter_map(Body::warning));
    warnings.extend(tally.squeezed_since.map(|time| {
        format!("from t = {time:.3e} s walls changed the volume of a region that has no way out; its fluids were made to fit, and its pressure did not resist")
    }));
    let metrics = [
        ("cells", lattice.cell_count() as f64),
        ("markers", state.markers.iter().map(Vec::len).sum::<usize>() as f64),
        ("steps", tally.steps as f64),
        ("pressure_iterations", tally.iterations as f64 / tally.steps.max(1) as f64),
        ("most_pressure_iterations", tally.most_iterations as f64),
        ("mended_volume", mended),
        ("volume_drift", drift),
    ];
    metrics.map(|(name, value)| (name.to_owned(), value)).into()
}
