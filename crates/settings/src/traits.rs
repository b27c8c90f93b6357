//! What other code needs to know of a method. No match here has a wildcard, so a new method, flux,
//! reconstruction or integrator fails the build until it is described.

use crate::explicit::{Explicit, Flux, Integrator, Reconstruction};

#[derive(Clone, Copy, Debug)]
pub struct Traits {
    pub scheme: Scheme,
    /// On smooth flows. None for an exact solution.
    pub order: Option<Order>,
    /// How many cells along an axis one stage, or one Newton iteration, looks.
    pub reach: usize,
    /// Part of a stored level's fingerprint. Raise it whenever a change alters the states that the
    /// method computes, so that its stored levels, and no others, are solved again.
    pub numerics_version: u32,
}

/// Methods of one scheme differ only in how they step in time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    SemiImplicit,
    Explicit(Flux, Reconstruction),
    ExactRiemann,
    Formula,
}

#[derive(Clone, Copy, Debug)]
pub struct Order {
    pub in_1d: usize,
    pub beyond_1d: usize,
    pub in_time: usize,
}

impl Traits {
    pub(crate) const SEMI_IMPLICIT: Self = Self {
        scheme: Scheme::SemiImplicit,
        order: Some(Order { in_1d: 1, beyond_1d: 1, in_time: 1 }),
        reach: 2,
        numerics_version: 2,
    };

    pub(crate) fn exact(scheme: Scheme) -> Self {
        Self { scheme, order: None, reach: 0, numerics_version: 1 }
    }

    /// Each part counts the revisions of its own numerics, and the version is 1 more than their sum.
    pub(crate) fn explicit(
        Explicit { flux, reconstruction, integrator, cfl: _, exponents: _ }: Explicit,
    ) -> Self {
        struct InSpace {
            in_1d: usize,
            beyond_1d: usize,
            reach: usize,
            revisions: u32,
        }
        let revisions_of_flux = match flux {
            Flux::Rusanov
            | Flux::Hll
            | Flux::Hllc
            | Flux::RobustHllc
            | Flux::LowMachHllc
            | Flux::Godunov
            | Flux::Vfv => 0,
        };
        let space = match reconstruction {
            Reconstruction::Constant => InSpace { in_1d: 1, beyond_1d: 1, reach: 1, revisions: 0 },
            Reconstruction::Minmod | Reconstruction::VanLeer | Reconstruction::Mc => {
                InSpace { in_1d: 2, beyond_1d: 2, reach: 2, revisions: 0 }
            }
            // Beyond 1D, each face has one flux point.
            Reconstruction::Weno5 => InSpace { in_1d: 5, beyond_1d: 2, reach: 3, revisions: 0 },
            Reconstruction::CharacteristicWeno5 => {
                InSpace { in_1d: 5, beyond_1d: 4, reach: 3, revisions: 0 }
            }
        };
        let revisions_of_integrator = match integrator {
            Integrator::ForwardEuler
            | Integrator::SspRk2
            | Integrator::SspRk3
            | Integrator::SspRk4
            | Integrator::Hancock
            | Integrator::SymmetricHancock => 0,
        };
        // Without slopes, Hancock's predictor does nothing.
        let is_godunovs = integrator.is_split() && reconstruction == Reconstruction::Constant;
        let in_time = if is_godunovs { 1 } else { integrator.order() };
        Self {
            scheme: Scheme::Explicit(flux, reconstruction),
            order: Some(Order { in_1d: space.in_1d, beyond_1d: space.beyond_1d, in_time }),
            reach: space.reach,
            numerics_version: 1 + revisions_of_flux + space.revisions + revisions_of_integrator,
        }
    }

    /// Whether it starts from the initial data, as an exact solution does not.
    pub fn is_stepped(&self) -> bool {
        self.order.is_some()
    }

    /// Whether it is a scheme of more than first order in space.
    pub fn reconstructs(&self) -> bool {
        self.order.is_some_and(|order| order.in_1d > 1)
    }
}

impl Flux {
    /// The flux that computes the same in 1D. There a barotropic contact has nothing to carry.
    pub(crate) fn in_1d(self, is_barotropic: bool) -> Self {
        match self {
            Self::Hllc | Self::RobustHllc if is_barotropic => Self::Hll,
            Self::Hllc | Self::RobustHllc => Self::Hllc,
            Self::Rusanov | Self::Hll | Self::LowMachHllc | Self::Godunov | Self::Vfv => self,
        }
    }
}

impl Order {
    pub fn in_space(self, dims: usize) -> usize {
        if dims == 1 { self.in_1d } else { self.beyond_1d }
    }

    pub fn describe(self, dims: usize) -> String {
        let ordinal = |order: usize| ["first", "second", "third", "fourth", "fifth"][order - 1];
        let in_space = ordinal(self.in_space(dims));
        let in_time = ordinal(self.in_time);
        if in_space == in_time {
            format!("{in_space} order")
        } else {
            format!("{in_space} order in space and {in_time} in time")
        }
    }
}
