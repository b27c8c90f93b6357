//! What the time loop needs from a scheme.

use crate::failure::{Cause, Failure};
use crate::field::Field;
use crate::history::Step;
use crate::logbook::Logbook;
use crate::pressure::PressureLaw;
use crate::slab::{Largest, Slab};
use crate::totals::Totals;

pub trait Scheme {
    fn slab(&self) -> &Slab<'_>;

    fn law(&self) -> PressureLaw;

    /// The density, the velocity, then the scheme's own components, which start at zero.
    fn state(&self) -> &Field<f64>;

    fn state_mut(&mut self) -> &mut Field<f64>;

    /// How many leading components determine all later steps. A checkpoint holds these.
    fn persistent_components(&self) -> usize;

    /// Derives ghost cells and all else from the persistent components, once they have been set.
    fn refresh(&mut self) -> Totals;

    /// The length that the scheme's rule gives the step after `last`. May be infinite.
    fn propose(&mut self, last: &Step, logbook: &Logbook) -> f64;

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
    let (slab, state) = (scheme.slab(), scheme.state());
    let place = slab.worst_cell(|row, x| {
        let value = |component| state.cells(row, component, x + 1)[x];
        let speed: f64 = (1..=slab.grid.dims()).map(|component| value(component).abs()).sum();
        // Trouble starts where the fluid is thin and fast.
        if value(0) > 0.0 && value(0).is_finite() { (1.0 + speed) / value(0) } else { f64::NAN }
    });
    Failure { time, place, advice: scheme.advice(&cause), cause }
}

/// The largest spread of a component of the state: of ρ over max ρ, or of u over max |u| + c.
pub fn amplitude_of_state(scheme: &dyn Scheme) -> f64 {
    let (slab, state) = (scheme.slab(), scheme.state());
    let cells = slab.grid.mesh.cells(0);
    let range = |component| {
        let largest = |sign: f64| {
            let of_row = |row| {
                let values = state.cells(row, component, cells);
                Largest(values.iter().fold(f64::MIN, |most, value| most.max(sign * value)))
            };
            slab.scan(of_row).0
        };
        [-largest(-1.0), largest(1.0)]
    };
    let [thinnest, densest] = range(0);
    let velocities: Vec<_> = (1..=slab.grid.dims()).map(range).collect();
    let fastest = velocities.as_flattened().iter().fold(0.0, |most: f64, u| most.max(u.abs()));
    let speed = fastest + scheme.law().sound_speed(densest);
    velocities
        .iter()
        .map(|[low, high]| (high - low) / speed)
        .fold(1.0 - thinnest / densest, f64::max)
}
