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
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    volume: f64,
    errors: Sums,
    /// By a rougher interpolant, and the difference of the two.
    rougher: Sums,
    changes: Sums,
    largest_at: Point,
}

impl Tally {
    /// `change` is what a rougher interpolant would add to the error.
    pub fn of_number(volume: f64, error: f64, change: f64, place: Point) -> Self {
        Self {
            rougher: Sums::of(volume, error + change),
            changes: Sums::of(volume, change),
            ..Self::of_part(volume, Sums::of(volume, error), place)
        }
    }

    pub fn of_part(volume: f64, errors: Sums, largest_at: Point) -> Self {
        Self { volume, errors, rougher: errors, changes: Sums::default(), largest_at }
    }

    /// A part without volume does not count.
    pub fn add(&mut self, other: Self) {
        if other.volume > 0.0 {
            if other.errors.0[2] > self.errors.0[2] {
                self.largest_at = other.largest_at;
            }
            self.volume += other.volume;
            self.errors = self.errors.plus(other.errors);
            self.rougher = self.rougher.plus(other.rougher);
            self.changes = self.changes.plus(other.changes);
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

    /// The doubt is all that the rougher interpolant could change.
    pub fn distance(self, sequence: &Sequence) -> Distance {
        let [norms, changes] = [self.errors, self.changes].map(|own| self.norms(own, sequence));
        Distance {
            norms,
            doubts: changes.map(|change| SAFETY_FACTOR * change),
            largest_at: self.largest_at,
        }
    }

    /// For a fit, whose changes have both signs from cell to cell. While they are small they hardly move a norm.
    pub fn distance_by_fit(self, sequence: &Sequence) -> Distance {
        let own @ Distance { norms, doubts, .. } = self.distance(sequence);
        let rougher = self.norms(self.rougher, sequence);
        let doubt = |norm: usize| {
            let shift = SAFETY_FACTOR * (rougher[norm] - norms[norm]).abs();
            doubts[norm].min(shift + doubts[norm] * (doubts[norm] / norms[norm]))
        };
        Distance { doubts: [0, 1, 2].map(doubt), ..own }
    }

    fn norms(self, Sums([sum, squares, largest]): Sums, sequence: &Sequence) -> [f64; 3] {
        let divisor = if self.volume > 0.0 { sequence.divisor(self.volume) } else { f64::NAN };
        [sum / divisor, (squares / divisor).sqrt(), largest]
    }
}
