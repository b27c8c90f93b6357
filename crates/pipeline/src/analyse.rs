//! Analysing a results folder.

use std::path::{Path, PathBuf};

use kconv_analysis::measure;
use kconv_analysis::results::{CaseResults, StudyResults, case_label};
use kconv_analysis::sequence::Sequence;
use kconv_report::{self as report, Removal, Writing};
use kconv_settings::paper::Paper;
use kconv_store::folder::Folder;
use kconv_store::records::{CaseRecord, StudyRecord, SweepRecord};
use kconv_store::set_aside::SetAside;
use kconv_text::bytes_label;

use crate::changes::Changes;
use crate::declarations;
use crate::error::{Error, Result};
use crate::observer::{Observer, go_on};
use crate::processor::with_threads;
use crate::results::Results;

/// How [`analyse`] works. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AnalyseOptions {
    /// Default: all cores.
    pub threads: Option<usize>,
    /// Which files to write.
    pub writes: Writes,
    /// Where to write them. Default: the results folder itself.
    pub out: Option<PathBuf>,
    /// Deletes those of kconv's earlier tables and figures that are not written again.
    pub removes_stale: bool,
    #[doc(hidden)]
    pub changes: Changes,
    /// Starts from the settings of the folder's tables, and not from the study's.
    #[doc(hidden)]
    pub keeps_last_settings: bool,
    /// Deletes the tables and figures that are no longer declared.
    #[doc(hidden)]
    pub removes_undeclared: bool,
}

/// The files that an analysis writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Writes {
    /// The tables, the figures, the report, and any fields that the study asks for.
    #[default]
    Everything,
    /// The figures and the declared tables, in the norm of the tables that the folder holds.
    Figures,
    /// None at all.
    Nothing,
}

/// Measures the levels that [`solve`](crate::solve) or [`import`](crate::import) stored in `folder`.
pub fn analyse(
    folder: impl AsRef<Path>,
    options: &AnalyseOptions,
    observer: &dyn Observer,
) -> Result<Results> {
    let source = Folder::new(folder.as_ref());
    if !source.path().is_dir() {
        return Err(Error::Input(format!("{} is not a folder", source.path().display())));
    }
    let out = options.out.clone().map_or(source.clone(), Folder::new);
    let analysis = Analysis { source, out, options, observer };
    with_threads(options.threads, || match analysis.study()? {
        StudyRecord::Case(record) => {
            analysis.case(*record, None).map(Box::new).map(StudyResults::Case)
        }
        StudyRecord::Sweep(record) => analysis.sweep(record),
    })
    .map(|study| Results::new(study, reminder(&analysis.source)))
}

fn reminder(folder: &Folder) -> Option<String> {
    let bytes: f64 = SetAside::of(folder).inventory().iter().map(|entry| entry.bytes as f64).sum();
    (bytes > 1e9).then(|| {
        format!(
            "Runs of {} are set aside in the folder; `kconv clean` lists them.",
            bytes_label(bytes)
        )
    })
}

struct Analysis<'a> {
    source: Folder,
    out: Folder,
    options: &'a AnalyseOptions,
    observer: &'a dyn Observer,
}

/// A case within its sweep.
struct Part<'a> {
    folder: &'a str,
    label: String,
    paper: &'a Paper,
}

impl Analysis<'_> {
    fn study(&self) -> Result<StudyRecord> {
        let mut record = self.source.study()?;
        if let Some(file) = &self.options.changes.paper {
            let as_analysed = |name: Option<&str>| self.with_settings(self.record_of(name)?, name);
            declarations::take(file, &mut record, &self.source, as_analysed, self.observer)?;
            if self.options.out.is_none() && self.options.writes != Writes::Nothing {
                self.source.write_study(&record)?;
            }
        }
        Ok(record)
    }

    fn record_of(&self, case: Option<&str>) -> Result<CaseRecord> {
        let folder = self.source.case(case);
        let StudyRecord::Case(record) = folder.study()? else {
            let folder = folder.path().display();
            return Err(Error::Input(format!("{folder} holds a sweep, not a case of one")));
        };
        Ok(*record)
    }

    fn with_settings(&self, mut record: CaseRecord, case: Option<&str>) -> Result<CaseRecord> {
        if self.options.writes == Writes::Figures {
            report::settings_for_figures(&mut record, &self.source.case(case))?;
        } else if self.options.keeps_last_settings {
            record.analysis = record.last_analysis(&self.source.case(case))?;
        }
        self.options.changes.apply(&mut record)?;
        Ok(record)
    }

    fn writing(&self) -> Option<Writing> {
        let AnalyseOptions { writes, removes_stale, removes_undeclared, ref changes, .. } =
            *self.options;
        let has_everything = writes == Writes::Everything;
        let removal = if removes_stale && has_everything {
            Removal::Everything
        } else if removes_undeclared || changes.paper.is_some() {
            Removal::Undeclared
        } else {
            Removal::Nothing
        };
        (writes != Writes::Nothing).then_some(Writing { has_everything, removal })
    }

    fn case(&self, record: CaseRecord, part: Option<Part>) -> Result<CaseResults> {
        let name = part.as_ref().map(|own| own.folder);
        let mut record = self.with_settings(record, name)?;
        record.title.extend(part.as_ref().map(|own| format!(", {}", own.label)));
        let of_sweep = part.map(|own| own.paper);
        let subjects = of_sweep.unwrap_or(&record.paper).measured_variables();
        let (sequence, _locks) = Sequence::open(&self.source.case(name), record)?;
        go_on(self.observer)?;
        let results = measure::case(sequence, &subjects)?;
        go_on(self.observer)?;
        self.writing().map(|own| own.case(&results, of_sweep, &self.out.case(name))).transpose()?;
        Ok(results)
    }

    fn sweep(&self, sweep: SweepRecord) -> Result<StudyResults> {
        let mut cases = Vec::new();
        for entry in &sweep.cases {
            let part = Part {
                folder: &entry.folder,
                label: case_label(&sweep, entry),
                paper: &sweep.paper,
            };
            cases.push(self.case(self.record_of(Some(&entry.folder))?, Some(part))?);
        }
        let results = measure::sweep(sweep, cases)?;
        self.writing().map(|own| own.sweep(&results, &self.out)).transpose()?;
        Ok(StudyResults::Sweep(results))
    }
}
