//! Cubes of several sizes.

use crate::flow::fluid;
use crate::harness::{Bench, assert_below, assert_near, largest, mean};
use crate::viscous::periodic;

#[test]
fn a_shock_crosses_changes_of_size_with_conservation_to_round_off() {
    for (cells, more) in [
        (&[50][..], String::new()),
        (&[37, 22], periodic("x")),
        (&[24, 16], "gas.viscosity = 1e-3\ngas.gas_constant = 1".to_owned()),
        (&[24, 16], "domain.axisymmetric = true".to_owned()),
        (
            &[24, 16],
            "flame = { heat_release = 3, burning_velocity = 0.5, ignitions = [{ at = [0, 0] }] }"
                .to_owned(),
        ),
        (&[18, 9, 10], periodic("z")),
    ] {
        let at = |value: f64| format!("{:?}", vec![value; cells.len()]);
        let bench = fluid(
            "end = 0.5",
            &format!(
                "domain.min = {}\ndomain.max = {}\ndomain.cells = {cells:?}\nnumerics.block_cells = 8
                refine = [{{ shape.box = {{ min = {}, max = {} }}, level = {} }}]
                initial = {{ density = 1, pressure = 1 }}
                regions = [{{ shape.sphere = {{ centre = {}, radius = 0.3 }}, density = 3, pressure = 20 }}]
                probes = {{ mass = {{ field = 'mass' }}, energy = {{ field = 'energy' }} }}\n{more}",
                at(0.0),
                at(1.0),
                at(0.95),
                at(0.97),
                if cells.len() == 3 { 1 } else { 3 },
                at(0.1)
            ),
        );
        let probes = bench.run(&[]).table("it/probes.csv");
        assert!(bench.metric("it", "cells") > cells.iter().product::<usize>() as f64);
        for name in ["mass", "energy"] {
            assert_below(
                largest(probes[name].iter().map(|value| value / probes[name][0] - 1.0)),
                1e-13,
            );
        }
    }
}

#[test]
fn a_shock_keeps_its_speed_and_its_strength_through_finer_cubes() {
    // Mach 2 into gas whose speed of sound is 1.
    let bench = fluid(
        "end = 0.4",
        "domain = { min = [0, 0], max = [1, 0.32], cells = [100, 32] }\nnumerics.block_cells = 8
        refine = [{ shape.box = { min = [0.45, 0], max = [0.5, 0.05] }, level = 2 }]
        initial = { density = 1.4, pressure = 1 }\nboundaries.x_min = 'non_reflecting'
        regions = [{ where = 'x < 0.1', density = '1.4 * 8 / 3', pressure = 4.5, velocity = [1.25, 0] }]
        lines.low = { from = [0.15, 0.02], to = [0.85, 0.02], fields = ['pressure', 'arrival_time'] }
        lines.high = { from = [0.15, 0.3], to = [0.85, 0.3], fields = ['pressure', 'arrival_time'] }
        blast.threshold = 1.75",
    );
    bench.run(&[]);
    for name in ["low", "high"] {
        let line = bench.table(&format!("it/lines/{name}.csv"));
        assert_below(largest(line["pressure"].iter().map(|pressure| pressure / 4.5 - 1.0)), 0.02);
        assert_below(
            largest(
                line["x"].iter().zip(&line["arrival_time"]).map(|(x, time)| x - 0.1 - 2.0 * time),
            ),
            0.005,
        );
    }
}

#[test]
fn a_body_that_is_carried_through_cubes_of_all_sizes_leaves_the_stream_uniform() {
    let bench = fluid(
        "end = 1",
        &format!(
            "domain = {{ min = [0, 0], max = [2, 1], cells = [48, 24] }}\nnumerics.block_cells = 8\n{}
            initial = {{ density = 1, pressure = 1, velocity = [1.1, 0.2] }}
            walls.disc = {{ shape.sphere = {{ centre = [0.4, 0.4], radius = 0.15 }}, displacement = ['1.1 * t', '0.2 * t'] }}
            refine = [{{ wall = 'disc', level = 2 }}]
            probes.force = {{ field = 'force_x', wall = 'disc' }}
            lines.axis = {{ from = [0, 0.4], to = [1.3, 0.55], fields = ['pressure'] }}",
            periodic("xy")
        ),
    );
    assert_below(
        largest(bench.run(&[]).table("it/lines/axis.csv")["pressure"].iter().map(|it| it - 1.0)),
        1e-12,
    );
    // Where it lies across a change of size, the two see outlines that differ by up to a cell.
    assert_below(largest(bench.table("it/probes.csv")["force"].clone()), 1.001 / 24.0);
}

#[test]
fn a_sheet_across_cubes_of_several_sizes_holds_a_pressure_jump() {
    let bench = fluid(
        "end = 1",
        "domain = { min = [0, 0], max = [1, 1], cells = [32, 32] }\nnumerics.block_cells = 8
        refine = [{ shape.sphere = { centre = [0.4, 0.3], radius = 0.05 }, level = 2 }]
        initial = { density = 1, pressure = 1 }
        regions = [{ where = 'x < 0.31 + 0.3 * y', density = 4, pressure = 9 }]
        walls.sheet.shape.plate.corners = [[0.01, -1], [0.91, 2]]
        probes.force = { field = 'force_x', wall = 'sheet' }
        lines.along = { from = [0.33, 0], to = [0.63, 1], fields = ['speed'] }",
    );
    assert_below(largest(bench.run(&[]).table("it/lines/along.csv")["speed"].clone()), 1e-12);
    assert_near(bench.last("force"), 8.0, 0.01);
}

#[test]
fn cubes_near_a_coupled_plate_give_the_piston_law_and_go_on_with_the_same_bits() {
    let bench = Bench::with_case("free-plate");
    let more = "[[refine]]\nwall = 'plate'\nlevel = 2\n[blast]\nmaps = ['plate']\n[output]\ninterval = 2e-4\n";
    bench.write("case/gas.toml", bench.read("case/gas.toml") + more);
    bench.write("case/plate.toml", bench.read("case/plate.toml") + "[output]\ninterval = 2e-4\n");
    bench
        .edit("case/case.toml", "cells = 1000", "cells = 400")
        .run(&["--out=unbroken", "--threads=1"]);
    bench.run(&["--set=end_time=0.7ms"]).run(&["--resume"]).assert_like_unbroken("");
    assert!(bench.metric("gas", "cells") > 420.0);
    assert_near(*bench.table("plate/probes.csv")["plate_velocity"].last().unwrap(), 84.974, 0.005);
}

#[test]
fn a_burning_turbulent_gas_on_cubes_has_the_same_bits_in_any_threads_and_after_a_break() {
    let bench = Bench::with_case("vented-explosion");
    let more = "[[refine]]\nwall = 'first_lower'\nlevel = 1\n[numerics]\nblock_cells = 8\n[output]\ninterval = 3e-3\n";
    bench.write("case/gas.toml", bench.read("case/gas.toml") + more);
    bench.write("case/panel.toml", bench.read("case/panel.toml") + "[output]\ninterval = 3e-3\n");
    bench.edit("case/case.toml", "cell_size = \"10 mm\"", "cell_size = 0.04");
    bench
        .run(&["--out=unbroken", "--threads=1", "--set=end_time=9ms"])
        .run(&["--set=end_time=4ms"]);
    bench.run(&["--resume", "--set=end_time=9ms"]).assert_like_unbroken("");
}

#[test]
fn a_cylinder_on_coarse_cubes_has_nearly_its_drag() {
    let bench = Bench::with_case("cylinder-drag");
    let probes = bench.run_with("levels=3 reach=16 mach=0.25 end_time=20").table("gas/probes.csv");
    assert_near(4.0 * mean(&probes["drag"][probes["drag"].len() * 9 / 10..]), 1.5, 0.1);
}
