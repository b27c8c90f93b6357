//! The advice on the step of a slow flow.

use crate::support::Scratch;

#[test]
fn a_slow_flow_is_told_its_cfl_and_a_sound_wave_is_not() {
    let scratch = Scratch::new();
    let slow = "mach-sweep --set mach=1e-2 --set 'meshes=[8, 16]' --set final_time=0.01";
    let advice = "At Mach 0.0099, `scheme.cfl: 26` fits";
    let checked =
        scratch.run(&format!("kconv check {slow} --set scheme.cfl=0.5 --set 'meshes=[64]'")).stdout;
    assert!(checked.contains(advice), "{checked}");
    assert!(
        scratch
            .run(&format!("kconv run {slow} --only 16 --set scheme.cfl=0.5"))
            .stderr
            .contains("At Mach")
    );
    let wave = "--set 'initial={rho: 1 + mach*sin(2*pi*x), u: sin(2*pi*x)}' --set scheme.cfl=0.5";
    for flags in ["", wave] {
        assert!(!scratch.run(&format!("kconv check {slow} {flags}")).stdout.contains("At Mach"));
    }
}
