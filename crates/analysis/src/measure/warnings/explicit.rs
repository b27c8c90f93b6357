//! Doubts about a run of an explicit scheme.

use kconv_core::named::Named;
use kconv_core::text::{short, significant};
use kconv_settings::method::{Explicit, Method, Reconstruction};

use super::Suspect;

/// Beyond this share of all cells and steps, first-order fluxes show in the errors.
const LARGEST_RESCUED_SHARE: f64 = 0.01;
/// WENO's ε is 1e-40, and hides the jumps in variables that are smaller than this.
const SMALLEST_FOR_WENO: f64 = 1e-14;

pub(super) fn unstable_explicit_step(suspect @ Suspect { block, .. }: &Suspect) -> Option<String> {
    let cfl = suspect.explicit()?.cfl;
    (cfl > Method::STABLE_EXPLICIT_CFL).then(|| {
        format!("an explicit scheme may be unstable at a CFL number of {}. Lower `{block}.cfl` to 1 or less.", short(cfl))
    })
}

pub(super) fn too_few_stages(suspect @ Suspect { block, .. }: &Suspect) -> Option<String> {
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

pub(super) fn rescued_often(Suspect { run, block }: &Suspect) -> Option<String> {
    let share =
        run.logbook.rescued_cells as f64 / run.summary.steps as f64 / run.mesh.cell_count() as f64;
    (share > LARGEST_RESCUED_SHARE).then(|| {
        format!(
            "{}% of the cells took first-order fluxes in an average step, to keep ρ and p positive. Lower `{block}.cfl`.",
            significant(100.0 * share, 2)
        )
    })
}

pub(super) fn too_small_for_weno(suspect @ Suspect { run, .. }: &Suspect) -> Option<String> {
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
