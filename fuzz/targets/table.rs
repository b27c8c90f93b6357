//! A table of results. The first byte stands for the flags.
#![no_main]

use kconv_pipeline::extrapolate::{Options, TableOptions, of_file, page};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&flags, text)) = input.split_first() else { return };
    let table = TableOptions {
        size: [None, None, Some("h=1"), Some("N")][usize::from(flags & 3)].map(String::from),
        dimensions: (flags & 4 != 0).then_some(2),
        decimal: None,
    };
    let limits = Vec::from_iter((flags & 8 != 0).then_some((None, 0.0)));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table");
    std::fs::write(&path, text).unwrap();
    if let Ok(results) = of_file(&path, &Options { table, limits, ..Options::default() }) {
        page(&results, false);
    }
});
