//! Axisymmetric flow.

use std::f64::consts::PI;

use crate::flow::fluid;
use crate::harness::{assert_below, assert_near, largest};
use crate::viscous::periodic;

#[test]
fn sedovs_spherical_blast_is_in_place_along_the_axis_and_across_it() {
    // Kamm and Timmes (2007): this energy puts the front at r = 1 at t = 1.
    let bench = fluid(
        "end = 1",
        "domain = { min = [0, 0], max = [1.2, 1.2], cells = [72, 72], axisymmetric = true }
        initial = { density = 1, pressure = 1e-9 }
        regions = [{ shape.box = { min = [0, 0], max = [0.05, 0.05] }, density = 1, pressure = '0.4 * 0.851072 / (2 * pi * 0.05^3)' }]
        probes.energy = { field = 'energy' }
        lines.along = { from = [0, 0], to = [1.2, 0], fields = ['density'] }
        lines.across = { from = [0, 0], to = [0, 1.2], fields = ['density'] }
        lines.aslant = { from = [0, 0], to = [1.2, 1.2], fields = ['density'] }",
    );
    assert_near(bench.run(&[]).last("energy"), 0.5 * 0.851_072, 1e-6);
    for name in ["along", "across", "aslant"] {
        let line = bench.table(&format!("it/lines/{name}.csv"));
        let front = line["density"].iter().rposition(|&density| density > 2.0).unwrap();
        assert_near(line["x"][front].hypot(line["y"][front]), 1.0, 0.03);
    }
}

#[test]
fn gas_round_a_sphere_stays_at_rest_and_presses_on_a_disc_with_its_area() {
    let bench = fluid(
        "end = 1",
        "domain = { min = [0, 0], max = [2, 1], cells = [80, 40], axisymmetric = true }
        initial = { density = 1, pressure = 1 }\nregions = [{ where = 'x > 1.5', density = 1, pressure = 3 }]
        walls.ball.shape.sphere = { centre = [0.7, 0], radius = 0.5 }
        walls.disc.shape.plate.corners = [[1.5, -1], [1.5, 2]]
        probes = { mass = { field = 'mass' }, force = { field = 'force_x', wall = 'disc' } }
        lines.axis = { from = [0, 0.52], to = [2, 0.52], fields = ['speed'] }",
    );
    assert_below(largest(bench.run(&[]).table("it/lines/axis.csv")["speed"].clone()), 1e-13);
    assert_near(bench.last("mass"), 2.0 * PI - PI / 6.0, 1e-3);
    assert_near(bench.last("force"), -2.0 * PI, 1e-12);
}

#[test]
fn a_pipe_has_the_profile_of_poiseuille_with_either_kind_of_wall() {
    for (radius, wall) in
        [(1.0, ""), (0.93, "walls.bore.shape.box = { min = [-5, 0.93], max = [15, 2] }")]
    {
        let bench = fluid(
            "end = 20\nwindow = 20",
            &format!(
                "domain = {{ min = [0, 0], max = [10, 1], cells = [1, 24], axisymmetric = true }}\n{}\n{wall}
                gas = {{ gas_constant = 1, viscosity = 0.1 }}\ngravity = [0.01, 0]
                initial = {{ density = 1, pressure = 1 }}
                probes.speed = {{ field = 'speed', at = [0, 0.0625] }}",
                periodic("x")
            ),
        );
        assert_near(
            bench.run(&[]).last("speed"),
            0.025 * (radius * radius - 0.0625f64.powi(2)),
            2e-3,
        );
    }
}

#[test]
fn a_radial_sound_wave_decays_as_stokes_and_kirchhoff_say() {
    // The first mode of a cylinder, J₁(kr) as its series.
    let bessel = (0..9).fold("0".to_owned(), |sum, m| {
        let factorials: f64 = (1..=m).chain(1..=m + 1).map(f64::from).product();
        format!("{sum} + ({}) * (3.8317 * y / 2)^{}", (-1f64).powi(m) / factorials, 2 * m + 1)
    });
    let bench = fluid(
        &format!("end = {}", 3.0 * 2.0 * PI / 3.8317),
        &format!(
            "domain = {{ min = [0, 0], max = [10, 1], cells = [1, 60], axisymmetric = true }}\n{}
            gas = {{ gas_constant = 1, viscosity = 0.005, prandtl = 1 }}\nboundaries.y_max = 'symmetry'
            initial = {{ density = 1.4, pressure = 1, velocity = [0, '1e-4 * ({bessel})'] }}
            probes.speed = {{ field = 'velocity_y', at = [0, 0.48] }}",
            periodic("x")
        ),
    );
    let rate = 0.5 * 0.005 / 1.4 * 3.8317f64.powi(2) * (4.0 / 3.0 + 0.4);
    let first = bench.run(&[]).table("it/probes.csv")["speed"][0];
    assert_near((first / bench.last("speed")).ln(), rate * 3.0 * 2.0 * PI / 3.8317, 0.02);
}
