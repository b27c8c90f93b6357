//! What a reader should see first: the verdict, the averages and the orders, in a few sentences.

use kconv_core::mesh::point_label;
use kconv_stats::internal::student_factor;
use kconv_text::{grouped, order_label, quoted_list, significant};

use super::answer::{Errors, MOST_VARIABLES};
use super::cases::Cases;
use super::plus_minus::{sentence, value_with_bar};
use super::tables::diagnostics;
use super::{averages, theorem, what_was_run};
use kconv_analysis::outcome::Outcome;
use kconv_analysis::quantities::TableResults;
use kconv_analysis::results::{
    Balance, CaseResults, EnsembleResults, Finding, Mark, Statistics, SweepResults, Verdict,
};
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
    /// What the convergence theorem makes of it.
    pub theorem: Vec<String>,
    pub warnings: Vec<String>,
    pub outcomes: Vec<Outcome>,
}

/// An order that is lower by this shows an error of another kind.
const SLOWER: f64 = 0.3;

/// The last order of each variable, such as "`rho` 1.02, `mx` 1.65*", with its level and its source. None unless the
/// levels converge. Notes the marks that it uses.
fn orders(
    results: &CaseResults,
    variables: impl Iterator<Item = usize>,
    used: &mut Vec<Mark>,
) -> Option<(String, &'static str, String)> {
    let sequence = &results.sequence;
    let errors = Errors::of(results);
    let (last, source) = match errors {
        Errors::Measured if sequence.has_exact_reference() => {
            (sequence.levels().len() - 1, "against the exact solution")
        }
        Errors::Measured => (sequence.levels().len() - 1, "against the reference"),
        Errors::Estimated => (sequence.finest(), "from the levels alone"),
        Errors::E1ToE6 | Errors::Statistics => return None,
    };
    let mut parts = Vec::new();
    for variable in variables {
        let observed = (
            results.averaged[variable].orders[last],
            results.marks.variables[variable].observed[last],
        );
        let (order, mark) = if errors == Errors::Estimated {
            observed
        } else {
            results.classical_order(variable, 0)
        };
        if order.is_finite() {
            let sign = String::from_iter(mark.map(Mark::sign));
            parts.push(format!(
                "`{}`\u{a0}{}{sign}",
                sequence.variables()[variable],
                order_label(order)
            ));
            used.extend(mark.filter(|mark| !used.contains(mark)));
        }
    }
    (!parts.is_empty()).then(|| (sequence.label(&sequence.members[last]), source, parts.join(", ")))
}

/// How far apart the schemes' averages end. None unless schemes are compared.
fn between_schemes(results: &SweepResults) -> Option<String> {
    let name = Cases::Sweep(results).leading_variable();
    let last = |pair: &kconv_analysis::results::SchemeDistances| {
        let (case, variable) = results.cases[pair.cases[0]].of_variable(name)?;
        let distance = *pair.variables.get(variable)?[1].last()?;
        Some(if distance <= case.noise(variable) { 0.0 } else { distance })
    };
    let [least, most] = kconv_plot::extent(results.scheme_distances.iter().filter_map(last))?
        .map(|own| significant(own, 2));
    let range = if least == most { least } else { format!("{least} to {most}") };
    Some(format!("The schemes' Cesàro averages of `{name}` differ by {range}, in L¹."))
}

/// Of the first variable whose largest error falls more slowly than its mean error, and of those that share its place.
fn largest_errors(results: &CaseResults) -> Option<String> {
    let sequence = &results.sequence;
    let last = sequence.levels().len() - 1;
    let lagging = |(variable, name): (usize, &String)| {
        let [(mean, _), (largest, mark)] =
            [0, 2].map(|norm| results.classical_order(variable, norm));
        let place = point_label(
            &results.averaged[variable].distances[last].largest_at[..sequence.mesh().dims()],
        );
        (mark.is_none() && largest < mean - SLOWER)
            .then(|| (place, format!("`{name}`\u{a0}{}", order_label(largest))))
    };
    let variables = sequence.variables().iter().enumerate().take(MOST_VARIABLES);
    let line = |(place, orders): (String, Vec<String>)| {
        format!("The L∞ order is lower: {}. That error is largest at {place}.", orders.join(", "))
    };
    grouped(variables.filter_map(lagging)).into_iter().map(line).next()
}

/// None for an ensemble on one level.
fn last_distances(
    results: &CaseResults,
    ensemble: &Statistics,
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
    Some(format!(
        "W₁ between {} and {}: {}.",
        results.sequence.label(coarse),
        results.sequence.naming().number(fine.rung.fineness),
        parts.join(", ")
    ))
}

/// Of the leading variable's mean, on the last level. None with one sample.
fn sampling_beside_mesh(results: &CaseResults, ensemble: &EnsembleResults) -> Option<String> {
    let sequence = &results.sequence;
    let variable = results.leading_variable();
    let Balance { variance, bias } = ensemble.balances[variable];
    let sampling =
        Some((variance / sequence.samples() as f64).sqrt()).filter(|own| own.is_finite())?;
    let reach = student_factor(sequence.samples()) * bias.standard_error;
    let [least, mesh, most] =
        [-reach, 0.0, reach].map(|shift| (bias.value + shift).max(0.0).sqrt());
    // The sampling error falls as 1/√N.
    let balancing = |mesh: f64| significant((variance / (mesh * mesh)).ceil().max(2.0), 2);
    let larger = if sampling > mesh { "The sampling error" } else { "The mesh error" };
    let rounding = results.rounding(variable);
    let [sampled, meshed, bound] = [sampling, mesh, most].map(|own| significant(own, 2));
    let rest = if !reach.is_finite() {
        ". Its mesh error takes more samples to tell.".into()
    } else if most.max(sampling) <= rounding {
        format!(", and a mesh error of {meshed}, in L².")
    } else if most.min(sampling) <= rounding {
        format!(", and a mesh error of {meshed}, in L². {larger} is larger.")
    } else if least <= rounding {
        format!(
            ", and a mesh error below {bound}, in L². It would take more than {} samples to balance them.",
            balancing(most)
        )
    } else {
        let [fewest, likely, many] = [most, mesh, least].map(balancing);
        let range = if fewest == many { String::new() } else { format!(" ({fewest} to {many})") };
        format!(
            ", and a mesh error of {meshed}, in L². {larger} is larger; about {likely} samples would balance them{range}."
        )
    };
    let level = sequence.label(&sequence.levels()[sequence.levels().len() - 1]);
    Some(format!(
        "The mean of `{}` at {level} has a sampling error of {sampled}{rest} The reference shares the levels' draws, so E1 does not show the sampling error.",
        sequence.variables()[variable]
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
    pub fn of(cases: Cases) -> Self {
        match cases {
            Cases::One(results) => Self::of_case(results),
            Cases::Sweep(results) => Self::of_sweep(results),
        }
    }

    fn of_case(results: &CaseResults) -> Self {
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
        let variables = 0..sequence.variables().len().min(MOST_VARIABLES);
        let orders = orders(results, variables, &mut used);
        let mut lines =
            Vec::from_iter(orders.map(|(level, source, orders)| {
                format!("L¹ order at {level}, {source}: {orders}.")
            }));
        if !lines.is_empty() {
            lines.extend(largest_errors(results));
        }
        lines.push(averages::line(results));
        lines.extend(averages::summation(results));
        lines.extend(weak_convergence(results));
        if let Some((ensemble, statistics)) =
            results.ensemble.as_ref().zip(results.at_end.statistics.as_ref())
        {
            lines.extend(sampling_beside_mesh(results, ensemble));
            lines.extend(last_distances(results, statistics, &mut used));
        }
        lines.extend(legend(&used));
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
            lines,
            theorem: theorem::lines(results),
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
            theorem: Vec::new(),
            outcomes,
            warnings,
        }
    }

    fn of_sweep(results: &SweepResults) -> Self {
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
            let order = orders(case, [case.leading_variable()].into_iter(), &mut used);
            line.extend(order.map(|(.., order)| format!("; order of {order}")));
            format!("{line}. Cesàro averages: {}.", averages::trends(case))
        };
        let mut lines: Vec<String> = results.labelled().map(line).collect();
        lines.extend(legend(&used));
        lines.extend(between_schemes(results));
        for (label, case) in results.labelled() {
            let largest =
                diagnostics::published(case).and_then(|table| table.notes.into_iter().next());
            lines.extend(
                largest.map(|note| format!("{label}, against the published figures: {note}")),
            );
        }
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
            theorem: theorem::lines_of_cases(results.labelled()),
            outcomes: results.outcomes(),
            warnings: results.warning_lines(),
        }
    }
}
