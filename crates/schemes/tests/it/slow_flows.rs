//! `low-mach-hllc`, on Gresho's steady vortex.

use crate::support::*;

const GRESHO: &str = "
equations: euler
define: {M: 0.01, r: 'hypot(x, y)', turning: 'if(r < 0.2, 5, if(r < 0.4, 2/r - 5, 0))'}
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
boundary: periodic
pressure: {gamma: 1.4}
initial:
  rho: 1
  u: -y*turning
  v: x*turning
  p: 1/(1.4*M^2) + if(r < 0.2, 12.5*r^2, if(r < 0.4, 12.5*r^2 + 4*(1 - 5*r + log(5*r)), 4*log(2) - 2))
final_time: 0.2
meshes: [32]
";

fn relative_error(flux: &str, mach: f64) -> f64 {
    let case = case(
        GRESHO,
        &[&format!("scheme={{name: {flux}, reconstruction: van-leer}}"), &format!("M={mach}")],
    );
    let [first, last] = [start(&case), solve(&case)].map(|run| state(&run).remove(1));
    first.iter().zip(last).map(|(a, b)| (a - b).abs()).sum::<f64>()
        / first.iter().map(|m| m.abs()).sum::<f64>()
}

#[test]
fn its_error_does_not_grow_as_the_mach_number_falls() {
    let [fast, slow] = [0.1, 0.002].map(|mach| relative_error("low-mach-hllc", mach));
    assert!(fast < 0.05 && slow < 0.05, "{fast} {slow}");
    assert!(relative_error("robust-hllc", 0.01) > 0.25);
}

#[test]
fn it_refuses_a_split_step() {
    for integrator in ["hancock", "symmetric-hancock"] {
        let sets = [format!("scheme={{name: low-mach-hllc, integrator: {integrator}}}")];
        let refusal =
            kconv_study::Study::parse("study.yaml", GRESHO.as_bytes(), &sets).err().unwrap();
        assert!(refusal.0.contains("unstable"), "{refusal}");
    }
}

#[test]
fn it_is_the_default_for_slow_data_with_little_sound() {
    for (sets, is_slow) in [
        (&[][..], true),
        (&["M=0.1", "initial.p=100"], true),
        (&["domain.z=[0, 1]"], true),
        (&["gravity.y=-1", "initial={rho: exp(-y), p: exp(-y), u: 0.01*tanh(y/0.05)}"], true),
        (&["M=0.5"], false),
        (&["initial={rho: 1, p: 1 + 0.01*exp(-50*r^2)}"], false),
        (&["initial={rho: 1, p: 1, u: 0.01*sin(2*pi*x)}"], false),
        (&["scheme.integrator=hancock"], false),
    ] {
        let scheme = if is_slow {
            "low-mach-hllc, reconstruction: van-leer, integrator: ssp-rk2, cfl: 0.7"
        } else {
            "robust-hllc"
        };
        assert!(
            case(GRESHO, sets).resolved.contains(&format!("scheme: {{name: {scheme}")),
            "{sets:?}"
        );
    }
}

#[test]
fn it_is_the_default_reference_for_a_very_slow_barotropic_flow() {
    for (mach, flux) in [("mach=0.1", "robust-hllc"), ("mach=0.002", "low-mach-hllc")] {
        let resolved = shipped("mach-sweep", &[mach, "reference="]).resolved;
        assert!(resolved.contains(&format!("reference: {{name: {flux}")), "{resolved}");
    }
}
