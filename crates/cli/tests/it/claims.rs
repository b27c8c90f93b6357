//! Statements that a report could make, and that would be false.

use crate::support::Scratch;

const TUBE: &str = "
equations: euler
domain: {x: [0, 1]}
boundary: outflow
pressure: {gamma: 1.4}
initial: {rho: 'if(x < 0.5, 1, 0.125)', p: 'if(x < 0.5, 1, 0.1)'}
final_time: 0.2
meshes: [50, 100, 200, 400]
plots: {format: []}
";
const RUN: &str = "kconv run study.yaml --out out";

/// The coarse meshes damp the ripple, and each finer one lets it grow further.
const LAYER: &str = "
domain: {x: [0, 1/6], y: [0, 0.5]}
cell_ratio: {x: 1/6, y: 1/2}
boundary: {x: periodic, y: wall}
pressure: {gamma: 5/3}
initial:
  rho: if(y < 0.25, 2, 1)
  u: if(y < 0.25, -0.5, 0.5)
  v: if(abs(y - 0.25) < 0.025, -0.025*sin(12*pi*x), 0)
final_time: 0.4
meshes: [36, 72, 144, 288, 576]
scheme: {name: semi-implicit, time_step: fixed, dt_over_h: 0.5}
analysis: {self_referenced: true}
plots: {format: []}
";

#[test]
fn a_layer_that_starts_to_roll_up_converges_in_no_variable() {
    let scratch = Scratch::with_study(LAYER);
    scratch.run(RUN);
    let verdicts = scratch.text("out/tables/verdicts.csv");
    assert!(!verdicts.contains(",converges") && verdicts.contains("are coupled"), "{verdicts}");
    let errors = scratch.column("out/tables/reference_error.csv", "estimated_error");
    assert!(errors[0].is_finite() && errors[2].is_nan(), "{errors:?}");

    let held = verdicts.lines().filter(|line| line.contains("or less, and that held"));
    let number = |line: &str, before: &str, after: &str| -> f64 {
        line.split_once(after).unwrap().0.rsplit_once(before).unwrap().1.parse().unwrap()
    };
    let pairs =
        held.map(|line| [number(line, " to ", " (last"), number(line, "predict ", " or less")]);
    let pairs: Vec<_> = pairs.collect();
    assert!(!pairs.is_empty() && pairs.iter().all(|[found, bound]| found <= bound), "{pairs:?}");
}

#[test]
fn only_an_extremum_beside_a_jump_loses_its_bar() {
    let scratch = Scratch::with_study(TUBE);
    let quantities = "{top: {max: u}, twice: {formula: 2*top}, low: {min: -u}, fan: {max: u, where: x < 0.4}, \
                      bump: {max: rho*exp(-100*(x - 0.123)^2)}}";
    let summary = scratch.run(&format!("{RUN} --set 'analysis.quantities={quantities}'")).stdout;
    assert!(summary.contains("beside a jump"), "{summary}");
    let bars = scratch.column("out/tables/quantities.csv", "error_bar");
    let has_bar: Vec<bool> = bars.chunks(4).map(|own| own[3].is_finite()).collect();
    assert_eq!(has_bar, [false, false, false, true, true]);

    let across = "--set 'domain.y=[0, 1]' --set cell_ratio.x=0.04 --set 'meshes=[50, 100, 200]' --set reference.cells=200 \
                  --set \"initial={rho: 'if(y < 0.5, 1, 0.125)', p: 'if(y < 0.5, 1, 0.1)'}\"";
    scratch.run(&format!("{RUN} {across} --set 'analysis.quantities.top={{max: v}}'"));
    assert!(scratch.text("out/tables/quantities.csv").contains("beside a jump"));
}

#[test]
fn a_wave_of_no_strength_leaves_no_domain() {
    let scratch = Scratch::with_study(TUBE);
    for (u, leaves) in [(0.5, false), (3.0, true), (-3.0, true)] {
        let contact =
            format!("--set initial.p=5 --set initial.u={u} --set reference.name=exact-riemann");
        scratch.run(&format!("{RUN} --set 'meshes=[16]' {contact}"));
        assert_eq!(scratch.text("out/study.json").contains("A wave leaves"), leaves, "{u}");
    }
}

#[test]
fn schemes_are_ranked_only_against_one_reference() {
    let scratch =
        Scratch::with_study(&format!("{TUBE}sweep: {{scheme.reconstruction: [constant, mc]}}"));
    let run = format!(
        "{RUN} --set 'meshes=[8, 16, 32]' --set scheme.name=hllc --set 'plots.format=[svg]'"
    );
    for (is_own, is_ranked) in [(false, true), (true, false)] {
        scratch.run(&format!("{run} --set analysis.self_referenced={is_own}"));
        assert_eq!(scratch.path("out/plots/error_against_time.svg").exists(), is_ranked);
    }
}

/// Each level has a value of its own there, and the finest's is the reference's.
#[test]
fn a_histogram_of_all_levels_has_the_finest() {
    let scratch = Scratch::with_study(TUBE);
    let analysis = "--set 'analysis={self_referenced: true, histograms: [{at: [0.3]}]}'";
    scratch.run(&format!("{RUN} --set 'meshes=[8, 16, 64]' {analysis} --set 'plots.format=[svg]'"));
    let text = scratch.text("out/plots/rho_histogram_1.csv");
    let filled = |series: &str| -> Vec<&str> {
        let rows = text.lines().filter_map(|line| line.strip_prefix(series)?.rsplit_once(','));
        rows.filter(|(_, height)| height.parse::<f64>().unwrap() > 0.0)
            .map(|(place, _)| place)
            .collect()
    };
    let [all, finest] = ["k ≤ 64", "reference"].map(filled);
    assert!(!finest.is_empty() && finest.iter().all(|place| all.contains(place)), "{text}");
}
