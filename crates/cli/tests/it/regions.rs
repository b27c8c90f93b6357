//! Norms over a region, and after averaging over boxes.

use crate::support::{SMALL, Scratch, assert_close, assert_same_table};

/// One text file for each k, with the value at each cell's centre on the unit square.
fn write_levels(scratch: &Scratch, folder: &str, width: f64, value: impl Fn(f64, f64, f64) -> f64) {
    for k in [16, 32, 64, 128, 256] {
        let centre = |cell: usize| (cell as f64 + 0.5) / k as f64;
        let row = |y: usize| {
            let cells = 0..(width * k as f64) as usize;
            let values = cells.map(|x| format!("{:e}", value(centre(x), centre(y), k as f64)));
            values.collect::<Vec<_>>().join(" ") + "\n"
        };
        scratch.write(&format!("{folder}/u{k}.txt"), (0..k).map(row).collect::<String>());
    }
}

const ANALYZE: &str = "kconv analyze --width 40 --font-size 4 --format svg --layout matrix";

#[test]
fn a_region_has_the_norms_of_its_part_alone() {
    let scratch = Scratch::new();
    let value = |x: f64, y: f64, k: f64| {
        if x < 0.5 { (3.0 * x + y).sin() * (1.0 + 1.0 / k) } else { 1e3 * (k * y).sin() }
    };
    write_levels(&scratch, "whole", 1.0, value);
    write_levels(&scratch, "half", 0.5, value);
    let flags = "--norms 3 --quantity 'q={mean: field}'";
    let printed = scratch
        .run(&format!("{ANALYZE} whole --region 'x < 0.5' --axis-order yx {flags} --out a"))
        .stdout;
    assert!(printed.contains("Verdict within the region: the levels converge"), "{printed}");
    scratch.run(&format!("{ANALYZE} half --domain 0:0.5,0:1 {flags} --out b"));
    for file in ["errors", "tables/classical", "tables/observed_orders", "tables/norms"] {
        // The meshes of the half have other names.
        let [part, half] = ["a", "b"].map(|folder| {
            let text = scratch.text(&format!("{folder}/{file}.csv"));
            let k = text.lines().next().unwrap().split(',').position(|key| key == "k").unwrap();
            let rest =
                |line: &str| line.split(',').skip(k + 1).collect::<Vec<_>>().join(",") + "\n";
            text.lines().map(rest).collect::<String>()
        });
        assert_same_table(&part, &half, 1e-10);
    }
}

#[test]
fn a_cut_cell_counts_by_its_share() {
    let scratch = Scratch::new();
    write_levels(&scratch, "in", 1.0, |_, _, k| 256.0 / k);
    scratch.run(&format!(
        "{ANALYZE} in --region 'x + 2*y < 0.9' --norm integral --coarse-grain 3 --out out"
    ));
    let expected = [15.0, 7.0, 3.0, 1.0].map(|gap| 0.2025 * gap);
    assert_close(&scratch.column("out/errors.csv", "E1"), &expected, 1e-10);
    assert_close(&scratch.column("out/tables/classical.csv", "L1"), &expected, 1e-10);
    assert_close(&scratch.column("out/tables/coarse_grain.csv", "error")[..4], &expected, 1e-10);
}

#[test]
fn an_ensemble_keeps_to_its_region() {
    let scratch = Scratch::with_study(&format!(
        "{SMALL}random: {{a: {{uniform: [1, 2]}}}}\nensemble: {{samples: 6}}"
    ));
    let run = "kconv run study.yaml --set 'initial={rho: \"if(y > 1.6, a, 1)\"}' --set final_time=1e-3 --set scheme.name=rusanov";
    let largest = |flags: &str| {
        scratch.run(&format!("{run} {flags}"));
        let columns = [("ensemble", "W1"), ("sampling_error", "mean_standard_error")];
        columns.map(|(file, name)| {
            let values = scratch.column(&format!("results/study/tables/{file}.csv"), name);
            values.into_iter().fold(0.0, f64::max)
        })
    };
    assert!(largest("").iter().all(|&value| value > 1e-3));
    assert_eq!(largest("--set 'analysis.region=y < 0.5'"), [0.0; 2]);
    scratch
        .shell(&format!("{run} --set 'analysis.region=y < a'"))
        .failed(2, "cannot depend on a draw");
}

#[test]
fn a_region_must_be_a_part_of_space() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run("kconv run study.yaml");
    for (region, cause) in [
        ("x > 7", "is empty"),
        ("x", "must be a condition"),
        ("rho > 1", "cannot depend on rho"),
        ("x > t", "cannot depend on t"),
    ] {
        scratch
            .shell(&format!("kconv check study.yaml --set 'analysis.region={region}'"))
            .failed(2, cause);
        scratch.shell(&format!("kconv analyze results/study --region '{region}'")).failed(2, cause);
    }
}

#[test]
fn waves_at_the_scale_of_the_mesh_converge_weakly_while_e1_stalls() {
    let scratch = Scratch::new();
    let ripple = |x: f64, k: f64| (0.5 * std::f64::consts::PI * k * x).sin();
    write_levels(&scratch, "in", 1.0, |x, y, k| y + 1.0 / k + ripple(x, k));
    let printed = scratch.run(&format!("{ANALYZE} in --coarse-grain 2,4,256 --out out"));
    assert!(printed.stderr.contains("256 boxes average nothing"));
    let report = scratch.text("out/report.html").replace("<code>", "`").replace("</code>", "`");
    for text in [printed.stdout, report] {
        assert!(
            text.contains(
                "Averaged over 2 and 4 boxes: converges weakly while E1 stalls (`field`)"
            ),
            "{text}"
        );
    }
    let errors = scratch.column("out/tables/coarse_grain.csv", "error");
    assert_close(&errors[5..9], &[15.0, 7.0, 3.0, 1.0].map(|gap| gap / 256.0), 1e-12);
}
