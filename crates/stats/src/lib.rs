//! The statistics of K-convergence, on plain slices.
//!
//! A *sequence* is a list of fields on one mesh, from the coarsest level on, each a slice with one
//! value a cell. The documented items are stable.
//!
//! ```
//! # fn main() -> Result<(), kconv_stats::Error> {
//! let (coarse, fine, reference) = ([1.0, 4.0], [2.0, 2.0], [3.0, 0.0]);
//! assert_eq!(kconv_stats::cesaro_average(&[&coarse, &fine])?, [1.5, 3.0]);
//! assert_eq!(kconv_stats::first_variance(&[&coarse, &fine])?, [0.5, 1.0]);
//!
//! // E1 to E6 for each level; the weights are the cells' shares of the domain.
//! let errors = kconv_stats::errors(&[&coarse, &fine, &reference], &[0.5, 0.5])?;
//! assert_eq!(errors[0][0], 3.0);
//!
//! assert_eq!(kconv_stats::wasserstein(&[0.0], &[1.0, 3.0], 1.0)?, 2.0);
//! # Ok(())
//! # }
//! ```
#![warn(missing_docs)]

#[doc(hidden)]
pub mod internal;
mod order;

use std::fmt;

pub use order::{FittedOrder, fit_order};

use internal::{Comparison, Head, Heads, Measures, Norm, Summation, Transport, zero_errors};

/// Input that has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(&'static str);

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0)
    }
}

impl std::error::Error for Error {}

fn require(holds: bool, otherwise: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error(otherwise)) }
}

/// Returns the slices' common length.
fn check(slices: &[&[f64]]) -> Result<usize, Error> {
    require(slices.first().is_some_and(|first| !first.is_empty()), "there are no values")?;
    require(
        slices.iter().all(|slice| slice.len() == slices[0].len()),
        "the slices differ in length",
    )?;
    require(
        slices.iter().copied().flatten().all(|value| value.is_finite()),
        "a value is not finite",
    )?;
    Ok(slices[0].len())
}

fn check_order(order: f64) -> Result<(), Error> {
    require(order >= 1.0 && order.is_finite(), "the order must be finite and at least 1")
}

/// The mean of the fields, cell by cell.
pub fn cesaro_average(sequence: &[&[f64]]) -> Result<Vec<f64>, Error> {
    let mut average = vec![0.0; check(sequence)?];
    internal::average(sequence, Head::equal(sequence.len()), &mut average);
    Ok(average)
}

/// The mean distance of the fields from their Cesàro average, cell by cell.
pub fn first_variance(sequence: &[&[f64]]) -> Result<Vec<f64>, Error> {
    let average = cesaro_average(sequence)?;
    let mut variance = vec![0.0; average.len()];
    internal::variance(sequence, Head::equal(sequence.len()), &average, &mut variance);
    Ok(variance)
}

/// The Wasserstein distance W_s, for s = `order`, between two sets of equally likely numbers.
pub fn wasserstein(first: &[f64], second: &[f64], order: f64) -> Result<f64, Error> {
    check_order(order)?;
    let measure = |values: &[f64]| {
        check(&[values])?;
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        Ok(Measures::from_sorted(sorted))
    };
    let mut distance = [0.0];
    measure(first)?.distance(&measure(second)?, order, &mut distance);
    Ok(distance[0])
}

/// W_s between two sets of equally likely points, with the Euclidean distance, by exact optimal
/// transport. Meant for the few points that a mesh sequence gives: the cost is about cubic.
pub fn joint_wasserstein(first: &[&[f64]], second: &[&[f64]], order: f64) -> Result<f64, Error> {
    check_order(order)?;
    require(check(first)? == check(second)?, "the points differ in dimension")?;
    let between = |i: usize, j: usize| {
        first[i].iter().zip(second[j]).fold(0.0, |sum: f64, (a, b)| sum.hypot(a - b))
    };
    Ok(Transport::default().distance(
        [first, second].map(|own| Head::equal(own.len())),
        order,
        between,
    ))
}

/// E1 to E6 for each level. The reference is the last member of `sequence`, and `weights` are the
/// cells' volumes, or their shares of the domain.
///
/// E1 is the L¹ distance of a level from the reference. The others compare the levels so far with
/// the whole sequence: their Cesàro averages (E2 in L¹, E5 in L²), their first variances (E3 in
/// L¹), and their empirical measures by W₁ (E4 in L¹, E6 in L²).
pub fn errors(sequence: &[&[f64]], weights: &[f64]) -> Result<Vec<[f64; 6]>, Error> {
    require(sequence.len() >= 2, "the sequence needs a level and a reference")?;
    require(check(sequence)? == check(&[weights])?, "there must be one weight a cell")?;
    require(weights.iter().all(|&weight| weight >= 0.0), "a weight is negative")?;
    let mut errors = Vec::new();
    let mut scratch = vec![0.0; weights.len()];
    let reference = sequence[sequence.len() - 1];
    Heads::default().each(sequence, &Summation::default(), |count, head, full| {
        let mut sums = zero_errors();
        Comparison { level: sequence[count - 1], reference, head, full }.add_errors(
            &mut sums,
            weights,
            1.0,
            &mut scratch,
        );
        errors.push(sums.map(Norm::value));
    });
    errors.pop();
    Ok(errors)
}
