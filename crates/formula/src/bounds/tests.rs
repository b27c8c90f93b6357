use super::*;
use crate::graph::{Graph, NAMED_FUNCTIONS};
use crate::{Names, PointEvaluator, parse};

fn program(text: &str) -> Program {
    let mut graph = Graph::default();
    let values = [("x".into(), graph.variable(0)), ("y".into(), graph.variable(1))].into();
    let id = parse(text, &mut Names { values, ..Names::default() }, &mut graph).ok().unwrap();
    Program::new(&graph, &[id])
}

fn random_formula(random: &mut fastrand::Rng, depth: usize) -> String {
    if depth == 0 {
        return ["x", "y", "(x - y)", "0.7", "(-2)", "3"][random.usize(..6)].into();
    }
    let operator = ["+", "-", "*", "/", "^", "<", ">=", "==", "and", "or"].get(random.usize(..20));
    let (name, _, count) = NAMED_FUNCTIONS[random.usize(..NAMED_FUNCTIONS.len())];
    let arguments = [0; 3].map(|_| {
        let depth = random.usize(..depth);
        random_formula(random, depth)
    });
    match operator {
        Some(operator) => format!("({} {operator} {})", arguments[0], arguments[1]),
        None => format!("{name}({})", arguments[..count].join(", ")),
    }
}

#[test]
fn values_and_slopes_stay_within_their_bounds() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut slopes_checked = 0;
    for _ in 0..20_000 {
        let text = random_formula(&mut random, 3);
        let program = program(&text);
        let mut extent = || {
            let low = 8.0 * random.f64() - 4.0;
            Interval { low, high: low + 10_f64.powf(0.7 - 3.0 * random.f64()) }
        };
        let extents = [extent(), extent(), Interval::ZERO, Interval::ZERO];
        let mut bounds = Bounds::new(&program);
        let result = *bounds.within(&extents).results().next().unwrap();
        let mut values = Vec::new();
        let point = extents.map(|extent| extent.low + random.f64() * extent.width());
        let value = program.at_point(|axis| point[axis], &mut values);
        assert!(value.is_finite() || !bounds.are_surely_finite(), "{text} {extents:?}");
        if !values.iter().all(|value| value.abs() < 1e6) {
            continue;
        }
        let is_within = |value: f64, Interval { low, high }| {
            let rounding = 1e-9 * (1.0 + value.abs());
            low - rounding <= value && value <= high + rounding
        };
        assert!(is_within(value, result.range), "{text} {extents:?}");

        let is_smooth = bounds.switches.is_empty() && bounds.roughness(0, 1.0) < 1.0;
        let mut line = PointEvaluator::new(&program, point);
        let [first, last] = [extents[0].low, extents[0].high].map(|x| {
            line.set(0, x);
            line.result(0)
        });
        if is_smooth && bounds.are_surely_finite() && (last - first).abs() < 1e6 {
            let slope = result.unfolded()[0];
            assert!(is_within(last - first, slope), "{text} {extents:?}");
            slopes_checked += 1;
        }
    }
    assert!(slopes_checked > 5000);
}

#[test]
fn a_branch_that_is_not_taken_has_no_features() {
    let program = program("if(x < 2 and y < 5, x*y, 1/x + floor(9*y))");
    let mut bounds = Bounds::new(&program);
    bounds.within(&[Interval::SIGNS; AXES]);
    assert!(bounds.switches.is_empty() && bounds.bends.is_empty());
}
