//! An `exterior` that cannot hold is refused.

use crate::support::Scratch;

const DUCT: &str = "
equations: euler
domain: {x: [0, 1], y: [0, 1]}
boundary: given
exterior: {rho: 1, p: 1}
pressure: {gamma: 1.4}
initial: {rho: 1 + 0.5*sin(5*x + 3*y), u: 0.3, v: x - 0.5, p: 1 + 3*(x + 0.3*y < 0.4)}
final_time: 0.3
meshes: [20]
";

#[test]
fn an_exterior_that_cannot_hold_is_refused_with_its_place() {
    let scratch = Scratch::with_study(DUCT);
    for (flags, cause) in [
        ("exterior=", "needs the block `exterior`"),
        ("exterior.p=", "the key `p` is missing"),
        ("'exterior.rho=x - 0.5'", "`exterior.rho` must be positive, but it is -0.5 at x = 0"),
        ("'exterior.p=0.2 - t'", "t = 0.206"),
        ("'exterior.u=sqrt(y - 0.5)'", "`exterior.u` must be finite"),
    ] {
        scratch.shell(&format!("kconv check study.yaml --set {flags}")).failed(2, cause);
    }
    let between_probes =
        "kconv run study.yaml --out out --only 20 --set 'exterior.p=if(0.095 < t < 0.11, -1, 1)'";
    scratch
        .shell(between_probes)
        .failed(1, "the state under `exterior` is not finite with a positive");
}
