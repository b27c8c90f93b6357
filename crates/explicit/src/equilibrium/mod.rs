//! Keeps a steady state Ũ to rounding, by taking the scheme's error on it out of every step. This is the
//! deviation method of Berberich, Chandrashekar and Klingenberg (2021), and holds for every flux, term and
//! boundary. The error is that under the study's formulas at t = 0.
//!
//! A Runge–Kutta method solves ∂ₜU = L(U) − L(Ũ). `split.rs` has the split scheme's way, and
//! `reconstruction/deviation.rs` the states at the faces.

mod split;

use kconv_core::equations::System;
use kconv_core::failure::Failure;
use kconv_core::totals::Totals;

use crate::steady::Steady;
use crate::workspace::{Success, Workspace};
use crate::{runge_kutta, step};
use split::SplitEquilibrium;

pub enum Equilibrium {
    /// With the outflow in L(Ũ).
    Unsplit(Totals),
    Split(Box<SplitEquilibrium>),
}

impl Equilibrium {
    /// Takes the state of `work` for Ũ. `acoustic_rate` is its max (|u| + c)/h.
    pub fn new<G: System, const D: usize>(work: &mut Workspace<G, D>, acoustic_rate: f64) -> Self {
        // It is for the first step to report formulas that are not valid at t = 0.
        _ = step::prepare(work, 0.0);
        let grid = &work.scheme.slab.grid;
        work.scheme.steady =
            Some(Steady::new(grid, &work.state, work.scheme.method.reconstruction));
        if work.scheme.method.integrator.is_split() {
            let blank = work.state.blank(grid);
            return Self::Split(Box::new(SplitEquilibrium::new(std::mem::replace(
                &mut work.state,
                blank,
            ))));
        }
        // U + δt L(U), with a step so long that the rounding of U is lost in it.
        let dt = 1e12 / acoustic_rate;
        let totals = runge_kutta::euler_step(work, dt).unwrap_or(Totals::none());
        let mut rate = work.state.blank(&work.scheme.slab.grid).field;
        let ends = work.registers[0].field.values().iter().zip(work.state.field.values());
        for (rate, (after, before)) in rate.values_mut().iter_mut().zip(ends) {
            *rate = (after - before) / dt;
        }
        if let Some(steady) = &mut work.scheme.steady {
            steady.rate = Some(rate);
        }
        Self::Unsplit(totals)
    }

    /// As [`step::attempt`].
    pub fn attempt<G: System, const D: usize>(
        &mut self,
        work: &mut Workspace<G, D>,
        time: f64,
        dt: f64,
        sweeps_backwards: bool,
    ) -> Result<Option<Success>, Failure> {
        let outcome = match self {
            Self::Unsplit(totals) => {
                step::attempt(work, time, dt, sweeps_backwards)?.map(|step| (step, *totals))
            }
            Self::Split(split) => split.attempt(work, time, dt, sweeps_backwards)?,
        };
        // A steady viscous flow truly dissipates, and so that share of the balance stays.
        Ok(outcome.map(|(mut step, of_equilibrium)| {
            step.totals.energy_flux -= of_equilibrium.energy_flux;
            step.totals.entropy_flux -= of_equilibrium.entropy_flux;
            step
        }))
    }

    /// A step that is no longer than `dt`.
    pub fn step(&self, dt: f64) -> f64 {
        match self {
            Self::Unsplit(_) => dt,
            Self::Split(_) => split::rounded(dt),
        }
    }
}
