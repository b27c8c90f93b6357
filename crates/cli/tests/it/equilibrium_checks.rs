//! An `equilibrium` that is not steady is refused.

use crate::support::Scratch;

const ATMOSPHERE: &str = "
equations: euler
define: {eps: 0, density: exp(-y - 0.5*x), P: density, U: 0, V: 0}
domain: {x: [0, 1], y: [0, 1]}
boundary: wall
pressure: {gamma: 1.4}
gravity: {x: -0.5, y: -1}
equilibrium: {rho: density, u: U, v: V, p: P}
initial: {rho: density, u: U, v: V, p: P + eps*exp(-60*((x - 0.5)^2 + (y - 0.5)^2)), quadrature: gauss}
final_time: 0.6
meshes: [12]
";

const RADIUS: &str = "sqrt((x - 0.5)^2 + (y - 0.5)^2)";

#[test]
fn a_state_that_is_not_steady_is_refused_with_a_place() {
    let scratch = Scratch::with_study(ATMOSPHERE);
    let at_rest = "gravity= --set density=1";
    for (flags, cause) in [
        ("gravity.y=-1.001".into(), "the momentum along y changes at the rate"),
        (
            "'P=density*(1 + 1e-4*exp(-900*((x - 0.3)^2 + (y - 0.8)^2)))'".into(),
            "is not steady: at x = 0.",
        ),
        (
            format!("{at_rest} --set 'P=if({RADIUS} < 0.05, 1.001, 1)'"),
            "the state jumps, and the flux of momentum",
        ),
        (
            format!(
                "{at_rest} --set boundary=outflow --set U=1 --set 'density=if(x + y < 1, 2, 1)' --set P=1"
            ),
            "the state jumps",
        ),
        (format!("{at_rest} --set U=0.1"), "the gas flows through the wall"),
        ("boundary=periodic".into(), "the other periodic end"),
        ("boundary=given --set 'exterior={rho: 1, p: 1}'".into(), "it differs from `exterior`"),
        (
            format!(
                "{at_rest} --set 'boundary={{x: periodic, y: wall}}' --set U=y^2 --set viscosity.shear=0.1"
            ),
            "is not steady",
        ),
        (
            format!(
                "{at_rest} --set 'boundary={{x: periodic, y: no-slip}}' --set U=1 --set viscosity.shear=0.1"
            ),
            "the gas slips along the wall",
        ),
        ("'equilibrium.p=P + t'".into(), "cannot depend on t"),
        ("'equilibrium.rho=x - 0.5'".into(), "the equilibrium density must be positive"),
        (
            "equations=barotropic --set initial.p= --set equilibrium.p=".into(),
            "the semi-implicit scheme cannot keep",
        ),
    ] {
        scratch.shell(&format!("kconv check study.yaml --set {flags}")).failed(2, cause);
    }
    assert!(
        scratch
            .run("kconv check study.yaml --set gravity.y=-1.0000003")
            .stderr
            .contains("not quite steady")
    );
}
