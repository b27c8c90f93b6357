//! W₁ between two sets of equally many points, by the shortest augmenting paths of Jonker and Volgenant (1987).

use super::dispatch::vectorised;

const FREE: usize = usize::MAX;

/// Keeps its buffers from one problem to the next. Points of the first set are rows, and those of the second columns.
#[derive(Default)]
pub struct Assignment {
    /// Row by row.
    costs: Vec<f64>,
    /// These are for each column.
    potentials: Vec<f64>,
    rows: Vec<usize>,
    distances: Vec<f64>,
    /// The column before it on the shortest path.
    before: Vec<usize>,
    /// 0, or infinite once its distance is final.
    barriers: Vec<f64>,
    settled: Vec<(usize, f64)>,
}

impl Assignment {
    /// Each set has a list of values for each coordinate. The distance of two points is Euclidean.
    pub fn distance(&mut self, first: &[Vec<f64>], second: &[Vec<f64>]) -> f64 {
        let n = first[0].len();
        let is_one_point =
            |set: &[Vec<f64>]| set.iter().all(|own| own.iter().all(|value| *value == own[0]));
        if is_one_point(first) || is_one_point(second) {
            let length = |i: usize| {
                first.iter().zip(second).map(|(a, b)| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt()
            };
            return (0..n).map(length).sum::<f64>() / n as f64;
        }
        vectorised(
            #[inline(always)]
            || {
                self.fill_costs(first, second);
                if !self.costs.iter().sum::<f64>().is_finite() {
                    return f64::NAN;
                }
                for row in self.match_nearest(n) {
                    self.augment(row, n);
                }
                (0..n).map(|column| self.costs[self.rows[column] * n + column]).sum::<f64>()
                    / n as f64
            },
        )
    }

    #[inline(always)]
    fn fill_costs(&mut self, first: &[Vec<f64>], second: &[Vec<f64>]) {
        let n = first[0].len();
        self.costs.clear();
        self.costs.resize(n * n, 0.0);
        for (row, costs) in self.costs.chunks_exact_mut(n).enumerate() {
            for (own, others) in first.iter().zip(second) {
                let value = own[row];
                for (cost, other) in costs.iter_mut().zip(others) {
                    *cost += (value - other) * (value - other);
                }
            }
            for cost in costs {
                *cost = cost.sqrt();
            }
        }
    }

    /// Gives each row a column that it is the nearest to, and returns the rows that get none.
    #[inline(always)]
    fn match_nearest(&mut self, n: usize) -> Vec<usize> {
        self.potentials.clear();
        self.potentials.resize(n, f64::INFINITY);
        for costs in self.costs.chunks_exact(n) {
            for (least, &cost) in self.potentials.iter_mut().zip(costs) {
                *least = if cost < *least { cost } else { *least };
            }
        }
        self.rows.clear();
        self.rows.resize(n, FREE);
        let is_left = |&row: &usize| {
            let costs = &self.costs[row * n..][..n];
            let column =
                (0..n).find(|&own| costs[own] == self.potentials[own] && self.rows[own] == FREE);
            column.map(|column| self.rows[column] = row).is_none()
        };
        (0..n).filter(is_left).collect()
    }

    /// Dijkstra's method from a free row to a free column, on the costs less the potentials.
    #[inline(always)]
    fn augment(&mut self, start: usize, n: usize) {
        for (buffer, value) in [(&mut self.distances, f64::INFINITY), (&mut self.barriers, 0.0)] {
            buffer.clear();
            buffer.resize(n, value);
        }
        self.before.resize(n, FREE);
        self.settled.clear();
        let (mut row, mut column, mut offset) = (start, FREE, 0.0);
        let length = loop {
            let costs = self.costs[row * n..][..n].iter().zip(&self.potentials).zip(&self.barriers);
            for (((cost, potential), barrier), (distance, before)) in
                costs.zip(self.distances.iter_mut().zip(&mut self.before))
            {
                let onward = offset + cost - potential + barrier;
                (*distance, *before) =
                    if onward < *distance { (onward, column) } else { (*distance, *before) };
            }
            let length = least(&self.distances);
            // Of columns that tie, a free one ends the search.
            let mut nearest = (0..n).filter(|&own| self.distances[own] == length);
            column = nearest.next().expect("a free row leaves a free column");
            if self.rows[column] != FREE && self.settled.last().is_some_and(|own| own.1 == length) {
                column = nearest.find(|&own| self.rows[own] == FREE).unwrap_or(column);
            }
            row = self.rows[column];
            if row == FREE {
                break length;
            }
            self.settled.push((column, length));
            [self.distances[column], self.barriers[column]] = [f64::INFINITY; 2];
            offset = length - (self.costs[row * n + column] - self.potentials[column]);
        };
        for &(column, distance) in &self.settled {
            self.potentials[column] -= length - distance;
        }
        while column != FREE {
            let before = self.before[column];
            self.rows[column] = if before == FREE { start } else { self.rows[before] };
            column = before;
        }
    }
}

/// In lanes, so that it runs on vectors.
#[inline(always)]
fn least(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let mut lanes = [f64::INFINITY; 8];
    for chunk in chunks {
        for (lane, &value) in lanes.iter_mut().zip(chunk) {
            *lane = if value < *lane { value } else { *lane };
        }
    }
    lanes.iter().chain(rest).copied().fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::internal::{Head, Transport};

    #[test]
    fn it_agrees_with_the_general_transport_even_with_ties() {
        let mut random = fastrand::Rng::with_seed(8);
        let mut assignment = Assignment::default();
        for _ in 0..400 {
            let (n, dims, grid) =
                (random.usize(1..40), random.usize(1..4), random.choice([2.0, 5.0, 1e9]).unwrap());
            let mut set = || -> Vec<Vec<f64>> {
                (0..dims)
                    .map(|_| (0..n).map(|_| (grid * random.f64()).floor() / grid).collect())
                    .collect()
            };
            let (a, b) = (set(), set());
            let between = |i: usize, j: usize| {
                (0..dims).map(|own| (a[own][i] - b[own][j]).powi(2)).sum::<f64>().sqrt()
            };
            let expected = Transport::default().distance([Head::equal(n); 2], 1.0, between);
            assert!((assignment.distance(&a, &b) - expected).abs() < 1e-12);
        }
    }
}
