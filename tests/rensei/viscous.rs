//! Viscosity, conduction, gravity, inlets and outlets in the fluid alone.

use std::f64::consts::PI;

use crate::harness::{Bench, assert_below, assert_near, largest};

fn steady(settings: &str) -> Bench {
    let bench = Bench::alone("fluid", "steady = true", settings);
    bench.run(&[]);
    bench
}

fn until(end: f64, settings: &str) -> Bench {
    let bench = Bench::alone("fluid", &format!("end = {end}"), settings);
    bench.run(&[]);
    bench
}

pub(crate) fn periodic(axes: &str) -> String {
    let both =
        |axis| format!("boundaries.{axis}_min = 'periodic'\nboundaries.{axis}_max = 'periodic'\n");
    axes.chars().map(both).collect()
}

#[test]
fn a_flat_plate_has_the_skin_friction_of_blasius() {
    // Mach 0.2, and Re 10,000 at x = 1.
    let bench = steady(
        "gas = { viscosity = 1e-4, gas_constant = 1 }
        domain = { min = [-0.25, 0], max = [1.25, 0.75], cells = [120, 450] }
        initial = { density = 1, pressure = '25/1.4', velocity = [1, 0] }
        boundaries.x_min = { kind = 'inlet', total_pressure = '25/1.4*1.008^3.5', total_temperature = '25/1.4*1.008' }
        boundaries.x_max = { kind = 'outlet', pressure = '25/1.4' }
        boundaries.y_max = { kind = 'outlet', pressure = '25/1.4' }
        boundaries.y_min = { kind = 'wall', where = 'x > 0' }
        lines.plate = { from = [0.2, 0], to = [1, 0], points = 9, fields = ['shear_x', 'wall_temperature'] }",
    );
    let line = bench.table("it/lines/plate.csv");
    for (x, shear) in line["x"].iter().zip(&line["shear_x"]) {
        assert_near(2.0 * shear, 0.664 / (1e4 * x).sqrt(), 0.03);
    }
    // Pohlhausen's recovery factor is the root of the Prandtl number.
    assert_near((line["wall_temperature"][4] * 1.4 / 25.0 - 1.0) / 0.008, 0.71f64.sqrt(), 0.02);
}

const CYLINDERS: &str = "
    gas = { viscosity = 0.05, gas_constant = 1 }
    domain = { min = [-0.74, -0.93], max = [1.4, 1.21], cells = [48, 48] }
    initial = { density = 1, pressure = 100 }
    walls.inner = { shape.sphere = { centre = [0.3, 0.1], radius = 0.5 }, velocity = ['0.2 - 2*y', '2*x - 0.6'] }
    walls.outer = { shape.sphere = { centre = [0.3, 0.1], radius = 1 }, wet = 'inside', temperature = 100 }
    probes.inner = { field = 'torque_z', wall = 'inner', about = [0.3, 0.1] }
    probes.outer = { field = 'torque_z', wall = 'outer', about = [0.3, 0.1] }
    probes.heat = { field = 'heat_flow', wall = 'outer' }
    probes.middle = { field = 'velocity_y', at = [1.05, 0.1] }
    probes.shear = { field = 'shear', at = [0.6, 0.5] }";
/// 4π μ Ω r₁² r₂² / (r₂² − r₁²).
const TORQUE: f64 = 4.0 * PI * 0.05 * 2.0 / 3.0;

#[test]
fn gas_between_immersed_cylinders_has_the_torque_of_couette_flow() {
    for bench in [steady(CYLINDERS), until(4.0, CYLINDERS)] {
        assert_near(bench.last("inner"), -TORQUE, 0.03);
        assert_near(bench.last("outer"), TORQUE, 0.03);
        assert_near(bench.last("middle"), 2.0 / 3.0 * (1.0 / 0.75 - 0.75), 0.01);
        assert_near(bench.last("shear"), TORQUE / (0.5 * PI), 0.1);
    }
}

#[test]
fn the_work_of_a_turning_cylinder_leaves_as_heat() {
    let heat = |cells: &str| steady(&CYLINDERS.replace("48, 48", cells)).last("heat");
    assert_near(heat("96, 96"), 2.0 * TORQUE, 0.03);
}

#[test]
fn a_falling_film_between_slanted_plates_converges_at_second_order() {
    // Channels of width 1/√5 along (2, 1), in a periodic box.
    let error = |cells: usize| {
        let bench = steady(&format!(
            "gravity = ['0.2 / sqrt(5)', '0.1 / sqrt(5)']
            gas = {{ viscosity = 0.01, gas_constant = 1 }}
            domain = {{ min = [0, 0], max = [1, 0.5], cells = [{cells}, {}] }}
            initial = {{ density = 1, pressure = 10 }}
            {}
            walls.plate = {{ shape.plate.corners = [[0.013, 0], [1.013, 0.5]], temperature = 10 }}
            probes.speed = {{ field = 'speed', at = [0.513, 0] }}
            probes.drag = {{ field = 'force_x', wall = 'plate' }}",
            cells / 2,
            periodic("xy")
        ));
        assert_near(bench.last("drag"), 0.1 / 5f64.sqrt(), 0.02);
        (bench.last("speed") / (0.1 * 0.2 / (8.0 * 0.01)) - 1.0).abs()
    };
    let [coarse, fine] = [32, 128].map(error);
    assert_below(fine, 1e-3);
    assert_below(fine / coarse, 0.1);
}

#[test]
fn a_shaking_wall_makes_the_layer_of_stokes() {
    // The same on a side of the domain, and immersed off the cells' faces.
    for (low, wall) in [
        (0.0, "boundaries.y_min = { kind = 'wall', velocity = ['0.01*cos(t)', 0] }"),
        (
            -0.13,
            "walls.floor = { shape.box = { min = [-9, -1], max = [9, 0] }, velocity = ['0.01*cos(t)', 0] }",
        ),
    ] {
        let error = |cells: usize| {
            let bench = until(
                2.0,
                &format!(
                    "gas = {{ viscosity = 0.5, gas_constant = 1 }}
                    domain = {{ min = [0, {low}], max = [1, 12], cells = [1, {cells}] }}
                    initial = {{ density = 1, pressure = 1, velocity = ['0.01*exp(-y)*cos(y)', 0] }}
                    {}{wall}
                    lines.up = {{ from = [0.5, 0.2], to = [0.5, 5], points = 25, fields = ['velocity_x'] }}",
                    periodic("x")
                ),
            );
            let line = bench.table("it/lines/up.csv");
            let error = |(y, u): (&f64, &f64)| 100.0 * u - (-y).exp() * (2.0 - y).cos();
            largest(line["y"].iter().zip(&line["velocity_x"]).map(error))
        };
        let [coarse, fine] = [120, 480].map(error);
        assert_below(fine, 1e-3);
        assert_below(fine / coarse, 0.1);
    }
}

#[test]
fn slanted_waves_of_shear_and_sound_decay_as_stokes_and_kirchhoff_say() {
    // Along (1, 1, 1), so that every term of the stress has a part, and across the edges of blocks.
    let kept = |gas: &str, [pressure, u, v, w]: [f64; 4], end: f64, field: &str| {
        let wave = |size: f64| format!("{size} * 1e-4 * cos(2*pi*(x + y + z))");
        let settings = format!(
            "gas = {{ {gas}, gas_constant = 1 }}
            domain = {{ min = [0, 0, 0], max = [1, 1, 1], cells = [24, 24, 24] }}
            initial = {{ density = '1 + {0}', pressure = '1/1.4 + {0}', velocity = ['{1}', '{2}', '{3}'] }}
            output.fields = false
            {4}
            probes.crest = {{ field = '{field}', at = ['1/48', '1/48', '47/48'] }}",
            wave(pressure), wave(u), wave(v), wave(w), periodic("xyz")
        );
        let crest = &until(end, &settings).table("it/probes.csv")["crest"];
        -(crest[crest.len() - 1] / crest[0]).ln() / (12.0 * PI * PI * end)
    };
    assert_near(kept("viscosity = 0.01", [0.0, 1.0, 1.0, -2.0], 0.5, "velocity_x"), 0.01, 0.01);
    let (along, period) = (3f64.sqrt().recip(), 3f64.sqrt().recip());
    let gas = "viscosity = 0.002, bulk_viscosity = 0.003, prandtl = 0.5";
    let diffusivity = 4.0 / 3.0 * 0.002 + 0.003 + 0.4 * 0.002 / 0.5;
    assert_near(
        kept(gas, [1.0, along, along, along], 2.0 * period, "velocity_x"),
        0.5 * diffusivity,
        0.03,
    );
}

#[test]
fn a_gas_conducts_by_sutherlands_law_and_takes_a_given_flux() {
    let gap =
        "gas = { viscosity = 1.716e-5, conductivity = 0.0241, sutherland.temperature = '0 degC' }
        domain = { min = [0], max = ['1 mm'], cells = [40] }
        initial = { pressure = '1 bar', temperature = 300 }
        boundaries.x_min = { kind = 'wall', temperature = 300 }
        probes.cold = { field = 'heat_flow', wall = 'x_min' }
        probes.hot = { field = 'wall_temperature', at = ['1 mm'] }
        probes.mass.field = 'mass'
        boundaries.x_max = { kind = 'wall', ";
    let conductivity = |t: f64| 0.0241 * (t / 273.15).powf(1.5) * 383.55 / (t + 110.4);
    let flux = (0..900).map(|step| conductivity(300.5 + f64::from(step))).sum::<f64>() / 1e-3;
    let bench = steady(&format!("{gap}temperature = 1200 }}"));
    assert_near(bench.last("cold"), flux, 1e-3);
    assert_near(bench.last("mass"), 1e5 / (287.0 * 300.0) * 1e-3, 1e-6);
    assert_near(steady(&format!("{gap}heat_flux = {flux} }}")).last("hot"), 1200.0, 1e-3);
}

#[test]
fn an_atmosphere_stays_at_rest_over_a_slope() {
    // It is two thirds of a scale height deep, and a free fall would reach a speed of 2.
    let bench = until(
        2.0,
        "gravity = [0, -1]
        gas.gas_constant = 1
        domain = { min = [0, 0], max = [1, 1], cells = [40, 40] }
        initial = { temperature = 1.5, pressure = 'exp(-y / 1.5)' }
        boundaries.y_max = 'non_reflecting'
        walls.hill.shape.sphere = { centre = [0.5, -0.3], radius = 0.55 }
        lines.across = { from = [0, 0.27], to = [1, 0.27], fields = ['speed'] }",
    );
    assert_below(largest(bench.table("it/lines/across.csv")["speed"].clone()), 1e-4);
}

#[test]
fn air_in_a_heated_cavity_has_the_nusselt_number_of_de_vahl_davis() {
    // Ra 10,000 with 10 K across it, at a Mach number of 1e-4.
    let size = (1e4 * 1.5e-5f64.powi(2) / 0.71 / (9.81 * 10.0 / 300.0)).cbrt();
    let bench = steady(&format!(
        "gravity = [0, -9.81]
        gas.viscosity = 1.8e-5
        domain = {{ min = [0, 0], max = [{size}, {size}], cells = [64, 64] }}
        initial = {{ temperature = 300, density = 1.2 }}
        boundaries.x_min = {{ kind = 'wall', temperature = 305 }}
        boundaries.x_max = {{ kind = 'wall', temperature = 295 }}
        probes.cold = {{ field = 'heat_flow', wall = 'x_max' }}"
    ));
    assert_near(bench.last("cold") / (10.0 * 1.8e-5 * 1004.5 / 0.71), 2.243, 0.02);
}

#[test]
fn a_square_duct_has_the_profile_and_the_pressure_drop_of_its_series() {
    let bench = steady(
        "gas.viscosity = 1.8e-5
        domain = { min = [0, 0, 0], max = ['5 mm', '0.5 mm', '0.5 mm'], cells = [40, 12, 12] }
        initial = { pressure = '1 bar', temperature = 300 }
        boundaries.x_min = { kind = 'inlet', velocity = [0.2, 0, 0], temperature = 300 }
        boundaries.x_max = { kind = 'outlet', pressure = '1 bar' }
        boundaries.y_min = 'symmetry'
        boundaries.z_min = 'symmetry'
        lines.axis = { from = ['2 mm', 0, 0], to = ['4 mm', 0, 0], points = 2, fields = ['velocity_x', 'pressure'] }",
    );
    // Shah and London: the peak is 2.0962 times the mean, and f Re is 56.91.
    let axis = bench.table("it/lines/axis.csv");
    assert_near(axis["velocity_x"][1], 0.2 * 2.0962, 0.01);
    assert_near(
        axis["pressure"][0] - axis["pressure"][1],
        56.91 * 1.8e-5 * 0.2 / 2e-6 * 2e-3,
        0.01,
    );
}

#[test]
fn a_reservoir_feeds_a_duct_isentropically_until_it_chokes() {
    for (back, mach) in [(0.843_019, 0.5), (0.2, 1.0)] {
        let duct = format!(
            "domain = {{ min = [0], max = [1], cells = [20] }}
            initial = {{ pressure = '1 bar', temperature = 300 }}
            boundaries.x_max = {{ kind = 'inlet', total_pressure = '1 bar', total_temperature = 400 }}
            boundaries.x_min = {{ kind = 'outlet', pressure = '{back} bar' }}
            probes.density = {{ field = 'density', at = [0.5] }}
            probes.velocity = {{ field = 'velocity_x', at = [0.5] }}"
        );
        let flux =
            1e5 * (1.4f64 / (287.0 * 400.0)).sqrt() * mach / (1.0f64 + 0.2 * mach * mach).powi(3);
        for bench in [steady(&duct), until(0.5, &duct)] {
            assert_near(-bench.last("density") * bench.last("velocity"), flux, 1e-3);
        }
    }
}

#[test]
fn a_viscous_flow_has_the_same_bits_in_any_blocks_and_threads() {
    let settings = "gravity = [0, -3, 1]
        gas = { viscosity = 0.01, gas_constant = 1, sutherland = { temperature = 1, constant = 0.4 } }
        domain = { min = [0, 0, 0], max = [1, 1, 1], cells = [19, 14, 11] }
        initial = { density = 1, pressure = 1, velocity = ['0.3*z', 0, '0.1*x'] }
        boundaries = { x_min = 'periodic', x_max = 'periodic', y_max = { kind = 'outlet', pressure = 0.9 }, z_min = 'symmetry' }
        walls.ball = { shape.sphere = { centre = [0.1, 0.3, 0.2], radius = 0.26 }, temperature = 1.5, displacement = ['0.3*t', 0, 0] }
        lines.through = { from = [0, 0.7, 0], to = [1, 0, 1], fields = ['density', 'speed'] }";
    let line = |cells: usize, threads: &str| {
        let bench = Bench::alone(
            "fluid",
            "end = 0.2",
            &format!("numerics.block_cells = {cells}\n{settings}"),
        );
        bench.run(&[threads]).read("out/case/it/lines/through.csv")
    };
    assert_eq!(line(4, "--threads=2"), line(32, "--threads=1"));
}

#[test]
fn keys_that_a_gas_or_a_side_cannot_use_are_refused() {
    let rest = "domain = { min = [0, 0], max = [1, 1], cells = [8, 8] }
        initial = { pressure = 1e5, temperature = 300 }";
    let viscous = "gas.viscosity = 1e-5\n";
    for (gas, keys, words) in [
        ("", "gas.prandtl = 0.7", "needs a `viscosity`"),
        ("", "boundaries.y_min = { kind = 'wall', temperature = 400 }", "inviscid gas"),
        ("", "probes.a = { field = 'shear', at = [0.5, 0] }", "inviscid gas has no `shear`"),
        ("", "gravity = [0, 0, -9.8]", "needs 2 entries"),
        ("", "boundaries.x_min = { kind = 'inlet', velocity = [1, 0] }", "needs a `temperature`"),
        (
            "",
            "boundaries.x_min = { kind = 'inlet', velocity = [400, 0], temperature = 300 }",
            "supersonic",
        ),
        (
            "",
            "boundaries.x_min = { kind = 'outlet', pressure = 1e5, density = 1 }",
            "an outlet has no `density`",
        ),
        (
            "",
            "boundaries.x_max = { kind = 'inlet', total_pressure = 2e5, total_temperature = 300, direction = [1, 0] }",
            "into the domain",
        ),
        (viscous, "gas.prandtl = 1\ngas.conductivity = 1", "either"),
        (
            viscous,
            "boundaries.y_min = { kind = 'wall', temperature = 400, heat_flux = 1 }",
            "either",
        ),
        (viscous, "boundaries.y_min = { kind = 'wall', velocity = [0, 1] }", "through the wall"),
        (
            viscous,
            "boundaries.y_min = { kind = 'wall', temperature = '300 - 400*x' }",
            "greater than zero",
        ),
        (viscous, "boundaries.y_min = { kind = 'wall', where = 'x > 2' }", "no cell"),
        (viscous, "probes.a = { field = 'heat_flux', at = [0.5, 0.5] }", "not on a wall"),
    ] {
        let bench = Bench::alone("fluid", "end = 1e-4", &format!("{gas}{keys}\n{rest}"));
        bench.rensei(&["run", "case"]).expect(2, &[words, "it.toml:"]);
    }
}

#[test]
fn slow_air_settles_in_few_steps_and_needs_a_way_out() {
    // Plane Poiseuille flow at Mach 0.00015.
    let channel = "gas.viscosity = 1.8e-5
        domain = { min = [0, 0], max = ['40 mm', '4 mm'], cells = [80, 24] }
        initial = { pressure = '1 bar', temperature = 300 }
        boundaries.x_min = { kind = 'inlet', velocity = [0.05, 0], temperature = '300 + 0 * t' }
        probes.peak = { field = 'velocity_x', at = ['30 mm', '2 mm'] }\n";
    let open = format!("{channel}boundaries.x_max = {{ kind = 'outlet', pressure = '1 bar' }}");
    let bench = Bench::alone("fluid", "steady = true", &open);
    bench.rensei(&["run", "case"]).expect(0, &["`t` was the window's number"]);
    assert_near(bench.last("peak"), 0.075, 0.01);
    assert_below(bench.metric("it", "steps"), 80.0);
    let closed = Bench::alone("fluid", "steady = true", channel);
    closed.rensei(&["run", "case"]).expect(2, &["no way out", "it.toml:4"]);
}
