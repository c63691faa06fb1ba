//! Files as people save them, and names as they choose them.

use crate::harness::{Bench, Ended, assert_near, names_in, project, python};

/// Ways to save a text, each with a remark that it can hold.
type Saving = (&'static str, fn(&str) -> Vec<u8>);
const SAVINGS: [Saving; 6] = [
    ("Größe, 20 °C", |text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into_bytes()),
    ("Größe, 20 °C", |text| text.replace('\n', "\r").into_bytes()),
    ("圧力の時刻歴", |text| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
    }),
    ("圧力の時刻歴", |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("圧力の時刻歴を表す", |text| encoding_rs::SHIFT_JIS.encode(text).0.into_owned()),
    ("Größe der Fläche – 20 °C", |text| {
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned()
    }),
];

#[test]
fn a_coupled_case_with_its_mesh_gives_the_same_bits_however_and_wherever_it_is_saved() {
    let (clean, short) = (Bench::with_case("blast-plate"), ["--set", "end_time=10us"]);
    let expected = clean.run(&short).results("out/case");
    for (remark, save) in SAVINGS {
        let (bench, folder) = (Bench::new(), "-my cases/衝撃 ü's #1 $x");
        for name in names_in("cases/blast-plate")
            .iter()
            .filter(|name| name.ends_with(".toml") || *name == "plate.msh")
        {
            let text = clean
                .read(&format!("case/{name}"))
                .replace("A burst of compressed gas tears a clamped plate", remark);
            let text = text.replace("plate.msh", &format!("{remark}.msh"));
            bench.write(
                &format!("{folder}/{}", name.replace("plate.msh", &format!("{remark}.msh"))),
                save(&text),
            );
        }
        bench.rensei(&["run", short[0], short[1], "--", folder]).expect(0, &[]);
        assert!(bench.results("out/衝撃 ü's #1 $x") == expected, "{remark}");
        assert!(
            bench.read("out/衝撃 ü's #1 $x/report.html").contains(&format!("<h1>{remark}</h1>"))
        );
    }
}

const BAR: &str = "mesh.box = { min = [0, 0, 0], max = [1, 1, 1], cells = [1, 1, 1] }
    parts = [{ material = 'm' }]\nmaterials.m = { density = 1000, young = 1e9, poisson = 0 }
    loads = [{ force = [1000, 0, 0], curve = 'pulse' }]\nprobes.speed = { field = 'velocity_x', of = 'mean' }\n";

#[test]
fn a_curve_in_a_spreadsheets_file_is_the_curve_in_the_settings() {
    let listed = Bench::alone(
        "structure",
        "end = 0.1",
        &format!("{BAR}curves.pulse = [[0, 0], ['30 ms', 2.5], ['80 ms', 0]]"),
    );
    // The impulse of a triangle, on a tonne.
    assert_near(listed.run(&[]).last("speed"), 0.5 * 0.08 * 2.5, 1e-3);
    for (remark, save) in SAVINGS {
        for (setting, table) in [
            ("'pulse 1.CSV'", "\n\nt [ms];factor [-];\n0;0;\n;;\n30;2,5;\n80;0;\n"),
            (
                "{ columns = ['t', 3], file = 'pulse 1.CSV', units = ['ms', '1'] }",
                "\nt\tnote\tp (bar)\n0\tstart\t0\n30\t\t2.5\n80\t\t0",
            ),
        ] {
            let bench =
                Bench::alone("structure", "end = 0.1", &format!("{BAR}curves.pulse = {setting}"));
            bench.write("case/pulse 1.CSV", save(&format!("{remark}{table}")));
            assert!(
                bench.run(&[]).results("out/case") == listed.results("out/case"),
                "{remark}{table}"
            );
        }
    }
}

#[test]
fn schedules_properties_and_measurements_come_from_files_too() {
    let slab = "mesh.box = { min = [0, 0, 0], max = [1, 1, 1], cells = [4, 1, 1] }\nparts = [{ material = 'm' }]
        conditions = [{ on = 'x_min', temperature = '0 degC' }, { on = 'x_max', temperature = '100 degC' }]
        probes.flow = { field = 'heat_flow', on = 'x_max' }\nmaterials.m.conductivity = { file = 'k.csv' }";
    let bench = Bench::alone("heat", "steady = true", slab);
    // The integral of the conductivity.
    assert_near(
        bench.write("case/k.csv", "T (°C);k (W/(m·K))\n0;10,5\n100;29,5").run(&[]).last("flow"),
        2000.0,
        1e-6,
    );

    let line = "fluid.liquid.density = 1000\nnodes.a = { kind = 'reservoir', pressure = '9 bar' }\nnodes.b.demand = 'log.csv'
        pipes.p = { from = 'a', to = 'b', length = 1, diameter = 0.1, cells = 2 }\nprobes.flow = { field = 'flow', link = 'p' }";
    let check = "end = 10\n[[checks]]\nprobe = 'flow'\nstatistic = 'max_error'\npoints = 'log.csv'\nto = 10\nwithin = '0.1 %'";
    let bench = Bench::alone("pipe", check, line);
    let log: String = (0..=2000).map(|row| format!("{};{}\n", 10 * row, 3600 + row)).collect();
    assert_near(
        bench.write("case/log.csv", format!("time;flow\nms;L/h\n{log}")).run(&[]).last("flow"),
        4.6 / 3600.0,
        1e-4,
    );
    bench
        .edit("case/case.toml", "to = 10\n", "")
        .rensei(&["run", "case"])
        .expect(1, &["a point at 10.01 s, which the run does not cover"]);
}

#[test]
fn a_table_that_cannot_be_used_is_refused_with_its_own_line_or_the_settings() {
    let many = "0,0\n".repeat(1_000_001);
    for (setting, table, words) in [
        ("'p.csv'", "t,f\n0,0\n2,1\n1,0", &["p.csv:4", "must rise"][..]),
        ("'p.csv'", "t [s],p [bar]\n0,0", &["p.csv:1", "as factors"]),
        ("'p.csv'", "t,f,g\n0,0,0", &["it.toml:6", "has 3 columns"]),
        (
            "{ file = 'p.csv', columns = ['t', 'forse'] }",
            "t,force,g\n0,0,0",
            &["it.toml:6", "did you mean `force`"],
        ),
        ("{ file = 'p.csv', colums = [1, 2] }", "0,0", &["it.toml:6", "did you mean `columns`"]),
        ("'q.csv'", "", &["it.toml:6", "cannot read", "q.csv"]),
        ("'p.csv'", "PK\x03\x04", &["save it as CSV"]),
        ("'p.csv'", &many, &["a million rows"]),
    ] {
        let bench =
            Bench::alone("structure", "end = 0.1", &format!("{BAR}curves.pulse = {setting}"));
        bench.write("case/p.csv", table).rensei(&["run", "case"]).expect(2, words);
    }
}

#[test]
fn deep_nesting_and_a_huge_settings_file_are_refused() {
    for (settings, cause) in [
        (format!("a = {}", "[".repeat(100_000)), "recurs"),
        (format!("{}b = 1", "a.".repeat(100_000)), "recurs"),
        (format!("gravity = ['{}1']", "(".repeat(100_000)), "at most"),
        ("#".repeat(17 << 20), "16 MiB"),
    ] {
        Bench::alone("fluid", "end = 1", &settings)
            .rensei(&["check", "case"])
            .expect(2, &[cause, "it.toml"]);
    }
}

#[test]
fn python_loads_names_as_they_were_and_the_arrays_that_vtk_reads() {
    let Some(python) = python() else { return };
    let bench = Bench::with_case("blast-plate");
    bench
        .edit("case/plate.toml", "torn = ", "'=1+1, \"<b>\"' = ")
        .run(&["--set", "end_time=0.1ms"]);
    let network = "fluid.liquid = {}\nnodes.'=1+1' = { kind = 'reservoir', pressure = '3 bar' }\nnodes.'007'.elevation = 10
        pipes.'<b>' = { from = '=1+1', to = '007', length = 10, diameter = 0.1 }\nlines.up = { pipe = '<b>', fields = ['pressure'] }";
    let other = Bench::alone("pipe", "steady = true", network);
    other.run(&[]);
    assert!(other.read("out/case/it/nodes.csv").contains("\n'=1+1,"));
    let mut command = std::process::Command::new(python);
    command
        .arg(project("tests/python/load.py"))
        .args([bench.path("out/case"), other.path("out/case")]);
    Ended::from(command.output().unwrap()).expect(0, &[]);
}
