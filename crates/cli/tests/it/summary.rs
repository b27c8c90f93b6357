//! What a reader sees first, in the terminal and in the report.

use crate::support::{SMALL, Scratch};

const DOUBTS: &str = "--set reference.cfl=1.1";
const LONG_STEPS: &str = "--set boundary=outflow --set scheme.cfl=20 --set pressure.a=100";
const SWEEP: &str = "--set 'sweep.height=[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13]' \
                     --set domain.y= --set 'initial={rho: 1 + height*x}'";

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("`{part}` is not in: {rest}")).1;
    }
}

#[test]
fn a_run_prints_its_answers_and_verbose_prints_every_table() {
    let scratch = Scratch::with_study(SMALL);
    let brief = scratch.run("kconv run study.yaml --out out").stdout;
    let answers =
        ["Small", "Verdict", "Cesàro averages: ", "E1", "Levels: ", "report.html are in out"];
    assert_in_order(&brief, &answers);
    assert_eq!(brief.matches("Errors of ").count(), 1, "{brief}");
    let head = brief.lines().find(|line| line.contains("E6")).unwrap();
    assert!(head.matches("order").count() == 1 && !brief.contains("Fitted"), "{brief}");

    let verbose = scratch.run("kconv run study.yaml --out out --verbose").stdout;
    assert_in_order(&verbose, &answers);
    assert_in_order(&verbose, &["Errors of rho", "Errors of mx", "Errors of `my`"]);
}

#[test]
fn the_output_is_short_and_each_warning_comes_once() {
    let scratch = Scratch::with_study(SMALL);
    for (out, flags) in [("single", ""), ("sweep", SWEEP)] {
        let outcome =
            scratch.run(&format!("kconv run study.yaml --out {out} {DOUBTS} {LONG_STEPS} {flags}"));
        let printed = outcome.stdout;
        assert!(printed.lines().count() <= 60, "{printed}");
        assert!(printed.lines().all(|line| line.chars().count() <= 100), "{printed}");
        assert!(!printed.contains("warning: ") && printed.contains("warnings on standard error"));

        let warnings: Vec<_> =
            outcome.stderr.lines().filter(|line| line.starts_with("warning: ")).collect();
        assert!(warnings.len() >= 2, "{}", outcome.stderr);
        for warning in warnings {
            assert_eq!(outcome.stderr.matches(warning).count(), 1, "{warning}");
        }
    }
}

#[test]
fn the_report_opens_with_the_answers_and_explains_each_table() {
    let scratch = Scratch::with_study(SMALL);
    let extras = "--set 'analysis={defects: true, snapshots: 2, norms: [2], joint: true, \
                  quantities: {mass: {integral: rho}}}'";
    let random = "--set 'random={a: {uniform: [0, 1]}}' --set height=a --set ensemble.samples=3";
    let schemes = "--set 'sweep={scheme.name: [rusanov, hll]}'";
    for (out, flags) in [("single", extras), ("ensemble", random), ("sweep", schemes)] {
        scratch.run(&format!("kconv run study.yaml --out {out} {DOUBTS} {flags}"));
        let report = scratch.text(&format!("{out}/report.html"));
        let opening = &report[..report.find("<table").unwrap()];
        assert_in_order(opening, &["Verdict", "averages", "warning: "]);
        assert_eq!(opening.matches("<img").count(), 2, "{out}");
        assert_in_order(&report, &["<details", "What E1–E6 are"]);
        assert!(!report.contains("<p class=\"note\"></p>"), "{out}");
    }
}

#[test]
fn rounding_noise_is_zero_for_readers_and_exact_for_scripts() {
    let scratch = Scratch::new();
    for k in [8, 16, 32, 64] {
        let row = |i: usize| {
            let x = (i as f64 + 0.5) / k as f64;
            format!("{x},{},{}\n", 1.0 + (i % 3) as f64 * f64::EPSILON, x + 0.01 / k as f64)
        };
        let rows: String = (0..k).map(row).collect();
        scratch.write(&format!("in/n{k}.csv"), format!("x,flat,ramp\n{rows}"));
    }
    scratch.run("kconv analyze in --variables flat,ramp --format svg --all --out out");
    let noise = scratch.column("out/errors.csv", "E1")[0];
    assert!(0.0 < noise && noise < 1e-15, "{noise}");
    for (file, sign_of_exponent) in [("errors_flat.md", "e-"), ("errors_flat.tex", "{e}{-}")] {
        let text = scratch.text(&format!("out/tables/{file}"));
        let rows: Vec<_> = text.lines().filter(|line| line.contains(['|', '&'])).collect();
        assert!(rows.len() > 3 && !rows.concat().contains(sign_of_exponent), "{text}");
        let other = scratch.text(&format!("out/tables/{}", file.replace("flat", "ramp")));
        assert!(other.contains(sign_of_exponent), "{other}");
    }
}

#[test]
fn a_sweep_draws_the_errors_that_are_asked_for() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run(
        "kconv run study.yaml --out out --set 'sweep.height=[1, 2]' --set 'plots.errors=[E4]'",
    );
    let drawn = scratch.column("out/plots/rho_E4.csv", "error");
    assert_eq!(drawn[..3], scratch.column("out/height=1/errors.csv", "E4")[..3]);
    assert!(!scratch.path("out/plots/rho_E2.csv").exists());
}

#[test]
fn a_panel_of_the_reference_gives_its_mesh() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run("kconv run study.yaml --out out --set 'plots={format: svg}'");
    let figure = scratch.text("out/plots/rho_levels.svg");
    let title = figure.split_once("reference").unwrap().1.split_once("</text>").unwrap().0;
    assert!(title.contains("32"), "{title}");
}
