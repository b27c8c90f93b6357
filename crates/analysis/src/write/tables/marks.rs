//! Which printed orders the reference's own error, or the meshes, distort.

use super::table::Mark;
use crate::results::CaseResults;

const LARGEST_SHIFT: f64 = 0.1;

/// For each level: whether its order changes once `error` is added to all the values. `power` is 2
/// for a quantity that is quadratic in them.
pub fn by_reference(ks: &[f64], values: &[f64], error: f64, power: f64) -> Vec<Option<Mark>> {
    let log_change = |level: usize| (error / values[level]).ln_1p();
    let is_distorted = |level: usize| {
        let shift = (log_change(level) - log_change(level - 1)) / (ks[level] / ks[level - 1]).ln();
        // An error that is larger than the values leaves nothing of their order, even if they are flat.
        power * shift.abs() > LARGEST_SHIFT || error > 0.5 * values[level]
    };
    (0..ks.len())
        .map(|level| (level > 0 && is_distorted(level)).then_some(Mark::Reference))
        .collect()
}

/// For E1, whose `number` is 1, and for the others. In those the reference is one member of many.
pub fn of_error(results: &CaseResults, variable: usize, number: usize) -> Vec<Option<Mark>> {
    let ks = results.sequence.ks();
    let weight = if number == 1 { 1.0 } else { 1.0 / (ks.len() + 1) as f64 };
    // E5 and E6 are E2 and E4 in L², where the reference's error is not estimated.
    let in_l1 = [1, 2, 3, 4, 2, 4][number - 1];
    let values = &results.at_end.variables[variable].errors[in_l1 - 1];
    by_reference(&ks, values, weight * results.reference_errors[variable].pointwise, 1.0)
}

/// For a quantity of all variables together: marked where that of any variable would be.
pub fn of_all(
    results: &CaseResults,
    of_variable: impl Fn(usize) -> Vec<Option<Mark>>,
) -> Vec<Option<Mark>> {
    let is_above_rounding = |&variable: &usize| {
        results.at_end.variables[variable].errors[0]
            .iter()
            .any(|e1| *e1 > results.rounding(variable))
    };
    let each = (0..results.verdicts.len()).filter(is_above_rounding).map(of_variable);
    each.reduce(|all, next| all.into_iter().zip(next).map(|(a, b)| a.or(b)).collect())
        .unwrap_or_default()
}

pub fn of_relative_entropy(results: &CaseResults) -> Vec<Option<Mark>> {
    of_all(results, |variable| {
        let e1 = &results.at_end.variables[variable].errors[0];
        by_reference(&results.sequence.ks(), e1, results.reference_errors[variable].pointwise, 2.0)
    })
}

pub fn of_classical(results: &CaseResults, variable: usize) -> Vec<Option<Mark>> {
    let (sequence, values) = (&results.sequence, &results.averaged[variable].errors[0]);
    let (ks, error) = (sequence.ks(), results.reference_errors[variable].averaged);
    let mut marks = by_reference(&ks, values, error, 1.0);
    for level in 1..ks.len() {
        // Averaging across a reference cell costs about its share of the level's steps, squared.
        let share = ks[level] / sequence.reference().entry.k as f64;
        let of_averaging = results.at_end.variables[variable].errors[0][level] * share * share;
        let is_nested =
            sequence.is_nested_in_reference(level) && sequence.is_nested_in_reference(level - 1);
        if !is_nested && of_averaging > LARGEST_SHIFT * values[level] {
            marks[level].get_or_insert(Mark::NotNested);
        }
    }
    marks
}

pub fn of_observed(results: &CaseResults) -> Vec<Option<Mark>> {
    let mark = |level| (!results.sequence.is_nested_up_to(level)).then_some(Mark::NotNested);
    (0..results.sequence.chain().len()).map(mark).collect()
}
