//! The system of equations, and its pressure law.

use kconv_core::equations::Equations;
use kconv_core::pressure::PressureLaw;

use super::scope::Scope;
use crate::keys::Pressure;
use crate::problem::Problem;

/// `base` supplies what the block leaves out.
pub fn equations(
    block: &Pressure,
    base: Option<Equations>,
    scope: &mut Scope,
) -> Result<Equations, Problem> {
    let base = base.map(Equations::law);
    let a =
        block.a.as_ref().map_or(Ok(base.map_or(1.0, |law| law.a)), |a| scope.positive(a, "a"))?;
    let gamma = match (&block.gamma, base) {
        (Some(gamma), _) => scope.checked(gamma, "gamma", "at least 1", |gamma| gamma >= 1.0)?,
        (None, Some(base)) => base.gamma,
        (None, None) => return Err(block.place.problem("the key `gamma` is missing")),
    };
    Ok(Equations::Barotropic(PressureLaw { a, gamma }))
}
