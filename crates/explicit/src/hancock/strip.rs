//! What a sweep of the split scheme does in one strip: predict, fluxes, update.
//!
//! Strips are short, so that their buffers stay in the fastest cache. Calls then count, and so the usual
//! case is inlined into one function.

use kconv_core::equations::{MAX_VARIABLES, System, Values};
use kconv_core::simd::*;
use kconv_settings::method::Flux;

use super::sweep::SplitSweep;
use crate::buffers::SweepBuffers;
use crate::flux::{self, Faces};
use crate::positivity::is_surely_admissible;
use crate::primitive::{fill_sound_speeds, fill_thermal, load_primitive};
use crate::reconstruction::{Stencil, deviation, predictor};
use crate::steady::Profile;
use crate::strip::{FaceLine, MARGIN, Place, Prefetch, Ratios, Window, lines, whole_vectors};
use crate::sweep::{Sweep, lower_order};

/// Along y and z, j counts strips from `place`. Along x it means nothing.
impl<G: System, const D: usize> SplitSweep<'_, G, D> {
    /// The primitive variables of strip j become the last of the three.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, buffers: &mut SweepBuffers, place: Place, j: isize) {
        let Sweep { grid, gas, state, .. } = self.sweep;
        let [a, b, out] = &mut buffers.primitive;
        let (first, cells) = if self.axis == 0 {
            let first = place.index(state, 0, 0);
            load_primitive::<S, G, D>(simd, gas, state, first - 2, 2, out, MARGIN - 2);
            (first, place.cells + 2)
        } else {
            std::mem::swap(a, b);
            std::mem::swap(b, out);
            (place.index(state, self.axis, j), place.cells)
        };
        load_primitive::<S, G, D>(simd, gas, state, first, cells, out, MARGIN);
        fill_thermal::<G, D>(grid.isa, gas, out, MARGIN + cells);
    }

    /// The states at the faces of strip j, half a step later. Along x that includes a cell at each end.
    #[inline(always)]
    pub fn predict(&self, buffers: &mut SweepBuffers, place: Place, j: isize) {
        let Self { axis, dt, .. } = *self;
        let Sweep { grid, gas, state, method, steady, .. } = self.sweep;
        let SweepBuffers {
            primitive: [a, b, c], left, right, next_left, about_equilibrium, ..
        } = buffers;
        let (offset, count, primitive, high) = if axis == 0 {
            (-1, place.cells + 2, [c.from(MARGIN - 2), c.from(MARGIN - 1), c.from(MARGIN)], left)
        } else {
            std::mem::swap(left, next_left);
            (j, place.cells, [a.from(MARGIN), b.from(MARGIN), c.from(MARGIN)], next_left)
        };
        let first = place.index(state, axis, offset);
        let mut stencil = Stencil { count, primitive, conserved: state, first, axis };
        let limiter = method.reconstruction;
        if let Some(Profile::Limited(steady)) = steady {
            let [before, after] = about_equilibrium;
            stencil = deviation::straightened(limiter, grid.isa, &stencil, steady, [before, after]);
        }
        let first_cell = grid.cell(place.row, place.x)[axis] as isize + offset;
        let ratios = Ratios::new(grid, dt, axis, first_cell);
        predictor::apply::<G, D>(limiter, grid.isa, gas, &stencil, ratios, [right, high]);
    }

    /// Through the faces after strip j, or along x through all faces of the strip.
    #[inline(always)]
    pub fn fluxes<S: Simd>(
        &self,
        simd: S,
        buffers: &mut SweepBuffers,
        (place, j): (Place, isize),
        ahead: Prefetch,
    ) {
        let Self { axis, ref sweep, .. } = *self;
        let Sweep { grid, gas, method, .. } = *sweep;
        let SweepBuffers { primitive: [a, b, c], left, right, other_flux, .. } = buffers;
        let (offset, averages, out) = if axis == 0 {
            (-1, [c.from(MARGIN - 1), c.from(MARGIN)], &mut buffers.flux_along_x)
        } else {
            std::mem::swap(&mut buffers.flux_below, &mut buffers.flux_above);
            (j, [a.from(MARGIN), b.from(MARGIN)], &mut buffers.flux_above)
        };
        let first_right = usize::from(axis == 0);
        let count = place.cells + first_right;
        let line = FaceLine { place, axis, offset, count };
        let [before, after] = averages;
        let averages =
            Faces { axis, count, left: before, right: after, has_sound_speeds: false, ahead };
        if let Some(troubled) = sweep.troubled {
            lower_order(troubled, line, averages, [left, right], first_right);
            fill_sound_speeds::<G, D>(grid.isa, gas, left, count);
            fill_sound_speeds::<G, D>(grid.isa, gas, right, first_right + count);
        }
        let [left, right] = [left.from(0), right.from(first_right)];
        let has_sound_speeds = predictor::finds_sound_speeds(method.reconstruction);
        let faces = Faces { left, right, has_sound_speeds, ..averages };
        if matches!(method.flux, Flux::Hllc | Flux::RobustHllc) {
            flux::by_hllc::<S, G, D>(simd, gas, faces, out);
        } else {
            sweep.through(method.flux, faces, out);
        }
        if sweep.shocks.is_some() || self.has_open_end() {
            sweep.amend(line, faces, [out, other_flux]);
        }
    }

    /// Uᵢ − δt/h (Fᵢ₊½ − Fᵢ₋½). Returns whether the cells are surely admissible.
    #[inline(always)]
    pub fn update<S: Simd>(
        &self,
        simd: S,
        place: Place,
        [low, high]: [Window; 2],
        out: &mut [f64],
    ) -> bool {
        let Sweep { grid, state, .. } = self.sweep;
        let count = whole_vectors::<S>(place.cells);
        let row = &state.row(place.row)[place.x..];
        let old = lines!(G::variables(D), v => state.shape.cells(row, v, count));
        let low = lines!(G::variables(D), v => low.line(v, count));
        let high = lines!(G::variables(D), v => high.line(v, count));
        let mut lines_out: [&mut [f64]; MAX_VARIABLES] = Default::default();
        let mut components = state.shape.split(out, place.x + count);
        for v in 0..G::variables(D) {
            lines_out[v] = &mut components.one()[place.x..][..count];
        }
        let first_cell = grid.cell(place.row, place.x)[self.axis];
        let ratios = Ratios::new(grid, self.dt, self.axis, first_cell as isize);

        let mut are_admissible = splat(simd, 0.0).simd_eq(0.0);
        for x in vectors::<S>(count) {
            let ratio = ratios.at(simd, x);
            let mut new: Values<S> = [ratio; _];
            for v in 0..G::variables(D) {
                let inflow = load(simd, low[v], x) - load(simd, high[v], x);
                new[v] = inflow.mul_add(ratio, load(simd, old[v], x));
                store(lines_out[v], x, new[v]);
            }
            are_admissible &= is_surely_admissible::<S, G, D>(&new);
        }
        are_admissible.all_true()
    }
}
