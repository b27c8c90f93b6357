//! The explicit Rusanov scheme: first order, unsplit, forward Euler.
//!
//! Internal to kconv. The state is updated in place, plane after plane. Each face's flux is
//! computed once, before either of its cells changes, and kept until the second cell needs it.
#![doc(hidden)]

mod flux;
mod kernel;
mod rows;
mod viscosity;

use std::ops::Range;

use kconv_core::buffer::Buffer;
use kconv_core::equations::{Equations, Form};
use kconv_core::failure::{Cause, Failure, VISCOUS_STEPS};
use kconv_core::field::Field;
use kconv_core::history::Step;
use kconv_core::logbook::Logbook;
use kconv_core::pressure::PressureLaw;
use kconv_core::scheme::{Scheme, failure_in_state};
use kconv_core::slab::{Slab, merged};
use kconv_core::state::{Layout, State};
use kconv_core::terms::{Viscosity, ViscousOperator};
use kconv_core::totals::Totals;
use kconv_core::vacuum::lift_to_floor;
use kconv_core::{dispatch, for_dimension};
use kconv_settings::method::Integrator;

use kernel::Kernel;
use viscosity::{Forces, Unchanged};

pub fn scheme<'a>(
    slab: Slab<'a>,
    law: PressureLaw,
    cfl: f64,
    viscosity: Option<Viscosity>,
) -> Box<dyn Scheme + 'a> {
    for_dimension!(Rusanov::new(slab, law, cfl, viscosity))
}

/// Memory for each stored cell: the density, the velocity and the sound speed, and on a graded mesh
/// perhaps a copy of them.
pub fn bytes_per_cell(dims: usize, is_graded: bool) -> usize {
    (1 + usize::from(is_graded)) * (2 + dims) * size_of::<f64>()
}

/// Neighbouring widths differ by less than this power of 2.
const MAX_RETAKES: u64 = 60;

/// Each thread keeps this many planes beside the state.
pub fn working_planes(is_viscous: bool) -> usize {
    if is_viscous { 5 } else { 3 }
}

/// ρ, u, and the sound speed c, from which p = ρc²/γ: one power a cell and step.
const LAYOUT: Layout = Layout { form: Form::Primitive, remembered: 0, derived: 1 };

struct Rusanov<'a, const D: usize> {
    slab: Slab<'a>,
    law: PressureLaw,
    cfl: f64,
    viscous: Option<ViscousOperator>,
    state: State,
    /// Of the present state. The peaks are max (|u| + c)/h along each axis.
    totals: Totals,
    workspaces: Vec<Workspace>,
    /// The state before the step, where a step may have to be retaken.
    backup: Option<Field<f64>>,
}

/// What one thread keeps while it works through its planes.
struct Workspace {
    /// The planes just outside the chunk, as they were before another thread changed them.
    below: Buffer<f64>,
    above: Buffer<f64>,
    /// Fluxes through the low faces of the next row along y, and of the next plane along z.
    fluxes: [Buffer<f64>; 2],
    /// Under viscosity.
    forces: Option<Forces>,
}

impl<'a, const D: usize> Rusanov<'a, D> {
    fn new(slab: Slab<'a>, law: PressureLaw, cfl: f64, viscosity: Option<Viscosity>) -> Self {
        let state = State::new(&slab.grid, Equations::Barotropic(law), LAYOUT);
        let shape = state.field.shape;
        let workspace = |_| Workspace {
            below: Buffer::zeroed(shape.plane_len),
            above: Buffer::zeroed(shape.plane_len),
            fluxes: [shape.row_len, shape.plane_len].map(Buffer::zeroed),
            forces: viscosity.map(|_| Forces::new(&slab.grid, &shape)),
        };
        let workspaces = slab.chunks.iter().map(workspace).collect();
        // A face takes the speed of its faster cell, and δt allows for that speed only over the same
        // cell's width. So a narrow cell beside a wide one can lose more mass than it has. Above the
        // stable limit a negative density is a failure, which shorter steps would only hide.
        let may_overdraw =
            cfl * slab.grid.largest_width_ratio() > Integrator::ForwardEuler.stable_cfl() + 1e-6;
        let backup = (may_overdraw && cfl <= Integrator::ForwardEuler.stable_cfl())
            .then(|| Field::state(&slab.grid, state.equations, LAYOUT.derived));
        let viscous = viscosity.map(|viscosity| ViscousOperator::new(viscosity, &slab.grid));
        Self { slab, law, cfl, viscous, state, totals: Totals::none(), workspaces, backup }
    }

    /// Updates the state in place, and returns its totals.
    fn advance(&mut self, dt: f64) -> Totals {
        let slab = &self.slab;
        let state = &self.state.field;
        let save_neighbours = |planes: Range<usize>, workspace: &mut Workspace| {
            workspace.below.copy_from_slice(state.plane(planes.start as isize - 1));
            workspace.above.copy_from_slice(state.plane(planes.end as isize));
        };
        match D {
            1 => {}
            // Two rows are copied sooner than a thread wakes.
            2 => slab
                .chunks
                .iter()
                .zip(&mut self.workspaces)
                .for_each(|(planes, workspace)| save_neighbours(planes.clone(), workspace)),
            _ => drop(slab.each_chunk(self.workspaces.iter_mut().collect(), save_neighbours)),
        }
        let kernel = Kernel::<D>::new(&slab.grid, self.state.field.shape, self.law);
        let tasks =
            slab.pieces(&mut self.state.field).into_iter().zip(&mut self.workspaces).collect();
        let totals = slab.reduce(slab.each_chunk(tasks, |planes, (piece, workspace)| {
            advance_chunk(&kernel, self.viscous.as_ref(), dt, planes, piece, workspace)
        }));
        slab.exchange(&mut self.state.field);
        totals
    }
}

/// Advances one thread's planes, and returns the totals of each.
fn advance_chunk<const D: usize>(
    kernel: &Kernel<D>,
    viscous: Option<&ViscousOperator>,
    dt: f64,
    planes: Range<usize>,
    mut rest: &mut [f64],
    workspace: &mut Workspace,
) -> Vec<Totals> {
    let grid = kernel.grid;
    let shape = kernel.shape;
    let Workspace { below, above, fluxes: [y_fluxes, z_fluxes], forces } = workspace;
    let mut totals = Vec::with_capacity(planes.len());
    for plane in planes.clone() {
        let values;
        (values, rest) = rest.split_at_mut(shape.plane_len);
        let next_plane: &[f64] = if rest.is_empty() { above } else { rest };
        let force = viscous.zip(forces.as_mut()).map(|(viscous, forces)| {
            let below = (plane == planes.start).then_some(&below[..]);
            let unchanged = Unchanged { below, own: values, rest, above };
            forces.move_to(viscous, grid, &shape, plane, unchanged)
        });
        let of_plane = merged(grid.rows_of(plane).map(|row| {
            let start = shape.line_start(row.line);
            let (earlier, later) = values.split_at_mut(start);
            let (own, later) = later.split_at_mut(shape.row_len);
            let next_rows: [&[f64]; 3] = [&[], if D == 3 { &*later } else { next_plane }, &next_plane[start..]];
            let mut low_fluxes: [&mut [f64]; 3] = [&mut [], &mut y_fluxes[..], &mut z_fluxes[start..]];
            dispatch!(grid.isa, simd => {
                if D == 3 && row.line == 0 {
                    kernel.first_fluxes(simd, 1, &earlier[start - shape.row_len..], own, low_fluxes[1]);
                }
                if D > 1 && plane == planes.start {
                    kernel.first_fluxes(simd, D - 1, &below[start..], own, low_fluxes[D - 1]);
                }
                let force = force.map(|force| force.row(row.line));
                kernel.advance(simd, (row, own), dt, next_rows, &mut low_fluxes, force);
            });
            let totals = kernel.totals(row, own);
            if totals.rho_min >= f64::MIN_POSITIVE {
                return totals;
            }
            lift_to_floor(grid, &shape, own, f64::MIN_POSITIVE);
            kernel.totals(row, own)
        }));
        let viscous = force.map(|force| force.balance).unwrap_or_default();
        totals.push(Totals { viscous, ..of_plane });
        shape.close_plane(grid, values);
    }
    totals
}

impl<const D: usize> Scheme for Rusanov<'_, D> {
    fn slab(&self) -> &Slab<'_> {
        &self.slab
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn state_mut(&mut self) -> &mut State {
        &mut self.state
    }

    fn is_viscous(&self) -> bool {
        self.viscous.is_some()
    }

    fn refresh(&mut self) -> Totals {
        let kernel = Kernel::<D>::new(&self.slab.grid, self.state.field.shape, self.law);
        self.totals =
            self.slab.update(&mut self.state.field, |row, values| kernel.totals(row, values));
        self.totals
    }

    /// δt = cfl / (Σ max (|u| + c)/h + the viscosity's stiffness), summed over the axes.
    fn propose(&mut self, _: &Step, _: &Logbook) -> f64 {
        let Totals { peaks, rho_min, .. } = self.totals;
        let of_viscosity =
            |own: &ViscousOperator| own.stiffness(&self.slab.grid, self.law.gamma, rho_min);
        let stiffness = self.viscous.as_ref().map_or(0.0, of_viscosity);
        self.cfl / (peaks.iter().map(|rate| rate.0).sum::<f64>() + stiffness)
    }

    fn longest_step_under_forces(&mut self, _: f64) -> Option<f64> {
        None
    }

    fn step(&mut self, time: f64, mut dt: f64, _: &mut Logbook) -> Result<Step, Failure> {
        if let Some(backup) = &mut self.backup {
            backup.values_mut().copy_from_slice(self.state.field.values());
        }
        let mut totals = self.advance(dt);
        let mut retakes = 0;
        while !totals.is_physical() {
            let backup = match &self.backup {
                Some(backup) if retakes < MAX_RETAKES => backup,
                _ => return Err(failure_in_state(self, time + dt, Cause::Unphysical)),
            };
            self.state.field.values_mut().copy_from_slice(backup.values());
            retakes += 1;
            dt *= 0.5;
            totals = self.advance(dt);
        }
        // The step is explicit, so what left the domain is the old state's flux.
        let energy_flux = std::mem::replace(&mut self.totals, totals).energy_flux;
        Ok(Step { retakes, ..Step::new(dt, &Totals { energy_flux, ..totals }) })
    }

    fn advice(&self, cause: &Cause) -> &'static str {
        match cause {
            _ if cause.is_of_short_steps() && self.is_viscous() => VISCOUS_STEPS,
            _ if cause.is_of_short_steps() => {
                "The fastest wave is too fast for this mesh and final time: shorten `final_time`, \
                 raise `cfl`, or raise the smallest initial density."
            }
            _ if self.cfl > Integrator::ForwardEuler.stable_cfl() => {
                "Lower Rusanov's `cfl`: it is stable up to 1."
            }
            _ => "Rescale the initial data or the pressure law, or lower `cfl`.",
        }
    }
}
