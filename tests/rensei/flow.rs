//! The fluid solver without immersed walls.

use std::f64::consts::TAU;

use crate::harness::{Bench, assert_below, assert_near, largest, mean};

/// One that writes no frames.
pub(crate) fn fluid(time: &str, settings: &str) -> Bench {
    Bench::alone("fluid", time, &format!("output.fields = false\n{settings}"))
}

#[test]
fn a_smooth_wave_converges_at_fifth_order() {
    let error = |cells: usize| {
        let bench = fluid(
            "end = 0.25\nwindow = 1e-4",
            &format!(
                "domain = {{ min = [0], max = [1], cells = [{cells}] }}
                initial = {{ density = '1 + 0.2 * sin(2 * pi * x)', pressure = 1, velocity = [1] }}
                boundaries = {{ x_min = 'periodic', x_max = 'periodic' }}
                lines.axis = {{ from = [0], to = [1], fields = ['density'] }}"
            ),
        );
        let axis = bench.run(&[]).table("it/lines/axis.csv");
        let errors = axis["x"]
            .iter()
            .zip(&axis["density"])
            .map(|(x, density)| (density - 1.0 - 0.2 * (TAU * (x - 0.25)).sin()).abs());
        mean(&errors.collect::<Vec<_>>())
    };
    let errors = [25, 50, 100, 200].map(error);
    errors.windows(2).for_each(|pair| assert_near((pair[0] / pair[1]).log2(), 5.0, 0.04));
}

#[test]
fn a_vortex_crosses_periodic_sides_and_comes_back() {
    // The isentropic vortex of Shu (1998), an exact solution that the stream only carries along.
    let bell = "exp((1 - x^2 - y^2) / 2)";
    let heat = format!("(1 - 0.4 * 25 / (8 * 1.4 * pi^2) * {bell}^2)");
    let bench = fluid(
        "end = 10",
        &format!(
            "domain = {{ min = [-5, -5], max = [5, 5], cells = [81, 63] }}
            initial = {{ density = '{heat}^2.5', pressure = '{heat}^3.5', velocity = ['1 - 2.5 / pi * y * {bell}', '1 + 2.5 / pi * x * {bell}'] }}
            boundaries = {{ x_min = 'periodic', x_max = 'periodic', y_min = 'periodic', y_max = 'periodic' }}
            probes = {{ core = {{ field = 'density', at = [0, 0] }}, mass = {{ field = 'mass' }} }}"
        ),
    );
    let probes = bench.run(&[]).table("it/probes.csv");
    assert_near(bench.last("core"), probes["core"][0], 0.01);
    assert_near(bench.last("mass"), probes["mass"][0], 1e-13);
}

#[test]
fn sedovs_blast_stays_positive_and_its_front_is_in_place() {
    // Kamm and Timmes (2007): in a plane, this energy per length puts the front at r = 0.75 at t = 1.
    let bench = fluid(
        "end = 1",
        "domain = { min = [0, 0], max = [1, 1], cells = [80, 80] }
        initial = { density = 1, pressure = 1e-12 }
        regions = [{ shape.box = { min = [0, 0], max = [0.0125, 0.0125] }, density = 1, pressure = '0.4 * 0.311357 / 4 / 0.0125^2' }]
        lines.axis = { from = [0, 0], to = [1, 0], fields = ['density', 'pressure'] }
        lines.diagonal = { from = [0, 0], to = [1, 1], fields = ['density', 'pressure'] }",
    );
    bench.run(&[]);
    for name in ["axis", "diagonal"] {
        let line = bench.table(&format!("it/lines/{name}.csv"));
        assert!(line["density"].iter().chain(&line["pressure"]).all(|&value| value > 0.0));
        let front = line["density"].iter().rposition(|&density| density > 2.0).unwrap();
        assert_near(line["x"][front].hypot(line["y"][front]), 0.75, 0.025);
    }
}

#[test]
fn leblancs_tube_stays_positive_and_its_shock_is_in_place() {
    let bench = fluid(
        "end = 6",
        "gas.gamma = '5/3'
        domain = { min = [0], max = [9], cells = [3600] }
        initial = { density = 1e-3, pressure = '2/3 * 1e-10' }
        regions = [{ where = 'x < 3', density = 1, pressure = '2/3 * 0.1' }]
        lines.axis = { from = [0], to = [9], fields = ['density', 'pressure'] }",
    );
    let axis = bench.run(&[]).table("it/lines/axis.csv");
    assert!(axis["density"].iter().chain(&axis["pressure"]).all(|&value| value > 0.0));
    assert_near(
        axis["x"][axis["density"].iter().rposition(|&density| density > 2e-3).unwrap()],
        7.975,
        0.02,
    );
}

#[test]
fn gas_torn_apart_into_a_vacuum_stays_positive_by_the_limiter() {
    let residue = |cells: usize| {
        let bench = fluid(
            "end = 0.02",
            &format!(
                "domain = {{ min = [-1], max = [1], cells = [{cells}] }}
                initial = {{ density = 1, pressure = 0.4, velocity = ['if(x < 0, -30, 30)'] }}
                boundaries = {{ x_min = 'outflow', x_max = 'outflow' }}
                lines.axis = {{ from = [-1], to = [1], fields = ['density', 'pressure'] }}"
            ),
        );
        let axis = bench.run(&[]).table("it/lines/axis.csv");
        assert!(axis["density"].iter().chain(&axis["pressure"]).all(|&value| value > 0.0));
        assert_below(bench.metric("it", "mass_drift"), 1e-12);
        assert!(bench.metric("it", "limited_stages") > 0.0);
        // The exact vacuum reaches out to (30 - 5 c) t = 0.52 m.
        mean(&axis["density"][3 * cells / 10..7 * cells / 10])
    };
    assert_below(residue(1600), 0.5 * residue(400));
}

#[test]
fn a_pulse_leaves_through_a_non_reflecting_side_and_returns_from_a_wall() {
    let left_over = |kind: &str| {
        let bench = fluid(
            "end = 1",
            &format!(
                "domain = {{ min = [-0.5], max = [0.5], cells = [200] }}
                initial = {{ density = '1.4 * (1 + 0.01 * exp(-200 * x^2))^(1 / 1.4)', pressure = '1 + 0.01 * exp(-200 * x^2)' }}
                boundaries = {{ x_min = '{kind}', x_max = '{kind}' }}
                lines.axis = {{ from = [-0.5], to = [0.5], fields = ['pressure'] }}"
            ),
        );
        largest(
            bench.run(&[]).table("it/lines/axis.csv")["pressure"]
                .iter()
                .map(|pressure| (pressure - 1.0) / 0.01),
        )
    };
    assert_below(left_over("non_reflecting"), 1e-3);
    assert_near(left_over("wall"), 1.0, 0.02);
}

#[test]
fn an_inflow_carries_its_history_downstream() {
    let bench = fluid(
        "end = 1",
        "domain = { min = [0, 0], max = [0.02, 1], cells = [2, 200] }
        initial = { density = 1, pressure = 1, velocity = [0, 2] }
        boundaries.y_min = { kind = 'inflow', density = '1 + 0.5 * sin(3 * t)^2', pressure = 1, velocity = [0, 2] }
        boundaries.y_max = 'outflow'
        probes.density = { field = 'density', at = [0.01, 0.8] }",
    );
    assert_near(bench.run(&[]).last("density"), 1.0 + 0.5 * (3.0f64 * 0.6).sin().powi(2), 2e-3);
    assert_below(bench.metric("it", "mass_drift"), 1e-12);
}

#[test]
fn every_axis_of_a_3d_grid_gives_the_1d_answer() {
    let tube = |axis: usize, dimensions: usize| {
        let list = |along: &str, across: &str| {
            format!(
                "[{}]",
                (0..dimensions)
                    .map(|other| if other == axis { along } else { across })
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        let name = ["x", "y", "z"][axis];
        let bench = fluid(
            "end = 0.4\nwindow = 0.002",
            &format!(
                "domain = {{ min = {}, max = {}, cells = {} }}
                initial = {{ density = 0.125, pressure = 0.1 }}
                regions = [{{ where = '{name} < 0.5', density = 1, pressure = 1 }}]
                boundaries.{name}_min = 'non_reflecting'
                lines.axis = {{ from = {}, to = {}, fields = ['density'] }}",
                list("0", "0"),
                list("1", "1"),
                list("50", "2"),
                list("0", "0.5"),
                list("1", "0.5")
            ),
        );
        bench.run(&[]).table("it/lines/axis.csv")["density"].clone()
    };
    let plain = tube(0, 1);
    for axis in 0..3 {
        assert_below(largest(tube(axis, 3).iter().zip(&plain).map(|(a, b)| a - b)), 1e-11);
    }
}

#[test]
fn blocks_of_any_size_give_the_same_bits_on_grids_of_awkward_sizes() {
    let grids: [&[usize]; 9] =
        [&[1], &[3], &[17], &[61], &[1, 9], &[14, 1], &[21, 7], &[2, 1, 11], &[9, 6, 5]];
    for cells in grids {
        let corners = [0, 1].map(|end| vec![end; cells.len()]);
        let [small, whole] = [4, 64].map(|edge| {
            let settings = format!(
                "domain = {{ min = {:?}, max = {:?}, cells = {cells:?} }}
                initial = {{ density = '2 + sin(9 * x + 5 * y)', pressure = '2 + cos(7 * x * y + 4 * z)' }}
                boundaries.x_max = 'outflow'
                numerics.block_cells = {edge}",
                corners[0], corners[1]
            );
            Bench::alone("fluid", "end = 0.1", &settings).run(&[]).results("out/case")
        });
        assert!(small == whole, "{cells:?}");
    }
}
