//! What a kernel needs to know about a system.

use kconv_core::equations::{Equations, MAX_VARIABLES};
use kconv_core::simd::*;

/// A vector of cells, with an entry for each variable.
pub type Values<S> = [<S as Simd>::f64s; MAX_VARIABLES];

pub trait System: Copy + Send + Sync + 'static {
    const HAS_ENERGY: bool;

    fn equations(self) -> Equations;

    /// (ρ, u) or (ρ, u, p), from the conserved variables.
    fn primitive<S: Simd, const D: usize>(self, conserved: Values<S>) -> Values<S>;

    /// Fills the thermal line from the densities, if it is no variable. Both are whole blocks of
    /// [`MAX_LANES`].
    fn complete(self, isa: Isa, rho: &[f64], thermal: &mut [f64]);

    fn pressure<S: Simd>(self, rho: S::f64s, thermal: S::f64s) -> S::f64s;

    fn sound_speed<S: Simd>(self, rho: S::f64s, thermal: S::f64s) -> S::f64s;

    #[inline(always)]
    fn gamma(self) -> f64 {
        self.equations().gamma()
    }

    #[inline(always)]
    fn variables(dims: usize) -> usize {
        1 + dims + usize::from(Self::HAS_ENERGY)
    }

    #[inline(always)]
    fn load<S: Simd, const D: usize>(simd: S, lines: &[&[f64]], x: usize) -> Values<S> {
        let mut values = [splat(simd, 0.0); _];
        for variable in 0..Self::variables(D) {
            values[variable] = load(simd, lines[variable], x);
        }
        values
    }

    /// Of primitive variables. False for a NaN.
    #[inline(always)]
    fn is_positive<S: Simd, const D: usize>(primitive: &Values<S>) -> S::mask64s {
        let has_mass = primitive[0].simd_gt(0.0);
        if Self::HAS_ENERGY { has_mass & primitive[1 + D].simd_gt(0.0) } else { has_mass }
    }
}

/// `lines!(variables, variable => line)` gathers a line for each variable. A closure would not be inlined.
macro_rules! lines {
    ($count:expr, $variable:ident => $line:expr) => {{
        let mut lines: [&[f64]; kconv_core::equations::MAX_VARIABLES] = [&[]; _];
        for $variable in 0..$count {
            lines[$variable] = $line;
        }
        lines
    }};
}

pub(crate) use lines;
