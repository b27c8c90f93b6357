//! The integral over time, from states that arrive one after another.

use serde::{Deserialize, Serialize};

use super::extremes::Extremes;
use super::modes::on_bumps;
use super::moments::{Gauge, Moments};
use super::simpson::Simpson;
use super::storable;
use crate::failure::Failure;
use crate::history::Step;
use crate::slab::Slab;
use crate::state::State;

/// What a run has gathered so far. A checkpoint keeps it as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    /// For the caller, which chooses the states.
    pub steps_at_last_look: usize,
    at_start: Vec<f64>,
    rates: Simpson,
    /// From every second state, for the rule's error.
    fewer_rates: Simpson,
    extremes: Extremes,
    /// By how much the total of the convex entropy lies above its least value so far…
    rise: f64,
    /// …and the most by which it did.
    largest_rise: f64,
}

/// What a whole run shows. `run.json` keeps it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Gathered {
    /// For each conserved variable.
    pub residuals: Vec<Residual>,
    /// For a convex entropy, on test functions that are not negative. Its inequality asks that none be positive.
    pub of_entropy: Option<Residual>,
    /// Of the total of that entropy between any two steps, with what left the domain.
    pub largest_rise: f64,
    pub extremes: Extremes,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Residual {
    /// For each test function.
    pub values: Vec<f64>,
    /// A third of the most by which one changes if every second state is left out. That is Richardson's
    /// estimate at the order 2, since shocks leave kinks in the integrand.
    pub time_error: f64,
}

impl Tally {
    /// Takes a state before the last one. All ranks call this together.
    pub fn add(
        &mut self,
        gauge: &mut Gauge,
        slab: &Slab,
        state: &State,
        time: f64,
    ) -> Result<(), Failure> {
        let is_start = self.rates.count == 0;
        let Moments { amounts, rates, extremes } = gauge.moments(slab, state, time, is_start)?;
        if is_start {
            self.at_start = amounts;
        }
        if self.rates.count.is_multiple_of(2) {
            self.fewer_rates.add(time, rates.clone());
        }
        self.rates.add(time, rates);
        self.extremes = self.extremes.merge(extremes);
        Ok(())
    }

    /// Of the last state that it took.
    pub fn time(&self) -> Option<f64> {
        Some(self.rates.last()?.0)
    }

    pub fn add_step(&mut self, before: &Step, step: &Step, has_entropy: bool) {
        let change = if has_entropy {
            before.entropy_balance() - step.entropy_balance()
        } else {
            step.energy_balance() - before.energy_balance()
        };
        self.rise = storable((self.rise + change).max(0.0));
        self.largest_rise = self.largest_rise.max(self.rise);
        self.extremes.rho_min = self.extremes.rho_min.min(step.rho_min);
    }

    /// Takes the last state. All ranks call this together.
    pub fn finish(
        mut self,
        gauge: &mut Gauge,
        slab: &Slab,
        state: &State,
        time: f64,
    ) -> Result<Gathered, Failure> {
        let Moments { amounts, rates, extremes } = gauge.moments(slab, state, time, true)?;
        // With one interval there is no state to leave out, and its first rate stands for all of it.
        let first = self.fewer_rates.last().filter(|_| self.rates.count == 1);
        self.fewer_rates.add(time, first.map_or(&rates, |(_, rates)| rates).clone());
        self.rates.add(time, rates);
        let residuals = |rule: &Simpson| {
            let changes = amounts.iter().zip(&self.at_start).map(|(end, start)| end - start);
            Vec::from_iter(changes.zip(rule.total()).map(|(change, integral)| change - integral))
        };
        let [all, fewer] = [&self.rates, &self.fewer_rates].map(residuals);
        let mut pairs = all.chunks_exact(gauge.modes()).zip(fewer.chunks_exact(gauge.modes()));
        let entropy = gauge.has_entropy.then(|| pairs.next_back()).flatten();
        Ok(Gathered {
            of_entropy: entropy.map(|(all, fewer)| Residual::of(&on_bumps(all), &on_bumps(fewer))),
            residuals: pairs.map(|(all, fewer)| Residual::of(all, fewer)).collect(),
            largest_rise: self.largest_rise,
            extremes: self.extremes.merge(extremes),
        })
    }
}

impl Residual {
    fn of(all: &[f64], fewer: &[f64]) -> Self {
        let changes = all.iter().zip(fewer).map(|(all, fewer)| storable((all - fewer).abs()));
        Self {
            values: all.iter().copied().map(storable).collect(),
            time_error: changes.fold(0.0, f64::max) / 3.0,
        }
    }

    pub fn largest(&self) -> f64 {
        self.values.iter().map(|value| value.abs()).fold(0.0, f64::max)
    }
}
