//! Writing a case: the schemas, the reference, and what a slip in any key leads to.

use std::ops::Range;

use serde_json::Value;
use toml::de::{DeTable, DeValue};

use crate::harness::{Bench, Ended, names_in, project, python};

const FILES: [&str; 6] = ["case", "fluid", "heat", "multiphase", "pipe", "structure"];

#[test]
fn the_schemas_and_the_reference_are_current_and_explain_every_key() {
    fn unexplained(schema: &Value, found: &mut Vec<String>) {
        // A choice that is a table of one key is explained as a whole.
        let keys = schema["properties"]
            .as_object()
            .filter(|keys| keys.len() > 1 || schema["description"].is_null());
        found.extend(
            keys.into_iter()
                .flatten()
                .filter(|key| key.1["description"].is_null())
                .map(|key| key.0.clone()),
        );
        let inner = schema.as_object().into_iter().flat_map(|all| all.values());
        inner
            .chain(schema.as_array().into_iter().flatten())
            .for_each(|inner| unexplained(inner, found));
    }
    for name in FILES {
        for (flags, extension) in [(&[][..], "schema.json"), (&["--markdown"], "md")] {
            let printed =
                Bench::new().rensei(&[&["schema", name], flags].concat()).expect(0, &[]).out;
            let kept =
                std::fs::read_to_string(project(&format!("docs/settings/{name}.{extension}")));
            assert!(
                kept.is_ok_and(|kept| kept == printed),
                "`scripts/make-reference` renews {name}.{extension}"
            );
        }
        let (schema, mut found) = (Bench::new().rensei(&["schema", name]).out, Vec::new());
        unexplained(&serde_json::from_str(&schema).unwrap(), &mut found);
        assert_eq!(found, [""; 0], "in `{name}`");
    }
}

#[test]
fn another_validator_takes_every_shipped_file_and_refuses_slips() {
    let Some(python) = python() else { return };
    let mut command = std::process::Command::new(python);
    Ended::from(
        command.arg(project("tests/python/validate.py")).arg(project("")).output().unwrap(),
    )
    .expect(0, &[]);
}

/// Each key's place in the text.
fn keys(value: &DeValue<'_>, found: &mut Vec<Range<usize>>) {
    match value {
        DeValue::Table(table) => table.iter().for_each(|(key, inner)| {
            found.push(key.span());
            keys(inner.get_ref(), found);
        }),
        DeValue::Array(items) => items.iter().for_each(|item| keys(item.get_ref(), found)),
        _ => {}
    }
}

/// The same values, but for the key that is `gone`.
fn without(value: &toml::Spanned<DeValue<'_>>, text: &str, gone: &Range<usize>) -> String {
    match value.get_ref() {
        DeValue::Table(table) => format!("{{\n{}\n}}", entries(table, text, gone).join(",\n")),
        DeValue::Array(items) => format!(
            "[{}]",
            items.iter().map(|item| without(item, text, gone)).collect::<Vec<_>>().join(", ")
        ),
        _ => text[value.span()].to_owned(),
    }
}

fn entries(table: &DeTable<'_>, text: &str, gone: &Range<usize>) -> Vec<String> {
    let kept = table.iter().filter(|entry| entry.0.span() != *gone);
    kept.map(|(key, value)| format!("{} = {}", &text[key.span()], without(value, text, gone)))
        .collect()
}

/// What is wrong with how `check` takes each slip in each key of some cases.
fn slips(cases: impl Iterator<Item = String>) {
    let (mut faults, mut tried) = (Vec::new(), 0);
    let can_run = |case: &String| match case.as_str() {
        "elastic-tube" => python().is_some(),
        "c3x" => crate::blocks::c3x_data().is_some(),
        _ => true,
    };
    for case in cases.filter(can_run) {
        for file in
            names_in(&format!("cases/{case}")).into_iter().filter(|name| name.ends_with(".toml"))
        {
            let (bench, path) = (Bench::with_case(&case), format!("case/{file}"));
            bench.write(
                "case/case.toml",
                bench.read("case/case.toml").replace("fineness = 1\n", "fineness = 0.3\n"),
            );
            // One of several settings files is chosen by a parameter.
            if let Some((stem, _)) = file.split_once('-') {
                let text = bench.read("case/case.toml");
                let choice = text
                    .lines()
                    .find(|line| line.starts_with(&format!("settings = \"{stem}-$")))
                    .unwrap();
                bench.edit("case/case.toml", choice, &format!("settings = '{file}'"));
            }
            let text = bench.read(&path);
            let (root, mut places) = (DeTable::parse(&text).unwrap().into_inner(), Vec::new());
            keys(&DeValue::Table(root.clone()), &mut places);
            for place in places {
                let (key, line) =
                    (&text[place.clone()], text[..place.start].matches('\n').count() + 1);
                let misspelt = format!("{}q{}", &text[..place.end], &text[place.end..]);
                for (slip, content) in
                    [("misspelt", misspelt), ("deleted", entries(&root, &text, &place).join("\n"))]
                {
                    let Ended { code, err, .. } =
                        bench.write(&path, content).rensei(&["check", "case"]);
                    let has_line = err
                        .split(".toml:")
                        .skip(1)
                        .any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
                    let has_cure = ["help: ", "give ", "needs ", "must ", "has a `", "may have"]
                        .iter()
                        .any(|word| err.contains(word));
                    let is_exact = !err.contains(&format!("unknown key `{key}q`"))
                        || err.contains(&format!("{file}:{line}\n"))
                            && err
                                .split_once("did you mean")
                                .is_some_and(|it| it.1.contains(&format!("`{key}`")));
                    if !(code == Some(0) || code == Some(2) && has_line && has_cure && is_exact) {
                        faults
                            .push(format!("{case}/{file}:{line}, `{key}` {slip}: {code:?} {err}"));
                    }
                    tried += 1;
                }
            }
        }
    }
    println!("{tried} slips");
    assert!(
        tried > 500 && faults.is_empty(),
        "{} of {tried}:\n{}",
        faults.len(),
        faults.join("\n")
    );
}

#[test]
fn a_slip_in_any_key_gives_a_default_or_a_line_and_a_cure() {
    slips(names_in("cases").into_iter().step_by(2));
}

#[test]
fn a_slip_in_any_key_of_the_other_cases_does_too() {
    slips(names_in("cases").into_iter().skip(1).step_by(2));
}
