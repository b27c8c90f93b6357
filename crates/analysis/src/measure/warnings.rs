//! Reasons to doubt a solved level, each with the setting that helps.

use kconv_core::boundary::Boundary;
use kconv_core::named::Named;
use kconv_core::text::{counted, short, significant};
use kconv_core::warning::Warning;
use kconv_settings::method::{
    EtaRule, Explicit, Method, Reconstruction, SemiImplicitSettings, TimeStep,
};
use kconv_store::records::RunRecord;

/// Beyond this ratio of densities, one η for all cells diffuses the dense gas visibly.
const LARGEST_GLOBAL_CONTRAST: f64 = 100.0;
/// Beyond this, sound waves are damped ten times as fast as at the default step.
const LARGEST_UNASKED_COURANT: f64 = 5.0;
/// A step must change the state by this many ulps for rounding to stay below the scheme's error.
const FEWEST_ULPS: f64 = 20.0;

/// A scheme without an entropy inequality may break it by this share without any harm.
const HARMLESS_BREACH: f64 = 1e-3;
/// Beyond this share of all cells and steps, first-order fluxes show in the errors.
const LARGEST_RESCUED_SHARE: f64 = 0.01;
/// WENO's ε is 1e-40, and hides the jumps in variables that are smaller than this.
const SMALLEST_FOR_WENO: f64 = 1e-14;

/// A run, and the block of the study file that holds its scheme's keys.
struct Suspect<'a> {
    run: &'a RunRecord,
    block: &'a str,
}

/// Gives its warning if it applies.
type Doubt = fn(&Suspect) -> Option<String>;

const DOUBTS: [Doubt; 13] = [
    smeared_by_a_global_eta,
    reflected_at_open_ends,
    unstable_explicit_step,
    too_few_stages,
    gained_energy,
    lost_entropy,
    rescued_often,
    too_small_for_weno,
    sound_stepped_over,
    step_limited_by_outflow,
    lost_in_rounding,
    noisy_density,
    solved_by_earlier_numerics,
];

/// One warning for each doubt, which names the levels concerned and has the last one's figures.
/// `levels` are the runs with their names, from coarse to fine.
pub fn of_levels(levels: &[(&str, &RunRecord)]) -> Vec<Warning> {
    let warning = |(number, doubt): (usize, &Doubt)| {
        let mut names = Vec::new();
        let mut last_text = None;
        for &(name, run) in levels {
            // A reference that shares the levels' doubt most likely shares their keys.
            let block =
                if name == "reference" && names.is_empty() { "reference" } else { "scheme" };
            if let Some(text) = doubt(&Suspect { run, block }) {
                names.push(name);
                last_text = Some(text);
            }
        }
        Some(Warning::of_levels(&format!("doubt {number}"), &names, last_text?))
    };
    DOUBTS.iter().enumerate().filter_map(warning).collect()
}

impl Suspect<'_> {
    fn explicit(&self) -> Option<Explicit> {
        if let Method::Explicit(method) = self.run.method()? { Some(method) } else { None }
    }

    fn semi_implicit(&self) -> Option<SemiImplicitSettings> {
        match self.run.method()? {
            Method::SemiImplicit(settings) => Some(settings),
            Method::Explicit(_) | Method::ExactRiemann(_) | Method::Formula => None,
        }
    }
}

fn smeared_by_a_global_eta(suspect @ Suspect { run, block }: &Suspect) -> Option<String> {
    // Where no contrast was recorded, the mean density bounds it from below.
    let at_least = run.summary.mass[0] / run.mesh.volume() / run.summary.rho_min?;
    let contrast = run.logbook.contrast_max.max(at_least);
    (suspect.semi_implicit()?.eta == EtaRule::Global && contrast > LARGEST_GLOBAL_CONTRAST).then(|| {
        format!(
            "the densities differ by a factor of {}, and a global η smears the dense gas in proportion. \
             Set `{block}.eta: bounded`.",
            significant(contrast, 3)
        )
    })
}

fn reflected_at_open_ends(suspect @ Suspect { run, .. }: &Suspect) -> Option<String> {
    suspect.semi_implicit()?;
    run.has_boundary(Boundary::ZeroGradient).then(|| {
        "a `zero-gradient` end reflects almost half of any sound wave that reaches it, on every mesh. \
         `boundary: outflow` lets waves leave."
            .into()
    })
}

fn unstable_explicit_step(suspect @ Suspect { block, .. }: &Suspect) -> Option<String> {
    let cfl = suspect.explicit()?.cfl;
    (cfl > Method::STABLE_EXPLICIT_CFL).then(|| {
        format!("an explicit scheme may be unstable at a CFL number of {}. Lower `{block}.cfl` to 1 or less.", short(cfl))
    })
}

fn too_few_stages(suspect @ Suspect { block, .. }: &Suspect) -> Option<String> {
    let Explicit { reconstruction, integrator, .. } = suspect.explicit()?;
    let fitting = Explicit::default_integrator(reconstruction);
    (integrator.stages() < fitting.stages()).then(|| {
        format!(
            "with `{}`, `{}` amplifies smooth waves and loses its order. Set `{block}.integrator: {}`.",
            integrator.name(),
            reconstruction.name(),
            fitting.name()
        )
    })
}

fn lost_entropy(Suspect { run, block }: &Suspect) -> Option<String> {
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

fn rescued_often(Suspect { run, block }: &Suspect) -> Option<String> {
    let share =
        run.logbook.rescued_cells as f64 / run.summary.steps as f64 / run.mesh.cell_count() as f64;
    (share > LARGEST_RESCUED_SHARE).then(|| {
        format!(
            "{}% of the cells took first-order fluxes in an average step, to keep ρ and p positive. Lower `{block}.cfl`.",
            significant(100.0 * share, 2)
        )
    })
}

fn too_small_for_weno(suspect @ Suspect { run, .. }: &Suspect) -> Option<String> {
    let energy = run.summary.entropy.map_or(f64::INFINITY, |_| run.summary.energy[0]);
    let size = run.summary.mass[0].min(energy) / run.mesh.volume();
    (suspect.explicit()?.reconstruction == Reconstruction::Weno5 && size < SMALLEST_FOR_WENO).then(|| {
        format!(
            "`weno5` does not see the jumps in values near {}, and oscillates at them. Choose units in \
             which ρ and p are nearer to 1.",
            significant(size, 2)
        )
    })
}

fn gained_energy(suspect @ Suspect { run, block }: &Suspect) -> Option<String> {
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

/// Under `adaptive` the user chooses the Courant number; under the other rules it may be a surprise.
fn sound_stepped_over(suspect @ Suspect { run, block }: &Suspect) -> Option<String> {
    let is_chosen = matches!(suspect.semi_implicit()?.time_step, TimeStep::Adaptive { .. });
    (!is_chosen && run.logbook.courant_max > LARGEST_UNASKED_COURANT).then(|| {
        format!(
            "the acoustic Courant number reached {}, so sound waves are damped and not resolved. If they \
             matter, set `{block}.time_step: adaptive`.",
            significant(run.logbook.courant_max, 3)
        )
    })
}

fn step_limited_by_outflow(suspect @ Suspect { run, .. }: &Suspect) -> Option<String> {
    let asks_for_more = match suspect.semi_implicit()?.time_step {
        TimeStep::Adaptive { cfl } => cfl > SemiImplicitSettings::DEFAULT_CFL,
        TimeStep::Fixed { .. } | TimeStep::Sufficient => true,
    };
    let limited = run.logbook.steps_limited_by_outflow;
    (asks_for_more && limited > 0).then(|| {
        format!(
            "{limited} of {} were shorter than asked for, because an `outflow` or `far-field` end limits the acoustic \
             Courant number to 1. `boundary: zero-gradient` has no limit, but reflects sound.",
            counted(run.summary.steps, "step")
        )
    })
}

fn lost_in_rounding(Suspect { run, .. }: &Suspect) -> Option<String> {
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

fn noisy_density(suspect @ Suspect { run, block }: &Suspect) -> Option<String> {
    let (noise, spread) = (run.logbook.residual, run.logbook.density_spread);
    let key = match suspect.semi_implicit()?.time_step {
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

fn solved_by_earlier_numerics(suspect @ Suspect { run, .. }: &Suspect) -> Option<String> {
    suspect.semi_implicit()?;
    const FAULT: &str = "whose Newton iteration stopped too soon for waves near the tolerance";
    if run.numerics_version()? < run.method()?.numerics_version() {
        let ends = if run.has_boundary(Boundary::Outflow) {
            ", and whose `outflow` ends reflected"
        } else {
            ""
        };
        return Some(format!(
            "solved by an earlier kconv, {FAULT}{ends}. `kconv run` solves them again."
        ));
    }
    let time = short(run.logbook.earlier_numerics_until?);
    Some(format!(
        "solved up to t = {time} by an earlier kconv, {FAULT}. `kconv run --force` starts again."
    ))
}
