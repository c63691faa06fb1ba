//! `rensei conform` passes our solvers, and finds what is wrong with others.

use crate::failures::with_piston;
use crate::harness::{Bench, Ended};
use crate::processes::Running;

/// The trials whose line begins with `grade`.
fn graded<'a>(ended: &'a Ended, grade: &str) -> Vec<&'a str> {
    ended.out.lines().filter_map(|line| Some(line.strip_prefix(grade)?.trim())).collect()
}

#[test]
fn our_services_conform() {
    let bench = Bench::new();
    for (solver, skipped) in
        [("fluid", 0), ("heat", 1), ("multiphase", 1), ("pipe", 1), ("structure", 1)]
    {
        let (_service, address) = Running::service(&bench, &[solver]);
        let ended = bench.rensei(&["conform", &address]).expect(0, &[]);
        assert_eq!(graded(&ended, "ok").len(), 13 - skipped, "{}", ended.out);
    }
}

#[test]
fn our_python_participants_conform() {
    let bench = Bench::with_case("elastic-tube");
    let Some((_plate, address)) = Running::python_plate(&bench, &[]) else { return };
    for words in
        [&[&*address][..], &["--case=case", "--name=flow"], &["--case=case", "--name=wall"]]
    {
        let ended = bench.rensei(&[&["conform"], words].concat()).expect(0, &[]);
        assert_eq!(graded(&ended, "ok").len(), 11, "{}", ended.out);
    }
}

#[test]
fn a_solver_that_depends_on_chance_does_not_conform() {
    let head = "time = { end = 1, window = 0.1 }";
    let Some(bench) = Bench::laws(head, "law = 'chance()'", "law = 'u'") else { return };
    let ended = bench.rensei(&["conform", "--case=case", "--name=a"]).expect(1, &[]);
    let failed = graded(&ended, "FAILED");
    assert!(failed.contains(&"repeats a window with the same bits"), "{}", ended.out);
    assert!(failed.contains(&"goes on from a checkpoint with the same bits"), "{}", ended.out);
    assert!(ended.out.contains("differs from the first run's in `p` on `line`"), "{}", ended.out);
}

#[test]
fn a_solver_that_asks_for_shorter_windows_gets_them() {
    let a = "law = 'u'\nrejects = 'dt > 0.01'\nwish = 0.01";
    let Some(bench) = Bench::laws("time = { end = 1, window = 0.1 }", a, "law = 'u'") else {
        return;
    };
    bench.rensei(&["conform", "--case=case", "--name=a"]).expect(0, &[]);
}

#[test]
fn a_solver_that_checks_no_request_is_told_so() {
    let Some(bench) = with_piston("{}") else { return };
    let ended = bench.rensei(&["conform", "--case=case", "--name=plate"]).expect(1, &[]);
    assert!(graded(&ended, "ok").contains(&"gives the same bits in a second run"), "{}", ended.out);
    let failed = graded(&ended, "FAILED");
    assert!(
        failed.len() == 4 && failed.iter().all(|trial| trial.starts_with("refuses")),
        "{failed:?}"
    );
}
