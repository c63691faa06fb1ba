//! Solids on marker particles.

use super::{flow, tank};
use crate::harness::{assert_below, assert_near, largest};

#[test]
fn a_layer_that_is_held_below_shears_by_its_modulus_in_2d_and_in_3d() {
    let flat = "domain = { min = [0, 0], max = [0.25, 1], cells = [4, 16] }
        solids.gel.shape.box = { min = [0, 0], max = [0.25, 0.5] }\nboundaries.y_max.velocity = [0.2, 0]";
    let deep = "domain = { min = [0, 0, 0], max = [0.25, 1, 0.25], cells = [4, 16, 4] }
        solids.gel.shape.box = { min = [0, 0, 0], max = [0.25, 0.5, 0.25] }\nboundaries.y_max.velocity = [0.2, 0, 0]
        boundaries.z_min = 'periodic'\nboundaries.z_max = 'periodic'";
    for domain in [flat, deep] {
        let bench = flow(
            6.0,
            &format!(
                "{domain}\nmaterials.it = {{ density = 1, viscosity = 1 }}\ninitial.material = 'it'
                solids.gel.density = 1\nsolids.gel.shear_modulus = 2\nsolids.gel.anchor = 'y_min'
                boundaries.y_max.kind = 'wall'\nboundaries.x_min = 'periodic'\nboundaries.x_max = 'periodic'
                probes.middle = {{ field = 'displacement_x', material = 'gel', at = [0.1, 0.25, 0.1] }}
                probes.drag = {{ field = 'force_x', wall = 'y_max' }}"
            ),
        );
        let stress = -bench.last("drag") / if domain == flat { 0.25 } else { 0.0625 };
        assert_near(stress, 0.4, 0.08);
        assert_near(bench.last("middle"), stress / 2.0 * 0.25, 0.03);
    }
}

#[test]
fn a_cantilever_in_air_swings_about_its_static_deflection() {
    let bench = flow(
        0.1,
        "domain = { min = [0, 0], max = [0.048, 0.096], cells = [24, 48] }\ngravity = [0.5, 0]
        materials.air = { density = 1.2, viscosity = 1.8e-5 }\ninitial.material = 'air'
        boundaries = { x_min = 'open', x_max = 'open', y_max = 'open' }
        solids.wall = { density = 2500, shear_modulus = 2.5e5, shape.box = { min = [0.018, 0], max = [0.03, 0.08] }, anchor = 'y_min' }
        probes.tip = { field = 'displacement_x', material = 'wall', at = [0.024, 0.08] }",
    );
    // Timoshenko's beam with the modulus 4 G of plane strain. Six cells across are still too soft.
    let (load, length) = (2500.0 * 0.012 * 0.5, 0.08f64);
    let sag = load * length.powi(4) / (8.0 * 0.144) + load * length * length / (2.0 * 2500.0);
    assert_near(largest(bench.history("tip")), 2.0 * sag, 0.15);
}

#[test]
fn a_heavy_disc_spins_and_flies_through_cubes_of_two_sizes_without_straining() {
    let bench = flow(
        0.4,
        "domain = { min = [0, 0], max = [1, 0.5], cells = [48, 24] }\nnumerics.block_cells = 8
        refine = [{ level = 1, shape.box = { min = [0.55, 0], max = [1, 0.5] } }]
        materials.air.density = 1e-2\ninitial.material = 'air'\nboundaries = { x_min = 'open', x_max = 'open' }
        solids.disc = { density = 100, shear_modulus = 1e3, shape.sphere = { centre = [0.3, 0.25], radius = 0.12 }, velocity = ['1 - 4 * (y - 0.25)', '4 * (x - 0.3)'] }
        probes.x = { field = 'centroid_x', material = 'disc' }\nprobes.volume = { field = 'volume', material = 'disc' }
        probes.rim = { field = 'displacement_y', material = 'disc', at = [0.4, 0.25] }",
    );
    assert_near(bench.last("x"), 0.7, 0.02);
    assert_near(bench.last("rim"), 0.1 * 1.6f64.sin(), 0.05);
    assert_below(bench.drift_of("volume"), 0.02);
}

#[test]
fn a_soft_box_floats_at_the_draught_that_archimedes_gives() {
    let bench = tank(
        3.0,
        "domain = { min = [0, 0], max = [0.4, 0.4], cells = [32, 32] }\ngravity = [0, -9.81]\nboundaries.x_min = 'symmetry'
        materials.oil = { density = 1000, viscosity = 20 }\nregions = [{ material = 'oil', where = 'y < 0.2' }]
        solids.box = { density = 600, shear_modulus = 1e4, shape.box = { min = [0, 0.16], max = [0.2, 0.26] } }
        probes.level = { field = 'height', material = 'oil', at = [0.33, 0] }\nprobes.centre = { field = 'centroid_y', material = 'box' }",
    );
    assert_near(bench.last("level") - (bench.last("centre") - 0.05), 0.06, 0.06);
}

#[test]
fn an_anchor_bears_the_weight_and_the_moment_of_its_solid() {
    let post = "walls.post.shape.box = { min = [-1, -1], max = [0.1, 2] }";
    for (anchor, first, wall) in [("x_min", 0.0, ""), ("post", 0.1, post)] {
        let bench = flow(
            1.5,
            &format!(
                "domain = {{ min = [0, 0], max = [0.6, 0.4], cells = [24, 16] }}\ngravity = [0, -10]\n{wall}
                materials.air.density = 1e-3\ninitial.material = 'air'\nboundaries.x_max = 'open'
                solids.beam = {{ density = 1, shear_modulus = 300, viscosity = 2, anchor = '{anchor}', shape.box = {{ min = [{first}, 0.1], max = ['{first} + 0.3', 0.3] }} }}
                probes.force = {{ field = 'force_y', wall = '{anchor}' }}
                probes.torque = {{ field = 'torque_z', wall = '{anchor}', about = [{first}, 0.2] }}"
            ),
        );
        assert_near(bench.last("force"), -0.6, 0.03);
        assert_near(bench.last("torque"), -0.09, 0.1);
    }
}
