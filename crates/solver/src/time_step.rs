//! The `adaptive` and `sufficient` time-step rules. Both aim at the paper's condition (5.1).

use kconv_core::field::{Field, Shape};
use kconv_core::grid::{Grid, Row};
use kconv_core::history::Step;
use kconv_core::math::Power;
use kconv_core::pressure::PressureLaw;
use kconv_core::simd::*;
use kconv_core::slab::{Largest, Slab};
use kconv_core::totals::{Totals, squared_norm};
use kconv_core::{dispatch, each_axis};

use crate::diagnostics::{ACOUSTIC_RATE, ADVECTIVE_RATE};
use crate::eta::Eta;

/// The share of what the conditions allow that a step aims for, so that few are retaken.
const AIM: f64 = 0.95;
const AIM_ON_RETAKE: f64 = 0.85;
const LARGEST_GROWTH: f64 = 2.0;
/// After a failed solve the step is cut by this factor, and then grows back over several steps.
pub const CUT_ON_FAILURE: f64 = 0.25;
pub const CAUTIOUS_STEPS: u64 = 15;
const CAUTIOUS_GROWTH: f64 = 1.1;

/// How much of its allowance the tighter condition used: about proportional to δt, 1 at the limit.
fn load_of(step: &Step, eta_factor: f64) -> f64 {
    let density_fall = 1.0 - step.eta_margin / (eta_factor - 1.0);
    density_fall.max(1.0 - step.inflow_margin)
}

/// Both conditions involve the new state, so the last step's margins predict what they allow.
pub fn adaptive(cfl: f64, eta_factor: f64, totals: &Totals, last: &Step, is_cautious: bool) -> f64 {
    let growth = if is_cautious { CAUTIOUS_GROWTH } else { LARGEST_GROWTH };
    let allowed = if last.dt == 0.0 {
        AIM * 0.5 / totals.peaks[ADVECTIVE_RATE].0
    } else {
        last.dt * AIM / load_of(last, eta_factor).max(AIM / growth)
    };
    allowed.min(cfl / totals.peaks[ACOUSTIC_RATE].0)
}

pub fn after_broken_condition(step: &Step, eta_factor: f64) -> f64 {
    step.dt * (AIM_ON_RETAKE / load_of(step, eta_factor)).clamp(0.1, AIM_ON_RETAKE)
}

/// The bound of the paper's Proposition 5.1, evaluated at time n on every face σ = K|L:
///
/// δt max(|∂K|/|K|, |∂L|/|L|) (|ū| + √|mean η∇p|) ≤ ⅓ min(ρ_K, ρ_L)/max(ρ_K, ρ_L).
pub struct SufficientBound<const D: usize> {
    pressure: Field<f64>,
    /// u, then η∇p. Stored as scalars, so that a boundary face sees its own cell on both sides.
    vectors: Field<f64>,
}

impl<const D: usize> SufficientBound<D> {
    pub fn new(grid: &Grid) -> Self {
        Self { pressure: Field::scalars(grid, 1), vectors: Field::scalars(grid, 2 * D) }
    }

    pub fn time_step(
        &mut self,
        slab: &Slab,
        state: &Field<f64>,
        law: &PressureLaw,
        eta: Eta,
    ) -> f64 {
        let grid = &slab.grid;
        let shape = self.pressure.shape;
        let power = Power::new(law.gamma);
        slab.update(&mut self.pressure, |row, out| {
            let p = shape.split(out, grid.padded).one();
            power.of_row(grid.isa, law.a, state.cells(row, 0, p.len()), p, &[])
        });
        let pressure = &self.pressure;
        let shape = self.vectors.shape;
        slab.update(&mut self.vectors, |row, out| {
            dispatch!(grid.isa, simd => cell_vectors::<_, D>(simd, grid, [state, pressure], eta, &shape, row, out))
        });
        let vectors = &self.vectors;
        let rate = slab
            .scan(|row| dispatch!(grid.isa, simd => rate::<_, D>(simd, grid, state, vectors, row)));
        1.0 / rate.0
    }
}

#[inline(always)]
fn cell_vectors<S: Simd, const D: usize>(
    simd: S,
    grid: &Grid,
    [state, pressure]: [&Field<f64>; 2],
    eta: Eta,
    shape: &Shape,
    row: Row,
    out: &mut [f64],
) {
    let cells = grid.padded;
    let p = pressure.cross::<D>(row, 0, cells);
    let spacing = grid.spacing::<D>(row, cells);
    let rho = state.cells(row, 0, cells);
    let mut out = shape.split(out, cells);
    let u = out.several::<D>();
    let gradient = out.several::<D>();
    for axis in 0..D {
        u[axis].copy_from_slice(state.cells(row, 1 + axis, cells));
        for x in vectors::<S>(cells) {
            let difference = p.at(simd, x, axis, 1) - p.at(simd, x, axis, -1);
            let slope = difference * spacing.inverse(simd, x, axis, 0) * 0.5;
            store(gradient[axis], x, slope * eta.of(simd, load(simd, rho, x)));
        }
    }
}

/// The largest 1/δt of a row. Each face is seen from both cells, each with its own perimeter.
#[inline(always)]
fn rate<S: Simd, const D: usize>(
    simd: S,
    grid: &Grid,
    state: &Field<f64>,
    fields: &Field<f64>,
    row: Row,
) -> Largest {
    let cells = grid.padded;
    let rho = state.cross::<D>(row, 0, cells);
    let spacing = grid.spacing::<D>(row, cells);
    let u = fields.crosses::<D>(row, 0, cells);
    let gradient = fields.crosses::<D>(row, D, cells);
    let zero = splat(simd, 0.0);
    let mut largest = zero;
    for x in vectors::<S>(cells) {
        let mut perimeter = zero;
        let mut fastest = zero;
        each_axis!(axis < D, {
            perimeter += spacing.inverse(simd, x, axis, 0) * 2.0;
            for side in [-1, 1] {
                let mut mean_u = [zero; D];
                let mut mean_gradient = [zero; D];
                for i in 0..D {
                    mean_u[i] = (u[i].centre(simd, x) + u[i].at(simd, x, axis, side)) * 0.5;
                    mean_gradient[i] =
                        (gradient[i].centre(simd, x) + gradient[i].at(simd, x, axis, side)) * 0.5;
                }
                let speed = squared_norm::<S, D>(mean_u).sqrt()
                    + squared_norm::<S, D>(mean_gradient).sqrt().sqrt();
                let own = rho.centre(simd, x);
                let other = rho.at(simd, x, axis, side);
                fastest = fastest.max(speed * own.max(other) / own.min(other));
            }
        });
        largest = largest.max(fastest * perimeter * spacing.inside(simd, x) * 3.0);
    }
    Largest(largest.reduce_max())
}
