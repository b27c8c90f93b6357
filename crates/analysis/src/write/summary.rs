//! What a reader should see first: the verdict and the orders, in a few sentences.

use kconv_core::text::significant;

use super::tables::marks;
use super::tables::table::Mark;
use crate::results::{CaseResults, EnsembleResults, Finding, SweepResults, orders};
use crate::sequence::Member;

pub struct Summary {
    pub finding: Option<Finding>,
    /// Starts with `Verdict`.
    pub headline: String,
    /// The rest of the verdict.
    pub explanation: String,
    /// The orders, or a sweep's cases.
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
}

/// More variables than this are left to the tables.
const MOST_VARIABLES: usize = 6;

/// An order and its mark.
type Entry = (f64, Option<Mark>);

fn observed(results: &CaseResults, variable: usize) -> Entry {
    let last = results.sequence.finest();
    (results.averaged[variable].orders[last], marks::of_observed(results)[last])
}

fn classical(results: &CaseResults, variable: usize) -> Entry {
    let (errors, last) =
        (&results.averaged[variable].errors[0], results.sequence.levels().len() - 1);
    let is_noise = errors[last] <= 0.01 * results.rounding(variable);
    let order = if is_noise { f64::NAN } else { orders(&results.sequence.ks(), errors)[last] };
    (order, marks::of_classical(results, variable)[last])
}

/// Such as `rho 1.02, mx 1.65*`. Notes the marks that it uses.
fn listed(
    results: &CaseResults,
    entry: fn(&CaseResults, usize) -> Entry,
    count: usize,
    used: &mut Vec<Mark>,
) -> Option<String> {
    let mut parts = Vec::new();
    for (variable, name) in results.sequence.variables().iter().enumerate().take(count) {
        let (order, mark) = entry(results, variable);
        if order.is_finite() {
            parts
                .push(format!("{name}\u{a0}{order:.2}{}", String::from_iter(mark.map(Mark::sign))));
            used.extend(mark.filter(|mark| !used.contains(mark)));
        }
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// None for an ensemble on one level.
fn last_distances(
    results: &CaseResults,
    ensemble: &EnsembleResults,
    used: &mut Vec<Mark>,
) -> Option<String> {
    let [.., coarse, fine] = results.sequence.chain() else { return None };
    let mut parts = Vec::new();
    for (name, [.., distances]) in
        results.sequence.variables().iter().zip(&ensemble.differences).take(MOST_VARIABLES)
    {
        let last = distances.last()?;
        let mark = last.is_within_noise().then_some(Mark::Noise);
        parts.push(format!(
            "{name}\u{a0}{}{}",
            significant(last.value, 2),
            String::from_iter(mark.map(Mark::sign))
        ));
        used.extend(mark.filter(|mark| !used.contains(mark)));
    }
    Some(format!("W₁ between k = {} and {}: {}.", coarse.entry.k, fine.entry.k, parts.join(", ")))
}

fn legend(used: &[Mark]) -> Option<String> {
    let words = |mark: &Mark| match mark {
        Mark::Reference => "* Distorted by the reference's own error or mesh.",
        Mark::Noise => "‡ Within the sampling noise.",
        Mark::NotNested => "† Limited by meshes that are not nested.",
    };
    (!used.is_empty()).then(|| used.iter().map(words).collect::<Vec<_>>().join(" "))
}

impl Summary {
    pub fn of_case(results: &CaseResults) -> Self {
        let sequence = &results.sequence;
        let mut used = Vec::new();
        let mut line = |members: &[Member], what: &str, entry| {
            let k = members.last()?.entry.k;
            let orders = listed(results, entry, MOST_VARIABLES, &mut used)?;
            Some(format!("L¹ order at k = {k}, {what}: {orders}."))
        };
        let lines = match &results.ensemble {
            None => [
                line(sequence.chain(), "from the levels alone", observed),
                line(sequence.levels(), "against the reference", classical),
            ],
            Some(ensemble) => [last_distances(results, ensemble, &mut used), None],
        };
        Self {
            finding: Some(results.verdict.finding),
            headline: format!("Verdict: {}.", results.verdict.finding.names().1),
            explanation: results.verdict.explanation(),
            lines: lines.into_iter().chain([legend(&used)]).flatten().collect(),
            warnings: results.warnings.clone(),
        }
    }

    pub fn of_sweep(results: &SweepResults) -> Self {
        let first = results.cases[0].verdict.finding;
        let finding =
            results.cases.iter().all(|case| case.verdict.finding == first).then_some(first);
        let mut used = Vec::new();
        let line = |(label, case): (String, &CaseResults)| {
            let order = listed(case, observed, 1, &mut used)
                .map(|order| format!("; observed order {order}"));
            format!("{label}: {}{}.", case.verdict.finding.names().1, order.unwrap_or_default())
        };
        let mut lines: Vec<String> = results.labelled().map(line).collect();
        lines.extend(legend(&used));
        let headline = match finding {
            Some(finding) => format!("Verdict in every case: {}.", finding.names().1),
            None => "Verdict: it depends on the case.".into(),
        };
        // The list of cases may be cut short, and a wrong limit must not go with it.
        let rejects =
            |case: &CaseResults| case.verdicts.iter().any(|own| own.finding.rejects_reference());
        let wrong: Vec<String> =
            results.labelled().filter(|(_, case)| rejects(case)).map(|(label, _)| label).collect();
        let explanation = match wrong.as_slice() {
            [] => String::new(),
            [label] => format!("The reference is not the limit for {label}."),
            [label, ..] => {
                format!("The reference is not the limit in {} cases, such as {label}.", wrong.len())
            }
        };
        Self { finding, headline, explanation, lines, warnings: results.warnings() }
    }
}
