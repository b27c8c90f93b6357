//! Standard tests on which a scheme goes wrong get one warning, and none once its advice is taken.

use crate::support::Scratch;

/// Of one level, with these `--set` values.
fn warnings(study: &str, level: usize, sets: &[&str]) -> Vec<String> {
    let sets: String = sets.iter().map(|set| format!(" --set '{set}'")).collect();
    let command = format!("kconv run study.yaml --set 'meshes=[{level}]' --only {level}{sets}");
    let stderr = Scratch::with_study(study).run(&command).stderr;
    stderr.lines().filter(|line| line.starts_with("warning: ")).map(String::from).collect()
}

#[track_caller]
fn assert_one(warnings: &[String], words: &[&str]) {
    let has_words = |warning: &String| words.iter().all(|word| warning.contains(word));
    assert!(warnings.len() == 1 && has_words(&warnings[0]), "{warnings:#?}");
}

#[track_caller]
fn assert_none(warnings: &[String]) {
    assert!(warnings.is_empty(), "{warnings:#?}");
}

/// A Mach 5 shock runs down along y.
const PLANE_SHOCK: &str = "
equations: euler
random: {a: {uniform: [-1, 1]}}
define: {noise: 1e-7, behind: y > 0.875}
domain: {x: [0, 0.05], y: [0, 1]}
cell_ratio: {x: 0.05}
boundary: {x: periodic, y: outflow}
pressure: {gamma: 1.4}
initial:
  rho: if(behind, 5, 1) * (1 + noise*a(floor(240*x), floor(240*y)))
  v: if(behind, -4*sqrt(1.4), 0)
  p: if(behind, 29, 1)
final_time: 0.13
meshes: [1]
";

#[test]
fn a_shock_that_breaks_into_stripes() {
    let hll = "scheme={name: hll, reconstruction: van-leer}";
    for sets in
        [&["scheme={name: hllc, reconstruction: van-leer, cfl: 0.5}"][..], &[hll, "scheme.cfl=0.9"]]
    {
        assert_one(
            &warnings(PLANE_SHOCK, 240, sets),
            &["stripes", "`scheme.name: robust-hllc` and `scheme.integrator: hancock`"],
        );
    }
    for sets in [
        &[][..],
        &[hll, "scheme.name=hllc", "noise=0"],
        &["scheme={name: robust-hllc, integrator: hancock}"],
        &[hll],
        &[hll, "scheme.cfl=0.5", "noise=0.1"],
    ] {
        assert_none(&warnings(PLANE_SHOCK, 240, sets));
    }
}

#[test]
fn gas_that_enters_supersonically_through_an_outflow_end() {
    let study = "{domain: {x: [0, 1]}, boundary: outflow, pressure: {gamma: 1.4}, final_time: 0.2, meshes: [1], \
                 initial: {rho: 1 + 0.3*x^2, u: -3}}";
    // The second becomes supersonic only as it falls.
    for sets in
        [&[][..], &["initial.u=0", "gravity={x: -20}", "source={rho: 10*x}"], &["scheme.name=hll"]]
    {
        assert_one(&warnings(study, 100, sets), &["faster than sound", "`outflow`", "far-field"]);
    }
    let jump = "initial={rho: \"if(x < 0.5, 2, 1)\", u: -3}";
    for sets in [
        &["boundary=far-field"][..],
        &["initial.u=-0.5"],
        &[jump],
        &["boundary={x: [outflow, far-field]}"],
    ] {
        assert_none(&warnings(study, 100, sets));
    }
}

#[test]
fn an_outflow_end_that_cannot_be_right() {
    let study = "{equations: euler, domain: {x: [0, 1]}, boundary: outflow, pressure: {gamma: 1.4}, final_time: 1, meshes: [1]}";
    let atmosphere =
        ["initial={rho: exp(-x), p: exp(-x)}", "gravity.x=-1", "boundary={x: [wall, outflow]}"];
    let stream = [
        "initial={rho: 1, u: 0.3, p: 1}",
        "exterior={rho: 1, u: 0.3, p: 1}",
        "boundary={x: [given, outflow]}",
    ];
    let shocks =
        ["initial={rho: 1, u: sign(0.5 - x), p: 1}", "title=Two shocks", "boundary=outflow"];
    for (sets, cause) in
        [(atmosphere, "no weight"), (stream, "sets no pressure"), (shocks, "a shock has left")]
    {
        assert_one(&warnings(study, 100, &sets), &[cause, "`far-field`"]);
        let cured = sets[2].replace("outflow", "far-field");
        assert_none(&warnings(study, 100, &[sets[0], sets[1], &cured]));
    }
    for scheme in ["scheme.name=hll", "scheme.reconstruction=weno5"] {
        assert_one(&warnings(study, 101, &[shocks[0], scheme]), &["a shock has left"]);
    }
    let supersonic_behind = "initial={rho: \"if(x < 0.2, 216/41, 1)\", u: 5.7517*(x < 0.2), p: \"if(x < 0.2, 251/6, 1)\"}";
    for sets in [
        &[shocks[0], "final_time=0.3"][..],
        &[supersonic_behind],
        &["initial={rho: 1, u: sign(x - 0.5), p: 1}"],
        &["initial={rho: 1 + 0.5*exp(-99*(x - 0.5)^2), u: 0.5, p: 1 + 0.2*exp(-50*(x - 0.5)^2)}"],
        &["initial={rho: 1, u: 2, p: 1}", "exterior={rho: 2, u: 2, p: 1}", stream[2]],
    ] {
        assert_none(&warnings(study, 100, sets));
    }
}

#[test]
fn a_slow_vortex_that_an_upwind_flux_destroys() {
    let study = "{define: {mach: 0.01, f: exp((1 - (x^2 + y^2)/0.01)/2), r: 1 - (mach*f)^2/2}, \
                 domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}, boundary: periodic, pressure: {a: 0.5/mach^2, gamma: 2}, \
                 initial: {rho: r, u: 1 - 10*y*f, v: 10*x*f}, final_time: 0.05, meshes: [1], scheme: {name: hllc}}";
    let full = ["equations=euler", "pressure={gamma: 2}", "initial.p=0.5*r^2/mach^2"];
    for (sets, cure) in [(&[][..], "semi-implicit"), (&full, "low-mach-hllc")] {
        assert_one(&warnings(study, 32, sets), &["at Mach 0.02", "upwind", cure]);
    }
    let cured = [&full[..], &["scheme={name: low-mach-hllc, reconstruction: van-leer}"]].concat();
    for sets in [&["scheme={name: semi-implicit, cfl: 20}"][..], &["mach=0.5"], &cured] {
        assert_none(&warnings(study, 48, sets));
    }
}

#[test]
fn a_pressure_that_is_lost_as_the_gas_falls() {
    let study = "{equations: euler, domain: {x: [0, 1]}, boundary: periodic, pressure: {gamma: 1.4}, gravity: {x: -2}, \
                 initial: {rho: 2 + cos(2*pi*x), p: 4e-3}, final_time: 1, meshes: [1]}";
    assert_one(&warnings(study, 64, &["scheme.name=hllc"]), &["`gravity`", "kinetic energy"]);
    assert_none(&warnings(study, 64, &[]));
}

#[test]
fn data_that_are_too_rough_for_their_cells() {
    let study = "{equations: euler, domain: {x: [0, 1], y: [0, 1]}, boundary: wall, pressure: {gamma: 1.4}, \
                 initial: {rho: 1, p: 1, quadrature: adaptive}, final_time: 1e-4, meshes: [1]}";
    let rough = "initial.rho=2 + sin(1e5*x*y)";
    assert_one(&warnings(study, 24, &[rough]), &["k = 24: `initial`", "`initial.samples`"]);
    assert_one(&warnings(study, 24, &["source.rho=sin(1e5*x*y)"]), &["k = 24: `source`"]);
    assert_none(&warnings(study, 24, &[rough, "initial.quadrature=", "initial.samples=4"]));
    for data in [
        "initial.rho=if(y < 0.5 + 1e-4*sin(2*pi*x), 2, 1)",
        "initial.p=if(hypot(x, y) < 0.03, 1e3, 1e-3)",
        "initial.rho=2 + cos(2*pi*95*x)*x",
    ] {
        assert_none(&warnings(study, 24, &[data]));
    }

    let scratch = Scratch::with_study(study);
    for command in ["check", "run"] {
        let flags = format!(
            "--set 'meshes=[8, 16]' --set 'plots={{format: [], width_mm: 40}}' --set '{rough}'"
        );
        let stderr = scratch.run(&format!("kconv {command} study.yaml {flags}")).stderr;
        assert!(stderr.contains("warning: k = 8, 16, reference: `initial` has"), "{stderr}");
    }
}
