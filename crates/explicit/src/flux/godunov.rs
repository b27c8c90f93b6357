//! The flux of the exact Riemann solution at the face, found one lane at a time.

use kconv_core::equations::{Conserved, Side, System};
use kconv_core::riemann::{Fan, Gas};
use kconv_core::simd::*;

#[inline(always)]
pub fn flux<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    left: &Side<S, D>,
    right: &Side<S, D>,
) -> Conserved<S, D> {
    let mut face = *left;
    for lane in 0..S::f64s::LEN {
        let gas_on =
            |side: &Side<S, D>| Gas { rho: side.rho[lane], u: side.u[0][lane], c: side.c[lane] };
        let (left, right) = (gas_on(left), gas_on(right));
        if left != right {
            let state = Fan::new(gas.equations(), left, right).state(0.0);
            (face.rho[lane], face.u[0][lane], face.c[lane]) = (state.rho, state.u, state.c);
        }
    }
    face.p = face.rho * face.c * face.c * gas.gamma().recip();
    let upwind = left.or(right, face.u[0].simd_ge(0.0));
    face.u[1..].copy_from_slice(&upwind.u[1..]);
    gas.flux_relative_to(&face, splat(simd, 0.0))
}
