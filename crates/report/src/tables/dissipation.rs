//! What the viscous terms dissipate, beside what the scheme does.

use kconv_store::records::RunRecord;

use super::explanations;
use super::table::{Column, Format, Section, Table};
use kconv_analysis::sequence::{Member, Sequence};

/// None without viscosity.
pub fn table(sequence: &Sequence) -> Option<Table> {
    let is_viscous = |member: &&Member| member.run.summary.viscous_dissipation.is_some();
    let viscous: Vec<&Member> = sequence.members.iter().filter(is_viscous).collect();
    let is_forced = viscous.first()?.run.dissipation().is_none();
    let column = |key: &str, format, value: fn(&RunRecord) -> Option<f64>| {
        Column::numbers(
            key,
            format,
            viscous.iter().map(|member| value(&member.run).unwrap_or(f64::NAN)),
        )
    };
    let columns = vec![
        Column::texts("level", viscous.iter().map(|member| member.entry.name.to_string())),
        column("shear", Format::Scientific(3), |run| Some(run.level_settings()?.viscosity?.shear))
            .headed("$μ$"),
        column("total", Format::Scientific(3), RunRecord::dissipation),
        column("physical", Format::Scientific(3), |run| run.summary.viscous_dissipation),
        column("numerical", Format::Scientific(3), RunRecord::numerical_dissipation),
        column("numerical_share", Format::Percent, |run| {
            Some(run.numerical_dissipation()? / run.dissipation()?)
        })
        .headed("its share"),
    ];
    let sample = if sequence.samples() > 0 { ", in sample 0" } else { "" };
    let caption =
        format!("Physical and numerical dissipation: the {}{sample}", sequence.dissipation_name());
    let note = if is_forced {
        "The physical part is that of the viscous terms. The scheme's is not known, since a force changes the total too."
    } else {
        "The physical part is that of the viscous terms, and the numerical part is the rest. Where that is small, the \
         mesh resolves the viscosity."
    };
    Some(Table {
        section: Section::Diagnostics,
        notes: vec![note.into()],
        ..Table::new("dissipation", caption, columns).explained(explanations::DISSIPATION)
    })
}
