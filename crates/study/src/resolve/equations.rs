//! The system of equations, and its pressure law.

use kconv_core::equations::Equations;
use kconv_core::pressure::PressureLaw;

use super::scope::Scope;
use crate::keys::{Pressure, StudyFile, System};
use kconv_sampling::problem::Problem;

pub fn of_study(file: &StudyFile, scope: &mut Scope) -> Result<Equations, Problem> {
    let pressure = file.needed("pressure", &file.pressure)?;
    if pressure.gamma.is_none() {
        return Err(pressure.place.problem("the key `gamma` is missing"));
    }
    let base = match file.equations.as_ref().map(|system| system.value).unwrap_or_default() {
        System::Barotropic => Equations::Barotropic(PressureLaw { a: 1.0, gamma: f64::NAN }),
        System::Euler => Equations::Euler { gamma: f64::NAN },
    };
    with_law(base, pressure, scope)
}

/// `base` supplies what the block leaves out.
pub fn with_law(
    base: Equations,
    block: &Pressure,
    scope: &mut Scope,
) -> Result<Equations, Problem> {
    let mut gamma = |rule: &str, accepts: fn(f64) -> bool| {
        block
            .gamma
            .as_ref()
            .map_or(Ok(base.gamma()), |gamma| scope.checked(gamma, "gamma", rule, accepts))
    };
    match (base, &block.a) {
        (Equations::Barotropic(law), a) => {
            let gamma = gamma("at least 1", |gamma| gamma >= 1.0)?;
            let a = a.as_ref().map_or(Ok(law.a), |a| scope.positive(a, "a"))?;
            Ok(Equations::Barotropic(PressureLaw { a, gamma }))
        }
        (Equations::Euler { .. }, Some(a)) => Err(a.place.problem(
            "`pressure.a` belongs to the barotropic law; with `equations: euler` the pressure comes from `initial.p`",
        )),
        (Equations::Euler { .. }, None) => {
            Ok(Equations::Euler { gamma: gamma("above 1 for `equations: euler`", |gamma| gamma > 1.0)? })
        }
    }
}
