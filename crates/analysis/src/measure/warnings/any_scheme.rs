//! Doubts about a run of any scheme.

use kconv_core::boundary::Boundary;
use kconv_core::text::{counted, significant};
use kconv_settings::method::TimeStep;

use super::Suspect;

/// A step must change the state by this many ulps for rounding to stay below the scheme's error.
const FEWEST_ULPS: f64 = 20.0;
/// A scheme without an entropy inequality may break it by this share without any harm.
const HARMLESS_BREACH: f64 = 1e-3;

pub(super) fn gained_energy(suspect @ Suspect { run, block, .. }: &Suspect) -> Option<String> {
    let advice = match suspect.semi_implicit().map(|settings| settings.time_step) {
        Some(TimeStep::Fixed { .. }) => {
            format!("Lower `{block}.dt_over_h`, or set `{block}.time_step: adaptive`")
        }
        Some(TimeStep::Sufficient) => format!("Set `{block}.time_step: adaptive`"),
        Some(TimeStep::Adaptive { .. }) | None => format!("Lower `{block}.cfl`"),
    };
    // Only the first-order schemes have an energy inequality in each step.
    let is_exempt = run.method()?.reconstructs() || run.has_boundary(Boundary::FarField);
    let size = run.summary.energy[0].abs() + run.equations()?.hidden_energy(run.summary.mass[0]);
    let is_harmless = is_exempt && -run.dissipation()? <= HARMLESS_BREACH * size;
    (run.energy_rose() && !is_harmless).then(|| {
        let steps = counted(run.summary.energy_rises, "step");
        format!(
            "the energy rose in {steps}, so the result may not be an entropy solution. {advice}."
        )
    })
}

pub(super) fn lost_entropy(Suspect { run, block, .. }: &Suspect) -> Option<String> {
    run.summary.entropy?;
    let per_mass = run.dissipation()? * (run.equations()?.gamma() - 1.0) / run.summary.mass[0];
    (per_mass < -HARMLESS_BREACH).then(|| {
        format!(
            "the entropy fell, by {} in the mean of ln(p/ρ^γ). Unless that shrinks on finer meshes, the \
             result is no entropy solution: lower `{block}.cfl`, or take a more dissipative scheme.",
            significant(-per_mass, 2)
        )
    })
}

pub(super) fn lost_in_rounding(Suspect { run, .. }: &Suspect) -> Option<String> {
    let (amplitude, mesh) = (run.logbook.initial_amplitude, &run.mesh);
    let cells = (0..mesh.dims()).map(|axis| mesh.cells(axis)).max()?;
    (amplitude > 0.0 && amplitude / (cells as f64) < FEWEST_ULPS * f64::EPSILON).then(|| {
        format!(
            "the initial state varies by only {} of its size, so rounding swallows much of each step. \
             Raise the amplitude in `initial`: a wave this small is linear, and scales.",
            significant(amplitude, 2)
        )
    })
}
