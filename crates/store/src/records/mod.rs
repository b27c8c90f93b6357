//! What a results folder keeps as JSON.

mod analysis;
mod run;
mod study;

pub use analysis::ANALYSIS_FILE;
pub use run::{Build, Edition, OwnCells, RunRecord};
pub(crate) use study::is_plain_name;
pub use study::{
    CaseRecord, LevelEntry, STUDY_FILE, Solution, StudyRecord, SweepCase, SweepRecord,
};
