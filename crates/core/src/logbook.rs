//! What a run remembers beside its history. Checkpoints and `run.json` keep it as JSON, so an entry
//! can be added at any time.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Logbook {
    /// Steps that were retaken because Newton's method failed.
    pub failed_solves: u64,
    /// The longest step that `adaptive` may try, after such a failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step_ceiling: Option<f64>,
    /// Steps that were shortened for the explicit faces at an `outflow` boundary.
    pub steps_limited_by_outflow: u64,
    /// The time up to which an earlier version of the numerics took the steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub earlier_numerics_until: Option<f64>,
}
