//! Chebyshev-accelerated Jacobi sweeps for Newton's linear system.
//!
//! The method needs no inner products, so the number of sweeps is known beforehand and several can
//! pass over a few planes while these are in cache. Each thread first sweeps the inside of its
//! chunk as a wavefront, two planes narrower with every sweep. The wedges left at the chunks' ends
//! follow one sweep at a time, with halo exchange. The order changes no bit of the result.

use std::ops::Range;

use kconv_core::dispatch;
use kconv_core::field::{Cross, Field, Shape};
use kconv_core::grid::{GHOST, Grid, Row};
use kconv_core::simd::*;
use kconv_core::slab::{Largest, Reduction, Slab};

use crate::jacobian::{OffDiagonal, RIGHT_SIDE, vectors_f32};
use crate::mass_balance::Measures;

/// Beyond this the system is too stiff for single precision anyway.
const MAX_SWEEPS: usize = 4000;
/// The planes under a wavefront should fit in a core's share of the last cache.
const WAVEFRONT_BYTES: usize = 8_000_000;

pub struct Outcome {
    pub sweeps: u64,
    /// False when the eigenvalues were not where the estimate put them.
    pub made_progress: bool,
}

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

/// The sweeps that cut the error by `reduction`, for eigenvalues in the ellipse of `measures`.
fn plan(measures: &Measures, reduction: f64) -> Vec<Sweep> {
    // The two maxima seldom belong to one cell, so the ellipse through both would be too fat.
    let (real, imaginary) = (measures.real_spread.0, 0.5 * measures.imaginary_spread.0);
    let focus_squared = real * real - imaginary * imaginary;
    let rate = (real + imaginary) / (1.0 + (1.0 - focus_squared).sqrt());
    let count = (reduction.ln() / rate.ln()).ceil() as usize;
    let mut omega = 2.0;
    let later = (1..count.clamp(2, MAX_SWEEPS)).map(|index| {
        omega = 1.0 / (1.0 - 0.25 * focus_squared * omega);
        let omega = omega as f32;
        if index == 1 { Sweep::Second { omega } } else { Sweep::Later { omega } }
    });
    std::iter::once(Sweep::First).chain(later).collect()
}

/// The planes of a chunk that sweep number `depth` of a wavefront covers.
fn inside(planes: &Range<usize>, depth: usize) -> Range<usize> {
    let margin = GHOST * (depth + 1);
    planes.start + margin..planes.end.saturating_sub(margin)
}

impl<const D: usize> Chebyshev<D> {
    pub fn new(grid: &Grid) -> Self {
        Self { spare: Field::scalars(grid, 1) }
    }

    pub fn solve(
        &mut self,
        slab: &Slab,
        system: &Field<f32>,
        measures: &Measures,
        reduction: f64,
        solution: &mut Field<f32>,
    ) -> Outcome {
        let sweeps = plan(measures, reduction);
        let sweeper = Sweeper::<D> { grid: &slab.grid, system, shape: solution.shape };
        let plane_bytes =
            (system.shape.plane_len + 2 * solution.shape.plane_len) * size_of::<f32>();
        let deepest = (WAVEFRONT_BYTES / (GHOST * plane_bytes)).clamp(2, 10);
        let depth = sweeps.len().div_ceil(sweeps.len().div_ceil(deepest));

        let pass = |(index, &sweep)| Pass {
            sweep,
            depth: index % depth,
            is_last: index + 1 == sweeps.len(),
        };
        let passes: Vec<Pass> = sweeps.iter().enumerate().map(pass).collect();

        let mut residuals = Vec::new();
        for block in passes.chunks(depth) {
            let tasks =
                slab.pieces(solution).into_iter().zip(slab.pieces(&mut self.spare)).collect();
            residuals = slab.each_chunk(tasks, |planes, (latest, older)| {
                sweeper.wavefront(block, planes, [latest, older])
            });
            for &pass in block {
                slab.exchange(solution);
                let latest = &*solution;
                residuals.extend(slab.each_chunk(slab.pieces(&mut self.spare), |planes, older| {
                    sweeper.wedges(pass, planes, latest, older)
                }));
                std::mem::swap(solution, &mut self.spare);
            }
        }
        let residual = slab.reduce(vec![residuals]).0;
        // The last sweep saw the iterate before it: after only a few, that one may still be poor.
        let allowed = if sweeps.len() <= 3 { 2.0 } else { 0.7 };
        Outcome {
            sweeps: sweeps.len() as u64,
            made_progress: residual <= allowed * measures.right_side.0,
        }
    }
}

struct Sweeper<'a, const D: usize> {
    grid: &'a Grid,
    system: &'a Field<f32>,
    shape: Shape,
}

/// One sweep as a part of a block of sweeps.
#[derive(Clone, Copy)]
struct Pass {
    sweep: Sweep,
    /// Its place in the block.
    depth: usize,
    /// Whether the residual is wanted.
    is_last: bool,
}

impl<const D: usize> Sweeper<'_, D> {
    /// Takes all passes through the inside of a chunk. Returns the largest residual.
    fn wavefront(
        &self,
        passes: &[Pass],
        planes: Range<usize>,
        [even, odd]: [&mut [f32]; 2],
    ) -> Largest {
        let (mut residual, plane_len) = (Largest(0.0), self.shape.plane_len);
        for front in planes.start..planes.end {
            for &pass in passes {
                let plane = front.wrapping_sub(GHOST * pass.depth);
                if inside(&planes, pass.depth).contains(&plane) {
                    let (latest, older) =
                        if pass.depth % 2 == 0 { (&*even, &mut *odd) } else { (&*odd, &mut *even) };
                    let start = (plane - planes.start) * plane_len;
                    residual = residual.merge(self.plane(
                        pass,
                        plane,
                        latest,
                        start,
                        &mut older[start..][..plane_len],
                    ));
                }
            }
        }
        residual
    }

    /// Takes one pass through the planes that the wavefront left out.
    fn wedges(
        &self,
        pass: Pass,
        planes: Range<usize>,
        latest: &Field<f32>,
        older: &mut [f32],
    ) -> Largest {
        let (done, plane_len) = (inside(&planes, pass.depth), self.shape.plane_len);
        let left_out = planes.clone().filter(|plane| !done.contains(plane));
        left_out.fold(Largest(0.0), |residual, plane| {
            let out = &mut older[(plane - planes.start) * plane_len..][..plane_len];
            residual.merge(self.plane(
                pass,
                plane,
                latest.values(),
                (plane + GHOST) * plane_len,
                out,
            ))
        })
    }

    /// Overwrites one plane of the older iterate. The same plane of `latest` begins at `start`.
    fn plane(
        &self,
        pass: Pass,
        plane: usize,
        latest: &[f32],
        start: usize,
        older: &mut [f32],
    ) -> Largest {
        let (grid, shape) = (self.grid, &self.shape);
        let residual =
            dispatch!(grid.isa, simd => self.rows(simd, pass, plane, latest, start, older));
        for row in grid.rows_of(plane) {
            shape.close_row(grid, &mut older[shape.line_start(row.line)..], 0..1);
        }
        shape.close_plane(grid, older);
        Largest(residual.into())
    }

    #[inline(always)]
    fn rows<S: Simd>(
        &self,
        simd: S,
        pass: Pass,
        plane: usize,
        latest: &[f32],
        start: usize,
        older: &mut [f32],
    ) -> f32 {
        let (shape, system, cells) = (&self.shape, &self.system.shape, self.grid.padded);
        // In 2D the passes share the fetching of the front's next row; in 3D each fetches its own.
        let (ahead, lines) = match D {
            2 => (
                (GHOST * pass.depth + 1) * system.row_len
                    + 2 * (pass.depth % 5) * system.component_len,
                2,
            ),
            _ => (system.row_len, 2 + 4 * D),
        };
        let (lanes, zero) = (S::f32s::from_fn(simd, |lane| lane as f32), S::f32s::splat(simd, 0.0));
        // Compared as integers, among which a NaN is largest.
        let mut largest = zero.to_bits();
        for line in 0..self.grid.lines {
            let row = Row { plane, line };
            let b = self.system.cells(row, RIGHT_SIDE, cells);
            let out = shape.split(&mut older[shape.line_start(line)..], cells).one();
            let omega = match pass.sweep {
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
            let z = Cross::<f32, D>::new(latest, shape, start + shape.line_start(line), cells);
            let off_diagonal = OffDiagonal::<D>::new(self.system, row, cells);
            for x in vectors_f32::<S>(cells) {
                (0..lines).for_each(|line| prefetch(b, ahead + x * lines + 16 * line));
                let jacobi = load_f32(simd, b, x) - off_diagonal.times(simd, &z, x);
                let old = load_f32(simd, out, x);
                store(out, x, (jacobi - old).mul_add(omega, old));
                if pass.is_last {
                    // The padding holds ghost values, which solve no equation.
                    let is_inside = lanes.simd_lt(self.grid.mesh.cells(0).saturating_sub(x) as f32);
                    let residual = is_inside.select(jacobi - load_f32(simd, z.row(0, 0), x), zero);
                    largest = largest.max(residual.abs().to_bits());
                }
            }
        }
        f32::from_bits(largest.reduce_max())
    }
}
