//! Interval arithmetic. Rounding is not directed, since a box keeps a margin from its faces.

use std::f64::consts::{PI, TAU};
use std::ops::{Add, Mul, Neg, Sub};

use crate::waves;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ZERO: Self = Self::point(0.0);
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const UNIT: Self = Self { low: 0.0, high: 1.0 };
    pub const SIGNS: Self = Self { low: -1.0, high: 1.0 };

    pub const fn point(value: f64) -> Self {
        if value.is_nan() { Self::ALL } else { Self { low: value, high: value } }
    }

    /// In either order.
    pub fn between(a: f64, b: f64) -> Self {
        if a.is_nan() || b.is_nan() { Self::ALL } else { Self { low: a.min(b), high: a.max(b) } }
    }

    pub fn is_point(self) -> bool {
        self.low == self.high
    }

    pub fn is_zero(self) -> bool {
        self == Self::ZERO
    }

    pub fn width(self) -> f64 {
        if self.is_point() { 0.0 } else { self.high - self.low }
    }

    /// The largest absolute value.
    pub fn most(self) -> f64 {
        self.high.max(-self.low)
    }

    /// The smallest absolute value.
    pub fn least(self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }

    pub fn has_both_signs(self) -> bool {
        self.low < 0.0 && 0.0 < self.high
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// For a function that is monotonic here.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::between(function(self.low), function(self.high))
    }

    pub fn clamp(self, low: f64, high: f64) -> Self {
        self.map(|value| value.clamp(low, high))
    }

    pub fn abs(self) -> Self {
        Self { low: self.least(), high: self.most() }
    }

    pub fn squared(self) -> Self {
        self.abs().map(|value| value * value)
    }

    pub fn recip(self) -> Self {
        let of_size = self.abs().map(|value| value.abs().recip());
        match (self.low >= 0.0, self.high <= 0.0) {
            (true, _) => of_size,
            (_, true) => -of_size,
            _ => Self::ALL,
        }
    }

    /// Where the power is defined.
    pub fn power(self, exponent: f64) -> Self {
        let of = |value: f64| value.powf(exponent);
        match exponent {
            _ if exponent.fract() != 0.0 => self.clamp(0.0, f64::INFINITY).map(of),
            _ if exponent < 0.0 => self.power(-exponent).recip(),
            _ if exponent % 2.0 == 0.0 => self.abs().map(of),
            _ => self.map(of),
        }
    }

    pub fn sin(self) -> Self {
        self.wave(waves::sin_of, 0.5 * PI)
    }

    pub fn cos(self) -> Self {
        self.wave(waves::cos_of, 0.0)
    }

    fn wave(self, function: impl Fn(f64) -> f64, crest: f64) -> Self {
        let holds = |phase: f64| phase + TAU * ((self.low - phase) / TAU).ceil() <= self.high;
        match self.map(function) {
            ends if self.width() < TAU && ends != Self::ALL => Self {
                low: if holds(crest + PI) { -1.0 } else { ends.low },
                high: if holds(crest) { 1.0 } else { ends.high },
            },
            _ => Self::SIGNS,
        }
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::between(self.low + other.low, self.high + other.high)
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    /// An infinite end is never reached, so zero times it is zero.
    fn mul(self, other: Self) -> Self {
        let times = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        let [a, b] = [other.low, other.high].map(|end| times(self.low, end));
        let [c, d] = [other.low, other.high].map(|end| times(self.high, end));
        Self { low: a.min(b).min(c.min(d)), high: a.max(b).max(c.max(d)) }
    }
}
