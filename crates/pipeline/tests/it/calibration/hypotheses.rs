//! How often the hypothesis of consistency is judged rightly, for schemes with and without a fault.

use fastrand::Rng;
use rayon::prelude::*;

use crate::tubes::{Fault, Output, Tube, outcomes, reasons};

const MESHES: [usize; 6] = [50, 100, 200, 400, 800, 1600];

type Faulty = fn(&mut Rng) -> Fault;

const SCHEMES: [(&str, Faulty); 4] = [
    ("a program's conservative scheme", |_| Fault::None),
    ("not conservative", |_| Fault::NotConservative),
    ("a wrong γ, by 0.1 to 0.3", |random| Fault::Gamma([1.3, 1.5, 1.6, 1.7][random.usize(..4)])),
    ("a fixed diffusion, 0.002 to 0.01", |random| {
        Fault::Diffusion(0.002 * 5f64.powf(random.f64()))
    }),
];

/// Its shock is strong enough for a scheme that is not conservative to miss it.
fn tube(random: &mut Rng, fault: Faulty) -> Tube {
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    let left = [1.0, between(-0.2, 0.4), 1.0];
    let right = [between(0.1, 0.5), between(-0.2, 0.2), between(0.05, 0.25)];
    Tube { sides: [left, right], jump: between(0.4, 0.55), fault: fault(random) }
}

/// Prints a row of the table, and asserts that no outcome is the `wrong` one.
fn judge(name: &str, outcomes: &[String], wrong: &str) {
    let count = |wanted: &str| outcomes.iter().filter(|own| *own == wanted).count();
    let [holds, unclear, fails] = ["holds", "unclear", "fails"].map(count);
    println!("| {name} | {} | {holds} | {unclear} | {fails} |", outcomes.len());
    assert_eq!(count(wrong), 0, "{name}");
}

/// `own` are the outcomes of kconv's own schemes, which are all conservative.
pub fn calibrate(own: &[String], tubes: usize, seed: u64) {
    println!("\n| scheme | studies | holds | unclear | fails |\n|---|---|---|---|---|");
    judge("kconv's own", own, "fails");
    let mut random = Rng::with_seed(seed);
    for (name, fault) in SCHEMES {
        let tubes: Vec<Tube> = (0..tubes).map(|_| tube(&mut random, fault)).collect();
        let wrong = if tubes[0].fault == Fault::None { "fails" } else { "holds" };
        let trial = |tube: &Tube| {
            let output = Output::of(&MESHES, |k| tube.frames(k, 32));
            let of_meshes = |meshes: &[usize]| {
                let results = output.analysed(meshes, &[]);
                if outcomes(&results)[2] == wrong {
                    eprintln!("false: {} for {tube:?}", reasons(&results));
                }
                outcomes(&results).swap_remove(2)
            };
            Vec::from_iter(MESHES.windows(4).map(of_meshes))
        };
        judge(name, &tubes.par_iter().flat_map(trial).collect::<Vec<_>>(), wrong);
    }
}
