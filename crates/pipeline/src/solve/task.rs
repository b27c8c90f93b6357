//! A task: one level of one case, or of one of its samples.

use std::ops::Deref;

use kconv_core::mesh::Mesh;
use kconv_core::ranks::Ranks;
use kconv_core::simd::Isa;
use kconv_store::catalogue::Catalogue;
use kconv_store::folder::{Folder, Lock};
use kconv_store::level::LevelFiles;
use kconv_store::records::RunRecord;
use kconv_study::{Case, GasCase, Level, Member, Problem, Study};
use kconv_text::suggestion;

use super::editions::Editions;
use super::options::SolveOptions;
use super::renewal::Renewal;
use crate::error::{Error, Result};
use crate::observer::{Observer, go_on};
use crate::schedule::PAUSE;

/// What all the tasks of one call share.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub study: &'a Study,
    pub options: &'a SolveOptions,
    pub observer: &'a dyn Observer,
    pub isa: Isa,
    pub catalogue: &'a Catalogue,
    pub editions: &'a Editions,
    pub renewal: &'a Renewal,
    /// What `{threads}` stands for.
    pub threads_of_a_job: usize,
}

#[derive(Clone)]
pub struct Task<'a> {
    pub context: Context<'a>,
    pub case: &'a Case,
    pub member: Member<'a>,
    pub files: LevelFiles,
    /// Such as `kappa=0.01, k = 64`.
    pub label: String,
}

/// A task that kconv solves itself.
pub struct GasTask<'a> {
    pub task: &'a Task<'a>,
    pub gas: &'a GasCase,
    pub level: &'a Level,
}

impl<'a> Deref for GasTask<'a> {
    type Target = Task<'a>;

    fn deref(&self) -> &Task<'a> {
        self.task
    }
}

impl<'a> Task<'a> {
    pub fn of_gas(&self) -> Option<GasTask<'_>> {
        match self.member {
            Member::Gas(gas, level) => Some(GasTask { task: self, gas, level }),
            Member::Outside(_) => None,
        }
    }

    fn new(context: Context<'a>, case: &'a Case, member: Member<'a>, folder: &Folder) -> Self {
        let name = member.name().label();
        let label = case.folder.as_ref().map_or(name.clone(), |case| format!("{case}, {name}"));
        Self { context, case, member, files: LevelFiles::new(folder, member.name()), label }
    }

    /// Another level of the same case.
    pub fn sibling(&self, member: Member<'a>) -> Self {
        Self::new(self.context, self.case, member, &self.files.folder)
    }

    /// This level of one sample, whose own case is `case`.
    pub fn of_sample<'s>(&self, context: Context<'s>, case: &'s Case, sample: usize) -> Task<'s> {
        let member = case.members().into_iter().find(|own| own.name() == self.member.name());
        let member = member.expect("the samples share their meshes");
        let label = self.label_of_sample(sample);
        Task { context, case, member, files: self.files.of_sample(sample), label }
    }

    /// The samples that this rank is to solve. A level that is no ensemble is the one run None.
    pub fn own_runs(&self, world: &dyn Ranks) -> Vec<Option<usize>> {
        let Some(ensemble) = self.case.ensemble else { return vec![None] };
        let [part, parts] = self.context.options.part.unwrap_or([0, 1]);
        let is_own = |sample: &usize| {
            sample % parts == part && sample / parts % world.size() == world.rank()
        };
        (0..ensemble.samples).filter(is_own).map(Some).collect()
    }

    pub fn label_of_sample(&self, sample: usize) -> String {
        format!("{}, sample {sample}", self.label)
    }

    /// Does `work` on the task of this level, or of one of its samples.
    pub fn on_run<T>(
        &self,
        sample: Option<usize>,
        observer: &dyn Observer,
        work: impl FnOnce(&Task) -> Result<T>,
    ) -> Result<T> {
        let context = Context { observer, ..self.context };
        match sample {
            Some(sample) => {
                let case = context.study.sample(self.case, sample)?;
                work(&self.of_sample(context, &case, sample))
            }
            None => work(&Task { context, ..self.clone() }),
        }
    }

    /// With a sample's draws.
    pub fn full_label(&self) -> String {
        match self.files.sample {
            Some(_) => format!("{} ({})", self.label, self.case.draws_label()),
            None => self.label.clone(),
        }
    }

    pub fn fingerprint(&self) -> String {
        self.member.fingerprint()
    }

    /// None in an ensemble, where each sample has its own.
    pub fn shared_fingerprint(&self) -> Option<String> {
        self.case.ensemble.is_none().then(|| self.fingerprint())
    }

    /// Waits for any other process that works on this run.
    pub fn lock(&self) -> Result<Lock> {
        loop {
            if let Some(lock) = self.files.folder.try_lock(&self.files.lock_name())? {
                return Ok(lock);
            }
            go_on(self.context.observer)?;
            std::thread::sleep(PAUSE);
        }
    }

    /// Puts the staged files in place.
    pub fn store(&self, record: RunRecord) -> Result<()> {
        self.context.renewal.take_effect()?;
        Ok(self.files.commit(record)?)
    }

    /// The first sample stands for the others, since the check costs as much as the averages.
    pub fn doubt_of_averages(&self) -> Option<String> {
        let is_first = self.files.sample.unwrap_or(0) == 0;
        is_first.then(|| self.case.doubt_of_averages(self.member))?
    }

    pub fn mesh(&self) -> Result<Mesh> {
        self.member.mesh().map_err(|problem| self.bad_input(problem))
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
    let is_wanted = |member: Member, case: &Case| {
        let is_named = |only: &String| {
            // The finest of the meshes may be the reference.
            let has_own_level = case.members().iter().any(|own| own.name().answers_to(only));
            member.name().answers_to(only)
                || (!has_own_level
                    && member.name().is_reference()
                    && case.as_level(member).is_some_and(|own| own.answers_to(only)))
        };
        options.only.as_ref().is_none_or(is_named)
    };
    let of_case = |case: &'a Case| {
        case.members().into_iter().filter(move |&member| is_wanted(member, case)).map(
            move |member| Task::new(context, case, member, &folder.case(case.folder.as_deref())),
        )
    };
    let tasks: Vec<_> = study.cases.iter().filter(is_chosen).flat_map(of_case).collect();
    if tasks.is_empty()
        && let Some(only) = &options.only
    {
        let names: Vec<_> = first.members().iter().map(|own| own.name().to_string()).collect();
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

/// The tasks whose flag is set.
pub fn chosen<'t, 'a>(tasks: &'t [Task<'a>], flags: &[bool]) -> Vec<&'t Task<'a>> {
    tasks.iter().zip(flags).filter_map(|(task, flag)| flag.then_some(task)).collect()
}
