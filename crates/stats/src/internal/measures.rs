//! Empirical measures on the line, one for each cell of a strip, and the distances between them.

/// Row i holds every cell's i-th smallest value, so all work runs along rows without branches.
#[derive(Default)]
pub struct Measures {
    sorted: Vec<f64>,
    cells: usize,
}

impl Measures {
    /// The measure of a single cell.
    pub fn from_sorted(sorted: Vec<f64>) -> Self {
        Self { sorted, cells: 1 }
    }

    pub fn clear(&mut self) {
        self.sorted.clear();
    }

    pub fn atoms(&self) -> usize {
        self.sorted.len().checked_div(self.cells).unwrap_or(0)
    }

    fn row(&self, rank: usize) -> &[f64] {
        &self.sorted[rank * self.cells..][..self.cells]
    }

    /// Adds one value to each cell's measure.
    #[inline(always)]
    pub fn insert(&mut self, values: &[f64]) {
        self.cells = values.len();
        let known = self.sorted.len();
        self.sorted.extend_from_slice(values);
        let (rows, carried) = self.sorted.split_at_mut(known);
        for row in rows.chunks_exact_mut(self.cells) {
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

    /// W_s = (∫₀¹ |F⁻¹ − G⁻¹|ˢ)^(1/s), with s = `order`.
    pub fn distance(&self, other: &Self, order: f64, out: &mut [f64]) {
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
