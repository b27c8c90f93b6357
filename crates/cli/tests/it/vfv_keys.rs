//! The keys of the viscous finite volume scheme, and named schemes side by side.

use crate::support::Scratch;

const TUBE: &str = "{equations: euler, domain: {x: [0, 1]}, boundary: outflow, pressure: {gamma: 1.4}, final_time: 0.2, \
                    meshes: [1], initial: {rho: 1, p: 1}, scheme: {name: vfv}, reference: {name: exact-riemann}}";

#[test]
fn it_has_its_own_keys_and_no_reconstruction() {
    let scratch = Scratch::with_study(TUBE);
    assert!(
        scratch
            .run("kconv check study.yaml")
            .stdout
            .contains("integrator: ssp-rk3, cfl: 0.9, epsilon: 0.8, alpha: 1.8")
    );
    for (set, cause) in [
        ("scheme.reconstruction=mc", "`reconstruction` is ignored with `name: vfv`"),
        ("scheme.epsilon=-1", "`epsilon` must be above −1"),
        ("'scheme={name: hll, alpha: 1}'", "`alpha` is ignored with `name: hll`"),
    ] {
        scratch.shell(&format!("kconv check study.yaml --set {set}")).failed(2, cause);
    }
}

#[test]
fn named_schemes_are_set_side_by_side() {
    let scratch = Scratch::new();
    let run = "kconv run vanishing-viscosity --out out --set 'meshes=[8, 12, 16]' --set final_time=0.1 --set plots.format=png";
    scratch.run(run);
    let distances = scratch.column("out/tables/limit_distances.csv", "rho");
    assert!(distances.len() == 3 && distances.iter().all(|&distance| distance > 0.0));
    assert!(scratch.path("out/scheme=viscous/tables/dissipation.csv").exists());
    assert!(!scratch.path("out/scheme=inviscid/tables/dissipation.csv").exists());
    scratch
        .shell(&format!("{run} --set 'sweep.scheme={{a: {{final_time: 1}}}}'"))
        .failed(2, "only keys of `scheme`, `solver` and `viscosity`");
}
