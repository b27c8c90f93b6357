//! What the time loop needs from a scheme.

use crate::equations::Motion;
use crate::exterior::Exterior;
use crate::failure::{Cause, Failure};
use crate::given::Given;
use crate::history::Step;
use crate::logbook::Logbook;
use crate::slab::Slab;
use crate::state::State;
use crate::totals::Totals;

pub trait Scheme {
    fn slab(&self) -> &Slab<'_>;

    fn state(&self) -> &State;

    fn state_mut(&mut self) -> &mut State;

    fn is_viscous(&self) -> bool;

    /// Takes the present state as the one that `far-field` ends keep.
    fn set_exterior(&mut self, given: Option<Given>) {
        let State { field, equations, layout, .. } = self.state();
        self.state_mut().exterior =
            Exterior::new(&self.slab().grid, field, *equations, layout.form, given);
    }

    /// Takes the present state as one to keep steady, if the scheme can. The state must then be set anew.
    fn hold_equilibrium(&mut self) {}

    /// Derives ghost cells and all else from the persistent components, once they have been set.
    fn refresh(&mut self) -> Totals;

    /// The length that the scheme's rule gives the step after `last`. May be infinite.
    fn propose(&mut self, last: &Step, logbook: &Logbook) -> f64;

    /// The longest step from `time` that resolves gravity and the source. None if there are no
    /// forces, or if the step is not the scheme's to choose.
    fn longest_step_under_forces(&mut self, time: f64) -> Option<f64>;

    /// How many more steps complete a group whose errors cancel if they are equally long.
    fn steps_left_in_group(&self, _: &Logbook) -> usize {
        1
    }

    /// Takes one step from `time`: of length `dt`, or shorter if the rule retakes steps.
    fn step(&mut self, time: f64, dt: f64, logbook: &mut Logbook) -> Result<Step, Failure>;

    /// What the user can change to avoid a failure.
    fn advice(&self, cause: &Cause) -> &'static str;
}

/// Boxes `$scheme::<D>::new(…)` for the dimension of a slab.
#[macro_export]
macro_rules! for_dimension {
    ($scheme:ident::new($slab:ident $(, $argument:expr)*)) => {
        match $slab.grid.dims() {
            1 => Box::new($scheme::<1>::new($slab $(, $argument)*)),
            2 => Box::new($scheme::<2>::new($slab $(, $argument)*)),
            _ => Box::new($scheme::<3>::new($slab $(, $argument)*)),
        }
    };
}

/// A failure placed at the cell of the state that shows it best.
pub fn failure_in_state(scheme: &dyn Scheme, time: f64, cause: Cause) -> Failure {
    // Trouble starts where the fluid is thin and fast.
    let trouble = |Motion { rho, u, sound_speed }| {
        let speed: f64 = u.iter().map(|u| u.abs()).sum();
        if rho > 0.0 && (rho + sound_speed).is_finite() { (1.0 + speed) / rho } else { f64::NAN }
    };
    let (slab, state) = (scheme.slab(), scheme.state());
    let cells = 0..slab.grid.mesh.cells(0);
    let place =
        slab.worst_cell(|row| cells.clone().map(move |x| trouble(state.motion_near(row, x, 0, 0))));
    Failure { time, place, advice: scheme.advice(&cause), cause }
}
