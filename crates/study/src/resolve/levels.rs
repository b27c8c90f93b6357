//! The meshes of the levels and of the reference, each with its method.

use kconv_core::equations::Equations;
use kconv_core::mesh::{AXIS_NAMES, MAX_CELLS_PER_AXIS};
use kconv_core::text::short;
use kconv_settings::method::Method;

use super::equations::with_law;
use super::geometry::on_axes;
use super::methods::{Purpose, method};
use super::scope::Scope;
use super::states::add_solution;
use crate::gas_case::GasCase;
use crate::keys::{Reference, Scheme, StudyFile};
use crate::level::Level;
use crate::problem::Problem;
use crate::setting::{Counts, Formula};

const MAX_LEVELS: usize = 100;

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

pub fn add_to(case: &mut GasCase, file: &StudyFile, scope: &mut Scope) -> Result<(), Problem> {
    let mut ks = distinct_counts(&file.meshes, "meshes", scope)?;
    ks.sort_unstable();
    let keys = file.scheme.as_ref().map(Scheme::method_keys).unwrap_or_default();
    let scheme = method(&keys, case.flow.equations, Purpose::Levels, scope)?;

    let block = file.reference.as_ref();
    let finest = ks[ks.len() - 1];
    let chosen_k = reference_cells(block, finest, scope)?;
    let is_self_referenced =
        file.analysis.as_ref().is_some_and(|block| block.self_referenced == Some(true));
    let reference_k = chosen_k.unwrap_or(if is_self_referenced { finest } else { 2 * finest });
    let (reference, reference_equations) = if is_self_referenced {
        ks.retain(|&k| k < reference_k);
        if ks.is_empty() {
            let place = &file.meshes.0.place;
            return Err(place.problem("a self-referenced study needs a mesh below the finest"));
        }
        case.notes.push(format!(
            "The study is self-referenced: its reference is the same scheme at k = {reference_k}, so E1 cannot show an \
             error that all its meshes share."
        ));
        case.warnings.extend(block.and_then(ignored_by_self_reference));
        (scheme, case.flow.equations)
    } else {
        reference_method(case, block, scheme, scope)?
    };

    let ratios = on_axes(file.cell_ratio.as_ref(), case.flow.dims())?;
    let mut level = |name: String, k, method, equations| {
        let cells =
            ratios.iter().zip(AXIS_NAMES).map(|(ratio, axis)| cells_along(k, *ratio, axis, scope));
        cells.collect::<Result<_, _>>().map(|cells| Level {
            name,
            k,
            cells,
            method,
            equations,
            viscosity: None,
        })
    };
    for k in ks {
        case.levels.push(level(k.to_string(), k, scheme, case.flow.equations)?);
    }
    case.levels.push(level("reference".into(), reference_k, reference, reference_equations)?);
    Ok(())
}

/// A warning and no error, since such studies have always run.
fn ignored_by_self_reference(block: &Reference) -> Option<String> {
    let keys = block.method_keys();
    let own = [
        ("name", keys.name.is_some()),
        ("pressure", block.pressure.is_some()),
        ("solution", block.solution.is_some()),
    ];
    let settings = keys.settings().map(|(key, place, _)| (key, place.is_some()));
    let given = own.into_iter().chain(settings).filter(|(_, is_given)| *is_given);
    let names: Vec<String> = given.map(|(key, _)| format!("`reference.{key}`")).collect();
    (!names.is_empty()).then(|| {
        format!(
            "`analysis.self_referenced` makes the reference a run of `scheme`, and so ignores {}. Remove one or the other.",
            names.join(", ")
        )
    })
}

fn reference_cells(
    block: Option<&Reference>,
    finest: usize,
    scope: &mut Scope,
) -> Result<Option<usize>, Problem> {
    let Some(cells) = block.and_then(|block| block.cells.as_ref()) else { return Ok(None) };
    match scope.count(cells, "cells", MAX_CELLS_PER_AXIS)? {
        k if k < finest => Err(cells.place.problem(format!(
            "the reference ({k} cells) is coarser than the level {finest}; it must be the finest mesh"
        ))),
        k => Ok(Some(k)),
    }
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
    case: &mut GasCase,
    block: Option<&Reference>,
    scheme: Method,
    scope: &mut Scope,
) -> Result<(Method, Equations), Problem> {
    let pressure = block.and_then(|block| block.pressure.as_ref());
    let own = pressure
        .map_or(Ok(case.flow.equations), |block| with_law(case.flow.equations, block, scope))?;
    if own != case.flow.equations {
        let [own, study] = [own, case.flow.equations].map(|equations| match equations {
            Equations::Barotropic(law) => {
                format!("a = {}, gamma = {}", short(law.a), short(law.gamma))
            }
            Equations::Euler { gamma } => format!("gamma = {}", short(gamma)),
        });
        case.notes.push(format!(
            "The reference uses another pressure law ({own}) than the levels ({study})."
        ));
    }
    let keys = block.map(Reference::method_keys).unwrap_or_default();
    let method = method(&keys, own, Purpose::Reference(case, scheme), scope)?;
    let is_switched = keys.name.is_some_and(|name| name.overridden);
    match (block.and_then(|block| block.solution.as_ref()), keys.name) {
        (Some(solution), _) if method == Method::Formula => {
            add_solution(case, solution, own, scheme, scope)?
        }
        (None, Some(name)) if method == Method::Formula => {
            return Err(name.place.problem("`name: formula` needs a `solution`"));
        }
        (Some(solution), _) if !is_switched => {
            return Err(solution.place.problem("`solution` is ignored without `name: formula`"));
        }
        _ => {}
    }
    Ok((method, own))
}
