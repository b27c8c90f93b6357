//! The split scheme's error on Ũ depends on δt, so it is taken out of a whole step S:
//!
//! Uⁿ⁺¹ = Ũ + S(Uⁿ) − S(Ũ).

use kconv_core::equations::System;
use kconv_core::failure::Failure;
use kconv_core::field::Field;
use kconv_core::state::State;
use kconv_core::totals::Totals;

use crate::step;
use crate::workspace::{Clock, Success, Workspace};

pub struct SplitEquilibrium {
    state: State,
    /// The last S(Ũ) for each order of the sweeps.
    steps: [Option<Stepped>; 2],
}

struct Stepped {
    dt: f64,
    field: Field<f64>,
    totals: Totals,
}

/// Rounds a step down by up to 3%, so that it seldom changes, and S(Ũ) seldom must be found again.
pub fn rounded(dt: f64) -> f64 {
    const KEPT_BITS: u32 = 5;
    f64::from_bits(dt.to_bits() & (u64::MAX << (f64::MANTISSA_DIGITS - 1 - KEPT_BITS)))
}

impl SplitEquilibrium {
    pub fn new(state: State) -> Self {
        Self { state, steps: [None, None] }
    }

    /// As [`step::attempt`], with the totals of S(Ũ).
    pub fn attempt<G: System, const D: usize>(
        &mut self,
        work: &mut Workspace<G, D>,
        time: f64,
        dt: f64,
        sweeps_backwards: bool,
    ) -> Result<Option<(Success, Totals)>, Failure> {
        let slot = &mut self.steps[usize::from(sweeps_backwards)];
        if slot.as_ref().is_none_or(|known| known.dt != dt) {
            *slot = step_of(&mut self.state, work, dt, sweeps_backwards, slot.take())?;
        }
        let Some(stepped) = slot else { return Ok(None) };
        let Some(step) = step::attempt(work, time, dt, sweeps_backwards)? else { return Ok(None) };

        let fields = [&self.state.field, &stepped.field];
        let totals = work.scheme.totals_after(&mut work.registers[0].field, |row, values| {
            let [steady, stepped] = fields.map(|field| field.row(row));
            for ((value, steady), stepped) in values.iter_mut().zip(steady).zip(stepped) {
                *value = steady + (*value - stepped);
            }
        });
        let Totals { energy_flux, entropy_flux, viscous, .. } = step.totals;
        let step =
            Success { totals: Totals { energy_flux, entropy_flux, viscous, ..totals }, ..step };
        Ok(totals.is_physical().then_some((step, stepped.totals)))
    }
}

/// `earlier` lends its memory.
fn step_of<G: System, const D: usize>(
    equilibrium: &mut State,
    work: &mut Workspace<G, D>,
    dt: f64,
    sweeps_backwards: bool,
    earlier: Option<Stepped>,
) -> Result<Option<Stepped>, Failure> {
    std::mem::swap(equilibrium, &mut work.state);
    work.clock = Clock::Stopped;
    let outcome = step::attempt(work, 0.0, dt, sweeps_backwards);
    work.clock = Clock::Running;
    std::mem::swap(equilibrium, &mut work.state);

    let Some(Success { totals, .. }) = outcome? else { return Ok(None) };
    let mut field = earlier
        .map_or_else(|| equilibrium.blank(&work.scheme.slab.grid).field, |earlier| earlier.field);
    std::mem::swap(&mut field, &mut work.registers[0].field);
    Ok(Some(Stepped { dt, field, totals }))
}
