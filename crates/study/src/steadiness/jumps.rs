//! The condition of Rankine and Hugoniot for a jump at rest: [F]·n = 0.

use super::candidate::{Candidate, PRESSURE, Point, Vector};
use super::imbalance::{self, Fault, Imbalance};

/// Of the state. A change that bisection brings below this is smooth.
const LEAST_JUMP: f64 = 1e-7;
/// Of the jumps that are found along one axis, no more than this many are examined.
const MOST_JUMPS: usize = 200;
/// Of the domain's length. The normal comes from finding the jump again on lines this far aside…
const ASIDE: f64 = 1e-7;
/// …if its slope is below this. A steeper jump is left to another axis.
const STEEPEST: f64 = 10.0;
const ERROR_OF_SLOPE: f64 = 1e-3;

/// Two points on a line along an axis, and their states.
#[derive(Clone, Copy)]
struct Bracket {
    points: [Point; 2],
    states: [Vector; 2],
}

impl Bracket {
    fn between(candidate: &Candidate, points: [Point; 2]) -> Self {
        let states = candidate.states(&points);
        Self { points, states: [states[0], states[1]] }
    }
}

/// `points` are a lattice of `probes` along each axis.
pub fn largest(candidate: &Candidate, points: &[Point], probes: usize) -> Option<Imbalance> {
    let states = candidate.states(points);
    let mut all = Vec::new();
    for axis in 0..candidate.dims() {
        let stride = probes.pow(axis as u32);
        let pairs = (0..points.len())
            .filter(|first| first / stride % probes + 1 < probes)
            .map(|first| [first, first + stride]);
        let brackets = pairs.map(|pair| Bracket {
            points: pair.map(|i| points[i]),
            states: pair.map(|i| states[i]),
        });
        let jumps = narrowed(candidate, brackets.collect(), axis);
        let examined = jumps.iter().step_by(jumps.len().div_ceil(MOST_JUMPS).max(1));
        all.extend(examined.filter_map(|jump| of_jump(candidate, jump, axis)));
    }
    imbalance::largest(all)
}

/// Bisects each towards its larger change, and keeps those that hold a jump.
fn narrowed(candidate: &Candidate, mut brackets: Vec<Bracket>, axis: usize) -> Vec<Bracket> {
    for _ in 0..f64::MANTISSA_DIGITS {
        brackets.retain(|Bracket { states: [low, high], .. }| {
            candidate.distance(low, high) > LEAST_JUMP
        });
        let middle = |Bracket { points: [low, high], .. }: &Bracket| {
            let mut middle = *low;
            middle[axis] = 0.5 * (low[axis] + high[axis]);
            middle
        };
        let middles: Vec<Point> = brackets.iter().map(middle).collect();
        for ((bracket, state), point) in
            brackets.iter_mut().zip(candidate.states(&middles)).zip(middles)
        {
            let [below, above] = bracket.states.map(|end| candidate.distance(&state, &end));
            let replaced = usize::from(below > above);
            bracket.points[replaced] = point;
            bracket.states[replaced] = state;
        }
    }
    brackets
}

/// How far the jump moves along `axis` for a step along `tangent`.
fn slope(candidate: &Candidate, jump: &Bracket, axis: usize, tangent: usize) -> Option<f64> {
    let aside = ASIDE * candidate.length(tangent);
    let points = [-1.0, 1.0].map(|side| {
        let mut point = jump.points[0];
        point[tangent] += aside;
        point[axis] += side * STEEPEST * aside;
        point
    });
    let again = narrowed(candidate, vec![Bracket::between(candidate, points)], axis).pop()?;
    Some((again.points[0][axis] - jump.points[0][axis]) / aside)
}

fn of_jump(candidate: &Candidate, jump: &Bracket, axis: usize) -> Option<Imbalance> {
    let mut normal = [0.0; 3];
    for other in 0..candidate.dims() {
        normal[other] = if other == axis { 1.0 } else { -slope(candidate, jump, axis, other)? };
    }
    across(candidate, jump.points[0], jump.states, normal, Fault::FluxJumps)
}

/// Of a jump between two states. `normal` need not have the length 1.
pub fn across(
    candidate: &Candidate,
    place: Point,
    [low, high]: [Vector; 2],
    normal: [f64; 3],
    fault: fn(usize) -> Fault,
) -> Option<Imbalance> {
    let dims = candidate.dims();
    let jumps = [0, 1, 2].map(|axis| {
        let [low, high] = [low, high].map(|state| candidate.inviscid_flux(&state, axis));
        std::array::from_fn::<_, 5, _>(|variable| high[variable] - low[variable])
    });
    let sizes = candidate.flux_sizes(&low);
    let of_flux = candidate.variables().map(|variable| {
        let jump: f64 = (0..dims).map(|axis| normal[axis] * jumps[axis][variable]).sum();
        let of_tangents: f64 = (0..dims)
            .filter(|&axis| normal[axis] != 1.0)
            .map(|axis| jumps[axis][variable].abs())
            .sum();
        let share = (jump.abs() - ERROR_OF_SLOPE * of_tangents) / sizes[variable];
        Imbalance { share, place, dims, fault: fault(variable) }
    });

    let viscosity = candidate.viscosity;
    let mut smoothed = Vec::new();
    if viscosity.shear > 0.0 {
        let jump = (1..=dims).map(|i| (high[i] - low[i]).abs()).fold(0.0, f64::max);
        smoothed.push((
            jump / candidate.speed(&low),
            "the velocity jumps, which the viscosity would smooth",
        ));
    }
    if viscosity.conductivity > 0.0 {
        let [low, high] = [low, high].map(|state| state[PRESSURE] / state[0]);
        smoothed.push((
            (high / low - 1.0).abs(),
            "the temperature jumps, which the conductivity would smooth",
        ));
    }
    let of_diffusion = smoothed.into_iter().map(|(share, what)| Imbalance {
        share,
        place,
        dims,
        fault: Fault::Other(what),
    });
    imbalance::largest(of_flux.chain(of_diffusion))
}
