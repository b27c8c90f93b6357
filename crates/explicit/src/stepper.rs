//! A step: its stages, and their rescue where a density or a pressure would not stay positive.

use kconv_core::equations::System;
use kconv_core::failure::{Cause, Failure};
use kconv_core::field::Field;
use kconv_core::history::Step;
use kconv_core::logbook::Logbook;
use kconv_core::scheme::{Scheme, failure_in_state};
use kconv_core::slab::{Slab, merged};
use kconv_core::state::{Form, Layout, State};
use kconv_core::terms::{Stepping, Terms};
use kconv_core::totals::Totals;
use kconv_settings::method::{Explicit, Method, Reconstruction};

use crate::diagnostics::{Diagnostics, has_inadmissible_cell};
use crate::integrator::Coefficients;
use crate::stage::Stage;
use crate::strip::Place;
use crate::sweep::Sweep;
use crate::uniform::{self, UniformState};
use crate::update::Update;
use crate::{integrator, open_ends, positivity};

const LAYOUT: Layout = Layout { form: Form::Conserved, remembered: 0, derived: 0 };
/// Neighbouring widths differ by less than this power of 2.
const MAX_RETAKES: u64 = 60;
/// A first-order flux may move the trouble to a neighbour, so a stage is tried this often.
const MAX_RESCUES: usize = 8;

pub struct Stepper<'a, G, const D: usize> {
    slab: Slab<'a>,
    gas: G,
    method: Explicit,
    terms: Terms,
    state: State,
    /// Of `state`.
    totals: Totals,
    uniform: Vec<UniformState>,
    /// The stage that is being built, and then the one before it.
    stages: Vec<Register>,
    /// Of the last rescue.
    marks: Option<Field<f64>>,
}

struct Register {
    field: Field<f64>,
    uniform: Vec<UniformState>,
}

#[derive(Clone, Copy)]
struct StageOf {
    dt: f64,
    number: usize,
    bounds_velocities: bool,
}

/// A step or a stage whose cells are all admissible.
struct Success {
    totals: Totals,
    rescued_cells: u64,
}

impl<'a, G: System, const D: usize> Stepper<'a, G, D> {
    pub fn new(slab: Slab<'a>, gas: G, method: Explicit, terms: Terms) -> Self {
        let grid = &slab.grid;
        let equations = gas.equations();
        let register = |_| Register {
            field: Field::state(grid, equations, 0),
            uniform: vec![None; grid.planes.len() * uniform::strips_in_a_plane(grid)],
        };
        Self {
            uniform: Vec::new(),
            terms,
            state: State::new(grid, equations, LAYOUT),
            totals: Totals::none(),
            stages: (0..integrator::registers(method.integrator)).map(register).collect(),
            marks: None,
            slab,
            gas,
            method,
        }
    }

    /// Above the stable limit a negative density is a failure, which a rescue would only hide.
    fn may_rescue(&self) -> bool {
        self.method.cfl <= Explicit::STABLE_CFL
    }

    /// Builds a step in the first of `stages`.
    fn attempt(
        &mut self,
        time: f64,
        dt: f64,
        bounds_velocities: bool,
    ) -> Result<Option<Success>, Failure> {
        let mut step = Success { totals: Totals::none(), rescued_cells: 0 };
        for (number, &Coefficients { w, c }) in
            integrator::coefficients(self.method.integrator).iter().enumerate()
        {
            self.terms.move_to(&self.slab, time + c * dt)?;
            self.stages.reverse();
            let Some(stage) = self.rescued_stage(StageOf { dt, number, bounds_velocities }) else {
                return Ok(None);
            };
            open_ends::fill_ghosts(
                &self.slab.grid,
                &self.state.far_field,
                &mut self.stages[0].field,
            );
            step.rescued_cells += stage.rescued_cells;
            // The outflow goes through the stages as the state does.
            step.totals = Totals {
                energy_flux: w * (step.totals.energy_flux + stage.totals.energy_flux),
                entropy_flux: w * (step.totals.entropy_flux + stage.totals.entropy_flux),
                ..stage.totals
            };
        }
        Ok(step.totals.is_physical().then_some(step))
    }

    fn rescued_stage(&mut self, stage: StageOf) -> Option<Success> {
        let totals = self.stage(stage, None);
        if !has_inadmissible_cell(&totals) {
            return Some(Success { totals, rescued_cells: 0 });
        } else if self.method.reconstruction == Reconstruction::Constant || !self.may_rescue() {
            return None;
        }
        let mut marks = self.marks.take().unwrap_or_else(|| Field::scalars(&self.slab.grid, 1));
        marks.values_mut().fill(0.0);
        let mut success = None;
        let mut marked_before = 0;
        for _ in 0..MAX_RESCUES {
            let rescued_cells =
                positivity::mark::<G, D>(&self.slab, self.gas, &self.stages[0].field, &mut marks);
            if rescued_cells == marked_before {
                break;
            }
            marked_before = rescued_cells;
            let totals = self.stage(stage, Some(&marks));
            if !has_inadmissible_cell(&totals) {
                success = Some(Success { totals, rescued_cells });
                break;
            }
        }
        self.marks = Some(marks);
        success
    }

    fn stage(
        &mut self,
        StageOf { dt, number, bounds_velocities }: StageOf,
        troubled: Option<&Field<f64>>,
    ) -> Totals {
        let Self { gas, method, .. } = *self;
        let grid = &self.slab.grid;
        let start = &self.state.field;
        let weight = integrator::coefficients(method.integrator)[number].w;
        let (out, earlier) = self.stages.split_at_mut(1);
        let (state, uniform) = if number == 0 {
            (start, &self.uniform)
        } else {
            (&earlier[0].field, &earlier[0].uniform)
        };
        let stage = Stage::<G, D> {
            sweep: Sweep { isa: grid.isa, gas, method, state, troubled, bounds_velocities },
            update: Update { grid, start, state, weight, dt, terms: &self.terms },
            diagnostics: Diagnostics {
                grid,
                shape: start.shape,
                gas,
                needs_totals: number + 1 == method.integrator.stages(),
            },
            reach: Method::Explicit(method).traits().reach.max(self.terms.reach()),
            uniform: [&self.uniform, uniform],
        };
        stage.run(&self.slab, &mut out[0].field, &mut out[0].uniform)
    }
}

impl<G: System, const D: usize> Scheme for Stepper<'_, G, D> {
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
        let grid = &self.slab.grid;
        let State { field, far_field, .. } = &mut self.state;
        let diagnostics =
            Diagnostics::<G, D> { grid, shape: field.shape, gas: self.gas, needs_totals: true };
        self.totals = self.slab.update(field, |row, values| {
            // As after any stage, there is no −0.
            for value in values.iter_mut() {
                *value += 0.0;
            }
            merged(
                Place::all_in(grid, row)
                    .map(|place| diagnostics.scaled(row, diagnostics.of(place, values))),
            )
        });
        let places = grid.rows().flat_map(|row| Place::all_in(grid, row));
        self.uniform =
            places.map(|place| uniform::of(&field.shape, field.row(place.row), place)).collect();
        open_ends::fill_ghosts(grid, far_field, field);
        self.totals
    }

    /// δt = cfl / Σ max (|u| + c)/h, summed over the axes.
    fn propose(&mut self, _: &Step, _: &Logbook) -> f64 {
        self.method.cfl / self.totals.peaks[..D].iter().map(|rate| rate.0).sum::<f64>()
    }

    fn longest_step_under_forces(&mut self, time: f64) -> Option<f64> {
        let stepping = Stepping {
            cfl: self.method.cfl,
            has_one_stage: self.method.integrator.stages() == 1,
            acoustic_rate: self.totals.peaks[..D].iter().map(|rate| rate.0).fold(0.0, f64::max),
        };
        self.terms.longest_step(&self.slab, &self.state, time, stepping)
    }

    /// A step that first-order fluxes do not rescue is retaken at half its length.
    fn step(&mut self, time: f64, mut dt: f64, logbook: &mut Logbook) -> Result<Step, Failure> {
        let most_retakes = if self.may_rescue() { MAX_RETAKES } else { 0 };
        let bounds_velocities =
            self.method.reconstruction == Reconstruction::Weno5 && logbook.rescued_cells > 0;
        let mut retakes = 0;
        let mut outcome = self.attempt(time, dt, bounds_velocities)?;
        while outcome.is_none() && retakes < most_retakes {
            retakes += 1;
            dt *= 0.5;
            outcome = self.attempt(time, dt, bounds_velocities)?;
        }
        std::mem::swap(&mut self.state.field, &mut self.stages[0].field);
        std::mem::swap(&mut self.uniform, &mut self.stages[0].uniform);
        let Some(Success { totals, rescued_cells }) = outcome else {
            return Err(failure_in_state(self, time + dt, Cause::Unphysical));
        };
        self.totals = totals;
        logbook.rescued_cells += rescued_cells;
        Ok(Step { retakes, ..Step::new(dt, &totals) })
    }

    fn advice(&self, cause: &Cause) -> &'static str {
        match cause {
            Cause::TooManySteps { .. } if self.terms.is_empty() => {
                "Shorten `final_time`, or take coarser meshes."
            }
            Cause::TooManySteps { .. } => {
                "A step must resolve `gravity` and `source` too, which is hardest in cold gas: shorten \
                 `final_time`, or raise the initial pressure."
            }
            _ if self.terms.has_source() => {
                "See whether `source` takes away more mass or energy than there is."
            }
            Cause::Collapsed { .. } if G::HAS_ENERGY && !self.terms.is_empty() => {
                "Under `gravity`, cold gas can lose its pressure in the kinetic energy: raise the initial \
                 pressure, or take an `integrator` of more stages."
            }
            Cause::Collapsed { .. } => {
                "Shorten `final_time`, or raise the smallest initial density."
            }
            _ if !self.may_rescue() => "Lower `cfl`: an explicit scheme is stable up to 1.",
            _ => "Rescale the initial data or the pressure law, or lower `cfl`.",
        }
    }
}
