//! The primitive states at the low and the high face of some cells, along one axis.
//!
//! Where either would have ρ ≤ 0 or p ≤ 0, both take the cell's average.

mod characteristic;
pub(crate) mod deviation;
mod limiters;
pub(crate) mod predictor;
mod stencil;
pub(crate) mod velocity_bound;
mod weno;

use kconv_core::dispatch;
use kconv_core::simd::*;
use kconv_settings::method::Reconstruction;

pub(crate) use characteristic::WaveBuffers;
pub(crate) use stencil::Stencil;

use crate::strip::Strip;
use kconv_core::equations::System;

/// `constant` is the reconstruction of Godunov (1959). It leaves the faces as they are, since its
/// states are the cells' own. WENO leaves conserved variables, for [`Stencil::to_primitive`].
pub fn apply<G: System, const D: usize>(
    reconstruction: Reconstruction,
    isa: Isa,
    gas: G,
    stencil: &Stencil,
    waves: &mut WaveBuffers,
    [low, high, scratch]: [&mut Strip; 3],
) {
    macro_rules! limited_by {
        ($limiter:path) => {
            piecewise_linear::<G, D>(stencil, [low, high], |variable, faces| {
                dispatch!(isa, simd => stencil.limit(simd, variable, #[inline(always)] |a, b| $limiter(simd, a, b), faces))
            })
        };
    }
    match reconstruction {
        Reconstruction::Constant => {}
        Reconstruction::Minmod => limited_by!(limiters::minmod),
        Reconstruction::VanLeer => limited_by!(limiters::van_leer),
        Reconstruction::Mc => limited_by!(limiters::monotonised_central),
        Reconstruction::Weno5 => {
            for variable in 0..G::variables(D) {
                stencil.weno(isa, variable, [low, high, scratch]);
            }
        }
        Reconstruction::CharacteristicWeno5 => {
            characteristic::apply::<G, D>(isa, gas, stencil, waves, [low, high, scratch]);
        }
    }
}

/// `limit` fills the faces of one primitive variable, and returns whether one has lost its positivity.
fn piecewise_linear<G: System, const D: usize>(
    stencil: &Stencil,
    [low, high]: [&mut Strip; 2],
    limit: impl Fn(usize, [&mut [f64]; 2]) -> bool,
) {
    let must_be_positive = |variable| variable == 0 || variable == 1 + D;
    let mut is_admissible = true;
    for variable in 0..G::variables(D) {
        let is_lost = limit(variable, [&mut low.0[variable], &mut high.0[variable]]);
        is_admissible &= !(is_lost && must_be_positive(variable));
    }
    if !is_admissible {
        stencil.flatten(G::variables(D), must_be_positive, [low, high]);
    }
}
