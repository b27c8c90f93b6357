//! How much a table or a figure matters, which decides whether it is written.

/// From the most to the least.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Tier {
    /// It opens the report.
    Key,
    Main,
    Extra,
}
