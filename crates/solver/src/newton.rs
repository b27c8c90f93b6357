//! Inexact Newton iteration for the mass balance.
//!
//! The residual is always evaluated in double precision, so the single-precision linear solves
//! decide how fast the iteration converges, and not what it converges to.

use kconv_core::dispatch;
use kconv_core::failure::Cause;
use kconv_core::field::{Field, Shape};
use kconv_core::grid::Row;
use kconv_core::math::Power;
use kconv_core::simd::*;
use kconv_core::slab::Slab;

use crate::faces::StepInputs;
use crate::linear::{
    self,
    system::{self, LinearSolver, Spectrum, System},
};
use crate::mass_balance::{Measures, linearise};
use crate::stopping::{Stopping, reduction_to_rounding};
use crate::update::Updated;

const MAX_ITERATIONS: u64 = 30;
const MAX_STAGES: usize = 60;
/// A stage of the continuation only has to give the next one a good start.
const STAGE_TOLERANCE: f64 = 1e-3;
/// An iteration whose residual grows by this factor has left for good.
const DIVERGED: f64 = 1e8;
/// No correction takes more than this share of a cell's density, which keeps it positive.
const LARGEST_FALL: f64 = 0.9;
/// The Jacobian is kept after a correction smaller than this.
const SMALL_CORRECTION: f64 = 2e-3;
/// A single-precision solve gains no more than this factor.
const BEST_REDUCTION: f64 = 1e-4;

pub fn bytes_per_cell(dims: usize, may_be_stiff: bool) -> usize {
    4 * size_of::<f64>() + linear::bytes_per_cell(dims, may_be_stiff)
}

/// Builds the new state from the fluxes of an iterate.
pub type Update<'a, const D: usize> = dyn FnMut(&StepInputs<D>, &Field<f64>) -> Updated + 'a;

pub struct Newton<'a, const D: usize> {
    /// The density and its pressure.
    iterate: Field<f64>,
    /// max |R|/ρ of the last solution.
    pub residual: f64,
    system: Field<f32>,
    /// The relative change of the density.
    correction: Field<f32>,
    solvers: Vec<Box<dyn LinearSolver + 'a>>,
    iterations: u64,
    linear_iterations: u64,
}

impl<'a, const D: usize> Newton<'a, D> {
    pub fn new(slab: &Slab<'a>) -> Self {
        let grid = &slab.grid;
        Self {
            iterate: Field::scalars(grid, 2),
            residual: 0.0,
            system: system::new_system(grid),
            correction: Field::scalars(grid, 1),
            solvers: linear::solvers::<D>(slab),
            iterations: 0,
            linear_iterations: 0,
        }
    }

    pub fn reset_counts(&mut self) {
        self.iterations = 0;
        self.linear_iterations = 0;
    }

    /// Newton and linear iterations since the last reset.
    pub fn counts(&self) -> (u64, u64) {
        (self.iterations, self.linear_iterations)
    }

    /// Solves the mass balance, and returns what `update` found at the solution.
    pub fn solve(
        &mut self,
        slab: &Slab,
        inputs: &StepInputs<D>,
        stopping: Stopping,
        update: &mut Update<D>,
    ) -> Result<Updated, Cause> {
        self.guess(slab, inputs);
        self.converge(slab, inputs, stopping, update)
    }

    /// For a step too long for [`Self::solve`]. Solves the balance for ever longer steps, each from
    /// the solution before, until the step has its full length.
    pub fn solve_by_continuation(
        &mut self,
        slab: &Slab,
        inputs: &StepInputs<D>,
        stopping: Stopping,
        update: &mut Update<D>,
    ) -> Result<Updated, Cause> {
        self.guess(slab, &StepInputs { dt: 0.0, ..*inputs });
        let mut last_solution = Field::scalars(&slab.grid, 2);
        last_solution.values_mut().copy_from_slice(self.iterate.values());
        let mut reached = 0.0;
        let mut stride = inputs.dt / 16.0;
        let roughly = Stopping { tolerance: STAGE_TOLERANCE, ..stopping };
        for _ in 0..MAX_STAGES {
            let dt = inputs.dt.min(reached + stride);
            if self.converge(slab, &StepInputs { dt, ..*inputs }, roughly, update).is_err() {
                self.iterate.values_mut().copy_from_slice(last_solution.values());
                stride = (dt - reached) / 4.0;
            } else if dt < inputs.dt {
                last_solution.values_mut().copy_from_slice(self.iterate.values());
                reached = dt;
                stride *= 2.0;
            } else {
                break;
            }
        }
        self.converge(slab, inputs, stopping, update)
    }

    fn guess(&mut self, slab: &Slab, inputs: &StepInputs<D>) {
        let isa = slab.grid.isa;
        let shape = self.iterate.shape;
        slab.update(
            &mut self.iterate,
            |row, out| dispatch!(isa, simd => first_guess(simd, inputs, &shape, row, out)),
        );
    }

    fn converge(
        &mut self,
        slab: &Slab,
        inputs: &StepInputs<D>,
        stopping: Stopping,
        update: &mut Update<D>,
    ) -> Result<Updated, Cause> {
        let isa = slab.grid.isa;
        let shape = self.iterate.shape;
        let mut measures = self.linearise::<true>(slab, inputs);
        let hopeless = DIVERGED * measures.defect.residual.0.max(1.0);
        let mut solver = 0;
        let mut last_residual = f64::INFINITY;
        for iterations in 0.. {
            let residual = measures.defect.residual.0;
            if stopping.is_met(&measures, last_residual) {
                self.residual = residual;
                break;
            }
            if iterations == MAX_ITERATIONS || !residual.is_finite() || residual > hopeless {
                return Err(Cause::NotConverged { residual, iterations });
            }
            last_residual = residual;
            // Solving beyond what the nonlinearity, or the tolerance, leaves would be wasted.
            let nonlinearity = (0.5 * measures.right_side.0).clamp(BEST_REDUCTION, 0.1);
            let to_goal = stopping.reduction_to_goal(measures.defect);
            let reduction = to_goal.max(nonlinearity).max(reduction_to_rounding(&measures));
            self.solve_linear(slab, &measures, reduction, &mut solver);
            self.iterations += 1;
            let correction = &self.correction;
            slab.update(&mut self.iterate, |row, out| {
                dispatch!(isa, simd => correct(simd, inputs, correction, &shape, row, out))
            });

            // The update finds the residual too, which saves a pass if this was the last iteration.
            if reduction == to_goal {
                let updated = update(inputs, &self.iterate);
                if updated.totals.is_physical() && stopping.is_within_goal(updated.defect) {
                    self.residual = updated.defect.residual.0;
                    return Ok(updated);
                }
            }

            let keeps_jacobian = measures.right_side.0 < SMALL_CORRECTION;
            if keeps_jacobian {
                let Measures { real_spread, imaginary_spread, .. } = measures;
                measures = Measures {
                    real_spread,
                    imaginary_spread,
                    ..self.linearise::<false>(slab, inputs)
                };
            }
            let is_slow = measures.defect.residual.0 > 0.05 * residual
                && !stopping.is_met(&measures, residual);
            if !keeps_jacobian || is_slow {
                measures = self.linearise::<true>(slab, inputs);
            }
        }
        Ok(update(inputs, &self.iterate))
    }

    fn linearise<const ASSEMBLE: bool>(&mut self, slab: &Slab, inputs: &StepInputs<D>) -> Measures {
        let isa = slab.grid.isa;
        let iterate = &self.iterate;
        let shape = self.system.shape;
        slab.compute(&mut self.system, |row, out| match inputs.local {
            None => dispatch!(isa, simd => linearise::<_, D, false, ASSEMBLE>(simd, inputs, iterate, &shape, row, out)),
            Some(_) => dispatch!(isa, simd => linearise::<_, D, true, ASSEMBLE>(simd, inputs, iterate, &shape, row, out)),
        })
    }

    /// Starts with the method numbered `solver`, and moves that on while methods stall.
    fn solve_linear(
        &mut self,
        slab: &Slab,
        measures: &Measures,
        reduction: f64,
        solver: &mut usize,
    ) {
        let spectrum = Spectrum {
            real_spread: measures.real_spread.0,
            imaginary_spread: measures.imaginary_spread.0,
        };
        let rows = &self.system;
        let iterate = &self.iterate;
        let system = System { rows, iterate, spectrum, right_side: measures.right_side.0 };
        let last = self.solvers.len() - 1;
        for (number, method) in self.solvers.iter_mut().enumerate().skip(*solver) {
            if method.pays(&system, reduction) {
                let outcome = method.solve(slab, &system, reduction, &mut self.correction);
                self.linear_iterations += outcome.iterations;
                if !outcome.has_stalled {
                    return;
                }
                *solver = last.min(number + 1);
            }
        }
    }

    /// Where the last residual was largest.
    pub fn worst_cell(&self, slab: &Slab) -> Vec<f64> {
        slab.worst_cell(|row| {
            let values = |component| self.system.cells(row, component, slab.grid.mesh.cells(0));
            let pairs = values(system::RIGHT_SIDE).iter().zip(values(system::INVERSE_DIAGONAL));
            pairs.map(|(&b, &scale)| (f64::from(b) / f64::from(scale)).abs())
        })
    }
}

/// Extrapolates the last two solutions of the mass balance, within a factor 2 of ρⁿ.
#[inline(always)]
fn first_guess<S: Simd, const D: usize>(
    simd: S,
    inputs: &StepInputs<D>,
    shape: &Shape,
    row: Row,
    out: &mut [f64],
) {
    let cells = inputs.grid.padded;
    let state = inputs.state;
    let old_rho = state.cells(row, 0, cells);
    let offset = state.cells(row, 1 + D, cells);
    let trend = state.cells(row, 2 + D, cells);
    let [rho, p] = shape.split(out, cells).several();
    for x in vectors::<S>(cells) {
        let old = load(simd, old_rho, x);
        let guess = old + load(simd, trend, x).mul_add(inputs.dt, load(simd, offset, x));
        let guess = guess.max(old * 0.5).min(old * 2.0);
        store(rho, x, guess);
    }
    let [old_rho, offset, trend] =
        [old_rho, offset, trend].map(|values| Stream::of(values, state.shape.row_len, 1));
    let ahead = [Stream::of(rho, shape.row_len, 2), old_rho, offset, trend];
    Power::new(inputs.law.gamma).of_row(inputs.grid.isa, inputs.law.a, rho, p, &ahead);
}

#[inline(always)]
fn correct<S: Simd, const D: usize>(
    simd: S,
    inputs: &StepInputs<D>,
    correction: &Field<f32>,
    shape: &Shape,
    row: Row,
    out: &mut [f64],
) {
    let cells = inputs.grid.padded;
    let z = correction.cells(row, 0, cells);
    let [rho, p] = shape.split(out, cells).several();
    for x in vectors::<S>(cells) {
        let old = load(simd, rho, x);
        let new = old.mul_add(load_widened(simd, z, x).max(-LARGEST_FALL), old);
        store(rho, x, new);
    }
    let ahead = [Stream::of(rho, shape.row_len, 2), Stream::of(z, correction.shape.row_len, 1)];
    Power::new(inputs.law.gamma).of_row(inputs.grid.isa, inputs.law.a, rho, p, &ahead);
}
