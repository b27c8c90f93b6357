//! Holds the results against what was expected. Whatever is not known for sure is a miss.

use kconv_core::text::significant;
use kconv_settings::expectation::{Demand, Expectation, Subject};
use kconv_store::{Error, Result};

use crate::outcome::Outcome;
use crate::quantities::{Behaviour, Quantities, QuantityResults};
use crate::results::{CaseResults, Mark};

enum Found {
    Number(f64),
    Verdict(&'static str),
    /// With the reason.
    Unusable(String),
}

pub fn check_names(
    expectations: &[Expectation],
    variables: &[String],
    quantities: &[&str],
) -> Result<()> {
    let check = |own: &Expectation| {
        own.check(variables, quantities)
            .map_err(|cause| Error::Input(format!("--expect {}: {cause}", own.key())))
    };
    expectations.iter().try_for_each(check)
}

pub fn of_case(results: &CaseResults, expectations: &[Expectation]) -> Result<Vec<Outcome>> {
    let variables = results.sequence.variables();
    check_names(expectations, variables, &names(&results.quantities))?;
    let found = |own: &Expectation| match (
        own.subject,
        variables.iter().position(|name| *name == own.name),
    ) {
        (Subject::Verdict, None) => Found::Verdict(results.verdict.finding.names().0),
        (Subject::Verdict, Some(variable)) => {
            Found::Verdict(results.verdicts[variable].finding.names().0)
        }
        (Subject::Order, Some(variable)) => order(results, variable, &own.demand),
        (Subject::Error, Some(variable)) => error(results, variable),
        _ => of_quantity(&results.quantities, own),
    };
    Ok(expectations.iter().map(|own| outcome(own, found(own))).collect())
}

pub fn of_table(quantities: &Quantities, expectations: &[Expectation]) -> Result<Vec<Outcome>> {
    check_names(expectations, &[], &names(quantities))?;
    Ok(expectations.iter().map(|own| outcome(own, of_quantity(quantities, own))).collect())
}

fn names(quantities: &Quantities) -> Vec<&str> {
    quantities.each.iter().map(|own| own.name.as_str()).collect()
}

fn order(results: &CaseResults, variable: usize, demand: &Demand) -> Found {
    let last = results.sequence.finest();
    let own = &results.averaged[variable];
    let order = own.orders[last];
    let mark = results.marks.variables[variable].observed[last];
    Found::Unusable(if last < 2 {
        "no order, which takes three levels".into()
    } else if own.differences[last] <= results.rounding(variable) {
        "no order, since the levels agree to rounding".into()
    } else if !order.is_finite() {
        "no order".into()
    } else if mark == Some(Mark::Capped) && !matches!(demand, Demand::Within([_, None])) {
        format!(
            "{order:.3} or more, since a common mesh shows no higher order. Leave the high end open"
        )
    } else if mark == Some(Mark::NotNested) {
        format!("{order:.3}, which is doubtful, since the meshes are not nested")
    } else {
        return Found::Number(order);
    })
}

fn error(results: &CaseResults, variable: usize) -> Found {
    let sequence = &results.sequence;
    let last = sequence.levels().len() - 1;
    let error = results.averaged[variable].errors[0][last];
    let repeats_level = sequence.members[last].run.mesh == *sequence.mesh()
        && results.averaged.iter().all(|own| own.errors[0][last] == 0.0);
    if repeats_level && !sequence.has_exact_reference() {
        return Found::Unusable("no error, since the reference is the last level itself".into());
    }
    Found::Number(error)
}

fn of_quantity(quantities: &Quantities, expectation: &Expectation) -> Found {
    let own = quantities.each.iter().find(|own| own.name == expectation.name);
    let Some(QuantityResults { at_end, .. }) = own else {
        return Found::Unusable("nothing".into());
    };
    let (value, assessment) = at_end.last();
    Found::Unusable(match (expectation.subject, assessment.behaviour) {
        _ if value.is_nan() => "no value".into(),
        (Subject::Order, None) => "no order, which takes three levels".into(),
        (Subject::Order, Some(Behaviour::Monotone)) if assessment.order.is_finite() => {
            return Found::Number(assessment.order);
        }
        (Subject::Order, Some(behaviour)) => {
            format!("no order that can be trusted: the values are {}", behaviour.name())
        }
        (_, Some(Behaviour::Diverging)) => format!("{}, and diverging", significant(value, 6)),
        _ => return Found::Number(value),
    })
}

fn outcome(expectation: &Expectation, found: Found) -> Outcome {
    let (is_met, found) = match (&expectation.demand, found) {
        (&Demand::Within([low, high]), Found::Number(value)) => {
            let range = low.unwrap_or(f64::MIN)..=high.unwrap_or(f64::MAX);
            // With enough digits to show on which side it lies.
            let tells = |text: &String| {
                text.parse().is_ok_and(|own| range.contains(&own) == range.contains(&value))
            };
            let shown = (4..17).map(|digits| significant(value, digits)).find(tells);
            (range.contains(&value), shown.unwrap_or(value.to_string()))
        }
        (Demand::OneOf(allowed), Found::Verdict(name)) => {
            (allowed.iter().any(|own| own == name), name.into())
        }
        (_, Found::Unusable(cause)) => (false, cause),
        _ => (false, "something of another kind".into()),
    };
    Outcome { key: expectation.key(), expected: expectation.demand.describe(), found, is_met }
}
