//! The primitive states at the low and the high face of some cells, along one axis.
//!
//! Where either would have ρ ≤ 0 or p ≤ 0, both take the cell's average.

mod limiters;
mod weno;

use kconv_core::dispatch;
use kconv_core::field::Field;
use kconv_core::simd::*;

use crate::strip::{Strip, Window, whole_vectors};
use crate::system::{System, Values, lines};

kconv_core::named_values!(Reconstruction {
    Constant = "constant", Minmod = "minmod", VanLeer = "van-leer", Mc = "mc", Weno5 = "weno5"
});

#[derive(Clone, Copy)]
pub(crate) struct Stencil<'a> {
    pub count: usize,
    /// Of the cells before, the cells themselves, and the cells after.
    pub primitive: [Window<'a>; 3],
    pub conserved: &'a Field<f64>,
    /// Where the first cell's density is in `conserved`.
    pub first: usize,
    pub axis: usize,
}

impl Reconstruction {
    /// `constant` leaves the faces as they are: its states are the cells' own.
    pub(crate) fn apply<G: System, const D: usize>(
        self,
        isa: Isa,
        gas: G,
        stencil: &Stencil,
        faces: [&mut Strip; 2],
    ) {
        macro_rules! limited {
            ($limiter:path) => {
                dispatch!(isa, simd => stencil.limit::<_, G, D>(simd, #[inline(always)] |a, b| $limiter(simd, a, b), faces))
            };
        }
        match self {
            Self::Constant => {}
            Self::Minmod => limited!(limiters::minmod),
            Self::VanLeer => limited!(limiters::van_leer),
            Self::Mc => limited!(limiters::monotonised_central),
            Self::Weno5 => {
                let [low, high] = faces;
                (0..G::variables(D)).for_each(|variable| stencil.weno(isa, variable, [low, high]));
                dispatch!(isa, simd => stencil.to_primitive::<_, G, D>(simd, gas, [low, high]))
            }
        }
    }
}

impl Stencil<'_> {
    #[inline(always)]
    fn limit<S: Simd, G: System, const D: usize>(
        &self,
        simd: S,
        half_slope: impl Fn(S::f64s, S::f64s) -> S::f64s,
        [low, high]: [&mut Strip; 2],
    ) {
        let (count, variables, zero) =
            (whole_vectors::<S>(self.count), G::variables(D), splat(simd, 0.0));
        let before = lines!(variables, variable => self.primitive[0].line(variable, count));
        let centre = lines!(variables, variable => self.primitive[1].line(variable, count));
        let after = lines!(variables, variable => self.primitive[2].line(variable, count));
        for x in vectors::<S>(count) {
            let [mut own, mut half, mut lower]: [Values<S>; 3] = [[zero; _]; _];
            for v in 0..variables {
                own[v] = load(simd, centre[v], x);
                half[v] =
                    half_slope(own[v] - load(simd, before[v], x), load(simd, after[v], x) - own[v]);
                lower[v] = own[v] - half[v].abs();
            }
            let is_positive = G::is_positive::<S, D>(&lower);
            for v in 0..variables {
                let half = is_positive.select(half[v], zero);
                store(&mut low.0[v], x, own[v] - half);
                store(&mut high.0[v], x, own[v] + half);
            }
        }
    }

    /// Of one conserved variable.
    fn weno(&self, isa: Isa, variable: usize, [low, high]: [&mut Strip; 2]) {
        dispatch!(isa, simd => self.weno_line(simd, variable, [&mut low.0[variable], &mut high.0[variable]]))
    }

    #[inline(always)]
    fn weno_line<S: Simd>(&self, simd: S, variable: usize, [low, high]: [&mut [f64]; 2]) {
        let (count, shape) = (whole_vectors::<S>(self.count), &self.conserved.shape);
        let stride = shape.stride(self.axis);
        let start = self.first + variable * shape.component_len - 2 * stride;
        let cells = lines!(5, cell => &self.conserved.values()[start + cell * stride..][..count]);
        for x in vectors::<S>(count) {
            let mut values = [splat(simd, 0.0); 5];
            for cell in 0..5 {
                values[cell] = load(simd, cells[cell], x);
            }
            let faces = weno::faces::<S>(values);
            store(low, x, faces[0]);
            store(high, x, faces[1]);
        }
    }

    #[inline(always)]
    fn to_primitive<S: Simd, G: System, const D: usize>(
        self,
        simd: S,
        gas: G,
        faces: [&mut Strip; 2],
    ) {
        let (count, variables) = (whole_vectors::<S>(self.count), G::variables(D));
        let centre = lines!(variables, variable => self.primitive[1].line(variable, count));
        for x in vectors::<S>(count) {
            let mut states: [Values<S>; 2] = [[splat(simd, 0.0); _]; _];
            for side in 0..2 {
                for v in 0..variables {
                    states[side][v] = load(simd, &faces[side].0[v], x);
                }
                states[side] = gas.primitive::<S, D>(states[side]);
            }
            let is_positive =
                G::is_positive::<S, D>(&states[0]) & G::is_positive::<S, D>(&states[1]);
            for v in 0..variables {
                let own = load(simd, centre[v], x);
                store(&mut faces[0].0[v], x, is_positive.select(states[0][v], own));
                store(&mut faces[1].0[v], x, is_positive.select(states[1][v], own));
            }
        }
    }
}
