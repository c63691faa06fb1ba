//! Mixtures of species, and their reactions.

use std::path::PathBuf;

use crate::flow::fluid;
use crate::harness::{Bench, assert_below, assert_near, crossing, largest, python};
use crate::viscous::periodic;

/// One of the files that come with Cantera.
fn of_cantera(name: &str) -> Option<String> {
    let program = "import cantera; print(cantera.__path__[0], end='')";
    let folder =
        std::process::Command::new(python()?).args(["-c", program]).output().unwrap().stdout;
    Some(
        PathBuf::from(String::from_utf8(folder).unwrap())
            .join("data")
            .join(name)
            .display()
            .to_string(),
    )
}

#[test]
fn mixtures_ignite_when_they_do_in_cantera() {
    let bench = Bench::with_case("ignition");
    let runs = [
        (Some("hydrogen".to_owned()), "H2", 1200.0, 43.494e-6),
        (of_cantera("h2o2.yaml"), "H2", 1000.0, 304.14e-6),
        (of_cantera("h2o2.yaml"), "H2", 1200.0, 44.277e-6),
        (of_cantera("gri30.yaml"), "CH4", 1400.0, 3.2390e-3),
    ];
    for (mechanism, fuel, temperature, delay) in runs {
        let Some(mechanism) = mechanism else { return };
        let set = [
            format!("mechanism={mechanism}"),
            format!("fuel={fuel}"),
            format!("temperature={temperature}"),
            format!("end_time={}", 1.05 * delay),
        ];
        let probes = bench
            .run(&set.iter().flat_map(|it| ["--set", it]).collect::<Vec<_>>())
            .table("gas/probes.csv");
        assert_near(
            crossing(&probes["time"], &probes["temperature_K"], temperature + 400.0),
            delay,
            0.005,
        );
        assert_below(largest(probes["time"].windows(2).map(|pair| pair[1] - pair[0])), 1.0001e-7);
        assert_near(*probes["energy"].last().unwrap(), probes["energy"][0], 1e-11);
    }
}

#[test]
fn laminar_flames_have_canteras_speeds() {
    let Some(mechanism) = of_cantera("h2o2.yaml") else { return };
    let bench = Bench::with_case("laminar-flame");
    bench.write("case/h2o2.yaml", std::fs::read(mechanism).unwrap());
    for (transport, speed, end) in
        [("unit_lewis", 1.642, 5e-4), ("mixture_averaged", 2.330, 3.6e-4)]
    {
        let probes = bench
            .run_with(&format!(
                "mechanism=h2o2.yaml transport={transport} cell_size=3e-5 end_time={end}"
            ))
            .table("gas/probes.csv");
        let [first, second] =
            ["first", "second"].map(|name| crossing(&probes["time"], &probes[name], 1000.0));
        assert_near(3e-4 / (second - first), speed, 0.05);
    }
}

#[test]
fn eddy_dissipation_burns_methane_to_its_complete_combustion_temperature() {
    let bench = fluid(
        "end = 0.1\nwindow = 0.1",
        "domain = { min = [0], max = [1e-3], cells = [1] }
        boundaries = { x_min = 'non_reflecting', x_max = 'non_reflecting' }
        turbulence.model = 'k_epsilon'\ngas.viscosity = 1e-5
        probes.temperature = { field = 'temperature', at = [0] }
        probes.products = { field = 'mass_fraction_CO2', at = [0] }
        [chemistry]
        mechanism = 'fuels'\nspecies = ['CH4', 'O2', 'CO2', 'H2O', 'N2']\nrates = 'eddy_dissipation'
        reactions = [{ equation = 'CH4 + 2 O2 => CO2 + 2 H2O' }]
        [initial]
        temperature = 300\npressure = '1 atm'\nk = 1e-3\nepsilon = 25
        mole_fractions = { CH4 = 1, O2 = 2, N2 = 7.52, CO2 = 1e-4, H2O = 2e-4 }",
    );
    let probes = bench.run(&[]).table("it/probes.csv");
    assert_near(bench.last("temperature"), 2327.0, 0.002);
    // While the products are scarce they grow at 2 ε/k, and k/ε grows as 0.92 t.
    let tenfold = 4e-5 * (10f64.powf(0.46) - 1.0) / 0.92;
    assert_near(
        crossing(&probes["time"], &probes["products"], 10.0 * probes["products"][0]),
        tenfold,
        0.03,
    );
}

#[test]
fn global_steps_with_free_orders_follow_their_exact_solution() {
    // Traces, which leave the temperature and the oxygen as they are.
    let bench = fluid(
        "end = 2e-3",
        "domain = { min = [0], max = [1], cells = [1] }\nnumerics.max_step = 1e-4
        initial = { temperature = 1000, pressure = 2e5, mole_fractions = { CH4 = 1e-6, O2 = 0.2, N2 = 0.8 } }
        probes.fuel = { field = 'volume_fraction_CH4', at = [0] }
        probes.monoxide = { field = 'volume_fraction_CO', at = [0] }
        chemistry.mechanism = 'fuels'
        [[chemistry.reactions]]
        equation = 'CH4 + 1.5 O2 => CO + 2 H2O'
        factor = 2e4\ntemperature_exponent = 0.5\nactivation_energy = '15 kcal/mol'\norders.O2 = 0.8
        [[chemistry.reactions]]
        equation = 'CO + 0.5 O2 => CO2'
        factor = 2\npressure_exponent = 0.4\norders = { O2 = 0.25, N2 = 0.3 }",
    );
    let moles: f64 = 2e5 / 8314.4626;
    let first = 2e4 * 1000f64.sqrt() * (-62_760.0f64 / 8314.4626).exp() * (0.2 * moles).powf(0.8);
    let second = 2.0 * 2e5f64.powf(0.4) * (0.2 * moles).powf(0.25) * (0.8 * moles).powf(0.3);
    let [fuel, lost] = [first, second].map(|rate| 1e-6 * (-2e-3 * rate).exp());
    assert_near(bench.run(&[]).last("fuel"), fuel, 0.002);
    assert_near(bench.last("monoxide"), first / (second - first) * (fuel - lost), 0.002);
}

#[test]
fn hydrogen_that_is_carried_through_air_keeps_the_pressure_and_the_temperature() {
    let bench = fluid(
        "end = 4e-3",
        &format!(
            "domain = {{ min = [0, 0], max = [1, 1], cells = [32, 32] }}\n{}
            chemistry = {{ mechanism = 'fuels', species = ['H2', 'O2', 'N2'] }}
            initial = {{ temperature = 300, pressure = 1e5, velocity = [250, 250] }}
            regions = [{{ shape.sphere = {{ centre = [0.5, 0.5], radius = 0.25 }}, mole_fractions.H2 = 1 }}]
            lines.axis = {{ from = [0, 0], to = [1, 1], fields = ['pressure', 'temperature', 'volume_fraction_H2'] }}",
            periodic("xy")
        ),
    );
    let axis = bench.run(&[]).table("it/lines/axis.csv");
    assert_below(largest(axis["pressure"].iter().map(|it| it / 1e5 - 1.0)), 1e-3);
    assert_below(largest(axis["temperature"].iter().map(|it| it / 300.0 - 1.0)), 1e-3);
    assert_near(axis["volume_fraction_H2"][16], 1.0, 1e-3);
}

#[test]
fn a_blast_through_burning_gas_keeps_every_element_and_no_fraction_is_negative() {
    let species = [
        ("H2", [2, 0]),
        ("O2", [0, 2]),
        ("H2O", [2, 1]),
        ("H", [1, 0]),
        ("O", [0, 1]),
        ("OH", [1, 1]),
        ("HO2", [1, 2]),
        ("H2O2", [2, 2]),
    ];
    let probes =
        species.map(|(name, _)| format!("probes.{name} = {{ field = 'mass_{name}' }}")).join("\n");
    let fields = species.map(|(name, _)| format!("mass_fraction_{name}"));
    let bench = fluid(
        "end = 2e-5",
        &format!(
            "domain = {{ min = [0, 0], max = [0.03, 0.02], cells = [24, 16] }}\nnumerics.block_cells = 8
            refine = [{{ shape.box = {{ min = [0.01, 0], max = [0.02, 0.01] }}, level = 1 }}]
            chemistry = {{ mechanism = 'hydrogen', transport = 'mixture_averaged' }}
            initial = {{ temperature = 700, pressure = 1e5, fuel = 'H2', equivalence_ratio = 'if(x + y < 0.03, 1, 0)' }}
            regions = [{{ shape.sphere = {{ centre = [0, 0], radius = 0.008 }}, temperature = 2000, pressure = 3e6 }}]
            lines.axis = {{ from = [0, 0], to = [0.03, 0.02], fields = {fields:?} }}
            probes.energy = {{ field = 'energy' }}\n{probes}"
        ),
    );
    let probes = bench.run(&[]).table("it/probes.csv");
    let last = probes["time"].len() - 1;
    for element in 0..2 {
        let moles = |row: usize| {
            let each = species.iter().map(|(name, atoms)| {
                probes[*name][row] * f64::from(atoms[element])
                    / (1.008 * f64::from(atoms[0]) + 15.999 * f64::from(atoms[1]))
            });
            each.sum::<f64>()
        };
        assert_near(moles(last), moles(0), 1e-12);
    }
    assert_near(probes["energy"][last], probes["energy"][0], 1e-12);
    assert!(probes["H2"][last] < 0.5 * probes["H2"][0]);
    assert!(bench.table("it/lines/axis.csv").values().flatten().all(|&value| value >= 0.0));
}

#[test]
fn an_inlet_feeds_its_own_mixture() {
    let bench = fluid(
        "end = 0.05",
        "domain = { min = [0], max = [1], cells = [40] }\nchemistry.mechanism = 'fuels'
        initial = { temperature = 300, pressure = 1e5, velocity = [50] }
        boundaries.x_min = { kind = 'inlet', velocity = [50], temperature = 400, fuel = 'C3H8', equivalence_ratio = 2 }
        boundaries.x_max = 'non_reflecting'
        probes.fuel = { field = 'volume_fraction_C3H8', at = [1] }
        probes.temperature = { field = 'temperature', at = [1] }",
    );
    assert_near(bench.run(&[]).last("fuel"), 0.4 / 5.16, 1e-6);
    assert_near(bench.last("temperature"), 400.0, 1e-3);
}

#[test]
fn a_mechanism_opens_as_people_save_it_and_what_is_not_supported_is_named() {
    let Some(path) = of_cantera("h2o2.yaml") else { return };
    let (text, bench) = (std::fs::read_to_string(path).unwrap(), Bench::with_case("ignition"));
    let run =
        ["run", "case", "--set=mechanism=it.yaml", "--set=temperature=1200", "--set=end_time=5e-5"];
    bench.write("case/it.yaml", &text).rensei(&run).expect(0, &[]);
    let clean = bench.read("out/case/gas/probes.csv");
    let wide: Vec<u8> = format!("\u{feff}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    bench.write("case/it.yaml", wide).rensei(&run).expect(0, &[]);
    assert!(bench.read("out/case/gas/probes.csv") == clean);
    bench
        .write("case/it.yaml", text.replace("  kinetics: gas\n", ""))
        .rensei(&run)
        .expect(0, &["has no reactions"]);
    for (from, to, words) in [
        (
            "type: three-body",
            "type: pressure-dependent-Arrhenius",
            "reaction type `pressure-dependent-Arrhenius` is not supported",
        ),
        ("type: falloff", "type: Chebyshev", "reaction type `Chebyshev` is not supported"),
        ("Troe:", "SRI:", "`SRI` is not supported"),
        ("model: NASA7", "model: NASA9", "`NASA9` is not supported"),
        ("O + H2 <=> H + OH", "O + H2 <=> H + H2O", "not balanced"),
        ("O + H2 <=> H + OH", "O + H2 <=> H + HO", "unknown species `HO`"),
        ("efficiencies:", "efficiences:", "did you mean `efficiencies`"),
        ("length: cm", "length: kg", "not a unit like m"),
        ("  duplicate: true\n", "", "repeats the reaction"),
        ("species: [", "species: [[", "not valid YAML"),
    ] {
        assert!(text.contains(from), "{from}");
        bench
            .write("case/it.yaml", text.replace(from, to))
            .rensei(&run)
            .expect(2, &[words, "it.yaml:"]);
    }
}
