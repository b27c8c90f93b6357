//! The levels that kconv solves itself, each with its method.

use kconv_core::equations::Equations;
use kconv_settings::method::Method;
use kconv_text::short;

use super::equations::with_law;
use super::layout::{Maker, Meshes, Size};
use super::methods::{Purpose, method};
use super::scope::Scope;
use super::states::add_solution;
use crate::gas_case::GasCase;
use crate::keys::{Reference, Scheme, StudyFile};
use crate::level::Level;
use kconv_sampling::problem::Problem;

/// Exact averages cost little, and on too coarse a mesh they hide a part of the error at each jump.
const FINER_IF_EXACT: usize = 8;
const MOST_REFINED: usize = 1 << 17;

pub fn add_to(
    case: &mut GasCase,
    file: &StudyFile,
    layout: &Meshes,
    scope: &mut Scope,
) -> Result<(), Problem> {
    let own_scheme = file.scheme.as_ref().filter(|_| layout.levels == Maker::Gas);
    let keys = own_scheme.map(Scheme::method_keys).unwrap_or_default();
    let scheme = method(
        &keys,
        case.flow.equations,
        Purpose::Levels(case.flow.dims()),
        case.defaults,
        scope,
    )?;
    let level = |Size { name, k, cells }: Size, method, equations| Level {
        name,
        k,
        cells,
        method,
        equations,
        viscosity: None,
        weak_form: None,
    };
    if layout.levels == Maker::Gas {
        let equations = case.flow.equations;
        case.levels.extend(layout.sizes.iter().map(|size| level(size.clone(), scheme, equations)));
    }
    if layout.reference == Maker::Gas {
        let (reference, equations) = if layout.is_self_referenced {
            (scheme, case.flow.equations)
        } else {
            reference_method(case, file.reference.as_ref(), scheme, scope)?
        };
        let mut size = layout.reference_size.clone();
        let has_cells = file.reference.as_ref().is_some_and(|block| block.cells.is_some());
        if case.defaults.has_exact_reference && !has_cells && size.cells[0] <= MOST_REFINED {
            size.k *= FINER_IF_EXACT;
            size.cells[0] *= FINER_IF_EXACT;
        }
        case.levels.push(level(size, reference, equations));
    }
    Ok(())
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
    let defaults = case.defaults;
    let method = method(&keys, own, Purpose::Reference(case, scheme), defaults, scope)?;
    let is_switched = keys.name.is_some_and(|name| name.overridden);
    match (block.and_then(|block| block.solution.as_ref()), keys.name) {
        (Some(solution), _) if method == Method::Formula => {
            add_solution(case, solution.state()?, own, scheme, scope)?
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
