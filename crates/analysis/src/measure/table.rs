//! The quantities in a plain table of numbers.

use std::collections::HashSet;

use kconv_settings::rounding::Rounding;

use super::error_bar::{FIRST_ORDER, assessments, toward};
use crate::quantities::{Convergence, ExactValue, Quantities, QuantityResults, Sizes};

/// That of double precision, as a share of a column's largest value.
const ROUNDING: f64 = 1e-13;

/// The rows run from coarse to fine.
pub struct Column {
    pub name: String,
    pub values: Vec<f64>,
    pub rounding: Rounding,
    /// If it is known.
    pub limit: Option<f64>,
}

pub fn measure(series: Vec<(Sizes, Vec<Column>)>) -> Vec<Quantities> {
    let mut stems = HashSet::new();
    let mut stem = |name: &str| {
        let letter = |c: char| if c.is_alphanumeric() { c } else { '_' };
        let mut stem: String = name.chars().take(40).map(letter).collect();
        if stems.contains(&stem) {
            stem += &format!("-{}", stems.len() + 1);
        }
        stems.insert(stem.clone());
        stem
    };
    let of_series = |(sizes, columns): (Sizes, Vec<Column>)| {
        let quantity = |column: Column| QuantityResults {
            stem: stem(&column.name),
            description: String::new(),
            at_end: convergence(&sizes.hs, &column),
            name: column.name,
            is_empty: false,
            in_time: Vec::new(),
            samples: Vec::new(),
            of_reference: None,
        };
        Quantities { each: columns.into_iter().map(quantity).collect(), sizes }
    };
    series.into_iter().map(of_series).collect()
}

fn convergence(hs: &[f64], Column { values, rounding, limit, .. }: &Column) -> Convergence {
    // An error is as exact as its own digits.
    let size =
        limit.map_or_else(|| values.iter().map(|own| own.abs()).fold(0.0, f64::max), f64::abs);
    let roundings: Vec<f64> =
        values.iter().map(|&own| rounding.at(own).max(ROUNDING * size)).collect();
    let rounding = roundings[values.len() - 1];
    Convergence {
        values: values.clone(),
        assessments: match limit {
            Some(limit) => toward(*limit, hs, values, &roundings),
            None => assessments(hs, values, &roundings, &vec![0.0; values.len()], FIRST_ORDER),
        },
        standard_errors: Vec::new(),
        exact: limit.map(|value| ExactValue { value, uncertainty: 0.0, rounding }),
        has_known_limit: limit.is_some(),
    }
}
