//! The numerical fluxes. Each is a file with one function `flux`, and one line of the table below.

use kconv_core::dispatch;
use kconv_core::simd::*;

use crate::face::{Conserved, Side};
use crate::strip::{Strip, Window, whole_vectors};
use crate::system::{System, lines};

/// Declares the modules, names their fluxes in study files, and gives each its own loop.
macro_rules! fluxes {
    ($($value:ident = $name:literal in $module:ident,)*) => {
        $(mod $module;)*

        kconv_core::named_values!(Flux { $($value = $name),* });

        impl Flux {
            pub(crate) fn through<G: System, const D: usize>(self, isa: Isa, gas: G, faces: Faces, out: &mut Strip) {
                match self {
                    $(Self::$value => dispatch!(isa, simd => faces.each::<_, G, D>(
                        simd,
                        gas,
                        #[inline(always)]
                        |left, right| $module::flux(simd, gas, left, right),
                        out,
                    )),)*
                }
            }
        }
    };
}

fluxes! {
    Rusanov = "rusanov" in rusanov,
    Hll = "hll" in hll,
    Hllc = "hllc" in hllc,
    Godunov = "godunov" in godunov,
}

/// Faces across one axis, with the primitive states on their two sides.
#[derive(Clone, Copy)]
pub(crate) struct Faces<'a> {
    pub axis: usize,
    pub count: usize,
    pub left: Window<'a>,
    pub right: Window<'a>,
}

impl Faces<'_> {
    /// Turns the normal to the front for `flux`, and back.
    #[inline(always)]
    fn each<S: Simd, G: System, const D: usize>(
        self,
        simd: S,
        gas: G,
        flux: impl Fn(&Side<S, D>, &Side<S, D>) -> Conserved<S, D>,
        out: &mut Strip,
    ) {
        let count = whole_vectors::<S>(self.count);
        let turned = |line: usize| {
            if (1..=D).contains(&line) { 1 + (self.axis + line - 1) % D } else { line }
        };
        let left = lines!(D + 2, line => self.left.line(turned(line), count));
        let right = lines!(D + 2, line => self.right.line(turned(line), count));
        for x in vectors::<S>(count) {
            let Conserved { mass, momentum, energy } =
                flux(&side(simd, gas, &left, x), &side(simd, gas, &right, x));
            store(&mut out.0[0], x, mass);
            for i in 0..D {
                store(&mut out.0[turned(1 + i)], x, momentum[i]);
            }
            if G::HAS_ENERGY {
                store(&mut out.0[1 + D], x, energy);
            }
        }
    }
}

#[inline(always)]
fn side<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    lines: &[&[f64]],
    x: usize,
) -> Side<S, D> {
    let mut u = [splat(simd, 0.0); D];
    for i in 0..D {
        u[i] = load(simd, lines[1 + i], x);
    }
    gas.side(load(simd, lines[0], x), u, load(simd, lines[1 + D], x))
}
