//! The part of a case that kconv solves itself: a gas flow, and its levels.

use crate::flow::Flow;
use crate::level::Level;
use crate::resolve::Defaults;

#[derive(Clone, Debug)]
pub struct GasCase {
    pub flow: Flow,
    pub(crate) defaults: Defaults,
    /// From coarse to fine, and the reference last.
    pub levels: Vec<Level>,
    /// The times of the stored states before the final one.
    pub snapshots: Vec<f64>,
    /// The case's own lists have these too.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}
