//! From stored runs to errors, verdicts, tables, figures and the report.
//!
//! Internal to kconv.
#![doc(hidden)]

mod case;
mod field_files;
mod figures;
mod gas;
mod measure;
mod outputs;
mod projection;
mod report;
mod sequence;
mod sweep;
mod tables;
mod verdict;
pub mod warnings;

use kconv_store::Result;
use kconv_store::folder::Folder;
use kconv_store::records::{CaseRecord, StudyRecord};

pub use tables::Terminal;

pub struct Options<'a> {
    /// Changes each case's stored settings, as flags do.
    pub adjust: &'a dyn Fn(&mut CaseRecord) -> Result<()>,
    /// Whether to delete kconv's earlier outputs that this analysis does not write again.
    pub removes_stale: bool,
    pub terminal: Terminal,
    pub warn: &'a dyn Fn(&str),
}

/// Seconds spent, for the benchmark.
#[derive(Clone, Copy, Default)]
pub struct Timings {
    pub measuring: f64,
    pub figures: f64,
}

/// Analyses the runs in `source`, writes to `out`, and hands `print` the tables as they are ready.
pub fn analyze(
    source: &Folder,
    study: &StudyRecord,
    out: &Folder,
    options: &Options,
    print: &mut dyn FnMut(&str),
) -> Result<Timings> {
    match study {
        StudyRecord::Case(record) => {
            let outcome = case::analyze(source, record, None, out, options)?;
            print(&outcome.text);
            outcome.warnings.iter().for_each(|warning| (options.warn)(warning));
            Ok(outcome.timings)
        }
        StudyRecord::Sweep(record) => {
            sweep::analyze(source, record, out, options, print).map(|()| Timings::default())
        }
    }
}
