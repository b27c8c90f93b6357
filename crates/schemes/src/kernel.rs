//! Which code computes a level.

use kconv_core::boundary::Boundary;
use kconv_core::equations::Equations;
use kconv_settings::method::{
    Explicit, Flux, Integrator, Method, Reconstruction, SemiImplicitSettings,
};
use kconv_study::{Flow, Level};

pub enum Kernel {
    SemiImplicit(SemiImplicitSettings),
    /// Rusanov's scheme by itself, as a fast path.
    Fused {
        cfl: f64,
    },
    Explicit(Explicit),
    /// For an exact solution.
    None,
}

impl Kernel {
    pub fn of(flow: &Flow, level: &Level) -> Self {
        match level.method {
            Method::SemiImplicit(settings) => Self::SemiImplicit(settings),
            Method::Explicit(method) if can_be_fused(flow, level, method) => {
                Self::Fused { cfl: method.cfl }
            }
            Method::Explicit(method) => Self::Explicit(method),
            Method::ExactRiemann(_) | Method::Formula => Self::None,
        }
    }
}

fn can_be_fused(flow: &Flow, level: &Level, method: Explicit) -> bool {
    // Every field is named, so that the fast path cannot ignore a new one.
    let Flow {
        sides,
        terms,
        equilibrium,
        exterior: _,
        walls: _,
        axes: _,
        equations: _,
        initial: _,
        final_time: _,
        solution: _,
    } = flow;
    let Explicit { flux, reconstruction, integrator, cfl: _, exponents: _ } = method;
    let is_known = |side: &Boundary| match side {
        Boundary::Periodic | Boundary::Wall | Boundary::Outflow => true,
        Boundary::FarField | Boundary::Given | Boundary::NoSlip => false,
    };
    flux == Flux::Rusanov
        && reconstruction == Reconstruction::Constant
        && integrator == Integrator::ForwardEuler
        && matches!(level.equations, Equations::Barotropic(_))
        && terms.is_empty()
        && equilibrium.is_none()
        && sides.as_flattened().iter().all(is_known)
}
