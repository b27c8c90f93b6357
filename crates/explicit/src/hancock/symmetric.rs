//! The mean of the split step over the orders of the axes, which prefers none of them. In 2D it is
//!
//! ½(Y X + X Y) U,
//!
//! as Strang (1963) has it. In 3D the six orders share their first sweeps, and each pair its last:
//!
//! ⅓(Z ½(Y X + X Y) + Y ½(Z X + X Z) + X ½(Z Y + Y Z)) U.

use kconv_core::equations::System;
use kconv_core::field::Field;
use kconv_core::simd::*;
use kconv_core::totals::Totals;

use crate::strip::{Place, whole_vectors};
use crate::update::{line, line_mut};
use crate::workspace::{Success, Workspace};

/// From a later register, or else from Uⁿ, into the first. None if a cell does not stay admissible.
pub fn advance<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    from: Option<usize>,
    dt: f64,
    needs_totals: bool,
) -> Option<Success> {
    let mut sweeps = Sweeps { work, dt, outflow: [0.0; 2], rescued_cells: 0 };
    for axis in 0..D {
        sweeps.sweep(from, axis, 1.0 / D as f64, &[], false)?;
        sweeps.keep_in(after::<D>(axis));
    }
    let totals = if D == 2 {
        sweeps.both_orders([0, 1], after::<D>(0), needs_totals)?
    } else {
        // Each pair's result takes the place of a first sweep that is needed no more.
        let ends = [4, after::<D>(0)];
        for (pair, last, register) in [([0, 1], 2, ends[0]), ([0, 2], 1, ends[1])] {
            sweeps.both_orders(pair, register, false)?;
            sweeps.keep_in(register);
            sweeps.sweep(Some(register), last, 1.0 / 3.0, &[], false)?;
            sweeps.keep_in(register);
        }
        sweeps.both_orders([1, 2], after::<D>(1), false)?;
        sweeps.keep_in(after::<D>(1));
        sweeps.sweep(Some(after::<D>(1)), 0, 1.0 / 3.0, &ends, needs_totals)?
    };
    let Sweeps { outflow: [energy_flux, entropy_flux], rescued_cells, .. } = sweeps;
    Some(Success { totals: Totals { energy_flux, entropy_flux, ..totals }, rescued_cells })
}

/// The register of the state after a first sweep along `axis`. The last of them may replace the start.
const fn after<const D: usize>(axis: usize) -> usize {
    D - axis
}

/// Of a strip in the row `out`, and the same strip of one or two `others`. It keeps equal values exactly, and does
/// not depend on their order.
#[inline(always)]
pub fn take_mean<S: Simd>(simd: S, others: &[&Field<f64>], place: Place, out: &mut [f64]) {
    let count = whole_vectors::<S>(place.cells);
    let shape = &others[0].shape;
    for variable in 0..shape.components {
        let own = line_mut(shape, out, place, variable, count);
        let second = line(others[0], place, variable, count);
        let third = others.get(1).map(|other| line(other, place, variable, count));
        let next_row = Address::of(
            others[0].values(),
            place.index(others[0], 1, 1) + variable * shape.component_len,
        );
        for x in vectors::<S>(count) {
            next_row.prefetch(x);
            let [a, b] = [load(simd, own, x), load(simd, second, x)];
            let mean = match third {
                None => a * 0.5 + b * 0.5,
                Some(third) => {
                    let c = load(simd, third, x);
                    let median = a.min(b).max(a.max(b).min(c));
                    median + ((a - median) + (b - median) + (c - median)) * (1.0 / 3.0)
                }
            };
            // As after any stage, there is no −0.
            store(own, x, mean + 0.0);
        }
    }
}

struct Sweeps<'w, 'a, G, const D: usize> {
    work: &'w mut Workspace<'a, G, D>,
    dt: f64,
    /// Of energy and entropy, in unit time.
    outflow: [f64; 2],
    rescued_cells: u64,
}

impl<G: System, const D: usize> Sweeps<'_, '_, G, D> {
    /// `weight` is its share in the mean.
    fn sweep(
        &mut self,
        from: Option<usize>,
        axis: usize,
        weight: f64,
        others: &[usize],
        needs_totals: bool,
    ) -> Option<Totals> {
        let Success { totals, rescued_cells } =
            super::sweep(self.work, from, (axis, self.dt), others, needs_totals)?;
        self.outflow[0] += weight * totals.energy_flux;
        self.outflow[1] += weight * totals.entropy_flux;
        self.rescued_cells += rescued_cells;
        Some(totals)
    }

    fn keep_in(&mut self, register: usize) {
        self.work.registers.swap(0, register);
    }

    /// ½(B A + A B) U, from the first sweeps A U and B U.
    fn both_orders(
        &mut self,
        [a, b]: [usize; 2],
        spare: usize,
        needs_totals: bool,
    ) -> Option<Totals> {
        let weight = 1.0 / (D * (D - 1)) as f64;
        self.sweep(Some(after::<D>(a)), b, weight, &[], false)?;
        self.keep_in(spare);
        self.sweep(Some(after::<D>(b)), a, weight, &[spare], needs_totals)
    }
}
