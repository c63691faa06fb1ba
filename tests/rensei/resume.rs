//! Runs that are broken off and resumed leave the files of one that never was.

use std::path::PathBuf;
use std::process::Command;

use rustix::process::Signal;

use crate::harness::{Bench, Ended, needs};
use crate::meshes::breaking_door;
use crate::processes::{Running, signal, until};
use crate::thermal_stress::quenched_bar;
use crate::toys::command;

const OFTEN: &str = "[checkpoints]\nwindows = 7\n[time]";

impl Bench {
    /// The checkpoints in `out/case`, the latest last.
    fn checkpoints(&self) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(self.path("out/case/checkpoints")).into_iter().flatten();
        let paths = entries.flatten().map(|entry| entry.path());
        let is_whole = |path: &PathBuf| path.extension().is_some_and(|end| end == "rensei");
        let mut paths: Vec<_> = paths.filter(is_whole).collect();
        paths.sort();
        paths
    }

    /// Waits for two more checkpoints.
    fn await_checkpoints(&self) {
        let last = self.checkpoints().pop();
        until("checkpoints", || {
            let all = self.checkpoints();
            (all.len() > 1 && Some(&all[0]) > last.as_ref()).then_some(())
        });
    }

    /// Of the files whose names end so.
    #[track_caller]
    pub(crate) fn assert_like_unbroken(&self, ending: &str) {
        let [resumed, unbroken] = ["out/case", "unbroken"].map(|folder| {
            let mut files = self.results(folder);
            files.retain(|file| file.0.to_string_lossy().ends_with(ending));
            files
        });
        let names =
            |files: &[(PathBuf, _)]| files.iter().map(|file| file.0.clone()).collect::<Vec<_>>();
        assert_eq!(names(&resumed), names(&unbroken));
        for (resumed, unbroken) in resumed.iter().zip(&unbroken) {
            assert!(resumed == unbroken, "{} differs", resumed.0.display());
        }
    }
}

/// A coarse `shock-panel` that has been run once, to `unbroken`.
fn panel(scheme: &str) -> Bench {
    let bench = Bench::with_case("shock-panel");
    let case = bench.read("case/case.toml").replace("\"1.4 mm\"", "\"4 mm\"");
    bench.write("case/case.toml", case.split("[[checks]]").next().unwrap());
    bench.edit("case/case.toml", "[time]", OFTEN).edit(
        "case/case.toml",
        "kind = \"loose\"",
        scheme,
    );
    bench.run(&["--out=unbroken"]);
    bench
}

#[test]
fn a_steady_blade_gives_the_same_bits_after_an_interrupt_and_on_one_thread() {
    let bench = Bench::with_case("cooled-blade");
    bench.edit("case/case.toml", "[time]", OFTEN).edit(
        "case/case.toml",
        "fineness = 1",
        "fineness = 0.35",
    );
    bench.run(&["--out=unbroken", "--threads=1"]);
    let running = Running::new(bench.command(&["run", "case"]));
    bench.await_checkpoints();
    signal(running.id(), Signal::INT);
    running.ended().expect(1, &["interrupted"]);
    bench.run(&["--resume"]).assert_like_unbroken("");
}

#[test]
fn an_interrupt_a_killed_solver_and_a_killed_coupler_change_no_bit() {
    for scheme in ["", "parallel = true", "kind = 'strong'"] {
        let bench = panel(scheme);
        for (victim, which) in [
            (None, Signal::INT),
            (Some("fluid"), Signal::KILL),
            (None, Signal::KILL),
            (Some("structure"), Signal::KILL),
        ] {
            let run = Running::new(bench.command(&["run", "case", "--resume"]));
            bench.await_checkpoints();
            signal(victim.map_or(run.id(), |name| run.child(name)), which);
            assert_ne!(run.ended().code, Some(0));
        }
        bench.rensei(&["run", "case", "--resume", "--threads=1"]).expect(0, &["resuming after"]);
        bench.assert_like_unbroken("");
        assert_eq!(bench.checkpoints().len(), 2);
    }
}

#[test]
fn thermal_stress_goes_on_with_the_same_bits() {
    for mode in ["mode = 'steady'", ""] {
        let bench = quenched_bar(&format!("{OFTEN}\nend = 1\nwindow = 0.005"), mode);
        bench.run(&["--out=unbroken"]);
        let run = Running::new(bench.command(&["run", "case"]));
        bench.await_checkpoints();
        signal(run.id(), Signal::KILL);
        assert_ne!(run.ended().code, Some(0));
        bench.rensei(&["run", "case", "--resume"]).expect(0, &["resuming after", "free of stress"]);
        bench.assert_like_unbroken("");
    }
}

#[test]
fn a_local_run_goes_on_with_services_that_share_no_disk() {
    let (bench, elsewhere) = (panel("kind = 'strong'"), Bench::new());
    let (_gas, gas) = Running::service(&elsewhere, &["fluid"]);
    let (_panel, panel) = Running::service(&elsewhere, &["structure"]);
    let [gas, panel] = [format!("--connect=gas={gas}"), format!("--connect=panel={panel}")];
    let remote = ["run", "case", "--resume", &gas, &panel];
    for words in [&remote[..3], &remote] {
        let run = Running::new(bench.command(words));
        bench.await_checkpoints();
        signal(run.id(), Signal::KILL);
    }
    bench.rensei(&remote).expect(0, &["resuming after"]);
    bench.assert_like_unbroken("");
}

#[test]
fn a_full_disk_changes_no_bit() {
    let bench = panel("");
    let unshare = |script: &str| {
        let mut command = Command::new("unshare");
        command.args([
            "--map-root-user",
            "--mount",
            "sh",
            "-c",
            script,
            env!("CARGO_BIN_EXE_rensei"),
        ]);
        command.current_dir(bench.path("")).output().ok().map(Ended::from)
    };
    std::fs::create_dir(bench.path("small")).unwrap();
    let mount = |size: u32| format!("mount -t tmpfs -o size={size}k small small");
    let Some(_) =
        needs("a file system of its own", unshare(&mount(4)).filter(|ended| ended.code == Some(0)))
    else {
        return;
    };
    for size in [8, 150, 400, 777, 1200] {
        _ = std::fs::remove_dir_all(bench.path("out"));
        let script = "\"$0\" run case --out=small/case; code=$?; cp -a small out; exit $code";
        let ended = unshare(&format!("{} && {script}", mount(size))).unwrap();
        ended.expect(1, &["No space left on device"]);
        bench.run(&["--resume"]).assert_like_unbroken("");
    }
}

#[test]
fn a_finished_run_is_extended_as_if_it_had_been_long_from_the_start() {
    for name in ["free-plate", "light-plate"] {
        let bench = Bench::with_case(name);
        // By default, frames are spaced by the length of the run.
        for file in ["case/gas.toml", "case/plate.toml"] {
            bench.write(file, bench.read(file) + "[output]\ninterval = 2e-4\n");
        }
        bench.run(&["--out=unbroken", "--set=end_time=1ms"]).run(&["--set=end_time=0.333ms"]);
        bench.run(&["--resume", "--set=end_time=0.6ms"]).run(&["--resume", "--set=end_time=1ms"]);
        bench.assert_like_unbroken("");
        let shorter = ["run", "case", "--resume", "--set=end_time=0.5ms"];
        bench.rensei(&shorter).expect(2, &["not before the end"]);
        bench.run(&["--resume", "--set=end_time=1ms"]).assert_like_unbroken("");
    }
}

#[test]
fn a_damaged_checkpoint_falls_back_to_the_one_before() {
    let bench = Bench::with_case("light-plate");
    bench.edit("case/case.toml", "[time]", OFTEN).run(&["--out=unbroken"]).run(&[]);
    let damages: [fn(&mut Vec<u8>); 3] =
        [|bytes| bytes[5000] ^= 1, |bytes| bytes.truncate(5000), Vec::clear];
    let damage = |path: &PathBuf, how: fn(&mut Vec<u8>)| {
        let mut bytes = std::fs::read(path).unwrap();
        how(&mut bytes);
        std::fs::write(path, bytes).unwrap();
    };
    for how in damages {
        damage(&bench.checkpoints()[1], how);
        let words = ["window-000000199.rensei` cannot be used", "resuming after window 196"];
        bench.rensei(&["run", "case", "--resume"]).expect(0, &words);
        bench.assert_like_unbroken("");
    }
    bench.checkpoints().iter().for_each(|path| damage(path, damages[0]));
    bench.rensei(&["run", "case", "--resume"]).expect(2, &["no checkpoint that can be used"]);
    bench.assert_like_unbroken("");
}

#[test]
fn a_changed_case_is_refused_with_the_difference_and_loses_nothing() {
    let bench = Bench::with_case("light-plate");
    bench.run(&["--out=unbroken"]).run(&[]);
    let resume = ["run", "case", "--resume"];
    bench
        .rensei(&[&resume[..], &["--set=p_left=3bar"]].concat())
        .expect(2, &["`p_left` was 200000.0, and is now 300000.0"]);
    for (file, from, to, words) in [
        (
            "case/gas.toml",
            "1.4",
            "1.3",
            "`gas.gamma` in the settings of `gas` was 1.4, and is now 1.3",
        ),
        ("case/case.toml", "10 us", "20 us", "`time.window` in the case was"),
    ] {
        bench.edit(file, from, to).rensei(&resume).expect(2, &[words]);
        bench.edit(file, to, from).assert_like_unbroken("");
    }
    bench.edit("case/gas.toml", "[gas]", "# Air\n[gas]").edit(
        "case/case.toml",
        "title = \"",
        "title = \"So: ",
    );
    bench.run(&["--resume"]).assert_like_unbroken("");
}

#[test]
fn python_solvers_go_on_before_at_and_after_a_revision() {
    for kind in ["loose", "strong"] {
        let Some(bench) = breaking_door(kind) else { return };
        bench.edit("case/case.toml", "end = 3e-4", "end = 'windows * 1e-5'");
        bench.edit("case/case.toml", "time =", "parameters.windows = 30\ntime =");
        bench.run(&["--out=unbroken"]);
        for windows in [10, 11, 12, 30] {
            bench.run(&["--resume", &format!("--set=windows={windows}")]);
        }
        bench.assert_like_unbroken(".csv");
    }
}

#[test]
fn a_python_solvers_own_files_are_the_runs_and_a_users_beside_them_are_not() {
    let head = "parameters.n = 4\ntime = { windows = 'n', window = 1 }\nscheme.kind = 'strong'";
    let Some(bench) = Bench::laws(head, "law = 'old + t - u'", "law = 'u'") else { return };
    bench.run(&["--out=unbroken"]).run(&["--set=n=9"]).write("out/case/a/notes.md", "mine");
    bench.run(&["--set=n=2"]).run(&["--resume"]);
    bench.assert_like_unbroken(".txt");
    bench.assert_like_unbroken(".csv");
    assert_eq!(bench.read("out/case/a/notes.md"), "mine");
}

#[test]
fn the_end_may_not_move_by_a_parameter_that_a_python_solver_has_read() {
    let Some(command) = command("python/examples/plate.py", "--quiet") else { return };
    let bench = Bench::with_case("free-plate");
    bench
        .edit("case/case.toml", "solver = \"structure\"\nsettings = \"plate.toml\"", &command)
        .edit(
            "case/case.toml",
            "end = \"end_time\"",
            "end = 'areal_mass * 1e-4 m^2 * 1 s / (1 kg)'",
        );
    bench
        .run(&["--set=areal_mass=1"])
        .rensei(&["run", "case", "--resume", "--set=areal_mass=2"])
        .expect(2, &["uses `areal_mass`, which was 1.0 and is now 2.0"]);
}

#[test]
fn a_structure_goes_on_amid_contact_erosion_and_mass_scaling() {
    let settings = "meshes.sheet.plate = { min = [0, 0, 0], max = [1, 1, 0], cells = [10, 10] }
        meshes.pad.box = { min = [0, 0, -0.4], max = [1, 1, -0.1], cells = [7, 7, 2] }
        meshes.ram.box = { min = [0.3, 0.3, 0.05], max = [0.6, 0.7, 0.5], cells = [2, 2, 2] }
        materials.weak = { density = 1, young = 1, poisson = 0.3, yield_stress = 0.005, failure.plastic_strain = 0.1 }
        materials.heavy = { density = 30, young = 1, poisson = 0.3 }
        parts = [{ on = 'sheet', material = 'weak', thickness = 0.02 }, { on = 'ram', material = 'heavy', rigid = true }, { material = 'weak' }]
        supports = [{ on = ['sheet.x_min', 'sheet.x_max'] }]
        seams = [{ on = 'sheet', where = 'abs(x - 0.8) < 0.01', plastic_strain = 0.01 }]
        initial = { on = 'ram', velocity = [0.005, 0, -0.05] }
        contacts.all.friction = 0.2\nwalls.floor = { point = [0, 0, -0.4], normal = [0, 0, 1] }
        mass_scaling = 0.075\noutput.interval = 4";
    let bench = Bench::alone("structure", "end = 'last'\n[parameters]\nlast = 16", settings);
    bench.run(&["--out=unbroken"]);
    for last in [2, 5, 7, 11, 16] {
        bench.run(&["--resume", &format!("--set=last={last}")]);
    }
    bench.assert_like_unbroken("");
    for metric in ["deleted_elements", "parted_nodes", "added_mass"] {
        assert!(bench.metric("it", metric) > 0.0, "{metric}");
    }
}

#[test]
fn a_solver_alone_goes_on_too() {
    let bench = Bench::with_case("shock-tube");
    bench.run(&["--out=unbroken"]).run(&["--set=end_time=0.07"]).run(&["--resume"]);
    bench.assert_like_unbroken(".csv");
}
