//! The validated settings of each way to compute a level.

use serde::{Deserialize, Serialize};

use kconv_core::equations::Equations;
use kconv_core::named::Named;
use kconv_core::riemann::RiemannProblem;
use kconv_core::text::short;

pub use crate::explicit::{Explicit, Flux, Integrator, Reconstruction};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "name", rename_all = "kebab-case")]
pub enum Method {
    SemiImplicit(SemiImplicitSettings),
    ExactRiemann(RiemannProblem),
    /// The study's own exact solution.
    Formula,
    #[serde(untagged)]
    Explicit(Explicit),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SemiImplicitSettings {
    #[serde(flatten)]
    pub time_step: TimeStep,
    /// Version 1 stored none, and was `global`.
    #[serde(default)]
    pub eta: EtaRule,
    pub eta_factor: f64,
    pub tolerance: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "time_step", rename_all = "kebab-case")]
pub enum TimeStep {
    Adaptive { cfl: f64 },
    Fixed { dt_over_h: f64 },
    Sufficient,
}

kconv_core::named_values!(
    /// Which density η is the inverse of.
    EtaRule { Global = "global", Bounded = "bounded", Local = "local" }
);

impl EtaRule {
    /// The s in η_K = eta_factor / max(min ρ, s ρ_K).
    pub fn own_share(self) -> f64 {
        match self {
            Self::Global => 0.0,
            Self::Bounded => 0.1,
            Self::Local => 1.0,
        }
    }
}

impl SemiImplicitSettings {
    pub const DEFAULT_CFL: f64 = 0.5;
    pub const DEFAULT_ETA_FACTOR: f64 = 1.5;
    pub const DEFAULT_TOLERANCE: f64 = 1e-8;

    pub fn with_defaults(time_step: TimeStep) -> Self {
        let eta = match time_step {
            TimeStep::Adaptive { .. } => EtaRule::Bounded,
            TimeStep::Fixed { .. } | TimeStep::Sufficient => EtaRule::Global,
        };
        Self {
            time_step,
            eta,
            eta_factor: Self::DEFAULT_ETA_FACTOR,
            tolerance: Self::DEFAULT_TOLERANCE,
        }
    }
}

impl Method {
    /// Part of a stored level's fingerprint. Raise a method's version whenever a change alters the
    /// states that it computes, so that its stored levels, and no others, are solved again.
    pub fn numerics_version(&self) -> u32 {
        match self {
            Self::SemiImplicit(_) => 2,
            Self::ExactRiemann(_) | Self::Formula => 1,
            Self::Explicit(_) => 1,
        }
    }

    /// One name for all the methods that compute the same.
    pub fn canonical(self, equations: Equations, dims: usize) -> Self {
        // A barotropic contact carries only the tangential velocity, and 1D has none.
        let has_no_contact = matches!(equations, Equations::Barotropic(_)) && dims == 1;
        match self {
            Self::Explicit(method) if method.flux == Flux::Hllc && has_no_contact => {
                Self::Explicit(Explicit { flux: Flux::Hll, ..method })
            }
            other => other,
        }
    }

    /// Whether the two differ at most in their settings.
    pub fn is_same_scheme(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Explicit(own), Self::Explicit(other)) => {
                (own.flux, own.reconstruction) == (other.flux, other.reconstruction)
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// Whether it starts from the initial data, as an exact solution does not.
    pub fn is_stepped(&self) -> bool {
        match self {
            Self::SemiImplicit(_) | Self::Explicit(_) => true,
            Self::ExactRiemann(_) | Self::Formula => false,
        }
    }

    /// Whether it is an explicit scheme of more than first order in space.
    pub fn reconstructs(&self) -> bool {
        matches!(self, Self::Explicit(method) if method.reconstruction != Reconstruction::Constant)
    }

    /// Its order on smooth flows, in words. None for an exact solution.
    pub fn describe_order(&self, dims: usize) -> Option<String> {
        let (in_space, in_time) = match self {
            Self::SemiImplicit(_) => (1, 1),
            Self::Explicit(method) => {
                let in_space = match method.reconstruction {
                    Reconstruction::Constant => 1,
                    Reconstruction::Minmod | Reconstruction::VanLeer | Reconstruction::Mc => 2,
                    // Beyond 1D, each face has one flux point.
                    Reconstruction::Weno5 if dims > 1 => 2,
                    Reconstruction::Weno5 => 5,
                };
                (in_space, method.integrator.stages())
            }
            Self::ExactRiemann(_) | Self::Formula => return None,
        };
        let ordinal = |order: usize| ["first", "second", "third", "fourth", "fifth"][order - 1];
        Some(match in_space == in_time {
            true => format!("{} order", ordinal(in_space)),
            false => {
                format!("{} order in space and {} in time", ordinal(in_space), ordinal(in_time))
            }
        })
    }

    pub fn describe(&self) -> String {
        match self {
            Self::SemiImplicit(settings) => match settings.time_step {
                TimeStep::Adaptive { cfl } => {
                    format!("semi-implicit, adaptive, cfl {}", short(cfl))
                }
                TimeStep::Fixed { dt_over_h } => {
                    format!("semi-implicit, fixed, dt/h {}", short(dt_over_h))
                }
                TimeStep::Sufficient => "semi-implicit, sufficient step".into(),
            },
            Self::Explicit(method) => {
                let flux =
                    if method.flux == Flux::Rusanov { "Rusanov" } else { method.flux.name() };
                let stages = match method.is_plain() {
                    true => String::new(),
                    false => {
                        format!(", {}, {}", method.reconstruction.name(), method.integrator.name())
                    }
                };
                format!("{flux}{stages}, cfl {}", short(method.cfl))
            }
            Self::Formula => "exact solution, by formula".into(),
            Self::ExactRiemann(_) => "exact Riemann solution".into(),
        }
    }
}
