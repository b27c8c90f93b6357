//! What a run remembers beside its history. Checkpoints and `run.json` keep it as JSON, and an
//! entry that an earlier kconv did not store has its default.

use serde::{Deserialize, Serialize};

use crate::inspection::Inspection;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Logbook {
    /// By how much the initial state varies, relative to its density and its fastest wave.
    pub initial_amplitude: f64,
    /// Both are zero from a kconv that made no inspection.
    pub at_start: Inspection,
    pub at_end: Inspection,
    /// The largest max ρ / min ρ. This and the next three are zero for an explicit scheme.
    pub contrast_max: f64,
    /// The largest δt (|u| + c)/h.
    pub courant_max: f64,
    /// The last step's residual over ρ, which stays in the density as noise…
    pub residual: f64,
    /// …and 1 − min ρ / max ρ after that step.
    pub density_spread: f64,
    /// Steps that were retaken because Newton's method failed.
    pub failed_solves: u64,
    /// For how many more steps `adaptive` grows slowly, after such a failure.
    pub cautious_steps: u64,
    /// Steps that were shortened for the explicit faces at an `outflow` boundary.
    pub steps_limited_by_outflow: u64,
    /// Semi-implicit steps that were shortened for the viscosity, or for a source that uses the state.
    #[serde(skip_serializing_if = "is_zero")]
    pub steps_limited_by_stiffness: u64,
    /// How often a cell took first-order fluxes in a stage, to stay positive.
    pub rescued_cells: u64,
    /// Whether a split scheme's next step takes the axes from the last to the first.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub sweeps_backwards: bool,
    /// Steps whose length the forces set. None without forces, under a fixed step, and from a kconv
    /// whose steps ignored the forces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps_limited_by_forces: Option<u64>,
    /// The time up to which an earlier version of the numerics took the steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub earlier_numerics_until: Option<f64>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}
