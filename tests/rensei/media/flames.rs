//! The flame front.

use std::f64::consts::PI;

use crate::flow::fluid;
use crate::harness::{Bench, assert_below, assert_near, crossing, largest};

/// The places of the shock and the flame at t = 1, and the pressure behind both, by the jump conditions.
fn flame_tube(heat: f64, burning: f64) -> [f64; 3] {
    let with_shock = |mach: f64| {
        let (density, pressure) =
            (6.0 * mach * mach / (mach * mach + 5.0), (7.0 * mach * mach - 1.0) / 6.0);
        let speed = mach * 1.4f64.sqrt();
        let flame = speed * (1.0 - 1.0 / density) + burning;
        let behind = pressure - density * burning * (flame - burning);
        let rise = 3.5 * (behind * flame / burning - pressure) / density
            + 0.5 * (flame * flame - burning * burning);
        (rise > heat, [speed, flame, behind])
    };
    let halve = |(low, high): (f64, f64), _| match 0.5 * (low + high) {
        middle if with_shock(middle).0 => (low, middle),
        middle => (middle, high),
    };
    with_shock((0..60).fold((1.0, 2.0), halve).0).1
}

#[test]
fn a_flame_in_a_tube_drives_the_exact_shock_on_any_grid() {
    let bench = Bench::with_case("flame-tube");
    for (heat, burning, cells) in
        [(5.0, 0.2, 1200), (5.0, 0.2, 400), (15.0, 0.1, 900), (2.0, 0.35, 700)]
    {
        let [shock, flame, pressure] = flame_tube(heat, burning);
        let axis = bench
            .run_with(&format!("heat_release={heat} burning_velocity={burning} cells={cells}"))
            .table("gas/lines/axis.csv");
        assert_near(
            *bench.table("gas/probes.csv")["wall_pressure"].last().unwrap(),
            pressure,
            0.015,
        );
        assert_near(crossing(&axis["x"], &axis["volume_fraction_burnt"], 0.5), flame, 0.015);
        assert_near(crossing(&axis["x"], &axis["pressure"], 0.5 + 0.5 * pressure), shock, 0.015);
    }
}

/// One that releases next to no heat, so that its gas stays at rest.
const COLD: &str = "gas.gas_constant = 1\ninitial = { density = 1, pressure = 1 }
    flame.heat_release = 1e-6\nflame.burning_velocity = 0.4\n";

#[test]
fn a_front_has_one_speed_and_thickness_in_every_direction() {
    let directions =
        [[1.0, 0.0, 0.0], [2.0, 1.0, 0.0], [1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [3.0, 2.0, 1.0]];
    for (cells, fewest, dimensions) in [("[100, 70]", 70.0, 2), ("[32, 32, 32]", 32.0, 3)] {
        let (mut lines, zero) = (String::new(), vec![0.0; dimensions]);
        let within = directions
            .iter()
            .filter(|direction| direction[2] == 0.0 || dimensions == 3)
            .enumerate();
        for (index, direction) in within.clone() {
            let length = direction.iter().map(|part| part * part).sum::<f64>().sqrt();
            let to = &direction.map(|part| part / length)[..dimensions];
            lines += &format!(
                "lines.l{index} = {{ from = {zero:?}, to = {to:?}, points = 501, fields = ['mass_fraction_burnt'] }}\n"
            );
        }
        let domain = format!(
            "domain = {{ min = {zero:?}, max = {:?}, cells = {cells} }}",
            vec![1.0; dimensions]
        );
        let [early, late] = [0.75, 2.0].map(|end| {
            let bench = fluid(
                &format!("end = {end}"),
                &format!("{COLD}flame.ignitions = [{{ at = {zero:?} }}]\n{domain}\n{lines}"),
            );
            let radii: Vec<f64> = (0..=500).map(|at| f64::from(at) / 500.0).collect();
            bench.run(&[]);
            let front = |(index, _)| {
                let burnt = &bench.table(&format!("it/lines/l{index}.csv"))["mass_fraction_burnt"];
                [
                    crossing(&radii, burnt, 0.5),
                    crossing(&radii, burnt, 0.1) - crossing(&radii, burnt, 0.9),
                ]
            };
            within.clone().map(front).collect::<Vec<_>>()
        });
        for (early, late) in early.iter().zip(&late) {
            assert_near((late[0] - early[0]) / 1.25, 0.4, 0.02);
            // Upwind differences and the steepening balance at ln(81) / 0.8 cells.
            assert_below(late[1] * fewest, 1.1 * 5.5);
        }
    }
}

#[test]
fn a_flame_from_a_corner_is_round_and_ends_at_the_pressure_of_its_heat() {
    let bench = Bench::with_case("corner-ignition");
    let probes = bench.run_with("end_time=1").table("gas/probes.csv");
    let [along, aslant, diagonal] = ["along", "aslant", "diagonal"]
        .map(|name| crossing(&probes["time"], &probes[&format!("burnt_{name}")], 0.5));
    assert_near(aslant, along, 0.02);
    assert_near(diagonal, along, 0.02);

    let probes =
        bench.run_with("cell_size=0.04 heat_release=7 end_time=12").table("gas/probes.csv");
    assert_near(*probes["mean_pressure"].last().unwrap(), 1.0 + 0.4 * 7.0, 0.005);
    assert_below(*probes["unburnt_mass"].last().unwrap(), 1e-12);
    assert_below(largest(probes["energy"].iter().map(|energy| energy / 19.0 - 1.0)), 1e-12);
}

#[test]
fn ready_mixtures_expand_and_press_as_in_chemical_equilibrium() {
    // By Cantera 3.2, with the species of GRI-Mech 3.0 but no oxides of nitrogen; and measured burning velocities.
    let mixtures = [
        ("hydrogen", 0.295, 8.04, 6.89, Some(2.3)),
        ("hydrogen", 0.15, 5.576, 4.569, None),
        ("methane", 0.095, 8.849, 7.537, Some(0.39)),
        ("propane", 0.04, 9.367, 7.982, Some(0.41)),
    ];
    for (fuel, concentration, pressure_ratio, expansion, velocity) in mixtures {
        let tube = |end: f64, more: &str| {
            let bench = fluid(
                &format!("end = {end}\nwindow = {end}"),
                &format!(
                    "domain = {{ min = [0], max = [0.01], cells = [20] }}
                    initial = {{ temperature = 298, pressure = '1 atm' }}
                    flame.fuel = '{fuel}'\nflame.concentration = {concentration}
                    probes.pressure = {{ field = 'mean_pressure' }}
                    probes.density = {{ field = 'density', at = [0.0015] }}
                    probes.unburnt = {{ field = 'mass_unburnt' }}
                    {more}"
                ),
            );
            bench.run(&[]).table("it/probes.csv")
        };
        let closed = tube(2e-3, "flame.burning_velocity = 3\nflame.ignitions = [{ at = [0] }]");
        assert_near(closed["pressure"].last().unwrap() / 101_325.0, pressure_ratio, 0.003);
        let end = 0.006 / velocity.unwrap_or(0.7);
        let open = tube(
            end,
            "flame.ignitions = [{ at = [0] }]\nboundaries.x_min = { kind = 'outlet', pressure = '1 atm' }",
        );
        assert_near(open["density"][0] / open["density"].last().unwrap(), expansion, 0.02);
        if let Some(velocity) = velocity {
            let (rows, drop) = (open["time"].len(), |name: &str, row: usize| {
                open[name][row / 2] - open[name][row]
            });
            assert_near(
                -drop("unburnt", rows - 1) / drop("time", rows - 1) / open["density"][0],
                velocity,
                0.1,
            );
        }
    }
}

#[test]
fn only_the_cloud_burns_and_only_from_its_time_on_and_on_its_side_of_a_wall() {
    let bench = fluid(
        "end = 12",
        "gas.gas_constant = 1\ninitial = { density = 1, pressure = 1 }
        domain = { min = [0, 0], max = [1.5, 1], cells = [45, 30] }
        regions = [{ shape.sphere = { centre = [0, 0], radius = 0.6 }, cloud = 1 }, { where = 'x > 1', cloud = 1 }]
        walls.screen.shape.plate.corners = [[1, -1], [1, 2]]
        flame = { heat_release = 5, burning_velocity = 0.1, ignitions = [{ at = [0.1, 0.2], time = 0.5 }] }
        probes.burnt = { field = 'mass_burnt' }
        probes.beyond = { field = 'pressure', at = [1.2, 0.5] }
        probes.pressure = { field = 'mean_pressure' }",
    );
    let (probes, cloud) = (bench.run(&[]).table("it/probes.csv"), 0.09 * PI);
    assert_near(crossing(&probes["time"], &probes["burnt"], 1e-9), 0.5, 0.03);
    assert_near(bench.last("burnt"), cloud, 0.005);
    assert_near(bench.last("pressure"), 1.0 + 0.4 * 5.0 * cloud / 1.5, 0.003);
    assert_near(bench.last("beyond"), 1.0, 1e-12);
}

#[test]
fn turbulence_speeds_a_front_by_its_law_and_does_not_thicken_it() {
    let bench = fluid(
        "end = 1",
        "gas = { gas_constant = 1, viscosity = 1e-6 }\nturbulence.model = 'k_epsilon'
        initial = { density = 1, pressure = 1, k = 0.06, epsilon = 0.06 }
        domain = { min = [0], max = [1], cells = [200] }
        boundaries = { x_min = 'symmetry', x_max = 'symmetry' }
        flame = { heat_release = 1e-6, burning_velocity = 0.1, turbulence_factor = 1.5, turbulence_exponent = 0.7, ignitions = [{ at = [0] }] }
        lines.axis = { from = [0], to = [1], fields = ['mass_fraction_burnt'] }",
    );
    let speed =
        |time: f64| 0.1 * (1.0 + 1.5 * (2.0 * (1.0 + 0.92 * time).powf(-0.5 / 0.92)).powf(0.7));
    let axis = bench.run(&[]).table("it/lines/axis.csv");
    let at = |level: f64| crossing(&axis["x"], &axis["mass_fraction_burnt"], level);
    assert_near(
        at(0.5),
        (0..1000).map(|step| 1e-3 * speed(1e-3 * (f64::from(step) + 0.5))).sum(),
        0.01,
    );
    assert_near(200.0 * (at(0.1) - at(0.9)), 5.5, 0.1);
}

#[test]
fn the_burning_velocity_follows_the_unburnt_pressure_and_temperature() {
    // A closed tube, in which the unburnt gas is compressed along its isentrope.
    let bench = fluid(
        "end = 20",
        "gas.gas_constant = 1\ninitial = { density = 1, pressure = 1 }
        domain = { min = [0], max = [1], cells = [100] }
        flame = { heat_release = 10, burning_velocity = 0.01, temperature_exponent = 2, pressure_exponent = -0.3, ignitions = [{ at = [0] }] }
        probes.burnt = { field = 'mass_burnt' }",
    );
    let rate = |burnt: f64| 0.01 * (1.0 + 4.0 * burnt).powf(1.0 / 1.4 + 2.0 / 3.5 - 0.3);
    assert_near(
        bench.run(&[]).last("burnt"),
        (0..20_000).fold(0.0, |burnt, _| burnt + 1e-3 * rate(burnt)),
        0.01,
    );
}

#[test]
fn a_vented_explosion_tears_its_panel_out_and_peaks_lower_as_the_vent_grows() {
    let bench = Bench::with_case("vented-explosion");
    let peaks = [0.08, 0.24].map(|vent| {
        bench.run_with(&format!("vent_size={vent} cell_size=0.02"));
        assert!(*bench.table("panel/probes.csv")["torn"].last().unwrap() > 0.0);
        assert!(largest(bench.table("gas/blast/panel.csv")["peak_overpressure"].clone()) > 1e3);
        largest(bench.table("gas/probes.csv")["pressure_inside"].clone())
    });
    assert!(peaks.is_sorted_by(|a, b| *a > 1.1 * b) && peaks[0] < 8.04 * 101_325.0, "{peaks:?}");
}
