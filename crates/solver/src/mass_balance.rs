//! The residual R = ρ − ρⁿ + δt div F(ρ) of the mass balance, and its Jacobian.

use bytemuck::{Pod, Zeroable};
use kconv_core::each_axis;
use kconv_core::field::{Field, Shape};
use kconv_core::grid::Row;
use kconv_core::simd::*;
use kconv_core::slab::{Largest, Reduction};

use crate::faces::{Neighbourhood, StepInputs};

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
    let (spacing, p) = (&around.spacing, &around.p);
    let old_rho = inputs.state.cells(row, 0, cells);
    let mut out = shape.split(out, cells);
    let (right_side, inverse_diagonal) = (out.one(), out.one());
    let mut coefficients: [[&mut [f32]; 4]; 3] = Default::default();
    each_axis!(axis < D, {
        coefficients[axis] = out.several();
    });
    // A relative change z in the density changes the pressure by γpz.
    let stiffness = around.shift_factor * inputs.law.gamma;
    let zero = splat(simd, 0.0);
    let mut peaks = [zero; 5];

    for x in vectors::<S>(cells) {
        around.prefetch_next(x);
        prefetch(old_rho, inputs.state.shape.row_len + x);
        // Half a cache line of each of the next row's components.
        for line in 0..if ASSEMBLE { 1 + 2 * D } else { 1 } {
            prefetch(
                right_side,
                shape.row_len + x * if ASSEMBLE { 2 + 4 * D } else { 2 } + 16 * line,
            );
        }
        let (rho, inside) = (around.rho.centre(simd, x), spacing.inside(simd, x));
        let old = load(simd, old_rho, x);
        let mut residual = rho - around.after_explicit_fluxes(simd, x, old, inputs.dt);
        let (mut upwinding, mut diffusion, mut entries) = (zero, zero, [[zero; 4]; D]);
        each_axis!(axis < D, {
            let [low, high] = around.faces(simd, x, axis);
            let ratio = spacing.inverse(simd, x, axis, 0) * inputs.dt;
            residual = (high.mass_flux() - low.mass_flux()).mul_add(ratio, residual);
            if ASSEMBLE {
                let k_low = low.shifted_density * (ratio * stiffness);
                let k_high = high.shifted_density * (ratio * stiffness);
                let far_low = k_low * around.mobility(simd, x, axis, -1);
                let far_high = k_high * around.mobility(simd, x, axis, 1);
                let skew = (k_high - k_low) * around.mobility(simd, x, axis, 0);
                entries[axis] = [
                    -far_low * p.at(simd, x, axis, -2),
                    skew.mul_sub(p.at(simd, x, axis, -1), ratio * low.rightward),
                    ratio.mul_sub(high.leftward, skew * p.at(simd, x, axis, 1)),
                    -far_high * p.at(simd, x, axis, 2),
                ];
                upwinding = (high.rightward - low.leftward).mul_add(ratio, upwinding);
                diffusion += far_low + far_high;
            }
        });
        let scale = if ASSEMBLE {
            let coupling = diffusion.mul_add(p.centre(simd, x), upwinding);
            let scale = inside / (rho + coupling);
            store_narrowed::<S>(inverse_diagonal, x, scale * rho);
            each_axis!(axis < D, {
                for slot in 0..4 {
                    store_narrowed::<S>(coefficients[axis][slot], x, entries[axis][slot] * scale);
                }
            });
            peaks[2] = peaks[2].max(coupling * scale);
            peaks[3] = peaks[3].max(upwinding * scale);
            scale * rho
        } else {
            load_widened(simd, inverse_diagonal, x)
        };
        let volume = inside / rho;
        let relative = residual * volume;
        store_narrowed::<S>(right_side, x, -relative * scale);
        peaks[0] = peaks[0].max(relative.abs());
        peaks[1] = peaks[1].max(relative.abs() * scale);
        peaks[4] = peaks[4].max((rho - old).abs() * volume);
    }
    Measures {
        residual: Largest(peaks[0].reduce_max()),
        change: Largest(peaks[4].reduce_max()),
        right_side: Largest(peaks[1].reduce_max()),
        real_spread: Largest(peaks[2].reduce_max()),
        imaginary_spread: Largest(peaks[3].reduce_max()),
    }
}
