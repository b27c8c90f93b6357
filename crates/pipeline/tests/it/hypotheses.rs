//! What is said of the theorem's hypotheses, on flows and programs for which the answer is known.

use std::f64::consts::TAU;

use kconv_pipeline::Results;

use crate::sequences::column;
use crate::tubes::{END, Fault, Output, Tube, conserved, measured, outcomes, reasons};

const MESHES: [usize; 4] = [128, 256, 512, 1024];

fn of_tube(tube: Tube, intervals: usize) -> Results {
    Output::of(&MESHES, |k| tube.frames(k, intervals)).analysed(&MESHES, &[])
}

/// Frames of ρ, u and p as functions of x, t and k.
fn of_formula(intervals: usize, state: impl Fn(f64, f64, f64) -> [f64; 3]) -> Results {
    let frames = |k: usize| {
        let frame = |number: usize| {
            let time = END * number as f64 / intervals as f64;
            (0..k)
                .map(|cell| conserved(state((cell as f64 + 0.5) / k as f64, time, k as f64)))
                .collect()
        };
        (0..=intervals).map(frame).collect()
    };
    Output::of(&MESHES, frames).analysed(&MESHES, &[])
}

#[test]
fn a_conservative_scheme_is_consistent_and_one_with_a_fault_is_not() {
    let right = of_tube(Tube::sod(Fault::None), 16);
    assert_eq!(outcomes(&right), ["holds"; 3], "{}", reasons(&right));
    for fault in [Fault::NotConservative, Fault::Gamma(1.5), Fault::Diffusion(0.02)] {
        let wrong = of_tube(Tube::sod(fault), 16);
        assert_eq!(outcomes(&wrong)[2], "fails", "{fault:?}: {}", reasons(&wrong));
    }
}

/// The wave is an exact solution. With 16 periods, 16 snapshots see it stand still.
#[test]
fn too_few_snapshots_give_no_claim() {
    for (periods, intervals) in [(1.0, 2), (1.3, 4), (16.0, 16), (5.3, 16)] {
        let u = periods / END;
        let results =
            of_formula(intervals, |x, t, _| [1.0 + 0.2 * (TAU * (x - u * t)).sin(), u, 1.0]);
        assert_eq!(outcomes(&results)[2], "unclear", "{periods}");
        assert_ne!(outcomes(&results)[1], "fails", "{periods}");
        assert!(reasons(&results).contains("more snapshots"), "{}", reasons(&results));
    }
}

/// A standing shock at Mach 2 is a weak solution in either direction. Only one of them produces entropy.
#[test]
fn an_expansion_shock_is_consistent_and_not_stable() {
    let ahead = [1.0, 2.0 * 1.4_f64.sqrt(), 1.0];
    let behind = [8.0 / 3.0, ahead[1] * 3.0 / 8.0, 4.5];
    for (sides, stability) in [([ahead, behind], "holds"), ([behind, ahead], "fails")] {
        let results = of_formula(16, |x, _, _| sides[usize::from(x > 0.375)]);
        assert_eq!(outcomes(&results), ["holds", stability, "holds"], "{}", reasons(&results));
    }
}

const COLLISION: &str = "
domain: {x: [-1, 1]}
boundary: outflow
pressure: {a: 1, gamma: 1.4}
initial: {rho: 'if(x < 0, 1, 0.2)', u: 'if(x < 0, 1.5, 0)'}
final_time: 0.2
meshes: [64, 128, 256, 512]
analysis: {consistency: true, self_referenced: true}
";

#[test]
fn a_dirac_measure_and_a_vacuum_break_the_bounds() {
    let run = |sets: &[&str]| measured(COLLISION, sets, tempfile::tempdir().unwrap().path());
    assert_eq!(outcomes(&run(&[])), ["holds"; 3]);

    let spike = run(&["pressure.a=1e-10"]);
    assert_eq!(outcomes(&spike)[..2], ["fails", "holds"]);
    assert_ne!(outcomes(&spike)[2], "fails");
    assert!(reasons(&spike).contains("largest ρ grows"));
    assert!(column(&spike, "bounds", "rho_max").is_sorted());

    let vacuum = run(&["pressure.a=0.01", "initial.u=2*sign(x)", "scheme.name=hll"]);
    assert_eq!(outcomes(&vacuum)[0], "fails");
    assert!(reasons(&vacuum).contains("least ρ falls"));
}

/// The viscosity of `vfv` is h^α, which for a tiny α does not vanish on any mesh in reach.
#[test]
fn kconvs_own_schemes_can_fail_too() {
    let sets = ["scheme={name: vfv, alpha: 0.01}", "meshes=[16, 32, 64, 128]", "final_time=0.02"];
    let results = measured(COLLISION, &sets, tempfile::tempdir().unwrap().path());
    assert_eq!(outcomes(&results)[2], "fails", "{}", reasons(&results));
}

#[test]
fn steps_that_amplify_waves_are_not_stable() {
    let unstable = "scheme={name: hll, reconstruction: mc, integrator: forward-euler}";
    let sets = [unstable, "initial={rho: 1 + 0.2*sin(pi*x)}", "boundary=periodic"];
    let results = measured(COLLISION, &sets, tempfile::tempdir().unwrap().path());
    assert_ne!(outcomes(&results)[1], "holds", "{}", reasons(&results));
}

#[test]
fn a_source_that_jumps_in_time_makes_nothing_fail() {
    for end in [0.0333, 0.07, 0.11, 0.151] {
        let source = format!("source.mx=3*(t < {end})*sin(pi*x)");
        let sets = [&source, "initial={rho: 1}", "scheme={name: hll, reconstruction: mc}"];
        let results = measured(COLLISION, &sets, tempfile::tempdir().unwrap().path());
        assert!(outcomes(&results).iter().all(|own| own != "fails"), "{}", reasons(&results));
    }
}
