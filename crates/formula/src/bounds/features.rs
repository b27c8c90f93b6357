//! The two ways in which an operation can hide something from a quadrature rule: it switches, or it bends.

use super::AXES;
use super::enclosure::{Enclosure, distance};
use super::interval::Interval;
use crate::graph::{Function, Id};

/// Beyond e⁻⁴⁰ a tail is lost in the rounding of its peak.
const TAIL: f64 = 40.0;

/// An operation that may jump or have a kink, where its level φ passes zero, or for some a whole number.
#[derive(Clone, Copy)]
pub struct Switch {
    pub(crate) id: Id,
    /// A switch whose level depends on another has a larger one.
    pub(crate) depth: usize,
    /// The axes that its level depends on.
    pub axes: [bool; AXES],
    pub level: Enclosure,
    /// How often it may flip along a line on which the level is monotonic.
    pub flips: f64,
}

/// A smooth function, whose argument may change by so much that Gauss's rule of four points errs by more
/// than about 10⁻⁵.
#[derive(Clone, Copy)]
pub struct Bend {
    pub(crate) id: Id,
    pub argument: Enclosure,
    /// The largest change that the rule resolves.
    pub limit: f64,
    /// A root is inaccurate near zero, but can hide no peak there.
    pub is_root: bool,
}

/// φ at a point. None for a function that does not switch.
pub fn level_at(function: Function, [a, b]: [f64; 2]) -> Option<f64> {
    use Function::*;
    match function {
        Less | LessOrEqual | Min | Max => Some(a - b),
        Abs | Sign | Atan2 | Floor | Ceil => Some(a),
        Round => Some(a + 0.5),
        Mod => Some(a / b),
        _ => None,
    }
}

pub fn flips_at_whole_numbers(function: Function) -> bool {
    matches!(function, Function::Floor | Function::Ceil | Function::Round | Function::Mod)
}

/// φ and the number of flips, if there may be any.
pub fn level(function: Function, [a, b]: [&Enclosure; 2]) -> Option<(Enclosure, f64)> {
    use Function::*;
    let level = match function {
        Less | LessOrEqual | Min | Max => a.minus(b),
        Abs | Sign | Floor | Ceil => *a,
        Atan2 if b.range.low < 0.0 => *a,
        Round => a.minus(&Enclosure::flat(Interval::point(-0.5))),
        Mod => a.over(b),
        _ => return None,
    };
    let Interval { low, high } = level.range;
    let flips = match function {
        _ if level.is_flat() => 0.0,
        _ if flips_at_whole_numbers(function) => {
            let steepest: f64 = level.slopes.iter().map(|slope| slope.most()).sum();
            (high.floor() - low.floor()).min(steepest.ceil())
        }
        _ => f64::from(low <= 0.0 && 0.0 <= high),
    };
    (flips > 0.0).then_some((level, flips))
}

/// The limits follow from the distance to the function's nearest singularity, or from its growth off the real axis.
pub fn bends(id: Id, function: Function, [a, b]: [&Enclosure; 2], mut add: impl FnMut(Bend)) {
    use Function::*;
    let mut bend = |argument: &Enclosure, limit: f64, is_root: bool| {
        if !argument.is_flat() && limit.is_finite() {
            add(Bend { id, argument: *argument, limit, is_root });
        }
    };
    let of_exponent =
        |highest: f64| if highest < -TAIL { f64::INFINITY } else { 1.5 - 0.5 * highest.min(0.0) };
    let x = a.range;
    match function {
        Divide => bend(b, b.range.least(), false),
        Log => bend(a, x.least(), false),
        Sqrt => bend(a, x.least(), true),
        Power if b.range.is_point() => match b.range.low {
            n if n.fract() != 0.0 && n < 7.0 || n < 0.0 => {
                bend(a, x.least() / (-0.5 * n).max(1.0), n > 0.0)
            }
            n if n > 7.0 => bend(a, of_exponent(n * x.most().ln()) * x.most() / n, false),
            _ => {}
        },
        Power => {
            let exponent = b.times(&a.ln());
            bend(a, x.least(), false);
            if x.low >= 0.0 {
                bend(&exponent, of_exponent(exponent.range.high), false);
            }
        }
        Exp => bend(a, of_exponent(x.high), false),
        Sin | Cos => bend(a, 2.0, false),
        Sinh | Cosh => bend(a, 1.5 + 0.5 * x.least(), false),
        Tan => bend(a, x.cos().least(), false),
        Tanh if 2.0 * x.least() < TAIL => bend(a, 0.7 * x.least().hypot(1.5), false),
        Erf if x.least().powi(2) < TAIL => bend(a, 1.0 + 0.25 * x.least(), false),
        Atan => bend(a, 0.7 * x.least().hypot(1.0), false),
        Asin | Acos => bend(a, (1.0 - x.most()).max(0.0), true),
        Hypot | Atan2 => {
            for side in [a, b] {
                bend(side, 0.7 * distance(x, b.range).low, true);
            }
        }
        _ => {}
    }
}
