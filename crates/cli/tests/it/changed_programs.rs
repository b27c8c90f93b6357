//! A changed program is never up to date, and two editions of one are never mixed.

use crate::own_solver::runs;
use crate::support::{Scratch, assert_close};

const RUN: &str = "kconv run study.yaml --allow-commands";
const ALL: [usize; 4] = [8, 16, 32, 64];

/// The program takes its slope from a module that kconv cannot see.
fn with_module(more: &str) -> Scratch {
    let scratch = Scratch::with_solver(more);
    let module = scratch.path("module");
    let import = format!(
        r#"BEGIN {{ getline slope < "{}"; if (k == ENVIRON["FAIL"]) exit 1 }}"#,
        module.display()
    );
    scratch.write("ramp.awk", import + &scratch.text("ramp.awk"));
    scratch.write("module", "1");
    scratch
}

#[track_caller]
fn assert_slope(scratch: &Scratch, slope: f64) {
    let errors = scratch.column("results/study/tables/classical.csv", "L1");
    assert_close(&errors, &ALL.map(|k| slope / k as f64), 1e-14);
}

#[test]
fn a_changed_module_makes_all_levels_stale_until_it_is_changed_back() {
    let scratch = with_module("");
    assert_eq!(runs(&scratch, "--jobs 4"), ALL);
    assert_eq!(runs(&scratch, ""), [8]);
    scratch.write("module", "2");
    let told = scratch.run(RUN).stderr;
    assert!(
        told.contains("its stored levels are stale") && !told.contains("k = 8: up to date"),
        "{told}"
    );
    assert_slope(&scratch, 2.0);
    scratch.write("module", "1");
    assert_eq!(runs(&scratch, ""), [8]);
    assert_slope(&scratch, 1.0);
}

#[test]
fn no_order_of_commands_mixes_two_editions() {
    for (between, status) in [
        (format!("{RUN} --set 'meshes=[8, 16]'"), 0),
        (format!("{RUN} --set 'meshes=[16, 32]'"), 0),
        (format!("{RUN} --set 'meshes=[4, 64]'"), 0),
        (format!("{RUN} --only 8"), 0),
        (format!("{RUN} --only 8 --force"), 0),
        (format!("rm -r results/study/runs/8 && {RUN} --only 8"), 0),
        (format!("rm -r results/study/runs/64 && {RUN} --only 64"), 0),
        (format!("FAIL=32 {RUN}"), 1),
    ] {
        for last in [1.0, 2.0] {
            let scratch = with_module("");
            scratch.run(RUN);
            scratch.write("module", "2");
            assert_eq!(scratch.shell(&between).status, Some(status), "{between}");
            if !between.contains("meshes") {
                scratch.shell("kconv analyze results/study").failed(2, "kconv run");
            }
            scratch.write("module", last.to_string());
            scratch.run(RUN);
            assert_slope(&scratch, last);
        }
    }
}

#[test]
fn levels_that_were_made_apart_need_one_check_together() {
    let scratch = with_module("");
    for k in ALL.into_iter().rev() {
        scratch.run(&format!("{RUN} --only {k}"));
    }
    scratch.run(&format!("{RUN} --only reference && kconv analyze results/study"));
    assert_eq!(runs(&scratch, ""), [8]);
    assert_eq!(runs(&scratch, "--set 'meshes=[4, 8, 64]'"), [4, 8]);
    assert_eq!(runs(&scratch, "--set 'meshes=[4, 8, 64]'"), [4]);
    assert_eq!(runs(&scratch, ""), [8]);
}

#[test]
fn an_ensemble_is_checked_by_one_run() {
    let scratch = with_module("ensemble: {samples: 3}");
    let own = "--set 'solver.command=[awk, -v, \"k={k}\", -v, \"sample={sample}\", -f, ramp.awk]'";
    assert_eq!(runs(&scratch, own).len(), 12);
    assert_eq!(runs(&scratch, own), [8]);
    scratch.write("module", "2");
    assert_eq!(runs(&scratch, &format!("{own} --part 0/3")).len(), 4);
    scratch.shell("kconv analyze results/study").failed(2, "may have changed between them");
    assert_eq!(runs(&scratch, own).len(), 1 + 8);
    assert_slope(&scratch, 2.0);
}

#[test]
fn a_study_can_do_without_the_check() {
    let scratch = with_module("");
    runs(&scratch, "--only 16");
    scratch.write("module", "2");
    assert_eq!(runs(&scratch, "--set solver.recheck=false"), [8, 32, 64]);
    assert!(runs(&scratch, "--set solver.recheck=false").is_empty());
}

#[test]
fn the_fingerprint_covers_the_executable_and_the_files_that_arguments_name() {
    let scratch = Scratch::with_solver("");
    let here = scratch.path("").display().to_string();
    scratch
        .write("bin/ramp", format!("#!/bin/sh\nexec awk -v k=$1 -v slope=1 -f {here}ramp.awk\n"));
    scratch.run("chmod +x bin/ramp; touch deck other");
    let flags = format!(
        "--set 'solver={{command: [ramp, \"{{k}}\", {here}deck, --mesh={here}other], output: u.txt, read: {{variables: u}}, recheck: no}}'"
    );
    for file in ["deck", "other", "bin/ramp"] {
        scratch.run(&format!("echo >> {file}"));
        assert_eq!(runs(&scratch, &flags), ALL, "{file}");
        assert!(runs(&scratch, &flags).is_empty(), "{file}");
    }
}

#[test]
fn a_named_file_may_change_during_a_study_only_if_that_changes_nothing() {
    let scratch = with_module("");
    let naming = |file: &str| {
        let file = scratch.path(file).display().to_string();
        let write = r#"BEGIN { if (k == 16) print 3 > file }"#;
        scratch.write("ramp.awk", scratch.text("ramp.awk") + write);
        scratch.shell(&format!(
            "{RUN} --set 'solver.command=[awk, -v, \"k={{k}}\", -v, file={file}, -f, ramp.awk]'"
        ))
    };
    scratch.write("log", "");
    naming("log").succeeded();
    naming("module").failed(1, "module has changed since the study started");
}
