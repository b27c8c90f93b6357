//! Reasons to doubt a solved level, each with the setting that helps.

mod any_scheme;
mod explicit;
mod level;
mod outflow;
mod semi_implicit;

use std::collections::BTreeSet;

use kconv_core::level_name::LevelName;
use kconv_core::warning::Warning;
use kconv_store::records::RunRecord;

use level::SolvedLevel;

/// Gives its warning if it applies.
type Doubt = fn(&SolvedLevel) -> Option<String>;

const DOUBTS: &[Doubt] = &[
    outflow::supersonic_inflow,
    outflow::under_gravity,
    outflow::opposite_a_subsonic_inflow,
    outflow::shock_has_left,
    semi_implicit::smeared_by_a_global_eta,
    explicit::unstable_explicit_step,
    explicit::too_few_stages,
    any_scheme::gained_energy,
    any_scheme::lost_entropy,
    any_scheme::pressure_lost_under_gravity,
    explicit::rescued_often,
    explicit::striped_shock,
    explicit::dissipated_at_low_mach,
    semi_implicit::sound_stepped_over,
    semi_implicit::step_limited_by_outflow,
    any_scheme::lost_in_rounding,
    semi_implicit::noisy_density,
    semi_implicit::step_limited_by_stiffness,
];

/// One warning for each doubt, which names the levels concerned and has the last one's figures.
/// `levels` are the runs with their names, from coarse to fine.
pub fn of_levels(levels: &[(&LevelName, &RunRecord)]) -> Vec<Warning> {
    let last_level = levels.iter().rfind(|(name, _)| !name.is_reference());
    let Some(&(_, finest)) = last_level.or(levels.last()) else { return Vec::new() };
    let warning = |(number, doubt): (usize, &Doubt)| {
        let mut names = Vec::new();
        let mut last_text = None;
        for &(name, run) in levels {
            // A reference that shares the levels' doubt most likely shares their keys.
            let block =
                if name.is_reference() && names.is_empty() { "reference" } else { "scheme" };
            let Some(level) = SolvedLevel::new(run, block, finest) else { continue };
            if let Some(text) = doubt(&level) {
                names.push(name);
                last_text = Some(text);
            }
        }
        Some(Warning::of_levels(&format!("doubt {number}"), names, last_text?))
    };
    DOUBTS.iter().enumerate().filter_map(warning).chain(recorded(levels)).collect()
}

/// Those that the records hold.
fn recorded(levels: &[(&LevelName, &RunRecord)]) -> Vec<Warning> {
    let texts: BTreeSet<&String> = levels.iter().flat_map(|(_, run)| &run.warnings).collect();
    let warning = |text: &String| {
        let concerned = levels.iter().filter(|(_, run)| run.warnings.contains(text));
        Warning::of_levels(text, concerned.map(|(name, _)| *name), text.clone())
    };
    texts.into_iter().map(warning).collect()
}
