//! Explicit finite-volume schemes with a choice of flux: first order, unsplit, forward Euler.
//!
//! Internal to kconv. `flux/` holds one flux a file.
#![doc(hidden)]

mod face;
mod flux;
mod kernel;

use kconv_core::equations::Equations;
use kconv_core::failure::{Cause, Failure};
use kconv_core::field::Field;
use kconv_core::for_dimension;
use kconv_core::history::Step;
use kconv_core::logbook::Logbook;
use kconv_core::scheme::{Scheme, failure_in_state};
use kconv_core::slab::Slab;
use kconv_core::state::State;
use kconv_core::totals::Totals;

pub use flux::Flux;

use kernel::{Kernel, LAYOUT};

/// An explicit scheme is stable up to this CFL number.
pub const STABLE_CFL: f64 = 1.0;
/// Neighbouring widths differ by less than this power of 2.
const MAX_RETAKES: u64 = 60;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Explicit {
    #[serde(rename = "name")]
    pub flux: Flux,
    pub cfl: f64,
}

pub fn scheme<'a>(slab: Slab<'a>, equations: Equations, method: Explicit) -> Box<dyn Scheme + 'a> {
    for_dimension!(Stepper::new(slab, equations, method.flux, method.cfl))
}

/// Memory for each stored cell: this state and the next.
pub fn bytes_per_cell(equations: Equations, dims: usize) -> usize {
    2 * (equations.variables(dims).len() + LAYOUT.derived) * size_of::<f64>()
}

struct Stepper<'a, const D: usize> {
    slab: Slab<'a>,
    flux: Flux,
    cfl: f64,
    state: State,
    /// Where a step is built, so that it can be retaken.
    next: Field<f64>,
    /// Of `state`.
    totals: Totals,
}

impl<'a, const D: usize> Stepper<'a, D> {
    fn new(slab: Slab<'a>, equations: Equations, flux: Flux, cfl: f64) -> Self {
        let state = State::new(&slab.grid, equations, LAYOUT);
        let next = Field::state(&slab.grid, equations, LAYOUT.derived);
        Self { slab, flux, cfl, state, next, totals: Totals::none() }
    }
}

fn kernel<'a, const D: usize>(slab: &'a Slab, state: &State, flux: Flux) -> Kernel<'a, D> {
    let Equations::Barotropic(law) = state.equations;
    Kernel { grid: &slab.grid, shape: state.field.shape, law, flux }
}

impl<const D: usize> Scheme for Stepper<'_, D> {
    fn slab(&self) -> &Slab<'_> {
        &self.slab
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn state_mut(&mut self) -> &mut State {
        &mut self.state
    }

    fn refresh(&mut self) -> Totals {
        let kernel = kernel::<D>(&self.slab, &self.state, self.flux);
        self.totals = self.slab.update(&mut self.state.field, |row, out| kernel.survey(row, out));
        self.totals
    }

    /// δt = cfl / Σ max (|u| + c)/h, summed over the axes.
    fn propose(&mut self, _: &Step, _: &Logbook) -> f64 {
        self.cfl / self.totals.peaks.iter().map(|rate| rate.0).sum::<f64>()
    }

    /// A step that empties a cell is retaken at half its length. Above the stable limit that is a
    /// failure, which shorter steps would only hide.
    fn step(&mut self, time: f64, mut dt: f64, _: &mut Logbook) -> Result<Step, Failure> {
        let (kernel, old) = (kernel::<D>(&self.slab, &self.state, self.flux), &self.state.field);
        let most_retakes = if self.cfl <= STABLE_CFL { MAX_RETAKES } else { 0 };
        let mut retakes = 0;
        let totals = loop {
            let totals =
                self.slab.update(&mut self.next, |row, out| kernel.advance(old, dt, row, out));
            if totals.is_physical() || retakes == most_retakes {
                break totals;
            }
            retakes += 1;
            dt *= 0.5;
        };
        std::mem::swap(&mut self.state.field, &mut self.next);
        if !totals.is_physical() {
            return Err(failure_in_state(self, time + dt, Cause::Unphysical));
        }
        // What left the domain is the old state's flux.
        let energy_flux = std::mem::replace(&mut self.totals, totals).energy_flux;
        Ok(Step { retakes, ..Step::new(dt, &Totals { energy_flux, ..totals }) })
    }

    fn advice(&self, cause: &Cause) -> &'static str {
        match cause {
            Cause::Collapsed { .. } => {
                "Shorten `final_time`, or raise the smallest initial density."
            }
            _ if self.cfl > STABLE_CFL => "Lower `cfl`: an explicit scheme is stable up to 1.",
            _ => "Rescale the initial data or the pressure law, or lower `cfl`.",
        }
    }
}
