//! Verdicts on flows that kconv solves, and the marks on their orders.

use crate::support::{SMALL, Scratch, assert_same_table};

const WAVE: &str = "{domain: {x: [0, 2]}, boundary: periodic, pressure: {gamma: 1.6}, final_time: 0.15, \
                    initial: {rho: 1 + 0.1*cos(pi*x), u: 0.2}, meshes: [40, 80, 160, 320], \
                    reference: {name: rusanov, cells: 2560}, plots: {format: [], width_mm: 40, font_size: 4}}";

/// The study's verdict, and the standard error.
fn verdict(text: &str, flags: &str) -> (String, String) {
    let scratch = Scratch::with_study(text);
    let stderr = scratch.run(&format!("kconv run study.yaml --out out {flags}")).stderr;
    let table = scratch.text("out/tables/study_verdict.csv");
    (table.lines().nth(1).unwrap().split(',').next().unwrap().into(), stderr)
}

#[test]
fn only_an_independent_reference_of_the_same_equations_is_confirmed() {
    assert_eq!(verdict(WAVE, "").0, "converges-to-reference");
    for flags in [
        "--set reference.pressure.gamma=1.61",
        "--set scheme.name=rusanov --set reference.cells=320",
        "--set scheme.name=hll --set reference.name=hllc",
    ] {
        assert_eq!(verdict(WAVE, flags).0, "converges-limit-open", "{flags}");
    }
    assert_eq!(verdict(WAVE, "--set reference.pressure.gamma=3").0, "converges-elsewhere");
}

#[test]
fn a_reference_that_has_lost_the_vortex_is_blamed_and_the_formula_is_confirmed() {
    let text = kconv_pipeline::Study::shipped_text("low-mach-vortex").unwrap();
    let flags = "--set 'meshes=[32, 64, 128, 256]' --set final_time=0.05 --set 'plots={format: [], width_mm: 40}'";
    let (found, stderr) =
        verdict(text, &format!("{flags} --set 'reference={{name: rusanov, cells: 256}}'"));
    assert!(
        stderr.contains("warning: the reference is less accurate")
            && found != "converges-elsewhere",
        "{stderr}"
    );

    let scratch = Scratch::with_study(text);
    assert!(
        !scratch.run(&format!("kconv run study.yaml --out out {flags}")).stderr.contains("warning")
    );
    assert!(scratch.text("out/tables/verdicts.csv").contains("mx,converges-to-reference"));
}

/// The same runs, once with the finest as the reference and once as a level below an exact one.
#[test]
fn a_reference_of_the_same_scheme_has_the_rows_of_a_level() {
    let scratch = Scratch::with_study(WAVE);
    let common = "kconv run study.yaml --set analysis.defects=true --set analysis.fields=true \
                  --set reference.cells=320";
    scratch.run(&format!("{common} --out own --set analysis.self_referenced=true"));
    scratch.run(&format!("{common} --out other"));
    for table in ["observed_orders", "defects", "differences"] {
        let path = |folder: &str| format!("{folder}/tables/{table}.csv");
        assert_eq!(scratch.column(&path("own"), "k")[..4], [40.0, 80.0, 160.0, 320.0]);
        assert_same_table(&scratch.text(&path("own")), &scratch.text(&path("other")), 1e-15);
    }
    assert_eq!(
        scratch.read("own/fields/reference/energy_defect.npy"),
        scratch.read("other/fields/320/energy_defect.npy")
    );
    assert_eq!(
        scratch.text("own/plots/rho_statistics.csv"),
        scratch.text("other/plots/rho_statistics.csv")
    );
    assert_eq!(scratch.column("own/errors.csv", "k")[..4], [40.0, 80.0, 160.0, 40.0]);

    // With another step it is another computation, whose error does not continue the levels'.
    scratch.run(
        "kconv run study.yaml --out shorter --set 'reference={name: semi-implicit, cfl: 0.2}'",
    );
    assert!(!scratch.column("shorter/tables/observed_orders.csv", "k").contains(&640.0));
}

#[test]
fn an_ensembles_default_reference_is_exact_for_all_samples_or_else_its_last_level() {
    let scratch = Scratch::new();
    // In the second, the shock of some samples reaches the wall.
    for (time, ks) in [(0.1, [8.0, 16.0, 8.0]), (0.25, [8.0, 16.0, 32.0])] {
        scratch.run(&format!(
            "kconv run random-membrane --out out --set reference= --set 'meshes=[8, 16]' --set boundary=wall \
             --set final_time={time} --set ensemble.samples=12 --set 'plots={{format: [], width_mm: 40}}'"
        ));
        assert_eq!(scratch.column("out/tables/ensemble.csv", "k")[..3], ks);
    }
}

#[test]
fn a_blown_up_sample_is_named_and_makes_no_levels_equal() {
    let scratch = Scratch::new();
    let mut random = fastrand::Rng::with_seed(1);
    for k in [8, 16, 32, 64] {
        for sample in 0..12 {
            let line = |_| format!("{}\n", if sample == 5 { 1e30 } else { random.f64() });
            scratch.write(
                &format!("in/n{k}_sample{sample:02}.txt"),
                (0..k).map(line).collect::<String>(),
            );
        }
    }
    let outcome = scratch.run("kconv analyze in --ensemble --format svg --out out");
    assert!(
        outcome.stderr.contains("warning: sample 5: |field| reaches 1e30"),
        "{}",
        outcome.stderr
    );
    let verdicts = scratch.text("out/tables/verdicts.csv");
    assert!(!verdicts.contains("field,converges") && !verdicts.contains("rounding"), "{verdicts}");
}

const SMOOTH: &str = "{equations: euler, define: {wave: 1 + 0.2*sin(2*pi*(x - t))}, domain: {x: [0, 1]}, \
                      boundary: periodic, pressure: {gamma: 1.4}, final_time: 0.25, meshes: [16, 32, 64, 128], \
                      initial: {rho: wave, u: 1, p: 1, quadrature: gauss}, \
                      scheme: {name: hllc, reconstruction: weno5}, \
                      reference: {name: formula, solution: {rho: wave, u: 1, p: 1}}, \
                      plots: {format: [], width_mm: 40, font_size: 4}}";

#[test]
fn an_order_is_marked_if_an_exact_reference_on_a_far_finer_mesh_changes_it() {
    let scratch = Scratch::with_study(SMOOTH);
    let run = |cells: usize| {
        scratch.run(&format!("kconv run study.yaml --out out --set reference.cells={cells}"));
        let orders = [
            ("rho,E1", scratch.column("out/errors.csv", "E1_order")),
            ("all,relative_entropy", scratch.column("out/relative_entropy.csv", "order")),
        ];
        assert!(scratch.text("out/tables/study_verdict.csv").contains("converges-to-reference"));
        (orders, scratch.text("out/tables/doubtful_orders.csv"))
    };
    let (true_orders, marks) = run(8192);
    assert_eq!(marks, "variable,quantity,k,mark\n");
    for cells in [128, 256, 384, 1024] {
        let (orders, marks) = run(cells);
        for ((quantity, found), (_, expected)) in orders.iter().zip(&true_orders) {
            for level in 1..4 {
                let is_marked = marks.contains(&format!("{quantity},{},*\n", 16 << level));
                let shift = (found[level] - expected[level]).abs();
                assert!(
                    if is_marked { shift > 0.05 } else { shift < 0.13 },
                    "{cells} {quantity} {level}: {shift}"
                );
            }
        }
    }
}

#[test]
fn every_printed_mark_is_listed_for_scripts() {
    let scratch = Scratch::with_study(SMALL);
    let random = "--set 'random={a: {uniform: [0, 1]}}' --set height=a --set ensemble.samples=3";
    scratch.run(&format!(
        "kconv run study.yaml --out out {random} --set plots.all=true --set 'analysis={{norms: [2], joint: true}}'"
    ));
    let listed = scratch.text("out/tables/doubtful_orders.csv")
        + &scratch.text("out/tables/doubtful_errors.csv");
    let mut tables = scratch.files("out/tables");
    tables.retain(|name, _| name.ends_with(".md"));
    let text = String::from_utf8(tables.into_values().flatten().collect()).unwrap();
    let rows: String = text.lines().filter(|line| line.starts_with('|')).collect();
    for sign in ['*', '†'] {
        assert!(rows.contains(sign));
        assert_eq!(listed.matches(sign).count(), rows.matches(sign).count(), "{sign}");
    }
    assert!(
        listed.contains("rho,observed_order,16,†")
            && listed.contains("rho,variance_difference,16,‡"),
        "{listed}"
    );
}

#[test]
fn a_reference_that_dissipates_a_steady_flow_is_never_taken_for_its_limit() {
    let text = "{domain: {x: [0, 1], y: [0, 1]}, boundary: periodic, pressure: {gamma: 1.4}, final_time: 1, \
                initial: {rho: 1, u: 0.5*sin(2*pi*y)}, meshes: [8, 16, 32, 64], plots: {format: [], width_mm: 40}}";
    assert_eq!(verdict(text, "").0, "converges-to-reference");
    for flags in ["", "--set source.mx=0.1"] {
        assert_eq!(
            verdict(text, &format!("--set reference.name=rusanov {flags}")).0,
            "converges-limit-open"
        );
    }
}

#[test]
fn an_error_that_the_reference_changes_by_a_quarter_is_marked() {
    let scratch = Scratch::new();
    let run = |out: &str, reference: &str| {
        scratch.run(&format!(
            "kconv run sod --out {out} --set 'meshes=[25, 50, 100, 200]' --set 'plots={{format: [], width_mm: 40}}' \
             --set 'reference={reference}'"
        ));
        (
            scratch.column(&format!("{out}/errors.csv"), "E1"),
            scratch.text(&format!("{out}/tables/doubtful_errors.csv")),
        )
    };
    let (true_errors, none) = run("exact", "{}");
    assert!(!none.contains("E1"), "{none}");
    let (errors, marks) = run("own", "{name: hllc, integrator: hancock}");
    assert!(true_errors[3] > 1.25 * errors[3] && marks.contains("rho,E1,200,*"), "{marks}");
    assert!(true_errors[0] < 1.25 * errors[0] && !marks.contains("rho,E1,25,*"), "{marks}");
}
