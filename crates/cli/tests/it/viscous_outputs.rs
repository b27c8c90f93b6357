//! What the command checks and reports of a viscosity.

use crate::support::{Scratch, assert_close};
const SECOND_ORDER: [&str; 3] = [
    "scheme={name: hllc, reconstruction: mc}",
    "scheme={name: hllc, integrator: hancock}",
    "scheme={name: hllc, reconstruction: characteristic-weno5}",
];

const SHEAR_WAVE: &str = "
define: {wave: 0.2*exp(-8*pi^2*0.01*t)*sin(2*pi*(x + y - 0.3*t))}
domain: {x: [0, 1], y: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
viscosity: {shear: 0.01, bulk: 0.005}
initial: {rho: 1, u: 0.3 + wave, v: -wave}
final_time: 0.5
meshes: [32]
reference: {name: formula, solution: {rho: 1, u: 0.3 + wave, v: -wave}}
";

const COUETTE: &str = "
equations: euler
define: {T: 1 + 0.2*y + 0.72*0.4/1.4/2*y*(1 - y)}
domain: {x: [0, 1], y: [0, 1]}
cell_ratio: {x: 0.125}
boundary: {x: periodic, y: no-slip}
walls: {u: y, temperature: 1 + 0.2*y}
pressure: {gamma: 1.4}
viscosity: {shear: 0.05, prandtl: 0.72}
initial: {rho: 1/T, u: y, p: 1}
final_time: 3
meshes: [32]
reference: {name: formula, solution: {rho: 1/T, u: y, p: 1}}
";

#[test]
fn check_counts_the_viscous_steps_and_says_what_sets_them() {
    let scratch = Scratch::with_study(COUETTE);
    for scheme in SECOND_ORDER.into_iter().chain(["scheme.name=vfv"]) {
        let sets = [scheme, "meshes=[160]", "final_time=0.02"];
        let plan = kconv_pipeline::plan(
            &kconv_pipeline::Study::parse("study.yaml", COUETTE, &sets).unwrap(),
        )
        .unwrap();
        let flags: String = sets.iter().map(|set| format!(" --set '{set}'")).collect();
        scratch.run(&format!("kconv run study.yaml --out out --only 160{flags}"));
        let steps = scratch.column("out/runs/160/history.csv", "step").len() as f64 - 1.0;
        assert!(
            (plan.levels[0].steps / steps - 1.0).abs() < 0.05,
            "{scheme}: {}, {steps}",
            plan.levels[0].steps
        );
    }
    let text = scratch
        .run("kconv check study.yaml --set 'meshes=[8, 64]' --set viscosity.shear=0.01")
        .stdout;
    assert!(text.contains("The viscosity sets the step at k = 64."), "{text}");
}

#[test]
fn the_report_separates_the_dissipation() {
    let scratch = Scratch::with_study(SHEAR_WAVE);
    scratch.run("kconv run study.yaml --out out --set 'meshes=[16, 32]' --set plots.format=png");
    let [total, physical, numerical] = ["total", "physical", "numerical"]
        .map(|name| scratch.column("out/tables/dissipation.csv", name));
    assert!(numerical[0] > numerical[1] && numerical[1] > 0.0);
    assert_close(&[physical[1] + numerical[1]], &[total[1]], 1e-12);
    assert_eq!(
        scratch.column("out/runs/32/history.csv", "viscous_dissipation").last(),
        Some(&physical[1])
    );
    assert!(scratch.path("out/plots/dissipation.png").exists());
}

#[test]
fn settings_that_cannot_hold_are_refused() {
    let scratch = Scratch::with_study(COUETTE);
    for (flags, cause) in [
        ("viscosity.shear=-1", "`viscosity.shear` must be zero or positive, not -1"),
        ("'viscosity.bulk=0.01 - h'", "for k = 32, `viscosity.bulk` must be"),
        ("viscosity.shear=x", "cannot depend on x"),
        ("viscosity.shear=rho", "only `source` and quantities may use the state"),
        ("final_time=h", "all levels must share it"),
        ("viscosity.conductivity=1", "either `conductivity` or `prandtl`"),
        ("viscosity=", "`no-slip` needs a positive `viscosity.shear`"),
        ("viscosity.prandtl=", "the wall's temperature would be ignored"),
        ("'walls.temperature=1 - t'", "`walls.temperature` must be positive"),
        ("walls.w=1", "the domain is 2D"),
    ] {
        scratch.shell(&format!("kconv check study.yaml --set {flags}")).failed(2, cause);
    }
    assert!(
        scratch
            .run("kconv check study.yaml --set walls.v=0.1")
            .stderr
            .contains("A wall lets no gas through")
    );
    Scratch::with_study(&COUETTE.replace("no-slip", "wall"))
        .shell("kconv check study.yaml")
        .failed(2, "`walls` is ignored");
}
