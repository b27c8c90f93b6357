//! Empirical measures on the line, one for each cell of a strip, and the distances between them.

/// Row i holds every cell's i-th smallest value, so all work runs along rows without branches.
#[derive(Default)]
pub struct Measures {
    sorted: Vec<f64>,
    /// Of each of those. Empty if they are equal.
    shares: Vec<f64>,
    cells: usize,
}

impl Measures {
    /// The measure of a single cell.
    pub fn from_sorted(sorted: Vec<f64>) -> Self {
        Self { sorted, shares: Vec::new(), cells: 1 }
    }

    pub fn clear(&mut self) {
        self.sorted.clear();
        self.shares.clear();
    }

    pub fn atoms(&self) -> usize {
        self.sorted.len().checked_div(self.cells).unwrap_or(0)
    }

    fn row(&self, rank: usize) -> &[f64] {
        &self.sorted[rank * self.cells..][..self.cells]
    }

    /// Adds one value to each cell's measure. Either all come with a share, or none does.
    #[inline(always)]
    pub fn insert(&mut self, values: &[f64], share: Option<f64>) {
        self.cells = values.len();
        let known = self.sorted.len();
        self.sorted.extend_from_slice(values);
        self.shares
            .extend(share.into_iter().flat_map(|share| std::iter::repeat_n(share, values.len())));
        let (rows, carried) = self.sorted.split_at_mut(known);
        for (rank, row) in rows.chunks_exact_mut(self.cells).enumerate() {
            if share.is_some() {
                let (shares, carried_shares) = self.shares.split_at_mut(known);
                let pairs = shares[rank * self.cells..].iter_mut().zip(carried_shares);
                for ((kept, moved), (a, b)) in pairs.zip(row.iter().zip(&*carried)) {
                    (*kept, *moved) = if a < b { (*kept, *moved) } else { (*moved, *kept) };
                }
            }
            for (kept, carried) in row.iter_mut().zip(&mut *carried) {
                let a = *kept;
                let b = *carried;
                *kept = if a < b { a } else { b };
                *carried = if a > b { a } else { b };
            }
        }
    }

    /// Walks the intervals on which both quantile functions are constant, and calls
    /// `visit(own values, other values, length)` on each.
    #[inline(always)]
    fn each_piece(&self, other: &Self, mut visit: impl FnMut(&[f64], &[f64], f64)) {
        let m = self.atoms();
        let n = other.atoms();
        let mut start = 0;
        while start < m * n {
            let i = start / n;
            let j = start / m;
            let end = ((i + 1) * n).min((j + 1) * m);
            visit(self.row(i), other.row(j), (end - start) as f64 / (m * n) as f64);
            start = end;
        }
    }

    /// The same in one cell, for any shares: the gap between the two values, and the length.
    fn pieces_of_cell<'a>(
        &'a self,
        other: &'a Self,
        x: usize,
    ) -> impl Iterator<Item = (f64, f64)> + 'a {
        let atom = move |own: &Self, rank: usize| {
            let place = rank * own.cells + x;
            let share = own.shares.get(place).copied().unwrap_or(1.0 / own.atoms() as f64);
            Some((*own.sorted.get(place)?, share))
        };
        let (mut i, mut j) = (0, 0);
        let [mut own_end, mut other_end, mut start] = [0.0; 3];
        std::iter::from_fn(move || {
            let [(a, own_share), (b, other_share)] = [atom(self, i)?, atom(other, j)?];
            let ends = [own_end + own_share, other_end + other_share];
            let end = ends[0].min(ends[1]);
            // Ends that differ by rounding are one, or a high order would magnify the sliver between them.
            if ends[0] - end < 1e-14 {
                (i, own_end) = (i + 1, ends[0]);
            }
            if ends[1] - end < 1e-14 {
                (j, other_end) = (j + 1, ends[1]);
            }
            Some(((a - b).abs(), end - std::mem::replace(&mut start, end)))
        })
        .filter(|&(_, length)| length > 0.0)
    }

    /// W_s = (∫₀¹ |F⁻¹ − G⁻¹|ˢ)^(1/s), with s = `order`.
    pub fn distance(&self, other: &Self, order: f64, out: &mut [f64]) {
        if !(self.shares.is_empty() && other.shares.is_empty()) {
            for (x, out) in out.iter_mut().enumerate() {
                let pieces = || self.pieces_of_cell(other, x);
                let largest = if order == 1.0 {
                    1.0
                } else {
                    pieces().fold(f64::MIN_POSITIVE, |most, own| most.max(own.0))
                };
                let sum: f64 = pieces()
                    .map(|(gap, length)| length * super::norm::power(gap / largest, order))
                    .sum();
                *out = largest * super::norm::power(sum, order.recip());
            }
            return;
        }
        out.fill(0.0);
        if order == 1.0 {
            return super::dispatch::vectorised(
                #[inline(always)]
                || {
                    self.each_piece(
                        other,
                        #[inline(always)]
                        |own, other, length| {
                            for ((sum, a), b) in out.iter_mut().zip(own).zip(other) {
                                *sum += length * (a - b).abs();
                            }
                        },
                    )
                },
            );
        }
        // Gaps are taken relative to the largest, so that a high power neither overflows nor vanishes.
        let mut largest = vec![f64::MIN_POSITIVE; out.len()];
        self.each_piece(other, |own, other, _| {
            for ((most, a), b) in largest.iter_mut().zip(own).zip(other) {
                *most = most.max((a - b).abs());
            }
        });
        self.each_piece(other, |own, other, length| {
            for (((sum, a), b), largest) in out.iter_mut().zip(own).zip(other).zip(&largest) {
                *sum += length * super::norm::power((a - b).abs() / largest, order);
            }
        });
        for (sum, largest) in out.iter_mut().zip(&largest) {
            *sum = largest * sum.powf(order.recip());
        }
    }
}
