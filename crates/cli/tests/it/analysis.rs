//! The optional parts of the analysis, against identities and against separate runs.

use crate::support::{SMALL, Scratch, assert_close, read_npy};

const ALL_ON: &str = "analysis={snapshots: [0.05, 0.13], norms: [2, 3], wasserstein: [2], joint: true, defects: true, fields: true, \
                      vtk: true, histograms: [{at: [0.5, 1], window: 0.2}]}";

#[test]
fn options_leave_the_default_tables_and_states_unchanged() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run(&format!(
        "kconv run study.yaml --out plain && kconv run study.yaml --out all --set '{ALL_ON}'"
    ));
    for file in [
        "errors.csv",
        "relative_entropy.csv",
        "runs/16/state.npy",
        "runs/16/history.csv",
        "runs/reference/state.npy",
    ] {
        assert!(
            scratch.read(&format!("plain/{file}")) == scratch.read(&format!("all/{file}")),
            "{file}"
        );
    }
    assert!(scratch.read("all/plots/animation.gif").starts_with(b"GIF89a"));

    // norms.csv runs through q, then the variables, then the levels.
    let norms = |name| scratch.column("all/tables/norms.csv", name);
    let errors = |name| scratch.column("all/errors.csv", name);
    assert_eq!(
        [&norms("solution")[..9], &norms("W1")[..9], &norms("average")[9..18]],
        [errors("E1"), errors("E4"), errors("E5")]
    );
    let rises = |low: &[f64], high: &[f64]| low.iter().zip(high).all(|(low, high)| low < high);
    assert!(rises(&norms("W1"), &norms("W2")) && rises(&norms("W2")[9..18], &norms("W2")[18..]));

    let mean = |name: &str| {
        let values = read_npy(&scratch.path(&format!("all/fields/10/{name}.npy"))).1;
        values.chunks(32 * 32).map(|field| field.iter().sum::<f64>() / 1024.0).collect::<Vec<_>>()
    };
    assert_close(&mean("w1"), &[1, 4, 7].map(|row| errors("E4")[row]), 1e-14);
    assert_close(
        &mean("energy_defect"),
        &scratch.column("all/tables/defects.csv", "energy_defect")[1..2],
        1e-14,
    );
    assert_close(
        &[mean("reynolds_stress")[0] + mean("reynolds_stress")[3]],
        &scratch.column("all/tables/defects.csv", "stress_trace")[1..2],
        1e-14,
    );
    let masses = ["6", "10"]
        .map(|k| *scratch.column(&format!("all/runs/{k}/history.csv"), "mass").last().unwrap());
    assert_close(&mean("average")[..1], &[(masses[0] + masses[1]) / 4.0], 1e-14);

    let mut vtk = scratch.read("all/vtk/10.vtk");
    assert_eq!(vtk.pop(), Some(b'\n'));
    let last_variable: Vec<f64> = vtk[vtk.len() - 800..]
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| f64::from_be_bytes(bytes))
        .collect();
    assert!(vtk[..vtk.len() - 800].ends_with(b"\nmy 1 100 double\n"));
    assert_eq!(last_variable, read_npy(&scratch.path("all/runs/10/state.npy")).1[200..]);

    let heights = scratch.column("all/plots/rho_histogram_1.csv", "probability");
    assert_close(&[heights.iter().sum::<f64>()], &[4.0], 1e-12);
}

#[test]
fn the_joint_distance_is_that_of_the_best_transport_plan() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run("kconv run study.yaml --out out --set 'meshes=[8, 16]' --set analysis.joint=true");
    let states = ["8", "16", "reference"]
        .map(|name| read_npy(&scratch.path(&format!("out/runs/{name}/state.npy"))).1);
    let mut means = [0.0; 2];
    for (x, y) in (0..32).flat_map(|x| (0..32).map(move |y| (x, y))) {
        let value = |member: usize, variable: usize| {
            let k = 8 << member;
            states[member][(variable * k + y * k / 32) * k + x * k / 32]
        };
        let length = |a, b| (0..3).fold(0.0, |sum: f64, v| sum.hypot(value(a, v) - value(b, v)));
        // One point must go to all three. Of two, each keeps ⅓ in place and sends ⅙ to the third.
        means[0] += (length(0, 1) + length(0, 2)) / 3.0 / 1024.0;
        means[1] += (length(0, 2) + length(1, 2)) / 6.0 / 1024.0;
    }
    assert_close(&scratch.column("out/tables/joint.csv", "W1"), &means, 1e-14);
}

#[test]
fn a_snapshot_is_the_run_to_that_time() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run("kconv run study.yaml --out long --set 'analysis.snapshots=[0.05, 0.13]'");
    scratch.run("kconv run study.yaml --out short --set final_time=0.13");
    for level in ["10", "reference"] {
        assert!(
            scratch.read(&format!("long/runs/{level}/snapshots/0002.npy"))
                == scratch.read(&format!("short/runs/{level}/state.npy"))
        );
    }
    let in_time = |name| scratch.column("long/tables/errors_in_time.csv", name);
    assert_eq!(in_time("E3")[18..27], scratch.column("short/errors.csv", "E3"));
    for (name, q) in [("E1", 1), ("E6", 2)] {
        let at = |moment: usize| in_time(name)[9 * moment].powi(q);
        let integral = 0.025 * (at(0) + at(1)) + 0.04 * (at(1) + at(2)) + 0.035 * (at(2) + at(3));
        assert_close(
            &[scratch.column("long/tables/space_time_errors.csv", name)[0].powi(q)],
            &[integral / 0.2],
            1e-14,
        );
    }
}

#[test]
fn a_self_referenced_study_ends_in_its_own_finest_mesh() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run("kconv run study.yaml --out plain --only 16");
    let printed = scratch
        .run("kconv run study.yaml --out own --set reference= --set analysis.self_referenced=true")
        .stdout;
    assert!(
        scratch.read("own/runs/reference/state.npy") == scratch.read("plain/runs/16/state.npy")
            && printed.contains("self-referenced")
    );
    assert_eq!(scratch.column("own/relative_entropy.csv", "k"), [6.0, 10.0]);
    let flags = "--set analysis.self_referenced=true --set reference.pressure.gamma=2 --set reference.cfl=0.5";
    for command in ["check", "run"] {
        let stderr = scratch.run(&format!("kconv {command} study.yaml {flags}")).stderr;
        assert!(
            stderr.contains("ignores `reference.name`, `reference.pressure`, `reference.cfl`."),
            "{stderr}"
        );
    }
}

#[test]
fn a_sweep_over_schemes_gives_their_distances() {
    let scratch =
        Scratch::with_study(&format!("{SMALL}sweep: {{scheme.name: [semi-implicit, rusanov]}}"));
    let outcome = scratch.run("kconv run study.yaml --out out --set 'meshes=[16, 32]'");
    assert_eq!(outcome.solved.len(), 4, "Rusanov on 32² is solved once, and copied twice");
    let distances = |name| scratch.column("out/tables/scheme_distances.csv", name);
    // On the finest mesh the second scheme is the reference.
    assert_close(
        &distances("solutions")[1..2],
        &scratch.column("out/scheme.name=semi-implicit/errors.csv", "E1")[1..2],
        1e-15,
    );
    assert_close(
        &[distances("averages")[0], distances("measures")[0]],
        &[distances("solutions")[0]; 2],
        1e-15,
    );
    assert!(distances("averages")[1] <= distances("measures")[1] && distances("averages")[1] > 0.0);
    scratch.run("kconv analyze out --out again");
    assert!(scratch.read("out/errors.csv") == scratch.read("again/errors.csv"));
}

#[test]
fn a_sweeps_figures_show_the_errors_that_are_chosen() {
    let scratch = Scratch::with_study(&format!("{SMALL}sweep: {{height: [0.1, 0.2]}}"));
    scratch.run("kconv run study.yaml --out out --set plots.errors=Linf");
    let drawn = scratch.column("out/plots/rho_Linf.csv", "error");
    assert_eq!(drawn[..3], scratch.column("out/height=0.1/tables/classical.csv", "Linf")[..3]);
}

#[test]
fn each_pair_of_three_schemes_has_its_own_table() {
    let sweep = "sweep: {scheme.name: [semi-implicit, rusanov, hll]}";
    let scratch = Scratch::with_study(&format!("{SMALL}{sweep}"));
    scratch.run("kconv run study.yaml --out out --set plots.all=true");
    for (pair, second) in [("1", "rusanov"), ("1_3", "hll"), ("2", "hll")] {
        let table = scratch.text(&format!("out/tables/scheme_distances_{pair}_rho.md"));
        assert!(table.contains(&format!("and scheme.name = {second}**")), "{table}");
    }
}

#[test]
fn a_vacuum_in_the_exact_solution_leaves_the_entropy_empty() {
    let scratch = Scratch::new();
    let sets = "--set 'initial={rho: 1, u: 2*sign(x)}' --set pressure.a=0.1 --set boundary=outflow --set 'meshes=[32, 64, 128, 256]'";
    let printed = scratch
        .run(&format!("kconv run dam-break --out out {sets} --set analysis.defects=true --verbose"))
        .stdout;
    assert!(
        scratch.column("out/errors.csv", "E6").iter().all(|error| *error > 0.0)
            && printed.contains("has a vacuum")
    );
    assert_eq!(
        scratch.text("out/relative_entropy.csv"),
        "k,relative_entropy,order\n32,,\n64,,\n128,,\n256,,\n"
    );
}
