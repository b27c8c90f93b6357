//! Doubts about a run of an explicit scheme.

use kconv_core::equations::Equations;
use kconv_core::named::Named;
use kconv_settings::method::{Explicit, Flux, Method, Reconstruction};
use kconv_store::records::RunRecord;
use kconv_text::{short, significant};

use super::level::SolvedLevel;

/// Beyond this share of all cells and steps, first-order fluxes show in the errors.
const LARGEST_RESCUED_SHARE: f64 = 0.01;

/// Of the density. Where shocks cross, a sound scheme leaves half of this.
const FAINTEST_STRIPES: f64 = 0.012;
/// Stripes count if they are this many times as strong as any in the initial data.
const GROWTH_OF_STRIPES: f64 = 4.0;

/// Below this, the speed of sound makes up nine tenths of an upwind flux's dissipation.
const LOW_MACH: f64 = 0.1;
/// Of its kinetic energy. A vortex that is gone still has half, in shear layers that feel no dissipation.
const DESTROYED_SHARE: f64 = 0.2;

pub(super) fn unstable_explicit_step(
    level @ SolvedLevel { block, .. }: &SolvedLevel,
) -> Option<String> {
    let Explicit { cfl, integrator, .. } = level.explicit?;
    let stable = integrator.stable_cfl();
    (cfl > stable).then(|| { let cfl = short(cfl);
format!("an explicit scheme may be unstable at a CFL number of {cfl}. Lower `{block}.cfl` to {stable} or less.") })
}

pub(super) fn too_few_stages(
    level @ SolvedLevel { run, block, .. }: &SolvedLevel,
) -> Option<String> {
    let method @ Explicit { flux, reconstruction, integrator, .. } = level.explicit?;
    let fitting = Explicit::with_defaults(flux, reconstruction, run.mesh.dims()).integrator;
    (integrator.order() < method.least_order_in_time()).then(|| {
        format!(
            "with `{}`, `{}` amplifies smooth waves and loses its order. Set `{block}.integrator: {}`.",
            integrator.name(),
            if reconstruction == Reconstruction::Constant { flux.name() } else { reconstruction.name() },
            fitting.name()
        )
    })
}

pub(super) fn rescued_often(SolvedLevel { run, block, .. }: &SolvedLevel) -> Option<String> {
    let share =
        run.logbook.rescued_cells as f64 / run.summary.steps as f64 / run.mesh.cell_count() as f64;
    (share > LARGEST_RESCUED_SHARE).then(|| {
        format!(
            "{}% of the cells took first-order fluxes in an average step, to keep ρ and p positive. Lower `{block}.cfl`.",
            significant(100.0 * share, 2)
        )
    })
}

pub(super) fn striped_shock(
    level @ SolvedLevel { run, block, .. }: &SolvedLevel,
) -> Option<String> {
    let Explicit { flux, reconstruction, integrator, .. } = level.explicit?;
    let stripes = run.logbook.at_end.stripes;
    let is_striped =
        stripes > FAINTEST_STRIPES.max(GROWTH_OF_STRIPES * run.logbook.at_start.zigzag);
    if !is_striped {
        return None;
    }
    let mut remedies = Vec::new();
    if !matches!(flux, Flux::RobustHllc | Flux::LowMachHllc) {
        remedies.push(format!("`{block}.name: robust-hllc`"));
    }
    // With a limiter, Runge–Kutta methods let stripes grow whatever the flux.
    if reconstruction.is_limited() && !integrator.is_split() && flux != Flux::LowMachHllc {
        remedies.push(format!("`{block}.integrator: hancock`"));
    }
    if remedies.is_empty() {
        remedies.push(format!("a lower `{block}.cfl`"));
    }
    Some(format!(
        "a shock has broken into stripes, in which ρ changes by {}% from each cell to the next. This odd–even \
         instability comes from the scheme: set {}.",
        significant(100.0 * stripes, 2),
        remedies.join(" and ")
    ))
}

pub(super) fn dissipated_at_low_mach(
    SolvedLevel { run, block, finest, .. }: &SolvedLevel,
) -> Option<String> {
    share_dissipated_at_low_mach(finest)?;
    let share = share_dissipated_at_low_mach(run)?;
    let remedy = match run.equations()? {
        Equations::Barotropic(_) => format!("Set `{block}.name: semi-implicit`"),
        Equations::Euler { .. } => {
            format!("Set `{block}: {{name: low-mach-hllc, reconstruction: van-leer}}`")
        }
    };
    Some(format!(
        "at Mach {}, the dissipation of an upwind flux, which grows with the speed of sound, has taken {}% of the \
         flow's kinetic energy. {remedy}.",
        significant(run.logbook.at_start.mach, 2),
        significant(100.0 * share, 2)
    ))
}

/// None unless it is much of the kinetic energy. In 1D all that moves is sound.
fn share_dissipated_at_low_mach(run: &RunRecord) -> Option<f64> {
    let [start, end] = [run.logbook.at_start, run.logbook.at_end];
    let lost = start.kinetic_energy - end.kinetic_energy;
    // The kinetic energy may also leave the domain, or turn into that of sound or of height.
    let dissipated = match run.equations()? {
        Equations::Barotropic(_) => run.numerical_dissipation()?,
        Equations::Euler { gamma } => {
            let temperature = (gamma - 1.0) * run.summary.energy[0] / run.summary.mass[0];
            temperature * run.numerical_dissipation()?
        }
    };
    let upwinds_sound = match run.method()? {
        Method::Explicit(method) => !matches!(method.flux, Flux::Vfv | Flux::LowMachHllc),
        Method::SemiImplicit(_) | Method::ExactRiemann(_) | Method::Formula => false,
    };
    let is_destroyed = upwinds_sound
        && run.mesh.dims() > 1
        && start.mach < LOW_MACH
        && start.kinetic_energy > run.summary.energy_rounding(run.equations()?, &run.mesh)
        && lost.min(dissipated) > DESTROYED_SHARE * start.kinetic_energy;
    let share = if run.summary.viscous_dissipation.is_some() { lost.min(dissipated) } else { lost };
    is_destroyed.then(|| share / start.kinetic_energy)
}
