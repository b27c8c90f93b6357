//! The residual R = ρ − ρⁿ + δt div F(ρ) of the mass balance, as Newton's linear system.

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

/// Maxima over all cells.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Measures {
    /// |R|/ρ.
    pub residual: Largest,
    /// |ρ − ρⁿ|/ρ, the step's own change.
    pub change: Largest,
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
            residual: self.residual.merge(next.residual),
            change: self.change.merge(next.change),
            right_side: self.right_side.merge(next.right_side),
            real_spread: self.real_spread.merge(next.real_spread),
            imaginary_spread: self.imaginary_spread.merge(next.imaginary_spread),
        }
    }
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
    let mut out = shape.split(out, cells);
    let (right_side, inverse_diagonal) = (out.one(), out.one());
    let mut coefficients: [[&mut [f32]; 4]; 3] = Default::default();
    each_axis!(axis < D, {
        coefficients[axis] = out.several();
    });
    let [mut residuals, mut changes, mut right_sides, mut real_spreads, mut imaginary_spreads] =
        [Peak::new(simd); 5];

    for x in vectors::<S>(cells) {
        lookahead.mass_balance(&around, right_side, if ASSEMBLE { 2 + 4 * D } else { 2 }, x);
        let rho = around.rho.centre(simd, x);
        let old_rho = load(simd, around.old_rho, x);
        let mut residual = rho - around.after_explicit_fluxes(simd, x, old_rho, inputs.dt);
        let mut jacobian = JacobianRow::new(simd, around.shift_factor * inputs.law.gamma);
        each_axis!(axis < D, {
            let [low, high] = around.faces(simd, x, axis);
            let ratio = around.spacing.inverse(simd, x, axis, 0) * inputs.dt;
            residual = (high.mass_flux() - low.mass_flux()).mul_add(ratio, residual);
            if ASSEMBLE {
                jacobian.add_axis(simd, &around, x, axis, [low, high], ratio);
            }
        });

        // Each equation is divided by its diagonal entry, and the padding's are zero.
        let inside = around.spacing.inside(simd, x);
        let rho_over_diagonal = if ASSEMBLE {
            let coupling = jacobian.coupling(around.p.centre(simd, x));
            let scale = inside / (rho + coupling);
            store_narrowed::<S>(inverse_diagonal, x, scale * rho);
            each_axis!(axis < D, {
                for slot in 0..4 {
                    let entry = jacobian.neighbours[axis][slot];
                    store_narrowed::<S>(coefficients[axis][slot], x, entry * scale);
                }
            });
            real_spreads.note(coupling * scale);
            imaginary_spreads.note(jacobian.upwinding * scale);
            scale * rho
        } else {
            load_widened(simd, inverse_diagonal, x)
        };
        let volume = inside / rho;
        let relative = residual * volume;
        store_narrowed::<S>(right_side, x, -relative * rho_over_diagonal);

        residuals.note(relative.abs());
        right_sides.note(relative.abs() * rho_over_diagonal);
        changes.note((rho - old_rho).abs() * volume);
    }
    Measures {
        residual: residuals.largest(),
        change: changes.largest(),
        right_side: right_sides.largest(),
        real_spread: real_spreads.largest(),
        imaginary_spread: imaginary_spreads.largest(),
    }
}
