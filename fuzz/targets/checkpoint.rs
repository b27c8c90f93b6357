//! A checkpoint with a valid checksum, from which a level takes one step.
#![no_main]

use std::sync::{LazyLock};

use kconv_fuzz::{copy_folder, fixture};
use kconv_pipeline::{Observer, SolveOptions, Study, solve};

static STUDY: LazyLock<Study> =
    LazyLock::new(|| Study::open(fixture("format-1-rusanov/study.yaml"), &[]).unwrap());

struct Stopper;

impl Observer for Stopper {
    fn should_stop(&self) -> bool {
        true
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    copy_folder(&fixture("format-1-rusanov/interrupted"), folder.path());
    let body = &input[..input.len().saturating_sub(4)];
    let sealed = [body, &crc32fast::hash(body).to_le_bytes()].concat();
    std::fs::write(folder.path().join("runs/reference/checkpoint.bin"), sealed).unwrap();
    let mut options = SolveOptions::default();
options.only = Some("reference".into());
options.threads = Some(1);
    let _ = solve(&STUDY, &folder, &options, &Stopper);
});
