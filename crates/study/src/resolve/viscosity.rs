//! The block `viscosity`, evaluated for each level.

use kconv_core::boundary::Boundary;
use kconv_core::equations::Equations;
use kconv_core::terms::Viscosity;
use kconv_formula::Program;
use kconv_settings::method::Method;
use kconv_text::short;

use super::boundary_data::place_of;
use super::scope::Scope;
use crate::gas_case::GasCase;
use crate::keys::{self, StudyFile};
use crate::setting::Formula;
use kconv_sampling::problem::Problem;

/// A formula in h.
struct Coefficient<'a> {
    key: &'static str,
    formula: &'a Formula,
    program: Program,
}

impl Coefficient<'_> {
    fn at(&self, h: f64) -> Result<f64, Problem> {
        let widths = [h];
        let value = self.program.evaluate(1, |_| &widths)[0][0];
        let (rule, least) = if self.key == "prandtl" {
            ("positive", f64::MIN_POSITIVE)
        } else {
            ("zero or positive", 0.0)
        };
        if (least..=f64::MAX).contains(&value) {
            return Ok(value + 0.0);
        }
        let place = if self.program.is_constant() {
            String::new()
        } else {
            format!(" at h = {}", short(h))
        };
        Err(self.formula.place.problem(format!(
            "`viscosity.{}` must be {rule}, not {}{place}",
            self.key,
            short(value)
        )))
    }
}

/// In the order of [`keys::Viscosity::formulas`].
struct Coefficients<'a>([Option<Coefficient<'a>>; 4]);

impl<'a> Coefficients<'a> {
    fn new(
        block: &'a keys::Viscosity,
        equations: Equations,
        scope: &mut Scope,
    ) -> Result<Self, Problem> {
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
            return Err(prandtl.place.problem(
                "`prandtl` gives the conductivity in terms of `shear`, which is missing",
            ));
        }
        let mut all = Self(Default::default());
        for (own, (key, formula)) in all.0.iter_mut().zip(block.formulas()) {
            if let Some(formula) = formula {
                *own =
                    Some(Coefficient { key, formula, program: scope.function_of_width(formula)? });
            }
        }
        Ok(all)
    }

    fn vanish(&self) -> bool {
        // Any γ serves.
        self.at(0.0, 2.0).is_ok_and(|limit| limit == Viscosity::default())
    }

    fn at(&self, h: f64, gamma: f64) -> Result<Viscosity, Problem> {
        let [shear, bulk, conductivity, prandtl] =
            self.0.each_ref().map(|own| own.as_ref().map(|own| own.at(h)).transpose());
        let shear = shear?.unwrap_or(0.0);
        let conductivity = match prandtl? {
            Some(prandtl) => gamma * shear / ((gamma - 1.0) * prandtl),
            None => conductivity?.unwrap_or(0.0),
        };
        Ok(Viscosity { shear, bulk: bulk?.unwrap_or(0.0), conductivity })
    }
}

pub fn has_inviscid_limit(file: &StudyFile, equations: Equations, scope: &mut Scope) -> bool {
    file.viscosity.as_ref().is_none_or(|block| {
        Coefficients::new(block, equations, scope).is_ok_and(|own| own.vanish())
    })
}

/// What is left of it as h falls.
pub fn limit(
    file: &StudyFile,
    equations: Equations,
    scope: &mut Scope,
) -> Result<Viscosity, Problem> {
    let Some(block) = &file.viscosity else { return Ok(Viscosity::default()) };
    let coefficients = Coefficients::new(block, equations, scope)?;
    // h ln h has no value at 0 itself.
    coefficients.at(0.0, equations.gamma()).or_else(|_| coefficients.at(1e-100, equations.gamma()))
}

pub fn add_to_levels(
    case: &mut GasCase,
    file: &StudyFile,
    scope: &mut Scope,
) -> Result<(), Problem> {
    if let Some(block) = &file.viscosity {
        let coefficients = Coefficients::new(block, case.flow.equations, scope)?;
        for level in case.levels.iter_mut().filter(|level| level.method.traits().is_stepped()) {
            let viscosity = coefficients
                .at(case.flow.mesh(level)?.smallest_width(), level.equations.gamma())?;
            level.viscosity = (viscosity != Viscosity::default()).then_some(viscosity);
        }
        explain_reference(case, coefficients.vanish());
    }
    check_walls(case, file)
}

fn explain_reference(case: &mut GasCase, vanishes: bool) {
    let [first, .., reference] = &case.levels[..] else { return };
    let is_inviscid = matches!(reference.method, Method::ExactRiemann(_));
    if first.viscosity.is_none() {
        return;
    }
    if vanishes {
        case.notes.push("The viscosity vanishes with the cell width h, so each level solves other equations, and their limit is inviscid.".into());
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
