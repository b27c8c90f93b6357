//! An explicit scheme as the time loop sees it: the length of a step, and its retakes.

use kconv_core::equations::System;
use kconv_core::failure::{Cause, Failure, VISCOUS_STEPS};
use kconv_core::history::Step;
use kconv_core::logbook::Logbook;
use kconv_core::scheme::{Scheme, failure_in_state};
use kconv_core::slab::Slab;
use kconv_core::state::State;
use kconv_core::terms::{Input, Stepping, TermOnGrid, Terms};
use kconv_core::totals::Totals;
use kconv_settings::method::{Explicit, Integrator};

use crate::discretisation::Discretisation;
use crate::equilibrium::Equilibrium;
use crate::strip::Place;
use crate::workspace::{Success, Workspace};
use crate::{step, uniform};

/// Neighbouring widths differ by less than this power of 2.
const MAX_RETAKES: u64 = 60;

pub struct Stepper<'a, G, const D: usize> {
    work: Workspace<'a, G, D>,
    /// Of Uⁿ.
    totals: Totals,
    equilibrium: Option<Equilibrium>,
}

impl<'a, G: System, const D: usize> Stepper<'a, G, D> {
    pub fn new(slab: Slab<'a>, gas: G, method: Explicit, terms: Terms, h: f64) -> Self {
        Self {
            work: Workspace::new(slab, gas, method, terms, h),
            totals: Totals::none(),
            equilibrium: None,
        }
    }

    /// max (|u| + c)/h along each axis, with `outside` for the ghost cells. The diffusion of `vfv` adds to it.
    fn acoustic_rates(&self, outside: [f64; 3]) -> impl Iterator<Item = f64> {
        let Discretisation { slab, diffusion, .. } = &self.work.scheme;
        let speed = diffusion.speed(self.totals.rho_min);
        (0..D).map(move |axis| {
            let of_waves = self.totals.peaks[axis].0.max(outside[axis]);
            of_waves + speed / slab.grid.smallest_widths[axis]
        })
    }

    /// δt = cfl / (Σ max (|u| + c)/h + the terms' stiffness), summed over the axes. A split scheme takes
    /// the largest of these rates in place of their sum. The `given` gas counts as it is at `time`.
    fn stable_step(&mut self, stiffness: f64, time: f64) -> f64 {
        let outside = self.work.state.exterior.acoustic_rates(&self.work.scheme.slab, time);
        let rates = self.acoustic_rates(outside).chain([stiffness]);
        let rate = if self.is_split() { rates.fold(0.0, f64::max) } else { rates.sum() };
        self.work.scheme.method.cfl / rate
    }

    fn is_split(&self) -> bool {
        self.work.scheme.method.integrator.is_split()
    }

    fn attempt(
        &mut self,
        time: f64,
        dt: f64,
        logbook: &Logbook,
    ) -> Result<Option<Success>, Failure> {
        match &mut self.equilibrium {
            Some(equilibrium) => {
                equilibrium.attempt(&mut self.work, time, dt, logbook.sweeps_backwards)
            }
            None => step::attempt(&mut self.work, time, dt, logbook.sweeps_backwards),
        }
    }

    fn rounded(&self, dt: f64) -> f64 {
        self.equilibrium.as_ref().map_or(dt, |equilibrium| equilibrium.step(dt))
    }
}

impl<G: System, const D: usize> Scheme for Stepper<'_, G, D> {
    fn slab(&self) -> &Slab<'_> {
        &self.work.scheme.slab
    }

    fn state(&self) -> &State {
        &self.work.state
    }

    fn state_mut(&mut self) -> &mut State {
        &mut self.work.state
    }

    fn is_viscous(&self) -> bool {
        self.work.scheme.terms.viscous.is_some() || self.work.scheme.split_viscosity.is_some()
    }

    fn hold_equilibrium(&mut self) {
        self.refresh();
        let acoustic_rate = self.acoustic_rates([0.0; 3]).sum();
        self.equilibrium = Some(Equilibrium::new(&mut self.work, acoustic_rate));
    }

    fn refresh(&mut self) -> Totals {
        let grid = &self.work.scheme.slab.grid;
        let field = &mut self.work.state.field;
        self.totals = self.work.scheme.totals_after(field, |_, _| ());
        let places = grid.rows().flat_map(|row| Place::all_in(grid, row));
        self.work.uniform =
            places.map(|place| uniform::of(&field.shape, field.row(place.row), place)).collect();
        self.work.fill_open_ends(None);
        self.totals
    }

    fn propose(&mut self, last: &Step, _: &Logbook) -> f64 {
        let Discretisation { slab, terms, split_viscosity, .. } = &self.work.scheme;
        let input = Input::of(&self.work.state, last.time);
        let rho_min = self.totals.rho_min;
        let of_split =
            split_viscosity.as_ref().map_or(0.0, |own| own.stiffness(slab, input, rho_min));
        let stiffness = terms.stiffness(slab, input, rho_min) + of_split;
        let dt = self.stable_step(stiffness, last.time);
        // An inflow may start within the step.
        let dt = dt.min(self.stable_step(stiffness, last.time + dt));
        self.rounded(dt)
    }

    fn longest_step_under_forces(&mut self, time: f64) -> Option<f64> {
        let acoustic_rate = self.acoustic_rates([0.0; 3]).fold(0.0, f64::max);
        let Discretisation { slab, method, terms, .. } = &mut self.work.scheme;
        let stepping = Stepping {
            cfl: method.cfl,
            has_one_stage: method.integrator == Integrator::ForwardEuler,
            acoustic_rate,
        };
        let dt = terms.longest_step(slab, &self.work.state, time, stepping)?;
        Some(self.rounded(dt))
    }

    /// The splitting errors of a step and the next cancel. A run that ended between them would have an
    /// error of the same order, but erratic from mesh to mesh.
    fn steps_left_in_group(&self, logbook: &Logbook) -> usize {
        if self.work.scheme.alternates() && !logbook.sweeps_backwards { 2 } else { 1 }
    }

    /// A step that first-order fluxes do not rescue is retaken at half its length.
    fn step(&mut self, time: f64, mut dt: f64, logbook: &mut Logbook) -> Result<Step, Failure> {
        let scheme = &mut self.work.scheme;
        scheme.bounds_velocities =
            scheme.method.reconstruction.is_weno() && logbook.rescued_cells > 0;
        let most_retakes = if scheme.may_rescue() { MAX_RETAKES } else { 0 };
        let mut retakes = 0;
        let mut outcome = self.attempt(time, dt, logbook)?;
        while outcome.is_none() && retakes < most_retakes {
            retakes += 1;
            dt *= 0.5;
            outcome = self.attempt(time, dt, logbook)?;
        }
        let Workspace { state, uniform, registers, .. } = &mut self.work;
        std::mem::swap(&mut state.field, &mut registers[0].field);
        std::mem::swap(uniform, &mut registers[0].uniform);
        let Some(Success { totals, rescued_cells }) = outcome else {
            return Err(failure_in_state(self, time + dt, Cause::Unphysical));
        };
        self.totals = totals;
        logbook.rescued_cells += rescued_cells;
        logbook.sweeps_backwards ^= self.work.scheme.alternates();
        Ok(Step { retakes, ..Step::new(dt, &totals) })
    }

    fn advice(&self, cause: &Cause) -> &'static str {
        let scheme = &self.work.scheme;
        match cause {
            _ if cause.is_of_short_steps() && self.is_viscous() => VISCOUS_STEPS,
            Cause::TooManySteps { .. } if !scheme.terms.has_force() => {
                "Shorten `final_time`, or take coarser meshes."
            }
            Cause::TooManySteps { .. } => {
                "A step must resolve `gravity` and `source` too, which is hardest in cold gas: shorten \
                 `final_time`, or raise the initial pressure."
            }
            _ if self.equilibrium.is_some() && scheme.may_rescue() => {
                "Where the gas gets far thinner than `equilibrium`, keeping that can take more than there is: remove it."
            }
            _ if scheme.terms.has_source() => {
                "See whether `source` takes away more mass or energy than there is."
            }
            Cause::Collapsed { .. } if G::HAS_ENERGY && scheme.terms.has_force() => {
                "Under `gravity`, cold gas can lose its pressure in the kinetic energy: raise the initial \
                 pressure, or take an `integrator` of more stages."
            }
            Cause::Collapsed { .. } => {
                "Shorten `final_time`, or raise the smallest initial density."
            }
            _ if !scheme.may_rescue() => {
                "Lower `cfl`: an explicit scheme is stable up to 1, and `ssp-rk4` up to 1.5."
            }
            _ => "Rescale the initial data or the pressure law, or lower `cfl`.",
        }
    }
}
