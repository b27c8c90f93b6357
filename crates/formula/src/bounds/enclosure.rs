//! Bounds on a value and on its derivatives within a box, for each function of the language.

use std::f64::consts::{FRAC_2_SQRT_PI, PI};

use super::AXES;
use super::interval::Interval;
use crate::graph::Function;

#[derive(Clone, Copy, Debug)]
pub struct Enclosure {
    pub range: Interval,
    /// For each axis, the derivative between the jumps, times the box's width.
    pub slopes: [Interval; AXES],
    /// Whether the slopes hold only up to a factor of −1, 0 or 1, which changes where a switch flips.
    /// So |x − y| is still known to be monotonic on both sides of its kink.
    is_folded: bool,
}

impl Enclosure {
    /// Constant between its jumps.
    pub fn flat(range: Interval) -> Self {
        Self { range, slopes: [Interval::ZERO; AXES], is_folded: false }
    }

    pub fn coordinate(axis: usize, range: Interval) -> Self {
        let mut own = Self::flat(range);
        own.slopes[axis] = Interval::point(range.width());
        own
    }

    pub fn is_flat(&self) -> bool {
        self.slopes.iter().all(|slope| slope.is_zero())
    }

    /// By about how much it can change between its jumps, over this share of the box's width.
    pub fn change(&self, axis: usize, share: f64) -> f64 {
        // A root has no finite slope at zero.
        (share * self.slopes[axis].most()).min(4.0 * self.range.width())
    }

    /// The chain rule.
    fn then(&self, range: Interval, derivative: Interval) -> Self {
        let times = |slope: Interval| if slope.is_zero() { slope } else { slope * derivative };
        Self { range, slopes: self.slopes.map(times), is_folded: self.is_folded }
    }

    pub(super) fn unfolded(&self) -> [Interval; AXES] {
        if self.is_folded { self.slopes.map(|slope| slope.hull(-slope)) } else { self.slopes }
    }

    /// The chain rule for two arguments, each with its partial derivative.
    fn of_two(range: Interval, (a, by_a): (&Self, Interval), (b, by_b): (&Self, Interval)) -> Self {
        if b.is_flat() {
            return a.then(range, by_a);
        } else if a.is_flat() {
            return b.then(range, by_b);
        }
        let [a, b] = [a.then(range, by_a), b.then(range, by_b)].map(|part| part.unfolded());
        Self { range, slopes: std::array::from_fn(|axis| a[axis] + b[axis]), is_folded: false }
    }

    /// Here one of them, and there the other.
    fn either(range: Interval, a: &Self, b: &Self) -> Self {
        if a.is_flat() || b.is_flat() {
            return Self { range, is_folded: true, ..*if a.is_flat() { b } else { a } };
        }
        let [a, b] = [a.unfolded(), b.unfolded()];
        Self { range, slopes: std::array::from_fn(|axis| a[axis].hull(b[axis])), is_folded: false }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self::of_two(self.range - other.range, (self, ONE), (other, -ONE))
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::of_two(self.range * other.range, (self, other.range), (other, self.range))
    }

    pub fn over(&self, other: &Self) -> Self {
        let inverse = other.range.recip();
        let range = self.range * inverse;
        Self::of_two(range, (self, inverse), (other, -(range * inverse)))
    }

    pub fn ln(&self) -> Self {
        let positive = self.range.clamp(0.0, f64::INFINITY);
        self.then(positive.map(f64::ln), positive.recip())
    }

    fn exp(&self) -> Self {
        let range = self.range.map(f64::exp);
        self.then(range, range)
    }

    pub fn squared(&self) -> Self {
        self.then(self.range.squared(), self.range + self.range)
    }

    /// Whether it is true, as a condition. None if that varies.
    pub fn truth(&self) -> Option<bool> {
        (self.range.is_zero() || self.range.least() > 0.0).then(|| !self.range.is_zero())
    }

    fn of_truth(truth: Option<bool>) -> Self {
        Self::flat(truth.map_or(Interval::UNIT, |holds| Interval::point(holds.into())))
    }

    pub fn of(function: Function, [a, b, c]: [&Self; 3]) -> Self {
        use Function::*;
        let [x, y] = [a.range, b.range];
        if x.is_point() && y.is_point() && c.range.is_point() {
            return Self::flat(Interval::point(function.of([x.low, y.low, c.range.low])));
        }
        let monotonic = |x: Interval| x.map(|value| function.of([value; 3]));
        let decided = |holds: bool, fails: bool| Self::of_truth((holds || fails).then_some(holds));
        let are_apart = x.high < y.low || y.high < x.low;
        let by_ends =
            |of: fn(f64, f64) -> f64| Interval::between(of(x.low, y.low), of(x.high, y.high));
        match function {
            Add => Self::of_two(x + y, (a, ONE), (b, ONE)),
            Subtract => a.minus(b),
            Multiply => a.times(b),
            Divide => a.over(b),
            Negate => a.then(-x, -ONE),
            Power if y.is_point() => a.then(x.power(y.low), y * x.power(y.low - 1.0)),
            // Such as (−1)^floor(x).
            Power if x.low < 0.0 => {
                Self::of_two(Interval::ALL, (a, Interval::ALL), (b, Interval::ALL))
            }
            Power => b.times(&a.ln()).exp(),
            Less => decided(x.high < y.low, x.low >= y.high),
            LessOrEqual => decided(x.high <= y.low, x.low > y.high),
            Equal => decided(false, are_apart),
            NotEqual => decided(are_apart, false),
            And => {
                decided(a.truth().zip(b.truth()) == Some((true, true)), x.is_zero() || y.is_zero())
            }
            Or => decided(x.least() > 0.0 || y.least() > 0.0, x.is_zero() && y.is_zero()),
            Not => Self::of_truth(a.truth().map(|holds| !holds)),
            If => match a.truth() {
                Some(holds) => *if holds { b } else { c },
                None => Self::either(y.hull(c.range), b, c),
            },
            Min | Max if x.high <= y.low => *if function == Min { a } else { b },
            Min | Max if y.high <= x.low => *if function == Min { b } else { a },
            Min => Self::either(by_ends(f64::min), a, b),
            Max => Self::either(by_ends(f64::max), a, b),
            Abs if x.has_both_signs() => Self { range: x.abs(), is_folded: true, ..*a },
            Abs => a.then(x.abs(), if x.low >= 0.0 { ONE } else { -ONE }),
            Floor | Ceil | Round | Sign => Self::flat(monotonic(x)),
            Mod => {
                let whole = (x * y.recip()).map(f64::floor);
                let range = if whole.is_point() { x - whole * y } else { y.hull(Interval::ZERO) };
                Self::of_two(range, (a, ONE), (b, -whole))
            }
            Sqrt => {
                let range = monotonic(x.clamp(0.0, f64::INFINITY));
                a.then(range, (range + range).recip())
            }
            Exp => a.exp(),
            Log => a.ln(),
            Sin => a.then(x.sin(), x.cos()),
            Cos => a.then(x.cos(), -x.sin()),
            Tan if x.cos().least() > 0.0 => a.then(monotonic(x), x.cos().squared().recip()),
            Tan => a.then(Interval::ALL, Interval { low: 1.0, high: f64::INFINITY }),
            Tanh => a.then(monotonic(x), x.abs().map(f64::cosh).squared().recip()),
            Sinh => a.then(monotonic(x), x.abs().map(f64::cosh)),
            Cosh => a.then(monotonic(x.abs()), x.map(f64::sinh)),
            Asin | Acos => {
                let x = x.clamp(-1.0, 1.0);
                let steepness = (ONE - x.squared()).power(-0.5);
                a.then(monotonic(x), if function == Asin { steepness } else { -steepness })
            }
            Atan => a.then(monotonic(x), (ONE + x.squared()).recip()),
            Erf => a.then(monotonic(x), x.squared().map(|square| FRAC_2_SQRT_PI * (-square).exp())),
            Hypot => {
                let range = distance(x, y);
                let share = |side: Interval| (side * range.recip()).clamp(-1.0, 1.0);
                Self::of_two(range, (a, share(x)), (b, share(y)))
            }
            Atan2 => {
                let [rise, run] = [x, y];
                let range = if rise.least() == 0.0 && run.low <= 0.0 {
                    Interval { low: -PI, high: PI }
                } else {
                    let at = |run: f64| rise.map(|rise| rise.atan2(run));
                    at(run.low).hull(at(run.high))
                };
                let inverse = distance(x, y).squared().recip();
                Self::of_two(range, (a, run * inverse), (b, -(rise * inverse)))
            }
            WithArgument => Self::flat(Interval::ALL),
            Uniform => Self::flat(Interval::UNIT),
            // The draws have 53 bits.
            Normal => Self::flat(Interval { low: -9.0, high: 9.0 }),
        }
    }
}

const ONE: Interval = Interval::point(1.0);

pub fn distance(x: Interval, y: Interval) -> Interval {
    Interval::between(x.least().hypot(y.least()), x.most().hypot(y.most()))
}
