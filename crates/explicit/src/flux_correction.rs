//! What makes a flux of fourth order in 2D and 3D, on a uniform mesh.
//!
//! A reconstruction gives the mean Ū of the state over a face, and the update needs the mean of the flux.
//! By Taylor's formula, with the change δU of the state over one cell along each tangent of the face,
//!
//! mean F(U) = F(Ū) + C + O(h⁴), with C = Σ F″(Ū)(δU, δU)/24.
//!
//! This is the correction of McCorquodale and Colella (2011) and of Buchmüller and Helzel (2014), with F″
//! written out in place of their differences of fluxes. C is of the size h², so it is enough to find it in
//! the cells by central differences, and to give each face the mean of its two cells.

use kconv_core::equations::{System, Values, squared, vector_of};
use kconv_core::field::{Field, Shape};
use kconv_core::grid::Grid;
use kconv_core::simd::*;
use kconv_core::slab::Slab;
use kconv_core::{dispatch, each_axis};

use crate::buffers::{Buffers, Pool};
use crate::primitive::{fill_thermal, load_primitive};
use crate::strip::{FaceLine, MARGIN, Place, Strip, Window, lines, whole_vectors};
use crate::update::line_mut;

/// Second differences of ρ, u and p of this size, relative to ρ, c and p, are those of a jump. C fades
/// to zero towards it, by a factor that is 1 − O(h⁴) in a smooth flow.
const JUMP: f64 = 0.2;

/// C in each cell: for each axis, a component for each variable but the mass, whose flux is linear.
pub struct FluxCorrection<G, const D: usize> {
    gas: G,
    field: Field<f64>,
}

impl<G: System, const D: usize> FluxCorrection<G, D> {
    fn component(axis: usize, variable: usize) -> usize {
        axis * (G::variables(D) - 1) + variable - 1
    }

    pub fn new(grid: &Grid, gas: G) -> Self {
        // At a wall, all fluxes but that of the normal momentum change their sign.
        let is_odd = |axis: usize, component: usize| {
            (1..G::variables(D)).any(|v| v != 1 + axis && Self::component(axis, v) == component)
        };
        Self { gas, field: Field::with_odd_components(grid, D * (G::variables(D) - 1), is_odd) }
    }

    /// All ranks call this together.
    pub fn update(&mut self, slab: &Slab, pool: &Pool, state: &Field<f64>) {
        let grid = &slab.grid;
        let shape = self.field.shape;
        let gas = self.gas;
        slab.update(&mut self.field, |row, out| {
            out.fill(0.0);
            pool.lend(Buffers::new, |buffers| {
                let [before, own, after] = &mut buffers.sweep.primitive;
                for place in Place::all_in(grid, row) {
                    let load = |axis: usize, offset: isize, cells: usize, strip: &mut Strip| {
let first = place.index(state, axis, offset);
dispatch!(grid.isa, simd => load_primitive::<_, G, D>(simd, gas, state, first, cells, strip, 0))
};
load(0, -1, place.cells + 2, own);
fill_thermal::<G, D>(grid.isa, gas, own, place.cells + 2);
for tangent in 0..D {
let cells = if tangent == 0 { [own.from(0), own.from(1), own.from(2)] } else {
load(tangent, -1, place.cells, before);
load(tangent, 1, place.cells, after);
[before.from(0), own.from(1), after.from(0)] };
dispatch!(grid.isa, simd => Self::add_tangent(simd, gas, cells, tangent, (&shape, place), out));
}
                }
            })
        });
    }

    /// Adds one tangent's share of C, for the faces across the other axes.
    #[inline(always)]
    fn add_tangent<S: Simd>(
        simd: S,
        gas: G,
        [before, own, after]: [Window; 3],
        tangent: usize,
        (shape, place): (&Shape, Place),
        out: &mut [f64],
    ) {
        let count = whole_vectors::<S>(place.cells);
        let before = lines!(D + 2, v => before.line(v, count));
        let own = lines!(D + 2, v => own.line(v, count));
        let after = lines!(D + 2, v => after.line(v, count));
        for x in vectors::<S>(count) {
            let mut w: Values<S> = [splat(simd, 0.0); _];
            let mut dw = w;
            let mut second_difference = w;
            for v in 0..D + 2 {
                w[v] = load(simd, own[v], x);
            }
            for v in 0..G::variables(D) {
                let [before, after] = [load(simd, before[v], x), load(simd, after[v], x)];
                dw[v] = (after - before) * 0.5;
                second_difference[v] = (after + before) - w[v] * 2.0;
            }
            let smoothness = Self::smoothness::<S>(gas, &w, &second_difference);
            each_axis!(axis < D, {
                if axis != tangent {
                    let curvature = gas.flux_curvature::<S, D>(&w, &dw, axis);
                    for v in 1..G::variables(D) {
                        let sum = line_mut(shape, out, place, Self::component(axis, v), count);
                        // Chosen and not multiplied, since the curvature at a jump may overflow.
                        let share = smoothness
                            .simd_gt(0.0)
                            .select(curvature[v] * smoothness, splat(simd, 0.0));
                        store(sum, x, load(simd, sum, x) + share * (1.0 / 24.0));
                    }
                }
            });
        }
    }

    /// 1 without second differences, and not positive at a jump.
    #[inline(always)]
    fn smoothness<S: Simd>(gas: G, w: &Values<S>, second_difference: &Values<S>) -> S::f64s {
        let inverse_p = gas.pressure::<S>(w[0], w[1 + D]).recip();
        let of_density = second_difference[0] * w[0].recip();
        let inverse_c_squared = w[0] * inverse_p * gas.gamma().recip();
        let mut sum = of_density * of_density
            + squared(&vector_of::<S, D>(second_difference)) * inverse_c_squared;
        if G::HAS_ENERGY {
            let of_pressure = second_difference[1 + D] * inverse_p;
            sum += of_pressure * of_pressure;
        }
        sum * (-1.0 / (JUMP * JUMP)) + 1.0
    }

    /// C of `count` cells from the one `offset` steps along `axis` from `place` on, for that axis' faces.
    #[inline(always)]
    fn line(
        &self,
        place: Place,
        axis: usize,
        offset: isize,
        variable: usize,
        count: usize,
    ) -> &[f64] {
        let first = place.index(&self.field, axis, offset)
            + Self::component(axis, variable) * self.field.shape.component_len;
        &self.field.values()[first..][..count]
    }

    /// A face of a `troubled` cell stays of first order.
    pub fn add_to(
        &self,
        isa: Isa,
        faces: FaceLine,
        troubled: Option<&Field<f64>>,
        fluxes: &mut Strip,
    ) {
        let FaceLine { place, axis, offset, .. } = faces;
        let next_row = self.field.shape.stride(axis.max(1));
        let count = faces.count.next_multiple_of(MARGIN);
        for variable in 1..G::variables(D) {
            let left = self.line(place, axis, offset, variable, count);
            let right = self.line(place, axis, offset + 1, variable, count);
            let fluxes = &mut fluxes.0[variable][..count];
            if let Some(troubled) = troubled {
                for face in (0..faces.count).filter(|&face| !faces.touches(troubled, face)) {
                    fluxes[face] += (left[face] + right[face]) * 0.5;
                }
            } else {
                dispatch!(isa, simd => add_means(simd, left, right, fluxes, next_row))
            }
        }
    }

    /// Whether no face of the strip's cells is corrected by a cell beside the strip.
    pub fn vanishes_beside(&self, place: Place) -> bool {
        let vanishes = |axis: usize, variable: usize| {
            let lines = [-1, 1].map(|offset| self.line(place, axis, offset, variable, place.cells));
            lines.iter().all(|line| line.iter().fold(true, |all, &value| all & (value == 0.0)))
        };
        (0..D).all(|axis| (1..G::variables(D)).all(|variable| vanishes(axis, variable)))
    }
}

#[inline(always)]
fn add_means<S: Simd>(simd: S, left: &[f64], right: &[f64], sums: &mut [f64], ahead: usize) {
    for x in vectors::<S>(sums.len()) {
        prefetch(right, x + ahead);
        store(sums, x, load(simd, sums, x) + (load(simd, left, x) + load(simd, right, x)) * 0.5);
    }
}
