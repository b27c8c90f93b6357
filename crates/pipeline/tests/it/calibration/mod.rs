//! How often the verdicts and the error estimates hold, on flows whose behaviour is known.
//! `make calibrate` prints the tables that `docs/reference/verdicts.md` quotes.

mod bars;
mod flows;
mod hypotheses;
mod trial;

use fastrand::Rng;
use rayon::prelude::*;

use flows::{Family, Truth};
use trial::Claim;

/// Each with its number of flows.
const QUICK: [(&str, Family, usize); 5] = [
    ("Euler tubes", flows::euler_tube, 5),
    ("barotropic tubes", flows::barotropic_tube, 3),
    ("tubes, meshes not nested", flows::tube_not_nested, 4),
    ("wrong reference: its speed", flows::wrong_speed, 2),
    ("vortex sheets", flows::coarse_vortex_sheets, 2),
];
const FULL: [(&str, Family, usize); 12] = [
    ("Euler tubes", flows::euler_tube, 60),
    ("barotropic tubes", flows::barotropic_tube, 30),
    ("tubes, meshes not nested", flows::tube_not_nested, 60),
    ("smooth vortices", flows::smooth_vortex, 8),
    ("explosions", flows::explosion, 8),
    ("wrong reference: its speed", flows::wrong_speed, 24),
    ("wrong reference: its γ", flows::wrong_gamma, 24),
    ("vortex sheets", flows::vortex_sheets, 24),
    ("defaults: tubes", flows::default_tube, 36),
    ("defaults: smooth vortices", flows::default_vortex, 3),
    ("defaults: explosions", flows::default_explosion, 4),
    ("defaults: vortex sheets", flows::default_sheets, 6),
];

#[derive(Clone, Copy, PartialEq)]
enum Grade {
    Decisive,
    Cautious,
    False,
}

fn grade(truth: Truth, claim: &Claim) -> Grade {
    match (truth, claim.verdict.as_str()) {
        (_, "inconclusive" | "too-few-levels") => Grade::Cautious,
        (Truth::Diverges, "no-strong-convergence") => Grade::Decisive,
        (Truth::Diverges, _) => Grade::False,
        (_, "converges-limit-open") if claim.has_reference => Grade::Cautious,
        (_, "converges-limit-open") => Grade::Decisive,
        (Truth::WrongReference, "converges-elsewhere") => Grade::Decisive,
        (Truth::Exact | Truth::Converges, "converges-to-reference") => Grade::Decisive,
        _ => Grade::False,
    }
}

#[derive(Default)]
struct Score {
    grades: Vec<Grade>,
    estimates: Vec<f64>,
    bars: Vec<bars::Bar>,
    weak_claims: Vec<bool>,
    consistency: Vec<String>,
}

impl Score {
    fn of(family: Family, flows: usize, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let flows: Vec<_> = (0..flows).map(|number| family(&mut random, number)).collect();
        let trial = |(number, flow)| trial::of(flow, 1000 * seed + number as u64);
        let trials: Vec<_> = flows.par_iter().enumerate().map(trial).collect();
        let mut score = Self::default();
        for (flow, trials) in flows.iter().zip(trials) {
            for claim in &trials.claims {
                let grade = grade(flow.truth, claim);
                if grade == Grade::False {
                    eprintln!("false: {} for {}\n", claim.verdict, claim.reason);
                }
                score.grades.push(grade);
            }
            score.estimates.extend(trials.estimates);
            score.bars.extend(trials.bars);
            score.consistency.extend(trials.consistency);
            score.weak_claims.extend(trials.weak_claims);
        }
        score
    }

    fn count(&self, grade: Grade) -> usize {
        self.grades.iter().filter(|own| **own == grade).count()
    }

    fn share(&self, grade: Grade) -> f64 {
        self.count(grade) as f64 / self.grades.len() as f64
    }

    fn share_of_estimates(&self, range: std::ops::Range<f64>) -> f64 {
        let within = self.estimates.iter().filter(|ratio| range.contains(ratio));
        within.count() as f64 / self.estimates.len() as f64
    }

    fn row(&self, name: &str) -> String {
        let weak = self.weak_claims.iter().filter(|&&claim| claim).count();
        let percent = |share: f64| {
            if share.is_nan() { String::new() } else { format!("{:.1}%", 100.0 * share) }
        };
        format!(
            "| {name} | {} | {} | {} | {} | {} | {} |",
            self.grades.len(),
            percent(self.share(Grade::Decisive)),
            self.count(Grade::False),
            percent(self.share_of_estimates(0.5..2.0)),
            percent(self.share_of_estimates(0.0..0.5)),
            percent(weak as f64 / self.weak_claims.len() as f64)
        )
    }
}

fn calibrate(families: &[(&str, Family, usize)], seed: u64) -> Score {
    println!(
        "| flows | verdicts | decisive | false | estimates within a factor 2 | below half | converges weakly |"
    );
    println!("|---|---|---|---|---|---|---|");
    let mut all = Score::default();
    for (number, &(name, family, flows)) in (0..).zip(families) {
        let score = Score::of(family, flows, 100 * seed + number);
        println!("{}", score.row(name));
        all.grades.extend(score.grades);
        all.estimates.extend(score.estimates);
        all.bars.extend(score.bars);
        all.consistency.extend(score.consistency);
    }
    assert!(all.share(Grade::False) <= 0.002);
    assert!(all.share(Grade::Decisive) >= 0.7);
    assert!(all.share_of_estimates(0.5..2.0) >= 0.8);
    assert!(all.share_of_estimates(0.0..0.5) <= 0.02);
    all
}

#[test]
fn quick() {
    let score = calibrate(&QUICK, 1);
    // So few flows leave the share uncertain by some percent.
    bars::judge(&score.bars, 0.9);
    hypotheses::calibrate(&score.consistency, 1, 1);
}

#[test]
#[ignore = "takes minutes; `make calibrate` runs it"]
fn full() {
    let seed =
        std::env::var("SEED").map_or(5, |text| text.parse().expect("SEED is a whole number"));
    let score = calibrate(&FULL, seed);
    bars::judge(&score.bars, 0.95);
    hypotheses::calibrate(&score.consistency, 20, seed);
}
