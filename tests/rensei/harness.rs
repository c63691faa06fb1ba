//! A scratch folder to write cases in, run them, and read what they leave.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, share: f64) {
    println!("{found:e} against {expected:e}: {:+.3} %", 100.0 * (found / expected - 1.0));
    assert!(
        (found - expected).abs() <= share * expected.abs(),
        "{found:e} is not within {share} of {expected:e}"
    );
}

#[track_caller]
pub(crate) fn assert_below(found: f64, limit: f64) {
    println!("{found:e} against a limit of {limit:e}");
    assert!(found.abs() < limit, "{found:e} is not below {limit:e}");
}

pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).expect("some values")
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Where some `values` first pass a `level`, among their `places`.
#[track_caller]
pub(crate) fn crossing(places: &[f64], values: &[f64], level: f64) -> f64 {
    let at = values
        .windows(2)
        .position(|pair| (pair[0] < level) != (pair[1] < level))
        .expect("a crossing");
    places[at]
        + (places[at + 1] - places[at]) * (level - values[at]) / (values[at + 1] - values[at])
}

/// How a command ended.
#[derive(Debug)]
pub(crate) struct Ended {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<std::process::Output> for Ended {
    fn from(output: std::process::Output) -> Self {
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { code: output.status.code(), out, err }
    }
}

impl Ended {
    /// Asserts the exit code, and that standard error says each of `words`.
    #[track_caller]
    pub(crate) fn expect(self, code: i32, words: &[&str]) -> Self {
        let is_right = self.code == Some(code) && words.iter().all(|word| self.err.contains(word));
        assert!(
            is_right,
            "wanted code {code} and {words:?}, but got {:?}\n{}{}",
            self.code, self.out, self.err
        );
        self
    }
}

/// The case is in `case/`, and its results go to `out/case/`.
pub(crate) struct Bench(tempfile::TempDir);

impl Bench {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A copy of one of the project's cases.
    pub(crate) fn with_case(name: &str) -> Self {
        let bench = Self::new();
        for entry in std::fs::read_dir(project("cases").join(name))
            .unwrap()
            .flatten()
            .filter(|entry| entry.path().is_file())
        {
            bench.write(
                &format!("case/{}", entry.file_name().display()),
                std::fs::read(entry.path()).unwrap(),
            );
        }
        let shared = project("../shared").display().to_string();
        bench.write(
            "case/case.toml",
            bench.read("case/case.toml").replace("../../../shared", &shared),
        );
        bench
    }

    /// A case with one participant, `it`.
    pub(crate) fn alone(solver: &str, time: &str, settings: &str) -> Self {
        let bench = Self::new();
        bench.write(
            "case/case.toml",
            format!("[time]\n{time}\n[participants.it]\nsolver = '{solver}'\nsettings = 'it.toml'"),
        );
        bench.write("case/it.toml", settings);
        bench
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    #[track_caller]
    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub(crate) fn edit(&self, name: &str, from: &str, to: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(from), "`{from}` is not in {name}");
        self.write(name, text.replacen(from, to, 1))
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rensei"));
        command.args(arguments).current_dir(self.0.path()).env_remove("RENSEI_TOKEN");
        let path = std::env::var("PATH").unwrap_or_default();
        command.env("PATH", format!("{}:{path}", project(".venv/bin").display()));
        command
    }

    pub(crate) fn rensei(&self, arguments: &[&str]) -> Ended {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs the case, which must succeed.
    #[track_caller]
    pub(crate) fn run(&self, arguments: &[&str]) -> &Self {
        self.rensei(&[&["run", "case"], arguments].concat()).expect(0, &[]);
        self
    }

    /// The same with some parameters, each as `name=value`, and blanks between them.
    #[track_caller]
    pub(crate) fn run_with(&self, parameters: &str) -> &Self {
        self.run(&parameters.split_whitespace().flat_map(|it| ["--set", it]).collect::<Vec<_>>())
    }

    #[track_caller]
    pub(crate) fn summary(&self) -> Value {
        serde_json::from_str(&self.read("out/case/summary.json")).unwrap()
    }

    #[track_caller]
    pub(crate) fn metric(&self, participant: &str, name: &str) -> f64 {
        self.summary()["participants"][participant]["metrics"][name].as_f64().unwrap()
    }

    /// The columns of a CSV file among the results.
    #[track_caller]
    pub(crate) fn table(&self, name: &str) -> HashMap<String, Vec<f64>> {
        let mut reader = csv::Reader::from_path(self.path("out/case").join(name)).unwrap();
        let mut columns: HashMap<String, Vec<f64>> = HashMap::new();
        for row in reader.deserialize::<HashMap<String, f64>>() {
            row.unwrap()
                .into_iter()
                .for_each(|(name, value)| columns.entry(name).or_default().push(value));
        }
        columns
    }

    /// The last value of one of the lone participant's probes.
    #[track_caller]
    pub(crate) fn last(&self, probe: &str) -> f64 {
        *self.table("it/probes.csv")[probe].last().unwrap()
    }

    /// Every result but those that hold timings, or tell how the run was started.
    pub(crate) fn results(&self, folder: &str) -> Vec<(PathBuf, Vec<u8>)> {
        let (root, mut files) = (self.path(folder), Vec::new());
        let mut waiting = vec![root.clone()];
        while let Some(path) = waiting.pop() {
            if ["summary.json", "report.html", "run.json", ".rensei-files", "checkpoints"]
                .iter()
                .any(|name| path.ends_with(name))
            {
                continue;
            } else if path.is_dir() {
                waiting.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            } else {
                files.push((
                    path.strip_prefix(&root).unwrap().to_owned(),
                    std::fs::read(&path).unwrap(),
                ));
            }
        }
        assert!(!files.is_empty());
        files.sort();
        files
    }
}

/// Something that a test needs. Without it the test says so and is skipped, but under CI it fails.
pub(crate) fn needs<T>(what: &str, found: Option<T>) -> Option<T> {
    if found.is_none() {
        assert!(std::env::var_os("CI").is_none(), "this test needs {what}");
        // Straight to the stream, which the test runner does not capture.
        _ = std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("skipped a test that needs {what}\n").as_bytes(),
        );
    }
    found
}

pub(crate) fn python() -> Option<PathBuf> {
    needs(
        "the Python of scripts/make-venv",
        Some(project(".venv/bin/python")).filter(|path| path.exists()),
    )
}

/// A program on the PATH.
pub(crate) fn program(name: &str) -> Option<PathBuf> {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    needs(
        name,
        std::env::split_paths(&folders).map(|folder| folder.join(name)).find(|path| path.is_file()),
    )
}

/// The names in one of the project's folders, in order.
pub(crate) fn names_in(folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(project(folder)).unwrap().flatten();
    let mut names: Vec<String> =
        entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
