//! Quantities, against values that are known exactly.

use std::f64::consts::PI;

use crate::support::{SMALL, Scratch, assert_close};

const FILE: &str = "results/study/tables/quantities.csv";

/// A wave in the density that drifts along, on a graded mesh.
const WAVE: &str = "\
equations: euler
define:
  height: 0.25
  wave: 1 + height*sin(2*pi*(x - t))
  energy: (mx^2 + my^2)/(2*rho)
domain: {x: [0, 1], y: [0, 2]}
grading: {y: s*(1 + s)/2}
boundary: periodic
pressure: {gamma: 1.4}
initial: {rho: wave, u: 1, v: 0.5, p: 3, quadrature: gauss}
final_time: 0.25
meshes: [8, 16, 32, 64]
scheme: {name: hllc, reconstruction: weno5}
reference: {name: formula, cells: 128, solution: {rho: wave, u: 1, v: 0.5, p: 3}}
plots: {format: [], width_mm: 40, font_size: 4}
";

/// Of one quantity in one column.
fn rows(scratch: &Scratch, file: &str, quantity: &str, column: &str) -> Vec<f64> {
    let text = scratch.text(file);
    let is_own = text.lines().skip(1).map(|line| line.split(',').any(|cell| cell == quantity));
    let rows = scratch.column(file, column).into_iter().zip(is_own);
    rows.filter(|(_, is_own)| *is_own).map(|(value, _)| value).collect()
}

#[test]
fn each_kind_has_its_exact_value_within_its_bar() {
    let density = |x: f64| 1.0 - 0.25 * (2.0 * PI * x).cos();
    let exact = [
        ("kinetic", "integral: energy", 1.25),
        ("square", "mean: rho^2", 1.0 + 0.25 * 0.25 / 2.0),
        (
            "part",
            "integral: rho*y, where: x > 0.3",
            2.0 * (0.7 + 0.25 * (0.6 * PI).sin() / (2.0 * PI)),
        ),
        ("dense", "integral: 1, where: rho > 1 and y < 0.7", 0.35),
        ("peak", "max: rho", 1.25),
        ("trough", "min: rho, where: 0.25 < x < 0.75", 1.0),
        ("probe", "value: rho + y*v, at: [0.4, 2]", density(0.4) + 1.0),
        ("heat", "mean: E - p/0.4 + t", 0.625 + 0.25),
        ("ratio", "formula: height*kinetic/peak", 0.25),
    ];
    let keys = exact.map(|(name, keys, _)| format!("    {name}: {{{keys}}}\n")).concat();
    let scratch =
        Scratch::with_study(&format!("{WAVE}analysis:\n  snapshots: 2\n  quantities:\n{keys}"));
    let printed = scratch.run("kconv run study.yaml").stdout;
    let header = "quantity,k,value,order,extrapolated,gci,error_bar,behaviour,true_error\n";
    assert!(scratch.text(FILE).starts_with(header));
    for (name, _, exact) in exact {
        let [value, bar] =
            ["value", "error_bar"].map(|column| rows(&scratch, FILE, name, column)[3]);
        assert!((value - exact).abs() <= bar && bar < 0.05, "{name}: {value} ± {bar} for {exact}");
        assert!(printed.contains(&format!("\n{name} = ")));
    }
    // The reference's own cells would make this a quarter too small.
    let error = (rows(&scratch, FILE, "square", "value")[3] - exact[1].2).abs();
    assert_close(&[rows(&scratch, FILE, "square", "true_error")[3] / error], &[1.0], 1e-3);
    let in_time = rows(&scratch, "results/study/tables/quantities_in_time.csv", "heat", "value");
    assert_close(&in_time, &[[0.625; 4], [0.75; 4], [0.875; 4]].concat(), 1e-12);
}

#[test]
fn a_quantity_is_added_without_solving_and_holds_for_imported_files() {
    let scratch = Scratch::with_study(WAVE);
    scratch.run("kconv run study.yaml --set grading=");
    let set = "--set grading= --set 'analysis.quantities.q={integral: energy*p*S}'";
    assert!(scratch.run(&format!("kconv run study.yaml {set}")).solved.is_empty());
    let of_study = rows(&scratch, FILE, "q", "value");
    scratch.run("kconv analyze results/study --quantity 'r = integral: energy*p*S'");
    assert_eq!(rows(&scratch, FILE, "r", "value"), of_study);

    scratch.run("mkdir files && for k in 8 16 32 64; do cp results/study/runs/$k/state.npy files/$k.npy; done");
    let import = "kconv analyze files --variables rho,mx,my,E --domain 0:1,0:2 --width 40 --out out \
                  --quantity 'q={integral: rho*(u^2 + v^2)/2*p*S}'";
    scratch.shell(import).failed(2, "need --gamma");
    scratch.run(&format!("{import} --gamma 1.4"));
    assert_close(&rows(&scratch, "out/tables/quantities.csv", "q", "value"), &of_study, 1e-12);
}

#[test]
fn an_ensemble_has_the_mean_and_the_standard_error_of_its_samples() {
    let scratch = Scratch::with_study(&format!(
        "{SMALL}random: {{a: {{uniform: [1, 2]}}}}\nensemble: {{samples: 12}}\n\
         analysis: {{quantities: {{mass: {{mean: rho}}, draw: {{formula: a}}}}}}"
    ));
    scratch.run("kconv run study.yaml --set 'initial={rho: a}'");
    let samples = |name| rows(&scratch, "results/study/tables/quantity_samples.csv", name, "value");
    let draws = samples("draw");
    assert_close(&samples("mass"), &draws, 1e-12);
    let mean = draws[..12].iter().sum::<f64>() / 12.0;
    let error = (draws[..12].iter().map(|a| (a - mean).powi(2)).sum::<f64>() / 11.0 / 12.0).sqrt();
    let found =
        ["value", "standard_error", "error_bar"].map(|name| rows(&scratch, FILE, "mass", name)[2]);
    assert_close(&found, &[mean, error, 2.201 * error], 1e-4);
    assert!(
        error > 0.03 && scratch.path("results/study/plots/quantity-histogram_mass.csv").exists()
    );
}

#[test]
fn what_is_zero_by_symmetry_is_at_rounding_and_a_delta_shock_diverges() {
    let scratch = Scratch::new();
    let printed = scratch.run(
        "kconv run delta-shock --out out --set sweep= --set kappa=1e-6 --set published= --set 'plots={format: []}' \
         --set 'meshes=[50, 100, 200, 400]' --set reference.cells=400 --set 'initial={rho: 1, u: -sign(x)}' \
         --set 'domain.x=[-1, 1]' --set 'analysis={quantities: {peak: {max: rho}, m: {integral: mx}}}'",
    );
    assert!(
        printed.stdout.contains(", diverging (it has no error bar)\nm = 0 ± "),
        "{}",
        printed.stdout
    );
    assert!(printed.stdout.contains("(at rounding)"));
}

#[test]
fn mistakes_are_named_before_anything_is_solved() {
    let scratch = Scratch::with_study(SMALL);
    for (keys, cause) in [
        ("{integral: rh}", "did you mean `rho`"),
        ("{integral: E}", "The variables here are rho, mx, my, u, v, p"),
        ("{integral: z}", "no z axis"),
        ("{integral: rho, max: rho}", "exactly one of"),
        ("{value: rho}", "needs a point"),
        ("{value: rho, at: [3, 1]}", "between 0 and 1"),
        ("{max: rho, where: x}", "must be a condition"),
        ("{formula: rho}", "combines other quantities"),
        ("{formula: q}", "stand before it"),
    ] {
        scratch
            .shell(&format!("kconv run study.yaml --set 'analysis.quantities.q={keys}'"))
            .failed(2, cause);
    }
    let empty = |condition| {
        scratch.shell(&format!("kconv run study.yaml --set 'analysis.quantities.q={{integral: rho, where: {condition}}}'"))
    };
    empty("x > 9").failed(2, "holds nowhere");
    assert!(!scratch.path("results").exists());
    empty("rho < 0").failed(2, "holds nowhere");
    let run =
        |keys| scratch.shell(&format!("kconv run study.yaml --set 'analysis.quantities.q={keys}'"));
    assert!(run("{max: sqrt(x - 0.5)}").succeeded().stderr.contains("not finite"));
    run("{mean: p}' --set 'define.p=2").failed(2, "`p` is the study's own name");
    scratch.run("kconv run study.yaml --set define.p=2 --out own");
    scratch
        .shell("kconv analyze own --quantity 'q={mean: p}'")
        .failed(2, "`p` is the study's own name");
}
