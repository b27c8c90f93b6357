//! What a step needs cell by cell once η varies, a boundary has explicit faces, or there are forces.

use kconv_core::dispatch;
use kconv_core::field::Field;
use kconv_core::grid::{Grid, Row};
use kconv_core::simd::*;
use kconv_core::slab::Slab;
use kconv_core::state::State;
use kconv_core::terms::Terms;

use crate::eta::Eta;
use crate::outflow::{self, Outflow};

/// The components of [`LocalTerms::cells`]: η, and the divergence of the explicit mass fluxes less
/// the source of mass.
pub const ETA: usize = 0;
pub const EXPLICIT_DIVERGENCE: usize = 1;
pub const COMPONENTS: usize = 2;

pub struct LocalTerms {
    pub cells: Field<f64>,
    pub outflow: Outflow,
    /// For each axis and face: 1 if it takes the scheme's own fluxes, and 0 if explicit ones.
    implicit: Vec<Vec<f64>>,
}

impl LocalTerms {
    pub fn new(grid: &Grid) -> Self {
        let weights = |axis: usize| {
            let cells = if axis == 0 { grid.padded } else { grid.mesh.cells(axis) };
            (0..=cells).map(|face| f64::from(!outflow::is_explicit(grid, axis, face))).collect()
        };
        Self {
            cells: Field::scalars(grid, COMPONENTS),
            outflow: bytemuck::Zeroable::zeroed(),
            implicit: (0..grid.dims()).map(weights).collect(),
        }
    }

    /// Sets the terms for the step that starts from `state`.
    pub fn prepare<const D: usize>(&mut self, slab: &Slab, state: &State, eta: Eta) {
        let grid = &slab.grid;
        let shape = self.cells.shape;
        self.outflow = slab.update(&mut self.cells, |row, out| {
            let [etas, divergence] = shape.split(out, grid.padded).several();
            dispatch!(grid.isa, simd => eta.of_row(simd, state.field.cells(row, 0, etas.len()), etas));
            outflow::mass_divergence::<D>(grid, state, row, divergence)
        });
    }

    /// Once for each step, after [`Self::prepare`].
    pub fn add_source(&mut self, slab: &Slab, state: &State, terms: &Terms) {
        let grid = &slab.grid;
        let cells = grid.mesh.cells(0);
        let shape = self.cells.shape;
        slab.update(&mut self.cells, |row, out| {
            let [_, divergence] = shape.split(out, cells).several();
            terms.rates_in_row(grid, &state.field, row, |rates| {
                for (x, rate) in rates.cells.clone().zip(rates.of(0)) {
                    divergence[x] -= rate;
                }
            });
        });
    }

    #[inline(always)]
    pub fn face_weights<const D: usize>(
        &self,
        grid: &Grid,
        row: Row,
        cells: usize,
    ) -> FaceWeights<'_, D> {
        let cell = grid.cell(row, 0);
        FaceWeights {
            along: [&self.implicit[0][..cells], &self.implicit[0][1..][..cells]],
            across: std::array::from_fn(|axis| {
                [0, 1].map(|side| self.implicit[axis][cell[axis] + side])
            }),
        }
    }
}

/// Which faces of a row's cells take the scheme's own fluxes.
pub struct FaceWeights<'a, const D: usize> {
    along: [&'a [f64]; 2],
    across: [[f64; 2]; D],
}

impl<const D: usize> FaceWeights<'_, D> {
    /// `side` is 0 for the low face and 1 for the high one.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, x: usize, axis: usize, side: usize) -> S::f64s {
        if axis == 0 {
            load(simd, self.along[side], x)
        } else {
            splat(simd, self.across[axis][side])
        }
    }
}
