//! Immersed walls.

use std::fmt::Write;

use rensei_mesh::{Surface, Vector};

use crate::harness::{Bench, assert_below, assert_near, largest, mean};

const AIR: &str = "pressure = 1e5, density = 1.2";

/// Lines along x through every row of a unit square's `cells`, and the probes for a force.
fn rows(cells: usize, z: &str) -> String {
    let line = |row: usize| {
        let y = (row as f64 + 0.5) / cells as f64;
        format!(
            "lines.row{row} = {{ from = [0, {y}{z}], to = [1, {y}{z}], fields = ['pressure', 'density', 'velocity_x', 'velocity_y'] }}\n"
        )
    };
    (0..cells).map(line).collect()
}

const FORCES: &str = "probes.fx = { field = 'force_x', wall = 'body' }\nprobes.fy = { field = 'force_y', wall = 'body' }";

/// A field in the gas, from all of those lines.
fn everywhere(bench: &Bench, cells: usize, field: &str) -> Vec<f64> {
    let values =
        (0..cells).flat_map(|row| bench.table(&format!("it/lines/row{row}.csv"))[field].clone());
    values.filter(|value| !value.is_nan()).collect()
}

#[test]
fn a_body_carried_along_with_a_stream_leaves_it_uniform() {
    let bodies = [
        (2, "shape.sphere = { centre = [0.7, 0.8], radius = 0.15 }"),
        (2, "shape.plate.corners = [[0.2, 0.3], [0.6, 0.5]]"),
        (
            3,
            "shape.box = { min = [0.5, 0.5, 0.3], max = [0.8, 0.9, 0.7] }, rotate = { angle = 0.4, axis = [1, 2, 3], about = [0.6, 0.6, 0.5] }",
        ),
    ];
    for (dimensions, body) in bodies {
        let third = |entry: &'static str| if dimensions == 3 { entry } else { "" };
        let sides: String = ["x", "y", "z"][..dimensions]
            .iter()
            .map(|axis| {
                format!("boundaries.{axis}_min = 'periodic'\nboundaries.{axis}_max = 'periodic'\n")
            })
            .collect();
        let settings = format!(
            "domain = {{ min = [0, 0{}], max = [1, 1{}], cell_size = 0.05 }}
            initial = {{ {AIR}, velocity = [200, 120{}] }}
            walls.body = {{ {body}, displacement = ['200 * t', '120 * t'{}] }}
            {sides}{}{FORCES}",
            third(", 0"),
            third(", 1"),
            third(", -50"),
            third(", '-50 * t'"),
            rows(20, third(", 0.4"))
        );
        let bench = Bench::alone("fluid", "end = 3e-3", &settings);
        bench.run(&[]);
        assert_below(
            largest(everywhere(&bench, 20, "pressure").iter().map(|pressure| pressure / 1e5 - 1.0)),
            1e-11,
        );
        assert_below(
            largest(everywhere(&bench, 20, "velocity_x").iter().map(|speed| speed / 200.0 - 1.0)),
            1e-11,
        );
        assert_below(largest([bench.last("fx"), bench.last("fy")]), 1e-6);
    }
}

#[test]
fn gas_at_rest_beside_a_wall_at_30_degrees_stays_at_rest() {
    for shape in ["box = { min = [-2, -2], max = [2, 0] }", "plate.corners = [[-2, 0], [2, 0]]"] {
        let settings = format!(
            "domain = {{ min = [0, 0], max = [1, 1], cells = [30, 30] }}
            initial = {{ {AIR} }}
            walls.body = {{ shape.{shape}, rotate.angle = '30 deg', translate = [0, 0.02] }}
            {}",
            rows(30, "")
        );
        let bench = Bench::alone("fluid", "windows = 500", &settings);
        bench.run(&[]);
        assert_below(
            largest(
                ["velocity_x", "velocity_y"].iter().flat_map(|field| everywhere(&bench, 30, field)),
            ),
            1e-10,
        );
    }
}

#[test]
fn a_thin_sheet_holds_a_pressure_jump() {
    let settings = format!(
        "domain = {{ min = [0, 0], max = [1, 1], cells = [25, 25] }}
        initial = {{ {AIR} }}
        regions = [{{ where = 'y < 0.03 + 0.5 * x', pressure = 1e7, density = 50 }}]
        walls.body.shape.plate.corners = [[-1, -0.47], [2, 1.03]]
        probes.below = {{ field = 'pressure', at = [0.5, 0.279] }}
        probes.above = {{ field = 'pressure', at = [0.5, 0.281] }}
        {FORCES}"
    );
    let bench = Bench::alone("fluid", "windows = 200", &settings);
    assert_near(bench.run(&[]).last("below"), 1e7, 1e-12);
    assert_near(bench.last("above"), 1e5, 1e-12);
    assert_near(bench.last("fy"), 9.9e6, 0.03);
}

#[test]
fn a_piston_that_halves_a_closed_box_keeps_its_mass() {
    let pistons = [
        "shape.box = { min = [-1, -1], max = [0.003, 2] }",
        "shape.box = { min = [-1, -1], max = [0.1, 2] }, rotate = { angle = '20 deg', about = [0.1, 0.25] }",
        "shape.plate.corners = [[0.013, -1], [0.013, 2]]",
    ];
    for (piston, length) in pistons.into_iter().zip([0.997, 0.9, 0.987]) {
        let settings = format!(
            "domain = {{ min = [0, 0], max = [1, 0.5], cells = [64, 32] }}
            initial = {{ {AIR} }}
            walls.body = {{ {piston}, displacement = ['{length} / 4 * (1 - cos(pi * t / 0.03))', 0] }}
            probes.mass.field = 'mass'
            probes.pressure = {{ field = 'pressure', at = [0.8, 0.25] }}"
        );
        let bench = Bench::alone("fluid", "end = 0.03", &settings);
        let mass = bench.run(&[]).table("it/probes.csv")["mass"].clone();
        assert_near(bench.last("mass"), mass[0], 0.005);
        assert_near(bench.last("pressure"), 1e5 * 2f64.powf(1.4), 0.02);
    }
}

#[test]
fn a_fast_piston_drives_the_shock_of_the_jump_conditions() {
    let bench = Bench::alone(
        "fluid",
        "end = 0.15",
        "domain = { min = [0], max = [1], cells = [400] }
        initial = { density = 1.4, pressure = 1 }
        walls.body = { shape.box = { min = [-9], max = [0.1] }, displacement = ['20 / 9 * t'] }
        probes.force = { field = 'force_x', wall = 'body' }
        probes.density = { field = 'density', at = [0.5] }",
    );
    // A piston at 20/9 of the speed of sound drives a shock of Mach 3.
    assert_near(bench.run(&[]).last("density"), 1.4 * 27.0 / 7.0, 0.01);
    assert_near(-bench.last("force"), 31.0 / 3.0, 0.01);
}

#[test]
fn the_force_on_an_inclined_plate_is_normal_and_balances_the_momentum_flux() {
    let side = |name: &str, from: [f64; 2], to: [f64; 2]| {
        format!(
            "lines.{name} = {{ from = {from:?}, to = {to:?}, fields = ['pressure', 'density', 'velocity_x', 'velocity_y'] }}\n"
        )
    };
    let settings = format!(
        "domain = {{ min = [0, 0], max = [1, 1], cells = [120, 120] }}
        initial = {{ density = 1.4, pressure = 1, velocity = [2, 0] }}
        boundaries = {{ x_min = 'non_reflecting', x_max = 'outflow', y_min = 'non_reflecting', y_max = 'non_reflecting' }}
        walls.body = {{ shape.plate.corners = [[0.2, 0.5], [0.8, 0.5]], rotate = {{ angle = '-10 deg', about = [0.5, 0.5] }} }}
        {}{}{}{}{FORCES}",
        side("left", [0.1, 0.2], [0.1, 0.8]), side("right", [0.9, 0.2], [0.9, 0.8]), side("floor", [0.1, 0.2], [0.9, 0.2]), side("roof", [0.1, 0.8], [0.9, 0.8])
    );
    let bench = Bench::alone("fluid", "end = 2", &settings);
    let force = Vector::new(bench.run(&[]).last("fx"), bench.last("fy"), 0.0);
    assert_near(force.x / force.y, 10f64.to_radians().tan(), 1e-9);

    let mut balance = Vector::zeros();
    for (name, outward) in [
        ("left", -0.6 * Vector::x()),
        ("right", 0.6 * Vector::x()),
        ("floor", -0.8 * Vector::y()),
        ("roof", 0.8 * Vector::y()),
    ] {
        let line = bench.table(&format!("it/lines/{name}.csv"));
        for point in 0..line["x"].len() {
            let velocity = Vector::new(line["velocity_x"][point], line["velocity_y"][point], 0.0);
            balance -= (line["pressure"][point] * outward
                + line["density"][point] * velocity.dot(&outward) * velocity)
                / line["x"].len() as f64;
        }
    }
    assert_below((balance - force).norm() / force.norm(), 0.03);
    // Shock-expansion theory at Mach 2 and 10°: pressure ratios of 1.7066 below and 0.5480 above.
    assert_near(force.norm(), 0.6 * (1.7066 - 0.5480), 0.03);
}

#[test]
fn a_body_feels_the_same_force_across_block_edges() {
    let forces = |block_cells: usize| {
        let settings = format!(
            "domain = {{ min = [0, 0, 0], max = [1, 1, 1], cells = [25, 21, 17] }}
            numerics.block_cells = {block_cells}
            initial = {{ {AIR}, velocity = [150, 30, -20] }}
            boundaries = {{ x_min = 'periodic', x_max = 'periodic', y_max = 'non_reflecting' }}
            walls.body = {{ shape.sphere = {{ centre = [0.85, 0.4, 0.5], radius = 0.25 }}, displacement = ['50 * t', 0, '80 * t'] }}
            walls.sheet.shape.plate.corners = [[0.2, 0.05, 0], [0.4, 0.9, 0], [0.4, 0.9, 0.8], [0.2, 0.05, 0.8]]
            {FORCES}"
        );
        Bench::alone("fluid", "windows = 40", &settings).run(&[]).table("it/probes.csv")["fx"]
            .clone()
    };
    let whole = forces(32);
    assert!(largest(whole.clone()) > 1e3);
    for block_cells in [4, 7, 16] {
        assert_below(largest(forces(block_cells).iter().zip(&whole).map(|(a, b)| a - b)), 1e-9);
    }
}

pub(crate) fn stl(surfaces: &[Surface]) -> String {
    let mut text = String::new();
    for surface in surfaces {
        text += "solid part\n";
        for triangle in 0..surface.triangles.len() {
            text += "facet normal 0 0 0\nouter loop\n";
            surface.corners(triangle).iter().for_each(|corner| {
                writeln!(text, "vertex {} {} {}", corner.x, corner.y, corner.z).unwrap()
            });
            text += "endloop\nendfacet\n";
        }
        text += "endsolid part\n";
    }
    text
}

#[test]
fn a_flawed_or_moved_stl_acts_as_the_clean_one() {
    let force = |surfaces: &[Surface], unit: &str, placing: &str| {
        let settings = format!(
            "domain = {{ min = [0, 0, 0], max = [1, 1, 1], cells = [20, 20, 20] }}
            initial = {{ {AIR}, velocity = [150, 40, 0] }}
            walls.body = {{ shape.stl = {{ file = 'body.stl', length_unit = '{unit}' }}{placing} }}
            {FORCES}"
        );
        Bench::alone("fluid", "windows = 30", &settings)
            .write("case/body.stl", stl(surfaces))
            .run(&[])
            .table("it/probes.csv")["fx"][5..]
            .iter()
            .sum::<f64>()
    };
    let cuboid = |min: [f64; 3], max: [f64; 3]| Surface::cuboid(min.into(), max.into());
    let clean = cuboid([0.31, 0.41, 0.33], [0.71, 0.61, 0.66]);
    let expected = force(std::slice::from_ref(&clean), "m", "");
    assert!(expected > 100.0);

    let (mut missing, mut flipped, mut inverted) = (clean.clone(), clean.clone(), clean.clone());
    missing.triangles.remove(0);
    flipped.triangles[1].swap(0, 1);
    inverted.triangles.iter_mut().for_each(|triangle| triangle.swap(0, 1));
    let overlapping = vec![
        cuboid([0.31, 0.41, 0.33], [0.6, 0.61, 0.66]),
        cuboid([0.45, 0.41, 0.33], [0.71, 0.61, 0.66]),
    ];
    for flawed in [vec![missing], vec![flipped], vec![inverted], overlapping] {
        assert_near(force(&flawed, "m", ""), expected, 1e-9);
    }
    let elsewhere = cuboid([0.0, -400.0, 0.0], [200.0, 0.0, 330.0]);
    assert_near(
        force(&[elsewhere], "mm", ", rotate.angle = '90 deg', translate = [0.31, 0.41, 0.33]"),
        expected,
        1e-9,
    );
}

/// The pressure every 5° on an arc 10 mm ahead of a half-disc of 100 mm, made of these `shapes`.
fn half_disc(cell_size: f64, shapes: &[String]) -> Vec<f64> {
    let mut settings = format!(
        "domain = {{ min = [-0.2, -0.22], max = [0.24, 0.22], cell_size = {cell_size} }}\ninitial = {{ {AIR} }}\n"
    );
    for (index, shape) in shapes.iter().enumerate() {
        settings +=
            &format!("walls.part{index} = {{ shape.{shape}, displacement = ['100 * t', 0] }}\n");
    }
    for index in 0..=13 {
        let (sine, cosine) = f64::from(5 * index).to_radians().sin_cos();
        settings += &format!(
            "probes.p{index} = {{ field = 'pressure', at = [{}, {}] }}\n",
            0.04 + 0.06 * cosine,
            0.06 * sine
        );
    }
    let bench = Bench::alone("fluid", "end = '0.4 ms'", &settings);
    bench.run(&[]);
    (0..=13).map(|index| bench.last(&format!("p{index}"))).collect()
}

#[test]
fn a_half_disc_ten_cells_wide_has_the_smooth_pressure_of_a_curved_body() {
    let disc =
        ["sphere = { centre = [0, 0], radius = 0.05, sector = ['-90 deg', '90 deg'] }".to_owned()];
    let steps = [(0.05, 0.02), (0.04, 0.04), (0.02, 0.05)]
        .map(|(x, y)| format!("box = {{ min = [0, -{y}], max = [{x}, {y}] }}"));
    let (coarse, fine, staircase) =
        (half_disc(0.01, &disc), half_disc(0.01 / 6.0, &disc), half_disc(0.01, &steps));
    assert!(coarse.windows(2).all(|pair| pair[1] < pair[0]), "{coarse:?}");
    let error =
        |arc: &[f64]| largest(arc.iter().zip(&fine).map(|(a, b)| a - b)) / (fine[0] - fine[13]);
    assert_below(error(&coarse), 0.5 * error(&staircase));
}

#[test]
fn a_blunt_body_at_mach_3_has_the_pitot_pressure_at_its_nose() {
    let bench = Bench::alone(
        "fluid",
        "end = 4",
        "domain = { min = [-1.5, 0], max = [0, 2], cell_size = 0.025 }
        initial = { density = 1.4, pressure = 1, velocity = [3, 0] }
        boundaries = { x_min = 'non_reflecting', x_max = 'outflow', y_max = 'non_reflecting' }
        walls.body.shape.sphere = { centre = [0, 0], radius = 0.5 }
        probes.nose = { field = 'pressure', at = [-0.5, 0] }",
    );
    // Rayleigh's formula. The shock layer still rings from the sudden start.
    let nose = bench.run(&[]).table("it/probes.csv")["nose"].clone();
    assert_near(mean(&nose[nose.len() / 2..]), 12.061, 0.02);
}

#[test]
fn gas_inside_a_shape_has_its_volume() {
    let settings = format!(
        "domain = {{ min = [0, 0, 0], max = [1, 1, 1], cell_size = 0.04 }}
        initial = {{ {AIR} }}
        walls.body = {{ shape.sphere = {{ centre = [0.5, 0.5, 0.5], radius = 0.4 }}, wet = 'inside' }}
        probes.mass.field = 'mass'"
    );
    assert_near(
        Bench::alone("fluid", "windows = 3", &settings).run(&[]).last("mass"),
        1.2 * 4.0 / 3.0 * std::f64::consts::PI * 0.064,
        0.005,
    );
}

#[test]
fn a_receding_piston_draws_the_same_rarefaction_in_any_frame() {
    for (stream, recession) in [(0.0, 100.0), (400.0, 100.0), (-900.0, 100.0), (0.0, 600.0)] {
        let settings = format!(
            "domain = {{ min = [-0.5], max = [0.5], cells = [1500] }}
            initial = {{ {AIR}, velocity = [{stream}] }}
            boundaries.x_min = 'non_reflecting'
            walls.body = {{ shape.box = {{ min = [0], max = [2] }}, displacement = ['{} * t'] }}
            {FORCES}",
            stream + recession
        );
        let bench = Bench::alone("fluid", "end = '0.4 ms'", &settings);
        let sound = (1.4e5f64 / 1.2).sqrt();
        assert_near(bench.run(&[]).last("fx"), 1e5 * (1.0 - 0.2 * recession / sound).powi(7), 1e-3);
        assert_below(bench.metric("it", "mass_drift"), 0.005);
    }
}

#[test]
fn a_coupled_sheet_beside_a_side_of_the_domain_keeps_its_load_and_one_on_it_is_refused() {
    let bench = Bench::with_case("free-plate");
    bench.edit("case/gas.toml", "max = [\"1 m\"]", "max = ['0.5 mm']").edit(
        "case/gas.toml",
        "to = [\"1 m\"]",
        "to = [0]",
    );
    bench.edit("case/gas.toml", "coupled = true", "coupled = true\noutside_pressure = 'p_right'");
    // So heavy a plate hardly moves, and feels the whole jump.
    bench.run(&["--set=areal_mass=1e4", "--set=cells=500"]);
    assert_near(
        *bench.table("plate/probes.csv")["plate_velocity"].last().unwrap(),
        1e5 * 2e-3 / 1e4,
        1e-3,
    );
    assert_below(bench.summary()["ledger"][0]["error"]["impulse"].as_f64().unwrap(), 1e-9);

    bench
        .edit("case/gas.toml", "'0.5 mm'", "0")
        .rensei(&["run", "case"])
        .expect(2, &["lies on a side of the domain", "gas.toml:"]);
}
