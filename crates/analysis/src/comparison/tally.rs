//! The sums from which a distance follows.

use kconv_unstructured::Point;

use super::Distance;
use crate::sequence::Sequence;

/// The two interpolants err alike at a jump, so their difference is less than the error of either.
const SAFETY_FACTOR: f64 = 2.0;

/// ∫|e|, ∫e² and max |e|.
#[derive(Clone, Copy, Default)]
pub struct Sums(pub [f64; 3]);

impl Sums {
    pub fn of(volume: f64, error: f64) -> Self {
        Self([volume * error.abs(), volume * error * error, error.abs()])
    }

    fn plus(self, Self([sum, squares, largest]): Self) -> Self {
        Self([self.0[0] + sum, self.0[1] + squares, self.0[2].max(largest)])
    }

    fn norms(self, divisor: f64) -> [f64; 3] {
        [self.0[0] / divisor, (self.0[1] / divisor).sqrt(), self.0[2]]
    }
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    volume: f64,
    errors: Sums,
    doubts: Sums,
    largest_at: Point,
}

impl Tally {
    /// `doubt` is what a rougher interpolant would change.
    pub fn of_number(volume: f64, error: f64, doubt: f64, place: Point) -> Self {
        Self {
            doubts: Sums::of(volume, doubt),
            ..Self::of_part(volume, Sums::of(volume, error), place)
        }
    }

    pub fn of_part(volume: f64, errors: Sums, largest_at: Point) -> Self {
        Self { volume, errors, doubts: Sums::default(), largest_at }
    }

    /// A part without volume does not count.
    pub fn add(&mut self, other: Self) {
        if other.volume > 0.0 {
            if other.errors.0[2] > self.errors.0[2] {
                self.largest_at = other.largest_at;
            }
            self.volume += other.volume;
            self.errors = self.errors.plus(other.errors);
            self.doubts = self.doubts.plus(other.doubts);
        }
    }

    pub fn largest(&self) -> f64 {
        self.errors.0[2]
    }

    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut total = Self::default();
        for part in parts {
            total.add(part);
        }
        total
    }

    pub fn distance(self, sequence: &Sequence) -> Distance {
        let divisor = if self.volume > 0.0 { sequence.divisor(self.volume) } else { f64::NAN };
        Distance {
            norms: self.errors.norms(divisor),
            doubts: self.doubts.norms(divisor).map(|doubt| SAFETY_FACTOR * doubt),
            largest_at: self.largest_at,
        }
    }
}
