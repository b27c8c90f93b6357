//! Doubts about a run of the semi-implicit scheme.

use kconv_settings::method::{EtaRule, SemiImplicitSettings, TimeStep};
use kconv_text::{counted, significant};

use super::level::SolvedLevel;

/// Beyond this ratio of densities, one η for all cells diffuses the dense gas visibly.
const LARGEST_GLOBAL_CONTRAST: f64 = 100.0;
/// Beyond this, sound waves are damped ten times as fast as at the default step.
const LARGEST_UNASKED_COURANT: f64 = 5.0;

pub(super) fn smeared_by_a_global_eta(
    level @ SolvedLevel { run, block, .. }: &SolvedLevel,
) -> Option<String> {
    let contrast = run.logbook.contrast_max;
    (level.semi_implicit?.eta == EtaRule::Global && contrast > LARGEST_GLOBAL_CONTRAST).then(|| {
        format!(
            "the densities differ by a factor of {}, and a global η smears the dense gas in proportion. \
             Set `{block}.eta: bounded`.",
            significant(contrast, 3)
        )
    })
}

/// Under `adaptive` the user chooses the Courant number; under the other rules it may be a surprise.
pub(super) fn sound_stepped_over(
    level @ SolvedLevel { run, block, .. }: &SolvedLevel,
) -> Option<String> {
    let is_chosen = matches!(level.semi_implicit?.time_step, TimeStep::Adaptive { .. });
    (!is_chosen && run.logbook.courant_max > LARGEST_UNASKED_COURANT).then(|| {
        format!(
            "the acoustic Courant number reached {}, so sound waves are damped and not resolved. If they \
             matter, set `{block}.time_step: adaptive`.",
            significant(run.logbook.courant_max, 3)
        )
    })
}

pub(super) fn step_limited_by_outflow(
    level @ SolvedLevel { run, .. }: &SolvedLevel,
) -> Option<String> {
    let asks_for_more = match level.semi_implicit?.time_step {
        TimeStep::Adaptive { cfl } => cfl > SemiImplicitSettings::DEFAULT_CFL,
        TimeStep::Fixed { .. } | TimeStep::Sufficient => true,
    };
    let limited = run.logbook.steps_limited_by_outflow;
    (asks_for_more && limited > 0).then(|| {
        format!(
            "{limited} of {} were shorter than asked for, because an `outflow` or `far-field` end limits the acoustic \
             Courant number to 1.",
            counted(run.summary.steps, "step")
        )
    })
}

pub(super) fn step_limited_by_stiffness(
    level @ SolvedLevel { run, block, .. }: &SolvedLevel,
) -> Option<String> {
    let is_fixed = matches!(level.semi_implicit?.time_step, TimeStep::Fixed { .. });
    let limited = run.logbook.steps_limited_by_stiffness;
    (is_fixed && limited > 0).then(|| {
        format!(
            "{limited} of {} were shorter than `{block}.dt_over_h` asks for, to keep `viscosity` or `source` stable.",
            counted(run.summary.steps, "step")
        )
    })
}

pub(super) fn noisy_density(
    level @ SolvedLevel { run, block, .. }: &SolvedLevel,
) -> Option<String> {
    let noise = run.logbook.residual;
    let spread = run.logbook.density_spread;
    let key = match level.semi_implicit?.time_step {
        TimeStep::Adaptive { .. } => "cfl",
        TimeStep::Fixed { .. } | TimeStep::Sufficient => "dt_over_h",
    };
    (noise > 1e3 * f64::EPSILON && noise > 0.01 * spread).then(|| {
        format!(
            "the density varies by {} of itself, and steps this stiff leave a noise of {} in it. Judge the \
             momentum, or lower `{block}.{key}`.",
            significant(spread, 2),
            significant(noise, 2)
        )
    })
}
