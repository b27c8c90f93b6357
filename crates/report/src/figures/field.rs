//! What a figure of the state can show: a stored variable, or one that follows from them.

use kconv_core::named::Named;
use kconv_plot::Label;
use kconv_settings::outputs::Derived;
use kconv_store::Result;
use kconv_store::gas::Gas;

use kconv_analysis::follower::Follower;
use kconv_analysis::gradients::steepness;
use kconv_analysis::projection::Target;
use kconv_analysis::results::CaseResults;
use kconv_analysis::state::State;

/// The k in 1 − exp(−k |∇ρ|/max |∇ρ|), after Quirk and Karni (1996).
const CONTRAST: f64 = 15.0;

#[derive(Clone, Copy)]
enum Origin<'a> {
    Stored(usize),
    Derived(Derived, &'a Gas),
    /// Of this variable.
    Schlieren(usize),
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: &'a str,
    /// A range below this is rounding noise.
    pub noise: f64,
    source: Origin<'a>,
}

impl<'a> Field<'a> {
    pub fn stored(results: &'a CaseResults, variable: usize) -> Self {
        let sequence = &results.sequence;
        let volume = sequence.domain().volume();
        let noise = results.rounding(variable) * sequence.divisor(volume) / volume;
        Self { name: &sequence.variables()[variable], noise, source: Origin::Stored(variable) }
    }

    pub fn all_stored(results: &'a CaseResults) -> Vec<Self> {
        (0..results.sequence.variables().len())
            .map(|variable| Self::stored(results, variable))
            .collect()
    }

    /// Those of `wanted` that the flow has, and that are not stored anyway.
    pub fn derived(results: &'a CaseResults, wanted: impl Fn(Derived) -> bool) -> Vec<Self> {
        let is_stored =
            |name: &str| results.sequence.variables().iter().any(|stored| stored == name);
        let all = Derived::ALL.iter().filter(|(name, field)| wanted(*field) && !is_stored(name));
        all.filter_map(|&(name, field)| Self::one_derived(results, name, field)).collect()
    }

    fn one_derived(results: &'a CaseResults, name: &'a str, field: Derived) -> Option<Self> {
        let sequence = &results.sequence;
        let gas = sequence.record.gas.as_ref();
        let width = sequence.mesh().smallest_width();
        if field == Derived::Schlieren {
            let named = sequence.variables().iter().position(|name| name == "rho");
            let density = gas.map(|gas| gas.density).or(named).unwrap_or(0);
            let noise = Self::stored(results, density).noise / width;
            return Some(Self { name, noise, source: Origin::Schlieren(density) });
        }
        let gas = gas.filter(|gas| field.exists_with(gas.motion.len()))?;
        // The momentum's noise is 10⁻¹² of the density.
        let noise = match field {
            Derived::Pressure => 0.0,
            Derived::Vorticity => 1e-12 / width,
            _ => 1e-12,
        };
        Some(Self { name, noise, source: Origin::Derived(field, gas) })
    }

    pub fn is_schlieren(&self) -> bool {
        matches!(self.source, Origin::Schlieren(_))
    }

    pub fn symbol(&self) -> Label {
        Label::symbol(self.name)
    }

    /// 0 where the field is flat, and nearly 1 where it is steep.
    fn shaded(&self, slopes: Vec<f64>) -> Vec<f64> {
        let steepest =
            slopes.iter().copied().fold((1e3 * self.noise).max(f64::MIN_POSITIVE), f64::max);
        slopes.into_iter().map(|slope| 1.0 - (-CONTRAST * slope / steepest).exp()).collect()
    }

    /// Of one member of the sequence. A primitive field is that of the averages over the target's cells.
    pub fn sample(&self, target: &Target, states: &[State], member: usize) -> Result<Vec<f64>> {
        let stored = |variable: usize| target.sample(&states[member], variable);
        let (field, gas) = match self.source {
            Origin::Stored(variable) => return stored(variable),
            Origin::Schlieren(variable) => {
                return Ok(self.shaded(target.sample(&steepness(&states[member], variable), 0)?));
            }
            Origin::Derived(Derived::Vorticity, _) => {
                let state =
                    State { followers: vec![Follower::Vorticity], ..states[member].clone() };
                return target.sample(&state, state.stored_variables);
            }
            Origin::Derived(field, gas) => (field, gas),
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
