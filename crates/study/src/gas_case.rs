//! The part of a case that kconv solves itself: a gas flow, and its levels.

use kconv_settings::level::WeakForm;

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
    /// If its levels are to gather the residual of the weak form.
    pub(crate) weak_form: Option<WeakForm>,
    /// The case's own lists have these too.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl GasCase {
    /// None for a reference that is not one more level.
    pub fn weak_form(&self, level: &Level) -> Option<WeakForm> {
        let first = &self.levels[0];
        let computation =
            |own: &Level| (own.method.canonical(own.equations, own.cells.len()), own.equations);
        let is_a_level = !first.name.is_reference() && computation(level) == computation(first);
        self.weak_form.filter(|_| is_a_level)
    }
}
