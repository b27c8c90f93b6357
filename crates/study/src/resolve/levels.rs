//! The meshes, the schemes that run on them, and the reference.

use kconv_core::boundary::Boundary;
use kconv_core::equations::Equations;
use kconv_core::mesh::{AXIS_NAMES, MAX_CELLS_PER_AXIS};
use kconv_core::named::Named;
use kconv_core::pressure::PressureLaw;
use kconv_core::riemann::{RiemannProblem, RiemannSolution};
use kconv_core::text::short;
use kconv_settings::method::{Method, SemiImplicitSettings, TimeStep};

use super::geometry::on_axes;
use super::scope::Scope;
use crate::case::{Case, Level};
use crate::keys::{MethodKeys, Pressure, Reference, Rule, Scheme, SchemeName, StudyFile};
use crate::problem::{Place, Problem};
use crate::setting::{At, Counts, Formula};

const MAX_LEVELS: usize = 100;

/// `base` supplies what the block leaves out.
pub fn law(
    block: &Pressure,
    base: Option<PressureLaw>,
    scope: &mut Scope,
) -> Result<PressureLaw, Problem> {
    let a =
        block.a.as_ref().map_or(Ok(base.map_or(1.0, |law| law.a)), |a| scope.positive(a, "a"))?;
    let gamma = match (&block.gamma, base) {
        (Some(gamma), _) => scope.checked(gamma, "gamma", "at least 1", |gamma| gamma >= 1.0)?,
        (None, Some(base)) => base.gamma,
        (None, None) => return Err(block.place.problem("the key `gamma` is missing")),
    };
    Ok(PressureLaw { a, gamma })
}

/// The counts in the order typed.
pub fn distinct_counts(
    Counts(list): &Counts,
    key: &str,
    scope: &mut Scope,
) -> Result<Vec<usize>, Problem> {
    if !(1..=MAX_LEVELS).contains(&list.items.len()) {
        return Err(list
            .place
            .problem(format!("`{key}` needs between 1 and {MAX_LEVELS} cell counts")));
    }
    let mut counts = Vec::new();
    for formula in &list.items {
        let count = scope.count(formula, key, MAX_CELLS_PER_AXIS)?;
        if counts.contains(&count) {
            return Err(formula
                .place
                .problem(format!("the mesh {count} is repeated; list each mesh once")));
        }
        counts.push(count);
    }
    Ok(counts)
}

pub fn add_to(case: &mut Case, file: &StudyFile, scope: &mut Scope) -> Result<(), Problem> {
    let mut ks = distinct_counts(&file.meshes, "meshes", scope)?;
    ks.sort_unstable();
    let keys = file.scheme.as_ref().map(Scheme::method_keys).unwrap_or_default();
    let scheme = match keys.name {
        Some(name) if name.value == SchemeName::ExactRiemann => {
            return Err(name.place.problem("`exact-riemann` can only be the reference"));
        }
        _ => numerical_method(&keys, SchemeName::SemiImplicit, scope)?,
    };

    let (reference, finest) = (file.reference.as_ref(), ks[ks.len() - 1]);
    let is_self_referenced =
        file.analysis.as_ref().is_some_and(|block| block.self_referenced == Some(true));
    let reference_k = match reference.and_then(|block| block.cells.as_ref()) {
        Some(cells) => match scope.count(cells, "cells", MAX_CELLS_PER_AXIS)? {
            k if k < finest => {
                return Err(cells.place.problem(format!(
                    "the reference ({k} cells) is coarser than the level {finest}; it must be the finest mesh"
                )));
            }
            k => k,
        },
        None if is_self_referenced => finest,
        None => 2 * finest,
    };
    let (method, reference_law) = if is_self_referenced {
        ks.retain(|&k| k < reference_k);
        if ks.is_empty() {
            return Err(file
                .meshes
                .0
                .place
                .problem("a self-referenced study needs a mesh below the finest"));
        }
        case.notes.push(format!(
            "The study is self-referenced: its reference is the same scheme at k = {reference_k}, so E1 cannot show an \
             error that all its meshes share."
        ));
        (scheme, case.equations.law())
    } else {
        reference_method(case, reference, scope)?
    };

    let ratios = on_axes(file.cell_ratio.as_ref(), case.dims())?;
    let levels = ks.into_iter().map(|k| (k.to_string(), k, scheme, case.equations.law()));
    for (name, k, method, law) in
        levels.chain([("reference".into(), reference_k, method, reference_law)])
    {
        let cells =
            ratios.iter().zip(AXIS_NAMES).map(|(ratio, axis)| cells_along(k, *ratio, axis, scope));
        case.levels.push(Level {
            name,
            k,
            cells: cells.collect::<Result<_, _>>()?,
            method,
            equations: Equations::Barotropic(law),
        });
    }
    Ok(())
}

fn cells_along(
    k: usize,
    ratio: Option<&Formula>,
    axis: &str,
    scope: &mut Scope,
) -> Result<usize, Problem> {
    let Some(ratio) = ratio else { return Ok(k) };
    let cells = (k as f64 * scope.positive(ratio, "cell_ratio")?).round_ties_even();
    if (1.0..=MAX_CELLS_PER_AXIS as f64).contains(&cells) {
        return Ok(cells as usize);
    }
    Err(ratio.place.problem(format!(
        "this ratio gives the mesh {k} {} cells along {axis}; an axis needs from 1 to {MAX_CELLS_PER_AXIS}",
        short(cells)
    )))
}

fn reference_method(
    case: &mut Case,
    block: Option<&Reference>,
    scope: &mut Scope,
) -> Result<(Method, PressureLaw), Problem> {
    let pressure = block.and_then(|block| block.pressure.as_ref());
    let law = pressure
        .map_or(Ok(case.equations.law()), |block| law(block, Some(case.equations.law()), scope))?;
    if law != case.equations.law() {
        let [own, study] = [law, case.equations.law()]
            .map(|law| format!("a = {}, gamma = {}", short(law.a), short(law.gamma)));
        case.notes.push(format!(
            "The reference uses another pressure law ({own}) than the levels ({study})."
        ));
    }
    let keys = block.map(Reference::method_keys).unwrap_or_default();
    let method = match keys.name {
        Some(name) if name.value == SchemeName::ExactRiemann => {
            refuse_ignored(&keys, Some(name), "name: exact-riemann", &[])?;
            Method::ExactRiemann(riemann_problem(case, law, &name.place)?)
        }
        _ => numerical_method(&keys, SchemeName::Rusanov, scope)?,
    };
    Ok((method, law))
}

fn numerical_method(
    keys: &MethodKeys,
    default: SchemeName,
    scope: &mut Scope,
) -> Result<Method, Problem> {
    let mut cfl = |default| keys.cfl.map_or(Ok(default), |cfl| scope.positive(cfl, "cfl"));
    if keys.name.map_or(default, |name| name.value) == SchemeName::Rusanov {
        refuse_ignored(keys, keys.name, "name: rusanov", &["cfl"])?;
        return Ok(Method::Rusanov { cfl: cfl(Method::DEFAULT_RUSANOV_CFL)? });
    }
    let rule = keys.time_step.map_or(Rule::Adaptive, |rule| rule.value);
    let (time_step, own_key) = match (keys.time_step, keys.dt_over_h) {
        (Some(At { value: Rule::Fixed, .. }), Some(ratio)) => {
            (TimeStep::Fixed { dt_over_h: scope.positive(ratio, "dt_over_h")? }, "dt_over_h")
        }
        (Some(At { value: Rule::Fixed, place, .. }), None) => {
            return Err(place.problem("`time_step: fixed` needs `dt_over_h`"));
        }
        (Some(At { value: Rule::Sufficient, .. }), _) => (TimeStep::Sufficient, ""),
        _ => (TimeStep::Adaptive { cfl: cfl(SemiImplicitSettings::DEFAULT_CFL)? }, "cfl"),
    };
    // In a sweep over the scheme's name, a `cfl` may be there for Rusanov.
    let is_for_rusanov = keys.name.is_some_and(|name| name.overridden);
    let used = [
        "time_step",
        "eta",
        "eta_factor",
        "tolerance",
        own_key,
        if is_for_rusanov { "cfl" } else { "" },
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
    Ok(Method::SemiImplicit(settings))
}

/// A setting that has no effect is a misunderstanding, unless a sweep or a flag has just switched
/// `choice` away from what the file was written for.
fn refuse_ignored<T>(
    keys: &MethodKeys,
    choice: Option<&At<T>>,
    chosen: &str,
    used: &[&str],
) -> Result<(), Problem> {
    let place = |formula: Option<&Formula>| formula.map(|formula| formula.place.clone());
    let given = [
        ("time_step", keys.time_step.map(|rule| rule.place.clone()), "name: semi-implicit"),
        ("cfl", place(keys.cfl), "time_step: adaptive"),
        ("dt_over_h", place(keys.dt_over_h), "time_step: fixed"),
        ("eta", keys.eta.map(|rule| rule.place.clone()), "name: semi-implicit"),
        ("eta_factor", place(keys.eta_factor), "name: semi-implicit"),
        ("tolerance", place(keys.tolerance), "name: semi-implicit"),
    ];
    for (key, place, owner) in given {
        let Some(place) = place.filter(|_| !used.contains(&key)) else { continue };
        if !(choice.is_some_and(|choice| choice.overridden) && matches!(place, Place::File { .. }))
        {
            return Err(place.problem(format!(
                "`{key}` is ignored with `{chosen}`; remove it, or choose `{owner}`"
            )));
        }
    }
    Ok(())
}

fn riemann_problem(
    case: &mut Case,
    law: PressureLaw,
    place: &Place,
) -> Result<RiemannProblem, Problem> {
    let refuse = |why: &str| {
        Err(place.problem(format!("`exact-riemann` {why}; use `rusanov` as the reference")))
    };
    if case.dims() > 1 {
        return refuse("needs a 1D domain");
    }
    let extent = case.axes[0].extent;
    let Some(problem) = case.initial.as_riemann_problem(extent)? else {
        return refuse("needs initial data of two constant states");
    };
    let has_waves = problem.left != problem.right;
    let [from, to] = RiemannSolution::new(problem, law).reach(case.final_time);
    if !(from.is_finite() && to.is_finite()) {
        return refuse("overflows for these states");
    }
    let reached = [from < extent[0], to > extent[1]].map(|reached| reached && has_waves);
    for ((side, state), reached) in
        case.sides[0].into_iter().zip([problem.left, problem.right]).zip(reached)
    {
        match side {
            Boundary::Periodic if has_waves => {
                return refuse("does not hold with periodic ends, which add a second jump");
            }
            Boundary::Wall if state.u != 0.0 => {
                return refuse("does not hold where the fluid moves at a wall");
            }
            Boundary::Wall if reached => {
                return refuse(
                    "does not hold once a wave reaches a wall, as here before the final time",
                );
            }
            _ => {}
        }
    }
    if reached.contains(&true) {
        case.notes.push("A wave leaves the domain before the final time; the exact solution is that of the whole line. A \
             shock that leaves sends a weak wave back, on every mesh.".into());
    }
    Ok(problem)
}
