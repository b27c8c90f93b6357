//! Simpson's rule for vectors that arrive one after another, at any times.

use serde::{Deserialize, Serialize};

use super::storable;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Simpson {
    /// Over the whole pairs of intervals.
    sum: Vec<f64>,
    /// The last three, with their times.
    recent: Vec<(f64, Vec<f64>)>,
    pub count: u64,
}

impl Simpson {
    pub fn add(&mut self, time: f64, values: Vec<f64>) {
        self.sum.resize(values.len(), 0.0);
        self.recent.drain(..self.recent.len().saturating_sub(2));
        self.recent.push((time, values));
        self.count = self.count.saturating_add(1);
        if !self.count.is_multiple_of(2) {
            self.sum = self.with_integral_from(0);
        }
    }

    /// An interval that is left over takes the parabola through the last three values.
    pub fn total(&self) -> Vec<f64> {
        match self.recent.len().checked_sub(2) {
            Some(first) if self.count.is_multiple_of(2) => self.with_integral_from(first),
            _ => self.sum.clone(),
        }
    }

    pub fn last(&self) -> Option<&(f64, Vec<f64>)> {
        self.recent.last()
    }

    /// Adds that of the polynomial through the recent values, from one of them to the last.
    fn with_integral_from(&self, first: usize) -> Vec<f64> {
        let start = self.recent[first].0;
        let times: Vec<f64> = self.recent.iter().map(|(time, _)| time - start).collect();
        let half = 0.5 * times[times.len() - 1];
        let mut sum = self.sum.clone();
        for (own, (_, values)) in self.recent.iter().enumerate() {
            let others = (0..times.len()).filter(|&other| other != own);
            let lagrange = |time: f64| -> f64 {
                let factor = |other: usize| (time - times[other]) / (times[own] - times[other]);
                others.clone().map(factor).product()
            };
            let weight = half / 3.0 * (lagrange(0.0) + 4.0 * lagrange(half) + lagrange(2.0 * half));
            for (sum, value) in sum.iter_mut().zip(values) {
                *sum = storable(*sum + weight * value);
            }
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parabolas_are_integrated_exactly_at_any_times() {
        let mut rule = Simpson::default();
        for (index, time) in [0.0, 0.3, 0.4, 1.0, 1.1, 2.0, 2.5].into_iter().enumerate() {
            rule.add(time, vec![1.0 + 2.0 * time, 3.0 * time * time]);
            let total = rule.total();
            assert!((total[0] - time * (1.0 + time)).abs() < 1e-14);
            assert!(index == 1 || (total[1] - time.powi(3)).abs() < 1e-14);
        }
    }
}
