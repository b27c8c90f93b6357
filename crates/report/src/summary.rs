//! What a reader should see first: the verdict, the averages and the orders, in a few sentences.

use kconv_core::mesh::point_label;
use kconv_text::{grouped, order_label, quoted_list, significant};

use super::plus_minus::{sentence, value_with_bar};
use super::{averages, theorem, what_was_run};
use kconv_analysis::outcome::Outcome;
use kconv_analysis::quantities::TableResults;
use kconv_analysis::results::{CaseResults, EnsembleResults, Finding, Mark, SweepResults, Verdict};
use kconv_analysis::sequence::Member;
use kconv_analysis::weak::{WeakFinding, WeakVerdict};

pub struct Summary {
    pub what_was_run: Vec<String>,
    pub finding: Option<Finding>,
    /// For a study it starts with `Verdict`.
    pub headline: String,
    /// The rest of the verdict.
    pub explanation: String,
    /// One line for each, or for each case of a sweep.
    pub quantities: Vec<String>,
    /// The averages and the orders, or a sweep's cases.
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
    pub outcomes: Vec<Outcome>,
}

/// More variables than this are left to the tables.
const MOST_VARIABLES: usize = 6;
/// An order that is lower by this shows an error of another kind.
const SLOWER: f64 = 0.3;

/// An order and its mark.
type Entry = (f64, Option<Mark>);

fn observed(results: &CaseResults, variable: usize) -> Entry {
    let last = results.sequence.finest();
    (results.averaged[variable].orders[last], results.marks.variables[variable].observed[last])
}

fn classical(results: &CaseResults, variable: usize) -> Entry {
    results.classical_order(variable, 0)
}

/// Such as "`rho` 1.02, `mx` 1.65*". Notes the marks that it uses.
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
            parts.push(format!(
                "`{name}`\u{a0}{}{}",
                order_label(order),
                String::from_iter(mark.map(Mark::sign))
            ));
            used.extend(mark.filter(|mark| !used.contains(mark)));
        }
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// Of the variables whose largest error falls more slowly than their mean error.
fn largest_errors(results: &CaseResults) -> Vec<String> {
    let sequence = &results.sequence;
    let last = sequence.levels().len() - 1;
    let lagging = |(variable, name): (usize, &String)| {
        let [(mean, _), (largest, mark)] =
            [0, 2].map(|norm| results.classical_order(variable, norm));
        let place = point_label(
            &results.averaged[variable].distances[last].largest_at[..sequence.mesh().dims()],
        );
        let order = format!(
            "`{name}`\u{a0}{}{}",
            order_label(largest),
            String::from_iter(mark.map(Mark::sign))
        );
        (largest < mean - SLOWER).then_some((place, order))
    };
    let variables = sequence.variables().iter().enumerate().take(MOST_VARIABLES);
    let line = |(place, orders): (String, Vec<String>)| {
        format!("The L∞ order is lower: {}. That error is largest at {place}.", orders.join(", "))
    };
    grouped(variables.filter_map(lagging)).into_iter().map(line).collect()
}

/// None for an ensemble on one level.
fn last_distances(
    results: &CaseResults,
    ensemble: &EnsembleResults,
    used: &mut Vec<Mark>,
) -> Option<String> {
    let [.., coarse, fine] = results.sequence.chain() else { return None };
    let mut parts = Vec::new();
    for (variable, name) in results.sequence.variables().iter().enumerate().take(MOST_VARIABLES) {
        let [.., distances] = &ensemble.differences[variable];
        let last = distances.last()?;
        let mark = *results.marks.variables[variable].statistics.last()?.values.last()?;
        parts.push(format!(
            "`{name}`\u{a0}{}{}",
            significant(last.value, 2),
            String::from_iter(mark.map(Mark::sign))
        ));
        used.extend(mark.filter(|mark| !used.contains(mark)));
    }
    Some(format!("W₁ between k = {} and {}: {}.", coarse.entry.k, fine.entry.k, parts.join(", ")))
}

/// Of the first variable's mean, on the last level. None with one sample.
fn sampling_beside_mesh(results: &CaseResults, ensemble: &EnsembleResults) -> Option<String> {
    let sequence = &results.sequence;
    let last = sequence.levels().len() - 1;
    let sampling =
        Some(ensemble.sampling_errors[0][last].of_mean).filter(|error| error.is_finite())?;
    let mesh = results.at_end.variables[0].errors[0][last];
    let larger = if sampling > mesh { "The sampling error" } else { "The mesh error" };
    // The standard error falls as 1/√N.
    let balancing = (sequence.samples() as f64 * (sampling / mesh).powi(2)).ceil().max(2.0);
    let comparison = if mesh.min(sampling) > results.rounding(0) {
        format!(
            "{larger} is larger; about {} samples would balance them. ",
            significant(balancing, 2)
        )
    } else if mesh.max(sampling) > results.rounding(0) {
        format!("{larger} is larger. ")
    } else {
        String::new()
    };
    Some(format!(
        "The mean of `{}` at k = {} has a sampling error of {}, and a mesh error (E1) of {}. {comparison}\
         The reference shares the levels' draws, so E1 does not show the sampling error.",
        sequence.variables()[0],
        sequence.members[last].entry.k,
        significant(sampling, 2),
        significant(mesh, 2)
    ))
}

fn within_region(results: &CaseResults) -> &'static str {
    if results.sequence.record.analysis.region.is_some() { " within the region" } else { "" }
}

/// Such as "Averaged over 4 and 16 boxes: converges weakly while E1 stalls (`rho` and `mx`)."
fn weak_convergence(results: &CaseResults) -> Option<String> {
    let weak = &results.weak;
    let words = |verdict: &WeakVerdict| {
        let stalls = verdict.finding == WeakFinding::Converges && verdict.e1_stalls;
        format!("{}{}", verdict.finding.names().1, if stalls { " while E1 stalls" } else { "" })
    };
    let groups = grouped(weak.verdicts.iter().map(words).zip(results.sequence.variables()));
    let parts: Vec<String> =
        groups.iter().map(|(words, names)| format!("{words} ({})", quoted_list(names))).collect();
    let boxes: Vec<String> = weak.coarse_grained.iter().map(|own| own.boxes.to_string()).collect();
    (!parts.is_empty())
        .then(|| format!("Averaged over {} boxes: {}.", boxes.join(" and "), parts.join("; ")))
}

fn legend(used: &[Mark]) -> Option<String> {
    let words = |mark: &Mark| match mark {
        Mark::Reference | Mark::ReferenceInError | Mark::Unresolved => {
            "* Distorted by the reference's own error or mesh."
        }
        Mark::Noise => "‡ Within the sampling noise.",
        Mark::Capped => "§ The most that a common mesh can show; quantities show any order.",
        Mark::NotNested => "† Limited by meshes that are not nested.",
    };
    (!used.is_empty()).then(|| used.iter().map(words).collect::<Vec<_>>().join(" "))
}

fn quantities_of_case((label, case): (String, &CaseResults)) -> Option<String> {
    let each = case.quantities.each.iter();
    let parts: Vec<String> =
        each.map(|own| format!("{} = {}", own.name, value_with_bar(own))).collect();
    (!parts.is_empty()).then(|| format!("{label}: {}", parts.join("; ")))
}

impl Summary {
    pub fn of_case(results: &CaseResults) -> Self {
        let sequence = &results.sequence;
        if !sequence.has_field() {
            let quantities = results.quantities.each.iter().map(sentence).collect();
            return Self::of_numbers(
                what_was_run::of_case(results),
                quantities,
                results.outcomes.clone(),
                results.warning_lines(),
            );
        }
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
            Some(ensemble) => [
                sampling_beside_mesh(results, ensemble),
                last_distances(results, ensemble, &mut used),
            ],
        };
        let mut all_lines = vec![averages::line(results)];
        all_lines.extend(weak_convergence(results));
        all_lines.extend(lines.into_iter().flatten());
        if results.ensemble.is_none() {
            all_lines.extend(largest_errors(results));
        }
        all_lines.extend(legend(&used));
        all_lines.extend(theorem::lines(results));
        Self {
            what_was_run: what_was_run::of_case(results),
            finding: Some(results.verdict.finding),
            headline: format!(
                "Verdict{}: {}.",
                within_region(results),
                results.verdict.finding.names().1
            ),
            explanation: results.verdict.explanation(),
            quantities: results.quantities.each.iter().map(sentence).collect(),
            lines: all_lines,
            outcomes: results.outcomes.clone(),
            warnings: results.warning_lines(),
        }
    }

    pub fn of_table(results: &TableResults) -> Self {
        let quantities = results.series.iter().flat_map(|own| &own.each).map(sentence).collect();
        Self::of_numbers(Vec::new(), quantities, results.outcomes.clone(), results.warnings.clone())
    }

    /// Without a field there is no verdict.
    fn of_numbers(
        what_was_run: Vec<String>,
        quantities: Vec<String>,
        outcomes: Vec<Outcome>,
        warnings: Vec<String>,
    ) -> Self {
        let headline = "The finest values, with their error bars.".into();
        Self {
            what_was_run,
            finding: None,
            headline,
            explanation: String::new(),
            quantities,
            lines: Vec::new(),
            outcomes,
            warnings,
        }
    }

    pub fn of_sweep(results: &SweepResults) -> Self {
        let quantities = results.labelled().filter_map(quantities_of_case).collect();
        if !results.cases[0].sequence.has_field() {
            return Self::of_numbers(
                what_was_run::of_sweep(results),
                quantities,
                results.outcomes(),
                results.warning_lines(),
            );
        }
        let first = results.cases[0].verdict.finding;
        let finding =
            results.cases.iter().all(|case| case.verdict.finding == first).then_some(first);
        let mut used = Vec::new();
        let scheme = what_was_run::scheme;
        let is_one_scheme =
            results.cases.iter().all(|case| scheme(case) == scheme(&results.cases[0]));
        let line = |(mut label, case): (String, &CaseResults)| {
            if !is_one_scheme {
                label.extend(scheme(case).map(|[_, order]| format!(" ({order})")));
            }
            let Verdict { finding, cause, .. } = &case.verdict;
            let mut line = format!("{label}: {}", finding.names().1);
            if let (Finding::Inconclusive, Some(cause)) = (finding, cause) {
                line += &format!(", since {cause}");
            }
            let order = listed(case, observed, 1, &mut used);
            line.extend(order.map(|order| format!("; observed order of {order}")));
            format!("{line}. Cesàro averages: {}.", averages::trends(case))
        };
        let mut lines: Vec<String> = results.labelled().map(line).collect();
        lines.extend(legend(&used));
        lines.extend(theorem::lines_of_cases(results.labelled()));
        let place = within_region(&results.cases[0]);
        let headline = match finding {
            Some(finding) => format!("Verdict in every case{place}: {}.", finding.names().1),
            None => format!("Verdict{place}: it depends on the case."),
        };
        // A wrong limit must not be lost in a long list of cases.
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
        Self {
            what_was_run: what_was_run::of_sweep(results),
            finding,
            headline,
            explanation,
            quantities,
            lines,
            outcomes: results.outcomes(),
            warnings: results.warning_lines(),
        }
    }
}
