//! Laminar and inviscid flows with exact answers.

use std::f64::consts::{PI, TAU};

use super::{Lattice, STEADY, gas, plot3d, sector};
use crate::harness::{Bench, assert_below, assert_near, largest, mean};

#[test]
fn a_uniform_flow_stays_uniform_on_a_wavy_grid() {
    for (cells, velocity, ends) in [
        ([16, 12, 0], "[0.5, -0.3]", "from = [0.1, 0.1], to = [0.9, 0.8]"),
        ([8, 7, 6], "[0.5, -0.3, 0.2]", "from = [0.1, 0.1, 0.2], to = [0.9, 0.8, 0.9]"),
    ] {
        let state = format!("density = 1, pressure = 1, velocity = {velocity}");
        let open = format!("{{ kind = 'non_reflecting', faces = 'block_1', {state} }}");
        for (time, sides) in [("end = 2", "'periodic'"), ("end = 2", &open), (STEADY, &open)] {
            let settings = format!(
                "gas.viscosity = 1e-3\ninitial = {{ {state} }}\nboundaries.all = {sides}
                lines.across = {{ {ends}, fields = ['density', 'pressure', 'velocity_x', 'velocity_y'] }}"
            );
            let line =
                gas(time, &[Lattice::wavy(cells)], &settings).run(&[]).table("it/lines/across.csv");
            for (field, value) in
                [("density", 1.0), ("pressure", 1.0), ("velocity_x", 0.5), ("velocity_y", -0.3)]
            {
                assert_below(largest(line[field].iter().map(|found| found - value)), 1e-12);
            }
        }
    }
}

/// Five blocks in all orientations, left-handed ones too, that meet along parts of their sides. One is a cell thick.
fn cut(whole: &Lattice) -> Vec<Lattice> {
    let ([ni, nj, nk], is_3d) = (whole.nodes.map(|nodes| nodes - 1), whole.dimensions() == 3);
    let axes = |solid: [usize; 3], plane: [usize; 3]| if is_3d { solid } else { plane };
    vec![
        whole.part([5..ni, 0..3, 0..nk], axes([2, 0, 1], [1, 0, 2]), [true, false, false]),
        whole.part([0..4, 0..6, 0..nk], [0, 1, 2], [true, true, is_3d]),
        whole.part([4..5, 0..nj, 0..nk], axes([1, 2, 0], [1, 0, 2]), [false; 3]),
        whole.part([0..4, 6..nj, 0..nk], axes([0, 2, 1], [0, 1, 2]), [false, true, false]),
        whole.part([5..ni, 3..nj, 0..nk], [1, 0, 2], [true, true, false]),
    ]
}

#[test]
fn one_block_and_the_same_cut_and_turned_into_many_give_one_answer() {
    for (cells, zero, ends) in [([20, 16, 0], "", ""), ([10, 9, 5], ", 0", ", 0.4")] {
        let whole = Lattice::wavy(cells);
        let settings = format!(
            "gas = {{ viscosity = 0.01, gas_constant = 1 }}\ngravity = [0.05, 0{zero}]
            initial = {{ density = 1, pressure = 'if(hypot(x - 0.3, y - 0.4) < 0.2, 3, 1)' }}
            boundaries.sides = {{ kind = 'periodic' }}
            boundaries.floor = {{ kind = 'wall', temperature = 1, faces = FLOOR }}
            boundaries.lid = {{ kind = 'wall', heat_flux = 0.01, faces = LID }}
            steady.tolerance = 1e-11
            probes = {{ drag = {{ field = 'force_x', wall = 'floor' }}, mass.field = 'mass' }}
            lines.across = {{ from = [0.1, 0.1{ends}], to = [0.9, 0.9{ends}], fields = ['pressure', 'velocity_x'] }}"
        );
        let sides = match cells[2] {
            0 => [
                "['block_1.i_max', 'block_2.j_max', 'block_3.i_min']",
                "['block_3.i_max', 'block_4.j_min', 'block_5.i_min']",
            ],
            _ => [
                "['block_1.k_min', 'block_2.j_max', 'block_3.i_min']",
                "['block_3.i_max', 'block_4.k_max', 'block_5.i_min']",
            ],
        };
        for (time, limit) in [("end = 0.4", 1e-11), (STEADY, 1e-8)] {
            let [one, many] = [(vec![whole.clone()], ["'j_min'", "'j_max'"]), (cut(&whole), sides)]
                .map(|(blocks, sides)| {
                    let bench = gas(
                        time,
                        &blocks,
                        &settings.replace("FLOOR", sides[0]).replace("LID", sides[1]),
                    );
                    let (line, mass) = (
                        bench.run(&[]).table("it/lines/across.csv"),
                        bench.table("it/probes.csv")["mass"].clone(),
                    );
                    assert_near(mass[mass.len() - 1], mass[0], 1e-12);
                    [&line["pressure"][..], &line["velocity_x"], &[bench.last("drag")]].concat()
                });
            assert!(largest(one[200..400].iter().copied()) > 0.1);
            assert_below(largest(one.iter().zip(&many).map(|(a, b)| a - b)), limit);
        }
    }
}

#[test]
fn a_slanted_shock_tube_is_the_cartesian_one_and_a_near_vacuum_stays_a_gas() {
    let tube =
        Lattice::new([200, 2, 0], |[s, t, _]| [0.8 * s - 0.006 * t, 0.6 * s + 0.008 * t, 0.0]);
    let run = |end: &str, states: &str| {
        let settings = format!(
            "initial = {{ {states} }}\nboundaries = {{ ends = {{ kind = 'outflow', faces = ['i_min', 'i_max'] }}, sides = 'periodic' }}
            lines.axis = {{ from = [-0.0015, 0.002], to = [0.7985, 0.602], fields = ['density'] }}"
        );
        let bench = gas(
            end,
            std::slice::from_ref(&tube),
            &settings.replace("LEFT", "0.8 * x + 0.6 * y < 0.5"),
        );
        bench.run(&[]).table("it/lines/axis.csv")["density"].clone()
    };
    let found = run("end = 0.2", "density = 'if(LEFT, 1, 0.125)', pressure = 'if(LEFT, 1, 0.1)'");
    let exact = |at: usize| {
        crate::cases::exact_density(
            [1.0, 0.0, 1.0],
            [0.125, 0.0, 0.1],
            ((at as f64 + 0.5) / 200.0 - 0.5) / 0.2,
        )
    };
    assert_below(
        mean(&Vec::from_iter(
            found.iter().enumerate().map(|(at, found)| (found - exact(at)).abs()),
        )),
        3e-3,
    );
    let found = run(
        "end = 0.03",
        "density = 1, pressure = 0.4, velocity = ['if(LEFT, -8, 8)', 'if(LEFT, -6, 6)']",
    );
    assert!(found.iter().all(|&density| density > 0.0) && found[100] < 0.01);
}

/// The inner wall turns at 1 rad/s and is at 310 K, and the outer one is still and at 300 K.
const COUETTE: &str = "gas = { viscosity = 1, conductivity = 1000 }\ninitial = { density = 1, temperature = 300 }
    steady.tolerance = 1e-9
    probes = { torque = { field = 'torque_z', wall = 'i_max' }, heat = { field = 'heat_flow', wall = 'i_max' } }
    boundaries.i_min = { kind = 'wall', velocity = ['-y', 'x'], temperature = 310 }
    boundaries.i_max = { kind = 'wall', temperature = 300 }\n";

#[test]
fn the_flow_between_turning_cylinders_converges_at_second_order_in_a_periodic_sector() {
    let errors = |block: Lattice, settings: &str, share: f64| {
        let bench = gas(STEADY, &[block], settings);
        let [torque, heat] =
            [bench.run(&[]).last("torque"), bench.last("heat")].map(|value| value / share);
        // The part of the heat of friction that goes outwards.
        let friction = 4.0 * PI * 16.0 / 9.0 * (0.75 / (2.0 * 2f64.ln()) - 0.25);
        [torque / (16.0 * PI / 3.0) - 1.0, heat / (TAU * 1e4 / 2f64.ln() + friction) - 1.0]
    };
    let periodic = format!("{COUETTE}boundaries.cuts = 'periodic'");
    let [coarse, fine] = [12, 24]
        .map(|cells| errors(sector([cells, cells / 2, 0], TAU / 12.0), &periodic, 1.0 / 12.0));
    for at in 0..2 {
        assert_below(fine[at], 5e-3);
        assert_below(fine[at] / coarse[at], 0.35);
    }
    // The whole ring meets itself, and a sector round the x axis is periodic along that too.
    let whole = errors(sector([12, 72, 0], TAU), COUETTE, 1.0);
    let mut solid = sector([12, 6, 3], TAU / 12.0);
    solid.points.iter_mut().for_each(|point| point.rotate_right(1));
    let turned = errors(
        solid,
        &periodic.replace("['-y', 'x']", "[0, '-z', 'y']").replace("torque_z", "torque_x"),
        1.0 / 12.0,
    );
    assert_below(largest((0..2).map(|at| whole[at] - coarse[at])), 1e-7);
    assert_below(largest((0..2).map(|at| turned[at] - coarse[at])), 1e-4);
}

#[test]
fn a_reservoir_feeds_the_stream_of_its_angle_and_turbulence() {
    let settings = "gas.viscosity = 1e-5\nturbulence.model = 'launder_sharma'\ninitial = { pressure = 1e5, temperature = 300 }
        boundaries.i_max = { kind = 'outlet', pressure = 1e5 }\nboundaries.sides = 'periodic'
        [boundaries.i_min]\nkind = 'inlet'\ntotal_pressure = 1.2e5\ntotal_temperature = 400\nangle = '30 deg'
        turbulence_intensity = '2 %'\nturbulence_length = '20 mm'
        [probes]\nflow = { field = 'mass_flow', boundary = 'i_max' }\nangle = { field = 'flow_angle', boundary = 'i_max' }
        total = { field = 'total_pressure', boundary = 'i_max' }\nenergy = { field = 'energy_flow', boundary = 'i_min' }
        first = { field = 'k', boundary = 'i_min' }\nlast = { field = 'k', boundary = 'i_max' }";
    let bench =
        gas(STEADY, &[Lattice::new([60, 4, 0], |[x, y, _]| [x, y + 0.5 * x * x, 0.0])], settings);
    let temperature = 400.0 / 1.2f64.powf(1.0 / 3.5);
    let (speed, along) = ((2.0 * 1004.5 * (400.0 - temperature)).sqrt(), (PI / 6.0).cos());
    let (flow, k) = (1e5 / (287.0 * temperature) * speed * along, 1.5 * (0.02 * speed).powi(2));
    bench.run(&[]);
    for (probe, expected) in [
        ("flow", flow),
        ("angle", PI / 6.0),
        ("total", 1.2e5),
        ("energy", -flow * 1004.5 * 400.0),
        ("first", k),
    ] {
        assert_near(bench.last(probe), expected, 1e-4);
    }
    let turns = 0.09f64.powf(0.75) * k.sqrt() / 0.02 / (speed * along);
    assert_near(bench.last("last"), k * (1.0 + 0.92 * turns).powf(-1.0 / 0.92), 0.01);
    assert!(
        bench.read("out/case/report.html").contains("residuals of it")
            && bench.table("it/residuals.csv").len() == 6
    );
}

#[test]
fn a_ramp_turns_a_supersonic_stream_through_the_oblique_shock_of_the_tables() {
    let ramp = Lattice::new([60, 30, 0], |[s, t, _]| {
        [1.5 * s - 0.5, t + (1.0 - t) * (1.5 * s - 0.5).max(0.0) * (PI / 18.0).tan(), 0.0]
    });
    let state = "density = 1.4, pressure = 1, velocity = [2, 0]";
    let settings = format!(
        "initial = {{ {state} }}\nlines.ramp = {{ wall = 'j_min', fields = ['pressure'] }}
        boundaries = {{ i_min = {{ kind = 'inflow', {state} }}, j_min = 'wall', rest = {{ kind = 'outflow', faces = ['i_max', 'j_max'] }} }}"
    );
    let line = gas(STEADY, &[ramp], &settings).run(&[]).table("it/lines/ramp.csv");
    // Mach 2 and 10°, from NACA Report 1135.
    assert_near(mean(&line["pressure"][40..]), 1.7066, 3e-3);
    assert_near(line["arc_length"][59], 0.5 + (1.0 - 0.0125) / (PI / 18.0).cos(), 1e-12);
}

/// The ring's gas inside a solid ring of Plot3D blocks, from radius 2 to 4.
fn rings(time: &str, scheme: &str) -> Bench {
    let settings = COUETTE.replace("'wall', temperature = 300", "'wall', coupled = true");
    let bench = gas(time, &[sector([12, 48, 0], TAU)], &settings);
    let mut solid = sector([16, 60, 0], TAU);
    solid.points.iter_mut().for_each(|point| *point = point.map(|part| 2.0 * part));
    let halves = [
        solid.part([0..16, 0..25, 0..0], [0, 1, 2], [false; 3]),
        solid.part([0..16, 25..60, 0..0], [1, 0, 2], [false; 3]),
    ];
    bench.write("case/solid.p3d", plot3d(&halves)).write(
        "case/solid.toml",
        "mesh.file = 'solid.p3d'\nmaterials.a = { conductivity = 3000, density = 1, specific_heat = 1000 }\nparts = [{ material = 'a' }]
        initial.temperature = 300\nconditions = [{ on = ['block_1.i_max', 'block_2.j_max'], temperature = 300 }]
        interfaces.bore.on = ['block_1.i_min', 'block_2.j_min']
        probes.bore = { field = 'temperature', of = 'mean', on = 'block_1.i_min' }",
    );
    let partner = "[participants.solid]\nsolver = 'heat'\nsettings = 'solid.toml'\n[[couplings]]\nbetween = ['it.i_max', 'solid.bore']";
    bench.write("case/case.toml", format!("{}\n{partner}\n{scheme}", bench.read("case/case.toml")));
    bench
}

#[test]
fn a_gas_and_a_solid_of_blocks_conduct_in_series_and_keep_their_books_in_time() {
    let bench = rings(STEADY, "");
    assert_near(
        bench.run(&[]).table("solid/probes.csv")["bore"].last().unwrap() - 300.0,
        2.5,
        0.01,
    );
    for kind in ["kind = 'loose'", "kind = 'strong'"] {
        let bench = rings("end = 0.05\nwindow = 1e-3", kind);
        bench.edit("case/it.toml", "steady.tolerance = 1e-9", "probes.energy.field = 'energy'");
        bench.edit("case/it.toml", "probes = { torque = { field = 'torque_z', wall = 'i_max' }, heat = { field = 'heat_flow', wall = 'i_max' } }", "");
        bench.edit("case/it.toml", ", velocity = ['-y', 'x'], temperature = 310", "").edit(
            "case/solid.toml",
            "initial.temperature = 300",
            "initial.temperature = 400",
        );
        let energy = bench.run(&[]).table("it/probes.csv")["energy"].clone();
        let gained = energy[energy.len() - 1] - energy[0];
        assert_near(*bench.table("coupling.csv")["it.i_max.heat"].last().unwrap(), gained, 1e-9);
        assert_near(
            -bench.table("solid/probes.csv")["interface_heat"].last().unwrap(),
            gained,
            0.01,
        );
    }
}

#[test]
fn a_cylinder_at_mach_6_settles_from_the_free_stream_to_the_pitot_pressure() {
    let front = Lattice::new([40, 30, 0], |[round, out, _]| {
        let (sine, cosine) = (PI * (round - 0.5)).sin_cos();
        [-(1.0 + 0.8 * out) * cosine, (1.0 + 2.0 * out) * sine, 0.0]
    });
    let state = "density = 1.4, pressure = 1, velocity = [6, 0]";
    let settings = format!(
        "initial = {{ {state} }}\nprobes.nose = {{ field = 'pressure', at = [-1, 0] }}
        boundaries = {{ j_max = {{ kind = 'inflow', {state} }}, j_min = 'wall', rest = {{ kind = 'outflow', faces = ['i_min', 'i_max'] }} }}"
    );
    let pitot = (1.2 * 36f64).powf(3.5) * (6.0 / (7.0 * 36.0 - 1.0f64)).powf(2.5);
    assert_near(gas(STEADY, &[front], &settings).run(&[]).last("nose"), pitot, 0.03);
}
