//! What each kernel prefetches of its next row. All of this is tuning, and none changes a result.

use kconv_core::field::Shape;
use kconv_core::simd::{prefetch, starts_a_line};

use crate::faces::Neighbourhood;

/// The distances from a row to the next, in the fields that a kernel reads and in the one it writes.
#[derive(Clone, Copy)]
pub struct Lookahead {
    iterate: usize,
    state: usize,
    out: usize,
}

impl Lookahead {
    #[inline(always)]
    pub fn new(iterate: &Shape, state: &Shape, out: &Shape) -> Self {
        Self { iterate: iterate.row_len, state: state.row_len, out: out.row_len }
    }

    /// What the next row will read from other planes, and this one does not.
    #[inline(always)]
    fn neighbourhood<const D: usize, const LOCAL: bool>(
        self,
        around: &Neighbourhood<D, LOCAL>,
        x: usize,
    ) {
        let Self { iterate, state, .. } = self;
        let axis = D - 1;
        prefetch(around.p.row(axis, 2), iterate + x);
        prefetch(around.rho.row(axis, 1), iterate + x);
        for component in 0..D {
            prefetch(around.u[component].row(axis, 1), state + x);
        }
        if let Some(local) = &around.local {
            // These have two components, as the iterate has.
            prefetch(local.explicit_divergence, iterate + x);
            for offset in if D == 3 { -1 } else { 1 }..2 {
                prefetch(
                    local.eta.row(axis, offset),
                    if offset == 0 { 2 } else { 1 } * iterate + x,
                );
            }
        }
        if D == 3 {
            for offset in [-2, -1, 0, 1] {
                prefetch(around.p.row(axis, offset), if offset == 0 { 3 } else { 1 } * iterate + x);
            }
            prefetch(around.rho.row(axis, -1), iterate + x);
            prefetch(around.u[axis].row(axis, -1), state + x);
        }
        prefetch(around.old_rho, state + x);
    }

    /// The row that starts at `out` has `written` components in single precision.
    #[inline(always)]
    pub fn mass_balance<const D: usize, const LOCAL: bool>(
        self,
        around: &Neighbourhood<D, LOCAL>,
        out: &[f32],
        written: usize,
        x: usize,
    ) {
        if !starts_a_line::<f64>(x) {
            return;
        }
        self.neighbourhood(around, x);
        // Half a cache line of each.
        for line in 0..written / 2 {
            prefetch(out, self.out + x * written + 16 * line);
        }
    }

    #[inline(always)]
    pub fn update<const D: usize, const LOCAL: bool>(
        self,
        around: &Neighbourhood<D, LOCAL>,
        old_offset: &[f64],
        out: &[f64],
        x: usize,
    ) {
        if !starts_a_line::<f64>(x) {
            return;
        }
        self.neighbourhood(around, x);
        prefetch(old_offset, self.state + x);
        for line in 0..3 + D {
            prefetch(out, self.out + x * (3 + D) + 8 * line);
        }
    }
}
