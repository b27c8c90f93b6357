//! Why a run cannot go on.

use crate::mesh::point_label;
use kconv_text::{short, significant};

/// A run that needs more steps than this would not end, and its history would fill the disk.
pub const MAX_STEPS: f64 = 1e8;

/// The advice for a viscous run whose steps are too short.
pub const VISCOUS_STEPS: &str = "Under `viscosity` the step falls as h² and as the smallest density: lower the \
    viscosity, take coarser meshes, or shorten `final_time`.";

#[derive(Clone, Debug, thiserror::Error)]
pub enum Cause {
    #[error("the state is no longer finite with a positive density and pressure")]
    Unphysical,
    #[error("`source` is not finite")]
    Source,
    #[error("the state under `exterior` is not finite with a positive density and pressure")]
    Exterior,
    #[error("`walls` is not finite with a positive temperature")]
    Walls,
    #[error(
        "Newton's method did not converge: the residual is {} after {iterations} iterations",
        short(*residual)
    )]
    NotConverged { residual: f64, iterations: u64 },
    #[error(
        "the time step collapsed to {}, with a smallest density of {}",
        short(*dt), short(*rho_min)
    )]
    Collapsed { dt: f64, rho_min: f64 },
    #[error(
        "the run would need more than {MAX_STEPS:e} steps: about {}, each {} long",
        significant(*steps, 2), short(*dt)
    )]
    TooManySteps { steps: f64, dt: f64 },
}

impl Cause {
    /// Whether the steps are too short for the final time, from the start or after a collapse.
    pub fn is_of_short_steps(&self) -> bool {
        matches!(self, Self::Collapsed { .. } | Self::TooManySteps { .. })
    }
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("at t = {}, near {}, {cause}. {advice}", significant(*time, 6), point_label(place))]
pub struct Failure {
    pub time: f64,
    pub place: Vec<f64>,
    pub cause: Cause,
    /// What to change in the study.
    pub advice: &'static str,
}
