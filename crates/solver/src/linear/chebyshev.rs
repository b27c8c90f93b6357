//! Chebyshev-accelerated Jacobi sweeps for Newton's linear system.
//!
//! The method needs no inner products, so the number of sweeps is known beforehand, and
//! [`super::wavefront`] can order them for the cache.

use kconv_core::dispatch;
use kconv_core::field::{Cross, Field, Shape};
use kconv_core::grid::{Grid, Row};
use kconv_core::simd::*;
use kconv_core::slab::{Largest, Slab};

use super::system::{
    LinearSolver, OffDiagonal, Outcome, RIGHT_SIDE, Spectrum, System, vectors_f32,
};
use super::wavefront::{self, Lookahead, Visit};

pub const VECTORS: usize = 1;
/// Beyond this the system is too stiff for single precision anyway.
const MAX_SWEEPS: usize = 4000;

pub struct Chebyshev<const D: usize> {
    /// Iterates alternate between this and the caller's field.
    spare: Field<f32>,
}

/// z_{s+1} = z_{s−1} + ω (b − Σ cᵢ z_s − z_{s−1}), where z₀ = 0.
#[derive(Clone, Copy)]
enum Sweep {
    /// z₁ = b.
    First,
    Second {
        omega: f32,
    },
    Later {
        omega: f32,
    },
}

/// The sweeps that cut the error by `reduction`, for eigenvalues in the ellipse of `spectrum`.
fn plan(spectrum: Spectrum, reduction: f64) -> Vec<Sweep> {
    let (focus_squared, rate) = spectrum.ellipse();
    let count = (reduction.ln() / rate.ln()).ceil() as usize;
    let mut omega = 2.0;
    let later = (1..count.clamp(2, MAX_SWEEPS)).map(|index| {
        omega = 1.0 / (1.0 - 0.25 * focus_squared * omega);
        let omega = omega as f32;
        if index == 1 { Sweep::Second { omega } } else { Sweep::Later { omega } }
    });
    std::iter::once(Sweep::First).chain(later).collect()
}

impl<const D: usize> Chebyshev<D> {
    pub fn new(grid: &Grid) -> Self {
        Self { spare: Field::scalars(grid, 1) }
    }
}

impl<const D: usize> LinearSolver for Chebyshev<D> {
    fn solve(
        &mut self,
        slab: &Slab,
        system: &System,
        reduction: f64,
        z: &mut Field<f32>,
    ) -> Outcome {
        let sweeps = plan(system.spectrum, reduction);
        let sweeper =
            Sweeper::<D> { grid: &slab.grid, system: system.rows, shape: z.shape, sweeps: &sweeps };
        let residual = wavefront::run(
            slab,
            &system.rows.shape,
            sweeps.len(),
            [z, &mut self.spare],
            |visit| dispatch!(sweeper.grid.isa, simd => sweeper.plane(simd, visit)),
        );
        // The last sweep saw the iterate before it: after only a few, that one may still be poor.
        let allowed = if sweeps.len() <= 3 { 2.0 } else { 0.7 };
        let made_progress = residual.0 <= allowed * system.right_side;
        Outcome { iterations: sweeps.len() as u64, has_stalled: !made_progress }
    }
}

struct Sweeper<'a, const D: usize> {
    grid: &'a Grid,
    system: &'a Field<f32>,
    shape: Shape,
    sweeps: &'a [Sweep],
}

impl<const D: usize> Sweeper<'_, D> {
    /// Turns one plane of z_{s−1} into z_{s+1}. The last sweep returns the largest residual of z_s.
    #[inline(always)]
    fn plane<S: Simd>(&self, simd: S, visit: Visit) -> Largest {
        let shape = &self.shape;
        let cells = self.grid.padded;
        let is_last = visit.sweep + 1 == self.sweeps.len();
        let lookahead = Lookahead::<D>::new(&self.system.shape, visit.depth);
        let lanes = S::f32s::from_fn(simd, |lane| lane as f32);
        let zero = S::f32s::splat(simd, 0.0);
        // Compared as integers, among which a NaN is largest.
        let mut largest = zero.to_bits();
        for line in 0..self.grid.lines {
            let row = Row { plane: visit.plane, line };
            let b = self.system.cells(row, RIGHT_SIDE, cells);
            let out = shape.split(&mut visit.older[shape.line_start(line)..], cells).one();
            let omega = match self.sweeps[visit.sweep] {
                Sweep::First => {
                    out.copy_from_slice(b);
                    continue;
                }
                Sweep::Second { omega } => {
                    out.fill(0.0);
                    omega
                }
                Sweep::Later { omega } => omega,
            };
            let z = Cross::<f32, D>::new(
                visit.latest,
                shape,
                visit.start + shape.line_start(line),
                cells,
            );
            let off_diagonal = OffDiagonal::<D>::new(self.system, row, cells);
            for x in vectors_f32::<S>(cells) {
                lookahead.prefetch(b, x);
                let jacobi = load_f32(simd, b, x) - off_diagonal.times(simd, &z, x);
                let older = load_f32(simd, out, x);
                store(out, x, (jacobi - older).mul_add(omega, older));
                if is_last {
                    // The padding holds ghost values, which solve no equation.
                    let is_inside = lanes.simd_lt(self.grid.mesh.cells(0).saturating_sub(x) as f32);
                    let residual = is_inside.select(jacobi - load_f32(simd, z.row(0, 0), x), zero);
                    largest = largest.max(residual.abs().to_bits());
                }
            }
        }
        Largest(f32::from_bits(largest.reduce_max()).into())
    }
}
