//! One level's equations, m w + Σ g (w − w_linked) = f, and their smoother.

use kconv_core::field::Field;
use kconv_core::grid::Row;
use kconv_core::simd::*;
use kconv_core::slab::Slab;
use kconv_core::{dispatch, each_axis};

use super::coarsening::LINKS;
use crate::linear::system::vectors_f32;

/// The components of the operator: 1/(m + Σ g), m, and then the g.
const INVERSE_DIAGONAL: usize = 0;
pub const MASS: usize = 1;

pub const fn link(axis: usize, side: usize) -> usize {
    2 + 2 * axis + side
}

pub fn vectors(dims: usize) -> usize {
    link(dims, 0) + 3
}

/// Jacobi sweeps with these weights are Chebyshev's for the eigenvalues from 0.3 to 2, which are
/// those of the errors that no coarser level can hold.
const WEIGHTS: [f32; 3] = {
    let centre = 1.15;
    let offset = 0.85 * 0.866;
    [1.0 / (centre + offset), 1.0 / centre, 1.0 / (centre - offset)]
};

pub struct Level<'a, const D: usize> {
    pub slab: Slab<'a>,
    pub operator: Field<f32>,
    pub right_side: Field<f32>,
    pub w: Field<f32>,
    /// The smoother's spare field too.
    pub residual: Field<f32>,
}

impl<'a, const D: usize> Level<'a, D> {
    pub fn new(slab: Slab<'a>) -> Self {
        let [right_side, w, residual] = [(); 3].map(|()| Field::scalars(&slab.grid, 1));
        Self { operator: Field::scalars(&slab.grid, link(D, 0)), right_side, w, residual, slab }
    }

    /// Once m and the g are set.
    pub fn complete_operator(&mut self) {
        let cells = self.slab.grid.mesh.cells(0);
        let shape = self.operator.shape;
        self.slab.update(&mut self.operator, |_, values| {
            let mut components = shape.split(values, cells);
            let diagonal = components.one();
            diagonal.copy_from_slice(components.one());
            for _ in 0..2 * D {
                for (sum, g) in diagonal.iter_mut().zip(components.one()) {
                    *sum += *g;
                }
            }
            for sum in diagonal.iter_mut() {
                *sum = sum.recip();
            }
        });
    }

    pub fn smooth(&mut self, starts_from_zero: bool) {
        for (sweep, weight) in WEIGHTS.into_iter().enumerate() {
            if starts_from_zero && sweep == 0 {
                self.first_sweep(weight);
            } else {
                self.pass(Some(weight));
                std::mem::swap(&mut self.w, &mut self.residual);
            }
        }
    }

    pub fn find_residual(&mut self) {
        self.pass(None);
    }

    fn first_sweep(&mut self, weight: f32) {
        let cells = self.slab.grid.padded;
        let shape = self.w.shape;
        let operator = &self.operator;
        let right_side = &self.right_side;
        self.slab.update(&mut self.w, |row, out| {
            let inputs = operator
                .cells(row, INVERSE_DIAGONAL, cells)
                .iter()
                .zip(right_side.cells(row, 0, cells));
            for (w, (inverse, f)) in shape.split(out, cells).one().iter_mut().zip(inputs) {
                *w = weight * inverse * f;
            }
        });
    }

    /// Writes the residual, or with a weight the next iterate, to `residual`.
    fn pass(&mut self, weight: Option<f32>) {
        let isa = self.slab.grid.isa;
        let cells = self.slab.grid.padded;
        let shape = self.w.shape;
        let inputs = [&self.operator, &self.right_side, &self.w];
        self.slab.update(&mut self.residual, |row, out| {
            let out = shape.split(out, cells).one();
            dispatch!(isa, simd => pass_row::<_, D>(simd, inputs, weight, row, out))
        });
    }
}

#[inline(always)]
fn pass_row<S: Simd, const D: usize>(
    simd: S,
    [operator, right_side, w]: [&Field<f32>; 3],
    weight: Option<f32>,
    row: Row,
    out: &mut [f32],
) {
    let cells = out.len();
    let w = w.cross::<D>(row, 0, cells);
    let f = right_side.cells(row, 0, cells);
    let shape = &operator.shape;
    let operator = operator.row(row);
    let inverse = shape.cells(operator, INVERSE_DIAGONAL, cells);
    let mass = shape.cells(operator, MASS, cells);
    let mut links = [[mass; 2]; D];
    each_axis!(axis < D, {
        for side in 0..2 {
            links[axis][side] = shape.cells(operator, link(axis, side), cells);
        }
    });
    for x in vectors_f32::<S>(cells) {
        let own = load_f32(simd, w.row(0, 0), x);
        let mut residual = load_f32(simd, f, x) - load_f32(simd, mass, x) * own;
        each_axis!(axis < D, {
            for side in 0..2 {
                let difference = load_f32(simd, w.row(axis, LINKS[side]), x) - own;
                residual = load_f32(simd, links[axis][side], x).mul_add(difference, residual);
            }
        });
        match weight {
            Some(weight) => {
                store(out, x, (load_f32(simd, inverse, x) * weight).mul_add(residual, own))
            }
            None => store(out, x, residual),
        }
    }
}
