//! Steps far longer than the sound waves allow.

use kconv_core::simd::Isa;
use kconv_core::time_loop::Run;

use crate::support::{assert_close, shipped, solve, start_with, state};

/// The vortex of the Mach sweep.
fn vortex(mach: f64, sets: &[&str]) -> crate::support::Case {
    shipped("mach-sweep", &[&[&format!("mach={mach}"), "initial.samples=2"][..], sets].concat())
}

fn cycles_of_a_solve(run: &Run) -> f64 {
    let summary = run.summary();
    assert_eq!(summary.energy_rises, 0);
    summary.linear_iterations as f64 / summary.newton_iterations as f64
}

#[test]
fn the_flow_tends_to_a_limit_as_the_mach_number_falls() {
    let fixed = ["meshes=[64]", "scheme={time_step: fixed, dt_over_h: 0.2}"];
    let [slow, slower, slowest] =
        [1e-2, 1e-3, 1e-4].map(|mach| state(&solve(&vortex(mach, &fixed))).swap_remove(1));
    assert_close(&slow, &slowest, 1e-3);
    assert_close(&slower, &slowest, 1e-5);
    assert!(slowest.iter().any(|&momentum| momentum > 0.5));
}

#[test]
fn the_cycles_grow_neither_with_the_stiffness_nor_with_the_mesh() {
    for (mach, k) in [(1e-3, 64), (1e-4, 64), (1e-4, 128), (1e-4, 512)] {
        let sets = [format!("meshes=[{k}]"), format!("final_time=1/{k}")];
        let cycles = cycles_of_a_solve(&solve(&vortex(mach, &[&sets[0], &sets[1]])));
        assert!(cycles < 7.0, "{cycles} at Mach {mach} on {k}²");
    }
}

#[test]
fn walls_odd_graded_and_3d_meshes_take_few_cycles_and_the_same_bits_in_any_chunks() {
    for sets in [
        &["meshes=[67]", "boundary=wall"][..],
        &["meshes=[45]", "cell_ratio.y=2"],
        &["meshes=[64]", "boundary=wall", "grading={x: s + 0.1*sin(2*pi*s), y: (s + s^2)/2}"],
        &[
            "meshes=[26]",
            "domain.z=[0, 1]",
            "boundary={x: wall, y: periodic, z: wall}",
            "initial.w=z*(1 - z)",
        ],
    ] {
        let case = vortex(1e-3, &[sets, &["final_time=0.02"]].concat());
        let [whole, cut] = [1, 3].map(|chunks| {
            let mut run = start_with(&case, Isa::best(), chunks);
            run.advance_to(case.flow.final_time).unwrap();
            (cycles_of_a_solve(&run), state(&run))
        });
        assert!(whole == cut && whole.0 < 10.0, "{sets:?}: {} cycles", whole.0);
    }
}
