//! Why a run cannot go on.

use crate::mesh::point_label;
use crate::text::{short, significant};

#[derive(Clone, Debug, thiserror::Error)]
pub enum Cause {
    #[error("the state is no longer finite with a positive density and pressure")]
    Unphysical,
    #[error("`source` is not finite")]
    Source,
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
