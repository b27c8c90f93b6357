//! How much a table or a figure matters, which decides whether it is written.

/// From the most to the least.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Tier {
    /// The study names it.
    Asked,
    /// It opens the report.
    Key,
    Main,
    Extra,
}
