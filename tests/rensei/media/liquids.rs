//! Water, alone and with air.

use crate::flow::fluid;
use crate::harness::{Bench, assert_below, assert_near, crossing, largest};
use crate::viscous::periodic;

fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::MAX, f64::min)
}

#[test]
fn a_plate_under_water_peaks_at_taylors_velocity_and_then_the_water_cavitates() {
    let bench = Bench::with_case("underwater-plate");
    for (pressure, decay, thickness) in [(34e6, 49.9e-6, 0.025), (10e6, 80e-6, 0.005)] {
        bench.run_with(&format!(
            "peak_pressure={pressure} decay_time={decay} thickness={thickness}"
        ));
        let (plate, water, mass) =
            (bench.table("plate/probes.csv"), bench.table("water/probes.csv"), 8930.0 * thickness);
        let ratio: f64 = 1000.0 * (7.415 * 296.3e3f64).sqrt() * decay / mass;
        let peak = largest(plate["plate_velocity"].clone());
        assert_near(peak, 2.0 * pressure * decay / mass * ratio.powf(ratio / (1.0 - ratio)), 0.03);
        assert_near(least(&water["water_pressure"]), 2339.0, 1e-12);
        assert!(largest(water["void"].clone()) > 1e-4);
        // Tension would have stopped it.
        assert!(*plate["plate_velocity"].last().unwrap() > 0.8 * peak);
    }
}

#[test]
fn a_valve_stops_bubbly_water_with_the_wave_of_the_jump_conditions() {
    let bench = fluid(
        "end = 0.5",
        "liquid = {}\ndomain = { min = [0], max = [20], cells = [400] }
        initial = { pressure = '112.1 kPa', gas_fraction = 0.1, velocity = [-0.1] }
        boundaries.x_max = 'non_reflecting'
        probes.valve = { field = 'pressure', at = [0] }
        lines.axis = { from = [0], to = [20], fields = ['pressure'] }",
    );
    let axis = bench.run(&[]).table("it/lines/axis.csv");
    assert_near(bench.last("valve") - 112.1e3, 3220.0, 0.01);
    // Through the fluid ahead of it.
    assert_near(crossing(&axis["x"], &axis["pressure"], 112.1e3 + 1610.0) / 0.5 + 0.1, 35.8, 0.01);
}

#[test]
fn water_at_rest_beside_a_wall_at_30_degrees_stays_at_rest() {
    for (gravity, limit) in [(0.0, 1e-10), (9.81, 1e-6)] {
        let bench = fluid(
            "end = 5e-3",
            &format!(
                "liquid = {{}}\ngravity = [0, -{gravity}]
                domain = {{ min = [0, 0], max = [1, 1], cells = [30, 30] }}
                initial.pressure = '1e5 + 1000 * {gravity} * (1 - y)'
                walls.slope = {{ shape.box = {{ min = [-1, -1], max = [2, 0.1] }}, rotate.angle = '30 deg' }}
                lines.axis = {{ from = [0, 0.14], to = [1, 0.72], fields = ['speed'] }}"
            ),
        );
        assert_below(largest(bench.run(&[]).table("it/lines/axis.csv")["speed"].clone()), limit);
    }
}

#[test]
fn a_piston_hammers_the_water_ahead_of_it_and_leaves_vapour_behind() {
    let bench = fluid(
        "end = 2e-4",
        "liquid.vapour_pressure = '5 kPa'\ninitial.pressure = 1e5
        domain = { min = [-0.5], max = [0.5], cells = [1000] }
        walls.piston = { shape.box = { min = [-0.01], max = [0.01] }, displacement = ['15 * t'] }
        probes.force = { field = 'force_x', wall = 'piston' }
        probes.behind = { field = 'pressure', at = [-0.05] }
        probes.liquid = { field = 'volume_liquid' }",
    );
    // The shock of a stiffened gas.
    let lead = 8.415 / 4.0 * 15.0;
    let rise = 1000.0 * 15.0 * (lead + (lead * lead + 7.415 * 296.3e3f64).sqrt());
    assert_near(-bench.run(&[]).last("force"), 1e5 + rise - 5e3, 0.01);
    assert_near(least(&bench.table("it/probes.csv")["behind"]), 5e3, 1e-9);
    // The cavity, to half a cell.
    assert_below(0.98 - bench.last("liquid") - 15.0 * 2e-4, 5e-4);
}

#[test]
fn a_drop_that_is_carried_through_air_keeps_the_pressure() {
    let bench = fluid(
        "end = 2e-3",
        &format!(
            "liquid = {{}}\ndomain = {{ min = [0, 0], max = [1, 1], cells = [24, 24] }}\n{}
            initial = {{ pressure = 1e5, gas_fraction = 1, velocity = [300, 200] }}
            regions = [{{ shape.sphere = {{ centre = [0.5, 0.5], radius = 0.25 }}, gas_fraction = 0 }}]
            lines.axis = {{ from = [0, 0], to = [1, 1], fields = ['pressure', 'velocity_x'] }}",
            periodic("xy")
        ),
    );
    let axis = bench.run(&[]).table("it/lines/axis.csv");
    assert_below(largest(axis["pressure"].iter().map(|it| it / 1e5 - 1.0)), 1e-6);
    assert_below(largest(axis["velocity_x"].iter().map(|it| it / 300.0 - 1.0)), 1e-8);
}

#[test]
fn a_mach_2_4_shock_on_a_water_column_runs_to_its_end() {
    // The column of Sembian et al. (2016), 22 mm wide, until long after the waves within it have focused.
    let bench = fluid(
        "end = 1.2e-4",
        "liquid = {}\ndomain = { min = ['-30 mm', 0], max = ['60 mm', '37 mm'], cell_size = '0.5 mm' }
        initial = { pressure = 101325, gas_fraction = 1 }
        boundaries = { x_min = 'non_reflecting', x_max = 'non_reflecting', y_min = 'symmetry' }
        regions = [
            { where = 'x < -12 mm', pressure = '6.5533 * 101325', temperature = '2.0403 * 293.15', velocity = [567.2, 0] },
            { shape.sphere = { centre = [0, 0], radius = '11 mm' }, gas_fraction = 0 },
        ]
        probes.nose = { field = 'pressure', at = ['-10.5 mm', 0] }
        probes.focus = { field = 'pressure', at = ['6 mm', 0] }
        probes.water = { field = 'mass_liquid' }",
    );
    let probes = bench.run(&[]).table("it/probes.csv");
    // A rigid wall would reflect 27.4 times the first pressure.
    assert_near(largest(probes["nose"].clone()), 27.4 * 101_325.0, 0.1);
    assert_near(least(&probes["focus"]), 2339.0, 1e-9);
    assert_near(bench.last("water"), probes["water"][0], 1e-6);
    assert_below(bench.metric("it", "mass_drift"), 1e-12);
}
