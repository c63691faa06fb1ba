use rensei_input::Place;
use rensei_participant::{Settings as File, Setup, Start, Window};

use super::*;
use crate::exchange::Exchange;
use crate::network::Network;
use crate::solver::{Pace, Solver};

/// Every device, a junction of three, a joint of two, heat, a controller and beams.
const NETWORK: &str = "
    nodes.a = { kind = 'reservoir', at = [0, 0, 0], pressure = 9e5, STATE, fix = 'all' }
    nodes.b.at = [1, 0, 0.5]\nnodes.c.at = [1, 1, 1]\nnodes.d.at = [2, 1, 0]\nnodes.e = { at = [2, 1, 0], volume = 1e-3 }
    nodes.f = { kind = 'break', at = [1, 2, 2], opening = 0.3 }
    pipes.ab = { from = 'a', to = 'b', diameter = 0.03, cells = 4, beam = true, wall = WALL }
    pipes.bc = { from = 'c', to = 'b', diameter = 0.03, cells = 3, beam = true, wall = WALL }
    pipes.cd = { from = 'c', to = 'd', diameter = 0.02, end_diameter = 0.025, cells = 5 HEAT }
    pipes.cf = { from = 'c', to = 'f', diameter = 0.02, cells = 4, hazen_williams = 120 }
    pumps.de = { from = 'd', to = 'e', curve = [[1e-3, 20]] }
    [valves.ea]\nfrom = 'e'\nto = 'a'\narea = 1e-4
    opening = { hold = 'pressure', node = 'c', target = 8e5, band = 1e6, reset = 1 }";

#[test]
fn the_colours_give_the_whole_jacobian() {
    let warm = ", ambient = { temperature = 600, coefficient = 3e3 }";
    for (fluid, state, heat) in [
        ("fluid.liquid = {}", "elevation_free", ""),
        ("fluid = 'air'", "temperature = 300", warm),
        ("fluid = 'water'", "quality = 0.01", warm),
        ("fluid = { liquid.specific_heat = 4e3, gas = {} }", "temperature = 300, void = 0.2", warm),
    ] {
        let initial =
            format!("initial = {{ pressure = '8e5 - 1e4 * x', velocity = '1 + y', {state} }}");
        let text = format!("{fluid}\n{initial}{NETWORK}")
            .replace("STATE", state)
            .replace("HEAT", heat)
            .replace("WALL", "{ thickness = 1e-3, young = 2e11, density = 8e3 }")
            .replace(", elevation_free", "");
        let setup =
            Setup { settings: Some(File { file: "it.toml".to_owned(), text }), ..Setup::default() };
        let (settings, start) =
            (setup.read(&mut |_: &str| unreachable!()).unwrap(), Start::default());
        let network = Network::new(
            &settings,
            Place::default(),
            &mut |_: &str| Ok(Vec::new()),
            &mut Vec::new(),
        )
        .unwrap();
        let model = Arc::new(Model::new(network, &settings, false, &mut Vec::new()).unwrap());
        let pace = Pace { tolerance: 1e-3, courant: 1.0, longest: 1.0 };
        let mut solver =
            Solver::new(model.clone(), pace, Exchange::new(&[], &start).unwrap(), 0.0).unwrap();
        solver.begin(&start, Default::default()).unwrap();
        (0..20).for_each(|_| solver.step(Window { number: 1, start: 0.0, end: 1.0 }).unwrap());

        let (Equations { conditions, setting, unknowns, .. }, mut newton) =
            (solver.equations(), Newton::new(&model));
        newton.differentiate(&model, conditions, &solver.state, unknowns);
        for column in 0..unknowns.len() {
            let mut seeded: Vec<_> =
                unknowns.iter().map(|&value| num_dual::Dual64::from(value)).collect();
            let mut work = Work::new(&model);
            seeded[column].eps = 1.0;
            Equations { model: &model, conditions, setting, unknowns: &seeded }.evaluate(
                &mut work,
                &mut newton.smooth,
                false,
            );
            for (row, residual) in work.residuals.iter().enumerate() {
                let at = newton
                    .pattern
                    .column(column)
                    .find(|&at| newton.pattern.rows[at] as usize == row);
                let found = at.map_or(0.0, |at| newton.values[at]);
                assert!(
                    (found - residual.eps).abs() <= 1e-6 * residual.eps.abs() + 1e-15,
                    "{fluid}: {row}, {column}: {found}, {}",
                    residual.eps
                );
            }
        }
    }
}
