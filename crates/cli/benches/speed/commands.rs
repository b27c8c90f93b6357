//! Whole commands, in processor time.

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use kconv_store::array::npy_header;
use kconv_store::folder::Folder;
use kconv_store::level::LevelFiles;
use kconv_store::records::StudyRecord;
use kconv_store::run_folder::Stored;

use crate::median;

const KCONV: &str = env!("CARGO_BIN_EXE_kconv");
const ROUNDS: usize = 3;

#[allow(unsafe_code)]
fn seconds_of_children() -> f64 {
    // SAFETY: all zeros is a valid `rusage`, and the call only fills it in.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime]
        .iter()
        .map(|own| own.tv_sec as f64 + 1e-6 * own.tv_usec as f64)
        .sum()
}

/// No argument has a blank. `OUT` stands for `out`.
fn seconds(program: &str, arguments: &str, out: &Path) -> f64 {
    let arguments =
        arguments.split(' ').map(|own| if own == "OUT" { out.as_os_str() } else { own.as_ref() });
    let before = seconds_of_children();
    let status =
        Command::new(program).args(arguments).stdout(Stdio::null()).stderr(Stdio::null()).status();
    assert!(status.unwrap().success());
    seconds_of_children() - before
}

/// Into the folders `csv` and `npy`.
fn write_levels(folder: &Path) {
    for k in [256, 512, 1024, 2048, 4096] {
        let mut text = String::from("x,y,rho\n");
        let mut array = npy_header(&[k as usize; 2]);
        for cell in 0..k * k {
            let [x, y] = [cell % k, cell / k].map(|index| (f64::from(index) + 0.5) / f64::from(k));
            let rho = 2.0 + (6.0 * x).sin() * (4.0 * y).cos() + 1.0 / f64::from(k);
            writeln!(text, "{x},{y},{rho}").unwrap();
            array.extend(rho.to_le_bytes());
        }
        for (format, bytes) in [("csv", text.into_bytes()), ("npy", array)] {
            std::fs::create_dir_all(folder.join(format)).unwrap();
            std::fs::write(folder.join(format!("{format}/u{k}.{format}")), bytes).unwrap();
        }
    }
}

/// `KCONV_OTHER` may name another build to compare with.
pub fn beside_another_build() {
    let files = tempfile::tempdir().unwrap();
    write_levels(files.path());
    let [csv, npy] = ["csv", "npy"]
        .map(|format| format!("analyze {} --out OUT", files.path().join(format).display()));
    let other = std::env::var("KCONV_OTHER").ok();
    println!("Whole commands: processor seconds, and over those of KCONV_OTHER");
    for (name, arguments, less) in [
        ("kconv check sod", "check sod", None),
        ("kconv run sod", "run sod --out OUT", None),
        ("the same without figures", "run sod --out OUT --set plots.format=[]", None),
        ("five CSV levels up to 4096²", &csv, None),
        ("less the same as .npy", &csv, Some(&npy)),
    ] {
        let of = |program: &str| {
            let run = |own: &str| seconds(program, own, tempfile::tempdir().unwrap().path());
            run(arguments) - less.map_or(0.0, |own| run(own))
        };
        let pairs: Vec<_> = (0..ROUNDS).map(|_| (of(KCONV), other.as_deref().map(of))).collect();
        let ratios: Option<Vec<f64>> =
            pairs.iter().map(|&(own, other)| Some(own / other?)).collect();
        let ratio = ratios.map_or(String::new(), |own| format!("{:8.2}", median(own)));
        println!("  {name:<30}{:8.3}{ratio}", median(pairs.iter().map(|own| own.0).collect()));
    }
}

/// Of all levels and samples.
fn seconds_of_steps(out: &Path) -> f64 {
    let folder = Folder::new(out);
    let Ok(StudyRecord::Case(record)) = folder.study() else { panic!("the run stored no case") };
    let runs = record.levels.iter().flat_map(|level| {
        let files = LevelFiles::new(&folder, &level.name);
        match record.ensemble {
            Some(ensemble) => (0..ensemble.samples).map(|own| files.of_sample(own)).collect(),
            None => vec![files],
        }
    });
    let of_run = |files: LevelFiles| match files.run().record() {
        Ok(Stored::Whole(record)) => record.wall_seconds,
        _ => panic!("a run is missing"),
    };
    runs.map(of_run).sum()
}

pub fn beside_their_steps() {
    let shipped = "random-kelvin-helmholtz --set meshes=[16,32,64] --set ensemble.samples=256";
    let ensemble =
        format!("{shipped} --set scheme.reconstruction=van-leer --set scheme.integrator=ssp-rk2");
    println!("Studies on one thread: processor seconds, and the share of all but the steps");
    for (name, study) in [
        ("kelvin-helmholtz", "kelvin-helmholtz"),
        ("256 samples up to 64²", shipped),
        ("with van-leer and ssp-rk2", &ensemble),
        ("and with fixed sample points", &format!("{ensemble} --set initial.samples=4")),
    ] {
        let out = tempfile::tempdir().unwrap();
        let whole = seconds(KCONV, &format!("run {study} --threads 1 --out OUT"), out.path());
        println!(
            "  {name:<30}{whole:8.1}{:7.0}%",
            100.0 * (1.0 - seconds_of_steps(out.path()) / whole)
        );
    }
}
