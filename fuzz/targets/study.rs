//! A study file.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Ok(study) = kconv_study::Study::parse("study.yaml", input, &[]) {
        kconv_fuzz::start(&study);
    }
});
