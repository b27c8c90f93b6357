//! Keeps a steady state Ũ to rounding, by taking the scheme's error on it out of every step. With the
//! scheme's own step S,
//!
//! Uⁿ⁺¹ = Ũ + S(Uⁿ) − S(Ũ).
//!
//! This is the deviation method of Berberich, Chandrashekar and Klingenberg (2021), applied to a whole step.
//! So it holds for every flux, integrator, term and boundary. S(Ũ) takes the study's formulas at t = 0.

use kconv_core::equations::{Motion, System};
use kconv_core::failure::Failure;
use kconv_core::field::Field;
use kconv_core::grid::Grid;
use kconv_core::state::State;
use kconv_core::totals::Totals;

use crate::step;
use crate::workspace::{Clock, Success, Workspace};

pub struct Equilibrium {
    state: State,
    /// The last S(Ũ) for each order of the sweeps.
    steps: [Option<StepOfEquilibrium>; 2],
}

struct StepOfEquilibrium {
    dt: f64,
    bounds_velocities: bool,
    field: Field<f64>,
    totals: Totals,
}

/// Rounds a step down by up to 3%, so that it seldom changes, and S(Ũ) seldom must be found again.
pub fn rounded_step(dt: f64) -> f64 {
    const KEPT_BITS: u32 = 5;
    f64::from_bits(dt.to_bits() & (u64::MAX << (f64::MANTISSA_DIGITS - 1 - KEPT_BITS)))
}

impl Equilibrium {
    /// Takes the state out of `work`, with its ghost cells up to date.
    pub fn take_from<G: System, const D: usize>(work: &mut Workspace<G, D>) -> Self {
        // It is for the step to report an exterior that is not valid.
        _ = work.state.exterior.move_to(&work.scheme.slab, 0.0);
        work.fill_open_ends(None);
        let grid = &work.scheme.slab.grid;
        let blank = work.state.blank(grid);
        let state = std::mem::replace(&mut work.state, blank);
        if work.scheme.method.reconstruction.is_limited() {
            work.scheme.equilibrium = Some(primitive_variables(grid, &state));
        }
        Self { state, steps: [None, None] }
    }

    /// As [`step::attempt`].
    pub fn attempt<G: System, const D: usize>(
        &mut self,
        work: &mut Workspace<G, D>,
        time: f64,
        dt: f64,
        sweeps_backwards: bool,
    ) -> Result<Option<Success>, Failure> {
        // The strips that are known to be uniform would be those of another state.
        work.uniform.fill(None);
        let slot = &mut self.steps[usize::from(sweeps_backwards)];
        let is_known = slot.as_ref().is_some_and(|known| {
            known.dt == dt && known.bounds_velocities == work.scheme.bounds_velocities
        });
        if !is_known {
            *slot = step_of(&mut self.state, work, dt, sweeps_backwards, slot.take())?;
        }
        let Some(of_equilibrium) = slot else { return Ok(None) };
        let Some(step) = step::attempt(work, time, dt, sweeps_backwards)? else { return Ok(None) };

        let new = &mut work.registers[0];
        let fields = [&self.state.field, &of_equilibrium.field];
        let totals = work.scheme.totals_after(&mut new.field, |row, values| {
            let [steady, stepped] = fields.map(|field| field.row(row));
            for ((value, steady), stepped) in values.iter_mut().zip(steady).zip(stepped) {
                *value = steady + (*value - stepped);
            }
        });
        new.uniform.fill(None);
        let totals = Totals {
            energy_flux: step.totals.energy_flux - of_equilibrium.totals.energy_flux,
            entropy_flux: step.totals.entropy_flux - of_equilibrium.totals.entropy_flux,
            // A steady flow truly dissipates, and so its share stays.
            viscous: step.totals.viscous,
            ..totals
        };
        Ok(totals.is_physical().then_some(Success { totals, ..step }))
    }
}

/// `earlier` lends its memory.
fn step_of<G: System, const D: usize>(
    equilibrium: &mut State,
    work: &mut Workspace<G, D>,
    dt: f64,
    sweeps_backwards: bool,
    earlier: Option<StepOfEquilibrium>,
) -> Result<Option<StepOfEquilibrium>, Failure> {
    std::mem::swap(equilibrium, &mut work.state);
    work.clock = Clock::Stopped;
    let outcome = step::attempt(work, 0.0, dt, sweeps_backwards);
    work.clock = Clock::Running;
    std::mem::swap(equilibrium, &mut work.state);

    let Some(Success { totals, .. }) = outcome? else { return Ok(None) };
    let mut field = earlier
        .map_or_else(|| equilibrium.blank(&work.scheme.slab.grid).field, |earlier| earlier.field);
    field.values_mut().copy_from_slice(work.registers[0].field.values());
    Ok(Some(StepOfEquilibrium {
        dt,
        bounds_velocities: work.scheme.bounds_velocities,
        field,
        totals,
    }))
}

/// In all cells, the ghost cells too.
fn primitive_variables(grid: &Grid, state: &State) -> Field<f64> {
    let mut field = state.blank(grid).field;
    let shape = field.shape;
    let dims = grid.dims();
    let mut cell = vec![0.0; shape.components];
    for (out, row) in field
        .values_mut()
        .chunks_exact_mut(shape.row_len)
        .zip(state.field.values().chunks_exact(shape.row_len))
    {
        for x in 0..shape.component_len {
            for (value, line) in cell.iter_mut().zip(row.chunks_exact(shape.component_len)) {
                *value = line[x];
            }
            let Motion { rho, u, sound_speed } = state.equations.motion(&cell);
            let p = rho * sound_speed * sound_speed / state.equations.gamma();
            let primitive = [rho].into_iter().chain(u.into_iter().take(dims)).chain([p]);
            for (line, value) in out.chunks_exact_mut(shape.component_len).zip(primitive) {
                line[x] = value;
            }
        }
    }
    field
}
