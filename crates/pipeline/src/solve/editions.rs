//! What the study's programs have given in this call, which tells whether they made a stored run.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

use kconv_settings::quantity::Kind;
use kconv_store::records::{Edition, RunRecord};
use kconv_study::{Case, Member, Study};

pub struct Editions {
    /// For each case whose program is checked: the [`key`] of its coarsest run.
    coarsest: HashMap<Option<String>, String>,
    seen: Mutex<Seen>,
}

#[derive(Default)]
pub struct Seen {
    /// By their runs' keys.
    pub outcomes: HashMap<String, String>,
    /// The labels of the runs that a check has stored, and told of.
    pub stored: HashSet<String>,
    /// The cases in which a run was stored before its edition was known.
    pub unmarked: HashSet<Option<String>>,
}

/// Those of a program's table that the study reads.
fn names(case: &Case) -> Vec<&str> {
    let read = case.analysis.quantities.iter().filter(|own| own.kind == Kind::Read);
    read.map(|own| own.formula.as_str()).collect()
}

/// Two outcomes can be compared only if they have the same.
pub fn key(case: &Case, member: Member) -> String {
    [vec![member.fingerprint().as_str()], names(case)].concat().join(" ")
}

pub fn outcome(case: &Case, record: &RunRecord) -> String {
    record.outcome(&names(case))
}

impl Editions {
    pub fn of(study: &Study) -> Self {
        let of_case = |case: &Case| {
            let coarsest = case.members().into_iter().find(|member| member.program().is_some())?;
            coarsest.program()?.rechecks.then(|| (case.folder.clone(), key(case, coarsest)))
        };
        Self { coarsest: study.cases.iter().filter_map(of_case).collect(), seen: Mutex::default() }
    }

    pub fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn are_checked(&self, case: &Case) -> bool {
        self.coarsest.contains_key(&case.folder)
    }

    /// None until the coarsest has run.
    pub fn current(&self, case: &Case) -> Option<Edition> {
        let coarsest = self.coarsest.get(&case.folder)?.clone();
        let outcome = self.seen().outcomes.get(&coarsest)?.clone();
        Some(Edition { coarsest, outcome })
    }

    /// None if the run that would tell has not been made.
    pub fn is_current(&self, edition: &Edition) -> Option<bool> {
        Some(*self.seen().outcomes.get(&edition.coarsest)? == edition.outcome)
    }

    /// For a run that is stored now.
    pub fn mark(&self, case: &Case, is_sure: bool) -> Option<Edition> {
        let edition = self.current(case).filter(|_| is_sure);
        if edition.is_none() && self.are_checked(case) {
            self.seen().unmarked.insert(case.folder.clone());
        }
        edition
    }
}
