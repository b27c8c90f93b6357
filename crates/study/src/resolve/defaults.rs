//! The defaults that depend on the data. All samples of a study share them.

use rayon::prelude::*;

use super::layout::Meshes;
use super::scope::LevelSize;
use super::{exact, gas, geometry, random};
use crate::flow::Flow;
use crate::keys::{Reference, StudyFile};
use crate::slowness::is_slow;

#[derive(Clone, Copy, Debug, Default)]
pub struct Defaults {
    /// Then the full system's flux, or that of a barotropic reference, is `low-mach-hllc`.
    pub is_slow: bool,
    /// Whether the reference is `exact-riemann`.
    pub has_exact_reference: bool,
}

impl Defaults {
    /// `flow` is that of the `sample`.
    pub fn of(
        file: &StudyFile,
        flow: &Flow,
        layout: &Meshes,
        sample: usize,
        level: LevelSize,
        has_inviscid_limit: bool,
    ) -> Self {
        let is_named = if flow.equations.has_entropy() {
            file.scheme.as_ref().is_some_and(|block| block.name.is_some())
        } else {
            layout.is_self_referenced
                || file.reference.as_ref().is_some_and(|block| block.name.is_some())
        };
        let is_first_slow =
            || if sample == 0 { is_slow(flow) } else { is_slow(&flow_of(file, 0, level)?) };
        let asks_for_a_scheme = |block: &Reference| {
            let has_settings =
                block.method_keys().settings().iter().any(|(_, place, _)| place.is_some());
            has_settings || block.name.is_some() || block.pressure.is_some()
        };
        let holds_for_all_samples = || {
            let samples =
                random::sampling(file, None, level).ok().and_then(|own| own.samples).unwrap_or(0);
            (1..samples).into_par_iter().all(|sample| {
                flow_of(file, sample, level).is_none_or(|flow| exact::holds_for(&flow))
            })
        };
        Self {
            is_slow: !is_named && is_first_slow() == Some(true),
            has_exact_reference: !layout.is_self_referenced
                && !file.reference.as_ref().is_some_and(asks_for_a_scheme)
                && has_inviscid_limit
                && exact::holds_for(flow)
                && holds_for_all_samples(),
        }
    }
}

/// None if the sample is not valid, which is reported where it is solved.
fn flow_of(file: &StudyFile, sample: usize, level: LevelSize) -> Option<Flow> {
    let scope = &mut random::sampling(file, Some(sample), level).ok()?.scope;
    let axes = geometry::axes(file, scope).ok()?;
    Some(gas::without_levels(file, &axes, scope).ok()?.0.flow)
}
