//! Seeded mutations of study files: each is loaded or refused, and none panics.
//! `KCONV_FUZZ_ROUNDS` makes the run longer.

use crate::{BASE, load};

const MORE: &str = "grading: {y: s^2}
cell_ratio: {x: 0.5}
sweep: {A: [0.1, 0.2], scheme.name: [rusanov]}
analysis: {snapshots: 2, norms: [2], histograms: [{at: [0, 0.5], window: 0.1}]}
plots: {range: {rho: [1, 2]}, cut_along: y}
published: {source: s, errors: {rho: {E1: [1, 2]}}}
";
const RIEMANN: &str = "domain: {x: [-1, 1]}\nboundary: outflow\npressure: {a: 1, gamma: 1.4}\ninitial:\n  rho: if(x < 0, 2, 1)\n  \
                       u: 0.5\nfinal_time: 0.1\nmeshes: [8]\nreference: {name: exact-riemann}\n";
const PIECES: [&str; 40] = [
    "[", "]", "{", "}", ",", ":", ": ", "- ", "\n", "\n  ", "\t", "&a ", "*a", "<<: ", "? ",
    "!!x ", "|", ">", "'", "\"", "#", "(", ")", "0", "-", "e308", "e-308", "e-320", "999999", "/0",
    "x", "s", ".", "π", "\u{feff}", "\u{85}", "---\n", "~", "%", "\\",
];

#[test]
fn no_study_file_panics() {
    let rounds = std::env::var("KCONV_FUZZ_ROUNDS").map_or(6000, |rounds| rounds.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(17);
    let mut loaded = 0;
    let full = format!("{BASE}{MORE}");
    for round in 0..rounds {
        let mut bytes = [full.as_str(), RIEMANN][round % 2].as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..bytes.len());
            let span = start..bytes.len().min(start + random.usize(..6));
            let new = match random.u8(..8) {
                0 => vec![random.u8(..)],
                1 => Vec::new(),
                2 => bytes[random.usize(..=start)..span.end].to_vec(),
                _ => PIECES[random.usize(..PIECES.len())].into(),
            };
            bytes.splice(span, new);
        }
        match std::panic::catch_unwind(|| load(&bytes, &[]).map(drop)) {
            Ok(Ok(())) => loaded += 1,
            Ok(Err(message)) => assert!(message.starts_with("study.yaml:"), "{message}"),
            Err(_) => panic!("this file panics:\n{}", String::from_utf8_lossy(&bytes)),
        }
    }
    assert!(loaded > rounds / 100 && loaded < rounds / 2, "{loaded} of {rounds} loaded");
}
