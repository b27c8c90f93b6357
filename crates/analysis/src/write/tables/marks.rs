//! Which printed orders the reference's own error, or the meshes, distort.

use std::f64::consts::SQRT_2;

use super::table::Mark;
use crate::results::CaseResults;

const LARGEST_SHIFT: f64 = 0.1;

/// For each level: whether its order changes once `values` are `corrected` for the reference. `power`
/// is 2 for a quantity that is quadratic in them.
fn by_reference(ks: &[f64], values: &[f64], corrected: &[f64], power: f64) -> Vec<Option<Mark>> {
    let change = |level: usize| corrected[level] / values[level];
    let is_distorted = |level: usize| {
        let shift = (change(level) / change(level - 1)).ln() / (ks[level] / ks[level - 1]).ln();
        // A correction as large as the values leaves nothing of their order, even if they are flat.
        power * shift.abs() > LARGEST_SHIFT || change(level) > 1.5
    };
    (0..ks.len())
        .map(|level| (level > 0 && is_distorted(level)).then_some(Mark::Reference))
        .collect()
}

fn raised(values: &[f64], error: f64) -> Vec<f64> {
    values.iter().map(|value| value + error).collect()
}

/// For E1, whose `number` is 1, and for the others. In those the reference is one member of many.
pub fn of_error(results: &CaseResults, variable: usize, number: usize) -> Vec<Option<Mark>> {
    let ks = results.sequence.ks();
    let weight = if number == 1 { 1.0 } else { 1.0 / (ks.len() + 1) as f64 };
    // E5 and E6 are E2 and E4 in L², where the reference's error is not estimated.
    let in_l1 = [1, 2, 3, 4, 2, 4][number - 1];
    let values = &results.at_end.variables[variable].errors[in_l1 - 1];
    let error = results.reference_errors[variable];
    // Steps add in quadrature in L². In L¹ they may change an error up to twice as much.
    let corrected = error.without_steps(&results.sequence, values, SQRT_2 * weight);
    by_reference(&ks, values, &raised(&corrected, weight * error.pointwise), 1.0)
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
        let error = results.reference_errors[variable];
        let corrected: Vec<f64> =
            e1.iter().map(|e1| e1.hypot(error.steps) + error.pointwise).collect();
        by_reference(&results.sequence.ks(), e1, &corrected, 2.0)
    })
}

pub fn of_classical(results: &CaseResults, variable: usize) -> Vec<Option<Mark>> {
    let (sequence, values) = (&results.sequence, &results.averaged[variable].errors[0]);
    let (ks, error) = (sequence.ks(), results.reference_errors[variable].averaged);
    let mut marks = by_reference(&ks, values, &raised(values, error), 1.0);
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
