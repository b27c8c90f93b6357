//! The viscous fluxes, by central differences of second order.
//!
//! On a face, a derivative along the normal is the difference of its two cells. One along a tangent is the
//! mean of those cells' central differences, and so reads the cells at the corners.

use super::coefficients::Viscosity;
use crate::each_axis;
use crate::field::{Field, NextRow};
use crate::grid::{GHOST, Grid, Row};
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

    #[inline(always)]
    fn from(&self, cell: usize) -> [&[f64]; 4] {
        [
            &self.width[cell..],
            &self.across[cell..],
            &self.to_centre[cell..],
            &self.to_centre[cell + 1..],
        ]
    }
}

/// Some cells of a row, and what their fluxes are found from.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub grid: &'a Grid,
    pub viscosity: Viscosity,
    pub distances: &'a [Distances],
    pub w: &'a Field<f64>,
    pub state: &'a Field<f64>,
    pub row: Row,
    pub first: usize,
    /// A multiple of [`MAX_LANES`].
    pub count: usize,
}

/// Their lines of values. All are sliced before the loop, so that it has few bounds to check.
struct Stencil<'a, const D: usize> {
    viscosity: Viscosity,
    /// For each component, and each offset along z and along y: from the cell before the first on.
    w: [[[&'a [f64]; 3]; 3]; 4],
    /// The inverse distances of [`Distances`], and then those to the centres of the cells after.
    along_x: [&'a [f64]; 4],
    /// The same for y and z.
    across: [[f64; 4]; D],
    /// For each offset along z.
    next_w: [NextRow; 3],
}

const WIDTH: usize = 0;
const ACROSS: usize = 1;
const TO_CENTRE: usize = 2;

/// ∂ₜm, ∂ₜE and the heating ∂ₜE − u·∂ₜm, in a vector of cells.
struct CellRates<S: Simd, const D: usize> {
    momentum: [S::f64s; D],
    energy: S::f64s,
    heating: S::f64s,
}

/// τn, and (τu + κ∇T)·n.
struct Flux<S: Simd, const D: usize> {
    stress: [S::f64s; D],
    energy: S::f64s,
}

impl<'a, const D: usize> Stencil<'a, D> {
    #[inline(always)]
    fn new<const HAS_ENERGY: bool>(
        Cells { grid, viscosity, distances, w, row, first, count, .. }: Cells<'a>,
    ) -> Self {
        let values = w.values();
        let shape = &w.shape;
        let strides = [shape.row_len, shape.plane_len];
        // Of the lowest corner.
        let corner = w.index_near(row, first, 0, 0, -1) - strides[..D - 1].iter().sum::<usize>();
        let mut lines = [[[&values[..0]; 3]; 3]; 4];
        for component in 0..D + usize::from(HAS_ENERGY) {
            each_axis!(z < [1, 1, 3][D - 1], {
                each_axis!(y < [1, 3, 3][D - 1], {
                    let start =
                        corner + component * shape.component_len + y * strides[0] + z * strides[1];
                    lines[component][z][y] = &values[start..][..count + 2];
                });
            });
        }
        let cell = grid.cell(row, first);
        let along = distances[0].from(first);
        let mut across = [[0.0; 4]; D];
        for axis in 1..D {
            across[axis] = distances[axis].from(cell[axis]).map(|line| line[0]);
        }
        Self {
            viscosity,
            w: lines,
            along_x: [
                &along[0][..count],
                &along[1][..count],
                &along[2][..count],
                &along[3][..count],
            ],
            across,
            next_w: lines[0].map(|plane| NextRow::new(plane[[0, 2, 2][D - 1]], shape)),
        }
    }

    /// A component of the cells that lie `offset` from the cells x.
    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, x: usize, component: usize, offset: [isize; 3]) -> S::f64s {
        let y = if D > 1 { (offset[1] + 1) as usize } else { 0 };
        let z = if D > 2 { (offset[2] + 1) as usize } else { 0 };
        let line = self.w[component][z][y];
        load(simd, &line[(offset[0] + 1) as usize..][..line.len() - 2], x)
    }

    #[inline(always)]
    fn inverse<S: Simd>(&self, simd: S, x: usize, axis: usize, distance: usize) -> S::f64s {
        if axis == 0 {
            load(simd, self.along_x[distance], x)
        } else {
            splat(simd, self.across[axis][distance])
        }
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
        let inverse_distance = self.inverse(simd, x, n, TO_CENTRE + side);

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
        (of_left + of_right) * (self.inverse(simd, x, t, ACROSS) * 0.5)
    }

    #[inline(always)]
    fn rates<S: Simd, const HAS_ENERGY: bool>(&self, simd: S, x: usize) -> CellRates<S, D> {
        each_axis!(z < [1, 1, 3][D - 1], {
            self.next_w[z].prefetch(x, D + usize::from(HAS_ENERGY));
        });
        let mut energy = splat(simd, 0.0);
        let mut momentum = [energy; D];
        each_axis!(axis < D, {
            let low = self.flux::<S, HAS_ENERGY>(simd, x, axis, 0);
            let high = self.flux::<S, HAS_ENERGY>(simd, x, axis, 1);
            let inverse_width = self.inverse(simd, x, axis, WIDTH);
            for i in 0..D {
                momentum[i] = (high.stress[i] - low.stress[i]).mul_add(inverse_width, momentum[i]);
            }
            energy = (high.energy - low.energy).mul_add(inverse_width, energy);
        });
        let mut heating = energy;
        each_axis!(i < D, {
            heating -= self.at(simd, x, i, [0; 3]) * momentum[i];
        });
        CellRates { momentum, energy, heating }
    }
}

impl<'a> Cells<'a> {
    #[inline(always)]
    fn densities(self) -> &'a [f64] {
        &self.state.cells(self.row, 0, self.first + self.count)[self.first..][..self.count]
    }

    /// Returns the sums over the cells of −∂ₜE, and of the heating: over T for the full system.
    #[inline(always)]
    pub fn add_rates<S: Simd, const D: usize, const HAS_ENERGY: bool>(
        self,
        simd: S,
        rates: &mut Rates,
    ) -> ViscousBalance {
        let stencil = Stencil::<D>::new::<HAS_ENERGY>(self);
        let next_state = NextRow::new(self.densities(), &self.state.shape);
        let widths = &self.grid.widths_along_x()[0][self.first..][..self.count];
        let area = self.grid.face_area(self.row, self.first, 0);
        let zero = splat(simd, 0.0);
        let mut gained = zero;
        let mut dissipated = zero;
        for x in vectors::<S>(self.count) {
            next_state.prefetch(x, 1 + D + usize::from(HAS_ENERGY));
            let CellRates { momentum, energy, mut heating } =
                stencil.rates::<S, HAS_ENERGY>(simd, x);
            for i in 0..D {
                add(simd, &mut rates.lines[1 + i], x, momentum[i]);
            }
            if HAS_ENERGY {
                add(simd, &mut rates.lines[1 + D], x, energy);
                heating /= stencil.at(simd, x, D, [0; 3]);
            }
            let width = load(simd, widths, x);
            let is_cell = width.simd_gt(0.0);
            gained += is_cell.select(energy * width, zero);
            dissipated += is_cell.select(heating * width, zero);
        }
        ViscousBalance {
            dissipation: area * dissipated.reduce_sum(),
            energy_flux: -area * gained.reduce_sum(),
            entropy_flux: 0.0,
        }
    }

    /// Writes a whole row of u + τ ∂ₜu and T + τ ∂ₜT, with ∂ₜu = ∂ₜm/ρ and ∂ₜT = (γ − 1) × the heating/ρ.
    #[inline(always)]
    pub fn predict<S: Simd, const D: usize, const HAS_ENERGY: bool>(
        self,
        simd: S,
        gamma: f64,
        tau: f64,
        out: &mut [f64],
    ) {
        let stencil = Stencil::<D>::new::<HAS_ENERGY>(self);
        let next_state = NextRow::new(self.densities(), &self.state.shape);
        let rho = self.densities();
        let next_out = NextRow::new(&out[GHOST..], &self.w.shape);
        let mut out = self.w.shape.split(out, self.count);
        let u = out.several::<D>();
        let temperature = if HAS_ENERGY { out.one() } else { &mut [] };
        for x in vectors::<S>(self.count) {
            next_state.prefetch(x, 1);
            next_out.prefetch(x, D + usize::from(HAS_ENERGY));
            let tau_over_rho = splat(simd, tau) / load(simd, rho, x);
            let CellRates { momentum, heating, .. } = stencil.rates::<S, HAS_ENERGY>(simd, x);
            each_axis!(i < D, {
                store(u[i], x, momentum[i].mul_add(tau_over_rho, stencil.at(simd, x, i, [0; 3])));
            });
            if HAS_ENERGY {
                store(
                    temperature,
                    x,
                    (heating * (gamma - 1.0)).mul_add(tau_over_rho, stencil.at(simd, x, D, [0; 3])),
                );
            }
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
