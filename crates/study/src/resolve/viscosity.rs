//! The block `viscosity`, evaluated for each level.

use kconv_core::boundary::Boundary;
use kconv_core::equations::Equations;
use kconv_core::terms::Viscosity;
use kconv_settings::method::Method;

use super::boundary_data::place_of;
use super::random;
use super::scope::Scope;
use crate::gas_case::GasCase;
use crate::keys::{self, StudyFile};
use crate::versions::{LIMITS, Versions};
use kconv_sampling::problem::Problem;

/// In the order of [`keys::Viscosity::formulas`].
#[derive(Clone, Copy, Default)]
pub struct Coefficients([Option<f64>; 4]);

/// What is left of them at the end of the sequence.
pub type Limit = Result<Coefficients, Problem>;

impl Coefficients {
    fn of(file: &StudyFile, scope: &mut Scope) -> Result<Self, Problem> {
        let mut all = Self::default();
        let formulas = file.viscosity.iter().flat_map(keys::Viscosity::formulas);
        for (own, (key, formula)) in all.0.iter_mut().zip(formulas) {
            let (rule, least) = if key == "prandtl" {
                ("positive", f64::MIN_POSITIVE)
            } else {
                ("zero or positive", 0.0)
            };
            let key = format!("viscosity.{key}");
            let checked = |formula| scope.checked(formula, &key, rule, |value| value >= least);
            *own = formula.map(checked).transpose()?.map(|value| value + 0.0);
        }
        Ok(all)
    }

    pub fn vanish(&self) -> bool {
        // Any γ serves.
        self.with(2.0) == Viscosity::default()
    }

    pub fn with(&self, gamma: f64) -> Viscosity {
        let [shear, bulk, conductivity, prandtl] = self.0;
        let shear = shear.unwrap_or(0.0);
        let conductivity = match prandtl {
            Some(prandtl) => gamma * shear / ((gamma - 1.0) * prandtl),
            None => conductivity.unwrap_or(0.0),
        };
        Viscosity { shear, bulk: bulk.unwrap_or(0.0), conductivity }
    }
}

pub fn limit(versions: &Versions, sample: Option<usize>) -> Limit {
    let at = |index: usize| {
        let file = versions.sequence.as_ref().map_or(&versions.file, |own| &own.limits[index]);
        if file.viscosity.is_none() {
            return Ok(Coefficients::default());
        }
        let level = [LIMITS[index].recip(), LIMITS[index]].map(Some);
        // A definition that fails here, such as a sum up to k, is not one of the viscosity's.
        Coefficients::of(file, &mut random::lenient_scope(file, sample, level)?)
    };
    at(0).or_else(|_| at(1))
}

pub fn check_keys(file: &StudyFile, equations: Equations) -> Result<(), Problem> {
    let Some(block) = &file.viscosity else { return Ok(()) };
    if let (Some(_), Some(prandtl)) = (&block.conductivity, &block.prandtl) {
        return Err(prandtl.place.problem("give either `conductivity` or `prandtl`"));
    }
    if let Some(heat) = block.conductivity.as_ref().or(block.prandtl.as_ref())
        && !equations.has_entropy()
    {
        return Err(heat
            .place
            .problem("the barotropic system has no heat flux: this needs `equations: euler`"));
    }
    if let (None, Some(prandtl)) = (&block.shear, &block.prandtl) {
        return Err(prandtl
            .place
            .problem("`prandtl` gives the conductivity in terms of `shear`, which is missing"));
    }
    Ok(())
}

pub fn add_to_levels(
    case: &mut GasCase,
    file: &StudyFile,
    vanishes: bool,
    scope: &mut Scope,
) -> Result<(), Problem> {
    check_keys(file, case.flow.equations)?;
    let coefficients = Coefficients::of(file, scope)?;
    for level in case.levels.iter_mut().filter(|level| level.method.traits().is_stepped()) {
        let viscosity = coefficients.with(level.equations.gamma());
        level.viscosity = (viscosity != Viscosity::default()).then_some(viscosity);
    }
    explain_reference(case, vanishes);
    check_walls(case, file)
}

fn explain_reference(case: &mut GasCase, vanishes: bool) {
    let [first, .., reference] = &case.levels[..] else { return };
    let is_inviscid = matches!(reference.method, Method::ExactRiemann(_));
    if first.viscosity.is_none() {
        return;
    }
    if vanishes {
        case.notes.push("The viscosity vanishes along the sequence, so each level solves other equations, and their limit is inviscid.".into());
    } else if is_inviscid {
        case.warnings.push("`exact-riemann` solves the inviscid equations, and `viscosity` does not vanish with `h`. So the errors include the effect of the viscosity, and do not fall to zero.".into());
    }
}

fn check_walls(case: &GasCase, file: &StudyFile) -> Result<(), Problem> {
    let Some(side) = place_of(file, Boundary::NoSlip) else { return Ok(()) };
    for level in case.levels.iter().filter(|level| level.method.traits().is_stepped()) {
        let Some(viscosity) =
            level.viscosity.filter(|own| own.shear > 0.0 || case.flow.dims() == 1)
        else {
            return Err(side.problem("`no-slip` needs a positive `viscosity.shear`; without one, a `wall` lets the gas slip"));
        };
        if let Some(temperature) = file.walls.as_ref().and_then(|walls| walls.temperature.as_ref())
            && viscosity.conductivity == 0.0
        {
            return Err(temperature.place.problem("the wall's temperature would be ignored: it needs `viscosity.conductivity` or `viscosity.prandtl`"));
        }
    }
    Ok(())
}
