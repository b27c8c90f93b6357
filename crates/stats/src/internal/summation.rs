//! Which members of a head count in its average, and how much.

/// By default all count, and equally.
#[derive(Clone, Default)]
pub struct Summation {
    /// So many of the coarsest are left out.
    pub first: usize,
    /// For 1, 2, … members, shares that sum to 1. Empty if they are equal.
    pub shares: Vec<Vec<f64>>,
}

/// The members that count in one head.
#[derive(Clone, Copy)]
pub struct Head<'a> {
    pub first: usize,
    pub count: usize,
    shares: Option<&'a [f64]>,
}

impl Summation {
    /// Of the first `length` members. If all of those are left out, the last stands alone.
    pub fn head(&self, length: usize) -> Head<'_> {
        let first = self.first.min(length - 1);
        let count = length - first;
        Head { first, count, shares: self.shares.get(count - 1).map(Vec::as_slice) }
    }
}

impl<'a> Head<'a> {
    pub fn equal(count: usize) -> Self {
        Self { first: 0, count, shares: None }
    }

    pub fn of<'m, T>(&self, members: &'m [T]) -> &'m [T] {
        &members[self.first..][..self.count]
    }

    /// None if they are equal.
    pub fn unequal_shares(&self) -> Option<&'a [f64]> {
        self.shares
    }

    /// Each member's place in the sequence, with its share.
    pub fn shares(self) -> impl Iterator<Item = (usize, f64)> + Clone + use<'a> {
        let share =
            move |own: usize| self.shares.map_or(1.0 / self.count as f64, |shares| shares[own]);
        (0..self.count).map(move |own| (self.first + own, share(own)))
    }
}
