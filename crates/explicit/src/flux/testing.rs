//! What every flux is tested for, on random states in 3D, both systems and every instruction set.

use kconv_core::dispatch;
use kconv_core::equations::{Barotropic, Euler, Side, System};
use kconv_core::pressure::PressureLaw;
use kconv_core::simd::*;

pub const GAMMA: f64 = 1.4;
const LAW: PressureLaw = PressureLaw { a: 0.8, gamma: GAMMA };

/// Of mass, momentum and energy. The barotropic energy is never compared.
pub type Vector = [f64; 5];

/// One state, in plain numbers.
#[derive(Clone, Copy, Debug)]
pub struct Plain {
    pub rho: f64,
    pub u: f64,
    pub tangential: [f64; 2],
    pub p: f64,
    pub has_energy: bool,
}

impl Plain {
    fn random(random: &mut fastrand::Rng, has_energy: bool) -> Self {
        let mut within = |size: f64| size * (2.0 * random.f64() - 1.0);
        let rho = within(2.0).exp();
        let p = if has_energy { rho * within(1.0).exp() } else { LAW.pressure(rho) };
        Self { rho, u: within(2.5), tangential: [within(1.0), within(1.0)], p, has_energy }
    }

    pub fn c(&self) -> f64 {
        (GAMMA * self.p / self.rho).sqrt()
    }

    pub fn conserved(&self) -> Vector {
        let Self { rho, u, tangential: [v, w], p, .. } = *self;
        [rho, rho * u, rho * v, rho * w, p / (GAMMA - 1.0) + 0.5 * rho * (u * u + v * v + w * w)]
    }

    pub fn flux(&self) -> Vector {
        let mut flux = self.conserved().map(|value| value * self.u);
        flux[1] += self.p;
        flux[4] += self.p * self.u;
        flux
    }

    pub fn mirrored(self) -> Self {
        Self { u: -self.u, ..self }
    }

    pub fn side<S: Simd>(&self, simd: S) -> Side<S, 3> {
        let [v, w] = self.tangential;
        let [rho, u, v, w, p, c] =
            [self.rho, self.u, v, w, self.p, self.c()].map(|value| splat(simd, value));
        Side { rho, u: [u, v, w], p, c }
    }
}

/// A flux under test, for any instruction set and system.
pub trait Tested {
    fn flux<S: Simd, G: System>(simd: S, gas: G, left: &Plain, right: &Plain) -> Vector;
}

fn flux<T: Tested>(isa: Isa, left: Plain, right: Plain) -> Vector {
    if left.has_energy {
        dispatch!(isa, simd => T::flux(simd, Euler { gamma: GAMMA }, &left, &right))
    } else {
        dispatch!(isa, simd => T::flux(simd, Barotropic(LAW), &left, &right))
    }
}

/// Compares the flux of each pair of states with what `expected` gives for them.
fn compare(
    found: impl Fn(Isa, Plain, Plain) -> Vector,
    expected: impl Fn(Isa, Plain, Plain) -> Vector,
) {
    let mut random = fastrand::Rng::with_seed(1);
    for isa in Isa::available() {
        for has_energy in [false, true].repeat(1000) {
            let left = Plain::random(&mut random, has_energy);
            let right = Plain::random(&mut random, has_energy);
            let found = found(isa, left, right);
            let expected = expected(isa, left, right);
            for variable in 0..4 + usize::from(has_energy) {
                let error = (found[variable] - expected[variable]).abs();
                assert!(
                    error <= 1e-11 * (1.0 + expected[variable].abs()),
                    "{left:?} {right:?}: {found:?} {expected:?}"
                );
            }
        }
    }
}

/// F(U, U) = F(U).
pub fn assert_consistent<T: Tested>() {
    compare(|isa, state, _| flux::<T>(isa, state, state), |_, state, _| state.flux());
}

/// In a mirror, all fluxes but that of the normal momentum change their sign.
pub fn assert_mirror_symmetric<T: Tested>() {
    compare(flux::<T>, |isa, left, right| {
        let mut mirrored = flux::<T>(isa, right.mirrored(), left.mirrored()).map(|value| -value);
        mirrored[1] *= -1.0;
        mirrored
    });
}

pub fn assert_equal_to<T: Tested>(formula: fn(Plain, Plain) -> Vector) {
    compare(flux::<T>, |_, left, right| formula(left, right));
}

/// The three tests of the function `flux` in the enclosing module. `$formula` is its textbook form,
/// and `$more` are its further arguments.
macro_rules! test_flux {
    ($formula:expr $(, $more:expr)*) => {
        use crate::flux::testing::{self, Tested};

        struct Own;

        impl Tested for Own {
            fn flux<S: Simd, G: System>(simd: S, gas: G, left: &Plain, right: &Plain) -> Vector {
                let flux = super::flux(simd, gas, &left.side(simd), &right.side(simd) $(, $more)*);
                let [x, y, z] = flux.momentum;
                [flux.mass, x, y, z, flux.energy].map(|lanes| lanes[0])
            }
        }

        #[test]
        fn it_is_consistent() {
            testing::assert_consistent::<Own>();
        }

        #[test]
        fn it_is_mirror_symmetric() {
            testing::assert_mirror_symmetric::<Own>();
        }

        #[test]
        fn it_agrees_with_the_plain_formula() {
            testing::assert_equal_to::<Own>($formula);
        }
    };
}

pub(super) use test_flux;
