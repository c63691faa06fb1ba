//! What `rensei check` finds before a run.

use crate::harness::{Bench, Ended, assert_near};

fn warnings(bench: &Bench, settings: &[&str]) -> String {
    bench.rensei(&[&["check", "case"], settings].concat()).expect(0, &[]).err
}

#[test]
fn a_wall_is_called_too_light_if_loose_coupling_then_fails_and_not_if_it_serves() {
    let bench = Bench::with_case("light-plate");
    assert_eq!(warnings(&bench, &["--strict"]), "");
    bench.edit("case/case.toml", "\"strong\"", "\"loose\"");
    // Air at 2 bar and 300 K has a ρc of 806 Pa·s/m, on each of two sides.
    let warning = warnings(&bench, &[]);
    assert!(
        ["`plate.wetted` is too light", "2.00e-3 kg/m² in 1.2e-6 s", "\"strong\""]
            .iter()
            .all(|words| warning.contains(words)),
        "{warning}"
    );
    bench.rensei(&["check", "case", "--strict"]).expect(1, &[]);
    bench.rensei(&["run", "case"]).expect(1, &["too light", "is unstable"]);

    let heavier = ["--set", "areal_mass=0.04"];
    assert_eq!(warnings(&bench, &heavier), "");
    assert_near(
        *bench.run(&heavier).table("plate/probes.csv")["plate_velocity"].last().unwrap(),
        85.88,
        0.015,
    );
}

#[test]
fn a_mesh_in_millimetres_is_doubted_alone_and_against_its_partner() {
    let bench = Bench::with_case("blast-plate");
    assert_eq!(warnings(&bench, &[]), "");
    bench.edit("case/plate.toml", "length_unit = \"mm\"", "");
    assert!(
        warnings(&bench, &["--only", "plate"])
            .contains("`plate.msh` spans 240.0 m; if it is in millimetres")
    );
    bench.edit("case/plate.toml", "[mesh]", "[mesh]\nlength_unit = 'm'");
    assert_eq!(warnings(&bench, &["--only", "plate"]), "");
    assert!(warnings(&bench, &[]).contains("but the domain of `gas.plate` 0.3840 m"));
}

#[test]
fn surfaces_apart_unmatched_fields_and_stray_probes_are_found_with_their_lines() {
    for (case, file, from, to, words) in [
        (
            "cooled-panel",
            "case.toml",
            "gap = \"2.1 mm\"",
            "gap = '0.1 mm'",
            &["do not meet", "case.toml:"][..],
        ),
        ("cooled-panel", "case.toml", "\"panel.top\"", "\"frame.body\"", &["case.toml:"]),
        ("shock-panel", "gas.toml", "\"-10 mm\", \"65 mm\"", "-10, 65", &["outside", "gas.toml:"]),
        (
            "shock-panel",
            "panel-shells.toml",
            "at = [0, \"panel_height\"",
            "at = [0, 50",
            &["panel-shells.toml:"],
        ),
    ] {
        let bench = Bench::with_case(case);
        bench.edit(&format!("case/{file}"), from, to).rensei(&["check", "case"]).expect(2, words);
        assert!(!bench.path("out").exists());
    }
    let bench = Bench::with_case("blast-plate");
    bench.edit("case/plate.toml", "[mesh]", "[mesh]\ntranslate = [0, 0, 1]");
    bench.edit("case/plate.toml", "at = [0, 0, 0]", "at = [0, 0, 1]");
    bench.rensei(&["check", "case"]).expect(2, &["do not meet", "case.toml:"]);
}

#[test]
fn a_case_that_cannot_fit_is_refused_before_it_allocates() {
    let solid = "mesh.box = { min = [0, 0, 0], max = [1, 1, 1], cells = [250, 250, 250] }";
    let gas = |cells: u32| {
        format!(
            "domain = {{ min = [0, 0, 0], max = [1, 1, 1], cells = [{cells}, {cells}, {cells}] }}\ninitial = {{ pressure = 1e5, density = 1 }}"
        )
    };
    let line = "fluid = 'air'\nnodes.a = { kind = 'reservoir', pressure = 1e5, temperature = 300 }\nnodes.b = {}\npipes.p = { from = 'a', to = 'b', length = 1, diameter = 1, cells = 4e6 }";
    // An allocation beyond this limit would abort the process.
    let limited = |bench: &Bench, command: &str| {
        let script = format!("ulimit -v 2000000; exec \"$0\" {command} case");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_rensei")]).env("MALLOC_ARENA_MAX", "1");
        Ended::from(shell.current_dir(bench.path("")).output().unwrap())
    };
    for (solver, settings) in
        [("fluid", &*gas(400)), ("structure", solid), ("heat", solid), ("pipe", line)]
    {
        for command in ["check", "run --threads 1"] {
            limited(&Bench::alone(solver, "end = 1", settings), command)
                .expect(2, &["GB of memory, but only 2.0 GB", "it.toml:"]);
        }
    }
    let two = Bench::alone("fluid", "end = 1", &gas(190));
    limited(&two, "check").expect(0, &[]);
    two.edit(
        "case/case.toml",
        "[participants.it]",
        "[participants.other]\nsolver = 'fluid'\nsettings = 'it.toml'\n[participants.it]",
    );
    limited(&two, "run --threads 1").expect(2, &["this case would need about 2.8 GB"]);
}

#[test]
fn the_foreseen_steps_are_within_a_factor_of_eight_of_a_runs() {
    for case in [
        "free-plate",
        "light-plate",
        "shock-tube",
        "water-hammer",
        "edwards-pipe",
        "pipe-fsi-coupled",
    ] {
        let bench = Bench::with_case(case);
        let printed = bench.rensei(&["check", "case"]).expect(0, &[]).out;
        assert!(printed.contains("of memory, and a rough time on one core of "), "{printed}");
        let row: Vec<&str> = printed
            .lines()
            .nth(2)
            .unwrap()
            .split("  ")
            .map(str::trim)
            .filter(|cell| !cell.is_empty())
            .collect();
        let foreseen = row[2].parse::<f64>().unwrap() * row[5].parse::<f64>().unwrap();
        let ratio = bench.run(&[]).summary()["participants"][row[0]]["updates"].as_f64().unwrap()
            / foreseen;
        assert!((0.125..8.0).contains(&ratio), "{case}: {ratio}");
    }
}
