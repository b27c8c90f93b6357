//! Gives stored levels other tables and figures, without solving.

use std::path::Path;

use kconv_analysis::sequence::Sequence;
use kconv_store::folder::Folder;
use kconv_store::records::{CaseRecord, StudyRecord};
use kconv_study::{Offer, Offers, paper_of_file};

use crate::error::{Error, Result};
use crate::observer::Observer;
use crate::solve::records;
use crate::study::Study;

/// Makes `study` that of the folder, if the folder has all its levels.
pub fn adopt(study: &Study, folder: &Path) -> Result<()> {
    let folder = Folder::new(folder);
    if !folder.holds_results() {
        let folder = folder.path().display();
        return Err(Error::Input(format!(
            "{folder} holds no results. `kconv run` solves the study, and --out names another folder"
        )));
    }
    for case in &study.0.cases {
        Sequence::open(
            &folder.case(case.folder.as_deref()),
            records::case_record(&study.0, case)?,
        )?;
    }
    folder.prepare()?;
    records::write(&study.0, &folder)
}

/// Gives `record` the tables and figures of a file. `as_analysed` gives a case's record with the settings in use.
pub(crate) fn take(
    file: &Path,
    record: &mut StudyRecord,
    folder: &Folder,
    as_analysed: impl Fn(Option<&str>) -> Result<CaseRecord>,
    observer: &dyn Observer,
) -> Result<()> {
    let offer = |name: Option<&str>, values: &[String]| {
        let (sequence, _) = Sequence::open(&folder.case(name), as_analysed(name)?)?;
        let mut offer = Offer::of(&sequence.record.measurable());
        offer.ks = sequence.members.iter().map(|own| own.entry.k).collect();
        let of_members = sequence.members.iter().map(|own| own.entry.value).collect();
        offer.parameter = sequence.record.parameter.clone().map(|own| (own, of_members));
        offer.final_time = sequence.record.final_time;
        offer.domain =
            (0..sequence.mesh().dims()).map(|axis| sequence.mesh().extent(axis)).collect();
        offer.samples = sequence.samples();
        offer.values = values.into();
        Ok(offer)
    };
    let (offers, paper) = match record {
        StudyRecord::Case(case) => {
            (Offers { keys: Vec::new(), cases: vec![offer(None, &[])?] }, &mut case.paper)
        }
        StudyRecord::Sweep(sweep) => {
            let cases = sweep
                .cases
                .iter()
                .map(|case| offer(Some(&case.folder), &case.values))
                .collect::<Result<_>>()?;
            (Offers { keys: sweep.keys.clone(), cases }, &mut sweep.paper)
        }
    };
    let (declared, warnings) = paper_of_file(file, &offers)?;
    for warning in warnings {
        observer.warning(&warning);
    }
    *paper = declared;
    Ok(())
}
