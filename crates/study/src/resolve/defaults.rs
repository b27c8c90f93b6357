//! The defaults that depend on the data. All samples of a study share them.

use super::{gas, geometry, random};
use crate::flow::Flow;
use crate::keys::StudyFile;
use crate::slowness::is_slow;

#[derive(Clone, Copy, Debug, Default)]
pub struct Defaults {
    /// Then the full system's flux is `low-mach-hllc`.
    pub is_slow: bool,
}

impl Defaults {
    /// `flow` is that of the `sample`.
    pub fn of(file: &StudyFile, flow: &Flow, sample: usize) -> Self {
        let is_named = file.scheme.as_ref().is_some_and(|scheme| scheme.name.is_some());
        let is_first_slow =
            || if sample == 0 { is_slow(flow) } else { is_slow(&flow_of(file, 0)?) };
        Self { is_slow: !is_named && flow.equations.has_entropy() && is_first_slow() == Some(true) }
    }
}

/// None if the sample is not valid, which is reported where it is solved.
fn flow_of(file: &StudyFile, sample: usize) -> Option<Flow> {
    let scope = &mut random::sampling(file, Some(sample)).ok()?.scope;
    let axes = geometry::axes(file, scope).ok()?;
    Some(gas::without_levels(file, &axes, scope).ok()?.0.flow)
}
