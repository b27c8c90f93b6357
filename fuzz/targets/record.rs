//! A folder's `study.json`, a zero byte, and one level's `run.json`, which are then analysed.
#![no_main]

use kconv_fuzz::{copy_folder, fixture};
use kconv_pipeline::{AnalyseOptions, Writes, analyse};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    copy_folder(&fixture("format-1/finished"), folder.path());
    for (name, bytes) in
        ["study.json", "runs/8/run.json"].iter().zip(input.split(|&byte| byte == 0))
    {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mut options = AnalyseOptions::default();
options.writes = Writes::Nothing;
options.threads = Some(1);
    if let Ok(results) = analyse(&folder, &options, &()) {
        results.pages(false, true);
    }
});
