//! The units of work: one for each level of each case.

use kconv_core::logbook::Logbook;
use kconv_core::simd::Isa;
use kconv_core::spelling::suggestion;
use kconv_store::folder::Folder;
use kconv_store::level::{LevelFiles, Stored};
use kconv_study::{Case, Level, Problem, Study};

use super::options::SolveOptions;
use crate::error::{Error, Result};
use crate::observer::Observer;
use crate::pace;

pub const STEPS_TOO_LONG: &str = "an earlier kconv took steps that were too long for the forces";

/// Whether what is stored for a task can stand.
#[derive(PartialEq)]
pub enum Reuse {
    Yes,
    No,
    Damaged(String),
    StepsTooLong,
}

/// What all the tasks of one call share.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub study: &'a Study,
    pub options: &'a SolveOptions,
    pub observer: &'a dyn Observer,
    pub isa: Isa,
}

#[derive(Clone)]
pub struct Task<'a> {
    pub context: Context<'a>,
    pub case: &'a Case,
    pub level: &'a Level,
    pub files: LevelFiles,
    /// Such as `kappa=0.01, k = 64`.
    pub label: String,
}

impl<'a> Task<'a> {
    fn new(context: Context<'a>, case: &'a Case, level: &'a Level, folder: &Folder) -> Self {
        let name = match level.name.as_str() {
            "reference" => "reference".into(),
            _ => format!("k = {}", level.k),
        };
        let label = case.folder.as_ref().map_or(name.clone(), |case| format!("{case}, {name}"));
        let files = LevelFiles::new(&folder.case(case.folder.as_deref()), &level.name);
        Self { context, case, level, files, label }
    }

    /// This level of one sample, whose own case is `case`.
    pub fn of_sample<'s>(&self, context: Context<'s>, case: &'s Case, sample: usize) -> Task<'s> {
        let level = case.levels.iter().find(|level| level.name == self.level.name);
        let level = level.expect("the samples share their meshes");
        let label = format!("{}, sample {sample}", self.label);
        Task { context, case, level, files: self.files.of_sample(sample), label }
    }

    /// With a sample's draws.
    pub fn full_label(&self) -> String {
        match self.files.sample {
            Some(_) => format!("{} ({})", self.label, self.case.draws_label()),
            None => self.label.clone(),
        }
    }

    pub fn fingerprint(&self) -> String {
        self.case.fingerprint(self.level)
    }

    pub fn reuse(&self) -> Result<Reuse> {
        Ok(match self.files.inspect(&self.fingerprint())? {
            Stored::Damaged(cause) => Reuse::Damaged(cause),
            Stored::Whole(record) if !self.context.options.force => {
                let mean_step = self.case.flow.final_time / record.summary.steps as f64;
                if self.outran_forces(&record.logbook, mean_step)? {
                    Reuse::StepsTooLong
                } else {
                    Reuse::Yes
                }
            }
            Stored::Whole(_) | Stored::Missing | Stored::Stale => Reuse::No,
        })
    }

    /// The user is told why a stored level is solved again.
    pub fn is_reusable(&self) -> Result<bool> {
        let reuse = self.reuse()?;
        match &reuse {
            Reuse::Damaged(cause) => self.warn(&format!("{cause}; solving it again")),
            // One line tells of all an ensemble's samples.
            Reuse::StepsTooLong if self.files.sample.is_none() => {
                self.tell(&format!("{STEPS_TOO_LONG}; solving it again"))
            }
            Reuse::StepsTooLong | Reuse::Yes | Reuse::No => {}
        }
        Ok(reuse == Reuse::Yes)
    }

    /// Of a level or a checkpoint. The fingerprint cannot tell, since it stays for the runs that were right.
    pub fn outran_forces(&self, logbook: &Logbook, mean_step: f64) -> Result<bool> {
        if !pace::is_forced(&self.case.flow) || logbook.steps_limited_by_forces.is_some() {
            return Ok(false);
        }
        pace::outran_forces(&self.case.flow, self.level, mean_step)
            .map_err(|problem| self.bad_input(problem))
    }

    pub fn bad_input(&self, mut problem: Problem) -> Error {
        if self.files.sample.is_some() {
            problem.cause = format!("in {}, {}", self.full_label(), problem.cause);
        }
        self.context.study.explain(problem).into()
    }

    pub fn tell(&self, news: &str) {
        self.context.observer.note(&format!("{}: {news}", self.label));
    }

    pub fn warn(&self, warning: &str) {
        self.context.observer.warning(&format!("{}: {warning}", self.label));
    }
}

/// The tasks that the options choose.
pub fn tasks<'a>(context: Context<'a>, folder: &Folder) -> Result<Vec<Task<'a>>> {
    let Context { study, options, .. } = context;
    let is_chosen = |case: &&Case| options.case.is_none() || case.folder == options.case;
    let Some(first) = study.cases.iter().find(is_chosen) else {
        let typed = options.case.as_deref().unwrap_or_default();
        let names: Vec<_> = study.cases.iter().filter_map(|case| case.folder.as_deref()).collect();
        let hint =
            if names.is_empty() { "it has no sweep".into() } else { suggestion(typed, &names) };
        return Err(Error::Input(format!("--case {typed}: the study has no such case; {hint}")));
    };
    let is_wanted = |level: &&Level| {
        options.only.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(&level.name))
    };
    let of_case = |case: &'a Case| {
        case.levels
            .iter()
            .filter(is_wanted)
            .map(move |level| Task::new(context, case, level, folder))
    };
    let tasks: Vec<_> = study.cases.iter().filter(is_chosen).flat_map(of_case).collect();
    if let Some(only) = options.only.as_ref().filter(|_| tasks.is_empty()) {
        let names: Vec<&str> = first.levels.iter().map(|level| level.name.as_str()).collect();
        let names = names.join(", ");
        return Err(Error::Input(format!(
            "--only {only}: the study has no such level; it has {names}"
        )));
    }
    Ok(tasks)
}

/// One task of each case that has a folder of its own.
pub fn one_for_each_case<'t, 'a>(tasks: &'t [Task<'a>]) -> impl Iterator<Item = &'t Task<'a>> {
    let cases = tasks.chunk_by(|a, b| a.case.folder == b.case.folder);
    cases.map(|tasks| &tasks[0]).filter(|task| task.case.folder.is_some())
}
