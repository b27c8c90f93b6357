//! The viscous terms on a grid, for whatever planes hold the velocity.

use std::ops::Range;

use super::coefficients::Viscosity;
use super::rows;
use super::stencil::{Cells, Distances, Planes};
use crate::dispatch;
use crate::field::Shape;
use crate::grid::{Grid, Row};
use crate::simd::MAX_LANES;
use crate::totals::ViscousBalance;

pub struct ViscousOperator {
    pub(super) viscosity: Viscosity,
    distances: Vec<Distances>,
}

impl ViscousOperator {
    pub fn new(viscosity: Viscosity, grid: &Grid) -> Self {
        Self { viscosity, distances: Distances::of(grid) }
    }

    pub(super) fn cells<'a>(
        &'a self,
        grid: &'a Grid,
        planes: Planes<'a>,
        row: Row,
        cells: Range<usize>,
    ) -> Cells<'a> {
        let count = cells.len().next_multiple_of(MAX_LANES);
        Cells { grid, distances: &self.distances, planes, row, first: cells.start, count }
    }

    /// Writes div τ into a line for each axis. The balance is that of the barotropic system.
    pub(super) fn force(&self, cells: Cells, out: [&mut [f64]; 3]) -> ViscousBalance {
        on_grid!(cells.grid, simd, D => rows::force::<_, D>(simd, self.viscosity, cells, out))
    }

    /// Writes that of a whole row into the components of `out`. `values` are the row's plane and its two
    /// neighbours, in a state that holds ρ and u. Their ghost cells serve unless a side is `no-slip` or `given`.
    pub fn force_in_row(
        &self,
        grid: &Grid,
        shape: &Shape,
        values: [&[f64]; 3],
        row: Row,
        out: &mut [f64],
    ) -> ViscousBalance {
        let planes = Planes { values, shape, first_component: 1 };
        let mut components = shape.split(out, grid.padded);
        let lines =
            [0, 1, 2].map(|axis| if axis < grid.dims() { components.one() } else { &mut [] });
        self.force(self.cells(grid, planes, row, 0..grid.padded), lines)
    }

    /// 2ν Σ 1/h², with the largest diffusivity ν: that of sound, (4μ/3 + ζ)/ρ, or that of heat, (γ − 1)κ/ρ.
    pub fn stiffness(&self, grid: &Grid, gamma: f64, rho_min: f64) -> f64 {
        let Viscosity { shear, bulk, conductivity } = self.viscosity;
        let diffusivity =
            f64::max(4.0 / 3.0 * shear + bulk, (gamma - 1.0) * conductivity) / rho_min;
        2.0 * diffusivity * grid.smallest_widths.iter().map(|h| (h * h).recip()).sum::<f64>()
    }
}
