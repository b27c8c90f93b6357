//! Another solver's text file.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    kconv_fuzz::import(input, &["csv", "dat", "txt", "tab", "tec", "asc", "q0001", "vtk", "vtr"]);
});
