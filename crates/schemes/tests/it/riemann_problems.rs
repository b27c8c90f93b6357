//! Seeded random Riemann problems with default settings, against the exact solution.

use kconv_core::equations::Equations;
use kconv_core::pressure::PressureLaw;
use kconv_core::riemann::{Primitive, RiemannProblem, RiemannSolution};

use crate::support::{case, mesh, solve, state};

/// Density ratios up to 10⁷, and speeds up to Mach 20 of either side's own sound or the dense one's.
fn random_problem(random: &mut fastrand::Rng) -> (PressureLaw, RiemannProblem) {
    let gamma = if random.u8(..5) == 0 { 1.0 } else { 1.0 + 2.0 * random.f64() };
    let law = PressureLaw { a: 10f64.powf(4.0 * random.f64() - 2.0), gamma };
    let dense = 10f64.powf(4.0 * random.f64() - 2.0);
    let mut densities = [dense, dense * 10f64.powf(-7.0 * random.f64())];
    random.shuffle(&mut densities);
    let mach = [0.0, 1.0, 5.0, 20.0][random.usize(..4)];
    let [left, right] = densities.map(|rho| {
        let sound = law.sound_speed(if random.bool() { rho } else { dense });
        Primitive { rho, u: mach * sound * (2.0 * random.f64() - 1.0), p: None }
    });
    (law, RiemannProblem { left, right, position: 0.0 })
}

#[test]
fn random_problems_converge_about_as_well_as_by_rusanov() {
    let rounds = std::env::var("KCONV_RIEMANN_PROBLEMS").map_or(60, |count| count.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(1);
    let mut vacuums = 0;
    let mut ratios = Vec::new();
    for _ in 0..rounds {
        let (law, problem) = random_problem(&mut random);
        let exact = RiemannSolution::new(problem, Equations::Barotropic(law));
        vacuums += usize::from(exact.fan.left.star.rho == 0.0);
        let time = 0.7 / exact.reach(1.0).into_iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        let RiemannProblem { left, right, .. } = problem;
        let text = format!(
            "{{domain: {{x: [-1, 1]}}, boundary: outflow, pressure: {{a: {}, gamma: {}}}, final_time: {time}, \
             initial: {{rho: 'if(x < 0, {}, {})', u: 'if(x < 0, {}, {})'}}, meshes: [1]}}",
            law.a, law.gamma, left.rho, right.rho, left.u, right.u
        );
        let errors = |scheme: &str, k: usize| {
            let run =
                solve(&case(&text, &[&format!("scheme.name={scheme}"), &format!("meshes=[{k}]")]));
            let state = state(&run);
            let cells = mesh(&run).edges(0).array_windows();
            let wanted: Vec<_> = cells.map(|&[low, high]| exact.average(low, high, time)).collect();
            [0, 1].map(|c| {
                state[c].iter().zip(&wanted).map(|(q, exact)| (q - exact[c]).abs()).sum::<f64>()
                    / k as f64
            })
        };
        let [coarse, fine] = [128, 512].map(|k| errors("semi-implicit", k));
        let rusanov = errors("rusanov", 512);
        assert!((0..2).all(|c| fine[c] < coarse[c]), "{fine:?} after {coarse:?}: {text}");
        ratios.push(f64::max(fine[0] / rusanov[0], fine[1] / rusanov[1]));
    }
    ratios.sort_by(f64::total_cmp);
    let above = ratios.iter().filter(|&&ratio| ratio > 5.0).count();
    let worst = ratios[rounds - 1];
    println!(
        "Over Rusanov's error: median {:.2}, worst {worst:.2}, {above} above 5",
        ratios[rounds / 2]
    );
    // None of the default 60 may pass 5. Longer searches find a few that do: see `docs/reference/semi-implicit.md`.
    assert!(above <= rounds / 100 && worst < 10.0 && vacuums > 0);
}
