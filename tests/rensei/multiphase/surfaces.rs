//! Surfaces between fluids: at rest, carried along, and under tension.

use std::f64::consts::PI;

use super::{flow, tank};
use crate::harness::{assert_below, assert_near, largest};

#[test]
fn a_pool_stays_still_across_cubes_of_three_sizes_beside_walls_and_open_sides() {
    let bench = tank(
        2.0,
        "domain = { min = [0, 0], max = [1, 1], cells = [32, 32] }\ngravity = [0, -9.81]\nnumerics.block_cells = 8
        refine = [{ level = 2, shape.sphere = { centre = [0.3, 0.45], radius = 0.05 } }]
        regions = [{ material = 'water', where = 'y < 0.51' }]
        walls.beach.shape.plate.corners = [[0.1, -0.1], [1.1, 0.7]]
        walls.rock.shape.sphere = { centre = [0.5, 0.52], radius = 0.1 }
        boundaries = { y_max = 'open', x_max = 'outflow', x_min = { kind = 'open', material = 'water', level = 0.51 } }
        probes.floor = { field = 'pressure', at = [0.05, 0] }",
    );
    assert_below(largest(bench.history("speed")), 1e-11);
    assert_near(bench.last("floor"), 101_325.0 + 9.81 * (510.0 + 1.2 * 0.49), 1e-12);
}

#[test]
fn a_pool_in_3d_stays_still_and_lifts_a_body_from_a_file_as_archimedes_says() {
    let bench = super::case(
        0.05,
        &format!(
            "{}domain = {{ min = [0, 0, 0], max = [1, 1, 1], cells = [16, 16, 18] }}\ngravity = [0, 0, -9.81]
            numerics = {{ block_cells = 8, max_step = 0.01 }}\nrefine = [{{ level = 1, wall = 'body', within = 0.01 }}]
            regions = [{{ material = 'water', where = 'z < 0.7' }}]
            walls.body = {{ shape.stl = {{ file = 'body.stl', length_unit = 'mm' }}, translate = [0.125, 0.125, 0.1] }}
            probes.lift = {{ field = 'force_z', wall = 'body' }}\nprobes.floor = {{ field = 'force_z', wall = 'z_min' }}",
            super::WATER_AND_AIR
        ),
    );
    let corners = ["0 0 0", "500 0 0", "0 500 0", "0 0 500"];
    let facets = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]].map(|facet| {
        let vertices = facet.map(|at| format!("vertex {}\n", corners[at])).concat();
        format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    });
    bench.write("case/body.stl", format!("solid it\n{}endsolid it\n", facets.concat())).run(&[]);
    assert_below(largest(bench.history("speed")), 1e-11);
    assert_near(bench.last("lift"), 9810.0 * 0.125 / 6.0, 0.02);
    assert_near(bench.last("floor"), -9810.0 * 0.7, 1e-3);
}

#[test]
fn a_drop_stays_still_with_laplaces_pressure_also_across_two_sizes_of_cube() {
    for (refine, limit) in [
        ("", 1e-8),
        ("refine = [{ level = 1, shape.box = { min = [0, 0], max = [0.5, 0.5] } }]", 2e-4),
    ] {
        let bench = flow(
            if refine.is_empty() { 8.0 } else { 1.5 },
            &format!(
                "domain = {{ min = [0, 0], max = [1, 1], cells = [32, 32] }}\nnumerics.block_cells = 8\n{refine}
                materials = {{ a = {{ density = 1, viscosity = 0.01 }}, b = {{ density = 1, viscosity = 0.01 }} }}
                initial.material = 'a'\ntensions = [{{ between = ['a', 'b'], tension = 1 }}]
                regions = [{{ material = 'b', shape.sphere = {{ centre = [0.5, 0.5], radius = 0.25 }} }}]
                probes.speed.field = 'max_speed'
                probes.inside = {{ field = 'gauge_pressure', at = [0.5, 0.5] }}
                probes.outside = {{ field = 'gauge_pressure', at = [0.05, 0.5] }}"
            ),
        );
        // Its capillary waves run at about 2.
        assert_below(bench.last("speed"), limit);
        assert_near(bench.last("inside") - bench.last("outside"), 4.0, 1e-4);
    }
}

#[test]
fn a_drop_of_water_in_3d_rings_at_rayleighs_frequency() {
    let period = 2.0 * PI * ((3.0 * 1000.0 + 2.0 * 1.2) * 1e-9 / (24.0 * 0.072f64)).sqrt();
    let bench = tank(
        period,
        "domain = { min = [0, 0, 0], max = [2e-3, 2e-3, 2e-3], cells = [20, 20, 20] }
        tensions = [{ between = ['water', 'air'], tension = 0.072 }]
        regions = [{ material = 'water', where = '(x^2 + y^2) * 1.03 + z^2 / 1.03^2 < 1e-6' }]
        boundaries = { x_min = 'symmetry', y_min = 'symmetry', z_min = 'symmetry' }
        probes.centre = { field = 'centroid_z', material = 'water' }",
    );
    let (times, centre) = (bench.history("time"), bench.history("centre"));
    let lowest = (0..times.len()).min_by(|&a, &b| centre[a].total_cmp(&centre[b])).unwrap();
    assert_near(times[lowest], 0.5 * period, 0.03);
}

#[test]
fn a_drop_settles_at_its_contact_angle_on_a_side_and_on_a_slanted_wall() {
    let side = "domain = { min = [0, 0], max = [1, 0.75], cells = [32, 24] }
        boundaries = { x_min = 'symmetry', y_min = { kind = 'symmetry', contact_angle.drop = ANGLE } }";
    let slanted = "domain = { min = [-0.8, -0.4], max = [0.8, 0.6], cells = [64, 40] }
        walls.floor = { shape.box = { min = [-3, -3], max = [3, 0] }, rotate.angle = '20 deg', slip = true, contact_angle.drop = ANGLE }";
    for (floor, degrees, within) in
        [(side, 30.0f64, 0.01), (side, 135.0, 0.01), (slanted, 60.0, 0.05)]
    {
        let angle = degrees.to_radians();
        let bench = flow(
            4.0,
            &format!(
                "{}\nmaterials = {{ drop = {{ density = 1, viscosity = 0.1 }}, gas = {{ density = 0.1, viscosity = 0.01 }} }}
                initial.material = 'gas'\ntensions = [{{ between = ['drop', 'gas'], tension = 1 }}]
                regions = [{{ material = 'drop', shape.sphere = {{ centre = [0, 0], radius = 0.35 }} }}]
                probes.inside = {{ field = 'gauge_pressure', at = [0, 0.1] }}
                probes.outside = {{ field = 'gauge_pressure', at = [0.7, 0.55] }}",
                floor.replace("ANGLE", &angle.to_string())
            ),
        );
        let radius = 0.35 * (0.5 * PI / (angle - angle.sin() * angle.cos())).sqrt();
        assert_near(bench.last("inside") - bench.last("outside"), radius.recip(), within);
    }
}

#[test]
fn a_drop_a_million_times_denser_than_its_gas_is_carried_through_cubes_unchanged() {
    let bench = flow(
        1.0,
        "domain = { min = [0, 0], max = [1, 1], cells = [32, 32] }\nnumerics.block_cells = 8
        refine = [{ level = 1, shape.box = { min = [0.6, 0.6], max = [0.9, 0.9] } }]
        materials = { gas.density = 1, drop.density = 1e6 }\ninitial = { material = 'gas', velocity = [1, 1] }
        regions = [{ material = 'drop', shape.sphere = { centre = [0.3, 0.3], radius = 0.15 } }]
        boundaries = { x_min = 'periodic', x_max = 'periodic', y_min = 'periodic', y_max = 'periodic' }
        probes.speed.field = 'max_speed'\nprobes.volume = { field = 'volume', material = 'drop' }
        probes.x = { field = 'centroid_x', material = 'drop' }\nprobes.width = { field = 'height', material = 'drop', at = [0.3, 0] }",
    );
    assert_below(bench.drift_of("speed"), 1e-8);
    assert_below(bench.drift_of("volume"), 1e-13);
    assert_near(bench.history("volume")[0], PI * 0.0225, 1e-5);
    assert_near(bench.last("x"), 0.3, 5e-3);
    assert_near(bench.last("width"), 0.3, 0.02);
}

#[test]
fn three_fluids_that_meet_in_a_cell_keep_their_volumes_whatever_their_order() {
    let fluids =
        ["air.density = 1.2", "oil = { density = 800, viscosity = 0.1 }", "water.density = 1000"];
    let [one, other] = [[0, 1, 2], [2, 0, 1]].map(|order| {
        flow(
            0.6,
            &format!(
                "domain = {{ min = [0, 0], max = [1, 1], cells = [32, 32] }}\ngravity = [0, -9.81]\nnumerics.block_cells = 8
                refine = [{{ level = 1, shape.box = {{ min = [0.3, 0], max = [0.7, 0.2] }} }}]
                materials = {{ {} }}\ninitial.material = 'air'
                regions = [{{ material = 'oil', where = 'y < 0.41' }}, {{ material = 'water', where = 'x < 0.39 and y < 0.7' }}]
                probes.oil = {{ field = 'volume', material = 'oil' }}\nprobes.water = {{ field = 'volume', material = 'water' }}
                probes.air = {{ field = 'volume', material = 'air' }}\nprobes.front = {{ field = 'max_x', material = 'water' }}
                probes.meeting = {{ field = 'density', at = [0.39, 0.41] }}",
                order.map(|at| fluids[at]).join(", ")
            ),
        )
    });
    // That cell is 48 % water, and 12 % of the rest is oil.
    assert_near(one.history("meeting")[0], 480.0 + 0.52 * (0.12 * 800.0 + 0.88 * 1.2), 0.01);
    ["oil", "water", "air"].into_iter().for_each(|fluid| assert_below(one.drift_of(fluid), 1e-13));
    assert_below(one.metric("it", "mended_volume"), 2e-3);
    assert!(one.last("front") > 0.6 && one.results("out/case") == other.results("out/case"));
}

#[test]
fn oil_between_two_fluids_becomes_the_lens_of_neumanns_triangle() {
    let bench = flow(
        5.0,
        "domain = { min = [0, -0.5], max = [0.75, 0.5], cells = [30, 40] }\nboundaries = { x_min = 'symmetry', x_max = 'symmetry' }
        materials.a = { density = 1, viscosity = 0.1 }\nmaterials.b = { density = 1, viscosity = 0.1 }
        materials.oil = { density = 1, viscosity = 0.1 }\ninitial.material = 'a'
        tensions = [{ between = ['a', 'b'], tension = 1 }, { between = ['a', 'oil'], tension = 1 }, { between = ['b', 'oil'], tension = 1 }]
        regions = [{ material = 'b', where = 'y < 0' }, { material = 'oil', shape.sphere = { centre = [0, 0], radius = 0.25 } }]
        probes.thickness = { field = 'height', material = 'oil', at = [0, 0] }",
    );
    // Two arcs of 120°.
    let radius = 0.25 * (0.5 * PI / (PI / 3.0 - 0.75f64.sqrt() / 2.0)).sqrt();
    assert_near(bench.last("thickness"), radius, 0.05);
}

#[test]
fn ripples_die_out_on_a_thick_liquid_and_do_not_grow_on_water() {
    for (viscosity, left) in [(10.0, 1e-3), (1e-3, 1.0)] {
        let bench = flow(
            20.0,
            &format!(
                "domain = {{ min = [0, 0], max = [0.32, 0.2], cells = [32, 20] }}\ngravity = [0, -9.81]\ninitial.material = 'air'
                materials = {{ air = {{ density = 1.2, viscosity = 1.8e-5 }}, it = {{ density = 1000, viscosity = {viscosity} }} }}
                regions = [{{ material = 'it', where = 'y < 0.109 + 4e-4 * (cos(12 * pi * x / 0.32) + cos(3 * pi * x / 0.32))' }}]
                probes.height = {{ field = 'height', material = 'it', at = [0, 0] }}"
            ),
        );
        let heights = bench.history("height");
        assert_below(
            largest(heights[heights.len() * 3 / 4..].iter().map(|it| it - 0.109)),
            left * 8e-4,
        );
    }
}

#[test]
fn water_that_is_drawn_up_to_a_wall_between_grid_lines_is_still_also_in_a_slab_of_one_cell() {
    let bench = tank(
        0.5,
        "domain = { min = [0, 0, 0], max = [1, 1, 0.05], cells = [20, 20, 1] }\ngravity = [0, '-9.81 * min(10 * t, 1)', 0]
        regions = [{ material = 'water', where = 'x < 0.51 and y < 0.5' }]\nboundaries.y_max = 'open'
        walls.dam.shape.box = { min = [0.51, 0, 0], max = [0.515, 0.8, 0.05] }
        probes.load = { field = 'force_x', wall = 'dam' }\nprobes.behind = { field = 'height', material = 'water', at = [0.53, 0, 0] }
        probes.before = { field = 'height', material = 'water', at = [0.1, 0, 0] }",
    );
    assert_below(largest(bench.history("speed")), 1e-10);
    assert_near(bench.last("load"), 0.05 * 0.5 * 9.81 * 998.8 * 0.25, 1e-9);
    assert_near(bench.last("before"), 0.5, 1e-12);
    assert_eq!(bench.last("behind"), 0.0);
}

#[test]
fn a_pool_fills_to_its_reservoirs_level_and_its_air_comes_to_rest() {
    let bench = tank(
        150.0,
        "domain = { min = [0, 0], max = [1, 1], cells = [24, 24] }\ngravity = [0, -9.81]
        regions = [{ material = 'water', where = 'y < 0.3' }]
        boundaries = { y_max = 'open', x_min = { kind = 'open', material = 'water', level = 0.6 } }",
    );
    assert_near(bench.last("volume"), 0.6, 0.01);
    assert_below(bench.last("speed"), 0.2);
}
