//! The full Euler system, through the commands.

use crate::support::{Outcome, Scratch, assert_close, assert_same_table, read_npy, signal};

const STUDY: &str = "
equations: euler
domain: {x: [0, 1], y: [0, 1]}
boundary: {x: far-field, y: wall}
pressure: {gamma: 1.4}
initial: {rho: 1 + 0.3*sin(5*y), u: 0.5, p: 'if(hypot(x - 0.4, y - 0.3) < 0.2, 4, 1)'}
final_time: 0.2
meshes: [8, 16]
plots: {format: [], width_mm: 40, font_size: 4}
";

#[test]
fn the_defaults_are_shown_and_mistakes_are_named() {
    let scratch = Scratch::with_study(STUDY);
    let check = |set: &str| scratch.shell(&format!("kconv check study.yaml --set '{set}'"));
    let shown = check("scheme.cfl=0.7").succeeded().stdout;
    let scheme =
        "{name: robust-hllc, reconstruction: van-leer, integrator: symmetric-hancock, cfl: 0.7";
    assert!(
        shown.contains(&format!("scheme: {scheme}}}"))
            && shown.contains(&format!("reference: {scheme}, cells: 32}}"))
    );
    check("scheme.name=semi-implicit").failed(2, "only the barotropic system");
    check("reference.name=semi-implicit").failed(2, "only the barotropic system");
    check("initial.p=x - 0.5").failed(2, "pressure must be positive");
    check("initial.p=").failed(2, "`p` is missing");
    check("pressure.a=1").failed(2, "`pressure.a` belongs");
    check("pressure.gamma=1").failed(2, "above 1");
    check("equations=barotropic").failed(2, "needs `equations: euler`");
    check("gravity.z=1").failed(2, "no z axis");
}

#[test]
fn the_history_has_the_entropy_of_the_states() {
    let scratch = Scratch::with_study(STUDY);
    let outcome = scratch.run("kconv run study.yaml --out out --verbose");
    assert!(
        outcome.stdout.contains("The entropy never fell") && !outcome.stderr.contains("warning")
    );
    let state = read_npy(&scratch.path("out/runs/16/state.npy")).1;
    let entropy = |cell: usize| {
        let [rho, mx, my, energy] = [0, 1, 2, 3].map(|variable| state[256 * variable + cell]);
        rho * (0.4 * (energy - 0.5 * (mx * mx + my * my) / rho) / rho.powf(1.4)).ln() / 0.4 / 256.0
    };
    let recorded = scratch.column("out/runs/16/history.csv", "entropy");
    assert_close(&recorded[recorded.len() - 1..], &[(0..256).map(entropy).sum()], 1e-13);

    let unstable = "--set 'scheme={reconstruction: mc, integrator: forward-euler}' --set 'initial.p=1 + 0.3*sin(9*x)'";
    let outcome = scratch
        .run(&format!("kconv run study.yaml --verbose --out out {unstable} --set initial.rho=1"));
    assert!(
        outcome.stdout.contains("The entropy fell")
            && outcome.stderr.contains("amplifies smooth waves")
    );
}

#[test]
fn a_run_with_a_far_field_and_a_source_resumes_with_the_same_bits() {
    let scratch = Scratch::with_study(STUDY);
    let command = "kconv run study.yaml --only 64 --set 'meshes=[64]' --set final_time=1.5 --set 'source.E=sin(9*t)' \
                   --set gravity.y=-1 --set initial.samples=2 --set analysis.snapshots=3";
    scratch.run(&format!("{command} --out whole"));
    let child = scratch.spawn(&format!("{command} --out parts --checkpoint-every 0"));
    scratch.wait_for("parts/runs/64/checkpoint.bin");
    signal(child.id(), "TERM");
    assert_ne!(Outcome::of(child).status, Some(0));
    assert!(scratch.run(&format!("{command} --out parts")).stderr.contains("resuming"));
    scratch.assert_same_numbers("whole", "parts");
}

#[test]
fn another_solvers_output_gets_the_same_tables_from_its_energy_or_its_pressure() {
    let scratch = Scratch::with_study(STUDY);
    scratch.run(
        "kconv run study.yaml --out own --set analysis.defects=true --set analysis.joint=true",
    );
    for (level, cells) in [("8", 8_usize), ("16", 16), ("reference", 32)] {
        let state = read_npy(&scratch.path(&format!("own/runs/{level}/state.npy"))).1;
        let row = |cell: usize| {
            let [rho, mx, my, energy] =
                [0, 1, 2, 3].map(|variable| state[cells * cells * variable + cell]);
            let [x, y] =
                [cell % cells, cell / cells].map(|index| (index as f64 + 0.5) / cells as f64);
            let p = 0.4 * (energy - 0.5 * (mx * mx + my * my) / rho);
            format!("{x},{y},{rho},{mx},{my},{energy},{},{},{p}\n", mx / rho, my / rho)
        };
        let rows: String = (0..cells * cells).map(row).collect();
        scratch.write(&format!("theirs/{cells}.csv"), format!("x,y,rho,mx,my,E,u,v,p\n{rows}"));
    }
    let analyze = |variables: &str| {
        scratch.shell(&format!("kconv analyze theirs --variables {variables} --gamma 1.4 --defects --joint --width 40 --out out"))
    };
    for (variables, tables) in [("rho,u,v,p", 3), ("rho,mx,my,p", 3), ("rho,mx,my,E", 4)] {
        analyze(variables).succeeded();
        for table in
            &["relative_entropy.csv", "tables/defects.csv", "tables/joint.csv", "errors.csv"]
                [..tables]
        {
            let [found, wanted] =
                ["out", "own"].map(|folder| scratch.text(&format!("{folder}/{table}")));
            assert_same_table(&found, &wanted, 1e-11);
        }
    }
    analyze("rho,mx,my,E=v").failed(2, "needs a positive density and pressure");
}

#[test]
fn a_sweep_sets_its_schemes_side_by_side() {
    let scratch = Scratch::with_study(STUDY);
    let sweep = "--set 'sweep={scheme.reconstruction: [constant, minmod, weno5]}' --set analysis.snapshots=2";
    scratch.run(&format!("kconv run study.yaml --out out {sweep}"));
    let case = |name: &str| format!("scheme.reconstruction={name}");
    // The default reference is the same scheme on 32², and so the last level.
    let average = |name: &str| {
        let mut average = vec![0.0; 32 * 32];
        for (level, k) in [("8", 8), ("16", 16), ("reference", 32)] {
            let path = scratch.path(&format!("out/{}/runs/{level}/state.npy", case(name)));
            let density = read_npy(&path).1;
            for (cell, sum) in average.iter_mut().enumerate() {
                *sum += density[cell / 32 * k / 32 * k + cell % 32 * k / 32] / 3.0;
            }
        }
        average
    };
    let gaps = average("minmod").into_iter().zip(average("weno5")).map(|(a, b)| (a - b).abs());
    let text = scratch.text("out/tables/limit_distances.csv");
    assert!(text.lines().nth(3).unwrap().starts_with("minmod,weno5,"), "{text}");
    assert_close(
        &scratch.column("out/tables/limit_distances.csv", "rho")[2..],
        &[gaps.sum::<f64>() / 1024.0],
        1e-14,
    );

    let produced = ["constant", "weno5"]
        .map(|name| scratch.column("out/tables/dissipation_by_case.csv", &case(name)));
    assert!(produced[0][1] > produced[1][1] && produced[1][1] > 0.0);
    let defects = scratch.column("out/tables/energy_defect_by_case.csv", &case("weno5"));
    let own = scratch.column(&format!("out/{}/tables/defects.csv", case("weno5")), "energy_defect");
    assert_eq!((defects.len(), defects[2]), (3, own[2]));
}

#[test]
fn a_run_states_the_schemes_order() {
    let scratch = Scratch::with_study(STUDY);
    for (set, line) in [
        (
            "title=Default",
            "Scheme: robust-hllc, van-leer, symmetric-hancock, cfl 0.9; of second order.",
        ),
        ("scheme.name=hllc", "Scheme: hllc, cfl 0.9; of first order."),
        (
            "sweep={scheme.reconstruction: [constant, mc]}",
            "scheme.reconstruction = constant (first order): ",
        ),
    ] {
        let printed = scratch
            .run(&format!("rm -rf out; kconv run study.yaml --out out --set '{set}'"))
            .stdout;
        assert!(printed.contains(line), "{printed}");
    }
}
