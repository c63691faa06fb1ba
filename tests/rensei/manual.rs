//! The README and `docs/`: every command in them runs, and every link leads somewhere.
//!
//! A page is one script in an empty folder. A block of `sh` is run, and one whose language is followed by a
//! file's name is written there; after a `+`, it is appended.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::harness::{Bench, Ended, names_in, needs, program, project, python};

/// These have tests of their own, because they take long or need more.
const APART: [&str; 4] =
    ["README.md", "docs/tutorial.md", "docs/deployment.md", "docs/own-solver.md"];

fn pages() -> Vec<String> {
    let of = |folder: &str| {
        names_in(folder).iter().map(|name| format!("{folder}/{name}")).collect::<Vec<_>>()
    };
    let cases = of("cases").into_iter().map(|case| format!("{case}/README.md"));
    let others = ["README.md", "python/README.md"].map(str::to_owned);
    of("docs")
        .into_iter()
        .chain(of("docs/settings"))
        .chain(cases)
        .chain(others)
        .filter(|name| name.ends_with(".md"))
        .collect()
}

fn text_of(page: &str) -> String {
    std::fs::read_to_string(project(page)).unwrap()
}

/// Each install must have brought the whole package, by itself.
const AFTER_PIP: &str = r#"python3 -c 'import os, rensei; assert rensei.load and rensei.__file__.startswith(os.environ["PIP_TARGET"])'
rm -r "$PIP_TARGET"
"#;

fn script(page: &str) -> String {
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let (text, mut script) = (text_of(page).replace("50051", &port.to_string()), String::new());
    for block in text.split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        script += &match info.split_once(' ').map(|parts| parts.1) {
            Some(file) => format!(
                "cat {} <<'END'\n{body}\nEND\n",
                file.strip_prefix('+').map_or(format!(">{file}"), |file| format!(">>{file}"))
            ),
            None if info == "sh" => {
                format!("{body}\n{}", if body.contains("pip install") { AFTER_PIP } else { "" })
            }
            None => continue,
        };
    }
    script
}

/// Runs a page, and gives its folder and what it printed. Nothing in it can reach a network.
fn follow(page: &str, prepare: impl FnOnce(&Bench, &mut Command)) -> Option<(Bench, String)> {
    let (bench, python) = (Bench::new(), python()?);
    bench.write("page.sh", script(page));
    let mut shell = Command::new(program("bash")?);
    shell.args(["-euxo", "pipefail", "page.sh"]).current_dir(bench.path("")).process_group(0);
    let ours = [
        bench.path("cargo/bin"),
        Path::new(env!("CARGO_BIN_EXE_rensei")).with_file_name(""),
        python.with_file_name(""),
    ];
    let path = std::env::var_os("PATH").unwrap();
    shell.env(
        "PATH",
        std::env::join_paths(ours.into_iter().chain(std::env::split_paths(&path))).unwrap(),
    );
    // What cargo tells a test would make it build everything again.
    let is_for_tests = |name: &String| {
        ["CARGO_PKG", "CARGO_MANIFEST", "CARGO_BIN", "OUT_DIR", "RENSEI_"]
            .iter()
            .any(|start| name.starts_with(start))
    };
    std::env::vars()
        .map(|entry| entry.0)
        .filter(is_for_tests)
        .for_each(|name| _ = shell.env_remove(name));
    shell
        .env("checkout", project(""))
        .env("XDG_DATA_HOME", bench.path("share"))
        .env("CARGO_NET_OFFLINE", "true");
    shell.env("PIP_TARGET", bench.path("site")).env("PYTHONPATH", bench.path("site"));
    shell.envs([
        ("PIP_NO_INDEX", "1"),
        ("PIP_NO_DEPS", "1"),
        ("PIP_NO_BUILD_ISOLATION", "0"),
        ("PIP_DISABLE_PIP_VERSION_CHECK", "1"),
    ]);
    shell.env("COMPOSE_PROJECT_NAME", format!("rensei-manual-{}", std::process::id()));
    prepare(&bench, &mut shell);

    let log = std::fs::File::create(bench.path("log")).unwrap();
    let mut child = shell.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap();
    let status = child.wait().unwrap();
    let group = rustix::process::Pid::from_child(&child);
    _ = rustix::process::kill_process_group(group, rustix::process::Signal::KILL);
    let printed = bench.read("log");
    assert!(status.success(), "{page}:\n{printed}");
    Some((bench, printed))
}

#[test]
fn the_commands_of_every_page_run_without_a_warning() {
    let all =
        pages().into_iter().filter(|page| !APART.contains(&&**page) && !script(page).is_empty());
    let followed: Vec<String> = all.collect();
    assert!(
        ["coupling", "fluid", "heat", "multiphase", "pipe", "structure", "limits"]
            .iter()
            .all(|name| followed.contains(&format!("docs/{name}.md")))
    );
    for page in followed {
        let Some((_, printed)) = follow(&page, |_, _| ()) else { return };
        assert!(
            !printed.contains("warning:") || printed.contains("pip install"),
            "{page}:\n{printed}"
        );
    }
}

#[test]
fn the_tutorial_builds_its_case_and_prints_what_it_says() {
    let Some((bench, printed)) =
        program("gmsh").and_then(|_| follow("docs/tutorial.md", |_, _| ()))
    else {
        return;
    };
    assert!(
        printed.contains("if it is in millimetres") && printed.contains("no fault found"),
        "{printed}"
    );
    assert!(bench.read("hatch/out/hatch/report.html").contains("reference: an example"));
    let peaks = printed
        .lines()
        .filter_map(|line| line.strip_suffix(" mm")?.rsplit_once(": ")?.1.parse().ok());
    let [thin, thick]: [f64; 2] = peaks.collect::<Vec<_>>().try_into().unwrap();
    assert!(
        text_of("docs/tutorial.md").contains(&format!("about {thin:.0} mm and {thick:.0} mm")),
        "{thin} and {thick}"
    );
}

fn has_docker() -> Option<PathBuf> {
    needs(
        "a Docker engine",
        Command::new("docker").arg("info").output().ok().filter(|it| it.status.success()),
    )?;
    program("docker-compose")
}

/// Does some work, and then removes those of these images that it has made.
fn tidily<T>(images: &[&str], work: impl FnOnce() -> T) -> T {
    let docker =
        |words: [&str; 3]| Command::new("docker").args(words).output().unwrap().status.success();
    let new: Vec<_> = images.iter().filter(|image| !docker(["image", "inspect", image])).collect();
    let result = work();
    new.iter().for_each(|image| _ = docker(["image", "rm", image]));
    result
}

#[test]
fn the_guide_to_a_participant_runs() {
    let Some(_) = has_docker() else { return };
    let followed =
        tidily(&["rensei-plate", "rensei-python"], || follow("docs/own-solver.md", |_, _| ()));
    assert!(
        followed
            .is_none_or(|(_, printed)| printed.matches("completed at t = 2.000 ms").count() == 2)
    );
}

/// Makes a repository of the project's files as they are now, and has `cargo install` take it without a network and,
/// to save time, without optimisation.
fn publish(bench: &Bench, shell: &mut Command) {
    let git = |words: &[&str]| {
        let mut git = Command::new("git");
        git.args([
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@localhost",
            "-c",
            "commit.gpgsign=false",
        ])
        .args(words);
        git.env("GIT_DIR", bench.path("rensei.git"))
            .env("GIT_WORK_TREE", project(""))
            .env_remove("GIT_INDEX_FILE");
        Ended::from(git.current_dir(project("")).output().unwrap()).expect(0, &[]);
    };
    [
        &["init"][..],
        &["add", "--all"],
        &["commit", "--message", "test"],
        &["config", "--unset", "core.worktree"],
    ]
    .into_iter()
    .for_each(git);
    let (url, home) =
        (format!("file://{}", bench.path("rensei.git").display()), bench.path("cargo"));
    let own = std::env::var_os("CARGO_HOME")
        .map_or_else(|| std::env::home_dir().unwrap().join(".cargo"), PathBuf::from);
    std::fs::create_dir(&home).unwrap();
    for name in ["registry", "config.toml", "config"].iter().filter(|name| own.join(name).exists())
    {
        std::os::unix::fs::symlink(own.join(name), home.join(name)).unwrap();
    }
    // Offline, cargo fetches not even from a file. This fetches the repository, and stops before any crate.
    let fetched = Command::new("cargo")
        .args(["install", "--git", &url, "nothing"])
        .env("CARGO_HOME", &home)
        .env("CARGO_NET_OFFLINE", "false")
        .output();
    Ended::from(fetched.unwrap()).expect(101, &["could not find `nothing`"]);
    let wrapper = format!(
        "#!/bin/sh\n[ \"$1\" != install ] || export CARGO_HOME='{}' CARGO_PROFILE_RELEASE_OPT_LEVEL=0\nexec '{}' \"$@\"",
        home.display(),
        env!("CARGO")
    );
    bench.write("cargo/bin/cargo", wrapper);
    std::fs::set_permissions(home.join("bin/cargo"), std::fs::Permissions::from_mode(0o755))
        .unwrap();
    shell.env("URL", url);
}

#[test]
fn every_way_to_install_and_deploy_works_far_from_the_checkout() {
    let built =
        needs("the build of scripts/test", cfg!(target_feature = "crt-static").then_some(()));
    let Some(_) = built.and_then(|()| has_docker()) else { return };
    let Some((bench, printed)) =
        tidily(&["rensei:static"], || follow("docs/deployment.md", publish))
    else {
        return;
    };
    assert!(
        bench.path("cargo/bin/rensei").exists()
            && bench.path("share/bash-completion/completions/rensei").exists()
    );
    assert_eq!(printed.matches("1 of 1 cases passed").count(), 2, "{printed}");
    assert!(bench.read("out/free-plate/report.html").contains("badge good\">completed"));
}

#[test]
fn the_readmes_commands_give_its_picture() {
    // Its first installs as the deployment page's does, which is too slow to do twice.
    let install = "cargo install --locked --path .";
    let skip = |bench: &Bench, _: &mut Command| {
        _ = bench.edit("page.sh", install, "ln -s \"$checkout/cases\" .")
    };
    let Some((bench, _)) = follow("README.md", skip) else { return };
    assert!(bench.read("out/shock-panel/report.html").contains("Walls are black"));
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let letters = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|c| c.is_alphanumeric() || " -_".contains(*c));
        letters.collect::<String>().to_lowercase().replace(' ', "-")
    };
    let mut broken = Vec::new();
    for page in pages() {
        let text = text_of(&page);
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| Some(rest.split_once(')')?.0))
            .filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let path =
                if file.is_empty() { project(&page) } else { project(&page).with_file_name(file) };
            let has_heading = |text: String| {
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            if !(path.exists()
                && (heading.is_empty() || std::fs::read_to_string(path).is_ok_and(has_heading)))
            {
                broken.push(format!("{page}: {link}"));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
