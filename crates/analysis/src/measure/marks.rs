//! Which errors and orders the reference's own error, the meshes or the sampling noise distort.

use std::f64::consts::SQRT_2;

use crate::results::{
    Averaged, Errors, Estimate, Mark, Marked, MarkedColumn, Marks, ReferenceError, VariableMarks,
    orders,
};
use crate::sequence::Sequence;

/// Of an order, and the factor of an error.
const LARGEST_SHIFT: f64 = 0.1;
const LARGEST_CHANGE: f64 = 1.25;
/// Meshes that are not nested show the highest order only roughly.
const NEAR_THE_CAP: f64 = 0.5;

/// What the marks rest on. The slices have one entry for each variable.
pub struct Measured<'a> {
    pub sequence: &'a Sequence,
    pub errors: &'a Errors,
    pub averaged: &'a [Averaged],
    pub reference_errors: &'a [ReferenceError],
}

impl Measured<'_> {
    pub fn marks(&self) -> Marks {
        Marks {
            variables: (0..self.averaged.len())
                .map(|variable| self.of_variable(variable))
                .collect(),
            relative_entropy: self.of_any_variable(|variable| self.of_relative_entropy(variable)),
            joint: self.of_any_variable(|variable| self.of_error(variable, 4)),
        }
    }

    fn of_variable(&self, variable: usize) -> VariableMarks {
        let last_error = self.averaged[variable].errors[0][self.sequence.levels().len() - 1];
        let statistics = self.errors.statistics.iter().flat_map(|own| &own.differences[variable]);
        VariableMarks {
            errors: [1, 2, 3, 4, 5, 6].map(|number| self.of_error(variable, number)),
            classical: [0, 1, 2].map(|norm| self.of_classical(variable, norm)),
            observed: self.of_observed(variable),
            ends_in_rounding: last_error <= self.errors.noise(self.sequence, variable),
            statistics: statistics.map(|estimates| of_noise(estimates)).collect(),
        }
    }

    fn e1(&self, variable: usize) -> &[f64] {
        &self.errors.variables[variable].errors[0]
    }

    /// For E1, whose `number` is 1, and for the others. In those the reference is one member of many.
    fn of_error(&self, variable: usize, number: usize) -> Marked {
        let ks = self.sequence.ks();
        let share =
            self.sequence.summation().head(ks.len() + 1).shares().last().map_or(1.0, |own| own.1);
        let weight = if number == 1 { 1.0 } else { share };
        // E5 and E6 are E2 and E4 in L², where the reference's error is not estimated.
        let in_l1 = [1, 2, 3, 4, 2, 4][number - 1];
        let values = &self.errors.variables[variable].errors[in_l1 - 1];
        let error = self.reference_errors[variable];
        // Steps add in quadrature in L². In L¹ they may change an error up to twice as much.
        let corrected = error.without_steps(self.sequence, values, SQRT_2 * weight);
        by_reference(&ks, values, &raised(&corrected, weight * error.pointwise), 1.0)
    }

    /// For a quantity of all variables together: marked where that of any variable would be.
    fn of_any_variable(&self, of_variable: impl Fn(usize) -> Marked) -> Marked {
        let none = vec![None; self.sequence.levels().len()];
        let mut marks = Marked { values: none.clone(), orders: none };
        for variable in 0..self.averaged.len() {
            let rounding = self.errors.rounding(self.sequence, variable);
            if self.e1(variable).iter().any(|&e1| e1 > rounding) {
                let Marked { values, orders } = of_variable(variable);
                for (mark, own) in
                    marks.values.iter_mut().zip(values).chain(marks.orders.iter_mut().zip(orders))
                {
                    *mark = mark.or(own);
                }
            }
        }
        marks
    }

    fn of_relative_entropy(&self, variable: usize) -> Marked {
        let e1 = self.e1(variable);
        let error = self.reference_errors[variable];
        let corrected: Vec<f64> =
            e1.iter().map(|e1| e1.hypot(error.steps) + error.pointwise).collect();
        by_reference(&self.sequence.ks(), e1, &corrected, 2.0)
    }

    fn of_observed(&self, variable: usize) -> MarkedColumn {
        let mark = |(level, &order): (usize, &f64)| {
            if self.averaged[variable].are_in_doubt[level] {
                Some(Mark::NotNested)
            } else {
                self.if_capped(order)
            }
        };
        self.averaged[variable].orders.iter().enumerate().map(mark).collect()
    }

    fn if_capped(&self, order: f64) -> Option<Mark> {
        (order > self.sequence.highest_order()? - NEAR_THE_CAP).then_some(Mark::Capped)
    }

    /// The reference's own error is known in L¹ alone.
    fn of_classical(&self, variable: usize, norm: usize) -> Marked {
        let ks = self.sequence.ks();
        let Averaged { errors, distances, .. } = &self.averaged[variable];
        let corrected = raised(&errors[0], self.reference_errors[variable].averaged);
        let mut marked = by_reference(&ks, &errors[0], &corrected, 1.0);
        let doubt = |level: usize| distances[level].doubts[norm] / errors[norm][level];
        for (level, mark) in marked.orders.iter_mut().enumerate().skip(1) {
            let is_in_doubt =
                doubt(level - 1) + doubt(level) > LARGEST_SHIFT * (ks[level] / ks[level - 1]).ln();
            *mark = mark
                .or(is_in_doubt.then_some(Mark::NotNested))
                .or(self.if_capped(orders(&ks, &errors[0])[level]));
        }
        marked
    }
}

/// For each level: whether its error or its order changes once `values` are `corrected` for the reference. `power`
/// is 2 for a quantity that is quadratic in them.
fn by_reference(ks: &[f64], values: &[f64], corrected: &[f64], power: f64) -> Marked {
    let change = |level: usize| corrected[level] / values[level];
    let is_distorted = |level: usize| {
        let shift = (change(level) / change(level - 1)).ln() / (ks[level] / ks[level - 1]).ln();
        // A correction as large as the values leaves nothing of their order, even if they are flat.
        power * shift.abs() > LARGEST_SHIFT || change(level) > 1.5
    };
    let of_value = |level: usize| {
        (change(level).powf(power) >= LARGEST_CHANGE).then_some(Mark::ReferenceInError)
    };
    let of_order = |level: usize| (level > 0 && is_distorted(level)).then_some(Mark::Reference);
    Marked {
        values: (0..ks.len()).map(of_value).collect(),
        orders: (0..ks.len()).map(of_order).collect(),
    }
}

fn raised(values: &[f64], error: f64) -> Vec<f64> {
    values.iter().map(|value| value + error).collect()
}

/// An order rests on its own value and on the one before.
pub fn of_noise(estimates: &[Estimate]) -> Marked {
    let values: MarkedColumn =
        estimates.iter().map(|own| own.is_within_noise().then_some(Mark::Noise)).collect();
    let orders =
        (0..values.len()).map(|level| values[level].or(values[level.saturating_sub(1)])).collect();
    Marked { values, orders }
}
