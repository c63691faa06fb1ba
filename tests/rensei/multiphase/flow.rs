//! Viscosity, the sides, moving walls and the pressure solver.

use super::{flow, tank};
use crate::harness::{Bench, assert_below, assert_near, largest};

#[test]
fn a_lid_drives_a_cavity_as_published_also_on_two_sizes_of_cube() {
    let walls = "refine = [{ level = 1, shape.box = { min = [0, 0], max = [1, 0.1] } }, { level = 1, shape.box = { min = [0.9, 0], max = [1, 1] } },
        { level = 1, shape.box = { min = [0, 0.9], max = [1, 1] } }]";
    for (cells, refine) in [(96, ""), (64, walls)] {
        let bench = flow(
            50.0,
            &format!(
                "domain = {{ min = [0, 0], max = [1, 1], cells = [{cells}, {cells}] }}\n{refine}
                materials.it = {{ density = 1, viscosity = 1e-3 }}\ninitial.material = 'it'
                boundaries.y_max = {{ kind = 'wall', velocity = [1, 0] }}
                lines.middle = {{ from = [0.5, 0], to = [0.5, 0.5], points = 200, fields = ['velocity_x'] }}"
            ),
        );
        // From Ghia's -0.383 to Botella and Peyret's -0.389.
        assert_near(
            largest(bench.table("it/lines/middle.csv")["velocity_x"].clone()),
            0.386,
            0.003 / 0.386,
        );
    }
}

#[test]
fn two_layers_of_unlike_viscosity_shear_as_they_should_in_few_implicit_steps() {
    let bench = flow(
        3.0,
        "domain = { min = [0, 0], max = [1, 1], cells = [16, 16] }\nnumerics.block_cells = 8
        refine = [{ level = 1, shape.box = { min = [0, 0], max = [0.4, 0.4] } }]
        materials = { thin = { density = 1, viscosity = 1 }, thick = { density = 1, viscosity = 10 } }
        initial.material = 'thin'\nregions = [{ material = 'thick', where = 'y > 0.75' }]
        boundaries = { x_min = 'periodic', x_max = 'periodic', y_max = { kind = 'wall', velocity = [0.01, 0] } }
        probes.drag = { field = 'force_x', wall = 'y_min' }\nprobes.low = { field = 'velocity_x', at = [0.2, 0.3] }",
    );
    let stress = 0.01 / (0.75 + 0.25 / 10.0);
    assert_near(bench.last("drag"), stress, 1e-3);
    assert_near(bench.last("low"), 0.3 * stress, 1e-3);
    assert_below(bench.metric("it", "steps"), 120.0);
    // Steps that are far too long stay stable, and get a warning.
    bench
        .edit("case/it.toml", "viscosity = 10 ", "viscosity = 1e4 ")
        .rensei(&["run", "case"])
        .expect(0, &["`max_step`"]);
    assert_below(bench.last("low"), 0.01);
}

#[test]
fn a_slanted_channel_between_immersed_walls_has_poiseuilles_flow() {
    let bench = flow(
        2.0,
        "domain = { min = [0, 0], max = [2, 1], cells = [64, 32] }\ngravity = ['2 / sqrt(5)', '1 / sqrt(5)']
        materials.it = { density = 1, viscosity = 1 }\ninitial.material = 'it'
        boundaries = { x_min = 'periodic', x_max = 'periodic', y_min = 'periodic', y_max = 'periodic' }
        walls.sheet.shape.plate.corners = [[0, 0.01], [2, 1.01]]
        probes.speed.field = 'max_speed'\nprobes.drag = { field = 'force_x', wall = 'sheet' }",
    );
    assert_near(bench.last("speed"), 0.8 / 8.0, 0.02);
    assert_near(bench.last("drag"), 4.0 / 5f64.sqrt(), 0.01);
}

#[test]
fn a_stream_comes_in_and_leaves_at_its_depth_and_a_rough_bed_slows_it_by_the_log_law() {
    let stream = |bed: &str| {
        tank(
            1.5,
            &format!(
                "domain = {{ min = [0, 0], max = [2, 0.4], cells = [80, 16] }}\ngravity = [0, -9.81]
                regions = [{{ material = 'water', where = 'y < 0.1', velocity = [3, 0] }}]
                boundaries.x_min = {{ kind = 'inflow', material = 'water', level = 0.1, velocity = [3, 0] }}
                boundaries.x_max = 'outflow'\nboundaries.y_max = 'open'\nboundaries.y_min = {bed}
                probes.depth = {{ field = 'height', material = 'water', at = [1.99, 0] }}
                probes.drag = {{ field = 'force_x', wall = 'y_min' }}"
            ),
        )
    };
    assert_near(stream("'symmetry'").last("depth"), 0.1, 2e-3);
    let rough = stream("{ kind = 'wall', roughness = '2 mm' }");
    let friction = 3.0 / (5.75 * 6.25f64.log10() + 8.5);
    assert_near(rough.history("drag")[0], 2000.0 * friction * friction, 0.05);
    assert!(rough.last("depth") > 0.103);
}

#[test]
fn a_tank_fills_by_its_inflow_and_drains_as_torricelli_found() {
    let filled = tank(
        1.0,
        "domain = { min = [0, 0], max = [1, 1], cells = [24, 24] }\ngravity = [0, -9.81]
        regions = [{ material = 'water', where = 'y < 0.3' }]\nboundaries.y_max = 'open'
        boundaries.y_min = { kind = 'inflow', material = 'water', velocity = [0, '0.8 * t'], where = 'x < 0.25' }",
    );
    assert_near(filled.last("volume"), 0.3 + 0.25 * 0.4, 1e-12);

    let drained = tank(
        2.0,
        "domain = { min = [0, 0], max = [1, 1], cells = [80, 80] }\ngravity = [0, -9.81]
        regions = [{ material = 'water', where = 'y < 0.8 and y > 0.2' }]
        walls.floor.shape.plate.corners = [[0.075, 0.2], [1, 0.2]]
        boundaries = { x_min = 'symmetry', y_max = 'open', y_min = 'open' }",
    );
    // Kirchhoff's jet from a slot contracts to π / (π + 2).
    let (depths, times) = (drained.history("volume"), drained.history("time"));
    let first = times.partition_point(|&time| time < 0.8);
    let fall = (depths[first].sqrt() - drained.last("volume").sqrt()) / (2.0 - times[first]);
    assert_near(fall / (0.075 * (0.5 * 9.81f64).sqrt()), 0.611, 0.15);
}

#[test]
fn a_piston_feels_the_mass_before_it_and_a_shaken_disc_that_which_it_displaces() {
    let piston = tank(
        1.0,
        "domain = { min = [0, 0], max = [1, 0.1], cells = [40, 4] }\nregions = [{ material = 'water', where = 'x > 0.2' }]
        boundaries = { x_min = 'open', x_max = 'open', y_min = 'symmetry', y_max = 'symmetry' }
        walls.piston = { shape.plate.corners = [[0.2, -1], [0.2, 1]], displacement = ['0.15 * t^2', 0] }
        probes.force = { field = 'force_x', wall = 'piston' }\nprobes.behind = { field = 'height', material = 'water', at = [0.33, 0] }",
    );
    assert_near(piston.last("force"), -0.3 * 0.1 * 650.0, 0.015);
    assert_eq!(piston.last("behind"), 0.0);

    let disc = flow(
        0.01,
        "domain = { min = [-2, -2], max = [2, 2], cells = [32, 32] }\nrefine = [{ level = 4, wall = 'disc' }]
        materials.it.density = 1\ninitial.material = 'it'
        walls.disc = { shape.sphere = { centre = [0, 0], radius = 0.2 }, displacement = ['t^2 / 2', 0] }
        probes.force = { field = 'force_x', wall = 'disc' }",
    );
    assert_near(disc.last("force"), -std::f64::consts::PI * 0.04, 0.08);
}

#[test]
fn the_pressure_takes_no_more_iterations_on_a_finer_grid() {
    let [coarse, fine] = [32, 128].map(|cells| {
        let bench = Bench::with_case("sloshing");
        bench.run_with(&format!("cells={cells} amplitude=0.2 periods=1"));
        ["pressure_iterations", "most_pressure_iterations"].map(|name| bench.metric("tank", name))
    });
    assert_below(fine[0], coarse[0] + 1.5);
    assert_below(fine[1], coarse[1] + 3.0);
    assert_below(fine[0], 8.0);
}

#[test]
fn a_thick_film_runs_down_a_wall_at_nusselts_speed_whatever_the_step() {
    for viscosity in [0.02, 0.5, 20.0] {
        let bench = flow(
            1.0 / viscosity + 2.0,
            &format!(
                "domain = {{ min = [0, 0], max = [0.5, 0.125], cells = [32, 8] }}\ngravity = [0, -0.1]\ninitial.material = 'gas'
                materials = {{ gas = {{ density = 1e-3, viscosity = 1e-5 }}, film = {{ density = 1, viscosity = {viscosity} }} }}
                regions = [{{ material = 'film', where = 'x < 0.25' }}]
                boundaries = {{ x_max = 'symmetry', y_min = 'periodic', y_max = 'periodic' }}
                probes.mean = {{ field = 'velocity_y', material = 'film' }}"
            ),
        );
        assert_near(bench.last("mean"), -0.1 * 0.0625 / (3.0 * viscosity), 0.01);
    }
}
