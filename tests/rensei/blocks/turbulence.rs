//! Turbulent walls against the laws of friction and heat transfer.

use super::{Lattice, STEADY, crowded, gas};
use crate::harness::{assert_near, mean};

/// Of half a channel, 20 mm high, that is driven as if the friction coefficient at this `reynolds` number were the one
/// `expected`: its own coefficient over that, at its own number. Both go as that number's power −1/4.
fn channel(model: &str, grid: Lattice, reynolds: f64, expected: f64) -> (f64, String) {
    let settings = format!(
        "gas.viscosity = '1.2 * 30 * 0.02 / {reynolds}'\nturbulence.model = '{model}'\ngravity = ['{expected} * 450 / 0.01', 0]
        initial = {{ density = 1.2, temperature = 300, velocity = [30, 0], k = 5, epsilon = 2000 }}
        boundaries = {{ j_min = {{ kind = 'wall', temperature = 300 }}, j_max = 'symmetry', ends = 'periodic' }}
        steady.tolerance = 1e-8\nprobes.drag = {{ field = 'force_x', wall = 'j_min' }}
        lines.across = {{ from = [0.009, 0], to = [0.009, 0.01], fields = ['velocity_x'] }}"
    );
    let bench = gas(STEADY, &[grid], &settings);
    let warnings = bench.rensei(&["run", "case"]).expect(0, &[]).err;
    let speed = mean(&bench.table("it/lines/across.csv")["velocity_x"]);
    let friction = bench.last("drag") / 0.02 / (0.6 * speed * speed);
    (friction / (expected * (speed / 30.0).powf(-0.25)), warnings)
}

#[test]
fn a_channel_has_the_friction_of_launder_and_sharmas_model_on_a_sheared_grid() {
    let grid = |cells: usize| {
        Lattice::new([2, cells, 0], |[x, y, _]| {
            [0.02 * x + 0.005 * crowded(2.5, y), 0.01 * crowded(2.5, y), 0.0]
        })
    };
    let (ratio, warnings) = channel("launder_sharma", grid(96), 14741.0, 5.66e-3);
    assert_near(ratio, 1.0, 0.03);
    assert!(!warnings.contains("warning"), "{warnings}");
    assert!(channel("k_epsilon", grid(12), 14741.0, 5.66e-3).1.contains("wall functions need 30"));
}

#[test]
fn wall_functions_give_a_channel_deans_friction() {
    let grid = || Lattice::new([2, 20, 0], |[x, y, _]| [0.02 * x, 0.01 * y, 0.0]);
    let dean = 0.073 * 1e5f64.powf(-0.25);
    assert_near(channel("k_epsilon", grid(), 1e5, dean).0, 1.0, 0.06);
    assert!(channel("launder_sharma", grid(), 1e5, dean).1.contains("make them thinner"));
}

#[test]
fn a_flat_plate_has_the_usual_friction_and_heat_transfer() {
    let along =
        |s: f64| if s < 0.2 { -0.1 * (1.0 - 5.0 * s).powi(2) } else { (1.25 * s - 0.25).powi(2) };
    let plate = Lattice::new([50, 80, 0], |[s, t, _]| [along(s), 0.1 * crowded(4.5, t), 0.0]);
    let settings = "gas.viscosity = 1.8e-5\nturbulence.model = 'launder_sharma'
        initial = { pressure = 1e5, temperature = 300, velocity = [70, 0] }
        lines.plate = { wall = 'plate', fields = ['shear_x', 'heat_transfer_coefficient'] }
        [boundaries]\nout = { kind = 'outlet', pressure = 1e5, faces = ['i_max', 'j_max'] }\nj_min = 'symmetry'
        i_min = { kind = 'inlet', velocity = [70, 0], temperature = 300, turbulence_intensity = '3 %', turbulence_length = '1 mm' }
        plate = { kind = 'wall', faces = 'j_min', where = 'x > 0', temperature = 320 }";
    let line = gas(STEADY, &[plate], settings).run(&[]).table("it/lines/plate.csv");
    let flux = 1e5 / (287.0 * 300.0) * 70.0;
    for (at, x) in line["x"].iter().enumerate().filter(|it| *it.1 > 0.25) {
        // Prandtl's law, and Kays and Crawford's for the Stanton number.
        let power = (flux * x / 1.8e-5).powf(-0.2);
        assert_near(line["shear_x"][at] / (35.0 * flux), 0.0592 * power, 0.1);
        assert_near(
            line["heat_transfer_coefficient"][at] / (flux * 1004.5),
            0.0287 * power * 0.71f64.powf(-0.4),
            0.15,
        );
    }
}
