//! How the levels count in their averages.

use kconv_text::{and_list, significant};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Averages {
    /// Formulas in s, each with its name; a single one may have none. The first is the study's own.
    pub weights: Vec<(String, String)>,
    /// The coarsest level that counts, by its value or its k.
    pub from: Option<f64>,
}

impl Averages {
    pub const MOST_WEIGHTS: usize = 8;

    /// How many levels are left out. Each level comes with its k and its value.
    pub fn first(&self, levels: &[(usize, Option<f64>)]) -> Result<usize, String> {
        let Some(from) = self.from else { return Ok(0) };
        let is_it = |number: f64| (number - from).abs() <= 1e-5 * from;
        let by_value = levels.iter().position(|own| own.1.is_some_and(is_it));
        by_value.or(levels.iter().position(|own| own.0 as f64 == from)).ok_or_else(|| {
            let numbers = levels.iter().map(|own| significant(own.1.unwrap_or(own.0 as f64), 6));
            format!("the averages cannot start from {from}: the levels are {}", and_list(numbers))
        })
    }

    /// Those of the weights that are set side by side.
    pub fn names(&self) -> Vec<&str> {
        self.weights.iter().filter(|_| self.weights.len() > 1).map(|own| &*own.0).collect()
    }
}

/// Of so many things, each two.
pub fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(move |a| (a + 1..count).map(move |b| [a, b]))
}
