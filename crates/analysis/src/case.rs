//! The analysis of one case, from its stored levels to its files.

use std::time::Instant;

use kconv_store::Result;
use kconv_store::folder::Folder;
use kconv_store::records::CaseRecord;

use crate::field_files::{FieldFiles, write_levels_as_vtk};
use crate::measure::{Norms, Quantity, measure};
use crate::outputs::Outputs;
use crate::report::Report;
use crate::sequence::{Moment, Sequence};
use crate::tables::{self, Table};
use crate::verdict::{Evidence, Verdict, judge};
use crate::{Options, Timings, figures, warnings};

/// All that is known about a case.
pub struct Results {
    pub sequence: Sequence,
    pub at_end: Norms,
    /// With their times, the final one included; empty without snapshots.
    pub in_time: Vec<(f64, Norms)>,
    /// One for each variable.
    pub verdicts: Vec<Verdict>,
}

/// What a sweep needs from each of its cases.
pub struct Outcome {
    pub record: CaseRecord,
    pub tables: Vec<Table>,
    pub verdicts: Vec<Verdict>,
    pub relative_entropy: Vec<[f64; 2]>,
    pub eta_max: Option<f64>,
    pub text: String,
    pub warnings: Vec<String>,
    pub timings: Timings,
}

/// `label` tells a sweep's cases apart.
pub fn analyze(
    source: &Folder,
    record: &CaseRecord,
    label: Option<&str>,
    out: &Folder,
    options: &Options,
) -> Result<Outcome> {
    let mut record = record.clone();
    (options.adjust)(&mut record)?;
    if let Some(label) = label {
        record.title = format!("{}, {label}", record.title);
    }
    let sequence = Sequence::open(source, record)?;
    let mut outputs = Outputs::begin(out)?;

    let start = Instant::now();
    let results = Results::new(sequence, &mut outputs)?;
    let measuring = start.elapsed().as_secs_f64();
    let (sequence, record) = (&results.sequence, &results.sequence.record);
    if record.analysis.vtk {
        write_levels_as_vtk(sequence, &mut outputs)?;
    }
    let tables = tables::of_case(&results);
    tables::write(&tables, &record.title, &mut outputs)?;

    let start = Instant::now();
    let pictures = figures::write(figures::of_case(&results), &record.plots, &mut outputs)?;
    let timings = Timings { measuring, figures: start.elapsed().as_secs_f64() };

    let verdicts = sequence.variables().iter().cloned().zip(&results.verdicts).collect();
    let mut builds: Vec<_> =
        sequence.members.iter().map(|member| member.run.build.version.clone()).collect();
    builds.dedup();
    let runs = sequence.members.iter().map(|member| (member.entry.name.as_str(), &member.run));
    let warnings = warnings::of_levels(&runs.collect::<Vec<_>>());
    let report = Report {
        warnings: &warnings,
        title: &record.title,
        notes: &record.notes,
        verdicts,
        tables: &tables,
        pictures,
        resolved: &record.resolved,
        builds,
        links: Vec::new(),
    };
    outputs.add("report.html", report.to_html()?)?;
    outputs.commit(options.removes_stale)?;

    Ok(Outcome {
        text: options.terminal.page(&record.title, &record.notes, &tables),
        relative_entropy: sequence
            .ks()
            .into_iter()
            .zip(&results.at_end.relative_entropy)
            .map(|(k, &value)| [k, value])
            .collect(),
        eta_max: sequence
            .levels()
            .iter()
            .filter_map(|level| level.run.summary.eta_max)
            .reduce(f64::max),
        record: record.clone(),
        verdicts: results.verdicts,
        tables,
        warnings,
        timings,
    })
}

impl Results {
    fn new(sequence: Sequence, outputs: &mut Outputs) -> Result<Self> {
        let files = FieldFiles::create(&sequence, outputs)?;
        let at_end = measure(&sequence, Moment::Final, &files)?;
        files.finish(outputs);
        let at = |(moment, time)| match moment {
            Moment::Final => Ok((time, at_end.clone())),
            _ => Ok((time, measure(&sequence, moment, &FieldFiles::default())?)),
        };
        let in_time = sequence.moments().into_iter().map(at).collect::<Result<_>>()?;

        let (ks, variables) = (sequence.ks(), 0..sequence.variables().len());
        let column = |variable, quantity| at_end.column(Some(variable), (quantity, 1.0));
        // A momentum that is zero by symmetry holds the density's rounding errors, not its own.
        let gas = sequence.record.gas.as_ref();
        let density_for =
            |variable| gas.filter(|gas| gas.motion.contains(&variable)).map(|gas| gas.density);
        let verdict = |variable: usize| {
            let sizes = [variable]
                .into_iter()
                .chain(density_for(variable))
                .flat_map(|variable| column(variable, Quantity::Size));
            judge(&Evidence {
                ks: &ks,
                e1: &column(variable, Quantity::Gap),
                differences: &column(variable, Quantity::Difference)[1..],
                average_differences: &column(variable, Quantity::AverageDifference)[1..],
                size: sizes.fold(0.0, f64::max),
            })
        };
        let verdicts = variables.map(verdict).collect();
        Ok(Self { sequence, at_end, in_time, verdicts })
    }
}
