//! What a run remembers beside its history. Checkpoints and `run.json` keep it as JSON.

use serde::{Deserialize, Serialize};

use crate::inspection::Inspection;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Logbook {
    /// By how much the initial state varies, relative to its density and its fastest wave.
    pub initial_amplitude: f64,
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
    pub steps_limited_by_stiffness: u64,
    /// How often a cell took first-order fluxes in a stage, to stay positive.
    pub rescued_cells: u64,
    /// Whether a split scheme's next step takes the axes from the last to the first.
    pub sweeps_backwards: bool,
    /// Steps whose length the forces set.
    pub steps_limited_by_forces: u64,
    /// Whether a shock has left through an `outflow` end, with subsonic gas behind it.
    pub has_shock_left: bool,
}
