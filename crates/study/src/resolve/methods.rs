//! The method that a `scheme` or `reference` block asks for.

use kconv_core::equations::Equations;
use kconv_core::named::Named;
use kconv_settings::method::{
    Explicit, Flux, Integrator, Method, Reconstruction, SemiImplicitSettings, TimeStep,
    VfvExponents,
};

use super::defaults::Defaults;
use super::exact::riemann_problem;
use super::scope::Scope;
use crate::gas_case::GasCase;
use crate::keys::{MethodKeys, Rule, SchemeName};
use crate::setting::At;
use kconv_sampling::problem::{Place, Problem};

pub enum Purpose<'a> {
    /// Of a flow in so many dimensions.
    Levels(usize),
    /// Of this case, whose levels take this scheme.
    Reference(&'a mut GasCase, Method),
}

pub fn method(
    keys: &MethodKeys,
    equations: Equations,
    purpose: Purpose,
    defaults: Defaults,
    scope: &mut Scope,
) -> Result<Method, Problem> {
    let dims = match &purpose {
        Purpose::Levels(dims) => *dims,
        Purpose::Reference(case, _) => case.flow.dims(),
    };
    let Some(name) = keys.name else {
        let limited = |flux: Flux| Explicit::with_defaults(flux, Reconstruction::VanLeer, dims);
        let base = match (equations, purpose) {
            (Equations::Barotropic(_), Purpose::Levels(_)) => {
                return semi_implicit(keys, scope).map(Method::SemiImplicit);
            }
            (Equations::Euler { .. }, Purpose::Levels(_)) if defaults.is_slow => {
                limited(Flux::LowMachHllc)
            }
            (Equations::Euler { .. }, Purpose::Levels(_)) => {
                limited(Flux::RobustHllc).stepped_by(Integrator::SymmetricHancock, dims)
            }
            (_, Purpose::Reference(case, _)) if defaults.has_exact_reference => {
                return riemann_problem(case, equations, &case.flow.initial.places[0].clone())
                    .map(Method::ExactRiemann);
            }
            (Equations::Euler { .. }, Purpose::Reference(_, Method::Explicit(levels))) => levels,
            // The default below would be no better than these.
            (_, Purpose::Reference(_, Method::Explicit(levels)))
                if levels.reconstruction.is_weno() || levels.flux == Flux::LowMachHllc =>
            {
                levels
            }
            (_, Purpose::Reference(..)) if defaults.is_slow => limited(Flux::LowMachHllc),
            (_, Purpose::Reference(..)) => {
                limited(Flux::RobustHllc).stepped_by(Integrator::Hancock, dims)
            }
        };
        return explicit(base, keys, dims, scope);
    };
    // Without a wildcard, so that a new name cannot pass for another scheme.
    match (name.value, purpose) {
        (SchemeName::Solver, _) => Err(name.place.problem("`name: solver` needs the block `solver`")),
        (SchemeName::SemiImplicit, _) if equations.has_entropy() => Err(name.place.problem(
            "the semi-implicit scheme solves only the barotropic system; with `equations: euler` choose an explicit one, such as `hllc`",
        )),
        (SchemeName::SemiImplicit, _) => semi_implicit(keys, scope).map(Method::SemiImplicit),
        (SchemeName::Explicit(flux), _) => explicit(Explicit::with_defaults(flux, Reconstruction::Constant, dims), keys, dims, scope),
        (SchemeName::ExactRiemann | SchemeName::Formula, Purpose::Levels(_)) => {
            Err(name.place.problem(format!("`{}` can only be the reference", name.value.name())))
        }
        (SchemeName::Formula, Purpose::Reference(..)) => {
            refuse_ignored(keys, Some(name), "name: formula", &[]).map(|()| Method::Formula)
        }
        (SchemeName::ExactRiemann, Purpose::Reference(case, _)) => {
            refuse_ignored(keys, Some(name), "name: exact-riemann", &[])?;
            riemann_problem(case, equations, &name.place).map(Method::ExactRiemann)
        }
    }
}

fn cfl(keys: &MethodKeys, default: f64, scope: &mut Scope) -> Result<f64, Problem> {
    keys.cfl.map_or(Ok(default), |cfl| scope.positive(cfl, "cfl"))
}

/// `base` supplies what the keys leave out.
fn explicit(
    mut base: Explicit,
    keys: &MethodKeys,
    dims: usize,
    scope: &mut Scope,
) -> Result<Method, Problem> {
    if let Some(exponents) = base.exponents {
        return vfv(base, exponents, keys, dims, scope).map(Method::Explicit);
    }
    let chosen = format!("name: {}", base.flux.name());
    refuse_ignored(keys, keys.name, &chosen, &["reconstruction", "integrator", "cfl"])?;
    let inherited = base;
    if let Some(own) = keys.reconstruction.filter(|own| own.value != base.reconstruction) {
        base = Explicit::with_defaults(base.flux, own.value, dims);
        if inherited.integrator == Integrator::SymmetricHancock && own.value.is_limited() {
            base.integrator = inherited.integrator;
        }
    }
    // A flag or a sweep that switches to what no split step can take leaves the file's one behind.
    let is_switched = keys.reconstruction.is_some_and(|own| own.overridden && own.value.is_weno())
        || (base.flux == Flux::LowMachHllc && keys.name.is_some_and(|name| name.overridden));
    let integrator_key =
        keys.integrator.filter(|key| !(is_switched && key.value.is_split() && !key.overridden));
    let integrator = integrator_key.map_or(base.integrator, |own| own.value);
    if let Some(key) = integrator_key
        && integrator.is_split()
    {
        if base.flux == Flux::LowMachHllc && keys.name.is_none() {
            base.flux = Flux::RobustHllc;
        }
        if base.flux == Flux::LowMachHllc {
            return Err(key.place.problem(format!(
                "`low-mach-hllc` is unstable with `{}`; choose `integrator: ssp-rk2`",
                integrator.name()
            )));
        } else if base.reconstruction.is_weno() {
            return Err(key.place.problem(format!(
                "`{}` needs a limited slope, and not `{}`; choose `reconstruction: mc`, or another `integrator`",
                integrator.name(),
                base.reconstruction.name()
            )));
        } else if keys.reconstruction.is_none() && base.reconstruction == Reconstruction::Constant {
            base.reconstruction = Reconstruction::Mc;
        }
    }
    let cfl = cfl(keys, inherited_cfl(inherited, Explicit { integrator, ..base }, dims), scope)?;
    Ok(Method::Explicit(Explicit { integrator, cfl, ..base }))
}

/// The default, or else the same share of the stable limit.
fn inherited_cfl(from: Explicit, to: Explicit, dims: usize) -> f64 {
    if from == from.stepped_by(from.integrator, dims) {
        return to.stepped_by(to.integrator, dims).cfl;
    }
    from.cfl * (to.integrator.stable_cfl() / from.integrator.stable_cfl())
}

fn vfv(
    base: Explicit,
    mut exponents: VfvExponents,
    keys: &MethodKeys,
    dims: usize,
    scope: &mut Scope,
) -> Result<Explicit, Problem> {
    let is_constant = keys.reconstruction.is_some_and(|key| key.value == Reconstruction::Constant);
    let is_split = keys.integrator.is_some_and(|key| key.value.is_split());
    let mut used = vec!["cfl", "epsilon", "alpha"];
    used.extend(is_constant.then_some("reconstruction"));
    used.extend((!is_split).then_some("integrator"));
    refuse_ignored(keys, keys.name, "name: vfv", &used)?;

    if let Some(epsilon) = keys.epsilon {
        exponents.epsilon =
            scope.checked(epsilon, "epsilon", "above −1", |epsilon| epsilon > -1.0)?;
    }
    if let Some(alpha) = keys.alpha {
        exponents.alpha = scope.positive(alpha, "alpha")?;
    }
    let integrator = match keys.integrator {
        Some(key) if !is_split => key.value,
        _ => base.integrator,
    };
    let cfl = cfl(keys, inherited_cfl(base, Explicit { integrator, ..base }, dims), scope)?;
    Ok(Explicit { integrator, cfl, exponents: Some(exponents), ..base })
}

fn semi_implicit(keys: &MethodKeys, scope: &mut Scope) -> Result<SemiImplicitSettings, Problem> {
    let own = ["time_step", "cfl", "dt_over_h", "eta", "eta_factor", "tolerance"];
    refuse_ignored(keys, keys.name, "name: semi-implicit", &own)?;
    let rule = keys.time_step.map_or(Rule::Adaptive, |rule| rule.value);
    let (time_step, own_key) = match (keys.time_step, keys.dt_over_h) {
        (Some(At { value: Rule::Fixed, .. }), Some(ratio)) => {
            (TimeStep::Fixed { dt_over_h: scope.positive(ratio, "dt_over_h")? }, "dt_over_h")
        }
        (Some(At { value: Rule::Fixed, place, .. }), None) => {
            return Err(place.problem("`time_step: fixed` needs `dt_over_h`"));
        }
        (Some(At { value: Rule::Sufficient, .. }), _) => (TimeStep::Sufficient, ""),
        _ => (
            TimeStep::Adaptive { cfl: cfl(keys, SemiImplicitSettings::DEFAULT_CFL, scope)? },
            "cfl",
        ),
    };
    // In a sweep over the scheme's name, a `cfl` may be there for an explicit scheme.
    let is_for_explicit = keys.name.is_some_and(|name| name.overridden);
    let used = [
        "reconstruction",
        "integrator",
        "time_step",
        "eta",
        "eta_factor",
        "tolerance",
        "epsilon",
        "alpha",
        own_key,
        if is_for_explicit { "cfl" } else { "" },
    ];
    refuse_ignored(keys, keys.time_step, &format!("time_step: {}", rule.name()), &used)?;

    let mut settings = SemiImplicitSettings::with_defaults(time_step);
    settings.eta = keys.eta.map_or(settings.eta, |rule| rule.value);
    if let Some(factor) = keys.eta_factor {
        settings.eta_factor = match rule {
            Rule::Adaptive => {
                scope.checked(factor, "eta_factor", "above 1 for `adaptive`", |factor| {
                    factor > 1.0
                })?
            }
            _ => scope.positive(factor, "eta_factor")?,
        };
    }
    if let Some(tolerance) = keys.tolerance {
        settings.tolerance =
            scope.checked(tolerance, "tolerance", "above 0 and at most 0.1", |t| {
                t > 0.0 && t <= 0.1
            })?;
    }
    Ok(settings)
}

/// A setting that has no effect is a misunderstanding, unless a sweep or a flag has just switched
/// `choice` away from what the file was written for.
fn refuse_ignored<T>(
    keys: &MethodKeys,
    choice: Option<&At<T>>,
    chosen: &str,
    used: &[&str],
) -> Result<(), Problem> {
    for (key, place, owner) in keys.settings() {
        let Some(place) = place else { continue };
        let was_switched_away =
            choice.is_some_and(|choice| choice.overridden) && matches!(place, Place::File { .. });
        if !used.contains(&key) && !was_switched_away {
            return Err(place.problem(format!(
                "`{key}` is ignored with `{chosen}`; remove it, or choose `{owner}`"
            )));
        }
    }
    Ok(())
}
