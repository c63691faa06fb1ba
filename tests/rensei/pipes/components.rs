//! Friction, valves, pumps, tanks and heat in one phase.

use super::*;

/// Two reservoirs of a liquid, `a` and `b`, and a junction `m`.
fn between(a: &str, b: &str) -> String {
    format!(
        "{LIQUID}\nnodes.a = {{ kind = 'reservoir', pressure = '{a}' }}\nnodes.b = {{ kind = 'reservoir', pressure = '{b}' }}\n"
    )
}

#[test]
fn friction_is_poiseuilles_and_colebrooks() {
    let drop = |flow: f64, keys: &str| {
        let settings = format!(
            "{LIQUID}\nnodes.a.outflow = -{flow}\nnodes.b = {{ kind = 'reservoir', pressure = 1e5 }}
            pipes.p = {{ from = 'a', to = 'b', length = 100, diameter = 0.1, {keys} }}"
        );
        let bench = run(STEADY, &settings);
        assert_near(bench.link("p", "loss"), bench.link("p", "pressure_drop") * flow / 1e3, 1e-6);
        bench.link("p", "pressure_drop") / (500.0 * (flow / (2.5 * PI)).powi(2))
    };
    assert_near(drop(0.05, ""), 1e3 * 64.0 / (0.2 / (PI * 0.1 * 1.002e-3)), 1e-6);
    // Colebrook's factor at Re 100,000 and a roughness of 0.001 is 0.02217.
    assert_near(drop(7.87, "roughness = '0.1 mm', loss = 3"), 22.17 + 3.0, 0.01);
}

#[test]
fn a_gas_line_chokes_as_fanno_says() {
    // From Mach 0.5 it takes fL/D = 1.0691 to choke.
    let bench = run(
        "end = 1",
        "fluid = 'air'\nnodes.a = { kind = 'reservoir', pressure = 1e6, temperature = 300 }
        nodes.b = { kind = 'reservoir', pressure = 1e5, temperature = 300 }\nevery_link = ['mass_flow']
        pipes.p = { from = 'a', to = 'b', length = 5.3455, diameter = 0.1, friction = 0.02, cells = 200 }",
    );
    let flows = bench.curve("it", "p.mass_flow").1;
    assert_near(
        flows[0],
        1e6 * (1.4f64 / (287.0 * 300.0)).sqrt() * 0.5 / 1.05f64.powi(3) * PI * 0.0025,
        0.01,
    );
    assert_below(largest(flows.iter().map(|flow| flow / flows[0] - 1.0)), 1e-7);
}

#[test]
fn a_vessel_blows_down_isentropically_through_a_break() {
    let bench = run(
        "end = 20",
        "fluid = 'air'\ninitial = { pressure = 5e6, temperature = 300 }\nnodes.v.volume = 1\ntolerance = 1e-4
        nodes.out = { kind = 'reservoir', pressure = 1e5, temperature = 300 }\nvalves.hole = { from = 'v', to = 'out', area = 2e-4 }",
    );
    let cooling = 1.0 + 0.2 * 2e-4 * (1.4f64 * 287.0 * 300.0).sqrt() / 1.728 * 20.0;
    assert_near(bench.node("v", "pressure"), 5e6 / cooling.powi(7), 1e-3);
    assert_near(bench.node("v", "temperature"), 300.0 / cooling.powi(2), 1e-3);
}

#[test]
fn a_taper_and_a_sudden_widening_obey_bernoulli_and_borda() {
    let bench = run(
        STEADY,
        &format!(
            "{LIQUID}\nnodes = {{ a.outflow = -10, m = {{}}, b = {{ kind = 'reservoir', pressure = 2e5 }} }}
            pipes.taper = {{ from = 'a', to = 'm', length = 1, diameter = 0.1, end_diameter = 0.05, friction = 0, cells = 400 }}
            pipes.wide = {{ from = 'm', to = 'b', length = 1, diameter = 0.1, friction = 0 }}"
        ),
    );
    assert_near(
        bench.link("taper", "pressure_drop"),
        500.0 * (4.0 / PI).powi(2) * (15.0 - 6.0),
        0.01,
    );
}

#[test]
fn valves_pass_what_their_ratings_say_and_a_check_valve_holds() {
    let flow = |keys: &str| {
        run(STEADY, &format!("{}valves.v = {{ {keys} }}", between("3 bar", "2 bar")))
            .link("v", "flow")
    };
    assert_near(flow("from = 'a', to = 'b', kv = '36 m^3/h', opening = 0.5"), 0.005, 1e-6);
    assert_near(
        flow("from = 'a', to = 'b', kv = '110 L/s', opening = 0.5, equal_percentage = true"),
        0.01,
        1e-6,
    );
    assert_near(flow("from = 'b', to = 'a', diameter = 0.1, loss = 2"), -PI * 0.025, 1e-6);
    assert_eq!(flow("from = 'b', to = 'a', diameter = 0.1, loss = 2, check = true"), 0.0);
}

#[test]
fn a_pump_follows_its_curve_and_the_affinity_laws_and_trips() {
    let pump = |time: &str, speed: &str| {
        run(
            time,
            &format!(
                "{}pumps.p = {{ from = 'a', to = 'b', curve = [[0, 40], [0.1, 30], [0.2, 0]], efficiency = 0.8, speed = {speed} }}",
                between("1 bar", "1 bar + 98066.5 Pa")
            ),
        )
    };
    let (bench, flow) = (pump(STEADY, "0.8"), ((0.64 * 40.0 - 10.0) / 1e3f64).sqrt());
    assert_near(bench.link("p", "flow"), flow, 1e-6);
    assert_near(bench.link("p", "work"), flow * 98_066.5 / 0.8, 1e-6);
    assert_near(bench.link("p", "loss"), flow * 98_066.5 * 0.25, 1e-6);
    assert_below(pump("end = 2", "[[0, 1], [1, 0]]").link("p", "flow"), 1e-12);
}

#[test]
fn a_surge_tank_swings_and_a_tank_drains_as_torricelli_says() {
    let bench = run(
        "end = 600",
        &format!(
            "{LIQUID}\nnodes.lake = {{ kind = 'reservoir', pressure = '1 atm + 196133 Pa' }}\nprobes.level = {{ field = 'level', node = 'tank' }}
            nodes.tank = {{ kind = 'tank', area = 10, level = 20.2 }}\ninitial.pressure = '1 atm + 197100 Pa'
            pipes.p = {{ from = 'lake', to = 'tank', length = 1000, diameter = 1, friction = 0, cells = 10 }}"
        ),
    );
    let (times, levels) = bench.curve("it", "level");
    assert_near(
        period(&times, &levels, 20.0),
        2.0 * PI * (1e4 / (GRAVITY * PI / 4.0)).sqrt(),
        0.005,
    );
    let drain = "fluid = 'water'\nnodes.tank = { kind = 'tank', area = 1, level = 4, temperature = 300 }
        nodes.out = { kind = 'reservoir', pressure = '1 atm', temperature = 300 }
        valves.v = { from = 'tank', to = 'out', area = 0.01 }\nprobes.level = { field = 'level', node = 'tank' }";
    assert_near(
        run("end = 50", drain).last("level"),
        (2.0 - 0.5 * (0.5 * GRAVITY).sqrt()).powi(2),
        1e-3,
    );
    case("end = 100", drain).rensei(&["run", "case"]).expect(1, &["node `tank`", "run empty"]);
}

#[test]
fn a_heated_line_nears_its_wall_exponentially_and_carries_a_sharp_front() {
    let line = |time: &str, inlet: &str, keys: &str| {
        run(time, &format!(
            "fluid.liquid = {{ density = 1000, specific_heat = 4000 }}\nnodes.a = {{ outflow = '-pi / 10', temperature = {inlet} }}
            nodes.b = {{ kind = 'reservoir', pressure = 1e5, temperature = 300 }}\nlines.p = {{ pipe = 'p', fields = ['temperature'] }}
            pipes.p = {{ from = 'a', to = 'b', length = 10, diameter = 0.02, friction = 0, {keys} }}"
        ))
    };
    let heat = |keys: &str| {
        line(STEADY, "300", &format!("cells = 20, {keys}")).link("p", "heat") / (400.0 * PI * 50.0)
    };
    assert_near(heat("wall_temperature = 350, heat_transfer = 2000"), 1.0 - (-1f64).exp(), 2e-3);
    assert_near(
        heat("ambient = { temperature = 350, coefficient = 2000 }, heat_transfer = 2000"),
        1.0 - (-0.5f64).exp(),
        2e-3,
    );
    // Gnielinski's Nusselt number at Re 19,960 and Pr 6.70 is 145.6.
    assert_near(
        heat("wall_temperature = 350"),
        1.0 - (-145.6 * 0.598 / 0.02 / 2000f64).exp(),
        5e-3,
    );
    // Plain upwinding would spread it over 28 cells.
    let front = line("end = 6", "[[0, 300], [0, 310]]", "cells = 200").table("it/lines/p.csv");
    assert_near(at(&front["x"], &front["temperature"], 6.0), 305.0, 2e-3);
    assert_below(
        front["temperature"].iter().filter(|own| (301.0..309.0).contains(*own)).count() as f64,
        14.0,
    );
    assert_below(largest(front["temperature"].iter().map(|own| own - 305.0)), 5.01);
}

#[test]
fn the_settings_at_the_top_of_the_page_run() {
    let page = std::fs::read_to_string(project("docs/pipe.md")).unwrap();
    let settings = page.split_once("```toml line.toml").unwrap().1.split_once("```").unwrap().0;
    let surge = run("end = 4", settings).curve("it", "surge").1;
    // The closure takes a little longer than a wave's round trip, so it gives most of Joukowsky's rise.
    assert!((0.7..1.0).contains(&((largest(surge.clone()) - surge[0]) / (1.12e6 * 1.38))));
}

#[test]
fn a_surge_tank_finds_its_own_level() {
    let settings = format!(
        "{}nodes.tank = {{ kind = 'tank', area = 3 }}\nprobes.level = {{ field = 'level', node = 'tank' }}
        pipes.p = {{ from = 'a', to = 'tank', length = 300, diameter = 0.5, friction = 0.02, loss = 2 }}
        valves.v = {{ from = 'tank', to = 'b', diameter = 0.5, loss = 15 }}",
        between("1 atm + 2 bar", "1 atm")
    );
    // With the entry, the pipe loses 15 velocity heads too.
    let levels = run("end = 10", &settings).curve("it", "level").1;
    assert_below(largest(levels.iter().map(|level| level - 100.0 / GRAVITY)), 1e-4);
}

#[test]
fn threads_and_resuming_change_no_bit() {
    let bench = Bench::with_case("edwards-pipe");
    bench.edit("case/case.toml", "end = \"end_time\"", "end = 0.06\nwindow = 0.02");
    bench.edit("case/pipe.toml", "initial", "output.interval = 0.04\nmax_step = 0.005\ninitial");
    let run = |more: &[&str]| bench.run(&[&["--set=cells=20"], more].concat());
    run(&["--out=whole"]);
    bench.edit("case/case.toml", "0.06", "0.04");
    run(&["--out=parts", "--threads=1"]);
    bench.edit("case/case.toml", "0.04", "0.06");
    run(&["--out=parts", "--resume"]);
    assert!(bench.results("whole") == bench.results("parts"));
}
