//! BiCGSTAB for Newton's linear system: slower than the Chebyshev sweeps, but it needs no
//! estimate of the eigenvalues, which strong density contrasts at long steps can defeat.

use bytemuck::{Pod, Zeroable};
use kconv_core::dispatch;
use kconv_core::field::{Field, Shape};
use kconv_core::grid::Row;
use kconv_core::simd::*;
use kconv_core::slab::{Reduction, Slab};

use super::system::{LinearSolver, OffDiagonal, Outcome, RIGHT_SIDE, System, vectors_f32};

pub const VECTORS: usize = 5;
const MAX_ITERATIONS: u64 = 2000;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Sum(f64);

impl Reduction for Sum {
    const ORDERED: bool = true;

    fn merge(self, next: Self) -> Self {
        Self(self.0 + next.0)
    }
}

#[derive(Default)]
pub struct Bicgstab<const D: usize> {
    /// Allocated when first needed.
    vectors: Option<[Field<f32>; VECTORS]>,
}

impl<const D: usize> LinearSolver for Bicgstab<D> {
    /// The residual is measured in the 2-norm.
    fn solve(
        &mut self,
        slab: &Slab,
        system: &System,
        reduction: f64,
        z: &mut Field<f32>,
    ) -> Outcome {
        let allocate = || std::array::from_fn(|_| Field::scalars(&slab.grid, 1));
        let [r, shadow, p, v, t] = self.vectors.get_or_insert_with(allocate);
        let space = Space::<D> { slab, system: system.rows };
        space.start(z, r);
        let goal = reduction * reduction * space.dot(r, r);
        let (mut products, mut rho) = (0, 0.0);
        while products < 2 * MAX_ITERATIONS && space.dot(r, r) > goal {
            // At the start, and whenever the recurrence is about to break down.
            if rho * rho <= 1e-10 * space.dot(r, r) * space.dot(shadow, shadow) || products == 0 {
                space.combine(shadow, 0.0, 1.0, r);
                space.combine(p, 0.0, 1.0, r);
                rho = space.dot(r, r);
            }
            space.multiply(v, p);
            let alpha = rho / space.dot(shadow, v);
            if !alpha.is_finite() {
                break;
            }
            space.combine(z, 1.0, alpha, p);
            space.combine(r, 1.0, -alpha, v);
            space.multiply(t, r);
            products += 2;
            let omega = space.dot(t, r) / space.dot(t, t);
            if !omega.is_normal() {
                break;
            }
            space.combine(z, 1.0, omega, r);
            space.combine(r, 1.0, -omega, t);
            let next_rho = space.dot(shadow, r);
            space.combine(p, 1.0, -omega, v);
            space.combine(p, next_rho / rho * alpha / omega, 1.0, r);
            rho = next_rho;
        }
        let has_converged = space.dot(r, r) <= goal;
        Outcome { iterations: products, has_stalled: !has_converged }
    }
}

/// Vector operations on fields of one component.
struct Space<'a, const D: usize> {
    slab: &'a Slab<'a>,
    system: &'a Field<f32>,
}

impl<const D: usize> Space<'_, D> {
    fn each_row(&self, out: &mut Field<f32>, kernel: impl Fn(Row, &mut [f32]) + Sync) {
        let (shape, cells): (Shape, _) = (out.shape, self.slab.grid.padded);
        self.slab.update(out, |row, values| kernel(row, shape.split(values, cells).one()));
    }

    /// z = 0 and r = b.
    fn start(&self, z: &mut Field<f32>, r: &mut Field<f32>) {
        let system = self.system;
        z.values_mut().fill(0.0);
        self.each_row(r, |row, out| out.copy_from_slice(system.cells(row, RIGHT_SIDE, out.len())));
    }

    /// y = keep·y + add·x.
    fn combine(&self, y: &mut Field<f32>, keep: f64, add: f64, x: &Field<f32>) {
        let (keep, add) = (keep as f32, add as f32);
        self.each_row(y, |row, out| {
            let x = x.cells(row, 0, out.len());
            for (y, x) in out.iter_mut().zip(x) {
                // A vector left from a failed solve may hold NaN, which a factor 0 would keep.
                *y = if keep == 0.0 { 0.0 } else { keep * *y } + add * x;
            }
        });
    }

    fn dot(&self, x: &Field<f32>, y: &Field<f32>) -> f64 {
        let cells = self.slab.grid.mesh.cells(0);
        let row_sum = |row| {
            let pairs = x.cells(row, 0, cells).iter().zip(y.cells(row, 0, cells));
            Sum(pairs.map(|(&x, &y)| f64::from(x) * f64::from(y)).sum())
        };
        self.slab.scan(row_sum).0
    }

    /// y = Ax.
    fn multiply(&self, y: &mut Field<f32>, x: &Field<f32>) {
        let (isa, system) = (self.slab.grid.isa, self.system);
        self.each_row(
            y,
            |row, out| dispatch!(isa, simd => multiply_row::<_, D>(simd, system, x, row, out)),
        );
    }
}

#[inline(always)]
fn multiply_row<S: Simd, const D: usize>(
    simd: S,
    system: &Field<f32>,
    vector: &Field<f32>,
    row: Row,
    out: &mut [f32],
) {
    let z = vector.cross::<D>(row, 0, out.len());
    let off_diagonal = OffDiagonal::<D>::new(system, row, out.len());
    for x in vectors_f32::<S>(out.len()) {
        store(out, x, load_f32(simd, z.row(0, 0), x) + off_diagonal.times(simd, &z, x));
    }
}
