//! Solvers that are started by hand, or written by someone else.

use std::process::Command;

use rustix::process::Signal;

use crate::failures::with_piston;
use crate::harness::{Bench, Ended, assert_near, project, python};
use crate::processes::{Running, signal};
use crate::solids::gmsh;

#[test]
fn services_that_share_no_disk_give_the_bits_of_a_local_run() {
    let (bench, elsewhere) = (Bench::with_case("free-plate"), Bench::new());
    // A mesh file of several pieces.
    let mesh = gmsh([0, 2, 2], |x, y, z| [x, 0.1 * y, 0.1 * z])
        + "$Comments\n"
        + &"padding\n".repeat(500_000)
        + "$EndComments\n";
    bench.write("case/plate.msh", mesh);
    bench.edit("case/plate.toml", crate::files::PLATE, "mesh.file = 'plate.msh'");

    // The coupler is first, and waits.
    let socket = format!("unix:{}", elsewhere.path("socket").display());
    let (gas, address) = Running::service(&elsewhere, &["fluid", "--once", "--out=kept"]);
    let run = Running::new(bench.command(&[
        "run",
        "case",
        "--out=remote",
        "--connect",
        &format!("gas={address}"),
        "--connect",
        &format!("plate={socket}"),
    ]));
    std::thread::sleep(std::time::Duration::from_millis(300));
    let plate =
        Running::new(elsewhere.command(&["serve", "structure", "--once", "--listen", &socket]));
    for command in [run, gas, plate] {
        command.ended().expect(0, &[]);
    }
    assert!(bench.run(&[]).results("out/case") == bench.results("remote"));
    assert_eq!(elsewhere.read("kept/gas/lines/axis.csv"), bench.read("remote/gas/lines/axis.csv"));
}

#[test]
fn a_service_takes_one_run_after_another_and_only_with_its_token() {
    let bench = Bench::with_case("shock-tube");
    bench.write("right", "sesame\r\n").write("wrong", "barley");
    let (service, address) = Running::service(&bench, &["fluid", "--token-file=right"]);
    let connect = format!("--connect=gas={address}");
    bench.rensei(&["run", "case", &connect]).expect(2, &["a token is needed"]);
    bench
        .rensei(&["run", "case", &connect, "--token-file=wrong"])
        .expect(2, &["the token is wrong"]);
    bench
        .rensei(&["run", "case", &connect, "--token-file=right", "--set=p_left=-1"])
        .expect(2, &["gas.toml:"]);
    bench.run(&[&connect, "--token-file=right"]);
    Ended::from(
        bench.command(&["run", "case", &connect]).env("RENSEI_TOKEN", "sesame").output().unwrap(),
    )
    .expect(0, &[]);
    signal(service.id(), Signal::TERM);
    service.ended().expect(0, &[]);
}

#[test]
fn listening_beyond_this_machine_needs_a_token_or_a_waiver() {
    Bench::new()
        .rensei(&["serve", "fluid", "--listen=0.0.0.0:0", "--wait=0"])
        .expect(2, &["--no-token"]);
}

#[test]
fn a_service_leaves_when_no_run_comes_or_the_case_is_bad() {
    let bench = Bench::new();
    Running::service(&bench, &["fluid", "--wait=0.2"]).0.ended().expect(1, &["no coupler came"]);
    let (service, address) = Running::service(&bench, &["fluid", "--once"]);
    bench
        .write("case.toml", "not toml")
        .rensei(&["run", "case.toml", &format!("--connect=gas={address}")])
        .expect(2, &["case.toml:1"]);
    service.ended().expect(0, &[]);
}

#[test]
fn a_remote_solver_gets_only_the_files_of_the_case() {
    let settings = "mesh.file = '../private.msh'\nmaterials.it = { density = 1, young = 1, poisson = 0 }\nparts = [{ material = 'it' }]";
    let bench = Bench::alone("structure", "windows = 1", settings);
    bench.write("private.msh", gmsh([1, 1, 1], |x, y, z| [x, y, z])).run(&[]);
    let (_service, address) = Running::service(&bench, &["structure"]);
    let connect = format!("--connect=it={address}");
    bench.rensei(&["run", "case", &connect]).expect(2, &["outside the case's folder", "it.toml:1"]);
    std::os::unix::fs::symlink("../private.msh", bench.path("case/link.msh")).unwrap();
    bench
        .edit("case/it.toml", "../private.msh", "link.msh")
        .rensei(&["run", "case", &connect])
        .expect(2, &["outside the case's folder"]);
    bench.edit("case/case.toml", "[time]", "files = ['../private.msh']\n[time]").run(&[&connect]);
}

#[test]
fn a_service_answers_health_checks_and_reflection() {
    let Some(python) = python() else { return };
    let (_service, address) = Running::service(&Bench::new(), &["structure"]);
    let asked = Ended::from(
        Command::new(python)
            .arg(project("tests/python/ask_service.py"))
            .arg(address)
            .output()
            .unwrap(),
    )
    .expect(0, &[]);
    assert!(
        asked.out.starts_with("SERVING") && asked.out.contains("rensei.v1.Participant"),
        "{}",
        asked.out
    );
}

#[test]
fn a_plain_python_solver_takes_the_place_of_the_structure() {
    let Some(bench) = with_piston("{}") else { return };
    let checks = bench.run(&[]).summary()["checks"].clone();
    assert_near(checks[1]["computed"].as_f64().unwrap(), 84.974, 0.015);
}

#[test]
fn a_python_solver_on_the_same_mesh_takes_the_place_of_the_gas() {
    let Some(python) = python() else { return };
    let bench = Bench::with_case("free-plate");
    bench.edit(
        "case/case.toml",
        "solver = \"fluid\"",
        &format!("command = [{python:?}, {:?}]", project("tests/python/piston.py")),
    );
    bench
        .edit("case/case.toml", "gas.plate", "gas.wetted")
        .write("case/gas.toml", r#"{"echo": true, "probe": "=a,\"b\""}"#);
    let probes = bench.run(&["--set=end_time=1ms"]).table("plate/probes.csv");
    assert_near(*probes["plate_velocity"].last().unwrap(), 1e3 / 0.5 * 1e-3, 1e-9);
    assert!(bench.table("gas/probes.csv").contains_key("'=a,\"b\""));

    bench.write("case/gas.toml", r#"{"echo": true, "extra": "shear", "probe": "own"}"#);
    bench
        .rensei(&["check", "case"])
        .expect(0, &["writes the load `shear`, which `plate.wetted` does not read"]);

    bench
        .edit("case/plate.toml", "cells = [1, 1]", "cells = [2, 1]")
        .rensei(&["check", "case"])
        .expect(2, &["different meshes"]);
}
