//! The statistics of each head U₁…U_j of a sequence.

use super::dispatch::vectorised;
use super::measures::Measures;

#[inline(always)]
pub fn average(members: &[&[f64]], out: &mut [f64]) {
    out.fill(0.0);
    for member in members {
        for (sum, value) in out.iter_mut().zip(*member) {
            *sum += value;
        }
    }
    for sum in out.iter_mut() {
        *sum /= members.len() as f64;
    }
}

#[inline(always)]
pub fn variance(members: &[&[f64]], average: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    for member in members {
        for ((sum, value), average) in out.iter_mut().zip(*member).zip(average) {
            *sum += (value - average).abs();
        }
    }
    let share = 1.0 / members.len() as f64;
    for sum in out.iter_mut() {
        *sum *= share;
    }
}

/// Of some members, cell by cell.
#[derive(Default)]
pub struct Statistics {
    pub average: Vec<f64>,
    pub variance: Vec<f64>,
    pub measures: Measures,
}

impl Statistics {
    pub fn clear(&mut self) {
        self.measures.clear();
    }

    /// `members` must start with those that were given since the last [`Self::clear`].
    pub fn extend_to(&mut self, members: &[&[f64]]) {
        self.average.resize(members[0].len(), 0.0);
        self.variance.resize(members[0].len(), 0.0);
        vectorised(
            #[inline(always)]
            || {
                average(members, &mut self.average);
                variance(members, &self.average, &mut self.variance);
                for member in &members[self.measures.atoms()..] {
                    self.measures.insert(member);
                }
            },
        );
    }
}

/// Keeps its buffers from one call to the next.
#[derive(Default)]
pub struct Heads {
    head: Statistics,
    full: Statistics,
}

impl Heads {
    /// Calls `visit(j, head, full)` for j = 1 to the whole length.
    pub fn each(
        &mut self,
        sequence: &[&[f64]],
        mut visit: impl FnMut(usize, &Statistics, &Statistics),
    ) {
        self.head.clear();
        self.full.clear();
        self.full.extend_to(sequence);
        for count in 1..sequence.len() {
            self.head.extend_to(&sequence[..count]);
            visit(count, &self.head, &self.full);
        }
        visit(sequence.len(), &self.full, &self.full);
    }
}
