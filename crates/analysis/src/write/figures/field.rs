//! What a figure of the state can show: a stored variable, or one that follows from them.

use kconv_core::named::Named;
use kconv_plot::Label;
use kconv_settings::outputs::Derived;
use kconv_store::Result;
use kconv_store::gas::Gas;

use crate::projection::Target;
use crate::results::CaseResults;
use crate::state::State;

#[derive(Clone, Copy)]
enum Source<'a> {
    Stored(usize),
    Derived(Derived, &'a Gas),
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: &'a str,
    /// A range below this is rounding noise.
    pub noise: f64,
    source: Source<'a>,
}

impl<'a> Field<'a> {
    pub fn stored(results: &'a CaseResults, variable: usize) -> Self {
        let sequence = &results.sequence;
        let volume = sequence.domain().volume();
        let noise = results.rounding(variable) * sequence.divisor(volume) / volume;
        Self { name: &sequence.variables()[variable], noise, source: Source::Stored(variable) }
    }

    pub fn all_stored(results: &'a CaseResults) -> Vec<Self> {
        (0..results.sequence.variables().len())
            .map(|variable| Self::stored(results, variable))
            .collect()
    }

    /// Those of `wanted` that the flow has, and that are not stored anyway.
    pub fn derived(results: &'a CaseResults, wanted: impl Fn(Derived) -> bool) -> Vec<Self> {
        let Some(gas) = &results.sequence.record.gas else { return Vec::new() };
        let is_stored =
            |name: &str| results.sequence.variables().iter().any(|stored| stored == name);
        let all = Derived::ALL.iter().filter(|(name, field)| {
            wanted(*field) && field.exists_with(gas.motion.len()) && !is_stored(name)
        });
        let field = |&(name, field): &(&'a str, Derived)| {
            // The momentum's noise is 10⁻¹² of the density.
            let noise = if field == Derived::Pressure { 0.0 } else { 1e-12 };
            Self { name, noise, source: Source::Derived(field, gas) }
        };
        all.map(field).collect()
    }

    pub fn symbol(&self) -> Label {
        match self.source {
            Source::Derived(Derived::Speed, _) => Label::markup("|*u*|"),
            _ => Label::symbol(self.name),
        }
    }

    /// Of one member of the sequence. A derived field is that of the averages over the target's cells.
    pub fn sample(&self, target: &Target, states: &[State], member: usize) -> Result<Vec<f64>> {
        let stored = |variable: usize| target.sample(&states[member], variable);
        let (field, gas) = match self.source {
            Source::Stored(variable) => return stored(variable),
            Source::Derived(field, gas) => (field, gas),
        };
        let rho = stored(gas.density)?;
        let velocity = |axis: usize| -> Result<Vec<f64>> {
            let motion = stored(gas.motion[axis])?.into_iter().zip(&rho);
            Ok(motion.map(|(m, rho)| if gas.motion_is_velocity { m } else { m / rho }).collect())
        };
        match (field, field.axis()) {
            (_, Some(axis)) => velocity(axis),
            (Derived::Speed, _) => {
                (0..gas.motion.len()).try_fold(vec![0.0; rho.len()], |speeds, axis| {
                    Ok(velocity(axis)?
                        .into_iter()
                        .zip(speeds)
                        .map(|(u, speed)| u.hypot(speed))
                        .collect())
                })
            }
            _ => {
                let state = &states[member];
                let gas = states[member].gas.as_ref().unwrap_or(gas);
                let all: Vec<_> = (0..state.stored_variables).map(stored).collect::<Result<_>>()?;
                Ok((0..rho.len()).map(|x| gas.pressure(|variable| all[variable][x])).collect())
            }
        }
    }
}
