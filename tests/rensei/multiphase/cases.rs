//! The shipped cases, on coarser cells and with other parameters.

use std::f64::consts::PI;

use crate::harness::{Bench, assert_below, assert_near, largest, mean};

#[test]
fn shallow_and_deep_water_slosh_with_the_period_of_linear_theory() {
    let bench = Bench::with_case("sloshing");
    for depth in [0.13, 0.8] {
        let probes = bench.run_with(&format!("depth={depth}")).table("tank/probes.csv");
        let (times, heights) = (&probes["time"], &probes["wall_height"]);
        let falls = (1..times.len()).filter(|&at| heights[at - 1] > depth && heights[at] <= depth);
        let falls = Vec::from_iter(
            falls.map(|at| crate::harness::crossing(&times[at - 1..], &heights[at - 1..], depth)),
        );
        assert_near(
            (falls[3] - falls[0]) / 3.0,
            2.0 * PI / (9.81 * PI * (PI * depth).tanh()).sqrt(),
            0.01,
        );
    }
}

#[test]
fn both_of_hysings_bubbles_rise_as_published() {
    let bench = Bench::with_case("rising-bubble");
    bench.edit("case/case.toml", "cells = 96", "cells = 64").run(&[]);
    assert_eq!(bench.summary()["checks"].as_array().unwrap().len(), 2);
    bench.run_with("bubble_density=1 bubble_viscosity=0.1 surface_tension=1.96 end_time=1");
    assert_near(largest(bench.table("column/probes.csv")["rise_velocity"].clone()), 0.2502, 0.02);
}

#[test]
fn the_soft_disc_keeps_to_its_published_path_on_coarse_cells() {
    let bench = Bench::with_case("soft-disc");
    bench.edit("case/case.toml", "cells = 96", "cells = 48").run(&[]);
    assert_eq!(bench.summary()["checks"].as_array().unwrap().len(), 5);
}

#[test]
fn a_coarse_dam_break_keeps_its_water_and_presses_as_measured() {
    let bench = Bench::with_case("dam-break");
    let probes = bench.run_with("cells_x=80 cells_y=15 cells_z=40").table("tank/probes.csv");
    let during = |probe: &str, from: f64, to: f64| {
        let at = |time: f64| probes["time"].partition_point(|&it| it < time);
        probes[probe][at(from)..at(to)].to_vec()
    };
    assert_near(largest(during("box_pressure", 0.0, 0.6)), 10.9e3, 0.25);
    assert_near(mean(&during("box_pressure", 0.9, 1.0)), 3.2e3, 0.25);
    // Later on, spray leaves through the top.
    assert_below(
        largest(
            during("water_volume", 0.0, 0.5).iter().map(|it| it / probes["water_volume"][0] - 1.0),
        ),
        1e-13,
    );
    assert!(
        bench
            .read("out/case/report.html")
            .contains("<option>density</option><option>gauge_pressure</option>")
    );
}
