//! A formula, as a constant and as initial data.
#![no_main]

const STUDY: &[u8] = b"
define: {R: 0.1, bump: x*y, height: 2}
domain: {x: [-1, 1], y: [0, 1]}
boundary: wall
pressure: {gamma: 1.4}
initial: {rho: 1, samples: 2}
final_time: 1
meshes: [2]
";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Ok(text) = str::from_utf8(input) else { return };
    let _ = kconv_study::evaluate_constant(text);
    let set = format!("initial.u='{}'", text.replace('\'', "''"));
    if let Ok(study) = kconv_study::Study::parse("study.yaml", STUDY, &[set]) {
        kconv_fuzz::start(&study);
    }
});
