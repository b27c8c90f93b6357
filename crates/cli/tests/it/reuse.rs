//! Finished work is kept and reused, stale or damaged work is not, and other files are left alone.

use crate::support::{Outcome, SMALL, Scratch};

#[test]
fn only_what_changed_is_solved() {
    let scratch = Scratch::with_study(SMALL);
    let solved = |flags: &str| {
        scratch.run(&format!("kconv run study.yaml --threads 1 {flags}")).solved.join("; ")
    };
    assert_eq!(solved("--only 10"), "k = 10");
    assert_eq!(solved(""), "k = 6; k = 16; reference");
    assert_eq!(
        solved("--set title=Other --set plots.colour_map=magma --set analysis.norm=integral"),
        ""
    );
    assert_eq!(solved("--set 'meshes=[6, 8, 16]'"), "k = 8");
    assert_eq!(scratch.column("results/study/relative_entropy.csv", "k"), [6.0, 8.0, 16.0]);
    assert_eq!(solved("--set reference.cfl=0.5"), "reference");
    assert_eq!(solved("--only 6 --force"), "k = 6");
    assert_eq!(solved("--set height=0.4"), "k = 6; k = 10; k = 16; reference");
}

#[test]
fn threads_change_no_bit() {
    let scratch = Scratch::with_study(SMALL);
    for threads in [1, 2, 5] {
        let sizes = "--set 'meshes=[40, 360]' --set reference.cells=400 --set final_time=0.02";
        scratch.run(&format!("kconv run study.yaml {sizes} --threads {threads} --out {threads}"));
        scratch.assert_same_numbers("1", &threads.to_string());
    }
}

#[test]
fn damage_is_found_and_mended() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run("kconv run study.yaml --out good && cp -r good bad");
    let mut state = scratch.read("bad/runs/6/state.npy");
    state[300] ^= 1;
    scratch.write("bad/runs/6/state.npy", state);
    scratch.write("bad/runs/10/state.npy", &scratch.read("bad/runs/10/state.npy")[..500]);
    scratch.write("bad/runs/16/run.json", "{");
    scratch.shell("kconv analyze bad").failed(2, "checksum");
    let outcome = scratch.run("kconv run study.yaml --out bad");
    assert_eq!((outcome.solved.len(), outcome.stderr.matches("warning:").count()), (3, 3));
    scratch.assert_same_numbers("good", "bad");
}

#[test]
fn a_failed_write_leaves_earlier_results_whole() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run("kconv run study.yaml --out out");
    let visible = || {
        scratch
            .files("out")
            .into_iter()
            .filter(|(name, _)| name != "kconv-files.txt")
            .collect::<Vec<_>>()
    };
    let before = visible();
    scratch
        .shell("ulimit -f 10; kconv run study.yaml --out out --set reference.cfl=0.5")
        .failed(1, "cannot write out/runs/reference/state.npy");
    scratch.shell("ulimit -f 10; kconv plot out --width 80 --format png").failed(1, "cannot write");
    assert!(visible() == before);
    scratch.shell("kconv run study.yaml --out study.yaml/below").failed(1, "cannot write");
}

#[test]
fn other_peoples_files_are_never_touched() {
    let scratch = Scratch::with_study(SMALL);
    for name in ["errors.csv", "study.json", "runs/6/state.npy", "tables/errors_rho.tex"] {
        scratch.run("rm -rf out");
        scratch.write(&format!("out/{name}"), "mine");
        scratch.shell("kconv run study.yaml --out out").failed(2, "kconv did not write it");
        assert_eq!(scratch.text(&format!("out/{name}")), "mine");
    }
    scratch.run("rm -r out && kconv run study.yaml --out out --set plots.format=svg --set analysis.snapshots=2");
    for name in ["out/plots/mine.svg", "out/runs/6/notes.txt", "outside.txt"].iter() {
        scratch.write(name, "mine");
    }
    scratch.run(
        "echo ../outside.txt >> out/kconv-files.txt && kconv run study.yaml --out out --force",
    );
    assert!(
        ["out/plots/mine.svg", "out/runs/6/notes.txt", "outside.txt"]
            .iter()
            .all(|name| scratch.text(name) == "mine")
    );
    assert!(
        !scratch.path("out/plots/energy.svg").exists()
            && !scratch.path("out/runs/6/snapshots").exists(),
        "its own stale files go"
    );
}

#[test]
fn processes_share_a_folder_without_solving_a_level_twice() {
    let scratch = Scratch::with_study(
        &SMALL.replace("[6, 10, 16]", "[40, 60, 80]").replace("cells: 32", "cells: 160"),
    );
    let children = ["", "", "--only 80"].map(|flags| {
        scratch.spawn(&format!("kconv run study.yaml --out shared --threads 1 {flags}"))
    });
    for child in children {
        Outcome::of(child).succeeded();
    }
    scratch.run("kconv run study.yaml --out alone");
    scratch.assert_same_numbers("shared", "alone");

    // A program can count its runs.
    let scratch = Scratch::with_solver("");
    let run = "RUNS=$PWD/runs kconv run study.yaml --allow-commands --set solver.recheck=no";
    scratch.run(&format!("{run} & {run} --jobs 2 & {run}; wait"));
    assert_eq!(scratch.text("runs").lines().count(), 4);
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let scratch = Scratch::with_study(SMALL);
    for file in ["study.json", "runs/6/run.json"] {
        scratch.run("rm -rf out && kconv run study.yaml --out out");
        let newer = scratch
            .text(&format!("out/{file}"))
            .replace("\"format_version\": 3", "\"format_version\": 7");
        scratch.write(&format!("out/{file}"), &newer);
        for command in [
            "kconv run study.yaml --out out",
            "kconv run study.yaml --out out --force",
            "kconv analyze out",
        ] {
            scratch.shell(command).failed(2, "format_version 7");
        }
        assert_eq!(scratch.text(&format!("out/{file}")), newer);
    }
}

#[test]
fn a_record_with_an_unknown_key_or_scheme_is_refused_and_left_alone() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run("kconv run study.yaml --out good");
    let [level, reference] = ["runs/6/run.json", "runs/reference/run.json"];
    for (file, known, newer, named) in [
        (level, r#""steps":"#, r#""sweeps": 1, "steps":"#, "`sweeps`"),
        (level, r#""residual":"#, r#""heat": 1, "residual":"#, "`logbook.heat`"),
        (level, r#""samples":"#, r#""radiation": 1, "samples":"#, "`settings.radiation`"),
        (level, r#""viscosity": null"#, r#""viscosity": 1"#, "the viscosity 1"),
        (level, r#""gamma":"#, r#""b": 1, "gamma":"#, "`settings.pressure.b`"),
        (level, r#""eta":"#, r#""theta": 1, "eta":"#, "`settings.scheme.theta`"),
        (level, r#""wall""#, r#""porous""#, "porous"),
        (reference, r#""rusanov""#, r#""roe""#, "roe"),
        (reference, r#""constant""#, r#""ppm""#, "ppm"),
        ("study.json", r#""joint":"#, r#""spectra": [], "joint":"#, "`analysis.spectra`"),
    ] {
        scratch.run("rm -rf out && cp -r good out");
        let path = format!("out/{file}");
        let newer = scratch.text(&path).replacen(known, newer, 1);
        scratch.write(&path, &newer);
        for command in ["kconv run study.yaml --out out --force", "kconv analyze out"] {
            scratch.shell(command).failed(2, named).failed(2, "written by a newer kconv");
        }
        assert_eq!(scratch.text(&path), newer);
    }
}

#[test]
fn side_by_side_the_first_failure_of_the_study_is_reported_and_earlier_levels_are_kept() {
    let scratch = Scratch::with_study(SMALL);
    for threads in [1, 2, 5] {
        let sweep = "--set 'sweep={reference.cfl: [0.9, 8, 9]}' --set final_time=5";
        let command = format!("kconv run study.yaml {sweep} --threads {threads} --out {threads}");
        let outcome = scratch.shell(&command).failed(1, "reference.cfl=8, reference stopped");
        assert!(!outcome.stderr.contains("interrupted"), "{}", outcome.stderr);
        assert!(
            scratch.path(&format!("{threads}/reference.cfl=0.9/runs/reference/run.json")).exists()
        );
    }
}
