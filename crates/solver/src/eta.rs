//! The stabilisation parameter η_K = eta_factor / max(min ρ, s ρ_K), from the densities at time n.
//! With s = 0 and the factor 3/2, it meets the paper's sufficient condition (5.2) in every cell.

use kconv_core::simd::*;
use kconv_settings::method::SemiImplicitSettings;

#[derive(Clone, Copy)]
pub struct Eta {
    pub factor: f64,
    pub own_share: f64,
    pub rho_min: f64,
}

impl Eta {
    pub fn new(settings: &SemiImplicitSettings, rho_min: f64) -> Self {
        Self { factor: settings.eta_factor, own_share: settings.eta.own_share(), rho_min }
    }

    pub fn largest(self) -> f64 {
        self.factor / self.rho_min
    }

    pub fn is_uniform(self, rho_max: f64) -> bool {
        self.own_share * rho_max <= self.rho_min
    }

    #[inline(always)]
    pub fn of<S: Simd>(self, simd: S, rho: S::f64s) -> S::f64s {
        splat(simd, self.factor) / (rho * self.own_share).max(self.rho_min)
    }

    #[inline(always)]
    pub fn of_row<S: Simd>(self, simd: S, rho: &[f64], out: &mut [f64]) {
        for x in vectors::<S>(rho.len()) {
            store(out, x, self.of(simd, load(simd, rho, x)));
        }
    }
}
