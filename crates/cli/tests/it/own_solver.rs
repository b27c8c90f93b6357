//! The user's own program as the solver of a study.

use crate::support::{SMALL, Scratch, assert_close, read_npy, repository};

const RUN: &str = "kconv run study.yaml --allow-commands";
/// The coarsest runs again, to show that the program is unchanged.
const CHECK: [usize; 1] = [8];
const CLASSICAL: &str = "results/study/tables/classical.csv";

/// The k of each run of the program.
pub fn runs(scratch: &Scratch, flags: &str) -> Vec<usize> {
    scratch.write("runs.txt", "");
    scratch.run(&format!("RUNS=$PWD/runs.txt {RUN} {flags}"));
    let mut ks: Vec<usize> = scratch.text("runs.txt").lines().map(|k| k.parse().unwrap()).collect();
    ks.sort_unstable();
    ks
}

#[test]
fn the_c_example_meets_its_expectations() {
    let scratch = Scratch::new();
    let example = repository().join("examples/heat");
    scratch.run(&format!("cp -r '{}' . && cc -O2 -o heat/heat heat/heat.c -lm", example.display()));
    let printed = scratch.run("kconv run heat/heat.yaml --allow-commands --jobs 2").stdout;
    assert!(printed.contains("Expectations: 4 of 4 met."), "{printed}");
    assert_eq!(scratch.text("results/heat/runs/16/solver.log"), "32 steps\n");
    scratch.run("kconv plot results/heat --all");
    assert!(scratch.path("results/heat/plots/error_against_time.png").exists());
    assert!(!scratch.run("ls results/heat/runs/16").stdout.contains("kconv-work"));
}

#[test]
fn only_an_edited_solver_or_a_new_command_runs_again() {
    let scratch = Scratch::with_solver("");
    assert_eq!(runs(&scratch, ""), [8, 16, 32, 64]);
    assert_close(&scratch.column(CLASSICAL, "L1"), &[0.125, 0.0625, 0.03125, 0.015625], 1e-14);
    scratch.run("touch ramp.awk");
    assert_eq!(
        runs(&scratch, "--threads 1 --set solver.timeout=9 --set reference.solution.u=2*x"),
        CHECK
    );
    assert_eq!(runs(&scratch, "--set 'meshes=[8, 24]'"), [8, 24]);
    assert_eq!(runs(&scratch, "--set slope=2 --only 16"), [8, 16]);
    scratch.run("echo '# edited' >> ramp.awk");
    assert_eq!(runs(&scratch, "--jobs 3"), [8, 16, 32, 64]);
    assert_eq!(runs(&scratch, "--force --only 8"), [8]);
}

#[test]
fn without_a_reference_the_finest_level_is_it_and_is_kept() {
    let scratch = Scratch::with_solver("");
    assert_eq!(runs(&scratch, "--set reference="), [8, 16, 32, 64]);
    assert_close(&scratch.column(CLASSICAL, "L1"), &[7.0 / 64.0, 3.0 / 64.0, 1.0 / 64.0], 1e-14);
    assert_eq!(runs(&scratch, "--set reference= --set 'meshes=[8, 16, 32, 64, 128]'"), [8, 128]);
    assert_eq!(runs(&scratch, "--set reference= --set 'meshes=[8, 16, 32]'"), CHECK);
}

#[test]
fn sweeps_ensembles_and_parts_work() {
    let scratch = Scratch::with_solver("sweep: {slope: [1, 2], define.unused: [0, 1]}");
    assert_eq!(runs(&scratch, "").len(), 8);
    assert_close(
        &scratch.column("results/study/tables/classical.csv", "L1")[11..13],
        &[2.0 / 64.0, 0.25],
        1e-14,
    );

    let scratch = Scratch::with_solver("random: {a: {uniform: [1, 2]}}\nensemble: {samples: 6}");
    assert_eq!(runs(&scratch, "--set slope=a --part 1/3").len(), 8 + 1);
    assert_eq!(
        runs(&scratch, "--set slope=a --jobs 2 --set 'analysis.quantities.d={formula: a}'").len(),
        16
    );
    let draws = scratch.column("results/study/tables/quantity_samples.csv", "value");
    let first = read_npy(&scratch.path("results/study/runs/8/sample-0004/state.npy")).1[0];
    assert_close(&[first], &[(0.5 + draws[4]) / 8.0], 1e-15);
    assert!(scratch.run(RUN).stderr.contains("all samples are alike"));
}

#[test]
fn every_placeholder_is_filled_and_a_value_stays_one_argument() {
    let scratch = Scratch::with_study(
        r#"
define: {third: 1/3, tiny: 1e-30}
domain: {x: [0, 1], y: [0, 4]}
cell_ratio: {y: 2}
final_time: 0.5
meshes: [2, 4]
ensemble: {sample: 3, seed: 7}
initial: {u: x + 10*y}
solver:
  command: [sh, -c, 'printf "<%s>" "$@"; cat deck/in.json; cp "$0" out.npy', "{initial}", "{k} {nx} {ny} {nz}; $(ls)", "", "{h}"]
  templates: deck
  output: out.npy
  read: {variables: u}
plots: {format: []}
"#,
    );
    scratch.write(
        "deck/in.json",
        b"{\"\xb5\": [{final_time}, {threads}, {sample}, {seed}, {third}, {tiny}], {{k}}}",
    );
    scratch.run(&format!("{RUN} --threads 2"));
    let log = b"<2 2 4 1; $(ls)><><0.5>{\"\xb5\": [0.5, 2, 3, 7, 0.3333333333333333, 1e-30], {k}}";
    assert_eq!(scratch.read("results/study/runs/2/solver.log"), log);
    let state = read_npy(&scratch.path("results/study/runs/2/state.npy")).1;
    assert_close(&state[..3], &[5.25, 5.75, 15.25], 1e-13);
}

/// kconv itself, as another program.
#[test]
fn a_gas_solver_stands_beside_kconvs_own_schemes() {
    let solver = "solver:\n  command: [kconv, run, inner.yaml, --only, '{k}', --set, scheme.name=rusanov, --out, out]\n  \
                  inputs: inner.yaml\n  output: out/runs/{k}/state.npy\n";
    let scratch =
        Scratch::with_study(&format!("{SMALL}{solver}sweep: {{scheme.name: [solver, rusanov]}}"));
    scratch.write("inner.yaml", SMALL);
    scratch.run(RUN);
    let errors = scratch.column("results/study/errors.csv", "E1");
    assert_eq!(errors[..9], errors[9..]);
    assert!(scratch.column("results/study/tables/limit_distances.csv", "rho") == [0.0]);
}

#[test]
fn primitive_variables_become_conserved_ones() {
    let scratch = Scratch::with_solver("equations: euler\npressure: {gamma: 1.5}");
    scratch.write(
        "ramp.awk",
        r#"BEGIN { print "p u rho" > "u.txt"; for (i = 0; i < k; i++) print 5, 3, 2 > "u.txt" }"#,
    );
    scratch.run(&format!("{RUN} --set solver.read.variables=p,rho,u --set 'reference.solution={{rho: 2, u: 3, p: 5}}'"));
    let state = read_npy(&scratch.path("results/study/runs/8/state.npy")).1;
    assert_eq!([state[0], state[8], state[16]], [2.0, 6.0, 19.0]);
    assert_close(&scratch.column("results/study/errors.csv", "E1"), &[0.0; 16], 1e-13);
}

#[test]
fn frames_are_matched_by_their_times() {
    let scratch = Scratch::with_solver("analysis: {snapshots: [0.25], quantities: {q: {mean: u}}}");
    scratch.write(
        "ramp.awk",
        r##"BEGIN { for (n = 1; n <= 9; n++) {
            file = "u" n ".txt"; print "# t = " n/8 > file; for (i = 0; i < k; i++) print n/8 > file } }"##,
    );
    let run = format!("{RUN} --set 'solver.output=u*.txt' --set reference.solution.u=t");
    let values = || scratch.column("results/study/tables/quantities_in_time.csv", "value");
    scratch.run(&run);
    assert_close(&values(), &[[0.25; 4], [1.0; 4]].concat(), 1e-14);
    scratch.run(&format!("{run} --set initial.u=0"));
    assert_close(&values(), &[[0.0; 4], [0.25; 4], [1.0; 4]].concat(), 1e-14);
    scratch
        .shell(&format!("{run} --set analysis.snapshots=[0.3]"))
        .failed(1, "a frame at t = 0.3 is needed");
    scratch.shell(&format!("{run} --set final_time=2")).failed(1, "is at t = 1.125");
}

#[test]
fn slurm_jobs_find_the_inputs() {
    let scratch = Scratch::with_solver("");
    scratch.shell("kconv slurm study.yaml").failed(2, "--allow-commands");
    scratch.run("kconv slurm study.yaml --allow-commands");
    scratch.run("cd results/study/slurm && for i in 0 1 2 3 4; do SLURM_ARRAY_TASK_ID=$i bash solve.sh || exit; done && bash analyze.sh");
    assert_eq!(runs(&scratch, ""), CHECK);
}

#[test]
fn another_solvers_files_take_an_exact_reference() {
    let scratch = Scratch::with_solver("");
    scratch.run(&format!("{RUN} && mkdir in && for k in 8 16 32 64; do cp results/study/runs/$k/state.npy in/$k.npy; done"));
    let analyze = "kconv analyze in --variables u --width 40 --out out";
    for flags in ["--solution u=x", "--reference results/study/runs/reference/state.npy --exact"] {
        scratch.run(&format!("{analyze} {flags} --expect verdict=converges-to-reference"));
        assert_close(
            &scratch.column("out/tables/classical.csv", "L1"),
            &scratch.column(CLASSICAL, "L1"),
            1e-14,
        );
        assert_eq!(scratch.column("out/tables/reference_error.csv", "estimated_error"), [0.0]);
    }
    scratch.shell(&format!("{analyze} --solution u=x-t")).failed(2, "state no time");
    scratch.shell(&format!("{analyze} --exact")).failed(2, "needs a --reference");
}
