//! The rescue of a pass that leaves a density or a pressure not positive.

use kconv_core::equations::System;
use kconv_core::field::Field;
use kconv_core::totals::Totals;
use kconv_settings::method::Reconstruction;

use crate::diagnostics::has_inadmissible_cell;
use crate::discretisation::Discretisation;
use crate::positivity;
use crate::workspace::{Success, Workspace};

/// A first-order flux may move the trouble to a neighbour, so a pass is tried this often.
const MAX_RESCUES: usize = 8;

impl<G: System, const D: usize> Workspace<'_, G, D> {
    /// Lets `pass` build the first register, again with first-order fluxes around the cells that it
    /// leaves inadmissible.
    pub fn with_rescue(
        &mut self,
        pass: impl Fn(&mut Self, Option<&Field<f64>>) -> Totals,
    ) -> Option<Success> {
        let totals = pass(self, None);
        if has_inadmissible_cell(&totals) {
            self.rescue(pass)
        } else {
            Some(Success { totals, rescued_cells: 0 })
        }
    }

    fn rescue(
        &mut self,
        pass: impl Fn(&mut Self, Option<&Field<f64>>) -> Totals,
    ) -> Option<Success> {
        if self.scheme.method.reconstruction == Reconstruction::Constant
            || !self.scheme.may_rescue()
        {
            return None;
        }
        let mut marks =
            self.marks.take().unwrap_or_else(|| Field::scalars(&self.scheme.slab.grid, 1));
        marks.values_mut().fill(0.0);
        let mut success = None;
        let mut marked_before = 0;
        for _ in 0..MAX_RESCUES {
            let Discretisation { slab, gas, .. } = &self.scheme;
            let rescued_cells =
                positivity::mark::<G, D>(slab, *gas, &self.registers[0].field, &mut marks);
            if rescued_cells == marked_before {
                break;
            }
            marked_before = rescued_cells;
            let totals = pass(self, Some(&marks));
            if !has_inadmissible_cell(&totals) {
                success = Some(Success { totals, rescued_cells });
                break;
            }
        }
        self.marks = Some(marks);
        success
    }
}
