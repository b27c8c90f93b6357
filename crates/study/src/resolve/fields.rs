//! Formulas for a solver's own variables: its initial state, and its exact solution.

use kconv_formula::{Definitions, FieldScope, Program};
use kconv_text::{quoted, suggestion};

use super::scope::Scope;
use crate::setting::{Entries, Formula, named_value};
use kconv_sampling::fields::{FieldFormula, FieldFormulas};
use kconv_sampling::problem::{Place, Problem};

/// The block may also have the keys `samples` and `quadrature`.
pub fn of_block(
    Entries(entries): &Entries<Formula>,
    place: &Place,
    variables: &[String],
    dims: usize,
    scope: &mut Scope,
) -> Result<FieldFormulas, Problem> {
    let mut rule = FieldFormulas::RULE;
    let mut given = Vec::new();
    for (key, formula) in entries {
        match &*key.name {
            "samples" => rule.samples = scope.count(formula, "samples", 64)?,
            "quadrature" => {
                rule.quadrature =
                    named_value(&formula.text).map_err(|cause| formula.place.problem(cause))?
            }
            name => {
                check_known(name, variables).map_err(|cause| key.place.problem(cause))?;
                let id = scope.field(formula, dims)?;
                let program = Program::new(&scope.graph, &[id]);
                given.push(FieldFormula {
                    name: name.into(),
                    text: formula.on_one_line(),
                    program,
                    place: formula.place.clone(),
                });
            }
        }
    }
    Ok(FieldFormulas {
        each: in_order(given, variables).map_err(|cause| place.problem(cause))?,
        rule,
    })
}

/// From flags such as `u=sin(x - t)`. With one variable, its name may be left out.
pub fn solution_of_flags(
    texts: &[String],
    variables: &[String],
    dims: usize,
) -> Result<FieldFormulas, String> {
    let definitions = Definitions::default();
    let mut scope = FieldScope::new(&definitions, 0, &[], dims);
    let mut given: Vec<FieldFormula> = Vec::new();
    for text in texts {
        let is_name =
            |name: &str| name.trim().chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
        let named =
            text.split_once('=').filter(|(name, rest)| is_name(name) && !rest.starts_with('='));
        let (name, formula) = match (named, variables) {
            (Some((name, formula)), _) => (name.trim(), formula),
            (None, [only]) => (only.as_str(), text.as_str()),
            (None, _) => return Err(format!("name the variable, as in {}={text}", variables[0])),
        };
        check_known(name, variables)?;
        if given.iter().any(|own| own.name == name) {
            return Err(format!("{} is given twice", quoted(name)));
        }
        let program =
            scope.formula(formula).map_err(|mistake| format!("{name}: {}", mistake.cause))?;
        given.push(FieldFormula {
            name: name.into(),
            text: formula.into(),
            program,
            place: Place::Flag(text.as_str().into()),
        });
    }
    Ok(FieldFormulas { each: in_order(given, variables)?, rule: FieldFormulas::RULE })
}

fn check_known(name: &str, variables: &[String]) -> Result<(), String> {
    let known: Vec<&str> = variables.iter().map(String::as_str).collect();
    if known.contains(&name) {
        return Ok(());
    }
    Err(format!("the solver has no variable {}; {}", quoted(name), suggestion(name, &known)))
}

fn in_order(given: Vec<FieldFormula>, variables: &[String]) -> Result<Vec<FieldFormula>, String> {
    let of_variable = |name: &String| {
        let own = given.iter().find(|own| own.name == *name).cloned();
        own.ok_or_else(|| format!("the formula for {} is missing", quoted(name)))
    };
    variables.iter().map(of_variable).collect()
}
