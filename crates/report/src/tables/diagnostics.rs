//! The comparison with published figures, and how each run went.

use kconv_core::history::Summary;
use kconv_settings::published::{PublishedValue, Quantity};
use kconv_text::{counted, short, significant};

use super::explanations;
use super::table::{Column, Format, Section, Table};
use crate::tier::Tier;
use kconv_analysis::results::CaseResults;
use kconv_analysis::sequence::{Member, Sequence};

pub fn published(results: &CaseResults) -> Option<Table> {
    let sequence = &results.sequence;
    let norms = &results.at_end;
    let published = sequence.record.published.as_ref()?;
    let compare = |PublishedValue { quantity, k, value }: &PublishedValue| {
        let level = sequence.levels().iter().position(|level| level.entry.k == *k)?;
        let (name, computed) = match quantity {
            Quantity::RelativeEntropy => {
                ("relative entropy".into(), *norms.relative_entropy.get(level)?)
            }
            Quantity::Error { variable, number } => {
                let index = sequence.variables().iter().position(|name| name == variable)?;
                (
                    format!("E{number} of {variable}"),
                    norms.variables[index].errors.get(number.checked_sub(1)?)?[level],
                )
            }
        };
        Some((name, [*k as f64, computed, *value, computed / value - 1.0]))
    };
    let rows: Vec<(String, [f64; 4])> = published.values.iter().filter_map(compare).collect();
    let column = |index: usize| rows.iter().map(move |(_, numbers)| numbers[index]);
    let (name, worst) = rows.iter().max_by(|a, b| a.1[3].abs().total_cmp(&b.1[3].abs()))?;
    let columns = vec![
        Column::texts("quantity", rows.iter().map(|(name, _)| name.clone())),
        Column::meshes(&column(0).collect::<Vec<_>>()),
        Column::numbers("computed", Format::General, column(1)),
        Column::numbers("published", Format::General, column(2)),
        Column::numbers("deviation", Format::Percent, column(3)),
    ];
    let mut table =
        Table::new("published", format!("Comparison with {}", published.source), columns)
            .explained(explanations::PUBLISHED);
    if worst[3].is_finite() {
        table.notes.push(format!(
            "The largest deviation is {:+.1}%: {name} at k = {}.",
            100.0 * worst[3],
            worst[0]
        ));
    }
    table.notes.extend(published.note.clone());
    Some(Table { section: Section::Published, ..table })
}

/// None if no member was stepped in time, as with another solver's output.
pub fn runs(sequence: &Sequence) -> Option<Table> {
    let stepped: Vec<&Member> =
        sequence.members.iter().filter(|member| member.run.summary.steps > 0).collect();
    let values = |value: fn(&Summary) -> Option<f64>| {
        stepped.iter().map(move |member| value(&member.run.summary))
    };
    let column = |key, heading, format, value| {
        Column::numbers(key, format, values(value).map(|value| value.unwrap_or(f64::NAN)))
            .headed(heading)
    };
    let mut columns = vec![
        Column::texts("level", stepped.iter().map(|member| member.entry.name.to_string())),
        column("steps", "steps", Format::Count, |run| Some(run.steps as f64)),
        column("rho_min", "min ρ", Format::General, |run| run.rho_min),
        Column::eta_max(values(|run| run.eta_max)),
        column("eta_margin", "η margin", Format::General, |run| run.eta_margin_min),
        column("inflow_margin", "inflow margin", Format::General, |run| run.inflow_margin_min),
        column("steps_breaking_a_condition", "broken", Format::Count, |run| {
            run.eta_max.and(Some(run.steps_breaking_a_condition as f64))
        }),
        column("retakes", "retaken", Format::Count, |run| Some(run.retakes as f64)),
        column("newton_iterations", "Newton", Format::Count, |run| {
            run.eta_max.and(Some(run.newton_iterations as f64))
        }),
        column("linear_iterations", "linear", Format::Count, |run| {
            run.eta_max.and(Some(run.linear_iterations as f64))
        }),
    ];
    if stepped.iter().any(|member| member.run.reconstructs()) {
        let rescued = stepped.iter().map(|member| member.run.logbook.rescued_cells as f64);
        columns.push(Column::numbers("rescued_cells", Format::Count, rescued).headed("rescued"));
    }
    if stepped.iter().any(|member| member.run.summary.entropy.is_some()) {
        // The others are the semi-implicit scheme's.
        columns.retain(|column| column.formatted().iter().any(|cell| !cell.is_empty()));
        columns.push(column("entropy_production", "entropy produced", Format::General, |run| {
            Some(run.entropy?.production)
        }));
    }
    let levels = &sequence.members[0].entry;
    let reference = sequence.reference();
    let mut table = Table::new(
        "runs",
        format!("Solver diagnostics{}", if sequence.samples() > 0 { " of sample 0" } else { "" }),
        columns,
    );
    table.notes.push(format!(
        "Levels: {}. Reference: {}, on {} cells.",
        levels.origin,
        reference.entry.origin,
        reference.run.mesh.size_label()
    ));
    table.notes.push(entropy_note(&stepped).unwrap_or_else(|| energy_note(&stepped)));
    table.notes.extend(rescue_note(&stepped));
    table.notes.extend(stability_note(&stepped));
    table.notes.extend(outflow_note(&stepped));
    (!stepped.is_empty()).then_some(Table {
        section: Section::Diagnostics,
        tier: Tier::Extra,
        ..table.explained(explanations::RUNS)
    })
}

fn allowance(runs: &[&Member]) -> &'static str {
    let mut open =
        runs.iter().map(|member| &member.run.summary).filter(|run| run.energy_outflow != 0.0);
    match open.next() {
        Some(run) if run.viscous_dissipation.is_some() => {
            ", allowing for what crossed the boundary"
        }
        Some(_) => ", allowing for what crossed the open boundaries",
        None => "",
    }
}

/// None for the barotropic system.
fn entropy_note(runs: &[&Member]) -> Option<String> {
    let mut falls = Vec::new();
    for member in runs {
        let entropy = member.run.summary.entropy?;
        let steps = counted(entropy.falls, "step");
        let fall = significant(entropy.largest_fall, 2);
        falls.extend(
            (entropy.falls > 0)
                .then(|| format!("in {steps} of level {} (by at most {fall})", member.entry.name)),
        );
    }
    let allowance = allowance(runs);
    let cause =
        if runs.first()?.run.supplies().entropy { " The source has a share in that." } else { "" };
    Some(if falls.is_empty() {
        format!("The entropy never fell{allowance}.{cause}")
    } else {
        format!("The entropy fell{allowance}: {}.{cause}", falls.join(", "))
    })
}

fn rescue_note(runs: &[&Member]) -> Option<String> {
    let rescued: u64 = runs.iter().map(|member| member.run.logbook.rescued_cells).sum();
    (rescued > 0).then(|| {
        format!(
            "To keep ρ and p positive, a cell was rescued by first-order fluxes {}.",
            counted(rescued, "time")
        )
    })
}

fn energy_note(runs: &[&Member]) -> String {
    if runs.iter().any(|member| member.run.supplies().energy) {
        return "Gravity or a source changes the energy, so its balance is not checked.".into();
    }
    let allowance = allowance(runs);
    let describe = |member: &&Member| {
        let Summary { energy_rises, largest_energy_rise, .. } = member.run.summary;
        let steps = counted(energy_rises, "step");
        let rise = significant(largest_energy_rise, 2);
        member
            .run
            .energy_rose()
            .then(|| format!("in {steps} of level {} (by at most {rise})", member.entry.name))
    };
    match runs.iter().filter_map(describe).collect::<Vec<_>>().as_slice() {
        [] => format!("The energy never rose{allowance}."),
        rises => format!("The energy rose{allowance}: {}.", rises.join(", ")),
    }
}

fn stability_note(runs: &[&Member]) -> Option<String> {
    let eta = short(runs.iter().filter_map(|member| member.run.summary.eta_max).reduce(f64::max)?);
    Some(match runs.iter().map(|member| member.run.summary.steps_breaking_a_condition).sum() {
        0 => format!("The largest η is {eta}. Both stability conditions held in every step."),
        broken => format!(
            "The largest η is {eta}. A stability condition was broken (a negative margin) in {}, for which the \
             energy theorem gives no guarantee.",
            counted(broken, "step")
        ),
    })
}

fn outflow_note(runs: &[&Member]) -> Option<String> {
    let limited: u64 = runs.iter().map(|member| member.run.logbook.steps_limited_by_outflow).sum();
    (limited > 0).then(|| {
        format!(
            "The explicit faces at the open ends set the length of {}.",
            counted(limited, "step")
        )
    })
}
