//! The statistics of each head U₁…U_j of a sequence.

use super::dispatch::vectorised;
use super::measures::Measures;
use super::summation::{Head, Summation};

/// ⟨term(U, c)⟩ in each cell, with the cell's own c from `centres`.
#[inline(always)]
fn mean(
    members: &[&[f64]],
    head: Head,
    centres: impl Iterator<Item = f64> + Clone,
    out: &mut [f64],
    term: impl Fn(f64, f64) -> f64,
) {
    out.fill(0.0);
    // Equal shares are applied last, so that equal members have their own value as their average.
    let shares = head.unequal_shares();
    for (index, member) in head.of(members).iter().enumerate() {
        let share = shares.map_or(1.0, |shares| shares[index]);
        for ((sum, &value), centre) in out.iter_mut().zip(*member).zip(centres.clone()) {
            *sum += share * term(value, centre);
        }
    }
    for sum in out.iter_mut().filter(|_| shares.is_none()) {
        *sum /= head.count as f64;
    }
}

#[inline(always)]
pub fn average(members: &[&[f64]], head: Head, out: &mut [f64]) {
    mean(members, head, std::iter::repeat(0.0), out, |value, _| value);
}

#[inline(always)]
pub fn variance(members: &[&[f64]], head: Head, average: &[f64], out: &mut [f64]) {
    mean(members, head, average.iter().copied(), out, |value, centre| (value - centre).abs());
}

/// Of some members, cell by cell.
#[derive(Default)]
pub struct Statistics {
    pub average: Vec<f64>,
    pub variance: Vec<f64>,
    pub measures: Measures,
    /// The first member in those.
    first: usize,
}

impl Statistics {
    pub fn clear(&mut self) {
        self.measures.clear();
    }

    /// `members` must start with those that were given since the last [`Self::clear`].
    pub fn extend_to(&mut self, members: &[&[f64]], summation: &Summation) {
        let head = summation.head(members.len());
        if std::mem::replace(&mut self.first, head.first) != head.first
            || head.unequal_shares().is_some()
        {
            self.clear();
        }
        self.average.resize(members[0].len(), 0.0);
        self.variance.resize(members[0].len(), 0.0);
        vectorised(
            #[inline(always)]
            || {
                average(members, head, &mut self.average);
                variance(members, head, &self.average, &mut self.variance);
                for (index, member) in
                    head.of(members).iter().enumerate().skip(self.measures.atoms())
                {
                    self.measures.insert(member, head.unequal_shares().map(|shares| shares[index]));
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
        summation: &Summation,
        mut visit: impl FnMut(usize, &Statistics, &Statistics),
    ) {
        self.head.clear();
        self.full.clear();
        self.full.extend_to(sequence, summation);
        for count in 1..sequence.len() {
            self.head.extend_to(&sequence[..count], summation);
            visit(count, &self.head, &self.full);
        }
        visit(sequence.len(), &self.full, &self.full);
    }
}
