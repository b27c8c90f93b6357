//! Analysing a results folder.

use std::path::{Path, PathBuf};

use kconv_analysis::measure;
use kconv_analysis::results::{CaseResults, StudyResults, case_label};
use kconv_analysis::sequence::Sequence;
use kconv_report as report;
use kconv_store::folder::Folder;
use kconv_store::records::{CaseRecord, StudyRecord, SweepRecord};
use kconv_store::set_aside::SetAside;
use kconv_text::bytes_label;

use crate::changes::Changes;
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
}

/// The files that an analysis writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Writes {
    /// The tables, the figures, the report, and any fields that the study asks for.
    #[default]
    Everything,
    /// The figures alone, in the norm of the tables that the folder holds.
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
    with_threads(options.threads, || match analysis.source.study()? {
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

impl Analysis<'_> {
    /// A case of a sweep has a folder and a label.
    fn case(
        &self,
        mut record: CaseRecord,
        in_sweep: Option<(&str, String)>,
    ) -> Result<CaseResults> {
        let (name, label) = in_sweep.unzip();
        if self.options.writes == Writes::Figures {
            report::settings_for_figures(&mut record, &self.source.case(name))?;
        } else if self.options.keeps_last_settings {
            record.analysis = record.last_analysis(&self.source.case(name))?;
        }
        self.options.changes.apply(&mut record)?;
        record.title.extend(label.map(|label| format!(", {label}")));
        let (sequence, _locks) = Sequence::open(&self.source.case(name), record)?;
        go_on(self.observer)?;
        let results = measure::case(sequence, &[])?;
        go_on(self.observer)?;
        match self.options.writes {
            Writes::Everything => {
                report::case(&results, &self.out.case(name), self.options.removes_stale)?
            }
            Writes::Figures => report::case_figures(&results, &self.out.case(name))?,
            Writes::Nothing => {}
        }
        Ok(results)
    }

    fn sweep(&self, sweep: SweepRecord) -> Result<StudyResults> {
        let mut cases = Vec::new();
        for entry in &sweep.cases {
            let folder = self.source.case(Some(&entry.folder));
            let StudyRecord::Case(record) = folder.study()? else {
                let folder = folder.path().display();
                return Err(Error::Input(format!("{folder} holds a sweep, not a case of one")));
            };
            cases.push(self.case(*record, Some((&entry.folder, case_label(&sweep, entry))))?);
        }
        let results = measure::sweep(sweep, cases)?;
        match self.options.writes {
            Writes::Everything => report::sweep(&results, &self.out, self.options.removes_stale)?,
            Writes::Figures => report::sweep_figures(&results, &self.out)?,
            Writes::Nothing => {}
        }
        Ok(StudyResults::Sweep(results))
    }
}
