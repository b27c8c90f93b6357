//! Doubts about a run of any scheme.

use kconv_core::boundary::Boundary;
use kconv_settings::method::{Flux, TimeStep};
use kconv_store::records::RunRecord;
use kconv_text::{counted, significant};

use super::level::SolvedLevel;

/// A step must change the state by this many ulps for rounding to stay below the scheme's error.
const FEWEST_ULPS: f64 = 20.0;
/// A scheme without an entropy inequality may break it by this share without any harm.
const HARMLESS_BREACH: f64 = 1e-3;

/// From here on, the internal energy is under a tenth of the kinetic one…
const HYPERSONIC: f64 = 6.0;
/// …and from here on, a run's rounding errors in that reach the pressure's third digit.
const MACH_OF_ROUNDING: f64 = 1e5;

pub(super) fn gained_energy(
    level @ SolvedLevel { run, block, .. }: &SolvedLevel,
) -> Option<String> {
    let advice = match level.semi_implicit.map(|settings| settings.time_step) {
        Some(TimeStep::Fixed { .. }) => {
            format!("Lower `{block}.dt_over_h`, or set `{block}.time_step: adaptive`")
        }
        Some(TimeStep::Sufficient) => format!("Set `{block}.time_step: adaptive`"),
        Some(TimeStep::Adaptive { .. }) | None => format!("Lower `{block}.cfl`"),
    };
    // Only the first-order upwind schemes have an energy inequality in each step.
    let has_exterior =
        level.has_boundary(Boundary::FarField) || level.has_boundary(Boundary::Given);
    let is_vfv = level.explicit.is_some_and(|method| method.flux == Flux::Vfv);
    let is_exempt = run.reconstructs() || is_vfv || has_exterior || level.has_equilibrium;
    let size = run.summary.energy[0].abs() + run.equations()?.hidden_energy(run.summary.mass[0]);
    let is_harmless = is_exempt && -run.dissipation()? <= HARMLESS_BREACH * size;
    (run.energy_rose() && !is_harmless).then(|| {
        let steps = counted(run.summary.energy_rises, "step");
        format!(
            "the energy rose in {steps}, so the result may not be an entropy solution. {advice}."
        )
    })
}

/// Of the mean of ln(p/ρ^γ), if that is more than is harmless.
fn fall_of_entropy(run: &RunRecord) -> Option<f64> {
    run.summary.entropy?;
    let fall = -run.dissipation()? * (run.equations()?.gamma() - 1.0) / run.summary.mass[0];
    (fall > HARMLESS_BREACH).then_some(fall)
}

pub(super) fn lost_entropy(level @ SolvedLevel { run, block, .. }: &SolvedLevel) -> Option<String> {
    let fall = fall_of_entropy(run)?;
    pressure_lost_under_gravity(level).is_none().then(|| {
        format!(
            "the entropy fell, by {} in the mean of ln(p/ρ^γ). Unless that shrinks on finer meshes, the \
             result is no entropy solution: lower `{block}.cfl`, or take a more dissipative scheme.",
            significant(fall, 2)
        )
    })
}

pub(super) fn pressure_lost_under_gravity(
    level @ SolvedLevel { run, block, .. }: &SolvedLevel,
) -> Option<String> {
    let mach = run.logbook.at_end.mach;
    let is_lost = mach > MACH_OF_ROUNDING || (mach > HYPERSONIC && fall_of_entropy(run).is_some());
    (is_lost && level.gravity.is_some() && run.summary.entropy.is_some()).then(|| {
        format!(
            "`gravity` has sped the gas up to Mach {}. Its pressure is then a small difference of the total and the \
             kinetic energy, and is lost in their errors. Raise `initial.p`, or solve in a frame that falls with \
             the gas. A reconstruction and a lower `{block}.cfl` help in part.",
            significant(mach, 2)
        )
    })
}

pub(super) fn lost_in_rounding(SolvedLevel { run, .. }: &SolvedLevel) -> Option<String> {
    let amplitude = run.logbook.initial_amplitude;
    let mesh = &run.mesh;
    let cells = (0..mesh.dims()).map(|axis| mesh.cells(axis)).max()?;
    (amplitude > 0.0 && amplitude / (cells as f64) < FEWEST_ULPS * f64::EPSILON).then(|| {
        format!(
            "the initial state varies by only {} of its size, so rounding swallows much of each step. \
             Raise the amplitude in `initial`: a wave this small is linear, and scales.",
            significant(amplitude, 2)
        )
    })
}
