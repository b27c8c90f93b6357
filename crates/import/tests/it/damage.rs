//! No damaged file panics, or takes long.

use std::path::Path;

use kconv_import::Options;

use crate::samples::{options, parse, samples};

/// Also those that real libraries wrote.
fn all_samples() -> Vec<(String, Vec<u8>, &'static [&'static str])> {
    let written = Path::new(env!("CARGO_MANIFEST_DIR")).join("../pipeline/tests/data");
    let paths = walkdir::WalkDir::new(written)
        .sort_by_file_name()
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let files = paths.filter(|path| path.is_file() && path.to_string_lossy().contains("/n2"));
    let real = files.map(|path| {
        (
            path.file_name().unwrap().display().to_string(),
            std::fs::read(&path).unwrap(),
            &["rho", "mx", "my"][..if path.to_string_lossy().contains("cells-") { 1 } else { 3 }],
        )
    });
    samples()
        .into_iter()
        .map(|(name, bytes, variables)| (name.into(), bytes, variables))
        .chain(real)
        .collect()
}

/// `KCONV_FUZZ_ROUNDS` makes the run longer.
#[test]
fn no_file_panics() {
    let pieces = [
        "\n",
        ",",
        ";",
        " ",
        "\"",
        "-",
        "0",
        "9999999999",
        "e308",
        "e-320",
        "nan",
        "#",
        "x",
        "(",
        "−",
        "\u{0}",
    ];
    let rounds =
        std::env::var("KCONV_FUZZ_ROUNDS").map_or(20_000, |rounds| rounds.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(23);
    let samples = all_samples();
    let mut refused = 0;
    for round in 0..rounds {
        let (name, mut bytes, variables) = samples[round % samples.len()].clone();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=bytes.len());
            let length = random.usize(..5);
            let piece = pieces[random.usize(..pieces.len())].bytes();
            match random.u8(..8) {
                0 => bytes.truncate(start),
                1..4 => bytes.iter_mut().skip(start).zip(piece).for_each(|(byte, new)| *byte = new),
                4 => bytes.iter_mut().skip(start).take(1).for_each(|byte| *byte = random.u8(..)),
                _ => drop(bytes.splice(start..bytes.len().min(start + length), piece)),
            }
        }
        let options = Options {
            domain: random.bool().then(|| vec![[0.0, 3.0], [0.0, 1.0]]),
            shape: (random.u8(..8) == 0).then(|| "3n,2n".parse().unwrap()),
            ..options(variables)
        };
        match std::panic::catch_unwind(|| parse(&name, &bytes, &options)) {
            Ok(Ok(Some((cells, values)))) => {
                assert_eq!(values.len(), cells.iter().product::<usize>() * variables.len().max(1))
            }
            Ok(_) => refused += 1,
            Err(_) => {
                panic!("{name} panics in round {round}: {:.2000}", String::from_utf8_lossy(&bytes))
            }
        }
    }
    assert!(refused > rounds / 4 && refused < rounds);
}

#[test]
fn a_size_beyond_the_memory_is_refused() {
    let bytes = crate::samples::npy("<f8", false, &[100, 100], &[0.0; 10_000]);
    let message =
        parse("a.npy", &bytes, &Options { memory: Some(1e5), ..Options::default() }).unwrap_err();
    assert!(message.contains("100 kB is available"), "{message}");
}
