//! The k-ε model and its wall functions.

use crate::flow::fluid;
use crate::harness::{Bench, assert_below, assert_near, mean};
use crate::viscous::periodic;

#[test]
fn turbulence_decays_by_the_models_exact_law_and_a_warning_says_when_it_has_gone() {
    let bench = |viscosity: f64| {
        let settings = format!(
            "gas.viscosity = {viscosity}\nturbulence.model = 'k_epsilon'\n{}
            domain = {{ min = [0, 0, 0], max = [20, 20, 20], cells = [4, 2, 2] }}
            initial = {{ pressure = 1e5, temperature = 300, velocity = [30, 10, 0], k = 4, epsilon = 2 }}
            probes = {{ k = {{ field = 'k', at = [1, 1, 1] }}, epsilon = {{ field = 'epsilon', at = [1, 1, 1] }} }}",
            periodic("xyz")
        );
        fluid("end = 20", &settings)
    };
    let (turbulent, growth) = (bench(2e-5), 1.0 + 0.92 * 20.0 / 2.0f64);
    assert!(!turbulent.rensei(&["run", "case"]).expect(0, &[]).err.contains("laminar"));
    assert_near(turbulent.last("k"), 4.0 * growth.powf(-1.0 / 0.92), 1e-7);
    assert_near(turbulent.last("epsilon"), 2.0 * growth.powf(-1.92 / 0.92), 1e-7);
    bench(0.7).rensei(&["run", "case"]).expect(0, &["fallen laminar"]);
}

/// A channel of width 1 with a stream of about 1, at a Reynolds number of about 10⁵.
const STREAM: &str = "gas = { gas_constant = 1, viscosity = 1e-5 }\nturbulence.model = 'k_epsilon'
    initial.density = 1\ninitial.k = 4e-3\ninitial.epsilon = 4e-4\n";

/// The friction of a channel as a share of Dean's (1978) law, from a run with a `force` on walls of some `area`.
fn friction(bench: &Bench, force: f64, area: f64) -> f64 {
    let speed = mean(&bench.table("it/lines/across.csv")["speed"]);
    force / area / (0.5 * speed * speed) / (0.073 * (1e5 * speed).powf(-0.25))
}

#[test]
fn a_channel_has_the_friction_of_dean_and_the_heat_transfer_of_gnielinski_on_any_grid() {
    for cells in [12, 30] {
        let bench = fluid(
            "end = 120\nwindow = 120",
            &format!(
                "{STREAM}initial.pressure = 40\ninitial.velocity = [1, 0]\ngravity = [4e-3, 0]\n{}
                domain = {{ min = [0, 0], max = [10, 1], cells = [1, {cells}] }}
                boundaries.y_min = {{ kind = 'wall', temperature = 44 }}
                boundaries.y_max = {{ kind = 'wall', temperature = 44 }}
                probes.drag = {{ field = 'force_x', wall = 'y_min' }}
                probes.heat = {{ field = 'heat_flow', wall = 'y_min' }}
                lines.across = {{ from = [0, 0], to = [0, 1], fields = ['speed', 'temperature'] }}",
                periodic("x")
            ),
        );
        let across = bench.run(&[]).table("it/lines/across.csv");
        assert_near(friction(&bench, bench.last("drag"), 10.0), 1.0, 0.1);
        // On the hydraulic diameter, which is 2.
        let (reynolds, prandtl) = (2e5 * mean(&across["speed"]), 0.71f64);
        let eighth = (0.79 * reynolds.ln() - 1.64).powi(-2) / 8.0;
        let nusselt = eighth * (reynolds - 1e3) * prandtl
            / (1.0 + 12.7 * eighth.sqrt() * (prandtl.powf(2.0 / 3.0) - 1.0));
        let transfer = -bench.last("heat") / 10.0 / (44.0 - mean(&across["temperature"]));
        assert_near(transfer * 2.0 / (3.5e-5 / prandtl), nusselt, 0.1);
    }
}

#[test]
fn a_channel_between_immersed_walls_has_that_friction_too() {
    // Along x, and then along (2, 1) in a periodic box.
    let root = 5f64.sqrt();
    for (size, cells, corners, [cos, sin]) in [
        ([10.0, 1.0], "[1, 20]", [[0.0, 0.013], [10.0, 0.013]], [1.0, 0.0]),
        (
            [root, 0.5 * root],
            "[40, 20]",
            [[0.013, 0.0], [0.013 + root, 0.5 * root]],
            [2.0 / root, 1.0 / root],
        ),
    ] {
        let [x, y] = [0, 1].map(|axis| 0.5 * (corners[0][axis] + corners[1][axis]));
        let bench = fluid(
            "end = 60\nwindow = 60",
            &format!(
                "{STREAM}initial.pressure = 6\ninitial.velocity = [{cos}, {sin}]\ngravity = ['4e-3 * {cos}', '4e-3 * {sin}']\n{}
                domain = {{ min = [0, 0], max = {size:?}, cells = {cells} }}
                walls.plate.shape.plate.corners = {corners:?}
                probes.x = {{ field = 'force_x', wall = 'plate' }}
                probes.y = {{ field = 'force_y', wall = 'plate' }}
                lines.across = {{ from = [{x}, {y}], to = ['{x} - 0.5 * {sin}', '{y} + 0.5 * {cos}'], fields = ['speed'] }}",
                periodic("xy")
            ),
        );
        let force = bench.run(&[]).last("x") * cos + bench.last("y") * sin;
        // It has all but settled, so the walls must take the momentum that gravity gives.
        assert_near(force, 4e-3 * size[0] * size[1], 0.1);
        assert_near(friction(&bench, force, 2.0 * size[0] / cos), 1.0, 0.1);
    }
}

#[test]
fn a_shock_and_a_stagnation_point_make_little_turbulence() {
    let bench = fluid(
        "end = 0.6",
        "gas = { gas_constant = 1, viscosity = 1e-6 }\nturbulence.model = 'k_epsilon'
        domain = { min = [-1, 0], max = [0, 1], cells = [40, 40] }
        initial = { density = 1.4, pressure = 1, velocity = [2, 0], k = 1e-4, epsilon = 1e-6 }
        boundaries = { x_min = 'non_reflecting', x_max = 'outflow', y_min = 'symmetry', y_max = 'outflow' }
        walls.nose = { shape.sphere = { centre = [0, 0], radius = 0.4 }, slip = true }
        probes.k = { field = 'k', at = [-0.48, 0] }
        probes.pressure = { field = 'pressure', at = [-0.48, 0] }",
    );
    assert!(bench.run(&[]).last("pressure") > 4.5);
    // Production by strain alone would reach a large share of the stream's own energy, which is 2.
    assert_below(bench.last("k"), 1e-3);
}
