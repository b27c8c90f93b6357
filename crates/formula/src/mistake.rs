//! What is wrong with a formula, and where.

#[derive(Debug)]
pub struct Mistake {
    /// In characters from the formula's start.
    pub offset: usize,
    pub cause: String,
    pub is_unknown_name: bool,
}

impl Mistake {
    pub fn new(offset: usize, cause: impl Into<String>) -> Self {
        Self { offset, cause: cause.into(), is_unknown_name: false }
    }
}
