//! The numerical fluxes. Each is a file with one function `flux`, and one line of the table below.

use kconv_core::simd::*;

use crate::face::{Conserved, Side};

/// Declares the modules, names their fluxes in study files, and chooses among them.
macro_rules! fluxes {
    ($($value:ident = $name:literal in $module:ident,)*) => {
        $(mod $module;)*

        kconv_core::named_values!(Flux { $($value = $name),* });

        impl Flux {
            #[inline(always)]
            pub(crate) fn between<S: Simd, const D: usize>(
                self,
                simd: S,
                left: &Side<S, D>,
                right: &Side<S, D>,
            ) -> Conserved<S, D> {
                match self {
                    $(Self::$value => $module::flux(simd, left, right),)*
                }
            }
        }
    };
}

fluxes! {
    Rusanov = "rusanov" in rusanov,
    Hll = "hll" in hll,
}
