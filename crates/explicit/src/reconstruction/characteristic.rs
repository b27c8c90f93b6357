//! WENO in characteristic variables, after Harten, Engquist, Osher and Chakravarthy (1987).
//!
//! With the left and right eigenvectors L and R of the cell i itself, its faces get
//!
//! Uᵢ + R weno(L(Uᵢ₋₂ − Uᵢ), …, L(Uᵢ₊₂ − Uᵢ)),
//!
//! wave by wave. So a shock in one wave does not spoil the choice of stencils for the others.

use kconv_core::dispatch;
use kconv_core::equations::{Linearisation, MAX_VARIABLES, System, Values};
use kconv_core::simd::*;

use super::stencil::{Stencil, weno_line};
use crate::strip::{LINE, Strip, lines, turned, whole_vectors};

const OFFSETS: [isize; 4] = [-2, -1, 1, 2];

pub struct WaveBuffers {
    /// L(Uᵢ₊ⱼ − Uᵢ) for each j of [`OFFSETS`].
    waves: [Box<Strip>; 4],
    /// c and 1/c.
    sound: Box<Strip>,
}

impl WaveBuffers {
    pub fn new() -> Self {
        Self { waves: std::array::from_fn(|_| Strip::boxed()), sound: Strip::boxed() }
    }
}

/// Leaves the conserved variables at the faces in `low` and `high`.
pub fn apply<G: System, const D: usize>(
    isa: Isa,
    gas: G,
    stencil: &Stencil,
    WaveBuffers { waves, sound }: &mut WaveBuffers,
    [low, high, scratch]: [&mut Strip; 3],
) {
    dispatch!(isa, simd => find_sound_speeds::<_, G, D>(simd, gas, stencil, sound));
    let cells = Cells { stencil, sound };
    dispatch!(isa, simd => cells.project::<_, G, D>(simd, gas, waves));
    for wave in 0..G::variables(D) {
        let [a, b, d, e] = waves.each_ref().map(|waves| &waves.0[wave][..]);
        let faces = [&mut low.0[wave][..], &mut high.0[wave]];
        weno_line(isa, stencil.count, [a, b, &[0.0; LINE], d, e], faces, scratch);
    }
    for face in [low, high] {
        dispatch!(isa, simd => cells.add_waves::<_, G, D>(simd, gas, face));
    }
}

#[inline(always)]
fn find_sound_speeds<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    stencil: &Stencil,
    sound: &mut Strip,
) {
    let count = whole_vectors::<S>(stencil.count);
    let rho = stencil.primitive[1].line(0, count);
    let thermal = stencil.primitive[1].line(1 + D, count);
    for x in vectors::<S>(count) {
        let c = gas.sound_speed::<S>(load(simd, rho, x), load(simd, thermal, x));
        store(&mut sound.0[0], x, c);
        store(&mut sound.0[1], x, c.recip());
    }
}

struct Cells<'a> {
    stencil: &'a Stencil<'a>,
    sound: &'a Strip,
}

impl Cells<'_> {
    /// Of the cells `offset` steps along the axis, with the normal momentum first.
    #[inline(always)]
    fn conserved<G: System, const D: usize>(
        &self,
        offset: isize,
        count: usize,
    ) -> [&[f64]; MAX_VARIABLES] {
        lines!(G::variables(D), v => self.stencil.conserved_line(turned::<D>(v, self.stencil.axis), offset, count))
    }

    /// c, 1/c and u, with the normal velocity first.
    #[inline(always)]
    fn states<const D: usize>(&self, count: usize) -> [&[f64]; MAX_VARIABLES] {
        lines!(2 + D, line => match line {
            0 | 1 => &self.sound.0[line][..count],
            _ => self.stencil.primitive[1].line(turned::<D>(line - 1, self.stencil.axis), count),
        })
    }

    #[inline(always)]
    fn project<S: Simd, G: System, const D: usize>(
        &self,
        simd: S,
        gas: G,
        out: &mut [Box<Strip>; 4],
    ) {
        let count = whole_vectors::<S>(self.stencil.count);
        let states = self.states::<D>(count);
        let own = self.conserved::<G, D>(0, count);
        let mut others = [own; 4];
        for j in 0..4 {
            others[j] = self.conserved::<G, D>(OFFSETS[j], count);
        }
        for x in vectors::<S>(count) {
            let at = linearisation(simd, &states, x);
            let own = G::load::<S, D>(simd, &own, x);
            for j in 0..4 {
                let mut change = G::load::<S, D>(simd, &others[j], x);
                for v in 0..G::variables(D) {
                    change[v] -= own[v];
                }
                let waves = gas.to_waves::<S, D>(&at, &change);
                for wave in 0..G::variables(D) {
                    store(&mut out[j].0[wave], x, waves[wave]);
                }
            }
        }
    }

    /// Turns the amplitudes in `face` into conserved variables.
    #[inline(always)]
    fn add_waves<S: Simd, G: System, const D: usize>(&self, simd: S, gas: G, face: &mut Strip) {
        let count = whole_vectors::<S>(self.stencil.count);
        let axis = self.stencil.axis;
        let states = self.states::<D>(count);
        let own = self.conserved::<G, D>(0, count);
        for x in vectors::<S>(count) {
            let mut waves: Values<S> = [splat(simd, 0.0); _];
            for wave in 0..G::variables(D) {
                waves[wave] = load(simd, &face.0[wave], x);
            }
            let change = gas.sum_of_waves::<S, D>(&linearisation(simd, &states, x), &waves);
            for v in 0..G::variables(D) {
                store(&mut face.0[turned::<D>(v, axis)], x, load(simd, own[v], x) + change[v]);
            }
        }
    }
}

#[inline(always)]
fn linearisation<S: Simd, const D: usize>(
    simd: S,
    states: &[&[f64]],
    x: usize,
) -> Linearisation<S, D> {
    let c = load(simd, states[0], x);
    let mut u = [c; D];
    for i in 0..D {
        u[i] = load(simd, states[2 + i], x);
    }
    Linearisation { u, c, inverse_c: load(simd, states[1], x) }
}
