//! Walls that a structure moves, and runs that are broken off.

use crate::harness::{Bench, assert_below, assert_near, largest};

#[test]
fn a_box_settles_at_the_draught_that_archimedes_gives() {
    let bench = Bench::with_case("floating-box");
    for (density, cells) in [(300.0, "20mm"), (700.0, "17mm")] {
        bench.run_with(&format!("box_density={density} cell_size={cells}"));
        let [level, bottom] =
            [("tank", "liquid_height"), ("box", "box_bottom")].map(|(name, probe)| {
                *bench.table(&format!("{name}/probes.csv"))[probe].last().unwrap()
            });
        assert_near(level - bottom, 0.1 * (density - 1.2) / 998.8, 0.01);
        assert_below(bench.summary()["mean_iterations"].as_f64().unwrap(), 5.0);
    }
}

/// The gas of `free-plate` has made way for water, in a tube that is open at both ends.
fn plate_in_water(scheme: &str) -> Bench {
    let bench = Bench::with_case("free-plate");
    let case = bench.read("case/case.toml").replace("\"fluid\"", "\"multiphase\"");
    bench.write(
        "case/case.toml",
        format!("{}\n[scheme]\n{scheme}", case.split("[[checks]]").next().unwrap()),
    );
    bench.write(
        "case/gas.toml",
        "domain = { min = [-0.5, 0], max = [0.5, 0.1], cells = [40, 4], depth = 0.1 }
        materials.water.density = 1000\ninitial.material = 'water'\nwalls.plate.coupled = true
        boundaries = { x_min = { kind = 'open', pressure = '1 atm + 500 Pa' }, x_max = 'open' }",
    );
    bench
}

#[test]
fn a_sheet_with_2000_times_its_mass_of_water_to_push_takes_few_iterations_and_needs_them() {
    let bench = plate_in_water("kind = 'strong'");
    let summary = bench.run_with("end_time=0.6").summary();
    // The water that comes in pays ρ u² / 2.
    let speed = *bench.table("plate/probes.csv")["plate_velocity"].last().unwrap();
    assert_near(speed, (0.6 * 500.0 / 1000.5f64).tanh(), 0.02);
    assert_below(summary["mean_iterations"].as_f64().unwrap(), 6.0);
    assert_below(summary["ledger"][0]["error"]["work"].as_f64().unwrap(), 1e-3);
    plate_in_water("kind = 'loose'")
        .rensei(&["run", "case", "--set=end_time=0.6"])
        .expect(1, &["strong coupling"]);
}

#[test]
fn a_flood_bends_a_wall_as_published_on_coarse_cells_too() {
    let bench = Bench::with_case("flood-wall");
    let summary = bench.run_with("cell_size=6mm end_time=0.26").summary();
    assert_near(largest(bench.table("wall/probes.csv")["tip_x"].clone()), 0.045, 8.0 / 45.0);
    assert_below(summary["mean_iterations"].as_f64().unwrap(), 8.0);
    assert_below(summary["ledger"][0]["error"]["work"].as_f64().unwrap(), 0.1);
    assert_below(bench.metric("tank", "volume_drift"), 0.01);
}

#[test]
fn a_shell_in_3d_holds_a_flood_back_and_its_supports_take_the_load() {
    let bench = Bench::with_case("flood-building");
    bench.run_with("cell_size=0.8m end_time=1.6 young=1GPa thickness=0.1");
    let (street, wall) = (bench.table("street/probes.csv"), bench.table("wall/probes.csv"));
    assert_eq!(largest(street["water_inside"].clone()), 0.0);
    assert!(*street["wall_force"].last().unwrap() > 1e4);
    assert_near(-wall["reaction"].last().unwrap(), *street["wall_force"].last().unwrap(), 0.25);
}

#[test]
fn threads_and_a_resumed_run_give_the_same_bits() {
    let markers = "--set=cell_size=8mm --set=young=2e4 --set=column_width=0.25 --set=level=1 --set=thickness=24mm";
    for (case, settings, windows) in [
        ("flood-wall", "--set=cell_size=9mm --set=column_width=0.25", 20),
        ("flood-wall-markers", markers, 20),
        ("dam-break", "--set=cells_x=80 --set=cells_y=32 --set=cells_z=40", 2),
    ] {
        let bench = Bench::with_case(case);
        let text = bench.read("case/case.toml");
        let run = |windows: usize, flags: &str| {
            let limited = text.replace(
                "[time]",
                &format!("[checkpoints]\nwindows = 1\n[time]\nwindows = {windows}"),
            );
            bench
                .write("case/case.toml", limited)
                .run(&Vec::from_iter(settings.split(' ').chain(flags.split(' '))));
        };
        run(2 * windows, "--out=unbroken --threads=1");
        run(windows, "--threads=2");
        run(2 * windows, "--threads=2 --resume");
        bench.assert_like_unbroken(".csv");
    }
}
