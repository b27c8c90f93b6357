//! The decision on one variable.

use super::evidence::Evidence;
use super::levels::{Approach, Behaviour};
use super::limit::{Limit, LimitOfEqualLevels, misses_reference};
use super::own_error::Vanishing;
use super::spread::Spread;
use crate::results::Finding;

#[derive(Clone, Copy)]
pub enum Conclusion {
    Vanishes(Vanishing),
    Converges(Approach, Limit),
    EqualLevels(LimitOfEqualLevels),
    Scatters,
    MissesReference,
    Inconclusive,
}

impl Conclusion {
    pub fn of(evidence: &Evidence, spread: &Spread, behaviour: Behaviour) -> Self {
        let last_spread = spread.curve().last();
        match behaviour {
            _ if last_spread > evidence.rounding
                && let Some(error) = Vanishing::of(evidence) =>
            {
                Self::Vanishes(error)
            }
            // A wave of 10⁻¹⁰ still converges, well above the noise.
            Behaviour::Converges(_, approach) if last_spread > 0.01 * evidence.rounding => {
                Self::Converges(approach, Limit::of(evidence, spread, approach))
            }
            _ if last_spread <= evidence.rounding => {
                Self::EqualLevels(LimitOfEqualLevels::of(evidence))
            }
            Behaviour::Scatters => Self::Scatters,
            Behaviour::FarApart(_, approach) if misses_reference(evidence, approach) => {
                Self::MissesReference
            }
            Behaviour::Converges(..) | Behaviour::FarApart(..) | Behaviour::Unclear(_) => {
                Self::Inconclusive
            }
        }
    }

    pub fn claims_convergence(self) -> bool {
        matches!(self, Self::Vanishes(_) | Self::Converges(..) | Self::EqualLevels(_))
    }

    pub fn finding(self) -> Finding {
        match self {
            Self::Vanishes(_) => Finding::ConvergesToReference,
            Self::Converges(_, limit) => limit.finding(),
            Self::EqualLevels(limit) => limit.finding(),
            Self::Scatters => Finding::NoStrongConvergence,
            Self::MissesReference => Finding::MissesReference,
            Self::Inconclusive => Finding::Inconclusive,
        }
    }
}
