//! No run is destroyed, and none is solved twice.

use crate::ensemble_runs::random_study;
use crate::support::{Outcome, SMALL, Scratch, assert_close, signal};

const RUN: &str = "kconv run study.yaml --allow-commands --threads 1 --out out";

fn solved(scratch: &Scratch, flags: &str) -> String {
    scratch.run(&format!("{RUN} {flags}")).solved.join("; ")
}

#[test]
fn a_level_comes_back_whole_with_its_settings() {
    let scratch = Scratch::with_study(&format!("{SMALL}analysis: {{snapshots: [0.1]}}"));
    solved(&scratch, "");
    let first = scratch.files("out/runs");
    assert_eq!(solved(&scratch, "--set height=0.4 --set analysis=").matches(';').count(), 3);
    assert_eq!(solved(&scratch, ""), "");
    assert!(scratch.files("out/runs") == first);
    assert_eq!(solved(&scratch, "--set height=0.4 --set analysis="), "");
    let kept = scratch.files("out/kconv-set-aside");
    assert_eq!(kept.keys().filter(|name| name.ends_with("run.json")).count(), 4);
}

#[test]
fn a_run_is_found_in_any_role_and_in_any_case() {
    let scratch = Scratch::with_study(&format!("{SMALL}scheme: {{name: rusanov}}"));
    solved(&scratch, "");
    assert_eq!(solved(&scratch, "--set 'meshes=[6, 10]' --set reference.cells=16"), "");
    assert_eq!(solved(&scratch, "--set 'meshes=[6, 32]' --set reference.cells=40"), "reference");
    assert_eq!(solved(&scratch, "--set 'sweep.height=[0.5]'"), "");
    assert_eq!(solved(&scratch, ""), "");
    scratch.run("kconv run study.yaml --out fresh && rm -r out/runs/32");
    scratch.assert_same_numbers("fresh/runs", "out/runs");
    scratch.assert_same_numbers("fresh/runs", "out/height=0.5/runs");
}

#[test]
fn an_ensemble_comes_back_and_shares_its_samples_between_cases() {
    let scratch = Scratch::with_study(&random_study());
    let run = |flags: &str| scratch.run(&format!("{RUN} {flags}")).solved.len();
    run("");
    let first = scratch.files("out/runs");
    assert_eq!(run("--set ensemble.seed=4"), 20);
    assert!(run("") == 0 && scratch.files("out/runs") == first);
    // The reference does not depend on this key.
    assert_eq!(run("--set 'sweep={scheme.cfl: [0.3]}'"), 15);
    assert_eq!(solved(&scratch, "--set ensemble.sample=1 --only 6"), "k = 6");
}

#[test]
fn a_checkpoint_outlasts_a_typo_and_a_change_of_role() {
    let study = SMALL.replace("final_time: 0.2", "final_time: 8\nanalysis: {snapshots: [0.001]}");
    let scratch = Scratch::with_study(&format!("{study}scheme: {{name: rusanov}}"));
    let child = scratch.spawn(&format!("{RUN} --only reference --checkpoint-every 0"));
    scratch.wait_for("out/runs/reference/checkpoint.bin");
    signal(child.id(), "TERM");
    Outcome::of(child).failed(130, "interrupted");
    scratch.run("cp -r out other && kconv run study.yaml --out whole --only reference");

    solved(&scratch, "--only reference --set height=5");
    let as_level =
        "kconv run study.yaml --set meshes=32 --set reference.cells=64 --only 32 --out other";
    for (command, level) in
        [(&*format!("{RUN} --only reference"), "out/runs/reference"), (as_level, "other/runs/32")]
    {
        assert!(scratch.run(command).stderr.contains("resuming from the checkpoint"), "{level}");
        scratch.assert_same_numbers("whole/runs/reference", level);
    }
}

#[test]
fn a_programs_level_comes_back_with_its_own_log() {
    let scratch = Scratch::with_solver("");
    scratch.run("echo 'BEGIN { print slope }' >> ramp.awk");
    for slope in ["1", "2", "1"] {
        solved(&scratch, &format!("--set slope={slope}"));
        assert_eq!(scratch.text("out/runs/64/solver.log").trim(), slope);
    }
    assert_eq!(solved(&scratch, "--set slope=2"), "");
}

#[test]
fn a_damaged_run_that_was_set_aside_is_not_taken() {
    let scratch = Scratch::with_study(SMALL);
    solved(&scratch, "--only 6");
    let state = scratch.read("out/runs/6/state.npy");
    solved(&scratch, "--only 6 --set height=0.4");
    scratch.run("truncate -s 200 out/kconv-set-aside/*/*/state.npy");
    assert_eq!(solved(&scratch, "--only 6"), "k = 6");
    assert!(scratch.read("out/runs/6/state.npy") == state);
}

#[test]
fn a_force_that_stops_leaves_all_levels_old_or_all_new() {
    let scratch = Scratch::with_solver("");
    // Only the finer meshes show the change, so nothing but --force can tell.
    let change =
        r#"BEGIN { if (k == ENVIRON["FAIL"]) exit 1; if (k > 8) slope += ENVIRON["MORE"] }"#;
    scratch.write("ramp.awk", change.to_string() + &scratch.text("ramp.awk"));
    let errors = || scratch.column("out/tables/classical.csv", "L1");
    solved(&scratch, "");
    scratch.shell(&format!("MORE=1 FAIL=8 {RUN} --force")).failed(1, "status 1");
    assert_eq!(solved(&scratch, ""), "");
    assert_close(&errors()[1..], &[1.0 / 16.0, 1.0 / 32.0, 1.0 / 64.0], 1e-14);

    scratch.shell(&format!("MORE=1 FAIL=32 {RUN} --force")).failed(1, "status 1");
    scratch.shell("kconv analyze out").failed(2, "not solved yet");
    assert_eq!(scratch.run(&format!("MORE=1 {RUN}")).solved[..2], ["k = 32", "k = 64"]);
    assert_close(&errors()[1..], &[2.0 / 16.0, 2.0 / 32.0, 2.0 / 64.0], 1e-14);
}

#[test]
fn clean_lists_what_was_set_aside_and_deletes_nothing_else() {
    let scratch = Scratch::with_study(&format!("{SMALL}analysis: {{snapshots: [0.1]}}"));
    solved(&scratch, "");
    assert!(scratch.run("kconv clean out").stdout.contains("Nothing is set aside"));
    assert!(!scratch.run(&format!("{RUN} --set height=0.4")).stdout.contains("kconv clean"));
    scratch.run("truncate -s 300M out/kconv-set-aside/*/*/history.csv");
    assert!(scratch.run("kconv analyze out").stdout.contains("Runs of 1.26 GB are set aside"));

    let levels = scratch.files("out/runs");
    let listing = scratch.run("kconv clean out").stdout;
    for part in ["runs/6 ", "6 × 6 cells", "315 MB", "Set aside: 4 runs, of 1.26 GB"] {
        assert!(listing.contains(part), "{listing}");
    }
    scratch
        .run("set -- out/kconv-set-aside/*/*; echo mine > $1/notes.txt; kconv clean out --delete");
    assert_eq!(scratch.files("out/kconv-set-aside").into_values().collect::<Vec<_>>(), [b"mine\n"]);
    assert!(scratch.files("out/runs") == levels);
    scratch.shell("mkdir other; kconv clean other --delete").failed(2, "no results folder");
}
