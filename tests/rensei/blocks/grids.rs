//! Plot3D files in all their variants, and what is refused.

use serde_json::Value;

use super::{Lattice, STEADY, gas, plot3d};
use crate::harness::{Bench, assert_near};

/// A parallelepiped, as `count` blocks side by side.
fn boxes(count: usize, dimensions: usize) -> Vec<Lattice> {
    let cells = [3, 2, 4 * (dimensions - 2)];
    (0..count)
        .map(|at| Lattice::new(cells, |[x, y, z]| [x + at as f64 + 0.5 * y, 2.0 * y, 4.0 * z]))
        .collect()
}

/// The records of a file: each number is an integer or a coordinate.
fn records(
    blocks: &[Lattice],
    dimensions: usize,
    has_count: bool,
    has_flags: bool,
) -> Vec<Vec<(bool, f64)>> {
    let sizes =
        blocks.iter().flat_map(|block| &block.nodes[..dimensions]).map(|&size| (true, size as f64));
    let own = blocks.iter().map(|block| {
        let flags = block.points.iter().filter(|_| has_flags).map(|_| (true, 1.0));
        block.coordinates(dimensions).map(|value| (false, value)).chain(flags).collect()
    });
    has_count
        .then(|| vec![(true, blocks.len() as f64)])
        .into_iter()
        .chain([sizes.collect()])
        .chain(own)
        .collect()
}

fn binary(records: &[Vec<(bool, f64)>], is_big: bool, is_single: bool, mark: usize) -> Vec<u8> {
    let ordered =
        |bytes: &[u8]| if is_big { bytes.iter().rev().copied().collect() } else { bytes.to_vec() };
    let number = |&(is_whole, value): &(bool, f64)| match () {
        () if is_whole => ordered(&(value as i32).to_le_bytes()),
        () if is_single => ordered(&(value as f32).to_le_bytes()),
        () => ordered(&value.to_le_bytes()),
    };
    let record = |numbers: &Vec<(bool, f64)>| {
        let content: Vec<u8> = numbers.iter().flat_map(number).collect();
        let length: Vec<u8> = ordered(&(content.len() as u64).to_le_bytes()[..mark]);
        [length.clone(), content, length].concat()
    };
    records.iter().flat_map(record).collect()
}

fn text(
    records: &[Vec<(bool, f64)>],
    spell: fn(f64) -> String,
    between: &str,
    end: &str,
) -> Vec<u8> {
    let word =
        |&(is_whole, value): &(bool, f64)| if is_whole { value.to_string() } else { spell(value) };
    let lines = records.iter().flat_map(|record| record.chunks(6));
    lines
        .map(|line| Vec::from_iter(line.iter().map(word)).join(between) + end)
        .collect::<String>()
        .into_bytes()
}

#[test]
fn every_variant_of_the_format_gives_the_same_mesh_and_none_that_is_cut_short_does() {
    let bench = Bench::new();
    for variant in 0..18 {
        // A plane grid may be written with a z.
        let ((dimensions, written), (count, has_count), has_flags) = (
            [(2, 2), (2, 3), (3, 3)][variant % 3],
            [(1, false), (1, true), (2, true)][variant / 3 % 3],
            variant >= 9,
        );
        let records = records(&boxes(count, dimensions), written, has_count, has_flags);
        let mut files: Vec<_> =
            (0..12).map(|at| binary(&records, at % 2 == 1, at / 2 % 2 == 1, at / 4 * 4)).collect();
        files.push(text(&records, |value| format!("{value:e}").replace('e', "D"), ", ", "\r\n"));
        files.push(text(&records, |value| format!("1*{value}"), "\t", "\n\n"));
        for file in files {
            let found = bench
                .write("grid.dat", &file)
                .rensei(&["inspect", "grid.dat", "--json"])
                .expect(0, &[])
                .out;
            let found: Value = serde_json::from_str(&found).unwrap();
            assert_eq!(found["nodes"], (3 * count + 1) * 3 * [1, 5][dimensions - 2], "{variant}");
            assert_eq!(found["groups"]["block_1.j_max"], [3, 12][dimensions - 2]);
            assert_eq!(found["groups"]["block_1.i_max"].is_null(), count == 2);
            assert_near(found["bounds"][1][0].as_f64().unwrap(), count as f64 + 0.5, 1e-7);
            if dimensions == 3 {
                assert_near(found["volume"].as_f64().unwrap(), 8.0 * count as f64, 1e-6);
            }
            bench
                .write("grid.xyz", &file[..file.len() - 21])
                .rensei(&["inspect", "grid.xyz"])
                .expect(2, &["cut short", "grid.xyz"]);
        }
    }
}

const STILL: &str = "initial = { density = 1, pressure = 1 }\n";

#[test]
fn a_folded_cell_is_refused_by_block_and_index_and_damage_by_its_place() {
    let mut blocks = boxes(2, 2);
    blocks[1].points[6][0] += 0.5;
    let bench = gas("end = 1", &blocks, STILL);
    bench
        .rensei(&["check", "case"])
        .expect(2, &["block 2: the cell i = 3, j = 1", "folded", "1 more"]);
    let sound = plot3d(&boxes(1, 2));
    for (grid, words) in [
        (sound.replacen("\n1e0", "\nnan", 1), &["`nan` is not a number", "grid.xyz:6"][..]),
        (plot3d(&[boxes(1, 2), boxes(1, 2)].concat()), &["block 2, cell i = 1, j = 1", "overlap"]),
        ("2 2\n0 1 0 1\n0 0 1 1\n1 1 0 1".to_owned(), &["blanked"]),
        ("2 2 1\n0 1 0 1\n0 0 1 1\n0 0 1 1".to_owned(), &["constant z"]),
        ("1\n99999 99999 99999\n0".to_owned(), &["does not begin"]),
        ("2 2\n4000000000*0".to_owned(), &["memory"]),
        (String::new(), &["does not begin"]),
    ] {
        bench.write("case/grid.xyz", grid).rensei(&["check", "case"]).expect(2, words);
    }
}

#[test]
fn check_lists_and_shows_each_face_that_lacks_a_condition() {
    // The second block is left-handed, and covers half of the first one's end.
    let blocks = [
        Lattice::new([4, 4, 0], |it| it),
        Lattice::new([3, 2, 0], |[x, y, _]| [2.0 - x, 0.5 * y, 0.0]),
    ];
    let bench = gas(
        "end = 0.1",
        &blocks,
        &format!(
            "{STILL}boundaries.j_min = 'wall'\nboundaries.lid = {{ kind = 'wall', where = 'y > 0.99 and x < 0.5' }}"
        ),
    );
    let sides = [
        "13 face(s) have no condition",
        "block_1.i_min: 4 face(s), j = 1 to 4",
        "block_1.i_max: 2 face(s), j = 3 to 4",
        "block_1.j_max: 2 face(s), i = 3 to 4",
        "block_2.i_min: 2 face(s), j = 1 to 2",
        "block_2.j_max: 3 face(s), i = 1 to 3",
        "out/case/it/open-faces.vtu",
    ];
    bench.rensei(&["check", "case"]).expect(2, &sides);
    let shown = std::fs::read(bench.path("out/case/it/open-faces.vtu")).unwrap();
    assert!(String::from_utf8_lossy(&shown).contains("NumberOfCells=\"13\""));
    bench.edit(
        "case/it.toml",
        "'y > 0.99 and x < 0.5' }",
        "'y > 0' }\nboundaries.ends = { kind = 'periodic', faces = 'i_min' }",
    );
    bench.rensei(&["check", "case"]).expect(2, &["are periodic, but have no partner", "it.toml:5"]);
    bench.edit("case/it.toml", "'periodic'", "'outflow'").run(&[]);
    assert!(!bench.path("out/case/it/open-faces.vtu").exists());
}

#[test]
fn a_grid_of_single_precision_is_joined_round_its_axis_and_across_its_period() {
    // A sector of a disc, with thin cells at its wall and a collapsed side on its axis.
    let disc = Lattice::new([10, 5, 2], |[out, round, z]| {
        let (radius, (sine, cosine)) =
            (1.0 - super::crowded(5.0, 1.0 - out), (0.7 * round).sin_cos());
        [3.0 + radius * cosine, radius * sine, z]
    });
    let settings = "initial = { density = 1, pressure = 1, velocity = [0, 0, 0.3] }\nboundaries = { i_max = 'wall', rest = 'periodic' }
        probes = { mass.field = 'mass', speed = { field = 'speed', at = [3.3, 0.15, 0.5] } }";
    let bench = gas("windows = 1\nwindow = 0.01", &[], settings);
    bench.write("case/grid.xyz", binary(&records(&[disc], 3, true, false), true, true, 4)).run(&[]);
    assert_near(bench.metric("it", "periodic_turn_1"), 0.7, 1e-6);
    assert_near(bench.last("speed"), 0.3, 1e-6);
    assert_near(bench.last("mass"), 2.5 * 0.14f64.sin(), 1e-6);
    let solid = "mesh.file = 'grid.xyz'\nmaterials.a.conductivity = 1\nparts = [{ material = 'a' }]
        conditions = [{ on = 'k_min', temperature = 300 }, { on = 'k_max', heat_flux = 10 }]\nprobes.top = { field = 'temperature', of = 'max' }";
    bench.write("case/it.toml", solid).write(
        "case/case.toml",
        "time.steady = true\nparticipants.it = { solver = 'heat', settings = 'it.toml' }",
    );
    assert_near(bench.run(&[]).last("top"), 310.0, 1e-7);
}

#[test]
fn settings_that_do_not_suit_blocks_are_refused_at_their_line() {
    let closed = format!(
        "gas.viscosity = 1\n{STILL}boundaries.all = {{ kind = 'wall', faces = 'block_1' }}\n"
    );
    for (more, words) in [
        ("walls.a.shape.sphere = { centre = [0, 0], radius = 1 }", "cannot go with immersed"),
        ("domain = { min = [0], max = [1], cells = [4] }", "cannot go with `domain`"),
        ("numerics.cfl = 0.5", "no step in time"),
        ("boundaries.floor = 'wall'", "no group of open faces"),
        (
            "boundaries.a = { kind = 'wall', faces = 'block_1.j_mn' }",
            "did you mean `block_1.j_min`",
        ),
        ("boundaries.a = { kind = 'wall', where = 'x > 9' }", "has no face"),
        (
            "boundaries.i_min = { kind = 'inlet', velocity = [0.1, 0], temperature = 1 }",
            "no way out",
        ),
        (
            "boundaries.i_min = { kind = 'inlet', total_pressure = 2, total_temperature = 1, angle = 3 }",
            "does not point into",
        ),
        (
            "boundaries.i_min = { kind = 'outlet', pressure = 1, turbulence_intensity = 0.1 }",
            "a `[turbulence]`",
        ),
        ("boundaries.i_min = { kind = 'symmetry', reference_temperature = 1 }", "needs a wall"),
        ("probes.a = { field = 'pressure', at = [0.1, 1.9] }", "is not in the grid"),
        ("probes.a = { field = 'heat_flux', at = [0.75, 1] }", "is not on a wall"),
        ("probes.a = { field = 'mass_flow', boundary = 'all' }", "unknown inlet or outlet"),
        ("lines.a = { wall = 'all', cut = 'z - 2', fields = ['pressure'] }", "does not cut"),
    ] {
        gas(
            STEADY,
            &[Lattice::new([8, 16, 0], |[x, y, _]| [x + 0.5 * y, 2.0 * y, 0.0])],
            &format!("{closed}{more}"),
        )
        .rensei(&["check", "case"])
        .expect(2, &[words, "it.toml:5"]);
    }
    for more in [
        "turbulence.model = 'launder_sharma'",
        "boundaries.x_min = { kind = 'wall', faces = 'a' }",
        "lines.a = { wall = 'a', fields = [] }",
    ] {
        let bench = Bench::alone(
            "fluid",
            "end = 1",
            &format!("domain = {{ min = [0], max = [1], cells = [4] }}\n{STILL}{more}"),
        );
        bench.rensei(&["check", "case"]).expect(2, &["needs a body-fitted `grid`", "it.toml:3"]);
    }
}

#[test]
fn half_a_turn_needs_its_axis() {
    let settings = "initial = { density = 1, pressure = 1, velocity = [0, 0, 0.3] }\nprobes.along = { field = 'velocity_z', at = [1.5, 0.6, 0.5] }
        boundaries.walls = { kind = 'wall', faces = ['i_min', 'i_max'] }\nboundaries.rest = { kind = 'periodic' }";
    let bench = gas("end = 1", &[super::sector([4, 12, 4], std::f64::consts::PI)], settings);
    bench.rensei(&["check", "case"]).expect(2, &["32 face(s) are periodic", "its `axis`"]);
    bench.edit("case/it.toml", "'periodic'", "'periodic', axis = [0, 0, 1]").run(&[]);
    assert_near(bench.last("along"), 0.3, 1e-12);
}

#[test]
fn each_side_of_a_thin_plate_reads_its_own_wall() {
    let blocks = [
        Lattice::new([3, 4, 0], |[x, y, _]| [x, y, 0.0]),
        Lattice::new([40, 4, 0], |[x, y, _]| [x, -1e-3 - y, 0.0]),
    ];
    let settings = format!(
        "gas.viscosity = 1e-3\n{STILL}lines.top = {{ from = [0, 0], to = [1, 0], points = 11, fields = ['wall_temperature'] }}
        lines.both = {{ wall = 'j_min', fields = ['wall_temperature'] }}\n[boundaries]\nall = {{ kind = 'symmetry', where = 1 }}
        top = {{ kind = 'wall', faces = 'block_1.j_min', temperature = 0.004 }}
        bottom = {{ kind = 'wall', faces = 'block_2.j_min', temperature = 0.003 }}"
    );
    let bench = gas("end = 0.01", &blocks, &settings);
    assert_eq!(bench.run(&[]).table("it/lines/top.csv")["wall_temperature"], [0.004; 11]);
    assert_eq!(bench.table("it/lines/both.csv")["x"].len(), 43);
}
