//! The shipped cases, with their own parameters and with others.

use crate::harness::{Bench, assert_below, assert_near, largest, mean, python};

/// The exact density of a Riemann problem for γ = 1.4 at `speed` = x/t, from each side's density,
/// velocity and pressure (Toro, Riemann Solvers, chapter 4).
pub(crate) fn exact_density(left: [f64; 3], right: [f64; 3], speed: f64) -> f64 {
    let sound = |[rho, _, p]: [f64; 3]| (1.4 * p / rho).sqrt();
    let jump = |side @ [rho, _, p]: [f64; 3], star: f64| match star > p {
        true => (star - p) / (1.2 * rho * (star + p / 6.0)).sqrt(),
        false => 5.0 * sound(side) * ((star / p).powf(1.0 / 7.0) - 1.0),
    };
    let halve = |(low, high): (f64, f64), _| match (low * high).sqrt() {
        middle if jump(left, middle) + jump(right, middle) > left[1] - right[1] => (low, middle),
        middle => (middle, high),
    };
    let star = (0..100).fold((1e-12, 1e12), halve).0;
    let contact = left[1] - jump(left, star);
    let (side @ [rho, u, p], sign) = if speed < contact { (left, -1.0) } else { (right, 1.0) };
    let (ahead, ratio) = (sign * (speed - u) / sound(side), star / p);
    match ratio > 1.0 {
        true if ahead > ((6.0 * ratio + 1.0) / 7.0).sqrt() => rho,
        true => rho * (6.0 * ratio + 1.0) / (ratio + 6.0),
        false => rho * ((5.0 + ahead) / 6.0).clamp(ratio.powf(1.0 / 7.0), 1.0).powi(5),
    }
}

#[test]
fn shock_tube_matches_the_exact_solution_for_any_states() {
    let sod = ([1.0, 0.0, 1.0], [0.125, 0.0, 0.1]);
    let problems = [
        (sod, 0.5, 0.2, 200),
        ((sod.1, sod.0), 0.4321, 0.15, 333),
        // Toro's sonic rarefaction, Lax's problem, and two rarefactions that leave a near-vacuum.
        (([1.0, 0.75, 1.0], sod.1), 0.3, 0.2, 400),
        (([0.445, 0.698, 3.528], [0.5, 0.0, 0.571]), 0.5, 0.13, 800),
        (([1.0, -2.0, 0.4], [1.0, 2.0, 0.4]), 0.5, 0.15, 800),
    ];
    let bench = Bench::with_case("shock-tube");
    for ((left, right), diaphragm, end, cells) in problems {
        let mut settings = vec![
            format!("diaphragm={diaphragm}"),
            format!("end_time={end}"),
            format!("cells={cells}"),
        ];
        for (name, [rho, u, p]) in [("left", left), ("right", right)] {
            settings.extend([
                format!("rho_{name}={rho}"),
                format!("u_{name}={u}"),
                format!("p_{name}={p}"),
            ]);
        }
        let arguments: Vec<&str> = settings.iter().flat_map(|setting| ["--set", setting]).collect();
        let axis = bench.run(&arguments).table("gas/lines/axis.csv");
        assert_eq!(axis["x"].len(), cells);
        assert_near(axis["x"][0], 0.5 / cells as f64, 1e-12);
        let error = |(x, density): (&f64, &f64)| {
            (density - exact_density(left, right, (x - diaphragm) / end)).abs()
        };
        assert_below(
            mean(&axis["x"].iter().zip(&axis["density"]).map(error).collect::<Vec<_>>()),
            3e-3,
        );
    }
}

#[test]
fn verify_passes_the_quick_cases() {
    let cases = ["shock-tube", "free-plate"]
        .map(|name| crate::harness::project("cases").join(name).display().to_string());
    let ended = Bench::new().rensei(&["verify", &cases[0], &cases[1]]).expect(0, &[]);
    assert!(
        ended.out.contains("2 of 2 cases passed") && ended.out.contains("plate_velocity final"),
        "{}",
        ended.out
    );
}

#[test]
fn blast_box_keeps_mass_energy_and_symmetry_to_round_off() {
    let bench = Bench::with_case("blast-box");
    bench.edit("case/case.toml", "cells = 64", "cells = 30").run(&[]);
    let summary = bench.summary();
    assert_eq!(summary["checks"].as_array().unwrap().len(), 4);
    assert_eq!(summary["participants"]["gas"]["updates"], 30 * 30 * 30 * 100);
    let sphere = 4.0 / 3.0 * std::f64::consts::PI * 1e-3;
    assert_near(bench.table("gas/probes.csv")["energy"][0], (1e5 + 9e5 * sphere) / 0.4, 1e-3);
}

/// The largest distance of the plate's velocity from the piston law, as a share of its last value.
fn distance_from_piston_law(bench: &Bench, mass: f64, left: f64, right: f64) -> f64 {
    let sound = (1.4f64 * 287.0 * 300.0).sqrt();
    let rate = |v: f64| {
        (left * (1.0 - 0.2 * v / sound).powi(7) - right * (1.0 + 0.2 * v / sound).powi(7)) / mass
    };
    let probes = bench.table("plate/probes.csv");
    let (mut velocity, mut distance) = (0.0, 0.0f64);
    for (times, computed) in probes["time"].windows(2).zip(&probes["plate_velocity"][1..]) {
        let step = (times[1] - times[0]) / 50.0;
        (0..50).for_each(|_| velocity += step * rate(velocity + 0.5 * step * rate(velocity)));
        distance = distance.max((computed - velocity).abs());
    }
    assert_eq!(probes["time"].last(), Some(&2e-3));
    distance / velocity.abs()
}

#[test]
fn free_plate_follows_the_piston_law_for_other_masses_and_pressures() {
    let bench = Bench::with_case("free-plate");
    for (mass, left, right, cells) in [
        (0.5, 2e5, 1e5, 1000),
        (0.1, 2e5, 1e5, 1001),
        (3.0, 5e5, 1e5, 1000),
        (0.5, 0.5e5, 3e5, 1000),
    ] {
        let settings = [
            format!("--set=areal_mass={mass}"),
            format!("--set=p_left={left}"),
            format!("--set=p_right={right}"),
            format!("--set=cells={cells}"),
        ];
        bench.run(&settings.each_ref().map(String::as_str));
        assert_below(distance_from_piston_law(&bench, mass, left, right), 0.015);
    }
}

#[test]
fn light_plate_needs_strong_coupling_and_then_follows_the_piston_law() {
    let bench = Bench::with_case("light-plate");
    for (mass, left) in [(0.002, 2e5), (0.0005, 2e5), (0.004, 5e5), (0.002, 0.5e5f64)] {
        let settings = [format!("--set=areal_mass={mass}"), format!("--set=p_left={left}")];
        let probes = bench.run(&settings.each_ref().map(String::as_str)).table("plate/probes.csv");
        // Where the law's two pressures balance.
        let ratio = (left / 1e5).powf(1.0 / 7.0);
        let terminal = 5.0 * (1.4f64 * 287.0 * 300.0).sqrt() * (ratio - 1.0) / (ratio + 1.0);
        let late = &probes["plate_velocity"][probes["time"].partition_point(|&time| time < 5e-4)..];
        assert_below(largest(late.iter().map(|velocity| velocity / terminal - 1.0)), 0.015);
    }
    bench.run(&[]).edit("case/case.toml", "\"strong\"", "\"loose\"");
    for mass in [0.01, 0.004, 0.002, 0.0005, 0.0001, 1e-5] {
        let ended = bench.rensei(&["run", "case", &format!("--set=areal_mass={mass}")]);
        ended.expect(1, &["is unstable", "use strong coupling"]);
        assert_eq!(bench.summary()["status"], "failed");
    }
}

#[test]
fn elastic_tube_takes_few_iterations_with_default_settings() {
    let Some(_) = python() else { return };
    let bench = Bench::with_case("elastic-tube");
    let summary = bench.run(&[]).summary();
    assert_eq!(summary["checks"].as_array().unwrap().len(), 3);
    assert_below(summary["mean_iterations"].as_f64().unwrap(), 6.5);
    assert_eq!((&summary["windows"], &summary["retries"]), (&100.into(), &0.into()));
    bench.run(&["--set=young=4e3", "--set=amplitude=4"]);
}

#[test]
fn free_plate_follows_the_law_under_every_scheme_and_window() {
    for scheme in ["", "parallel = true", "order = ['plate', 'gas']"] {
        for window in ["'auto'", "'step'", "'25 us'"] {
            let bench = Bench::with_case("free-plate");
            bench
                .edit(
                    "case/case.toml",
                    "[time]",
                    &format!("[scheme]\n{scheme}\n[time]\nwindow = {window}"),
                )
                .run(&[]);
            assert_below(distance_from_piston_law(&bench, 0.5, 2e5, 1e5), 0.015);

            let (summary, probes) = (bench.summary(), bench.table("plate/probes.csv"));
            let [gas, plate] =
                [0, 1].map(|side| summary["ledger"][0]["impulse"][side][0].as_f64().unwrap());
            assert_near(plate, 0.5 * 0.01 * probes["plate_velocity"].last().unwrap(), 1e-9);
            assert_near(-gas, plate, 1e-3);
            assert_near(
                summary["ledger"][0]["work"][1].as_f64().unwrap(),
                *probes["kinetic_energy"].last().unwrap(),
                1e-6,
            );

            let windows = summary["windows"].as_f64().unwrap();
            assert_eq!(bench.table("coupling.csv")["time"].len() as f64, windows);
            let steps = ["gas", "plate"].map(|name| bench.metric(name, "steps"));
            match window {
                "'25 us'" => assert!(windows == 80.0 && steps.iter().all(|&steps| steps > windows)),
                _ => assert_eq!(steps, [windows; 2]),
            }
        }
    }
}

/// The first peak and the period, with 2.5 mm cells. The case's own tolerances hold there too.
fn coarse_panel(from: &str, to: &str) -> [f64; 2] {
    let bench = Bench::with_case("shock-panel");
    bench
        .edit("case/case.toml", "cell_size = \"1.4 mm\"", "cell_size = \"2.5 mm\"")
        .edit("case/case.toml", from, to)
        .run(&[]);
    let summary = bench.summary();
    let account = &summary["ledger"][0];
    assert_near(
        -account["impulse"][0][0].as_f64().unwrap(),
        account["impulse"][1][0].as_f64().unwrap(),
        0.03,
    );
    assert_below(account["error"]["work"].as_f64().unwrap(), 0.03);
    [0, 1].map(|check| summary["checks"][check]["computed"].as_f64().unwrap())
}

#[test]
fn shock_panel_bends_as_measured_as_shells_and_as_solids_whatever_the_inlet() {
    let [peak, period] = coarse_panel("", "");
    assert_near(peak, 6.2e-3, 0.6 / 6.2);
    assert_near(period, 2.74e-3, 0.06);
    assert_near(
        coarse_panel("elements = \"shells\"", "elements = \"solids\"")[0],
        6.2e-3,
        0.6 / 6.2,
    );
    assert_near(coarse_panel("inlet = \"-50 mm\"", "inlet = \"-600 mm\"")[0], peak, 0.02);
}

#[test]
fn one_thread_and_two_give_the_same_bits() {
    let panel = ["--set=end_time=0.3ms", "--set=cell_size=2mm", "--set=elements=solids"];
    for (case, settings) in
        [("shock-panel", &panel[..]), ("blast-box", &["--set=cells=34", "--set=steps=8"])]
    {
        let bench = Bench::with_case(case);
        bench
            .run(&[settings, &["--threads=1", "--out=one"]].concat())
            .run(&[settings, &["--threads=2", "--out=two"]].concat());
        assert!(bench.results("one") == bench.results("two"), "{case}");
    }
}

#[test]
fn each_solver_of_a_coupled_case_runs_alone() {
    let bench = Bench::with_case("shock-panel");
    bench.run(&["--only=gas", "--set=end_time=0.12ms"]);
    assert!(!bench.path("out/case/panel").exists());
    // The rigid stand-in reflects the shock: (8 r - 1) / (r + 6) times the incident pressure.
    let ratio: f64 = (7.0 * 1.21 * 1.21 - 1.0) / 6.0;
    let reflected = 101e3 * (ratio * (8.0 * ratio - 1.0) / (ratio + 6.0) - 1.0);
    assert_near(
        largest(bench.table("gas/probes.csv")["panel_force"].clone()),
        reflected * 50e-6,
        0.05,
    );

    // A sudden uniform load bends a cantilever to about twice its static q L⁴ / 8 D.
    bench
        .edit(
            "case/panel-shells.toml",
            "[interfaces.wetted]",
            "[interfaces.wetted]\npressure = '102 kPa'",
        )
        .run(&["--only=panel"]);
    let stiffness = 220e9 * 1e-9 / (12.0 * 0.91);
    assert_near(
        largest(bench.table("panel/probes.csv")["tip_x"].clone()),
        2.0 * 1e3 * 0.05f64.powi(4) / (8.0 * stiffness),
        0.02,
    );
    assert!(!bench.path("out/case/gas").exists());
}

#[test]
fn the_settings_at_the_top_of_each_solvers_page_run() {
    for (solver, probe) in [("fluid", "drag"), ("structure", "centre")] {
        let page =
            std::fs::read_to_string(crate::harness::project(&format!("docs/{solver}.md"))).unwrap();
        let settings = page.split("```").nth(1).unwrap().split_once('\n').unwrap().1;
        let bench = Bench::alone(solver, "end = '0.5 ms'", settings);
        // The blast pushes the post up x, and the pressure pushes the plate down z.
        assert_eq!(bench.run(&[]).last(probe) > 0.0, solver == "fluid");
    }
}

#[test]
fn taylor_bar_has_the_published_shape_and_shortens_with_speed_as_wilkins_and_guinan_found() {
    let bench = Bench::with_case("taylor-bar");
    bench.edit("case/case.toml", "cells = 6", "cells = 4").run(&[]);
    assert_eq!(bench.summary()["checks"].as_array().unwrap().len(), 2);
    assert_below(bench.metric("bar", "energy_error"), 1e-3);
    // Their rule of 1973, with the boundary of the plastic zone at 0.12 L, is good to a few per cent.
    for speed in [120.0f64, 180.0] {
        bench.run(&[&format!("--set=speed={speed}"), "--set=hardening=0", "--set=release=1 ns"]);
        let share = 0.88 * (-8930.0 * speed * speed / 8e8).exp() + 0.12;
        assert_near(*bench.table("bar/probes.csv")["length"].last().unwrap(), 0.0324 * share, 0.03);
    }
}
