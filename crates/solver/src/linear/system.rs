//! Newton's linear system, in single precision, and what a method for it must do.
//!
//! The unknown is the relative change z = δρ/ρ, so a near-vacuum is resolved as well as any other
//! cell. Each equation is divided by its diagonal entry, which leaves z + Σ cᵢzᵢ = b over the four
//! neighbours along each axis. Neighbours that are ghost cells follow the boundary rule.

use kconv_core::each_axis;
use kconv_core::field::{Cross, Field};
use kconv_core::grid::{Grid, Row};
use kconv_core::simd::*;
use kconv_core::slab::Slab;

/// The components of the system: b, then ρ/diagonal, then the cᵢ of each axis in turn.
pub const RIGHT_SIDE: usize = 0;
pub const INVERSE_DIAGONAL: usize = 1;
pub const OFFSETS: [isize; 4] = [-2, -1, 1, 2];
/// The farthest that an equation reaches.
pub const RADIUS: usize = OFFSETS[OFFSETS.len() - 1] as usize;

/// In a stiff row, 1 + Σ cᵢ is the time derivative's small share of the diagonal, and the rounding
/// of the cᵢ may outweigh it. So a sum that is this close to that share is taken to equal it.
pub const ROW_SUM_ROUNDING: f32 = 4.0 * f32::EPSILON;

pub const fn coefficient(axis: usize, slot: usize) -> usize {
    2 + OFFSETS.len() * axis + slot
}

pub fn new_system(grid: &Grid) -> Field<f32> {
    Field::scalars(grid, coefficient(grid.dims(), 0))
}

/// Where the matrix's eigenvalues are expected to lie.
#[derive(Clone, Copy, Debug)]
pub struct Spectrum {
    /// The share of the diagonal that is not the time derivative's. The eigenvalues lie about this
    /// far to either side of 1…
    pub real_spread: f64,
    /// …and upwinding, by its share of the diagonal, moves them off the real axis.
    pub imaginary_spread: f64,
}

impl Spectrum {
    /// The square of the distance from 1 to the foci of an ellipse around the eigenvalues, and the
    /// factor by which each Chebyshev sweep then cuts the error.
    pub fn ellipse(self) -> (f64, f64) {
        // The two maxima seldom belong to one cell, so the ellipse through both would be too fat.
        let real = self.real_spread;
        let imaginary = 0.5 * self.imaginary_spread;
        let focus_squared = real * real - imaginary * imaginary;
        (focus_squared, (real + imaginary) / (1.0 + (1.0 - focus_squared).sqrt()))
    }
}

pub struct System<'a> {
    pub rows: &'a Field<f32>,
    /// The density and the pressure at which it was assembled, or nearly.
    pub iterate: &'a Field<f64>,
    pub spectrum: Spectrum,
    /// max |b|.
    pub right_side: f64,
}

pub struct Outcome {
    /// Sweeps, matrix products, or 1 for a direct solve.
    pub iterations: u64,
    /// Whether the method gained too little to be tried on this system again.
    pub has_stalled: bool,
}

pub trait LinearSolver {
    /// False if a later method would be done sooner.
    fn pays(&self, _: &System, _reduction: f64) -> bool {
        true
    }

    /// Leaves in `z` a solution whose residual is about `reduction` times b.
    fn solve(
        &mut self,
        slab: &Slab,
        system: &System,
        reduction: f64,
        z: &mut Field<f32>,
    ) -> Outcome;
}

/// The cᵢ of one row.
pub struct OffDiagonal<'a, const D: usize>([[&'a [f32]; 4]; D]);

impl<'a, const D: usize> OffDiagonal<'a, D> {
    #[inline(always)]
    pub fn new(system: &'a Field<f32>, row: Row, cells: usize) -> Self {
        let values = system.row(row);
        let mut rows = [[&values[..0]; 4]; D];
        each_axis!(axis < D, {
            for slot in 0..4 {
                rows[axis][slot] = system.shape.cells(values, coefficient(axis, slot), cells);
            }
        });
        Self(rows)
    }

    /// Σ cᵢzᵢ.
    #[inline(always)]
    pub fn times<S: Simd>(&self, simd: S, z: &Cross<f32, D>, x: usize) -> S::f32s {
        let mut sum = S::f32s::splat(simd, 0.0);
        each_axis!(axis < D, {
            for slot in 0..4 {
                let neighbour = load_f32(simd, z.row(axis, OFFSETS[slot]), x);
                sum = load_f32(simd, self.0[axis][slot], x).mul_add(neighbour, sum);
            }
        });
        sum
    }

    /// z + Σ cᵢzᵢ as (1 + Σ cᵢ) z + Σ cᵢ(zᵢ − z), in which a smooth z loses no digits.
    #[inline(always)]
    pub fn whole_product<S: Simd>(
        &self,
        simd: S,
        z: &Cross<f32, D>,
        time_share: S::f32s,
        x: usize,
    ) -> S::f32s {
        let own = load_f32(simd, z.row(0, 0), x);
        let mut product = S::f32s::splat(simd, 0.0);
        let mut row_sum = S::f32s::splat(simd, 1.0);
        each_axis!(axis < D, {
            for slot in 0..4 {
                let entry = load_f32(simd, self.0[axis][slot], x);
                let neighbour = load_f32(simd, z.row(axis, OFFSETS[slot]), x);
                product = entry.mul_add(neighbour - own, product);
                row_sum += entry;
            }
        });
        let is_rounding = (row_sum - time_share).abs().simd_lt(ROW_SUM_ROUNDING);
        is_rounding.select(time_share, row_sum).mul_add(own, product)
    }
}

/// The first cell of each single-precision vector in a padded row.
#[inline(always)]
pub fn vectors_f32<S: Simd>(cells: usize) -> impl Iterator<Item = usize> {
    (0..cells / S::f32s::LEN).map(|vector| vector * S::f32s::LEN)
}
