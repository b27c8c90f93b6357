//! The viscous fluxes, by central differences of second order.
//!
//! On a face, a derivative along the normal is the difference of its two cells. One along a tangent is the
//! mean of those cells' central differences, and so reads the cells at the corners.

use super::coefficients::Viscosity;
use crate::each_axis;
use crate::field::Field;
use crate::grid::Grid;
use crate::simd::*;
use crate::terms::interface::Rates;
use crate::totals::ViscousBalance;

/// The inverses of the distances along one axis, from the first cell on.
pub struct Distances {
    /// Between a cell's faces.
    width: Vec<f64>,
    /// From the centre of the cell before to its own.
    to_centre: Vec<f64>,
    /// From the centre of the cell before to that of the cell after.
    across: Vec<f64>,
}

impl Distances {
    pub fn new(grid: &Grid, axis: usize) -> Self {
        let widths: Vec<f64> =
            grid.inverse_widths_from(axis, -1).iter().map(|inverse| inverse.recip()).collect();
        Self {
            width: grid.inverse_widths_from(axis, 0).to_vec(),
            to_centre: widths.array_windows().map(|[before, own]| 2.0 / (before + own)).collect(),
            across: widths
                .array_windows()
                .map(|[before, own, after]| 2.0 / (before + 2.0 * own + after))
                .collect(),
        }
    }
}

/// The velocities and temperatures around some cells of a row.
pub struct Stencil<'a, const D: usize> {
    viscosity: Viscosity,
    w: &'a Field<f64>,
    /// Where the first cell is in `w`, and in the mesh.
    index: usize,
    cell: [usize; 3],
    distances: &'a [Distances; D],
    /// Along x. They are zero beyond the last cell.
    widths: &'a [f64],
    area: f64,
}

/// τn, and (τu + κ∇T)·n.
struct Flux<S: Simd, const D: usize> {
    stress: [S::f64s; D],
    energy: S::f64s,
}

impl<'a, const D: usize> Stencil<'a, D> {
    pub fn new(
        grid: &'a Grid,
        w: &'a Field<f64>,
        distances: &'a [Distances; D],
        viscosity: Viscosity,
        rates: &Rates,
    ) -> Self {
        let first = rates.cells.start;
        Self {
            viscosity,
            w,
            index: w.index_near(rates.row, first, 0, 0, 0),
            cell: grid.cell(rates.row, first),
            distances,
            widths: &grid.widths_along_x()[0][first..]
                [..rates.cells.len().next_multiple_of(MAX_LANES)],
            area: grid.face_area(rates.row, first, 0),
        }
    }

    /// A component of the cells that lie `offset` from the cells x.
    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, x: usize, component: usize, offset: [isize; 3]) -> S::f64s {
        let shape = &self.w.shape;
        let shift =
            offset[0] + offset[1] * shape.row_len as isize + offset[2] * shape.plane_len as isize;
        let first = (self.index + component * shape.component_len).wrapping_add_signed(shift);
        load(simd, &self.w.values()[first..][..self.widths.len()], x)
    }

    /// The entries of `line` for the cells that lie `offset` along `axis` from the cells x.
    #[inline(always)]
    fn along<S: Simd>(
        &self,
        simd: S,
        x: usize,
        axis: usize,
        offset: usize,
        line: &[f64],
    ) -> S::f64s {
        let line = &line[self.cell[axis] + offset..];
        if axis == 0 { load(simd, &line[..self.widths.len()], x) } else { splat(simd, line[0]) }
    }

    /// Through the low (0) or the high (1) faces across the axis `n`. Both cells of a face compute it by the
    /// same operations, so their fluxes cancel exactly.
    #[inline(always)]
    fn flux<S: Simd, const HAS_ENERGY: bool>(
        &self,
        simd: S,
        x: usize,
        n: usize,
        side: usize,
    ) -> Flux<S, D> {
        let Viscosity { shear: mu, bulk: zeta, conductivity: kappa } = self.viscosity;
        let right = moved([0; 3], n, side as isize);
        let left = moved(right, n, -1);
        let inverse_distance = self.along(simd, x, n, side, &self.distances[n].to_centre);

        let mut dn_u = [inverse_distance; D];
        each_axis!(i < D, {
            dn_u[i] = (self.at(simd, x, i, right) - self.at(simd, x, i, left)) * inverse_distance;
        });
        let mut stress = dn_u;
        let mut div_u = dn_u[n];
        each_axis!(t < D, {
            if t != n {
                div_u += self.along_tangent(simd, x, t, [left, right], t);
                stress[t] = (dn_u[t] + self.along_tangent(simd, x, n, [left, right], t)) * mu;
            }
        });
        stress[n] = dn_u[n].mul_add(2.0 * mu, div_u * (zeta - 2.0 / 3.0 * mu));

        let mut twice_work = splat(simd, 0.0);
        each_axis!(i < D, {
            twice_work = (self.at(simd, x, i, right) + self.at(simd, x, i, left))
                .mul_add(stress[i], twice_work);
        });
        let mut energy = twice_work * 0.5;
        if HAS_ENERGY {
            let dn_t = (self.at(simd, x, D, right) - self.at(simd, x, D, left)) * inverse_distance;
            energy = dn_t.mul_add(kappa, energy);
        }
        Flux { stress, energy }
    }

    /// The derivative of a component along the axis `t`, on the faces between these cells.
    #[inline(always)]
    fn along_tangent<S: Simd>(
        &self,
        simd: S,
        x: usize,
        component: usize,
        [left, right]: [[isize; 3]; 2],
        t: usize,
    ) -> S::f64s {
        let of_left = self.at(simd, x, component, moved(left, t, 1))
            - self.at(simd, x, component, moved(left, t, -1));
        let of_right = self.at(simd, x, component, moved(right, t, 1))
            - self.at(simd, x, component, moved(right, t, -1));
        (of_left + of_right) * (self.along(simd, x, t, 0, &self.distances[t].across) * 0.5)
    }

    /// Returns the sums over the cells of −∂ₜE, and of the heating ∂ₜE − u·∂ₜm: over T for the full system.
    #[inline(always)]
    pub fn add_rates<S: Simd, const HAS_ENERGY: bool>(
        &self,
        simd: S,
        rates: &mut Rates,
    ) -> ViscousBalance {
        let zero = splat(simd, 0.0);
        let mut gained = zero;
        let mut dissipated = zero;
        for x in vectors::<S>(self.widths.len()) {
            let mut of_momentum = [zero; D];
            let mut of_energy = zero;
            each_axis!(axis < D, {
                let low = self.flux::<S, HAS_ENERGY>(simd, x, axis, 0);
                let high = self.flux::<S, HAS_ENERGY>(simd, x, axis, 1);
                let inverse_width = self.along(simd, x, axis, 0, &self.distances[axis].width);
                for i in 0..D {
                    of_momentum[i] =
                        (high.stress[i] - low.stress[i]).mul_add(inverse_width, of_momentum[i]);
                }
                of_energy = (high.energy - low.energy).mul_add(inverse_width, of_energy);
            });

            let mut heating = of_energy;
            each_axis!(i < D, {
                add(simd, &mut rates.lines[1 + i], x, of_momentum[i]);
                heating -= self.at(simd, x, i, [0; 3]) * of_momentum[i];
            });
            if HAS_ENERGY {
                add(simd, &mut rates.lines[1 + D], x, of_energy);
                heating /= self.at(simd, x, D, [0; 3]);
            }
            let width = load(simd, self.widths, x);
            let is_cell = width.simd_gt(0.0);
            gained += is_cell.select(of_energy * width, zero);
            dissipated += is_cell.select(heating * width, zero);
        }
        ViscousBalance {
            dissipation: self.area * dissipated.reduce_sum(),
            energy_flux: -self.area * gained.reduce_sum(),
            entropy_flux: 0.0,
        }
    }
}

#[inline(always)]
fn moved(mut offset: [isize; 3], axis: usize, steps: isize) -> [isize; 3] {
    offset[axis] += steps;
    offset
}

#[inline(always)]
fn add<S: Simd>(simd: S, line: &mut [f64], x: usize, value: S::f64s) {
    store(line, x, load(simd, line, x) + value);
}
