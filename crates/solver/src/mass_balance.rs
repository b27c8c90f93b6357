//! The residual R = ρ − ρⁿ + δt div F(ρ) of the mass balance (1.35a), as Newton's linear system.

use bytemuck::{Pod, Zeroable};
use kconv_core::each_axis;
use kconv_core::field::{Field, Shape};
use kconv_core::grid::Row;
use kconv_core::simd::*;
use kconv_core::slab::{Largest, Reduction};
use kconv_core::totals::Peak;

use crate::faces::{Neighbourhood, StepInputs};
use crate::jacobian::JacobianRow;
use crate::lookahead::Lookahead;
use crate::stopping::Defect;

/// Maxima over all cells.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Measures {
    pub defect: Defect,
    /// |b|, the size of the linear system's right side.
    pub right_side: Largest,
    /// These two are the [`Spectrum`](crate::linear::system::Spectrum).
    pub real_spread: Largest,
    pub imaginary_spread: Largest,
}

impl Reduction for Measures {
    const ORDERED: bool = false;

    fn merge(self, next: Self) -> Self {
        Self {
            defect: self.defect.merge(next.defect),
            right_side: self.right_side.merge(next.right_side),
            real_spread: self.real_spread.merge(next.real_spread),
            imaginary_spread: self.imaginary_spread.merge(next.imaginary_spread),
        }
    }
}

/// One row of cells of the linear system J z = −R, for the relative changes z = δρ/ρ. Each equation is
/// divided by its diagonal entry d, and those of the padding are zero.
struct SystemRow<'a, const D: usize> {
    /// −R/d.
    right_side: &'a mut [f32],
    rho_over_diagonal: &'a mut [f32],
    /// For each axis, the entries at [`OFFSETS`](crate::linear::system::OFFSETS), over d.
    neighbours: [[&'a mut [f32]; 4]; 3],
}

impl<'a, const D: usize> SystemRow<'a, D> {
    #[inline(always)]
    fn new(shape: &Shape, values: &'a mut [f32], cells: usize) -> Self {
        let mut components = shape.split(values, cells);
        let mut row = Self {
            right_side: components.one(),
            rho_over_diagonal: components.one(),
            neighbours: Default::default(),
        };
        each_axis!(axis < D, {
            row.neighbours[axis] = components.several();
        });
        row
    }

    #[inline(always)]
    fn set_matrix<S: Simd>(
        &mut self,
        x: usize,
        jacobian: &JacobianRow<S, D>,
        rho: S::f64s,
        inverse_diagonal: S::f64s,
    ) {
        store_narrowed::<S>(self.rho_over_diagonal, x, inverse_diagonal * rho);
        each_axis!(axis < D, {
            for slot in 0..4 {
                let entry = jacobian.neighbours[axis][slot] * inverse_diagonal;
                store_narrowed::<S>(self.neighbours[axis][slot], x, entry);
            }
        });
    }
}

/// R of a vector of cells and, with `ASSEMBLE`, its derivative.
#[inline(always)]
fn residual<S: Simd, const D: usize, const LOCAL: bool, const ASSEMBLE: bool>(
    simd: S,
    inputs: &StepInputs<D>,
    around: &Neighbourhood<D, LOCAL>,
    x: usize,
) -> (S::f64s, JacobianRow<S, D>) {
    let rho = around.rho.centre(simd, x);
    let old_rho = load(simd, around.old_rho, x);
    let mut residual = rho - around.after_explicit_fluxes(simd, x, old_rho, inputs.dt);
    let mut jacobian = JacobianRow::new(simd, around.shift_factor * inputs.law.gamma);
    each_axis!(axis < D, {
        let [low, high] = around.faces(simd, x, axis);
        let dt_over_h = around.spacing.inverse(simd, x, axis, 0) * inputs.dt;
        residual = (high.mass_flux() - low.mass_flux()).mul_add(dt_over_h, residual);
        if ASSEMBLE {
            jacobian.add_axis(simd, around, x, axis, [low, high], dt_over_h);
        }
    });
    (residual, jacobian)
}

/// Writes one row of the linear system. Without `ASSEMBLE` the matrix is left as it is, and the
/// spreads are zero.
#[inline(always)]
pub fn linearise<S: Simd, const D: usize, const LOCAL: bool, const ASSEMBLE: bool>(
    simd: S,
    inputs: &StepInputs<D>,
    iterate: &Field<f64>,
    shape: &Shape,
    row: Row,
    out: &mut [f32],
) -> Measures {
    let cells = inputs.grid.padded;
    let around = Neighbourhood::<D, LOCAL>::new(inputs, iterate, row, cells);
    let lookahead = Lookahead::new(&iterate.shape, &inputs.state.shape, shape);
    let written_components = if ASSEMBLE { 2 + 4 * D } else { 2 };
    let mut system = SystemRow::<D>::new(shape, out, cells);
    let mut peaks = Peaks::new(simd);

    for x in vectors::<S>(cells) {
        lookahead.mass_balance(&around, system.right_side, written_components, x);
        let (residual, jacobian) = residual::<S, D, LOCAL, ASSEMBLE>(simd, inputs, &around, x);
        let rho = around.rho.centre(simd, x);
        let inside = around.spacing.inside(simd, x);

        let rho_over_diagonal = if ASSEMBLE {
            let coupling = jacobian.coupling(around.p.centre(simd, x));
            let inverse_diagonal = inside / (rho + coupling);
            system.set_matrix(x, &jacobian, rho, inverse_diagonal);
            peaks.real_spread.note(coupling * inverse_diagonal);
            peaks.imaginary_spread.note(jacobian.upwinding * inverse_diagonal);
            inverse_diagonal * rho
        } else {
            load_widened(simd, system.rho_over_diagonal, x)
        };

        let inverse_rho = inside / rho;
        let relative_residual = residual * inverse_rho;
        store_narrowed::<S>(system.right_side, x, -relative_residual * rho_over_diagonal);

        peaks.residual.note(relative_residual.abs());
        peaks.right_side.note(relative_residual.abs() * rho_over_diagonal);
        peaks.change.note((rho - load(simd, around.old_rho, x)).abs() * inverse_rho);
    }
    peaks.largest()
}

/// The [`Measures`] of a row, while it is under way.
struct Peaks<S: Simd> {
    residual: Peak<S>,
    change: Peak<S>,
    right_side: Peak<S>,
    real_spread: Peak<S>,
    imaginary_spread: Peak<S>,
}

impl<S: Simd> Peaks<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = Peak::new(simd);
        Self {
            residual: zero,
            change: zero,
            right_side: zero,
            real_spread: zero,
            imaginary_spread: zero,
        }
    }

    #[inline(always)]
    fn largest(&self) -> Measures {
        Measures {
            defect: Defect { residual: self.residual.largest(), change: self.change.largest() },
            right_side: self.right_side.largest(),
            real_spread: self.real_spread.largest(),
            imaginary_spread: self.imaginary_spread.largest(),
        }
    }
}
