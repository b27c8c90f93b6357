//! `expect` against a real scheme with one bug at a time. The scheme must pass, and no bug may.
//!
//! It solves u_t + a u_x = ν u_xx + s on [0, 1] by central finite volumes and Heun's method, with the exact
//! solution's values on the boundary. The source makes that u = 1 + e⁻ᵗ sin(3x + 1 − t).

use std::path::Path;

use kconv_pipeline::{AnalyseOptions, ImportOptions, Results, Writes, analyse, import};

const A: f64 = 1.0;
const NU: f64 = 0.1;
const END: f64 = 0.25;
const SOLUTION: &str = "u=1 + exp(-0.25)*sin(3*x + 0.75)";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bug {
    None,
    /// Each of these is a factor…
    Speed(f64),
    Viscosity(f64),
    Source(f64),
    FinalTime(f64),
    Output(f64),
    /// …and each of these a distance, a number of cells or an amount.
    Shift(f64),
    ShiftInCells(f64),
    Offset(f64),
    BoundaryValue(f64),
    Noise(f64),
    NoiseAlone(f64),
    Constant(f64),
    /// The boundary value is put into the ghost cell, at this end.
    FirstOrderBoundary(usize),
    FrozenBoundary,
    Upwind,
    NoSteps,
    Mirrored,
    CoarsestMeshAlways,
}

fn exact(x: f64, t: f64) -> f64 {
    1.0 + (-t).exp() * (3.0 * x + 1.0 - t).sin()
}

/// The cell average of e⁻ᵗ sin(3x + 1 − t + phase).
fn average(x: f64, h: f64, t: f64, phase: f64) -> f64 {
    (-t).exp() * (3.0 * x + 1.0 - t + phase).sin() * (1.5 * h).sin() / (1.5 * h)
}

fn solve(k: usize, bug: Bug) -> Vec<f64> {
    macro_rules! of {
        ($kind:ident, $default:expr) => {
            if let Bug::$kind(value) = bug { value } else { $default }
        };
    }
    if bug == Bug::CoarsestMeshAlways {
        return solve(8, Bug::None).into_iter().flat_map(|value| vec![value; k / 8]).collect();
    }
    let h = 1.0 / k as f64;
    let shift = of!(Shift, 0.0) + h * of!(ShiftInCells, 0.0);
    let x = |cell: usize| (cell as f64 + 0.5) * h + shift;
    let [a, nu] = [A * of!(Speed, 1.0), NU * of!(Viscosity, 1.0)];
    let rate = |u: &[f64], t: f64| -> Vec<f64> {
        let ghost = |end: usize, inner: f64| {
            let t = if bug == Bug::FrozenBoundary { 0.0 } else { t };
            let value = exact(end as f64 + shift, t) + of!(BoundaryValue, 0.0);
            if bug == Bug::FirstOrderBoundary(end) { value } else { 2.0 * value - inner }
        };
        let padded = [&[ghost(0, u[0])], u, &[ghost(1, u[k - 1])]].concat();
        let flux = |left: f64, right: f64| {
            a * if bug == Bug::Upwind { left } else { 0.5 * (left + right) }
                - nu * (right - left) / h
        };
        let source = |x| {
            (9.0 * NU - 1.0) * average(x, h, t, 0.0)
                + (3.0 * A - 1.0) * average(x, h, t, std::f64::consts::FRAC_PI_2)
        };
        let of_cell = |(cell, &[left, own, right]): (usize, &[f64; 3])| {
            (flux(left, own) - flux(own, right)) / h + of!(Source, 1.0) * source(x(cell))
        };
        padded.array_windows().enumerate().map(of_cell).collect()
    };
    let mut u: Vec<f64> = (0..k).map(|cell| 1.0 + average(x(cell), h, 0.0, 0.0)).collect();
    let steps = if bug == Bug::NoSteps { 0 } else { k * k / 4 };
    let dt = END * of!(FinalTime, 1.0) / steps as f64;
    for step in 0..steps {
        let t = step as f64 * dt;
        let guess: Vec<f64> = u.iter().zip(rate(&u, t)).map(|(u, rate)| u + dt * rate).collect();
        let second = rate(&guess, t + dt);
        u = (0..k).map(|cell| 0.5 * (u[cell] + guess[cell] + dt * second[cell])).collect();
    }
    if bug == Bug::Mirrored {
        u.reverse();
    }
    let mut random = fastrand::Rng::with_seed(k as u64);
    let written = |value: f64| match bug {
        Bug::Constant(constant) => constant,
        Bug::NoiseAlone(size) => size * random.f64(),
        _ => value * of!(Output, 1.0) + of!(Offset, 0.0) + of!(Noise, 0.0) * (random.f64() - 0.5),
    };
    u.into_iter().map(written).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Reference {
    Exact,
    /// The right scheme on a finer mesh, as a file of unknown origin.
    Trusted,
    FinestLevel,
}

fn write(path: &Path, values: &[f64]) {
    std::fs::write(path, values.iter().map(|value| format!("{value:e}\n")).collect::<String>())
        .unwrap();
}

fn analysed(bug: Bug, ks: &[usize], reference: Reference) -> Results {
    static TRUSTED: std::sync::LazyLock<Vec<f64>> =
        std::sync::LazyLock::new(|| solve(256, Bug::None));
    let [source, folder] = [0; 2].map(|_| tempfile::tempdir().unwrap());
    for &k in ks {
        write(&source.path().join(format!("{k}.txt")), &solve(k, bug));
    }
    let mut options = ImportOptions::default();
    options.variables = vec!["u".into()];
    // Else a shift by half a cell is asked about.
    options.values = Some("averages".into());
    match reference {
        Reference::Exact => options.solution = vec![SOLUTION.into()],
        Reference::Trusted => {
            write(options.reference.insert(source.path().join("trusted.txt")), &TRUSTED)
        }
        Reference::FinestLevel => {}
    }
    import(&source, &folder, &options, &()).unwrap();
    let mut options = AnalyseOptions::default();
    options.writes = Writes::Nothing;
    analyse(&folder, &options, &()).unwrap()
}

/// The line on the outcome, if the expectation is met.
fn pass(results: &Results, expectation: &str) -> Option<String> {
    let expectation = kconv_study::expectation_of_flag(expectation).unwrap();
    results
        .outcomes_of(&[expectation])
        .unwrap()
        .pop()
        .filter(|own| own.is_met)
        .map(|own| own.line())
}

const SECOND_ORDER: &str = "order.u=1.8:2.2";
/// These converge as fast as the right scheme, to another limit.
const OTHER_LIMITS: [Bug; 24] = [
    Bug::Speed(0.5),
    Bug::Speed(-1.0),
    Bug::Speed(1.01),
    Bug::Speed(0.99),
    Bug::Viscosity(2.0),
    Bug::Viscosity(0.5),
    Bug::Viscosity(1.02),
    Bug::Source(0.0),
    Bug::Source(-1.0),
    Bug::Source(1.01),
    Bug::FinalTime(0.5),
    Bug::FinalTime(1.02),
    Bug::Output(2.0),
    Bug::Output(1.002),
    Bug::Output(0.998),
    Bug::Shift(0.1),
    Bug::Shift(-0.002),
    Bug::Offset(1.0),
    Bug::Offset(0.002),
    Bug::Offset(-0.002),
    Bug::BoundaryValue(0.1),
    Bug::BoundaryValue(-0.01),
    Bug::FrozenBoundary,
    Bug::Mirrored,
];
const LOWER_ORDERS: [Bug; 6] = [
    Bug::ShiftInCells(0.5),
    Bug::ShiftInCells(-1.0),
    Bug::FirstOrderBoundary(0),
    Bug::FirstOrderBoundary(1),
    Bug::Upwind,
    Bug::Noise(0.01),
];
const NO_SOLVERS: [Bug; 6] = [
    Bug::Constant(0.0),
    Bug::Constant(1.0),
    Bug::NoSteps,
    Bug::CoarsestMeshAlways,
    Bug::NoiseAlone(1.0),
    Bug::NoiseAlone(1e-9),
];

#[test]
fn with_a_reference_the_order_passes_the_scheme_and_no_bug() {
    for (reference, ks) in [
        (Reference::Exact, &[32, 64][..]),
        (Reference::Exact, &[8, 16, 32, 64]),
        (Reference::Trusted, &[16, 32, 64]),
        (Reference::Trusted, &[8, 16, 32, 64]),
    ] {
        assert!(pass(&analysed(Bug::None, ks, reference), SECOND_ORDER).is_some(), "{reference:?}");
        for bug in [&OTHER_LIMITS[..], &LOWER_ORDERS, &NO_SOLVERS].concat() {
            assert_eq!(
                pass(&analysed(bug, ks, reference), SECOND_ORDER),
                None,
                "{bug:?}, {reference:?}, {ks:?}"
            );
        }
    }
}

#[test]
fn the_levels_alone_stop_every_bug_that_they_can_show() {
    let ks = [8, 16, 32, 64];
    let right = analysed(Bug::None, &ks, Reference::FinestLevel);
    assert!(pass(&right, SECOND_ORDER).and(pass(&right, "error.u=1e-3")).is_some());
    for bug in [LOWER_ORDERS, NO_SOLVERS].concat() {
        let results = analysed(bug, &ks, Reference::FinestLevel);
        assert_eq!(
            pass(&results, SECOND_ORDER).or(pass(&results, "error.u=1e-3")),
            None,
            "{bug:?}"
        );
    }
}

#[test]
fn an_error_that_stalls_against_a_formula_is_another_limit() {
    for bug in OTHER_LIMITS {
        let verdicts =
            analysed(bug, &[16, 32, 64, 128], Reference::Exact).table("verdicts").unwrap();
        let reason = &verdicts.texts("reason").unwrap()[0];
        assert_eq!(
            verdicts.texts("verdict").unwrap(),
            ["converges-elsewhere"],
            "{bug:?}: {reason}"
        );
        assert!(!reason.contains("reference at least"), "{reason}");
    }
}
