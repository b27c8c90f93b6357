//! Writing: from results to tables, figures, field files and the report.

mod case;
mod field_files;
mod figures;
mod last_analysis;
mod outputs;
mod report;
mod sweep;
mod tables;

pub use case::{case, case_figures, case_page};
pub use last_analysis::settings_for_figures;
pub use sweep::{sweep, sweep_figures, sweep_page};
pub use tables::text::Terminal;
pub use tables::{csv_files::CsvFile, csv_files_of_case, csv_files_of_sweep};
