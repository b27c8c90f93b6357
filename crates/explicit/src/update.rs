//! The new values of a strip of cells, from its fluxes.

use kconv_core::dispatch;
use kconv_core::field::{Field, Shape};
use kconv_core::grid::{GHOST, Grid};
use kconv_core::simd::*;
use kconv_core::terms::{Rates, Terms};
use kconv_core::totals::ViscousBalance;

use crate::buffers::SweepBuffers;
use crate::strip::{Place, whole_vectors};

/// (1 − w − k)Uⁿ + kV + w(U + δt L(U)), where V is an earlier stage.
#[derive(Clone, Copy)]
pub struct Update<'a> {
    pub grid: &'a Grid,
    /// Uⁿ and U.
    pub start: &'a Field<f64>,
    pub state: &'a Field<f64>,
    pub weight: f64,
    pub dt: f64,
    pub terms: &'a Terms,
    /// L(Ũ) of an equilibrium, which is taken from L(U).
    pub steady_rate: Option<&'a Field<f64>>,
    /// k and V, unless k is zero.
    pub kept: Option<(f64, &'a Field<f64>)>,
}

/// One variable of a strip, within its row.
#[inline(always)]
pub fn line_mut<'a>(
    shape: &Shape,
    row: &'a mut [f64],
    place: Place,
    variable: usize,
    count: usize,
) -> &'a mut [f64] {
    &mut row[variable * shape.component_len + GHOST + place.x..][..count]
}

#[inline(always)]
pub fn line(field: &Field<f64>, place: Place, variable: usize, count: usize) -> &[f64] {
    &field.values()[field.index_near(place.row, place.x, variable, 0, 0)..][..count]
}

impl Update<'_> {
    fn inverse_width(&self, place: Place, axis: usize) -> f64 {
        1.0 / self.grid.mesh.width(axis, self.grid.cell(place.row, 0)[axis])
    }

    /// Leaves the part of L(U) that comes from the fluxes along z in the strip's own row of `out`.
    pub fn keep_rate_along_z(&self, buffers: &SweepBuffers, place: Place, out: &mut [f64]) {
        let shape = &self.state.shape;
        let [low, high] = buffers.fluxes(2);
        let inverse = self.inverse_width(place, 2);
        for variable in 0..shape.components {
            let fluxes =
                low.line(variable, place.cells).iter().zip(high.line(variable, place.cells));
            for (rate, (low, high)) in
                line_mut(shape, out, place, variable, place.cells).iter_mut().zip(fluxes)
            {
                *rate = (low - high) * inverse;
            }
        }
    }

    /// Writes a strip into its row. `scratch` is for the further rates.
    pub fn apply(
        &self,
        buffers: &SweepBuffers,
        place: Place,
        scratch: &mut Rates,
        out: &mut [f64],
    ) -> ViscousBalance {
        let isa = self.grid.isa;
        if self.grid.dims() == 3
            || !self.terms.is_empty()
            || self.steady_rate.is_some()
            || self.kept.is_some()
        {
            self.further_rates(place, out, scratch);
            dispatch!(isa, simd => self.combine(simd, buffers, Some(scratch), place, out));
            scratch.viscous
        } else {
            dispatch!(isa, simd => self.combine(simd, buffers, None, place, out));
            ViscousBalance::default()
        }
    }

    /// Those along z, those of the terms and of an equilibrium, and the one that adds k(V − Uⁿ).
    fn further_rates(&self, place: Place, out: &mut [f64], rates: &mut Rates) {
        let shape = &self.state.shape;
        let cells = place.cells;
        rates.restart(place.row, place.x..place.x + cells, shape.components);
        if self.grid.dims() == 3 {
            for variable in 0..shape.components {
                rates.lines[variable][..cells]
                    .copy_from_slice(line_mut(shape, out, place, variable, cells));
            }
        }
        self.terms.add_rates(self.grid, self.state, rates);
        if let Some(steady) = self.steady_rate {
            for variable in 0..shape.components {
                rates.add(variable, -1.0, steady, variable);
            }
        }
        let Some((k, kept)) = self.kept else { return };
        let factor = k / (self.weight * self.dt);
        for variable in 0..shape.components {
            let rate = &mut rates.lines[variable][..cells];
            let kept = line(kept, place, variable, cells);
            let start = line(self.start, place, variable, cells);
            for x in 0..cells {
                rate[x] += factor * (kept[x] - start[x]);
            }
        }
    }

    #[inline(always)]
    fn combine<S: Simd>(
        &self,
        simd: S,
        buffers: &SweepBuffers,
        further: Option<&Rates>,
        place: Place,
        out: &mut [f64],
    ) {
        let count = whole_vectors::<S>(place.cells);
        let shape = &self.state.shape;
        let inverse_x = &self.grid.widths_along_x()[1][place.x..][..count];
        // In 1D the fluxes along y are zero.
        let along = buffers.fluxes(0);
        let across = buffers.fluxes(1);
        let inverse_y = self.inverse_width(place, 1);
        let dt = self.dt;
        let weight = self.weight;
        for v in 0..shape.components {
            let [west, east] = [along[0].line(v, count), along[1].line(v, count)];
            let [south, north] = [across[0].line(v, count), across[1].line(v, count)];
            let [start, state] =
                [line(self.start, place, v, count), line(self.state, place, v, count)];
            let out = line_mut(shape, out, place, v, count);
            for x in vectors::<S>(count) {
                let along_x =
                    (load(simd, west, x) - load(simd, east, x)) * load(simd, inverse_x, x);
                let along_y = (load(simd, south, x) - load(simd, north, x)) * inverse_y;
                let mut rate = along_x + along_y;
                if let Some(further) = further {
                    rate += load(simd, &further.lines[v], x);
                }
                let start = load(simd, start, x);
                let change = rate.mul_add(dt, load(simd, state, x) - start);
                // Adding zero leaves no −0, so that values that are equal have the same bits.
                store(out, x, change.mul_add(weight, start) + 0.0);
            }
        }
    }
}
