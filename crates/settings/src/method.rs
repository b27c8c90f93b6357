//! The validated settings of each way to compute a level.

use kconv_core::equations::Equations;
use kconv_core::named::Named;
use kconv_core::riemann::RiemannProblem;
use kconv_text::short;
use serde::{Deserialize, Serialize};

pub use crate::explicit::{Explicit, Flux, Integrator, Reconstruction, VfvExponents};
use crate::traits::{Scheme, Traits};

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
    pub fn traits(&self) -> Traits {
        match *self {
            Self::SemiImplicit(_) => Traits::SEMI_IMPLICIT,
            Self::Explicit(method) => Traits::explicit(method),
            Self::ExactRiemann(_) => Traits::exact(Scheme::ExactRiemann),
            Self::Formula => Traits::exact(Scheme::Formula),
        }
    }

    /// One name for all the methods that compute the same.
    pub fn canonical(self, equations: Equations, dims: usize) -> Self {
        if dims > 1 {
            return self;
        }
        match self {
            Self::Explicit(method) => Self::Explicit(Explicit {
                flux: method.flux.in_1d(!equations.has_entropy()),
                integrator: if method.integrator.is_split() {
                    Integrator::Hancock
                } else {
                    method.integrator
                },
                ..method
            }),
            Self::SemiImplicit(_) | Self::ExactRiemann(_) | Self::Formula => self,
        }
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
                let stages = if let Some(VfvExponents { epsilon, alpha }) = method.exponents {
                    format!(
                        ", ε {}, α {}, {}",
                        short(epsilon),
                        short(alpha),
                        method.integrator.name()
                    )
                } else if method.is_plain() {
                    String::new()
                } else {
                    format!(", {}, {}", method.reconstruction.name(), method.integrator.name())
                };
                format!("{flux}{stages}, cfl {}", short(method.cfl))
            }
            Self::Formula => "exact solution, by formula".into(),
            Self::ExactRiemann(_) => "exact Riemann solution".into(),
        }
    }
}
