//! Another solver's binary file. HDF5 and NetCDF are left out: libraries parse those.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let marks: [&[u8]; 2] = [b"\x89HDF", b"\nCDF"];
    if !input.windows(4).any(|bytes| marks.contains(&bytes)) {
        let extensions = ["bin", "dat", "npy", "npz", "mat", "vtk", "vti", "vtr", "vts", "vtu"];
        kconv_fuzz::import(input, &extensions);
    }
});
