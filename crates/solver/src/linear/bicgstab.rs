//! BiCGSTAB for Newton's linear system: slower than the Chebyshev sweeps, but it needs no
//! estimate of the eigenvalues, which strong density contrasts at long steps can defeat.

use bytemuck::{Pod, Zeroable};
use kconv_core::dispatch;
use kconv_core::field::{Field, Shape};
use kconv_core::grid::Row;
use kconv_core::simd::*;
use kconv_core::slab::{Reduction, Slab};

use super::system::{
    INVERSE_DIAGONAL, LinearSolver, OffDiagonal, Outcome, RIGHT_SIDE, System, vectors_f32,
};

pub const VECTORS: usize = 6;
const MAX_PRODUCTS: u64 = 4000;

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
    fn solve(
        &mut self,
        slab: &Slab,
        system: &System,
        reduction: f64,
        z: &mut Field<f32>,
    ) -> Outcome {
        let copy = |r: &Field<f32>, y: &mut Field<f32>| y.values_mut().copy_from_slice(r.values());
        self.solve_with(copy, MAX_PRODUCTS, slab, system, reduction, z)
    }
}

impl<const D: usize> Bicgstab<D> {
    /// `precondition(r, y)` leaves in y a rough solution of Ay = r. The residual is measured in
    /// the 2-norm.
    pub fn solve_with(
        &mut self,
        mut precondition: impl FnMut(&Field<f32>, &mut Field<f32>),
        max_products: u64,
        slab: &Slab,
        system: &System,
        reduction: f64,
        z: &mut Field<f32>,
    ) -> Outcome {
        let allocate = || std::array::from_fn(|_| Field::scalars(&slab.grid, 1));
        let [r, shadow, p, v, t, y] = self.vectors.get_or_insert_with(allocate);
        let space = Space::<D> { slab, system: system.rows };
        space.start(z, r);
        let mut size = space.dot(r, r);
        let goal = reduction * reduction * size;
        let mut products = 0;
        let mut rho = 0.0;
        let mut shadow_size = 0.0;
        while products < max_products && size > goal {
            // At the start, and whenever the recurrence is about to break down.
            if rho * rho <= 1e-10 * size * shadow_size {
                space.combine(shadow, 0.0, 1.0, r);
                space.combine(p, 0.0, 1.0, r);
                rho = size;
                shadow_size = size;
            }
            precondition(p, y);
            space.multiply(v, y);
            products += 1;
            let alpha = rho / space.dot(shadow, v);
            if !alpha.is_finite() {
                break;
            }
            space.combine(z, 1.0, alpha, y);
            space.combine(r, 1.0, -alpha, v);
            size = space.dot(r, r);
            if size <= goal {
                break;
            }
            precondition(r, y);
            space.multiply(t, y);
            products += 1;
            let omega = space.dot(t, r) / space.dot(t, t);
            if !omega.is_normal() {
                break;
            }
            space.combine(z, 1.0, omega, y);
            space.combine(r, 1.0, -omega, t);
            size = space.dot(r, r);
            if size <= goal {
                break;
            }
            let next_rho = space.dot(shadow, r);
            space.combine(p, 1.0, -omega, v);
            space.combine(p, next_rho / rho * alpha / omega, 1.0, r);
            rho = next_rho;
        }
        let has_converged = size <= goal;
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
        let keep = keep as f32;
        let add = add as f32;
        self.each_row(y, |row, out| {
            let x = x.cells(row, 0, out.len());
            for (y, x) in out.iter_mut().zip(x) {
                // A vector left from a failed solve may hold NaN, which a factor 0 would keep.
                *y = if keep == 0.0 { 0.0 } else { keep * *y } + add * x;
            }
        });
    }

    fn dot(&self, x: &Field<f32>, y: &Field<f32>) -> f64 {
        let isa = self.slab.grid.isa;
        let cells = self.slab.grid.mesh.cells(0);
        let row_sum = |row| {
            let x = x.cells(row, 0, cells);
            let y = y.cells(row, 0, cells);
            Sum(dispatch!(isa, simd => dot_row(simd, x, y)))
        };
        self.slab.scan(row_sum).0
    }

    /// y = Ax.
    fn multiply(&self, y: &mut Field<f32>, x: &Field<f32>) {
        let isa = self.slab.grid.isa;
        let system = self.system;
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
    let time_share = system.cells(row, INVERSE_DIAGONAL, out.len());
    for x in vectors_f32::<S>(out.len()) {
        store(out, x, off_diagonal.whole_product(simd, &z, load_f32(simd, time_share, x), x));
    }
}

/// In double precision, since the square of a small residual underflows in single.
#[inline(always)]
fn dot_row<S: Simd>(simd: S, x: &[f32], y: &[f32]) -> f64 {
    let mut sums = [splat(simd, 0.0); 2];
    for at in vectors_f32::<S>(x.len()) {
        let x = load_f32(simd, x, at).widen();
        let y = load_f32(simd, y, at).widen();
        sums = [x.0.mul_add(y.0, sums[0]), x.1.mul_add(y.1, sums[1])];
    }
    let rest = x.iter().zip(y).skip(x.len() - x.len() % S::f32s::LEN);
    rest.fold((sums[0] + sums[1]).reduce_sum(), |sum, (&x, &y)| sum + f64::from(x) * f64::from(y))
}
