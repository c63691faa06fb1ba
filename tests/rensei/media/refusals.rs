//! What the models cannot use.

use crate::harness::Bench;

#[test]
fn keys_that_a_model_cannot_use_are_refused_at_their_line() {
    let flame = "flame.fuel = 'methane'\n";
    let fuels = "chemistry.mechanism = 'fuels'\n";
    let rings = "domain.axisymmetric = true\n";
    let eddies = "turbulence.model = 'k_epsilon'\n";
    for (model, keys, words) in [
        ("", "initial.cloud = 1", "`cloud` needs a `[flame]`"),
        ("", "initial.k = 1", "`k` needs a `[turbulence]`"),
        ("", "flame.heat_release = 1", "needs a `fuel`, or"),
        (flame, "flame.concentration = 9.5", "from 5 to 15 %"),
        (flame, "flame.heat_release = 1", "either `fuel` or"),
        (flame, "flame.turbulence_factor = 2", "needs a `[turbulence]`"),
        (flame, "flame.ignitions = [{ at = [2, 0] }]", "outside the domain"),
        (flame, "initial.burnt = 1.5", "from 0 to 1"),
        (flame, "liquid = {}", "at most one of"),
        (flame, "ports.a.side = 'x_min'", "a port cannot go with `flame`"),
        (flame, "boundaries.x_min = { kind = 'wall', cloud = 1 }", "a wall has no `cloud`"),
        ("", "chemistry.mechanism = 'hydrogn'", "built-in mechanisms are"),
        (fuels, "gas.gamma = 1.3", "follows from the species"),
        (fuels, "initial.fuel = 'N2'", "does not burn"),
        (fuels, "initial.mole_fractions.CH5 = 1", "`CH4`"),
        (fuels, "initial.mole_fractions.CH4 = 0", "all zero"),
        (fuels, "initial.mass_fractions.CH4 = -1", "zero or more"),
        (fuels, "initial.equivalence_ratio = 1", "needs a `fuel`"),
        (fuels, "chemistry.species = ['CH4']", "needs `mole_fractions`"),
        (fuels, "chemistry.tolerance = 1e-3", "only Arrhenius"),
        (fuels, "chemistry.reactions = [{ equation = 'H2 => 2 H' }]", "needs a `factor`"),
        (fuels, "chemistry.reactions = [{ equation = 'H2 => H', factor = 1 }]", "not balanced"),
        (
            fuels,
            "chemistry.reactions = [{ equation = 'H2 => 2 H' }]\nchemistry.rates = 'eddy_dissipation'",
            "needs a `[turbulence]`",
        ),
        (fuels, "probes.a = { field = 'mass_fraction_H20', at = [0, 0] }", "mass_fraction_H2O"),
        (eddies, "", "give the gas a `viscosity`"),
        (eddies, "gas.viscosity = 1e-5", "needs an initial `k` and `epsilon`"),
        ("liquid = {}\n", "gas.viscosity = 1e-5", "inviscid"),
        ("", "liquid.vapour_pressure = 2e5", "below its vapour pressure"),
        (rings, "boundaries.y_min = 'outflow'", "is the axis"),
        (rings, "gravity = [0, -9.8]", "along x"),
        (rings, "walls.a.coupled = true", "no wall is coupled"),
        ("", "refine = [{ level = 1 }]", "either a `shape` or a `wall`"),
        ("", "refine = [{ level = 1, wall = 'post' }]", "unknown immersed wall"),
        (
            "",
            "refine = [{ level = 1, shape.box = { min = [2, 2], max = [3, 3] } }]",
            "outside the domain",
        ),
        ("", "refine = [{ level = 30, shape.box = { min = [0, 0], max = [1, 1] } }]", "at most 12"),
        (
            "",
            "refine = [{ level = 12, shape.box = { min = [0, 0], max = [1, 1] } }]",
            "more cubes than",
        ),
        ("", "blast.maps = ['floor']", "unknown wall"),
        ("", "blast.threshold = 100", "no map, probe or line"),
    ] {
        let rest = "domain.min = [0, 0]\ndomain.max = [1, 1]\ndomain.cells = [12, 12]
            initial.pressure = 1e5\ninitial.temperature = 300";
        let bench = Bench::alone("fluid", "end = 1e-4", &format!("{model}{keys}\n{rest}"));
        bench.rensei(&["run", "case"]).expect(2, &[words, "it.toml:"]);
    }
}

#[test]
fn a_flame_that_is_never_lit_and_rates_of_mean_values_get_warnings() {
    for (keys, words) in [
        (
            "flame = { fuel = 'propane', ignitions = [{ at = [0.9] }] }\nregions = [{ where = 'x < 0.5', cloud = 1 }]",
            "no gas has burnt",
        ),
        (
            "chemistry = { mechanism = 'hydrogen', transport = 'unit_lewis' }\nturbulence.model = 'k_epsilon'\ninitial.k = 1\ninitial.epsilon = 1",
            "Arrhenius rates of the mean values",
        ),
    ] {
        let rest = "domain = { min = [0], max = [1], cells = [12] }\ninitial.pressure = 1e5\ninitial.temperature = 300";
        Bench::alone("fluid", "end = 1e-3", &format!("{keys}\n{rest}"))
            .rensei(&["run", "case"])
            .expect(0, &[words]);
    }
}
