//! The validated `published` block.

use serde::{Deserialize, Serialize};

/// Figures from the literature, to be shown beside the computed ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Published {
    pub source: String,
    pub note: Option<String>,
    pub values: Vec<PublishedValue>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PublishedValue {
    pub quantity: Quantity,
    pub k: usize,
    pub value: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    RelativeEntropy,
    /// `number` is 1 for E1, and so on.
    Error {
        variable: String,
        number: usize,
    },
}
