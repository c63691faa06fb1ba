//! Peak overpressure, impulse and arrival time.

use crate::flow::fluid;
use crate::harness::{Bench, assert_below, assert_near, largest};

/// A shock of Mach 2 from x = 0.2, into gas whose speed of sound is 1. A wall reflects it to a pressure of 15, and it
/// comes back at a speed of 1.
const SHOCK: &str =
    "initial = { density = 1.4, pressure = 1 }\nboundaries.x_min = 'non_reflecting'\n";

#[test]
fn gauges_read_the_shock_and_its_reflection() {
    let gauges = ["peak_overpressure", "impulse", "arrival_time"]
        .map(|name| format!("probes.{name} = {{ field = '{name}', at = [0.8] }}"));
    let bench = fluid(
        "end = 0.7",
        &format!(
            "{SHOCK}domain = {{ min = [0], max = [1], cells = [1000] }}\nblast.maps = ['x_max']\n{}
            regions = [{{ where = 'x < 0.2', density = '1.4 * 8 / 3', pressure = 4.5, velocity = [1.25] }}]",
            gauges.join("\n")
        ),
    );
    assert_near(bench.run(&[]).last("peak_overpressure"), 14.0, 0.02);
    assert_near(bench.last("impulse"), 3.5 * 0.3 + 14.0 * 0.1, 0.005);
    assert_near(bench.last("arrival_time"), 0.3, 0.005);
    assert_eq!(bench.table("it/probes.csv")["arrival_time"][0], -1.0);
    let wall = bench.table("it/blast/x_max.csv");
    assert_near(wall["impulse"][0], 14.0 * 0.3, 0.005);
    assert_eq!([wall["x"][0], wall["normal_x"][0], wall["area"][0]], [1.0, -1.0, 1.0]);
}

#[test]
fn maps_cover_sides_and_immersed_walls_once_and_are_in_the_report() {
    let settings = format!(
        "{SHOCK}domain = {{ min = [0, 0, 0], max = [1, 0.2, 0.2], cells = [60, 12, 12] }}\nnumerics.block_cells = 8
        regions = [{{ where = 'x < 0.2', density = '1.4 * 8 / 3', pressure = 4.5, velocity = [1.25, 0, 0] }}]
        refine = [{{ shape.box = {{ min = [0.7, 0, 0], max = [0.8, 0.1, 0.1] }}, level = 1 }}]
        walls.door.shape.plate.corners = [[0.75, -1, -1], [0.75, 1, -1], [0.75, 1, 1], [0.75, -1, 1]]
        blast = {{ maps = ['door', 'z_min'], threshold = 1.75 }}\noutput.interval = 0.2"
    );
    let bench = Bench::alone("fluid", "end = 0.4", &settings);
    let (door, floor) =
        (bench.run(&[]).table("it/blast/door.csv"), bench.table("it/blast/z_min.csv"));
    assert_near(door["area"].iter().sum(), 0.08, 1e-12);
    assert_near(floor["area"].iter().sum(), 0.2, 1e-12);
    // The shock is known to half a cell, and its reflection too.
    for (at, &normal) in door["normal_x"].iter().enumerate() {
        assert_below(
            door["impulse"][at] - if normal < 0.0 { 14.0 * 0.125 } else { 0.0 },
            14.0 / 120.0,
        );
        assert_eq!(door["arrival_time"][at].is_nan(), normal > 0.0);
    }
    let passed =
        floor["x"].iter().zip(&floor["arrival_time"]).filter(|it| (0.25..0.7).contains(it.0));
    assert_below(largest(passed.map(|(x, time)| x - 0.2 - 2.0 * time)), 1.0 / 120.0);
    assert!(bench.read("out/case/report.html").contains("<option>peak_overpressure</option>"));
    assert!(bench.read("out/case/it/cubes.pvd").contains(".vtu"));
}

#[test]
fn the_map_of_a_coupled_plate_has_the_impulse_that_moved_it() {
    let bench = Bench::with_case("free-plate");
    bench.write(
        "case/gas.toml",
        bench.read("case/gas.toml") + "[blast]\nmaps = ['plate']\nambient_pressure = 1e4\n",
    );
    let map = bench.run(&[]).table("gas/blast/plate.csv");
    let push: f64 =
        (0..2).map(|side| -map["normal_x"][side] * map["area"][side] * map["impulse"][side]).sum();
    assert_near(
        push,
        0.005 * bench.table("plate/probes.csv")["plate_velocity"].last().unwrap(),
        0.005,
    );
}
