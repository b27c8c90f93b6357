//! `make bench`: what it costs to gather the residual of the weak form, as whole commands.

use std::process::{Command, Stdio};

use crate::{compare, seconds};

const FULL: &str = "equations=euler;pressure.a=;initial.p=2.5";
const IN_1D: &str = "domain.y=;initial={rho: 'if(abs(x) < 0.25, 2, 1)'}";

/// Each with its k, and with its keys between semicolons.
const LEVELS: [(&str, usize, &[&str]); 7] = [
    ("Rusanov, 512²", 512, &["scheme={name: rusanov};final_time=0.2"]),
    ("Rusanov, 256²", 256, &["scheme={name: rusanov};final_time=1"]),
    ("Rusanov, 16,384 cells in 1D", 16_384, &["scheme={name: rusanov};final_time=0.2", IN_1D]),
    ("Rusanov, 96³", 96, &["scheme={name: rusanov};domain.z=[0, 1];initial.samples=1"]),
    ("semi-implicit, 256²", 256, &[]),
    ("the full system's default, 256²", 256, &["scheme=;final_time=0.2", FULL]),
    ("the same with viscosity", 256, &["scheme=;final_time=0.1;viscosity.shear=1e-4", FULL]),
];

pub fn run() {
    println!(
        "One level of Kelvin–Helmholtz on one thread: the time with --consistency, over that without"
    );
    for (name, k, keys) in LEVELS {
        let timed = |is_on: bool| {
            let folder = tempfile::tempdir().unwrap();
            let own = format!("published=;reference=;meshes=[{k}];analysis.consistency={is_on}");
            let sets = keys.iter().copied().chain([own.as_str()]).flat_map(|keys| keys.split(';'));
            let mut command = Command::new(env!("CARGO_BIN_EXE_kconv"));
            command.args([
                "run",
                "kelvin-helmholtz",
                "--threads",
                "1",
                "--only",
                &k.to_string(),
                "--out",
            ]);
            command.arg(folder.path()).args(sets.map(|set| format!("--set={set}")));
            command.stdout(Stdio::null()).stderr(Stdio::null());
            seconds(|| assert!(command.status().unwrap().success(), "{name}"))
        };
        let [_, without, ratio] = compare(|| timed(true), || timed(false));
        println!("  {name}: {ratio:.3}, of {without:.2} s");
    }
}
