//! The fluids' properties, against CoolProp.

use std::fmt::Write;

use super::*;
use crate::harness::{Ended, python};

fn coolprop(arguments: &[&str]) -> Option<String> {
    let mut command = std::process::Command::new(python()?);
    Some(
        Ended::from(
            command.arg(project("tests/python/ask_coolprop.py")).args(arguments).output().unwrap(),
        )
        .expect(0, &[])
        .out,
    )
}

/// Reservoirs `0`, `1` and so on, in these states.
fn reservoirs(fluid: &str, states: &[String]) -> Bench {
    let mut settings = format!("{fluid}\nnodes.hub = {{ kind = 'reservoir', {} }}\n", states[0]);
    for (at, state) in states.iter().enumerate() {
        writeln!(settings, "nodes.{at} = {{ kind = 'reservoir', {state} }}\nvalves.{at} = {{ from = 'hub', to = '{at}', area = 1, opening = 0 }}").unwrap();
    }
    case(STEADY, &settings)
}

#[test]
fn the_built_in_fluids_are_coolprops() {
    let names = [
        ("water", "IF97::Water"),
        ("methane", "Methane"),
        ("carbon_dioxide", "CO2"),
        ("ammonia", "Ammonia"),
        ("propane", "Propane"),
        ("isobutane", "IsoButane"),
    ];
    for (name, known_as) in names {
        let Some(text) = coolprop(&["states", known_as, "300"]) else { return };
        let rows: Vec<[f64; 5]> = csv::Reader::from_reader(text.as_bytes())
            .into_deserialize()
            .map(Result::unwrap)
            .collect();
        let state = |&[pressure, temperature, quality, ..]: &[f64; 5]| match quality {
            -1.0 => format!("pressure = {pressure}, temperature = {temperature}"),
            _ => format!("pressure = {pressure}, quality = {quality}"),
        };
        let bench =
            reservoirs(&format!("fluid = '{name}'"), &rows.iter().map(state).collect::<Vec<_>>());
        bench.run(&[]);
        for (field, column, limit) in
            [("temperature", 1, 1e-4), ("density", 3, 1e-3), ("enthalpy", 4, 1e-3)]
        {
            let found = by_id(bench.path("out/case/it/nodes.csv"), field);
            let size = |row: &[f64; 5]| if field == "enthalpy" { 3e5 } else { row[column] };
            println!("{name}, {field}");
            assert_below(
                largest(
                    rows.iter()
                        .enumerate()
                        .map(|(at, row)| (found[&at.to_string()] - row[column]) / size(row)),
                ),
                limit,
            );
        }
    }
}

#[test]
fn methane_has_its_published_densities() {
    let bench = reservoirs(
        "fluid = 'methane'",
        &["pressure = 1e5, temperature = 110", "pressure = 5e6, temperature = 200"]
            .map(str::to_owned),
    );
    assert_near(bench.run(&[]).node("0", "density"), 424.79, 1e-4);
    assert_near(bench.node("1", "density"), 87.764, 1e-4);
}

#[test]
fn nothing_jumps_at_a_saturation_line() {
    let states = ["quality = 0", "quality = 1e-12", "quality = '1 - 1e-12'", "quality = 1"]
        .map(|own| format!("pressure = 5e6, {own}"));
    let bench = reservoirs("fluid = 'carbon_dioxide'", &states);
    bench.run(&[]);
    for field in ["density", "temperature"] {
        assert_near(bench.node("0", field), bench.node("1", field), 1e-9);
        assert_near(bench.node("2", field), bench.node("3", field), 1e-9);
    }
}

#[test]
fn a_users_grid_gives_a_gas_and_its_saturation_table_a_refrigerator() {
    let Some((grid, lines)) = coolprop(&["grid", "Nitrogen"]).zip(coolprop(&["lines", "R134a"]))
    else {
        return;
    };
    let bench =
        reservoirs("fluid.table = 'it.csv'", &["pressure = 15e5, temperature = 300".to_owned()]);
    // As a German spreadsheet would save it too.
    for text in
        [grid.clone(), format!("Stickstoff\n\n{}", grid.replace(',', ";").replace('.', ","))]
    {
        assert_near(bench.write("case/it.csv", text).run(&[]).node("0", "density"), 16.884, 1e-3);
    }
    for (from, to, words) in [
        ("\n5,0,", "\n6,0,", "no row for"),
        ("density", "densty,density", "unknown column"),
        ("[bar]", "[m]", "should hold a value in Pa"),
        ("\n5,10,", "\n5,1O,", "not a number"),
    ] {
        bench
            .write("case/it.csv", grid.replacen(from, to, 1))
            .rensei(&["run", "case"])
            .expect(2, &[words, "it.csv:"]);
    }
    let cycle = Bench::with_case("refrigeration-cycle");
    cycle
        .write("case/own.csv", lines)
        .edit("case/loop.toml", "name = \"${refrigerant}\"", "table = 'own.csv'")
        .run(&["--set=efficiency=0.7"]);
    // CoolProp's, for the ideal cycle with R134a.
    assert_near(cycle.metric("loop", "cooling_cop"), 2.923, 0.02);
}
