//! A disk that fails, at once or only when a file is synced or closed.
#![cfg(target_os = "linux")]

use std::collections::{HashMap, HashSet};

use crate::support::Scratch;

const STUDY: &str = "
domain: {x: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
initial: {rho: 1 + 0.2*sin(2*pi*x)}
final_time: 0.1
meshes: [8, 16]
reference: {cells: 32}
analysis: {fields: true, vtk: true, snapshots: [0.05]}
plots: {format: [], width_mm: 40, font_size: 4}
";
const AGAIN: &str = "kconv run study.yaml --out out --force --checkpoint-every 0";

#[test]
fn no_failure_costs_a_good_file() {
    let scratch = Scratch::with_study(STUDY);
    scratch.run("kconv run study.yaml --out good");
    let files = ["kconv-files.txt", "checkpoint.bin", "state.npy", "history.csv", "run.json"];
    let files = files.into_iter().chain(["study.json", "average.npy", "errors.csv", "report.html"]);
    for (file, call) in
        files.flat_map(|file| ["write", "sync", "close", "rename"].map(|call| (file, call)))
    {
        let fault = format!("{} FAULT_FILE={file}", scratch.with_fault(call));
        scratch
            .shell(&format!("rm -rf out; cp -r good out; {fault} {AGAIN}"))
            .failed(1, file)
            .failed(1, "quota");
        let left = scratch.files("out");
        for (name, bytes) in scratch.files("good") {
            let is_kept = left.values().any(|own| *own == bytes);
            assert!(
                is_kept || !(name.ends_with(".npy") || name.ends_with(".csv")),
                "{call} of {file} cost {name}"
            );
        }
        for (name, bytes) in left {
            assert!(
                !bytes.is_empty() || name.starts_with(".kconv-locks"),
                "{call} of {file} emptied {name}"
            );
        }
    }
    scratch.run(AGAIN);
    scratch.assert_same_numbers("good", "out");
}

#[test]
fn each_file_is_synced_and_closed_before_it_is_renamed_and_no_shared_name_comes_twice() {
    let scratch = Scratch::with_study(&format!("{STUDY}sweep: {{reference.cfl: [0.5, 0.9]}}"));
    let audit = scratch.with_fault("audit");
    let log =
        scratch.run(&format!("{audit} {AGAIN} --threads 1; {audit} kconv slurm study.yaml")).stderr;
    let (mut calls, mut checkpoints) = (HashMap::<&str, String>::new(), HashSet::new());
    for (call, name) in log.lines().filter_map(|line| line.strip_prefix("audit ")?.split_once(' '))
    {
        let so_far = calls.entry(name).or_default();
        if call == "rename" {
            // A state is renamed twice. It is written under the first of its names.
            let is_state = name.ends_with(".npy.kconv-partial")
                && (name.starts_with(".state") || name.starts_with(".0"));
            assert!(is_state || so_far.contains("sync close"), "{name}: {so_far}");
            assert!(!name.contains("checkpoint") || checkpoints.insert(name), "{name}");
        }
        *so_far += &format!(" {call}");
    }
    assert!(checkpoints.len() > 10 && calls.len() > 40, "{calls:?}");
}
