//! The built-in cases, the table of their results, and the command far from any checkout.

use crate::harness::{Bench, Ended, names_in, program, project};

#[test]
fn every_case_is_listed_and_copied_whole_and_nothing_is_overwritten() {
    let bench = Bench::new();
    let listed = bench.rensei(&["new"]).expect(0, &[]).out;
    for case in names_in("cases") {
        assert!(
            listed.lines().any(|line| line.split_whitespace().next() == Some(&case)
                && line.len() > case.len() + 12),
            "{case}"
        );
        bench.rensei(&["new", &case]).expect(0, &[]);
        for file in names_in(&format!("cases/{case}")).iter().filter(|name| *name != "__pycache__")
        {
            let name = format!("{case}/{file}");
            assert_eq!(
                std::fs::read(bench.path(&name)).unwrap(),
                std::fs::read(project("cases").join(name)).unwrap()
            );
        }
    }
    bench
        .write("mine/gas.toml", "mine")
        .rensei(&["new", "shock-tube", "mine"])
        .expect(2, &["gas.toml` exists already"]);
    assert!(bench.read("mine/gas.toml") == "mine" && !bench.path("mine/case.toml").exists());
    bench.rensei(&["new", "shock-tub"]).expect(2, &["did you mean `shock-tube`"]);
    let copied = bench.rensei(&["new", "shock-tube", "Bob's 管/a b"]).expect(0, &[]).out;
    assert!(copied.contains(r"rensei run 'Bob'\''s 管/a b'"), "{copied}");
    Bench::new().rensei(&["run", "shock-tube"]).expect(2, &["rensei new shock-tube"]);
}

fn rows(page: &str) -> Vec<Vec<&str>> {
    page.lines()
        .filter(|line| line.starts_with("| "))
        .skip(1)
        .map(|line| line.trim_matches('|').split(" | ").map(str::trim).collect())
        .collect()
}

/// In SI.
fn number(cell: &str) -> f64 {
    rensei_input::Unit::parse(cell).unwrap().size
}

#[test]
fn the_validation_page_has_every_check_and_todays_results_of_the_quick_cases() {
    let page = std::fs::read_to_string(project("docs/validation.md")).unwrap();
    let kept = rows(&page);
    for case in names_in("cases") {
        let checks = std::fs::read_to_string(project("cases").join(&case).join("case.toml"))
            .unwrap()
            .matches("[[checks]]")
            .count();
        assert_eq!(
            kept.iter().filter(|row| row[0] == case && row[7] == "ok").count(),
            checks,
            "{case}"
        );
    }
    let bench = Bench::new();
    let quick = [
        "conjugate-couette",
        "edwards-pipe",
        "free-plate",
        "pipe-fsi",
        "shock-tube",
        "sloshing",
        "taylor-bar",
        "water-hammer",
    ];
    bench.rensei(&[&["verify", "--table", "table.md"], &quick[..]].concat()).expect(0, &[]);
    let table = bench.read("table.md");
    let kept: Vec<_> = kept.iter().filter(|row| quick.contains(&row[0])).collect();
    assert_eq!(rows(&table).len(), kept.len());
    for (found, kept) in rows(&table).iter().zip(kept) {
        let is_near = (number(found[4]) - number(kept[4])).abs() < 0.1 * number(kept[6]);
        assert!(
            found[..4] == kept[..4] && is_near,
            "{found:?}: renew it with `rensei verify --table docs/validation.md`"
        );
    }
    bench
        .write("notes.md", "mine")
        .rensei(&["verify", "shock-tube", "--table", "notes.md"])
        .expect(2, &["not such a table"]);
}

#[test]
fn the_table_shows_a_failed_check_and_keeps_its_source_as_text() {
    let bench = Bench::with_case("shock-tube");
    bench.edit("case/case.toml", "exact solution\"", "a | <b> *c*\"\n[[checks]]\nline = 'axis'\nfield = 'density'\nstatistic = 'max'\nexpect = 2\nwithin = 0.1");
    bench.rensei(&["verify", "case", "--table", "table.md"]).expect(1, &[]);
    let table = bench.read("table.md");
    assert!(
        table.contains(r"| a \| \<b\> \*c\* |")
            && table.contains("| 1.000 kg/m^3 | -50.000 % | 0.1000 kg/m^3 | FAILED |"),
        "{table}"
    );
}

#[test]
fn bash_completes_commands_and_flags() {
    let Some(bash) = program("bash") else { return };
    let bench = Bench::new();
    bench.write("rensei.bash", bench.rensei(&["completions", "bash"]).expect(0, &[]).out);
    let complete = |words: &str| {
        let script = format!(
            "source rensei.bash; COMP_WORDS=({words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _rensei rensei ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[@]}}"
        );
        Ended::from(
            std::process::Command::new(&bash)
                .args(["-c", &script])
                .current_dir(bench.path(""))
                .output()
                .unwrap(),
        )
        .out
    };
    assert_eq!(
        [complete("rensei rep"), complete("rensei run case --res"), complete("rensei schema fl")],
        ["report\n", "--resume\n", "fluid\n"]
    );
    for shell in ["zsh", "fish"] {
        assert!(bench.rensei(&["completions", shell]).expect(0, &[]).out.contains("overwrite"));
    }
}
