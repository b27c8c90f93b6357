//! Drives the real binary in a scratch folder, and reads what it writes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub const KCONV: &str = env!("CARGO_BIN_EXE_kconv");

/// A small 2D study. Without plots in any format it is quick.
pub const SMALL: &str = "\
title: Small
define: {height: 0.5}
domain: {x: [0, 1], y: [0, 2]}
boundary: {x: periodic, y: [wall, outflow]}
pressure: {gamma: 1.4}
initial:
  rho: 1 + height*exp(-20*((x - 0.4)^2 + (y - 1.3)^2))
  u: 0.3*sin(3*y)
  v: 0.1*y
final_time: 0.2
meshes: [6, 10, 16]
reference: {name: rusanov, cells: 32}
plots: {format: [], width_mm: 40, font_size: 4}
";

/// A solver in awk, whose cell averages of x err by `slope`/k. It counts its runs in the file `$RUNS`.
const RAMP: &str = r#"
BEGIN {
    if (ENVIRON["RUNS"] != "") print k >> ENVIRON["RUNS"]
    for (i = 0; i < k; i++) printf "%.17g\n", (i + 0.5 + slope) / k > "u.txt"
}
"#;

const RAMP_STUDY: &str = "\
define: {slope: 1}
domain: {x: [0, 1]}
final_time: 1
meshes: [8, 16, 32, 64]
solver:
  command: [awk, -v, 'k={k}', -v, 'slope={slope}', -f, ramp.awk]
  inputs: [ramp.awk]
  output: u.txt
  read: {variables: u}
reference: {name: formula, solution: {u: x}}
plots: {format: [], width_mm: 40, font_size: 4}
";

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub fn test_data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    /// The runs that a script has solved, such as `k = 8`, from coarse to fine. Empty for a spawned command.
    pub solved: Vec<String>,
}

impl Outcome {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { status: output.status.code(), stdout, stderr, solved: Vec::new() }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn failed(self, status: i32, cause: &str) -> Self {
        assert!(
            self.status == Some(status) && self.stderr.contains(cause),
            "{:?} for {cause}: {}",
            self.status,
            self.stderr
        );
        self
    }
}

struct StoredRun {
    /// Its mesh, its settings and its seconds.
    identity: String,
    seconds: f64,
    written: Option<std::time::SystemTime>,
    folder: String,
    is_set_aside: bool,
    label: String,
}

impl StoredRun {
    /// As the same file, or as a copy. A short run that is solved again takes the same nanoseconds once in 200 times.
    fn comes_from(&self, earlier: &Self) -> bool {
        let may_be_copy = !earlier.is_set_aside && earlier.folder != self.folder;
        let is_same_file = self.seconds == earlier.seconds && self.written == earlier.written;
        is_same_file || (may_be_copy && self.identity == earlier.identity)
    }
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a writable copy of what a folder of the test data holds.
    pub fn with_fixture(name: &str) -> Self {
        let scratch = Self::new();
        scratch.run(&format!("cp -r '{}'/. . && chmod -R u+w .", test_data(name).display()));
        scratch
    }

    /// With `study.yaml`, whose results go to `results/study`.
    pub fn with_study(text: &str) -> Self {
        let scratch = Self::new();
        scratch.write("study.yaml", text);
        scratch
    }

    /// With a `study.yaml` whose solver is `ramp.awk`, and further keys.
    pub fn with_solver(more: &str) -> Self {
        let scratch = Self::with_study(&format!("{RAMP_STUDY}{more}"));
        scratch.write("ramp.awk", RAMP);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// A bash command, in which `kconv` is the program under test.
    pub fn command(&self, script: &str) -> Command {
        let folder = Path::new(KCONV).parent().unwrap().display();
        let path =
            format!("{}:{folder}:{}", self.path("bin").display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command.args(["-c", script]).env("PATH", path).current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The child is the program itself, so that signals reach it.
    pub fn spawn(&self, command: &str) -> Child {
        self.command(&format!("exec {command}")).spawn().unwrap()
    }

    pub fn shell(&self, script: &str) -> Outcome {
        let before = self.solved_runs();
        let outcome = Outcome::of(self.command(script).spawn().unwrap());
        let is_new = |run: &StoredRun| !before.iter().any(|earlier| run.comes_from(earlier));
        let mut new: Vec<StoredRun> = self.solved_runs().into_iter().filter(is_new).collect();
        // Of a run and its copies, one counts.
        new.reverse();
        new.sort_by(|a, b| a.identity.cmp(&b.identity));
        new.dedup_by(|a, b| a.identity == b.identity);
        let mut solved: Vec<String> = new.into_iter().map(|run| run.label).collect();
        solved.sort_by_key(|label| (label.contains("reference"), label.len(), label.clone()));
        Outcome { solved, ..outcome }
    }

    fn solved_runs(&self) -> Vec<StoredRun> {
        let of_file = |file: walkdir::DirEntry| {
            let record: serde_json::Value =
                serde_json::from_slice(&std::fs::read(file.path()).ok()?).ok()?;
            let seconds = record["wall_seconds"].as_f64().filter(|&seconds| seconds > 0.0)?;
            let folder = file.path().parent()?.to_str()?;
            let (above, name) = folder.rsplit_once("/runs/").unwrap_or_default();
            let case = above.rsplit('/').next().filter(|case| case.contains('='));
            let level =
                if name.starts_with("reference") { name.into() } else { format!("k = {name}") };
            let label = case.map_or(level.clone(), |case| format!("{case}, {level}"));
            let state = file.path().with_file_name("state.npy").metadata();
            Some(StoredRun {
                identity: format!("{} {} {seconds}", record["mesh"], record["fingerprint"]),
                seconds,
                written: state.and_then(|own| own.modified()).ok(),
                is_set_aside: folder.contains("kconv-set-aside"),
                folder: folder.into(),
                label,
            })
        };
        let files = walkdir::WalkDir::new(self.0.path()).into_iter().flatten();
        files
            .filter(|file| file.file_type().is_file() && file.file_name() == "run.json")
            .filter_map(of_file)
            .collect()
    }

    #[track_caller]
    pub fn run(&self, script: &str) -> Outcome {
        self.shell(script).succeeded()
    }

    /// The words that start a command with a fault of `tests/data/faults.c`.
    pub fn with_fault(&self, fault: &str) -> String {
        let source = test_data("faults.c");
        let library = self.path("faults.so");
        if !library.exists() {
            self.run(&format!("cc -shared -fPIC -o faults.so '{}' -ldl", source.display()));
        }
        format!("env LD_PRELOAD='{}' FAULT={fault}", library.display())
    }

    pub fn wait_for(&self, name: &str) {
        let start = Instant::now();
        while !self.path(name).exists() {
            assert!(start.elapsed() < Duration::from_secs(120), "{name} never appeared");
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Every file below a folder, by its path within it.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let listing = self.run(&format!("cd '{folder}' && find . -type f")).stdout;
        listing
            .lines()
            .map(|name| (name[2..].to_string(), self.read(&format!("{folder}/{name}"))))
            .collect()
    }

    /// Asserts that two results folders hold the same states and CSV files, bit for bit.
    #[track_caller]
    pub fn assert_same_numbers(&self, first: &str, second: &str) {
        let [first, second] = [first, second].map(|folder| {
            let mut files = self.files(folder);
            files.retain(|name, _| name.ends_with(".npy") || name.ends_with(".csv"));
            files.retain(|name, _| !name.starts_with("kconv-set-aside/"));
            files
        });
        assert!(first.keys().any(|name| name.ends_with("state.npy")));
        assert_eq!(first.keys().collect::<Vec<_>>(), second.keys().collect::<Vec<_>>());
        for (name, bytes) in first.iter() {
            assert!(*bytes == second[name], "{name} differs");
        }
    }

    /// A column of a CSV file without quoted cells; an empty cell is NaN.
    #[track_caller]
    pub fn column(&self, file: &str, name: &str) -> Vec<f64> {
        let text = self.text(file);
        let index = text.lines().next().unwrap().split(',').position(|key| key == name).unwrap();
        text.lines()
            .skip(1)
            .map(|line| line.split(',').nth(index).unwrap())
            .map(|cell| if cell.is_empty() { f64::NAN } else { cell.parse().unwrap() })
            .collect()
    }
}

pub fn signal(process: u32, name: &str) {
    assert!(
        Command::new("bash")
            .args(["-c", &format!("kill -{name} {process}")])
            .status()
            .unwrap()
            .success()
    );
}

/// The header and the values of a .npy file of f64.
pub fn read_npy(path: &Path) -> (String, Vec<f64>) {
    let bytes = std::fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let (header, data) =
        bytes[10..].split_at(usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
    (
        String::from_utf8_lossy(header).trim().into(),
        data.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect(),
    )
}

/// A NaN is close to nothing.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(
        found.len() == expected.len() && !found.is_empty(),
        "{} values for {}",
        found.len(),
        expected.len()
    );
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "at {index}: {found} for {expected}");
    }
}

/// Two CSV files have the same texts and empty cells, and numbers that are close.
#[track_caller]
pub fn assert_same_table(found: &str, expected: &str, tolerance: f64) {
    let [found, expected] =
        [found, expected].map(|text| text.split([',', '\n']).collect::<Vec<_>>());
    assert_eq!(found.len(), expected.len());
    assert!(expected.iter().any(|cell| cell.contains('.')), "the table holds no number");
    for (found, expected) in
        found.iter().zip(expected).filter(|(found, expected)| *found != expected)
    {
        assert_close(&[found.parse().unwrap()], &[expected.parse().unwrap()], tolerance);
    }
}
