//! Sequences over a parameter, and formulas in a level's h and k.

use crate::support::{SMALL, Scratch, assert_close};

const RUN: &str = "kconv run study.yaml --out out --allow-commands";
const HEIGHTS: &str =
    "--set 'sequence={over: height, values: [0.4, 0.2, 0.1]}' --set meshes=12 --set reference=";

#[test]
fn a_programs_orders_and_error_bars_are_taken_in_the_parameter() {
    let scratch = Scratch::with_solver(
        "sequence: {over: dt, values: [0.1, 0.4, 0.2, 0.05]}\nanalysis: {quantities: {mass: {integral: u}, own: {mean: dt*k}}}\n",
    );
    let flags = "--set 'define={dt: 1, slope: 8*dt^2}' --set meshes=8";
    let shown = scratch.run(&format!("{RUN} {flags}")).stdout;
    assert!(
        shown.contains("converges strongly to the reference") && shown.contains("at dt = 0.05"),
        "{shown}"
    );
    let steps = [0.4, 0.2, 0.1, 0.05];
    assert_eq!(scratch.column("out/errors.csv", "dt"), steps);
    assert_eq!(scratch.column("out/errors.csv", "k"), [8.0; 4]);
    assert_close(&scratch.column("out/errors.csv", "E1"), &steps.map(|dt| dt * dt), 1e-10);
    assert_close(&scratch.column("out/tables/classical.csv", "L1_order")[1..], &[2.0; 3], 1e-9);
    let quantities = |name| scratch.column("out/tables/quantities.csv", name);
    assert_close(&quantities("extrapolated")[3..4], &[0.5], 1e-12);
    assert_close(&quantities("value")[4..], &steps.map(|dt| 8.0 * dt), 1e-12);

    // A parameter that grows has its orders as k has, and may refine the mesh too.
    let growing = "--set 'define={dt: 1, slope: k/dt^3}' --set 'sequence.values=[2, 4, 8]' --set 'meshes=[4, 8, 8]'";
    scratch.run(&format!("{RUN} {growing}"));
    assert_close(&scratch.column("out/tables/classical.csv", "L1_order")[1..], &[3.0; 2], 1e-9);
}

#[test]
fn each_level_is_the_run_of_its_own_value_and_is_solved_once() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run(&format!("{RUN} {HEIGHTS}"));
    scratch.run("kconv run study.yaml --out alone --set height=0.2 --set meshes=12");
    assert_eq!(
        scratch.read("out/runs/height=0.2/state.npy"),
        scratch.read("alone/runs/12/state.npy")
    );
    let longer =
        scratch.run(&format!("{RUN} {HEIGHTS} --set 'sequence.values=[0.4, 0.2, 0.1, 0]'"));
    assert_eq!(longer.stderr.matches(": solved").count(), 1, "{}", longer.stderr);
    assert_eq!(scratch.column("out/relative_entropy.csv", "height"), [0.4, 0.2, 0.1]);
    scratch.run(&format!("kconv run study.yaml --out part {HEIGHTS} --only 0.2"));
    assert!(scratch.path("part/runs/height=0.2/state.npy").exists());
}

#[test]
fn the_error_of_a_time_integrator_falls_at_its_order_in_the_cfl_number() {
    let scratch = Scratch::with_study(SMALL);
    let sequence = "--set 'sequence={over: scheme.cfl, values: [0.16, 0.08, 0.04, 0.02]}' --set meshes=16 --set reference=";
    for (integrator, order) in [("forward-euler", 1.0), ("ssp-rk2", 2.0)] {
        scratch.run(&format!(
            "{RUN} --set 'scheme={{name: rusanov, integrator: {integrator}}}' {sequence}"
        ));
        assert_close(
            &scratch.column("out/tables/observed_orders.csv", "order")[3..4],
            &[order],
            0.05,
        );
    }
}

#[test]
fn any_formula_may_use_the_levels_h_and_k() {
    let scratch = Scratch::with_study(SMALL);
    let with = |folder: &str, h: &str, k: &str, meshes: &str| {
        scratch.run(&format!(
            "kconv run study.yaml --out {folder} --set 'meshes={meshes}' --set 'pressure.a=1/(8*{h})^2' --set cell_ratio.y=32/{k} \
             --set 'initial.u=sum(n, 1, {k}/8, sin(2*pi*n*x))*{h}' --set 'grading.x=s' --set reference= --set analysis.self_referenced=true"
        ));
    };
    with("out", "h", "k", "[16, 32, 64]");
    with("fixed", "0.03125", "32", "[16, 32]");
    assert_eq!(
        scratch.read("out/runs/32/state.npy"),
        scratch.read("fixed/runs/reference/state.npy")
    );
    // The finest mesh is one more level, although its law is another.
    assert_eq!(scratch.column("out/tables/differences.csv", "k")[..3], [16.0, 32.0, 64.0]);
}

#[test]
fn a_falling_mach_number_meets_no_bound_of_the_theorem() {
    let flags = "--set 'meshes=[8, 16, 32, 64]' --set reference.cells=64 --set pressure.a=k/8 --consistency";
    let shown = Scratch::with_study(SMALL).run(&format!("{RUN} {flags}")).stdout.replace('\n', " ");
    assert!(
        shown.contains("`bounds`: unclear") && shown.contains("speed of sound grows"),
        "{shown}"
    );
}

#[test]
fn files_of_one_size_are_a_sequence_in_their_sizes() {
    let scratch = Scratch::new();
    for (name, eps) in [("a", 0.9), ("b", 0.8), ("c", 0.4), ("d", 0.0_f64)] {
        scratch.write(&format!("files/{name}.txt"), format!("{}\n", 1.0 + eps.powi(2)).repeat(6));
    }
    scratch.run("kconv analyze files --out out --sizes eps=0.9,0.8,0.4,0");
    assert_eq!(scratch.column("out/errors.csv", "eps"), [0.9, 0.8, 0.4]);
    assert_close(&scratch.column("out/errors.csv", "E1_order")[1..], &[2.0; 2], 1e-9);
    scratch
        .shell("kconv analyze files --out out --sizes Re=1,2,4,8")
        .failed(2, "no value is below 1");
    scratch.run("mv files/a.txt files/u0.9.txt && mv files/b.txt files/u0.8.txt && mv files/c.txt files/u0.4.txt && rm files/d.txt");
    scratch
        .shell("kconv analyze files --out out --sizes 0.9,0.8,0.4")
        .failed(2, "in another order");
}

#[test]
fn what_is_ambiguous_or_idle_is_refused_before_anything_is_solved() {
    let scratch = Scratch::with_study(SMALL);
    let exact = "reference={name: formula, solution: {rho: 1 + height}}";
    for (set, cause) in [
        ("sequence.values=[0.5, 1, 2]", "from coarse to fine"),
        ("sequence.values=[0.1, 0.1]", "repeated"),
        ("sequence.values=[0.1, -0.1]", "must be positive"),
        ("sequence.over=hieght", "did you mean `height`"),
        ("sequence.over=final_time", "all levels must share it"),
        ("initial.rho=1", "no level depends on this"),
        ("meshes=[8, 16]", "one mesh, or one for each"),
        ("meshes=[16, 8, 8]", "has a coarser mesh"),
        ("meshes=k", "cannot depend on it"),
        ("height=1", "neither swept nor set"),
        (exact, "end `sequence.values` with 0"),
        ("analysis.averages={from: 0.3}", "the levels are 0.4 and 0.2"),
        ("analysis.averages={weight: s - 0.5}", "must be zero or positive"),
        ("analysis.time_average=true", "needs `analysis.snapshots`"),
        ("initial.u=dx(x)", "only quantities may take a derivative"),
        ("analysis.quantities.a={integral: p, side: front}", "has no front side"),
        ("figures.a={field: rho, k: 0.25}", "the nearest has 0.2"),
    ] {
        scratch.shell(&format!("{RUN} {HEIGHTS} --set '{set}'")).failed(2, cause);
        assert!(!scratch.path("out/runs").exists(), "{set}");
    }
}
