//! The tables and figures that a study declares.

use crate::support::{SMALL, Scratch, assert_close, read_npy};

const NESTED: &str = "--set 'meshes=[8, 16, 32]' --set reference.cells=64";
const SCHEMES: &str = "sweep: {scheme.name: [rusanov, hll], height: [0.5, 1]}\n";

/// Each variable of a stored state of `SMALL`.
fn state(scratch: &Scratch, level: &str) -> Vec<Vec<f64>> {
    let values = read_npy(&scratch.path(&format!("out/runs/{level}/state.npy"))).1;
    values.chunks(values.len() / 3).map(Vec::from).collect()
}

/// Averages a square field onto `k` cells along each axis.
fn coarsened(field: &[f64], k: usize) -> Vec<f64> {
    let n = field.len().isqrt();
    let mut coarse = vec![0.0; k * k];
    for (cell, value) in field.iter().enumerate() {
        coarse[cell / n * k / n * k + cell % n * k / n] += value * (k * k) as f64 / (n * n) as f64;
    }
    coarse
}

fn refined(field: &[f64], n: usize) -> Vec<f64> {
    let k = field.len().isqrt();
    (0..n * n).map(|cell| field[cell / n * k / n * k + cell % n * k / n]).collect()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / a.len() as f64
}

fn derived(name: &str, state: &[Vec<f64>]) -> Vec<f64> {
    let k = state[0].len().isqrt();
    let velocity = |axis: usize, cell: usize| state[1 + axis][cell] / state[0][cell];
    let slope = |of: usize, cell: usize, stride: usize, length: f64| {
        let place = cell / stride % k;
        let at = |own: usize| velocity(of, cell - place * stride + own * stride);
        let twice = match place {
            // x is periodic.
            _ if stride == 1 || (1..k - 1).contains(&place) => {
                at((place + 1) % k) - at((place + k - 1) % k)
            }
            0 => 4.0 * at(1) - 3.0 * at(0) - at(2),
            _ => 3.0 * at(k - 1) - 4.0 * at(k - 2) + at(k - 3),
        };
        0.5 * twice * k as f64 / length
    };
    let of_cell = |cell: usize| match name {
        "p" => state[0][cell].powf(1.4),
        "v" => velocity(1, cell),
        "speed" => velocity(0, cell).hypot(velocity(1, cell)),
        _ => slope(1, cell, 1, 1.0) - slope(0, cell, k, 2.0),
    };
    (0..k * k).map(of_cell).collect()
}

#[test]
fn errors_of_derived_variables_are_those_of_the_stored_states() {
    let names = ["p", "v", "speed", "vorticity"];
    let columns = names.map(|name| format!("{name}.E1, {name}.L1")).join(", ");
    let scratch =
        Scratch::with_study(&format!("{SMALL}tables: {{rates: {{columns: [{columns}]}}}}"));
    scratch.run(&format!("kconv run study.yaml --out out {NESTED}"));
    let reference = state(&scratch, "reference");
    for name in names {
        let [mut pointwise, mut averaged] = [Vec::new(), Vec::new()];
        for k in [8, 16, 32] {
            let own = derived(name, &state(&scratch, &k.to_string()));
            pointwise.push(distance(&refined(&own, 64), &derived(name, &reference)));
            let coarse: Vec<_> = reference.iter().map(|field| coarsened(field, k)).collect();
            averaged.push(distance(&own, &derived(name, &coarse)));
        }
        let column = |key: &str| scratch.column("out/paper/rates.csv", &format!("{name}.{key}"));
        assert_close(
            &[column("E1"), column("L1")].concat(),
            &[pointwise, averaged.clone()].concat(),
            1e-13,
        );
        assert_close(&column("L1_order")[2..], &[(averaged[1] / averaged[2]).log2()], 1e-10);
    }
    scratch.run(&format!("kconv run study.yaml --out plain {NESTED} --set tables="));
    assert_eq!(scratch.text("out/errors.csv"), scratch.text("plain/errors.csv"));
}

#[test]
fn a_derived_variable_that_is_exact_has_no_error_and_no_order() {
    let scratch = Scratch::with_study(
        "equations: euler
define: {wave: 1 + 0.2*sin(2*pi*(x - t))}
domain: {x: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
initial: {rho: wave, u: 1, p: 1}
final_time: 0.5
meshes: [16, 32, 64, 128]
reference: {name: formula, solution: {rho: wave, u: 1, p: 1}}
plots: {format: []}
",
    );
    let printed = scratch.run("kconv run study.yaml --out out").stdout;
    let first = printed.lines().nth(2).unwrap();
    assert!(
        first.starts_with("Verdict: converges strongly") && !printed.contains("E2"),
        "{printed}"
    );
    let order = scratch.column("out/tables/classical.csv", "L1_order")[3];
    assert!(order > 1.8 && printed.contains(&format!("`rho` {order:.2}")), "{printed}");
    assert_eq!(printed.matches("L¹ order").count(), 1, "{printed}");

    scratch.run("kconv plot study.yaml --out out --set 'tables.a.columns=[u.L1, p.E1]'");
    assert!(scratch.text("out/paper/a.tex").contains("$128$ & $0$ & -- & $0$ & -- \\\\"));
}

#[test]
fn the_cases_of_a_sweep_are_groups_of_rows_or_of_columns() {
    let scratch = Scratch::with_study(&format!(
        "{SMALL}{SCHEMES}analysis: {{snapshots: 2, quantities: {{kinetic: {{integral: rho*u^2/2}}}}}}
tables:
  down: {{columns: [rho.E1, relative_entropy, kinetic], k: levels, label: 'tab:mine', caption: 'At $t = 0.2$, 5% & $\\rho$.'}}
  across: {{columns: mx.L2, cases: columns, where: {{scheme: [hll, rusanov], height: 1}}, k: [10, 16]}}
  early: {{columns: E2, time: 0.1, orders: false}}
"
    ));
    let printed = scratch.run("kconv run study.yaml --out out").stdout;
    assert!(
        printed.contains("At t = 0.2, 5% & ρ.") && !printed.contains("finest level"),
        "{printed}"
    );
    assert_eq!(scratch.files("out/paper").len(), 6);
    let declared = |table: &str, key: &str| scratch.column(&format!("out/paper/{table}.csv"), key);
    assert_eq!(
        declared("down", "relative_entropy"),
        scratch.column("out/relative_entropy.csv", "relative_entropy")
    );
    assert_eq!(
        declared("down", "kinetic")[6..],
        scratch.column("out/tables/quantities.csv", "value")[8..]
    );
    assert_eq!(declared("down", "height"), [0.5, 1.0, 0.5, 1.0].map(|own| [own; 3]).concat());
    let latex = scratch.text("out/paper/down.tex");
    assert!(
        latex.contains(r"\caption{At $t = 0.2$, 5\% \& $\rho$.}")
            && latex.contains(r"\label{tab:mine}")
    );
    assert_eq!((latex.matches(r"\midrule").count(), latex.matches("rusanov").count()), (4, 1));

    let folder = "out/scheme.name=hll,height=1";
    let across = scratch.text("out/paper/across.csv");
    let second: Vec<f64> = across
        .lines()
        .skip(1)
        .map(|line| line.split(',').nth(1).unwrap().parse().unwrap())
        .collect();
    assert!(across.starts_with("k,\"scheme.name=hll,height=1:mx.L2\""), "{across}");
    assert_eq!(second, scratch.column(&format!("{folder}/tables/classical.csv"), "L2")[4..6]);
    assert_eq!(
        declared("early", "my.E2")[9..],
        scratch.column(&format!("{folder}/tables/errors_in_time.csv"), "E2")[15..18]
    );
}

#[test]
fn cuts_and_densities_show_the_stored_states() {
    let scratch = Scratch::with_study(&format!(
        "{SMALL}figures:
  cut: {{cut: [rho, p], along: y, at: {{x: 0.3}}, k: 16, show: [level, average, variance], by: show}}
  pdf: {{density: rho, at: [0.5, 1], window: 1, k: 32, bins: 10, range: [0, 2]}}
"
    ));
    scratch.run(&format!("kconv run study.yaml --out out {NESTED}"));
    let levels = [8, 16, 32].map(|k| state(&scratch, &k.to_string()));
    let mut expected = Vec::new();
    for power in [1.0, 1.4] {
        let line = |level: usize| {
            Vec::from_iter((0..16).map(|y| refined(&levels[level][0], 16)[16 * y + 4].powf(power)))
        };
        let pairs = || line(0).into_iter().zip(line(1));
        expected.extend(line(1).into_iter().chain(pairs().map(|(a, b)| 0.5 * (a + b))));
        expected.extend(pairs().map(|(a, b)| 0.5 * (a - b).abs()));
    }
    let data = scratch.text("out/plots/paper/cut.csv");
    let drawn = data.lines().skip(1).map(|line| line.rsplit(',').next().unwrap().parse().unwrap());
    assert_close(&Vec::from_iter(drawn), &expected, 1e-14);

    // The window covers whole cells of every level.
    let mut heights = [0.0; 10];
    for level in &levels {
        for value in &refined(&level[0], 32)[8 * 32..24 * 32] {
            heights[(value / 0.2) as usize] += 1.0 / (3.0 * 512.0 * 0.2);
        }
    }
    let drawn: Vec<f64> = scratch.column("out/plots/paper/pdf.csv", "density")[1..21]
        .iter()
        .step_by(2)
        .copied()
        .collect();
    assert_close(&drawn, &heights, 0.1);
    assert_close(&[0.2 * drawn.iter().sum::<f64>()], &[1.0], 1e-12);
}

#[test]
fn a_grid_has_a_labelled_panel_for_each_row_and_column() {
    let scratch = Scratch::with_study(&format!(
        "{SMALL}{SCHEMES}figures:
  maps: {{field: rho, show: [level, average, variance], k: [10, 16], where: {{height: 1, scheme: hll}}, contours: 7, width_mm: 150}}
  cuts: {{cut: rho, along: x, k: [finest, reference], by: scheme, y_label: '$\\bar\\rho_{{k}}$ <b>', font: serif, height_mm: 50}}
"
    ));
    scratch.run("kconv run study.yaml --out out --set plots.format=svg");
    assert_eq!(Vec::from_iter(scratch.files("out/paper").into_keys()), ["cuts.svg", "maps.svg"]);
    let maps = scratch.text("out/paper/maps.svg");
    assert!(maps.contains(r#"width="425.20pt""#) && maps.contains("(f)") && !maps.contains("(g)"));
    // Six panels, and a bar for the variances beside that of the rest.
    assert_eq!(maps.matches("<image").count(), 8);
    let cuts = scratch.text("out/paper/cuts.svg");
    assert!(
        cuts.contains(r#"height="141.73pt""#)
            && cuts.contains("KaTeX_Math")
            && cuts.contains("&lt;b&gt;")
    );
    let data = scratch.text("out/plots/paper/cuts.csv");
    let mut curves: Vec<_> =
        data.lines().skip(1).map(|line| line.rsplitn(3, ',').last().unwrap()).collect();
    curves.dedup();
    assert_eq!(curves, ["1,rusanov", "1,hll", "1,reference", "2,rusanov", "2,hll", "2,reference"]);
}

#[test]
fn a_wrong_name_is_an_error_before_anything_is_solved() {
    let scratch = Scratch::new();
    for (declaration, cause) in [
        ("tables: {a: {columns: [rho.E1, rh0.E2]}}", "did you mean `rho.E2`?"),
        ("tables: {a: {columns: relative_entrpy}}", "did you mean `relative_entropy`?"),
        ("tables: {a: {columns: rho}}", "did you mean `rho.E1`?"),
        ("tables: {a: {columns: energy_defect}}", "needs `analysis.defects`"),
        ("tables: {a: {columns: rho.E1, k: 15}}", "the nearest has 16"),
        ("tables: {a: {columns: rho.E1, time: 0.1}}", "needs `analysis.snapshots`"),
        ("tables: {a: {columns: rho.E1, label: 'a}b'}}", "a label may have"),
        ("tables: {a: {columns: rho.E1, caption: \"$\\rho$\"}}", "use single quotes"),
        ("tables: {a: {columns: rho.E1, caption: \"$\\kappa$\"}}", "use single quotes"),
        ("tables: {../a: {columns: rho.E1}}", "names files"),
        ("tables: {a: {columns: rho.E1}, A: {columns: rho.E1}}", "only in case"),
        ("tables: {a: {colums: rho.E1}}", "did you mean `columns`?"),
        ("figures: {a: {field: vortcity}}", "did you mean `vorticity`?"),
        ("figures: {a: {field: w}}", "there is no field `w`"),
        ("figures: {a: {field: rho, show: avrage}}", "did you mean `average`?"),
        ("figures: {a: {field: rho, cut: rho}}", "just one of"),
        ("figures: {a: {cut: rho, contours: 3}}", "`contours` does not apply"),
        ("figures: {a: {cut: rho, along: z}}", "no z axis"),
        ("figures: {a: {cut: rho, at: [0.5, 3]}}", "between 0 and 2"),
        ("figures: {a: {cut: rho, by: kappa}}", "nothing runs over `kappa`"),
        ("figures: {a: {density: rho}}", "needs a point"),
        ("figures: {a: {curves: E1, rows: k}}", "cannot run over `k`"),
        (
            "sweep: {height: [1, 2]}\nfigures: {a: {cut: rho, where: {height: 3}}}",
            "has no value `3`",
        ),
        ("analysis: {snapshots: 99}\nfigures: {a: {field: rho, time: all}}", "the limit is 64"),
        (
            "analysis: {snapshots: 2}\ntables: {a: {columns: rho.L1, time: all}}",
            "no values at the snapshots",
        ),
    ] {
        scratch.write("study.yaml", format!("{SMALL}{declaration}\n"));
        let outcome = scratch.shell("kconv run study.yaml --out out").failed(2, cause);
        assert!(
            outcome.stderr.contains("study.yaml:1") && !scratch.path("out").exists(),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn plot_takes_an_edited_study_and_solves_nothing() {
    let study = |more: &str| format!("{}{more}\n", SMALL.replace("format: []", "format: pdf"));
    let scratch = Scratch::with_study(&study("figures: {first: {field: rho}}"));
    scratch.shell("kconv plot study.yaml").failed(2, "holds no results");
    scratch.run("kconv run study.yaml && echo mine > results/study/paper/notes.txt");
    let runs = scratch.files("results/study/runs");
    scratch.write("study.yaml", study("analysis: {quantities: {mass: {integral: rho}}}\ntables: {second: {columns: [mass, u.E1]}}"));
    scratch.run("kconv plot study.yaml");
    let names = || Vec::from_iter(scratch.files("results/study/paper").into_keys());
    assert_eq!(names(), ["notes.txt", "second.csv", "second.tex"]);
    let table = scratch.text("results/study/paper/second.csv");
    scratch.run("rm results/study/paper/second.csv && kconv plot results/study");
    assert_eq!(scratch.text("results/study/paper/second.csv"), table);

    let record = scratch.read("results/study/study.json");
    scratch.shell("kconv plot study.yaml --set height=0.6").failed(2, "solved with other settings");
    assert!(
        scratch.read("results/study/study.json") == record
            && scratch.files("results/study/runs") == runs
    );

    // A flag that takes a level away leaves out what shows it.
    scratch.write("study.yaml", study("figures: {fine: {field: rho, k: 16}, any: {field: rho}}"));
    let warnings = scratch.run("kconv run study.yaml --set 'meshes=[6, 10]'").stderr;
    assert!(
        warnings.contains("`fine` is left out") && names() == ["any.pdf", "notes.txt"],
        "{warnings}"
    );
}

#[test]
fn another_solvers_files_get_declared_tables_too() {
    let scratch = Scratch::new();
    for k in [8, 16, 32, 64] {
        let row = |i: usize| {
            format!("{},2,{}\n", (i as f64 + 0.5) / k as f64, 1.0 + 64.0 / (k * k) as f64)
        };
        scratch.write(
            &format!("in/n{k}.csv"),
            format!("x,rho,mx\n{}", String::from_iter((0..k).map(row))),
        );
    }
    scratch.write("paper.yaml", "tables: {speeds: {columns: [u.L1, u.difference]}}");
    scratch.run("kconv analyze in --variables rho,mx --gamma 1.4 --values averages --paper paper.yaml --out out");
    assert_close(
        &scratch.column("out/paper/speeds.csv", "u.L1")[..3],
        &[63.0 / 128.0, 15.0 / 128.0, 3.0 / 128.0],
        1e-14,
    );
    assert_close(
        &scratch.column("out/paper/speeds.csv", "u.difference_order")[2..],
        &[2.0; 2],
        1e-10,
    );
    scratch.write("paper.yaml", "figures: {line: {cut: u}}");
    scratch.run("kconv plot out --paper paper.yaml");
    assert_eq!(Vec::from_iter(scratch.files("out/paper").into_keys()), ["line.pdf", "line.png"]);
}

#[test]
fn by_default_little_is_written_and_nothing_goes_stale() {
    let scratch = Scratch::with_study(SMALL);
    // The density stays constant.
    let shear =
        "--set boundary=periodic --set 'initial={rho: 1, u: sin(pi*y)}' --set plots.format=svg";
    scratch.run(&format!("kconv run study.yaml --out out {shear}"));
    let names = || {
        Vec::from_iter(
            scratch
                .files("out")
                .into_keys()
                .filter(|name| name.ends_with(".svg") || name.ends_with(".tex")),
        )
    };
    let few = names();
    assert!(
        few.contains(&"tables/errors_mx.tex".into()) && few.contains(&"plots/mx_levels.svg".into()),
        "{few:?}"
    );
    assert!(
        few.len() < 12 && few.iter().all(|name| !name.contains("rho") && !name.contains("my")),
        "{few:?}"
    );

    scratch.run("kconv plot out --all");
    let all = names();
    assert!(
        all.contains(&"tables/errors_my.tex".into())
            && all.contains(&"plots/rho_head_averages.svg".into())
    );
    let before = ["tables/differences_mx.tex", "plots/error_against_time.svg"]
        .map(|name| scratch.text(&format!("out/{name}")));
    scratch.run("kconv analyze out --norm integral");
    assert!(
        scratch.text("out/tables/differences_mx.tex") != before[0]
            && scratch.text("out/plots/error_against_time.svg") != before[1]
    );
    scratch.run(&format!("kconv run study.yaml --out out {shear} --set plots.all=true"));
    assert_eq!(names(), all);
    scratch.run(&format!("kconv run study.yaml --out out {shear}"));
    assert_eq!(names(), few);
}

#[test]
fn a_sweep_over_four_schemes_has_few_files() {
    let scratch = Scratch::with_study(SMALL);
    scratch.run(
        "kconv run study.yaml --out out --set equations=euler --set initial.p=1 --set reference= --set plots= \
         --set 'meshes=[4, 8, 12, 16, 24]' --set analysis.snapshots=2 --set 'sweep={scheme.name: [rusanov, hll, hllc, vfv]}'",
    );
    let count = scratch.files("out").keys().filter(|name| !name.contains("runs/")).count();
    assert!(count <= 240, "{count}");
}

#[test]
fn a_caption_is_one_sentence_and_the_report_has_the_notes() {
    let scratch = Scratch::with_study(SMALL);
    scratch
        .run("kconv run study.yaml --out out --set 'random={a: {uniform: [0, 1]}}' --set height=a");
    assert!(
        scratch
            .text("out/tables/errors_rho.tex")
            .contains("\\caption{Small: Errors of $\\rho$.}\n")
    );
    let report = scratch.text("out/report.html");
    assert!(report.contains("This is sample 0"));
    assert_eq!(report.matches("The usual errors in a level").count(), 1);
}
