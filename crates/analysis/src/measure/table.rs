//! The quantities in a plain table of numbers.

use kconv_text::quoted;

use super::error_bar::{assessments, toward};
use crate::quantities::{Convergence, ExactValue, Quantities, QuantityResults, Sizes};

/// As a share of a column's largest value.
const ROUNDING: f64 = 1e-13;
/// A value with fewer digits was probably rounded for print.
const ALL_DIGITS: usize = 12;

/// The rows run from coarse to fine. `limits` are those that are known, by name. Also returns warnings.
pub fn measure(
    sizes: Sizes,
    columns: Vec<(String, Vec<f64>)>,
    limits: &[(String, f64)],
) -> (Quantities, Vec<String>) {
    let mut each: Vec<QuantityResults> = Vec::new();
    let mut warnings = Vec::new();
    for (name, values) in columns {
        let limit = limits.iter().find(|own| own.0 == name).map(|own| own.1);
        warnings.extend(few_digits(&name, &values));
        let letter = |c: char| if c.is_alphanumeric() { c } else { '_' };
        let mut stem: String = name.chars().take(40).map(letter).collect();
        if each.iter().any(|own| own.stem == stem) {
            stem += &format!("-{}", each.len() + 1);
        }
        // An error is as exact as its own digits.
        let size = limit
            .map_or_else(|| values.iter().map(|value| value.abs()).fold(0.0, f64::max), f64::abs);
        let rounding = ROUNDING * size;
        let assessments = match limit {
            Some(limit) => toward(limit, &sizes.hs, &values, rounding),
            None => assessments(&sizes.hs, &values, rounding, &vec![0.0; values.len()]),
        };
        let exact = limit.map(|value| ExactValue { value, uncertainty: 0.0, rounding });
        each.push(QuantityResults {
            name,
            stem,
            description: String::new(),
            at_end: Convergence {
                values,
                assessments,
                standard_errors: Vec::new(),
                exact,
                has_known_limit: limit.is_some(),
            },
            is_empty: false,
            in_time: Vec::new(),
            samples: Vec::new(),
            of_reference: None,
        });
    }
    (Quantities { sizes, each }, warnings)
}

fn few_digits(name: &str, values: &[f64]) -> Option<String> {
    let &[before, last] = values.last_chunk()?;
    let digits = format!("{:e}", last.abs()).split('e').next()?.replace('.', "").len();
    (before == last && last != 0.0 && digits < ALL_DIGITS).then(|| {
        format!(
            "the last two values of {} are equal. If they were rounded, its error bar lacks that rounding: give all digits.",
            quoted(name)
        )
    })
}
