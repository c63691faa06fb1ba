//! Bad input gets an error that names its place and its cause.

use super::*;

const GOOD: &str = "mesh.box = { min = [0, 0, 0], max = [2, 1, 1], cells = [4, 2, 2] }
materials.it = { conductivity = 1, density = 1, specific_heat = 1 }
parts = [{ material = 'it' }]
conditions = [{ on = 'x_min', temperature = 300 }]
# more";

#[test]
fn bad_settings_are_refused_where_they_stand() {
    let hold = "temperature = 300";
    let second = "meshes.b.box = { min = [5, 0, 0], max = [6, 1, 1], cells = [1, 1, 1] }";
    let apart =
        format!("{second}\njoints = [{{ between = ['x_max', 'b.x_min'], conductance = 1 }}]");
    for (from, to, words) in [
        ("conductivity = 1", "conductivity = -1", "greater than zero in every direction"),
        ("conductivity = 1", "conductivity = [[300, 1], [400, 0]]", "at 400 K must be greater"),
        ("conductivity = 1", "conductivity = [[400, 1], [300, 2]]", "rising order"),
        (
            "conductivity = 1",
            "conductivity = { xx = 1, yy = 1, zz = 1, xy = 2 }",
            "every direction",
        ),
        ("conductivity = 1", "conductivity = { xx = 1, yy = 1 }", "zz"),
        ("conductivity = 1", "conductivity = '1 W/m'", "expected"),
        ("density = 1, ", "", "give both"),
        ("density = 1", "density = 0", "greater than zero"),
        (", density = 1, specific_heat = 1", "", "needs a density and a specific heat"),
        ("material = 'it'", "material = 'ti'", "unknown material `ti`"),
        ("material = 'it'", "material = 'it', where = 'x < 1'", "is in no part"),
        (
            "material = 'it' }",
            "material = 'it' }, { material = 'it', on = 'x_max' }",
            "another dimension",
        ),
        ("material = 'it'", "material = 'it', name = 'x_min'", "a group `x_min` already"),
        (
            "material = 'it'",
            "material = 'it', axes = { x = [1, 0, 0], y = [0, 1, 0] }",
            "isotropic",
        ),
        ("'x_min'", "'x_mni'", "did you mean `x_min`?"),
        (hold, "temperature = 300, heat_flux = 1", "give one of"),
        (hold, "source = 1", "needs elements"),
        (hold, "power = 'x'", "is a total"),
        (hold, "heat_flux = 'sqrt(-y)'", "this is NaN"),
        (hold, "temperature = 1, curve = 'ramp'", "unknown curve `ramp`"),
        (hold, "convection = { coefficient = -1, ambient = 300 }", "cannot be negative"),
        (
            hold,
            "convection = { coefficient = 1, ambient = 300 }, curve = 'ramp'",
            "nothing to multiply",
        ),
        (hold, "radiation = { emissivity = 1.2, ambient = 300 }", "from 0 to 1"),
        ("on = 'x_min', temperature", "where = 'abs(x - 1) < 0.1', heat_flux", "selects no face"),
        ("# more", "depth = 2", "only a plane model"),
        ("# more", "axisymmetric = true", "cannot be axisymmetric"),
        ("# more", "step = 1\nmax_step = 2", "no effect"),
        ("# more", "tolerance = 2", "from 1e-8 to 0.1"),
        ("# more", &apart, "do not touch"),
        ("# more", "joints = [{ on = 'x_max', conductance = 1 }]", "no face inside"),
        ("# more", "joints = [{ between = ['x_max', 'x_max'], conductance = 1 }]", "in common"),
        ("# more", "joints = [{ where = 'x == 1' }]", "either a `conductance`"),
        ("# more", "probes.a = { field = 'temperature', at = [3, 0, 0] }", "not in the body"),
        ("# more", "probes.a = { field = 'heat_flow', at = [1, 0, 0] }", "through faces"),
        (
            "# more",
            "probes.a = { field = 'heat_flow', interface = 'wall' }",
            "unknown surface interface",
        ),
        ("# more", "probes.stored_heat = { field = 'temperature', of = 'max' }", "writes itself"),
    ] {
        let bench = case("end = 1", GOOD);
        bench.edit("case/it.toml", from, to);
        bench.rensei(&["run", "case"]).expect(2, &[words, "it.toml:"]);
    }
}

#[test]
fn plane_meshes_must_lie_in_their_plane_and_beside_their_axis() {
    for (plate, more, words) in [
        ("min = [0, 0, 0], max = [1, 0, 1]", "", "not in one plane of constant z"),
        ("min = [-1, 0, 0], max = [1, 1, 0]", "axisymmetric = true", "across the axis"),
    ] {
        let settings = format!("{UNIT}\n{more}\nmesh.plate = {{ {plate}, cells = [2, 2] }}");
        case("end = 1", &settings)
            .rensei(&["check", "case"])
            .expect(2, &["quadrilateral 1", words]);
    }
}

#[test]
fn a_steady_body_that_cannot_lose_heat_is_named() {
    let second = "meshes.b.box = { min = [5, 0, 0], max = [6, 1, 1], cells = [1, 1, 1] }";
    let hold = "temperature = 300";
    for (command, from, to, place) in [
        ("check", hold, "heat_flux = 1", "(0.000000, 0.000000, 0.000000) m"),
        ("check", "# more", second, "(5.000000, 0.000000, 0.000000) m"),
        ("run", hold, "convection = { coefficient = 0, ambient = 300 }", "hexahedron 1"),
        (
            "run",
            "conditions = [{ on = 'x_min', temperature = 300 }]",
            "interfaces.wall = {}",
            "hexahedron 1",
        ),
    ] {
        let bench = case(STEADY, GOOD);
        bench.edit("case/it.toml", from, to);
        bench.rensei(&[command, "case"]).expect(2, &["no way to lose heat", place]);
    }
}

#[test]
fn a_brick_is_turned_if_it_is_inside_out_and_refused_if_it_is_twisted() {
    let settings = format!(
        "{UNIT}\nprobes.flow = {{ field = 'heat_flow', where = 'z < 1e-9' }}
        conditions = [{{ where = 'z < 1e-9', temperature = 301 }}, {{ where = 'z > 0.9', temperature = 300 }}]"
    );
    let bench = on_lattice(("hexahedra", 1, 0.0), STEADY, &settings);
    bench.edit("case/it.msh", "1 2 4 3 5 6 8 7", "5 6 8 7 1 2 4 3");
    bench.rensei(&["run", "case"]).expect(0, &["1 solid(s) were inside out"]);
    assert_below(bench.last("flow") - 1.0, 1e-9);
    bench.edit("case/it.msh", "5 6 8 7 1", "6 5 8 7 1");
    bench.rensei(&["run", "case"]).expect(2, &["hexahedron 1 is collapsed or twisted"]);
}
