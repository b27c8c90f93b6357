//! The means over the domain that the weak form takes of one state.
//!
//! A mode is a product, so the sums run along one axis after another: the row, the plane and the mesh.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::extremes::{Extremes, RunningExtremes};
use super::modes::{MODES, Weights};
use super::row_sums::{Parts, RowSums, StripWeights};
use super::storable;
use super::strip::{DENSITIES, Strip, WIDTH};
use crate::dispatch;
use crate::failure::Failure;
use crate::grid::{Grid, Row};
use crate::math::add_scaled;
use crate::simd::*;
use crate::slab::Slab;
use crate::state::State;
use crate::terms::{Input, Terms};

/// Each has the modes of one density after another, with n along x fastest.
pub struct Moments {
    /// ⟨Uφ⟩, which is zero except at the ends of a run.
    pub amounts: Vec<f64>,
    /// ⟨F·∇φ + Sφ⟩.
    pub rates: Vec<f64>,
    pub extremes: Extremes,
}

/// For each density, for each mode within a plane.
type InPlane = [[[f64; MODES]; MODES]; DENSITIES];

/// The sums over one plane.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sheet {
    amounts: InPlane,
    /// Of the sources, and of the fluxes within the plane…
    rates: InPlane,
    /// …and of the flux across it.
    crossing: InPlane,
    extremes: Extremes,
}

/// The test functions on one mesh, and the terms that count.
pub struct Gauge {
    along_row: Vec<StripWeights>,
    across_rows: Weights,
    across_planes: Weights,
    terms: Terms,
    /// Whether the entropy follows the conserved variables.
    pub(super) has_entropy: bool,
}

impl Gauge {
    pub fn new(grid: &Grid, terms: Terms, has_entropy: bool) -> Self {
        let mesh = &grid.mesh;
        let along = |axis: usize| Weights::along(mesh, axis);
        let (across_rows, across_planes) = match grid.dims() {
            1 => (Weights::none(), Weights::none()),
            2 => (Weights::none(), along(1)),
            _ => (along(1), along(2)),
        };
        let along_row = StripWeights::of(&along(0));
        Self { along_row, across_rows, across_planes, terms, has_entropy }
    }

    pub(super) fn modes(&self) -> usize {
        MODES * self.across_rows.values.len() * self.across_planes.values.len()
    }

    fn densities(&self, state: &State) -> usize {
        state.variables() + usize::from(self.has_entropy)
    }

    /// All ranks call this together.
    pub(super) fn moments(
        &mut self,
        slab: &Slab,
        state: &State,
        time: f64,
        is_an_end: bool,
    ) -> Result<Moments, Failure> {
        self.terms.prepare(slab, Input::of(state, time))?;
        let grid = &slab.grid;
        let own = slab.each_chunk(vec![(); slab.chunks.len()], |planes, ()| {
            dispatch!(grid.isa, simd => self.sheets(simd, grid, state, planes, is_an_end))
        });
        let own = if slab.ranks.size() > 1 { vec![slab.ranks.gather(&own.concat())] } else { own };
        let sheets = own.iter().flatten();

        let Weights { values, slopes } = &self.across_planes;
        let in_plane = self.modes() / values.len();
        let mut amounts = vec![0.0; self.densities(state) * self.modes()];
        let mut rates = amounts.clone();
        for (plane, sheet) in sheets.clone().enumerate() {
            let mut sums = amounts.chunks_exact_mut(in_plane).zip(rates.chunks_exact_mut(in_plane));
            for density in 0..self.densities(state) {
                for ((values, slopes), (amounts, rates)) in values.iter().zip(slopes).zip(&mut sums)
                {
                    if is_an_end {
                        add_scaled(amounts, values[plane], sheet.amounts[density].as_flattened());
                    }
                    add_scaled(rates, values[plane], sheet.rates[density].as_flattened());
                    add_scaled(rates, slopes[plane], sheet.crossing[density].as_flattened());
                }
            }
        }
        let [amounts, rates] =
            [amounts, rates].map(|sums| sums.into_iter().map(storable).collect());
        let extremes = sheets.fold(Extremes::default(), |all, own| all.merge(own.extremes));
        Ok(Moments { amounts, rates, extremes })
    }

    #[inline(always)]
    fn sheets<S: Simd>(
        &self,
        simd: S,
        grid: &Grid,
        state: &State,
        planes: Range<usize>,
        is_an_end: bool,
    ) -> Vec<Sheet> {
        let mut strip = Strip::new(grid, state);
        let mut sums = RowSums::new(simd);
        let mut sheets = vec![Sheet::zeroed(); planes.len()];
        let has_terms = !self.terms.is_empty();
        let parts = Parts { dims: grid.dims(), has_terms, is_an_end };
        let densities = self.densities(state);
        for (plane, sheet) in planes.zip(&mut sheets) {
            let mut extremes = RunningExtremes::new(simd);
            for row in grid.rows_of(plane) {
                for (first, weights) in (0..).step_by(WIDTH).zip(&self.along_row) {
                    let cells = first..grid.mesh.cells(0).min(first + WIDTH);
                    strip.read(simd, grid, state, row, cells.clone());
                    if has_terms {
                        strip.add_sources(grid, state, &self.terms, row, cells);
                    }
                    if self.has_entropy {
                        strip.add_entropy(simd);
                    }
                    extremes.add(simd, &strip);
                    for density in 0..densities {
                        sums.add(simd, &strip, weights, density, parts);
                    }
                }
                for density in 0..densities {
                    self.move_row(simd, &mut sums, sheet, row, density, parts);
                }
            }
            sheet.extremes = extremes.finish(state.equations);
        }
        sheets
    }

    /// Moves one density's sums along a row into those over its plane.
    #[inline(always)]
    fn move_row<S: Simd>(
        &self,
        simd: S,
        sums: &mut RowSums<S>,
        sheet: &mut Sheet,
        row: Row,
        density: usize,
        parts: Parts,
    ) {
        let Weights { values, slopes } = &self.across_rows;
        let add = |target: &mut InPlane, weights: &[Vec<f64>], of_row: [f64; MODES]| {
            for (sums, weights) in target[density].iter_mut().zip(weights) {
                add_scaled(sums, weights[row.line], &of_row);
            }
        };
        for axis in 0..parts.dims {
            let flux = sums.fluxes[density][axis].take(simd);
            match parts.dims - axis {
                _ if axis == 0 => add(&mut sheet.rates, values, flux),
                1 => add(&mut sheet.crossing, values, flux),
                _ => add(&mut sheet.rates, slopes, flux),
            }
        }
        if parts.has_terms {
            add(&mut sheet.rates, values, sums.sources[density].take(simd));
        }
        if parts.is_an_end {
            add(&mut sheet.amounts, values, sums.amounts[density].take(simd));
        }
    }
}
