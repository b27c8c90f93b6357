//! What a pass over the mesh reads, apart from states.

use kconv_core::equations::System;
use kconv_core::field::Field;
use kconv_core::grid::Row;
use kconv_core::slab::{Slab, merged};
use kconv_core::terms::{Terms, Viscous};
use kconv_core::totals::Totals;
use kconv_settings::method::{Explicit, Flux, Integrator, Reconstruction};

use crate::buffers::Pool;
use crate::diagnostics::Diagnostics;
use crate::flux::{Diffusion, Shocks};
use crate::flux_correction::FluxCorrection;
use crate::steady::Steady;
use crate::strip::Place;
use crate::sweep::Sweep;

pub fn finds_shocks(method: Explicit, dims: usize) -> bool {
    matches!(method.flux, Flux::RobustHllc | Flux::LowMachHllc) && dims > 1
}

pub fn corrects_fluxes(method: Explicit, dims: usize) -> bool {
    method.reconstruction == Reconstruction::CharacteristicWeno5 && dims > 1
}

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

impl<'a, G: System, const D: usize> Discretisation<'a, G, D> {
    pub fn new(slab: Slab<'a>, gas: G, method: Explicit, mut terms: Terms, h: f64) -> Self {
        let grid = &slab.grid;
        let split_viscosity = terms.viscous.take_if(|_| method.integrator.is_split());
        Self {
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
            pool: Pool::new(Vec::new()),
        }
    }

    /// Whether a split step takes its parts backwards every second time.
    pub fn alternates(&self) -> bool {
        let has_order_of_axes = D > 1 && self.method.integrator == Integrator::Hancock;
        has_order_of_axes || self.split_viscosity.is_some()
    }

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
