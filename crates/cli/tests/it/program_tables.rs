//! Quantities that a program computes itself.

use crate::support::{Scratch, assert_close};

const PROGRAM: &str = r#"
BEGIN {
    printf "step,Cd,seconds\n1,9,0\n2,%.17g,%s\n", drag + 1/k^2, ENVIRON["CLOCK"] + 0 > "forces.csv"
    printf "converged after 2 steps\nH1 error = %.17g\n", 3/k + ENVIRON["BUG"]
    for (i = 0; i < k; i++) printf "%.17g\n", (i + 1.5) / k > "u.txt"
}
"#;

const STUDY: &str = "\
define: {drag: 1.25}
domain: {x: [0, 1]}
meshes: [8, 16, 32, 64]
solver: {command: [awk, -v, 'k={k}', -v, 'drag={drag}', -f, run.awk], inputs: [run.awk], table: forces.csv}
analysis: {quantities: {force: {read: Cd}}}
plots: {format: []}
";

const RUN: &str = "kconv run study.yaml --allow-commands";
const PRINTED: &str =
    "--set solver.table=stdout --set 'analysis.quantities={h1: {read: H1 error, limit: 0}}'";

fn scratch() -> Scratch {
    let scratch = Scratch::with_study(STUDY);
    scratch.write("run.awk", PROGRAM);
    scratch
}

#[test]
fn a_table_gives_quantities_with_a_field_and_without() {
    let scratch = scratch();
    for field in ["", "--set solver.output=u.txt"] {
        scratch.run(&format!("{RUN} {field} --expect order.force=1.999:2.001"));
        assert_close(
            &scratch.column("results/study/tables/quantities.csv", "extrapolated")[2..],
            &[1.25; 2],
            1e-12,
        );
        assert_eq!(scratch.path("results/study/errors.csv").exists(), !field.is_empty());
    }
    scratch.run(&format!(
        "{RUN} --out swept --set 'sweep={{drag: [1, 2]}}' --expect order.force=1.999:2.001"
    ));
    scratch.run(&format!("{RUN} --out drawn --set 'random={{r: {{uniform: [1, 2]}}}}' --set drag=r --set ensemble.samples=3"));
    let samples = scratch.column("drawn/tables/quantity_samples.csv", "value");
    assert!(samples.len() == 12 && samples[0] != samples[1]);
}

#[test]
fn an_error_has_its_own_rate_as_its_order() {
    let scratch = scratch();
    scratch.run(&format!("{RUN} {PRINTED} --expect order.h1=0.999:1.001"));
    // Its differences still fall at first order.
    let stalled = scratch.shell(&format!("BUG=0.1 {RUN} {PRINTED} --expect order.h1=0.9:1.1"));
    assert_eq!(stalled.failed(3, "found 0.39").solved.len(), 4);

    scratch.write("errors.txt", "cycle h L2\n0 0.1 0.011\n1 0.05 0.0035\n2 0.025 0.001625\n");
    scratch.run("kconv extrapolate errors.txt --expect order.L2=1.9:2.1");
    scratch
        .shell("kconv extrapolate errors.txt --limit L2=0 --expect order.L2=1.9:2.1")
        .failed(3, "found 1.107");
    scratch.shell("kconv extrapolate errors.txt --limit L1=0").failed(2, "no column `L1`");
}

#[test]
fn timings_and_new_quantities_solve_nothing_again() {
    let scratch = scratch();
    scratch.run(RUN);
    assert!(scratch.run(&format!("CLOCK=7 {RUN}")).solved.is_empty());
    assert!(
        scratch
            .run(&format!("{RUN} --set 'analysis.quantities.steps={{read: step}}'"))
            .solved
            .is_empty()
    );
}

#[test]
fn what_is_missing_is_named() {
    let scratch = scratch();
    for (flags, status, cause) in [
        ("--set analysis.quantities.force.read=CD", 2, "no finite number `CD`"),
        ("--set solver.table=lost.csv", 1, "is missing"),
        ("--set solver.table=", 2, "`output` is missing"),
        ("--set solver.table= --set solver.output=u.txt", 2, "needs `solver.table`"),
        ("--set analysis=", 2, "needs `analysis.quantities`"),
        ("--set reference.cells=128", 2, "needs a field"),
        (
            "--set solver.output=u.txt --set 'reference={name: formula, solution: {field: t}}'",
            2,
            "needs the key `final_time`",
        ),
    ] {
        scratch.shell(&format!("{RUN} {flags}")).failed(status, cause);
    }
}
