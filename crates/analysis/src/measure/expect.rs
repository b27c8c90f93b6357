//! Holds the results against what was expected. Whatever is not known for sure is a miss.

use kconv_core::named::Named;
use kconv_settings::expectation::{Demand, Expectation, Standing, Subject};
use kconv_store::{Error, Result};
use kconv_text::{order_label, significant};

use crate::outcome::Outcome;
use crate::quantities::{Behaviour, Quantities, QuantityResults};
use crate::results::{CaseResults, Finding, Mark, Verdict, orders};

enum Found {
    Number(f64),
    Verdict(&'static str),
    /// With the reason.
    Unusable(String),
}

impl Found {
    /// Levels that go elsewhere, or nowhere, have an order of no use.
    fn unless(self, Verdict { finding, .. }: &Verdict) -> Self {
        match self {
            Self::Number(order)
                if finding.rejects_reference() || *finding == Finding::NoStrongConvergence =>
            {
                Self::Unusable(format!(
                    "{}, but the verdict is: {}",
                    order_label(order),
                    finding.names().1
                ))
            }
            found => found,
        }
    }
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
    let found = |own: &Expectation| match (own.subject, own.variable_and_norm(variables)) {
        (Subject::Hypotheses, _) => standing(results, &own.name),
        (Subject::Verdict, None) => Found::Verdict(results.verdict.finding.names().0),
        (Subject::Verdict, Some((variable, _))) => {
            Found::Verdict(results.verdicts[variable].finding.names().0)
        }
        (Subject::Order, Some((variable, norm))) => {
            order(results, variable, norm, &own.demand).unless(&results.verdicts[variable])
        }
        (Subject::Error, Some((variable, norm))) => error(results, variable, norm),
        _ => of_quantity(&results.quantities, own, Some(&results.verdict)),
    };
    Ok(expectations.iter().map(|own| outcome(own, found(own))).collect())
}

pub fn of_table(series: &[Quantities], expectations: &[Expectation]) -> Result<Vec<Outcome>> {
    check_names(expectations, &[], &series.iter().flat_map(names).collect::<Vec<_>>())?;
    let found = |own: &Expectation| {
        let has_it = |quantities: &&Quantities| names(quantities).contains(&&*own.name);
        of_quantity(series.iter().find(has_it).unwrap_or(&series[0]), own, None)
    };
    Ok(expectations.iter().map(|own| outcome(own, found(own))).collect())
}

/// Of one hypothesis, or without a name of all.
fn standing(results: &CaseResults, name: &str) -> Found {
    let Some(hypotheses) = &results.hypotheses else {
        return Found::Unusable("nothing, which needs --consistency".into());
    };
    let findings = hypotheses.findings.iter();
    let named = findings.filter(|own| name.is_empty() || own.hypothesis.name() == name);
    Found::Verdict(Standing::of_all(named.map(|own| own.standing)).name())
}

fn names(quantities: &Quantities) -> Vec<&str> {
    quantities.each.iter().map(|own| own.name.as_str()).collect()
}

fn order(results: &CaseResults, variable: usize, norm: usize, demand: &Demand) -> Found {
    let found = if results.sequence.has_exact_reference() {
        order_of_true_error(results, variable, norm)
    } else {
        order_of_levels(results, variable, norm)
    };
    Found::Unusable(match found {
        Err(cause) => cause,
        Ok((order, _)) if !order.is_finite() => "no order".into(),
        Ok((order, Some(Mark::Capped))) if !matches!(demand, Demand::Within([_, None])) => format!(
            "{order:.3} or more, since a common mesh shows no higher order. Leave the high end open"
        ),
        Ok((order, Some(Mark::NotNested))) => {
            format!("{order:.3}, which is doubtful, since the meshes are not nested")
        }
        Ok((order, _)) => return Found::Number(order),
    })
}

fn order_of_true_error(
    results: &CaseResults,
    variable: usize,
    norm: usize,
) -> Result<(f64, Option<Mark>), String> {
    if results.sequence.levels().len() < 2 {
        Err("no order, which takes two levels".into())
    } else if results.marks.variables[variable].ends_in_rounding {
        Err("no order, since the levels and the reference agree to rounding".into())
    } else {
        Ok(results.classical_order(variable, norm))
    }
}

fn order_of_levels(
    results: &CaseResults,
    variable: usize,
    norm: usize,
) -> Result<(f64, Option<Mark>), String> {
    let sequence = &results.sequence;
    let last = sequence.finest();
    let own = &results.averaged[variable];
    // The verdict allows for the error of kconv's own references, but it takes four levels.
    let is_left_to_verdict = sequence.reference().run.method().is_some()
        && results.verdicts[variable].finding != Finding::TooFewLevels;
    let is_far_from_reference = !is_left_to_verdict
        && own.errors[0].get(last).is_some_and(|&error| {
            error > 2.0 * own.differences[last]
                && orders(&sequence.ks(), &own.errors[0])[last] < 0.5 * own.orders[last].min(1.0)
        });
    if last < 2 {
        Err("no order, which takes three levels".into())
    } else if own.differences[last] <= results.rounding(variable) {
        Err("no order, since the levels agree to rounding".into())
    } else if is_far_from_reference {
        Err(format!(
            "{}, but the levels do not approach the reference",
            order_label(own.orders[last])
        ))
    } else {
        let (order, is_in_doubt) = own.last_orders[norm];
        Ok((
            order,
            is_in_doubt
                .then_some(Mark::NotNested)
                .or(results.marks.variables[variable].observed[last]),
        ))
    }
}

/// Only an exact reference can tell a right answer on every mesh from a program that ignores the mesh.
fn error(results: &CaseResults, variable: usize, norm: usize) -> Found {
    let sequence = &results.sequence;
    let last = sequence.levels().len() - 1;
    let own = &results.averaged[variable];
    let error = own.errors[norm][last];
    let rounding = results.rounding(variable);
    let is_exact = sequence.has_exact_reference();
    let are_levels_same =
        own.differences.len() > 1 && own.differences[1..].iter().all(|&own| own <= rounding);
    let repeats_level = sequence.members[last].run.mesh == *sequence.mesh()
        && results.averaged.iter().all(|own| own.errors[0][last] == 0.0);
    let is_against_a_level = sequence.finest() > last;
    if repeats_level && !is_exact {
        Found::Unusable("no error, since the reference is the last level itself".into())
    } else if are_levels_same && !(is_exact && error <= rounding) {
        Found::Unusable(format!("{}, but the levels are all the same", significant(error, 4)))
    } else if is_against_a_level
        && results.verdicts[variable].finding == Finding::NoStrongConvergence
    {
        Found::Unusable(
            "no error, since the reference is one of levels that do not converge".into(),
        )
    } else {
        Found::Number(error)
    }
}

fn of_quantity(
    quantities: &Quantities,
    expectation: &Expectation,
    verdict: Option<&Verdict>,
) -> Found {
    let own = quantities.each.iter().find(|own| own.name == expectation.name);
    let Some(QuantityResults { at_end, is_empty, .. }) = own else {
        return Found::Unusable("nothing".into());
    };
    let (value, assessment) = at_end.last();
    let exact = at_end.exact.filter(|exact| exact.resolves(value) && at_end.values.len() > 1);
    Found::Unusable(match (expectation.subject, assessment.behaviour, exact) {
        _ if *is_empty => "no value, since `where` holds nowhere".into(),
        _ if value.is_nan() => "no value".into(),
        (Subject::Order, behaviour, Some(exact))
            if behaviour != Some(Behaviour::Diverging) || at_end.has_known_limit =>
        {
            let errors: Vec<f64> = at_end.values.iter().map(|value| value - exact.value).collect();
            let per_width: Vec<f64> = quantities.sizes.hs.iter().map(|h| h.recip()).collect();
            let last = errors.len() - 1;
            match orders(&per_width, &errors)[last] {
                _ if errors[last].abs() <= exact.rounding => {
                    "no order, since the error is at rounding".into()
                }
                order if order.is_finite() => return Found::Number(order),
                _ => "no order, since the error changes its sign".into(),
            }
        }
        (Subject::Order, None, _) => "no order, which takes three levels".into(),
        (Subject::Order, Some(Behaviour::Monotone), _) if assessment.order.is_finite() => {
            return verdict.into_iter().fold(Found::Number(assessment.order), Found::unless);
        }
        (Subject::Order, Some(behaviour), _) => {
            format!("no order that can be trusted: the values are {}", behaviour.name())
        }
        (_, Some(Behaviour::Diverging), _) => format!("{}, and diverging", significant(value, 6)),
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
