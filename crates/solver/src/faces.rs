//! The stabilised velocity and the mass flux on the two faces of a cell along one axis.

use kconv_core::field::{Cross, Field};
use kconv_core::grid::{Grid, Row, Spacing};
use kconv_core::pressure::PressureLaw;
use kconv_core::simd::*;

/// The components of Newton's iterate.
pub const DENSITY: usize = 0;
pub const PRESSURE: usize = 1;

/// What stays fixed during one step.
pub struct StepInputs<'a, const D: usize> {
    pub grid: &'a Grid,
    pub law: PressureLaw,
    /// At time n.
    pub state: &'a Field<f64>,
    pub dt: f64,
    pub eta: f64,
}

/// The values around one row: uⁿ, and the iterate's ρ and p.
pub struct Neighbourhood<'a, const D: usize> {
    pub rho: Cross<'a, f64, D>,
    pub p: Cross<'a, f64, D>,
    pub u: [Cross<'a, f64, D>; D],
    pub spacing: Spacing<'a, D>,
    /// ηδt/4: δū is this times the sum of the two cells' pressure differences over their widths.
    pub shift_factor: f64,
    /// From a row to the next, in the iterate and in the state.
    row_lens: [usize; 2],
}

#[derive(Clone, Copy)]
pub struct Face<S: Simd> {
    /// ρ_L v⁺, never negative.
    pub rightward: S::f64s,
    /// ρ_R v⁻, never positive.
    pub leftward: S::f64s,
    /// The density that δū carries: −∂(mass flux)/∂δū.
    pub shifted_density: S::f64s,
}

impl<S: Simd> Face<S> {
    /// v⁺ = max(ū, 0) − min(δū, 0) and v⁻ = min(ū, 0) − max(δū, 0).
    #[inline(always)]
    fn new([rho_left, rho_right]: [S::f64s; 2], u: S::f64s, shift: S::f64s) -> Self {
        Self {
            rightward: rho_left * (u.max(0.0) - shift.min(0.0)),
            leftward: rho_right * (u.min(0.0) - shift.max(0.0)),
            shifted_density: shift.simd_lt(0.0).select(rho_left, rho_right),
        }
    }

    #[inline(always)]
    pub fn mass_flux(&self) -> S::f64s {
        self.rightward + self.leftward
    }
}

impl<'a, const D: usize> Neighbourhood<'a, D> {
    #[inline(always)]
    pub fn new(
        inputs: &StepInputs<'a, D>,
        iterate: &'a Field<f64>,
        row: Row,
        cells: usize,
    ) -> Self {
        Self {
            rho: iterate.cross(row, DENSITY, cells),
            p: iterate.cross(row, PRESSURE, cells),
            u: inputs.state.crosses(row, 1, cells),
            spacing: inputs.grid.spacing(row, cells),
            shift_factor: 0.25 * inputs.eta * inputs.dt,
            row_lens: [iterate.shape.row_len, inputs.state.shape.row_len],
        }
    }

    /// Asks for what the next row will read from other planes, and this one does not.
    #[inline(always)]
    pub fn prefetch_next(&self, x: usize) {
        let ([iterate, state], axis) = (self.row_lens, D - 1);
        prefetch(self.p.row(axis, 2), iterate + x);
        prefetch(self.rho.row(axis, 1), iterate + x);
        for component in 0..D {
            prefetch(self.u[component].row(axis, 1), state + x);
        }
        if D == 3 {
            for offset in [-2, -1, 0, 1] {
                prefetch(self.p.row(axis, offset), if offset == 0 { 3 } else { 1 } * iterate + x);
            }
            prefetch(self.rho.row(axis, -1), iterate + x);
            prefetch(self.u[axis].row(axis, -1), state + x);
        }
    }

    /// Twice the pressure gradient, in the cell `offset` steps along `axis`.
    #[inline(always)]
    pub fn double_gradient<S: Simd>(
        &self,
        simd: S,
        x: usize,
        axis: usize,
        offset: isize,
    ) -> S::f64s {
        let difference =
            self.p.at(simd, x, axis, offset + 1) - self.p.at(simd, x, axis, offset - 1);
        difference * self.spacing.inverse(simd, x, axis, offset)
    }

    /// The face between the cells `left` and `left + 1` steps along `axis`. Both of its cells
    /// compute it by the same operations, so their fluxes cancel exactly.
    #[inline(always)]
    fn face<S: Simd>(&self, simd: S, x: usize, axis: usize, left: isize) -> Face<S> {
        let (u, right) = (&self.u[axis], left + 1);
        let gradients =
            self.double_gradient(simd, x, axis, left) + self.double_gradient(simd, x, axis, right);
        Face::new(
            [self.rho.at(simd, x, axis, left), self.rho.at(simd, x, axis, right)],
            (u.at(simd, x, axis, left) + u.at(simd, x, axis, right)) * 0.5,
            gradients * self.shift_factor,
        )
    }

    /// The low and the high face.
    #[inline(always)]
    pub fn faces<S: Simd>(&self, simd: S, x: usize, axis: usize) -> [Face<S>; 2] {
        [self.face(simd, x, axis, -1), self.face(simd, x, axis, 0)]
    }
}
