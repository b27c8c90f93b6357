//! Writing: from results to tables, figures, field files and the report.
//!
//! Internal to kconv. It only formats: `kconv-analysis` decides everything.
#![doc(hidden)]

mod answer;
mod averages;
mod cases;
mod ensemble_files;
mod extrapolation;
mod field_files;
mod figure_settings;
mod figures;
mod files;
pub mod junit;
mod notebook;
mod outputs;
mod paper;
mod plus_minus;
mod report;
mod summary;
mod tables;
mod terminal;
mod theorem;
mod tier;
mod time_average_files;
mod what_was_run;

pub use cases::Cases;
pub use extrapolation::extrapolation;
pub use figure_settings::settings_for_figures;
pub use files::Writing;
pub use notebook::notebook;
pub use outputs::Removal;
pub use tables::{csv_files::CsvFile, csv_files_of, csv_files_of_table};
pub use terminal::{Terminal, paragraphs};
