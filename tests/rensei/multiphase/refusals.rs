//! What cannot be meant, and what the user should be told.

use super::{WATER_AND_AIR, case};

const DOMAIN: &str = "domain = { min = [0, 0], max = [1, 1], cells = [16, 16] }\n";

#[test]
fn settings_that_cannot_be_meant_are_refused_with_their_line() {
    let solid = "solids.a = { density = 1, shear_modulus = 1, shape.box = { min = [0.4, 0.4], max = [0.6, 0.6] }";
    for (settings, words) in [
        ("regions = [{ material = 'watr', where = 'y < 1' }]", "did you mean `water`"),
        ("regions = [{ material = 'water', where = 'y < -1' }]", "no cell has any of this region"),
        ("initial.velocity = ['1 / (x - x)', 0]", "not finite"),
        ("gravity = ['x', 0]", "not from place to place"),
        ("tensions = [{ between = ['air', 'air'], tension = 1 }]", "two different fluids"),
        ("boundaries.x_min = 'periodic'", "`x_max` must be periodic too"),
        ("boundaries.z_min = 'open'", "unknown side"),
        (
            "boundaries.x_min = { kind = 'inflow', material = 'water', velocity = [1, 0] }",
            "no way out",
        ),
        ("boundaries.x_min = { kind = 'outflow', level = 0.5 }", "`level` has no effect"),
        ("boundaries.x_min = { kind = 'open', where = 'y > 2' }", "holds on no face"),
        ("boundaries.x_min = { kind = 'wall', velocity = [1, 0] }", "only along itself"),
        ("boundaries.x_min = { kind = 'wall', contact_angle.water = 60 }", "in radians"),
        ("boundaries.x_min = { kind = 'wall', contact_angle.water = 1 }", "have no tension"),
        (
            "walls.a = { shape.box = { min = [0, 0], max = [0.5, 0.5] }, slip = true, roughness = 1 }",
            "`roughness` has no effect",
        ),
        ("walls.a.shape.box = { min = [-1, -1], max = [1, 1] }", "every cell is inside a wall"),
        (
            "walls.a.shape.box = { min = [0, 0], max = [0.5, 0.5] }\nprobes.p = { field = 'pressure', at = [0.2, 0.2] }",
            "inside a wall",
        ),
        (&format!("{solid}, anchor = 'y_min' }}"), "does not touch its anchor"),
        (&format!("{} }}", solid.replace("0.6, 0.6", "0.41, 0.6")), "less than half of the solid"),
        (
            &format!(
                "{solid} }}\nprobes.p = {{ field = 'displacement_x', material = 'a', at = [0, 0] }}"
            ),
            "not in its solid",
        ),
        ("probes.p = { field = 'height', at = [0, 0] }", "needs the `material`"),
        ("numerics.cfl = 2", "at most 1"),
    ] {
        case(0.01, &format!("{DOMAIN}{WATER_AND_AIR}{settings}"))
            .rensei(&["run", "case"])
            .expect(2, &[words, "it.toml:"]);
    }
    for (domain, words) in [
        ("min = [0], max = [1], cells = [8]", "two or three axes"),
        ("min = [0, 0], max = [1, 1], cells = [8, 80]", "as long as wide"),
    ] {
        case(1.0, &format!("domain = {{ {domain} }}{WATER_AND_AIR}"))
            .rensei(&["check", "case"])
            .expect(2, &[words, "it.toml:"]);
    }
}

#[test]
fn a_piston_in_a_closed_box_gets_a_warning_and_an_endless_run_is_given_up() {
    let piston =
        "walls.a = { shape.plate.corners = [[0.5, -1], [0.5, 2]], displacement = ['0.1 * t', 0] }";
    case(1.0, &format!("{DOMAIN}{WATER_AND_AIR}{piston}"))
        .rensei(&["run", "case"])
        .expect(0, &["has no way out"]);
    let lid = "boundaries.y_max = { kind = 'wall', velocity = [1e12, 0] }";
    case(1.0, &format!("{DOMAIN}{WATER_AND_AIR}{lid}"))
        .rensei(&["run", "case"])
        .expect(1, &["would never end"]);
}
