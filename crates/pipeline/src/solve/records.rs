//! Writes down what the analysis needs to know about a study.

use kconv_store::folder::Folder;
use kconv_store::gas::Gas;
use kconv_store::records::{CaseRecord, LevelEntry, Solution, StudyRecord, SweepCase, SweepRecord};
use kconv_study::{Case, Member, Study};

use super::ensemble;
use crate::error::Result;

pub fn write(study: &Study, folder: &Folder) -> Result<()> {
    if study.swept.is_empty() {
        let record =
            CaseRecord { paper: study.paper.clone(), ..case_record(study, &study.cases[0])? };
        return Ok(folder.write_study(&StudyRecord::Case(Box::new(record)))?);
    }
    let mut cases = Vec::new();
    for case in &study.cases {
        let record = StudyRecord::Case(Box::new(case_record(study, case)?));
        folder.case(case.folder.as_deref()).write_study(&record)?;
        cases.push(SweepCase {
            folder: case.folder.clone().unwrap_or_default(),
            values: case.sweep_values.clone(),
        });
    }
    let (title, keys, paper) = (study.title.clone(), study.swept.clone(), study.paper.clone());
    Ok(folder.write_study(&StudyRecord::Sweep(SweepRecord { title, keys, cases, paper }))?)
}

pub fn case_record(study: &Study, case: &Case) -> Result<CaseRecord> {
    let fingerprints = match case.ensemble {
        Some(_) => ensemble::fingerprints(study, case)?,
        None => case.members().into_iter().map(Member::fingerprint).collect(),
    };
    let entry = |(index, (member, fingerprint)): (usize, (Member, String))| LevelEntry {
        name: member.name().clone(),
        k: member.k(),
        given_k: None,
        value: case.parameter.as_ref().and_then(|(_, values)| values[index]),
        fingerprint,
        origin: member.origin(),
    };
    let members = case.members();
    let [first, reference] = [0, members.len() - 1].map(|index| members[index]);
    let is_outside = !case.outside.is_empty();
    Ok(CaseRecord {
        ensemble: case.ensemble,
        name: case.name.clone(),
        title: case.title.clone(),
        variables: case.variables.clone(),
        gas: case.equations.and_then(|equations| Gas::of(equations, case.dims())),
        final_time: case.final_time,
        is_imported: false,
        levels: case.members().into_iter().zip(fingerprints).enumerate().map(entry).collect(),
        parameter: case.parameter.as_ref().map(|own| own.0.clone()),
        has_named_reference: is_outside
            && (reference.program().is_none() || first.program().is_none()),
        has_exact_reference: is_outside && reference.is_exact(),
        // The samples of an ensemble each have their own.
        solution: case
            .solution
            .clone()
            .filter(|_| case.ensemble.is_none())
            .map(|formulas| Solution { formulas, time: case.final_time.unwrap_or_default() }),
        values: case.values,
        checks_reading: true,
        forces: case.forces.clone(),
        definitions: case.definitions.clone(),
        analysis: case.analysis.clone(),
        expect: case.expect.clone(),
        plots: case.plots.clone(),
        paper: Default::default(),
        published: case.published.clone(),
        notes: case.notes.clone(),
        warnings: case.warnings(),
        resolved: case.resolved.clone(),
    })
}
