//! The numerical fluxes. Each is a file, with one function `flux` if it depends on the two states alone.
//!
//! There u is the velocity along the normal, which points from the left state to the right one.

mod faces;
mod godunov;
mod hll;
mod hllc;
mod low_mach_hllc;
mod robust_hllc;
mod rusanov;
#[cfg(test)]
mod testing;
mod vfv;

use kconv_core::dispatch;
use kconv_core::equations::System;
use kconv_core::simd::*;
use kconv_settings::method::Flux;

use crate::strip::Strip;

pub use faces::Faces;
pub use robust_hllc::Shocks;
pub use vfv::Diffusion;

/// Each flux gets a loop of its own.
pub fn through<G: System, const D: usize>(
    flux: Flux,
    diffusion: Diffusion,
    isa: Isa,
    gas: G,
    faces: Faces,
    out: &mut Strip,
) {
    macro_rules! by {
        ($flux:path $(, $more:expr)*) => {
            dispatch!(isa, simd => faces.each::<_, G, D>(
                simd,
                gas,
                #[inline(always)]
                |gas, left, right| $flux(simd, gas, left, right $(, $more)*),
                out,
            ))
        };
    }
    match flux {
        Flux::Rusanov => by!(rusanov::flux),
        Flux::Hll => by!(hll::flux),
        // `Shocks::mend` makes the difference between these two.
        Flux::Hllc | Flux::RobustHllc => by!(hllc::flux),
        Flux::LowMachHllc => by!(low_mach_hllc::flux),
        Flux::Godunov => by!(godunov::flux, faces.count),
        Flux::Vfv => by!(vfv::flux, diffusion),
    }
}

/// The usual case of [`through`], to be inlined.
#[inline(always)]
pub fn by_hllc<S: Simd, G: System, const D: usize>(simd: S, gas: G, faces: Faces, out: &mut Strip) {
    faces.each::<S, G, D>(
        simd,
        gas,
        #[inline(always)]
        |gas, left, right| hllc::flux(simd, gas, left, right),
        out,
    )
}
