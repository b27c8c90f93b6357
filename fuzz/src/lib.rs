//! What the targets share.

use std::path::{Path, PathBuf};

use kconv_import::Options;
use kconv_study::Study;

/// Resolves a study as a run does, and samples the first row of its smallest mesh.
pub fn start(study: &Study) {
    let case = &study.cases[0];
    if case.ensemble.is_some() {
        let _ = study.sample(case, 0);
    }
    case.members().into_iter().for_each(|member| drop(member.fingerprint()));
    let Some(case) = case.gas.first() else { return };
    let level = &case.levels[0];
    if level.cell_count() <= 64.0
        && case.flow.initial.samples <= 16
        && let Ok(mesh) = case.flow.mesh(level)
    {
        let _ = case.flow.initial.sample(&mesh, 0..1, 0.0, |_| ());
    }
}

/// The input is a line with the file's extension and letters that stand for flags, and then the file.
pub fn import(input: &[u8], extensions: &[&str]) {
    let Some(end) = input.iter().position(|&byte| byte == b'\n') else { return };
    let line = String::from_utf8_lossy(&input[..end]);
    let bytes = &input[end + 1..];
    let (extension, flags) = line.split_once(' ').unwrap_or((&line, ""));
    if !extensions.contains(&extension) {
        return;
    }
    let count = if flags.contains('v') { 3 } else { flags.contains('r').into() };
    let variables = ["rho", "mx", "my"].into_iter().take(count);
    let options = Options {
        variables: variables.map(Into::into).collect(),
        domain: flags.contains('d').then(|| vec![[0.0, 3.0], [0.0, 1.0]]),
        shape: flags.contains('s').then(|| "3n,2n".parse().unwrap()),
        time: flags.contains('t').then_some(0.5),
        memory: Some(5e8),
        ..Options::default()
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("fort.{extension}"));
    std::fs::write(&path, bytes).unwrap();
    if let Ok(Some(fields)) = kconv_import::read(&path, &options)
        && fields.cells.is_some()
    {
        // As a level and as its reference, so that it is averaged onto a common mesh.
        let reference = folder.path().join(format!("copy.{extension}"));
        std::fs::write(&reference, bytes).unwrap();
        let options = Options { reference: Some(reference), onto: vec![3], ..options };
        let _ = kconv_import::collect(folder.path(), &options, folder.path(), &|| true);
    }
}

/// A file among the command line's test data.
pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/cli/tests/data").join(name)
}

pub fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        let from = entry.path();
        let to = to.join(entry.file_name());
        if from.is_dir() {
            copy_folder(&from, &to);
        } else {
            // `fs::copy` would fail when the fuzzer's timer interrupts it.
            std::fs::write(to, std::fs::read(from).unwrap()).unwrap();
        }
    }
}
