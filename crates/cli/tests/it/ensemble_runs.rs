//! Solving an ensemble: what is reused, what is refused, and what changes no bit.

use crate::support::{Outcome, SMALL, Scratch, signal};

/// With a draw for each sample, and a random field.
pub fn random_study() -> String {
    let study = SMALL.replace("{height: 0.5}", "{height: 'a + b(floor(4*x), floor(2*y))'}");
    study
        + "random: {a: {uniform: [0.2, 0.5]}, b: {normal: [0, 0.02]}}\nensemble: {samples: 5, seed: 3}\n"
}

#[test]
fn more_samples_threads_and_parts_change_no_bit() {
    for scheme in [
        "",
        "--set scheme.name=rusanov",
        "--set equations=euler --set initial.p=1+a --set reference=",
    ] {
        let scratch = Scratch::with_study(&random_study());
        let run = format!("kconv run study.yaml {scheme} --out");
        assert_eq!(scratch.run(&format!("{run} fresh --threads 1")).solved.len(), 20);
        scratch.run(&format!("{run} grown --threads 3 --set ensemble.samples=2"));
        assert_eq!(scratch.run(&format!("{run} grown --threads 3")).solved.len(), 12);
        scratch.assert_same_numbers("fresh", "grown");
        scratch.run(&format!(
            "{run} parts --part 1/2 && {run} parts --part 0/2 && kconv analyze parts"
        ));
        scratch.assert_same_numbers("fresh", "parts");

        scratch.run(&format!("{run} third --sample 3"));
        let sample =
            |number: usize| scratch.read(&format!("fresh/runs/16/sample-000{number}/state.npy"));
        assert!(scratch.read("third/runs/16/state.npy") == sample(3) && sample(3) != sample(4));
    }
}

#[test]
fn random_names_alone_are_sample_0_of_seed_0() {
    let scratch = Scratch::with_study(&random_study());
    scratch.run("kconv run study.yaml --out all --set ensemble.seed=0 --only 6");
    scratch.run("kconv run study.yaml --out one --set ensemble= --only 6");
    assert!(
        scratch.read("one/runs/6/state.npy") == scratch.read("all/runs/6/sample-0000/state.npy")
    );
}

#[test]
fn a_killed_run_keeps_its_finished_samples() {
    let scratch = Scratch::with_study(&random_study().replace("final_time: 0.2", "final_time: 8"));
    let child = scratch.spawn("kconv run study.yaml --out killed --threads 1");
    scratch.wait_for("killed/runs/reference/sample-0001/run.json");
    signal(child.id(), "KILL");
    Outcome::of(child);
    let kept =
        scratch.files("killed").into_keys().filter(|name| name.ends_with("/run.json")).count();
    assert_eq!(scratch.run("kconv run study.yaml --out killed").solved.len(), 20 - kept);
    scratch.run("kconv run study.yaml --out whole");
    scratch.assert_same_numbers("whole", "killed");
}

#[test]
fn a_sample_that_fails_or_is_lost_is_named_and_never_left_out() {
    let scratch = Scratch::with_study(&random_study());
    let run = |flags: &str| scratch.shell(&format!("kconv run study.yaml --out out {flags}"));
    for (flags, status) in [
        ("--set ensemble.samples=40 --set 'initial.rho=if(a > 0.47, -1, 1)'", 2),
        (
            "--set ensemble.samples=40 --set 'reference.cfl=if(a > 0.47, 8, 0.9)' --set final_time=5",
            1,
        ),
    ] {
        let message = run(flags).failed(status, "(a = 0.4").stderr;
        assert!(
            message.contains(", sample ") && !scratch.path("out/errors.csv").exists(),
            "{message}"
        );
    }
    run("").succeeded();
    scratch
        .shell("rm -r out/runs/10/sample-0002; kconv analyze out")
        .failed(2, "sample 2 of level 10");
    assert_eq!(run("").succeeded().solved.len(), 1);
    run("--set ensemble.seed=4 --part 0/2").succeeded();
    scratch.shell("kconv analyze out").failed(2, "kconv run");
}

#[test]
fn the_cost_is_told_and_what_cannot_fit_is_refused() {
    let scratch = Scratch::with_study(&random_study());
    assert!(scratch.run("kconv check study.yaml").stdout.contains("5 samples take about"));
    scratch.shell("kconv check study.yaml --set ensemble.samples=100001").failed(2, "100000");
    let huge = "--set ensemble.samples=100000 --set 'meshes=[2000, 2001, 2002, 2003, 2004, 2005, 2006, 2007]' --set reference.cells=2008";
    scratch.shell(&format!("kconv run study.yaml --out out {huge}")).failed(2, "on the disk");
    assert!(!scratch.path("out/runs").exists());
}
