//! Writes down what the analysis needs to know about a study.

use kconv_store::folder::Folder;
use kconv_store::gas::Gas;
use kconv_store::records::{CaseRecord, LevelEntry, StudyRecord, SweepCase, SweepRecord};
use kconv_study::{Case, Study};

use super::task::{Task, one_for_each_case};

pub fn write(study: &Study, tasks: &[Task], folder: &Folder) -> kconv_store::Result<()> {
    for task in one_for_each_case(tasks) {
        task.files.folder.write_study(&case_record(task.case))?;
    }
    folder.write_study(&study_record(study))
}

fn case_record(case: &Case) -> StudyRecord {
    let entry = |level: &kconv_study::Level| LevelEntry {
        name: level.name.clone(),
        k: level.k,
        fingerprint: case.fingerprint(level),
        origin: level.method.describe(),
    };
    StudyRecord::Case(Box::new(CaseRecord {
        ensemble: None,
        name: case.name.clone(),
        title: case.title.clone(),
        variables: case.equations.analysed_names(case.dims()),
        gas: Gas::of(case.equations, case.dims()),
        final_time: Some(case.final_time),
        levels: case.levels.iter().map(entry).collect(),
        has_named_reference: false,
        analysis: case.analysis.clone(),
        plots: case.plots.clone(),
        published: case.published.clone(),
        notes: case.notes.clone(),
        warnings: case.warnings.clone(),
        resolved: case.resolved.clone(),
    }))
}

fn study_record(study: &Study) -> StudyRecord {
    if study.swept.is_empty() {
        return case_record(&study.cases[0]);
    }
    let case = |case: &Case| SweepCase {
        folder: case.folder.clone().unwrap_or_default(),
        values: case.sweep_values.clone(),
    };
    StudyRecord::Sweep(SweepRecord {
        title: study.title.clone(),
        keys: study.swept.clone(),
        cases: study.cases.iter().map(case).collect(),
    })
}
