//! Where `outflow`, which copies its edge cells and so knows nothing of the gas outside, cannot be right.

use kconv_core::boundary::Boundary;
use kconv_store::records::RunRecord;

use super::level::SolvedLevel;

/// An inflow counts as uniform if it would change by less than this over the domain's length.
const UNIFORM_INFLOW: f64 = 0.02;
/// Below this Mach number, what enters may be a sound wave.
const LEAST_INFLOW: f64 = 0.02;

pub(super) fn supersonic_inflow(SolvedLevel { run, finest, .. }: &SolvedLevel) -> Option<String> {
    let ends_uneven = |run: &RunRecord| run.logbook.at_end.inflow_gradient > UNIFORM_INFLOW;
    let starts_uneven = run.logbook.at_start.inflow_gradient > UNIFORM_INFLOW;
    (starts_uneven || (ends_uneven(run) && ends_uneven(finest))).then(|| {
        "gas enters faster than sound through an `outflow` end, beside which the state is not \
         uniform. Nothing says what comes in, so the problem is ill posed. `boundary: far-field` lets the initial \
         edge state in, and `given` any other; or enlarge the domain until that gas cannot reach what you study."
            .into()
    })
}

pub(super) fn under_gravity(
    level @ SolvedLevel { run, sides, gravity, .. }: &SolvedLevel,
) -> Option<String> {
    let is_across = sides
        .iter()
        .zip((*gravity)?)
        .any(|(sides, g)| g != 0.0 && sides.contains(&Boundary::Outflow));
    (is_across && !run.logbook.at_end.has_supersonic_outflow && supersonic_inflow(level).is_none()).then(|| {
        "an `outflow` end carries no weight, so `gravity` along its normal sets the gas there falling, on every \
         mesh. `far-field` holds the initial state there, and `given` any other."
            .into()
    })
}

/// Between two ends that let waves out, only friction changes a uniform stream.
pub(super) fn opposite_a_subsonic_inflow(
    level @ SolvedLevel { run, .. }: &SolvedLevel,
) -> Option<String> {
    let [start, end] = [run.logbook.at_start, run.logbook.at_end];
    let is_driven =
        level.has_boundary(Boundary::Given) || run.summary.viscous_dissipation.is_some();
    let enters = start.subsonic_inflow.max(end.subsonic_inflow) > LEAST_INFLOW;
    (is_driven && enters && !end.has_supersonic_outflow).then(|| {
        "gas enters slower than sound opposite an `outflow` end, which sets no pressure. So the pressure there \
         drifts, and may choke the flow. `far-field` holds the initial pressure there, and `given` any other."
            .into()
    })
}

pub(super) fn shock_has_left(SolvedLevel { run, finest, .. }: &SolvedLevel) -> Option<String> {
    (run.logbook.has_shock_left && finest.logbook.has_shock_left).then(|| {
        "a shock has left through an `outflow` end with subsonic gas behind it, and has sent back a wave that \
         stays on every mesh. `far-field` lets it leave."
            .into()
    })
}
