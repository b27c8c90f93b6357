//! The mean of the split step over the orders of the axes, which prefers none of them. In 2D it is
//!
//! ½(Y X + X Y) U,
//!
//! as Strang (1963) has it. In 3D the six orders share their first sweeps, and each pair its last:
//!
//! ⅓(Z ½(Y X + X Y) + Y ½(Z X + X Z) + X ½(Z Y + Y Z)) U.

use kconv_core::equations::System;
use kconv_core::totals::Totals;

use crate::diagnostics::has_inadmissible_cell;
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
        sweeps.sweep(from, axis, 1.0 / D as f64)?;
        sweeps.keep_in(after::<D>(axis));
    }
    let totals = if D == 2 {
        sweeps.both_orders([0, 1], after::<D>(0), needs_totals)?
    } else {
        // Each pair's result takes the place of a first sweep that is needed no more.
        for (pair, last, register) in
            [([0, 1], 2, 4), ([0, 2], 1, after::<D>(0)), ([1, 2], 0, after::<D>(1))]
        {
            sweeps.both_orders(pair, register, false)?;
            sweeps.keep_in(register);
            sweeps.sweep(Some(register), last, 1.0 / 3.0)?;
            if last > 0 {
                sweeps.keep_in(register);
            }
        }
        sweeps.mean([4, after::<D>(0)], needs_totals, |a, [b, c]| mean_of_three(a, b, c))?
    };
    let Sweeps { outflow: [energy_flux, entropy_flux], rescued_cells, .. } = sweeps;
    Some(Success { totals: Totals { energy_flux, entropy_flux, ..totals }, rescued_cells })
}

/// The register of the state after a first sweep along `axis`. The last of them may replace the start.
const fn after<const D: usize>(axis: usize) -> usize {
    D - axis
}

/// It keeps equal values exactly, and does not depend on their order.
fn mean_of_three(a: f64, b: f64, c: f64) -> f64 {
    let median = a.min(b).max(a.max(b).min(c));
    median + ((a - median) + (b - median) + (c - median)) * (1.0 / 3.0)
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
    fn sweep(&mut self, from: Option<usize>, axis: usize, weight: f64) -> Option<()> {
        let Success { totals, rescued_cells } =
            super::sweep(self.work, from, axis, self.dt, false)?;
        self.outflow[0] += weight * totals.energy_flux;
        self.outflow[1] += weight * totals.entropy_flux;
        self.rescued_cells += rescued_cells;
        Some(())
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
        self.sweep(Some(after::<D>(a)), b, weight)?;
        self.keep_in(spare);
        self.sweep(Some(after::<D>(b)), a, weight)?;
        self.mean([spare], needs_totals, |a, [b]| 0.5 * a + 0.5 * b)
    }

    /// Of the first register and the `others`.
    fn mean<const N: usize>(
        &mut self,
        others: [usize; N],
        needs_totals: bool,
        mean: impl Fn(f64, [f64; N]) -> f64 + Sync,
    ) -> Option<Totals> {
        let (first, later) = self.work.registers.split_at_mut(1);
        let totals =
            self.work.scheme.totals_after(&mut first[0].field, needs_totals, |row, values| {
                let others =
                    others.map(|register| &later[register - 1].field.row(row)[..values.len()]);
                for x in 0..values.len() {
                    values[x] = mean(values[x], others.map(|other| other[x]));
                }
            });
        (!has_inadmissible_cell(&totals)).then_some(totals)
    }
}
