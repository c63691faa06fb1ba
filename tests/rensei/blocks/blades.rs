//! Cascades from an outline, and the blades' cases on coarser grids.

use std::f64::consts::{PI, TAU};

use super::{STEADY, c3x_data};
use crate::harness::{Bench, assert_below, assert_near, crossing, largest};

/// A NACA four-digit thickness on a parabola, with a sharp tail and a chord of 1; and its area without the camber.
fn aerofoil(turning: f64, stagger: f64, thickness: f64) -> (String, f64) {
    let slope = (0.5 * turning.to_radians()).tan();
    let point = |step: i32| {
        let x = 0.5 * (1.0 + (f64::from(step) * PI / 30.0).cos());
        let half = 5.0
            * thickness
            * (0.2969 * x.sqrt() + x * (-0.126 + x * (-0.3516 + x * (0.2843 - 0.1036 * x))));
        let (y, (sine, cosine)) = (
            slope * x * (1.0 - x) + half.copysign(f64::from(30 - step)),
            stagger.to_radians().sin_cos(),
        );
        format!("{} {}\n", x * cosine - y * sine, x * sine + y * cosine)
    };
    (format!("NACA 4412\n{}", (0..=60).map(point).collect::<String>()), 0.6809 * thickness)
}

#[test]
fn the_passage_and_the_metal_fill_the_cascade_for_any_blade() {
    for (turning, stagger, thickness, pitch) in [
        (10.0, 45.0, 0.08, 0.7),
        (110.0, -10.0, 0.3, 0.75),
        (0.0, 0.0, 0.12, 3.0),
        (60.0, -60.0, 0.15, 0.9),
    ] {
        let (outline, area) = aerofoil(turning, stagger, thickness);
        let curve = "outline = { file = 'blade.dat', length_unit = '100 mm' }";
        let settings = format!(
            "initial = {{ density = 1, pressure = 1 }}\nprobes.volume.field = 'mass'
            boundaries = {{ blade = 'wall', inlet = 'outflow', outlet = 'outflow' }}
            lines.inlet = {{ wall = 'inlet', fields = [] }}\nlines.outlet = {{ wall = 'outlet', fields = [] }}
            lines.suction = {{ wall = 'suction_side', fields = [] }}\nlines.pressure = {{ wall = 'pressure_side', fields = [] }}
            [grid.cascade]\n{curve}\npitch = '{pitch} * 0.1 m'\ncells = [200, 24]\nwall_cell = '10 um'"
        );
        let bench = Bench::alone("fluid", "windows = 1\nwindow = 1e-9", &settings);
        bench.write("case/blade.dat", &outline).run(&[]);
        let [inlet, outlet] =
            ["inlet", "outlet"].map(|end| bench.table(&format!("it/lines/{end}.csv"))["x"][0]);
        assert_near(0.1 * pitch * (outlet - inlet) - bench.last("volume"), 0.01 * area, 0.005);
        let [suction, pressure] =
            ["suction", "pressure"].map(|side| bench.table(&format!("it/lines/{side}.csv")));
        let middle = 0.05 * f64::to_radians(stagger).cos();
        let [upper, lower] =
            [&suction, &pressure].map(|side| crossing(&side["y"], &side["x"], middle));
        assert!(
            (upper > lower || turning == 0.0) && suction["x"].len() + pressure["x"].len() == 200
        );

        let settings = format!(
            "materials.a.conductivity = 1\nparts = [{{ material = 'a' }}]\nconditions = [{{ on = 'surface', temperature = 1 }}, {{ source = 1 }}]
            [mesh.blade]\n{curve}\ncell_size = '2 mm'\nspan = 0.2\nspan_cells = 2"
        );
        let bench = Bench::alone("heat", STEADY, &settings);
        assert_near(
            bench.write("case/blade.dat", &outline).run(&[]).last("source_power"),
            0.002 * area,
            0.005,
        );
    }
}

const DISC: &str = "materials.a.conductivity = 1\nparts = [{ material = 'a' }]
    conditions = [{ on = 'surface', temperature = 300 }, { on = 'holes', temperature = 400 }]
    probes.flow = { field = 'heat_flow', on = 'hole_1' }
    [mesh.blade]\noutline = { centre = [0, 0], diameter = 2 }\ncell_size = 0.03\n";

#[test]
fn a_hole_off_the_centre_of_a_disc_conducts_as_its_shape_factor_says() {
    let bench = Bench::alone(
        "heat",
        STEADY,
        &format!("{DISC}holes = [{{ centre = [0.4, 0], diameter = 0.5 }}]"),
    );
    assert_near(
        bench.run(&[]).last("flow"),
        100.0 * TAU / ((4.0 + 0.25 - 4.0 * 0.16) / 2.0f64).acosh(),
        2e-3,
    );
}

#[test]
fn a_curve_is_the_same_in_lednicers_format_and_with_its_columns_exchanged() {
    let (selig, _) = aerofoil(30.0, 0.0, 0.12);
    let rows: Vec<&str> = selig.lines().skip(1).collect();
    let upper: Vec<&str> = rows[..=30].iter().rev().copied().collect();
    let lednicer = format!(
        "NACA 65-010 AIRFOIL\n31. 31.\n\n{}\n\n{}",
        upper.join("\n"),
        rows[30..].join("\n")
    );
    let exchanged =
        rows.iter().map(|row| row.split_once(' ').map(|(x, y)| format!("{y};{x};ok\n")).unwrap());
    let settings = "materials.a.conductivity = 1\nparts = [{ material = 'a' }]\nconditions = [{ on = 'surface', temperature = 'x + 1' }]
        probes.mean = { field = 'temperature', of = 'mean' }\nmesh.blade.outline = { file = 'blade.dat', length_unit = 'm' }";
    let bench = Bench::alone("heat", STEADY, settings);
    let [first, second, third] =
        [selig.clone(), lednicer, format!("Y;X;note\n{}", exchanged.collect::<String>())]
            .map(|file| bench.write("case/blade.dat", file).run(&[]).last("mean"));
    assert_eq!([second, third], [first; 2]);
}

#[test]
fn outlines_and_holes_that_make_no_blade_are_refused() {
    for (holes, words) in [
        ("{ centre = [0.9, 0], diameter = 0.5 }", "hole 1 is not wholly inside"),
        (
            "{ centre = [0, 0], diameter = 0.1 }, { centre = [0, 0], diameter = 0.5 }",
            "hole 2 runs into hole 1",
        ),
        ("{ points = [[0, 0], [0.1, 0.1], [0.1, 0], [0, 0.1]] }", "crosses itself"),
        ("{ points = [[0, 0], [0.1, 0.1], [0.2, 0.2]] }", "encloses nothing"),
        ("{ points = [[0, 0], [100, 0], [0, 100]] }", "length_unit"),
        ("{ centre = [0, 0] }", "a `centre` and a `diameter`"),
    ] {
        let bench = Bench::alone("heat", STEADY, &format!("{DISC}holes = [{holes}]"));
        bench.rensei(&["check", "case"]).expect(2, &[words, "it.toml:8"]);
    }
    Bench::with_case("cooled-blade")
        .rensei(&["check", "case", "--set=pitch=10mm"])
        .expect(2, &["the blades touch", "gas.toml:7"]);
}

/// One of the cases with all its checks, on a coarser grid.
fn coarse(name: &str, fineness: f64) -> Bench {
    let bench = Bench::with_case(name);
    bench.edit("case/case.toml", "fineness = 1\n", &format!("fineness = {fineness}\n"));
    bench
}

#[test]
fn a_cooled_blade_balances_its_heat_and_costs_under_twice_the_steps_of_its_gas() {
    let bench = coarse("cooled-blade", 0.5);
    let alone = bench.run(&["--only=gas"]).metric("gas", "steps");
    assert_below(bench.run(&[]).metric("gas", "steps") / alone, 2.0);
    let (gas, blade) = (bench.table("gas/probes.csv"), bench.table("blade/probes.csv"));
    let (heat, check) = (gas["heat_from_gas"].last().unwrap(), &bench.summary()["checks"][0]);
    assert_eq!(
        [check["computed"].as_f64(), check["within"].as_f64()],
        [heat + blade["heat_from_holes"].last().unwrap(), 1e-3 * heat].map(Some)
    );

    // The lines add up to that heat, and the hottest metal is on one of them.
    let sides =
        ["pressure_side", "suction_side"].map(|side| bench.table(&format!("gas/lines/{side}.csv")));
    let mut sum = 0.0;
    for side in &sides {
        let mut start = 0.0;
        for (at, arc) in side["arc_length"].iter().enumerate() {
            sum += 2.0
                * (arc - start)
                * side["heat_transfer_coefficient"][at]
                * (1200.0 - side["wall_temperature"][at]);
            start = 2.0 * arc - start;
        }
    }
    assert_near(sum, *heat, 1e-6);
    let hottest = largest(sides.iter().flat_map(|side| side["wall_temperature"].clone()));
    assert_near(hottest, *blade["hottest"].last().unwrap(), 2e-3);
    assert!(bench.read("out/case/report.html").contains("distance along suction_side"));
}

#[test]
fn the_coolant_carries_off_the_blades_heat_and_sets_its_holes_temperature() {
    let bench = coarse("cooled-blade-coolant", 0.35);
    let (coolant, blade) =
        (bench.run(&[]).table("coolant/probes.csv"), bench.table("blade/probes.csv"));
    for (hole, bore) in [("front", 6e-3), ("middle", 7e-3), ("rear", 4e-3)] {
        let [heat, exit] =
            ["heat", "exit"].map(|probe| *coolant[&format!("{hole}_{probe}")].last().unwrap());
        let total = |temperature: f64| {
            1004.5 * temperature + 0.5 * (300.0 * 287.0 * temperature / 5e5).powi(2)
        };
        assert_near(300.0 * PI / 4.0 * bore * bore * (total(exit) - 1004.5 * 500.0), heat, 0.01);
        // Dittus and Boelter's law, with air at 550 K.
        let nusselt = 0.023 * (300.0 * bore / 2.85e-5f64).powf(0.8) * 0.7f64.powf(0.4);
        let excess = blade[&format!("{hole}_wall")].last().unwrap() - 0.5 * (500.0 + exit);
        assert_near(heat / (PI * 0.06 * 0.041 * excess), nusselt, 0.15);
    }
}

#[test]
fn the_c3x_vane_meets_its_measurements_on_half_the_grid() {
    let Some(_) = c3x_data() else { return };
    let bench = coarse("c3x", 0.5);
    bench.edit("case/case.toml", "\"launder_sharma\"", "\"launder_sharma_yap\"").run(&[]);
    assert_eq!(bench.summary()["checks"].as_array().unwrap().len(), 4);
    assert!(bench.read("out/case/report.html").contains("x on pressure_side"));
    bench.edit("case/case.toml", "rows.surface = \"pressure\"", "rows.surface = \"presure\"");
    bench.rensei(&["check", "case"]).expect(2, &["did you mean `pressure`"]);
}
