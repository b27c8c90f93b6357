//! The primitive states at the low and the high face of some cells, along one axis.
//!
//! Where either would have ρ ≤ 0 or p ≤ 0, both take the cell's average.

mod limiters;
mod stencil;
pub(crate) mod taming;
mod weno;

use kconv_core::dispatch;
use kconv_core::simd::*;

pub(crate) use stencil::Stencil;

use crate::strip::Strip;
use crate::system::System;

kconv_core::named_values!(Reconstruction {
    Constant = "constant", Minmod = "minmod", VanLeer = "van-leer", Mc = "mc", Weno5 = "weno5"
});

impl Reconstruction {
    /// `constant` leaves the faces as they are: its states are the cells' own.
    pub(crate) fn apply<G: System, const D: usize>(
        self,
        isa: Isa,
        gas: G,
        stencil: &Stencil,
        [low, high, spare]: [&mut Strip; 3],
    ) {
        match self {
            Self::Constant => {}
            Self::Minmod | Self::VanLeer | Self::Mc => {
                let is_positive = |variable| variable == 0 || variable == 1 + D;
                let mut is_fine = true;
                for variable in 0..G::variables(D) {
                    let least = self.limit(isa, stencil, variable, [low, high]);
                    is_fine &= least > 0.0 || !is_positive(variable);
                }
                if !is_fine {
                    stencil.flatten(G::variables(D), is_positive, [low, high]);
                }
            }
            Self::Weno5 => {
                (0..G::variables(D))
                    .for_each(|variable| stencil.weno(isa, variable, [low, high, spare]));
                dispatch!(isa, simd => stencil.to_primitive::<_, G, D>(simd, gas, [low, high]))
            }
        }
    }

    /// Of one primitive variable. Returns its least value at any face.
    fn limit(
        self,
        isa: Isa,
        stencil: &Stencil,
        variable: usize,
        [low, high]: [&mut Strip; 2],
    ) -> f64 {
        let faces = [&mut low.0[variable][..], &mut high.0[variable]];
        macro_rules! by {
            ($limiter:path) => {
                dispatch!(isa, simd => stencil.limit(simd, variable, #[inline(always)] |a, b| $limiter(simd, a, b), faces))
            };
        }
        match self {
            Self::Minmod => by!(limiters::minmod),
            Self::VanLeer => by!(limiters::van_leer),
            Self::Mc => by!(limiters::monotonised_central),
            Self::Constant | Self::Weno5 => unreachable!("only limiters limit"),
        }
    }
}
