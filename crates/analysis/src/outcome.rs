//! Whether an expectation was met.

#[derive(Clone)]
pub struct Outcome {
    /// Such as `order.u`, after the case's label in a sweep.
    pub key: String,
    pub expected: String,
    pub found: String,
    pub is_met: bool,
}

impl Outcome {
    pub fn line(&self) -> String {
        let Self { key, expected, found, is_met } = self;
        format!(
            "{}: {key}: expected {expected}, found {found}",
            if *is_met { "met" } else { "missed" }
        )
    }
}
