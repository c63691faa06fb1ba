//! Incompressible flow with free surfaces and soft solids.

mod cases;
mod coupled;
mod flow;
mod refusals;
mod solids;
mod surfaces;

use crate::harness::Bench;

const WATER_AND_AIR: &str = "
    materials.water = { density = 1000, viscosity = 1e-3 }
    materials.air = { density = 1.2, viscosity = 1.8e-5 }
    initial.material = 'air'
    probes.speed.field = 'max_speed'
    probes.volume = { field = 'volume', material = 'water' }
";

fn case(end: f64, settings: &str) -> Bench {
    Bench::alone(
        "multiphase",
        &format!("end = {end}"),
        &format!("output.fields = false\n{settings}"),
    )
}

/// One that has been run.
#[track_caller]
fn flow(end: f64, settings: &str) -> Bench {
    let bench = case(end, settings);
    bench.run(&["--threads=1"]);
    bench
}

#[track_caller]
fn tank(end: f64, settings: &str) -> Bench {
    flow(end, &format!("{WATER_AND_AIR}{settings}"))
}

impl Bench {
    #[track_caller]
    fn history(&self, probe: &str) -> Vec<f64> {
        self.table("it/probes.csv").remove(probe).unwrap()
    }

    /// The largest departure of a probe from its first value, as a share of that.
    fn drift_of(&self, probe: &str) -> f64 {
        let values = self.history(probe);
        crate::harness::largest(values.iter().map(|value| value / values[0] - 1.0))
    }
}
