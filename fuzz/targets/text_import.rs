//! Another solver's text file.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let tables = ["csv", "dat", "txt", "tab", "tec", "asc", "q0001"];
    let vtk = ["vtk", "vtr", "vts", "vtu", "pvti", "pvtr", "pvts", "pvtu", "vtm", "vthb", "pvd"];
    kconv_fuzz::import(input, &[&tables[..], &vtk, &["xdmf"]].concat());
});
