//! `--consistency` as a user meets it.

use crate::support::{SMALL, Scratch};

const RUN: &str =
    "kconv run sod --set 'meshes=[50, 100, 200, 400]' --set 'plots.format=[svg]' --out out";

#[test]
fn it_writes_its_tables_and_its_figure_and_expect_can_ask_for_it() {
    let scratch = Scratch::new();
    let summary = scratch.run(&format!("{RUN} --consistency --expect hypotheses=holds")).stdout;
    let words = summary.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("dissipative measure-valued solution") && words.contains("no proof"));
    let head = |name: &str| scratch.text(&format!("out/tables/{name}.csv"));
    assert!(head("consistency").starts_with("variable,k,residual,order,time_error\nrho,50,"));
    assert!(head("hypotheses").starts_with("hypothesis,outcome,reason\nbounds,holds,"));
    assert!(scratch.path("out/plots/consistency.svg").exists());

    let demand = "--set 'expect.hypotheses={consistency: [fails, unclear]}'";
    scratch.shell(&format!("{RUN} --consistency {demand}")).failed(3, "found holds");
    scratch.shell(&format!("{RUN} {demand}")).failed(2, "needs `analysis.consistency");
    scratch.shell(&format!("{RUN} --expect hypotheses.bound=holds")).failed(2, "bounds");
    scratch.shell(&format!("{RUN} --expect hypotheses=holds")).failed(3, "needs --consistency");
    scratch.shell("kconv analyze out --consistency").failed(2, "to `kconv run`");
}

#[test]
fn gathering_changes_no_state_and_threads_change_no_bit_of_it() {
    let scratch = Scratch::with_study(SMALL);
    let run = "kconv run study.yaml --set 'meshes=[8, 260]' --set reference.cells=260 --set final_time=0.02 --set gravity.y=-1";
    scratch.run(&format!("{run} --out plain"));
    for threads in [1, 3] {
        scratch.run(&format!("{run} --consistency --threads {threads} --out {threads}"));
    }
    assert!(scratch.path("1/tables/consistency.csv").exists());
    scratch.assert_same_numbers("1", "3");
    assert!(scratch.read("plain/runs/260/state.npy") == scratch.read("1/runs/260/state.npy"));
}

#[test]
fn what_has_no_time_integral_is_refused_before_any_work() {
    let scratch =
        Scratch::with_study(&format!("{SMALL}solver: {{command: [false], output: u.npy}}"));
    let run = "kconv run study.yaml --set scheme= --set reference= --allow-commands --consistency";
    scratch.shell(run).failed(2, "analysis.snapshots");
    for k in [2, 4] {
        scratch.write(&format!("files/{k}.csv"), format!("rho,mx\n{}", "1,0\n".repeat(k)));
    }
    let analyze = "kconv analyze files --variables rho,mx --gamma 1.4 --consistency --out out";
    scratch.shell(analyze).failed(2, "at many times");
    assert!(!scratch.path("out/runs").exists());
}
