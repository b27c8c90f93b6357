//! The `published` block.

use kconv_sampling::problem::Problem;
use kconv_settings::published::{Published, PublishedValue, Quantity};

use super::ladder::distinct_counts;
use super::scope::Scope;
use crate::case::Case;
use crate::keys::{self, PerVariable, StudyFile};

/// The block's values with their variables' names. One for a variable that is absent is an error.
pub fn on_variables<'a, T>(
    block: &'a PerVariable<T>,
    case: &Case,
) -> Result<Vec<(String, &'a T)>, Problem> {
    let dims = case.dims();
    let known = &case.variables;
    let check = |(name, value): (&str, _)| {
        if known.iter().any(|known| known == name) {
            return Ok((name.to_string(), value));
        }
        if case.equations.is_none() {
            return Err(block.place.problem(format!("the solver has no variable `{name}`")));
        }
        let kind = if name.starts_with('m') { format!("{dims}D") } else { "barotropic".into() };
        Err(block.place.problem(format!("a {kind} study has no variable `{name}`")))
    };
    block.variables().map(check).collect()
}

pub fn published(
    block: &keys::Published,
    file: &StudyFile,
    case: &Case,
    scope: &mut Scope,
) -> Result<Published, Problem> {
    if file.sequence.is_some() {
        return Err(block
            .place
            .problem("published figures belong to meshes, and not to a `sequence`"));
    }
    let ks = distinct_counts(block.k.as_ref().unwrap_or(&file.meshes), "k", scope)?;
    let mut columns = vec![(Quantity::RelativeEntropy, &block.relative_entropy)];
    for (variable, errors) in
        block.errors.as_ref().map_or(Ok(Vec::new()), |block| on_variables(block, case))?
    {
        let lists = [&errors.E1, &errors.E2, &errors.E3, &errors.E4, &errors.E5, &errors.E6];
        columns.extend(
            (1..).zip(lists).map(|(number, list)| {
                (Quantity::Error { variable: variable.clone(), number }, list)
            }),
        );
    }
    let mut values = Vec::new();
    for (quantity, list) in columns {
        let Some(list) = list else { continue };
        if list.items.len() != ks.len() {
            let given = list.items.len();
            let wanted = ks.len();
            return Err(list.place.problem(format!(
                "there are {given} values for {wanted} meshes; `published.k` says which meshes"
            )));
        }
        for (&k, value) in ks.iter().zip(scope.numbers(&list.items)?) {
            values.push(PublishedValue { quantity: quantity.clone(), k, value });
        }
    }
    Ok(Published { source: block.source.clone(), note: block.note.clone(), values })
}
