//! Writing: from results to tables, figures, field files and the report.
//!
//! Internal to kconv. It only formats: `kconv-analysis` decides everything.
#![doc(hidden)]

mod averages;
mod case;
mod cases;
mod ensemble_files;
mod extrapolation;
mod field_files;
mod figure_settings;
mod figures;
pub mod junit;
mod notebook;
mod outputs;
mod plus_minus;
mod report;
mod summary;
mod sweep;
mod tables;
mod terminal;
mod theorem;
mod tier;
mod what_was_run;

pub use case::{case, case_figures};
pub use extrapolation::extrapolation;
pub use figure_settings::settings_for_figures;
pub use notebook::{notebook_of_case, notebook_of_sweep};
pub use summary::Summary;
pub use sweep::{sweep, sweep_figures};
pub use tables::{csv_files::CsvFile, csv_files_of_case, csv_files_of_sweep, csv_files_of_table};
pub use terminal::Terminal;
