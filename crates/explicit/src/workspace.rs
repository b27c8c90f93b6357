//! What a step works on, and the rescue of a pass that leaves a density or a pressure not positive.

use kconv_core::equations::{Form, System};
use kconv_core::field::Field;
use kconv_core::grid::Row;
use kconv_core::slab::{Slab, merged};
use kconv_core::state::{Layout, State};
use kconv_core::terms::{Terms, Viscous};
use kconv_core::totals::Totals;
use kconv_settings::method::{Explicit, Flux, Integrator, Reconstruction};

use crate::buffers::Pool;
use crate::diagnostics::{Diagnostics, has_inadmissible_cell};
use crate::flux::{Diffusion, Shocks};
use crate::flux_correction::FluxCorrection;
use crate::steady::Steady;
use crate::strip::Place;
use crate::sweep::Sweep;
use crate::uniform::{self, UniformState};
use crate::{integrator, open_ends, positivity};

const LAYOUT: Layout = Layout { form: Form::Conserved, remembered: 0, derived: 0 };
/// A first-order flux may move the trouble to a neighbour, so a pass is tried this often.
const MAX_RESCUES: usize = 8;

pub fn finds_shocks(method: Explicit, dims: usize) -> bool {
    method.flux == Flux::RobustHllc && dims > 1
}

pub fn corrects_fluxes(method: Explicit, dims: usize) -> bool {
    method.reconstruction == Reconstruction::CharacteristicWeno5 && dims > 1
}

/// What a pass over the mesh reads, apart from states.
pub struct Discretisation<'a, G, const D: usize> {
    pub slab: Slab<'a>,
    pub gas: G,
    pub method: Explicit,
    pub diffusion: Diffusion,
    pub terms: Terms,
    /// The split scheme takes it apart from the other terms.
    pub split_viscosity: Option<Viscous>,
    /// Whether WENO's velocities are bounded.
    pub bounds_velocities: bool,
    /// Of Uⁿ.
    pub shocks: Option<Shocks>,
    /// Of the state that the pass reads.
    pub correction: Option<FluxCorrection<G, D>>,
    pub steady: Option<Steady>,
    pub pool: Pool,
}

pub struct Workspace<'a, G, const D: usize> {
    pub scheme: Discretisation<'a, G, D>,
    /// Uⁿ, and its uniform strips.
    pub state: State,
    pub uniform: Vec<UniformState>,
    /// The state that is being built, and then the one before it.
    pub registers: Vec<Register>,
    pub clock: Clock,
    /// Of the last rescue.
    marks: Option<Field<f64>>,
}

/// The time that the split scheme gives the formulas for sources and boundaries.
#[derive(Clone, Copy)]
pub enum Clock {
    Running,
    /// At t = 0.
    Stopped,
}

impl Clock {
    pub fn at(self, time: f64) -> f64 {
        match self {
            Self::Running => time,
            Self::Stopped => 0.0,
        }
    }
}

pub struct Register {
    pub field: Field<f64>,
    pub uniform: Vec<UniformState>,
}

/// A step or a pass whose cells are all admissible.
pub struct Success {
    pub totals: Totals,
    pub rescued_cells: u64,
}

impl<G: System, const D: usize> Discretisation<'_, G, D> {
    /// Above the stable limit a negative density is a failure, which a rescue would only hide.
    pub fn may_rescue(&self) -> bool {
        self.method.cfl <= self.method.integrator.stable_cfl()
    }

    pub fn sweep<'s>(
        &'s self,
        state: &'s Field<f64>,
        troubled: Option<&'s Field<f64>>,
    ) -> Sweep<'s, G, D> {
        let Self { gas, method, diffusion, bounds_velocities, .. } = *self;
        Sweep {
            grid: &self.slab.grid,
            gas,
            method,
            diffusion,
            state,
            troubled,
            bounds_velocities,
            split_step: None,
            shocks: self.shocks.as_ref(),
            correction: self.correction.as_ref(),
            steady: self.steady.as_ref().map(|steady| &steady.profile),
        }
    }

    pub fn diagnostics(&self, of: &Field<f64>, needs_totals: bool) -> Diagnostics<'_, G, D> {
        Diagnostics { grid: &self.slab.grid, shape: of.shape, gas: self.gas, needs_totals }
    }

    /// Lets `change` write each row first. Also applies the floors, and fills the ghost cells but those of
    /// open ends.
    pub fn totals_after(
        &self,
        field: &mut Field<f64>,
        change: impl Fn(Row, &mut [f64]) + Sync,
    ) -> Totals {
        let diagnostics = self.diagnostics(field, true);
        self.slab.update(field, |row, values| {
            change(row, values);
            // As after any stage, there is no −0.
            for value in values.iter_mut() {
                *value += 0.0;
            }
            let of_strip = |place| diagnostics.scaled(row, diagnostics.of(place, values));
            merged(Place::all_in(diagnostics.grid, row).map(of_strip))
        })
    }
}

impl<'a, G: System, const D: usize> Workspace<'a, G, D> {
    pub fn new(slab: Slab<'a>, gas: G, method: Explicit, mut terms: Terms, h: f64) -> Self {
        let grid = &slab.grid;
        let equations = gas.equations();
        let is_split = method.integrator == Integrator::Hancock;
        let split_viscosity = terms.viscous.take_if(|_| is_split);
        let register = |_| Register {
            field: Field::state(grid, equations, 0),
            uniform: vec![None; grid.planes.len() * uniform::strips_in_a_plane(grid)],
        };
        Self {
            state: State::new(grid, equations, LAYOUT),
            uniform: Vec::new(),
            registers: (0..integrator::registers(method.integrator)).map(register).collect(),
            clock: Clock::Running,
            marks: None,
            scheme: Discretisation {
                shocks: finds_shocks(method, D).then(|| Shocks::new(grid)),
                correction: corrects_fluxes(method, D).then(|| FluxCorrection::new(grid, gas)),
                diffusion: method
                    .exponents
                    .map_or_else(Diffusion::default, |own| Diffusion::new(own, h)),
                slab,
                gas,
                method,
                terms,
                split_viscosity,
                bounds_velocities: false,
                steady: None,
                pool: Pool::default(),
            },
        }
    }

    /// Lets `pass` build the first register, again with first-order fluxes around the cells that it
    /// leaves inadmissible.
    pub fn with_rescue(
        &mut self,
        pass: impl Fn(&mut Self, Option<&Field<f64>>) -> Totals,
    ) -> Option<Success> {
        let totals = pass(self, None);
        if has_inadmissible_cell(&totals) {
            self.rescue(pass)
        } else {
            Some(Success { totals, rescued_cells: 0 })
        }
    }

    fn rescue(
        &mut self,
        pass: impl Fn(&mut Self, Option<&Field<f64>>) -> Totals,
    ) -> Option<Success> {
        if self.scheme.method.reconstruction == Reconstruction::Constant
            || !self.scheme.may_rescue()
        {
            return None;
        }
        let mut marks =
            self.marks.take().unwrap_or_else(|| Field::scalars(&self.scheme.slab.grid, 1));
        marks.values_mut().fill(0.0);
        let mut success = None;
        let mut marked_before = 0;
        for _ in 0..MAX_RESCUES {
            let Discretisation { slab, gas, .. } = &self.scheme;
            let rescued_cells =
                positivity::mark::<G, D>(slab, *gas, &self.registers[0].field, &mut marks);
            if rescued_cells == marked_before {
                break;
            }
            marked_before = rescued_cells;
            let totals = pass(self, Some(&marks));
            if !has_inadmissible_cell(&totals) {
                success = Some(Success { totals, rescued_cells });
                break;
            }
        }
        self.marks = Some(marks);
        success
    }

    /// Fills the ghost cells at the open ends of a register, or else of Uⁿ.
    pub fn fill_open_ends(&mut self, register: Option<usize>) {
        let State { field, exterior, .. } = &mut self.state;
        let field = register.map_or(field, |register| &mut self.registers[register].field);
        for axis in 0..D {
            open_ends::fill_ghosts(&self.scheme.slab.grid, exterior, axis, field);
        }
    }
}
